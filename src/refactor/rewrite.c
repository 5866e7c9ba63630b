#include "refactor/rewrite.h"

#include "refactor/comparison.h"
#include "refactor/gap.h"
#include "refactor/layout.h"

#include <string.h>

const Lexeme *lexeme_from(Refactoring *r, Site site)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	return &file->lexemes[lexed_index_at(file, site.offset)];
}

const Lexeme *lexeme_at(Refactoring *r, Site site)
{
	const Lexeme *lexeme = site.file && site.file->text[0] != '<' ? lexeme_from(r, site) : NULL;
	return lexeme && lexeme->offset == site.offset ? lexeme : NULL;
}

const Macro *macro_around(Refactoring *r, Site site)
{
	const Directive *directive =
		lexed_directive_at(project_lexed(r->project, site.file), site.offset);
	return directive ? directive->macro : NULL;
}

static NameVec files_expanding(Refactoring *r, const Lexeme *name)
{
	NameVec files = {0};
	UnitResultVec results = repo_results_reading(r->repo, name->file);
	vec_each (result, &results) {
		OccurrenceVec occurrences = unit_occurrences(*result, name->text);
		vec_each (each, &occurrences)
			if (each->call.file && site_equals(each->site, lexeme_site(name)))
				names_add(&files, each->call.file);
	}
	return files;
}

TreeVec trees_leading_to(Rewrite *w, const Lexeme *name)
{
	NameVec files = {0};
	if (name->flags & LEXEME_DIRECTIVE)
		files = files_expanding(w->r, name);
	else
		vec_push(&files, name->file);
	TreeVec trees = {0};
	vec_each (file, &files) {
		TreeVec *more = map_get(&w->trees, map_key(*file));
		if (!more) {
			map_put(&w->trees, map_key(*file), more = NEW(TreeVec));
			*more = trees_of(w->r, *file);
		}
		vec_append(&trees, more);
	}
	return trees;
}

bool span_has_directive(Refactoring *r, Span span)
{
	for (const Lexeme *each = lexeme_from(r, span_site(span)); each->offset < span.end; each++)
		if (each->flags & LEXEME_DIRECTIVE && each->flags & LEXEME_LINE_START)
			return true;
	return false;
}

static Splices *splices_of(Rewrite *w, const Name *file)
{
	Splices *splices = map_get(&w->splices, map_key(file));
	if (!splices) {
		map_put(&w->splices, map_key(file), splices = NEW(Splices));
		vec_push(&w->files, file);
	}
	return splices;
}

bool rewrite(Rewrite *w, Span span, Snippet text)
{
	if (span.start == span.end && !text.text.length)
		return true;
	Splices *splices = splices_of(w, span.file);
	vec_each (each, splices)
		if (each->span.start == span.start && each->span.end == span.end &&
		    string_equals(text_string(&each->text.text), text_string(&text.text)))
			return true;
	return splices_add(splices, span, text) ||
	       refuse(w->r, span_site(span), COND_TRUE,
	              "this text would have to change in two different ways");
}

bool rewrite_text(Rewrite *w, Span span, const char *text)
{
	return rewrite(w, span, snippet_of(text));
}

bool rewrite_insert(Rewrite *w, Site site, Snippet text)
{
	map_add(&w->lasting, site_key(site));
	return rewrite(w, span_at(site.file, site.offset), text);
}

/* Past the lines from `line` on that hold just a comment, further in than the code at `code`. */
static uint32_t past_remarks(Refactoring *r, Site code, uint32_t line)
{
	const Source *source = project_source(r->project, code.file);
	size_t column = excerpt_columns(layout_indentation(r, code));
	for (;;) {
		const char *text = source->text + skip_blanks(source, line);
		uint32_t next = source_line_start(source, source_position(source, line).line + 1);
		const char *end = string_starts(text, "/*") ? strstr(text, "*/") : text;
		if (text[0] != '/' || !end || end >= source->text + next ||
		    lexeme_from(r, (Site){code.file, line})->offset < next ||
		    excerpt_columns(layout_indentation(r, (Site){code.file, line})) <= column)
			return line;
		line = next;
	}
}

Span lines_with_remark(Refactoring *r, Span span)
{
	Span lines = layout_lines(r, span);
	if (strchr(span_text(r, (Span){span.file, span.end, lines.end}), '/'))
		lines.end = past_remarks(r, span_site(span), lines.end);
	return lines;
}

Span comment_above(Refactoring *r, Span span)
{
	Span above = {span.file, layout_with_comment(r, span).start, layout_lines(r, span).start};
	if (above.start < above.end)
		above.start = past_remarks(r, span_site(span), above.start);
	return above;
}

bool rewrite_delete(Rewrite *w, Span span)
{
	const Source *source = project_source(w->r->project, span.file);
	uint32_t before = skip_blanks_back(source, span.start);
	if (layout_owns_lines(w->r, span))
		span = lines_with_remark(w->r, span);
	else if (is_line_end(source->text[skip_blanks(source, span.end)]))
		span.start = before;
	else
		span.end = skip_blanks(source, span.end);
	return rewrite_text(w, span, "");
}

static bool is_among(const NodeVec *nodes, const Node *node)
{
	vec_each (each, nodes)
		if ((*each)->first == node->first)
			return true;
	return false;
}

bool rewrite_without_declarators(Rewrite *w, const Tree *tree, const Node *declaration,
                                 const NodeVec *gone)
{
	NodeVec items = node_items(declaration->declaration.declarators);
	Span whole = node_span(tree, declaration);
	VEC(Span) spans = {0};
	size_t kept_end = 0;
	vec_each (item, &items) {
		Span span = node_span(tree, *item);
		if (spans.count && span.start == vec_last(&spans).start)
			continue; /* another configuration's reading of the same text */
		items.items[spans.count] = *item;
		vec_push(&spans, span);
		kept_end = is_among(gone, *item) ? kept_end : spans.count;
	}
	if (!kept_end && !layout_cut_conditional(w->r, whole))
		return rewrite_delete(w, whole);
	for (size_t i = 0; i < spans.count; i++) {
		if (!is_among(gone, items.items[i]))
			continue;
		Span cut = spans.items[i];
		if (i < kept_end)
			cut.end = spans.items[i + 1].start;
		else if (i)
			cut.start = spans.items[i - 1].end;
		if (!kept_end || cut.start >= cut.end || layout_cut_conditional(w->r, cut))
			return refuse(w->r, span_site(spans.items[i]), COND_TRUE,
			              "conditionals divide this declaration; 'complete' makes it whole");
		if (!rewrite_text(w, cut, ""))
			return false;
	}
	return true;
}

bool rewrite_replaces(Rewrite *w, Span span)
{
	const Splices *splices = splices_of(w, span.file);
	vec_each (each, splices)
		if (each->span.start == span.start && each->span.end == span.end)
			return true;
	return false;
}

Snippet rewritten(Rewrite *w, Span span)
{
	return excerpt_of(w->r, span, splices_of(w, span.file));
}

/* The column of the backslash that ends a line, or 0. */
static size_t backslash_column(const Source *source, uint32_t line)
{
	if (!line || line > source_line_count(source))
		return 0;
	uint32_t start = source_line_start(source, line);
	uint32_t end = source_line_end(source, line);
	return end > start && source->text[end - 1] == '\\'
	           ? excerpt_columns(string_slice(source->text + start, end - 1 - start))
	           : 0;
}

static bool realign_backslash(Rewrite *w, const Source *source, uint32_t line)
{
	size_t column = backslash_column(source, line);
	if (!column || (column != backslash_column(source, line - 1) &&
	                column != backslash_column(source, line + 1)))
		return true;
	uint32_t end = source_line_end(source, line) - 1;
	Span blanks = {source->file, skip_blanks_back(source, end), end};
	Snippet code =
		rewritten(w, (Span){source->file, source_line_start(source, line), blanks.start});
	const char *text = text_string(&code.text);
	if (blanks.start == blanks.end || strpbrk(text, "\r\n"))
		return true;
	const char *blank = source->text[end - 1] == '\t' ? "\t" : " ";
	Text padded = {0};
	text_format(&padded, "%s%s", text, blank);
	while (excerpt_columns(padded.bytes) < column)
		text_add(&padded, blank);
	return edit_text(w->r, blanks, padded.bytes + code.text.length);
}

/* `a / x` must not become a comment when x gains a star, nor `a & x` a conjunction. */
static bool would_fuse(const Source *source, const Splice *splice)
{
	const char *text = text_string(&splice->text.text);
	const char *before = splice->span.start ? source->text + splice->span.start - 1 : " ";
	return (*before == '/' && *text == '*') || (*before == '&' && *text == '&') ||
	       (is_word_byte(*before) && is_word_byte(*text) && splice->span.start < splice->span.end &&
	        !is_blank(before[1]));
}

/* A blank line that set declarations apart goes when all of them, from `start` to `end`, have gone.
 */
static bool close_up_block(Rewrite *w, const Source *source, uint32_t start, uint32_t end)
{
	const Lexeme *before = lexeme_from(w->r, (Site){source->file, start});
	uint32_t line = 0;
	uint32_t blank = line_end_length(source->text + end);
	const LexedFile *file = project_lexed(w->r->project, source->file);
	if (before == file->lexemes || before[-1].kind != T_LBRACE || !blank ||
	    !starts_line(source, end) || !gap_line_end(file, lexeme_end(before - 1), &line) ||
	    line != start)
		return true;
	return edit_text(w->r, (Span){source->file, end, end + blank}, "");
}

static bool close_up_blocks(Rewrite *w, const Source *source, const Splices *splices)
{
	for (size_t i = 0; i < splices->count;) {
		Span run = splices->items[i].span;
		bool is_deleted = true;
		for (; i < splices->count && splices->items[i].span.start <= run.end; i++) {
			const Splice *each = &splices->items[i];
			is_deleted &= !each->text.text.length ||
			              (each->span.start > run.start && each->span.start < run.end);
			run.end = each->span.end > run.end ? each->span.end : run.end;
		}
		if (is_deleted && !close_up_block(w, source, run.start, run.end))
			return false;
	}
	return true;
}

static Snippet with_lasting(const Rewrite *w, const Splices *splices, const Splice *outer)
{
	Snippet text = outer->text;
	for (const Splice *inner = outer + 1;
	     inner < splices->items + splices->count && inner->span.start < outer->span.end; inner++)
		if (inner->span.start == inner->span.end &&
		    map_get(&w->lasting, site_key(span_site(inner->span))))
			text = snippet_join("$$", text, inner->text);
	return text;
}

static bool finish_file(Rewrite *w, const Source *source, const Splices *splices)
{
	Span outer = {0};
	Map lines = {0}; /* those that an edit runs into or out of */
	VEC(uint32_t) changed = {0};
	vec_each (each, splices) {
		if (each->span.start < outer.end && each->span.end <= outer.end)
			continue;
		outer = each->span;
		Snippet text = with_lasting(w, splices, each);
		if (!edit(w->r, outer, would_fuse(source, each) ? snippet_join(" $", text) : text))
			return false;
		uint32_t first = source_position(source, outer.start).line;
		uint32_t last = source_position(source, outer.end).line;
		vec_push(&changed, first);
		if (first != last) {
			map_add(&lines, first);
			map_add(&lines, last);
		}
	}
	vec_each (line, &changed)
		if (map_add(&lines, *line) && !realign_backslash(w, source, *line))
			return false;
	return close_up_blocks(w, source, splices);
}

bool rewrite_finish(Rewrite *w)
{
	vec_each (file, &w->files)
		if (!finish_file(w, project_source(w->r->project, *file), splices_of(w, *file)))
			return false;
	return w->r->status == STATUS_DONE && layout_tidy(w->r);
}

/* A file's habits are read from its lexemes: by the nearest example where the place matters, and
 * by the majority where it does not. */
#include "refactor/layout.h"

#include "refactor/gap.h"

#include <string.h>

static const Source *source_of(Refactoring *r, const Name *file)
{
	return project_source(r->project, file);
}

const char *span_text(Refactoring *r, Span span)
{
	return string_slice(source_of(r, span.file)->text + span.start, span.end - span.start);
}

Snippet span_snippet(Refactoring *r, Span span)
{
	Snippet snippet = {0};
	snippet_copy(&snippet, source_of(r, span.file), span.start, span.end);
	return snippet;
}

const char *layout_newline(Refactoring *r, Site site)
{
	const Source *source = source_of(r, site.file);
	uint32_t line = source_position(source, site.offset).line;
	if (source_line_end(source, line) == source->size && line > 1)
		line--;
	const char *end = source->text + source_line_end(source, line);
	if (*end != '\r')
		return "\n";
	return end[1] == '\n' ? "\r\n" : "\r";
}

Site layout_line_start(Refactoring *r, Site site)
{
	const Source *source = source_of(r, site.file);
	uint32_t start = source_line_start(source, source_position(source, site.offset).line);
	return (Site){site.file, start ? start : text_start(source)};
}

const char *layout_indentation(Refactoring *r, Site site)
{
	uint32_t start = layout_line_start(r, site).offset;
	return span_text(r, (Span){site.file, start, skip_blanks(source_of(r, site.file), start)});
}

static bool is_code(const Lexeme *lexeme, TokenKind kind)
{
	return lexeme->kind == kind && !(lexeme->flags & LEXEME_DIRECTIVE);
}

const char *layout_indent_step(Refactoring *r, const Name *file)
{
	const LexedFile *lexed = project_lexed(r->project, file);
	Map votes = {0};
	const Name *best = name_of("\t");
	size_t most = 0;
	for (const Lexeme *brace = lexed->lexemes; brace->kind != T_END; brace++) {
		if (!is_code(brace, T_LBRACE))
			continue;
		const Lexeme *next = brace + 1;
		while (next->kind != T_END && next->flags & LEXEME_DIRECTIVE)
			next++;
		if (!(next->flags & LEXEME_LINE_START) || next->kind == T_END)
			continue;
		const char *outer = layout_indentation(r, lexeme_site(brace));
		const char *inner = layout_indentation(r, lexeme_site(next));
		if (!string_starts(inner, outer) || string_equals(inner, outer))
			continue;
		const Name *step = name_of(inner + strlen(outer));
		size_t *count = map_get(&votes, map_key(step));
		if (!count)
			map_put(&votes, map_key(step), count = NEW(size_t));
		if (++*count > most) {
			most = *count;
			best = step;
		}
	}
	return best->text;
}

/* The lexeme before the ( that `close` ends; NULL if there is none. */
static const Lexeme *before_parentheses(const LexedFile *file, const Lexeme *close)
{
	size_t depth = 0;
	for (const Lexeme *each = close; each > file->lexemes; each--) {
		depth += is_code(each, T_RPAREN);
		if (is_code(each, T_LPAREN) && --depth == 0)
			return each - 1;
	}
	return NULL;
}

bool layout_brace_on_own_line(Refactoring *r, const Name *file, bool of_function)
{
	const LexedFile *lexed = project_lexed(r->project, file);
	int64_t votes = 0;
	for (uint32_t i = 1; i < lexed->lexeme_count; i++) {
		const Lexeme *brace = &lexed->lexemes[i];
		/* A block on one line shows nothing. */
		if (!is_code(brace, T_LBRACE) || !(brace[1].flags & LEXEME_LINE_START))
			continue;
		const Lexeme *head = brace - 1;
		bool parameters = is_code(head, T_RPAREN);
		head = parameters ? before_parentheses(lexed, head) : head;
		if (!head || head->flags & LEXEME_DIRECTIVE)
			continue;
		bool statement = head->kind >= T_IF && head->kind <= T_FOR;
		bool function = parameters && !statement && !*layout_indentation(r, lexeme_site(head));
		if (of_function ? function : statement)
			votes += brace->flags & LEXEME_LINE_START ? 1 : -1;
	}
	return votes ? votes > 0 : of_function;
}

static bool whole_lines(Refactoring *r, Span span, Span *lines)
{
	const LexedFile *file = project_lexed(r->project, span.file);
	lines->file = span.file;
	return gap_line_start(file, span.start, &lines->start) &&
	       gap_line_end(file, span.end, &lines->end);
}

bool layout_owns_lines(Refactoring *r, Span span)
{
	Span lines;
	return whole_lines(r, span, &lines);
}

Span layout_lines(Refactoring *r, Span span)
{
	Span lines;
	return whole_lines(r, span, &lines) ? lines : span;
}

static bool is_legal_notice(const char *comment)
{
	return strcasestr(comment, "copyright") || strcasestr(comment, "license") ||
	       strcasestr(comment, "licence");
}

Span layout_with_comment(Refactoring *r, Span span)
{
	Span lines;
	if (!whole_lines(r, span, &lines))
		return span;
	const LexedFile *file = project_lexed(r->project, span.file);
	Span comment = {span.file, gap_comment_above(file, lines.start), lines.start};
	if (lexed_index_at(file, lines.start) > 0 || !is_legal_notice(span_text(r, comment)))
		lines.start = comment.start;
	return lines;
}

Snippet layout_reindent(Refactoring *r, Span lines, const char *from, const char *to)
{
	const LexedFile *file = project_lexed(r->project, lines.file);
	const Source *source = file->source;
	Snippet snippet = {0};
	for (uint32_t at = lines.start; at < lines.end;) {
		uint32_t end = source_line_start(source, source_position(source, at).line + 1);
		end = end < lines.end ? end : lines.end;
		bool fixed = lexed_directive_at(file, at) ||
		             file->lexemes[lexed_index_at(file, at)].offset < at ||
		             is_line_end(source->text[skip_blanks(source, at)]);
		if (!fixed && string_starts(source->text + at, from) && at + strlen(from) <= end) {
			snippet_add(&snippet, to);
			at += (uint32_t)strlen(from);
		}
		snippet_copy(&snippet, source, at, end);
		at = end;
	}
	return snippet;
}

const char *layout_directive_prefix(Refactoring *r, const Directive *directive)
{
	const LexedFile *file = project_lexed(r->project, directive->span.file);
	if (directive->end < directive->first + 2)
		return "#";
	const Lexeme *hash = &file->lexemes[directive->first];
	uint32_t start = skip_blanks_back(file->source, hash->offset);
	uint32_t end = skip_blanks(file->source, lexeme_span(hash).end);
	start = starts_line(file->source, start) ? start : hash->offset;
	return span_text(r, (Span){hash->file, start, end});
}

/* Whether it is a conditional around the whole file, which nothing is indented for. */
static bool is_file_guard(const LexedFile *file, const Directive *branch)
{
	return file->guard && branch == file->directives;
}

/* The directive of the same branch that is nearest to `offset`; a conditional, if there is one. */
static const Directive *nearest_sibling(const LexedFile *file, const Directive *branch,
                                        uint32_t offset)
{
	const Directive *best = NULL;
	uint64_t least = UINT64_MAX;
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		uint32_t start = each->span.start;
		uint64_t distance = start < offset ? offset - start : start - offset;
		distance += each->kind <= DIRECTIVE_ENDIF ? 0 : UINT32_MAX;
		if (each->parent == branch && distance < least) {
			best = each;
			least = distance;
		}
	}
	return best;
}

/* `outer` one level further in, as the file's nearest nested directive shows it. */
static const char *nested_prefix(Refactoring *r, const LexedFile *file, const char *outer,
                                 uint32_t offset)
{
	const Directive *example = NULL;
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		if (example && each->span.start > offset)
			break;
		if (each->parent && !is_file_guard(file, each->parent))
			example = each;
	}
	if (!example)
		return outer;
	const char *around = layout_directive_prefix(r, example->parent);
	const char *within = layout_directive_prefix(r, example);
	if (string_starts(within, around))
		return string_format("%s%s", outer, within + strlen(around));
	if (string_ends(within, around))
		return string_format("%.*s%s", (int)(strlen(within) - strlen(around)), within, outer);
	return outer;
}

const char *layout_directive(Refactoring *r, Site site, const char *keyword, const char *operand)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	/* A line put before #else or #endif is still in the branch that they end. */
	const Directive *branch = site.offset ? lexed_branch_at(file, site.offset) : NULL;
	const Directive *here = lexed_directive_at(file, site.offset);
	if (here && here->span.start == site.offset && here->opening && !directive_opens(here))
		for (branch = here->opening; branch->next != here;)
			branch = branch->next;

	const Directive *sibling = nearest_sibling(file, branch, site.offset);
	const char *prefix = "#";
	if (sibling)
		prefix = layout_directive_prefix(r, sibling);
	else if (branch && !is_file_guard(file, branch))
		prefix = nested_prefix(r, file, layout_directive_prefix(r, branch), site.offset);
	bool has_operand = operand && *operand;
	return string_format("%s%s%s%s%s", prefix, keyword, has_operand ? " " : "",
	                     has_operand ? operand : "", layout_newline(r, site));
}

const char *layout_if(Refactoring *r, Site site, Cond cond)
{
	AtomVec atoms = cond_atoms(cond_unforced(cond));
	if (atoms.count == 1 && atoms.items[0].kind == ATOM_DEFINED) {
		bool defined = cond_unforced(cond) == cond_atom(atoms.items[0]);
		return layout_directive(r, site, defined ? "ifdef" : "ifndef", atoms.items[0].name->text);
	}
	const char *test = cond_source_text(cond);
	if (test)
		return layout_directive(r, site, "if", test);
	refuse(r, site, COND_TRUE, "the condition that is needed here is too long to write");
	return NULL;
}

static bool open_conditional(Refactoring *r, Site site, const char *opening)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	uint32_t line = 0;
	if (gap_line_start(file, site.offset, &line))
		return edit_text(r, (Span){site.file, line, line}, opening);
	Span blanks = {site.file, skip_blanks_back(file->source, site.offset), site.offset};
	return edit_text(
		r, blanks,
		string_format("%s%s%s", layout_newline(r, site), opening, layout_indentation(r, site)));
}

static bool close_conditional(Refactoring *r, Span span)
{
	const LexedFile *file = project_lexed(r->project, span.file);
	Site site = {span.file, span.start};
	const char *closing = layout_directive(r, site, "endif", NULL);
	const char *newline = layout_newline(r, site);
	uint32_t line = 0;
	if (gap_line_end(file, span.end, &line))
		return edit_text(
			r, (Span){span.file, line, line},
			string_format("%s%s", starts_line(file->source, line) ? "" : newline, closing));
	Span blanks = {span.file, span.end, skip_blanks(file->source, span.end)};
	return edit_text(r, blanks,
	                 string_format("%s%s%s", newline, closing, layout_indentation(r, site)));
}

bool wrap_in_conditional(Refactoring *r, Span span, Cond cond)
{
	const char *opening = layout_if(r, (Site){span.file, span.start}, cond);
	return opening && wrap_in_directive(r, span, opening);
}

bool wrap_in_directive(Refactoring *r, Span span, const char *opening)
{
	Site site = {span.file, span.start};
	const LexedFile *file = project_lexed(r->project, span.file);
	const Directive *directive = lexed_directive_at(file, span.start);
	if (directive && span.start > file->lexemes[directive->first].offset)
		return refuse(r, site, COND_TRUE, "a conditional cannot stand within a directive");
	return require_whole_conditionals(r, span) && open_conditional(r, site, opening) &&
	       close_conditional(r, span);
}

static bool holds_directive(const LexedFile *file, Span span, const Directive *directive)
{
	return directive->first < directive->end &&
	       span_contains(span, lexeme_site(&file->lexemes[directive->first]));
}

const Directive *layout_cut_conditional(Refactoring *r, Span span)
{
	const LexedFile *file = project_lexed(r->project, span.file);
	for (uint32_t i = lexed_index_at(file, span.start); file->lexemes[i].offset < span.end; i++) {
		const Lexeme *hash = &file->lexemes[i];
		if (hash->kind != T_HASH || !(hash->flags & LEXEME_LINE_START))
			continue;
		const Directive *each = lexed_directive_at(file, hash->offset);
		if (each && each->kind <= DIRECTIVE_ENDIF &&
		    ((each->next && !holds_directive(file, span, each->next)) ||
		     (each->opening && !holds_directive(file, span, each->opening))))
			return each;
	}
	return NULL;
}

bool require_whole_conditionals(Refactoring *r, Span span)
{
	const Directive *cut = layout_cut_conditional(r, span);
	if (!cut)
		return true;
	const LexedFile *file = project_lexed(r->project, span.file);
	return refuse(r, lexeme_site(&file->lexemes[cut->first]), COND_TRUE,
	              "the text holds only part of this conditional; take all of it or none");
}

/* The span with the blanks that would be left over, if it shares its lines. */
static Span with_blanks(const Source *source, Span span)
{
	uint32_t before = skip_blanks_back(source, span.start);
	uint32_t after = skip_blanks(source, span.end);
	const char *next = source->text + after;
	bool first = starts_line(source, before);
	if (first && *next == '\\' && is_line_end(next[1])) /* a line of a macro's body */
		return (Span){span.file, before, after + 1 + line_end_length(next + 1)};
	if (first)
		return (Span){span.file, span.start, after};
	if (!*next || is_line_end(*next))
		return (Span){span.file, before, after};
	if (strchr(",;)]", *next) || (before < span.start && after > span.end))
		return (Span){span.file, before, span.end};
	return (Span){span.file, span.start, strchr("([", source->text[before - 1]) ? after : span.end};
}

/* Whether the bytes on both sides of a deletion would become one token or a comment. */
static bool would_join(const Source *source, Span span)
{
	if (span.start == 0 || span.end == source->size)
		return false;
	const char pair[] = {source->text[span.start - 1], source->text[span.end], '\0'};
	if (is_word_byte(pair[0]) && is_word_byte(pair[1]))
		return true;
	return strchr("+-*/%<>=!&|^#.", pair[0]) && strchr("+-*/<>=&|#.", pair[1]) &&
	       lex_text(pair)->lexeme_count != 2;
}

bool layout_delete(Refactoring *r, Span span)
{
	Span lines;
	if (span.start == span.end)
		return true;
	if (whole_lines(r, span, &lines))
		return edit_text(r, lines, "");
	const Source *source = source_of(r, span.file);
	Span wider = with_blanks(source, span);
	if (!would_join(source, wider))
		return edit_text(r, wider, "");
	return edit_text(r, span, would_join(source, span) ? " " : "");
}

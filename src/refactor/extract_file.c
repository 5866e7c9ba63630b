/* extract-file: move lines to a new file, and include that in their place.
 *
 *     #define N 9
 *     int table[N];     =>    #include "table.h"
 *
 * The proof is that the compiler sees the same tokens as before, in every configuration. */
#include "refactor/gap.h"
#include "refactor/include_line.h"
#include "refactor/layout.h"
#include "refactor/macro_phrase.h"
#include "refactor/syntax.h"
#include "refactor/target.h"
#include "refactor/verify.h"
#include "repo/path.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	Span lines;
	Stretch code;
	const Name *header;
	UnitResultVec readers;
	bool is_nested; /* within a function, a struct or an initializer */
} Move;

static bool require_new_file(const Move *m)
{
	Refactoring *r = m->r;
	const char *name = m->header->text;
	const char *path = project_path(r->project, m->header);
	if (!*r->arguments.items[1] || string_ends(r->arguments.items[1], "/") ||
	    strpbrk(name, "\"\\\r\n"))
		return reject(r, "no #include line can name '%s'", r->arguments.items[1]);
	if (path_exists(path))
		return refuse(r, NO_SITE, COND_TRUE, "%s exists already", name);
	FileClass class = project_class(m->header);
	if (class == FILE_C || class == FILE_OTHER_LANGUAGE)
		return refuse(r, NO_SITE, COND_TRUE,
		              "%s would be taken for a file to compile; name it .h or .inc", name);
	return true;
}

/* Blank lines at either end stay behind. */
static bool select_lines(Move *m, Span range)
{
	Refactoring *r = m->r;
	const char *text = m->file->source->text;
	while (range.start < range.end &&
	       (is_blank(text[range.start]) || is_line_end(text[range.start])))
		range.start++;
	while (range.end > range.start &&
	       (is_blank(text[range.end - 1]) || is_line_end(text[range.end - 1])))
		range.end--;
	m->code = stretch_of(m->file, range);
	if (m->code.first >= m->code.end)
		return reject(r, "there is no code in %s", r->arguments.items[0]);
	m->lines = layout_lines(r, range);
	const Source *source = m->file->source;
	if (!layout_owns_lines(r, range) ||
	    m->lines.start != layout_line_start(r, (Site){range.file, range.start}).offset ||
	    source_position(source, m->lines.end - 1).line !=
	        source_position(source, range.end - 1).line)
		return refuse(r, (Site){range.file, range.start}, COND_TRUE,
		              "the range must be whole lines, and cut no comment or continued line");
	for (uint32_t i = 0; i < m->file->directive_count; i++) {
		const Directive *each = &m->file->directives[i];
		if (directive_is_pragma_once(m->file, each) &&
		    span_contains(m->lines, directive_site(m->file, each)))
			return refuse(r, directive_site(m->file, each), COND_TRUE,
			              "#pragma once must stay in the file that it guards");
	}
	const Directive *cut = layout_cut_conditional(r, m->lines);
	return !cut || refuse(r, directive_site(m->file, cut->opening), COND_TRUE,
	                      "the lines hold only part of this conditional; take all of it or none");
}

static bool has_code(const Move *m)
{
	for (uint32_t i = m->code.first; i < m->code.end; i++)
		if (!(m->file->lexemes[i].flags & LEXEME_DIRECTIVE))
			return true;
	return false;
}

/* A node that the lines hold a part of, unless that is whole items of one of its lists. */
static const Node *find_cut(Move *m, const Tree *tree, const Node *node, bool *is_passed_on)
{
	Span span = node ? node_span(tree, node) : (Span){0};
	if (!node || (span.file && (span.file != m->lines.file || span.end <= m->lines.start ||
	                            span.start >= m->lines.end ||
	                            (span.start >= m->lines.start && span.end <= m->lines.end))))
		return NULL;
	bool is_around =
		span.file && span.start < m->lines.start && span.end >= stretch_span(m->code).end;
	if (span.file && !is_around && !node_is_list(node))
		return node;
	bool child_is_around = false;
	for (size_t i = 0; i < node_child_count(node); i++) {
		const Node *cut = find_cut(m, tree, node_child(node, i), &child_is_around);
		if (cut)
			return cut;
	}
	*is_passed_on |= node_is_list(node) ? child_is_around : is_around;
	m->is_nested |= is_around;
	bool has_items = node->kind == N_BLOCK || node->kind == N_BRACES || node->kind == N_RECORD ||
	                 node->kind == N_ENUM;
	if (!is_around || child_is_around || node_is_list(node))
		return NULL;
	return has_items && stretch_is_balanced(m->code) ? NULL : node;
}

static bool require_whole_items(Move *m)
{
	TreeVec trees = trees_of(m->r, m->lines.file);
	vec_each (tree, &trees) {
		vec_each (item, &(*tree)->items) {
			bool is_around = false;
			const Node *cut = find_cut(m, *tree, *item, &is_around);
			if (cut && has_code(m) && cond_unforced(cut->cond) != COND_FALSE)
				return refuse(m->r, token_site(&(*tree)->tokens.items[cut->first]), cut->cond,
				              "the lines hold only part of this %s",
				              node_is_expression(cut) ? "expression" : node_kind_name(cut->kind));
		}
	}
	return true;
}

/* A header of the project that the file is, or includes, and that has a guard; or NULL. */
static const LexedFile *guarded_example(const Move *m)
{
	for (uint32_t i = 0; !m->file->guard && i < m->file->directive_count; i++) {
		const Directive *each = &m->file->directives[i];
		HeaderRequest request =
			directive_includes(each) ? include_request(m->file, each) : (HeaderRequest){0};
		Header header = request.spelled ? project_find_header(m->r->project,
		                                                      m->readers.items[0]->unit, &request)
		                                : (Header){0};
		if (header.file && header.file->guard && header.file->source->role == SOURCE_PROJECT)
			return header.file;
	}
	return m->file->guard ? m->file : NULL;
}

/* NULL unless the project guards its headers, and these lines are read only once. */
static const char *guard_name(const Move *m)
{
	bool is_read_once = m->file->guard ? m->code.first > 0 : project_class(m->lines.file) == FILE_C;
	vec_each (reader, &m->readers)
		is_read_once &= m->file->guard || (*reader)->unit->file == m->lines.file;
	if (!is_read_once || m->is_nested || project_class(m->header) != FILE_HEADER ||
	    !guarded_example(m))
		return NULL;
	return include_guard_name(m->r, m->lines.file, m->header);
}

static bool create_header(const Move *m)
{
	const char *newline = layout_newline(m->r, (Site){m->lines.file, m->lines.start});
	const char *guard = guard_name(m);
	Snippet header = {0};
	if (guard)
		text_format(&header.text, "#ifndef %s%s#define %s%s%s", guard, newline, guard, newline,
		            newline);
	if (!include_move_lines(m->r, &m->readers, m->lines, m->header, &header.text))
		return false;
	if (!starts_line(m->file->source, m->lines.end))
		text_add(&header.text, newline);
	if (guard)
		text_format(&header.text, "%s#endif /* %s */%s", newline, guard, newline);
	patch_create(&m->r->patch, m->header, header);
	return true;
}

static bool has_base(const Name *file, const char *base)
{
	return !strcasecmp(path_base(file->text), base);
}

/* The readers of the file, and the units in which the new one might hide a header of its name. */
static UnitResultVec units_to_prove(const Move *m)
{
	Refactoring *r = m->r;
	const char *base = path_base(m->header->text);
	HeaderRequest request = {m->lines.file, name_of(base), true, -1};
	UnitResultVec units = m->readers;
	if (!include_mentions(r, m->header).count &&
	    !project_locate_header(r->project, units.items[0]->unit, &request))
		return units;
	vec_each (result, repo_results(r->repo)) {
		bool asks = false;
		vec_each (dependency, &(*result)->dependencies)
			asks |= has_base(dependency->file, base);
		vec_each (missing, &(*result)->missing)
			asks |= has_base(*missing, base);
		if (asks)
			vec_push(&units, *result);
	}
	return units;
}

static bool run_extract_file(Refactoring *r)
{
	Span range;
	if (!target_range(r, 0, &range))
		return false;
	Move m = {r, project_lexed(r->project, range.file),
	          .header = project_file(r->project, r->arguments.items[1])};
	if (!require_new_file(&m) || !select_lines(&m, range))
		return false;
	m.readers = repo_results_reading(r->repo, range.file);
	Site site = {range.file, m.lines.start};
	if (m.file->source->role == SOURCE_CONFIG)
		return refuse(r, site, COND_TRUE, "%s describes one build: change what it is made from",
		              range.file->text);
	if (!m.readers.count)
		return refuse(r, site, COND_TRUE, "no unit reads this file");
	if (!require_whole_items(&m) || !require_untested(r, m.header) || !create_header(&m))
		return false;
	include_warn_of_file_name(r, m.lines);
	const char *operand =
		string_format("\"%s\"", include_spelling(r, &m.readers, range.file, m.header));
	if (!edit_text(r, m.lines, layout_directive(r, site, "include", operand)))
		return false;
	r->summary = string_format("Move lines of %s to %s", range.file->text, m.header->text);
	r->check = CHECK_NOTHING;
	UnitResultVec units = units_to_prove(&m);
	return verify_tokens(r, &units);
}

const Command refactor_extract_file = {
	.name = "extract-file",
	.arguments = "RANGE FILE",
	.summary = "Moves lines to a new file, and includes that in their place.",
	.example = "extract-file a.c:1-5 size.h",
	.least = 2,
	.most = 2,
	.applies_to = APPLIES_TO_RANGE,
	.run = run_extract_file,
};

/* inline-file: put the text of a file in place of each #include of it, and delete the file.
 *
 *     #include "part.h"    =>    #define PART 3
 *
 * Its guard goes too, unless a unit could come to read the text twice. The proof is that the
 * compiler sees the same tokens as before, in every configuration. */
#include "refactor/gap.h"
#include "refactor/include_line.h"
#include "refactor/layout.h"
#include "refactor/target.h"
#include "repo/path.h"

#include <string.h>

typedef struct {
	Site site;
	bool is_entered; /* else the guard always keeps the header out here */
} Includer;

typedef struct {
	Refactoring *r;
	const Name *header;
	const LexedFile *file;
	UnitResultVec readers;
	VEC(Includer) includers;
	VEC(Site) repeats; /* includers at which the guard keeps the header out in some configuration */
} Merge;

static Includer *includer_at(const Merge *m, Site site)
{
	vec_each (each, &m->includers)
		if (site_equals(each->site, site))
			return each;
	return NULL;
}

static bool add_includers(Merge *m, const Tree *tree)
{
	bool is_included = false;
	vec_each (each, &tree->log.inclusions) {
		if (each->header != m->header)
			continue;
		if (each->site.file == m->header)
			return refuse(m->r, each->site, each->cond, "%s includes itself", m->header->text);
		if (!includer_at(m, each->site))
			vec_push(&m->includers, (Includer){each->site, false});
		includer_at(m, each->site)->is_entered |= each->entered != COND_FALSE;
		if (each->entered != each->cond)
			vec_push(&m->repeats, each->site);
		is_included = true;
	}
	vec_each (each, &tree->log.inclusions)
		if (each->header != m->header && includer_at(m, each->site))
			return refuse(m->r, each->site, each->cond, "this line includes %s as well",
			              each->spelled->text);
	LexedFileVec prelude = project_prelude(m->r->project, tree->unit);
	vec_each (forced, &prelude)
		if ((*forced)->source->file == m->header)
			return refuse(m->r, NO_SITE, COND_TRUE, "the build gives %s to %s with -include",
			              m->header->text, tree->unit->file->text);
	if (!is_included && tree->unit->listed && tree->unit->file == m->header)
		return refuse(m->r, NO_SITE, COND_TRUE, "the build compiles %s on its own",
		              m->header->text);
	return true;
}

static bool find_includers(Merge *m)
{
	vec_each (reader, &m->readers) {
		const Tree *tree =
			(*reader)->failure ? NULL : repo_tree(m->r->repo, (*reader)->unit, m->header);
		if (tree && !add_includers(m, tree))
			return false;
	}
	return m->includers.count ||
	       refuse(m->r, NO_SITE, COND_TRUE, "no unit includes %s", m->header->text);
}

/* Lines that no unit reads may include it too, and the build may install it. */
static bool require_no_other_use(const Merge *m)
{
	Refactoring *r = m->r;
	MentionVec mentions = include_mentions(r, m->header);
	vec_each (site, &mentions) {
		FileClass class = project_class(site->file);
		if (class == FILE_BUILD || class == FILE_TEMPLATE) {
			if (site == mentions.items || site[-1].file != site->file)
				warn(r, *site, COND_TRUE, "this may name %s, which is deleted", m->header->text);
			continue;
		}
		const LexedFile *file = project_lexed(r->project, site->file);
		const Directive *line = file ? lexed_directive_at(file, site->offset) : NULL;
		if (!line || site->file == m->header || !directive_includes(line) ||
		    includer_at(m, directive_site(file, line)))
			continue;
		HeaderRequest request = include_request(file, line);
		if (request.spelled &&
		    project_locate_header(r->project, project_unit(r->project, site->file), &request) ==
		        m->header)
			return refuse(r, directive_site(file, line), COND_TRUE,
			              "this line includes %s too, in text that is not analysed",
			              m->header->text);
	}
	return true;
}

static bool needs_guard(const Merge *m)
{
	vec_each (site, &m->repeats)
		if (includer_at(m, *site)->is_entered)
			return true;
	return false;
}

/* Whether the guard's name stands anywhere but in its own two lines. */
static bool is_guard_used(const Merge *m)
{
	size_t count = 0;
	for (const Lexeme *each = m->file->lexemes; each->kind != T_END; each++)
		count += each->text == m->file->guard;
	return count > 2 || index_files_with_word(repo_index(m->r->repo), m->file->guard).count > 1;
}

static bool is_guard_line(const LexedFile *file, const Directive *line)
{
	return line == file->directives || line == file->directives->next ||
	       (line->macro && line->macro->name->text == file->guard);
}

static const char *trimmed_lines(const char *text)
{
	const char *start = text;
	for (const char *at = text; is_blank(*at) || is_line_end(*at); at++)
		start = is_line_end(*at) ? at + 1 : start;
	size_t length = strlen(start);
	while (length && (is_blank(start[length - 1]) || is_line_end(start[length - 1]) ||
	                  start[length - 1] == '\x1a'))
		length--;
	return string_slice(start, length);
}

/* Appends a part of the header, with one blank line before it if it had any. */
static bool add_part(const Merge *m, Span part, const Name *to, Text *text)
{
	const char *bytes = m->file->source->text;
	bool ends_blank =
		string_ends(text_string(text), "\n\n") || string_ends(text_string(text), "\n\r\n");
	while (ends_blank && part.start < part.end && is_line_end(bytes[part.start]))
		part.start++;
	return include_move_lines(m->r, &m->readers, part, to, text);
}

static const char *with_newlines(const char *text, const char *newline)
{
	Text converted = {0};
	for (; *text; text += is_line_end(*text) ? line_end_length(text) : 1)
		text_add(&converted, is_line_end(*text) ? newline : string_slice(text, 1));
	return text_string(&converted);
}

static bool replace_line(const Merge *m, const Includer *includer, bool drops_guard)
{
	Refactoring *r = m->r;
	const Name *to = includer->site.file;
	Span line = lexed_directive_at(project_lexed(r->project, to), includer->site.offset)->span;
	if (!includer->is_entered)
		return edit_text(r, line, "");
	Text text = {0};
	Span part = {m->header, text_start(m->file->source), 0};
	for (uint32_t i = 0; i < m->file->directive_count; i++) {
		const Directive *each = &m->file->directives[i];
		if (!directive_is_pragma_once(m->file, each) &&
		    !(drops_guard && is_guard_line(m->file, each)))
			continue;
		part.end = each->span.start > part.start ? each->span.start : part.start;
		if (!add_part(m, part, to, &text))
			return false;
		part.start = each->span.end;
	}
	part.end = m->file->source->size;
	if (!add_part(m, part, to, &text))
		return false;
	const char *lines = trimmed_lines(text_string(&text));
	if (!m->file->guard && needs_guard(m)) { /* in place of #pragma once */
		const char *guard = include_guard_name(r, m->header, m->header);
		lines = string_format("#ifndef %s\n#define %s\n%s\n#endif", guard, guard, lines);
	}
	lines = *lines ? string_format("%s\n", lines) : "";
	return edit_text(r, line, with_newlines(lines, layout_newline(r, includer->site)));
}

static bool run_inline_file(Refactoring *r)
{
	Merge m = {r, .header = target_file(r, 0)};
	if (!m.header)
		return false;
	m.file = project_lexed(r->project, m.header);
	if (m.file->source->role != SOURCE_PROJECT)
		return refuse(r, NO_SITE, COND_TRUE,
		              "%s describes one build, and must not be frozen into the code",
		              m.header->text);
	if (m.file->problems.count)
		return refuse(r, m.file->problems.items->site, COND_TRUE, "%s",
		              m.file->problems.items->text);
	m.readers = repo_results_reading(r->repo, m.header);
	if (!find_includers(&m) || !require_no_other_use(&m) || !require_untested(r, m.header))
		return false;
	bool drops_guard = m.file->guard && !needs_guard(&m) && !is_guard_used(&m);
	vec_each (includer, &m.includers)
		if (!replace_line(&m, includer, drops_guard))
			return false;
	include_warn_of_file_name(r, (Span){m.header, 0, m.file->source->size});
	if (!layout_tidy(r))
		return false;
	patch_delete(&r->patch, m.file->source);
	r->summary = string_format("Inline the file %s", m.header->text);
	r->check = CHECK_TOKENS;
	return true;
}

const Command refactor_inline_file = {
	.name = "inline-file",
	.arguments = "FILE",
	.summary = "Puts the text of a file in place of each #include of it, and deletes the file.",
	.example = "inline-file sub/part.h",
	.least = 1,
	.most = 1,
	.run = run_inline_file,
};

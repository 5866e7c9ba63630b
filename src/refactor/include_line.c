/* A quoted name is looked for beside the includer first, so it may need another spelling when its
 * line moves. Only the compiler's way of finding a header counts here, and not the guesses that
 * analysis falls back on. */
#include "refactor/include_line.h"

#include "refactor/gap.h"
#include "refactor/layout.h"
#include "repo/path.h"

#include <ctype.h>
#include <string.h>

Site directive_site(const LexedFile *file, const Directive *directive)
{
	return lexeme_site(&file->lexemes[directive->first]);
}

bool directive_is_pragma_once(const LexedFile *file, const Directive *directive)
{
	return directive->kind == DIRECTIVE_PRAGMA && directive->end == directive->first + 3 &&
	       name_is(file->lexemes[directive->first + 2].text, "once");
}

HeaderRequest include_request(const LexedFile *file, const Directive *directive)
{
	HeaderRequest request = {.includer = file->source->file, .after = -1};
	const Lexeme *operand = &file->lexemes[directive->first + 2];
	if (directive->end > directive->first + 2 && operand->kind == T_HEADER_NAME) {
		request.spelled = name_intern(operand->text->text + 1, operand->text->length - 2);
		request.angled = operand->text->text[0] == '<';
	}
	return request;
}

static const char *folder_of(Refactoring *r, const Name *file)
{
	return path_folder(project_path(r->project, file));
}

static const char *relative_path(const char *folder, const char *path)
{
	Text up = {0};
	for (; !path_below(folder, path) && !string_equals(folder, "/"); folder = path_folder(folder))
		text_add(&up, "../");
	return string_format("%s%s", text_string(&up),
	                     path_below(folder, path) ? path_below(folder, path) : path + 1);
}

/* The file that a quoted name finds beside its includer, or NULL. */
static const Name *file_beside(Refactoring *r, const Name *includer, const Name *spelled)
{
	const char *path = path_join(folder_of(r, includer), spelled->text);
	return path_exists(path) && !path_is_folder(path) ? project_file(r->project, path) : NULL;
}

static bool search_path_finds(Project *project, const UnitResultVec *units, HeaderRequest request,
                              const Name *header)
{
	vec_each (unit, units) {
		Header found = project_find_header(project, (*unit)->unit, &request);
		if (!found.file || found.file->source->file != header || found.folder <= 0)
			return false;
	}
	return true;
}

const char *include_spelling(Refactoring *r, const UnitResultVec *units, const Name *includer,
                             const Name *header)
{
	const char *path = project_path(r->project, header);
	const char *relative = relative_path(folder_of(r, includer), path);
	if (!string_starts(relative, "../"))
		return relative;
	Project *project = repo_project(repo_after(r));
	for (const char *tail = path + strlen(path); tail > path; tail--)
		if (tail[-1] == '/' &&
		    search_path_finds(project, units, (HeaderRequest){includer, name_of(tail), false, -1},
		                      header))
			return tail;
	return relative;
}

/* The operand for the line in the file `to`; NULL if it may stay. */
static const char *moved_operand(Refactoring *r, const UnitResultVec *units, HeaderRequest request,
                                 const Name *to)
{
	const Name *here = file_beside(r, request.includer, request.spelled);
	const Name *there = file_beside(r, to, request.spelled);
	if (request.angled || here == there)
		return NULL;
	const Name *header =
		here ? here : project_locate_header(r->project, units->items[0]->unit, &request);
	if (!header || header->text[0] == '/')
		return string_format("<%s>", request.spelled->text);
	request.includer = to;
	if (!there && search_path_finds(r->project, units, request, header))
		return NULL;
	return string_format("\"%s\"", include_spelling(r, units, to, header));
}

/* Whether a line whose name comes from a macro finds a file by its own folder, or would. */
static bool computes_neighbour(Refactoring *r, const UnitResultVec *units, Site site,
                               const Name *to)
{
	vec_each (unit, units) {
		const Tree *tree = repo_tree(r->repo, (*unit)->unit, site.file);
		vec_each (each, &tree->log.inclusions)
			if (site_equals(each->site, site) && !each->angled &&
			    file_beside(r, site.file, each->spelled) != file_beside(r, to, each->spelled))
				return true;
	}
	return false;
}

/* __has_include is left open by analysis, so the proof would not see it change. */
static bool require_same_tests(Refactoring *r, Span lines, const Name *to)
{
	const LexedFile *file = project_lexed(r->project, lines.file);
	for (const Lexeme *each = &file->lexemes[lexed_index_at(file, lines.start)];
	     each->offset < lines.end; each++) {
		if (each->kind != T_HEADER_NAME || each[-1].kind != T_LPAREN || each->text->text[0] != '"')
			continue;
		const Name *spelled = name_intern(each->text->text + 1, each->text->length - 2);
		if (file_beside(r, lines.file, spelled) != file_beside(r, to, spelled))
			return refuse(r, lexeme_site(each), COND_TRUE,
			              "this test would find another file from %s", to->text);
	}
	return true;
}

bool include_move_lines(Refactoring *r, const UnitResultVec *units, Span lines, const Name *to,
                        Text *text)
{
	const LexedFile *file = project_lexed(r->project, lines.file);
	if (!require_same_tests(r, lines, to))
		return false;
	bool changes_folder = !string_equals(folder_of(r, lines.file), folder_of(r, to));
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		if (!directive_includes(each) || !span_contains(lines, directive_site(file, each)))
			continue;
		Site site = directive_site(file, each);
		HeaderRequest request = include_request(file, each);
		if (each->kind == DIRECTIVE_INCLUDE_NEXT)
			return refuse(r, site, COND_TRUE, "#include_next depends on how this file was found");
		if (changes_folder && !request.spelled && computes_neighbour(r, units, site, to))
			return refuse(r, site, COND_TRUE,
			              "a macro gives this name, which would find another file from %s",
			              to->text);
		const char *operand = request.spelled ? moved_operand(r, units, request, to) : NULL;
		if (!operand)
			continue;
		Span old = lexeme_span(&file->lexemes[each->first + 2]);
		text_format(text, "%s%s", span_text(r, (Span){lines.file, lines.start, old.start}),
		            operand);
		lines.start = old.end;
	}
	text_append(text, file->source->text + lines.start, lines.end - lines.start);
	return true;
}

const char *include_guard_name(Refactoring *r, const Name *includer, const Name *header)
{
	Text name = {0};
	for (const char *at = path_base(header->text); *at; at++)
		text_add_char(&name, isalnum((unsigned char)*at) ? (char)toupper((unsigned char)*at) : '_');
	const char *guard = string_format(
		"%s%s", isalpha((unsigned char)*text_string(&name)) ? "" : "H_", text_string(&name));
	while (index_files_with_word(repo_index(r->repo), name_of(guard)).count ||
	       repo_knows_name(r->repo, includer, name_of(guard)))
		guard = string_format("%s_", guard);
	return guard;
}

void include_warn_of_file_name(Refactoring *r, Span lines)
{
	const LexedFile *file = project_lexed(r->project, lines.file);
	for (const Lexeme *each = &file->lexemes[lexed_index_at(file, lines.start)];
	     each->offset < lines.end; each++) {
		if (!(each->flags & LEXEME_DIRECTIVE) &&
		    (name_is(each->text, "__FILE__") || name_is(each->text, "__FILE_NAME__"))) {
			warn(r, lexeme_site(each), COND_TRUE, "%s will name another file here",
			     each->text->text);
			return;
		}
	}
}

static bool continues_name(char c)
{
	return is_word_byte(c) || c == '-';
}

MentionVec include_mentions(Refactoring *r, const Name *header)
{
	const Name *base = name_of(path_base(header->text));
	MentionVec mentions = {0};
	NameVec files = index_files_with_word(repo_index(r->repo), base);
	vec_each (file, &files) {
		const Source *source = project_source(r->project, *file);
		if (!source)
			continue;
		for (const char *at = source->text; (at = strstr(at, base->text)); at++)
			if ((at == source->text || !continues_name(at[-1])) &&
			    !continues_name(at[base->length]))
				vec_push(&mentions, (Site){*file, (uint32_t)(at - source->text)});
	}
	return mentions;
}

bool require_untested(Refactoring *r, const Name *header)
{
	MentionVec mentions = include_mentions(r, header);
	vec_each (site, &mentions) {
		FileClass class = project_class(site->file);
		const LexedFile *file = class == FILE_BUILD || class == FILE_TEMPLATE
		                            ? NULL
		                            : project_lexed(r->project, site->file);
		const Lexeme *name = file ? &file->lexemes[lexed_index_at(file, site->offset)] : NULL;
		if (name && name->kind == T_HEADER_NAME && name->offset <= site->offset &&
		    name[-1].kind == T_LPAREN)
			return refuse(r, lexeme_site(name), COND_TRUE, "this test asks whether %s exists",
			              header->text);
	}
	return true;
}

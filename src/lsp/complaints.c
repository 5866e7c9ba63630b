/* The diagnostics of one open file: what `check` and `unused` find in it. */
#include "lsp/focus.h"
#include "lsp/question.h"
#include "refactor/unused.h"
#include "repo/check.h"

enum { LEVEL_ERROR = 1, LEVEL_WARNING, LEVEL_HINT = 4 };
enum { TAG_UNNECESSARY = 1 };

/* The token at the site, or all of a directive that starts there. */
static Span span_at(const Workspace *workspace, Site site)
{
	const LexedFile *file = site.file ? project_lexed(workspace->project, site.file) : NULL;
	Span span = {site.file, site.offset, site.offset};
	if (!file)
		return span;
	uint32_t index = lexed_index_at(file, site.offset);
	const Directive *directive = lexed_directive_at(file, site.offset);
	if (file->lexemes[index].offset == site.offset)
		span.end =
			lexeme_span(
				&file->lexemes[directive && directive->first == index ? directive->end - 1 : index])
				.end;
	return span;
}

static json_t *diagnostic_new(const Workspace *workspace, Span span, int level, const char *code,
                              const char *text, const char *condition)
{
	const char *message = condition ? string_format("%s when %s", text, condition) : text;
	return json_pack("{sosissssso}", "range", workspace_range(workspace, span), "severity", level,
	                 "source", "crefact", "code", code, "message", json_text(message));
}

static void relate(const Workspace *workspace, json_t *diagnostic, Site site, const char *text)
{
	json_t *location = workspace_location(workspace, span_at(workspace, site));
	if (!location ||
	    !client_can(workspace->client, "textDocument.publishDiagnostics.relatedInformation"))
		return;
	json_t *list = json_at(diagnostic, "relatedInformation");
	json_array_append_new(list ? list : json_put_array(diagnostic, "relatedInformation"),
	                      json_pack("{soss}", "location", location, "message", text));
}

static void add_complaints(Workspace *workspace, const Name *file, json_t *list)
{
	UnitVec units = workspace_units(workspace, file);
	UnitResultVec results = {0};
	index_results(repo_index(workspace->repo), &units, &results);
	ComplaintVec complaints = check_units(workspace->repo, &results);
	vec_each (complaint, &complaints) {
		const Diagnostic *found = &complaint->diagnostic;
		Site site = found->call.file == file ? found->call : found->site;
		if (site.file != file)
			continue;
		json_t *diagnostic =
			diagnostic_new(workspace, span_at(workspace, site),
		                   found->severity == SEVERITY_ERROR ? LEVEL_ERROR : LEVEL_WARNING,
		                   complaint->kind, found->text, found->condition);
		if (!site_equals(site, found->site))
			relate(workspace, diagnostic, found->site, "it is spelled here");
		else
			relate(workspace, diagnostic, found->call, "the macro is called here");
		relate(workspace, diagnostic, complaint->related, "the earlier one is here");
		json_array_append_new(list, diagnostic);
	}
}

static bool has_unsaved_header(const Workspace *workspace)
{
	vec_each (source, &workspace->unsaved)
		if (project_class((*source)->file) == FILE_HEADER ||
		    project_class((*source)->file) == FILE_FRAGMENT)
			return true;
	return false;
}

/* The macros and external names that the file declares. */
static NameVec far_reaching_names(Workspace *workspace, const Name *file)
{
	NameVec names = {0};
	vec_each (o, &workspace_tree(workspace, file)->findings.occurrences)
		if (o->site.file == file && occurrence_declares(o) &&
		    (o->kind == KIND_MACRO || o->flags & OCCURS_EXTERNAL))
			names_add(&names, o->name);
	return names;
}

static int compare_unused(const void *left, const void *right)
{
	return site_compare(((const Unused *)left)->site, ((const Unused *)right)->site);
}

/* A Repo that has gone over to the whole program looks for each local's name in all of it, so what
 * stays within the file is asked of a new one. With a header being edited, whatever reaches other
 * units would have many analysed at each key. */
static UnusedVec find_unused(const Question *question, const Name *file)
{
	Workspace *workspace = question->workspace;
	UnusedVec found = {0};
	UnusedQuery query = {.kinds = DEFINITION_KINDS & ~(1U << KIND_MACRO), .file = file};
	/* Most of what a header offers is idle in some configuration, and is meant to be. */
	query.partial = project_class(file) == FILE_C;
	bool is_quiet = !has_unsaved_header(workspace);
	if (project_class(file) == FILE_C || is_quiet) {
		Repo *repo = repo_with(workspace->repo, &(SourceVec){0});
		found = unused_find(refactoring_new(repo, (StringVec){0}, (OptionVec){0}, NEW(Diagnostics)),
		                    &query);
	}
	if (!is_quiet)
		return found;
	NameVec names = far_reaching_names(workspace, file);
	query =
		(UnusedQuery){.kinds = DEFINITION_KINDS, .exported = true, .file = file, .names = &names};
	UnusedVec far = unused_find(question_context(question), &query);
	vec_each (each, &far)
		if (each->entity->external || string_equals(each->kind, entity_kind_text(KIND_MACRO)))
			vec_push(&found, *each);
	vec_sort(&found, compare_unused);
	return found;
}

static void add_unused(const Question *question, const Name *file, json_t *list)
{
	const Workspace *workspace = question->workspace;
	UnusedVec found = workspace->is_indexed ? find_unused(question, file) : (UnusedVec){0};
	vec_each (unused, &found) {
		const char *text = string_format(
			"%s%s '%s' is %s", unused->entity && unused->entity->external ? "exported " : "",
			unused->kind, unused->name->text, unused->partly ? "unused" : "never used");
		const char *condition = cond_text_or_null(unused->cond);
		if (condition && !unused->partly)
			text = string_format("%s; it is compiled", text);
		Span span = {file, unused->site.offset, unused->site.offset + unused->length};
		json_t *diagnostic = diagnostic_new(workspace, span, LEVEL_HINT, "unused", text, condition);
		if (!unused->partly &&
		    client_can(workspace->client, "textDocument.publishDiagnostics.tagSupport"))
			json_put(diagnostic, "tags", json_pack("[i]", TAG_UNNECESSARY));
		json_array_append_new(list, diagnostic);
	}
}

json_t *answer_diagnose(Question *question)
{
	const Name *file = question_file(question);
	json_t *list = json_array();
	if (file && file->text[0] != '/' && !project_is_excluded(question->workspace->project, file)) {
		add_complaints(question->workspace, file, list);
		add_unused(question, file, list);
	}
	return list;
}

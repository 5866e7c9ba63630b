#include "lsp/change.h"

#include "cli/commands.h"
#include "lsp/focus.h"

#include <string.h>

const char *change_place(const Workspace *workspace, AppliesTo applies_to, Span span)
{
	const Source *source = project_source(workspace->project, span.file);
	const char *path = project_path(workspace->project, span.file);
	Position start = source_position(source, span.start);
	if (applies_to == APPLIES_TO_LINE)
		return string_format("%s:%u", path, start.line);
	if (applies_to == APPLIES_TO_NAME)
		return string_format("%s:%u:%u", path, start.line, start.column);
	Position last = source_position(source, span.end - 1);
	return string_format("%s:%u:%u-%u:%u", path, start.line, start.column, last.line, last.column);
}

/* Options of the project are the server's, and the editor does the writing. */
static bool read_words(Question *question, Session *session, const Command *command,
                       const StringVec *words)
{
	StringVec line = {0};
	vec_push(&line, command->name);
	vec_append(&line, &question->chosen);
	vec_append(&line, words);
	if (arguments_parse(session, &line))
		vec_each (option, &session->common)
			if (!string_equals(option->name, "--kind") &&
			    !string_equals(option->name, "--strict") &&
			    !string_equals(option->name, "--unresolved"))
				session_fail(session, "'%s' cannot be given from an editor", option->name);
	if (session->diagnostics.count)
		question_fail(question, ERROR_INVALID_PARAMS,
		              question_messages(question, &session->diagnostics));
	return !session->diagnostics.count;
}

static bool advises(const Refactoring *r, const char *option)
{
	vec_each (diagnostic, r->diagnostics)
		if (diagnostic->severity == SEVERITY_NOTE && strstr(diagnostic->text, option))
			return true;
	return false;
}

static void offer(Question *question, const char *title, const char *word)
{
	question->choices = question->choices ? question->choices : json_array();
	json_array_append_new(question->choices, json_pack("{ssss}", "title", title, "word", word));
}

static void offer_choices(Question *question, const Refactoring *r)
{
	if (r->ties.count && !option_value(r, "--together") && !option_value(r, "--single"))
		offer(question, "Rename them together", "--together");
	if (option_value(r, "--unresolved"))
		return;
	if (advises(r, "--unresolved keep"))
		offer(question, "Leave what is unresolved", "--unresolved=keep");
	if (advises(r, "--unresolved rename"))
		offer(question, "Rename what is unresolved too", "--unresolved=rename");
}

static json_t *text_edits(const Workspace *workspace, const FileChange *change)
{
	Ruler ruler = workspace_ruler(workspace, change->file);
	if (!change->before)
		ruler.source = source_from_bytes(change->file, "", 0);
	json_t *edits = json_array();
	vec_each (edit, &change->edits) {
		const Text *text = &edit->replacement.text;
		json_array_append_new(
			edits, json_pack("{soso}", "range", position_range(&ruler, edit->start, edit->end),
		                     "newText", json_bytes(text_string(text), text->length)));
	}
	return edits;
}

/* "create" or "delete"; NULL if only the file's text changes. */
static const char *operation_of(const FileChange *change)
{
	if (change->deleted)
		return "delete";
	return change->before ? NULL : "create";
}

/* Why the editor cannot make the change; NULL if it can. */
static const char *obstacle_to(const Workspace *workspace, const FileChange *change)
{
	const char *operation = operation_of(change);
	if (operation && !json_lists(workspace->client->capabilities,
	                             "workspace.workspaceEdit.resourceOperations", operation))
		return string_format("this editor cannot %s %s; the command line can", operation,
		                     change->file->text);
	vec_each (edit, &change->edits)
		if (strchr(text_string(&edit->replacement.text), NOT_UNICODE))
			return string_format(
				"%s would get text that is not Unicode; the command line keeps that",
				change->file->text);
	return NULL;
}

static void add_document_changes(const Workspace *workspace, const FileChange *change, json_t *list)
{
	const char *uri = workspace_uri(workspace, change->file);
	if (operation_of(change))
		json_array_append_new(list, json_pack("{ssss}", "kind", operation_of(change), "uri", uri));
	if (change->deleted)
		return;
	const Document *document = workspace_document(workspace, change->file);
	json_t *version = document ? json_integer(document->version) : json_null();
	json_array_append_new(list, json_pack("{s{ssso}so}", "textDocument", "uri", uri, "version",
	                                      version, "edits", text_edits(workspace, change)));
}

static json_t *workspace_edit(Question *question, const Patch *patch)
{
	const Workspace *workspace = question->workspace;
	bool as_list = client_can(workspace->client, "workspace.workspaceEdit.documentChanges");
	vec_each (change, &patch->files) {
		const char *obstacle = obstacle_to(workspace, *change);
		if (obstacle)
			return question_fail(question, ERROR_REQUEST_FAILED, obstacle);
		as_list |= operation_of(*change) != NULL;
	}
	json_t *changes = as_list ? json_array() : json_object();
	vec_each (change, &patch->files) {
		if (!patch_changes_file(*change))
			continue;
		if (as_list)
			add_document_changes(workspace, *change, changes);
		else
			json_put(changes, workspace_uri(workspace, (*change)->file),
			         text_edits(workspace, *change));
	}
	return json_pack("{so}", as_list ? "documentChanges" : "changes", changes);
}

Proposal change_propose(Question *question, const Command *command, const StringVec *words)
{
	Session *session = NEW(Session);
	if (!read_words(question, session, command, words))
		return (Proposal){0};
	Diagnostics *diagnostics = &session->diagnostics;
	const Refactoring *r = refactor(command, question->workspace->repo, session->arguments,
	                                session->options, diagnostics);
	if (r->status != STATUS_DONE) {
		question_fail(question, ERROR_REQUEST_FAILED, question_messages(question, diagnostics));
		offer_choices(question, r);
		return (Proposal){0};
	}
	if (patch_is_empty(&r->patch))
		diagnose(diagnostics, SEVERITY_WARNING, NO_SITE, "there is nothing to change");
	if (diagnostics_count(diagnostics, SEVERITY_WARNING))
		question->warning = question_messages(question, diagnostics);
	return (Proposal){workspace_edit(question, &r->patch), r->summary ? r->summary : command->name};
}

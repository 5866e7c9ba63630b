/* Code actions, from the table of refactorings. Listing them runs none: an action only carries its
 * command's first argument, and is tried when the user has chosen it. */
#include "lsp/change.h"
#include "lsp/focus.h"

#include <ctype.h>
#include <string.h>

/* What the cursor or the selection is on. */
typedef struct {
	Span selection;
	Focus focus;
	const Directive *directive;
} Scene;

/* Whether the command's second and last argument names what it makes. */
static bool makes_named_thing(const Command *command)
{
	return string_equals(command->arguments, "RANGE NAME") ||
	       string_equals(command->arguments, "RANGE FILE");
}

static bool is_declared_outside(const Focus *focus)
{
	vec_each (o, &focus->occurrences)
		if (!o->declaration.file || o->declaration.file->text[0] != '/')
			return false;
	return true;
}

static bool takes_directive(const Command *command, const Directive *directive)
{
	if (strstr(command->name, "include"))
		return directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT;
	return directive->kind <= DIRECTIVE_ENDIF && !directive->guard &&
	       !(directive->opening && directive->opening->guard);
}

/* What the command would work on; no file if it does not apply. */
static Span subject_of(const Command *command, const Scene *scene)
{
	const Focus *focus = &scene->focus;
	if (command->least > 1 && !makes_named_thing(command))
		return (Span){0};
	if (command->applies_to == APPLIES_TO_RANGE && scene->selection.start < scene->selection.end)
		return scene->selection;
	if (command->applies_to == APPLIES_TO_LINE && scene->directive &&
	    takes_directive(command, scene->directive))
		return scene->directive->span;
	if (command->applies_to == APPLIES_TO_NAME && command->kinds & focus_kinds(focus) &&
	    scene->selection.end <= focus->span.end &&
	    (string_starts(command->name, "inline") || !is_declared_outside(focus)))
		return focus->span;
	return (Span){0};
}

static const char *kind_of(const Command *command)
{
	if (string_starts(command->name, "extract"))
		return "refactor.extract";
	return string_starts(command->name, "inline") ? "refactor.inline" : "refactor.rewrite";
}

static bool is_asked_for(const json_t *params, const char *kind)
{
	static const char path[] = "context.only";
	return !json_array_size(json_at(params, path)) || json_lists(params, path, kind) ||
	       json_lists(params, path, "refactor") || json_lists(params, path, "");
}

/* "Narrow scope: count" */
static const char *title_of(const Command *command, const Scene *scene)
{
	Text title = {0};
	text_add_char(&title, (char)toupper((unsigned char)command->name[0]));
	for (const char *at = command->name + 1; *at; at++)
		text_add_char(&title, (char)(*at == '-' ? ' ' : *at));
	if (command->applies_to == APPLIES_TO_NAME) {
		const Occurrence *o = scene->focus.occurrences.items;
		text_format(&title, ": %s", (o->piece ? o->piece : o->name)->text);
	} else if (command->applies_to == APPLIES_TO_LINE &&
	           scene->directive->kind <= DIRECTIVE_ENDIF) {
		text_add(&title, ": this conditional");
	}
	return text_string(&title);
}

static json_t *action_of(const Question *question, const Command *command, const Scene *scene,
                         Span subject)
{
	const Workspace *workspace = question->workspace;
	const char *title = title_of(command, scene);
	json_t *call = json_pack("{sosss[o]}", "title", json_text(title), "command",
	                         string_format(COMMAND_PREFIX "%s", command->name), "arguments",
	                         json_text(change_place(workspace, command->applies_to, subject)));
	if (!client_can(workspace->client, "textDocument.codeAction.codeActionLiteralSupport"))
		return call;
	json_t *action = json_pack("{soss}", "title", json_text(title), "kind", kind_of(command));
	if (!client_resolves_actions(workspace->client)) {
		json_put(action, "command", call);
		return action;
	}
	const Source *source = project_source(workspace->project, subject.file);
	json_put(call, "uri", json_text(workspace_uri(workspace, subject.file)));
	json_put(call, "hash", json_text(string_format("%llx", (unsigned long long)source->hash)));
	json_put(action, "data", call);
	return action;
}

json_t *answer_actions(Question *question)
{
	Workspace *workspace = question->workspace;
	const Name *file = question_file(question);
	json_t *actions = json_array();
	if (!file || project_is_read_only(workspace->project, file))
		return actions;
	Scene scene = {0};
	Ruler ruler = workspace_ruler(workspace, file);
	if (!position_read_range(&ruler, json_at(question->params, "range"), &scene.selection))
		return question_fail(question, ERROR_INVALID_PARAMS, "range must have a start and an end");
	scene.focus = focus_at(workspace, span_site(scene.selection));
	scene.directive =
		lexed_directive_at(project_lexed(workspace->project, file), scene.selection.start);
	for (const Command *const *command = refactorings; *command; command++) {
		Span subject = subject_of(*command, &scene);
		if (subject.file && is_asked_for(question->params, kind_of(*command)))
			json_array_append_new(actions, action_of(question, *command, &scene, subject));
	}
	return actions;
}

/* A name that no file has, or a path beside the file of `range` that is free. */
static const char *fresh_name(const Workspace *workspace, const Command *command, const char *range)
{
	bool is_file = string_ends(command->arguments, "FILE");
	bool is_macro = strstr(command->name, "macro") != NULL;
	for (unsigned number = 1;; number++) {
		const char *name = string_format("%s%s", is_macro ? "EXTRACTED" : "extracted",
		                                 number > 1 ? string_format("_%u", number) : "");
		if (!is_file && !index_files_with_word(repo_index(workspace->repo), name_of(name)).count)
			return name;
		const char *path = path_join(path_folder(range), string_format("%s.h", name));
		if (is_file && !project_source(workspace->project, project_file(workspace->project, path)))
			return path;
	}
}

/* `call` has the "command" and its "arguments". */
static Proposal propose_call(Question *question, const json_t *call)
{
	const char *name = json_string_at(call, "command");
	const Command *command = name && string_starts(name, COMMAND_PREFIX)
	                             ? refactoring_named(name + strlen(COMMAND_PREFIX))
	                             : NULL;
	const json_t *arguments = json_at(call, "arguments");
	StringVec words = {0};
	if (!command || (arguments && !json_read_strings(arguments, &words))) {
		question_fail(question, ERROR_INVALID_PARAMS,
		              command ? "the arguments must be strings, as on the command line"
		                      : string_format("there is no command '%s'", name ? name : ""));
		return (Proposal){0};
	}
	if (words.count == 1 && makes_named_thing(command)) {
		const char *fresh = fresh_name(question->workspace, command, words.items[0]);
		vec_push(&words, fresh);
	}
	return change_propose(question, command, &words);
}

json_t *answer_resolve(Question *question)
{
	Workspace *workspace = question->workspace;
	json_t *action = question->params;
	if (json_at(action, "command") && !json_at(action, "data"))
		return action;
	const Name *file = workspace_file(workspace, json_string_at(action, "data.uri"));
	const char *hash = json_string_at(action, "data.hash");
	if (!hash)
		return question_fail(question, ERROR_INVALID_PARAMS, "this action is not crefact's");
	if (!file || project_source(workspace->project, file)->hash != strtoull(hash, NULL, 16))
		return question_fail(question, ERROR_CONTENT_MODIFIED,
		                     "the file has changed since the action was offered");
	json_t *edit = propose_call(question, json_at(action, "data")).edit;
	if (edit)
		json_put(action, "edit", edit);
	return action;
}

json_t *answer_command(Question *question)
{
	Proposal proposal = propose_call(question, question->params);
	if (proposal.edit)
		question->apply =
			json_pack("{soso}", "label", json_text(proposal.summary), "edit", proposal.edit);
	return NULL;
}

/* prepareRename and rename. */
#include "lsp/change.h"
#include "lsp/focus.h"
#include "refactor/target.h"

/* Says at once what one unit can tell, so that the user does not type a name in vain. */
json_t *answer_prepare_rename(Question *question)
{
	Workspace *workspace = question->workspace;
	Site site = question_site(question);
	Span word = focus_word(workspace, site);
	if (!word.file)
		return NULL;
	const Source *source = project_source(workspace->project, word.file);
	const char *text = string_slice(source->text + word.start, word.end - word.start);
	Focus focus = focus_at(workspace, site);
	/* Another unit may read an identifier that this one does not. */
	const LexedFile *file = project_lexed(workspace->project, word.file);
	if (!focus.span.file && file->lexemes[lexed_index_at(file, word.start)].kind != T_IDENTIFIER)
		return NULL;

	Entity declared = {.name = name_of(text)};
	vec_each (o, &focus.occurrences)
		if (o->declaration.file && !o->piece)
			vec_push(
				&declared.occurrences,
				(Occurrence){.site = o->declaration, .role = ROLE_DECLARATION, .cond = o->cond});
	Refactoring *context = question_context(question);
	if (!require_writable(context, &declared))
		return question_fail(question, ERROR_REQUEST_FAILED,
		                     question_messages(question, context->diagnostics));
	return json_pack("{soso}", "range", workspace_range(workspace, word), "placeholder",
	                 json_text(text));
}

json_t *answer_rename(Question *question)
{
	const char *name = json_string_at(question->params, "newName");
	Span word = focus_word(question->workspace, question_site(question));
	if (question->error)
		return NULL;
	if (!name)
		return question_fail(question, ERROR_INVALID_PARAMS, "newName must be a string");
	if (!word.file)
		return question_fail(question, ERROR_REQUEST_FAILED, "there is no name of C here");
	StringVec words = {0};
	vec_push(&words, "--");
	vec_push(&words, change_place(question->workspace, APPLIES_TO_NAME, word));
	vec_push(&words, name);
	return change_propose(question, refactoring_named("rename"), &words).edit;
}

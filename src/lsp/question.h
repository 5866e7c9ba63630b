/* The requests that need analysis, in one table, and what their handlers share. */
#ifndef LSP_QUESTION_H
#define LSP_QUESTION_H

#include "lsp/workspace.h"

typedef struct {
	Workspace *workspace;
	json_t *params;
	StringVec chosen; /* the words of the options that the user has agreed to */

	/* What a handler may leave beside its result. */
	json_t *error;   /* a ResponseError, in place of the result */
	json_t *choices; /* with an error: a "title" and an option as "word" for each way round it */
	const char *warning; /* to be shown */
	json_t *apply;       /* the parameters of a workspace/applyEdit */
} Question;

/* Returns the result, or NULL for null. */
typedef json_t *Handler(Question *question);

typedef struct {
	const char *name;
	Handler *answer;
	Feature feature;
	bool edits; /* its answer is true only of the very text that was asked about */
} Method;

/* NULL for one that the editor may not ask for. */
const Method *method_named(const char *name);

/* What the server asks by itself: to bring the index up to date, and for the diagnostics of the
 * file at textDocument.uri. */
extern const Method method_index, method_diagnose;

Handler answer_hover, answer_definition, answer_references, answer_highlights,
	answer_prepare_rename, answer_rename, answer_actions, answer_resolve, answer_command,
	answer_diagnose;

/* Returns NULL. */
json_t *question_fail(Question *question, ErrorCode code, const char *message);

/* The file and the place in it that the parameters name. No file if there is nothing to say about
 * that, or after an error if they are malformed. */
const Name *question_file(Question *question);
Site question_site(Question *question);

/* For the functions of src/refactor that only ask. */
Refactoring *question_context(const Question *question);

/* The messages as lines of the form `a.c:3:14: text when CONDITION`. */
const char *question_messages(const Question *question, const Diagnostics *diagnostics);

#endif

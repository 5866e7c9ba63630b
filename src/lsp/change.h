/* Running a refactoring for the editor, which gets its patch as a WorkspaceEdit. */
#ifndef LSP_CHANGE_H
#define LSP_CHANGE_H

#include "lsp/question.h"

typedef struct {
	json_t *edit; /* NULL after an error */
	const char *summary;
} Proposal;

/* `words` are the arguments and options, as on the command line. */
Proposal change_propose(Question *question, const Command *command, const StringVec *words);

/* The TARGET, RANGE or FILE:LINE for a span, whichever the command applies to. */
const char *change_place(const Workspace *workspace, AppliesTo applies_to, Span span);

#endif

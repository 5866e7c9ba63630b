/* Editing conditionals: what remove-config, simplify, hoist and complete share. */
#ifndef REFACTOR_BRANCH_H
#define REFACTOR_BRANCH_H

#include "pcpp/formula.h"
#include "refactor/refactor.h"

/* Rewrites the conditionals of a file by the truths in `formulas`, a Formula by directive. A false
 * branch goes, a true one ends its chain, and an open test loses the operands that are known.
 * Conditionals of which nothing is known stay as they are. */
bool branches_settle(Refactoring *r, const LexedFile *file, const Map *formulas);

/* Whether branches_settle() would change this branch's directive or take its text. */
bool branch_is_settled(const Directive *branch, const Map *formulas);

/* Takes the known operands out of a test that is open as a whole. Adds the lexemes that stay to
 * `kept`. */
typedef VEC(const Lexeme *) LexemeVec;
bool test_reduce(Refactoring *r, const LexedFile *file, const Formula *test, LexemeVec *kept);

/* How the names in the tests of one conditional change. */
typedef struct {
	NameVec gone;                   /* that no test spells any more */
	const Formula *old_test, *test; /* of its first branch, if another has become that */
} Retitling;

/* Keeps the comment on an #else or #endif true, or removes it. */
bool comment_retitle(Refactoring *r, const LexedFile *file, const Directive *directive,
                     const Retitling *change);

/* From the last lexeme of a directive up to its line end. */
Span directive_tail(const LexedFile *file, const Directive *directive);

static inline Site directive_site(const LexedFile *file, const Directive *directive)
{
	return lexeme_site(&file->lexemes[directive->first]);
}

/* The lines between a branch's directive and the next one of its conditional. */
static inline Span branch_body(const Directive *branch)
{
	return (Span){branch->span.file, branch->span.end, branch->next->span.start};
}

/* The #endif. */
const Directive *conditional_end(const Directive *branch);

/* Refuses if the file leaves the conditional open. */
bool require_closed(Refactoring *r, const LexedFile *file, const Directive *opening);

#endif

/* Where the text of a file can be cut without tearing a statement or a declaration, in any
 * configuration; and the conditional that a user points at. */
#ifndef REFACTOR_SEAM_H
#define REFACTOR_SEAM_H

#include "refactor/syntax.h"

/* The conditional with a directive on the line of the first argument, or else the innermost one
 * around it. NULL after a refusal. */
const Directive *target_conditional(Refactoring *r, const LexedFile **file);

typedef struct Seams Seams;

Seams *seams_new(Refactoring *r, const LexedFile *file);

/* The span, grown over every statement, declaration, member, enumerator and initializer of which
 * it has a token that is in no smaller one. One step; no file if such a one leaves this file. */
Span seams_reach(Seams *seams, Span span);

/* The first token in the span that is compiled and parses in no configuration; no file if none. */
Site seams_unparsed(Seams *seams, Span span);

/* Whether a branch of the conditional is for C++ or assembly, and so is not parsed. */
bool seams_meet_other_language(const Seams *seams, const Directive *opening);

/* Whether any configuration makes a token of this lexeme, or of a macro call around it. */
bool seams_yield(const Seams *seams, uint32_t lexeme);

/* A cut between two lexemes, for a directive to go there. */
typedef struct {
	uint32_t end, start;     /* of the text before it, and of that after it */
	const char *line_end;    /* that the former then needs; "" if the cut is between lines */
	const char *indentation; /* that the latter then needs */
} LineCut;

/* Before the lexeme. Blank lines and comments between lines go with what follows if `early`. */
LineCut line_cut(Refactoring *r, const LexedFile *file, uint32_t lexeme, bool early);

#endif

/* What the directives of a file say by themselves, with every name taken for an option. That holds
 * for every includer, compiler and config.h, and whatever a knob is set to. */
#ifndef REFACTOR_PREMISE_H
#define REFACTOR_PREMISE_H

#include "refactor/influence.h"
#include "refactor/tour.h"

typedef struct {
	Tour tour; /* of an empty unit; premises_decide() leaves its results in the formulas */
	Influences influences;
	Map tests; /* by directive */
} Premises;

/* For these files, and for what a refactoring makes of them. */
Premises *premises_new(Refactoring *r, const NameVec *files);

/* Finds what the conditions around a branch, the earlier branches and its own earlier operands say
 * of its test. True if they decide any part of it. */
bool premises_decide(Premises *p, const LexedFile *file, const Directive *branch);

/* Where the branch's own test holds. */
Cond premises_test(Premises *p, const LexedFile *file, const Directive *branch);

/* Whether the test of `branch`, which came out as `outcome` says, would come out the same after the
 * directives from `first` up to `end`. */
bool premises_last(Premises *p, const LexedFile *file, const Directive *branch, Cond outcome,
                   const Directive *first, const Directive *end);

#endif

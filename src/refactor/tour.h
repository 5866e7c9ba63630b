/* Walking the directives of units, to learn what their tests come to. */
#ifndef REFACTOR_TOUR_H
#define REFACTOR_TOUR_H

#include "pcpp/formula.h"
#include "pcpp/walk.h"
#include "refactor/refactor.h"

/* The first member of the context that a Walker's functions get. */
typedef struct {
	Refactoring *r;
	Walk *walk;
	const Unit *unit;
	Map formulas; /* by directive */
} Tour;

/* Fills in the walker's reader. */
void tour_open(Tour *tour, Refactoring *r, Walker walker);

/* Readies the walk for a unit; false if that cannot be read. walk_finish() does the rest. */
bool tour_start(Tour *tour, const Unit *unit);

/* The same object each time. */
Formula *tour_formula(Tour *tour, const LexedFile *file, const Directive *directive);

/* A formula, or a part of one, within `cond`. The guard of the step's file is no option; `step`
 * may be NULL. */
Operand tour_evaluate(Tour *tour, const Step *step, const Formula *formula, Cond cond);

/* Where, within the step, a leaf is taken to hold. One that the source or the build decides goes
 * the other way under a forced atom, so that no conclusion rests on it. */
Cond tour_open_up(const Step *step, const Formula *leaf, const Operand *operand);

/* Where a formula that is no leaf holds within `cond`, given that for each of its parts. */
Cond tour_combine(const Formula *formula, const Cond *parts, Cond cond);

/* Whether `holds` is all of `cond`, none of it or a part. */
Truth truth_within(Cond holds, Cond cond);

/* Whether the compiler's preprocessor reads files of this name, whatever their language. */
bool file_is_preprocessed(const Name *file);

#endif

/* A unit with and without one #include line: what the two halves of include_need() share. The line
 * is blanked and not deleted, so that sites are the same on both sides. */
#ifndef REFACTOR_INCLUDE_LOSS_H
#define REFACTOR_INCLUDE_LOSS_H

#include "refactor/include_need.h"

/* What a unit found, as far as it bears on the text of the project. */
typedef struct {
	OccurrenceVec occurrences;
	ProblemVec problems;
	CondVec ruled_out;
	Map at_site;  /* OccurrenceVec, by site_key() */
	Map declared; /* OccurrenceVec, by name: what is declared at file scope, and macros */
	Map read;     /* Cond, by file: where its text is compiled */
} Side;

struct Includes {
	Refactoring *r;
	const UnitResult *result;
	Map *digests;
	const Tree *own;   /* of its own file */
	const Tree *whole; /* of all its files, once that is needed */
	Map spelled;       /* the names that its project files have */
	Side side;
};

typedef struct {
	const Includes *unit;
	const Side *before, *after;
	const Tree *tree; /* that has the line and the project files behind it */
	Site line;
	Cond cond;  /* the line is read */
	Map behind; /* Cond, by file: where the line leads to it */
	Need need;  /* the first that is found, unless that is a guess and a later one is not */
} Loss;

/* Notes a need, unless no feasible configuration has it. */
void loss_need(Loss *loss, Need need);

bool loss_is_certain(const Loss *loss);

/* Where a file is compiled without the line. */
Cond loss_still_read(const Loss *loss, const Name *file);

/* `result` is that of the unit, with or without a line. */
Side side_of(Includes *unit, const UnitResult *result);

/* For a map from files to conditions. */
void conds_widen(Map *conds, const Name *file, Cond cond);

/* The occurrences under a key of one of a Side's maps; never NULL. */
const OccurrenceVec *side_lookup(const Map *map, uint64_t key);

/* Macros, declarations and tests that the remaining text depends on. */
void loss_check_names(Loss *loss);

#endif

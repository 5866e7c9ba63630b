/* A unit with and without one #include line: what the two halves of include_need() share. The line
 * is blanked and not deleted, so that sites are the same on both sides. */
#ifndef REFACTOR_INCLUDE_LOSS_H
#define REFACTOR_INCLUDE_LOSS_H

#include "refactor/include_need.h"

/* What a unit found. */
typedef struct {
	OccurrenceVec occurrences;
	Findings details;
	Map at_site;  /* OccurrenceVec, by site_key(), for project files and for macros */
	Map declared; /* OccurrenceVec, by name: what is declared at file scope, and macros */
	Map read;     /* Cond, by file: where its text is compiled */
} Side;

struct Includes {
	Refactoring *r;
	const UnitResult *result;
	const Tree *tree; /* of all its files */
	Side side;
};

typedef struct {
	const Includes *unit;
	const Side *before, *after;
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

/* The occurrences under a key of one of a Side's maps; never NULL. */
const OccurrenceVec *side_lookup(const Map *map, uint64_t key);

/* Macros, declarations and tests that the remaining text depends on. */
void loss_check_names(Loss *loss);

#endif

/* What a request of remove-config decides, for each part of each test in the program. */
#ifndef REFACTOR_VERDICT_H
#define REFACTOR_VERDICT_H

#include "refactor/request.h"
#include "refactor/tour.h"

/* A #define or #undef that goes against the request. */
typedef struct {
	const LexedFile *file;
	const Directive *directive;
	const Name *name;
	Cond cond; /* among the configurations that remain; false if only a forced test leads there */
	Cond reached; /* the line is read, which for --false is more than `cond` */
} Conflict;

typedef struct {
	Tour tour; /* its formulas have their truths */
	const Request *request;
	Cond future;  /* an atom, under which the pins are in the macro table */
	Cond remains; /* that, and no --false holds */

	LexedFileVec files; /* of the project, that were read */
	Map read, live;     /* those, and the ones that remaining configurations read; by name */
	Map tested;         /* the names that tests ask about */
	Map asks;           /* by leaf: a NameVec of what it asks about, if a pin is among that */
	Map by_build;       /* the names that the compiler, flags, system headers or config.h set */
	Map included;       /* by file: some configuration includes it today */
	Map still_included;
	VEC(Conflict *) conflicts;
	Map conflict_of; /* by directive */

	bool is_abandoned; /* the unit is a fragment, or a header that only removed code includes */
	bool must_recheck; /* `written` has set an option of --false */
	Step written;
} Verdicts;

Verdicts *verdicts_find(Refactoring *r, const Request *request);

#endif

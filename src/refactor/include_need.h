/* Whether a unit needs an #include line, in any of its configurations. */
#ifndef REFACTOR_INCLUDE_NEED_H
#define REFACTOR_INCLUDE_NEED_H

#include "refactor/refactor.h"

typedef struct {
	const char *reason; /* NULL: it does not. "it declares 'f', which is used here" */
	Site site, call;
	Cond cond;
	bool is_guess; /* it cannot be told; `--unresolved keep` passes over such a need */
} Need;

/* A unit as it is. What is learnt of it serves for all its lines. */
typedef struct Includes Includes;

/* `digests` starts empty, and keeps what serves for other units too. */
Includes *includes_of(Refactoring *r, Map *digests, const UnitResult *unit);

/* Every #include that the unit reads, in order. */
const InclusionVec *includes_read(const Includes *unit);

/* `line` is the site of the #. */
Need include_need(Includes *unit, Site line);

/* For a header: itself as a unit, since it should keep what it needs on its own. Else NULL. */
const UnitResult *header_alone(Refactoring *r, const Name *file);

#endif

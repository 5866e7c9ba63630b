/* What the parts of rename share. */
#ifndef REFACTOR_RENAME_H
#define REFACTOR_RENAME_H

#include "refactor/target.h"

typedef struct {
	const Entity *entity;
	const Name *name;          /* its new one */
	OccurrenceVec occurrences; /* all the entity's, or with --single those of one alternative */
	bool follows;              /* its name is only ever pasted from that of another in the plan */
} Renaming;

/* One token that changes. */
typedef struct {
	Occurrence at;
	const Name *text;
} Respelling;

/* Starts zeroed, but for `r`. */
typedef struct {
	Refactoring *r;
	VEC(Renaming *) renamings;
	Map by_entity;
	VEC(Respelling) respellings;
	Map by_site; /* the new text */

} RenamePlan;

Renaming *plan_add(RenamePlan *plan, const Entity *entity, const Name *name);

/* Finds the tokens to change, and with them the entities that are tied to those in the plan. */
bool plan_complete(RenamePlan *plan);

/* Narrows the renaming to the alternative that is declared or used at `site`. */
bool choose_alternative(Refactoring *r, Renaming *renaming, Site site);

#endif

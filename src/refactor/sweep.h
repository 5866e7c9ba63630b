/* A growing set of definitions that go, with the text that they take. */
#ifndef REFACTOR_SWEEP_H
#define REFACTOR_SWEEP_H

#include "refactor/removal.h"

typedef struct {
	DefinitionVec definitions;
	Removal removal;
} Group;

typedef VEC(Group *) GroupVec;

/* Starts with `all` alone. */
typedef struct {
	Definitions *all;
	GroupVec groups;
	Map by_key;  /* Group, by removal_group() */
	Map by_file; /* GroupVec */
	Map doomed;  /* definitions */
} Sweep;

/* Adds those of an entity's definitions that nothing holds; true if there was a new one. One whose
 * text cannot go gets a hold, and so do those that it needs. */
bool sweep_add(Sweep *sweep, const DefinitionVec *definitions, Hold *holds);

bool sweep_has(const Sweep *sweep, const Definition *definition);

/* Whether the text at `site` goes. Fits DeadText. */
bool sweep_cuts(void *sweep, Site site);

/* Makes the edits, and tidies. */
bool sweep_apply(const Sweep *sweep);

#endif

/* One unit before and after a patch: what the checks of verify.h share. Messages speak of the
 * text as it is, since that is all the user has. */
#ifndef REFACTOR_COMPARISON_H
#define REFACTOR_COMPARISON_H

#include "refactor/refactor.h"

typedef struct {
	Refactoring *r;
	Repo *repo_after;
	const UnitResult *before, *after;
	const NameVec *names; /* to compare; NULL for all */
	Map name_set;         /* the same */
	Map new_names;        /* of renamed macros and options, by their old ones */
	Map old_names;        /* the other way round */
	Map translated;       /* comparison_cond(), by its argument */
	Map reported, warned; /* sites */
	Map searched;         /* declarations that were held against the rest of the program */
	/* The occurrences in the chunks that only one side has; `old` is ordered by site. */
	OccurrenceVec old, fresh;
} Comparison;

typedef enum {
	SPACE_ORDINARY,
	SPACE_FIELD,
	SPACE_TAG,
	SPACE_LABEL,
	SPACE_MACRO,
	SPACE_MACRO_PARAMETER,
} NameSpace;

NameSpace occurrence_space(const Occurrence *occurrence);

/* For declarations and what is known by name only, within one unit. */
bool occurrences_linked(const Occurrence *a, const Occurrence *b);

/* All the occurrences of a name in a unit, in the order of its chunks. */
OccurrenceVec unit_occurrences(const UnitResult *result, const Name *name);

/* Fills `old` and `fresh` for the unit at hand, and learns which macros are renamed. */
void comparison_load(Comparison *c);

/* The occurrences in `old` at a site. */
OccurrenceVec comparison_at(const Comparison *c, Site site);

/* Whether `after` is the token `before`, as it was or renamed, given that it has its place. */
bool comparison_same_token(const Comparison *c, const Occurrence *before, const Occurrence *after);

/* The unit at hand as it was, if it reads the file; else one that does. */
const UnitResult *comparison_reader(const Comparison *c, const Name *file);

bool comparison_rebinds(const Comparison *c, Site before);

/* Whether the byte has stayed in its place, as opposed to being new or a copy. */
bool comparison_stayed(const Comparison *c, Site after);

/* A condition from before, in the names that macros have afterwards. */
Cond comparison_cond(Comparison *c, Cond before);

/* The part of a condition from afterwards that is not ruled out, in the user's present names. */
Cond comparison_feasible(Comparison *c, Cond after);

/* Where a site from afterwards is to be shown: its origin, or the edit that made it. */
Site patch_place(const Patch *patch, Site after);

/* True once for each site, and only so often in all, so that one cause gives few messages. */
bool comparison_may_report(Comparison *c, Site before);

/* The checks. Each refuses what it finds in the unit at hand. */
void compare_entities(Comparison *c);
void compare_branches(Comparison *c);
void compare_bindings(Comparison *c);
void compare_problems(Comparison *c);

#endif

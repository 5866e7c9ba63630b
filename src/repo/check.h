/* What is wrong with the program in some configuration that a user can build. */
#ifndef REPO_CHECK_H
#define REPO_CHECK_H

#include "repo/repo.h"

typedef struct {
	Diagnostic diagnostic; /* with the shortest condition that any unit gave */
	const char *kind;      /* "syntax", "undeclared", ... */
	Site related;          /* of a double definition: the earlier one */
	const Name *unit;      /* that shows it */
	const char *flags;     /* that make the compiler see it there; NULL if none were found */
	size_t followers;      /* further errors in its configurations, which are not listed */
} Complaint;

typedef VEC(Complaint) ComplaintVec;

/* The errors of these units, each once, and warnings of branches that contradict the conditions
 * around them; by site. */
ComplaintVec check_units(Repo *repo, const UnitResultVec *units);

#endif

/* The checks that serve all refactorings: analyse again with the patch in memory, and compare. */
#ifndef REFACTOR_VERIFY_H
#define REFACTOR_VERIFY_H

#include "refactor/refactor.h"

/* The units that read a file which the patch touches. */
UnitResultVec affected_units(Refactoring *r);

/* The units that read any of these files, each once. */
UnitResultVec units_reading(Refactoring *r, const NameVec *files);

/* Those of the units that the patch does not delete. Refuses if one could not be analysed. */
UnitResultVec comparable_units(Refactoring *r, const UnitResultVec *units);

/* Refuses if, in a feasible configuration of one of these units, the patch adds an error or makes
 * a name that stayed or was copied bind to something else, outside `r->rebinds`. If `names` is not
 * NULL, only occurrences of those names are compared, and one of them that replaces another
 * is that name, renamed. */
bool verify_bindings(Refactoring *r, const UnitResultVec *units, const NameVec *names);

/* Refuses unless the expanded tokens of these units are the same in every feasible configuration.
 */
bool verify_tokens(Refactoring *r, const UnitResultVec *units);

#endif

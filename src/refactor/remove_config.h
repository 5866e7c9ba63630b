/* The parts of remove-config that follow the settling of conditionals. */
#ifndef REFACTOR_REMOVE_CONFIG_H
#define REFACTOR_REMOVE_CONFIG_H

#include "refactor/verdict.h"

/* Whether the patch so far replaces or deletes the byte. */
bool site_is_edited(const Refactoring *r, Site site);

/* cascade.c. The macros that are still tested and whose every definition the patch removes. Those
 * that something else could define, such as a system header or the build, go to `doubtful`. */
NameVec cascade_options(Refactoring *r, const Verdicts *v, NameVec *doubtful);

/* Adds to the patch the deletion of what only the removed text used. */
bool cascade_delete(Refactoring *r, const Verdicts *v);

/* Notes the files that became empty, or that nothing includes any more. */
void cascade_list_files(Refactoring *r, const Verdicts *v);

/* leftover.c. Warns of all that still names a pin, and of an #error that has become certain. */
void leftovers_report(Refactoring *r, const Verdicts *v);

#endif

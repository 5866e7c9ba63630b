/* Writing the lines that hold calls of a macro anew, with the calls expanded. */
#ifndef REFACTOR_MACRO_PASSAGE_H
#define REFACTOR_MACRO_PASSAGE_H

#include "refactor/macro_use.h"

/* Makes the edits for these uses, which are ordered by site. For `copy_tests`, see
 * variants_find_tests(). */
bool expand_uses(Refactoring *r, const Name *name, const MacroUseVec *uses, bool copy_tests);

#endif

/* Which C a file is written in. */
#ifndef REFACTOR_DIALECT_H
#define REFACTOR_DIALECT_H

#include "refactor/syntax.h"

/* Whether new code must keep to C89, with declarations at the starts of blocks: the unit's flags
 * say so, or the file does, by old-style definitions or by never declaring anywhere else. */
bool dialect_is_c89(Refactoring *r, const Tree *tree, const Name *file);

/* Whether more than habit says so. If not, a change that cannot keep to C89 may still be made. */
bool dialect_demands_c89(const Tree *tree, const Name *file);

#endif

/* The two halves of the command `inline`. Each takes the call at `target.site` or, if that is no
 * call, every call and then the definition. Each sets `r->summary` and `r->check`. */
#ifndef REFACTOR_INLINE_H
#define REFACTOR_INLINE_H

#include "refactor/target.h"

bool inline_macro(Refactoring *r, Target target);
bool inline_function(Refactoring *r, Target target);

#endif

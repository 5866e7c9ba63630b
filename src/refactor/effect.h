/* Whether evaluating an expression does more than give a value. */
#ifndef REFACTOR_EFFECT_H
#define REFACTOR_EFFECT_H

#include "repo/tree.h"

/* The first part of `node` that has an effect in some configuration: a call, an assignment, a read
 * of something volatile, or code that is not understood. NULL if there is none. */
const Node *effect_find(const Tree *tree, const Node *node);

/* Whether an object of this type, or each element of it, is volatile somewhere in `cond`. */
bool effect_is_volatile(const Tree *tree, const Type *type, Cond cond);

#endif

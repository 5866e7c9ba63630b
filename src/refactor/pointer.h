/* One level of indirection more, or less, at a place where a name is used. Text in a macro serves
 * all its expansions, so it is changed in a way that is right for each of them. */
#ifndef REFACTOR_POINTER_H
#define REFACTOR_POINTER_H

#include "refactor/variable.h"

/* The name has become a pointer to what it was: `*p`, `p->member`, or for `&p` just `p`. */
bool use_follow_pointer(Rewrite *w, const Use *use);

/* The name was a pointer to `object`, a postfix expression, which now stands in its place. */
bool use_name_object(Rewrite *w, const Use *use, Snippet object);

/* Whether the use follows the pointer in every configuration: `*p`, `p->member` or `p[0]`. */
bool use_is_dereference(const Use *use);

/* to-pointer and from-pointer for a parameter, with the arguments of all calls. */
bool parameter_to_pointer(Refactoring *r, const Entity *parameter);
bool parameter_from_pointer(Refactoring *r, const Entity *parameter);

#endif

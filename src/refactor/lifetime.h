/* What may go wrong when an object lives shorter, or when all runs of a function share one. */
#ifndef REFACTOR_LIFETIME_H
#define REFACTOR_LIFETIME_H

#include "refactor/flow.h"
#include "refactor/variable.h"

/* `use` ends at a variable. If a pointer into that is made there, the first place at which it may
 * be stored where it outlives the region; else NULL. Follows it through locals and into functions.
 */
const Node *lifetime_escape(const Parse *use, const Region *region);

/* A call through which the function may come to run again before it has returned, or NULL. Adds the
 * names of the functions that it may call to `reached`. */
const Node *lifetime_reentry(const Tree *tree, const Node *function, NameVec *reached);

/* Refuses if two runs of its function may need the local at once. Warns of threads. */
bool require_single_run(const Variable *v);

/* A goto or a case that leads into the tokens of the region from outside, or NULL. */
const Jump *jump_into(const Flow *flow, const Region *region);

const Name *function_name(const Tree *tree, const Node *function);

#endif

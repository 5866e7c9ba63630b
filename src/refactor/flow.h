/* A function's control flow, with conditions on its edges, and the liveness of its variables. Each
 * answer is the set of configurations in which something may be so.
 *
 * Only accesses by name are followed. Where flow_escapes() holds, others are possible at any
 * dereference or call, and the caller must allow for them. */
#ifndef REFACTOR_FLOW_H
#define REFACTOR_FLOW_H

#include "refactor/access.h"

typedef struct Flow Flow;

/* The code that the tokens from `first` up to `end` make: whole statements, or an expression. */
typedef struct {
	uint32_t first, end;
	NodeVec holes; /* statements within it that do not belong to it */
} Region;

static inline Region region_of(const Node *node)
{
	return (Region){.first = node->first, .end = node->end};
}

bool region_holds(const Region *region, uint32_t token);

/* A return, break, continue or goto, or the way from a switch to one of its cases. */
typedef struct {
	const Node *from;
	const Node *to; /* the loop, switch, LABELLED or CASE; NULL for a return */
	Cond cond;
} Jump;

typedef VEC(Jump) JumpVec;

/* `function` is a FUNCTION. */
Flow *flow_of(const Tree *tree, const Node *function);

/* All of the function's, parameters' declarations included. */
const AccessVec *flow_accesses(const Flow *flow);
const JumpVec *flow_jumps(const Flow *flow);

/* Code whose flow is not known: it does not parse, or is a macro that is not at hand. Or NULL. */
const Node *flow_obscure(const Flow *flow);

/* A call of setjmp() or the like, after which any call may come back a second time. Or NULL. */
const Node *flow_setjmp(const Flow *flow);

/* The variable may be reached other than by its name in this run of the function: it is static or
 * volatile, its address is taken, or the function calls setjmp(). */
Cond flow_escapes(const Flow *flow, const Declaration *variable);

/* The value that it has on entering the region may be read within the region. */
Cond flow_reads_incoming(const Flow *flow, const Region *region, const Declaration *variable);

/* Some way through the region does not assign all of it. */
Cond flow_may_keep(const Flow *flow, const Region *region, const Declaration *variable);

/* The value that it has on entering the region may be read, there or later. */
Cond flow_live_before(const Flow *flow, const Region *region, const Declaration *variable);

/* The value that it has on leaving the region, by any way, may be read. */
Cond flow_live_after(const Flow *flow, const Region *region, const Declaration *variable);

/* It may have been given a value when the region is entered. */
Cond flow_assigned_before(const Flow *flow, const Region *region, const Declaration *variable);

/* The region may be left other than by a jump. */
Cond flow_completes(const Flow *flow, const Region *region);

/* The region may be entered again after it was left, in one run of the function. */
Cond flow_repeats(const Flow *flow, const Region *region);

#endif

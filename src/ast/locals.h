/* The names declared in the open blocks, each under its condition, innermost first. */
#ifndef AST_LOCALS_H
#define AST_LOCALS_H

#include "pcpp/cond.h"

typedef struct {
	const Name *name;
	const void *item;
	Cond cond;
	uint32_t hidden; /* the same name further out: its index plus one, or 0 */
} Local;

/* Starts zeroed. */
typedef struct {
	VEC(Local) stack;
	uint32_t *innermost; /* by Name.id: its index plus one, or 0 */
	size_t capacity;
} Locals;

void locals_add(Locals *locals, const Name *name, Cond cond, const void *item);

/* Forgets all but the first `keep`. */
void locals_cut(Locals *locals, size_t keep);

static inline const Local *locals_find(const Locals *locals, const Name *name)
{
	uint32_t place = name->id < locals->capacity ? locals->innermost[name->id] : 0;
	return place ? &locals->stack.items[place - 1] : NULL;
}

static inline const Local *locals_outer(const Locals *locals, const Local *local)
{
	return local->hidden ? &locals->stack.items[local->hidden - 1] : NULL;
}

#endif

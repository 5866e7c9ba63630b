#include "ast/locals.h"

#include <string.h>

void locals_add(Locals *locals, const Name *name, Cond cond, const void *item)
{
	if (cond == COND_FALSE)
		return;
	if (name->id >= locals->capacity) {
		size_t capacity = 2 * (size_t)name->id + 1024;
		uint32_t *grown = memory_alloc_plain(capacity * sizeof *grown);
		memset(grown, 0, capacity * sizeof *grown);
		if (locals->capacity)
			memcpy(grown, locals->innermost, locals->capacity * sizeof *grown);
		locals->innermost = grown;
		locals->capacity = capacity;
	}
	vec_push(&locals->stack, (Local){name, item, cond, locals->innermost[name->id]});
	locals->innermost[name->id] = (uint32_t)locals->stack.count;
}

void locals_cut(Locals *locals, size_t keep)
{
	while (locals->stack.count > keep) {
		Local *local = &vec_pop(&locals->stack);
		locals->innermost[local->name->id] = local->hidden;
		local->item = NULL;
	}
}

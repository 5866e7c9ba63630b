#include "base/vec.h"

#include <string.h>

void *vec_grow(const void *items, size_t count, size_t wanted, size_t *capacity, size_t item_size)
{
	size_t doubled = *capacity ? 2 * *capacity : 4;
	*capacity = wanted > doubled ? wanted : doubled;
	void *grown = memory_alloc(*capacity * item_size);
	return count ? memcpy(grown, items, count * item_size) : grown;
}

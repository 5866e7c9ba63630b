#include "base/memory.h"

#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { FIRST_COLLECTION = 96 << 20, SLAB_SIZE = 16 << 10 };

void memory_init(void)
{
	GC_set_all_interior_pointers(1);
	GC_set_markers_count(1); /* parallelism is by process, and marker threads cost CPU time */
	GC_set_handle_fork(1);
	GC_INIT();
	GC_set_warn_proc(GC_ignore_warn_proc);
	GC_set_free_space_divisor(2);
	GC_expand_hp(FIRST_COLLECTION);
}

void memory_exhausted(void)
{
	fputs("crefact: error: out of memory\n", stderr);
	_exit(2);
}

static void *checked(void *block)
{
	if (!block)
		memory_exhausted();
	return block;
}

void *memory_alloc(size_t size)
{
	return checked(GC_MALLOC(size));
}

void *memory_alloc_plain(size_t size)
{
	return checked(GC_MALLOC_ATOMIC(size));
}

void *memory_copy(const void *data, size_t size)
{
	void *copy = memory_alloc(size);
	return size ? memcpy(copy, data, size) : copy;
}

size_t memory_in_use(void)
{
	return GC_get_heap_size() -
	       GC_get_free_bytes(); /* GC_get_memory_use() counts eight times over */
}

void *slab_alloc(Slab *slab, size_t size)
{
	size = (size + 7) & ~(size_t)7;
	if (size > SLAB_SIZE / 4)
		return memory_alloc(size);
	if (size > slab->left || !slab->next) {
		slab->left = SLAB_SIZE - 16; /* the collector pads a block by one granule */
		slab->next = memory_alloc(slab->left);
	}
	void *object = slab->next;
	slab->next += size;
	slab->left -= size;
	return object;
}

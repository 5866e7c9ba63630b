#include "base/memory.h"

#define GC_THREADS
#define GC_NO_THREAD_REDIRECTS
#include <gc.h>
#include <gc/gc_mark.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { FIRST_COLLECTION = 96 << 20, SLAB_SIZE = 16 << 10, RECYCLED_BLOCKS = 1024 };

/* Faults on fresh pages are otherwise a third of a short run. Holes in the range do no harm. */
static void ask_for_huge_pages(GC_word size)
{
	(void)size;
#ifdef MADV_HUGEPAGE
	char *start = GC_least_plausible_heap_addr;
	start -= (uintptr_t)start % (uintptr_t)sysconf(_SC_PAGESIZE);
	madvise(start, (size_t)((char *)GC_greatest_plausible_heap_addr - start), MADV_HUGEPAGE);
#endif
}

void memory_init(void)
{
	GC_set_all_interior_pointers(1);
	GC_set_markers_count(1); /* parallelism is by process, and marker threads cost CPU time */
	GC_set_handle_fork(1);
	GC_INIT();
	GC_set_warn_proc(GC_ignore_warn_proc);
	GC_set_free_space_divisor(2);
	GC_set_on_heap_resize(ask_for_huge_pages);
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

typedef struct SlabBlock {
	struct SlabBlock *next;
	uint64_t bytes[SLAB_SIZE / sizeof(uint64_t) - 4]; /* the collector adds a little of its own */
} SlabBlock;

void *slab_alloc_slowly(Slab *slab, size_t size)
{
	if (!size || size > SLAB_SIZE / 4)
		return memory_alloc(size);
	SlabBlock **link = slab->current ? &slab->current->next : &slab->first;
	if (!*link)
		*link = NEW(SlabBlock);
	slab->current = *link;
	slab->next = (char *)slab->current->bytes;
	slab->left = sizeof slab->current->bytes;
	return slab_alloc(slab, size);
}

void slab_recycle(Slab *slab)
{
	SlabBlock *last = slab->first;
	for (size_t kept = 1; last && last != slab->current && kept < RECYCLED_BLOCKS; kept++)
		last = last->next;
	if (last && last != slab->current)
		last->next = NULL;
	*slab = (Slab){.first = slab->first};
}

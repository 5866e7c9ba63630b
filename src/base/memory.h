/* Collected memory. Nothing is freed by hand, and running out ends the process with status 2. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define NEW(type) ((type *)memory_alloc(sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)memory_alloc((count) * sizeof(type)))

/* Call first in main(). */
void memory_init(void);

/* Zeroed, and scanned for pointers. A pointer to any byte keeps the whole block alive. */
void *memory_alloc(size_t size);

/* Not zeroed and not scanned: for text, numbers and interned names. */
void *memory_alloc_plain(size_t size);

void *memory_copy(const void *data, size_t size);
size_t memory_in_use(void);
_Noreturn void memory_exhausted(void);

/* Hands out small zeroed objects that live and die together. Starts zeroed. */
typedef struct {
	char *next;
	size_t left;
	struct SlabBlock *first, *current;
} Slab;

void *slab_alloc_slowly(Slab *slab, size_t size);

static inline void *slab_alloc(Slab *slab, size_t size)
{
	size = (size + 7) & ~(size_t)7;
	if (size > slab->left || !size)
		return slab_alloc_slowly(slab, size);
	slab->next += size;
	slab->left -= size;
	return memset(slab->next - size, 0, size);
}

/* Hands the same memory out again, which is far cheaper than collecting it. Nothing may point into
 * the slab any more. To keep what is in one, zero the Slab instead. */
void slab_recycle(Slab *slab);

#endif

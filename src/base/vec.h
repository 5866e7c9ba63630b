/* Growable arrays. A zeroed vector is empty. The macros evaluate `vec` more than once. */
#ifndef BASE_VEC_H
#define BASE_VEC_H

#include "base/memory.h"

#include <stdlib.h>

#define VEC(type)                                                                                  \
	struct {                                                                                       \
		type *items;                                                                               \
		size_t count, capacity;                                                                    \
	}

/* Makes room for `extra` more items. */
#define vec_reserve(vec, extra)                                                                    \
	((void)((vec)->count + (extra) > (vec)->capacity &&                                            \
	        ((vec)->items = vec_grow((vec)->items, (vec)->count, (vec)->count + (extra),           \
	                                 &(vec)->capacity, sizeof *(vec)->items))))

/* The item's expression must not use the vector itself. */
#define vec_push(vec, ...) (vec_reserve(vec, 1), (void)((vec)->items[(vec)->count++] = __VA_ARGS__))
#define vec_append(vec, other)                                                                     \
	for (size_t appended = 0; appended < (other)->count; appended++)                               \
	vec_push(vec, (other)->items[appended])
#define vec_pop(vec) ((vec)->items[--(vec)->count])
#define vec_last(vec) ((vec)->items[(vec)->count - 1])
#define vec_sort(vec, compare)                                                                     \
	((vec)->count > 1 ? qsort((vec)->items, (vec)->count, sizeof *(vec)->items, compare) : (void)0)

/* Points `item` at each element in turn. The vector must not grow meanwhile. */
#define vec_each(item, vec)                                                                        \
	for (__typeof__ (&*(vec)->items)(item) = (vec)->items;                                         \
	     (item) && (item) < (vec)->items + (vec)->count; (item)++)

void *vec_grow(const void *items, size_t count, size_t wanted, size_t *capacity, size_t item_size);

typedef VEC(const char *) StringVec;

#endif

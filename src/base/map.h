/* Hash tables. A zeroed one is empty. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/memory.h"

typedef struct {
	uint64_t key;
	void *value; /* NULL in a free entry */
} MapEntry;

/* From a number, or the address of something, to a pointer that is not NULL. */
typedef struct {
	MapEntry *entries;
	size_t count, capacity;
} Map;

#define map_key(pointer) ((uint64_t)(uintptr_t)(pointer))

void *map_get(const Map *map, uint64_t key);
void map_put(Map *map, uint64_t key, const void *value);

/* Uses the map as a set: true if the key is new. */
bool map_add(Map *map, uint64_t key);

/* Keeps one copy of each distinct run of bytes, so that equal values compare by address. */
typedef struct {
	Map by_hash;
} Pool;

/* Padding counts as bytes: clear a struct with memset() before filling it. */
void *pool_intern(Pool *pool, const void *data, size_t size);

#endif

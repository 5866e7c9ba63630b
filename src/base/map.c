#include "base/map.h"

#include "base/hash.h"

#include <string.h>

static MapEntry *probe(const Map *map, uint64_t key)
{
	size_t mask = map->capacity - 1;
	size_t at = hash_mix(0, key) & mask;
	while (map->entries[at].value && map->entries[at].key != key)
		at = (at + 1) & mask;
	return &map->entries[at];
}

static void grow(Map *map)
{
	Map old = *map;
	map->capacity = old.capacity ? 2 * old.capacity : 16;
	map->entries = NEW_ARRAY(MapEntry, map->capacity);
	for (size_t i = 0; i < old.capacity; i++)
		if (old.entries[i].value)
			*probe(map, old.entries[i].key) = old.entries[i];
}

void *map_get(const Map *map, uint64_t key)
{
	return map->count ? probe(map, key)->value : NULL;
}

void map_put(Map *map, uint64_t key, const void *value)
{
	if (3 * map->count >= 2 * map->capacity)
		grow(map);
	MapEntry *entry = probe(map, key);
	map->count += !entry->value;
	*entry = (MapEntry){key, (void *)value};
}

bool map_add(Map *map, uint64_t key)
{
	size_t before = map->count;
	map_put(map, key, "");
	return map->count > before;
}

typedef struct {
	size_t size;
	char data[];
} Pooled;

void *pool_intern(Pool *pool, const void *data, size_t size)
{
	uint64_t key = hash_bytes(data, size);
	for (Pooled *known; (known = map_get(&pool->by_hash, key)); key++)
		if (known->size == size && memcmp(known->data, data, size) == 0)
			return known->data;

	Pooled *added = memory_alloc(sizeof *added + size);
	added->size = size;
	memcpy(added->data, data, size);
	map_put(&pool->by_hash, key, added);
	return added->data;
}

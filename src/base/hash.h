/* Hashes that are the same in every process, so that they can be stored. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t hash_mix(uint64_t hash, uint64_t value)
{
	hash = (hash + 0x632be59bd9b4e019U) * 0xd6e8feb86659fd93U;
	hash = (hash ^ (hash >> 32) ^ value) * 0x9e3779b97f4a7c15U;
	return hash ^ (hash >> 29);
}

uint64_t hash_bytes(const void *data, size_t size);

#endif

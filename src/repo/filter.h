/* A set of hashes that may answer yes wrongly, about once in 200 times: a Bloom filter in which
 * all the bits of one hash lie in one word, so that a question touches one cache line. */
#ifndef REPO_FILTER_H
#define REPO_FILTER_H

#include "repo/wire.h"

typedef struct {
	uint64_t *words;
	size_t count;
} Filter;

static inline Filter filter_new(size_t members)
{
	size_t count = members / 4 + 1;
	size_t size = count * sizeof(uint64_t);
	return (Filter){memset(memory_alloc_plain(size), 0, size), count};
}

static inline size_t filter_place(size_t count, uint64_t hash)
{
	return (hash >> 32) * count >> 32;
}

static inline uint64_t filter_bits(uint64_t hash)
{
	uint64_t bits = 0;
	for (int i = 0; i < 5; i++)
		bits |= (uint64_t)1 << (hash >> 6 * i & 63);
	return bits;
}

static inline void filter_add(Filter filter, uint64_t hash)
{
	filter.words[filter_place(filter.count, hash)] |= filter_bits(hash);
}

static inline bool filter_may_have(Filter filter, uint64_t hash)
{
	return (filter.words[filter_place(filter.count, hash)] & filter_bits(hash)) ==
	       filter_bits(hash);
}

static inline void filter_put(WireOut *out, Filter filter)
{
	wire_put_bytes(out, (Bytes){(const uint8_t *)filter.words, filter.count * sizeof(uint64_t)});
}

/* Passes over a filter, and asks it on the way. */
static inline bool filter_ask(WireIn *in, uint64_t hash)
{
	Bytes bytes = wire_get_bytes(in);
	uint64_t word;
	if (bytes.size < sizeof word)
		return wire_fail(in);
	memcpy(&word, bytes.data + filter_place(bytes.size / sizeof word, hash) * sizeof word,
	       sizeof word);
	return (word & filter_bits(hash)) == filter_bits(hash);
}

static inline Filter filter_get(WireIn *in)
{
	Bytes bytes = wire_get_bytes(in);
	if (bytes.size < sizeof(uint64_t))
		return filter_new(wire_fail(in));
	return (Filter){(uint64_t *)bytes_keep(bytes).data, bytes.size / sizeof(uint64_t)};
}

#endif

/* Numbers and text as bytes, for other processes and the cache. */
#ifndef REPO_WIRE_H
#define REPO_WIRE_H

#include "base/name.h"

#include <string.h>

typedef struct {
	const uint8_t *data;
	size_t size;
} Bytes;

/* Starts zeroed. Its memory is not collected, so that scratch output causes no collections: end
 * with wire_free(). */
typedef struct {
	uint8_t *data;
	size_t size, capacity;
} WireOut;

/* Reading past the end, or a number out of its range, gives zeros and sets `bad` for good. */
typedef struct {
	const uint8_t *at, *end;
	bool bad;
} WireIn;

enum { WIRE_NUMBER_MAX = 10 }; /* bytes */

void wire_grow(WireOut *out, size_t extra);
void wire_free(WireOut *out);

/* Seven bits a byte, low ones first. */
static inline void wire_put(WireOut *out, uint64_t number)
{
	if (out->capacity - out->size < WIRE_NUMBER_MAX)
		wire_grow(out, WIRE_NUMBER_MAX);
	uint8_t *at = out->data + out->size;
	for (; number >= 0x80; number >>= 7)
		*at++ = (uint8_t)(number | 0x80);
	*at++ = (uint8_t)number;
	out->size = (size_t)(at - out->data);
}

static inline void wire_put_signed(WireOut *out, int64_t number)
{
	wire_put(out, number < 0 ? ~((uint64_t)number << 1) : (uint64_t)number << 1);
}

void wire_put_raw(WireOut *out, const void *data, size_t size);

/* Eight bytes, in this machine's order. */
void wire_put_hash(WireOut *out, uint64_t hash);

/* With its size in front. */
void wire_put_bytes(WireOut *out, Bytes bytes);
void wire_put_name(WireOut *out, const Name *name);

/* NULL is written as the empty string, and that is read as NULL. */
void wire_put_string(WireOut *out, const char *string);

static inline Bytes wire_bytes(const WireOut *out)
{
	return (Bytes){out->data, out->size};
}

/* A copy in collected memory, aligned for any type. */
Bytes bytes_keep(Bytes bytes);

static inline WireIn wire_open(Bytes bytes)
{
	return (WireIn){bytes.data, bytes.size ? bytes.data + bytes.size : bytes.data, false};
}

static inline uint64_t wire_fail(WireIn *in)
{
	in->at = in->end;
	in->bad = true;
	return 0;
}

static inline uint64_t wire_get(WireIn *in)
{
	uint64_t number = 0;
	for (unsigned shift = 0; in->at != in->end && shift < 64; shift += 7) {
		uint8_t byte = *in->at++;
		number |= (uint64_t)(byte & 0x7f) << shift;
		if (byte < 0x80)
			return number;
	}
	return wire_fail(in);
}

static inline uint64_t wire_get_below(WireIn *in, uint64_t limit)
{
	uint64_t number = wire_get(in);
	return number < limit ? number : wire_fail(in);
}

static inline int64_t wire_get_signed(WireIn *in)
{
	uint64_t number = wire_get(in);
	return (int64_t)(number & 1 ? ~(number >> 1) : number >> 1);
}

static inline uint64_t wire_get_hash(WireIn *in)
{
	uint64_t hash;
	if ((size_t)(in->end - in->at) < sizeof hash)
		return wire_fail(in);
	memcpy(&hash, in->at, sizeof hash);
	in->at += sizeof hash;
	return hash;
}

/* The number of the items that follow, each of a byte or more. */
size_t wire_get_count(WireIn *in);
Bytes wire_get_bytes(WireIn *in);
Bytes wire_get_rest(WireIn *in);
const Name *wire_get_name(WireIn *in);
const char *wire_get_string(WireIn *in);

/* Gives keys the numbers 0, 1, 2... in order of first use. Starts zeroed; not collected. */
typedef struct {
	struct NumberingSlot *slots;
	uint32_t count, capacity;
} Numbering;

/* The key is new if the result is what `count` was before. */
uint32_t numbering_of(Numbering *numbering, uint64_t key);
void numbering_free(Numbering *numbering);

#endif

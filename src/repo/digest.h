/* All of a program's results in one piece, so that a question about one name need not load the
 * lists of every unit, which for a kernel are a hundred megabytes.
 *
 * A digest lists the units with their inputs, and the chunks with their filters. It stays exact
 * while up to DIGEST_SLACK of its units are out of date: a chunk that so few units hold lists
 * them, and any other chunk is still held by some unit. */
#ifndef REPO_DIGEST_H
#define REPO_DIGEST_H

#include "repo/shelf.h"

enum { DIGEST_SLACK = 32 };

/* A file that some unit read, or a header that some unit lacked. */
typedef struct {
	const Name *name;
	Version *version; /* NULL if it was lacking */
	bool holds;       /* on disk, with the same namesakes */
} DigestInput;

typedef struct {
	uint32_t number;
	Bytes inputs; /* their numbers, for wire_get() */
} DigestUnit;

typedef struct {
	uint64_t id;
	VEC(DigestInput) inputs;
	Map units; /* DigestUnit, by shelf_key() */
	size_t unit_count, page_count;
} Digest;

/* Replaces the one in the cache. The results are saved ones; those that failed are left out. */
void digest_write(Shelf *shelf, const UnitResultVec *results);

/* NULL if the cache has none. */
Digest *digest_read(Shelf *shelf);

/* Appends the chunks that may mention the name and that one of the `wanted` units holds, with their
 * bodies loaded. All but DIGEST_SLACK units must be wanted. False if the cache has lost a part. */
bool digest_chunks(Shelf *shelf, const Digest *digest, const bool *wanted, const Name *name,
                   ChunkVec *chunks);

#endif

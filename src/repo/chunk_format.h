/* The inside of a chunk, for the code that writes, reads and stores it.
 *
 * A body is five sections, each with its size in front:
 *
 *     names        every name and path, numbered from 1; 0 stands for none
 *     bindings     what the occurrences of one declaration share: name, piece, kind, owner, sites
 *     occurrences  a binding, the fields that differ from the occurrence before, and a distance
 *     details      the other findings
 *     conditions   see cond_wire.h
 *
 * A summary is what can be asked without the body. */
#ifndef REPO_CHUNK_FORMAT_H
#define REPO_CHUNK_FORMAT_H

#include "repo/chunk.h"
#include "repo/filter.h"

enum {
	SECTION_NAMES,
	SECTION_BINDINGS,
	SECTION_OCCURRENCES,
	SECTION_DETAILS,
	SECTION_CONDITIONS,
	SECTION_COUNT
};

/* The lists of Findings in the details, in order, and what an item of each is called. */
/* clang-format off */
#define CHUNK_DETAILS(X) \
	X(ruled_out, ruled_out) X(problems, problem) X(branches, branch) X(missing, inclusion) \
	X(facts, fact) X(unparsed, unparsed)
/* clang-format on */

/* Which fields of an occurrence are written. They share a number with its binding. */
enum {
	CHANGES_FILE = 1 << 0,
	CHANGES_CALL = 1 << 1,
	CHANGES_COND = 1 << 2,
	CHANGES_USE = 1 << 3,   /* role, certainty and flags */
	CHANGES_SHAPE = 1 << 4, /* it is pasted, or its spelling is not as long as its name */
	CHANGES_BITS = 5,
};

enum { CHUNK_HAS_OCCURRENCES = 1 << 0, CHUNK_HAS_DETAILS = 1 << 1, CHUNK_RULES_OUT = 1 << 2 };

/* Supplies bodies that are not in memory: sets chunk->body, unless it is lost for good. */
typedef struct ChunkLoader {
	void (*load)(struct ChunkLoader *loader, Chunk *chunk);
} ChunkLoader;

struct Chunk {
	Filter filter; /* of names and pieces */
	uint64_t id;
	Bytes body; /* no data: ask the loader */
	ChunkLoader *loader;
	uint32_t mark, number; /* for whoever keeps the chunk */
	uint8_t traits;
	bool saved; /* the same */
};

void chunk_put_summary(WireOut *out, const Chunk *chunk);

/* A chunk without a body or a loader. NULL if the summary is malformed. */
Chunk *chunk_get_summary(WireIn *in, uint64_t id);

/* Passes over a summary, and answers as chunk_may_mention() would. */
bool chunk_summary_may_mention(WireIn *in, const Name *name);

/* Empty if it is lost. */
Bytes chunk_body(Chunk *chunk);

#endif

/* The findings of one segment as bytes that mean the same in every process. */
#ifndef REPO_CHUNK_H
#define REPO_CHUNK_H

#include "repo/findings.h"

typedef struct Chunk Chunk;
typedef VEC(Chunk *) ChunkVec;

/* NULL if there is nothing in the findings. Keeps no pointer into them. */
Chunk *chunk_encode(const Findings *findings);

/* A hash of the content, with conditions taken as functions. */
uint64_t chunk_id(const Chunk *chunk);

/* Appends the occurrences whose name or piece is `name`; all of them if it is NULL. */
void chunk_occurrences(Chunk *chunk, const Name *name, OccurrenceVec *into);

/* Appends the findings that are not occurrences. */
void chunk_details(Chunk *chunk, Findings *into);

/* False only if no occurrence has this name or piece. Does not load the chunk. */
bool chunk_may_mention(const Chunk *chunk, const Name *name);

/* Whether its details have any `ruled_out`. Does not load the chunk. */
bool chunk_rules_out(const Chunk *chunk);

#endif

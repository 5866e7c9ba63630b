/* Where results are kept: one object for each distinct chunk and each version of a file, shared by
 * all units, in memory and in the cache.
 *
 * A unit's result is written as a record, which names its chunks and versions by their hashes.
 * So records mean the same in every process and on every machine, and can simply be copied. */
#ifndef REPO_SHELF_H
#define REPO_SHELF_H

#include "base/map.h"
#include "repo/analyser.h"
#include "repo/cache.h"
#include "repo/chunk_format.h"
#include "repo/namesakes.h"

typedef enum { VERSION_UNCHECKED, VERSION_CURRENT, VERSION_STALE } VersionState;

/* One text of one file, in one role. */
typedef struct {
	Dependency dependency;
	uint64_t id;
	uint64_t namesakes; /* namesakes_of() it; 0 until that is asked */
	uint8_t role;       /* SourceRole */
	uint8_t state;      /* VersionState, on disk */
	bool saved;
} Version;

/* What the index hands out as a UnitResult. Its lists are not scanned by the collector: the shelf
 * keeps what they point to. */
typedef struct {
	UnitResult result;
	struct Shelf *shelf;
	Project *project; /* that it was analysed in */
	uint64_t key;
	Version **versions; /* beside result.dependencies */
} Shelved;

typedef struct Shelf {
	ChunkLoader loader; /* first, as a loader is taken for its shelf */
	Project *project;   /* as it is on disk */
	Analyser *analyser;
	Diagnostics *diagnostics;
	Cache *cache;               /* may be NULL */
	const Namesakes *namesakes; /* NULL: no unit is loaded from the cache or saved there */
	Map chunks, versions;       /* by id */
	VEC(Shelved *) results;     /* that may have to be analysed again for a lost body */
	Map sent;                   /* in a worker: the ids that the parent has had */
	ChunkVec unflushed;         /* saved, with bodies that have yet to reach the cache */
	size_t body_bytes;          /* of saved chunks, in memory */
	size_t units_saved;
	uint32_t mark; /* the last that chunks were given */
	bool preloaded;
} Shelf;

Shelf *shelf_new(Project *project, Analyser *analyser, Diagnostics *diagnostics);

/* Under which a unit's result is kept. */
uint64_t shelf_key(Project *project, const Unit *unit);

/* Takes in what the analyser has made in this process. */
Shelved *shelf_add(Shelf *shelf, Project *project, const Unit *unit, const UnitResult *result);

/* A worker writes the record, with the chunks and versions that it has not sent before... */
void shelf_send(Shelf *shelf, Project *project, const UnitResult *result, WireOut *out);

/* ...and its parent takes them in. NULL if they are malformed. */
Shelved *shelf_receive(Shelf *shelf, Project *project, const Unit *unit, WireIn *in);

void shelf_put_version(WireOut *out, const Version *version);

/* These return the shelf's own object, or NULL if the bytes are malformed. */
Version *shelf_get_version(Shelf *shelf, WireIn *in);
Chunk *shelf_get_chunk(Shelf *shelf, uint64_t id, WireIn *summary);

/* False if neither memory nor the cache has the chunk's body. */
bool shelf_fetch_body(Shelf *shelf, Chunk *chunk);

/* Whether the file on disk is this version. */
bool shelf_is_current(Shelf *shelf, Version *version);

/* NULL unless the cache has a result that is true of the files on disk. */
Shelved *shelf_load(Shelf *shelf, const Unit *unit);

/* Reads all summaries and versions in one pass, which is quicker for many units. */
void shelf_preload(Shelf *shelf);

/* For results of the project as it is on disk. They reach the file with shelf_flush(). */
void shelf_save(Shelf *shelf, const Shelved *shelved);
void shelf_flush(Shelf *shelf);

/* Writes whole results to another cache, and no part twice. */
void shelf_export(Shelf *shelf, const UnitResultVec *results, Cache *target);

/* The chunks of these results, each once. They, and no others, then have the shelf's `mark`. */
ChunkVec shelf_distinct_chunks(Shelf *shelf, const UnitResultVec *results);

/* Drops from the cache all that these results do not need. */
void shelf_prune(Shelf *shelf, const UnitResultVec *results);

#endif

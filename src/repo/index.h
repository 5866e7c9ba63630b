/* The results of units: taken from the cache where that is still true, else from workers. */
#ifndef REPO_INDEX_H
#define REPO_INDEX_H

#include "repo/analyser.h"

typedef struct Index Index;

typedef struct {
	void *context;
	bool (*report)(void *context, size_t done, size_t total); /* false stops the work */
} Progress;

/* `analyser` does work that is too small for workers. `progress` may be NULL. */
Index *index_open(Project *project, Analyser *analyser, const Progress *progress,
                  Diagnostics *diagnostics);

/* Closes the cache file, for a process that goes on to open other indexes. This index, and those
 * that were made from it, still work, but more slowly. */
void index_close(Index *index);

/* An index for a project_with() of the same project. It takes over every result that the changes
 * leave true, and writes nothing to the cache. */
Index *index_with(Index *index, Project *changed);

/* The results of these units, in their order. One that died has a `failure`, and a warning says so.
 * False if the work was interrupted; what was finished is kept. */
bool index_results(Index *index, const UnitVec *units, UnitResultVec *results);

/* The same for the whole program: every unit, and then, unless --only-listed, every header that
 * none of them includes and git does not ignore. */
bool index_all(Index *index, UnitResultVec *results);

/* The chunks of these results that may mention `name`, each once; all of them if it is NULL. The
 * results are this index's. Asking about the same ones again does not visit their lists. */
ChunkVec index_chunks_with(Index *index, const UnitResultVec *results, const Name *name);

/* These four are about the results of index_all(), and analyse what it would. But they load few of
 * them from the cache, which in a large program is several times quicker. */

/* As index_chunks_with(). */
ChunkVec index_program_chunks(Index *index, const Name *name);

/* Whether the file is among any result's dependencies. */
bool index_program_reads(Index *index, const Name *file);

/* The units that read the file or are the file, in order. */
UnitVec index_program_readers(Index *index, const Name *file);

/* The results that have a `failure`. */
UnitResultVec index_program_failures(Index *index);

/* The files below the root, ignored ones too, in which `word` stands as a whole word (line splices
 * aside), comments and strings included. Files of class FILE_OTHER are not looked at. */
NameVec index_files_with_word(Index *index, const Name *word);

/* Whether work was ever interrupted, here or in an index made from this one. */
bool index_interrupted(const Index *index);

typedef struct {
	size_t units;    /* that were asked for */
	size_t analysed; /* of those, in this run */
	size_t failed;
} IndexCounts;

IndexCounts index_counts(const Index *index);

/* Brings all of the cache up to date and drops what is stale. If the cache cannot be written, a
 * warning says so. False if the work was interrupted. */
bool index_build(Index *index);

/* Analyses one of `count` runs of the units, numbered from 1, and writes their results to a file.
 * False if the work was interrupted, or with an error. */
bool index_write_shard(Index *index, unsigned number, unsigned count, const char *path);

/* Copies shards into the cache, where their results count as far as they are true of this tree.
 * False, with an error, if one cannot be used. */
bool index_merge_shards(Index *index, const StringVec *paths);

#endif

/* What the parts of the index share. */
#ifndef REPO_INDEX_PRIVATE_H
#define REPO_INDEX_PRIVATE_H

#include "repo/digest.h"
#include "repo/index.h"
#include "repo/word_files.h"

typedef struct Program Program;

struct Index {
	Project *project;
	Shelf *shelf;     /* shared with every index made from this one */
	WordFiles *words; /* the same */
	Progress progress;
	Map results; /* Shelved, by key */
	IndexCounts counts;
	bool interrupted;
	const char *cache_error; /* why the cache could not be made */
	bool cache_made;         /* in this run */

	UnitResultVec all; /* once index_all() has finished */
	bool has_all;

	Program *program; /* once it has been asked about */
	const Digest *digest;
	bool digest_sought;

	UnitResultVec last_results; /* that index_chunks_with() was asked about */
	ChunkVec last_chunks;

	/* Of an index_with(): */
	Index *parent;
	Map touched;  /* files whose text may differ from the parent's */
	Map appeared; /* namesakes_key() of those that only one of the two has */
};

/* A unit that has no result yet, and where that goes. */
typedef struct {
	const Unit *unit;
	const UnitResult **result;
} Task;

typedef VEC(Task) TaskVec;

/* Analyses the units, here or in workers, and keeps their results. False if it was interrupted. */
bool index_analyse(Index *index, const TaskVec *tasks);

/* Makes the cache unless it is there or unwanted. */
void index_make_cache(Index *index);

/* Lets results be loaded and saved from now on, unless the tree has more than `limit` entries. */
void index_survey(Index *index, size_t limit);

/* Whether a file of the same base name is in only one of this index and its parent. */
bool index_has_appeared(const Index *index, const Name *file);

/* The headers that are units, given the files that the other units read. */
UnitVec index_unincluded_headers(Index *index, const Map *included);

enum { FEW_UNITS = 2 }; /* are not worth a worker, nor a cache */

#endif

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

/* An index for a project_with() of the same project. It takes over every result that the changes
 * leave true, and writes nothing to the cache. */
Index *index_with(Index *index, Project *changed);

/* The results of these units, in their order. One that died has a `failure`, and a warning says so.
 * False if the work was interrupted; what was finished is kept. */
bool index_results(Index *index, const UnitVec *units, UnitResultVec *results);

/* The same for the whole program: every unit, and then, unless --only-listed, every header that
 * none of them includes and git does not ignore. */
bool index_all(Index *index, UnitResultVec *results);

/* The files below the root, ignored ones too, in which `word` stands as a whole word (line splices
 * aside), comments and strings included. Files of class FILE_OTHER are not looked at. */
NameVec index_files_with_word(Index *index, const Name *word);

#endif

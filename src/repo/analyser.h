/* Analyses units, one after the other, and reuses what it learnt from their headers. */
#ifndef REPO_ANALYSER_H
#define REPO_ANALYSER_H

#include "repo/chunk.h"
#include "repo/project.h"
#include "repo/tree.h"

typedef struct {
	const Name *file;
	uint64_t hash; /* Source.hash */
} Dependency;

typedef struct {
	const Unit *unit;
	ChunkVec chunks;              /* each once; a replayed segment gives the same object again */
	VEC(Dependency) dependencies; /* every real file that was read or tested for, itself too */
	NameVec missing;              /* header names that were looked for in vain, as spelled */
	const char *failure;          /* why there is no result, or NULL */
} UnitResult;

typedef VEC(const UnitResult *) UnitResultVec;
typedef struct Analyser Analyser;

Analyser *analyser_new(void);

/* The project may differ from call to call, as project_with() makes them. */
UnitResult *analyser_run(Analyser *analyser, Project *project, const Unit *unit);

/* Analyses the unit and keeps the tokens and trees of `files`, or of all files if that is NULL.
 * Unless `is_exact`, they are read as for the index, and their nodes have no meanings. */
const Tree *analyser_tree(Analyser *analyser, Project *project, const Unit *unit,
                          const NameVec *files, bool is_exact);

#endif

/* Whether a file still has the content that it had, told without reading it where that is safe. */
#ifndef REPO_STAMP_H
#define REPO_STAMP_H

#include "repo/cache.h"
#include "repo/project.h"

/* A number that changes when the file does. Take it before reading the file. 0, which matches
 * nothing, if it is no regular file, or changed so lately that its times might not show the next
 * change. */
uint64_t stamp_of(const char *path);

typedef struct {
	uint64_t hash; /* Source.hash */
	SourceRole role;
	bool readable;
} FileState;

/* Reads the file only if the cache does not know it by its stamp. */
FileState stamp_state(Project *project, Cache *cache, const Name *file);

/* Has the cache know a file by its stamp, if it is still in a state that this run has seen. */
void stamp_save(Project *project, Cache *cache, const Name *file, FileState state);

#endif

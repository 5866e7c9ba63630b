/* Paths as text, and stamps that tell whether what they name has changed. */
#ifndef REPO_PATH_H
#define REPO_PATH_H

#include "base/file.h"
#include "base/vec.h"

const char *path_base(const char *path);

/* What follows `folder` in `path`: "." if they are equal, NULL if it lies elsewhere. */
const char *path_below(const char *folder, const char *path);

/* With slashes in place of backslashes. */
const char *path_with_slashes(const char *path);

/* An absolute path without links, "." and "..". The part that does not exist is taken as text. */
const char *path_real(const char *path);

bool path_exists(const char *path);
bool path_is_folder(const char *path);

/* Changes when the file does, as far as the file system's clock tells. 0 if there is none.
 * `fresh`, unless NULL, says that it changed so lately that another change might not show. */
uint64_t path_stamp(const char *path, bool *fresh);

typedef struct {
	const char *path;
	uint64_t stamp;
	bool fresh;
} Watched;

typedef VEC(Watched) Watch;

/* Call before reading the path. It need not exist. */
void watch_add(Watch *watch, const char *path);
bool watch_changed(const Watch *watch);

/* Whether watch_changed() might miss a change. */
bool watch_is_fresh(const Watch *watch);

/* Mixes a string, or NULL, into a hash. */
uint64_t hash_string(uint64_t hash, const char *string);

#endif

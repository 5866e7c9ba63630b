/* Replacing files so that they last through a crash and keep all but their bytes. A function that
 * returns false leaves the reason in errno. Private to src/patch. */
#ifndef PATCH_DISK_H
#define PATCH_DISK_H

#include "patch/journal.h"

/* A missing file is no failure. */
bool disk_read(const char *path, Contents *contents);
bool disk_remove(const char *path);

/* Makes a new file in place of whatever is there, and waits until it is on the disk. */
bool disk_create(const char *path, const Text *bytes, uint32_t mode);
bool disk_sync_folder(const char *folder);

/* One file on its way to new contents. */
typedef struct {
	const char *path;
	const char *staged; /* a free name in the same folder */
	const Contents *contents;
	uint32_t mode; /* if there is no file yet; the umask applies */
	bool in_place; /* set by disk_prepare(): a rename would lose its links, owner or attributes */
} Replacement;

/* The three steps, of which only the last touches the file. Preparing many files before syncing any
 * lets the disk take them together. */
bool disk_prepare(Replacement *replacement);
bool disk_sync(const Replacement *replacement);
bool disk_replace(const Replacement *replacement);

/* Whether `found` is what an interrupted write in place can leave between `a` and `b`. */
bool disk_is_torn(const Contents *found, const Contents *a, const Contents *b);

#endif

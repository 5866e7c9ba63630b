/* Turns paths into the Names of files, and remembers what the file system answered. */
#ifndef REPO_DISK_H
#define REPO_DISK_H

#include "base/map.h"
#include "base/name.h"
#include "repo/path.h"

typedef struct {
	const char *root; /* a real path */
	Map folders;      /* by path as spelled */
	Map probes;       /* by path as spelled */
	Map listings;     /* by real path */
} Disk;

typedef struct {
	const Name *file;
	bool exists; /* as a regular file */
} Probe;

/* All paths given here are absolute. */
const Probe *disk_probe(Disk *disk, const char *path);

/* The Name of a folder, which need not exist. That of the root is ".". */
const Name *disk_folder(Disk *disk, const char *path);
bool disk_has_folder(Disk *disk, const char *path);

const char *disk_path(const Disk *disk, const Name *file);

static inline bool disk_is_inside(const Name *file)
{
	return file->text[0] != '/' && file->text[0] != '<';
}

/* The path of `relative` in `folder` with the letter case that it has on disk, or NULL. */
const char *disk_match_case(Disk *disk, const char *folder, const char *relative);

/* The names in a folder, by their hash_bytes(). */
const Map *disk_entries(Disk *disk, const char *folder);

/* A hash of the names in a folder. */
uint64_t disk_folder_state(Disk *disk, const char *folder);

/* Asks everything again. True if an answer changed. */
bool disk_refresh(Disk *disk);

#endif

/* Which files git ignores: those that an ignore rule matches and that are not tracked. */
#ifndef REPO_IGNORE_H
#define REPO_IGNORE_H

#include "base/diagnostic.h"
#include "repo/disk.h"

typedef struct Ignore Ignore;

/* Opens no repository until it is asked something. */
Ignore *ignore_new(const Disk *disk, Diagnostics *diagnostics);

/* `file` lies below the root. A file of a submodule is judged by the submodule. */
bool ignore_matches(Ignore *ignore, const Name *file);

/* Takes in new rules and newly tracked files. True if an earlier answer is no longer right. */
bool ignore_refresh(Ignore *ignore);

#endif

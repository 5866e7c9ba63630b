/* Writing a patch and committing it, and nothing else, to git. */
#ifndef PATCH_COMMIT_H
#define PATCH_COMMIT_H

#include "patch/patch.h"

typedef struct {
	const char *message; /* the subject, and after a blank line the body, if any */
	const char *branch;  /* a new branch to start for the commit, or NULL */
} CommitRequest;

/* In place of write_patch(). Unless the status is STATUS_DONE, the files, the index and the
 * branches are as they were. A note names the commit; what hooks print is in notes too. */
Status commit_patch(const char *root, const Patch *patch, CommitRequest request,
                    Diagnostics *diagnostics);

#endif

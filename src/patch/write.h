/* Applying a patch to the files: all of it or none. doc/writing.md describes the journal.
 *
 * `root` is an absolute real path. Each function says what it did, or why not, in `diagnostics`. */
#ifndef PATCH_WRITE_H
#define PATCH_WRITE_H

#include "patch/patch.h"

/* Call before the project is read. If a write was interrupted, puts its files right and says so.
 * Otherwise it makes nothing, and costs one system call. */
Status write_recover(const char *root, Diagnostics *diagnostics);

/* `summary` names the change for a later undo. An empty patch does nothing. Success is silent. */
Status write_patch(const char *root, const Patch *patch, const char *summary,
                   Diagnostics *diagnostics);

/* Takes back the last write, unless its files were edited since. A note says what it was. */
Status write_undo(const char *root, Diagnostics *diagnostics);

#endif

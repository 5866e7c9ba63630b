/* Changing many files as one, under the project's lock. Private to src/patch. */
#ifndef PATCH_TRANSACTION_H
#define PATCH_TRANSACTION_H

#include "patch/journal.h"
#include "patch/patch.h"

#include <signal.h>

/* Files in the state folder. */
#define JOURNAL_RUNNING "journal" /* of a write that has not finished */
#define JOURNAL_UNDO "undo"       /* of the last one that has */

typedef struct {
	const char *root, *state;
	int lock;
	sigset_t signals; /* those that were blocked before */
	Diagnostics *diagnostics;
} Transaction;

/* Takes the lock, and takes back a write that was interrupted. End it whatever the status.
 * Until then Ctrl-C stops a hook, but not this process. */
Status transaction_begin(Transaction *t, const char *root, Diagnostics *diagnostics);
void transaction_end(Transaction *t);

/* The journal that would apply the patch. Refuses if a file is no longer as it was read. */
Status transaction_plan(Transaction *t, const Patch *patch, const char *summary, Journal *journal);

/* Makes all of its changes or none. It is then kept under the name `keep`, unless that is NULL. */
Status transaction_apply(Transaction *t, const Journal *journal, const char *keep);

/* Reads the journal that is kept under this name. It has no entries if there is none. */
Status transaction_load(Transaction *t, const char *name, Journal *journal);

/* Reads a file of the project, or says why it cannot. */
bool transaction_read(Transaction *t, const char *path, Contents *contents);

/* Keeps a version of a file that would otherwise be lost. Returns where, from the root, or NULL. */
const char *transaction_save(Transaction *t, const char *path, const Contents *contents);

const char *transaction_path(const Transaction *t, const char *name);

/* Adds an error, and returns the status. */
Status write_error(Diagnostics *diagnostics, Status status, const char *pattern, ...)
	PRINTF_LIKE(3);

#endif

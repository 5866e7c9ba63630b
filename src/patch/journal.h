/* The record of one write: each file's bytes before and after. doc/writing.md gives the format.
 * Private to src/patch. */
#ifndef PATCH_JOURNAL_H
#define PATCH_JOURNAL_H

#include "base/text.h"
#include "base/vec.h"

enum { JOURNAL_VERSION = 1 };

typedef struct {
	bool exists;
	Text bytes;
} Contents;

typedef struct {
	const char *path; /* relative to the root */
	Contents before, after;
	uint32_t mode;    /* for a file that has to be made */
	uint32_t folders; /* how many of the folders above it come and go with it */
} JournalEntry;

typedef struct {
	const char *summary;
	VEC(JournalEntry) entries;
} Journal;

bool contents_equal(const Contents *a, const Contents *b);

Text journal_encode(const Journal *journal);

/* False, with what is wrong in `error`, if the bytes are damaged or of another version. */
bool journal_decode(const Text *bytes, Journal *journal, const char **error);

/* The write that takes this one back. */
Journal journal_reversed(const Journal *journal);

#endif

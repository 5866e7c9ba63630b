/* Changes to files, as data. */
#ifndef PATCH_PATCH_H
#define PATCH_PATCH_H

#include "base/diagnostic.h"

/* Bytes of a replacement that were taken from the source, so that their names can be traced. */
typedef struct {
	uint32_t at; /* in the replacement */
	Span from;
} Copy;

typedef VEC(Copy) CopyVec;

/* New text in the making. Starts zeroed. */
typedef struct {
	Text text;
	CopyVec copies; /* by `at` */
} Snippet;

Snippet snippet_of(const char *text);
void snippet_add(Snippet *snippet, const char *text);
void snippet_copy(Snippet *snippet, const Source *source, uint32_t start, uint32_t end);
void snippet_append(Snippet *snippet, const Snippet *other);

typedef struct {
	uint32_t start, end; /* in Source.text */
	Snippet replacement;
} Edit;

typedef struct {
	const Name *file;
	const Source *before; /* NULL: the file is new */
	bool deleted;
	bool generated;          /* git ignores it: it is written, and never committed */
	VEC(Edit) edits;         /* by start; insertions at one place stay in the order they came */
	struct Outcome *outcome; /* worked out on first use, and dropped by the next edit */
} FileChange;

/* Starts zeroed. */
typedef struct {
	VEC(FileChange *) files; /* by name */
	bool has_copies;
} Patch;

/* The same edit again is one edit, and deletions that overlap are joined. False, with nothing
 * added, if it overlaps another edit in any other way. */
bool patch_replace(Patch *patch, const Source *source, uint32_t start, uint32_t end, Snippet text);
void patch_create(Patch *patch, const Name *file, Snippet text);
void patch_delete(Patch *patch, const Source *source);

/* NULL if the patch does not touch the file. */
FileChange *patch_file(const Patch *patch, const Name *file);

/* Edits that put back the bytes that they replace change nothing. */
bool patch_changes_file(const FileChange *change);
bool patch_is_empty(const Patch *patch);

/* The file after the change, with the role and encoding that it had; NULL text if it is deleted. */
const Source *patch_result(const FileChange *change);

/* The bytes to be stored, which are none if the file is deleted. */
Text patch_bytes(const FileChange *change);

/* Where a byte of a changed file came from, by staying or by being copied; no file if it is new.
 * The first byte of a replacement without copies comes from the first byte that it replaces. */
Site patch_origin(const Patch *patch, Site after);

/* Where a byte stands afterwards; no file if it is gone. One that was replaced stands in a copy of
 * it, if there is any. Failing that, the first byte of a replaced stretch goes to the first byte of
 * a replacement without copies. */
Site patch_destination(const Patch *patch, Site before);

/* One patch that does `first` and then `second`, which was made on the results of `first`. */
Patch patch_compose(const Patch *first, const Patch *second);

/* A unified diff that `git apply` accepts in the root. */
Text patch_diff(const Patch *patch);

#endif

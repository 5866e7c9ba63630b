/* What the edits of one file come to. Private to src/patch. */
#ifndef PATCH_OUTCOME_H
#define PATCH_OUTCOME_H

#include "patch/patch.h"

/* A Copy by its place in the changed file. */
typedef struct {
	Span from;
	uint32_t to;
	uint32_t reach; /* the furthest `from.end` of this and the earlier copies from that file */
} PlacedCopy;

typedef struct Outcome {
	uint32_t *starts;       /* where each edit's replacement starts in the result */
	VEC(PlacedCopy) copies; /* by `from` */
	const Source *result;   /* NULL until it is asked for */
} Outcome;

Outcome *outcome_of(const FileChange *change);

/* The stretches of `after` that have an origin, in order; `at` counts from the span's start. */
CopyVec outcome_trace(const Patch *patch, Span after);

/* Whether the first byte of the replacement stands for the first byte that it replaces. */
static inline bool edit_keeps_place(const Edit *edit)
{
	return edit->start < edit->end && edit->replacement.text.length &&
	       !edit->replacement.copies.count;
}

/* The entry for this file, which is added if there is none. */
FileChange *patch_entry(Patch *patch, const Name *file, const Source *before);

#endif

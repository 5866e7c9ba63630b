/* Joins two patches. In the text between them, the first one's replacements and the stretches that
 * the second one replaces are swept in order; each run of them that overlap becomes one edit. */
#include "patch/outcome.h"

typedef struct {
	const Patch *patch; /* the first */
	const FileChange *first, *second;
	size_t next_first, next_second;
	uint32_t growth; /* of the text, by the edits of `first` so far; modulo 2^32 */
} Sweep;

/* The same text, its copies being from the files as they were before `patch`. */
static Snippet retraced(const Patch *patch, Snippet snippet)
{
	Snippet result = {.text = snippet.text};
	vec_each (copy, &snippet.copies) {
		CopyVec parts = outcome_trace(patch, copy->from);
		vec_each (part, &parts)
			vec_push(&result.copies, (Copy){copy->at + part->at, part->from});
	}
	return result;
}

/* The next stretch of either patch, in the text between them. False at the end. */
static bool peek(const Sweep *sweep, Span *span, bool *of_first)
{
	*of_first = sweep->next_first < sweep->first->edits.count;
	if (*of_first) {
		const Edit *edit = &sweep->first->edits.items[sweep->next_first];
		span->start = edit->start + sweep->growth;
		span->end = span->start + (uint32_t)edit->replacement.text.length;
	}
	if (sweep->next_second == sweep->second->edits.count)
		return *of_first;
	const Edit *edit = &sweep->second->edits.items[sweep->next_second];
	if (!*of_first || edit->start < span->start ||
	    (edit->start == span->start && edit->end < span->end)) {
		*span = (Span){span->file, edit->start, edit->end};
		*of_first = false;
	}
	return true;
}

/* Passes the stretches that overlap `run`, which starts as the next of them. */
static Span pass_run(Sweep *sweep, Span run)
{
	Span next = run;
	bool of_first = false;
	for (bool started = false; peek(sweep, &next, &of_first) && (!started || next.start < run.end);
	     started = true) {
		run.end = next.end > run.end ? next.end : run.end;
		if (of_first) {
			const Edit *edit = &sweep->first->edits.items[sweep->next_first++];
			sweep->growth += (next.end - next.start) - (edit->end - edit->start);
		} else {
			sweep->next_second++;
		}
	}
	return run;
}

/* The text of `run` after those edits of the second patch that were passed, from `from` on. */
static Snippet edited_run(const Sweep *sweep, Span run, size_t from)
{
	const Source *between = patch_result(sweep->first);
	Snippet text = {0};
	uint32_t at = run.start;
	for (size_t i = from; i < sweep->next_second; i++) {
		const Edit *edit = &sweep->second->edits.items[i];
		snippet_copy(&text, between, at, edit->start);
		if (edit_keeps_place(edit))
			vec_push(&text.copies,
			         (Copy){(uint32_t)text.text.length, {run.file, edit->start, edit->start + 1}});
		snippet_append(&text, &edit->replacement);
		at = edit->end;
	}
	snippet_copy(&text, between, at, run.end);
	return text;
}

static void merge_edits(FileChange *merged, Sweep sweep)
{
	Span next = {.file = merged->file};
	for (bool of_first = false; peek(&sweep, &next, &of_first);) {
		Sweep before = sweep;
		Span run = pass_run(&sweep, next);
		size_t firsts = sweep.next_first - before.next_first;
		size_t seconds = sweep.next_second - before.next_second;
		Edit edit = {.start = run.start - before.growth, .end = run.end - sweep.growth};
		if (!seconds)
			edit.replacement = sweep.first->edits.items[before.next_first].replacement;
		else if (!firsts)
			edit.replacement =
				retraced(sweep.patch, sweep.second->edits.items[before.next_second].replacement);
		else
			edit.replacement = retraced(sweep.patch, edited_run(&sweep, run, before.next_second));
		if (edit.start < edit.end || edit.replacement.text.length)
			vec_push(&merged->edits, edit);
	}
}

/* One of the two may be NULL. */
static void compose_file(Patch *both, const Patch *patch, const FileChange *first,
                         const FileChange *second)
{
	static const FileChange untouched = {0};
	const FileChange *earlier = first ? first : second;
	bool deleted = (second ? second : first)->deleted;
	if (deleted && !earlier->before)
		return;
	FileChange *merged = patch_entry(both, earlier->file, earlier->before);
	merged->generated = earlier->generated || (second && second->generated);
	if (deleted)
		patch_delete(both, earlier->before);
	else
		merge_edits(merged, (Sweep){.patch = patch,
		                            .first = first ? first : &untouched,
		                            .second = second ? second : &untouched});
	vec_each (edit, &merged->edits)
		both->has_copies |= edit->replacement.copies.count > 0;
}

Patch patch_compose(const Patch *first, const Patch *second)
{
	Patch both = {0};
	vec_each (change, &first->files)
		compose_file(&both, first, *change, patch_file(second, (*change)->file));
	vec_each (change, &second->files)
		if (!patch_file(first, (*change)->file))
			compose_file(&both, first, NULL, *change);
	return both;
}

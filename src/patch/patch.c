/* Collects edits. Those of a file are kept in order and never overlap. */
#include "patch/outcome.h"

#include "base/file.h"

#include <string.h>

Snippet snippet_of(const char *text)
{
	Snippet snippet = {0};
	snippet_add(&snippet, text);
	return snippet;
}

void snippet_add(Snippet *snippet, const char *text)
{
	text_add(&snippet->text, text);
}

void snippet_copy(Snippet *snippet, const Source *source, uint32_t start, uint32_t end)
{
	if (start >= end)
		return;
	vec_push(&snippet->copies, (Copy){(uint32_t)snippet->text.length, {source->file, start, end}});
	text_append(&snippet->text, source->text + start, end - start);
}

void snippet_append(Snippet *snippet, const Snippet *other)
{
	Snippet added = *other; /* it may be the same snippet */
	vec_each (copy, &added.copies)
		vec_push(&snippet->copies, (Copy){copy->at + (uint32_t)snippet->text.length, copy->from});
	text_append(&snippet->text, added.text.bytes, added.text.length);
}

static size_t file_position(const Patch *patch, const Name *file)
{
	size_t low = 0;
	for (size_t high = patch->files.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (name_compare(patch->files.items[middle]->file, file) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

FileChange *patch_file(const Patch *patch, const Name *file)
{
	size_t at = file_position(patch, file);
	bool found = at < patch->files.count && patch->files.items[at]->file == file;
	return found ? patch->files.items[at] : NULL;
}

FileChange *patch_entry(Patch *patch, const Name *file, const Source *before)
{
	FileChange *change = patch_file(patch, file);
	if (change)
		return change;
	change = NEW(FileChange);
	*change = (FileChange){.file = file, .before = before};
	size_t at = file_position(patch, file);
	vec_reserve(&patch->files, 1);
	FileChange **place = patch->files.items + at;
	memmove(place + 1, place, (patch->files.count++ - at) * sizeof *place);
	*place = change;
	return change;
}

/* Puts `edit` in place of the edits from `first` up to `past`. */
static void splice(Patch *patch, FileChange *change, size_t first, size_t past, Edit edit)
{
	Snippet own = {0}; /* the caller may go on using its snippet */
	snippet_append(&own, &edit.replacement);
	edit.replacement = own;

	vec_reserve(&change->edits, 1);
	Edit *edits = change->edits.items;
	memmove(edits + first + 1, edits + past, (change->edits.count - past) * sizeof *edits);
	edits[first] = edit;
	change->edits.count = change->edits.count + 1 - (past - first);
	change->outcome = NULL;
	patch->has_copies |= own.copies.count > 0;
}

static size_t first_ending_after(const FileChange *change, uint32_t offset)
{
	size_t low = 0;
	for (size_t high = change->edits.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (change->edits.items[middle].end <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool same_edit(const Edit *a, const Edit *b)
{
	return a->start == b->start && a->end == b->end &&
	       bytes_equal(&a->replacement.text, &b->replacement.text);
}

/* `at` is where the edit would go. Insertions at its start come just before that. */
static bool has_edit(const FileChange *change, size_t at, const Edit *edit)
{
	if (at < change->edits.count && same_edit(&change->edits.items[at], edit))
		return true;
	for (; at > 0 && change->edits.items[at - 1].start == edit->start; at--)
		if (same_edit(&change->edits.items[at - 1], edit))
			return true;
	return false;
}

bool patch_replace(Patch *patch, const Source *source, uint32_t start, uint32_t end, Snippet text)
{
	if (start > end || end > source->size)
		return false;
	if (start == end && !text.text.length)
		return true;
	FileChange *change = patch_entry(patch, source->file, source);
	if (change->deleted || !change->before)
		return change->deleted && !text.text.length;

	Edit edit = {start, end, text};
	size_t first = first_ending_after(change, start);
	if (has_edit(change, first, &edit))
		return true;
	size_t past = first;
	for (; past < change->edits.count && change->edits.items[past].start < end; past++) {
		const Edit *other = &change->edits.items[past];
		if (text.text.length || other->replacement.text.length)
			return false;
		edit.start = other->start < edit.start ? other->start : edit.start;
		edit.end = other->end > edit.end ? other->end : edit.end;
	}
	splice(patch, change, first, past, edit);
	return true;
}

void patch_create(Patch *patch, const Name *file, Snippet text)
{
	FileChange *change = patch_entry(patch, file, NULL);
	change->deleted = false;
	splice(patch, change, 0, change->edits.count,
	       (Edit){0, change->before ? change->before->size : 0, text});
}

void patch_delete(Patch *patch, const Source *source)
{
	FileChange *change = patch_entry(patch, source->file, source);
	change->deleted = true;
	splice(patch, change, 0, change->edits.count,
	       (Edit){.end = change->before ? change->before->size : 0});
}

bool patch_changes_file(const FileChange *change)
{
	if (change->deleted || !change->before)
		return change->deleted == (change->before != NULL);
	const Source *after = patch_result(change);
	return after->size != change->before->size ||
	       memcmp(after->text, change->before->text, after->size) != 0;
}

bool patch_is_empty(const Patch *patch)
{
	vec_each (change, &patch->files)
		if (patch_changes_file(*change))
			return false;
	return true;
}

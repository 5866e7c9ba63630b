/* The result of a file's edits, and the maps between places before and after them. Each question
 * is a binary search among the edits, or among the copies. */
#include "patch/outcome.h"

#include "base/hash.h"

static uint32_t length_of(const Edit *edit)
{
	return (uint32_t)edit->replacement.text.length;
}

static Site start_of(Span span)
{
	return (Site){span.file, span.start};
}

static int compare_copies(const void *left, const void *right)
{
	const PlacedCopy *a = left;
	const PlacedCopy *b = right;
	int order = site_compare(start_of(a->from), start_of(b->from));
	return order ? order : (a->to > b->to) - (a->to < b->to);
}

static void order_copies(Outcome *outcome)
{
	vec_sort(&outcome->copies, compare_copies);
	for (size_t i = 1; i < outcome->copies.count; i++) {
		PlacedCopy *copy = &outcome->copies.items[i];
		if (copy[-1].from.file == copy->from.file && copy[-1].reach > copy->reach)
			copy->reach = copy[-1].reach;
	}
}

Outcome *outcome_of(const FileChange *change)
{
	if (change->outcome)
		return change->outcome;
	Outcome *outcome = NEW(Outcome);
	outcome->starts = memory_alloc_plain((change->edits.count + 1) * sizeof *outcome->starts);
	uint32_t growth = 0; /* modulo 2^32 */
	for (size_t i = 0; i < change->edits.count; i++) {
		const Edit *edit = &change->edits.items[i];
		uint32_t start = outcome->starts[i] = edit->start + growth;
		vec_each (copy, &edit->replacement.copies)
			vec_push(&outcome->copies, (PlacedCopy){copy->from, start + copy->at, copy->from.end});
		growth += length_of(edit) - (edit->end - edit->start);
	}
	order_copies(outcome);
	((FileChange *)change)->outcome = outcome;
	return outcome;
}

static Text edited_text(const FileChange *change)
{
	const char *old = change->before ? change->before->text : "";
	Text text = {0};
	uint32_t at = 0;
	vec_each (edit, &change->edits) {
		text_append(&text, old + at, edit->start - at);
		text_append(&text, edit->replacement.text.bytes, length_of(edit));
		at = edit->end;
	}
	text_append(&text, old + at, change->before ? change->before->size - at : 0);
	return text;
}

const Source *patch_result(const FileChange *change)
{
	Outcome *outcome = outcome_of(change);
	if (outcome->result)
		return outcome->result;
	Source *result = NEW(Source);
	result->file = change->file;
	if (change->before) {
		result->encoding = change->before->encoding;
		result->role = change->before->role;
	}
	if (!change->deleted) {
		Text text = edited_text(change);
		Text bytes = result->encoding == ENCODING_BYTES
		                 ? text
		                 : source_encode(result->encoding, text.bytes, text.length);
		result->text = text_string(&text);
		result->size = (uint32_t)text.length;
		result->hash = hash_bytes(bytes.bytes, bytes.length);
	}
	outcome->result = result;
	return result;
}

Text patch_bytes(const FileChange *change)
{
	const Source *result = patch_result(change);
	return source_encode(result->encoding, result->text, result->size);
}

/* How many edits start at or before `offset`, which is in the result if `after` is set. */
static size_t edits_up_to(const FileChange *change, uint32_t offset, bool after)
{
	const uint32_t *starts = outcome_of(change)->starts;
	size_t low = 0;
	for (size_t high = change->edits.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if ((after ? starts[middle] : change->edits.items[middle].start) <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Adds the part of `from`, whose bytes now stand at `at`, that lies within `wanted`. */
static void add_overlap(CopyVec *found, Span wanted, uint32_t at, Span from)
{
	uint32_t past = at + (from.end - from.start);
	uint32_t start = at > wanted.start ? at : wanted.start;
	uint32_t end = past < wanted.end ? past : wanted.end;
	if (start < end)
		vec_push(found, (Copy){start - wanted.start,
		                       {from.file, from.start + (start - at), from.start + (end - at)}});
}

CopyVec outcome_trace(const Patch *patch, Span after)
{
	CopyVec found = {0};
	const FileChange *change = patch_file(patch, after.file);
	if (!change || !change->edits.count) {
		vec_push(&found, (Copy){0, after});
		return found;
	}
	const uint32_t *starts = outcome_of(change)->starts;
	const Edit *edits = change->edits.items;
	add_overlap(&found, after, 0, (Span){after.file, 0, edits[0].start});
	size_t passed = edits_up_to(change, after.start, true);
	for (size_t i = passed ? passed - 1 : 0; i < change->edits.count && starts[i] < after.end;
	     i++) {
		if (edit_keeps_place(&edits[i]))
			add_overlap(&found, after, starts[i],
			            (Span){after.file, edits[i].start, edits[i].start + 1});
		vec_each (copy, &edits[i].replacement.copies)
			add_overlap(&found, after, starts[i] + copy->at, copy->from);
		uint32_t size = change->before ? change->before->size : 0;
		uint32_t next = i + 1 < change->edits.count ? edits[i + 1].start : size;
		add_overlap(&found, after, starts[i] + length_of(&edits[i]),
		            (Span){after.file, edits[i].end, next});
	}
	return found;
}

Site patch_origin(const Patch *patch, Site after)
{
	const FileChange *change = patch_file(patch, after.file);
	if (change && change->deleted)
		return NO_SITE;
	size_t passed = change ? edits_up_to(change, after.offset, true) : 0;
	if (!passed)
		return after;
	const Edit *edit = &change->edits.items[passed - 1];
	uint32_t into = after.offset - outcome_of(change)->starts[passed - 1];
	if (into >= length_of(edit) && change->before)
		return (Site){after.file, edit->end + (into - length_of(edit))};
	CopyVec found = outcome_trace(patch, (Span){after.file, after.offset, after.offset + 1});
	return found.count ? start_of(found.items[0].from) : NO_SITE;
}

/* The first place in this file's result to which the byte was copied. */
static Site copy_in(const FileChange *change, Site before)
{
	const Outcome *outcome = outcome_of(change);
	size_t low = 0;
	for (size_t high = outcome->copies.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (site_compare(start_of(outcome->copies.items[middle].from), before) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	Site first = NO_SITE;
	for (; low > 0; low--) {
		const PlacedCopy *copy = &outcome->copies.items[low - 1];
		if (copy->from.file != before.file || copy->reach <= before.offset)
			break;
		uint32_t offset = copy->to + (before.offset - copy->from.start);
		if (span_contains(copy->from, before) && (!first.file || offset < first.offset))
			first = (Site){change->file, offset};
	}
	return first;
}

Site patch_destination(const Patch *patch, Site before)
{
	const FileChange *change = patch_file(patch, before.file);
	size_t passed = change ? edits_up_to(change, before.offset, false) : 0;
	if (!passed)
		return before;
	const Edit *edit = &change->edits.items[passed - 1];
	uint32_t start = outcome_of(change)->starts[passed - 1];
	if (before.offset >= edit->end && !change->deleted)
		return (Site){before.file, start + length_of(edit) + (before.offset - edit->end)};

	Site copied = copy_in(change, before);
	for (size_t i = 0; patch->has_copies && !copied.file && i < patch->files.count; i++)
		copied = copy_in(patch->files.items[i], before);
	if (!copied.file && before.offset == edit->start && edit_keeps_place(edit))
		return (Site){before.file, start};
	return copied;
}

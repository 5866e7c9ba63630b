#include "refactor/comparison.h"

enum {
	FEW_NAMES = 8, /* past this, one pass over a chunk is quicker than a search for each name */
	REPORT_LIMIT = 10,
};

NameSpace occurrence_space(const Occurrence *occurrence)
{
	switch (occurrence->kind) {
	case KIND_FIELD:
		return SPACE_FIELD;
	case KIND_TAG:
		return SPACE_TAG;
	case KIND_LABEL:
		return SPACE_LABEL;
	case KIND_MACRO:
	case KIND_OPTION:
		return SPACE_MACRO;
	case KIND_MACRO_PARAMETER:
		return SPACE_MACRO_PARAMETER;
	default:
		return SPACE_ORDINARY;
	}
}

bool occurrences_linked(const Occurrence *a, const Occurrence *b)
{
	if (a->name != b->name || occurrence_space(a) != occurrence_space(b))
		return false;
	uint16_t shared = a->flags & b->flags;
	if (shared & OCCURS_EXTERNAL || (a->kind == KIND_TAG && shared & OCCURS_FILE_SCOPE))
		return true;
	if (!a->declaration.file && !b->declaration.file)
		return true;
	return site_equals(a->declaration, b->declaration) ||
	       (a->link.file && site_equals(a->link, b->link));
}

OccurrenceVec unit_occurrences(const UnitResult *result, const Name *name)
{
	OccurrenceVec found = {0};
	vec_each (chunk, &result->chunks)
		if (chunk_may_mention(*chunk, name))
			chunk_occurrences(*chunk, name, &found);
	size_t kept = 0;
	vec_each (occurrence, &found)
		if (occurrence->name == name)
			found.items[kept++] = *occurrence;
	found.count = kept;
	return found;
}

static bool is_compared(const Comparison *c, const Name *name)
{
	return name && map_get(&c->name_set, map_key(name));
}

static void load_chunk(const Comparison *c, Chunk *chunk, OccurrenceVec *into)
{
	if (c->names && c->names->count <= FEW_NAMES) {
		vec_each (name, c->names)
			if (chunk_may_mention(chunk, *name))
				chunk_occurrences(chunk, *name, into);
		return;
	}
	size_t kept = into->count;
	chunk_occurrences(chunk, NULL, into);
	if (!c->names)
		return;
	for (size_t i = kept; i < into->count; i++)
		if (is_compared(c, into->items[i].name) || is_compared(c, into->items[i].piece))
			into->items[kept++] = into->items[i];
	into->count = kept;
}

/* A chunk that both sides have binds the same names at the same places in the same way. */
static void load_changed(const Comparison *c, const UnitResult *side, const UnitResult *other,
                         OccurrenceVec *into)
{
	Map shared = {0};
	vec_each (chunk, &other->chunks)
		map_add(&shared, chunk_id(*chunk));
	into->count = 0;
	vec_each (chunk, &side->chunks)
		if (!map_get(&shared, chunk_id(*chunk)))
			load_chunk(c, *chunk, into);
}

static int compare_sites(const void *a, const void *b)
{
	uint64_t left = site_key(((const Occurrence *)a)->site);
	uint64_t right = site_key(((const Occurrence *)b)->site);
	return (left > right) - (left < right);
}

OccurrenceVec comparison_at(const Comparison *c, Site site)
{
	uint64_t key = site_key(site);
	size_t low = 0;
	for (size_t high = c->old.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (site_key(c->old.items[middle].site) < key)
			low = middle + 1;
		else
			high = middle;
	}
	size_t end = low;
	while (end < c->old.count && site_key(c->old.items[end].site) == key)
		end++;
	return end == low ? (OccurrenceVec){0} : (OccurrenceVec){c->old.items + low, end - low, 0};
}

static const Name *spelling(const Occurrence *occurrence)
{
	return occurrence->piece ? occurrence->piece : occurrence->name;
}

bool comparison_same_token(const Comparison *c, const Occurrence *before, const Occurrence *after)
{
	return spelling(before) == spelling(after) ||
	       (is_compared(c, before->name) && is_compared(c, after->name));
}

static void learn_renamed_macros(Comparison *c)
{
	vec_each (after, &c->fresh) {
		if (occurrence_space(after) != SPACE_MACRO || map_get(&c->old_names, map_key(after->name)))
			continue;
		OccurrenceVec origins = comparison_at(c, patch_origin(&c->r->patch, after->site));
		vec_each (before, &origins) {
			if (occurrence_space(before) != SPACE_MACRO || spelling(before) == spelling(after) ||
			    !comparison_same_token(c, before, after))
				continue;
			map_put(&c->new_names, map_key(before->name), after->name);
			map_put(&c->old_names, map_key(after->name), before->name);
			c->translated = (Map){0};
		}
	}
}

void comparison_load(Comparison *c)
{
	load_changed(c, c->before, c->after, &c->old);
	load_changed(c, c->after, c->before, &c->fresh);
	vec_sort(&c->old, compare_sites);
	if (c->names)
		learn_renamed_macros(c);
}

const UnitResult *comparison_reader(const Comparison *c, const Name *file)
{
	vec_each (each, &c->before->dependencies)
		if (each->file == file)
			return c->before;
	UnitResultVec readers = repo_results_reading(c->r->repo, file);
	return readers.count ? readers.items[0] : c->before;
}

bool comparison_rebinds(const Comparison *c, Site before)
{
	vec_each (span, &c->r->rebinds)
		if (span_contains(*span, before))
			return true;
	return false;
}

bool comparison_stayed(const Comparison *c, Site after)
{
	Site origin = patch_origin(&c->r->patch, after);
	return origin.file && site_equals(patch_destination(&c->r->patch, origin), after);
}

/* The name of an atom is an option or the text of a test. `context` maps names to names. */
static Cond rename_atom(void *context, Atom atom)
{
	const LexedFile *words = lex_text(atom.name->text);
	Text text = {0};
	uint32_t at = 0;
	for (const Lexeme *word = words->lexemes; word->kind != T_END; word++) {
		const Name *other = map_get(context, map_key(word->text));
		if (!other)
			continue;
		text_append(&text, atom.name->text + at, word->offset - at);
		text_add(&text, other->text);
		at = word->offset + word->length;
	}
	text_add(&text, atom.name->text + at);
	atom.name = name_of(text_string(&text));
	return cond_atom(atom);
}

Cond comparison_cond(Comparison *c, Cond before)
{
	if (!c->new_names.count)
		return before;
	Cond *known = map_get(&c->translated, (uint64_t)before);
	if (!known) {
		known = NEW(Cond);
		*known = cond_substitute(before, rename_atom, &c->new_names);
		map_put(&c->translated, (uint64_t)before, known);
	}
	return *known;
}

static bool forces(Repo *repo, const UnitResult *result, Atom atom)
{
	vec_each (branch, &repo_details(repo, result)->branches) {
		AtomVec atoms = branch->forced ? cond_atoms(branch->taken) : (AtomVec){0};
		vec_each (each, &atoms)
			if (each->kind == ATOM_FORCED && each->name == atom.name)
				return true;
	}
	return false;
}

/* Where a test is forced on one side only, no configuration of the other side corresponds. */
static Cond shared_atom(void *context, Atom atom)
{
	const Comparison *c = context;
	bool shared = atom.kind != ATOM_FORCED ||
	              forces(c->r->repo, c->before, atom) == forces(c->repo_after, c->after, atom);
	return shared ? cond_atom(atom) : COND_FALSE;
}

/* A new test is not forced along with the tests that it repeats or sums up. */
static bool adds_test(const Comparison *c)
{
	vec_each (branch, &repo_details(c->repo_after, c->after)->branches)
		if (!patch_origin(&c->r->patch, branch->site).file)
			return true;
	return false;
}

Cond comparison_feasible(Comparison *c, Cond after)
{
	if (after == COND_FALSE)
		return after;
	if (c->old_names.count)
		after = cond_substitute(after, rename_atom, &c->old_names);
	else
		after = adds_test(c) ? cond_unforced(after) : cond_substitute(after, shared_atom, c);
	return repo_feasible(c->r->repo, c->before, after);
}

Site patch_place(const Patch *patch, Site after)
{
	Site origin = after.file ? patch_origin(patch, after) : NO_SITE;
	const FileChange *change = after.file ? patch_file(patch, after.file) : NULL;
	if (origin.file || !change || !change->before)
		return origin;
	int64_t growth = 0;
	vec_each (each, &change->edits) {
		growth += (int64_t)each->replacement.text.length - (each->end - each->start);
		if (after.offset < each->end + growth)
			return (Site){after.file, each->start};
	}
	return (Site){after.file, change->before->size};
}

bool comparison_may_report(Comparison *c, Site before)
{
	return c->reported.count < REPORT_LIMIT && map_add(&c->reported, site_key(before));
}

/* Most of what a unit finds is the business of system headers among themselves. Each chunk is
 * sifted once, and a side takes only what bears on the text of the project. */
#include "refactor/include_loss.h"

#include "refactor/target.h"

typedef struct {
	OccurrenceVec of_project; /* spelled, called or declared there */
	OccurrenceVec of_system;  /* declarations */
	Findings details;
	NameVec files;
	Map read;
} Digest;

const OccurrenceVec *side_lookup(const Map *map, uint64_t key)
{
	static const OccurrenceVec none;
	const OccurrenceVec *found = map_get(map, key);
	return found ? found : &none;
}

static void file_under(Map *map, uint64_t key, const Occurrence *o)
{
	OccurrenceVec *all = map_get(map, key);
	if (!all)
		map_put(map, key, all = NEW(OccurrenceVec));
	if (!all->capacity) /* most have one */
		*all = (OccurrenceVec){memory_copy(o, sizeof *o), 1, 1};
	else
		vec_push(all, *o);
}

void conds_widen(Map *conds, const Name *file, Cond cond)
{
	Cond *known = map_get(conds, map_key(file));
	if (!known)
		map_put(conds, map_key(file), known = NEW(Cond));
	*known = cond_or(*known, cond);
}

static bool declares_at_file_scope(const Occurrence *o)
{
	return occurrence_declares(o) && o->flags & OCCURS_FILE_SCOPE && o->kind != KIND_FIELD;
}

static const Digest *digest_of(Map *digests, Chunk *chunk)
{
	Digest *digest = map_get(digests, chunk_id(chunk));
	if (digest)
		return digest;
	map_put(digests, chunk_id(chunk), digest = NEW(Digest));
	chunk_details(chunk, &digest->details);
	OccurrenceVec all = {0};
	chunk_occurrences(chunk, NULL, &all);
	vec_each (o, &all) {
		if (site_in_project(o->site) || site_in_project(o->call) || site_in_project(o->declaration))
			vec_push(&digest->of_project, *o);
		else if (declares_at_file_scope(o))
			vec_push(&digest->of_system, *o);
		const Name *file = o->call.file ? o->call.file : o->site.file;
		names_add(&digest->files, file);
		conds_widen(&digest->read, file, o->cond);
	}
	return digest;
}

static void find_spelled_names(Includes *unit)
{
	vec_each (dependency, &unit->result->dependencies) {
		const LexedFile *file = site_in_project((Site){dependency->file, 0})
		                            ? project_lexed(unit->r->project, dependency->file)
		                            : NULL;
		for (uint32_t i = 0; file && i < file->lexeme_count; i++)
			map_add(&unit->spelled, map_key(file->lexemes[i].text));
	}
	vec_each (chunk, &unit->result->chunks)
		vec_each (o, &digest_of(unit->digests, *chunk)->of_project)
			map_add(&unit->spelled, map_key(o->name));
}

static void add_digest(Side *side, const Digest *digest, const Map *spelled)
{
	vec_append(&side->occurrences, &digest->of_project);
	vec_append(&side->problems, &digest->details.problems);
	vec_append(&side->ruled_out, &digest->details.ruled_out);
	vec_each (o, &digest->of_project) {
		file_under(&side->at_site, site_key(o->site), o);
		if (declares_at_file_scope(o))
			file_under(&side->declared, map_key(o->name), o);
	}
	vec_each (o, &digest->of_system)
		if (map_get(spelled, map_key(o->name)))
			file_under(&side->declared, map_key(o->name), o);
	vec_each (file, &digest->files)
		conds_widen(&side->read, *file, *(const Cond *)map_get(&digest->read, map_key(*file)));
}

Side side_of(Includes *unit, const UnitResult *result)
{
	if (!unit->spelled.count)
		find_spelled_names(unit);
	Side side = {0};
	size_t count = 0;
	vec_each (chunk, &result->chunks)
		count += digest_of(unit->digests, *chunk)->of_project.count;
	vec_reserve(&side.occurrences, count);
	vec_each (chunk, &result->chunks)
		add_digest(&side, digest_of(unit->digests, *chunk), &unit->spelled);
	return side;
}

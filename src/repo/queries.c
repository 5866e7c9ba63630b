/* Entities by name and by place. */
#include "repo/resolution.h"

#include "base/hash.h"

/* Past this many occurrences, the index is asked for each name rather than all being kept. */
enum { KEPT_OCCURRENCE_LIMIT = 8 << 20 };

/* Within the units of `file` alone, unless the coverage is the whole program. */
static const Resolution *resolution_of(Repo *repo, Coverage *coverage, const Name *name,
                                       const Name *file)
{
	file = coverage->is_whole ? NULL : file;
	uint64_t key = hash_mix(map_key(name), map_key(file));
	Resolution *resolution = map_get(&repo->resolutions, key);
	if (!resolution) {
		resolution = resolve_name(repo, coverage, name, file);
		map_put(&repo->resolutions, key, resolution);
	}
	return resolution;
}

EntityVec repo_entities(Repo *repo, const Name *name)
{
	EntityVec entities = resolution_of(repo, coverage_whole(repo), name, NULL)->entities;
	entities.capacity = entities.count; /* so that a caller who adds to it gets a copy */
	return entities;
}

OccurrenceVec repo_unexpanded_uses(Repo *repo, const Name *name, const Entity *in_view)
{
	OccurrenceVec uses = {0};
	const Resolution *resolution = resolution_of(repo, coverage_whole(repo), name, NULL);
	vec_each (use, &resolution->unexpanded)
		if (entity_reaches(in_view, use->site))
			vec_push(&uses, *use);
	return uses;
}

bool repo_knows_name(Repo *repo, const Name *file, const Name *name)
{
	ChunkVec chunks = coverage_chunks(coverage_of_file(repo, file), name);
	OccurrenceVec found = {0};
	for (size_t i = 0; i < chunks.count && !found.count; i++)
		chunk_occurrences(chunks.items[i], name, &found);
	return found.count > 0;
}

Site repo_option_test(Repo *repo, const Name *file, const Name *name)
{
	Coverage *coverage = coverage_of_file(repo, file);
	OccurrenceVec all = occurrences_named(repo, coverage, name);
	Site first = NO_SITE;
	vec_each (o, &all) {
		if (o->kind == KIND_MACRO && o->role == ROLE_DEFINITION &&
		    coverage_meets(coverage, o->site.file, file))
			return NO_SITE; /* a macro with a default, or a guard */
		if (o->kind == KIND_OPTION && o->name == name && site_in_project(o->site) &&
		    (!first.file || site_compare(o->site, first) < 0) &&
		    coverage_meets(coverage, o->site.file, file))
			first = o->site;
	}
	return first;
}

const Occurrence *entity_first_at(const Entity *entity, Site site)
{
	const OccurrenceVec *all = &entity->occurrences;
	size_t low = 0;
	for (size_t high = all->count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (site_compare(all->items[middle].site, site) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low < all->count && site_equals(all->items[low].site, site) ? &all->items[low] : NULL;
}

/* Whether nothing outside the units of this .c file can name the entity. */
static bool is_confined(const Entity *entity, const Name *file)
{
	if (entity->external || entity->kind == KIND_UNKNOWN ||
	    resolved_of(entity)->spaces & (1U << SPACE_MACRO | 1U << SPACE_TAG))
		return false;
	vec_each (occurrence, &entity->occurrences)
		if (occurrence->site.file != file && !(occurrence->flags & OCCURS_FIXED_PIECE))
			return false;
	return true;
}

static bool add_confined(Repo *repo, Coverage *coverage, const Name *name, Site site,
                         EntityVec *found)
{
	const Resolution *resolution = resolution_of(repo, coverage, name, site.file);
	size_t before = found->count;
	vec_each (entity, &resolution->entities) {
		if (!entity_first_at(*entity, site))
			continue;
		if (!is_confined(*entity, site.file)) {
			found->count = before;
			return false;
		}
		vec_push(found, *entity);
	}
	return true;
}

static const Name *word_at(Repo *repo, Site site)
{
	const LexedFile *file = project_lexed(repo->project, site.file);
	const Lexeme *lexeme = file ? &file->lexemes[lexed_index_at(file, site.offset)] : NULL;
	if (!lexeme || lexeme->kind == T_END || lexeme->offset > site.offset)
		return NULL;
	if (lexeme->kind == T_STRING && lexeme->offset + 1 == site.offset)
		return name_intern(lexeme->text->text + 1, lexeme->text->length - 2);
	return lexeme->offset == site.offset ? lexeme->text : NULL;
}

/* The word itself, and the names that it is pasted into at this site. */
static NameVec names_at(Repo *repo, Coverage *coverage, const Name *word, Site site)
{
	const OccurrenceVec *pieces = &resolution_of(repo, coverage, word, site.file)->pieces;
	NameVec names = {0};
	vec_each (piece, pieces)
		if (site_equals(piece->site, site))
			names_add(&names, piece->name);
	names_sort(&names);
	return names;
}

EntityVec repo_entities_at(Repo *repo, Site site)
{
	EntityVec found = {0};
	const Name *word = word_at(repo, site);
	if (!word)
		return found;
	Coverage *coverage = coverage_of_file(repo, site.file);
	if (coverage_add(repo, site.file)) { /* what was known lacks this file */
		repo->resolutions = (Map){0};
		repo->by_name = NULL;
	}
	NameVec pasted = names_at(repo, coverage, word, site);
	for (size_t i = 0; i <= pasted.count; i++) {
		const Name *name = i ? pasted.items[i - 1] : word;
		if (coverage != repo->whole && add_confined(repo, coverage, name, site, &found))
			continue;
		EntityVec entities = repo_entities(repo, name);
		vec_each (entity, &entities)
			if (entity_first_at(*entity, site))
				vec_push(&found, *entity);
	}
	return found;
}

static void keep_under(Map *by_name, const Name *name, const Occurrence *occurrence)
{
	OccurrenceVec *all = map_get(by_name, map_key(name));
	if (!all)
		map_put(by_name, map_key(name), all = NEW(OccurrenceVec));
	vec_push(all, *occurrence);
}

/* What a name is declared as: 1 << EntityKind for each kind. */
typedef struct {
	uint32_t all, internal;
} Kinds;

static void note_name(Repo *repo, const Occurrence *o)
{
	Kinds *kinds = map_get(&repo->kinds, map_key(o->name));
	if (!kinds) {
		map_put(&repo->kinds, map_key(o->name), kinds = NEW(Kinds));
		vec_push(&repo->names, o->name);
	}
	uint32_t kind = occurrence_declares(o) ? 1U << o->kind : 0;
	kinds->all |= kind;
	kinds->internal |= o->flags & OCCURS_EXTERNAL ? 0 : kind;
}

NameVec repo_names(Repo *repo)
{
	if (repo->names.count)
		return repo->names;
	Map *by_name = NEW(Map);
	OccurrenceVec found = {0};
	ChunkVec chunks = index_chunks_with(repo->index, repo_results(repo), NULL);
	size_t total = 0;
	vec_each (chunk, &chunks) {
		found.count = 0;
		chunk_occurrences(*chunk, NULL, &found);
		by_name = (total += found.count) > KEPT_OCCURRENCE_LIMIT ? NULL : by_name;
		vec_each (o, &found) {
			if ((occurrence_declares(o) || o->role == ROLE_TEST) && site_in_project(o->site))
				note_name(repo, o);
			if (by_name)
				keep_under(by_name, o->name, o);
			if (by_name && o->piece && o->piece != o->name)
				keep_under(by_name, o->piece, o);
		}
	}
	names_sort(&repo->names);
	repo->names.capacity = repo->names.count;
	repo->by_name = by_name;
	return repo->names;
}

NameVec repo_names_of_kinds(Repo *repo, uint32_t kinds, bool external_too)
{
	NameVec all = repo_names(repo);
	NameVec found = {0};
	vec_each (name, &all) {
		const Kinds *own = map_get(&repo->kinds, map_key(*name));
		if (kinds & (external_too ? own->all : own->internal))
			vec_push(&found, *name);
	}
	return found;
}

/* A result is looked for in this index, then in the one it was made from, then in the cache, and
 * is otherwise made by index_work.c. */
#include "base/file.h"
#include "base/state.h"
#include "repo/index_private.h"
#include "repo/stamp.h"

enum {
	ENTRIES_FOR_A_UNIT = 150000, /* listing more of the tree takes longer than analysing one */
	MANY_UNITS = 32,             /* from here on, reading all summaries beats looking them up */
	CHURN_KEY = 1,               /* in CACHE_COUNTERS: units saved since the cache was pruned */
};

static const char cache_file[] = "index.db";

Index *index_open(Project *project, Analyser *analyser, const Progress *progress,
                  Diagnostics *diagnostics)
{
	Index *index = NEW(Index);
	index->project = project;
	index->shelf = shelf_new(project, analyser, diagnostics);
	index->words = word_files_new(project);
	if (progress)
		index->progress = *progress;
	const char *path = path_join(path_join(project_root(project), STATE_FOLDER), cache_file);
	const char *unusable;
	if (!project_settings(project)->no_cache)
		index->shelf->cache = cache_open(path, CACHE_USE, &unusable);
	return index;
}

void index_close(Index *index)
{
	while (index->parent)
		index = index->parent;
	shelf_flush(index->shelf);
	cache_close(index->shelf->cache);
	index->shelf->cache = NULL;
	index->cache_error = "it was closed";
}

void index_make_cache(Index *index)
{
	if (index->shelf->cache || index->cache_error || project_settings(index->project)->no_cache)
		return;
	const char *folder = state_folder(project_root(index->project), &index->cache_error);
	if (folder)
		index->shelf->cache =
			cache_open(path_join(folder, cache_file), CACHE_CREATE, &index->cache_error);
	index->cache_made = index->shelf->cache;
}

void index_survey(Index *index, size_t limit)
{
	if (!index->shelf->namesakes)
		index->shelf->namesakes = namesakes_survey(project_root(index->project), limit);
}

static void note_changes(Index *index, const SourceVec *changes)
{
	vec_each (change, changes) {
		const Name *file = (*change)->file;
		map_add(&index->touched, map_key(file));
		if (!project_source(index->project, file) != !project_source(index->parent->project, file))
			map_add(&index->appeared, namesakes_key(file->text));
	}
}

Index *index_with(Index *index, Project *changed)
{
	Index *derived = NEW(Index);
	*derived = (Index){.project = changed,
	                   .shelf = index->shelf,
	                   .words = index->words,
	                   .progress = index->progress,
	                   .parent = index};
	note_changes(derived, project_changes(changed));
	note_changes(derived, project_changes(index->project));
	return derived;
}

bool index_has_appeared(const Index *index, const Name *file)
{
	return index->appeared.count && map_get(&index->appeared, namesakes_key(file->text));
}

static bool has_changed(const Index *index, const Version *version)
{
	const Name *file = version->dependency.file;
	if (!map_get(&index->touched, map_key(file)))
		return false;
	const Source *source = project_source(index->project, file);
	return !source || source->hash != version->dependency.hash || source->role != version->role;
}

/* Whether a result of the parent holds here too. Of one that failed, the files are not known. */
static bool survives(const Index *index, const Shelved *shelved)
{
	const UnitResult *result = &shelved->result;
	if (result->failure)
		return !map_get(&index->touched, map_key(result->unit->file));
	for (size_t i = 0; i < result->dependencies.count; i++)
		if (has_changed(index, shelved->versions[i]) ||
		    index_has_appeared(index, result->dependencies.items[i].file))
			return false;
	vec_each (name, &result->missing)
		if (index_has_appeared(index, *name))
			return false;
	return true;
}

static const Shelved *look_up(Index *index, const Unit *unit, uint64_t key)
{
	const Shelved *found = map_get(&index->results, key);
	if (found)
		return found;
	found = index->parent ? look_up(index->parent, unit, key) : shelf_load(index->shelf, unit);
	if (!found || (index->parent && !survives(index, found)))
		return NULL;
	map_put(&index->results, key, found);
	index->counts.units++;
	return found;
}

/* NULL if it has to be analysed. */
static const UnitResult *known_result(Index *index, const Unit *unit)
{
	const Shelved *found = look_up(index, unit, shelf_key(index->project, unit));
	if (!found || found->result.unit == unit)
		return found ? &found->result : NULL;
	Shelved *copy = memory_copy(found, sizeof *found);
	copy->result.unit = unit;
	return &copy->result;
}

/* The tree is surveyed before any analysis, so that a file made meanwhile counts as new. */
static void prepare_cache(Index *index, size_t units)
{
	if (units > FEW_UNITS && !index->parent)
		index_make_cache(index);
	if (!index->shelf->cache || !units)
		return;
	index_survey(index, units * ENTRIES_FOR_A_UNIT);
	cache_hold(index->shelf->cache);
	if (units >= MANY_UNITS)
		shelf_preload(index->shelf);
}

bool index_results(Index *index, const UnitVec *units, UnitResultVec *results)
{
	prepare_cache(index, units->count);
	const UnitResult **found = NEW_ARRAY(const UnitResult *, units->count);
	TaskVec tasks = {0};
	for (size_t i = 0; i < units->count; i++)
		if (!(found[i] = known_result(index, units->items[i])))
			vec_push(&tasks, (Task){units->items[i], &found[i]});
	shelf_flush(index->shelf);

	bool finished = index_analyse(index, &tasks);
	for (Index *each = index; each && !finished; each = each->parent)
		each->interrupted = true;
	for (size_t i = 0; i < units->count; i++)
		if (found[i])
			vec_push(results, found[i]);
	return finished;
}

UnitVec index_unincluded_headers(Index *index, const Map *included)
{
	UnitVec headers = {0};
	if (project_settings(index->project)->only_listed)
		return headers;
	const NameVec *files = project_files(index->project);
	vec_each (file, files)
		if (project_class(*file) == FILE_HEADER && !map_get(included, map_key(*file)) &&
		    !project_is_ignored(index->project, *file))
			vec_push(&headers, project_unit(index->project, *file));
	return headers;
}

static void set_churn(Shelf *shelf, uint64_t churn)
{
	WireOut out = {0};
	wire_put(&out, churn);
	cache_put(shelf->cache, CACHE_COUNTERS, CHURN_KEY, wire_bytes(&out));
	wire_free(&out);
	shelf->units_saved = 0;
	shelf_flush(shelf);
}

/* Prunes the cache once it has had results for twice as many units as there are. Until then, going
 * back and forth between two branches or two sets of flags finds both. */
static void tidy_cache(Index *index)
{
	Shelf *shelf = index->shelf;
	if (index->parent || index->cache_made || !shelf->units_saved)
		return;
	WireIn in;
	uint64_t churn = cache_get(shelf->cache, CACHE_COUNTERS, CHURN_KEY, &in) ? wire_get(&in) : 0;
	churn += shelf->units_saved;
	if (churn > 2 * index->all.count) {
		shelf_prune(shelf, &index->all);
		churn = 0;
	}
	set_churn(shelf, churn);
}

bool index_all(Index *index, UnitResultVec *results)
{
	if (!index->has_all) {
		index->all = (UnitResultVec){0};
		if (index_results(index, project_units(index->project), &index->all)) {
			Map included = {0};
			vec_each (result, &index->all)
				vec_each (dependency, &(*result)->dependencies)
					map_add(&included, map_key(dependency->file));
			UnitVec headers = index_unincluded_headers(index, &included);
			index->has_all = index_results(index, &headers, &index->all);
		}
		if (index->has_all)
			tidy_cache(index);
	}
	vec_each (result, &index->all)
		vec_push(results, *result);
	return index->has_all;
}

static bool same_results(const UnitResultVec *a, const UnitResultVec *b)
{
	return a->count == b->count &&
	       (!a->count || memcmp((const void *)a->items, (const void *)b->items,
	                            a->count * sizeof(const UnitResult *)) == 0);
}

static ChunkVec distinct_chunks(Index *index, const UnitResultVec *results)
{
	if (results->count == 1)
		return results->items[0]->chunks;
	if (!same_results(results, &index->last_results)) {
		index->last_results.count = 0;
		vec_each (result, results)
			vec_push(&index->last_results, *result);
		index->last_chunks = shelf_distinct_chunks(index->shelf, results);
	}
	return index->last_chunks;
}

ChunkVec index_chunks_with(Index *index, const UnitResultVec *results, const Name *name)
{
	ChunkVec all = distinct_chunks(index, results);
	ChunkVec found = {0};
	vec_each (chunk, &all)
		if (!name || filter_may_have((*chunk)->filter, name->hash))
			vec_push(&found, *chunk);
	return found;
}

NameVec index_files_with_word(Index *index, const Name *word)
{
	return word_files_find(index->words, index->project, index->shelf->cache, word);
}

bool index_interrupted(const Index *index)
{
	return index->interrupted;
}

IndexCounts index_counts(const Index *index)
{
	return index->counts;
}

/* Once the cache is pruned, a saved version that was never checked comes from this run's analysis.
 */
static void stamp_files(Shelf *shelf)
{
	for (size_t i = 0; i < shelf->versions.capacity; i++) {
		Version *version = shelf->versions.entries[i].value;
		if (version && version->saved && version->state == VERSION_UNCHECKED)
			stamp_save(shelf->project, shelf->cache, version->dependency.file,
			           (FileState){version->dependency.hash, version->role, true});
	}
	shelf_flush(shelf);
}

bool index_build(Index *index)
{
	Shelf *shelf = index->shelf;
	index_make_cache(index);
	if (shelf->cache)
		index_survey(index, SIZE_MAX);
	UnitResultVec results = {0};
	if (!index_all(index, &results))
		return false;
	if (shelf->cache) {
		if (!index->cache_made)
			shelf_prune(shelf, &results);
		set_churn(shelf, 0);
		digest_write(shelf, &results);
		stamp_files(shelf);
		word_files_save(index->words, shelf->cache);
	}
	const char *error = shelf->cache ? cache_error(shelf->cache) : index->cache_error;
	if (error)
		diagnose(shelf->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "cannot keep the index in " STATE_FOLDER "/: %s", error);
	return true;
}

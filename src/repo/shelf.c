/* A record is the ids of a unit's chunks, the ids of its versions, and its missing headers. In the
 * cache, a hash of its headers' namesakes follows. */
#include "repo/shelf.h"

#include "base/hash.h"
#include "repo/stamp.h"

enum { BODY_BYTES_KEPT = 128 << 20 };

typedef enum { PART_END, PART_CHUNK, PART_VERSION } Part;

static void load_body(ChunkLoader *loader, Chunk *chunk);

Shelf *shelf_new(Project *project, Analyser *analyser, Diagnostics *diagnostics)
{
	Shelf *shelf = NEW(Shelf);
	*shelf = (Shelf){.loader = {load_body},
	                 .project = project,
	                 .analyser = analyser,
	                 .diagnostics = diagnostics};
	return shelf;
}

uint64_t shelf_key(Project *project, const Unit *unit)
{
	uint64_t key = hash_mix(unit->file->hash, project_unit_key(project, unit));
	return hash_mix(key, project_settings(project)->no_reuse);
}

/* Chunks and versions */

static Chunk *keep_chunk(Shelf *shelf, Chunk *chunk)
{
	if (!chunk)
		return NULL;
	Chunk *known = map_get(&shelf->chunks, chunk->id);
	if (known)
		return known;
	chunk->loader = &shelf->loader;
	map_put(&shelf->chunks, chunk->id, chunk);
	return chunk;
}

static Version version_of(Dependency dependency, SourceRole role)
{
	uint64_t id = hash_mix(hash_mix(dependency.file->hash, dependency.hash), role);
	return (Version){.dependency = dependency, .id = id, .role = (uint8_t)role};
}

static Version version_read_by(Project *project, Dependency dependency)
{
	const Source *source = project_source(project, dependency.file);
	return version_of(dependency, source ? source->role : SOURCE_PROJECT);
}

static Version *keep_version(Shelf *shelf, Version version)
{
	Version *known = map_get(&shelf->versions, version.id);
	if (!known) {
		known = memory_alloc_plain(sizeof *known);
		*known = version;
		map_put(&shelf->versions, version.id, known);
	}
	return known;
}

void shelf_put_version(WireOut *out, const Version *version)
{
	wire_put_name(out, version->dependency.file);
	wire_put_hash(out, version->dependency.hash);
	wire_put(out, version->role);
}

Version *shelf_get_version(Shelf *shelf, WireIn *in)
{
	Dependency dependency = {.file = wire_get_name(in)};
	dependency.hash = wire_get_hash(in);
	SourceRole role = (SourceRole)wire_get_below(in, SOURCE_SYSTEM + 1);
	return in->bad ? NULL : keep_version(shelf, version_of(dependency, role));
}

Chunk *shelf_get_chunk(Shelf *shelf, uint64_t id, WireIn *summary)
{
	return keep_chunk(shelf, chunk_get_summary(summary, id));
}

static void take_saved_summary(void *shelf, uint64_t id, WireIn *in)
{
	Chunk *chunk = shelf_get_chunk(shelf, id, in);
	if (chunk)
		chunk->saved = true;
}

static void take_saved_version(void *shelf, uint64_t id, WireIn *in)
{
	Version *version = shelf_get_version(shelf, in);
	if (version)
		version->saved = version->id == id;
}

static void *find(Shelf *shelf, const Map *kept, CacheTable table, CacheVisit take, uint64_t id)
{
	void *found = map_get(kept, id);
	WireIn in;
	if (found || !cache_get(shelf->cache, table, id, &in))
		return found;
	take(shelf, id, &in);
	return map_get(kept, id);
}

void shelf_preload(Shelf *shelf)
{
	if (shelf->preloaded)
		return;
	shelf->preloaded = true;
	cache_scan(shelf->cache, CACHE_SUMMARIES, take_saved_summary, shelf);
	cache_scan(shelf->cache, CACHE_VERSIONS, take_saved_version, shelf);
}

bool shelf_is_current(Shelf *shelf, Version *version)
{
	if (version->state == VERSION_UNCHECKED) {
		FileState state = stamp_state(shelf->project, shelf->cache, version->dependency.file);
		bool same =
			state.readable && state.hash == version->dependency.hash && state.role == version->role;
		version->state = same ? VERSION_CURRENT : VERSION_STALE;
	}
	return version->state == VERSION_CURRENT;
}

/* Results */

static Shelved *shelved_new(Shelf *shelf, Project *project, const Unit *unit)
{
	Shelved *shelved = NEW(Shelved);
	*shelved = (Shelved){
		.result.unit = unit, .shelf = shelf, .project = project, .key = shelf_key(project, unit)};
	shelf->mark++;
	return shelved;
}

static void reserve_chunks(Shelved *shelved, size_t count)
{
	shelved->result.chunks.items = memory_alloc_plain(count * sizeof(Chunk *));
}

static void reserve_versions(Shelved *shelved, size_t count)
{
	shelved->result.dependencies.items = memory_alloc_plain(count * sizeof(Dependency));
	shelved->versions = memory_alloc_plain(count * sizeof(Version *));
}

/* Two segments may have equal findings. */
static void list_chunk(Shelved *shelved, Chunk *chunk)
{
	ChunkVec *chunks = &shelved->result.chunks;
	if (chunk->mark != shelved->shelf->mark)
		chunks->items[chunks->count++] = chunk;
	chunk->mark = shelved->shelf->mark;
}

static void list_version(Shelved *shelved, Version *version)
{
	size_t at = shelved->result.dependencies.count++;
	shelved->result.dependencies.items[at] = version->dependency;
	shelved->versions[at] = version;
}

static Shelved *keep_result(Shelf *shelf, Shelved *shelved)
{
	if (shelved)
		vec_push(&shelf->results, shelved);
	return shelved;
}

/* The analyser's own object may be on other shelves too. */
static Chunk *keep_analysed_chunk(Shelf *shelf, const Chunk *chunk)
{
	Chunk *known = map_get(&shelf->chunks, chunk->id);
	if (!known)
		return keep_chunk(shelf, memory_copy(chunk, sizeof *chunk));
	if (!known->body.data)
		known->body = chunk->body;
	return known;
}

Shelved *shelf_add(Shelf *shelf, Project *project, const Unit *unit, const UnitResult *result)
{
	Shelved *shelved = shelved_new(shelf, project, unit);
	reserve_chunks(shelved, result->chunks.count);
	vec_each (chunk, &result->chunks)
		list_chunk(shelved, keep_analysed_chunk(shelf, *chunk));
	reserve_versions(shelved, result->dependencies.count);
	vec_each (dependency, &result->dependencies)
		list_version(shelved, keep_version(shelf, version_read_by(project, *dependency)));
	shelved->result.missing = result->missing;
	shelved->result.failure = result->failure;
	/* An editor makes a changed project for every keystroke. Such a result has all its bodies, so
	 * the shelf need not hold on to it. */
	return project == shelf->project ? keep_result(shelf, shelved) : shelved;
}

static void put_record(WireOut *out, const UnitResult *result, Bytes version_ids)
{
	wire_put(out, result->chunks.count);
	vec_each (chunk, &result->chunks)
		wire_put_hash(out, (*chunk)->id);
	wire_put(out, result->dependencies.count);
	wire_put_raw(out, version_ids.data, version_ids.size);
	wire_put(out, result->missing.count);
	vec_each (name, &result->missing)
		wire_put_name(out, *name);
	wire_put_string(out, result->failure);
}

/* NULL if it names a part that is neither in memory nor in the cache. */
static Shelved *get_record(Shelf *shelf, Project *project, const Unit *unit, WireIn *in)
{
	Shelved *shelved = shelved_new(shelf, project, unit);
	size_t count = wire_get_count(in);
	for (reserve_chunks(shelved, count); count; count--) {
		Chunk *chunk =
			find(shelf, &shelf->chunks, CACHE_SUMMARIES, take_saved_summary, wire_get_hash(in));
		if (!chunk)
			return NULL;
		list_chunk(shelved, chunk);
	}
	count = wire_get_count(in);
	for (reserve_versions(shelved, count); count; count--) {
		Version *version =
			find(shelf, &shelf->versions, CACHE_VERSIONS, take_saved_version, wire_get_hash(in));
		if (!version)
			return NULL;
		list_version(shelved, version);
	}
	for (count = wire_get_count(in); count; count--)
		vec_push(&shelved->result.missing, wire_get_name(in));
	shelved->result.failure = wire_get_string(in);
	return in->bad ? NULL : shelved;
}

/* Between a worker and its parent. What was on the shelf at the fork, the parent has. */

static bool is_news(Shelf *shelf, const Map *kept, uint64_t id)
{
	return map_add(&shelf->sent, id) && !map_get(kept, id);
}

void shelf_send(Shelf *shelf, Project *project, const UnitResult *result, WireOut *out)
{
	vec_each (chunk, &result->chunks) {
		if (!is_news(shelf, &shelf->chunks, (*chunk)->id))
			continue;
		wire_put(out, PART_CHUNK);
		wire_put_hash(out, (*chunk)->id);
		chunk_put_summary(out, *chunk);
		wire_put_bytes(out, (*chunk)->body);
	}
	WireOut version_ids = {0};
	vec_each (dependency, &result->dependencies) {
		Version version = version_read_by(project, *dependency);
		wire_put_hash(&version_ids, version.id);
		if (is_news(shelf, &shelf->versions, version.id)) {
			wire_put(out, PART_VERSION);
			shelf_put_version(out, &version);
		}
	}
	wire_put(out, PART_END);
	put_record(out, result, wire_bytes(&version_ids));
	wire_free(&version_ids);
}

static void receive_chunk(Shelf *shelf, WireIn *in)
{
	uint64_t id = wire_get_hash(in);
	Chunk *chunk = chunk_get_summary(in, id);
	Bytes body = wire_get_bytes(in);
	if (!in->bad && keep_chunk(shelf, chunk) == chunk)
		chunk->body = bytes_keep(body);
}

Shelved *shelf_receive(Shelf *shelf, Project *project, const Unit *unit, WireIn *in)
{
	for (uint64_t part; (part = wire_get(in)) != PART_END;)
		if (part == PART_CHUNK)
			receive_chunk(shelf, in);
		else
			shelf_get_version(shelf, in);
	return keep_result(shelf, get_record(shelf, project, unit, in));
}

/* The cache */

/* Changes when an #include of the unit might find another file. */
static uint64_t surroundings_of(const Shelf *shelf, const Shelved *shelved)
{
	const UnitResult *result = &shelved->result;
	uint64_t sum = namesakes_of_folders(shelf->namesakes);
	for (size_t i = 0; i < result->dependencies.count; i++) {
		Version *version = shelved->versions[i];
		const Name *file = version->dependency.file;
		if (!version->namesakes)
			version->namesakes = namesakes_of(shelf->namesakes, namesakes_key(file->text)) + 1;
		sum += file == result->unit->file ? 0 : version->namesakes;
	}
	vec_each (name, &result->missing)
		sum += namesakes_of(shelf->namesakes, namesakes_key((*name)->text));
	return sum;
}

Shelved *shelf_load(Shelf *shelf, const Unit *unit)
{
	WireIn stored;
	if (!shelf->namesakes ||
	    !cache_get(shelf->cache, CACHE_UNITS, shelf_key(shelf->project, unit), &stored))
		return NULL;
	WireOut record = {0}; /* reading its parts ends the life of `stored` */
	wire_put_raw(&record, stored.at, (size_t)(stored.end - stored.at));
	WireIn in = wire_open(wire_bytes(&record));
	Shelved *shelved = get_record(shelf, shelf->project, unit, &in);
	bool current = shelved && wire_get_hash(&in) == surroundings_of(shelf, shelved);
	wire_free(&record);
	for (size_t i = 0; current && i < shelved->result.dependencies.count; i++)
		current = shelf_is_current(shelf, shelved->versions[i]);
	return current ? keep_result(shelf, shelved) : NULL;
}

static void put_value(Cache *cache, CacheTable table, uint64_t key, WireOut *value)
{
	cache_put(cache, table, key, wire_bytes(value));
	wire_free(value);
}

static void write_chunk(Cache *cache, Chunk *chunk)
{
	WireOut summary = {0};
	chunk_put_summary(&summary, chunk);
	Bytes body = chunk_body(chunk);
	if (body.size)
		cache_put(cache, CACHE_BODIES, chunk->id, body);
	put_value(cache, CACHE_SUMMARIES, chunk->id, &summary);
}

static void write_version(Cache *cache, const Version *version)
{
	WireOut out = {0};
	shelf_put_version(&out, version);
	put_value(cache, CACHE_VERSIONS, version->id, &out);
}

static void write_unit(const Shelf *shelf, Cache *cache, const Shelved *shelved)
{
	WireOut version_ids = {0};
	for (size_t i = 0; i < shelved->result.dependencies.count; i++)
		wire_put_hash(&version_ids, shelved->versions[i]->id);
	WireOut out = {0};
	put_record(&out, &shelved->result, wire_bytes(&version_ids));
	wire_put_hash(&out, surroundings_of(shelf, shelved));
	put_value(cache, CACHE_UNITS, shelved->key, &out);
	wire_free(&version_ids);
}

void shelf_save(Shelf *shelf, const Shelved *shelved)
{
	if (!shelf->cache || !shelf->namesakes || shelved->result.failure)
		return;
	vec_each (chunk, &shelved->result.chunks) {
		if ((*chunk)->saved)
			continue;
		write_chunk(shelf->cache, *chunk);
		(*chunk)->saved = true;
		vec_push(&shelf->unflushed, *chunk);
	}
	for (size_t i = 0; i < shelved->result.dependencies.count; i++) {
		Version *version = shelved->versions[i];
		if (!version->saved)
			write_version(shelf->cache, version);
		version->saved = true;
	}
	write_unit(shelf, shelf->cache, shelved);
	shelf->units_saved++;
}

void shelf_flush(Shelf *shelf)
{
	bool flushed = cache_flush(shelf->cache);
	vec_each (chunk, &shelf->unflushed)
		if (flushed && shelf->body_bytes > BODY_BYTES_KEPT)
			(*chunk)->body = (Bytes){0};
		else
			shelf->body_bytes += (*chunk)->body.size;
	shelf->unflushed.count = 0;
}

void shelf_export(Shelf *shelf, const UnitResultVec *results, Cache *target)
{
	ChunkVec chunks = shelf_distinct_chunks(shelf, results);
	vec_each (chunk, &chunks) {
		write_chunk(target, *chunk);
		if (cache_backlog(target) > CACHE_BATCH)
			cache_flush(target);
	}
	Map written = {0};
	vec_each (result, results) {
		const Shelved *shelved = (const Shelved *)*result;
		for (size_t i = 0; i < shelved->result.dependencies.count; i++)
			if (map_add(&written, shelved->versions[i]->id))
				write_version(target, shelved->versions[i]);
		if (!shelved->result.failure)
			write_unit(shelf, target, shelved);
	}
}

ChunkVec shelf_distinct_chunks(Shelf *shelf, const UnitResultVec *results)
{
	ChunkVec distinct = {0};
	uint32_t mark = ++shelf->mark;
	vec_each (result, results)
		vec_each (chunk, &(*result)->chunks)
			if ((*chunk)->mark != mark) {
				(*chunk)->mark = mark;
				vec_push(&distinct, *chunk);
			}
	return distinct;
}

static bool is_marked_chunk(void *context, uint64_t id)
{
	const Shelf *shelf = context;
	Chunk *chunk = map_get(&shelf->chunks, id);
	if (chunk && chunk->mark != shelf->mark)
		chunk->saved = false;
	return chunk && chunk->mark == shelf->mark;
}

static bool is_in_set(void *set, uint64_t key)
{
	return map_get(set, key);
}

void shelf_prune(Shelf *shelf, const UnitResultVec *results)
{
	Map live = {0}; /* keys of units, ids of versions and hashes of their files' names */
	vec_each (result, results) {
		const Shelved *shelved = (const Shelved *)*result;
		map_add(&live, shelved->key);
		for (size_t i = 0; i < shelved->result.dependencies.count; i++)
			if (map_add(&live, shelved->versions[i]->id))
				map_add(&live, shelved->versions[i]->dependency.file->hash);
	}
	for (size_t i = 0; i < shelf->versions.capacity; i++) {
		Version *version = shelf->versions.entries[i].value;
		if (version && !map_get(&live, version->id))
			version->saved = false;
	}
	shelf_flush(shelf);
	shelf_distinct_chunks(shelf, results);
	cache_keep_only(shelf->cache, CACHE_UNITS, is_in_set, &live);
	cache_keep_only(shelf->cache, CACHE_VERSIONS, is_in_set, &live);
	cache_keep_only(shelf->cache, CACHE_STAMPS, is_in_set, &live);
	cache_keep_only(shelf->cache, CACHE_SUMMARIES, is_marked_chunk, shelf);
	cache_keep_only(shelf->cache, CACHE_BODIES, is_marked_chunk, shelf);
	cache_compact(shelf->cache);
}

/* A body that the cache has lost */

static bool holds(const Shelved *shelved, const Chunk *wanted)
{
	vec_each (chunk, &shelved->result.chunks)
		if (*chunk == wanted)
			return true;
	return false;
}

/* Analysing the unit again gives chunks with the same ids. */
static void restore_bodies(Shelf *shelf, const Shelved *shelved)
{
	const UnitResult *again = analyser_run(shelf->analyser, shelved->project, shelved->result.unit);
	vec_each (fresh, &again->chunks) {
		Chunk *chunk = map_get(&shelf->chunks, (*fresh)->id);
		if (chunk && !chunk->body.data && !cond_overflowed()) {
			chunk->body = (*fresh)->body;
			cache_put(shelf->cache, CACHE_BODIES, chunk->id, chunk->body);
		}
	}
}

/* Only if files changed while we ran. */
static void give_up(Shelf *shelf, Shelved *shelved)
{
	shelved->result.failure = "its part of the index was lost while its files changed";
	cache_remove(shelf->cache, CACHE_UNITS, shelved->key);
	diagnose(shelf->diagnostics, SEVERITY_ERROR, NO_SITE, "%s: %s; run the command again",
	         shelved->result.unit->file->text, shelved->result.failure);
}

bool shelf_fetch_body(Shelf *shelf, Chunk *chunk)
{
	WireIn in;
	if (!chunk->body.data && cache_get(shelf->cache, CACHE_BODIES, chunk->id, &in))
		chunk->body = bytes_keep(wire_get_rest(&in));
	return chunk->body.data;
}

static void load_body(ChunkLoader *loader, Chunk *chunk)
{
	Shelf *shelf = (Shelf *)loader;
	if (shelf_fetch_body(shelf, chunk))
		return;
	vec_each (shelved, &shelf->results) {
		if (chunk->body.data || (*shelved)->result.failure || !holds(*shelved, chunk))
			continue;
		restore_bodies(shelf, *shelved);
		if (!chunk->body.data)
			give_up(shelf, *shelved);
	}
	if (!chunk->body.data)
		cache_remove(shelf->cache, CACHE_SUMMARIES, chunk->id);
	cache_flush(shelf->cache);
}

/* A shard is a cache file with the results of some units. Nothing in it depends on the machine or
 * on where the root is, so merging is copying, and the usual checks decide which results count. */
#include "base/file.h"
#include "base/state.h"
#include "repo/index_private.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail(Index *index, const char *action, const char *path, const char *reason)
{
	diagnose(index->shelf->diagnostics, SEVERITY_ERROR, NO_SITE, "cannot %s '%s': %s", action, path,
	         reason);
	return false;
}

/* Neighbours stay together, as they share most of their headers. */
static UnitVec units_of_shard(const UnitVec *all, unsigned number, unsigned count)
{
	UnitVec units = {0};
	for (size_t i = all->count * (number - 1) / count; i < all->count * number / count; i++)
		vec_push(&units, all->items[i]);
	return units;
}

/* Only by an earlier shard or an empty file, so that a slip of the finger loses no source. */
static bool is_replaceable(const char *path)
{
	static const char magic[] = "SQLite format 3";
	struct stat status;
	if (lstat(path, &status) != 0)
		return true;
	FILE *file = S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
	if (!file)
		return false;
	char start[sizeof magic];
	size_t size = fread(start, 1, sizeof start, file);
	fclose(file);
	return !size || (size == sizeof start && memcmp(start, magic, size) == 0);
}

/* The file gets its name when it is whole, so that a job that is cut short leaves no shard. */
bool index_write_shard(Index *index, unsigned number, unsigned count, const char *path)
{
	if (!is_replaceable(path))
		return fail(index, "write the shard", path, "something else is there");
	const char *partial = string_format("%s.%ld.part", path, (long)getpid());
	const char *error = NULL;
	unlink(partial);
	Cache *shard = cache_open(partial, CACHE_EXPORT, &error);
	if (!shard)
		return fail(index, "write the shard", path, error);

	index_survey(index, SIZE_MAX);
	UnitVec units = units_of_shard(project_units(index->project), number, count);
	UnitResultVec results = {0};
	bool finished = index_results(index, &units, &results);
	if (finished)
		shelf_export(index->shelf, &results, shard);
	error = cache_flush(shard) ? NULL : cache_error(shard);
	cache_close(shard);
	if (finished && !error && rename(partial, path) != 0)
		error = string_format("%s", strerror(errno));
	unlink(partial);
	return error ? fail(index, "write the shard", path, error) : finished;
}

typedef struct {
	Cache *target;
	CacheTable table;
	Map copied[CACHE_TABLE_COUNT]; /* shards have most of their headers' chunks in common */
} Merge;

static void copy_row(void *context, uint64_t key, WireIn *value)
{
	Merge *merge = context;
	if (merge->table == CACHE_UNITS || map_add(&merge->copied[merge->table], key))
		cache_put(merge->target, merge->table, key, wire_get_rest(value));
	if (cache_backlog(merge->target) > CACHE_BATCH)
		cache_flush(merge->target);
}

static bool merge_shard(Index *index, Merge *merge, const char *path)
{
	static const CacheTable tables[] = {CACHE_BODIES, CACHE_SUMMARIES, CACHE_VERSIONS, CACHE_UNITS};
	const char *error;
	Cache *shard = cache_open(path, CACHE_READ, &error);
	if (!shard)
		return fail(index, "merge the shard", path, error);
	bool whole = true;
	for (size_t i = 0; whole && i < COUNT_OF(tables); i++) {
		merge->table = tables[i];
		whole = cache_scan(shard, tables[i], copy_row, merge);
	}
	cache_close(shard);
	if (!whole)
		diagnose(index->shelf->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "the shard '%s' is damaged; what it lacks is analysed here", path);
	return true;
}

bool index_merge_shards(Index *index, const StringVec *paths)
{
	index_make_cache(index);
	Merge merge = {.target = index->shelf->cache};
	if (!merge.target)
		return fail(index, "write the index in", STATE_FOLDER,
		            index->cache_error ? index->cache_error : "the cache is switched off");
	index->cache_made = false; /* it may come to hold stale results */
	vec_each (path, paths)
		if (!merge_shard(index, &merge, *path))
			return false;
	return cache_flush(merge.target) ||
	       fail(index, "write the index in", STATE_FOLDER, cache_error(merge.target));
}

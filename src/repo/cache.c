/* Each value is stored behind a checksum of itself, its key, its table and crefact's build, so the
 * file needs no syncing and no trust. Rows are appended, and found through an index: keys are
 * hashes, and rows in their order would have every batch rewrite pages all over the file. */
#include "repo/cache.h"

#include "base/hash.h"
#include "base/text.h"
#include "repo/build_id.h"

#include <errno.h>
#include <sqlite3.h>
#include <unistd.h>

enum { WAIT_FOR_LOCK_MS = 10000 };

typedef enum { QUERY_GET, QUERY_PUT, QUERY_REMOVE, QUERY_SCAN, QUERY_KEYS, QUERY_COUNT } Query;

/* clang-format off */
static const char *const queries[CACHE_TABLE_COUNT][QUERY_COUNT] = {
#define X(table, name) { \
	"SELECT key, value FROM " name " WHERE key = ?", \
	"INSERT OR REPLACE INTO " name " VALUES (?, ?)", \
	"DELETE FROM " name " WHERE key = ?", \
	"SELECT key, value FROM " name, \
	"SELECT key FROM " name},
	CACHE_TABLES(X)
#undef X
};

static const char schema[] =
#define X(table, name) "CREATE TABLE IF NOT EXISTS " name " (key INTEGER UNIQUE, value BLOB);"
	CACHE_TABLES(X);
#undef X
/* clang-format on */

struct Cache {
	sqlite3 *database;
	const char *path;
	CacheMode mode;
	uint64_t build;
	sqlite3_stmt *statements[CACHE_TABLE_COUNT][QUERY_COUNT];
	WireOut value;   /* the last one that was asked for */
	WireOut backlog; /* table, key and stored bytes, which are none for a removal */
	const char *error;
	bool damaged;
};

static void remove_files(const char *path)
{
	unlink(path);
	unlink(string_format("%s-journal", path));
}

/* A damaged file is read for what it still has, and is not there for the next run. */
static bool succeeded(Cache *cache, int status)
{
	if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE)
		return true;
	if (!cache->error)
		cache->error = sqlite3_errstr(status);
	if (status == SQLITE_BUSY)
		sqlite3_busy_timeout(cache->database, 0); /* do not wait that long for every row */
	bool damaged = status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR;
	if (damaged && !cache->damaged && cache->mode != CACHE_READ)
		remove_files(cache->path);
	cache->damaged |= damaged;
	return false;
}

static bool execute(Cache *cache, const char *commands)
{
	return succeeded(cache, sqlite3_exec(cache->database, commands, NULL, NULL, NULL));
}

static bool has_row(Cache *cache, sqlite3_stmt *statement)
{
	int status = sqlite3_step(statement);
	return succeeded(cache, status) && status == SQLITE_ROW;
}

/* -1 on failure. */
static int64_t ask_number(Cache *cache, const char *question)
{
	sqlite3_stmt *statement = NULL;
	int64_t number = -1;
	if (succeeded(cache, sqlite3_prepare_v2(cache->database, question, -1, &statement, NULL)) &&
	    has_row(cache, statement))
		number = sqlite3_column_int64(statement, 0);
	sqlite3_finalize(statement);
	return number;
}

static sqlite3_stmt *statement_of(Cache *cache, CacheTable table, Query query)
{
	sqlite3_stmt **slot = &cache->statements[table][query];
	if (!*slot)
		succeeded(cache,
		          sqlite3_prepare_v2(cache->database, queries[table][query], -1, slot, NULL));
	return *slot;
}

static bool has_our_tables(Cache *cache)
{
	int64_t ours = (int64_t)(cache->build >> 34) + 1;
	int64_t found = ask_number(cache, "PRAGMA user_version");
	if (found == ours || cache->error)
		return found == ours;
	if (found == 0 && cache->mode != CACHE_READ)
		return execute(cache, string_format("PRAGMA page_size = 8192; BEGIN IMMEDIATE; %s"
		                                    "PRAGMA user_version = %d; COMMIT",
		                                    schema, (int)ours));
	cache->error = found ? "it was made by another build of crefact" : "it is not an index";
	cache->damaged = true;
	if (cache->mode != CACHE_READ)
		remove_files(cache->path);
	return false;
}

static bool connect(Cache *cache)
{
	static const int flags_by_mode[] = {
		[CACHE_READ] = SQLITE_OPEN_READONLY,
		[CACHE_USE] = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOFOLLOW,
		[CACHE_CREATE] = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOFOLLOW | SQLITE_OPEN_CREATE,
		[CACHE_EXPORT] = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE,
	};
	int flags = flags_by_mode[cache->mode] | SQLITE_OPEN_NOMUTEX;
	if (!succeeded(cache, sqlite3_open_v2(cache->path, &cache->database, flags, NULL))) {
		int cause = sqlite3_system_errno(cache->database);
		cache->error = cause ? string_format("%s", strerror(cause)) : cache->error;
		return false;
	}
	/* The file may have come with a checkout. */
	sqlite3_db_config(cache->database, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
	sqlite3_db_config(cache->database, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
	sqlite3_db_config(cache->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
	sqlite3_busy_timeout(cache->database, WAIT_FOR_LOCK_MS);
	return execute(cache, "PRAGMA synchronous = OFF; PRAGMA secure_delete = OFF;"
	                      "PRAGMA cache_size = -4000") &&
	       has_our_tables(cache);
}

Cache *cache_open(const char *path, CacheMode mode, const char **error)
{
	if ((mode == CACHE_READ || mode == CACHE_USE) && access(path, R_OK) != 0) {
		*error = string_format("%s", strerror(errno));
		return NULL;
	}
	/* SQLite takes some relative names for other things: ":memory:" and "file:...". */
	path = path[0] == '/' ? path : string_format("./%s", path);
	for (int attempt = 0; attempt < 2; attempt++) {
		Cache *cache = NEW(Cache);
		*cache = (Cache){.path = path, .mode = mode, .build = build_id()};
		if (connect(cache))
			return cache;
		*error = cache->error;
		cache_close(cache);
		if (!cache->damaged || mode == CACHE_READ || mode == CACHE_EXPORT)
			break;
		mode = CACHE_CREATE;
	}
	return NULL;
}

void cache_close(Cache *cache)
{
	if (!cache)
		return;
	for (size_t table = 0; table < CACHE_TABLE_COUNT; table++)
		for (size_t query = 0; query < QUERY_COUNT; query++)
			sqlite3_finalize(cache->statements[table][query]);
	sqlite3_close(cache->database);
	wire_free(&cache->value);
	wire_free(&cache->backlog);
}

const char *cache_error(const Cache *cache)
{
	return cache ? cache->error : NULL;
}

static uint64_t checksum(const Cache *cache, CacheTable table, uint64_t key, Bytes value)
{
	uint64_t place = hash_mix(hash_mix(cache->build, table), key);
	return hash_mix(place, hash_bytes(value.data, value.size));
}

/* False if the row is damaged. */
static bool read_row(const Cache *cache, CacheTable table, sqlite3_stmt *row, uint64_t key,
                     Bytes *value)
{
	const uint8_t *data = sqlite3_column_blob(row, 1);
	WireIn in = wire_open((Bytes){data, data ? (size_t)sqlite3_column_bytes(row, 1) : 0});
	uint64_t stored = wire_get_hash(&in);
	*value = wire_get_rest(&in);
	return !in.bad && stored == checksum(cache, table, key, *value);
}

bool cache_get(Cache *cache, CacheTable table, uint64_t key, WireIn *value)
{
	sqlite3_stmt *statement = cache ? statement_of(cache, table, QUERY_GET) : NULL;
	if (!statement)
		return false;
	sqlite3_bind_int64(statement, 1, (sqlite3_int64)key);
	Bytes bytes;
	bool found = has_row(cache, statement) && read_row(cache, table, statement, key, &bytes);
	if (found) {
		cache->value.size = 0;
		wire_put_raw(&cache->value, bytes.data, bytes.size);
		*value = wire_open(wire_bytes(&cache->value));
	}
	sqlite3_reset(statement);
	return found;
}

bool cache_scan(Cache *cache, CacheTable table, CacheVisit visit, void *context)
{
	sqlite3_stmt *statement = cache ? statement_of(cache, table, QUERY_SCAN) : NULL;
	if (!statement)
		return !cache;
	bool whole = true;
	while (has_row(cache, statement)) {
		uint64_t key = (uint64_t)sqlite3_column_int64(statement, 0);
		Bytes bytes;
		if (read_row(cache, table, statement, key, &bytes)) {
			WireIn value = wire_open(bytes);
			visit(context, key, &value);
		} else {
			whole = false;
		}
	}
	return sqlite3_reset(statement) == SQLITE_OK && whole;
}

void cache_hold(Cache *cache)
{
	if (cache && sqlite3_get_autocommit(cache->database))
		execute(cache, "BEGIN");
}

static bool start_change(Cache *cache, CacheTable table, uint64_t key, size_t size)
{
	if (!cache || cache->error)
		return false;
	wire_put(&cache->backlog, table);
	wire_put_hash(&cache->backlog, key);
	wire_put(&cache->backlog, size);
	return true;
}

void cache_put(Cache *cache, CacheTable table, uint64_t key, Bytes value)
{
	if (!start_change(cache, table, key, sizeof(uint64_t) + value.size))
		return;
	wire_put_hash(&cache->backlog, checksum(cache, table, key, value));
	wire_put_raw(&cache->backlog, value.data, value.size);
}

void cache_remove(Cache *cache, CacheTable table, uint64_t key)
{
	start_change(cache, table, key, 0);
}

void cache_keep_only(Cache *cache, CacheTable table, bool (*wanted)(void *context, uint64_t key),
                     void *context)
{
	sqlite3_stmt *statement = cache ? statement_of(cache, table, QUERY_KEYS) : NULL;
	if (!statement)
		return;
	while (has_row(cache, statement)) {
		uint64_t key = (uint64_t)sqlite3_column_int64(statement, 0);
		if (!wanted(context, key))
			cache_remove(cache, table, key);
	}
	sqlite3_reset(statement);
}

size_t cache_backlog(const Cache *cache)
{
	return cache ? cache->backlog.size : 0;
}

static bool write_change(Cache *cache, WireIn *in)
{
	CacheTable table = (CacheTable)wire_get(in);
	uint64_t key = wire_get_hash(in);
	Bytes stored = wire_get_bytes(in);
	sqlite3_stmt *statement = statement_of(cache, table, stored.size ? QUERY_PUT : QUERY_REMOVE);
	if (!statement)
		return false;
	sqlite3_bind_int64(statement, 1, (sqlite3_int64)key);
	bool written =
		(!stored.size || succeeded(cache, sqlite3_bind_blob64(statement, 2, stored.data,
	                                                          stored.size, SQLITE_STATIC))) &&
		succeeded(cache, sqlite3_step(statement));
	sqlite3_reset(statement);
	return written;
}

static void end_transaction(Cache *cache)
{
	if (!sqlite3_get_autocommit(cache->database))
		execute(cache, "ROLLBACK");
}

bool cache_flush(Cache *cache)
{
	if (!cache)
		return false;
	end_transaction(cache);
	if (cache->backlog.size && !cache->error && execute(cache, "BEGIN IMMEDIATE")) {
		WireIn in = wire_open(wire_bytes(&cache->backlog));
		bool written = true;
		while (written && in.at != in.end)
			written = write_change(cache, &in);
		if (!written || !execute(cache, "COMMIT"))
			end_transaction(cache);
	}
	cache->backlog.size = 0;
	return !cache->error;
}

void cache_compact(Cache *cache)
{
	if (cache_flush(cache) &&
	    2 * ask_number(cache, "PRAGMA freelist_count") > ask_number(cache, "PRAGMA page_count"))
		sqlite3_exec(cache->database, "VACUUM", NULL, NULL, NULL); /* failing costs room only */
}

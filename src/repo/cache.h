/* Tables from numbers to bytes in an SQLite file. Whatever goes wrong with the file, a value is
 * either the one that this build of crefact put there, or absent. All functions take NULL for a
 * cache that holds nothing and keeps nothing. */
#ifndef REPO_CACHE_H
#define REPO_CACHE_H

#include "repo/wire.h"

/* clang-format off */
#define CACHE_TABLES(X) \
	X(UNITS, "units") X(SUMMARIES, "summaries") X(BODIES, "bodies") X(VERSIONS, "versions") \
	X(STAMPS, "stamps") X(WORDS, "words") X(DIGEST, "digest") X(COUNTERS, "counters")

typedef enum {
#define X(table, name) CACHE_##table,
	CACHE_TABLES(X)
#undef X
	CACHE_TABLE_COUNT
} CacheTable;
/* clang-format on */

typedef enum {
	CACHE_READ,   /* a file that is not ours to change */
	CACHE_USE,    /* if it is there; one that is damaged or from another build is replaced */
	CACHE_CREATE, /* the same, and it is made if need be */
	CACHE_EXPORT, /* a new file where the user says, links on the way and all */
} CacheMode;

typedef struct Cache Cache;

/* NULL, with the reason in `error`, if there is no usable file. */
Cache *cache_open(const char *path, CacheMode mode, const char **error);
void cache_close(Cache *cache);

/* Why nothing more is written, or NULL. */
const char *cache_error(const Cache *cache);

/* The value is valid until the next call. */
bool cache_get(Cache *cache, CacheTable table, uint64_t key, WireIn *value);

/* Calls `visit`, which may not read the cache, for every value. False if any was damaged. */
typedef void (*CacheVisit)(void *context, uint64_t key, WireIn *value);
bool cache_scan(Cache *cache, CacheTable table, CacheVisit visit, void *context);

/* Makes many reads quick, and keeps other processes from writing, until cache_flush(). */
void cache_hold(Cache *cache);

/* These wait in memory until cache_flush(), so that others are locked out only briefly. */
void cache_put(Cache *cache, CacheTable table, uint64_t key, Bytes value);
void cache_remove(Cache *cache, CacheTable table, uint64_t key);
void cache_keep_only(Cache *cache, CacheTable table, bool (*wanted)(void *context, uint64_t key),
                     void *context);

enum { CACHE_BATCH = 16 << 20 };

/* The bytes that wait. Flush when they are more than a batch. */
size_t cache_backlog(const Cache *cache);

/* False if what waited is lost. */
bool cache_flush(Cache *cache);

/* Gives the room of removed values back to the file system, if there is much of it. */
void cache_compact(Cache *cache);

#endif

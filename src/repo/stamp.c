#include "repo/stamp.h"

#include "base/hash.h"

#include <sys/stat.h>
#include <time.h>

enum { COARSEST_CLOCK_SECONDS = 2 }; /* FAT's */

static uint64_t mix_time(uint64_t hash, struct timespec time)
{
	return hash_mix(hash_mix(hash, (uint64_t)time.tv_sec), (uint64_t)time.tv_nsec);
}

/* The time of the last change of status counts too: no program can set that one back. */
uint64_t stamp_of(const char *path)
{
	struct stat status;
	time_t now = time(NULL);
	if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
	    status.st_ctim.tv_sec >= now - COARSEST_CLOCK_SECONDS)
		return 0;
	uint64_t hash = hash_mix(hash_mix(0, status.st_ino), (uint64_t)status.st_size);
	return mix_time(mix_time(hash, status.st_mtim), status.st_ctim) | 1;
}

/* The stamp, with what else decides the file's role. 0 if it has none. */
static uint64_t stamp_key(Project *project, const Name *file)
{
	uint64_t stamp = stamp_of(project_path(project, file));
	if (!stamp)
		return 0;
	uint64_t key = hash_mix(stamp, project_role_key(project, file));
	return hash_mix(key, project_is_excluded(project, file)) | 1;
}

/* The state may be from before the stamp was taken, so the file is read again. */
void stamp_save(Project *project, Cache *cache, const Name *file, FileState state)
{
	uint64_t key = cache ? stamp_key(project, file) : 0;
	const char *error;
	const Source *stamped = key ? source_read(file, project_path(project, file), &error) : NULL;
	if (!stamped || stamped->hash != state.hash)
		return;
	WireOut out = {0};
	wire_put_hash(&out, key);
	wire_put_hash(&out, state.hash);
	wire_put(&out, state.role);
	cache_put(cache, CACHE_STAMPS, file->hash, wire_bytes(&out));
	wire_free(&out);
}

FileState stamp_state(Project *project, Cache *cache, const Name *file)
{
	uint64_t key = stamp_key(project, file);
	WireIn in;
	if (key && cache_get(cache, CACHE_STAMPS, file->hash, &in) && wire_get_hash(&in) == key) {
		uint64_t hash = wire_get_hash(&in);
		return (FileState){hash, (SourceRole)wire_get(&in), true};
	}
	const Source *source = project_source(project, file);
	if (!source)
		return (FileState){0};
	FileState state = {source->hash, source->role, true};
	stamp_save(project, cache, file, state);
	return state;
}

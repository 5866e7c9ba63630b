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

FileState stamp_state(Project *project, Cache *cache, const Name *file)
{
	const char *path = project_path(project, file);
	uint64_t stamp = stamp_of(path);
	uint64_t key = hash_mix(hash_mix(stamp, project_role_key(project, file)),
	                        project_is_excluded(project, file));
	WireIn in;
	if (stamp && cache_get(cache, CACHE_STAMPS, file->hash, &in) && wire_get_hash(&in) == key) {
		uint64_t hash = wire_get_hash(&in);
		return (FileState){hash, (SourceRole)wire_get(&in), true};
	}

	const Source *source = project_source(project, file);
	if (!source)
		return (FileState){0};
	/* The project may have read the file before the stamp was taken. */
	const char *error;
	const Source *stamped = stamp ? source_read(file, path, &error) : NULL;
	if (stamped && stamped->hash == source->hash) {
		WireOut out = {0};
		wire_put_hash(&out, key);
		wire_put_hash(&out, source->hash);
		wire_put(&out, source->role);
		cache_put(cache, CACHE_STAMPS, file->hash, wire_bytes(&out));
		wire_free(&out);
	}
	return (FileState){source->hash, source->role, true};
}

#include "repo/path.h"

#include "base/hash.h"

#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum { COARSEST_CLOCK_SECONDS = 2 };

const char *path_base(const char *path)
{
	const char *slash = strrchr(path, '/');
	return slash ? slash + 1 : path;
}

const char *path_below(const char *folder, const char *path)
{
	size_t length = string_equals(folder, "/") ? 0 : strlen(folder);
	if (strncmp(folder, path, length) != 0 || (path[length] && path[length] != '/'))
		return NULL;
	return path[length] && path[length + 1] ? path + length + 1 : ".";
}

const char *path_with_slashes(const char *path)
{
	if (!strchr(path, '\\'))
		return path;
	Text text = {0};
	for (const char *at = path; *at; at++)
		if (at[0] != '\\' || at[1] != '\\') /* people double them as in strings */
			text_add_char(&text, (char)(*at == '\\' ? '/' : *at));
	return text_string(&text);
}

static const char *resolved(const char *path)
{
	char buffer[PATH_MAX];
	return realpath(path, buffer) ? string_slice(buffer, strlen(buffer)) : NULL;
}

const char *path_real(const char *path)
{
	const char *real = resolved(path);
	if (real || strlen(path) >= PATH_MAX)
		return real ? real : path;
	real = "/";
	for (const char *at = path; *(at += strspn(at, "/"));) {
		size_t length = strcspn(at, "/");
		const char *part = string_slice(at, length);
		at += length;
		if (string_equals(part, "..")) {
			real = path_folder(real);
		} else if (!string_equals(part, ".")) {
			const char *next = path_join(real, part);
			real = resolved(next);
			real = real ? real : next;
		}
	}
	return real;
}

bool path_exists(const char *path)
{
	struct stat status;
	return stat(path, &status) == 0;
}

bool path_is_folder(const char *path)
{
	struct stat status;
	return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

uint64_t path_stamp(const char *path, bool *fresh)
{
	struct stat status;
	bool found = stat(path, &status) == 0;
	if (fresh)
		*fresh = found && time(NULL) - status.st_ctim.tv_sec <= COARSEST_CLOCK_SECONDS;
	if (!found)
		return 0;
	const int64_t facts[] = {(int64_t)status.st_ino, status.st_size,        status.st_mtim.tv_sec,
	                         status.st_mtim.tv_nsec, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
	return hash_bytes(facts, sizeof facts) | 1;
}

void watch_add(Watch *watch, const char *path)
{
	Watched watched = {.path = path};
	watched.stamp = path_stamp(path, &watched.fresh);
	vec_push(watch, watched);
}

bool watch_changed(const Watch *watch)
{
	vec_each (watched, watch)
		if (path_stamp(watched->path, NULL) != watched->stamp)
			return true;
	return false;
}

bool watch_is_fresh(const Watch *watch)
{
	vec_each (watched, watch)
		if (watched->fresh)
			return true;
	return false;
}

uint64_t hash_string(uint64_t hash, const char *string)
{
	return hash_mix(hash, string ? hash_bytes(string, strlen(string)) : 0);
}

#include "repo/namesakes.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/map.h"
#include "base/state.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

struct Namesakes {
	Map sums; /* by key, of the hashes of paths: a sum does not depend on the order of entries */
	uint64_t folder_links;
	Slab slab;
};

typedef struct {
	Namesakes *namesakes;
	const char *root;
	StringVec folders; /* still to be listed, as "" or "/a/b" */
	size_t entries;
} Survey;

static uint64_t hash_string(const char *string)
{
	return hash_bytes(string, strlen(string));
}

uint64_t namesakes_key(const char *path)
{
	char folded[NAME_MAX];
	size_t length = 0;
	for (const char *at = path; *at; at++)
		if (*at == '/' || *at == '\\')
			length = 0;
		else if (length < sizeof folded)
			folded[length++] = (char)(*at >= 'A' && *at <= 'Z' ? *at - 'A' + 'a' : *at);
	return hash_bytes(length ? folded : "", length);
}

static void add(Namesakes *namesakes, const char *name, uint64_t hash)
{
	uint64_t key = namesakes_key(name);
	uint64_t *sum = map_get(&namesakes->sums, key);
	if (!sum) {
		sum = slab_alloc(&namesakes->slab, sizeof *sum);
		map_put(&namesakes->sums, key, sum);
	}
	*sum += hash;
}

/* Units know a file by its real path, so a link counts under its target's name too. */
static void add_link(Survey *survey, const char *path, uint64_t hash)
{
	char target[PATH_MAX];
	struct stat status;
	if (!realpath(path, target) || stat(target, &status) != 0)
		return;
	size_t root_length = string_starts(target, survey->root) ? strlen(survey->root) : 0;
	hash = hash_mix(hash, hash_string(target + root_length));
	if (S_ISDIR(status.st_mode)) {
		survey->namesakes->folder_links += hash;
	} else {
		add(survey->namesakes, path, hash);
		add(survey->namesakes, target, hash);
	}
}

static unsigned char type_of(DIR *listing, const struct dirent *entry)
{
	struct stat status;
	if (entry->d_type != DT_UNKNOWN ||
	    fstatat(dirfd(listing), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
		return entry->d_type;
	return IFTODT(status.st_mode);
}

static bool is_passed_over(const char *name)
{
	return name[0] == '.' && (string_equals(name, ".") || string_equals(name, "..") ||
	                          string_equals(name, ".git") || string_equals(name, STATE_FOLDER));
}

static void list_folder(Survey *survey, const char *folder)
{
	const char *absolute = string_format("%s%s", survey->root, folder);
	DIR *listing = opendir(absolute);
	if (!listing)
		return;
	uint64_t folder_hash = hash_string(folder);
	for (const struct dirent *entry; (entry = readdir(listing)); survey->entries++) {
		const char *name = entry->d_name;
		if (is_passed_over(name))
			continue;
		uint64_t hash = hash_mix(folder_hash, hash_string(name));
		unsigned char type = type_of(listing, entry);
		if (type == DT_DIR)
			vec_push(&survey->folders, string_format("%s/%s", folder, name));
		else if (type == DT_LNK)
			add_link(survey, path_join(absolute, name), hash);
		else
			add(survey->namesakes, name, hash);
	}
	closedir(listing);
}

Namesakes *namesakes_survey(const char *root, size_t limit)
{
	Survey survey = {.namesakes = NEW(Namesakes), .root = root};
	vec_push(&survey.folders, "");
	while (survey.folders.count && survey.entries <= limit)
		list_folder(&survey, vec_pop(&survey.folders));
	return survey.folders.count ? NULL : survey.namesakes;
}

uint64_t namesakes_of(const Namesakes *namesakes, uint64_t key)
{
	const uint64_t *sum = map_get(&namesakes->sums, key);
	return sum ? *sum : 0;
}

uint64_t namesakes_of_folders(const Namesakes *namesakes)
{
	return namesakes->folder_links;
}

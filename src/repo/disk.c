#include "repo/disk.h"

#include "base/hash.h"
#include "base/state.h"

#include <dirent.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct {
	const char *real;
	const Name *name;
	bool exists;
} Folder;

typedef struct {
	Probe probe;
	const char *path;
} Asked;

typedef struct {
	const char *folder;
	StringVec names;
	Map by_hash;
	uint64_t state;
} Listing;

static const Name *name_of_real(const Disk *disk, const char *real)
{
	const char *relative = path_below(disk->root, real);
	return name_of(relative ? relative : real);
}

const char *disk_path(const Disk *disk, const Name *file)
{
	return name_is(file, ".") ? disk->root : path_join(disk->root, file->text);
}

static const Folder *folder_at(Disk *disk, const char *path)
{
	uint64_t key = map_key(name_of(path));
	Folder *folder = map_get(&disk->folders, key);
	if (!folder) {
		folder = NEW(Folder);
		folder->real = path_real(path);
		folder->name = name_of_real(disk, folder->real);
		folder->exists = path_is_folder(path);
		map_put(&disk->folders, key, folder);
	}
	return folder;
}

const Name *disk_folder(Disk *disk, const char *path)
{
	return folder_at(disk, path)->name;
}

bool disk_has_folder(Disk *disk, const char *path)
{
	return folder_at(disk, path)->exists;
}

/* With the folder's real path known, this takes one system call unless the file is a link. */
static Probe look(Disk *disk, const char *path)
{
	const Folder *folder = folder_at(disk, path_folder(path));
	const char *real = path_join(folder->real, path_base(path));
	struct stat status;
	bool found = folder->exists && lstat(real, &status) == 0;
	if (found && !S_ISREG(status.st_mode)) {
		real = path_real(real);
		found = stat(real, &status) == 0 && S_ISREG(status.st_mode);
	}
	return (Probe){name_of_real(disk, real), found};
}

const Probe *disk_probe(Disk *disk, const char *path)
{
	const Name *spelled = name_of(path);
	Asked *asked = map_get(&disk->probes, map_key(spelled));
	if (!asked) {
		asked = NEW(Asked);
		*asked = (Asked){look(disk, path), spelled->text};
		map_put(&disk->probes, map_key(spelled), asked);
	}
	return &asked->probe;
}

static Listing read_listing(const char *folder)
{
	Listing listing = {.folder = folder};
	DIR *stream = opendir(folder);
	if (!stream)
		return listing;
	for (const struct dirent *entry; (entry = readdir(stream));) {
		if (string_equals(entry->d_name, STATE_FOLDER))
			continue;
		size_t length = strlen(entry->d_name);
		vec_push(&listing.names, string_slice(entry->d_name, length));
		uint64_t hash = hash_bytes(entry->d_name, length);
		map_put(&listing.by_hash, hash, vec_last(&listing.names));
		listing.state += hash; /* a sum, as the order means nothing */
	}
	closedir(stream);
	return listing;
}

static const Listing *listing_of(Disk *disk, const char *path)
{
	const Folder *folder = folder_at(disk, path);
	Listing *listing = map_get(&disk->listings, map_key(folder->name));
	if (!listing) {
		listing = NEW(Listing);
		*listing = read_listing(folder->real);
		map_put(&disk->listings, map_key(folder->name), listing);
	}
	return listing;
}

static const char *match_part(const Listing *listing, const char *part)
{
	const char *best = NULL;
	vec_each (name, &listing->names) {
		if (strcasecmp(*name, part) != 0)
			continue;
		if (string_equals(*name, part))
			return part;
		if (!best || strcmp(*name, best) < 0)
			best = *name;
	}
	return best;
}

const char *disk_match_case(Disk *disk, const char *folder, const char *relative)
{
	for (const char *at = relative; *(at += strspn(at, "/"));) {
		size_t length = strcspn(at, "/");
		const char *part = match_part(listing_of(disk, folder), string_slice(at, length));
		if (!part)
			return NULL;
		folder = path_join(folder, part);
		at += length;
	}
	return folder;
}

const Map *disk_entries(Disk *disk, const char *folder)
{
	return &listing_of(disk, folder)->by_hash;
}

uint64_t disk_folder_state(Disk *disk, const char *folder)
{
	return listing_of(disk, folder)->state;
}

bool disk_refresh(Disk *disk)
{
	bool changed = false;
	disk->folders = (Map){0};
	for (size_t i = 0; i < disk->probes.capacity; i++) {
		Asked *asked = disk->probes.entries[i].value;
		if (!asked)
			continue;
		Probe now = look(disk, asked->path);
		changed |= now.file != asked->probe.file || now.exists != asked->probe.exists;
		asked->probe = now;
	}
	for (size_t i = 0; i < disk->listings.capacity; i++) {
		Listing *listing = disk->listings.entries[i].value;
		if (!listing)
			continue;
		Listing now = read_listing(listing->folder);
		changed |= now.state != listing->state;
		*listing = now;
	}
	return changed;
}

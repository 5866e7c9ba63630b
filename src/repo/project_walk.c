/* Lists the files below the root. Links are not followed: what they lead to is either met under
 * its own name or lies outside, and so loops cannot arise. */
#include "repo/project_state.h"

#include "base/state.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

static bool is_bookkeeping(const char *name)
{
	static const char *const names[] = {".", "..", ".git", ".hg", ".svn", STATE_FOLDER};
	for (size_t i = 0; name[0] == '.' && i < COUNT_OF(names); i++)
		if (string_equals(name, names[i]))
			return true;
	return false;
}

static unsigned type_of(DIR *stream, const struct dirent *entry)
{
	struct stat status;
	if (entry->d_type == DT_UNKNOWN &&
	    fstatat(dirfd(stream), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0)
		return IFTODT(status.st_mode);
	return entry->d_type;
}

static void add_file(Shared *shared, Walk *walk, const Text *path, unsigned type)
{
	if (patterns_match(&shared->setup->exclude, path->bytes))
		return;
	if (type == DT_REG) {
		vec_push(&walk->files, name_intern(path->bytes, path->length));
	} else if (type == DT_LNK && string_ends(path->bytes, ".c")) {
		const Probe *target = disk_probe(&shared->disk, path_join(shared->disk.root, path->bytes));
		if (target->exists && !disk_is_inside(target->file))
			names_add(&walk->linked, target->file);
	}
}

/* `folder` is empty for the root, and otherwise ends in a slash. */
static void read_folder(Shared *shared, Walk *walk, const char *folder, StringVec *pending)
{
	const char *absolute = path_join(shared->disk.root, folder);
	watch_add(&walk->folders, absolute);
	DIR *stream = opendir(absolute);
	if (!stream) {
		diagnose_once(shared->diagnostics, SEVERITY_WARNING,
		              string_format("cannot read the folder %s, so its files are left out: %s",
		                            absolute, strerror(errno)));
		return;
	}
	Text path = {0};
	text_add(&path, folder);
	size_t start = path.length;
	for (const struct dirent *entry; (entry = readdir(stream));) {
		if (is_bookkeeping(entry->d_name))
			continue;
		path.length = start;
		text_add(&path, entry->d_name);
		unsigned type = type_of(stream, entry);
		if (type == DT_DIR)
			vec_push(pending, string_format("%s/", path.bytes));
		else
			add_file(shared, walk, &path, type);
	}
	closedir(stream);
}

const Walk *project_walk(Shared *shared)
{
	if (shared->walk)
		return shared->walk;
	Walk *walk = NEW(Walk);
	StringVec pending = {0};
	read_folder(shared, walk, "", &pending);
	while (pending.count) {
		const char *folder = vec_pop(&pending);
		if (!patterns_match_all_after(&shared->setup->exclude, folder))
			read_folder(shared, walk, folder, &pending);
	}
	names_sort(&walk->files);
	names_sort(&walk->linked);
	shared->walk = walk;
	return walk;
}

static bool same_names(const NameVec *a, const NameVec *b)
{
	return a->count == b->count &&
	       (!a->count || memcmp(a->items, b->items, a->count * sizeof(const Name *)) == 0);
}

bool project_refresh_walk(Shared *shared)
{
	const Walk *before = shared->walk;
	if (!before || !(watch_is_fresh(&before->folders) || watch_changed(&before->folders)))
		return false;
	shared->walk = NULL;
	const Walk *now = project_walk(shared);
	return !same_names(&before->files, &now->files) || !same_names(&before->linked, &now->linked);
}

/* The files on disk, without those that the changes delete and with those that they make. */
static const NameVec *changed_files(Project *project, const NameVec *on_disk)
{
	NameVec *files = NEW(NameVec);
	vec_each (file, on_disk)
		if (!map_get(&project->changed, map_key(*file)))
			vec_push(files, *file);
	vec_each (change, &project->changes) {
		const Name *file = change->file->name;
		if (change->version->source && disk_is_inside(file) && !project_is_excluded(project, file))
			vec_push(files, file);
	}
	names_sort(files);
	return files;
}

const NameVec *project_files(Project *project)
{
	View *view = project_view(project);
	if (!view->files) {
		const NameVec *on_disk = &project_walk(project->shared)->files;
		view->files = view == project->shared->view ? on_disk : changed_files(project, on_disk);
	}
	return view->files;
}

/* The texts of files: those on disk, and those that project_with() lays over them.
 *
 * A version of the project lists its changes itself and does not point to the one that it was made
 * from, so a long series of edits keeps no old text alive. */
#include "repo/project_state.h"

#include <string.h>

File *project_file_state(Shared *shared, const Name *name)
{
	File *file = map_get(&shared->files, map_key(name));
	if (!file) {
		file = NEW(File);
		file->name = name;
		map_put(&shared->files, map_key(name), file);
	}
	return file;
}

static Version *read_version(Shared *shared, File *file)
{
	Version *version = NEW(Version);
	if (file->name->text[0] == '<') {
		file->error = "not a file";
		return version;
	}
	const char *path = disk_path(&shared->disk, file->name);
	file->seen = true;
	file->stamp = path_stamp(path, &file->fresh);
	file->error = NULL;
	Source *source = source_read(file->name, path, &file->error);
	file->hash = source ? source->hash : 0;
	if (source)
		source->role = project_role(shared, source);
	version->source = source;
	return version;
}

static Version *saved_version(Shared *shared, File *file)
{
	if (!file->saved)
		file->saved = read_version(shared, file);
	return file->saved;
}

static Version *version_of(Project *project, File *file)
{
	Version *version = map_get(&project->changed, map_key(file->name));
	return version ? version : saved_version(project->shared, file);
}

const Source *project_source(Project *project, const Name *file)
{
	return version_of(project, project_file_state(project->shared, file))->source;
}

const char *project_read_error(Project *project, const Name *file)
{
	if (project_source(project, file))
		return NULL;
	const char *error = project_file_state(project->shared, file)->error;
	return error ? error : "it is deleted";
}

const LexedFile *project_lexed_state(Project *project, File *file)
{
	Version *version = version_of(project, file);
	if (!version->lexed && version->source)
		version->lexed = lex_source(version->source);
	return version->lexed;
}

const LexedFile *project_lexed(Project *project, const Name *file)
{
	return project_lexed_state(project, project_file_state(project->shared, file));
}

void project_forget(Project *project, const Name *file)
{
	File *state = project_file_state(project->shared, file);
	state->saved = NULL;
	state->edited = NULL;
}

static bool holds(const Version *version, const Source *source)
{
	if (!version || !version->source || !source)
		return version && version->source == source;
	return version->source->size == source->size && version->source->encoding == source->encoding &&
	       memcmp(version->source->text, source->text, source->size) == 0;
}

/* An edit does not change what kind of file it is. */
static const Source *with_role(Shared *shared, const Source *source, const Source *saved)
{
	SourceRole role = saved ? saved->role : project_role(shared, source);
	if (source->role == role)
		return source;
	Source *copy = memory_copy(source, sizeof *source);
	copy->role = role;
	return copy;
}

static Version *version_for(const Project *from, File *file, const Source *source)
{
	Version *saved = saved_version(from->shared, file);
	Version *known[] = {map_get(&from->changed, map_key(file->name)), saved, file->edited};
	for (size_t i = 0; i < COUNT_OF(known); i++)
		if (holds(known[i], source))
			return known[i];
	file->edited = NEW(Version);
	file->edited->source = source ? with_role(from->shared, source, saved->source) : NULL;
	return file->edited;
}

static void add_change(Project *project, Change change)
{
	if (map_get(&project->changed, map_key(change.file->name)))
		return;
	map_put(&project->changed, map_key(change.file->name), change.version);
	vec_push(&project->changes, change);
}

Project *project_with(const Project *project, const SourceVec *changed)
{
	Project *with = NEW(Project);
	with->shared = project->shared;
	for (size_t i = changed->count; i--;) {
		const Source *source = changed->items[i];
		File *file = project_file_state(with->shared, source->file);
		add_change(with, (Change){file, version_for(project, file, source->text ? source : NULL)});
	}
	vec_each (change, &project->changes)
		add_change(with, *change);
	return with;
}

const SourceVec *project_changes(const Project *project)
{
	SourceVec *sources = NEW(SourceVec);
	vec_each (change, &project->changes) {
		const Source *source = change->version->source;
		vec_push(sources, source
		                      ? source
		                      : memory_copy(&(Source){.file = change->file->name}, sizeof *source));
	}
	return sources;
}

bool project_has(const Project *project, const Probe *probe)
{
	const Version *version = map_get(&project->changed, map_key(probe->file));
	return version ? version->source != NULL : probe->exists;
}

View *project_view(Project *project)
{
	Shared *shared = project->shared;
	if (project->disk_view == shared->view)
		return project->view;
	project->disk_view = project->view = shared->view;
	vec_each (change, &project->changes) {
		const char *path = disk_path(&shared->disk, change->file->name);
		if (disk_probe(&shared->disk, path)->exists != (change->version->source != NULL)) {
			project->view = NEW(View);
			break;
		}
	}
	return project->view;
}

static bool refresh_file(Shared *shared, File *file, bool roles)
{
	if (!file->seen || (!roles && !file->fresh &&
	                    path_stamp(disk_path(&shared->disk, file->name), NULL) == file->stamp))
		return false;
	uint64_t hash = file->hash;
	const Source *before = file->saved ? file->saved->source : NULL;
	Version *now = read_version(shared, file);
	if (file->hash == hash && (!before || !now->source || before->role == now->source->role))
		return false;
	bool same_role = file->edited && file->edited->source && now->source &&
	                 file->edited->source->role == now->source->role;
	if (!same_role)
		file->edited = NULL;
	file->saved = holds(file->edited, now->source) ? file->edited : now; /* an editor saved it */
	return true;
}

bool project_refresh_sources(Shared *shared, bool roles)
{
	bool changed = false;
	for (size_t i = 0; i < shared->files.capacity; i++)
		if (shared->files.entries[i].value)
			changed |= refresh_file(shared, shared->files.entries[i].value, roles);
	return changed;
}

/* Finds the root, and joins the command line, crefact.conf and the database into one Setup. */
#include "repo/project_state.h"

#include "repo/conf.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

static const char *const database_places[] = {DATABASE_FILE, "build/" DATABASE_FILE};

static const char *working_folder(const char *given, Diagnostics *diagnostics)
{
	char real[PATH_MAX];
	const char *folder = given && given[0] ? given : ".";
	bool found = realpath(folder, real) != NULL;
	if (found && path_is_folder(real))
		return string_format("%s", real);
	diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "cannot work in '%s': %s", folder,
	         strerror(found ? ENOTDIR : errno));
	return NULL;
}

static const char *root_around(const char *start)
{
	static const char *const marks[] = {PROJECT_CONF_FILE, DATABASE_FILE, ".git"};
	for (const char *folder = start;; folder = path_folder(folder)) {
		for (size_t i = 0; i < COUNT_OF(marks); i++)
			if (path_exists(path_join(folder, marks[i])))
				return folder;
		if (string_equals(folder, "/"))
			return start;
	}
}

const char *project_find_root(const char *folder, Diagnostics *diagnostics)
{
	const char *start = working_folder(folder, diagnostics);
	return start ? root_around(start) : NULL;
}

static bool reject(Shared *shared, const char *option, const char *value, const char *reason)
{
	diagnose(shared->diagnostics, SEVERITY_ERROR, NO_SITE, "bad value '%s' for %s: %s", value,
	         option, reason);
	return false;
}

static bool compile_patterns(Shared *shared, const char *option, const StringVec *expressions,
                             Patterns *patterns)
{
	vec_each (expression, expressions) {
		const char *wrong = patterns_add(patterns, *expression);
		if (wrong)
			return reject(shared, option, *expression, wrong);
	}
	return true;
}

static bool check_flags(Shared *shared, const StringVec *flags)
{
	for (size_t i = 0; i + 1 < flags->count; i += 2) {
		const char *wrong = flags_check(flags->items[i], flags->items[i + 1]);
		if (wrong)
			return reject(shared, flags->items[i], flags->items[i + 1], wrong);
	}
	return true;
}

/* NULL if the project has none. One that the settings name need not exist. */
static const char *database_path(Shared *shared, const Settings *settings)
{
	if (settings->database) {
		const char *path = path_join(shared->folder, settings->database);
		if (path_is_folder(path))
			path = path_join(path, DATABASE_FILE);
		watch_add(&shared->setup_files, path);
		return path;
	}
	for (size_t i = 0; i < COUNT_OF(database_places); i++) {
		const char *path = path_join(shared->disk.root, database_places[i]);
		watch_add(&shared->setup_files, path);
		if (path_exists(path))
			return path;
	}
	return NULL;
}

static bool read_database(Shared *shared, Setup *setup)
{
	const char *path = database_path(shared, &setup->settings);
	if (path) {
		setup->database = database_read(&shared->disk, path, shared->diagnostics);
		return setup->database != NULL;
	}
	if (setup->settings.only_listed)
		diagnose(shared->diagnostics, SEVERITY_ERROR, NO_SITE,
		         "--only-listed needs a " DATABASE_FILE
		         ", in the root, in build/ or named with -p");
	return !setup->settings.only_listed;
}

static bool choose_compiler(Shared *shared, Setup *setup)
{
	setup->compilers = (Compilers){.root = shared->disk.root,
	                               .use_cache = !setup->settings.no_cache,
	                               .diagnostics = shared->diagnostics};
	if (shared->given.compiler)
		return compilers_choose(&setup->compilers, shared->given.compiler, shared->folder);
	setup->conf_compiler = setup->settings.compiler;
	return true;
}

/* Leaves the earlier setup in place if the new one is not right. */
static bool set_up(Shared *shared)
{
	shared->setup_files = (Watch){0};
	watch_add(&shared->setup_files, path_join(shared->disk.root, PROJECT_CONF_FILE));
	Setup *setup = NEW(Setup);
	Settings *settings = &setup->settings;
	*settings = shared->given;
	if (!check_flags(shared, &settings->flags) ||
	    !conf_read(shared->disk.root, settings, shared->diagnostics) ||
	    !compile_patterns(shared, "--exclude", &settings->exclude, &setup->exclude) ||
	    !compile_patterns(shared, "--read-only", &settings->read_only, &setup->read_only) ||
	    !choose_compiler(shared, setup) || !read_database(shared, setup))
		return false;
	shared->setup = setup;
	return true;
}

/* A file that the build names may be one that it has yet to make, but the user's must be there. */
static bool check_forced(Project *project)
{
	Shared *shared = project->shared;
	const StringVec *flags = &shared->setup->settings.flags;
	for (size_t i = 0; i + 1 < flags->count; i += 2) {
		if (!string_equals(flags->items[i], "-include"))
			continue;
		Forced forced = {flags->items[i + 1], disk_folder(&shared->disk, shared->folder), false};
		if (!project_find_forced(project, project_unit(project, forced.folder), &forced))
			return reject(shared, "-include", forced.spelled, "there is no such file");
	}
	return true;
}

Project *project_open(const Settings *settings, Diagnostics *diagnostics)
{
	Shared *shared = NEW(Shared);
	shared->given = *settings;
	shared->diagnostics = diagnostics;
	shared->folder = working_folder(settings->folder, diagnostics);
	if (!shared->folder)
		return NULL;
	shared->disk.root = root_around(shared->folder);
	shared->ignore = ignore_new(&shared->disk, diagnostics);
	shared->view = NEW(View);
	if (!set_up(shared))
		return NULL;
	Project *project = NEW(Project);
	project->shared = shared;
	return check_forced(project) ? project : NULL;
}

bool project_refresh(Project *project)
{
	Shared *shared = project->shared;
	bool layout = disk_refresh(&shared->disk);
	bool roles = ignore_refresh(shared->ignore) || layout;
	if (watch_changed(&shared->setup_files) && set_up(shared)) {
		shared->walk = NULL;
		roles = true;
	}
	layout |= project_refresh_walk(shared) || roles;
	if (layout)
		shared->view = NEW(View);
	return project_refresh_sources(shared, roles) || layout;
}

const Settings *project_settings(const Project *project)
{
	return &project->shared->setup->settings;
}

const char *project_root(const Project *project)
{
	return project->shared->disk.root;
}

const Name *project_file(Project *project, const char *path)
{
	Shared *shared = project->shared;
	const char *real = path_real(path_join(shared->folder, path));
	const char *relative = path_below(shared->disk.root, real);
	return name_of(relative ? relative : real);
}

const char *project_path(const Project *project, const Name *file)
{
	return disk_path(&project->shared->disk, file);
}

bool project_is_excluded(Project *project, const Name *file)
{
	return disk_is_inside(file) && patterns_match(&project->shared->setup->exclude, file->text);
}

bool project_is_read_only(Project *project, const Name *file)
{
	return !disk_is_inside(file) || project_is_excluded(project, file) ||
	       patterns_match(&project->shared->setup->read_only, file->text);
}

bool project_is_ignored(Project *project, const Name *file)
{
	return disk_is_inside(file) && ignore_matches(project->shared->ignore, file);
}

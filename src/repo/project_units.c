/* Units: which files they are, their flags, and what is read before them. */
#include "repo/project_state.h"

#include "base/hash.h"
#include "repo/words.h"

#include <string.h>

/* The user's -I folders come first and the user's macros last, so that both prevail. */
static void add_settings(Shared *shared, Flags *flags)
{
	const Setup *setup = shared->setup;
	NameVec build_folders = flags->folders[FOLDER_ANGLE];
	flags->folders[FOLDER_ANGLE] = (NameVec){0};
	Origin origin = {&shared->disk, shared->diagnostics, shared->disk.root, NULL};
	if (setup->conf_compiler) {
		StringVec words = words_split(setup->conf_compiler, QUOTING_SHELL);
		flags_add_command(flags, &origin, &words);
	}
	origin.folder = shared->folder;
	flags_add(flags, &origin, &setup->settings.flags);
	vec_each (folder, &build_folders)
		names_add(&flags->folders[FOLDER_ANGLE], *folder);
}

/* Without an entry, the flags of the settings alone. */
static const Flags *flags_of(Shared *shared, const Entry *entry)
{
	Setup *setup = shared->setup;
	Flags *flags = map_get(&setup->flags, map_key(entry));
	if (!flags) {
		flags = NEW(Flags);
		if (entry)
			database_add_flags(setup->database, entry, flags);
		add_settings(shared, flags);
		map_put(&setup->flags, map_key(entry), flags);
	}
	return flags;
}

/* For arch/x86/include and a file below arch/arm/, arch/arm/include. NULL if there is none. */
static const Name *counterpart(Disk *disk, const Name *folder, const Name *file)
{
	size_t common = 0;
	for (size_t i = 0; folder->text[i] && folder->text[i] == file->text[i]; i++)
		common = folder->text[i] == '/' ? i + 1 : common;
	const char *rest = strchr(folder->text + common, '/');
	const char *own = strchr(file->text + common, '/');
	if (!disk_is_inside(folder) || !common || !rest || !own)
		return NULL;
	const char *path =
		string_format("%s/%.*s%s", disk->root, (int)(own - file->text), file->text, rest);
	return disk_has_folder(disk, path) ? disk_folder(disk, path) : NULL;
}

/* A file of another port finds its own headers before those of the port that was built. */
static const Flags *adapted_flags(Shared *shared, const Name *file)
{
	Database *database = shared->setup->database;
	const Flags *lent = flags_of(shared, database ? database_neighbour(database, file) : NULL);
	NameVec folders = {0};
	vec_each (folder, &lent->folders[FOLDER_ANGLE]) {
		const Name *own = database ? counterpart(&shared->disk, *folder, file) : NULL;
		if (own && !names_contain(&lent->folders[FOLDER_ANGLE], own))
			names_add(&folders, own);
		vec_push(&folders, *folder);
	}
	if (folders.count == lent->folders[FOLDER_ANGLE].count)
		return lent;
	Flags *flags = memory_copy(lent, sizeof *lent);
	flags->folders[FOLDER_ANGLE] = folders;
	return flags;
}

static const Flags *borrowed_flags(Shared *shared, const Name *file)
{
	uint64_t key = map_key(name_of(path_folder(file->text)));
	const Flags *flags = map_get(&shared->setup->flags, key);
	if (!flags) {
		flags = adapted_flags(shared, file);
		map_put(&shared->setup->flags, key, flags);
	}
	return flags;
}

/* `entry` is the file's own, or NULL. */
static const Unit *unit_of(Shared *shared, const Name *file, const Entry *entry)
{
	Setup *setup = shared->setup;
	uint64_t key = entry ? map_key(entry) : map_key(file);
	UnitState *state = map_get(&setup->units, key);
	if (!state) {

		state = NEW(UnitState);
		state->unit = (Unit){file, entry ? flags_of(shared, entry) : borrowed_flags(shared, file),
		                     entry != NULL};
		map_put(&setup->units, key, state);
	}
	return &state->unit;
}

static const Entry *entry_of(const Shared *shared, const Name *file)
{
	return shared->setup->database ? database_entry(shared->setup->database, file) : NULL;
}

const Unit *project_unit(Project *project, const Name *file)
{
	return unit_of(project->shared, file, entry_of(project->shared, file));
}

/* A listed file is a unit even if git ignores it: the build compiles it. */
static bool is_listed_unit(Project *project, const Entry *entry)
{
	Shared *shared = project->shared;
	FileClass class = project_class(entry->file);
	if (!entry->inside || project_is_excluded(project, entry->file) || class == FILE_HEADER)
		return false;
	return (class == FILE_C || flags_of(shared, entry)->language_c) &&
	       project_has(project, disk_probe(&shared->disk, disk_path(&shared->disk, entry->file)));
}

static NameVec unit_files(Project *project)
{
	Shared *shared = project->shared;
	const Database *database = shared->setup->database;
	NameVec files = {0};
	Map taken = {0};
	for (size_t i = 0; database && i < database->entries.count; i++) {
		const Entry *entry = database->entries.items[i];
		if (is_listed_unit(project, entry) && map_add(&taken, map_key(entry->file)))
			vec_push(&files, entry->file);
	}
	if (!shared->setup->settings.only_listed) {
		vec_each (file, project_files(project))
			if (string_ends((*file)->text, ".c") && !map_get(&taken, map_key(*file)) &&
			    !project_is_ignored(project, *file))
				vec_push(&files, *file);
		vec_each (file, &project_walk(shared)->linked)
			if (!map_get(&taken, map_key(*file)))
				vec_push(&files, *file);
	}
	names_sort(&files);
	return files;
}

static void add_units(Shared *shared, const Name *file, UnitVec *units)
{
	const Entry *entry = entry_of(shared, file);
	if (!entry || !entry->next) {
		vec_push(units, unit_of(shared, file, entry));
		return;
	}
	for (Map distinct = {0}; entry; entry = entry->next)
		if (map_add(&distinct, flags_hash(flags_of(shared, entry))))
			vec_push(units, unit_of(shared, file, entry));
}

const UnitVec *project_units(Project *project)
{
	View *view = project_view(project);
	if (!view->units) {
		UnitVec *units = NEW(UnitVec);
		NameVec files = unit_files(project);
		vec_each (file, &files)
			add_units(project->shared, *file, units);
		view->units = units;
	}
	return view->units;
}

const UnitState *project_settle(Project *project, const Unit *unit)
{
	UnitState *state = (UnitState *)unit;
	if (!state->builtins) {
		state->builtins = compilers_ask(&project->shared->setup->compilers, unit->flags);
		state->search_path = project_search_path(project->shared, unit, state->builtins);
	}
	return state;
}

/* A file that is not found is reported here, in the process that the user hears from. */
static const Name *forced_file(Project *project, const Unit *unit, const Forced *forced)
{
	const Name *file = project_find_forced(project, unit, forced);
	if (!file)
		diagnose_once(project->shared->diagnostics, SEVERITY_NOTE,
		              string_format("cannot find '%s', which -include names", forced->spelled));
	return file;
}

uint64_t project_unit_key(Project *project, const Unit *unit)
{
	Shared *shared = project->shared;
	const UnitState *state = project_settle(project, unit);
	uint64_t key = hash_mix(unit->file->hash, state->builtins->macros->hash);
	key = hash_mix(key, state->search_path->hash);
	vec_each (folder, &state->search_path->folders)
		if (!disk_is_inside(*folder))
			key = hash_mix(key, disk_folder_state(&shared->disk, (*folder)->text));
	vec_each (line, &unit->flags->macros)
		key = hash_mix(key, (*line)->hash);
	vec_each (forced, &unit->flags->forced) {
		const Name *file = forced_file(project, unit, forced);
		key = hash_mix(key + forced->macros_only, file ? file->hash : 0);
	}
	vec_each (expression, &shared->setup->settings.exclude)
		key = hash_string(key, *expression);
	vec_each (expression, &shared->setup->settings.assume)
		key = hash_string(key + 1, *expression);
	return key;
}

static const LexedFile *lexed_text(Shared *shared, const char *name, const Name *text)
{
	const LexedFile *lexed = map_get(&shared->texts, map_key(text));
	if (!lexed) {
		Source *source = source_from_bytes(name_of(name), text->text, text->length);
		source->role = SOURCE_SYSTEM;
		lexed = lex_source(source);
		map_put(&shared->texts, map_key(text), lexed);
	}
	return lexed;
}

static void add_forced(Project *project, const Unit *unit, bool macros_only, LexedFileVec *prelude)
{
	vec_each (forced, &unit->flags->forced) {
		const Name *file =
			forced->macros_only == macros_only ? forced_file(project, unit, forced) : NULL;
		const LexedFile *lexed = file ? project_lexed(project, file) : NULL;
		if (lexed)
			vec_push(prelude, lexed);
	}
}

LexedFileVec project_prelude(Project *project, const Unit *unit)
{
	Shared *shared = project->shared;
	LexedFileVec prelude = {0};
	vec_push(&prelude,
	         lexed_text(shared, "<built-in>", project_settle(project, unit)->builtins->macros));
	vec_each (line, &unit->flags->macros)
		vec_push(&prelude, lexed_text(shared, "<command-line>", *line));
	add_forced(project, unit, true, &prelude); /* gcc reads all -imacros before all -include */
	add_forced(project, unit, false, &prelude);
	return prelude;
}

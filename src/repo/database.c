/* Reading keeps each command as it is written. It is taken apart only when a unit needs it. */
#include "repo/database.h"

#include "repo/words.h"

#include <ctype.h>
#include <jansson.h>
#include <limits.h>
#include <string.h>

enum { RELOCATION_SAMPLES = 32 };

static const char *copy_string(const json_t *string)
{
	return json_is_string(string)
	           ? string_slice(json_string_value(string), json_string_length(string))
	           : NULL;
}

static bool read_arguments(const json_t *array, StringVec *arguments)
{
	for (size_t i = 0; i < json_array_size(array); i++) {
		const char *word = copy_string(json_array_get(array, i));
		if (!word)
			return false;
		vec_push(arguments, word);
	}
	return arguments->count > 0;
}

/* What is wrong with the entry, or NULL. */
static const char *check_entry(const json_t *object)
{
	if (!json_is_object(object))
		return "is not an object";
	if (!json_is_string(json_object_get(object, "file")))
		return "has no \"file\"";
	const json_t *folder = json_object_get(object, "directory");
	return folder && !json_is_string(folder) ? "has a \"directory\" that is not a string" : NULL;
}

/* The format asks for an absolute "directory"; another starts from the database's own folder. */
static Origin origin_of(const Database *database, const json_t *object)
{
	Origin origin = database->origin;
	const char *folder = json_string_value(json_object_get(object, "directory"));
	if (folder)
		origin.folder = name_of(origin_path(&origin, name_of(folder)->text))->text;
	return origin;
}

static const char *path_of(const Origin *origin, const json_t *object)
{
	return origin_path(origin, copy_string(json_object_get(object, "file")));
}

static bool starts_inside(Disk *disk, const char *path)
{
	return disk_is_inside(disk_folder(disk, path_folder(path)));
}

/* The shortest start of the path after which the rest names a file below the root, or NULL. */
static const char *find_old_root(Disk *disk, const char *path)
{
	for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		const Probe *probe = disk_probe(disk, path_join(disk->root, slash + 1));
		if (probe->exists && disk_is_inside(probe->file))
			return string_slice(path, (size_t)(slash - path));
	}
	return NULL;
}

static void relocate(Database *database, const json_t *array)
{
	Disk *disk = database->origin.disk;
	size_t count = json_array_size(array);
	const char *old_root = NULL;
	for (size_t i = 0; i < count; i++) {
		Origin origin = origin_of(database, json_array_get(array, i));
		const char *path = path_of(&origin, json_array_get(array, i));
		if (starts_inside(disk, path))
			return;
		if (!old_root && i % (count / RELOCATION_SAMPLES + 1) == 0)
			old_root = find_old_root(disk, path_real(path));
	}
	/* A folder around the root is not its old place, but a larger project with a like file. */
	if (old_root && !path_below(old_root, disk->root))
		database->origin.old_root = old_root;
}

static const char *add_entry(Database *database, const json_t *object)
{
	Entry *entry = NEW(Entry);
	if (!read_arguments(json_object_get(object, "arguments"), &entry->arguments)) {
		entry->command = copy_string(json_object_get(object, "command"));
		if (!entry->command)
			return "has neither a \"command\" string nor a list of \"arguments\"";
	}
	Origin origin = origin_of(database, object);
	const char *path = path_of(&origin, object);
	entry->folder = origin.folder;
	entry->file = disk_probe(origin.disk, path)->file;
	entry->inside = disk_is_inside(entry->file) || starts_inside(origin.disk, path);
	vec_push(&database->entries, entry);
	return NULL;
}

static void link_entries(Database *database)
{
	for (size_t i = database->entries.count; i--;) {
		Entry *entry = database->entries.items[i];
		entry->next = map_get(&database->by_file, map_key(entry->file));
		map_put(&database->by_file, map_key(entry->file), entry);
	}
}

/* What is wrong with them, or NULL. */
static const char *add_entries(Database *database, const json_t *array)
{
	if (!json_is_array(array))
		return "it is not a list of commands";
	for (size_t i = 0; i < json_array_size(array); i++) {
		const char *wrong = check_entry(json_array_get(array, i));
		if (wrong)
			return string_format("entry %zu %s", i + 1, wrong);
	}
	relocate(database, array);
	for (size_t i = 0; i < json_array_size(array); i++) {
		const char *wrong = add_entry(database, json_array_get(array, i));
		if (wrong)
			return string_format("entry %zu %s", i + 1, wrong);
	}
	link_entries(database);
	return NULL;
}

static void comment(const Database *database, const Name *file)
{
	const Origin *origin = &database->origin;
	if (origin->old_root)
		diagnose(origin->diagnostics, SEVERITY_NOTE, NO_SITE,
		         "%s was written for a tree in %s; its paths are taken to mean this one",
		         file->text, origin->old_root);
	vec_each (entry, &database->entries)
		if ((*entry)->inside)
			return;
	if (database->entries.count)
		diagnose(origin->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "%s lists no file below the root, %s; if that is a build folder, run crefact in "
		         "the source folder with -p",
		         file->text, origin->disk->root);
}

Database *database_read(Disk *disk, const char *path, Diagnostics *diagnostics)
{
	const Name *file = disk_probe(disk, path)->file;
	const char *wrong = NULL;
	const Source *source = source_read(file, path, &wrong);
	if (!source) {
		diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "cannot read %s: %s", file->text, wrong);
		return NULL;
	}
	const char *text = words_skip_mark(source->text);
	json_error_t error;
	json_t *array = json_loadb(text, source->size - (size_t)(text - source->text), 0, &error);
	if (!array) {
		diagnose(diagnostics, SEVERITY_ERROR, NO_SITE,
		         "%s:%d:%d: not valid JSON: %s; write it again or remove it", file->text,
		         error.line, error.column, error.text);
		return NULL;
	}
	Database *database = NEW(Database);
	database->origin = (Origin){disk, diagnostics, path_folder(disk_path(disk, file)), NULL};
	wrong = add_entries(database, array);
	json_decref(array);
	if (wrong) {
		diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "%s: %s", file->text, wrong);
		return NULL;
	}
	comment(database, file);
	return database;
}

const Entry *database_entry(const Database *database, const Name *file)
{
	return map_get(&database->by_file, map_key(file));
}

/* Lower is better: a C file, and then one that lies least deep. */
static size_t lender_rank(const Entry *entry)
{
	size_t rank = string_ends(entry->file->text, ".c") ? 0 : PATH_MAX;
	for (const char *at = entry->file->text; *at; at++)
		rank += *at == '/';
	return rank;
}

static void offer(Database *database, const Entry *entry)
{
	const char *folder = entry->file->text;
	do {
		folder = path_folder(folder);
		uint64_t key = map_key(name_of(folder));
		const Entry *known = map_get(&database->by_folder, key);
		if (known && lender_rank(known) <= lender_rank(entry))
			return;
		map_put(&database->by_folder, key, entry);
	} while (!string_equals(folder, "."));
}

const Entry *database_neighbour(Database *database, const Name *file)
{
	if (!database->by_folder.count)
		vec_each (entry, &database->entries)
			if (disk_is_inside((*entry)->file))
				offer(database, *entry);

	const char *folder = disk_is_inside(file) ? file->text : ".";
	const Entry *entry = NULL;
	do {
		folder = path_folder(folder);
		entry = map_get(&database->by_folder, map_key(name_of(folder)));
	} while (!entry && !string_equals(folder, "."));
	return entry;
}

/* By a drive letter in the compiler's path, or by its ".exe". */
static bool is_from_windows(const char *command)
{
	const char *program = command + strspn(command, " \"");
	program = string_slice(program, strcspn(program, " \""));
	return (isalpha((unsigned char)program[0]) && program[1] == ':') ||
	       strcasestr(program, ".exe") || string_equals(program, "cl");
}

void database_add_flags(const Database *database, const Entry *entry, Flags *flags)
{
	Origin origin = database->origin;
	origin.folder = entry->folder;
	StringVec words = entry->arguments;
	if (entry->command)
		words = words_split(entry->command,
		                    is_from_windows(entry->command) ? QUOTING_WINDOWS : QUOTING_SHELL);
	flags_add_command(flags, &origin, &words);
}

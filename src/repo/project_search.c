/* Finds headers: along the search path as gcc does, then the same way with slashes and letter case
 * mended, and last in the tree.
 *
 * Header.folder counts the search path from 1. A file that was found otherwise has 0, from which
 * #include_next goes through the whole path. */
#include "repo/project_state.h"

#include "base/hash.h"

#include <string.h>

typedef struct {
	const Name *file; /* NULL: not found */
	int32_t folder;
} Found;

typedef struct {
	const SearchPath *path;
	HeaderRequest request;
	File *file;
	int32_t folder;
} Answer;

typedef struct {
	Project *project;
	Disk *disk;
	const SearchPath *path;
	const HeaderRequest *request;
	const char *spelled; /* with slashes */
} Search;

static void add_folders(SearchPath *path, size_t first, const NameVec *folders,
                        const NameVec *unless)
{
	vec_each (folder, folders) {
		bool known = unless && names_contain(unless, *folder);
		for (size_t i = first; i < path->folders.count; i++)
			known |= path->folders.items[i] == *folder;
		if (!known)
			vec_push(&path->folders, *folder);
	}
}

/* gcc drops a repeated folder, and an -I or -iquote for one that is a system folder too. */
static SearchPath lay_out(Disk *disk, const Flags *flags, const Builtins *builtins)
{
	NameVec builtin = {0};
	for (size_t i = 0; !flags->no_standard_folders && i < builtins->folders.count; i++)
		names_add(&builtin, disk_folder(disk, builtins->folders.items[i]));
	SearchPath system = {0};
	add_folders(&system, 0, &flags->folders[FOLDER_SYSTEM], NULL);
	add_folders(&system, 0, &builtin, NULL);
	add_folders(&system, 0, &flags->folders[FOLDER_AFTER], NULL);

	SearchPath path = {.closed = flags->no_standard_folders};
	const NameVec *angle = &flags->folders[FOLDER_ANGLE];
	SearchPath angled = {0};
	add_folders(&angled, 0, angle, &system.folders);
	/* The last -iquote goes too if the next search would start there anyway. */
	NameVec quote = flags->folders[FOLDER_QUOTE];
	if (quote.count && angled.folders.count && vec_last(&quote) == angled.folders.items[0])
		quote.count--;
	add_folders(&path, 0, &quote, &system.folders);
	path.first_angle = path.folders.count;
	add_folders(&path, path.first_angle, angle, &system.folders);
	add_folders(&path, path.first_angle, &flags->folders[FOLDER_SYSTEM], NULL);
	path.first_builtin = path.folders.count;
	add_folders(&path, path.first_angle, &system.folders, NULL);
	return path;
}

const SearchPath *project_search_path(Shared *shared, const Unit *unit, const Builtins *builtins)
{
	SearchPath path = lay_out(&shared->disk, unit->flags, builtins);
	path.guessed = !unit->listed && !path.closed;
	const uint64_t facts[] = {path.first_angle, path.first_builtin, path.closed, path.guessed};
	path.hash = hash_bytes(facts, sizeof facts);
	vec_each (folder, &path.folders)
		path.hash = hash_mix(path.hash, (*folder)->hash);

	SearchPath *known = map_get(&shared->setup->search_paths, path.hash);
	if (!known) {
		known = memory_copy(&path, sizeof path);
		map_put(&shared->setup->search_paths, path.hash, known);
	}
	return known;
}

static const Name *look_in(const Search *search, const char *folder, bool mended)
{
	const char *path = mended ? disk_match_case(search->disk, folder, search->spelled)
	                          : path_join(folder, search->request->spelled->text);
	const Probe *probe = path ? disk_probe(search->disk, path) : NULL;
	return probe && project_has(search->project, probe) ? probe->file : NULL;
}

/* A mended name never leads back to the includer: "Time.h" may well include <time.h>. */
static Found along_path(const Search *search, bool mended)
{
	const HeaderRequest *request = search->request;
	const Name *itself = mended ? request->includer : NULL;
	if (!request->angled && request->after < 0 && request->includer) {
		const Name *file =
			look_in(search, path_folder(disk_path(search->disk, request->includer)), mended);
		if (file && file != itself)
			return (Found){file, 0};
	}
	size_t first = request->angled ? search->path->first_angle : 0;
	for (size_t i = request->after > 0 ? (size_t)request->after : first;
	     i < search->path->folders.count; i++) {
		const Name *file =
			look_in(search, disk_path(search->disk, search->path->folders.items[i]), mended);
		if (file && file != itself)
			return (Found){file, (int32_t)i + 1};
	}
	return (Found){NULL, -1};
}

static bool is_standard(const char *spelled)
{
	static const char names[] =
		" assert.h ctype.h errno.h fcntl.h float.h inttypes.h limits.h locale.h "
		"malloc.h math.h pthread.h setjmp.h signal.h stdarg.h stdbool.h stddef.h "
		"stdint.h stdio.h stdlib.h string.h strings.h time.h unistd.h wchar.h ";
	return string_starts(spelled, "sys/") || strstr(names, string_format(" %s ", spelled));
}

/* Whether the build's own folders hold the asm/ of <asm/x.h>. Then the build has chosen among the
 * folders of that name, and a header in another one belongs to another target. */
static bool is_provided(const Search *search)
{
	const char *slash = strchr(search->spelled, '/');
	if (!slash || search->spelled[0] == '.')
		return false;
	const char *first = string_slice(search->spelled, (size_t)(slash - search->spelled));
	vec_each (folder, &search->path->folders)
		if (disk_is_inside(*folder) &&
		    disk_match_case(search->disk, disk_path(search->disk, *folder), first))
			return true;
	return false;
}

/* For a header that the search path does not have. Under -nostdinc the build has said where its
 * <...> headers are, so one from afar would be a library that it does not use. */
static Reach reach_of(const Search *search)
{
	if (is_provided(search))
		return REACH_AROUND;
	if (!search->path->closed)
		return REACH_ANYWHERE;
	return search->request->angled || is_standard(search->spelled) ? REACH_AROUND : REACH_SUBTREE;
}

/* For a header that only the compiler's own folders have, when the unit's -I flags are not known:
 * the project's "error.h" comes before the C library's, and its <zlib.h> before the installed one.
 */
static Reach reach_before_builtin(const Search *search)
{
	if (search->request->angled || is_standard(search->spelled) || is_provided(search))
		return REACH_INCLUDE_FOLDER;
	return REACH_ANYWHERE;
}

/* Whether the build's folders offer the file under a longer name, as include/vms/shl.h is
 * <vms/shl.h>. Then <shl.h> means some platform's header, and not this one. */
static bool has_other_name(const Search *search, const Name *file)
{
	if (!search->request->angled || search->path->guessed)
		return false;
	vec_each (folder, &search->path->folders)
		if (path_below((*folder)->text, file->text) &&
		    !path_below((*folder)->text, search->request->includer->text))
			return true;
	return false;
}

static Found find(Project *project, const SearchPath *path, const HeaderRequest *request)
{
	Search search = {project, &project->shared->disk, path, request,
	                 path_with_slashes(request->spelled->text)};
	if (!search.spelled[0])
		return (Found){NULL, -1};
	if (search.spelled[0] == '/') {
		const Name *file = look_in(&search, "/", false);
		return (Found){file, file ? 0 : -1};
	}
	Found found = along_path(&search, false);
	if (!found.file)
		found = along_path(&search, true);
	if (request->after >= 0 || !request->includer || !disk_is_inside(request->includer))
		return found;

	const Name *guess = NULL;
	if (!found.file)
		guess = project_guess_header(project, request->includer, search.spelled, reach_of(&search));
	else if (path->guessed && (size_t)found.folder > path->first_builtin &&
	         !disk_is_inside(found.file))
		guess = project_guess_header(project, request->includer, search.spelled,
		                             reach_before_builtin(&search));
	return guess && !has_other_name(&search, guess) ? (Found){guess, 0} : found;
}

static bool answers(const Answer *answer, const SearchPath *path, const HeaderRequest *request)
{
	return answer->path == path && answer->request.spelled == request->spelled &&
	       answer->request.includer == request->includer &&
	       answer->request.angled == request->angled && answer->request.after == request->after;
}

static const Answer *answer_to(Project *project, const SearchPath *path,
                               const HeaderRequest *request)
{
	Map *known = &project_view(project)->answers;
	uint64_t key = hash_mix(path->hash ^ request->spelled->hash, map_key(request->includer));
	Answer *answer = NULL;
	for (; (answer = map_get(known, key)); key++)
		if (answers(answer, path, request))
			return answer;

	Found found = find(project, path, request);
	answer = NEW(Answer);
	*answer =
		(Answer){path, *request,
	             found.file ? project_file_state(project->shared, found.file) : NULL, found.folder};
	map_put(known, key, answer);
	return answer;
}

Header project_find_header(Project *project, const Unit *unit, const HeaderRequest *request)
{
	const Answer *answer = answer_to(project, project_settle(project, unit)->search_path, request);
	const LexedFile *file = answer->file ? project_lexed_state(project, answer->file) : NULL;
	return (Header){file, file ? answer->folder : -1};
}

const Name *project_locate_header(Project *project, const Unit *unit, const HeaderRequest *request)
{
	const Answer *answer = answer_to(project, project_settle(project, unit)->search_path, request);
	return answer->file ? answer->file->name : NULL;
}

const Name *project_find_forced(Project *project, const Unit *unit, const Forced *forced)
{
	/* As if a file in the compiler's working folder included it. */
	const char *includer =
		name_is(forced->folder, ".") ? "-include" : path_join(forced->folder->text, "-include");
	HeaderRequest request = {name_of(includer), name_of(forced->spelled), false, -1};
	return project_locate_header(project, unit, &request);
}

/* Looks in the tree for a header that the search path does not have.
 *
 * A candidate is a file whose path ends in the name as spelled. What is left of its path, its base,
 * is the folder that an -I would have named. */
#include "repo/project_state.h"

#include "base/hash.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

typedef struct {
	const Name *file;
	bool exact;    /* in letter case */
	size_t common; /* folders that its base shares with the includer */
	size_t beyond; /* the other folders of its base */
	Reach reach;   /* the least that takes it in */
} Candidate;

static uint64_t base_name_key(const char *path)
{
	uint64_t key = 0;
	for (const char *at = path_base(path); *at; at++)
		key = hash_mix(key, (uint64_t)tolower((unsigned char)*at));
	return key;
}

static const NameVec *files_named(Project *project, const char *spelled)
{
	Map *index = &project_view(project)->by_base_name;
	if (!index->count) {
		const NameVec *files = project_files(project);
		vec_each (file, files) {
			uint64_t key = base_name_key((*file)->text);
			NameVec *alike = map_get(index, key);
			if (!alike) {
				alike = NEW(NameVec);
				map_put(index, key, alike);
			}
			vec_push(alike, *file);
		}
	}
	return map_get(index, base_name_key(spelled));
}

static bool is_include_folder(const char *part, size_t length)
{
	static const char *const names[] = {"include", "includes", "inc", "uapi"};
	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (strlen(names[i]) == length && strncasecmp(part, names[i], length) == 0)
			return true;
	return false;
}

/* `base` is where the base ends in the candidate's path, after a slash. */
static void place(Candidate *candidate, const char *base, const char *includer)
{
	const char *start = candidate->file->text;
	bool only_include = true;
	bool in_include = false;
	for (const char *part = start; part < base;) {
		size_t length = strcspn(part, "/");
		in_include = is_include_folder(part, length);
		if (!candidate->beyond &&
		    strncmp(start, includer, (size_t)(part - start) + length + 1) == 0) {
			candidate->common++;
		} else {
			candidate->beyond++;
			only_include &= in_include;
		}
		part += length + 1;
	}
	if (only_include)
		candidate->reach = in_include ? REACH_INCLUDE_FOLDER : REACH_AROUND;
	else
		candidate->reach = candidate->common ? REACH_SUBTREE : REACH_ANYWHERE;
}

static bool consider(Candidate *candidate, const Name *includer, const char *spelled)
{
	const Name *file = candidate->file;
	size_t length = strlen(spelled);
	if (file == includer || file->length < length)
		return false;
	const char *ending = file->text + file->length - length;
	if ((ending > file->text && ending[-1] != '/') || strcasecmp(ending, spelled) != 0)
		return false;
	candidate->exact = string_equals(ending, spelled);
	place(candidate, ending, includer->text);
	return true;
}

/* Of two that are equally near, one that git ignores is likely an installed copy of the other. */
static bool is_better(Project *project, const Candidate *a, const Candidate *b)
{
	if (a->exact != b->exact)
		return a->exact;
	if (a->common != b->common)
		return a->common > b->common;
	bool ignored = project_is_ignored(project, a->file);
	if (ignored != project_is_ignored(project, b->file))
		return !ignored;
	if ((a->reach <= REACH_AROUND) != (b->reach <= REACH_AROUND))
		return a->reach <= REACH_AROUND;
	return a->beyond < b->beyond;
}

static const Name *nearest(Project *project, const Name *includer, const char *spelled, Reach reach)
{
	const NameVec *files = files_named(project, spelled);
	Candidate best = {0};
	for (size_t i = 0; files && i < files->count; i++) {
		Candidate candidate = {.file = files->items[i]};
		if (consider(&candidate, includer, spelled) && candidate.reach <= reach &&
		    (!best.file || is_better(project, &candidate, &best)))
			best = candidate;
	}
	return best.file;
}

const Name *project_guess_header(Project *project, const Name *includer, const char *spelled,
                                 Reach reach)
{
	bool upward = string_starts(spelled, "../");
	while (string_starts(spelled, "./") || string_starts(spelled, "../") || spelled[0] == '/')
		spelled = strchr(spelled, '/') + 1;
	/* A name that climbs, if by too few steps, means a folder around the includer, not beside it.
	 */
	const Name *around =
		upward && reach > REACH_AROUND ? nearest(project, includer, spelled, REACH_AROUND) : NULL;
	return around ? around : nearest(project, includer, spelled, reach);
}

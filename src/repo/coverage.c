/* Which units a question needs, and which of them read a file. */
#include "repo/resolution.h"

#include <string.h>

Coverage *coverage_whole(Repo *repo)
{
	if (!repo->whole) {
		repo->whole = NEW(Coverage);
		index_all(repo->index, &repo->whole->results);
	}
	return repo->whole;
}

static const char *base_name(const Name *file)
{
	const char *slash = strrchr(file->text, '/');
	return slash ? slash + 1 : file->text;
}

/* Whether a directive of `other` ends a header's name with `base`. */
static bool may_include(Project *project, const Name *other, const char *base)
{
	const Source *source = NULL;
	vec_each (changed, project_changes(project))
		source = (*changed)->file == other ? *changed : source;
	const char *error;
	if (!source)
		source = source_read(other, project_path(project, other), &error);
	if (!source || !source->text)
		return false;
	size_t length = strlen(base);
	const char *end = source->text + source->size;
	for (const char *at = source->text; (at = memmem(at, (size_t)(end - at), base, length)); at += length) {
		if ((at[length] != '"' && at[length] != '>') || at == source->text || !strchr("\"</\\", at[-1]))
			continue;
		uint32_t offset = (uint32_t)(at - source->text);
		if (lexed_directive_at(lex_source(source), offset))
			return true;
	}
	return false;
}

/* A .c file is seldom included, and looking for its name is far cheaper than analysing to be sure.
 * With --only-listed, headers in other folders are not looked at, as most are not the program's. */
static bool may_be_included(Project *project, const Name *file)
{
	const char *base = base_name(file);
	size_t folder = (size_t)(base - file->text);
	const UnitVec *units = project_units(project);
	vec_each (unit, units)
		if (may_include(project, (*unit)->file, base))
			return true;
	bool is_everywhere = !project_settings(project)->only_listed;
	const NameVec *files = project_files(project);
	vec_each (other, files) {
		FileClass class = project_class(*other);
		bool is_near = strncmp((*other)->text, file->text, folder) == 0 && !strchr((*other)->text + folder, '/');
		bool is_read = class == FILE_HEADER || class == FILE_FRAGMENT || (class == FILE_C && !is_everywhere);
		if (is_read && (is_everywhere || is_near) && may_include(project, *other, base))
			return true;
	}
	return false;
}

Coverage *coverage_of_file(Repo *repo, const Name *file)
{
	Coverage *coverage = map_get(&repo->of_c_file, map_key(file));
	if (coverage)
		return coverage;
	UnitVec own = {0};
	const UnitVec *units = repo->whole ? &own : project_units(repo->project);
	vec_each (unit, units)
		if ((*unit)->file == file)
			vec_push(&own, *unit);
	if (!own.count || may_be_included(repo->project, file))
		return coverage_whole(repo);
	coverage = NEW(Coverage);
	index_results(repo->index, &own, &coverage->results);
	map_put(&repo->of_c_file, map_key(file), coverage);
	return coverage;
}

bool coverage_has(Coverage *coverage, const Name *file)
{
	if (!coverage->files.count) {
		VEC(bool) seen = {0}; /* by Name.id, as nearly all of millions are repeats */
		vec_each (result, &coverage->results) {
			vec_each (dependency, &(*result)->dependencies) {
				uint32_t id = dependency->file->id;
				if (id >= seen.count) {
					vec_reserve(&seen, id + 1 - seen.count);
					seen.count = seen.capacity;
				}
				if (!seen.items[id])
					map_add(&coverage->files, map_key(dependency->file));
				seen.items[id] = true;
			}
		}
	}
	return map_get(&coverage->files, map_key(file));
}

static bool reads(const UnitResult *result, const Name *file)
{
	vec_each (dependency, &result->dependencies)
		if (dependency->file == file)
			return true;
	return result->unit->file == file;
}

const UnitResultVec *coverage_readers(Coverage *coverage, const Name *file)
{
	UnitResultVec *readers = map_get(&coverage->readers, map_key(file));
	if (readers)
		return readers;
	map_put(&coverage->readers, map_key(file), readers = NEW(UnitResultVec));
	vec_each (result, &coverage->results)
		if (reads(*result, file))
			vec_push(readers, *result);
	return readers;
}

bool coverage_meets(Coverage *coverage, const Name *a, const Name *b)
{
	if (a == b || a->text[0] == '<' || b->text[0] == '<')
		return true;
	/* The readers of each are in the order of the results, so one walk finds a common one. */
	const UnitResultVec *first = coverage_readers(coverage, a);
	const UnitResultVec *second = coverage_readers(coverage, b);
	size_t i = 0;
	size_t j = 0;
	vec_each (result, &coverage->results) {
		if (i == first->count || j == second->count)
			break;
		if (first->items[i] == *result && second->items[j] == *result)
			return true;
		i += first->items[i] == *result;
		j += second->items[j] == *result;
	}
	return false;
}

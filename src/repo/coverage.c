/* Which units a question needs, and which of them read a file. */
#include "repo/resolution.h"

#include "base/hash.h"
#include "repo/path.h"

#include <string.h>

Coverage *coverage_whole(Repo *repo)
{
	if (!repo->whole)
		repo->whole =
			memory_copy(&(Coverage){.index = repo->index, .is_whole = true}, sizeof(Coverage));
	return repo->whole;
}

/* A macro that spells the name may end up in an #include anywhere. */
static bool names_file(Project *project, const LexedFile *includer, uint32_t offset,
                       const Name *file)
{
	const Directive *directive = lexed_directive_at(includer, offset);
	const Lexeme *lexeme = &includer->lexemes[lexed_index_at(includer, offset)];
	if (!directive || lexeme->offset > offset)
		return false;
	if (lexeme->kind != T_HEADER_NAME)
		return directive->macro != NULL;
	const Name *from = includer->source->file;
	HeaderRequest request = {from, name_intern(lexeme->text->text + 1, lexeme->text->length - 2),
	                         lexeme->text->text[0] == '<', -1};
	return project_locate_header(project, project_unit(project, from), &request) == file;
}

static bool may_include(Project *project, const Name *other, const Name *file)
{
	const char *base = path_base(file->text);
	const Source *source = NULL;
	const SourceVec *changes = project_changes(project);
	vec_each (changed, changes)
		source = (*changed)->file == other ? *changed : source;
	const char *error;
	if (!source)
		source = source_read(other, project_path(project, other), &error);
	if (!source || !source->text)
		return false;
	size_t length = strlen(base);
	const char *end = source->text + source->size;
	for (const char *at = source->text; (at = memmem(at, (size_t)(end - at), base, length));
	     at += length) {
		if ((at[length] != '"' && at[length] != '>') || at == source->text ||
		    !strchr("\"</\\", at[-1]))
			continue;
		uint32_t offset = (uint32_t)(at - source->text);
		if (names_file(project, lex_source(source), offset, file))
			return true;
	}
	return false;
}

/* A .c file is seldom included, and looking for its name is far cheaper than analysing to be sure.
 * With --only-listed, headers in other folders are not looked at, as most are not the program's. */
static bool may_be_included(Project *project, const Name *file)
{
	size_t folder = (size_t)(path_base(file->text) - file->text);
	const UnitVec *units = project_units(project);
	vec_each (unit, units)
		if (may_include(project, (*unit)->file, file))
			return true;
	bool is_everywhere = !project_settings(project)->only_listed;
	const NameVec *files = project_files(project);
	vec_each (other, files) {
		FileClass class = project_class(*other);
		bool is_near = strncmp((*other)->text, file->text, folder) == 0 &&
		               !strchr((*other)->text + folder, '/');
		bool is_read =
			class == FILE_HEADER || class == FILE_FRAGMENT || (class == FILE_C && !is_everywhere);
		if (is_read && (is_everywhere || is_near) && may_include(project, *other, file))
			return true;
	}
	return false;
}

Coverage *coverage_of_file(Repo *repo, const Name *file)
{
	Coverage *coverage = repo->whole ? repo->whole : map_get(&repo->of_c_file, map_key(file));
	if (coverage)
		return coverage;
	UnitVec own = {0};
	const UnitVec *units = project_units(repo->project);
	vec_each (unit, units)
		if ((*unit)->file == file)
			vec_push(&own, *unit);
	if (!own.count || may_be_included(repo->project, file))
		return coverage_whole(repo);
	coverage = NEW(Coverage);
	coverage->index = repo->index;
	index_results(repo->index, &own, &coverage->results);
	map_put(&repo->of_c_file, map_key(file), coverage);
	return coverage;
}

static bool reads(const UnitResult *result, const Name *file)
{
	vec_each (dependency, &result->dependencies)
		if (dependency->file == file)
			return true;
	return result->unit->file == file;
}

const UnitVec *coverage_readers(Coverage *coverage, const Name *file)
{
	UnitVec *readers = map_get(&coverage->readers, map_key(file));
	if (readers)
		return readers;
	map_put(&coverage->readers, map_key(file), readers = NEW(UnitVec));
	if (coverage->is_whole)
		*readers = index_program_readers(coverage->index, file);
	readers->capacity = readers->count; /* the index may keep its list */
	const UnitResultVec *results = coverage->is_whole ? &coverage->added : &coverage->results;
	vec_each (result, results)
		if (reads(*result, file))
			vec_push(readers, (*result)->unit);
	return readers;
}

bool coverage_has(Coverage *coverage, const Name *file)
{
	if (!coverage->is_whole)
		return coverage_readers(coverage, file)->count > 0;
	vec_each (result, &coverage->added)
		if (reads(*result, file))
			return true;
	return index_program_reads(coverage->index, file);
}

bool coverage_add(Repo *repo, const Name *file)
{
	Coverage *whole = repo->whole;
	FileClass class = project_class(file);
	if (!whole || (class != FILE_C && class != FILE_HEADER) || !file_in_project(file) ||
	    coverage_has(whole, file) || project_is_excluded(repo->project, file) ||
	    coverage_readers(whole, file)->count)
		return false;
	const UnitResult *result = coverage_result(whole, project_unit(repo->project, file));
	if (!result)
		return false;
	vec_push(&whole->added, result);
	whole->readers = whole->meetings = (Map){0};
	return true;
}

ChunkVec coverage_chunks(Coverage *coverage, const Name *name)
{
	if (!coverage->is_whole)
		return index_chunks_with(coverage->index, &coverage->results, name);
	ChunkVec chunks = index_program_chunks(coverage->index, name);
	chunks.capacity = chunks.count; /* the index may keep its list */
	vec_each (result, &coverage->added)
		vec_each (chunk, &(*result)->chunks)
			if (!name || chunk_may_mention(*chunk, name))
				vec_push(&chunks, *chunk);
	return chunks;
}

const UnitResult *coverage_result(Coverage *coverage, const Unit *unit)
{
	UnitResultVec results = {0};
	index_results(coverage->index, &(UnitVec){&unit, 1, 1}, &results);
	return results.count ? results.items[0] : NULL;
}

static bool share_a_unit(const UnitVec *first, const UnitVec *second)
{
	Map units = {0};
	if (first->count > second->count)
		return share_a_unit(second, first);
	vec_each (unit, first)
		map_add(&units, map_key(*unit));
	vec_each (unit, second)
		if (map_get(&units, map_key(*unit)))
			return true;
	return false;
}

bool coverage_meets(Coverage *coverage, const Name *a, const Name *b)
{
	if (a == b || a->text[0] == '<' || b->text[0] == '<')
		return true;
	uint64_t key = hash_mix(map_key(a), map_key(b));
	bool *meets = map_get(&coverage->meetings, key);
	if (!meets) {
		map_put(&coverage->meetings, key, meets = NEW(bool));
		*meets = share_a_unit(coverage_readers(coverage, a), coverage_readers(coverage, b));
	}
	return *meets;
}

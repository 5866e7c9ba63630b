/* Questions about the whole program. Where the cache has a digest that still covers nearly all
 * units, only the others are loaded or analysed. Otherwise all are, and a new digest is written. */
#include "repo/index_private.h"

enum { SEARCHES_OF_A_DIGEST = 12 }; /* cost as much as loading every result */

typedef struct {
	const Unit *unit;
	const DigestUnit *covered; /* or else: */
	const UnitResult *result;
} Member;

struct Program {
	VEC(Member) members;
	UnitResultVec loaded; /* of the members that are not covered */
	Map files;            /* that any member reads */

	const Digest *digest; /* NULL: no member is covered */
	bool *input_holds, *input_read, *unit_wanted;
	size_t wanted_count, searches;
};

static bool *flags_new(size_t count)
{
	return memset(memory_alloc_plain(count + 1), 0, count + 1);
}

static void add_files(Program *program, const UnitResult *result)
{
	vec_each (dependency, &result->dependencies)
		map_add(&program->files, map_key(dependency->file));
}

static bool is_untouched(const Index *index, const Name *name)
{
	for (; index->parent; index = index->parent)
		if (map_get(&index->touched, map_key(name)) || index_has_appeared(index, name))
			return false;
	return true;
}

static const DigestUnit *cover(Program *program, Project *project, const Unit *unit)
{
	const Digest *digest = program->digest;
	const DigestUnit *known = map_get(&digest->units, shelf_key(project, unit));
	if (!known)
		return NULL;
	for (WireIn in = wire_open(known->inputs); in.at != in.end;)
		if (!program->input_holds[wire_get_below(&in, digest->inputs.count)])
			return NULL;
	for (WireIn in = wire_open(known->inputs); in.at != in.end;)
		program->input_read[wire_get_below(&in, digest->inputs.count)] = true;
	program->wanted_count += !program->unit_wanted[known->number];
	program->unit_wanted[known->number] = true;
	return known;
}

/* False if the work was interrupted. */
static bool add_members(Index *index, Program *program, const UnitVec *units)
{
	size_t first = program->members.count;
	UnitVec others = {0};
	vec_each (unit, units) {
		vec_push(&program->members, (Member){*unit, cover(program, index->project, *unit), NULL});
		if (!vec_last(&program->members).covered)
			vec_push(&others, *unit);
	}
	size_t next = program->loaded.count;
	if (!index_results(index, &others, &program->loaded))
		return false;
	for (size_t i = first; i < program->members.count; i++)
		if (!program->members.items[i].covered) {
			program->members.items[i].result = program->loaded.items[next++];
			add_files(program, program->members.items[i].result);
		}
	for (size_t i = 0; i < program->digest->inputs.count; i++)
		if (program->input_read[i] && program->digest->inputs.items[i].version)
			map_add(&program->files, map_key(program->digest->inputs.items[i].name));
	return true;
}

static const Digest *digest_of(Index *index)
{
	Shelf *shelf = index->shelf;
	while (index->parent)
		index = index->parent;
	if (shelf->cache && !index->digest_sought) {
		index->digest_sought = true;
		index_survey(index, SIZE_MAX);
		cache_hold(shelf->cache);
		index->digest = digest_read(shelf);
		shelf_flush(shelf);
	}
	return index->digest;
}

/* NULL if there is no digest, or too much of it is out of date. */
static Program *program_from_digest(Index *index)
{
	const Digest *digest = digest_of(index);
	if (!digest)
		return NULL;
	Program *program = NEW(Program);
	*program = (Program){.digest = digest,
	                     .input_holds = flags_new(digest->inputs.count),
	                     .input_read = flags_new(digest->inputs.count),
	                     .unit_wanted = flags_new(digest->unit_count)};
	for (size_t i = 0; i < digest->inputs.count; i++)
		program->input_holds[i] =
			digest->inputs.items[i].holds && is_untouched(index, digest->inputs.items[i].name);
	if (!add_members(index, program, project_units(index->project)))
		return NULL;
	UnitVec headers = index_unincluded_headers(index, &program->files);
	bool usable = add_members(index, program, &headers) &&
	              digest->unit_count - program->wanted_count <= DIGEST_SLACK;
	return usable ? program : NULL;
}

static Program *program_from_results(Index *index)
{
	Program *program = NEW(Program);
	index_all(index, &program->loaded);
	vec_each (result, &program->loaded) {
		vec_push(&program->members, (Member){(*result)->unit, NULL, *result});
		add_files(program, *result);
	}
	return program;
}

static Program *renew_program(Index *index)
{
	Program *program = program_from_results(index);
	if (index->has_all && !index->parent && index->shelf->cache && index->shelf->namesakes)
		digest_write(index->shelf, &index->all);
	index->program = index->has_all ? program : NULL;
	return program;
}

static Program *program_of(Index *index)
{
	if (!index->program)
		index->program = index->has_all ? program_from_results(index) : program_from_digest(index);
	bool is_worthwhile = index->program && (!index->program->digest || index->parent ||
	                                        index->program->loaded.count <= DIGEST_SLACK);
	return is_worthwhile ? index->program : renew_program(index);
}

ChunkVec index_program_chunks(Index *index, const Name *name)
{
	Program *program = program_of(index);
	if (program->digest && (!name || index->has_all || ++program->searches > SEARCHES_OF_A_DIGEST))
		program = index->program = program_from_results(index);
	ChunkVec chunks = index_chunks_with(index, &program->loaded, name);
	if (!program->digest)
		return chunks;

	cache_hold(index->shelf->cache);
	bool whole = digest_chunks(index->shelf, program->digest, program->unit_wanted, name, &chunks);
	shelf_flush(index->shelf);
	if (!whole)
		return index_chunks_with(index, &renew_program(index)->loaded, name);
	ChunkVec distinct = {0};
	Map seen = {0};
	vec_each (chunk, &chunks)
		if (map_add(&seen, map_key(*chunk)))
			vec_push(&distinct, *chunk);
	return distinct;
}

bool index_program_reads(Index *index, const Name *file)
{
	return map_get(&program_of(index)->files, map_key(file));
}

static bool reads(const Program *program, const Member *member, const Name *file)
{
	if (!member->covered) {
		vec_each (dependency, &member->result->dependencies)
			if (dependency->file == file)
				return true;
		return member->unit->file == file;
	}
	for (WireIn in = wire_open(member->covered->inputs); in.at != in.end;) {
		const DigestInput *input =
			&program->digest->inputs.items[wire_get_below(&in, program->digest->inputs.count)];
		if (input->name == file && input->version)
			return true;
	}
	return false;
}

UnitVec index_program_readers(Index *index, const Name *file)
{
	const Program *program = program_of(index);
	UnitVec units = {0};
	vec_each (member, &program->members)
		if (reads(program, member, file))
			vec_push(&units, member->unit);
	return units;
}

UnitResultVec index_program_failures(Index *index)
{
	const Program *program = program_of(index);
	UnitResultVec failures = {0};
	vec_each (result, &program->loaded)
		if ((*result)->failure)
			vec_push(&failures, *result);
	return failures;
}

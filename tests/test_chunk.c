/* Findings survive being encoded, in this process and in one that met its atoms in another order.
 */
#include "harness.h"

#include "repo/chunk_format.h"
#include "repo/cond_wire.h"

#include <inttypes.h>
#include <stdio.h>

static const Name *some_name(uint64_t *seed, const char *prefix, uint32_t choices)
{
	return name_of(string_format("%s%u", prefix, random_below(seed, choices)));
}

static Site some_site(uint64_t *seed)
{
	if (!random_below(seed, 4))
		return (Site){0};
	const Name *file = some_name(seed, "file", 3);
	return (Site){file, random_below(seed, 2) ? random_below(seed, 9) : UINT32_MAX};
}

static Cond some_cond(uint64_t *seed, int depth)
{
	uint32_t choice = random_below(seed, depth ? 7 : 4);
	if (choice == 0)
		return COND_TRUE;
	if (choice == 1)
		return cond_defined(some_name(seed, "OPTION", 5));
	if (choice == 2)
		return cond_at_least(name_of("MODE"), (int64_t)random_below(seed, 9) - 3);
	if (choice == 3)
		return cond_atom((Atom){ATOM_FORCED, some_name(seed, "test", 2), 0});
	Cond left = some_cond(seed, depth - 1);
	Cond right = some_cond(seed, depth - 1);
	return choice == 4   ? cond_and(left, right)
	       : choice == 5 ? cond_or(left, right)
	                     : cond_minus(left, right);
}

static Occurrence some_occurrence(uint64_t *seed)
{
	Occurrence o = {.name = some_name(seed, "name", 20)};
	o.site = some_site(seed);
	o.length = o.name->length + (random_below(seed, 9) ? 0 : 2);
	if (!random_below(seed, 5)) {
		o.piece = some_name(seed, "piece", 3);
		o.piece_at = random_below(seed, 3);
		o.paste = 1 + random_below(seed, 99);
	}
	o.call = some_site(seed);
	o.declaration = some_site(seed);
	o.link = random_below(seed, 2) ? o.declaration : some_site(seed);
	o.owner = random_below(seed, 2) ? some_name(seed, "name", 30) : NULL;
	o.cond = some_cond(seed, 3);
	o.kind = (uint8_t)random_below(seed, KIND_OPTION + 1);
	o.role = (uint8_t)random_below(seed, ROLE_TEST + 1);
	o.certainty = (uint8_t)random_below(seed, BOUND + 1);
	o.flags = (uint16_t)random_below(seed, UINT16_MAX + 1);
	return o;
}

static Findings some_findings(uint64_t seed)
{
	Findings findings = {0};
	for (int i = 0; i < 300; i++)
		vec_push(&findings.occurrences, some_occurrence(&seed));
	const Name *file = name_of("a.c");
	Cond a = some_cond(&seed, 4);
	Cond b = some_cond(&seed, 4);
	vec_push(&findings.problems,
	         (Problem){PROBLEM_LIMIT, {file, 1}, {file, 2}, {file, 3}, NULL, name_of("text"), a});
	vec_push(&findings.branches, (Branch){{file, 4}, a, b, COND_FALSE, true, false});
	vec_push(&findings.missing, (Inclusion){{file, 5}, name_of("x.h"), NULL, true, a, b});
	vec_push(&findings.facts, (Fact){name_of("MODE"), true, true, INT64_MIN});
	vec_push(&findings.ruled_out, b);
	vec_push(&findings.unparsed, (Unparsed){{file, 6, 7}, a, true});
	return findings;
}

static void assert_same_occurrence(const Occurrence *a, const Occurrence *b)
{
	assert_true(a->name == b->name && site_equals(a->site, b->site) && a->length == b->length);
	assert_true(a->piece == b->piece && a->piece_at == b->piece_at && a->paste == b->paste);
	assert_true(site_equals(a->call, b->call) && site_equals(a->declaration, b->declaration));
	assert_true(site_equals(a->link, b->link) && a->owner == b->owner && a->cond == b->cond);
	assert_true(a->kind == b->kind && a->role == b->role && a->certainty == b->certainty);
	assert_int_equal(a->flags, b->flags);
}

static void assert_holds(Chunk *chunk, const Findings *findings, const Name *name)
{
	OccurrenceVec read = {0};
	chunk_occurrences(chunk, name, &read);
	size_t count = 0;
	vec_each (o, &findings->occurrences)
		if (!name || o->name == name || o->piece == name) {
			assert_true(count < read.count);
			assert_same_occurrence(o, &read.items[count++]);
		}
	assert_int_equal(count, read.count);
}

/* Meets the atoms in an order of its own. Each job is a process that has met none yet. */
static int encode_elsewhere(size_t index, const void *folder)
{
	uint64_t seed = 100 + index;
	for (int i = 0; i < 40; i++)
		some_cond(&seed, 0);
	Findings findings = some_findings(1);
	Chunk *chunk = chunk_encode(&findings);
	write_bytes(folder, string_format("%zu", index), chunk->body.data, chunk->body.size);
	printf("id %" PRIx64 "\n", chunk_id(chunk));
	return fflush(stdout);
}

TEST(means_the_same_in_every_process)
{
	enum { PROCESSES = 6 };
	const char *folder = scratch_folder();
	ProcessResult *results = run_jobs(PROCESSES, encode_elsewhere, folder);
	Findings findings = some_findings(1);
	Chunk *own = chunk_encode(&findings);
	size_t other_bytes = 0;
	for (size_t i = 0; i < PROCESSES; i++) {
		assert_status(results[i], 0);
		assert_matches(text_string(&results[i].output), string_format("^id %" PRIx64 "$", own->id));
		Text body = read_bytes(folder, string_format("%zu", i));
		other_bytes +=
			body.length != own->body.size || memcmp(body.bytes, own->body.data, body.length) != 0;
		Chunk foreign = *own;
		foreign.body = (Bytes){(const uint8_t *)body.bytes, body.length};
		assert_holds(&foreign, &findings, NULL);
	}
	assert_true(other_bytes > 0);
}

TEST(gives_back_occurrences_by_name_and_piece)
{
	for (uint64_t seed = 1; seed <= 20; seed++) {
		Findings findings = some_findings(seed);
		Chunk *chunk = chunk_encode(&findings);
		assert_holds(chunk, &findings, NULL);
		for (int i = 0; i < 30; i++) {
			assert_holds(chunk, &findings, name_of(string_format("name%d", i)));
			assert_holds(chunk, &findings, name_of(string_format("piece%d", i)));
		}
	}
}

TEST(gives_back_details)
{
	Findings findings = some_findings(3);
	Chunk *chunk = chunk_encode(&findings);
	Findings read = {0};
	chunk_details(chunk, &read);
	assert_int_equal(read.occurrences.count, 0);
	assert_true(chunk_rules_out(chunk));
	assert_true(read.facts.items[0].value == INT64_MIN);
	assert_int_equal(read.branches.items[0].test, findings.branches.items[0].test);
	assert_int_equal(read.problems.items[0].related.offset, 3);
	assert_int_equal(read.unparsed.items[0].span.end, 7);
	read.occurrences = findings.occurrences;
	assert_true(chunk_id(chunk_encode(&read)) == chunk_id(chunk));
	read.missing.items[0].angled = false;
	assert_true(chunk_id(chunk_encode(&read)) != chunk_id(chunk));
	assert_null(chunk_encode(&(Findings){0}));
}

TEST(signatures_tell_conditions_apart)
{
	uint64_t seed = 7;
	for (int i = 0; i < 3000; i++) {
		Cond a = some_cond(&seed, 2);
		Cond b = some_cond(&seed, 2);
		assert_int_equal(cond_signature(a) == cond_signature(b), a == b);
	}
}

TEST(the_filter_rules_out_most_names)
{
	Findings findings = {0};
	for (int i = 0; i < 1000; i++)
		vec_push(&findings.occurrences, (Occurrence){.name = name_of(string_format("in%d", i))});
	Chunk *chunk = chunk_encode(&findings);
	vec_each (o, &findings.occurrences)
		assert_true(chunk_may_mention(chunk, o->name));
	int wrong = 0;
	for (int i = 0; i < 10000; i++)
		wrong += chunk_may_mention(chunk, name_of(string_format("out%d", i)));
	assert_in_range(wrong, 0, 100);
}

TEST(damaged_bytes_give_values_in_range)
{
	Findings findings = some_findings(5);
	const Chunk *whole = chunk_encode(&findings);
	uint64_t seed = 11;
	for (int i = 0; i < 3000; i++) {
		Chunk chunk = *whole;
		chunk.body = bytes_keep(whole->body);
		uint32_t at = random_below(&seed, (uint32_t)chunk.body.size);
		if (i % 8)
			((uint8_t *)chunk.body.data)[at] = (uint8_t)random_below(&seed, 256);
		else
			chunk.body.size = at;
		Findings read = {0};
		chunk_occurrences(&chunk, NULL, &read.occurrences);
		chunk_details(&chunk, &read);
		vec_each (o, &read.occurrences)
			assert_true(o->kind <= KIND_OPTION && o->role <= ROLE_TEST && o->cond >= 0);
		vec_each (problem, &read.problems)
			assert_true(problem->kind <= PROBLEM_LIMIT);
	}
}

TEST_GROUP(chunk, cmocka_unit_test(means_the_same_in_every_process),
           cmocka_unit_test(gives_back_occurrences_by_name_and_piece),
           cmocka_unit_test(gives_back_details), cmocka_unit_test(signatures_tell_conditions_apart),
           cmocka_unit_test(the_filter_rules_out_most_names),
           cmocka_unit_test(damaged_bytes_give_values_in_range))

/* Speed changes no result: reuse, workers, shards and the cache give the same findings. */
#include "generated_project.h"
#include "harness.h"

#include "repo/digest.h"
#include "repo/dump.h"
#include "repo/index.h"

#include <fcntl.h>
#include <inttypes.h>
#include <linux/capability.h>
#include <pthread.h>
#include <signal.h>
#include <sqlite3.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define CACHE_FILE ".crefact/index.db"

/* For each unit, a hash of its occurrences, problems, branches and files, with their conditions. */
#define FINDINGS(folder, ...)                                                                      \
	OUTPUT_OF(folder, crefact_path(), "index", "--dump=units", __VA_ARGS__)

/* The same findings line by line, which shows what differs. */
#define EACH_FINDING(folder, ...)                                                                  \
	OUTPUT_OF(folder, crefact_path(), "index", "--dump=findings", "--no-cache", __VA_ARGS__)

static const char *cold(const char *folder)
{
	const char *findings = FINDINGS(folder, "--no-cache");
	assert_matches(findings, "^src/u\\d+\\.c [1-9]\\d+ [0-9a-f]{16}$");
	return findings;
}

static const char *warm(const char *folder)
{
	return FINDINGS(folder, "-j1");
}

static const char *index_summary(const char *folder)
{
	return OUTPUT_OF(folder, crefact_path(), "index");
}

/* Shows the first line that differs, not both texts. */
static void assert_same(const char *expected, const char *actual, const char *when)
{
	size_t at = 0;
	size_t line = 0;
	for (; expected[at] && expected[at] == actual[at]; at++)
		line = expected[at] == '\n' ? at + 1 : line;
	if (expected[at] != actual[at])
		fail_msg("%s:\n- %.*s\n+ %.*s", when, (int)strcspn(expected + line, "\n"), expected + line,
		         (int)strcspn(actual + line, "\n"), actual + line);
}

TEST(reuse_and_workers_change_nothing)
{
	for (uint64_t seed = 1; seed <= 8; seed++) {
		const char *folder = generated_project(seed);
		const char *when = string_format("seed %d", (int)seed);
		const char *each = EACH_FINDING(folder, "--no-reuse");
		assert_matches(each, "^src/u\\d+\\.c@\\d+\\+\\d+ definition of function");
		assert_matches(each, "^\\S+ problem ");
		assert_same(each, EACH_FINDING(folder, "-j1"), when);
		const char *expected = FINDINGS(folder, "--no-cache", "--no-reuse");
		assert_same(expected, FINDINGS(folder, "--no-cache", "-j1"), when);
		assert_same(expected, FINDINGS(folder, "--no-cache", "-j2"), when);
		assert_false(has_file(folder, ".crefact"));
	}
}

TEST(a_warm_index_follows_edits)
{
	for (uint64_t seed = 1; seed <= 2; seed++) {
		const char *folder = generated_project(seed);
		uint64_t edits = seed + 100;
		assert_matches(index_summary(folder), " 0 up to date");
		for (int i = 0; i < 20; i++) {
			const char *when = string_format("seed %d, edit %d, of %s", (int)seed, i,
			                                 generated_project_edit(folder, &edits));
			assert_same(cold(folder), FINDINGS(folder, i % 2 ? "-j1" : "-j2"), when);
			if (i % 4 == 0)
				assert_matches(index_summary(folder), ": 0 analysed");
		}
	}
}

TEST(only_what_an_edit_touches_is_analysed)
{
	const char *folder = generated_project(1);
	write_file(folder, "src/u0.c", "#include \"alone.h\"\n#include \"lacking.h\"\n");
	index_summary(folder);
	assert_string_equal(read_file(folder, ".crefact/.gitignore"), "*\n");
	write_file(folder, "src/unrelated.txt", "");
	assert_matches(index_summary(folder), ": 0 analysed");
	write_file(folder, "include/alone.h", "extern int other;\n");
	assert_matches(index_summary(folder), ": 1 analysed");
	write_file(folder, "include/lacking.h", "\n");
	assert_matches(index_summary(folder), ": 1 analysed");
	assert_matches(OUTPUT_OF(folder, crefact_path(), "index", "-DX"), " 0 up to date");
}

TEST(links_and_ignore_rules_are_followed)
{
	const char *folder = generated_project(1);
	write_file(folder, "src/u0.c",
	           "#include \"arch/a.h\"\n#include \"b.h\"\n#include \"config.h\"\n"
	           "#ifdef HAVE_X\nint x;\n#endif\n");
	write_file(folder, "src/config.h", "#define HAVE_X 1\n#define HAVE_Y 1\n");
	write_file(folder, "one/a.h", "int one;\n");
	write_file(folder, "two/a.h", "int two;\n");
	make_repository(folder);
	static const char *const steps[][6] = {
		{"ln", "-sfn", "../one", "src/arch"},      {"ln", "-sfn", "../two", "src/arch"},
		{"ln", "-sfn", "../one/a.h", "src/b.h"},   {"ln", "-sfn", "../two/a.h", "src/b.h"},
		{"git", "rm", "--cached", "src/config.h"}, {"cp", "rules", ".gitignore"},
	};
	write_file(folder, "rules", "config.h\n");
	for (size_t i = 0; i < COUNT_OF(steps); i++) {
		index_summary(folder);
		output_of(folder, steps[i]);
		assert_same(cold(folder), warm(folder), steps[i][2]);
	}
}

TEST(an_edit_that_keeps_size_and_time_is_seen)
{
	const char *folder = generated_project(1);
	const char *path = path_join(folder, "include/alone.h");
	sleep(3); /* a file that was just written has no stamp */
	index_summary(folder);
	struct stat before;
	assert_int_equal(stat(path, &before), 0);
	write_file(folder, "include/alone.h", "extern int value1;\n");
	assert_int_equal(
		utimensat(AT_FDCWD, path, (struct timespec[]){before.st_atim, before.st_mtim}, 0), 0);
	assert_matches(index_summary(folder), ": 1 analysed");
}

TEST(shards_from_another_root_merge)
{
	const char *there = generated_project(3);
	const char *here = generated_project(3);
	const char *shards = scratch_folder();
	OUTPUT_OF(there, "parallel", "--will-cite", "--quote", crefact_path(), "index", "--shard",
	          "{}/3", "--output", path_join(shards, "{}"), ":::", "1", "2", "3");
	const char *first = path_join(shards, "1");
	const char *merged = OUTPUT_OF(here, crefact_path(), "index", "--merge", first,
	                               path_join(shards, "2"), path_join(shards, "3"));
	assert_matches(merged, string_format(" %d up to date", GENERATED_UNITS));
	assert_same(cold(here), warm(here), "merged");

	const char *edited = generated_project(3);
	write_file(edited, "include/list.def", "X(blue)\n");
	write_file(edited, "early/h1.h", "int shadow;\n");
	OUTPUT_OF(edited, crefact_path(), "index", "--merge", first);
	assert_same(cold(edited), warm(edited), "merged into an edited tree");
}

TEST(bad_shard_arguments_are_refused)
{
	const char *folder = generated_project(1);
	static const char *const bad[] = {"0/2",  "3/2",  "1/0", "1",
	                                  "1/2x", "-1/2", "/",   "1/99999999999"};
	for (size_t i = 0; i < COUNT_OF(bad); i++)
		assert_status(CREFACT(folder, "index", "--shard", bad[i], "--output", "out"), 2);
	assert_status(CREFACT(folder, "index", "--shard", "1/2"), 2);
	assert_status(CREFACT(folder, "index", "--shard", "1/2", "--output", "src"), 2);
	assert_status(CREFACT(folder, "index", "--shard", "1/2", "--output", "none/out"), 2);
	assert_status(CREFACT(folder, "index", "--merge"), 2);
	assert_status(CREFACT(folder, "index", "--merge", "out"), 2);
	assert_false(has_file(folder, "out"));
	const char *text = read_file(folder, "src/u0.c");
	assert_status(CREFACT(folder, "index", "--merge", "src/u0.c"), 2);
	assert_status(CREFACT(folder, "index", "--shard", "1/2", "--output", "src/u0.c"), 2);
	assert_string_equal(read_file(folder, "src/u0.c"), text);
}

/* Returns the first column of the last row, if there is one. */
static int64_t run_sql(const char *folder, const char *command)
{
	sqlite3 *database = NULL;
	sqlite3_stmt *statement = NULL;
	assert_int_equal(sqlite3_open(path_join(folder, CACHE_FILE), &database), SQLITE_OK);
	assert_int_equal(sqlite3_prepare_v2(database, command, -1, &statement, NULL), SQLITE_OK);
	int64_t value = 0;
	while (sqlite3_step(statement) == SQLITE_ROW)
		value = sqlite3_column_int64(statement, 0);
	assert_int_equal(sqlite3_finalize(statement), SQLITE_OK);
	sqlite3_close(database);
	return value;
}

TEST(a_damaged_cache_costs_time_only)
{
	static const char *const damage[] = {
		"DELETE FROM bodies",
		"UPDATE bodies SET value = substr(value, 1, 20) WHERE rowid % 3 = 0",
		"UPDATE summaries SET value = zeroblob(length(value)) WHERE rowid % 2 = 0",
		"UPDATE units SET value = (SELECT value FROM units LIMIT 1)",
		"UPDATE versions SET value = NULL",
		"DROP TABLE bodies",
		"PRAGMA user_version = 1",
	};
	const char *folder = generated_project(2);
	const char *expected = cold(folder);
	for (size_t i = 0; i < COUNT_OF(damage); i++) {
		index_summary(folder);
		run_sql(folder, damage[i]);
		assert_same(expected, warm(folder), damage[i]);
	}
	index_summary(folder);
	Text whole = read_bytes(folder, CACHE_FILE);
	uint64_t seed = 1;
	for (int i = 0; i < 24; i++) {
		char *bytes = memory_copy(whole.bytes, whole.length);
		for (int flips = 0; flips < 1 << i % 12; flips++)
			bytes[random_below(&seed, (uint32_t)whole.length)] ^= 0x41;
		size_t size = i % 6 ? whole.length : random_below(&seed, (uint32_t)whole.length);
		write_bytes(folder, CACHE_FILE, bytes, size);
		assert_same(expected, warm(folder), string_format("damage %d", i));
	}
	write_file(folder, CACHE_FILE, "not a database, and long enough to show that it is not one");
	assert_matches(index_summary(folder), " 0 up to date");
	assert_matches(index_summary(folder), ": 0 analysed");
}

TEST(stale_results_are_dropped)
{
	const char *folder = generated_project(4);
	uint64_t seed = 5;
	for (int i = 0; i < 8; i++) {
		generated_project_edit(folder, &seed);
		index_summary(folder);
	}
	const char *count = "SELECT (SELECT count(*) FROM bodies) + (SELECT count(*) FROM summaries) +"
						"(SELECT count(*) FROM versions) + (SELECT count(*) FROM units)";
	int64_t rows = run_sql(folder, count);
	assert_int_equal(unlink(path_join(folder, CACHE_FILE)), 0);
	index_summary(folder);
	assert_int_equal(run_sql(folder, count), rows);
}

enum { CANNOT_TEST = 77 };

/* Root gives up the right to write regardless, for the programs that this process starts. */
static int use_read_only(size_t has_cache, const void *unused)
{
	(void)unused;
	const char *folder = generated_project(1);
	if (has_cache)
		index_summary(folder);
	write_file(folder, "src/u0.c", "int edited;\n");
	const char *expected = cold(folder);
	prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE);
	OUTPUT_OF(folder, "chmod", "-R", "a-w", ".");
	bool writable = RUN(folder, "touch", "probe").status == 0;
	const char *actual = warm(folder);
	ProcessResult indexed = CREFACT(folder, "index");
	OUTPUT_OF(folder, "chmod", "-R", "u+w", ".");
	if (writable)
		return CANNOT_TEST;
	assert_same(expected, actual, "read-only");
	assert_status(indexed, 0);
	assert_matches(text_string(&indexed.errors), "warning: cannot keep the index");
	assert_matches(text_string(&indexed.output), has_cache ? " [1-9]\\d* up to date" : " 0 up to");
	return 0;
}

TEST(a_read_only_tree_costs_time_only)
{
	ProcessResult *results = run_jobs(2, use_read_only, NULL);
	if (results[0].status == CANNOT_TEST)
		skip();
	assert_status(results[0], 0);
	assert_status(results[1], 0);
}

TEST(concurrent_runs_agree)
{
	const char *folder = generated_project(5);
	const char *expected = OUTPUT_OF(folder, crefact_path(), "index", "--dump=units", "--no-cache");
	const char *all = OUTPUT_OF(folder, "parallel", "--will-cite", "--quote", "-j4", crefact_path(),
	                            "index", "--dump=units", "-j{}", ":::", "1", "2", "3", "4");
	assert_same(string_format("%s%s%s%s", expected, expected, expected, expected), all, "at once");
	assert_matches(index_summary(folder), ": 0 analysed");
}

typedef struct {
	Project *project;
	Index *index;
	Diagnostics diagnostics;
} Opened;

static Opened *open_index(Settings settings, const Progress *progress)
{
	Opened *opened = NEW(Opened);
	opened->project = project_open(&settings, &opened->diagnostics);
	assert_non_null(opened->project);
	opened->index = index_open(opened->project, analyser_new(), progress, &opened->diagnostics);
	return opened;
}

static bool stop_after_five(void *context, size_t done, size_t total)
{
	(void)context;
	(void)total;
	return done < 5;
}

TEST(interrupted_work_is_kept)
{
	for (unsigned jobs = 1; jobs <= 2; jobs++) {
		const char *folder = generated_project(1);
		Opened *first = open_index((Settings){.folder = folder, .jobs = jobs},
		                           &(Progress){NULL, stop_after_five});
		UnitResultVec finished = {0};
		assert_false(index_all(first->index, &finished));
		assert_true(index_interrupted(first->index));
		assert_in_range(finished.count, 5, 6);

		Opened *second = open_index((Settings){.folder = folder}, NULL);
		UnitResultVec all = {0};
		assert_true(index_all(second->index, &all));
		assert_int_equal(index_counts(second->index).analysed, all.count - finished.count);
	}
}

static volatile sig_atomic_t children_to_kill;

static void in_parent(void)
{
	children_to_kill = 0;
}

static void in_child(void)
{
	if (children_to_kill)
		raise(SIGKILL);
}

/* The first report comes when the compiler has been asked, and before the first worker. */
static bool kill_next_child(void *armed, size_t done, size_t total)
{
	(void)done;
	(void)total;
	children_to_kill = !*(bool *)armed;
	*(bool *)armed = true;
	return true;
}

TEST(a_killed_worker_costs_one_unit)
{
	const char *folder = generated_project(1);
	bool armed = false;
	assert_int_equal(pthread_atfork(NULL, in_parent, in_child), 0);
	Opened *opened =
		open_index((Settings){.folder = folder, .jobs = 2}, &(Progress){&armed, kill_next_child});
	UnitResultVec results = {0};
	assert_true(index_results(opened->index, project_units(opened->project), &results));
	assert_int_equal(results.count, GENERATED_UNITS);
	assert_non_null(results.items[0]->failure);
	assert_int_equal(index_counts(opened->index).failed, 1);
	assert_matches(vec_last(&opened->diagnostics).text, "^src/u0.c was not analysed: .*died");

	Opened *again = open_index((Settings){.folder = folder}, NULL);
	assert_true(index_results(again->index, project_units(again->project), &results));
	assert_int_equal(index_counts(again->index).analysed, 1);
}

static const char *unit_hashes(Index *index)
{
	UnitResultVec results = {0};
	assert_true(index_all(index, &results));
	StringVec lines = dump_units(&results);
	Text text = {0};
	vec_each (line, &lines)
		text_format(&text, "%s\n", *line);
	return text_string(&text);
}

TEST(changes_in_memory_are_as_changes_on_disk)
{
	const char *folder = generated_project(6);
	const char *edited = generated_project(6);
	Opened *opened = open_index((Settings){.folder = folder}, NULL);
	const char *before = unit_hashes(opened->index);
	Text cache = read_bytes(folder, CACHE_FILE);
	static const char *const files[] = {"src/u1.c",  "include/h5.h",    "early/h1.h",
	                                    "src/new.c", "src/optional1.h", "include/h2.h"};
	for (size_t i = 0; i < COUNT_OF(files); i++) {
		const char *text = i == 5 ? NULL : "extern int value2;\n";
		Source *source = text ? source_from_bytes(name_of(files[i]), text, strlen(text))
		                      : memory_copy(&(Source){.file = name_of(files[i])}, sizeof(Source));
		if (text)
			write_file(edited, files[i], text);
		else
			assert_int_equal(unlink(path_join(edited, files[i])), 0);
		SourceVec changes = {0};
		vec_push(&changes, source);
		opened->project = project_with(opened->project, &changes);
		opened->index = index_with(opened->index, opened->project);
		assert_same(OUTPUT_OF(edited, crefact_path(), "index", "--dump=units", "--no-cache"),
		            unit_hashes(opened->index), files[i]);
		if (i == 0)
			assert_in_range(index_counts(opened->index).analysed, 1, 3);
	}
	assert_memory_equal(read_bytes(folder, CACHE_FILE).bytes, cache.bytes, cache.length);
	assert_same(before, OUTPUT_OF(folder, crefact_path(), "index", "--dump=units"), "afterwards");
}

static const char *program_answers(Project *project, Index *index)
{
	static const char *const names[] = {"value0", "value2", "Type1", "KNOB1", "filler"};
	Text text = {0};
	for (size_t i = 0; i < COUNT_OF(names); i++) {
		ChunkVec chunks = index_program_chunks(index, name_of(names[i]));
		uint64_t sum = 0;
		OccurrenceVec found = {0};
		vec_each (chunk, &chunks) {
			sum += chunk_id(*chunk);
			chunk_occurrences(*chunk, name_of(names[i]), &found);
		}
		text_format(&text, "%s: %zu in %" PRIx64 "\n", names[i], found.count, sum);
	}
	const NameVec *files = project_files(project);
	vec_each (file, files) {
		text_format(&text, "%s %d:", (*file)->text, index_program_reads(index, *file));
		UnitVec readers = index_program_readers(index, *file);
		vec_each (unit, &readers)
			text_format(&text, " %s", (*unit)->file->text);
		text_add(&text, "\n");
	}
	assert_int_equal(index_program_failures(index).count, 0);
	return text_string(&text);
}

/* Returns how many results it loaded or analysed. */
static size_t assert_digest_is_true(const char *folder, const char *when)
{
	Opened *plain = open_index((Settings){.folder = folder, .no_cache = true}, NULL);
	Opened *cached = open_index((Settings){.folder = folder}, NULL);
	assert_same(program_answers(plain->project, plain->index),
	            program_answers(cached->project, cached->index), when);
	size_t loaded = index_counts(cached->index).units;

	SourceVec changes = {0};
	vec_push(&changes, source_from_bytes(name_of("early/h3.h"), "int value2;", 11));
	vec_push(&changes, source_from_bytes(name_of("src/u2.c"), "", 0));
	Project *first = project_with(plain->project, &changes);
	Project *second = project_with(cached->project, &changes);
	assert_same(program_answers(first, index_with(plain->index, first)),
	            program_answers(second, index_with(cached->index, second)), when);
	index_close(cached->index);
	return loaded;
}

TEST(the_digest_answers_as_all_results_do)
{
	enum { FILLERS = DIGEST_SLACK + 4 };
	const char *folder = generated_project(7);
	write_file(folder, "fill/filler.h", "extern int filler;\n");
	for (int i = 0; i < FILLERS; i++)
		write_file(folder, string_format("fill/%d.c", i), "#include \"filler.h\"\n");
	assert_true(assert_digest_is_true(folder, "cold") > FILLERS);
	assert_int_equal(assert_digest_is_true(folder, "warm"), 0);
	uint64_t seed = 8;
	for (int i = 0; i < 16; i++)
		assert_in_range(assert_digest_is_true(folder, generated_project_edit(folder, &seed)), 0,
		                DIGEST_SLACK);
	run_sql(folder, "DELETE FROM bodies");
	assert_digest_is_true(folder, "without bodies");
	run_sql(folder, "DELETE FROM digest WHERE key != 0");
	assert_digest_is_true(folder, "without pages");

	write_file(folder, "fill/filler.h", "\nextern int filler;\n");
	assert_digest_is_true(folder, "with too many units out of date");
	assert_int_equal(assert_digest_is_true(folder, "renewed"), 0);
	for (int i = 0; i < FILLERS; i++)
		assert_int_equal(unlink(path_join(folder, string_format("fill/%d.c", i))), 0);
	write_file(folder, "fill/filler.h", "");
	assert_digest_is_true(folder, "with too many units gone");
}

TEST(equal_chunks_are_one_object)
{
	const char *folder = scratch_folder();
	write_file(folder, "common.h", "extern int shared;\n");
	for (int i = 0; i < 6; i++)
		write_file(folder, string_format("%d.c", i),
		           string_format("#include \"common.h\"\nint own%d;\n", i));
	for (int run = 0; run < 2; run++) { /* from three workers, and then from the cache */
		Opened *opened = open_index((Settings){.folder = folder, .jobs = 3}, NULL);
		UnitResultVec results = {0};
		assert_true(index_all(opened->index, &results));
		ChunkVec chunks = index_chunks_with(opened->index, &results, name_of("shared"));
		OccurrenceVec occurrences = {0};
		vec_each (chunk, &chunks)
			chunk_occurrences(*chunk, name_of("shared"), &occurrences);
		assert_int_equal(occurrences.count, 1);

		results.count = 2;
		chunks = index_chunks_with(opened->index, &results, NULL);
		vec_each (chunk, &chunks)
			chunk_occurrences(*chunk, name_of("own5"), &occurrences);
		assert_int_equal(occurrences.count, 1);
	}
}

TEST_GROUP(index, cmocka_unit_test(reuse_and_workers_change_nothing),
           cmocka_unit_test(a_warm_index_follows_edits),
           cmocka_unit_test(only_what_an_edit_touches_is_analysed),
           cmocka_unit_test(links_and_ignore_rules_are_followed),
           cmocka_unit_test(an_edit_that_keeps_size_and_time_is_seen),
           cmocka_unit_test(shards_from_another_root_merge),
           cmocka_unit_test(bad_shard_arguments_are_refused),
           cmocka_unit_test(a_damaged_cache_costs_time_only),
           cmocka_unit_test(stale_results_are_dropped),
           cmocka_unit_test(a_read_only_tree_costs_time_only),
           cmocka_unit_test(concurrent_runs_agree), cmocka_unit_test(interrupted_work_is_kept),
           cmocka_unit_test(a_killed_worker_costs_one_unit),
           cmocka_unit_test(changes_in_memory_are_as_changes_on_disk),
           cmocka_unit_test(the_digest_answers_as_all_results_do),
           cmocka_unit_test(equal_chunks_are_one_object))

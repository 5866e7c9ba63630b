/* The analysis of all configurations at once, against gcc in one configuration at a time.
 *
 * SEEDS=1000-1999 runs other seeds; with KEEP_SCRATCH=1 a failure leaves its program behind. */
#include "generator.h"
#include "harness.h"
#include "pcpp/lexer.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>

enum { DEFAULT_SEEDS = 30, CONFIGURATIONS = 5, CONTEXT = 8, NOTHING_COMPARED = 3 };

typedef struct {
	const char *folder, *file;
	const char *completed; /* the path of its `show completed` */
	bool valid;            /* it is C in every configuration */
} Subject;

static NameVec tokens_of(const Text *text)
{
	const LexedFile *file = lex_text(text_string(text));
	NameVec tokens = {0};
	for (uint32_t i = 0; i < file->lexeme_count; i++)
		vec_push(&tokens, file->lexemes[i].text);
	return tokens;
}

static const char *excerpt(const NameVec *tokens, size_t at)
{
	Text text = {0};
	for (size_t i = at > CONTEXT ? at - CONTEXT : 0; i < tokens->count && i < at + CONTEXT; i++)
		text_format(&text, "%s%s", i == at ? " >>> " : " ", tokens->items[i]->text);
	return text_string(&text);
}

static void assert_same_tokens(const char *what, const Text *expected, const Text *actual)
{
	NameVec wanted = tokens_of(expected);
	NameVec got = tokens_of(actual);
	size_t at = 0;
	while (at < wanted.count && at < got.count && wanted.items[at] == got.items[at])
		at++;
	if (at < wanted.count || at < got.count)
		fail_msg("%s\n    gcc:%s\ncrefact:%s", what, excerpt(&wanted, at), excerpt(&got, at));
}

static ProcessResult run_gcc(const Subject *subject, const char *mode, const char *file,
                             const StringVec *flags)
{
	StringVec words = {0};
	for (const char *const *word = STRINGS("gcc", mode, "-P", "-w", "-I.", file); *word; word++)
		vec_push(&words, *word);
	vec_each (flag, flags)
		vec_push(&words, *flag);
	vec_push(&words, NULL);
	return run_program(subject->folder, words.items);
}

static Subject subject_of(const char *folder, const char *file, bool valid)
{
	const char *aside = scratch_folder();
	assert_string_equal(OUTPUT_OF(folder, crefact_path(), "show", "source", file),
	                    read_file(folder, file));
	write_file(aside, "completed.c", OUTPUT_OF(folder, crefact_path(), "show", "completed", file));
	return (Subject){folder, file, path_join(aside, "completed.c"), valid};
}

/* False if gcc itself rejects this configuration. */
static bool compare(const Subject *subject, const StringVec *flags)
{
	ProcessResult expected = run_gcc(subject, "-E", subject->file, flags);
	if (expected.status != 0)
		return false;
	Text pick = {0};
	vec_each (flag, flags)
		text_format(&pick, " %s", *flag);
	const char *where =
		string_format("%s/%s with '%s'", subject->folder, subject->file, text_string(&pick));

	ProcessResult expanded =
		CREFACT(subject->folder, "show", "expanded", subject->file, "--pick", text_string(&pick));
	assert_status(expanded, 0);
	assert_same_tokens(string_format("expanded: %s", where), &expected.output, &expanded.output);
	ProcessResult completed = run_gcc(subject, "-E", subject->completed, flags);
	assert_status(completed, 0);
	assert_same_tokens(string_format("completed: %s", where), &expected.output, &completed.output);
	if (!subject->valid)
		return true;
	assert_status(run_gcc(subject, "-fsyntax-only", subject->file, flags), 0);
	const char *tree = OUTPUT_OF(subject->folder, crefact_path(), "show", "ast", subject->file,
	                             "--pick", text_string(&pick));
	if (text_matches(tree, "^ *(\\w+: )?opaque\\b"))
		fail_msg("opaque: %s", where);
	return true;
}

typedef struct {
	const char *(*generate)(uint64_t seed);
	bool valid;
	uint64_t first;
} Series;

static int try_seed(size_t index, const void *context)
{
	const Series *series = context;
	uint64_t seed = series->first + index;
	const char *folder = scratch_folder();
	write_file(folder, "a.c", series->generate(seed));
	Subject subject = subject_of(folder, "a.c", series->valid);
	size_t compared = 0;
	for (int i = 0; i < CONFIGURATIONS; i++) {
		StringVec flags = generate_configuration(&seed);
		compared += compare(&subject, &flags);
	}
	if (series->valid) {
		assert_int_equal(compared, CONFIGURATIONS);
		assert_status(CREFACT(folder, "check"), 0);
	}
	return compared ? 0 : NOTHING_COMPARED;
}

static void try_series(Series series)
{
	const char *range = getenv("SEEDS");
	char *dash = NULL;
	series.first = range ? strtoull(range, &dash, 10) : 1;
	uint64_t last = range ? series.first : DEFAULT_SEEDS;
	if (dash && *dash == '-')
		last = strtoull(dash + 1, NULL, 10);
	assert_true(last >= series.first);
	size_t count = last - series.first + 1;
	const ProcessResult *results = run_jobs(count, try_seed, &series);
	size_t failed = 0;

	size_t rejected = 0;
	for (size_t i = 0; i < count; i++) {
		rejected += results[i].status == NOTHING_COMPARED;
		if (results[i].status != 0 && results[i].status != NOTHING_COMPARED) {
			fprintf(stderr, "SEEDS=%" PRIu64 "\n%s", series.first + i,
			        text_string(&results[i].output));
			failed++;
		}
	}
	printf("%zu seeds: %zu differ, %zu that gcc rejects\n", count, failed, rejected);
	assert_int_equal(failed, 0);
	assert_true(rejected <= count / 2);
}

TEST(programs_with_ill_placed_conditionals)
{
	try_series((Series){.generate = generate_program, .valid = true});
}

TEST(macro_soup)
{
	try_series((Series){.generate = generate_macro_soup});
}

/* The options that a project tests, but for those of the compiler. */
static StringVec options_of(const char *folder)
{
	json_t *stats =
		json_loads(OUTPUT_OF(folder, crefact_path(), "stats", "--quick", "--json"), 0, NULL);
	const json_t *list = json_object_get(stats, "options");
	StringVec options = {0};
	for (size_t i = 0; i < json_array_size(list); i++) {
		const char *name = json_string_value(json_array_get(list, i));
		if (name[0] != '_')
			vec_push(&options, string_format("%s", name));
	}
	json_decref(stats);
	return options;
}

TEST(samples)
{
	const char *all = scratch_copy("samples");
	StringVec files = find_files(all, "*.c");
	assert_true(files.count > 0);
	uint64_t seed = 1;
	vec_each (path, &files) {
		const char *folder = path_folder(path_join(all, *path));
		Subject subject = subject_of(folder, strrchr(path_join(all, *path), '/') + 1, true);
		StringVec options = options_of(folder);
		assert_true(compare(&subject, &(StringVec){0}));
		for (int i = 1; i < CONFIGURATIONS; i++) {
			StringVec flags = {0};
			vec_each (option, &options)
				if (random_below(&seed, 2))
					vec_push(&flags, string_format("-D%s=%u", *option, 1 + random_below(&seed, 2)));
			compare(&subject, &flags);
		}
	}
}

TEST_GROUP(differential, cmocka_unit_test(programs_with_ill_placed_conditionals),
           cmocka_unit_test(macro_soup), cmocka_unit_test(samples))

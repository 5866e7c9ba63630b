/* Runs each .case file under tests/cases as a test. They run side by side first, and CMocka then
 * reports their results in order. `crefact-tests cases 'rename*'` picks some. */
#include "case.h"

#include <fnmatch.h>
#include <gc.h>
#include <stdio.h>
#include <string.h>

enum { TIME_LIMIT = 180 };

static void add_words(StringVec *words, const StringVec *more)
{
	vec_each (word, more)
		vec_push(words, *word);
}

static ProcessResult run_joined(const char *folder, const char *const *arguments)
{
	return process_run(&(Process){
		.arguments = arguments, .folder = folder, .join_errors = true, .seconds = TIME_LIMIT});
}

static void run_shell(const char *folder, const StringVec *lines)
{
	vec_each (line, lines) {
		printf("$ %s\n", *line);
		assert_status(run_joined(folder, STRINGS("bash", "-ec", *line)), 0);
	}
}

/* Expressions see CRLF and a lone CR as LF. */
static void expect_text(Text text, const StringVec *wanted, const StringVec *unwanted)
{
	Text plain = {0};
	for (const char *at = text_string(&text); at < text_string(&text) + text.length; at++)
		if (*at && (at[0] != '\r' || at[1] != '\n'))
			text_append(&plain, *at == '\r' ? "\n" : at, 1);
	vec_each (pattern, wanted)
		assert_matches(text_string(&plain), *pattern);
	vec_each (pattern, unwanted)
		assert_no_match(text_string(&plain), *pattern);
}

static void run_crefact(const Case *c, const char *folder)
{
	assert_true(c->run.count > 0);
	ProcessResult result = {0};
	vec_each (line, &c->run) {
		printf("$ crefact %s\n", *line);
		StringVec command = {0};
		StringVec words = split_words(*line);
		vec_push(&command, crefact_path());
		add_words(&command, &words);
		vec_push(&command, NULL);
		result = run_joined(folder, command.items);
		bool last = string_equals(*line, vec_last(&c->run));
		assert_status(result, last && c->exit.count ? (int)strtol(c->exit.items[0], NULL, 10) : 0);
	}
	expect_text(result.output, &c->says, &c->omits);
}

static Text all_text(const char *folder, const char *pattern)
{
	Text text = {0};
	StringVec names = find_files(folder, pattern);
	vec_each (name, &names)
		assert_true(file_read(path_join(folder, *name), &text));
	return text;
}

/* A file that is not there counts as empty. */
static void expect_file(const char *folder, const CaseFile *file)
{
	Text got = has_file(folder, file->name) ? read_bytes(folder, file->name) : (Text){0};
	if (bytes_equal(&got, &file->after))
		return;
	ProcessResult diff = process_run(&(Process){
		STRINGS("diff", "-uN", "-", path_join(folder, file->name)), .input = file->after});
	printf("%s", text_string(&diff.output));
	fail_msg("%s is not as it should be", file->name);
}

/* What the program prints and returns, or its machine code where it has no main(). */
static Text behaviour(const char *folder, const StringVec *flags)
{
	Text source = all_text(folder, "*.c");
	bool runs = text_matches(text_string(&source), "\\bmain\\s*\\(");
	const char *program = path_join(scratch_folder(), "program");
	StringVec gcc = split_words("gcc -O1 -I. -Iinclude -Werror=implicit-function-declaration "
	                            "-Werror=implicit-int -Werror=int-conversion "
	                            "-Werror=incompatible-pointer-types");
	StringVec sources = find_files(folder, "*.c");
	StringVec output = split_words(runs ? "-o" : "-r -nostdlib -o");
	add_words(&gcc, flags);
	add_words(&gcc, &sources);
	add_words(&gcc, &output);
	vec_push(&gcc, program);
	vec_push(&gcc, NULL);
	output_of(folder, gcc.items);
	if (!runs) {
		OUTPUT_OF(folder, "objcopy", "-O", "binary", "-j", ".text", program);
		return read_bytes(folder, program);
	}
	ProcessResult result = RUN(path_folder(program), program);
	assert_false(result.timed_out);
	text_format(&result.output, "\nstatus %d", result.status);
	return result.output;
}

static void expect_same_behaviour(const Case *c, const char *original, const char *changed)
{
	Configurations all = case_configurations(c);
	vec_each (flags, &all) {
		printf("$ gcc");
		vec_each (flag, flags)
			printf(" %s", *flag);
		printf("\n");
		Text before = behaviour(original, flags);
		Text after = behaviour(changed, flags);
		if (!bytes_equal(&before, &after))
			fail_msg("the behaviour has changed in this configuration");
	}
}

/* The folder above the project's is the case's too. */
static const char *lay_out(const Case *c)
{
	const char *folder = path_join(scratch_folder(), "work");
	assert_true(folder_make(folder));
	vec_each (file, &c->files)
		write_bytes(folder, file->name, file->before.bytes, file->before.length);
	return folder;
}

static int run_case(size_t index, const void *texts)
{
	Case c = case_parse(((const char *const *)texts)[index]);
	const char *folder = lay_out(&c);
	run_shell(folder, &c.setup);
	run_crefact(&c, folder);
	if (c.has.count || c.lacks.count)
		expect_text(all_text(folder, "*.[ch]"), &c.has, &c.lacks);
	else
		vec_each (file, &c.files)
			expect_file(folder, file);
	run_shell(folder, &c.check);
	if (c.vary.count)
		expect_same_behaviour(&c, lay_out(&c), folder);
	return 0;
}

static void report_case(void **state)
{
	const ProcessResult *result = *state;
	if (result->status == 0)
		return;
	for (const char *line = text_string(&result->output); *line;) {
		int length = (int)strcspn(line, "\n");
		if (!text_matches(string_slice(line, (size_t)length), "^\\[.{10}\\]|FAILED TEST"))
			printf("    %.*s\n", length, line);
		line += length + (line[length] == '\n');
	}
	fail();
}

static int run_cases(const char *pattern)
{
	const char *folder = source_path("tests/cases");
	StringVec names = find_files(folder, "*.case");
	StringVec texts = {0};
	struct CMUnitTest *tests = NEW_ARRAY(struct CMUnitTest, names.count);
	vec_each (path, &names) {
		const char *name = string_slice(*path, strlen(*path) - strlen(".case"));
		if (pattern && fnmatch(pattern, name, 0) != 0)
			continue;
		tests[texts.count] = (struct CMUnitTest){.name = name, .test_func = report_case};
		vec_push(&texts, read_file(folder, *path));
	}
	if (!texts.count) {
		fprintf(stderr, "no such case in %s\n", folder);
		return 1;
	}
	ProcessResult *results = run_jobs(texts.count, run_case, texts.items);
	for (size_t i = 0; i < texts.count; i++)
		tests[i].initial_state = &results[i];
	cmocka_set_test_filter(NULL);
	int failures = _cmocka_run_group_tests("cases", tests, texts.count, NULL, NULL);
	GC_reachable_here(tests); /* CMocka holds it where the collector does not look */
	return failures;
}

TEST_GROUP_FUNCTION(cases, run_cases)

TEST(spells_out_configurations)
{
	Case c = case_parse("vary: A B=1|2 C!\nvary:\n");
	Configurations all = case_configurations(&c);
	Text text = {0};
	vec_each (flags, &all) {
		vec_each (flag, flags)
			text_add(&text, *flag + 2);
		text_add(&text, ";");
	}
	assert_string_equal(text_string(&text), "C=1;B=1C=1;B=2C=1;A=1C=1;A=1B=1C=1;A=1B=2C=1;;");
}

#define PROGRAM "--- a.c\n int main(void) { return A; }\n"

/* Each is right but for one thing, which the driver has to notice. */
TEST(fails_a_case_that_does_not_hold)
{
	static const char *const cases[][2] = {
		{"run: --version\nvary: A!\n" PROGRAM, NULL},
		{"run: --version\nsay: x\n", "unknown key"},
		{"run: --version\nexit: 1\n", "status 0, not 1"},
		{"run: --version\nsays: absent\n", "should match /absent/"},
		{"run: --version\nomits: crefact\n", "should not match /crefact/"},
		{"run: --version\nhas: absent\n" PROGRAM, "should match /absent/"},
		{"run: --version\nlacks: main\n" PROGRAM, "should not match /main/"},
		{"run: --version\ncheck: false; true\n", "status 1, not 0"},
		{"run: --version\n" PROGRAM "+int b;\n", "a.c is not as it should be"},
		{"run: --version\nvary: A\n" PROGRAM, "undeclared"},
		{"run: --version\nsetup: sed -i s/A/1/ a.c\nhas: 1\nvary: A=1|2!\n" PROGRAM,
	     "-DA=2\n.*behaviour has changed"},
	};
	const char *texts[COUNT_OF(cases)];
	for (size_t i = 0; i < COUNT_OF(cases); i++)
		texts[i] = cases[i][0];
	const ProcessResult *results = run_jobs(COUNT_OF(cases), run_case, texts);
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		assert_status(results[i], cases[i][1] ? 1 : 0);
		if (cases[i][1])
			assert_matches(text_string(&results[i].output), cases[i][1]);
	}
}

TEST_GROUP(case_driver, cmocka_unit_test(spells_out_configurations),
           cmocka_unit_test(fails_a_case_that_does_not_hold))

/* Runs every example of the README and doc/refactorings. An example is a `console` block and the
 * `diff` block after it, which holds whole files as a .case does. The command is run with --write
 * if the diff changes anything, and each further line of the console block must be part of a line
 * that it prints. */
#include "case.h"

#include <string.h>

typedef struct {
	const char *place; /* "delete.md:12" */
	const char *command;
	StringVec printed;
	Text files;
} Example;

typedef VEC(Example) ExampleVec;

/* The README shows a diff as crefact prints it. */
static void add_diff_line(Text *files, const char *line)
{
	if (string_starts(line, "--- a/"))
		text_format(files, "--- %s\n", line + strlen("--- a/"));
	else if (!string_starts(line, "+++ b/") && !string_starts(line, "@@ "))
		text_format(files, "%s\n", line);
}

static void read_examples(const char *page, const char *text, ExampleVec *examples)
{
	enum { IN_PROSE, IN_CONSOLE, IN_DIFF, IN_OTHER } block = IN_PROSE;
	bool awaits_diff = false;
	for (size_t number = 1; *text; number++) {
		const char *line = string_slice(text, strcspn(text, "\n"));
		text += strlen(line) + (text[strlen(line)] == '\n');
		if (block != IN_PROSE && string_equals(line, "```")) {
			block = IN_PROSE;
		} else if (block == IN_CONSOLE && !vec_last(examples).command) {
			vec_last(examples).command = line;
		} else if (block == IN_CONSOLE) {
			vec_push(&vec_last(examples).printed, line);
		} else if (block == IN_DIFF) {
			add_diff_line(&vec_last(examples).files, line);
		} else if (block == IN_PROSE && string_starts(line, "```")) {
			block = awaits_diff && string_equals(line, "```diff") ? IN_DIFF : IN_OTHER;
			awaits_diff = string_equals(line, "```console");
			if (awaits_diff) {
				block = IN_CONSOLE;
				vec_push(examples, (Example){.place = string_format("%s:%zu", page, number)});
			}
		}
	}
}

/* Returns whether the example is to change anything. */
static bool lay_out(const char *folder, const Case *c)
{
	bool changes = false;
	vec_each (file, &c->files) {
		if (file->before.length)
			write_file(folder, file->name, text_string(&file->before));
		changes |= !bytes_equal(&file->before, &file->after);
	}
	return changes;
}

static int run_example(size_t index, const void *context)
{
	const Example *example = (const Example *)context + index;
	if (!example->command || !string_starts(example->command, "$ crefact ") ||
	    !example->files.length)
		fail_msg("an example is `$ crefact ...` in a console block, and then a diff block");
	const char *folder = scratch_folder();
	Case c = case_parse(text_string(&example->files));
	bool changes = lay_out(folder, &c);
	if (!changes && !example->printed.count)
		fail_msg("the example shows neither a change nor any output");

	StringVec words = split_words(example->command + strlen("$ "));
	words.items[0] = crefact_path();
	if (changes)
		vec_push(&words, "--write");
	vec_push(&words, NULL);
	ProcessResult result = run_program(folder, words.items);
	if (changes || result.status > 2)
		assert_status(result, 0);

	const char *printed =
		string_format("%s%s", text_string(&result.output), text_string(&result.errors));
	vec_each (line, &example->printed)
		if (!strstr(printed, *line))
			fail_msg("it does not print \"%s\", but:\n%s", *line, printed);
	vec_each (file, &c.files) {
		const char *text = has_file(folder, file->name) ? read_file(folder, file->name) : "";
		if (!string_equals(text, text_string(&file->after)))
			fail_msg("%s is not as shown, but:\n%s", file->name, text);
	}
	return 0;
}

TEST(every_example_holds)
{
	const char *folder = source_path("doc/refactorings");
	StringVec pages = find_files(folder, "*.md");
	ExampleVec examples = {0};
	read_examples("README.md", read_file(source_path("."), "README.md"), &examples);
	size_t in_readme = examples.count;
	vec_each (page, &pages)
		read_examples(*page, read_file(folder, *page), &examples);
	assert_true(in_readme > 0 && examples.count > in_readme);

	const ProcessResult *results = run_jobs(examples.count, run_example, examples.items);
	size_t failures = 0;
	for (size_t i = 0; i < examples.count; i++) {
		if (results[i].status != 0) {
			print_error("%s: %s\n", examples.items[i].place, text_string(&results[i].output));
			failures++;
		}
	}
	assert_int_equal(failures, 0);
}

TEST(a_wrong_example_fails)
{
	ExampleVec examples = {0};
	read_examples("page.md",
	              "```console\n$ crefact delete a\n```\n```diff\n--- a.c\n-int a;\n int b;\n```\n"
	              "```console\n$ crefact delete a\n```\n```diff\n--- a.c\n int a;\n-int b;\n```\n"
	              "```console\n$ crefact unused\nabsent\n```\n```diff\n--- a.c\n int a;\n```\n"
	              "```console\n$ crefact unused\n```\n",
	              &examples);
	assert_int_equal(examples.count, 4);
	const ProcessResult *results = run_jobs(examples.count, run_example, examples.items);
	assert_status(results[0], 0);
	assert_matches(text_string(&results[1].output), "a.c is not as shown");
	assert_matches(text_string(&results[2].output), "does not print \"absent\"");
	assert_matches(text_string(&results[3].output), "and then a diff block");
}

TEST_GROUP(doc_examples, cmocka_unit_test(every_example_holds),
           cmocka_unit_test(a_wrong_example_fails))

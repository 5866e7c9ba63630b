/* What the command line does beyond its commands: JSON, terminals, help, the manual, completion. */
#include "cli/commands.h"
#include "harness.h"

#include <string.h>

static const char *small_project(void)
{
	const char *folder = scratch_folder();
	write_file(folder, "a.h", "extern int count; /* caf\xe9 */\n");
	write_file(folder, "a.c",
	           "#include \"a.h\"\nint count;\n#ifdef A\nint f(void) { return count; }\n#endif\n"
	           "char *s = \"\xe9\";\n");
	return folder;
}

static json_t *json_of(ProcessResult result, int status)
{
	assert_status(result, status);
	assert_string_equal(text_string(&result.errors), "");
	json_error_t error;
	json_t *json = json_loadb(text_string(&result.output), result.output.length, 0, &error);
	if (!json)
		fail_msg("%s in %s", error.text, text_string(&result.output));
	return json;
}

static void assert_documented(const json_t *json, const char *manual)
{
	for (size_t i = 0; i < json_array_size(json); i++)
		assert_documented(json_array_get(json, i), manual);
	const char *key = NULL;
	const json_t *value = NULL;
	json_object_foreach((json_t *)json, key, value)
	{
		if (!text_matches(manual, string_format("[`\"]%s[`\"]", key)))
			fail_msg("doc/commands.md lacks the member '%s'", key);
		assert_documented(value, manual);
	}
}

TEST(every_result_is_documented_json)
{
	static const char *const lines[][3] = {
		{"refs", "count"},
		{"check"},
		{"stats"},
		{"rename", "count", "total"},
		{"show", "tokens", "a.c"},
		{"show", "expanded", "a.c"},
		{"show", "ast", "a.c"},
		{"show", "completed", "a.c"},
		{"show", "symbols", "a.c"},
		{"show", "includes", "a.c"},
		{"show", "source", "a.h"},
		{"show", "source", "--all"},
		{"help"},
		{"--version"},
	};
	const char *folder = small_project();
	const char *manual = read_file(source_path("doc"), "commands.md");
	for (size_t i = 0; i < COUNT_OF(lines); i++) {
		json_t *json = json_of(CREFACT(folder, "--json", lines[i][0], lines[i][1], lines[i][2]), 0);
		assert_string_equal(json_string_value(json_object_get(json, "status")), "done");
		assert_documented(json, manual);
		json_decref(json);
	}
}

TEST(latin_1_becomes_utf_8_in_json)
{
	json_t *json = json_of(CREFACT(small_project(), "rename", "count", "total", "--json"), 0);
	assert_non_null(strstr(json_string_value(json_object_get(json, "diff")), "caf\xc3\xa9"));
	json_decref(json);
}

TEST(errors_are_json_too)
{
	json_t *json = json_of(CREFACT(small_project(), "refs", "--bogus\xff", "--json"), 2);
	assert_string_equal(json_string_value(json_object_get(json, "status")), "failed");
	assert_int_equal(json_array_size(json_object_get(json, "diagnostics")), 1);
	json_decref(json);
}

TEST(source_text_cannot_steer_the_terminal)
{
	const char *folder = scratch_folder();
	write_file(folder, "a.c", "int f(void) { /* \033[2J */ return gone; }\n");
	ProcessResult result = CREFACT(folder, "check");
	assert_status(result, 1);
	assert_no_match(text_string(&result.errors), "\\e");
	assert_matches(text_string(&result.errors),
	               "/\\* \\\\x1b\\[2J \\*/ return gone; }\n +\\| {36}\\^$");
}

static const char *on_terminal(const char *folder, const char *setting)
{
	return OUTPUT_OF(folder, "env", "-u", "NO_COLOR", "TERM=xterm", setting, "script", "-qec",
	                 "\"$CREFACT\" rename count total", "/dev/null");
}

TEST(colour_is_for_terminals_that_want_it)
{
	const char *folder = small_project();
	if (RUN(folder, "script", "--version").status != 0)
		skip();
	assert_matches(on_terminal(folder, "NO_COLOR="), "\\e\\[32m\\+int total;");
	assert_no_match(on_terminal(folder, "NO_COLOR=1"), "\\e");
	assert_no_match(OUTPUT_OF(folder, crefact_path(), "rename", "count", "total"), "\\e");
}

TEST(a_failed_write_of_the_output_is_an_error)
{
	if (!has_file("/dev", "full"))
		skip();
	ProcessResult result =
		RUN(small_project(), "sh", "-c", "\"$0\" rename count total > /dev/full", crefact_path());
	assert_status(result, 2);
	assert_matches(text_string(&result.errors), "cannot write the output");
}

TEST(every_command_has_help_with_an_example)
{
	const char *all = OUTPUT_OF(NULL, crefact_path(), "--help");
	CommandVec commands = commands_all();
	vec_each (each, &commands) {
		const Command *command = *each;
		assert_true(string_starts(command->example, command->name));
		assert_non_null(strstr(all, command->example));
		assert_non_null(
			strstr(OUTPUT_OF(NULL, crefact_path(), command->name, "--help"), command->example));
		/* --help comes after the options are read, so a wrong one in the example fails. */
		const char *line = string_format("\"$0\" --help %s", command->example);
		assert_status(RUN(scratch_folder(), "sh", "-c", line, crefact_path()), 0);
	}
}

TEST(the_manual_page_is_up_to_date)
{
	if (!string_equals(OUTPUT_OF(NULL, crefact_path(), "help", "--man"),
	                   read_file(source_path("doc"), "crefact.1")))
		fail_msg("run: crefact help --man > doc/crefact.1");
}

static const char bash_script[] = ". \"$0\"; COMP_WORDS=(\"$@\") COMP_CWORD=$(($# - 1)); _crefact; "
								  "printf '%s\\n' \"${COMPREPLY[@]}\" | sort | xargs";

/* The last word is the one being typed. */
#define BASH_OFFERS(...)                                                                           \
	OUTPUT_OF(small_project(), "bash", "-c", bash_script, source_path("completion/crefact"),       \
	          crefact_path(), __VA_ARGS__)

TEST(bash_completes_from_the_table)
{
	assert_string_equal(BASH_OFFERS("-C", "show", "sta"), "stats\n");
	assert_string_equal(BASH_OFFERS("rename", "--to"), "--together\n");
	assert_string_equal(BASH_OFFERS("refs", "--wr"), "\n");
	assert_string_equal(BASH_OFFERS("show", "s"), "source symbols\n");
	assert_string_equal(BASH_OFFERS("show", "ast", "a"), "a.c a.h\n");
	assert_string_equal(BASH_OFFERS("rename", "--unresolved", "=", "k"), "keep\n");
}

/* Types a line and a tab into an interactive zsh, and returns what that shows. */
static const char *zsh_shows(const char *typed)
{
	static const char script[] =
		"zmodload zsh/zpty; zpty shell zsh -f -i\n"
		"zpty -w shell 'fpath=($FUNCTIONS $fpath); autoload compinit; compinit -u -D; "
		"path=(${CREFACT:h} $path); finish() { print -r -- \"<$BUFFER>\" DONE$?; exit }; "
		"zle -N finish; bindkey \"^X\" finish; echo READY$?'\n"
		"zpty -r shell text '*READY0*'; zpty -w -n shell \"$1\"$'\\t\\C-x'\n"
		"zpty -r shell text '*DONE[0-9]*'; print -r -- $text";
	const char *functions = string_format("FUNCTIONS=%s", source_path("completion"));
	return OUTPUT_OF(small_project(), "env", functions, "TERM=xterm", "zsh", "-f", "-c", script,
	                 "zsh", typed);
}

TEST(zsh_completes_from_the_table)
{
	if (RUN(NULL, "zsh", "--version").status != 0)
		skip();
	assert_matches(zsh_shows("crefact sta"), "<crefact stats ?>");
	assert_matches(zsh_shows("crefact rename --tog"), "<crefact rename --together ?>");
	assert_matches(zsh_shows("crefact show --kind=tag exp"),
	               "<crefact show --kind=tag expanded ?>");
}

TEST_GROUP(cli, cmocka_unit_test(every_result_is_documented_json),
           cmocka_unit_test(latin_1_becomes_utf_8_in_json), cmocka_unit_test(errors_are_json_too),
           cmocka_unit_test(source_text_cannot_steer_the_terminal),
           cmocka_unit_test(colour_is_for_terminals_that_want_it),
           cmocka_unit_test(a_failed_write_of_the_output_is_an_error),
           cmocka_unit_test(every_command_has_help_with_an_example),
           cmocka_unit_test(the_manual_page_is_up_to_date),
           cmocka_unit_test(bash_completes_from_the_table),
           cmocka_unit_test(zsh_completes_from_the_table))

/* Compilation databases, their commands, and which compiler is asked what. */
#include "project_fixture.h"

#include <string.h>
#include <sys/stat.h>

static Project *project_of(Fixture *fixture, const char *command)
{
	FIXTURE_DATABASE(fixture, "a.c", command);
	return fixture_open(fixture);
}

/* A compiler that writes its arguments to FOLDER/ran, and then is gcc. */
static void write_compiler(const char *folder, const char *name)
{
	write_file(
		folder, name,
		string_format("#!/bin/sh\necho \"$@\" >>'%s/ran'\nexec gcc -DFAKE \"$@\"\n", folder));
	assert_int_equal(chmod(path_join(folder, name), S_IRWXU), 0);
}

static int save_path(void **state)
{
	const char *path = getenv("PATH");
	*state = path ? strdup(path) : NULL;
	return *state == NULL;
}

static int restore_path(void **state)
{
	int failed = setenv("PATH", *state, 1);
	free(*state);
	return failed;
}

static void put_on_path(const char *folder)
{
	assert_int_equal(setenv("PATH", string_format("%s:%s", folder, getenv("PATH")), 1), 0);
}

TEST(reads_commands_as_a_shell_would)
{
	static const char *const commands[][2] = {
		{"gcc -DA -D B=2 -UC -DE= '-DF(x)=x + 1'",
	     "#define A 1\n#define B 2\n#undef C\n#define E \n#define F(x) x + 1\n"},
		{"gcc -DA=\\\"a\\ b\\\" \"-DB=\\\"\\n\\\"\" -DC='\\'",
	     "#define A \"a b\"\n#define B \"\\n\"\n#define C \\/**/\n"},
		{"cd sub && LANG=C ccache gcc -DA a.c && echo -DB", "#define A 1\n"},
		{"gcc -DA a.c; fixdep -DB", "#define A 1\n"},
		{"gcc -Wp,-MMD,.a.d,-DA,-UB -o -DC -MF -DD", "#define A 1\n#undef B\n"},
		{"gcc -include a.h -DA -imacros b.h", "#define A 1\nb.h\na.h\n"},
		{"clang -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h", "a.h\n"},
		{"gcc --define-macro=A --include a.h -D", "#define A 1\na.h\n"},
		{"C:\\VS\\cl.exe /nologo /DA#2 -DB=\\\"b\\\" /FI.\\a.h /c /Users/a.c",
	     "#define A 2\n#define B \"b\"\na.h\n"},
	};
	Fixture *f = FIXTURE("a.c", "a.h", "b.h");
	for (size_t i = 0; i < COUNT_OF(commands); i++)
		assert_string_equal(prelude_text(project_of(f, commands[i][0]), "a.c"), commands[i][1]);
}

TEST(opens_response_files)
{
	Fixture *f = FIXTURE("a.c");
	write_file(f->root, "outer.rsp", "\xef\xbb\xbf-DA\r\n@inner.rsp -DC\r\n");
	write_file(f->root, "inner.rsp", "\"-DB=1 + 1\"");
	write_file(f->root, "loop.rsp", "@loop.rsp @loop.rsp");
	assert_string_equal(prelude_text(project_of(f, "gcc @outer.rsp"), "a.c"),
	                    "#define A 1\n#define B 1 + 1\n#define C 1\n");
	assert_string_equal(prelude_text(project_of(f, "gcc @loop.rsp @gone.rsp -DA"), "a.c"),
	                    "#define A 1\n");
	assert_matches(fixture_messages(f), "loop.rsp are left out");
}

TEST(makes_one_unit_for_each_distinct_command)
{
	Fixture *f = FIXTURE("a.c", "b.c", "c.cpp", "d.inc", "lib/e.c", "lib/deep/f.c");
	FIXTURE_DATABASE(f, "a.c", "gcc -DA -o 1.o", "./a.c", "gcc -DA -Wall -o 2.o", "a.c", "gcc -DB",
	                 "c.cpp", "g++ -DC", "d.inc", "gcc -x c", "gone.c", "gcc", "lib/e.c",
	                 "gcc -DE");
	Project *project = fixture_open(f);
	assert_string_equal(unit_list(project), "a.c a.c b.c d.inc lib/deep/f.c lib/e.c");
	assert_string_equal(prelude_text(project, "b.c"), "#define A 1\n");
	assert_string_equal(prelude_text(project, "lib/deep/f.c"), "#define E 1\n");
	assert_false(project_unit(project, name_of("b.c"))->listed);
	assert_ptr_equal(project_prelude(project, project_unit(project, name_of("a.c"))).items[0],
	                 project_prelude(project, project_unit(project, name_of("lib/e.c"))).items[0]);
	f->settings.only_listed = true;
	assert_string_equal(unit_list(fixture_open(f)), "a.c a.c d.inc lib/e.c");
}

TEST(follows_a_tree_that_was_moved)
{
	Fixture *f = FIXTURE("src/a.c", "x/a.h", "y/a.h");
	static const char *const databases[] = {
		"[{\"directory\":\"/old/p/build\",\"file\":\"/old/p/src/a.c\",\"command\":\"gcc "
		"-I/old/p/y\"}]",
		"[{\"directory\":\"C:/p/build\",\"file\":\"C:\\\\p\\\\src\\\\a.c\",\"command\":\"cl.exe "
		"/IC:\\\\p\\\\y\"}]"};
	for (size_t i = 0; i < COUNT_OF(databases); i++) {
		write_file(f->root, "build/compile_commands.json", databases[i]);
		assert_string_equal(header_for(fixture_open(f), "src/a.c", "<a.h>"), "y/a.h");
		assert_matches(fixture_messages(f), "was written for a tree in");
	}
}

TEST(rejects_what_is_no_database)
{
	static const char *const faults[][2] = {
		{"[\n{\"file\": }]", ":2:10: not valid JSON"},
		{"", "not valid JSON"},
		{"{}", "not a list"},
		{"[1]", "entry 1 is not an object"},
		{"[{\"command\":\"cc\"}]", "has no \"file\""},
		{"[{\"file\":\"a.c\"}]", "neither"},
		{"[{\"file\":\"a.c\",\"arguments\":[\"cc\",1]}]", "neither"}};
	Fixture *f = FIXTURE("a.c");
	for (size_t i = 0; i < COUNT_OF(faults); i++) {
		write_file(f->root, "compile_commands.json", faults[i][0]);
		assert_matches(fixture_failure(f),
		               string_format("^compile_commands.json.*%s", faults[i][1]));
	}
}

TEST(asks_with_the_flags_that_change_macros)
{
	Fixture *f = FIXTURE("a.c");
	const char *macros =
		builtin_text(project_of(f, "gcc -std=c99 -funsigned-char -O2 -DMINE"), "a.c");
	assert_matches(macros, "__STDC_VERSION__ 199901L");
	assert_matches(macros, "__CHAR_UNSIGNED__");
	assert_matches(macros, "__OPTIMIZE__");
	assert_no_match(macros, "MINE|__has_");
	assert_string_equal(fixture_messages(f), "");

	assert_matches(builtin_text(project_of(f, "gcc -std=c99 -mno-such-thing"), "a.c"), "199901L");
	assert_matches(fixture_messages(f), "rejects some of the build's flags");
	assert_matches(builtin_text(project_of(f, "pdp11-none-gcc -m40 -std=c99"), "a.c"), "199901L");
	assert_matches(fixture_messages(f), "'pdp11-none-gcc' is not run");
}

TEST(runs_no_program_that_the_project_names)
{
	Fixture *f = FIXTURE("a.c");
	const char *tools = scratch_folder();
	write_compiler(f->root, "my-gcc");
	write_compiler(tools, "build-helper");
	write_compiler(tools, "gcc-ar");
	put_on_path(string_format("%s:.:", tools));
	const char *programs[] = {"./my-gcc",  "my-gcc",       path_join(f->root, "my-gcc"),
	                          "sh my-gcc", "build-helper", "gcc-ar"};
	for (size_t i = 0; i < COUNT_OF(programs); i++) {
		write_file(f->root, "crefact.conf", "");
		assert_matches(builtin_text(project_of(f, programs[i]), "a.c"), "__STDC__");
		assert_matches(fixture_messages(f), "is not run");
		write_file(f->root, "crefact.conf", string_format("cc = %s\n", programs[i]));
		assert_matches(builtin_text(project_of(f, "gcc"), "a.c"), "__STDC__");
		assert_matches(fixture_messages(f), "is not run");
	}
	assert_false(has_file(f->root, "ran") || has_file(tools, "ran"));

	f->settings.compiler = "./my-gcc";
	assert_matches(builtin_text(fixture_open(f), "a.c"), "FAKE");
	assert_true(has_file(f->root, "ran"));
}

TEST(passes_no_flag_that_loads_code_and_asks_once)
{
	Fixture *f = FIXTURE("a.c", "b.c");
	const char *tools = scratch_folder();
	write_compiler(tools, "cross-gcc-12");
	put_on_path(tools);
	const char *command =
		"ccache cross-gcc-12 -fplugin=p.so -B. -specs=s -wrapper w -mllvm -load=p "
		"-Xclang -load -Xclang p -MD -march=../x -O1";
	FIXTURE_DATABASE(f, "a.c", command, "b.c", "cross-gcc-12 -DB -O1");
	Project *project = fixture_open(f);
	assert_matches(builtin_text(project, "a.c"), "FAKE");
	assert_matches(builtin_text(project, "b.c"), "FAKE");
	assert_string_equal(read_file(tools, "ran"), "-E -dM -v -xc /dev/null -O1\n");
}

TEST(works_without_a_compiler)
{
	Fixture *f = FIXTURE("a.c", "include/a.h");
	assert_int_equal(setenv("PATH", scratch_folder(), 1), 0);
	Project *project = fixture_open(f);
	assert_matches(builtin_text(project, "a.c"), "__STDC__ 1");
	assert_string_equal(header_for(project, "a.c", "<stdio.h>"), "none");
	assert_string_equal(header_for(project, "a.c", "<a.h>"), "include/a.h");
	assert_matches(fixture_messages(f), "no C compiler answers");
}

TEST(caches_answers_and_survives_damage)
{
	Fixture *f = FIXTURE("a.c");
	f->settings.no_cache = true;
	const char *macros = builtin_text(fixture_open(f), "a.c");
	assert_false(has_file(f->root, ".crefact"));
	f->settings.no_cache = false;
	builtin_text(fixture_open(f), "a.c");
	assert_string_equal(builtin_text(fixture_open(f), "a.c"), macros);

	const char *cache = path_join(f->root, ".crefact");
	StringVec files = find_files(cache, "compiler-*");
	assert_int_equal(files.count, 1);
	Text kept = read_bytes(cache, files.items[0]);
	write_bytes(cache, files.items[0], kept.bytes, kept.length / 2);
	assert_string_equal(builtin_text(fixture_open(f), "a.c"), macros);
}

#define PATH_TEST(name) cmocka_unit_test_setup_teardown(name, save_path, restore_path)

TEST_GROUP(project_flags, cmocka_unit_test(reads_commands_as_a_shell_would),
           cmocka_unit_test(opens_response_files),
           cmocka_unit_test(makes_one_unit_for_each_distinct_command),
           cmocka_unit_test(follows_a_tree_that_was_moved),
           cmocka_unit_test(rejects_what_is_no_database),
           cmocka_unit_test(asks_with_the_flags_that_change_macros),
           PATH_TEST(runs_no_program_that_the_project_names),
           PATH_TEST(passes_no_flag_that_loads_code_and_asks_once),
           PATH_TEST(works_without_a_compiler),
           cmocka_unit_test(caches_answers_and_survives_damage))

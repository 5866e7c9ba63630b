/* The language server, driven by Neovim and by the protocol tests in tests/lsp. */
#include "harness.h"

enum { SECONDS = 1200 };

static const char header[] = "#define TWICE(x) (2 * (x))\nextern int %s;\n";
static const char first[] = "#include \"a.h\"\n"
							"/* größe 😀 */ int %s;\n"
							"#ifdef TRACE\n"
							"static int depth;\n"
							"#endif\n"
							"int main(void) { return %s; }\n";
static const char second[] = "#include \"a.h\"\n"
							 "int get(void)\n"
							 "{\n"
							 "#if 0\n"
							 "\t/* é */ %s = 0;\n"
							 "#endif\n"
							 "%s"
							 "\treturn 1;\n"
							 "}\n";

TEST(neovim_renames_is_refused_and_takes_an_action)
{
	const char *folder = scratch_folder();
	write_file(folder, "a.h", string_format(header, "count"));
	write_file(folder, "a.c", string_format(first, "count", "TWICE(count)"));
	write_file(folder, "b.c", string_format(second, "count", ""));
	ProcessResult result = process_run(&(Process){
		.arguments =
			STRINGS("nvim", "--headless", "--clean", "-n", "-c", "lua dofile(vim.env.SCRIPT)"),
		.folder = folder,
		.environment = STRINGS(string_format("SCRIPT=%s", source_path("tests/lsp/neovim.lua")),
	                           string_format("CREFACT=%s", crefact_path()),
	                           string_format("HOME=%s", scratch_folder()), "XDG_CACHE_HOME",
	                           "XDG_STATE_HOME", "XDG_DATA_HOME"),
		.seconds = SECONDS});
	assert_status(result, 0);
	assert_string_equal(read_file(folder, "a.h"), string_format(header, "total"));
	assert_string_equal(read_file(folder, "a.c"), string_format(first, "total", "(2 * (total))"));
	assert_string_equal(read_file(folder, "b.c"),
	                    string_format(second, "total", "\ttotal += /* 😀 */ total;\n"));
	assert_matches(read_file(folder, "refusal.txt"), "a\\.c:4:12: .* when defined\\(TRACE\\)");
	assert_matches(read_file(folder, "diagnostic.txt"),
	               "'depth' is never used.*defined\\(TRACE\\)");
}

static void run_python_tests(const char *module)
{
	ProcessResult result =
		process_run(&(Process){.arguments = STRINGS("python3", "-B", "-m", "unittest", module),
	                           .folder = source_path("tests/lsp"),
	                           .environment = STRINGS(string_format("CREFACT=%s", crefact_path())),
	                           .seconds = SECONDS});
	assert_status(result, 0);
}

TEST(keeps_to_the_protocol)
{
	run_python_tests("test_protocol");
}

TEST(has_its_language_features)
{
	run_python_tests("test_features");
}

TEST_GROUP(lsp, cmocka_unit_test(neovim_renames_is_refused_and_takes_an_action),
           cmocka_unit_test(keeps_to_the_protocol), cmocka_unit_test(has_its_language_features))

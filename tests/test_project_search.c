/* The search for headers: against gcc where it finds them, and in the tree where it does not. */
#include "project_fixture.h"

enum { ROUNDS = 60, FOLDERS = 4, MOST_FLAGS = 7 };

/* The folders of the x.h files that `#include OPERAND` and then each #include_next come to. */
static const char *chain_of(Project *project, bool angled)
{
	Text chain = {0};
	const Unit *unit = project_unit(project, name_of("src/a.c"));
	HeaderRequest request = {unit->file, name_of("x.h"), angled, -1};
	for (Header header; (header = project_find_header(project, unit, &request)).file;) {
		request.includer = header.file->source->file;
		request.after = header.folder;
		text_format(&chain, "%s\n", path_folder(request.includer->text));
	}
	return text_string(&chain);
}

static void write_link_of_chain(const char *root, const char *folder)
{
	write_file(
		root, path_join(folder, "x.h"),
		string_format("%s\n#if __has_include_next(<x.h>)\n#include_next <x.h>\n#endif\n", folder));
}

TEST(searches_in_the_order_of_gcc)
{
	static const char *const kinds[] = {"-iquote", "-I", "-isystem", "-idirafter"};
	Fixture *f = FIXTURE("src/a.c");
	for (int i = 0; i < FOLDERS; i++)
		write_link_of_chain(f->root, string_format("d%d", i));
	write_link_of_chain(f->root, "src");
	write_link_of_chain(f->root, "last");

	uint64_t seed = 1;
	for (int round = 0; round < ROUNDS; round++) {
		bool angled = round % 2;
		write_file(f->root, "src/a.c", angled ? "#include <x.h>\n" : "#include \"x.h\"\n");
		Text command = {0};
		text_add(&command, "gcc -nostdinc -E -P src/a.c");
		for (uint32_t flags = random_below(&seed, MOST_FLAGS + 1); flags; flags--) {
			const char *kind = kinds[random_below(&seed, COUNT_OF(kinds))];
			text_format(&command, " %s d%u", kind, random_below(&seed, FOLDERS));
		}
		text_add(&command, " -idirafter last");
		FIXTURE_DATABASE(f, "src/a.c", command.bytes);
		const char *ours = chain_of(fixture_open(f), angled);
		const char *theirs =
			OUTPUT_OF(f->root, "sh", "-c", string_format("%s | tr -d ' ' | grep .", command.bytes));
		assert_string_equal(string_format("%s\n%s", command.bytes, ours),
		                    string_format("%s\n%s", command.bytes, theirs));
	}
}

TEST(mends_slashes_and_letter_case)
{
	Fixture *f = FIXTURE("src/a.c", "src/Sub/Util.h", "src/mark.h", "src/MARK.h", "far/lib/api.h",
	                     "src/Time.h");
	Project *project = fixture_open(f);
	assert_string_equal(header_for(project, "src/a.c", "\"sub\\UTIL.H\""), "src/Sub/Util.h");
	assert_string_equal(header_for(project, "src/a.c", "\"..\\SRC\\mark.h\""), "src/mark.h");
	assert_string_equal(header_for(project, "src/a.c", "\"MARK.h\""), "src/MARK.h");
	assert_string_equal(header_for(project, "src/a.c", "<Lib\\\\API.h>"), "far/lib/api.h");
	assert_matches(header_for(project, "src/a.c", "<Sys\\Types.h>"), "^/.*/sys/types.h");
	assert_matches(header_for(project, "src/Time.h", "\"time.h\""), "^/.*/time.h");
	assert_string_equal(header_for(project, "src/a.c", "\"Sub\""), "none");
	assert_string_equal(header_for(project, "src/a.c", "\"\""), "none");
}

TEST(takes_the_nearest_in_the_tree)
{
	Project *project = fixture_open(FIXTURE("one/src/a.c", "one/include/api.h", "two/api.h",
	                                        "two/b.c", "three/c.c", "xlib/net.h", "two/io.h"));
	assert_string_equal(header_for(project, "one/src/a.c", "<api.h>"), "one/include/api.h");
	assert_string_equal(header_for(project, "two/b.c", "<api.h>"), "two/api.h");
	assert_string_equal(header_for(project, "three/c.c", "\"../include/api.h\""),
	                    "one/include/api.h");
	assert_string_equal(header_for(project, "three/c.c", "<lib/net.h>"), "none");
	assert_string_equal(header_for(project, "two/io.h", "<io.h>"), "none");

	project = fixture_open(FIXTURE("arch/arm/util/a.c", "arch/x86/util/event.h", "util/event.h"));
	assert_string_equal(header_for(project, "arch/arm/util/a.c", "\"../util/event.h\""),
	                    "util/event.h");
}

TEST(prefers_the_project_to_installed_headers_without_a_build)
{
	Fixture *f = FIXTURE("src/a.c", "util/search.h", "include/glob.h", "compat/string.h");
	Project *project = fixture_open(f);
	assert_string_equal(header_for(project, "src/a.c", "\"search.h\""), "util/search.h");
	assert_string_equal(header_for(project, "src/a.c", "<glob.h>"), "include/glob.h");
	assert_matches(header_for(project, "src/a.c", "<search.h>"), "^/");
	assert_matches(header_for(project, "src/a.c", "\"string.h\""), "^/");
	FIXTURE_DATABASE(f, "src/a.c", "gcc");
	assert_matches(header_for(fixture_open(f), "src/a.c", "\"search.h\""), "^/");
}

TEST(takes_no_header_of_another_target)
{
	Fixture *f = FIXTURE("kernel/a.c", "arch/x86/include/asm/io.h", "arch/arm/include/asm/mach.h",
	                     "arch/arm/b.c", "tools/include/nolibc/stdio.h", "tools/c.c",
	                     "drivers/gpu/d.c", "drivers/gpu/regs/regs.h");
	FIXTURE_DATABASE(f, "kernel/a.c", "gcc -nostdinc -Iarch/x86/include");
	Project *project = fixture_open(f);
	assert_string_equal(header_for(project, "kernel/a.c", "<asm/mach.h>"), "none");
	assert_string_equal(header_for(project, "kernel/a.c", "\"asm/mach.h\""), "none");
	assert_string_equal(header_for(project, "kernel/a.c", "<stdio.h>"), "none");
	assert_string_equal(header_for(project, "kernel/a.c", "\"regs.h\""), "none");
	assert_string_equal(header_for(project, "tools/c.c", "\"stdio.h\""), "none");
	assert_string_equal(header_for(project, "arch/arm/b.c", "<asm/mach.h>"),
	                    "arch/arm/include/asm/mach.h");
	assert_string_equal(header_for(project, "drivers/gpu/d.c", "\"regs.h\""),
	                    "drivers/gpu/regs/regs.h");
	FIXTURE_DATABASE(f, "kernel/a.c", "gcc -Iarch/x86/include");
	assert_string_equal(header_for(fixture_open(f), "kernel/a.c", "<asm/mach.h>"), "none");
}

TEST(takes_no_header_that_the_build_names_otherwise)
{
	Fixture *f = FIXTURE("src/a.c", "include/vms/shl.h", "port/win32/dlcompat.h");
	FIXTURE_DATABASE(f, "src/a.c", "gcc -I. -Iinclude");
	assert_string_equal(header_for(fixture_open(f), "src/a.c", "<shl.h>"), "none");
	assert_string_equal(header_for(f->project, "src/a.c", "<dlcompat.h>"), "port/win32/dlcompat.h");
}

TEST(borrows_the_folders_of_its_own_port)
{
	Fixture *f = FIXTURE("arch/x86/a.c", "arch/x86/include/asm/io.h", "arch/arm/include/asm/io.h",
	                     "arch/arm/mm/b.c", "lib/c.c");
	FIXTURE_DATABASE(f, "arch/x86/a.c", "gcc -nostdinc -Iarch/x86/include");
	Project *project = fixture_open(f);
	assert_string_equal(header_for(project, "arch/arm/mm/b.c", "<asm/io.h>"),
	                    "arch/arm/include/asm/io.h");
	assert_string_equal(header_for(project, "lib/c.c", "<asm/io.h>"), "arch/x86/include/asm/io.h");
}

TEST_GROUP(project_search, cmocka_unit_test(searches_in_the_order_of_gcc),
           cmocka_unit_test(mends_slashes_and_letter_case),
           cmocka_unit_test(takes_the_nearest_in_the_tree),
           cmocka_unit_test(prefers_the_project_to_installed_headers_without_a_build),
           cmocka_unit_test(takes_no_header_of_another_target),
           cmocka_unit_test(takes_no_header_that_the_build_names_otherwise),
           cmocka_unit_test(borrows_the_folders_of_its_own_port))

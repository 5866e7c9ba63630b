/* All of tests/ is one CMocka program. A file joins it by naming its group:
 *
 *     #include "harness.h"
 *
 *     TEST(renames_a_variable)
 *     {
 *         const char *folder = scratch_folder();
 *         write_file(folder, "a.c", "int count;\n");
 *         ProcessResult result = CREFACT(folder, "rename", "count", "total", "--write");
 *         assert_status(result, 0);
 *         assert_string_equal(read_file(folder, "a.c"), "int total;\n");
 *     }
 *
 *     TEST_GROUP(rename, cmocka_unit_test(renames_a_variable))
 *
 * `crefact-tests` runs every group, each in a process of its own, with the collector started;
 * `crefact-tests GROUP [PATTERN]` runs one, or those of its tests that match (* and ?).
 * A helper that cannot do its job fails the test. */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include "base/file.h"
#include "base/process.h"
#include "base/vec.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

typedef struct {
	const char *name;
	int (*run)(const char *pattern); /* returns the number of failures */
} TestGroup;

/* For a group that makes its list of tests as it runs. The linker gathers the section. */
#define TEST_GROUP_FUNCTION(name, function)                                                        \
	static const TestGroup name##_group = {#name, function};                                       \
	static const TestGroup *const name##_entry __attribute__((used, section("test_groups"))) =     \
		&name##_group;

#define TEST_GROUP(name, ...)                                                                      \
	static int name##_run_group(const char *pattern __attribute__((unused)))                       \
	{                                                                                              \
		const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
		return cmocka_run_group_tests_name(#name, tests, NULL, NULL);                              \
	}                                                                                              \
	TEST_GROUP_FUNCTION(name, name##_run_group)

/* A new empty folder, by its real path, in no repository. It goes when the group ends, unless
 * $KEEP_SCRATCH is set. */
const char *scratch_folder(void);

/* The absolute path of a file of the source tree, such as "samples". It may be read-only. */
const char *source_path(const char *path);

/* A scratch folder with a writable copy of what a folder of the source tree holds. */
const char *scratch_copy(const char *path);

/* $CREFACT, or else the crefact beside this program; absolute. It is $CREFACT for children too. */
const char *crefact_path(void);

/* These make the folders on the way. */
void write_file(const char *folder, const char *name, const char *text);
void write_bytes(const char *folder, const char *name, const void *bytes, size_t size);

const char *read_file(const char *folder, const char *name);
Text read_bytes(const char *folder, const char *name);
bool has_file(const char *folder, const char *name);

/* The files below the folder whose names match the shell pattern, relative to it and in order.
 * .git and .crefact are left out. */
StringVec find_files(const char *folder, const char *pattern);

/* Runs a program with no input and a generous time limit; process_run() gives more choices.
 * Git reads no configuration but the repository's. */
ProcessResult run_program(const char *folder, const char *const *arguments);

#define RUN(folder, ...) run_program(folder, STRINGS(__VA_ARGS__))
#define CREFACT(folder, ...) RUN(folder, crefact_path(), __VA_ARGS__)

/* The standard output of a program that must succeed. */
#define OUTPUT_OF(folder, ...) output_of(folder, STRINGS(__VA_ARGS__))
const char *output_of(const char *folder, const char *const *arguments);

/* Makes the folder a repository with a user, and commits all of it on the branch main. */
void make_repository(const char *folder);

/* Searches with a PCRE2 expression, in which ^ and $ match at each line. */
bool text_matches(const char *text, const char *pattern);

/* These print what they were given when they fail. */
#define assert_status(result, status) check_status(result, status, __FILE__, __LINE__)
#define assert_matches(text, pattern) check_match(text, pattern, true, __FILE__, __LINE__)
#define assert_no_match(text, pattern) check_match(text, pattern, false, __FILE__, __LINE__)
void check_status(ProcessResult result, int status, const char *file, int line);
void check_match(const char *text, const char *pattern, bool wanted, const char *file, int line);

/* A number below `bound`, from a sequence that the first value of `seed` fixes. */
uint32_t random_below(uint64_t *seed, uint32_t bound);

/* Calls `job` for each index below `count`, each in a child process, on all cores. A result has
 * what the job returned, or 1 if an assertion failed, and all that it printed in `output`. */
typedef int (*Job)(size_t index, const void *context);
ProcessResult *run_jobs(size_t count, Job job, const void *context);

#endif

/* Running other programs. */
#include "harness.h"

#include <signal.h>
#include <stdio.h>

TEST(keeps_the_streams_apart)
{
	ProcessResult result = RUN(NULL, "sh", "-c", "echo out; echo err >&2; exit 3");
	assert_status(result, 3);
	assert_string_equal(text_string(&result.output), "out\n");
	assert_string_equal(text_string(&result.errors), "err\n");
}

TEST(passes_more_than_a_pipe_holds)
{
	Process cat = {.arguments = STRINGS("cat")};
	for (int i = 0; i < 100000; i++)
		text_format(&cat.input, "%d\n", i);
	ProcessResult result = process_run(&cat);
	assert_string_equal(text_string(&result.output), text_string(&cat.input));
}

TEST(sets_folder_and_environment)
{
	const char *folder = scratch_folder();
	write_file(folder, "deep/er/file", "text");
	ProcessResult result = process_run(&(Process){
		.arguments = STRINGS("sh", "-c", "cat deep/er/file; echo \" $NEW ${CREFACT-unset}\" >&2"),
		.folder = folder,
		.environment = STRINGS("NEW=a b", "CREFACT"),
		.join_errors = true});
	assert_string_equal(text_string(&result.output), "text a b unset\n");
}

TEST(reports_a_missing_program)
{
	ProcessResult result = RUN(scratch_folder(), "./missing");
	assert_status(result, PROCESS_NOT_RUN);
	assert_matches(text_string(&result.errors), "cannot run ./missing");
}

TEST(kills_at_the_time_limit)
{
	ProcessResult result =
		process_run(&(Process){.arguments = STRINGS("sleep", "1000"), .seconds = 1});
	assert_true(result.timed_out);
	assert_status(result, PROCESS_SIGNAL + SIGKILL);
}

static int fail_if_odd(size_t index, const void *context)
{
	printf("%s %zu\n", (const char *)context, index);
	assert_int_equal(index % 2, 0);
	return 0;
}

TEST(a_failed_assertion_fails_its_job_alone)
{
	const ProcessResult *results = run_jobs(9, fail_if_odd, "job");
	for (int i = 0; i < 9; i++) {
		assert_status(results[i], i % 2);
		assert_matches(text_string(&results[i].output), string_format("^job %d$", i));
	}
}

TEST_GROUP(process, cmocka_unit_test(keeps_the_streams_apart),
           cmocka_unit_test(passes_more_than_a_pipe_holds),
           cmocka_unit_test(sets_folder_and_environment),
           cmocka_unit_test(reports_a_missing_program), cmocka_unit_test(kills_at_the_time_limit),
           cmocka_unit_test(a_failed_assertion_fails_its_job_alone))

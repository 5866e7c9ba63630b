/* The test program: sets up the same surroundings on every machine, and runs the groups. */
#include "harness.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#ifndef SOURCE_FOLDER
#define SOURCE_FOLDER "."
#endif

/* The linker's bounds of the section that TEST_GROUP fills. */
extern const TestGroup *const first_group[] __asm__("__start_test_groups");
extern const TestGroup *const past_groups[] __asm__("__stop_test_groups");

static const char *real_path(const char *path)
{
	char real[PATH_MAX];
	return string_format("%s", realpath(path, real) ? real : path);
}

static const char *variable_or(const char *name, const char *otherwise)
{
	const char *value = getenv(name);
	return value && *value ? value : otherwise;
}

/* The user's git set-up must not reach the tests, least of all when a hook runs them. */
static void forget_git(void)
{
	StringVec names = {0};
	for (char **entry = environ; *entry; entry++)
		if (string_starts(*entry, "GIT_"))
			vec_push(&names, string_slice(*entry, strcspn(*entry, "=")));
	vec_each (name, &names)
		unsetenv(*name);
	unsetenv("EMAIL");
	setenv("GIT_CONFIG_GLOBAL", "/dev/null", 1);
	setenv("GIT_CONFIG_NOSYSTEM", "1", 1);
}

static void set_surroundings(void)
{
	const char *beside = path_join(path_folder(real_path("/proc/self/exe")), "crefact");
	setenv("CREFACT", real_path(variable_or("CREFACT", beside)), 1);
	setenv("CREFACT_SOURCE", real_path(variable_or("CREFACT_SOURCE", SOURCE_FOLDER)), 1);
	setenv("LC_ALL", "C.UTF-8", 1);
	forget_git();
	umask(022);
	setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
	setvbuf(stdout, NULL, _IOLBF, 0);
}

static bool run_group(const TestGroup *group, const char *pattern)
{
	const char *temporary = real_path(variable_or("TMPDIR", "/tmp"));
	char *scratch = (char *)path_join(temporary, "crefact-tests-XXXXXX");
	if (!mkdtemp(scratch)) {
		perror(scratch);
		return false;
	}
	setenv("CREFACT_SCRATCH", scratch, 1);
	setenv("XDG_CONFIG_HOME", path_join(scratch, "config"), 1);
	cmocka_set_test_filter(pattern);
	int failures = group->run(pattern);
	if (getenv("KEEP_SCRATCH"))
		printf("kept %s\n", scratch);
	else
		RUN(NULL, "rm", "-rf", scratch);
	return failures == 0;
}

static bool run_apart(const TestGroup *group)
{
	printf("== %s\n", group->name);
	pid_t child = fork();
	if (child == 0)
		exit(!run_group(group, NULL));
	return child > 0 && process_wait(child) == 0;
}

static int run_all(void)
{
	Text failed = {0};
	for (const TestGroup *const *group = first_group; group < past_groups; group++)
		if (!run_apart(*group))
			text_format(&failed, " %s", (*group)->name);
	if (failed.length)
		printf("\nFailed groups:%s\n", text_string(&failed));
	else
		printf("\nAll %td groups passed.\n", past_groups - first_group);
	return failed.length != 0;
}

int main(int count, char **arguments)
{
	memory_init();
	set_surroundings();
	if (count == 1)
		return run_all();
	for (const TestGroup *const *group = first_group; group < past_groups; group++)
		if (count <= 3 && string_equals((*group)->name, arguments[1]))
			return !run_group(*group, arguments[2]);

	fputs("usage: crefact-tests [GROUP [PATTERN]]\ngroups:", stderr);
	for (const TestGroup *const *group = first_group; group < past_groups; group++)
		fprintf(stderr, " %s", (*group)->name);
	fputs("\n", stderr);
	return 2;
}

/* The helpers that tests share. */
#include "harness.h"

#include "base/hash.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <pcre2.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TIME_LIMIT = 300 };

const char *scratch_folder(void)
{
	char *path = (char *)string_format("%s/XXXXXX", getenv("CREFACT_SCRATCH"));
	if (!mkdtemp(path))
		fail_msg("cannot make %s: %s", path, strerror(errno));
	return path;
}

const char *source_path(const char *path)
{
	return path_join(getenv("CREFACT_SOURCE"), path);
}

const char *scratch_copy(const char *path)
{
	const char *folder = scratch_folder();
	OUTPUT_OF(folder, "cp", "-R", path_join(source_path(path), "."), ".");
	OUTPUT_OF(folder, "chmod", "-R", "u+w", ".");
	return folder;
}

const char *crefact_path(void)
{
	return getenv("CREFACT");
}

void write_bytes(const char *folder, const char *name, const void *bytes, size_t size)
{
	const char *path = path_join(folder, name);
	if (!folder_make(path_folder(path)) || !file_write(path, bytes, size))
		fail_msg("cannot write %s: %s", path, strerror(errno));
}

void write_file(const char *folder, const char *name, const char *text)
{
	write_bytes(folder, name, text, strlen(text));
}

Text read_bytes(const char *folder, const char *name)
{
	Text bytes = {0};
	if (!file_read(path_join(folder, name), &bytes))
		fail_msg("cannot read %s: %s", path_join(folder, name), strerror(errno));
	return bytes;
}

const char *read_file(const char *folder, const char *name)
{
	Text bytes = read_bytes(folder, name);
	return text_string(&bytes);
}

bool has_file(const char *folder, const char *name)
{
	return access(path_join(folder, name), F_OK) == 0;
}

static void find_below(const char *folder, const char *prefix, const char *pattern,
                       StringVec *found)
{
	struct dirent **entries = NULL;
	int count = scandir(path_join(folder, prefix), &entries, NULL, alphasort);
	for (int i = 0; i < count; i++) {
		const char *name = entries[i]->d_name;
		const char *path = string_format("%s%s", prefix, name);
		struct stat status;
		bool wanted = !string_equals(name, ".") && !string_equals(name, "..") &&
		              !string_equals(name, ".git") && !string_equals(name, ".crefact") &&
		              lstat(path_join(folder, path), &status) == 0;
		if (wanted && S_ISDIR(status.st_mode))
			find_below(folder, string_format("%s/", path), pattern, found);
		else if (wanted && fnmatch(pattern, name, 0) == 0)
			vec_push(found, path);
		free(entries[i]);
	}
	free(entries);
}

StringVec find_files(const char *folder, const char *pattern)
{
	StringVec found = {0};
	find_below(folder, "", pattern, &found);
	return found;
}

ProcessResult run_program(const char *folder, const char *const *arguments)
{
	return process_run(&(Process){.arguments = arguments, .folder = folder, .seconds = TIME_LIMIT});
}

const char *output_of(const char *folder, const char *const *arguments)
{
	ProcessResult result = run_program(folder, arguments);
	if (result.status != 0)
		for (; *arguments; arguments++)
			print_error("%s%c", *arguments, arguments[1] ? ' ' : '\n');
	assert_status(result, 0);
	return text_string(&result.output);
}

void make_repository(const char *folder)
{
	OUTPUT_OF(folder, "git", "init", "-q", "-b", "main");
	OUTPUT_OF(folder, "git", "config", "user.name", "Dev");
	OUTPUT_OF(folder, "git", "config", "user.email", "dev@example.org");
	OUTPUT_OF(folder, "git", "add", "-A");
	OUTPUT_OF(folder, "git", "commit", "-q", "--allow-empty", "-m", "Start");
}

bool text_matches(const char *text, const char *pattern)
{
	int error = 0;
	PCRE2_SIZE at = 0;
	pcre2_code *code =
		pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED,
	                  PCRE2_MULTILINE | PCRE2_UTF | PCRE2_MATCH_INVALID_UTF, &error, &at, NULL);
	if (!code)
		fail_msg("/%s/ is malformed at offset %zu", pattern, at);
	pcre2_match_data *data = pcre2_match_data_create_from_pattern(code, NULL);
	int found = pcre2_match(code, (PCRE2_SPTR)text, strlen(text), 0, 0, data, NULL);
	pcre2_match_data_free(data);
	pcre2_code_free(code);
	if (found < PCRE2_ERROR_NOMATCH)
		fail_msg("/%s/ gave PCRE2 error %d", pattern, found);
	return found >= 0;
}

void check_status(ProcessResult result, int status, const char *file, int line)
{
	if (result.status == status)
		return;
	fprintf(stderr, "exit status %d%s, not %d:\n%.4000s%.4000s\n", result.status,
	        result.timed_out ? " (timed out)" : "", status, text_string(&result.output),
	        text_string(&result.errors));
	_fail(file, line);
}

void check_match(const char *text, const char *pattern, bool wanted, const char *file, int line)
{
	if (text_matches(text, pattern) == wanted)
		return;
	fprintf(stderr, "this should %smatch /%s/:\n%.4000s\n", wanted ? "" : "not ", pattern, text);
	_fail(file, line);
}

uint32_t random_below(uint64_t *seed, uint32_t bound)
{
	*seed = hash_mix(*seed, 1);
	return (uint32_t)(*seed >> 16) % bound;
}

/* A job that runs in a child. */
typedef struct {
	pid_t child; /* 0: the seat is free */
	int output;
	size_t index;
} Seat;

typedef struct {
	Job job;
	size_t index;
	const void *context;
	int status;
} JobCall;

static void call_job(void **state)
{
	JobCall *call = *state;
	call->status = call->job(call->index, call->context);
}

/* The job is a test of its own, or a failed assertion would jump into the parent's test. */
static Seat start_job(Job job, size_t index, const void *context)
{
	Seat seat = {.output = memfd_create("job", MFD_CLOEXEC), .index = index};
	fflush(NULL);
	assert_true(seat.output >= 0 && fcntl(seat.output, F_SETFL, O_APPEND) == 0);
	seat.child = fork();
	assert_true(seat.child >= 0);
	if (seat.child)
		return seat;

	dup2(seat.output, STDOUT_FILENO);
	dup2(seat.output, STDERR_FILENO);
	JobCall call = {job, index, context, 1};
	const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(call_job, &call)};
	cmocka_set_test_filter(NULL);
	cmocka_run_group_tests_name("job", tests, NULL, NULL);
	fflush(NULL);
	_exit(call.status);
}

static void finish_job(Seat *seats, size_t seat_count, ProcessResult *results)
{
	siginfo_t ended = {0};
	while (waitid(P_ALL, 0, &ended, WEXITED | WNOWAIT) != 0)
		assert_int_equal(errno, EINTR);
	int status = process_wait(ended.si_pid);
	for (Seat *seat = seats; seat < seats + seat_count; seat++) {
		if (seat->child != ended.si_pid)
			continue;
		results[seat->index].status = status;
		assert_true(lseek(seat->output, 0, SEEK_SET) == 0 &&
		            descriptor_read(seat->output, &results[seat->index].output));
		close(seat->output);
		seat->child = 0;
	}
}

ProcessResult *run_jobs(size_t count, Job job, const void *context)
{
	cpu_set_t cores;
	size_t seat_count = sched_getaffinity(0, sizeof cores, &cores) ? 1 : (size_t)CPU_COUNT(&cores);
	Seat *seats = NEW_ARRAY(Seat, seat_count);
	ProcessResult *results = NEW_ARRAY(ProcessResult, count);
	for (size_t next = 0;;) {
		bool busy = false;
		for (size_t i = 0; i < seat_count; i++) {
			if (!seats[i].child && next < count)
				seats[i] = start_job(job, next++, context);
			busy |= seats[i].child != 0;
		}
		if (!busy)
			return results;
		finish_job(seats, seat_count, results);
	}
}

/* The child's three streams are nameless files, so no pipe can fill up, and a daemon that the child
 * leaves behind holds nobody up. */
#include "base/process.h"

#include "base/file.h"
#include "base/vec.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { STREAMS = 3 };

static bool same_variable(const char *a, const char *b)
{
	size_t length = strcspn(a, "=");
	return length == strcspn(b, "=") && strncmp(a, b, length) == 0;
}

static char *const *environment_with(const char *const *changes)
{
	StringVec all = {0};
	for (char **own = environ; *own; own++) {
		const char *const *change = changes;
		while (change && *change && !same_variable(*change, *own))
			change++;
		if (!change || !*change)
			vec_push(&all, *own);
	}
	for (; changes && *changes; changes++)
		if (strchr(*changes, '='))
			vec_push(&all, *changes);
	vec_push(&all, NULL);
	return (char *const *)all.items;
}

/* Returns 0, or the reason why it could not start. */
static int start(const Process *process, const int streams[STREAMS], pid_t *child)
{
	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	for (int i = 0; i < STREAMS; i++)
		posix_spawn_file_actions_adddup2(&actions, streams[i], i);
	if (process->join_errors)
		posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
	if (process->folder)
		posix_spawn_file_actions_addchdir_np(&actions, process->folder);

	sigset_t signals;
	posix_spawnattr_t attributes;
	posix_spawnattr_init(&attributes);
	sigemptyset(&signals);
	posix_spawnattr_setsigmask(&attributes, &signals);
	sigaddset(&signals, SIGPIPE);
	sigaddset(&signals, SIGXFSZ);
	posix_spawnattr_setsigdefault(&attributes, &signals);
	/* In a group of its own it could be killed as a whole, but could not read the terminal. */
	short group = process->seconds ? POSIX_SPAWN_SETPGROUP : 0;
	posix_spawnattr_setflags(&attributes,
	                         (short)(POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | group));

	int reason =
		posix_spawnp(child, process->arguments[0], &actions, &attributes,
	                 (char *const *)process->arguments, environment_with(process->environment));
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
	return reason;
}

/* Looks at intervals that grow with the time waited, which needs no signal handler. */
static bool ends_within(pid_t child, unsigned seconds)
{
	enum { SHORTEST = 200, LONGEST = 50000, MICROSECONDS = 1000000 };
	for (uint64_t waited = 0; waited < (uint64_t)seconds * MICROSECONDS;) {
		siginfo_t ended = {0};
		if (waitid(P_PID, (id_t)child, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid)
			return true;
		uint64_t pause = waited / 16 + SHORTEST < LONGEST ? waited / 16 + SHORTEST : LONGEST;
		nanosleep(&(struct timespec){.tv_nsec = (long)pause * 1000}, NULL);
		waited += pause;
	}
	return false;
}

int process_wait(int child)
{
	int status = 0;
	while (waitpid(child, &status, 0) < 0)
		if (errno != EINTR)
			return PROCESS_NOT_RUN;
	return WIFSIGNALED(status) ? PROCESS_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}

static bool open_streams(const Process *process, int streams[STREAMS])
{
	for (int i = 0; i < STREAMS; i++) {
		streams[i] = memfd_create("stream", MFD_CLOEXEC);
		/* Processes that share a stream must not write over each other. */
		if (streams[i] < 0 || fcntl(streams[i], F_SETFL, O_APPEND) != 0)
			return false;
	}
	return descriptor_write(streams[0], process->input.bytes, process->input.length) &&
	       lseek(streams[0], 0, SEEK_SET) == 0;
}

static bool collect(int stream, Text *text)
{
	return lseek(stream, 0, SEEK_SET) == 0 && descriptor_read(stream, text);
}

ProcessResult process_run(const Process *process)
{
	ProcessResult result = {0};
	int streams[STREAMS] = {-1, -1, -1};
	pid_t child = 0;
	int reason = open_streams(process, streams) ? start(process, streams, &child) : errno;
	if (!reason) {
		result.timed_out = process->seconds && !ends_within(child, process->seconds);
		if (result.timed_out)
			kill(-child, SIGKILL);
		result.status = process_wait(child);
		if (!collect(streams[1], &result.output) || !collect(streams[2], &result.errors))
			reason = errno;
	}
	if (reason) {
		result.status = PROCESS_NOT_RUN;
		text_format(process->join_errors ? &result.output : &result.errors, "cannot run %s: %s\n",
		            process->arguments[0], strerror(reason));
	}
	for (int i = 0; i < STREAMS; i++)
		if (streams[i] >= 0)
			close(streams[i]);
	return result;
}

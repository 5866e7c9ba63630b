/* The tasks are cut into one run for each worker, and a worker that has finished its run takes the
 * far half of the longest that is left. It holds a task ahead, so that it does not wait for the
 * parent. A worker reads task numbers from its socket, and answers each with a Reply and bytes.
 *
 * The kernel ends a worker that passes its CPU time; the parent watches its memory. */
#include "repo/workers.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TASKS_HELD = 2, TICK_MS = 100, SOCKET_BUFFER = 4 << 20 };

typedef struct {
	uint64_t size;
	uint64_t state; /* WorkerState */
} Reply;

typedef struct {
	pid_t process; /* 0: none is running */
	int socket;
	size_t next, end;        /* what is left of its run */
	size_t held[TASKS_HELD]; /* sent and not answered; they pass to its successor */
	size_t held_count;
	bool fresh; /* it has answered nothing yet */
} Worker;

typedef struct {
	const Work *work;
	Worker *workers;
	WireOut answer;
} Crew;

static bool receive(int socket, void *data, size_t size)
{
	for (size_t at = 0; at < size;) {
		ssize_t got = recv(socket, (char *)data + at, size - at, MSG_WAITALL);
		if (got == 0 || (got < 0 && errno != EINTR))
			return false;
		at += got > 0 ? (size_t)got : 0;
	}
	return true;
}

static bool transmit(int socket, const void *data, size_t size)
{
	for (size_t at = 0; at < size;) {
		ssize_t sent = send(socket, (const char *)data + at, size - at, MSG_NOSIGNAL);
		if (sent < 0 && errno != EINTR)
			return false;
		at += sent > 0 ? (size_t)sent : 0;
	}
	return true;
}

static void limit_time(unsigned seconds)
{
	setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
}

/* Ctrl-C reaches the whole group, and is for the parent to answer. */
static _Noreturn void serve(const Work *work, int socket)
{
	signal(SIGINT, SIG_IGN);
	signal(SIGTERM, SIG_DFL);
	signal(SIGPROF, SIG_DFL);
	WireOut answer = {0};
	Reply reply = {0};
	for (size_t task; reply.state == WORKER_FIT && receive(socket, &task, sizeof task);) {
		answer.size = 0;
		limit_time(work->budget.seconds);
		reply.state = work->run(work->context, task, &answer);
		limit_time(0);
		reply.size = answer.size;
		if (!transmit(socket, &reply, sizeof reply) || !transmit(socket, answer.data, answer.size))
			break;
	}
	_exit(0);
}

static bool start(Crew *crew, Worker *worker)
{
	int sockets[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
		return false;
	setsockopt(sockets[1], SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BUFFER}, sizeof(int));
	pid_t process = fork();
	if (process == 0) {
		/* With these open, workers would not see that the parent is gone. */
		close(sockets[0]);
		for (unsigned i = 0; i < crew->work->workers; i++)
			if (crew->workers[i].process)
				close(crew->workers[i].socket);
		serve(crew->work, sockets[1]);
	}
	close(sockets[1]);
	if (process < 0) {
		close(sockets[0]);
		return false;
	}
	worker->process = process;
	worker->socket = sockets[0];
	worker->fresh = true;
	transmit(worker->socket, worker->held, worker->held_count * sizeof(size_t));
	return true;
}

/* Returns its wait status. */
static int stop(Worker *worker)
{
	int status = 0;
	kill(worker->process, SIGKILL);
	close(worker->socket);
	while (waitpid(worker->process, &status, 0) < 0 && errno == EINTR)
		continue;
	worker->process = 0;
	return status;
}

static void take_over_tasks(const Crew *crew, Worker *idle)
{
	Worker *busiest = idle;
	for (Worker *other = crew->workers; other < crew->workers + crew->work->workers; other++)
		if (other->end - other->next > busiest->end - busiest->next)
			busiest = other;
	size_t end = busiest->end;
	busiest->end -= (end - busiest->next + 1) / 2;
	idle->next = busiest->end;
	idle->end = end;
}

/* A failure to send shows as the worker's end when its answer is read. */
static void supply(Crew *crew, Worker *worker)
{
	if (worker->next == worker->end && !worker->held_count)
		take_over_tasks(crew, worker);
	if (!worker->process && (worker->held_count || worker->next < worker->end))
		start(crew, worker);
	while (worker->process && worker->held_count < TASKS_HELD && worker->next < worker->end) {
		transmit(worker->socket, &worker->next, sizeof worker->next);
		worker->held[worker->held_count++] = worker->next++;
	}
	if (worker->process && !worker->held_count)
		stop(worker);
}

static size_t release_task(Worker *worker)
{
	size_t task = worker->held[0];
	memmove(worker->held, worker->held + 1, --worker->held_count * sizeof(size_t));
	return task;
}

static const char *describe_end(const Work *work, int status)
{
	if (!WIFSIGNALED(status))
		return string_format("its worker ended with status %d", WEXITSTATUS(status));
	if (WTERMSIG(status) == SIGPROF)
		return string_format("it needs more than %u s of CPU time", work->budget.seconds);
	return string_format("its worker died (%s)", strsignal(WTERMSIG(status)));
}

/* `reason` is NULL if the worker ended by itself. */
static void lose(const Work *work, Worker *worker, const char *reason)
{
	int status = stop(worker);
	if (!worker->fresh)
		return;
	size_t task = release_task(worker);
	if (work->failed)
		work->failed(work->context, task, reason ? reason : describe_end(work, status));
}

static bool receive_answer(Crew *crew, const Worker *worker, Reply *reply)
{
	if (!receive(worker->socket, reply, sizeof *reply) || reply->size > crew->work->budget.memory)
		return false;
	if (reply->size > crew->answer.capacity)
		wire_grow(&crew->answer, reply->size);
	crew->answer.size = reply->size;
	return receive(worker->socket, crew->answer.data, reply->size);
}

static void hear(Crew *crew, Worker *worker)
{
	const Work *work = crew->work;
	Reply reply;
	if (!receive_answer(crew, worker, &reply)) {
		lose(work, worker, NULL);
	} else if (reply.state == WORKER_OVERFLOW) {
		lose(work, worker, "its conditions are too large");
	} else {
		WireIn answer = wire_open(wire_bytes(&crew->answer));
		worker->fresh = false;
		work->done(work->context, release_task(worker), &answer);
		if (reply.state == WORKER_WORN)
			stop(worker);
	}
}

/* 0 where the system does not tell. */
static size_t resident_bytes(pid_t process)
{
	char text[64] = "";
	int descriptor = open(string_format("/proc/%ld/statm", (long)process), O_RDONLY | O_CLOEXEC);
	if (descriptor < 0)
		return 0;
	const char *second = read(descriptor, text, sizeof text - 1) > 0 ? strchr(text, ' ') : NULL;
	close(descriptor);
	return second ? strtoul(second, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : 0;
}

/* Waits for one round of answers. False if no worker is running. */
static bool listen_once(Crew *crew, struct pollfd *polled)
{
	const Work *work = crew->work;
	bool running = false;
	for (unsigned i = 0; i < work->workers; i++) {
		Worker *worker = &crew->workers[i];
		supply(crew, worker);
		polled[i] = (struct pollfd){.fd = worker->process ? worker->socket : -1, .events = POLLIN};
		running |= worker->process != 0;
	}
	if (!running || poll(polled, work->workers, TICK_MS) < 0)
		return running;
	for (unsigned i = 0; i < work->workers; i++) {
		Worker *worker = &crew->workers[i];
		if (polled[i].revents)
			hear(crew, worker);
		else if (worker->process && resident_bytes(worker->process) > work->budget.memory)
			lose(work, worker,
			     string_format("it needs more than %zu MB of memory", work->budget.memory >> 20));
	}
	return true;
}

bool workers_run(const Work *work)
{
	Crew crew = {.work = work, .workers = NEW_ARRAY(Worker, work->workers)};
	for (unsigned i = 0; i < work->workers; i++) {
		crew.workers[i].next = work->count * i / work->workers;
		crew.workers[i].end = work->count * (i + 1) / work->workers;
	}
	struct pollfd *polled = memory_alloc_plain(work->workers * sizeof *polled);
	bool wanted = true;
	while (wanted && listen_once(&crew, polled))
		wanted = !work->proceed || work->proceed(work->context);
	for (unsigned i = 0; i < work->workers; i++)
		if (crew.workers[i].process)
			stop(&crew.workers[i]);
	wire_free(&crew.answer);
	return wanted;
}

unsigned workers_available(void)
{
	cpu_set_t cores;
	long count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
	                                                             : sysconf(_SC_NPROCESSORS_ONLN);
	return count > 1 ? (unsigned)count : 1;
}

/* A task that goes wrong costs that task and no other. */
#include "harness.h"

#include "repo/workers.h"

#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TASKS = 40, BAD_TASK = 7, BULK = 3 << 20 };

typedef enum { NO_FAULT, DIES, DIES_UNLESS_FIRST, SPINS, GROWS, OVERFLOWS, WEARS } Fault;

typedef struct {
	Fault fault;
	size_t stop_after; /* 0: never */
	size_t ran;        /* in a worker */
	size_t finished;
	uint64_t process[TASKS];
	const char *failure[TASKS];
} Trial;

static void grow_and_wait(void)
{
	memset(memory_alloc_plain(400 << 20), 1, 400 << 20);
	sleep(600);
}

static WorkerState run_task(void *context, size_t task, WireOut *answer)
{
	Trial *trial = context;
	Fault fault = task == BAD_TASK ? trial->fault : NO_FAULT;
	if (fault == DIES || (fault == DIES_UNLESS_FIRST && trial->ran))
		raise(SIGKILL);
	for (volatile bool spinning = fault == SPINS; spinning;)
		continue;
	if (fault == GROWS)
		grow_and_wait();
	trial->ran++;
	wire_put(answer, task);
	wire_put(answer, (uint64_t)getpid());
	size_t bulk = task % 16 ? 0 : BULK; /* more than a socket holds */
	wire_put_bytes(answer, (Bytes){memory_alloc(bulk), bulk});
	return fault == OVERFLOWS ? WORKER_OVERFLOW : fault == WEARS ? WORKER_WORN : WORKER_FIT;
}

static void take_answer(void *context, size_t task, WireIn *answer)
{
	Trial *trial = context;
	assert_int_equal(wire_get(answer), task);
	assert_int_equal(trial->process[task], 0);
	trial->process[task] = wire_get(answer);
	assert_int_equal(wire_get_bytes(answer).size, task % 16 ? 0 : BULK);
	trial->finished++;
}

static void take_failure(void *context, size_t task, const char *reason)
{
	Trial *trial = context;
	trial->failure[task] = reason;
}

static bool proceed(void *context)
{
	const Trial *trial = context;
	return !trial->stop_after || trial->finished < trial->stop_after;
}

static Trial *run_trial(Fault fault, unsigned workers, size_t stop_after)
{
	Trial *trial = NEW(Trial);
	*trial = (Trial){.fault = fault, .stop_after = stop_after};
	Budget budget = {fault == SPINS ? 1 : 600, fault == GROWS ? (size_t)350 << 20 : SIZE_MAX};
	Work work = {trial, TASKS, workers, budget, run_task, take_answer, take_failure, proceed};
	assert_int_equal(workers_run(&work), !stop_after);
	assert_true(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD);
	return trial;
}

TEST(every_task_is_answered_once)
{
	for (unsigned workers = 1; workers <= 5; workers++) {
		const Trial *trial = run_trial(NO_FAULT, workers, 0);
		assert_int_equal(trial->finished, TASKS);
		assert_int_equal(trial->process[0], trial->process[1]);
		assert_int_equal(trial->process[0] == trial->process[TASKS / workers % TASKS],
		                 workers == 1);
	}
}

static void assert_costs_one_task(Fault fault, const char *reason)
{
	const Trial *trial = run_trial(fault, 2, 0);
	assert_int_equal(trial->finished, TASKS - 1);
	assert_non_null(trial->failure[BAD_TASK]);
	assert_matches(trial->failure[BAD_TASK], reason);
}

TEST(a_killed_worker_costs_one_task)
{
	assert_costs_one_task(DIES, "worker died");
}

TEST(passing_a_budget_costs_one_task)
{
	assert_costs_one_task(SPINS, "more than 1 s of CPU");
	assert_costs_one_task(GROWS, "more than 350 MB");
	assert_costs_one_task(OVERFLOWS, "conditions are too large");
}

TEST(a_task_is_tried_again_in_a_fresh_worker)
{
	const Trial *trial = run_trial(DIES_UNLESS_FIRST, 1, 0);
	assert_int_equal(trial->finished, TASKS);
	assert_int_not_equal(trial->process[BAD_TASK], trial->process[BAD_TASK - 1]);
}

TEST(a_worn_worker_is_replaced)
{
	const Trial *trial = run_trial(WEARS, 1, 0);
	assert_int_equal(trial->finished, TASKS);
	assert_int_equal(trial->process[BAD_TASK], trial->process[0]);
	assert_int_not_equal(trial->process[BAD_TASK + 1], trial->process[0]);
}

TEST(stopping_ends_the_workers)
{
	assert_in_range(run_trial(NO_FAULT, 2, 5)->finished, 5, 6);
}

TEST_GROUP(workers, cmocka_unit_test(every_task_is_answered_once),
           cmocka_unit_test(a_killed_worker_costs_one_task),
           cmocka_unit_test(passing_a_budget_costs_one_task),
           cmocka_unit_test(a_task_is_tried_again_in_a_fresh_worker),
           cmocka_unit_test(a_worn_worker_is_replaced), cmocka_unit_test(stopping_ends_the_workers))

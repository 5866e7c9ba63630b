/* Runs numbered tasks in forked processes, so that a crash or a runaway costs one task. */
#ifndef REPO_WORKERS_H
#define REPO_WORKERS_H

#include "repo/wire.h"

typedef struct {
	unsigned seconds; /* of CPU time, for one task */
	size_t memory;    /* resident bytes of a worker */
} Budget;

typedef enum {
	WORKER_FIT,
	WORKER_WORN,     /* the answer is good, and a fresh worker takes the next task */
	WORKER_OVERFLOW, /* there is no answer, as the worker ran out of conditions */
} WorkerState;

typedef struct {
	void *context;
	size_t count;
	unsigned workers;
	Budget budget;

	/* In a worker, which has a copy of the parent's memory as it was when the worker started. */
	WorkerState (*run)(void *context, size_t task, WireOut *answer);

	/* In the parent: one of these for each task. An answer is valid during the call. `failed` may
	 * be NULL. */
	void (*done)(void *context, size_t task, WireIn *answer);
	void (*failed)(void *context, size_t task, const char *reason);

	/* In the parent, at least several times a second. False stops the work. May be NULL. */
	bool (*proceed)(void *context);
} Work;

/* Each worker gets runs of neighbouring tasks. One that ends its worker is tried again in a fresh
 * one, unless it was that worker's first. Returns early if `proceed` says so or no process can be
 * started; false in the first case. */
bool workers_run(const Work *work);

/* The cores that this process may use. */
unsigned workers_available(void);

#endif

/* A child process that answers questions, one at a time. All analysis happens in these, so a crash,
 * a limit or a cancelled request costs the server nothing but a process that it can start again.
 *
 * An analyst sends objects. One with "done" and "total" tells of progress. Any other ends the job:
 *
 *     result, error, choices, warning, apply   what the handler left: see Question
 *     log            what the project had to say
 *     saw_change     files have changed on disk
 *     needs_index    there is no answer, as that would do the indexer's work over again
 *     retires        the process ends */
#ifndef LSP_ANALYST_H
#define LSP_ANALYST_H

#include "lsp/channel.h"
#include "lsp/question.h"

#include <sys/types.h>

typedef struct {
	const Method *method;
	json_t *params;
	DocumentVec documents; /* as they were when it was asked */
	StringVec chosen;      /* see Question */
	json_t *id;            /* of the editor's request, if it is one */
	uint64_t edit_count;   /* of the server, when it was asked */
	bool needs_index;
} Job;

/* Starts zeroed, without a process. */
typedef struct {
	pid_t process;
	Channel channel;
	DocumentVec known; /* whose text it has */
	bool knows_disk;   /* false makes the next job look for changes at any cost */
	Job *job;          /* that it is working on */
	int64_t deadline;  /* if not 0, nobody wants the answer, and the process is stopped then */
} Analyst;

/* Starts the process if there is none. False, with the reason in errno, if that fails. */
bool analyst_assign(Analyst *analyst, const Client *client, Job *job, bool is_indexed);

/* Returns how it ended, in words. */
const char *analyst_stop(Analyst *analyst);

#endif

/* Running another program, by its arguments and never through a shell. */
#ifndef BASE_PROCESS_H
#define BASE_PROCESS_H

#include "base/text.h"

/* A list of strings that ends with NULL. */
#define STRINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
	const char *const *arguments;   /* the first is looked for on PATH */
	const char *folder;             /* NULL: the current one */
	const char *const *environment; /* "NAME=value" sets and "NAME" unsets; may be NULL */
	Text input;
	bool join_errors; /* its standard error goes to `output` too */
	unsigned seconds; /* after which it is killed with its children; 0: never */
} Process;

enum { PROCESS_NOT_RUN = 127, PROCESS_SIGNAL = 128 };

typedef struct {
	int status; /* as a shell has it: the exit status, PROCESS_NOT_RUN or PROCESS_SIGNAL + n */
	bool timed_out;
	Text output, errors;
} ProcessResult;

ProcessResult process_run(const Process *process);

/* Waits for a child to end, and returns its status in the same form. */
int process_wait(int child);

#endif

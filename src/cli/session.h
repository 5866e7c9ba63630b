/* One run of the program: what was asked, and where the answer goes.
 *
 * To add a command that is no refactoring, define a Query in a file of its own, declare it in
 * commands.h and list it in commands.c. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include "refactor/refactor.h"

#include <jansson.h>

typedef struct Session Session;

typedef struct {
	Command command;      /* its name, help and options; `run` is not used */
	bool without_project; /* `repo`, `project` and `context` stay NULL; `settings` is filled */
	Status (*run)(Session *session);
} Query;

typedef struct {
	bool terminal, colour;
} Stream;

struct Session {
	const Command *command;
	const Query *query; /* NULL for a refactoring */
	StringVec arguments;
	OptionVec options; /* the command's own, and --kind, --unresolved and --strict */
	OptionVec common;  /* those that all commands, or all refactorings, take */
	Settings settings;

	Repo *repo;
	Project *project;
	Refactoring *context; /* for option_value(), targets, reject() and warn() */
	const char *here;     /* the working folder, from the root: "" or "src/lib/" */

	Diagnostics diagnostics; /* reported when the command ends */
	size_t reported;
	json_t *json; /* the object that --json prints, for the command to add to; else NULL */
	Stream out, errors;
};

/* Runs the command line, and returns the exit status. */
int session_main(int count, char **words);

/* The last value of one of the `common` options, or NULL. */
const char *session_option(const Session *session, const char *name);

/* Finds the root and puts an interrupted write right. Returns the root, or NULL after an error.
 * It is done already for a command that has a project. */
const char *session_recover(Session *session);

/* Reports bad arguments or unusable input. Returns STATUS_FAILED. */
Status session_fail(Session *session, const char *pattern, ...) PRINTF_LIKE(2);

/* The path by which the user reaches a file from the working folder. */
const char *session_path(const Session *session, const Name *file);

/* "a.c:3:14", with that path. */
const char *session_place(const Session *session, Site site);

#endif

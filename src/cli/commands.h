/* The one table of commands and options, from which parsing, help and completion all work. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/session.h"

extern const Query query_check, query_help, query_index, query_lsp, query_refs, query_show,
	query_stats, query_undo, query_unused;

/* Each up to one without a name. */
extern const OptionSpec general_options[], project_options[], change_options[];

typedef VEC(const Command *) CommandVec;
typedef VEC(const OptionSpec *) OptionSpecVec;

/* The refactorings, and then the queries. */
CommandVec commands_all(void);
const Command *command_named(const char *name);

/* NULL for a refactoring. */
const Query *command_query(const Command *command);

/* All that a command takes, its own first. For NULL, those that every command takes. */
OptionSpecVec command_options(const Command *command);
bool command_owns(const Command *command, const OptionSpec *option);

/* "; did you mean 'x'?" for the nearest of the words, or "" if none is near. */
const char *suggestion(const char *word, const StringVec *words);

/* Reports a command that does not exist. */
Status reject_command(Session *session, const char *name);

/* Fills in the command, arguments, options and settings. False, with an error, if they are bad. */
bool arguments_parse(Session *session, const StringVec *words);

/* The help of a command, or of the program for NULL. */
void help_print(Session *session, const Command *command);

/* Prints doc/crefact.1. */
void manual_print(const Session *session);

/* Runs the session's refactoring, and prints, writes or commits its patch. */
Status change_run(Session *session);

#endif

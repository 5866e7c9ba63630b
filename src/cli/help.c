/* --help and `help`, made from the table of commands. */
#include "cli/commands.h"
#include "cli/output.h"

#include <string.h>

enum { TEXT_COLUMN = 26, WIDTH = 80 };

static const char targets_help[] =
	"A TARGET is FILE:LINE:COL, FILE:LINE:NAME, OWNER.NAME or NAME.\n"
	"A RANGE is FILE:LINE-LINE or FILE:LINE:COL-LINE:COL.\n";

/* Goes on at `column`, and breaks lines between words. */
static void print_wrapped(const Session *session, const char *text, size_t column)
{
	for (size_t at = column; *text; text += *text == ' ') {
		size_t length = strcspn(text, " ");
		if (at > column && at + 1 + length > WIDTH) {
			output(session, "\n%*s", (int)column, "");
			at = column;
		}
		output(session, "%s%.*s", at > column ? " " : "", (int)length, text);
		at += length + (at > column);
		text += length;
	}
	output(session, "\n");
}

static void print_entry(const Session *session, const char *label, const char *text)
{
	if (strlen(label) + 4 > TEXT_COLUMN)
		output(session, "  %s\n%*s", label, TEXT_COLUMN, "");
	else
		output(session, "  %-*s", TEXT_COLUMN - 2, label);
	print_wrapped(session, text, TEXT_COLUMN);
}

static const char *spaced(const char *name, const char *rest)
{
	return rest && *rest ? string_format("%s %s", name, rest) : name;
}

static void print_options(const Session *session, const char *title, const OptionSpec *options)
{
	if (options && options->name)
		output(session, "\n%s:\n", title);
	for (; options && options->name; options++)
		print_entry(session, spaced(options->name, options->argument), options->help);
}

static void print_commands(const Session *session, const char *title, bool queries)
{
	output(session, "\n%s:\n", title);
	CommandVec commands = commands_all();
	vec_each (each, &commands)
		if ((command_query(*each) != NULL) == queries) {
			print_entry(session, spaced((*each)->name, (*each)->arguments), (*each)->summary);
			output(session, "%*s$ crefact %s\n", TEXT_COLUMN, "", (*each)->example);
		}
}

static void print_program_help(const Session *session)
{
	output(session, "Usage: crefact [-C DIR] COMMAND [ARGUMENTS] [OPTIONS]\n\n"
	                "Refactors C in every #if configuration at once. A change is right in all of\n"
	                "them, or it is refused with the place and the configuration in the way.\n");
	print_commands(session, "Refactorings, which print a diff", false);
	print_commands(session, "Other commands", true);
	print_options(session, "Options of every refactoring", change_options);
	print_options(session, "General options", general_options);
	print_options(session, "Options that describe the project", project_options);
	output(
		session,
		"\n%s\nExit status: 0 done; 1 refused, or something was found; 2 bad input or a failure.\n"
		"'crefact COMMAND --help' shows a command's own options.\n",
		targets_help);
}

static void print_command_help(const Session *session, const Command *command)
{
	output(session, "Usage: crefact %s [OPTIONS]\n\n", spaced(command->name, command->arguments));
	print_wrapped(session, command->summary, 0);
	output(session, "\nExample:\n  crefact %s\n", command->example);
	print_options(session, "Options", command->options);
	if (!command_query(command))
		print_options(session, "Options of every refactoring", change_options);
	const char *arguments = command->arguments ? command->arguments : "";
	bool points = strstr(arguments, "TARGET") || strstr(arguments, "RANGE");
	output(session, "\n%s'crefact --help' lists the options of all commands.\n",
	       points ? targets_help : "");
}

static void add_json_options(json_t *array, const Command *command, bool own)
{
	OptionSpecVec options = command_options(command);
	vec_each (each, &options) {
		if (own && !command_owns(command, *each))
			continue;
		json_t *object = json_object();
		json_put(object, "name", json_text((*each)->name));
		json_put(object, "argument", json_text((*each)->argument));
		json_put(object, "help", json_text((*each)->help));
		json_array_append_new(array, object);
	}
}

static void add_json_help(Session *session, const Command *only)
{
	json_t *array = json_put_array(session->json, "commands");
	CommandVec commands = commands_all();
	vec_each (each, &commands) {
		const Command *command = *each;
		if (only && command != only)
			continue;
		json_t *object = json_object();
		json_put(object, "name", json_text(command->name));
		json_put(object, "arguments", json_text(command->arguments ? command->arguments : ""));
		json_put(object, "summary", json_text(command->summary));
		json_put(object, "example", json_text(command->example));
		json_put(object, "refactoring", json_boolean(!command_query(command)));
		add_json_options(json_put_array(object, "options"), command, true);
		json_array_append_new(array, object);
	}
	add_json_options(json_put_array(session->json, "options"), only, false);
}

void help_print(Session *session, const Command *command)
{
	if (session->json)
		add_json_help(session, command);
	else if (command)
		print_command_help(session, command);
	else
		print_program_help(session);
}

/* What the shells' completion reads. */
static void print_list(const Session *session, const Command *command)
{
	CommandVec commands = command ? (CommandVec){0} : commands_all();
	vec_each (each, &commands)
		output(session, "%s\t%s\t%s\n", (*each)->name, (*each)->arguments ? (*each)->arguments : "",
		       (*each)->summary);
	OptionSpecVec options = command_options(command);
	vec_each (each, &options)
		output(session, "%s\t%s\t%s\n", (*each)->name, (*each)->argument ? (*each)->argument : "",
		       (*each)->help);
}

static bool has_option(const Session *session, const char *name)
{
	vec_each (option, &session->options)
		if (string_equals(option->name, name))
			return true;
	return false;
}

static Status run_help(Session *session)
{
	const Command *command = NULL;
	if (session->arguments.count && !(command = command_named(session->arguments.items[0])))
		return reject_command(session, session->arguments.items[0]);
	if (has_option(session, "--man") && !session->json)
		manual_print(session);
	else if (has_option(session, "--list") && !session->json)
		print_list(session, command);
	else
		help_print(session, command);
	return STATUS_DONE;
}

static const OptionSpec options[] = {
	{"--list", NULL,
     "Print each command and option on a line, with its argument and help after tabs"},
	{"--man", NULL, "Print the manual page, in roff"},
	{0},
};

const Query query_help = {
	.command = {.name = "help",
                .arguments = "[COMMAND]",
                .summary = "Show the help of the program, or of a command.",
                .example = "help rename",
                .most = 1,
                .options = options},
	.without_project = true,
	.run = run_help,
};

/* Reads the command line. Options may stand anywhere, and which ones exist depends on the command,
 * so a first pass finds the command and a second one reads the rest. */
#include "cli/commands.h"

#include <errno.h>
#include <string.h>

enum { JOB_LIMIT = 1024 };

/* Also matches `--name=value` and, for a letter, `-Xvalue`; `value` is NULL if none is attached. */
static const OptionSpec *find_option(const OptionSpecVec *options, const char *word,
                                     const char **value)
{
	const OptionSpec *found = NULL;
	*value = NULL;
	vec_each (each, options) {
		const OptionSpec *option = *each;
		size_t length = strlen(option->name);
		if (!string_starts(word, option->name))
			continue;
		const char *rest = word + length;
		if (!*rest || (*rest == '=' && length > 2)) {
			*value = *rest ? rest + 1 : NULL;
			return option;
		}
		if (length == 2 && option->argument) {
			*value = rest + (*rest == '=');
			found = option;
		}
	}
	return found;
}

static bool is_option(const char *word)
{
	return word[0] == '-' && word[1];
}

static OptionSpecVec options_of_all_commands(void)
{
	OptionSpecVec all = command_options(NULL);
	CommandVec commands = commands_all();
	vec_each (command, &commands) {
		OptionSpecVec own = command_options(*command);
		vec_each (option, &own)
			vec_push(&all, *option);
	}
	return all;
}

/* The index of the command's name; the number of words if there is none. */
static size_t find_command(const StringVec *words)
{
	OptionSpecVec options = options_of_all_commands();
	for (size_t i = 0; i < words->count; i++) {
		if (string_equals(words->items[i], "--"))
			return i + 1;
		if (!is_option(words->items[i]))
			return i;
		const char *value = NULL;
		const OptionSpec *option = find_option(&options, words->items[i], &value);
		i += option && option->argument && !value;
	}
	return words->count;
}

static void reject_option(Session *session, const OptionSpecVec *options, const char *word)
{
	OptionSpecVec all = options_of_all_commands();
	const char *value = NULL;
	const OptionSpec *foreign = find_option(&all, word, &value);
	if (foreign && session->command && string_equals(foreign->name, word)) {
		session_fail(session, "'%s' does not take the option '%s'", session->command->name, word);
		return;
	}
	StringVec names = {0};
	vec_each (option, session->command ? options : &all)
		vec_push(&names, (*option)->name);
	const char *name = string_slice(word, strcspn(word, "="));
	session_fail(session, "unknown option '%s'%s", name, suggestion(name, &names));
}

static void add_option(Session *session, const OptionSpec *spec, const char *value)
{
	Option option = {spec->name, value};
	bool own = command_owns(session->command, spec);
	if (own || string_equals(spec->name, "--kind") || string_equals(spec->name, "--unresolved") ||
	    string_equals(spec->name, "--strict"))
		vec_push(&session->options, option);
	if (!own)
		vec_push(&session->common, option);
}

/* Goes on after an error, so that a later --json still decides how that is reported. */
static void read_words(Session *session, const StringVec *words, size_t command_at)
{
	OptionSpecVec options =
		session->command ? command_options(session->command) : options_of_all_commands();
	bool options_ended = false;
	for (size_t i = 0; i < words->count; i++) {
		const char *word = words->items[i];
		if (options_ended || !is_option(word)) {
			if (i != command_at)
				vec_push(&session->arguments, word);
			continue;
		}
		options_ended = string_equals(word, "--");
		if (options_ended)
			continue;
		const char *value = NULL;
		const OptionSpec *spec =
			find_option(&options, string_equals(word, "-h") ? "--help" : word, &value);
		if (!spec)
			reject_option(session, &options, word);
		else if (!spec->argument && value)
			session_fail(session, "the option '%s' takes no value", spec->name);
		else if (!spec->argument)
			add_option(session, spec, "");
		else if (value || i + 1 < words->count)
			add_option(session, spec, value ? value : words->items[++i]);
		else
			session_fail(session, "the option '%s' needs a value: %s %s", word, word,
			             spec->argument);
	}
}

static void read_jobs(Session *session, const Option *option)
{
	char *end = NULL;
	errno = 0;
	long jobs = strtol(option->value, &end, 10);
	if (errno || *end || jobs < 1 || jobs > JOB_LIMIT)
		session_fail(session, "%s takes a number from 1 to %d, not '%s'", option->name, JOB_LIMIT,
		             option->value);
	else
		session->settings.jobs = (unsigned)jobs;
}

static bool is_named(const Option *option, const char *name)
{
	return string_equals(option->name, name);
}

/* As in git and make, each -C counts from the one before. */
static const char *folder_after(const char *earlier, const char *folder)
{
	return earlier && *folder != '/' ? string_format("%s/%s", earlier, folder) : folder;
}

static void read_settings(Session *session)
{
	Settings *settings = &session->settings;
	vec_each (option, &session->common) {
		if (is_named(option, "-I") || is_named(option, "-D") || is_named(option, "-U") ||
		    is_named(option, "-include")) {
			vec_push(&settings->flags, option->name);
			vec_push(&settings->flags, option->value);
		} else if (is_named(option, "-C")) {
			settings->folder = folder_after(settings->folder, option->value);
		} else if (is_named(option, "--assume")) {
			vec_push(&settings->assume, option->value);
		} else if (is_named(option, "--exclude")) {
			vec_push(&settings->exclude, option->value);
		} else if (is_named(option, "--read-only")) {
			vec_push(&settings->read_only, option->value);
		} else if (is_named(option, "-j") || is_named(option, "--jobs")) {
			read_jobs(session, option);
		}
	}
	settings->database = session_option(session, "-p");
	settings->compiler = session_option(session, "--cc");
	settings->unresolved = session_option(session, "--unresolved");
	settings->only_listed = session_option(session, "--only-listed") != NULL;
	settings->no_reuse = session_option(session, "--no-reuse") != NULL;
	settings->no_cache = session_option(session, "--no-cache") != NULL;
	settings->strict = session_option(session, "--strict") != NULL;
}

static void check_change_options(Session *session)
{
	const char *unresolved = session->settings.unresolved;
	if (unresolved && !string_equals(unresolved, "keep") && !string_equals(unresolved, "rename"))
		session_fail(session, "--unresolved takes 'keep' or 'rename', not '%s'", unresolved);
	static const char *const for_commits[] = {"-m", "--branch"};
	for (size_t i = 0; i < COUNT_OF(for_commits); i++) {
		const char *value = session_option(session, for_commits[i]);
		if (value && !session_option(session, "--commit"))
			session_fail(session, "%s goes with --commit", for_commits[i]);
		else if (value && !value[strspn(value, " \t\r\n")])
			session_fail(session, "the value of %s is empty", for_commits[i]);
	}
}

static void check_argument_count(Session *session)
{
	const Command *command = session->command;
	if (session->arguments.count < command->least)
		session_fail(session, "too few arguments");
	else if (session->arguments.count > command->most)
		session_fail(session, "unexpected argument '%s'", session->arguments.items[command->most]);
	else
		return;
	diagnose(&session->diagnostics, SEVERITY_NOTE, NO_SITE, "usage: crefact %s %s", command->name,
	         command->arguments ? command->arguments : "");
	diagnose(&session->diagnostics, SEVERITY_NOTE, NO_SITE, "example: crefact %s",
	         command->example);
}

bool arguments_parse(Session *session, const StringVec *words)
{
	size_t at = find_command(words);
	const char *name = at < words->count ? words->items[at] : NULL;
	session->command = name ? command_named(name) : NULL;
	session->query = command_query(session->command);
	read_words(session, words, at);
	if (name && !session->command && !session->diagnostics.count)
		reject_command(session, name);
	read_settings(session);
	check_change_options(session);
	if (session->diagnostics.count)
		return false;
	if (session_option(session, "--help") || session_option(session, "--version"))
		return true;
	if (session->command)
		check_argument_count(session);
	else
		session_fail(session, "no command was given; 'crefact --help' lists them");
	return !session->diagnostics.count;
}

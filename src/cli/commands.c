#include "cli/commands.h"

#include <string.h>

static const Query *const queries[] = {
	&query_refs,  &query_unused, &query_check, &query_show, &query_stats,
	&query_index, &query_undo,   &query_lsp,   &query_help,
};

const OptionSpec general_options[] = {
	{"-C", "DIR", "Work as if started in DIR"},
	{"--json", NULL, "Print the result and the diagnostics as one JSON object"},
	{"--kind", "KIND",
     "Narrow a TARGET: variable, function, field, typedef, tag, enumerator, label or macro"},
	{"--strict", NULL, "Take warnings for errors"},
	{"--help", NULL, "Show the help of the program, or of the command"},
	{"--version", NULL, "Show the version"},
	{0},
};

const OptionSpec project_options[] = {
	{"-p", "DIR", "Read compile_commands.json from DIR"},
	{"-I", "DIR", "Look for headers in DIR"},
	{"-D", "NAME[=VALUE]", "Define a macro, as in gcc"},
	{"-U", "NAME", "Undefine a macro, as in gcc"},
	{"-include", "FILE", "Read FILE before each unit"},
	{"--cc", "COMPILER", "Ask this compiler for its built-in macros and system folders"},
	{"--assume", "EXPR", "Rule out the configurations in which this #if expression is false"},
	{"--exclude", "REGEX", "Leave out the paths that match"},
	{"--read-only", "REGEX", "Refuse to change the paths that match"},
	{"--only-listed", NULL, "Analyse only the files in compile_commands.json"},
	{"-j", "N", "Analyse with N processes (default: one for each core)"},
	{"--jobs", "N", "The same as -j"},
	{"--no-cache", NULL, "Neither read nor write the index in .crefact/"},
	{"--no-reuse", NULL, "Analyse each header anew in every unit"},
	{0},
};

const OptionSpec change_options[] = {
	{"--write", NULL, "Apply the change in place of printing its diff"},
	{"--commit", NULL, "Apply the change and commit it"},
	{"-m", "MESSAGE", "With --commit: the message"},
	{"--branch", "NAME", "With --commit: start this branch for the commit"},
	{"--unresolved", "keep|rename", "What to do with occurrences that cannot be bound"},
	{0},
};

CommandVec commands_all(void)
{
	CommandVec commands = {0};
	for (const Command *const *each = refactorings; *each; each++)
		vec_push(&commands, *each);
	for (size_t i = 0; i < COUNT_OF(queries); i++)
		vec_push(&commands, &queries[i]->command);
	return commands;
}

const Command *command_named(const char *name)
{
	CommandVec commands = commands_all();
	vec_each (command, &commands)
		if (string_equals((*command)->name, name))
			return *command;
	return NULL;
}

const Query *command_query(const Command *command)
{
	for (size_t i = 0; i < COUNT_OF(queries); i++)
		if (&queries[i]->command == command)
			return queries[i];
	return NULL;
}

static void add_options(OptionSpecVec *list, const OptionSpec *options)
{
	for (; options && options->name; options++) {
		bool hidden = false;
		vec_each (earlier, list)
			hidden |= string_equals((*earlier)->name, options->name);
		if (!hidden)
			vec_push(list, options);
	}
}

OptionSpecVec command_options(const Command *command)
{
	OptionSpecVec list = {0};
	if (command)
		add_options(&list, command->options);
	if (command && !command_query(command))
		add_options(&list, change_options);
	add_options(&list, general_options);
	add_options(&list, project_options);
	return list;
}

bool command_owns(const Command *command, const OptionSpec *option)
{
	for (const OptionSpec *own = command ? command->options : NULL; own && own->name; own++)
		if (own == option)
			return true;
	return false;
}

const char *suggestion(const char *word, const StringVec *words)
{
	const char *best = NULL;
	size_t letters = strlen(word + strspn(word, "-"));
	size_t least = letters / 3 + 1 + (letters > 2);
	vec_each (other, words) {
		size_t distance = string_distance(word, *other);
		bool shares_start = string_starts(*other, word) || string_starts(word, *other);
		if (shares_start && letters > 2 && strlen(*other) > 2 && distance >= least && !best)
			distance = least - 1;
		if (distance < least) {
			best = *other;
			least = distance;
		}
	}
	return best ? string_format("; did you mean '%s'?", best) : "";
}

Status reject_command(Session *session, const char *name)
{
	StringVec names = {0};
	CommandVec commands = commands_all();
	vec_each (command, &commands)
		vec_push(&names, (*command)->name);
	const char *hint = suggestion(name, &names);
	return session_fail(session, "unknown command '%s'%s", name,
	                    *hint ? hint : "; 'crefact --help' lists them");
}

/* The manual page. Its commands and options come from the table, so they cannot go stale. */
#include "cli/commands.h"
#include "cli/output.h"

static const char opening[] =
	".\\\" Made by: crefact help --man > doc/crefact.1\n"
	".TH CREFACT 1 \"\" crefact \"User Commands\"\n"
	".SH NAME\n"
	"crefact \\- refactor C in every #if configuration at once\n"
	".SH SYNOPSIS\n"
	".B crefact\n"
	"[\\fB\\-C\\fR \\fIDIR\\fR] \\fICOMMAND\\fR [\\fIARGUMENTS\\fR] [\\fIOPTIONS\\fR]\n"
	".SH DESCRIPTION\n"
	"A refactoring is right in every configuration, or it is refused with the place and the\n"
	"configuration that stand in the way.\n"
	"Bytes that it need not change stay as they are.\n"
	"It prints a diff that \\fBgit apply\\fR accepts, and changes files only with\n"
	"\\fB\\-\\-write\\fR or \\fB\\-\\-commit\\fR.\n"
	".PP\n"
	"No set-up is needed.\n"
	"The root of the project is the nearest folder upward with \\fIcrefact.conf\\fR,\n"
	"\\fIcompile_commands.json\\fR or \\fI.git\\fR.\n"
	"A macro that the project tests and does not define is a build option, which may be defined\n"
	"or not, with any value.\n"
	".PP\n"
	"Options may come anywhere, as \\fB\\-\\-name\\fR \\fIvalue\\fR or\n"
	"\\fB\\-\\-name\\fR=\\fIvalue\\fR; \\fB\\-\\-\\fR ends them.\n"
	"A command's own option wins over a general one of the same name.\n"
	".TP\n"
	".I TARGET\n"
	"\\fIFILE\\fR:\\fILINE\\fR:\\fICOL\\fR (from 1, in bytes, anywhere in the name),\n"
	"\\fIFILE\\fR:\\fILINE\\fR:\\fINAME\\fR, \\fIOWNER\\fR.\\fINAME\\fR (a field, local,\n"
	"parameter or label) or \\fINAME\\fR.\n"
	".TP\n"
	".I RANGE\n"
	"\\fIFILE\\fR:\\fILINE\\fR\\-\\fILINE\\fR or\n"
	"\\fIFILE\\fR:\\fILINE\\fR:\\fICOL\\fR\\-\\fILINE\\fR:\\fICOL\\fR, both ends included.\n";

static const char closing[] =
	".SH EXIT STATUS\n"
	".TP\n0\nDone, or nothing to report.\n"
	".TP\n1\nRefused by a precondition, or a query found something. Nothing was written.\n"
	".TP\n2\nBad arguments, unusable input or a failure of the system. Nothing was written.\n"
	".SH ENVIRONMENT\n"
	".TP\n.B NO_COLOR\nIf it is set and not empty, there is no colour, even on a terminal.\n"
	".SH FILES\n"
	".TP\n.I crefact.conf\nOptions for the project, in the syntax of \\fBgit\\-config\\fR(1).\n"
	".TP\n.I compile_commands.json\nThe flags of each file; in the root or in \\fIbuild/\\fR.\n"
	".TP\n.I .crefact/\nThe index, which is only a cache, and what \\fBundo\\fR needs.\n"
	".SH SEE ALSO\n"
	".BR gcc (1),\n.BR git\\-apply (1),\n.BR unifdef (1)\n";

/* Text that roff prints as it is, at the start of a line too. */
static const char *roff(const char *plain)
{
	Text text = {0};
	if (plain && *plain == '.')
		text_add(&text, "\\&");
	for (; plain && *plain; plain++)
		if (*plain == '\\')
			text_add(&text, "\\e");
		else if (*plain == '-')
			text_add(&text, "\\-");
		else if (*plain == '\'')
			text_add(&text, "\\(aq");
		else
			text_add_char(&text, *plain);
	return text_string(&text);
}

static void print_item(const Session *session, const char *name, const char *rest, const char *text)
{
	output(session, ".TP\n\\fB%s\\fR%s\n%s\n", roff(name),
	       rest && *rest ? string_format(" \\fI%s\\fR", roff(rest)) : "", roff(text));
}

static void print_options(const Session *session, const OptionSpec *options)
{
	for (; options && options->name; options++)
		print_item(session, options->name, options->argument, options->help);
}

static void print_commands(const Session *session, const char *title, bool queries)
{
	output(session, ".SH %s\n", title);
	CommandVec commands = commands_all();
	vec_each (each, &commands) {
		const Command *command = *each;
		if ((command_query(command) != NULL) != queries)
			continue;
		print_item(session, command->name, command->arguments, command->summary);
		output(session, ".RS\n.PP\n.EX\ncrefact %s\n.EE\n", roff(command->example));
		print_options(session, command->options);
		output(session, ".RE\n");
	}
}

void manual_print(const Session *session)
{
	output(session, "%s", opening);
	print_commands(session, "REFACTORINGS", false);
	print_commands(session, "OTHER COMMANDS", true);
	output(session, ".SH OPTIONS\n.SS Every refactoring\n");
	print_options(session, change_options);
	output(session, ".SS General\n");
	print_options(session, general_options);
	output(session, ".SS The project\n");
	print_options(session, project_options);
	output(session, "%s", closing);
}

/* stats: figures about the program and about its analysis. */
#include "cli/commands.h"
#include "cli/output.h"
#include "repo/stats.h"

static const char *const fate_keys[LINE_FATE_COUNT] = {
	[LINE_ANALYSED] = "analysed",   [LINE_OTHER_LANGUAGE] = "other_language",
	[LINE_UNPARSED] = "unparsed",   [LINE_PROSE] = "disabled_text",
	[LINE_NOT_TAKEN] = "not_taken", [LINE_FAILED] = "failed",
};

static size_t c_lines(const Stats *stats)
{
	size_t count = 0;
	for (int fate = 0; fate < LINE_FATE_COUNT; fate++)
		count += fate == LINE_OTHER_LANGUAGE ? 0 : stats->non_blank[fate];
	return count;
}

/* Rounded down, so that 100% means every line. */
static double percent_analysed(const Stats *stats)
{
	size_t all = c_lines(stats);
	size_t hundredths = all ? stats->non_blank[LINE_ANALYSED] * 10000 / all : 10000;
	return (double)hundredths / 100;
}

static json_t *json_count(size_t count)
{
	return json_integer((json_int_t)count);
}

static json_t *json_lines(const Stats *stats)
{
	json_t *lines =
		json_pack("{sososf}", "all", json_count(stats->lines), "non_blank_c",
	              json_count(c_lines(stats)), "percent_analysed", percent_analysed(stats));
	for (int fate = 0; fate < LINE_FATE_COUNT; fate++)
		json_put(lines, fate_keys[fate], json_count(stats->non_blank[fate]));
	return lines;
}

static void add_json(json_t *json, const Stats *stats, bool with_trees)
{
	json_put(json, "files", json_count(stats->files));
	json_put(json, "units", json_count(stats->units));
	json_put(json, "lines", json_lines(stats));
	json_put(json, "conditionals",
	         json_pack("{sososo}", "written", json_count(stats->written), "from_macros",
	                   with_trees ? json_count(stats->from_macros) : json_null(), "incomplete",
	                   with_trees ? json_count(stats->incomplete) : json_null()));
	json_put(json, "tokens",
	         with_trees ? json_pack("{soso}", "expanded", json_count(stats->tokens), "completed",
	                                json_count(stats->completed_tokens))
	                    : json_null());
	json_t *macros = json_put_array(json, "macros_by_definitions");
	for (size_t i = 0; i < DEFINITION_CLASSES; i++)
		json_array_append_new(macros, json_count(stats->macros[i]));
	json_t *options = json_put_array(json, "options");
	vec_each (option, &stats->options)
		json_array_append_new(options, json_text((*option)->text));
	json_t *gaps = json_put_array(json, "gaps");
	vec_each (gap, &stats->gaps)
		json_array_append_new(gaps,
		                      json_pack("{sosososs}", "file", json_text(gap->file->text), "first",
		                                json_count(gap->first), "last", json_count(gap->last),
		                                "reason", fate_keys[gap->fate]));
}

static void print_row(const Session *session, const char *label, size_t count, const char *remark)
{
	output(session, "%-40s %9zu%s\n", label, count, remark);
}

static void print_stats(const Session *session, const Stats *stats, bool with_trees)
{
	print_row(session, "files", stats->files, "");
	print_row(session, "units", stats->units, "");
	print_row(session, "lines", stats->lines, "");
	if (stats->non_blank[LINE_OTHER_LANGUAGE])
		print_row(session, "lines for another language", stats->non_blank[LINE_OTHER_LANGUAGE], "");
	print_row(session, "non-blank C lines", c_lines(stats), "");
	print_row(session, "  analysed", stats->non_blank[LINE_ANALYSED],
	          string_format("  %.2f%%", percent_analysed(stats)));
	for (int fate = LINE_UNPARSED; fate < LINE_FATE_COUNT; fate++)
		if (stats->non_blank[fate])
			print_row(session, string_format("  %s", line_fate_text(fate)), stats->non_blank[fate],
			          "");
	print_row(session, "conditionals written", stats->written, "");
	if (with_trees) {
		double growth = stats->tokens ? (double)stats->completed_tokens / (double)stats->tokens : 1;
		print_row(session, "  incomplete", stats->incomplete, "");
		print_row(session, "conditionals from macros", stats->from_macros, "");
		print_row(session, "tokens", stats->tokens, "");
		print_row(session, "  after completion", stats->completed_tokens,
		          string_format("  %+.2f%%", 100 * (growth - 1)));
	}
	static const char *const classes[DEFINITION_CLASSES] = {
		"1 definition", "2 definitions", "3 definitions", "4 or more definitions"};
	for (size_t i = 0; i < DEFINITION_CLASSES; i++)
		print_row(session, string_format("macros with %s", classes[i]), stats->macros[i], "");
	print_row(session, "options", stats->options.count, "");
}

static Status run_stats(Session *session)
{
	bool with_trees = !option_value(session->context, "--quick");
	Stats stats = stats_gather(session->repo, with_trees);
	if (repo_interrupted(session->repo))
		return STATUS_FAILED;
	if (session->json) {
		add_json(session->json, &stats, with_trees);
		return STATUS_DONE;
	}
	print_stats(session, &stats, with_trees);
	if (option_value(session->context, "--places"))
		vec_each (gap, &stats.gaps)
			output(session, "%s:%u-%u: %s\n", session_path(session, gap->file), gap->first,
			       gap->last, line_fate_text(gap->fate));
	return STATUS_DONE;
}

static const OptionSpec options[] = {
	{"--places", NULL, "List the lines that are not analysed, with the reason"},
	{"--quick", NULL, "Leave out the figures that need each unit's tree, and use only the index"},
	{0},
};

const Query query_stats = {
	.command = {.name = "stats",
                .arguments = "",
                .summary = "Count files, lines, the share analysed, conditionals, macros and "
                           "options.",
                .example = "stats --places",
                .options = options},
	.run = run_stats,
};

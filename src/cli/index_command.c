/* index: bring the cache up to date, in one run or from shards. */
#include "cli/commands.h"
#include "cli/output.h"
#include "repo/dump.h"

#include <ctype.h>
#include <string.h>

enum { SHARD_LIMIT = 1000000 };

/* Reads digits up to `stop`; 0 if there is anything else, or too much. */
static unsigned read_number(const char **text, char stop)
{
	char *end = NULL;
	unsigned long number = isdigit((unsigned char)**text) ? strtoul(*text, &end, 10) : 0;
	if (!end || *end != stop || number > SHARD_LIMIT)
		return 0;
	*text = end + 1;
	return (unsigned)number;
}

/* As in git, a path counts from -C. */
static const char *from_working_folder(const Session *session, const char *path)
{
	const char *folder = session->settings.folder;
	return folder && path[0] != '/' ? string_format("%s/%s", folder, path) : path;
}

static Status summarise(Session *session, bool finished)
{
	if (!finished)
		return STATUS_FAILED;
	IndexCounts counts = index_counts(repo_index(session->repo));
	if (session->json) {
		json_put(session->json, "units", json_integer((json_int_t)counts.units));
		json_put(session->json, "analysed", json_integer((json_int_t)counts.analysed));
		json_put(session->json, "failed", json_integer((json_int_t)counts.failed));
	} else {
		output(session, "%zu unit%s: %zu analysed, %zu up to date%s\n", counts.units,
		       counts.units == 1 ? "" : "s", counts.analysed - counts.failed,
		       counts.units - counts.analysed,
		       counts.failed ? string_format(", %zu failed", counts.failed) : "");
	}
	return counts.failed && session->settings.strict ? STATUS_REFUSED : STATUS_DONE;
}

static Status write_shard(Session *session, const char *shard, const char *path)
{
	const char *rest = shard;
	unsigned number = read_number(&rest, '/');
	unsigned count = number ? read_number(&rest, '\0') : 0;
	if (!number || number > count)
		return session_fail(session, "--shard takes I/N, with I from 1 to N, not '%s'", shard);
	if (!path || !*path)
		return session_fail(session, "--shard needs --output FILE");
	return summarise(session, index_write_shard(repo_index(session->repo), number, count,
	                                            from_working_folder(session, path)));
}

static Status merge(Session *session)
{
	if (!session->arguments.count)
		return session_fail(session, "--merge needs the files of the shards");
	StringVec paths = {0};
	vec_each (path, &session->arguments)
		vec_push(&paths, from_working_folder(session, *path));
	Index *index = repo_index(session->repo);
	return summarise(session, index_merge_shards(index, &paths) && index_build(index));
}

/* Those of the units that the arguments name; all if there are none. */
static bool choose_results(Session *session, UnitResultVec *results)
{
	UnitResultVec all = *results;
	if (session->arguments.count)
		*results = (UnitResultVec){0};
	vec_each (path, &session->arguments) {
		const Name *file = project_file(session->project, *path);
		size_t before = results->count;
		vec_each (result, &all)
			if ((*result)->unit->file == file)
				vec_push(results, *result);
		if (results->count == before) {
			session_fail(session, "'%s' is not a unit", *path);
			return false;
		}
	}
	return true;
}

static Status dump(Session *session, const char *what)
{
	bool units = string_equals(what, "units");
	if (!units && !string_equals(what, "findings"))
		return session_fail(session, "--dump takes 'units' or 'findings', not '%s'", what);
	UnitResultVec results = {0};
	if (!index_all(repo_index(session->repo), &results) || !choose_results(session, &results))
		return STATUS_FAILED;
	StringVec lines = units ? dump_units(&results) : dump_findings(&results);
	json_t *list = session->json ? json_put_array(session->json, what) : NULL;
	vec_each (line, &lines)
		if (list)
			json_array_append_new(list, json_text(*line));
		else
			output(session, "%s\n", *line);
	return STATUS_DONE;
}

static Status run(Session *session)
{
	const char *shard = option_value(session->context, "--shard");
	const char *path = option_value(session->context, "--output");
	const char *merging = option_value(session->context, "--merge");
	const char *what = option_value(session->context, "--dump");
	if ((shard != NULL) + (merging != NULL) + (what != NULL) > 1)
		return session_fail(session, "give only one of --shard, --merge and --dump");
	if (path && !shard)
		return session_fail(session, "--output goes with --shard");
	if (merging)
		return merge(session);
	if (what)
		return dump(session, what);
	if (session->arguments.count)
		return session_fail(session, "unexpected argument '%s'; files go with --merge or --dump",
		                    session->arguments.items[0]);
	if (shard)
		return write_shard(session, shard, path);
	return summarise(session, index_build(repo_index(session->repo)));
}

static const OptionSpec options[] = {
	{"--shard", "I/N", "Analyse only the Ith of N parts of the units, counting from 1"},
	{"--output", "FILE", "With --shard: where its results go"},
	{"--merge", NULL, "Take in the shards FILE..., and analyse only what they lack"},
	{"--dump", "units|findings",
     "Print a hash of each unit's findings, or each finding, for all units or for FILE..."},
	{0},
};

const Query query_index = {
	.command = {.name = "index",
                .arguments = "[FILE...]",
                .summary =
                    "Bring the index in .crefact/ up to date, so that other commands are quick.",
                .example = "index -j 8",
                .most = SIZE_MAX,
                .options = options},
	.run = run,
};

/* show: what the analysis made of a file. */
#include "cli/commands.h"
#include "cli/output.h"
#include "cli/view.h"
#include "refactor/target.h"
#include "repo/survey.h"

typedef struct {
	const char *name;
	Status (*print)(const View *view); /* NULL for `source` */
	bool headers;                      /* unless an option says otherwise */
} ViewKind;

static const ViewKind view_kinds[] = {
	{"tokens", view_tokens, false},
	{"expanded", view_expanded, true},
	{"completed", view_completed, true},
	{"ast", view_ast, false},
	{"symbols", view_symbols, false},
	{"includes", view_includes, false},
	{"source", NULL, false},
};

static const ViewKind *find_view(Session *session, const char *name)
{
	StringVec names = {0};
	Text all = {0};
	for (size_t i = 0; i < COUNT_OF(view_kinds); i++) {
		if (string_equals(view_kinds[i].name, name))
			return &view_kinds[i];
		vec_push(&names, view_kinds[i].name);
		text_format(&all, "%s%s", i ? ", " : "; the views are ", view_kinds[i].name);
	}
	const char *hint = suggestion(name, &names);
	session_fail(session, "unknown view '%s'%s", name, *hint ? hint : text_string(&all));
	return NULL;
}

static Status show_source(Session *session)
{
	bool all = option_value(session->context, "--all") != NULL;
	if (option_value(session->context, "--pick"))
		return session_fail(session, "the view 'source' is the whole file, and takes no --pick");
	if (all == (session->arguments.count > 1))
		return session_fail(session, "the view 'source' takes either files or --all");
	if (all)
		return view_all_sources(session);
	NameVec files = {0};
	for (size_t i = 1; i < session->arguments.count; i++) {
		const Name *file = target_file(session->context, i);
		if (!file)
			return STATUS_FAILED;
		vec_push(&files, file);
	}
	return view_sources(session, &files);
}

static bool read_pick(View *view)
{
	StringVec values = option_values(view->session->context, "--pick");
	Text flags = {0};
	vec_each (value, &values)
		text_format(&flags, " %s", *value);
	const char *error = NULL;
	view->pick = values.count ? pick_parse(text_string(&flags), &error) : NULL;
	if (error)
		session_fail(view->session, "--pick: %s", error);
	return !error;
}

/* The view is still printed, but it may lack what the user looks for. */
static void warn_of_gaps(const View *view)
{
	Refactoring *context = view->session->context;
	vec_each (problem, &view->tree->log.problems)
		if (problem->kind == PROBLEM_LIMIT &&
		    (!view->pick || pick_holds(view->pick, problem->cond)))
			warn(context, problem->site, problem->cond, "%s", problem->text->text);
	bool ruled_out = false;
	vec_each (cond, &view->tree->log.ruled_out)
		ruled_out |= view->pick && pick_holds(view->pick, *cond);
	if (ruled_out)
		warn(context, NO_SITE, COND_TRUE, "an #error rules the picked configuration out");
}

static Status run_show(Session *session)
{
	const ViewKind *kind = find_view(session, session->arguments.items[0]);
	if (!kind)
		return STATUS_FAILED;
	if (session->json)
		json_put(session->json, "view", json_text(kind->name));
	if (!kind->print)
		return show_source(session);
	if (session->arguments.count != 2 || option_value(session->context, "--all"))
		return session_fail(session, "the view '%s' takes one file", kind->name);

	View view = {.session = session, .file = target_file(session->context, 1)};
	view.headers = !option_value(session->context, "--no-headers") &&
	               (kind->headers || option_value(session->context, "--headers"));
	if (!view.file || !read_pick(&view))
		return STATUS_FAILED;
	const Unit *unit = survey_unit(session->repo, view.file);
	view.tree = repo_interrupted(session->repo) ? NULL : repo_tree(session->repo, unit, NULL);
	if (!view.tree)
		return session_fail(session, "'%s' could not be analysed", session->arguments.items[1]);
	if (view.pick)
		pick_add_facts(view.pick, &view.tree->log.facts);
	if (session->json) {
		json_put(session->json, "file", json_text(view.file->text));
		json_put(session->json, "unit", json_text(unit->file->text));
	}
	warn_of_gaps(&view);
	return kind->print(&view);
}

static const OptionSpec options[] = {
	{"--pick", "FLAGS", "Narrow the view to one configuration, such as '-DA -UB -DN=3'"},
	{"--headers", NULL, "Show the unit's other files too (the default for expanded and completed)"},
	{"--no-headers", NULL, "Show only what FILE itself holds"},
	{"--all", NULL, "With source: check that every file of the project prints back"},
	{0},
};

const Query query_show = {
	.command = {.name = "show",
                .arguments = "VIEW FILE",
                .summary = "Show a file as tokens, expanded, completed, ast, symbols, includes "
                           "or source.",
                .example = "show expanded main.c --pick '-DDEBUG -DLEVEL=2'",
                .least = 1,
                .most = SIZE_MAX,
                .options = options},
	.run = run_show,
};

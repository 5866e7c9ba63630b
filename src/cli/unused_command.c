/* unused: what no configuration uses, each with the condition under which it lies idle. */
#include "cli/commands.h"
#include "cli/output.h"
#include "refactor/unused.h"

static void add_json(Session *session, const UnusedVec *found)
{
	json_t *array = json_put_array(session->json, "unused");
	vec_each (each, found) {
		json_t *object = json_object();
		json_put(object, "name", json_text(each->name->text));
		json_put(object, "kind", json_text(each->kind));
		json_put(object, "place", json_site(session, each->site));
		json_put(object, "condition", json_cond(each->cond));
		json_put(object, "partly", json_boolean(each->partly));
		json_put(object, "exported", json_boolean(each->entity && each->entity->external));
		json_array_append_new(array, object);
	}
}

static void print_unused(Session *session, const Unused *unused)
{
	const char *condition = cond_text_or_null(unused->cond);
	const char *where = "";
	if (condition)
		where = string_format(unused->partly ? " when %s" : " [%s]", condition);
	output(session, "%s: %s%s '%s' is %s%s\n", session_place(session, unused->site),
	       unused->entity && unused->entity->external ? "exported " : "", unused->kind,
	       unused->name->text, unused->partly ? "unused" : "never used", where);
}

static Status run_unused(Session *session)
{
	UnusedVec found = {0};
	if (!unused_list(session->context, &found) || repo_interrupted(session->repo))
		return STATUS_FAILED;
	if (session->json)
		add_json(session, &found);
	else
		vec_each (each, &found)
			print_unused(session, each);
	return found.count ? STATUS_REFUSED : STATUS_DONE;
}

static const OptionSpec options[] = {
	{"--partial", NULL, "Also list what is declared in configurations that do not use it"},
	{0},
};

const Query query_unused = {
	.command = {.name = "unused",
                .arguments = "",
                .summary = "Lists what no configuration uses.",
                .example = "unused --partial --kind variable",
                .options = options},
	.run = run_unused,
};

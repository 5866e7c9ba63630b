/* refs: every occurrence of an entity, with its role and its condition. */
#include "cli/commands.h"
#include "cli/output.h"
#include "refactor/target.h"

typedef struct {
	Site site;
	Role role;
	Cond cond;
} Reference;

typedef VEC(Reference) ReferenceVec;

/* One for each site and role, whichever declarations it binds to. */
static ReferenceVec references_of(Repo *repo, const Entity *entity)
{
	ReferenceVec references = {0};
	vec_each (occurrence, &entity->occurrences) {
		if (occurrence->flags & OCCURS_STRINGIFIED)
			continue;
		Reference *same = NULL;
		for (size_t i = references.count;
		     i-- && site_equals(references.items[i].site, occurrence->site);)
			if (references.items[i].role == occurrence->role)
				same = &references.items[i];
		if (same)
			same->cond = cond_or(same->cond, occurrence->cond);
		else
			vec_push(&references,
			         (Reference){occurrence->site, occurrence->role, occurrence->cond});
	}
	Cond assumed = repo_feasible(repo, NULL, COND_TRUE);
	vec_each (reference, &references)
		if (cond_overlaps(reference->cond, assumed))
			reference->cond = cond_given(reference->cond, assumed);
	return references;
}

static void warn_of_doubts(Session *session, const Entity *entity)
{
	DoubtVec doubts = repo_doubts(session->repo, entity);
	vec_each (doubt, &doubts) {
		const char *what = doubt->kind == DOUBT_UNRESOLVED ? "may also occur here" : "is mentioned";
		warn(session->context, doubt->site, doubt->cond, "'%s' %s: %s", entity->name->text, what,
		     doubt->reason);
		via_call(session->context, doubt->call);
	}
}

static void add_json(Session *session, const Entity *entity, const ReferenceVec *references)
{
	json_put(session->json, "name", json_text(entity->name->text));
	json_put(session->json, "kind", json_text(entity_kind_text(entity->kind)));
	json_put(session->json, "owner", json_text(entity->owner ? entity->owner->text : NULL));
	json_t *array = json_put_array(session->json, "references");
	vec_each (reference, references) {
		json_t *object = json_object();
		json_put(object, "place", json_site(session, reference->site));
		json_put(object, "role", json_text(role_text(reference->role)));
		json_put(object, "condition", json_cond(reference->cond));
		json_array_append_new(array, object);
	}
}

static Status run_refs(Session *session)
{
	const Entity *entity = target_entity(session->context, 0);
	if (!entity)
		return STATUS_FAILED;
	warn_of_doubts(session, entity);
	if (repo_interrupted(session->repo))
		return STATUS_FAILED;
	ReferenceVec references = references_of(session->repo, entity);
	if (session->json) {
		add_json(session, entity, &references);
		return STATUS_DONE;
	}
	vec_each (each, &references) {
		const char *condition = cond_text_or_null(each->cond);
		output(session, "%s: %s%s\n", session_place(session, each->site), role_text(each->role),
		       condition ? string_format(" [%s]", condition) : "");
	}
	return STATUS_DONE;
}

const Query query_refs = {
	.command = {.name = "refs",
                .arguments = "TARGET",
                .summary = "List each occurrence of a name with its role and its condition.",
                .example = "refs src/main.c:12:count",
                .least = 1,
                .most = 1},
	.run = run_refs,
};

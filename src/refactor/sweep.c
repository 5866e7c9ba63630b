#include "refactor/sweep.h"

#include "refactor/layout.h"
#include "refactor/unused.h"

/* The group that cuts the text at `site`, leaving `own` aside; NULL if none does. */
static const Group *group_cutting(const Sweep *sweep, Site site, const Group *own)
{
	const GroupVec *groups = map_get(&sweep->by_file, map_key(site.file));
	for (size_t i = 0; groups && i < groups->count; i++)
		vec_each (cut, &groups->items[i]->removal.cuts)
			if (groups->items[i] != own && span_contains(*cut, site))
				return groups->items[i];
	return NULL;
}

bool sweep_cuts(void *sweep, Site site)
{
	return group_cutting(sweep, site, NULL) != NULL;
}

bool sweep_has(const Sweep *sweep, const Definition *definition)
{
	return map_get(&sweep->doomed, map_key(definition)) != NULL;
}

/* A group as it would be with all those definitions that belong to it and are free. */
static Group plan_with(const Sweep *sweep, uint64_t key, const DefinitionVec *definitions,
                       const Hold *holds)
{
	const Group *known = map_get(&sweep->by_key, key);
	Group group = {0};
	if (known)
		vec_append(&group.definitions, &known->definitions);
	for (size_t i = 0; i < definitions->count; i++) {
		Definition *each = definitions->items[i];
		if (!holds[i].kind && !sweep_has(sweep, each) && removal_group(each) == key)
			vec_push(&group.definitions, each);
	}
	group.removal = removal_plan(sweep->all, &group.definitions);
	return group;
}

static void add_definition(Sweep *sweep, Definition *definition, Group planned)
{
	Group *group = map_get(&sweep->by_key, removal_group(definition));
	if (!group) {
		uint64_t file = map_key(definition_site(definition).file);
		GroupVec *in_file = map_get(&sweep->by_file, file);
		if (!in_file)
			map_put(&sweep->by_file, file, in_file = NEW(GroupVec));
		map_put(&sweep->by_key, removal_group(definition), group = NEW(Group));
		vec_push(in_file, group);
		vec_push(&sweep->groups, group);
	}
	*group = planned;
	map_add(&sweep->doomed, map_key(definition));
}

bool sweep_add(Sweep *sweep, const DefinitionVec *definitions, Hold *holds)
{
	Group *plans = NEW_ARRAY(Group, definitions->count + 1);
	for (size_t i = 0; i < definitions->count; i++)
		if (!holds[i].kind)
			definition_locate(sweep->all, definitions->items[i]);
	for (size_t i = 0; i < definitions->count; i++) {
		Definition *each = definitions->items[i];
		if (holds[i].kind || sweep_has(sweep, each))
			continue;
		plans[i] = plan_with(sweep, removal_group(each), definitions, holds);
		if (!plans[i].removal.obstacle)
			continue;
		holds[i] = (Hold){HOLD_OBSTACLE, definition_site(each), NO_SITE, COND_TRUE,
		                  plans[i].removal.obstacle};
		unused_spread_holds(sweep->all, definitions, holds);
		return sweep_add(sweep, definitions, holds);
	}
	bool added = false;
	for (size_t i = 0; i < definitions->count; i++) {
		if (plans[i].definitions.count) {
			add_definition(sweep, definitions->items[i], plans[i]);
			added = true;
		}
	}
	return added;
}

/* With the last definition of a macro, its #undef lines go. */
static bool cut_undefs(const Sweep *sweep, const Entity *entity)
{
	Refactoring *r = sweep->all->r;
	vec_each (each, definitions_of(sweep->all, entity))
		if (!sweep_has(sweep, *each))
			return true;
	vec_each (each, &entity->occurrences) {
		if (each->kind != KIND_MACRO || each->role != ROLE_WRITE ||
		    project_is_read_only(r->project, each->site.file))
			continue;
		const LexedFile *file = project_lexed(r->project, each->site.file);
		const Directive *directive = lexed_directive_at(file, each->site.offset);
		if (directive && directive->kind == DIRECTIVE_UNDEF && !layout_delete(r, directive->span))
			return false;
	}
	return true;
}

bool sweep_apply(const Sweep *sweep)
{
	vec_each (each, &sweep->groups) {
		const Group *group = *each;
		const Definition *first = group->definitions.items[0];

		if (!group_cutting(sweep, definition_site(first), group) &&
		    !removal_apply(sweep->all, &group->definitions, &group->removal))
			return false;
		if (first->directive && !cut_undefs(sweep, first->entity))
			return false;
	}
	return layout_tidy(sweep->all->r);
}

/* A definition is judged by the uses in the index first, which settles nearly all of them, and only
 * then by its syntax. */
#include "refactor/unused.h"

#include "refactor/remove_include.h"
#include "refactor/target.h"

static bool is_in_pragma(Project *project, Site site)
{
	const LexedFile *file = project_lexed(project, site.file);
	const Directive *directive = file ? lexed_directive_at(file, site.offset) : NULL;
	return directive && directive->kind == DIRECTIVE_PRAGMA;
}

static Hold hold_of_use(Project *project, const Occurrence *use, Cond cond)
{
	Hold hold = {HOLD_USE, use->site, use->call, cond, "it is used here"};
	if (use->certainty == BOUND)
		return hold;
	if (use->flags & OCCURS_DROPPED)
		hold.reason = is_in_pragma(project, use->site)
		                  ? "a #pragma names it"
		                  : "it is named in an argument that a macro drops";
	else if (use->flags & OCCURS_IN_BODY && !use->call.file)
		hold.reason = "it is named in a macro that is never expanded";
	else
		return hold;
	hold.kind = HOLD_IMPLICIT;
	return hold;
}

static Hold find_use(Definitions *all, Definition *definition, const DeadText *dead)
{
	Hold weak = {0};
	vec_each (use, &definition->entity->occurrences) {
		/* A name that is declared in other configurations only still means that declaration. */
		bool stray =
			use->certainty != BOUND && site_equals(use->declaration, definition_site(definition));
		Cond cond = stray ? use->cond : cond_and(use->cond, definition->cond);
		if (occurrence_declares(use) || repo_feasible(all->r->repo, NULL, cond) == COND_FALSE ||
		    (dead && dead->holds(dead->context, use->site)) ||
		    !definition_is_used_by(all, definition, use))
			continue;
		Hold hold = hold_of_use(all->r->project, use, cond);
		if (hold.kind == HOLD_USE)
			return hold;
		weak = weak.kind ? weak : hold;
	}
	return weak;
}

void unused_spread_holds(Definitions *all, const DefinitionVec *definitions, Hold *holds)
{
	for (bool changed = true; changed;) {
		changed = false;
		for (size_t i = 0; i < definitions->count; i++) {
			const Definition *held = definitions->items[i];
			bool spreads = holds[i].kind && held->occurrence->kind != KIND_MACRO &&
			               (held->occurrence->role == ROLE_DEFINITION || holds[i].kind != HOLD_USE);
			for (size_t j = 0; spreads && j < definitions->count; j++) {
				const Definition *other = definitions->items[j];
				if (!holds[j].kind && other->occurrence->kind != KIND_MACRO &&
				    repo_feasible(all->r->repo, NULL, cond_and(held->cond, other->cond)) !=
				        COND_FALSE) {
					holds[j] = holds[i];
					changed = true;
				}
			}
		}
	}
}

Hold *unused_holds(Definitions *all, const Entity *entity, const DeadText *dead)
{
	const DefinitionVec *definitions = definitions_of(all, entity);
	Hold *holds = NEW_ARRAY(Hold, definitions->count + 1);
	for (size_t i = 0; i < definitions->count; i++)
		holds[i] = find_use(all, definitions->items[i], dead);
	unused_spread_holds(all, definitions, holds);
	for (size_t i = 0; i < definitions->count; i++)
		if (!holds[i].kind)
			holds[i] = definition_hold(all, definitions->items[i]);
	unused_spread_holds(all, definitions, holds);
	return holds;
}

bool unused_query_takes(const UnusedQuery *query, const Definition *definition)
{
	Site site = definition_site(definition);
	return query->kinds & 1U << definition->occurrence->kind && site_in_project(site) &&
	       !definition->is_renaming && (query->exported || !definition->entity->external) &&
	       (!query->file || site.file == query->file) &&
	       !(query->spares && query->spares(query->context, definition->entity, site));
}

static bool is_candidate(const UnusedQuery *query, const Entity *entity)
{
	if (entity->external && !query->exported)
		return false;
	vec_each (each, &entity->occurrences)
		if (occurrence_declares(each) && query->kinds & 1U << each->kind &&
		    site_in_project(each->site))
			return true;
	return false;
}

/* Asks by site, which analyses no more than the file's own entities reach. */
static EntityVec entities_of_file(Refactoring *r, const UnusedQuery *query)
{
	EntityVec found = {0};
	Map seen = {0};
	TreeVec trees = trees_of(r, query->file);
	vec_each (tree, &trees) {
		vec_each (each, &(*tree)->findings.occurrences) {
			if (!occurrence_declares(each) || each->site.file != query->file ||
			    !(query->kinds & 1U << each->kind) ||
			    (each->flags & OCCURS_EXTERNAL && !query->exported) ||
			    !map_add(&seen, site_key(each->site)))
				continue;
			EntityVec entities = repo_entities_at(r->repo, each->site);
			vec_each (entity, &entities)
				vec_push(&found, *entity);
		}
	}
	return found;
}

EntityVec unused_candidates(Refactoring *r, const UnusedQuery *query)
{
	if (query->file && !query->names)
		return entities_of_file(r, query);
	EntityVec found = {0};
	NameVec names =
		query->names ? *query->names : repo_names_of_kinds(r->repo, query->kinds, query->exported);
	vec_each (name, &names) {
		EntityVec entities = repo_entities(r->repo, *name);
		vec_each (entity, &entities)
			if (is_candidate(query, *entity))
				vec_push(&found, *entity);
	}
	return found;
}

/* Where a definition is compiled and unused. Forced configurations are no ground to say so. */
static Cond idle_condition(Definitions *all, Definition *definition)
{
	Cond used = definition_use_condition(all, definition);
	Cond idle = cond_minus(cond_unforced(definition->cond), cond_unforced(used));
	return repo_feasible(all->r->repo, NULL, idle);
}

static void add_unused(Definitions *all, const UnusedQuery *query, const Entity *entity,
                       UnusedVec *found)
{
	const DefinitionVec *definitions = definitions_of(all, entity);
	const Hold *holds = unused_holds(all, entity, NULL);
	for (size_t i = 0; i < definitions->count; i++) {
		Definition *definition = definitions->items[i];
		bool partly = holds[i].kind == HOLD_USE;
		if (holds[i].kind == HOLD_IMPLICIT || (partly && !query->partial) ||
		    !unused_query_takes(query, definition))
			continue;
		const Occurrence *name = definition->occurrence;
		Cond cond = partly ? idle_condition(all, definition) : definition->cond;
		if (cond != COND_FALSE)
			vec_push(found, (Unused){entity, entity_kind_text(name->kind), entity->name, name->site,
			                         name->length, cond, partly});
	}
}

static int compare_unused(const void *a, const void *b)
{
	const Unused *left = a;
	const Unused *right = b;
	int order = site_compare(left->site, right->site);
	return order ? order : name_compare(left->name, right->name);
}

UnusedVec unused_find(Refactoring *r, const UnusedQuery *query)
{
	Definitions all = {.r = r};
	UnusedVec found = {0};
	Map seen = {0};
	EntityVec entities = unused_candidates(r, query);
	vec_each (entity, &entities)
		if (map_add(&seen, map_key(definitions_of(&all, *entity))))
			add_unused(&all, query, *entity, &found);
	vec_sort(&found, compare_unused);
	return found;
}

bool unused_list(Refactoring *r, UnusedVec *found)
{
	const char *kind = option_value(r, "--kind");
	if (kind && string_equals(kind, "include") && option_values(r, "--kind").count == 1) {
		*found = unused_includes(r);
		return true;
	}
	UnusedQuery query = {.kinds = target_kinds(r, DEFINITION_KINDS),
	                     .exported = true,
	                     .partial = option_value(r, "--partial") != NULL};
	/* A parameter is part of its function's type, and so never quite unused. */
	if (query.kinds & 1U << KIND_VARIABLE)
		query.kinds &= ~(1U << KIND_PARAMETER);
	if (query.kinds)
		*found = unused_find(r, &query);
	return query.kinds != 0;
}

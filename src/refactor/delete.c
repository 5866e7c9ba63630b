/* delete: remove definitions that no configuration uses.
 *
 *     static int stale, count;    =>    static int count;
 *
 * A sweep collects the definitions that go, with the text that each takes. Uses within that text
 * no longer count, which may free more definitions. */
#include "refactor/delete.h"

#include "refactor/sweep.h"
#include "refactor/target.h"

static void note_hold(Refactoring *r, const Definition *definition, const Hold *hold)
{
	Site site = definition_site(definition);
	const char *where =
		site_equals(site, hold->site) ? "" : string_format(" at %s", site_text(r, site));
	note(r, hold->site, hold->cond, "the %s%s stays: %s", definition_text(definition), where,
	     hold->reason);
	via_call(r, hold->call);
}

typedef struct {
	const Entity *entity;
	Site site;   /* of the definition that must go; no file if any will do */
	Hold *holds; /* of its definitions */
} Named;

typedef VEC(Named) NamedVec;

static bool is_anywhere(void *context, Site site)
{
	(void)context;
	return site.file != NULL;
}

/* Starts from all that could go, and takes back what the rest still uses, until that settles. */
static Sweep sweep_named(Definitions *all, NamedVec *named)
{
	const DeadText everything = {NULL, is_anywhere};
	vec_each (each, named)
		each->holds = unused_holds(all, each->entity, &everything);
	for (;;) {
		Sweep sweep = {.all = all};
		vec_each (each, named)
			sweep_add(&sweep, definitions_of(all, each->entity), each->holds);
		bool settled = true;
		vec_each (each, named) {
			const Hold *holds = unused_holds(all, each->entity, &(DeadText){&sweep, sweep_cuts});
			for (size_t i = 0; i < definitions_of(all, each->entity)->count; i++) {
				settled &= each->holds[i].kind || !holds[i].kind;
				if (holds[i].kind)
					each->holds[i] = holds[i];
			}
		}
		if (settled)
			return sweep;
	}
}

/* The definition that makes the request fail by staying, as an index; SIZE_MAX if none does. */
static size_t find_blocking(const Named *named, const DefinitionVec *definitions)
{
	size_t blocking = SIZE_MAX;
	bool defined = false;
	bool goes = false;
	vec_each (each, definitions)
		defined |= (*each)->occurrence->role == ROLE_DEFINITION;
	for (size_t i = definitions->count; i-- > 0;) {
		const Definition *each = definitions->items[i];
		if (named->holds[i].kind && site_equals(definition_site(each), named->site))
			return i;
		if (defined && each->occurrence->role != ROLE_DEFINITION)
			continue;
		goes |= !named->holds[i].kind;
		if (blocking == SIZE_MAX || each->occurrence->kind != KIND_MACRO)
			blocking = i;
	}
	return goes ? SIZE_MAX : blocking;
}

static void report_named(Definitions *all, const Named *named)
{
	Refactoring *r = all->r;
	const DefinitionVec *definitions = definitions_of(all, named->entity);
	size_t blocking = find_blocking(named, definitions);
	if (blocking != SIZE_MAX) {
		const Hold *hold = &named->holds[blocking];
		refuse(r, hold->site, hold->cond, "cannot delete the %s: %s",
		       definition_text(definitions->items[blocking]), hold->reason);
		via_call(r, hold->call);
		return;
	}
	for (size_t i = 0; i < definitions->count; i++)
		if (named->holds[i].kind)
			note_hold(r, definitions->items[i], &named->holds[i]);
	require_resolved(r, named->entity, NULL);
}

static bool require_deletable(Definitions *all, const Entity *entity)
{
	if (!definitions_of(all, entity)->count)
		return refuse(all->r, entity->site, COND_TRUE, "no source defines the %s '%s'%s",
		              entity_kind_text(entity->kind), entity->name->text,
		              entity->kind == KIND_OPTION ? "; remove-config takes it away" : "");
	if (entity_has_kind(entity, DEFINITION_KINDS))
		return true;
	bool parameter = entity->kind == KIND_PARAMETER || entity->kind == KIND_MACRO_PARAMETER;
	return refuse(all->r, entity->site, COND_TRUE, "cannot delete the %s '%s': %s",
	              entity_kind_text(entity->kind), entity->name->text,
	              parameter ? "remove-param does that"
	                        : "delete takes variables, functions, macros, typedefs and labels");
}

static bool delete_named(Refactoring *r, NamedVec *named)
{
	Definitions all = {.r = r};
	vec_each (each, named)
		if (!require_deletable(&all, each->entity))
			return false;
	Sweep sweep = sweep_named(&all, named);
	vec_each (each, named)
		report_named(&all, each);
	return r->status == STATUS_DONE && sweep_apply(&sweep);
}

bool delete_entities(Refactoring *r, const EntityVec *entities)
{
	NamedVec named = {0};
	vec_each (entity, entities)
		vec_push(&named, (Named){.entity = *entity});
	return delete_named(r, &named);
}

/* Adds the names that a definition's text spells or expands to. */
static void add_names_within(Definitions *all, const Group *group, NameVec *names, Map *seen)
{
	const Definition *definition = group->definitions.items[0];
	const LexedFile *file = project_lexed(all->r->project, definition_site(definition).file);
	vec_each (cut, &group->removal.cuts)
		for (uint32_t i = lexed_index_at(file, cut->start); file->lexemes[i].offset < cut->end; i++)
			if (file->lexemes[i].kind == T_IDENTIFIER &&
			    map_add(seen, map_key(file->lexemes[i].text)))
				vec_push(names, file->lexemes[i].text);
	vec_each (part, &definition->parts) {
		for (uint32_t i = part->holder->first; i < part->holder->end; i++) {
			const Lexeme *lexeme = part->tree->tokens.items[i].lexeme;
			if (lexeme->flags & LEXEME_PASTED && map_add(seen, map_key(lexeme->text)))
				vec_push(names, lexeme->text);
		}
	}
}

typedef struct {
	const Definition *definition;
	Hold hold;
} Stay;

typedef struct {
	Sweep sweep;
	UnusedQuery query;
	NameVec freed; /* the names in the text that this round cut */
	Map freed_set;
	VEC(Stay *) stays;
	Map stay_of; /* by definition */
} Search;

static void remember_hold(Search *search, const Definition *definition, Hold hold)
{
	Stay *stay = map_get(&search->stay_of, map_key(definition));
	if (!stay && (hold.kind == HOLD_NONE || hold.kind == HOLD_USE))
		return;
	if (!stay) {
		map_put(&search->stay_of, map_key(definition), stay = NEW(Stay));
		vec_push(&search->stays, stay);
	}
	*stay = (Stay){definition, hold};
}

static bool sweep_entity(Search *search, const Entity *entity)
{
	Sweep *sweep = &search->sweep;
	const DefinitionVec *definitions = definitions_of(sweep->all, entity);
	bool open = false;
	vec_each (each, definitions)
		open |=
			unused_query_takes(&search->query, *each) && !sweep_cuts(sweep, definition_site(*each));
	if (!open)
		return false;

	Hold *holds = unused_holds(sweep->all, entity, &(DeadText){sweep, sweep_cuts});
	for (size_t i = 0; i < definitions->count; i++)
		if (!holds[i].kind && !unused_query_takes(&search->query, definitions->items[i]))
			holds[i].kind = HOLD_USE;
	bool added = sweep_add(sweep, definitions, holds);
	for (size_t i = 0; i < definitions->count; i++) {
		const Definition *each = definitions->items[i];
		if (unused_query_takes(&search->query, each))
			remember_hold(search, each, holds[i]);
		if (added && sweep_has(sweep, each))
			add_names_within(sweep->all, map_get(&sweep->by_key, removal_group(each)),
			                 &search->freed, &search->freed_set);
	}
	return added;
}

static int compare_stays(const void *a, const void *b)
{
	return site_compare(definition_site((*(const Stay *const *)a)->definition),
	                    definition_site((*(const Stay *const *)b)->definition));
}

/* One note for each reason: the declarations of an entity often share theirs. */
static void note_stays(Search *search)
{
	Map noted = {0};
	vec_sort(&search->stays, compare_stays);
	vec_each (each, &search->stays) {
		const Stay *stay = *each;
		uint64_t key = site_key(stay->hold.site) ^ stay->definition->entity->name->hash;
		if (stay->hold.kind > HOLD_USE &&
		    !sweep_cuts(&search->sweep, definition_site(stay->definition)) &&
		    !sweep_cuts(&search->sweep, stay->definition->occurrence->call) && map_add(&noted, key))
			note_hold(search->sweep.all->r, stay->definition, &stay->hold);
	}
}

bool delete_unused(Refactoring *r, const UnusedQuery *query, EntityVec *deleted)
{
	Definitions all = {.r = r};
	Search search = {.sweep = {.all = &all}, .query = *query};
	Map listed = {0};
	for (EntityVec round = unused_candidates(r, query); round.count;) {
		search.freed = (NameVec){0};
		search.freed_set = (Map){0};
		vec_each (entity, &round)
			if (sweep_entity(&search, *entity) && deleted &&
			    map_add(&listed, map_key(definitions_of(&all, *entity))))
				vec_push(deleted, *entity);
		search.query.names = &search.freed;
		round = unused_candidates(r, &search.query);
	}
	note_stays(&search);
	return sweep_apply(&search.sweep);
}

static void summarise(Refactoring *r, const EntityVec *deleted)
{
	enum { NAMED_IN_SUBJECT = 3 };
	Text names = {0};
	Text details = {0};
	vec_each (each, deleted) {
		text_format(&names, "%s%s", names.length ? ", " : "", (*each)->name->text);
		text_format(&details, "%s%s %s (%s)", details.length ? "\n" : "",
		            entity_kind_text((*each)->kind), (*each)->name->text, (*each)->site.file->text);
	}
	if (deleted->count && deleted->count <= NAMED_IN_SUBJECT) {
		r->summary = string_format("Delete unused %s", text_string(&names));
		return;
	}
	r->summary = string_format("Delete %zu unused definitions", deleted->count);
	r->details = deleted->count ? text_string(&details) : NULL;
}

/* What a header defines is for its includers, and those of this one lie outside the project. */
static bool is_for_outsiders(void *repo, const Entity *entity, Site site)
{
	if (!entity->file_scope || project_class(site.file) != FILE_HEADER)
		return false;
	UnitResultVec readers = repo_results_reading(repo, site.file);
	vec_each (reader, &readers)
		if (project_class((*reader)->unit->file) != FILE_HEADER)
			return false;
	return true;
}

static bool run_unused(Refactoring *r)
{
	UnusedQuery query = {.kinds = target_kinds(r, 1U << KIND_VARIABLE),
	                     .exported = option_value(r, "--exported") != NULL};
	query.spares = query.exported ? NULL : is_for_outsiders;
	query.context = r->repo;
	if (!query.kinds)
		return false;
	query.kinds &= DEFINITION_KINDS;
	if (!query.kinds)
		return reject(r,
		              "delete --unused takes --kind variable, function, macro, typedef or label");
	EntityVec deleted = {0};
	bool done = delete_unused(r, &query, &deleted);
	summarise(r, &deleted);
	return done;
}

static bool run_delete(Refactoring *r)
{
	bool unused = option_value(r, "--unused") != NULL;
	if (unused == (r->arguments.count > 0))
		return reject(r, "delete takes either targets or --unused");
	if (unused)
		return run_unused(r);

	NamedVec named = {0};
	EntityVec entities = {0};
	vec_each (argument, &r->arguments) {
		Target target = target_of(r, *argument);
		if (!target.entity)
			return false;
		vec_push(&named, (Named){.entity = target.entity, .site = target.site});
		vec_push(&entities, target.entity);
	}
	summarise(r, &entities);
	return delete_named(r, &named);
}

static const OptionSpec options[] = {
	{"--unused", NULL, "Delete every unused variable, or what --kind says, until none is left"},
	{"--exported", NULL, "With --unused, also what has external linkage"},
	{0},
};

const Command refactor_delete = {
	.name = "delete",
	.arguments = "TARGET...",
	.summary = "Deletes definitions that no configuration uses.",
	.example = "delete --unused --write",
	.least = 0,
	.most = SIZE_MAX,
	.options = options,
	.applies_to = APPLIES_TO_NAME,
	.kinds = DEFINITION_KINDS,
	.run = run_delete,
};

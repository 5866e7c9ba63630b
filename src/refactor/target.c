/* From the user's words to an entity: by its place, by its owner, or by its name alone. */
#include "refactor/target.h"

#include "refactor/gap.h"
#include "refactor/place.h"

#include <string.h>

enum {
	SUGGESTING_UNIT_LIMIT = 1500,
	SUGGESTION_LIMIT = 5,
	CANDIDATE_LIMIT = 30,
	REPORT_LIMIT = 20
};

typedef VEC(Target) TargetVec;

static uint32_t kinds_named(const char *text)
{
	if (string_equals(text, "variable"))
		return 1U << KIND_VARIABLE | 1U << KIND_PARAMETER;
	if (string_equals(text, "parameter"))
		return 1U << KIND_PARAMETER | 1U << KIND_MACRO_PARAMETER;
	if (string_equals(text, "macro"))
		return 1U << KIND_MACRO | 1U << KIND_OPTION;
	if (string_equals(text, "option"))
		return 1U << KIND_OPTION;
	for (EntityKind kind = KIND_VARIABLE; kind <= KIND_OPTION; kind++)
		if (string_equals(text, entity_kind_text(kind)))
			return 1U << kind;
	return 0;
}

uint32_t target_kinds(Refactoring *r, uint32_t otherwise)
{
	uint32_t kinds = 0;
	StringVec given = option_values(r, "--kind");
	vec_each (text, &given) {
		if (!kinds_named(*text))
			return reject(r,
			              "--kind takes variable, function, field, typedef, tag, enumerator, "
			              "label or macro, not '%s'",
			              *text);
		kinds |= kinds_named(*text);
	}
	return kinds ? kinds : otherwise;
}

bool entity_has_kind(const Entity *entity, uint32_t kinds)
{
	if (kinds & 1U << entity->kind)
		return true;
	vec_each (occurrence, &entity->occurrences)
		if (occurrence_declares(occurrence) && kinds & 1U << occurrence->kind)
			return true;
	return false;
}

static bool declared_at(const Entity *entity, Site site)
{
	vec_each (occurrence, &entity->occurrences)
		if (occurrence_declares(occurrence) && site_equals(occurrence->site, site))
			return true;
	return false;
}

const char *target_text(Refactoring *r, const Entity *entity)
{
	vec_each (occurrence, &entity->occurrences) {
		const Source *source = occurrence->piece && occurrence_declares(occurrence) &&
		                               !(occurrence->flags & OCCURS_IN_BODY)
		                           ? project_source(r->project, occurrence->site.file)
		                           : NULL;
		if (source) /* the piece may be part of other names too */
			return string_format("%s:%u:%s", source->file->text,
			                     source_position(source, occurrence->site.offset).line,
			                     entity->name->text);
	}
	return site_text(r, entity->site);
}

static void add_target(TargetVec *targets, const Entity *entity, Site site)
{
	vec_each (known, targets)
		if (known->entity->name == entity->name && known->entity->kind == entity->kind &&
		    site_equals(known->entity->site, entity->site))
			return;
	vec_push(targets, (Target){entity, site});
}

static void list_candidates(Refactoring *r, const TargetVec *targets)
{
	for (size_t i = 0; i < targets->count && i < CANDIDATE_LIMIT; i++) {
		const Entity *entity = targets->items[i].entity;
		note(r, entity->site, COND_TRUE, "%s is the %s '%s'%s%s", target_text(r, entity),
		     entity_kind_text(entity->kind), entity->name->text, entity->owner ? " of " : "",
		     entity->owner ? entity->owner->text : "");
	}
	if (targets->count > CANDIDATE_LIMIT)
		note(r, NO_SITE, COND_TRUE, "and %zu more", targets->count - CANDIDATE_LIMIT);
}

static Target only_target(Refactoring *r, const char *argument, const TargetVec *targets)
{
	TargetVec fitting = {0};
	vec_each (each, targets)
		if (entity_has_kind(each->entity, r->kinds))
			vec_push(&fitting, *each);
	if (targets->count == 1 || fitting.count == 1)
		return fitting.count ? fitting.items[0] : targets->items[0];
	reject(r, "'%s' could be any of %zu entities; give one of these targets", argument,
	       targets->count);
	list_candidates(r, targets);
	return (Target){0};
}

/* In a tree such as Linux, gathering all names takes ten times as long as a rename. */
static NameVec names_to_suggest(Refactoring *r, const Name *file)
{
	if (!file)
		return project_units(r->project)->count <= SUGGESTING_UNIT_LIMIT ? repo_names(r->repo)
		                                                                 : (NameVec){0};
	NameVec names = {0};
	Map seen = {0};
	for (const Lexeme *each = project_lexed(r->project, file)->lexemes; each->kind != T_END; each++)
		if (each->kind == T_IDENTIFIER && map_add(&seen, map_key(each->text)))
			vec_push(&names, each->text);
	return names;
}

/* From `file`, if the target names one. */
static void suggest_names(Refactoring *r, const Name *name, const Name *file)
{
	size_t nearest = name->length / 3 + 1;
	NameVec found = {0};
	NameVec names = names_to_suggest(r, file);
	vec_each (each, &names) {
		size_t distance = string_distance((*each)->text, name->text);
		if (!distance)
			continue;
		if (distance < nearest)
			found.count = 0;
		if (distance <= nearest) {
			nearest = distance;
			vec_push(&found, *each);
		}
	}
	for (size_t i = 0; i < found.count && i < SUGGESTION_LIMIT; i++)
		note(r, NO_SITE, COND_TRUE, "did you mean '%s'?", found.items[i]->text);
}

/* Says what else has the name, or else which names are near it. */
static Target no_target(Refactoring *r, const char *argument, const Name *name, const Name *file)
{
	const char *kind = option_value(r, "--kind");
	reject(r, "found no %s for '%s'", kind ? kind : "entity", argument);
	TargetVec namesakes = {0};
	EntityVec entities = repo_entities(r->repo, name);
	vec_each (entity, &entities)
		vec_push(&namesakes, (Target){.entity = *entity});
	list_candidates(r, &namesakes);
	if (!namesakes.count)
		suggest_names(r, name, file);
	return (Target){0};
}

typedef enum { RANK_SYSTEM, RANK_UNKNOWN, RANK_PROTOTYPE, RANK_INNER, RANK_FILE_SCOPE } Rank;

/* How likely the user is to mean this one of several entities with one name. */
static Rank rank_of(const Entity *entity)
{
	bool ours = site_in_project(entity->site);
	bool prototype_only = entity->kind == KIND_PARAMETER;
	vec_each (occurrence, &entity->occurrences) {
		if (!occurrence_declares(occurrence))
			continue;
		ours |= site_in_project(occurrence->site);
		prototype_only &= (occurrence->flags & OCCURS_PROTOTYPE) != 0;
	}
	if (!ours)
		return RANK_SYSTEM;
	if (entity->kind == KIND_UNKNOWN)
		return RANK_UNKNOWN;
	if (prototype_only)
		return RANK_PROTOTYPE;
	return entity->file_scope && entity->kind != KIND_FIELD ? RANK_FILE_SCOPE : RANK_INNER;
}

static Target likeliest(Refactoring *r, const char *argument, const Name *name,
                        const EntityVec *entities, uint32_t kinds)
{
	TargetVec best = {0};
	Rank highest = RANK_SYSTEM;
	vec_each (entity, entities) {
		Rank rank = rank_of(*entity);
		if (!entity_has_kind(*entity, kinds) || rank < highest)
			continue;
		if (rank > highest)
			best.count = 0;
		highest = rank;
		vec_push(&best, (Target){.entity = *entity});
	}
	return best.count ? only_target(r, argument, &best) : no_target(r, argument, name, NULL);
}

/* Adds the sites of a type's members to a set, and those of its anonymous members' members. */
static void add_members(const Tree *tree, const Type *type, Cond cond, Map *sites)
{
	const Alternatives *types = tree_resolve(tree, type, cond);
	alternatives_each (each, types) {
		const Type *resolved = each->item;
		if (resolved->kind != TYPE_RECORD || !map_add(sites, map_key(resolved)))
			continue;
		const Alternatives *members = tree_members(tree, resolved, cond);
		alternatives_each (alternative, members) {
			const Declaration *member = alternative->item;
			if (member->name)
				map_add(sites, site_key(member->site));
			else if (member->type)
				add_members(tree, member->type, cond, sites);
		}
	}
}

/* The sites of the members of the structs that typedefs of this name stand for. */
static Map members_by_typedef(Refactoring *r, const Name *name)
{
	Map sites = {0};
	EntityVec owners = repo_entities(r->repo, name);
	vec_each (owner, &owners) {
		if (!entity_has_kind(*owner, 1U << KIND_TYPEDEF))
			continue;
		const Name *file = (*owner)->site.file;
		UnitResultVec units = repo_results_reading(r->repo, file);
		/* Some units may see the struct as an incomplete type only. */
		for (size_t i = 0, found = 0; i < units.count && !found; i++) {
			const Tree *tree = repo_tree(r->repo, units.items[i]->unit, file);
			const Alternatives *declarations = tree ? tree_lookup(tree, name) : NULL;
			alternatives_each (each, declarations) {
				const Declaration *declaration = each->item;
				Map own = {0};
				if (declaration->kind != KIND_TYPEDEF || !declaration->type)
					continue;
				add_members(tree, declaration->type, each->cond, &own);
				for (size_t j = 0; j < own.capacity; j++)
					if (own.entries[j].value)
						map_add(&sites, own.entries[j].key);
				found += own.count > 1;
			}
		}
	}
	return sites;
}

static bool owned_by(const Entity *entity, const Name *owner)
{
	vec_each (occurrence, &entity->occurrences)
		if (occurrence_declares(occurrence) && occurrence->owner == owner)
			return true;
	return entity->owner == owner;
}

static bool declared_among(const Entity *entity, const Map *sites)
{
	vec_each (occurrence, &entity->occurrences)
		if (occurrence_declares(occurrence) && map_get(sites, site_key(occurrence->site)))
			return true;
	return false;
}

static EntityVec entities_of_owner(Refactoring *r, const Name *owner, const Name *name)
{
	EntityVec owned = {0};
	EntityVec entities = repo_entities(r->repo, name);
	vec_each (entity, &entities)
		if (owned_by(*entity, owner))
			vec_push(&owned, *entity);
	if (owned.count || !entities.count)
		return owned;

	Map members = members_by_typedef(r, owner);
	vec_each (entity, &entities)
		if ((*entity)->kind == KIND_FIELD && declared_among(*entity, &members))
			vec_push(&owned, *entity);
	return owned;
}

static bool is_word(const Name *text)
{
	return text->length && kind_is_word(lex_kind(text));
}

static Target target_by_name(Refactoring *r, const char *argument, uint32_t kinds)
{
	const char *dot = strchr(argument, '.');
	const Name *owner = dot ? name_intern(argument, (size_t)(dot - argument)) : NULL;
	const Name *name = name_of(dot ? dot + 1 : argument);
	if (!is_word(name) || (owner && !is_word(owner))) {
		reject(r, "'%s' is no target: give NAME, OWNER.NAME, FILE:LINE:NAME or FILE:LINE:COL",
		       argument);
		return (Target){0};
	}
	EntityVec entities = owner ? entities_of_owner(r, owner, name) : repo_entities(r->repo, name);
	return likeliest(r, argument, name, &entities, kinds);
}

/* Adds what the token at `site` stands for under the name `name`; under any name if it is NULL.
 * Tied entities share their name, and give one target. */
static void add_targets_at(Refactoring *r, Site site, const Name *name, uint32_t kinds,
                           TargetVec *targets)
{
	EntityVec chosen = {0};
	EntityVec entities = repo_entities_at(r->repo, site);
	vec_each (entity, &entities) {
		if ((name && (*entity)->name != name) || !entity_has_kind(*entity, kinds))
			continue;
		size_t at = 0;
		while (at < chosen.count && chosen.items[at]->name != (*entity)->name)
			at++;
		if (at == chosen.count)
			vec_push(&chosen, *entity);
		else if (declared_at(*entity, site) && !declared_at(chosen.items[at], site))
			chosen.items[at] = *entity;
	}
	vec_each (entity, &chosen)
		add_target(targets, *entity, site);
}

static Target target_at_site(Refactoring *r, const char *argument, Site site, uint32_t kinds)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	const Lexeme *lexeme = &file->lexemes[lexed_index_at(file, site.offset)];
	TargetVec targets = {0};
	if (lexeme->kind == T_STRING && lexeme->offset < site.offset) {
		while (site.offset > lexeme->offset && is_word_byte(file->source->text[site.offset - 1]))
			site.offset--;
		add_targets_at(r, site, NULL, kinds, &targets);
	} else if (lexeme->kind != T_END && lexeme->offset <= site.offset) {
		add_targets_at(r, lexeme_site(lexeme), lexeme->text, kinds, &targets);
		if (!targets.count)
			add_targets_at(r, lexeme_site(lexeme), NULL, kinds, &targets);
	}
	if (targets.count)
		return only_target(r, argument, &targets);
	if (lexeme->kind == T_IDENTIFIER && lexeme->offset <= site.offset)
		return no_target(r, argument, lexeme->text, site.file);
	reject(r, "there is no name at %s", argument);
	vec_last(r->diagnostics).site = site;
	return (Target){0};
}

/* Of several entities on a line, keeps those that it defines, or else those that it declares. */
static void keep_declared(TargetVec *targets, Span line)
{
	TargetVec best = {0};
	int highest = 0;
	vec_each (target, targets) {
		int rank = 0;
		vec_each (each, &target->entity->occurrences)
			if (occurrence_declares(each) && span_contains(line, each->site) && rank < 2)
				rank = each->role == ROLE_DEFINITION ? 2 : 1;
		if (rank > highest) {
			best.count = 0;
			highest = rank;
		}
		if (rank == highest)
			vec_push(&best, *target);
	}
	*targets = best;
}

static Target target_on_line(Refactoring *r, const char *argument, Span line, const Name *name,
                             uint32_t kinds)
{
	const LexedFile *file = project_lexed(r->project, line.file);
	const Lexeme *first = &file->lexemes[lexed_index_at(file, line.start)];
	TargetVec targets = {0};
	for (const Lexeme *each = first; each->kind != T_END && each->offset < line.end; each++)
		if (each->text == name)
			add_targets_at(r, lexeme_site(each), name, kinds, &targets);
	keep_declared(&targets, line);
	if (targets.count)
		return only_target(r, argument, &targets);

	/* The line may make the name by pasting, by a macro's body or within a string. */
	EntityVec entities = repo_entities(r->repo, name);
	vec_each (entity, &entities)
		vec_each (occurrence, &(*entity)->occurrences)
			if (entity_has_kind(*entity, kinds) &&
			    (span_contains(line, occurrence->site) || span_contains(line, occurrence->call)))
				add_target(&targets, *entity, occurrence->site);
	return targets.count ? only_target(r, argument, &targets)
	                     : no_target(r, argument, name, line.file);
}

Target target_of(Refactoring *r, const char *argument)
{
	uint32_t kinds = target_kinds(r, UINT32_MAX);
	if (!kinds)
		return (Target){0};
	const char *colon = strrchr(argument, ':');
	if (!colon)
		return target_by_name(r, argument, kinds);

	const Name *name = name_of(colon + 1);
	if (!is_word(name)) {
		Site site = place_site(r, argument);
		return site.file ? target_at_site(r, argument, site, kinds) : (Target){0};
	}
	Span line = place_line(r, string_slice(argument, (size_t)(colon - argument)));
	return line.file ? target_on_line(r, argument, line, name, kinds) : (Target){0};
}

const Entity *target_entity(Refactoring *r, size_t index)
{
	return target_of(r, r->arguments.items[index]).entity;
}

bool target_range(Refactoring *r, size_t index, Span *range)
{
	*range = place_range(r, r->arguments.items[index]);
	return range->file != NULL;
}

bool target_line(Refactoring *r, size_t index, Site *line)
{
	Span span = place_line(r, r->arguments.items[index]);
	*line = (Site){span.file, span.start};
	return span.file != NULL;
}

const Name *target_file(Refactoring *r, size_t index)
{
	const Source *source = place_file(r, r->arguments.items[index]);
	return source ? source->file : NULL;
}

const Name *target_new_name(Refactoring *r, const char *argument)
{
	const Name *name = name_of(argument);
	if (!is_word(name) || strpbrk(argument, " \t\r\n/"))
		reject(r, "'%s' is not an identifier", argument);
	else if (lex_kind(name) != T_IDENTIFIER)
		reject(r, "'%s' is a keyword", argument);
	else if (name_is(name, "defined") || name_is(name, "_Pragma") ||
	         string_starts(argument, "__VA_"))
		reject(r, "'%s' is a word of the preprocessor", argument);
	else
		return name;
	return NULL;
}

bool require_writable(Refactoring *r, const Entity *entity)
{
	const Occurrence *worst = NULL;
	const Name *writable = NULL;
	vec_each (occurrence, &entity->occurrences) {
		if (occurrence->site.file == writable || occurrence->flags & OCCURS_FIXED_PIECE)
			continue;
		if (!project_is_read_only(r->project, occurrence->site.file))
			writable = occurrence->site.file;
		else if (!worst || (occurrence_declares(occurrence) && !occurrence_declares(worst)))
			worst = occurrence;
	}
	if (!worst)
		return true;
	refuse(r, worst->site, worst->cond, "'%s' is %s in %s, which is read-only", entity->name->text,
	       occurrence_declares(worst) ? "declared" : "used", worst->site.file->text);
	via_call(r, worst->call);
	return false;
}

static void report_doubt(Refactoring *r, const Entity *entity, const Doubt *doubt, bool blocks)
{
	const char *name = entity->name->text;
	if (blocks)
		refuse(r, doubt->site, doubt->cond, "cannot tell whether this is the %s '%s': it is %s",
		       entity_kind_text(entity->kind), name, doubt->reason);
	else if (doubt->kind == DOUBT_STRING)
		warn(r, doubt->site, doubt->cond, "a string is made of the name '%s' here", name);
	else
		warn(r, doubt->site, doubt->cond, "'%s' stays as it is here, %s", name, doubt->reason);
	via_call(r, doubt->call);
}

static bool weigh_doubts(Refactoring *r, const Entity *entity, DoubtVec *taken, bool name_stays)
{
	const char *choice = option_value(r, "--unresolved");
	bool keep = choice && string_equals(choice, "keep");
	bool take = choice && !keep && taken;
	size_t blocking = 0;
	DoubtVec doubts = repo_doubts(r->repo, entity);
	vec_each (doubt, &doubts) {
		bool unresolved = doubt->kind == DOUBT_UNRESOLVED;
		if (name_stays && doubt->kind == DOUBT_LISTED)
			continue;
		if (unresolved && take && doubt->length)
			vec_push(taken, *doubt);
		else if (!unresolved || keep)
			report_doubt(r, entity, doubt, false);
		else if (blocking++ < REPORT_LIMIT)
			report_doubt(r, entity, doubt, true);
	}
	if (blocking > REPORT_LIMIT)
		note(r, NO_SITE, COND_TRUE, "and %zu more such places", blocking - REPORT_LIMIT);
	if (blocking)
		note(r, NO_SITE, COND_TRUE, "'--unresolved keep' leaves such places as they are%s",
		     taken ? ", and '--unresolved rename' changes them too" : "");
	return !blocking;
}

bool require_resolved(Refactoring *r, const Entity *entity, DoubtVec *taken)
{
	return weigh_doubts(r, entity, taken, false);
}

bool require_uses_resolved(Refactoring *r, const Entity *entity)
{
	return weigh_doubts(r, entity, NULL, true);
}

/* rename: give an entity a new name wherever any configuration spells it.
 *
 *     int count;                  int total;
 *     #ifdef FAST           =>    #ifdef FAST
 *     #define NEXT count++        #define NEXT total++
 *     #endif                      #endif
 */
#include "refactor/rename.h"

#include "refactor/verify.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <string.h>

enum { NAME_LENGTH_LIMIT = 4096 };

static bool is_entry_point(const Entity *entity)
{
	static const char *const names[] = {"main",     "wmain",   "_tmain", "WinMain",
	                                    "wWinMain", "DllMain", "_start"};
	for (size_t i = 0; entity->external && i < COUNT_OF(names); i++)
		if (name_is(entity->name, names[i]))
			return true;
	return false;
}

static bool is_defined(const Entity *entity)
{
	vec_each (o, &entity->occurrences)
		if (o->role == ROLE_DEFINITION)
			return true;
	return false;
}

static bool is_used(const Entity *entity)
{
	vec_each (o, &entity->occurrences)
		if (!occurrence_declares(o))
			return true;
	return false;
}

static bool is_reserved(const Name *name)
{
	return name->text[0] == '_' &&
	       (name->text[1] == '_' || (name->text[1] >= 'A' && name->text[1] <= 'Z'));
}

/* A name that something outside the program knows cannot change here alone. */
static bool require_ours(Refactoring *r, const Entity *entity, const DoubtVec *taken)
{
	const char *name = entity->name->text;
	if (is_entry_point(entity))
		return refuse(r, entity->site, COND_TRUE, "'%s' is called from outside the program", name);
	if (entity->kind == KIND_UNKNOWN)
		return refuse(r, entity->site, entity->occurrences.items[0].cond,
		              "nothing in the program declares '%s'", name);
	if (entity->external && !is_defined(entity) && is_used(entity) && !taken->count &&
	    !option_value(r, "--unresolved")) {
		refuse(r, entity->site, entity->declared,
		       "'%s' is defined in no source of the program, so the link would break", name);
		note(r, NO_SITE, COND_TRUE,
		     "'--unresolved keep' goes on, if its definition is renamed by other means");
		return false;
	}
	if (entity->kind == KIND_OPTION && is_reserved(entity->name))
		warn(r, entity->site, COND_TRUE,
		     "'%s' is a reserved name, which a compiler or a system header may define", name);
	if (entity->kind == KIND_MACRO && entity->declared != COND_FALSE &&
	    cond_implies(entity->declared, cond_not(cond_defined(entity->name))))
		note(r, entity->site, COND_TRUE,
		     "this is a default: a build or another platform's header that defines '%s' will no "
		     "longer override it",
		     name);
	return true;
}

/* Units that do not meet in any header still meet in the linker. */
static bool require_free_for_linker(RenamePlan *plan, const Renaming *renaming)
{
	Refactoring *r = plan->r;
	EntityVec namesakes = repo_entities(r->repo, renaming->name);
	vec_each (other, &namesakes) {
		if (!(*other)->external && (*other)->kind != KIND_UNKNOWN)
			continue;
		vec_each (o, &(*other)->occurrences) {
			if (map_get(&plan->by_site, site_key(o->site)) ||
			    (!(*other)->external && o->role != ROLE_CALL) ||
			    ((*other)->external && !occurrence_declares(o)))
				continue;
			Cond both = cond_and(o->cond, renaming->entity->declared);
			if ((both = repo_feasible_in(r->repo, o->site.file, both)) == COND_FALSE)
				continue;
			refuse(r, o->site, both, "'%s' is already an external name", renaming->name->text);
			note(r, renaming->entity->site, COND_TRUE, "the linker would take '%s' for the same",
			     renaming->entity->name->text);
			return false;
		}
	}
	return true;
}

/* An option is one name across all units, whether or not they meet. */
static bool require_free_option(RenamePlan *plan, const Renaming *renaming)
{
	EntityVec namesakes = repo_entities(plan->r->repo, renaming->name);
	vec_each (other, &namesakes) {
		const Occurrence *o = (*other)->occurrences.items;
		if (!map_get(&plan->by_site, site_key(o->site)) && o->kind != KIND_MACRO_PARAMETER)
			return refuse(plan->r, o->site, o->cond,
			              "a build that sets the option '%s' would change this %s",
			              renaming->name->text, entity_kind_text((*other)->kind));
	}
	return true;
}

/* Where a build sets an option of the new name, one of the two would replace the other. */
static bool require_no_option(RenamePlan *plan, const Renaming *renaming)
{
	Refactoring *r = plan->r;
	const Entity *entity = renaming->entity;
	Site test = entity->kind == KIND_OPTION || entity->kind == KIND_MACRO_PARAMETER
	                ? NO_SITE
	                : repo_option_test(r->repo, entity->site.file, renaming->name);
	Cond both = test.file && !map_get(&plan->by_site, site_key(test))
	                ? cond_and(entity->declared, cond_defined(renaming->name))
	                : COND_FALSE;
	if (both == COND_FALSE || repo_feasible_in(r->repo, entity->site.file, both) == COND_FALSE)
		return true;
	if (entity->kind == KIND_MACRO)
		return refuse(r, test, both, "'%s' is a build option, which the macro would replace",
		              renaming->name->text);
	return refuse(r, test, both, "'%s' is a build option, whose value would replace the %s",
	              renaming->name->text, entity_kind_text(entity->kind));
}

static bool has_object_like_definition(Refactoring *r, const Entity *entity)
{
	vec_each (o, &entity->occurrences) {
		const LexedFile *file = o->kind == KIND_MACRO && o->role == ROLE_DEFINITION
		                            ? project_lexed(r->project, o->site.file)
		                            : NULL;
		const Directive *directive = file ? lexed_directive_at(file, o->site.offset) : NULL;
		if (directive && directive->macro && !directive->macro->function_like)
			return true;
	}
	return false;
}

/* Analysing again cannot show what the macro would do to a body that nothing expands. */
static bool require_no_idle_capture(RenamePlan *plan, const Renaming *renaming)
{
	Refactoring *r = plan->r;
	if (!entity_has_kind(renaming->entity, 1U << KIND_MACRO))
		return true;
	OccurrenceVec uses = repo_unexpanded_uses(r->repo, renaming->name, renaming->entity);
	vec_each (use, &uses)
		if (!map_get(&plan->by_site, site_key(use->site)) &&
		    (use->role == ROLE_CALL || has_object_like_definition(r, renaming->entity)))
			return refuse(r, use->site, renaming->entity->declared,
			              "this '%s' would become a call of the macro", renaming->name->text);
	return true;
}

/* The preprocessor replaces a parameter whatever the token was meant to be. */
static bool require_no_parameter_clash(RenamePlan *plan, const Respelling *respelling)
{
	Refactoring *r = plan->r;
	const Occurrence *at = &respelling->at;
	bool is_parameter = at->kind == KIND_MACRO_PARAMETER;
	if (!is_parameter && !(at->flags & OCCURS_IN_BODY))
		return true;
	const Directive *directive =
		lexed_directive_at(project_lexed(r->project, at->site.file), at->site.offset);
	const Macro *macro = directive ? directive->macro : NULL;
	if (!macro)
		return true;
	for (const Lexeme *other = macro->name + 1;
	     other < macro->body + (is_parameter ? macro->body_count : 0); other++)
		if (other->text == respelling->text)
			return refuse(r, lexeme_site(other), COND_TRUE, "the macro '%s' already has %s '%s'",
			              macro->name->text->text, other < macro->body ? "a parameter" : "a token",
			              other->text->text);
	return true;
}

static bool take_doubts(RenamePlan *plan, const Renaming *renaming)
{
	Refactoring *r = plan->r;
	DoubtVec taken = {0};
	if (!require_resolved(r, renaming->entity, &taken) ||
	    (!renaming->follows && !require_ours(r, renaming->entity, &taken)))
		return false;
	vec_each (doubt, &taken) {
		Span span = {doubt->site.file, doubt->site.offset, doubt->site.offset + doubt->length};
		vec_push(&r->rebinds, span);
		if (!edit_text(r, span, renaming->name->text))
			return false;
	}
	if (renaming->follows && renaming->entity->external)
		warn(r, renaming->entity->site, COND_TRUE,
		     "the external name '%s' is pasted from it, and becomes '%s'",
		     renaming->entity->name->text, renaming->name->text);
	return true;
}

/* All the files that change are read by the units of the entity's own file, or else the repository
 * has gone over to the whole program. */
static bool is_known(Refactoring *r, const Renaming *renaming)
{
	const Name *name = renaming->name;
	return lex_soft_keyword(name) != T_IDENTIFIER || string_starts(name->text, "__") ||
	       repo_knows_name(r->repo, renaming->entity->site.file, name);
}

/* A name that none of its units has cannot be captured, and only a paste can do more than the plan
 * foresees. So only the units with the tokens of other names, or of pastes, are compared. */
static bool verify(RenamePlan *plan)
{
	Refactoring *r = plan->r;
	NameVec names = {0};
	NameVec files = {0};
	Map wanted = {0};
	vec_each (each, &plan->renamings) {
		const Renaming *renaming = *each;
		if (renaming->entity->kind == KIND_MACRO_PARAMETER)
			continue;
		const Name *taken_by = map_get(&wanted, map_key(renaming->name));
		bool is_open = option_value(r, "--single") ||
		               (taken_by && taken_by != renaming->entity->name) || is_known(r, renaming);
		vec_each (o, &renaming->occurrences)
			if ((is_open || o->piece) && map_get(&plan->by_site, site_key(o->site)))
				names_add(&files, o->site.file);
		for (size_t i = 0; is_open && i < r->rebinds.count; i++)
			names_add(&files, r->rebinds.items[i].file);
		map_put(&wanted, map_key(renaming->name), renaming->entity->name);
		names_add(&names, renaming->entity->name);
		names_add(&names, renaming->name);
	}
	r->check = CHECK_NOTHING;
	UnitResultVec units = units_reading(r, &files);
	return verify_bindings(r, &units, &names);
}

static bool carry_out(RenamePlan *plan)
{
	Refactoring *r = plan->r;
	vec_each (renaming, &plan->renamings)
		if (!require_writable(r, &(Entity){.name = (*renaming)->entity->name,
		                                   .occurrences = (*renaming)->occurrences}))
			return false;
	size_t asked_for = plan->renamings.count;
	if (!plan_complete(plan))
		return false;
	for (size_t i = 0; i < plan->renamings.count; i++) {
		const Renaming *renaming = plan->renamings.items[i];
		if ((i >= asked_for && !renaming->follows && !require_writable(r, renaming->entity)) ||
		    !take_doubts(plan, renaming) || !require_no_option(plan, renaming) ||
		    !require_no_idle_capture(plan, renaming) ||
		    (renaming->entity->external && !require_free_for_linker(plan, renaming)) ||
		    (renaming->entity->kind == KIND_OPTION && !require_free_option(plan, renaming)))
			return false;
	}
	vec_each (respelling, &plan->respellings) {
		Site site = respelling->at.site;
		if (!require_no_parameter_clash(plan, respelling) ||
		    !edit_text(r, (Span){site.file, site.offset, site.offset + respelling->at.length},
		               respelling->text->text))
			return false;
	}
	return verify(plan);
}

static bool rename_one(Refactoring *r)
{
	const Name *name = target_new_name(r, r->arguments.items[1]);
	Target target = name ? target_of(r, r->arguments.items[0]) : (Target){0};
	if (!target.entity)
		return false;
	if (target.entity->name == name)
		return reject(r, "the %s is called '%s' already", entity_kind_text(target.entity->kind),
		              name->text);
	if (option_value(r, "--single") && option_value(r, "--together"))
		return reject(r, "--single and --together exclude each other");

	RenamePlan plan = {.r = r};
	Renaming *renaming = plan_add(&plan, target.entity, name);
	r->summary = string_format("Rename %s to %s", target.entity->name->text, name->text);
	r->details = string_format("The %s is renamed in every configuration.",
	                           entity_kind_text(target.entity->kind));
	return (!option_value(r, "--single") || choose_alternative(r, renaming, target.site)) &&
	       carry_out(&plan);
}

static const char *pcre_message(int code)
{
	PCRE2_UCHAR message[256];
	pcre2_get_error_message(code, message, sizeof message);
	return string_format("%s", (const char *)message);
}

static bool is_declared_in_project(const Entity *entity)
{
	return entity->file_scope && entity->kind != KIND_UNKNOWN && site_in_project(entity->site);
}

static bool plan_matches(RenamePlan *plan, const pcre2_code *pattern, const char *replacement)
{
	Refactoring *r = plan->r;
	uint32_t kinds = target_kinds(r, UINT32_MAX);
	NameVec names = repo_names(r->repo);
	vec_each (old, &names) {
		PCRE2_UCHAR text[NAME_LENGTH_LIMIT];
		PCRE2_SIZE length = sizeof text;
		int count = pcre2_substitute(pattern, (PCRE2_SPTR)(*old)->text, (*old)->length, 0,
		                             PCRE2_SUBSTITUTE_UNSET_EMPTY, NULL, NULL,
		                             (PCRE2_SPTR)replacement, PCRE2_ZERO_TERMINATED, text, &length);
		if (count < 0)
			return reject(r, "cannot apply '%s' to '%s': %s", replacement, (*old)->text,
			              pcre_message(count));
		EntityVec entities = count && !name_is(*old, (const char *)text)
		                         ? repo_entities(r->repo, *old)
		                         : (EntityVec){0};
		vec_each (entity, &entities) {
			if (!is_declared_in_project(*entity) || !entity_has_kind(*entity, kinds))
				continue;
			const Name *name = target_new_name(r, (const char *)text);
			if (!name)
				return false;
			plan_add(plan, *entity, name);
		}
	}
	return kinds != 0;
}

/* Two external names may not become one, even if no unit has both. */
static bool require_distinct(RenamePlan *plan)
{
	Map external = {0};
	vec_each (each, &plan->renamings) {
		const Entity *entity = (*each)->entity;
		const Entity *other = entity->external || entity->kind == KIND_OPTION
		                          ? map_get(&external, map_key((*each)->name))
		                          : NULL;
		if (other)
			return refuse(plan->r, entity->site, COND_TRUE, "both '%s' and '%s' would become '%s'",
			              other->name->text, entity->name->text, (*each)->name->text);
		if (entity->external || entity->kind == KIND_OPTION)
			map_put(&external, map_key((*each)->name), entity);
	}
	return true;
}

static bool rename_matching(Refactoring *r)
{
	const char *expression = r->arguments.items[0];
	int error;
	PCRE2_SIZE offset;
	pcre2_code *pattern =
		pcre2_compile((PCRE2_SPTR)expression, PCRE2_ZERO_TERMINATED, 0, &error, &offset, NULL);
	if (!pattern)
		return reject(r, "bad regular expression '%s' at byte %zu: %s", expression, offset + 1,
		              pcre_message(error));
	RenamePlan plan = {.r = r};
	bool is_planned = plan_matches(&plan, pattern, r->arguments.items[1]);
	pcre2_code_free(pattern);
	if (!is_planned)
		return false;
	if (!plan.renamings.count)
		return reject(r, "'%s' changes no name of file scope and no macro", expression);

	Text details = {0};
	vec_each (each, &plan.renamings)
		text_format(&details, "%s%s -> %s", details.length ? "\n" : "", (*each)->entity->name->text,
		            (*each)->name->text);
	r->summary = string_format("Rename %s to %s", expression, r->arguments.items[1]);
	r->details = text_string(&details);
	return require_distinct(&plan) && carry_out(&plan);
}

static bool run(Refactoring *r)
{
	return option_value(r, "--match") ? rename_matching(r) : rename_one(r);
}

static const OptionSpec options[] = {
	{"--single", NULL, "rename only the alternative at TARGET"},
	{"--together", NULL, "rename the entities that are tied to it as well"},
	{"--match", NULL,
     "TARGET is a regular expression and NEW its replacement, for all names of file scope"},
	{0},
};

const Command refactor_rename = {
	.name = "rename",
	.arguments = "TARGET NEW",
	.summary = "Renames a variable, function, field, type, label, macro or build option.",
	.example = "rename buffer.len used --write",
	.least = 2,
	.most = 2,
	.options = options,
	.applies_to = APPLIES_TO_NAME,
	.kinds = ~(1U << KIND_UNKNOWN),
	.run = run,
};

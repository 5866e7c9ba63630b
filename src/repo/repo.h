/* The program repository: entities and their occurrences, over all units and configurations. It
 * analyses what a question needs when the question is asked. */
#ifndef REPO_REPO_H
#define REPO_REPO_H

#include "repo/index.h"

typedef struct Entity {
	const Name *name;
	EntityKind kind;           /* of its first definition, or else declaration */
	Site site;                 /* of the same; of the first occurrence if it has neither */
	const Name *owner;         /* the struct, function or macro that it belongs to, if any */
	bool file_scope;           /* macros and options too */
	bool external;             /* linkage */
	Cond declared;             /* where any of its declarations is compiled */
	OccurrenceVec occurrences; /* by site; a site comes again for each role and declaration */
} Entity;

typedef VEC(const Entity *) EntityVec;

typedef enum {
	DOUBT_UNRESOLVED, /* it could be the entity, but cannot be bound */
	DOUBT_MENTION,    /* prose under #if 0, or a template: worth a warning */
	DOUBT_LISTED,     /* in a build file, which knows no more of it than its name */
	DOUBT_STRING,     /* # or __func__ makes a string of the name */
} DoubtKind;

/* A place that spells an entity's name and is not known to be the entity or to be anything else. */
typedef struct {
	DoubtKind kind;
	Site site;
	uint32_t length; /* of the name at `site`; 0 if it is not spelled there */
	Site call;
	Cond cond;
	const char *reason; /* "in code that does not parse" */
} Doubt;

typedef VEC(Doubt) DoubtVec;
typedef struct Repo Repo;

/* NULL, with an error in `diagnostics`, on bad settings. `progress` may be NULL. */
Repo *repo_open(const Settings *settings, const Progress *progress, Diagnostics *diagnostics);

/* The program as it would be with these texts: see project_with(). Shares what is unaffected. */
Repo *repo_with(Repo *repo, const SourceVec *changed);

Project *repo_project(const Repo *repo);
Index *repo_index(const Repo *repo);

/* Whether analysis was interrupted, so that answers since then are incomplete. */
bool repo_interrupted(const Repo *repo);

/* The results of the whole program. */
const UnitResultVec *repo_results(Repo *repo);

/* The results of the units that read a file. For a .c file, analyses no others. */
UnitResultVec repo_results_reading(Repo *repo, const Name *file);

/* The unit with the tokens and trees of `file`, or of all its files if that is NULL. */
const Tree *repo_tree(Repo *repo, const Unit *unit, const Name *file);

/* The same for these files as the index reads them, which is far quicker where macros nest deep:
 * large arguments are T_SHARED tokens, and nodes have no meanings. */
const Tree *repo_outline(Repo *repo, const Unit *unit, const NameVec *files);

/* All that a unit found but occurrences. */
const Findings *repo_details(Repo *repo, const UnitResult *result);

/* The part of `cond` that neither --assume nor an #error in this unit rules out. `result` may be
 * NULL, for --assume alone. */
Cond repo_feasible(Repo *repo, const UnitResult *result, Cond cond);

/* The part of `cond` that is feasible in some unit which reads the file. */
Cond repo_feasible_in(Repo *repo, const Name *file, Cond cond);

/* The part of `cond` in which nothing is forced, with the compiler, the flags, config.h and the
 * system headers as they are for this unit. */
Cond repo_as_built(Repo *repo, const UnitResult *result, Cond cond);

/* repo_feasible() for a result of repo_as_built(). Far quicker where config.h decides many options.
 */
Cond repo_feasible_as_built(Repo *repo, const UnitResult *result, Cond cond);

/* Every entity of this name, by site. */
EntityVec repo_entities(Repo *repo, const Name *name);

/* The entities that the token which starts at `site` names, or is pasted into; several if it ties
 * them. Analyses only the units that read the file, if the entities do not reach beyond them. */
EntityVec repo_entities_at(Repo *repo, Site site);

/* The first of the entity's occurrences at a site, or NULL. Any others follow it. */
const Occurrence *entity_first_at(const Entity *entity, Site site);

/* False if no unit that reads the file has the name, in any role or as a piece of another. */
bool repo_knows_name(Repo *repo, const Name *file, const Name *name);

/* A place where the project tests the name as an option, if a unit that reads the file may have
 * one; else no site. */
Site repo_option_test(Repo *repo, const Name *file, const Name *name);

/* Where the name stands in the body of a macro that nothing calls, and the entity is in view. */
OccurrenceVec repo_unexpanded_uses(Repo *repo, const Name *name, const Entity *in_view);

/* The names that project files declare, define or test, in order. After this, asking for the
 * entities of any name is quick. */
NameVec repo_names(Repo *repo);

/* Those of them that are declared as one of the kinds: 1 << EntityKind for each. */
NameVec repo_names_of_kinds(Repo *repo, uint32_t kinds, bool external_too);

/* What stands in the way of knowing all the occurrences of an entity, by site. */
DoubtVec repo_doubts(Repo *repo, const Entity *entity);

/* Where an occurrence that is neither a declaration, a definition nor an #undef is compiled. */
Cond repo_use_condition(const Entity *entity);

static inline bool occurrence_declares(const Occurrence *occurrence)
{
	return occurrence->role == ROLE_DEFINITION || occurrence->role == ROLE_DECLARATION;
}

#endif

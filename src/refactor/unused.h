/* What no configuration uses. */
#ifndef REFACTOR_UNUSED_H
#define REFACTOR_UNUSED_H

#include "refactor/definition.h"

typedef struct {
	uint32_t kinds;       /* 1 << EntityKind for each */
	bool exported;        /* also what has external linkage */
	bool partial;         /* for listing: also what only some configurations leave unused */
	const Name *file;     /* only what is declared in this file; NULL for all */
	const NameVec *names; /* start from these names; NULL for all, which analyses everything */
	/* If set, says which declarations to pass over, by the site of their name. */
	bool (*spares)(void *context, const Entity *entity, Site site);
	void *context;
} UnusedQuery;

/* One definition or declaration, or something else that could go. */
typedef struct {
	const Entity *entity; /* NULL for what is none */
	const char *kind;     /* "variable" */
	const Name *name;
	Site site;
	uint32_t length; /* of the text at `site` */
	Cond cond;       /* where it is there and unused */
	bool partly;     /* other configurations use it */
} Unused;

typedef VEC(Unused) UnusedVec;

/* By site. What is used without being named, such as a constructor, is left out. */
UnusedVec unused_find(Refactoring *r, const UnusedQuery *query);

/* The same for the options of the command `unused`. False if they are bad. */
bool unused_list(Refactoring *r, UnusedVec *found);

/* The entities that a query starts from. */
EntityVec unused_candidates(Refactoring *r, const UnusedQuery *query);

bool unused_query_takes(const UnusedQuery *query, const Definition *definition);

typedef struct {
	void *context;
	bool (*holds)(void *context, Site site); /* whether the text at a site is going anyway */
} DeadText;

/* For each of definitions_of(entity), in order, why it stays. `dead` may be NULL. */
Hold *unused_holds(Definitions *all, const Entity *entity, const DeadText *dead);

/* The declarations of one entity need each other: makes those that overlap a held one stay too. */
void unused_spread_holds(Definitions *all, const DefinitionVec *definitions, Hold *holds);

#endif

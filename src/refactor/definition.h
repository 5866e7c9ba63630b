/* The definitions and declarations of entities, one by one: where each stands in the trees, what
 * uses it, and what else keeps it in the program. */
#ifndef REFACTOR_DEFINITION_H
#define REFACTOR_DEFINITION_H

#include "refactor/syntax.h"

/* The kinds that can be deleted or guarded. */
enum {
	DEFINITION_KINDS = 1U << KIND_VARIABLE | 1U << KIND_FUNCTION | 1U << KIND_MACRO |
	                   1U << KIND_TYPEDEF | 1U << KIND_LABEL
};

/* A definition in one tree. Completion may give it several. */
typedef struct {
	const Tree *tree;
	const Node *name;
	const Node *item; /* what is its own: a declarator with its initializer, or the whole holder */
	const Node *holder; /* a DECLARATION, FUNCTION, LABELLED or LOCAL_LABELS */
	const Node *parent; /* of the holder; NULL at file scope */
} Part;

typedef enum {
	HOLD_NONE,
	HOLD_USE,      /* compiled code names it */
	HOLD_IMPLICIT, /* it is, or may be, used without that: a constructor, an unresolved name */
	HOLD_OBSTACLE, /* it is unused, but cannot go: its initializer has effects */
} HoldKind;

/* Why a definition stays. */
typedef struct {
	HoldKind kind;
	Site site, call;
	Cond cond;
	const char *reason; /* "it is volatile" */
} Hold;

typedef struct {
	const Entity *entity;
	const Occurrence *occurrence; /* one of those at its site */
	Cond cond;
	bool renamed;     /* in some configurations a macro of its name stands for another name */
	bool is_renaming; /* it is that other name, in the macro's body */
	bool located;     /* the next three are filled in */
	VEC(Part) parts;
	const Directive *directive; /* of a macro */
	Span extent;                /* its own text, in which a use of the entity does not count */
} Definition;

typedef VEC(Definition *) DefinitionVec;

/* Keeps what was learnt of files and entities. Starts with `r` alone. */
typedef struct {
	Refactoring *r;
	Map trees;       /* TreeVec, by file */
	Map definitions; /* DefinitionVec, by entity */
} Definitions;

const TreeVec *definitions_trees(Definitions *all, const Name *file);

/* Those of an entity, by site; the same objects each time. */
const DefinitionVec *definitions_of(Definitions *all, const Entity *entity);

void definition_locate(Definitions *all, Definition *definition);

/* Whether the occurrence is a use at all, and of this definition, leaving conditions aside. One
 * within a definition of the same entity is not. */
bool definition_is_used_by(Definitions *all, Definition *definition, const Occurrence *use);

/* The configurations in which compiled code uses the definition. */
Cond definition_use_condition(Definitions *all, Definition *definition);

/* What keeps a definition although no occurrence names it. */
Hold definition_hold(Definitions *all, Definition *definition);

/* "variable 'count'" */
const char *definition_text(const Definition *definition);

static inline Site definition_site(const Definition *definition)
{
	return definition->occurrence->site;
}

#endif

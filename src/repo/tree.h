/* One unit in full: tokens, syntax and meaning, for refactorings and views. */
#ifndef REPO_TREE_H
#define REPO_TREE_H

#include "ast/node.h"
#include "repo/project.h"
#include "repo/type.h"

/* On expressions, NAMEs, TYPEDEF_NAMEs and TYPE_NAMEs. A node's `meaning` may be NULL. */
typedef struct Meaning {
	const Alternatives *declarations; /* what a name declares or binds to */
	const Alternatives *types;        /* before arrays and functions decay */
	Role role;                        /* of a name; `x += 1`, `x++` and `x.m = 1` are WRITEs of x */
} Meaning;

typedef struct Types Types;

typedef struct {
	const Unit *unit;
	TokenVec tokens;   /* that nodes count in */
	NodeVec items;     /* of file scope, by first token; those from one file are that file's tree */
	Log log;           /* of the files that were kept; every inclusion of the unit */
	Findings findings; /* of the files that were kept */
	Types *types;
} Tree;

/* The types that `type` comes to under `cond` once typedefs are followed, qualifiers gathered. */
const Alternatives *tree_resolve(const Tree *tree, const Type *type, Cond cond);

/* The Declarations of the members of a TYPE_RECORD, in order, as the unit ends up defining it. */
const Alternatives *tree_members(const Tree *tree, const Type *type, Cond cond);

/* The Declarations of an ordinary identifier at the end of the unit's file scope. */
const Alternatives *tree_lookup(const Tree *tree, const Name *name);

/* The interned type with these fields. */
const Type *tree_type(const Tree *tree, Type type);

#endif

/* Presence conditions: sets of configurations, kept as BDDs. Equal sets are equal numbers, within
 * one process. Only cond.c knows of BuDDy. */
#ifndef PCPP_COND_H
#define PCPP_COND_H

#include "base/name.h"

typedef int32_t Cond;
typedef VEC(Cond) CondVec;

enum { COND_FALSE = 0, COND_TRUE = 1 };

typedef enum {
	ATOM_DEFINED,  /* defined(name) */
	ATOM_AT_LEAST, /* name >= bound, were it defined; the bounds of one name imply each other */
	ATOM_OPAQUE,   /* `name` is an #if expression that is not taken apart */
	ATOM_FORCED,   /* the test `name` goes the other way than the source makes it; "0" for #if 0 */
} AtomKind;

typedef struct {
	AtomKind kind;
	const Name *name;
	int64_t bound;
} Atom;

typedef VEC(Atom) AtomVec;

typedef enum { COND_AND, COND_OR, COND_MINUS, COND_WITHOUT } CondOperator;

Cond cond_apply(CondOperator op, Cond a, Cond b);

static inline Cond cond_and(Cond a, Cond b)
{
	if (a == b || b == COND_TRUE || a == COND_FALSE)
		return a;
	return a == COND_TRUE || b == COND_FALSE ? b : cond_apply(COND_AND, a, b);
}

static inline Cond cond_or(Cond a, Cond b)
{
	if (a == b || b == COND_FALSE || a == COND_TRUE)
		return a;
	return a == COND_FALSE || b == COND_TRUE ? b : cond_apply(COND_OR, a, b);
}

/* a && !b */
static inline Cond cond_minus(Cond a, Cond b)
{
	if (a == b || b == COND_TRUE || a == COND_FALSE)
		return COND_FALSE;
	return b == COND_FALSE ? a : cond_apply(COND_MINUS, a, b);
}

static inline Cond cond_not(Cond a)
{
	return cond_minus(COND_TRUE, a);
}

static inline bool cond_overlaps(Cond a, Cond b)
{
	return cond_and(a, b) != COND_FALSE;
}

static inline bool cond_implies(Cond a, Cond b)
{
	return cond_and(a, b) == a;
}

/* test ? then : otherwise */
Cond cond_choose(Cond test, Cond then, Cond otherwise);

Cond cond_atom(Atom atom);
Cond cond_defined(const Name *option);

/* The ATOM_OPAQUE of a test that has only the one case. Knowing that keeps conditions smaller. */
Cond cond_lone_opaque(const Name *text);

/* defined(option) if any condition has asked that yet, else COND_FALSE. */
Cond cond_defined_if_known(const Name *option);

/* `option >= bound` as #if reads it: an undefined option counts as 0. */
Cond cond_at_least(const Name *option, int64_t bound);

/* Takes apart a condition that is not constant: it is cond_choose(cond_atom(atom), high, low).
 * That holds in another process too, whatever order it met its atoms in. */
Atom cond_split(Cond cond, Cond *high, Cond *low);

/* The nearest bounds that this process knew when it first met a bound. A node of that bound decides
 * only between those two. */
typedef struct {
	bool has_below, has_above;
	Atom below, above;
} Neighbours;

Neighbours cond_neighbours(Atom atom);

/* The atoms that the condition mentions, ordered by name, kind and bound. */
AtomVec cond_atoms(Cond cond);

/* Replaces each atom by what `value` returns for it: cond_atom(atom) to leave it. Give values to
 * all the bounds of a name or to none. */
Cond cond_substitute(Cond cond, Cond (*value)(void *context, Atom atom), void *context);

/* What the condition says where `defined`, a cond_defined(), is false. */
Cond cond_without(Cond cond, Cond defined);

/* The part of a condition in which no test is forced. */
Cond cond_unforced(Cond cond);

/* Some small condition that agrees with `cond` wherever `given` holds. */
Cond cond_given(Cond cond, Cond given);

size_t cond_size(Cond cond);

/* Nodes in use. None is ever freed, so a long-running worker restarts when this grows large. */
size_t cond_nodes_in_use(void);

/* From now on, that many more nodes fill the table. 0 lifts the limit. */
void cond_limit_growth(size_t nodes);

/* Whether the table of nodes has filled up. All results since then are meaningless. */
bool cond_overflowed(void);

enum { COND_NODE_LIMIT = 24 << 20 };

#endif

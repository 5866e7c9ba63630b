/* What code reads and writes, and whether two pieces of it may change places. */
#ifndef REFACTOR_ACCESS_H
#define REFACTOR_ACCESS_H

#include "repo/tree.h"

enum {
	ACCESS_READ = 1 << 0,
	ACCESS_WRITE = 1 << 1,       /* all or part of it */
	ACCESS_WHOLE = 1 << 2,       /* the old value is gone: a plain assignment, or a declaration */
	ACCESS_ADDRESS = 1 << 3,     /* by &, or as an array that decays other than to be indexed */
	ACCESS_UNEVALUATED = 1 << 4, /* within sizeof or typeof; then no other bit is set */
	ACCESS_DECLARES = 1 << 5,    /* with ACCESS_WRITE if there is an initializer */
	ACCESS_CALL = 1 << 6,        /* or other code that may do anything; READ and WRITE are set */
	ACCESS_VOLATILE = 1 << 7,
	ACCESS_PERHAPS = 1 << 8, /* behind &&, || or ?:, or within a statement of the code */
};

typedef struct {
	const Declaration *variable; /* NULL: what a pointer or a call reaches */
	const Node *node;            /* the IDENTIFIER or NAME; else the dereference or the call */
	Cond cond;
	unsigned how;
} Access;

typedef VEC(Access) AccessVec;

/* All accesses of an expression, declaration or statement, in an order that they may run in. */
AccessVec accesses_of(const Tree *tree, const Node *node);

/* Those that finding an lvalue takes, without the one to the object itself. */
AccessVec accesses_of_place(const Tree *tree, const Node *lvalue);

/* For those that follow control flow themselves: `block` is given the body of each statement
 * expression, which is then not entered. */
typedef struct {
	void (*access)(void *context, Access access);
	void (*block)(void *context, const Node *block, bool perhaps);
	void *context;
} AccessVisitor;

void access_walk(const Tree *tree, const Node *node, const AccessVisitor *visitor);

/* Replaces each call of a function that the tree defines, or of a well-known one of the C library,
 * by what that function does to anything but its own automatic variables. */
AccessVec accesses_through_calls(const Tree *tree, const AccessVec *accesses);

/* The first of `second` whose order with one of `first` may matter, or NULL. `function` is the
 * FUNCTION that both run in, which tells whose addresses are taken. Looks through calls. */
const Access *access_conflict(const Tree *tree, const Node *function, const AccessVec *first,
                              const AccessVec *second);

/* The same, but only where more than a pointer that might lead anywhere speaks for it: both name
 * one variable, one is given the address of what the other names, or both make unknown calls. */
const Access *access_evident_conflict(const Tree *tree, const AccessVec *first,
                                      const AccessVec *second);

/* Whether any writes, or reads something volatile. Looks through calls. */
bool accesses_have_effects(const Tree *tree, const AccessVec *accesses);

/* The configurations in which one of them is to `variable` and has any of the bits of `how`. */
Cond accesses_to(const AccessVec *accesses, const Declaration *variable, unsigned how);

/* Declarations are not interned, and those with linkage may be repeated. */
bool variable_same(const Declaration *a, const Declaration *b);

/* A parameter, or a local that is neither static nor extern. */
bool variable_is_automatic(const Declaration *variable);

/* The name that a CALL calls directly, or NULL. */
const Name *call_name(const Tree *tree, const Node *call);

/* Whether it is a function of the C library that keeps no pointer which it is given. */
bool call_keeps_nothing(const Tree *tree, const Node *call);

#endif

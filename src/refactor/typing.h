/* The types of expressions, with the arithmetic that the binder leaves out. Typedefs are kept: the
 * difference of two size_t is a size_t. Where a list has no item, the type is not known. */
#ifndef REFACTOR_TYPING_H
#define REFACTOR_TYPING_H

#include "repo/tree.h"

/* Bits, as a typedef may be of several classes, each in some configurations. */
enum {
	CLASS_UNKNOWN = 1 << 0,
	CLASS_VOID = 1 << 1,
	CLASS_INTEGER = 1 << 2, /* enums too */
	CLASS_FLOATING = 1 << 3,
	CLASS_POINTER = 1 << 4,
	CLASS_ARRAY = 1 << 5,
	CLASS_FUNCTION = 1 << 6,
	CLASS_RECORD = 1 << 7,
	CLASS_VA_LIST = 1 << 8,
};

unsigned type_classes(const Tree *tree, const Type *type, Cond cond);

/* The QUALIFIER_ bits that it has anywhere in `cond`, through typedefs and arrays. */
unsigned type_qualifiers(const Tree *tree, const Type *type, Cond cond);

bool type_has_const_member(const Tree *tree, const Type *type, Cond cond);

/* Once a const that is written before it is left out: no typedef or member brings another. */
bool type_is_assignable(const Tree *tree, const Type *type, Cond cond);

/* Whether they are one type throughout `cond`, leaving their outermost qualifiers aside. Array
 * sizes and parameters are not compared. */
bool type_same(const Tree *tree, const Type *a, const Type *b, Cond cond);

/* Whether converting from one to the other keeps every value, on every usual machine. */
bool type_holds(const Tree *tree, const Type *to, const Type *from, Cond cond);

/* What reading an object of this type gives: no qualifiers, and pointers for arrays and functions.
 */
const Alternatives *type_decayed(const Tree *tree, const Type *type, Cond cond);

/* The Types of an expression within `cond`, before arrays and functions decay. */
const Alternatives *typing_of(const Tree *tree, const Node *node, Cond cond);

/* The same after type_decayed(). */
const Alternatives *typing_of_value(const Tree *tree, const Node *node, Cond cond);

/* The classes of typing_of(), with CLASS_UNKNOWN if it does not cover the node. */
unsigned typing_classes(const Tree *tree, const Node *node);

/* Whether the expression's value has this type in all of `cond` in which it is compiled. */
bool typing_is(const Tree *tree, const Node *node, const Type *type, Cond cond);

/* The value of an integer constant that is written as a number. */
bool typing_number(const Tree *tree, const Node *node, uint64_t *value);

#endif

/* What the parts of inline_function() share. A call is inlined once for each variant of it: a set
 * of configurations in which it has one body and one list of arguments. */
#ifndef REFACTOR_INLINING_H
#define REFACTOR_INLINING_H

#include "refactor/anchor.h"
#include "refactor/excerpt.h"
#include "refactor/flow.h"
#include "refactor/operand.h"
#include "refactor/type_text.h"

/* One definition of the function. */
typedef struct {
	const Tree *tree;
	const Node *function;
	const Node *block;
	Span inner; /* between its braces */
	const Flow *flow;
	AccessVec accesses; /* of the block */
	PathVec returns;
	const Node *value; /* the expression that is all it has, returned or not; or NULL */
	const Type *result;
	TypeText result_text;
	const Access *state; /* the declaration of a static local that is not const, or NULL */
} Body;

typedef struct {
	const Node *name; /* of the parameter; NULL if it has none */
	const Declaration *parameter;
	const Node *argument;
	Span span; /* of the argument */
	AccessVec accesses;
	bool has_effects;
	bool is_substituted; /* the argument takes the place of each use; else it gets a variable */
	const char *renamed; /* that variable's name, if it cannot have the parameter's */
} Pairing;

/* An expression in the making. */
typedef struct {
	Snippet text;
	Binding binding;
} Operand;

typedef struct {
	Refactoring *r;
	const Name *name;
	const Tree *tree; /* of the call */
	Path path;        /* from the FUNCTION to the CALL */
	Path statement;   /* to the statement that its anchor is */
	const Body *body;
	Cond cond;
	VEC(Pairing) pairings;
	AccessVec effects; /* what the body does beyond its own variables */
	NameVec *taken;    /* names that other calls have brought into the calling function */
	Splices splices;   /* in the body */

	/* The outcome: `before` and then, unless it is consumed, the statement with `value` for the
	 * call. */
	Snippet before;
	Operand value;
	bool is_consumed;
	bool is_wrapped; /* the two make a block */
	bool is_plural;  /* they are more than one simple statement */
	Snippet above;   /* a declaration for the start of the block */
	Obstacle doubt;  /* an order that is fixed now, and was the compiler's choice */
} Variant;

typedef VEC(const Body *) BodyVec;

/* One round over the calls. */
typedef struct {
	Refactoring *r;
	const Name *name;
	VEC(Span) claimed;  /* text that a call has rewritten */
	Map taken;          /* NameVec, by calling function */
	bool with_headers;  /* look into the functions that headers define, which takes longer */
	bool is_unfinished; /* a call has to wait for the next round */
} Inlining;

/* `paths` lead to the CALLs that one piece of text makes. */
bool inlining_call(Inlining *all, const Tree *tree, const PathVec *paths, const BodyVec *bodies);

/* Refuses at a node of the call's tree with "cannot inline 'f': " and the reason. */
bool inlining_refuse(const Variant *v, const Node *node, const char *pattern, ...) PRINTF_LIKE(3);

/* inlining_values.c */

/* Pairs the arguments with the parameters. */
bool inlining_bind(Variant *v, const NodeVec *parameters, const NodeVec *arguments);

/* Decides which arguments are substituted, and makes those splices. `in_place`: no variable can be
 * had. True if no argument needs a variable or a statement. */
bool inlining_substitute(Variant *v, bool in_place);

/* Renames the locals and labels that would clash. `shared` ones join the caller's block. */
bool inlining_rename(Variant *v, const Node *statement, bool shared);

/* A name that is new to the caller and the body. */
const char *inlining_fresh_name(const Variant *v, const char *wish);

/* A returned expression, converted to the function's type unless its being converted to `target`,
 * which may be NULL, comes to the same. */
Operand inlining_result(const Variant *v, const Node *value, const Type *target);

/* The text of an expression of the body, with the splices. */
Operand inlining_operand(const Variant *v, const Node *node);

Snippet operand_at_least(Operand operand, Binding binding);

/* inlining_statements.c */

/* Fills in the outcome with the body as statements before the anchor. With `keeps_statement` the
 * result goes into a variable, whatever the statement is. */
bool inlining_expand(Variant *v, const Anchor *anchor, bool keeps_statement);

/* Whether the call is a whole statement, or that under a cast to void. */
bool inlining_is_discarded(const Variant *v);

#endif

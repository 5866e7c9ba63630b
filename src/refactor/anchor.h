/* Running part of an expression earlier, just before the statement that holds it. */
#ifndef REFACTOR_ANCHOR_H
#define REFACTOR_ANCHOR_H

#include "refactor/access.h"
#include "refactor/syntax.h"

/* The statement before which new statements run. */
typedef struct {
	const Tree *tree;
	Path path; /* from the FUNCTION to the statement */
	Span span;
	Cond cond;          /* in which the text at its start is compiled */
	bool needs_braces;  /* it is the body of an `if` or a loop */
	bool follows_label; /* so a declaration cannot take its place */
	bool follows_code;  /* a statement comes before it in its block, in some configuration */
} Anchor;

/* What keeps an expression from running earlier. */
typedef struct {
	const Node *node; /* NULL: nothing */
	Cond cond;
	const char *reason;  /* "it is in the condition of a loop" */
	bool is_conditional; /* the only fault is that it does not always run */
	bool
		is_doubt; /* the only fault is an order that C leaves open, and a pointer that might tell */
} Obstacle;

/* `path` leads from a FUNCTION to the expression; `moved` is what would run before the statement.
 * The anchor is filled in unless there is an obstacle other than a conditional one. */
Obstacle anchor_find(Refactoring *r, const Tree *tree, const Path *path, const AccessVec *moved,
                     Anchor *anchor);

/* Makes `anchor`, which may be zeroed, serve as well for another reading of the same statement. */
void anchor_merge(Anchor *anchor, const Anchor *other);

/* The anchor of a statement whose text is `span`. */
Anchor anchor_at(Refactoring *r, const Tree *tree, const Path *path, Span span);

/* Declares something without a value, where C89 allows: after the declarations at the start of the
 * nearest block. `lines` are whole, without indentation. */
bool anchor_declare_above(Refactoring *r, const Anchor *anchor, const Snippet *lines);

const Node *anchor_statement(const Anchor *anchor);

/* The block that anchor_declare_above() would take, or NULL. */
const Node *anchor_block(const Anchor *anchor);

/* What binds code to the function that it stands in: __func__, alloca(), setjmp() and the like. */
Obstacle anchor_tie(const Tree *tree, const Node *code);

/* What runs in no fixed order with the path's last node. With `stores`, also the assignments that
 * take its value, as those are not ordered with its own writes. */
AccessVec anchor_unsequenced(const Tree *tree, const Path *path, bool stores);

/* The configurations in which the text of a node is read as part of a function. In any others that
 * function's head does not parse, which no change here makes worse. */
Cond cond_in_function(const Tree *tree, const Node *node);

/* The unit's tree with those of its headers, so that calls of their functions can be looked into.
 */
const Tree *tree_with_headers(Refactoring *r, const Tree *tree);

/* Where the user sees a node. */
Site node_site(const Tree *tree, const Node *node);

/* Refuses at a node, with the macro call or body that it comes from. Returns false. */
bool refuse_at(Refactoring *r, const Tree *tree, const Node *node, Cond cond, const char *message);

/* Where a unit which reads `file` has a macro or an option of that name; no file if none does. */
Site macro_named(Refactoring *r, const Name *file, const Name *name);

/* The configurations in which a macro makes a string of a name in the span. The wording of a failed
 * assert() is not part of what a program does, and does not count. */
Cond span_is_stringified(const Tree *tree, Span span);

#endif

/* Putting one expression in the place of another. */
#ifndef REFACTOR_OPERAND_H
#define REFACTOR_OPERAND_H

#include "refactor/syntax.h"

/* How tightly an expression holds together. Binary operators lie above BINDS_CONDITIONAL. */
typedef enum {
	BINDS_COMMA,
	BINDS_ASSIGNMENT,
	BINDS_CONDITIONAL,
	BINDS_UNARY = 16,
	BINDS_POSTFIX,
} Binding;

/* Of its text: a macro's parentheses count, and of several definitions the loosest. */
Binding binding_of(const Node *node);

/* Whether an expression of this binding needs parentheses in the place of the path's last node,
 * by the grammar or because gcc's -Wparentheses asks for them. */
bool operand_needs_parentheses(const Path *path, Binding binding);

/* Without the parentheses around it, but for those that a macro gives. */
const Node *operand_bare(const Tree *tree, const Node *node);

/* The text of operand_bare(), given that of the node. */
Span operand_bare_span(Refactoring *r, const Tree *tree, const Node *node, Span span);

/* Shortens the path to the parentheses that are written around its last node, if any are. */
void path_leave_parentheses(const Tree *tree, Path *path);

/* The node whose child the path's last one is, parentheses and choices aside. `*child` is the
 * child of it that the path goes through. */
const Node *path_user(const Path *path, const Node **child);

/* Whether the last node is used as an object, and not for its value: assigned, under & or sizeof.
 */
bool path_is_object(const Tree *tree, const Path *path);

/* The type that the value of the path's last node is converted to at once, as if by assignment or
 * by a cast. NULL if there is none, or more than one. */
const Type *operand_converted_to(Refactoring *r, const Tree *tree, const Path *path);

/* Whether an item of file scope is a FUNCTION, and not just the body of one in the configurations
 * in which its head does not parse. */
bool item_is_function(const Tree *tree, const Node *item);

/* The paths from a FUNCTION to each outermost expression that the span spells, all of it. */
PathVec paths_to_expression(const Tree *tree, Span span);

/* What a name declares or means; NULL if nothing, or if its type is not one and the same. */
const Declaration *node_declaration(const Node *name);

/* The paths from `root` to each node that `wanted` takes, which are not looked into. */
PathVec paths_where(const Node *root, bool (*wanted)(void *context, const Node *node),
                    void *context);

/* The path from `root` to `node`; empty if there is none. */
Path path_to_node(const Node *root, const Node *node);

#endif

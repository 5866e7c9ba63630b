#include "refactor/effect.h"

typedef struct {
	const Tree *tree;
	const Node *found;
} Search;

bool effect_is_volatile(const Tree *tree, const Type *type, Cond cond)
{
	const Alternatives *types = type ? tree_resolve(tree, type, cond) : NULL;
	alternatives_each (each, types) {
		const Type *resolved = each->item;
		if (resolved->qualifiers & QUALIFIER_VOLATILE ||
		    (resolved->kind == TYPE_ARRAY && effect_is_volatile(tree, resolved->base, each->cond)))
			return true;
	}
	return false;
}

static bool reads_volatile(const Tree *tree, const Node *node)
{
	if (!node->meaning || node->meaning->role == ROLE_ADDRESS)
		return false;
	alternatives_each (each, node->meaning->types)
		if (effect_is_volatile(tree, each->item, cond_and(each->cond, node->cond)))
			return true;
	return false;
}

static bool has_own_effect(const Tree *tree, const Node *node)
{
	switch (node->kind) {
	case N_CALL:
	case N_ASSIGN:
	case N_POSTFIX:
	case N_ASM:
	case N_GOTO:
	case N_RETURN:
	case N_BREAK:
	case N_CONTINUE:
	case N_MACRO_STATEMENT:
	case N_OPAQUE:
		return true;
	case N_UNARY:
	case N_OPERATOR:
		return node->op == T_INCREMENT || node->op == T_DECREMENT || kind_is_assignment(node->op) ||
		       (node->op == T_STAR && reads_volatile(tree, node));
	case N_IDENTIFIER:
	case N_MEMBER:
	case N_INDEX:
		return reads_volatile(tree, node);
	default:
		return false;
	}
}

static bool visit(void *context, const Node *node)
{
	Search *search = context;
	if (search->found)
		return false;
	if (has_own_effect(search->tree, node))
		search->found = node;
	/* Of what sizeof and typeof are given, only the size of a variable-length array is evaluated.
	 */
	if (node->kind == N_SIZEOF || node->kind == N_TYPEOF)
		return node->children[0] && !node_is_expression(node->children[0]);
	return node->kind != N_ATTRIBUTES;
}

const Node *effect_find(const Tree *tree, const Node *node)
{
	Search search = {.tree = tree};
	node_walk(node, visit, &search);
	return search.found;
}

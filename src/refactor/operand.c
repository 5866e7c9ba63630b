#include "refactor/operand.h"

#include "pcpp/arithmetic.h"
#include "refactor/excerpt.h"
#include "refactor/type_text.h"
#include "refactor/typing.h"

static Binding binding_of_operator(TokenKind op)
{
	return op == T_COMMA ? BINDS_COMMA : (Binding)(BINDS_CONDITIONAL + operator_precedence(op));
}

Binding binding_of(const Node *node)
{
	Binding loosest = BINDS_POSTFIX;
	switch (node->kind) {
	case N_CHOICE:
	case N_LIST:
		for (size_t i = 0; i < node->list.count; i++)
			loosest = binding_of(node->list.items[i]) < loosest ? binding_of(node->list.items[i])
			                                                    : loosest;
		return loosest;
	case N_CHAIN:
		return binding_of(node->chain.parts);
	case N_OPERATOR:
		return kind_is_assignment(node->op) ? BINDS_ASSIGNMENT : binding_of_operator(node->op);
	case N_BINARY:
		return binding_of_operator(node->op);
	case N_ASSIGN:
		return BINDS_ASSIGNMENT;
	case N_CONDITIONAL:
		return BINDS_CONDITIONAL;
	case N_UNARY:
	case N_CAST:
	case N_SIZEOF:
	case N_LABEL_ADDRESS:
		return BINDS_UNARY;
	default:
		return BINDS_POSTFIX;
	}
}

static bool needs_in_binary(const Node *parent, bool is_left, Binding binding)
{
	Binding own = binding_of(parent);
	if (binding >= BINDS_UNARY || parent->op == T_COMMA)
		return false;
	if (binding < own || (binding == own && !is_left))
		return true;
	bool is_comparison =
		binding == binding_of_operator(T_LESS) || binding == binding_of_operator(T_EQUAL);
	switch (parent->op) {
	case T_OR:
	case T_AND:
		return binding != own && binding <= binding_of_operator(T_AMPERSAND);
	case T_BAR:
	case T_CARET:
	case T_AMPERSAND:
	case T_SHIFT_LEFT:
	case T_SHIFT_RIGHT:
		return binding != own;
	default:
		return is_comparison;
	}
}

bool operand_needs_parentheses(const Path *path, Binding binding)
{
	size_t at = path->count - 1;
	while (at > 0 && node_is_list(path->items[at - 1]))
		at--;
	const Node *parent = at ? path->items[at - 1] : NULL;
	bool is_first = parent && parent->children[0] == path->items[at];
	switch (parent ? parent->kind : N_PARENTHESES) {
	case N_PARENTHESES:
	case N_EXPRESSION_STATEMENT:
	case N_RETURN:
	case N_SWITCH:
		return false;
	case N_IF:
	case N_WHILE:
	case N_DO:
	case N_FOR:
		return binding == BINDS_ASSIGNMENT;
	case N_CALL:
	case N_INDEX:
	case N_MEMBER:
	case N_POSTFIX:
		return binding < (is_first ? BINDS_POSTFIX : BINDS_ASSIGNMENT);
	case N_UNARY:
	case N_CAST:
	case N_SIZEOF:
	case N_CHAIN:
		return binding < BINDS_UNARY;
	case N_BINARY:
		return needs_in_binary(parent, is_first, binding);
	case N_CONDITIONAL:
		return binding <= BINDS_CONDITIONAL;
	case N_ASSIGN:
		return binding < (is_first ? BINDS_UNARY : BINDS_ASSIGNMENT);
	default:
		return binding < BINDS_ASSIGNMENT;
	}
}

static bool is_written_parentheses(const Tree *tree, const Node *node)
{
	return node->kind == N_PARENTHESES && !tree->tokens.items[node->first].origin &&
	       !tree->tokens.items[node->end - 1].origin;
}

const Node *operand_bare(const Tree *tree, const Node *node)
{
	while (is_written_parentheses(tree, node))
		node = node->parentheses.value;
	return node;
}

Span operand_bare_span(Refactoring *r, const Tree *tree, const Node *node, Span span)
{
	for (; is_written_parentheses(tree, node); node = node->parentheses.value)
		if (tree->tokens.items[node->first].lexeme->offset == span.start &&
		    lexeme_span(tree->tokens.items[node->end - 1].lexeme).end == span.end)
			span = excerpt_trim(r, (Span){span.file, span.start + 1, span.end - 1});
	return span;
}

void path_leave_parentheses(const Tree *tree, Path *path)
{
	while (path->count > 2 && is_written_parentheses(tree, path->items[path->count - 2]) &&
	       path->items[path->count - 3]->kind != N_SIZEOF)
		path->count--;
}

static size_t user_index(const Path *path)
{
	size_t at = path->count - 1;
	while (at > 0 &&
	       (path->items[at - 1]->kind == N_PARENTHESES || node_is_list(path->items[at - 1])))
		at--;
	return at;
}

const Node *path_user(const Path *path, const Node **child)
{
	size_t at = user_index(path);
	*child = path->items[at];
	return at ? path->items[at - 1] : NULL;
}

bool path_is_object(const Tree *tree, const Path *path)
{
	const Node *child = NULL;
	const Node *user = path_user(path, &child);
	Path outer = {path->items, user_index(path), 0};
	switch (user ? user->kind : N_LIST) {
	case N_ASSIGN:
		return child == user->assign.left;
	case N_POSTFIX:
	case N_SIZEOF:
	case N_TYPEOF:
	case N_ASM_OPERAND:
		return true;
	case N_UNARY:
		return user->op == T_AMPERSAND || user->op == T_INCREMENT || user->op == T_DECREMENT;
	case N_MEMBER:
		return user->op == T_DOT &&
		       (typing_classes(tree, user) & CLASS_ARRAY || path_is_object(tree, &outer));
	case N_CHAIN:
		return vec_last(path)->meaning && vec_last(path)->meaning->role == ROLE_WRITE;
	default:
		return false;
	}
}

typedef struct {
	bool (*wanted)(void *context, const Node *node);
	void *context;
	Path path;
	PathVec found;
} Search;

static void search_below(Search *search, const Node *node)
{
	if (!node)
		return;
	vec_push(&search->path, node);
	if (search->wanted(search->context, node)) {
		Path copy = {0};
		vec_append(&copy, &search->path);
		vec_push(&search->found, copy);
	} else {
		for (size_t i = 0; i < node_child_count(node); i++)
			search_below(search, node_child(node, i));
	}
	search->path.count--;
}

PathVec paths_where(const Node *root, bool (*wanted)(void *context, const Node *node),
                    void *context)
{
	Search search = {.wanted = wanted, .context = context};
	search_below(&search, root);
	return search.found;
}

static bool is_node(void *wanted, const Node *node)
{
	return node == wanted;
}

Path path_to_node(const Node *root, const Node *node)
{
	PathVec found = paths_where(root, is_node, (void *)node);
	return found.count ? found.items[0] : (Path){0};
}

const Declaration *node_declaration(const Node *name)
{
	const Declaration *found = NULL;
	const Alternatives *meant = name && name->meaning ? name->meaning->declarations : NULL;
	alternatives_each (each, meant) {
		const Declaration *other = each->item;
		if (found && found->type != other->type)
			return NULL;
		found = other;
	}
	return found;
}

static const Type *only_type(const Alternatives *types)
{
	return types && types->count == 1 ? types->items[0].item : NULL;
}

static const Type *declared_type(const Node *declarator)
{
	NodeVec names = declarator_names(declarator);
	const Declaration *declaration = names.count == 1 ? node_declaration(names.items[0]) : NULL;
	return declaration ? declaration->type : NULL;
}

static const Type *parameter_type(Refactoring *r, const Tree *tree, const Node *call,
                                  const Node *argument)
{
	const Node *name = call->call.callee;
	const Declaration *callee = name->kind == N_IDENTIFIER ? node_declaration(name) : NULL;
	if (!callee || callee->kind != KIND_FUNCTION || name->meaning->declarations->count > 1)
		return NULL;
	NodeVec prototypes =
		declarator_prototypes(declarator_of(r, tree, callee, call->cond).declarator);
	NodeVec parameters =
		node_items(prototypes.count == 1 ? prototypes.items[0]->prototype.parameters : NULL);
	NodeVec arguments = node_items(call->call.arguments);
	for (size_t i = 0; i < arguments.count && i < parameters.count; i++) {
		const Node *parameter = parameters.items[i];
		if (parameter->kind != N_PARAMETER ||
		    !cond_implies(call->cond, cond_and(parameter->cond, arguments.items[i]->cond)))
			return NULL;
		const Type *type =
			arguments.items[i] == argument ? declared_type(parameter->parameter.declarator) : NULL;
		if (type)
			return only_type(type_decayed(tree, type, call->cond));
	}
	return NULL;
}

const Type *operand_converted_to(Refactoring *r, const Tree *tree, const Path *path)
{
	const Node *child = NULL;
	const Node *user = path_user(path, &child);
	const Node *function = path_find(path, N_FUNCTION);
	const Type *type = NULL;
	switch (user ? user->kind : N_LIST) {
	case N_ASSIGN:
		return user->op == T_ASSIGN && child != user->assign.left
		           ? only_type(typing_of_value(tree, user->assign.left, child->cond))
		           : NULL;
	case N_INIT_DECLARATOR:
		return declared_type(user);
	case N_RETURN:
		type = function ? declared_type(function->function.declarator) : NULL;
		return type ? type->base : NULL;
	case N_CAST:
		return only_type(typing_of(tree, user, child->cond));
	case N_CALL:
		return parameter_type(r, tree, user, child);
	default:
		return NULL;
	}
}

typedef struct {
	const Tree *tree;
	Span span;
} Spelled;

static bool is_spelled_by(void *context, const Node *node)
{
	const Spelled *wanted = context;
	Span own;
	if (!node_is_expression(node) || node->kind == N_OPERATOR)
		return false;
	Span extent = token_extent(&wanted->tree->tokens.items[node->first]);
	if (extent.file != wanted->span.file || extent.end <= wanted->span.start ||
	    extent.start >= wanted->span.end)
		return false;
	return node_spelling(wanted->tree, node, &own) && own.file == wanted->span.file &&
	       own.start == wanted->span.start && own.end == wanted->span.end;
}

bool item_is_function(const Tree *tree, const Node *item)
{
	if (item->kind != N_FUNCTION || item->function.declarator)
		return item->kind == N_FUNCTION;
	vec_each (other, &tree->items)
		if ((*other)->kind == N_FUNCTION && (*other)->end == item->end &&
		    (*other)->function.declarator)
			return false;
	return true;
}

PathVec paths_to_expression(const Tree *tree, Span span)
{
	PathVec all = {0};
	vec_each (item, &tree->items) {
		if (!item_is_function(tree, *item))
			continue;
		PathVec paths = paths_where(*item, is_spelled_by, &(Spelled){tree, span});
		vec_append(&all, &paths);
	}
	return all;
}

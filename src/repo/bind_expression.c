/* Expressions: the role of each name in them, and their types as far as members need them.
 * Arithmetic is not worked out: the value of an operator is just some basic type. */
#include "repo/binder.h"

static const Alternatives *basic(Binder *b, Cond cond, bool typed)
{
	return typed ? types_one(&b->types, cond, type_intern(&b->types, (Type){.kind = TYPE_BASIC}))
	             : NULL;
}

void bind_value(Binder *b, Node *node, Cond cond)
{
	bind_expression(b, node, cond, ROLE_READ, false);
}

const Alternatives *bind_unevaluated(Binder *b, Node *node, Cond cond, bool typed)
{
	uint16_t flags = b->flags;
	Members *record = b->record;
	b->flags |= OCCURS_UNEVALUATED;
	b->record = NULL;
	const Alternatives *types = bind_expression(b, node, cond, ROLE_READ, typed);
	b->flags = flags;
	b->record = record;
	return types;
}

static bool is_function_name(const Name *name)
{
	return name->text[0] == '_' && (name_is(name, "__func__") || name_is(name, "__FUNCTION__") ||
	                                name_is(name, "__PRETTY_FUNCTION__"));
}

static void use_function_name(Binder *b, const Token *token, Cond cond)
{
	names_nothing(b, token, cond);
	if (!b->function || !b->function->declaration || b->flags)
		return;
	Occurrence occurrence = occurrence_of(b, b->function->declaration, cond, ROLE_READ, BOUND);
	occurrence.name = b->function->name;
	occurrence.site = token_site(token);
	occurrence.flags |= OCCURS_STRINGIFIED;
	record_spelled(b->recorder, &occurrence);
}

static const Alternatives *identifier(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	const Token *token = token_of_node(b, node);
	if (is_function_name(token_text(token))) {
		use_function_name(b, token, cond);
		return NULL;
	}
	const Alternatives *declarations = use_name(b, token, cond, role);
	const Alternatives *types = NULL;
	alternatives_each (each, typed ? declarations : NULL)
		types = alternatives_add(&b->types.slab, types, each->cond,
		                         ((const Declaration *)each->item)->type);
	annotate(b, node, declarations, NULL, role);
	return types;
}

static bool is_address(const Type *type)
{
	return type->kind == TYPE_POINTER || type->kind == TYPE_ARRAY || type->kind == TYPE_FUNCTION;
}

/* Those of the types that are not arithmetic, as they are written. */
static const Alternatives *non_basic(Binder *b, const Alternatives *types, bool with_void_pointers)
{
	const Alternatives *kept = NULL;
	alternatives_each (each, types) {
		const Alternatives *resolved =
			types_resolve(&b->types, types_one(&b->types, each->cond, each->item));
		alternatives_each (real, resolved) {
			const Type *type = real->item;
			bool is_void = type->kind == TYPE_POINTER && type->base->basic & BASIC_VOID;
			if (type->kind != TYPE_BASIC && type->kind != TYPE_ENUM &&
			    (with_void_pointers || !is_void))
				kept = alternatives_add(&b->types.slab, kept, real->cond, each->item);
		}
	}
	return kept;
}

/* Of two arms, or two operands of +: the one that says more. */
static const Alternatives *either(Binder *b, const Alternatives *left, const Alternatives *right,
                                  Cond cond)
{
	const Alternatives *types =
		types_join(&b->types, non_basic(b, left, false), non_basic(b, right, false));
	if (!types)
		types = types_join(&b->types, non_basic(b, left, true), non_basic(b, right, true));
	return types || !left || !right ? types : basic(b, cond, true);
}

static bool has_address(Binder *b, const Alternatives *types)
{
	const Alternatives *resolved = types_resolve(&b->types, types);
	alternatives_each (each, resolved)
		if (is_address(each->item))
			return true;
	return false;
}

static const Alternatives *binary(Binder *b, Node *node, Cond cond, bool typed)
{
	bool may_point = typed && (node->op == T_PLUS || node->op == T_MINUS);
	const Alternatives *left = bind_expression(b, node->binary.left, cond, ROLE_READ, may_point);
	const Alternatives *right = bind_expression(b, node->binary.right, cond, ROLE_READ,
	                                            may_point || (typed && node->op == T_COMMA));
	if (node->op == T_COMMA)
		return right;
	if (!may_point || (node->op == T_MINUS && has_address(b, right)))
		return basic(b, cond, typed);
	return has_address(b, left) ? non_basic(b, left, true) : either(b, left, right, cond);
}

static const Alternatives *pointers_to(Binder *b, const Alternatives *types)
{
	const Alternatives *pointers = NULL;
	alternatives_each (each, types)
		pointers = alternatives_add(&b->types.slab, pointers, each->cond,
		                            type_derived(&b->types, TYPE_POINTER, each->item, 0));
	return pointers;
}

static const Alternatives *unary(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	Node *operand = node->unary.operand;
	switch (node->op) {
	case T_AMPERSAND:
		return pointers_to(b, bind_expression(b, operand, cond, ROLE_ADDRESS, typed));
	case T_STAR:
		role = role == ROLE_CALL ? ROLE_CALL : ROLE_READ;
		return types_target(&b->types, bind_expression(b, operand, cond, role, typed), false);
	case T_INCREMENT:
	case T_DECREMENT:
		return bind_expression(b, operand, cond, ROLE_WRITE, typed);
	case T_EXTENSION:
		return bind_expression(b, operand, cond, role, typed);
	default:
		bind_expression(b, operand, cond, node->op == T_COMPLEX_PART ? role : ROLE_READ, false);
		return basic(b, cond, typed);
	}
}

/* Writing an element writes the array, but only reads a pointer. */
static Role role_of_base(Binder *b, const Node *base, Cond cond, Role role)
{
	if ((role != ROLE_WRITE && role != ROLE_ADDRESS) || !base || base->kind != N_IDENTIFIER)
		return ROLE_READ;
	bool elsewhere;
	const Alternatives *declarations =
		lookup(b, token_text(token_of_node(b, base)), cond, &elsewhere);
	alternatives_each (each, declarations) {
		const Declaration *declaration = each->item;
		if (declaration->type->kind == TYPE_ARRAY && declaration->kind != KIND_PARAMETER)
			return role;
	}
	return ROLE_READ;
}

static const Alternatives *subscript(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	Node *base = node->index.base;
	const Alternatives *types =
		bind_expression(b, base, cond, role_of_base(b, base, cond, role), typed);
	const Alternatives *elements = types_target(&b->types, types, false);
	const Alternatives *other =
		bind_expression(b, node->index.subscript, cond, ROLE_READ, typed && !elements);
	return elements ? elements : types_target(&b->types, other, false); /* 1[a] */
}

static const Alternatives *member(Binder *b, Node *node, Cond cond, Role role)
{
	bool is_direct = node->op == T_DOT;
	Role base_role = is_direct && role != ROLE_CALL ? role : ROLE_READ;
	const Alternatives *types = bind_expression(b, node->member.base, cond, base_role, true);
	return bind_member(b, node->member.name, cond,
	                   is_direct ? types : types_target(&b->types, types, false), role);
}

/* The built-in functions whose type is that of an argument. */
static const Alternatives *built_in_call(Binder *b, const Name *name, Node *list, Cond cond)
{
	bool chooses = name_is(name, "__builtin_choose_expr");
	bool loads = string_starts(name->text, "__atomic_") || string_starts(name->text, "__sync_");
	const Alternatives *types = NULL;
	Cond first = cond;
	each_child (child, list) {
		const Alternatives *own = bind_expression(b, *child, cond, ROLE_READ, true);
		bool is_first = cond_overlaps(first, (*child)->cond);
		first = cond_minus(first, (*child)->cond);
		if (loads ? is_first : chooses ? !is_first : (*child)->kind == N_TYPE_NAME)
			types = types_join(&b->types, types, loads ? types_target(&b->types, own, false) : own);
	}
	return name_is(name, "__builtin_types_compatible_p") ? basic(b, cond, true) : types;
}

static const Alternatives *call(Binder *b, Node *node, Cond cond, bool typed)
{
	Node *callee = node->call.callee;
	const Alternatives *types = bind_expression(b, callee, cond, ROLE_CALL, typed);
	const Token *name = callee && callee->kind == N_IDENTIFIER ? token_of_node(b, callee) : NULL;
	if (typed && !types && name && token_text(name)->text[0] == '_')
		return built_in_call(b, token_text(name), node->call.arguments, cond);
	bool is_macro = name && name->flags & TOKEN_MACRO_NAME; /* one error is enough */
	b->quiet += is_macro;
	bind_value(b, node->call.arguments, cond);
	b->quiet -= is_macro;
	return types_target(&b->types, types, true);
}

typedef enum { DIFFERENT, PERHAPS_SAME, SAME } Match;

static Match match_lists(Binder *b, const Alternatives *left, const Alternatives *right,
                         bool is_top);

static Match match_types(Binder *b, const Type *left, const Type *right, Cond cond, bool is_top)
{
	if (left->kind <= TYPE_FOREIGN || right->kind <= TYPE_FOREIGN)
		return PERHAPS_SAME;
	if (!is_top && left->qualifiers != right->qualifiers)
		return PERHAPS_SAME; /* those of a member's struct are not carried along */
	if (is_address(left) && is_address(right))
		return match_lists(b, types_one(&b->types, cond, left->base),
		                   types_one(&b->types, cond, right->base), false);
	if (left->kind == TYPE_RECORD && right->kind == TYPE_RECORD)
		return left->name == right->name && left->record == right->record ? SAME : DIFFERENT;
	bool are_numbers = left->kind <= TYPE_ENUM && right->kind <= TYPE_ENUM;
	return are_numbers ? PERHAPS_SAME : DIFFERENT;
}

static Match match_lists(Binder *b, const Alternatives *left, const Alternatives *right,
                         bool is_top)
{
	bool any = false;
	bool all = true;
	left = types_resolve(&b->types, left);
	right = types_resolve(&b->types, right);
	if (!left || !right || b->matching > PARSER_DEPTH_LIMIT / 100)
		return PERHAPS_SAME;
	b->matching++;
	alternatives_each (l, left) {
		alternatives_each (r, right) {
			Cond both = cond_and(l->cond, r->cond);
			Match match =
				both == COND_FALSE ? SAME : match_types(b, l->item, r->item, both, is_top);
			any |= both != COND_FALSE && match != DIFFERENT;
			all &= match == SAME;
		}
	}
	b->matching--;
	return !any ? DIFFERENT : all ? SAME : PERHAPS_SAME;
}

/* The types of all the associations that may be chosen. */
static const Alternatives *generic(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	const Alternatives *control = bind_unevaluated(b, node->generic.control, cond, typed);
	const Alternatives *chosen = NULL;
	const Alternatives *otherwise = NULL;
	Cond is_settled = COND_FALSE;
	each_child (child, node->generic.associations) {
		Node *type = (*child)->association.type;
		Cond own = cond_and(cond, (*child)->cond);
		const Alternatives *wanted = bind_type_name(b, type, own);
		const Alternatives *types =
			bind_expression(b, (*child)->association.value, own, role, typed);
		Match match = type && typed ? match_lists(b, control, wanted, true) : DIFFERENT;
		if (!type)
			otherwise = types_join(&b->types, otherwise, types);
		if (match != DIFFERENT)
			chosen = types_join(&b->types, chosen, types);
		is_settled = match == SAME ? cond_or(is_settled, own) : is_settled;
	}
	otherwise = alternatives_set(&b->types.slab, otherwise, is_settled, NULL);
	const Alternatives *all = types_join(&b->types, chosen, otherwise);
	return all && all->count > 1 ? either(b, all, all, cond) : all;
}

static bool is_assigned(const Node *list, size_t index)
{
	Cond left = list->list.items[index]->cond;
	for (size_t i = index + 1; i < list->list.count && left != COND_FALSE; i++) {
		const Node *next = list->list.items[i];
		if (next->kind == N_OPERATOR && kind_is_assignment(next->op) &&
		    cond_overlaps(next->cond, left))
			return true;
		left = cond_minus(left, next->cond);
	}
	return false;
}

/* Its type is that of any operand that could give it one. */
static const Alternatives *chain(Binder *b, Node *list, Cond cond, bool typed)
{
	const Alternatives *types = NULL;
	bool assigns = false;
	each_child (child, list)
		assigns |= (*child)->kind == N_OPERATOR && kind_is_assignment((*child)->op);
	for (size_t i = 0; i < list->list.count; i++) {
		Node *part = list->list.items[i];
		if (part->kind != N_OPERATOR) {
			Role role = assigns && is_assigned(list, i) ? ROLE_WRITE : ROLE_READ;
			types = types_join(&b->types, types, bind_expression(b, part, cond, role, typed));
		} else if (typed && (part->op == T_COMMA ||
		                     part->op == T_QUESTION)) { /* what came before is not the value */
			bool is_elvis = i + 1 < list->list.count && list->list.items[i + 1]->kind == N_OPERATOR;
			types = is_elvis ? types : alternatives_set(&b->types.slab, types, part->cond, NULL);
		}
	}
	return either(b, types, types, cond);
}

static const Alternatives *conditional(Binder *b, Node *node, Cond cond, bool typed)
{
	Node *then = node->conditional.then;
	const Alternatives *test =
		bind_expression(b, node->conditional.test, cond, ROLE_READ, typed && !then);
	const Alternatives *first = then ? bind_expression(b, then, cond, ROLE_READ, typed) : test;
	return either(b, first, bind_expression(b, node->conditional.otherwise, cond, ROLE_READ, typed),
	              cond);
}

static const Alternatives *string_type(Binder *b, Cond cond)
{
	const Type *character = type_intern(&b->types, (Type){.kind = TYPE_BASIC, .basic = BASIC_CHAR});
	return types_one(&b->types, cond, type_derived(&b->types, TYPE_ARRAY, character, 0));
}

static const Alternatives *types_of(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	const Alternatives *types = NULL;
	switch (node->kind) {
	case N_LIST:
	case N_CHOICE:
		each_child (child, node)
			types =
				types_join(&b->types, types,
			               bind_expression(b, *child, cond, role, typed && node->kind == N_CHOICE));
		return types;
	case N_IDENTIFIER:
		return identifier(b, node, cond, role, typed);
	case N_STRINGS:
	case N_STRING:
		bind_value(b, node->strings.parts, cond);
		return typed ? string_type(b, cond) : NULL;
	case N_PARENTHESES:
		return bind_expression(b, node->parentheses.value, cond, role, typed);
	case N_STATEMENT_EXPRESSION:
		return bind_block(b, node->statement_expression.body, cond, true, typed);
	case N_GENERIC:
		return generic(b, node, cond, role, typed);
	case N_OFFSETOF:
		bind_designators(b, node->offset_of.designators, cond,
		                 bind_type_name(b, node->offset_of.type, cond), ROLE_ADDRESS);
		return basic(b, cond, typed);
	case N_COMPOUND_LITERAL:
	case N_CAST:
		types = bind_type_name(b, node->cast.type, cond);
		bind_initializer(b, node->cast.operand, cond, types);
		return types;
	case N_TYPE_NAME:
		return bind_type_name(b, node, cond);
	case N_CALL:
		return call(b, node, cond, typed);
	case N_INDEX:
		return subscript(b, node, cond, role, typed);
	case N_MEMBER:
		return member(b, node, cond, role);
	case N_POSTFIX:
	case N_UNARY:
		return unary(b, node, cond, role, typed);
	case N_LABEL_ADDRESS:
		use_label(b, node->label_address.label, cond, ROLE_ADDRESS);
		return NULL;
	case N_SIZEOF:
		bind_unevaluated(b, node->size_of.operand, cond, false);
		return basic(b, cond, typed);
	case N_BINARY:
		return binary(b, node, cond, typed);
	case N_CHAIN:
		return chain(b, node->chain.parts, cond, typed);
	case N_CONDITIONAL:
		return conditional(b, node, cond, typed);
	case N_ASSIGN:
		types = bind_expression(b, node->assign.left, cond, ROLE_WRITE, typed);
		bind_value(b, node->assign.right, cond);
		return types;
	case N_CONSTANT:
		return node->op == T_SHARED
		           ? bind_shared(b, token_shared(token_of_node(b, node)), cond, role)
		           : basic(b, cond, typed);
	case N_OPAQUE:
		bind_opaque(b, node, cond);
		return NULL;
	default:
		return basic(b, cond, typed);
	}
}

const Alternatives *bind_expression(Binder *b, Node *node, Cond cond, Role role, bool typed)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return NULL;
	const Alternatives *types = types_of(b, node, cond, role, typed || b->annotates);
	if (b->annotates && node->kind != N_LIST && node->kind != N_TYPE_NAME)
		annotate(b, node, NULL, types, role);
	return typed ? types : NULL;
}

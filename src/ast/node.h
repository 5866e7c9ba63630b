/* Syntax trees over labelled tokens.
 *
 * Any child may be NULL where the grammar allows, and any may be a CHOICE, whose items are whole
 * alternatives. An item of a LIST is there under its own condition. Several nodes may cover the
 * same token, under conditions that exclude each other: that is conditional completion. */
#ifndef AST_NODE_H
#define AST_NODE_H

#include "pcpp/token.h"

/* X(KIND, member, children...), with _ for a child that the kind lacks. `token` is named where it
 * is not the node's first. A child in the plural is a LIST. */
/* clang-format off */
#define NODE_KINDS(X) \
	/* Declarations, at any scope and as members. Declarators are INIT_DECLARATORs. */ \
	X(DECLARATION, declaration, specifiers, declarators, _3, _4) \
	X(FUNCTION, function, specifiers, declarator, old_declarations, body) \
	X(INIT_DECLARATOR, init_declarator, declarator, width, attributes, initializer) \
	X(PARAMETER, parameter, specifiers, declarator, attributes, _4) \
	X(TYPE_NAME, type_name, specifiers, declarator, _3, _4) \
	X(STATIC_ASSERT, static_assertion, test, message, _3, _4) \
	X(ELLIPSIS, ellipsis, _1, _2, _3, _4) \
	/* Specifiers. A keyword's kind is in `op`. */ \
	X(KEYWORD, keyword, _1, _2, _3, _4) \
	X(TYPEDEF_NAME, typedef_name, _1, _2, _3, _4) \
	X(UNKNOWN_WORD, unknown_word, arguments, _2, _3, _4) /* taken for a type or an attribute */ \
	X(RECORD, record, attributes, tag, members, _4) /* no members: a reference */ \
	X(ENUM, enumeration, attributes, tag, base, enumerators) \
	X(ENUMERATOR, enumerator, name, attributes, value, _4) \
	X(TYPEOF, type_of, operand, _2, _3, _4) /* _Atomic(T) too */ \
	X(ATTRIBUTES, attributes, items, _2, _3, _4) /* of ATTRIBUTEs; also alignas and asm("name") */ \
	X(ATTRIBUTE, attribute, arguments, _2, _3, _4) \
	/* Declarators, from the outside in, down to a NAME or to NULL. */ \
	X(POINTER, pointer, inner, qualifiers, _3, _4) \
	X(ARRAY, array, inner, qualifiers, size, _4) \
	X(PROTOTYPE, prototype, inner, parameters, _3, _4) /* old-style parameters are NAMEs */ \
	X(NESTED, nested, inner, attributes, _3, _4) /* in parentheses, or after attributes */ \
	X(NAME, name, _1, _2, _3, _4) /* also a tag, a member or a label */ \
	/* Initializers. Items are expressions, BRACES and DESIGNATED. */ \
	X(BRACES, braces, items, _2, _3, _4) \
	X(DESIGNATED, designated, designators, value, _3, _4) \
	X(AT_MEMBER, at_member, name, _2, _3, _4) \
	X(AT_INDEX, at_index, index, last, _3, _4) \
	/* Statements. A label or a case that is an item of a BLOCK has no body. */ \
	X(BLOCK, block, items, _2, _3, _4) \
	X(EXPRESSION_STATEMENT, expression_statement, value, _2, _3, _4) /* no value: a lone ; */ \
	X(IF, if_statement, test, then, otherwise, _4) \
	X(IF_CHAIN, if_chain, arms, _2, _3, _4) /* each arm is the else of the one before */ \
	X(SWITCH, switch_statement, test, body, _3, _4) \
	X(WHILE, while_statement, test, body, _3, _4) \
	X(DO, do_statement, body, test, _3, _4) \
	X(FOR, for_statement, start, test, step, body) /* start: a declaration or statement */ \
	X(GOTO, goto_statement, label, target, _3, _4) /* target: of goto *p */ \
	X(CONTINUE, continue_statement, _1, _2, _3, _4) \
	X(BREAK, break_statement, _1, _2, _3, _4) \
	X(RETURN, return_statement, value, _2, _3, _4) \
	X(LABELLED, labelled, label, body, _3, _4) \
	X(CASE, case_statement, value, last, body, _4) /* no value: default */ \
	X(LOCAL_LABELS, local_labels, labels, _2, _3, _4) \
	X(ASM, asm_statement, text, outputs, inputs, labels) \
	X(ASM_OPERAND, asm_operand, constraint, value, _3, _4) \
	X(MACRO_STATEMENT, macro_statement, head, body, _3, _4) /* of a macro that is not at hand */ \
	/* Expressions. An operator's kind is in `op`, and its token in `token`. */ \
	X(IDENTIFIER, identifier, _1, _2, _3, _4) \
	X(CONSTANT, constant, _1, _2, _3, _4) \
	X(STRING, string, _1, _2, _3, _4) \
	X(STRINGS, strings, parts, _2, _3, _4) \
	X(PARENTHESES, parentheses, value, _2, _3, _4) \
	X(STATEMENT_EXPRESSION, statement_expression, body, _2, _3, _4) \
	X(GENERIC, generic, control, associations, _3, _4) \
	X(ASSOCIATION, association, type, value, _3, _4) /* no type: default */ \
	X(OFFSETOF, offset_of, type, designators, _3, _4) \
	X(COMPOUND_LITERAL, compound_literal, type, initializer, _3, _4) \
	X(CALL, call, callee, arguments, _3, _4) /* an argument may be a TYPE_NAME */ \
	X(INDEX, index, base, subscript, _3, _4) \
	X(MEMBER, member, base, name, _3, _4) \
	X(POSTFIX, postfix, operand, _2, _3, _4) \
	X(UNARY, unary, operand, _2, _3, _4) \
	X(LABEL_ADDRESS, label_address, label, _2, _3, _4) \
	X(SIZEOF, size_of, operand, _2, _3, _4) /* alignof too; of an expression or a TYPE_NAME */ \
	X(CAST, cast, type, operand, _3, _4) \
	X(BINARY, binary, left, right, _3, _4) /* the comma operator too */ \
	X(CHAIN, chain, parts, _2, _3, _4) /* operands and OPERATORs: conditional, or very many */ \
	X(OPERATOR, operator_token, _1, _2, _3, _4) \
	X(CONDITIONAL, conditional, test, then, otherwise, _4) \
	X(ASSIGN, assign, left, right, _3, _4) \
	/* Tokens that do not parse: `token` is at fault, and `op` was expected, if not T_END. */ \
	X(OPAQUE, opaque, _1, _2, _3, _4)

typedef enum {
	N_LIST,
	N_CHOICE,
#define X(kind, member, a, b, c, d) N_##kind,
	NODE_KINDS(X)
#undef X
	NODE_KIND_COUNT
} NodeKind;

enum {
	NODE_CHILDREN = 4,
	OPAQUE_TOO_DEEP = TOKEN_KIND_COUNT, /* as the `op` of an OPAQUE */
	OPAQUE_TOO_VARIED,
	OPAQUE_NOT_C, /* no error: assembly, or the arguments of a macro that is not at hand */
};

typedef struct Node Node;
typedef VEC(Node *) NodeVec;

struct Node {
	uint8_t kind; /* NodeKind */
	uint8_t op;   /* TokenKind */
	Cond cond;
	uint32_t first, end; /* its tokens are those in this range whose conditions overlap its own */
	uint32_t token;
	const struct Meaning *meaning; /* left for the binder: see repo/tree.h */
	union {
		Node *children[NODE_CHILDREN];
		struct { Node **items; size_t count; } list; /* LIST and CHOICE */
#define X(kind, member, a, b, c, d) struct { Node *(a), *(b), *(c), *(d); }(member);
		NODE_KINDS(X)
#undef X
	};
};
/* clang-format on */

static inline bool node_is_list(const Node *node)
{
	return node->kind == N_LIST || node->kind == N_CHOICE;
}

static inline bool node_is_expression(const Node *node)
{
	return node->kind >= N_IDENTIFIER && node->kind <= N_ASSIGN;
}

static inline size_t node_child_count(const Node *node)
{
	return node_is_list(node) ? node->list.count : NODE_CHILDREN;
}

static inline Node *node_child(const Node *node, size_t index)
{
	return node_is_list(node) ? node->list.items[index] : node->children[index];
}

/* "declaration", "if-chain" */
const char *node_kind_name(NodeKind kind);

/* NULL for the items of a list, and for a child that the kind lacks. */
const char *node_child_name(NodeKind kind, size_t index);

/* Visits a node and then, if `visit` returns true, all below it. `node` may be NULL. */
void node_walk(const Node *node, bool (*visit)(void *context, const Node *node), void *context);

/* The items of a LIST or CHOICE, with those of nested ones in their place. Any other node gives
 * itself, and NULL gives none. */
NodeVec node_items(const Node *node);

/* The NAMEs that a declarator declares: none if it is abstract, several if it holds a CHOICE. */
NodeVec declarator_names(const Node *declarator);

/* The PROTOTYPEs that make the declared name a function: none if it is not one. */
NodeVec declarator_prototypes(const Node *declarator);

#endif

/* Expressions (C23 6.5). Operands and the operators between them are read as one flat list, in
 * which any part may be conditional. Precedence is applied afterwards, if none is. */
#include "ast/grammar.h"

#include "pcpp/arithmetic.h"

enum { LEVEL_COMMA = 1, LEVEL_ASSIGN, LEVEL_CONDITIONAL };

/* The state of the flat list. */
enum { WANTS_OPERAND = 1, TAKES_COMMAS = 2, IN_MIDDLE = 4, WANTS_COLON = 8 };

int comma_step(Parser *p, int state, Node **item, Rule rule, TokenKind close)
{
	if (state & AFTER_ITEM)
		return accept(p, T_COMMA) ? state & ~AFTER_ITEM : LIST_DONE;
	if (peek(p)->kind == close)
		return LIST_DONE;
	*item = rule(p, state >> MODE_SHIFT);
	return state | AFTER_ITEM;
}

Node *expression_or_type(Parser *p, int unused)
{
	return ask(p, starts_type_name, false) ? type_name(p, unused) : assignment(p);
}

static int argument_step(Parser *p, int state, Node **item)
{
	return comma_step(p, state, item, expression_or_type, T_RPAREN);
}

Node *bare_arguments(Parser *p)
{
	return complete_list(p, LIST_PLAIN, argument_step, BEFORE_ITEM, NULL);
}

Node *arguments(Parser *p)
{
	expect(p, T_LPAREN);
	Node *list = bare_arguments(p);
	expect(p, T_RPAREN);
	return list;
}

/* The tokens within may be as conditional as they like, as long as their brackets pair up. */
Node *skip_bracketed(Parser *p, TokenKind open, TokenKind close)
{
	Node *node = node_start(p, N_OPAQUE);
	node->op = OPAQUE_NOT_C;
	CondVec inner = {0};
	for (; running(p) && p->at < p->tokens->count; p->at++) {
		const Token *token = token_at(p, p->at);
		Cond here = cond_and(token->cond, p->cond);
		if (here != COND_FALSE && token->kind == close && !inner.count)
			break;
		if (here != COND_FALSE)
			p->end = p->at + 1;
		if (token->kind == open || token->kind == close)
			follow_bracket(&inner, token->kind == open, here);
	}
	return node_finish(p, node);
}

Node *loose_arguments(Parser *p)
{
	expect(p, T_LPAREN);
	if (!running(p))
		return NULL;
	uint32_t start = p->at;
	uint32_t end = p->end;
	size_t locals = p->locals.stack.count;
	Node *list = bare_arguments(p);
	if (!at(p, T_RPAREN))
		fail(p, T_RPAREN);
	if (p->state == STOPPED_BY_ERROR && p->expected < OPAQUE_TOO_DEEP) {
		p->state = RUNNING;
		p->at = start;
		p->end = end;
		locals_cut(&p->locals, locals);
		Node *opaque = skip_bracketed(p, T_LPAREN, T_RPAREN);
		list = node_list(p, N_LIST, &opaque, 1);
	}
	expect(p, T_RPAREN);
	return list;
}

/* A macro that is not at hand may stand among strings: "%" PRIu64 "\n". */
static Cond continues_string(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	const Token *token = token_at(p, index);
	return token->kind == T_STRING || is_undeclared(p, token, cond) ? cond : COND_FALSE;
}

static Node *string_part(Parser *p)
{
	if (peek(p)->kind == T_STRING)
		return node_leaf(p, N_STRING);
	Node *node = peek(p)->kind == T_IDENTIFIER ? node_leaf(p, N_IDENTIFIER) : fail(p, T_STRING);
	if (!running(p) || !at(p, T_LPAREN))
		return node;
	node = node_around(p, N_CALL, node);
	node->call.arguments = loose_arguments(p);
	return node_finish(p, node);
}

static int string_step(Parser *p, int state, Node **item)
{
	if (!ask(p, continues_string, 0))
		return LIST_DONE;
	*item = string_part(p);
	return state;
}

static Node *strings_after(Parser *p, Node *first)
{
	const Token *next = certain(p);
	if (!running(p) || (next && next->kind != T_STRING && next->kind != T_IDENTIFIER))
		return first;
	Node *node = node_around(p, N_STRINGS, first);
	Node *parts = node->strings.parts = complete_list(p, LIST_PLAIN, string_step, 0, first);
	node->token = node->first;
	return parts && parts->list.count == 1 ? first : node_finish(p, node);
}

Node *strings(Parser *p, int unused)
{
	(void)unused;
	return strings_after(p, string_part(p));
}

/* association: (type-name | default) : assignment */
static Node *association(Parser *p, int unused)
{
	Node *node = node_start(p, N_ASSOCIATION);
	if (!accept(p, T_DEFAULT))
		node->association.type = complete(p, type_name, unused);
	expect(p, T_COLON);
	node->association.value = assignment(p);
	return node_finish(p, node);
}

static int association_step(Parser *p, int state, Node **item)
{
	return comma_step(p, state, item, association, T_RPAREN);
}

/* _Generic ( control , associations ) | offsetof ( type-name , designators ) */
static Node *built_in_form(Parser *p, TokenKind kind)
{
	Node *node = node_leaf(p, kind == T_GENERIC ? N_GENERIC : N_OFFSETOF);
	expect(p, T_LPAREN);
	node->children[0] = complete(p, kind == T_GENERIC ? expression_or_type : type_name, 0);
	expect(p, T_COMMA);
	node->children[1] = kind == T_GENERIC
	                        ? complete_list(p, LIST_PLAIN, association_step, BEFORE_ITEM, NULL)
	                        : designators(p, true);
	expect(p, T_RPAREN);
	return node_finish(p, node);
}

static Node *identifier(Parser *p)
{
	const Token *token = peek(p);
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	const Token *next = look(&ahead);
	if (next->kind == T_LPAREN && (token->flags & TOKEN_MACRO_NAME || looks_like_macro(token)) &&
	    is_undeclared(p, token, p->cond)) {
		Node *call = node_around(p, N_CALL, node_leaf(p, N_IDENTIFIER));
		call->call.arguments = loose_arguments(p);
		return at(p, T_STRING) ? strings_after(p, node_finish(p, call)) : node_finish(p, call);
	}
	if (next->kind == T_IDENTIFIER && looks_like_macro(next))
		next = look(&ahead);
	return next->kind == T_STRING && is_undeclared(p, token, p->cond) ? strings(p, 0)
	                                                                  : node_leaf(p, N_IDENTIFIER);
}

/* A name that needs no guess, so that its alternatives can share what follows them. */
static Cond is_lone_name(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	const Token *token = token_at(p, index);
	return token->kind == T_IDENTIFIER && !is_undeclared(p, token, cond) ? cond : COND_FALSE;
}

static Node *plain_identifier(Parser *p, int unused)
{
	(void)unused;
	return node_leaf(p, N_IDENTIFIER);
}

static Cond starts_suffix(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	TokenKind kind = token_at(p, index)->kind;
	bool is_one = kind == T_LPAREN || kind == T_LBRACKET || (kind >= T_DOT && kind <= T_DECREMENT);
	return is_one ? cond : COND_FALSE;
}

/* A member may be named like another dialect's keyword. */
static Node *member_name(Parser *p, int unused)
{
	return kind_is_word(peek(p)->kind) ? node_leaf(p, N_NAME) : name(p, unused);
}

static Node *suffix(Parser *p, Node *operand)
{
	TokenKind kind = peek(p)->kind;
	Node *node = node_around(p, N_POSTFIX, operand);
	node->op = (uint8_t)kind;
	if (kind == T_LPAREN) {
		node->kind = N_CALL;
		node->call.arguments = arguments(p);
		node_finish(p, node);
		bool may_be_string = running(p) && operand->kind == N_IDENTIFIER && at(p, T_STRING) &&
		                     is_undeclared(p, token_at(p, operand->token), p->cond);
		return may_be_string ? strings_after(p, node) : node;
	}
	advance(p);
	if (kind == T_LBRACKET) {
		node->kind = N_INDEX;
		node->index.subscript = expression(p);
		expect(p, T_RBRACKET);
	} else if (kind == T_DOT || kind == T_ARROW) {
		node->kind = N_MEMBER;
		node->member.name = complete(p, member_name, 0);
	}
	return node_finish(p, node);
}

/* postfix: primary ([ expression ] | ( arguments ) | . name | -> name | ++ | --)... */
static Node *suffixes(Parser *p, Node *node)
{
	for (unsigned count = p->depth; ask(p, starts_suffix, 0); count++)
		node = count < PARSER_DEPTH_LIMIT ? suffix(p, node) : fail(p, OPAQUE_TOO_DEEP);
	return node;
}

/* ( expression ) | ({ ... }) | ( type-name ) { items } | ( type-name ) unary. After sizeof, a type
 * name in parentheses stands alone. */
static Node *parenthesised(Parser *p, bool after_sizeof)
{
	Node *node = node_leaf(p, N_PARENTHESES);
	if (at(p, T_LBRACE)) {
		node->kind = N_STATEMENT_EXPRESSION;
		node->statement_expression.body = complete(p, block, 0);
	} else if (ask(p, starts_type_name, !after_sizeof)) {
		node->kind = N_CAST;
		node->cast.type = complete(p, type_name, 0);
	} else {
		node->parentheses.value = expression(p);
	}
	expect(p, T_RPAREN);
	if (node->kind != N_CAST)
		return suffixes(p, node_finish(p, node));
	if (at(p, T_LBRACE)) {
		node->kind = N_COMPOUND_LITERAL;
		node->compound_literal.initializer = complete(p, initializer, 0);
		return suffixes(p, node_finish(p, node));
	}
	if (after_sizeof)
		return node->cast.type;
	node->cast.operand = complete(p, unary, 0);
	return node_finish(p, node);
}

static Node *sizeof_operand(Parser *p, int unused)
{
	return peek(p)->kind == T_LPAREN ? parenthesised(p, true) : unary(p, unused);
}

static Node *prefixed(Parser *p, NodeKind kind, Rule operand)
{
	TokenKind op = effective_kind(p, peek(p), p->cond);
	Node *node = node_leaf(p, kind);
	node->op = (uint8_t)op;
	node->children[0] = complete(p, operand, 0);
	return node_finish(p, node);
}

Node *unary(Parser *p, int unused)
{
	if (at_macro_choice(p) && ask(p, is_lone_name, 0))
		return suffixes(p, complete(p, plain_identifier, unused));
	const Token *token = peek(p);
	TokenKind kind = effective_kind(p, token, p->cond);
	switch (kind) {
	case T_SHARED:
	case T_NUMBER:
	case T_CHARACTER:
		return suffixes(p, node_leaf(p, N_CONSTANT));
	case T_STRING:
		return suffixes(p, strings(p, 0));
	case T_LPAREN:
		return parenthesised(p, false);
	case T_GENERIC:
	case T_OFFSETOF:
		return suffixes(p, built_in_form(p, kind));
	case T_SIZEOF:
	case T_ALIGNOF:
		return prefixed(p, N_SIZEOF, sizeof_operand);
	case T_AND:
		return prefixed(p, N_LABEL_ADDRESS, name);
	case T_INCREMENT:
	case T_DECREMENT:
	case T_TILDE:
	case T_BANG:
	case T_STAR:
	case T_PLUS:
	case T_MINUS:
	case T_AMPERSAND:
	case T_EXTENSION:
	case T_COMPLEX_PART:
		return prefixed(p, N_UNARY, unary);
	default:
		return token->kind == T_IDENTIFIER ? suffixes(p, identifier(p)) : fail(p, T_END);
	}
}

static int level_of(TokenKind kind)
{
	int level = operator_precedence(kind);
	if (level)
		return LEVEL_CONDITIONAL + level;
	if (kind_is_assignment(kind))
		return LEVEL_ASSIGN;
	return kind == T_QUESTION ? LEVEL_CONDITIONAL : kind == T_COMMA ? LEVEL_COMMA : 0;
}

static Cond is_operator(Parser *p, uint32_t index, Cond cond, int state)
{
	int level = level_of(token_at(p, index)->kind);
	return level > LEVEL_COMMA || (level && state & TAKES_COMMAS) ? cond : COND_FALSE;
}

/* The middle of `a ? b : c` is one item, between the OPERATORs for its two marks. */
static int chain_step(Parser *p, int state, Node **item)
{
	int commas = state & TAKES_COMMAS;
	if (state & IN_MIDDLE) {
		*item = at(p, T_COLON) ? NULL : expression(p);
		return commas | WANTS_COLON;
	}
	if (state & WANTS_OPERAND) {
		*item = complete(p, unary, 0);
		return commas;
	}
	if (state & WANTS_COLON ? peek(p)->kind != T_COLON : !ask(p, is_operator, state)) {
		if (state & WANTS_COLON)
			fail(p, T_COLON);
		return LIST_DONE;
	}
	*item = node_leaf(p, N_OPERATOR);
	return commas | ((*item)->op == T_QUESTION ? IN_MIDDLE : WANTS_OPERAND);
}

typedef struct {
	Node **next, **end;
} Parts;

/* Precedence climbing. An OPERATOR node becomes the node of its operation. */
static Node *climb(Parts *parts, int least)
{
	Node *left = *parts->next++;
	for (int level; parts->next < parts->end && (level = level_of((*parts->next)->op)) >= least;) {
		Node *node = *parts->next++;
		size_t last = 1;
		node->kind = level == LEVEL_ASSIGN ? N_ASSIGN : N_BINARY;
		if (level == LEVEL_CONDITIONAL) {
			node->kind = N_CONDITIONAL;
			node->conditional.then = (*parts->next)->kind == N_OPERATOR ? NULL : *parts->next++;
			parts->next++;
			last = 2;
		}
		bool to_the_right = level == LEVEL_ASSIGN || level == LEVEL_CONDITIONAL;
		node->children[0] = left;
		node->children[last] = climb(parts, level + !to_the_right);
		node->first = left->first;
		node->end = node->children[last]->end;
		left = node;
	}
	return left;
}

static Node *flat_chain(Parser *p, Node **items, size_t count)
{
	Node *parts = node_list(p, N_LIST, items, count);
	Node *chain = node_list(p, N_LIST, NULL, 0);
	*chain = (Node){.kind = N_CHAIN,
	                .cond = p->cond,
	                .first = parts->first,
	                .end = parts->end,
	                .token = parts->first};
	chain->chain.parts = parts;
	return chain;
}

static Node *build_tree(Parser *p, Node **items, size_t count)
{
	bool is_plain = count <= 2 * (size_t)NESTING_ITEM_LIMIT;
	bool has_comma = false;
	for (size_t i = 0; i < count; i++) {
		is_plain &= items[i]->cond == p->cond;
		has_comma |= items[i]->kind == N_OPERATOR && items[i]->op == T_COMMA;
	}
	if (is_plain)
		return climb(&(Parts){items, items + count}, LEVEL_COMMA);
	/* What is conditional is mostly the right side of an assignment. */
	Node *op = items[1];
	if (has_comma || op->cond != p->cond || !kind_is_assignment(op->op))
		return flat_chain(p, items, count);
	op->kind = N_ASSIGN;
	op->assign.left = items[0];
	op->assign.right = flat_chain(p, items + 2, count - 2);
	op->first = items[0]->first;
	op->end = op->assign.right->end;
	return op;
}

static Node *chain(Parser *p, int state)
{
	Node *first = complete(p, unary, 0);
	const Token *next = certain(p);
	if (next && (next->kind == T_END || is_operator(p, p->at, COND_TRUE, state) == COND_FALSE))
		return first;
	Node *parts = complete_list(p, LIST_PLAIN, chain_step, state, first);
	return parts && parts->list.count > 1 ? build_tree(p, parts->list.items, parts->list.count)
	                                      : first;
}

Node *expression(Parser *p)
{
	return complete(p, chain, TAKES_COMMAS);
}

Node *assignment(Parser *p)
{
	return complete(p, chain, 0);
}

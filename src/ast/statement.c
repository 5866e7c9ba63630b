/* Statements (C23 6.8), with gcc's asm. */
#include "ast/grammar.h"

enum { ARM_FIRST, ARM_AFTER_BODY, ARM_AFTER_ELSE };

static Node *statement(Parser *p, int in_block);

static Node *substatement(Parser *p)
{
	return complete(p, statement, false);
}

/* keyword ( expression ) */
static Node *head_test(Parser *p, int unused)
{
	(void)unused;
	advance(p);
	expect(p, T_LPAREN);
	Node *test = expression(p);
	expect(p, T_RPAREN);
	return test;
}

/* An else-if chain is a list, or each conditional arm would double the work on all later ones. */
static int arm_step(Parser *p, int state, Node **item)
{
	if (state == ARM_AFTER_BODY)
		return accept(p, T_ELSE) ? ARM_AFTER_ELSE : LIST_DONE;
	if (at_macro_choice(p) ? !at(p, T_IF) : peek(p)->kind != T_IF) {
		*item = statement(p, false);
		return LIST_DONE;
	}
	Node *arm = node_start(p, N_IF);
	arm->if_statement.test = complete(p, head_test, 0);
	arm->if_statement.then = substatement(p);
	*item = node_finish(p, arm);
	return ARM_AFTER_BODY;
}

/* if: if ( expression ) statement [else statement] */
static Node *if_statement(Parser *p)
{
	Node *chain = node_start(p, N_IF_CHAIN);
	Node *arms = chain->if_chain.arms = complete_list(p, LIST_PLAIN, arm_step, ARM_FIRST, NULL);
	bool is_plain = arms && arms->list.count <= NESTING_ITEM_LIMIT;
	for (size_t i = 0; is_plain && i < arms->list.count; i++)
		is_plain = arms->list.items[i]->cond == p->cond;
	if (!is_plain)
		return node_finish(p, chain);
	for (size_t i = 0; i + 1 < arms->list.count; i++)
		node_finish(p, arms->list.items[i])->if_statement.otherwise = arms->list.items[i + 1];
	return arms->list.items[0];
}

static Node *expression_before(Parser *p, int close)
{
	Node *value = at(p, (TokenKind)close) ? NULL : expression(p);
	expect(p, (TokenKind)close);
	return value;
}

static bool is_unknown_macro(Parser *p, const Node *value)
{
	const Node *head = value->kind == N_CALL ? value->call.callee : value;
	return head->kind == N_IDENTIFIER && (token_at(p, head->token)->flags & TOKEN_MACRO_NAME ||
	                                      is_undeclared(p, token_at(p, head->token), p->cond));
}

/* [expression] ; or a macro that is not at hand: `for_each(x) statement`, `__try { }` */
static Node *expression_statement(Parser *p, int unused)
{
	(void)unused;
	Node *node = node_start(p, N_EXPRESSION_STATEMENT);
	Node *value = node->expression_statement.value = at(p, T_SEMICOLON) ? NULL : expression(p);
	if (!running(p) || accept(p, T_SEMICOLON))
		return node_finish(p, node);
	TokenKind next = peek(p)->kind;
	if (!running(p) || !value || !is_unknown_macro(p, value) ||
	    (!kind_is_word(next) && next != T_LBRACE && next != T_RBRACE))
		return fail(p, T_SEMICOLON);
	node->kind = N_MACRO_STATEMENT;
	bool has_body = next == T_LBRACE || (value->kind == N_CALL && next != T_RBRACE &&
	                                     next != T_ELSE && !ask(p, starts_declaration, 0));
	if (has_body)
		node->macro_statement.body = substatement(p);
	return node_finish(p, node);
}

/* for ( (declaration | [expression] ;) [expression] ; [expression] ) statement */
static Node *for_statement(Parser *p)
{
	size_t locals = p->locals.stack.count;
	Node *node = node_leaf(p, N_FOR);
	expect(p, T_LPAREN);
	node->for_statement.start = ask(p, starts_declaration, 0)
	                                ? complete(p, declaration, IN_BLOCK)
	                                : complete(p, expression_statement, 0);
	node->for_statement.test = complete(p, expression_before, T_SEMICOLON);
	node->for_statement.step = at(p, T_RPAREN) ? NULL : expression(p);
	expect(p, T_RPAREN);
	node->for_statement.body = substatement(p);
	locals_cut(&p->locals, locals);
	return node_finish(p, node);
}

static Node *label_body(Parser *p, bool in_block)
{
	expect(p, T_COLON);
	return in_block || at(p, T_RBRACE) ? NULL : substatement(p);
}

/* case value [... value] : | default : */
static Node *case_statement(Parser *p, bool in_block)
{
	Node *node = node_leaf(p, N_CASE);
	if (node->op == T_CASE)
		node->case_statement.value = assignment(p);
	if (accept(p, T_ELLIPSIS))
		node->case_statement.last = assignment(p);
	node->case_statement.body = label_body(p, in_block);
	return node_finish(p, node);
}

static int name_step(Parser *p, int state, Node **item)
{
	return comma_step(p, state, item, name, T_RPAREN);
}

/* operand: [[ name ]] string ( expression ). The name belongs to the assembly text. */
static Node *asm_operand(Parser *p, int unused)
{
	(void)unused;
	Node *node = node_start(p, N_ASM_OPERAND);
	if (accept(p, T_LBRACKET)) {
		if (peek(p)->kind == T_IDENTIFIER)
			node->token = p->at;
		advance(p);
		expect(p, T_RBRACKET);
	}
	node->asm_operand.constraint = complete(p, strings, 0);
	if (accept(p, T_LPAREN))
		node->asm_operand.value = expression_before(p, T_RPAREN);
	return node_finish(p, node);
}

static int asm_operand_step(Parser *p, int state, Node **item)
{
	if (state == BEFORE_ITEM && peek(p)->kind == T_COLON)
		return LIST_DONE;
	return comma_step(p, state, item, asm_operand, T_RPAREN);
}

static Node *asm_section(Parser *p, Step step)
{
	return accept(p, T_COLON) ? complete_list(p, LIST_PLAIN, step, BEFORE_ITEM, NULL) : NULL;
}

static int asm_qualifier_step(Parser *p, int state, Node **item)
{
	const Token *token = peek(p);
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	TokenKind next = look(&ahead)->kind;
	bool is_macro = looks_like_macro(token) && (next == T_LPAREN || next == T_VOLATILE);
	if (token->kind != T_VOLATILE && token->kind != T_INLINE && token->kind != T_GOTO &&
	    token->kind != T_ATTRIBUTE && !is_macro)
		return LIST_DONE;
	*item = token->kind == T_ATTRIBUTE ? attributes(p, false) : node_leaf(p, N_KEYWORD);
	return state;
}

/* Other compilers' `__asm { ... }` and `__asm mov ax, bx`. */
static Node *foreign_assembly(Parser *p)
{
	if (accept(p, T_LBRACE)) {
		Node *text = skip_bracketed(p, T_LBRACE, T_RBRACE);
		expect(p, T_RBRACE);
		return text;
	}
	Node *text = node_start(p, N_OPAQUE);
	text->op = OPAQUE_NOT_C;
	for (const Token *token; (token = peek(p))->kind != T_END && token->kind != T_RBRACE &&
	                         token->kind != T_SEMICOLON &&
	                         !(token->lexeme->flags & LEXEME_LINE_START);)
		advance(p);
	return node_finish(p, text);
}

/* asm qualifiers ( string [: outputs [: inputs [: clobbers [: labels]]]] ) ; */
Node *asm_statement(Parser *p)
{
	Node *node = node_leaf(p, N_ASM);
	complete_list(p, LIST_PLAIN, asm_qualifier_step, 0, NULL);
	if (!accept(p, T_LPAREN)) {
		node->asm_statement.text = foreign_assembly(p);
		return node_finish(p, node);
	}
	node->asm_statement.text = complete(p, strings, 0);
	node->asm_statement.outputs = asm_section(p, asm_operand_step);
	Node *inputs[] = {asm_section(p, asm_operand_step), NULL};
	inputs[1] = asm_section(p, asm_operand_step); /* clobbers are operands without a value */
	node->asm_statement.inputs =
		inputs[0] && inputs[1] ? node_list(p, N_LIST, inputs, 2) : inputs[0];
	node->asm_statement.labels = asm_section(p, name_step);
	expect(p, T_RPAREN);
	expect(p, T_SEMICOLON);
	return node_finish(p, node);
}

static Node *jump_statement(Parser *p, TokenKind kind)
{
	Node *node = node_leaf(p, kind == T_GOTO     ? N_GOTO
	                          : kind == T_RETURN ? N_RETURN
	                          : kind == T_BREAK  ? N_BREAK
	                                             : N_CONTINUE);
	if (kind == T_RETURN && !at(p, T_SEMICOLON))
		node->return_statement.value = expression(p);
	else if (kind == T_GOTO && accept(p, T_STAR))
		node->goto_statement.target = expression(p);
	else if (kind == T_GOTO)
		node->goto_statement.label = complete(p, name, 0);
	expect(p, T_SEMICOLON);
	return node_finish(p, node);
}

static Node *loop_or_switch(Parser *p, TokenKind kind)
{
	Node *node = node_start(p, kind == T_DO ? N_DO : kind == T_WHILE ? N_WHILE : N_SWITCH);
	if (kind != T_DO) {
		node->while_statement.test = complete(p, head_test, 0);
		node->while_statement.body = substatement(p);
		return node_finish(p, node);
	}
	advance(p);
	node->do_statement.body = substatement(p);
	node->do_statement.test = at(p, T_WHILE) ? complete(p, head_test, 0) : fail(p, T_WHILE);
	expect(p, T_SEMICOLON);
	return node_finish(p, node);
}

static Node *plain_statement(Parser *p)
{
	return ask(p, starts_declaration, 0) ? declaration(p, IN_BLOCK) : expression_statement(p, 0);
}

static Node *word_statement(Parser *p, bool in_block)
{
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	if (peek(p)->kind == T_IDENTIFIER && look(&ahead)->kind == T_COLON) {
		Node *node = node_start(p, N_LABELLED);
		node->labelled.label = name(p, 0);
		node->labelled.body = label_body(p, in_block);
		return node_finish(p, node);
	}
	return plain_statement(p);
}

static Cond starts_with_keyword(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	TokenKind kind = token_at(p, index)->kind;
	Lookahead ahead = ahead_of(p, index, cond);
	bool is_label = kind == T_IDENTIFIER && look(&ahead)->kind == T_COLON;
	bool is_keyword = kind == T_ASM || (kind >= T_LABEL && kind <= T_RETURN);
	return is_label || is_keyword || kind == T_LBRACE || kind == T_SEMICOLON ? cond : COND_FALSE;
}

static Node *statement(Parser *p, int in_block)
{
	if (at_macro_choice(p) && !ask(p, starts_with_keyword, 0))
		return plain_statement(p);
	TokenKind kind = at_macro_choice(p) && at(p, T_IF) ? T_IF : peek(p)->kind;
	switch (kind) {
	case T_LBRACE:
		return block(p, 0);
	case T_IF:
		return if_statement(p);
	case T_FOR:
		return for_statement(p);
	case T_SWITCH:
	case T_WHILE:
	case T_DO:
		return loop_or_switch(p, kind);
	case T_GOTO:
	case T_CONTINUE:
	case T_BREAK:
	case T_RETURN:
		return jump_statement(p, kind);
	case T_CASE:
	case T_DEFAULT:
		return case_statement(p, in_block);
	case T_ASM:
		return asm_statement(p);
	case T_LABEL: {
		Node *node = node_leaf(p, N_LOCAL_LABELS);
		node->local_labels.labels = complete_list(p, LIST_PLAIN, name_step, BEFORE_ITEM, NULL);
		expect(p, T_SEMICOLON);
		return node_finish(p, node);
	}
	default:
		return word_statement(p, in_block);
	}
}

int block_item_step(Parser *p, int state, Node **item)
{
	if (at_macro_choice(p) ? at(p, T_RBRACE) : peek(p)->kind == T_RBRACE || at(p, T_END))
		return LIST_DONE;
	*item = statement(p, true);
	return state;
}

/* block: { (declaration | statement)... } */
Node *block(Parser *p, int unused)
{
	(void)unused;
	size_t locals = p->locals.stack.count;
	Node *node = node_start(p, N_BLOCK);
	expect(p, T_LBRACE);
	node->block.items = complete_list(p, LIST_RECOVERS, block_item_step, 0, NULL);
	expect(p, T_RBRACE);
	locals_cut(&p->locals, locals);
	return node_finish(p, node);
}

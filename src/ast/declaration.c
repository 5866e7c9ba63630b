/* Declarations, declarators, initializers and function definitions (C23 6.7, 6.9). */
#include "ast/grammar.h"

enum { PLACE_MASK = 7, IS_TYPEDEF = 8 };

static Node *declarator(Parser *p, int place);

Node *name(Parser *p, int unused)
{
	(void)unused;
	return peek(p)->kind == T_IDENTIFIER ? node_leaf(p, N_NAME) : fail(p, T_IDENTIFIER);
}

static void declare_names(Parser *p, const Node *node, bool is_type)
{
	while (node && node->kind != N_NAME && !node_is_list(node))
		node = node->kind == N_ELLIPSIS ? NULL : node->children[node->kind == N_PARAMETER];
	if (node && node->kind == N_NAME)
		declare_local(p, token_text(token_at(p, node->token)), node->cond, is_type);
	else
		for (size_t i = 0; node && i < node->list.count; i++)
			declare_names(p, node->list.items[i], is_type);
}

/* parameter: specifiers [declarator] attributes | name | ... */
static Node *parameter(Parser *p, int unused)
{
	(void)unused;
	const Token *first = peek(p);
	if (first->kind == T_ELLIPSIS)
		return node_leaf(p, N_ELLIPSIS);
	if (effective_kind(p, first, p->cond) == T_IDENTIFIER) {
		Lookahead ahead = ahead_of(p, p->at, p->cond);
		TokenKind next = look(&ahead)->kind;
		if ((next == T_COMMA || next == T_RPAREN) &&
		    classify(p, token_text(first), p->cond).as_type == COND_FALSE)
			return node_leaf(p, N_NAME);
	}
	Node *node = node_start(p, N_PARAMETER);
	node->parameter.specifiers = specifiers(p, IN_PARAMETER);
	if (running(p) && !node->parameter.specifiers->list.count)
		return fail(p, T_RPAREN);
	node->parameter.declarator = complete(p, declarator, IN_PARAMETER);
	node->parameter.attributes = attributes(p, true);
	if (running(p))
		declare_names(p, node, false);
	return node_finish(p, node);
}

static int parameter_step(Parser *p, int state, Node **item)
{
	return comma_step(p, state, item, parameter, T_RPAREN);
}

static Node *parameter_list(Parser *p, int unused)
{
	(void)unused;
	size_t locals = p->locals.stack.count;
	expect(p, T_LPAREN);
	Node *list = complete_list(p, LIST_PLAIN, parameter_step, BEFORE_ITEM, NULL);
	expect(p, T_RPAREN);
	locals_cut(&p->locals, locals);
	return list;
}

/* The items of a choice of lists exclude each other already, so they can stand in one list. */
static Node *joined_list(Parser *p, Node *lists)
{
	if (!lists || lists->kind == N_LIST)
		return lists;
	NodeVec items = node_items(lists);
	return node_list(p, N_LIST, items.items, items.count);
}

/* [ qualifiers (size | *) ] */
static Node *array_suffix(Parser *p, Node *inner)
{
	Node *node = node_around(p, N_ARRAY, inner);
	advance(p);
	node->array.qualifiers = qualifiers(p, IN_PARAMETER, false);
	const Token *first = certain(p);
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	if (first && first->kind == T_STAR && look(&ahead)->kind == T_RBRACKET)
		advance(p);
	else if (!at(p, T_RBRACKET))
		node->array.size = assignment(p);
	expect(p, T_RBRACKET);
	return node_finish(p, node);
}

/* ( qualifiers declarator ) */
static Node *nested_declarator(Parser *p, int place)
{
	Node *node = node_start(p, N_NESTED);
	advance(p);
	node->nested.attributes = qualifiers(p, (Place)place, true);
	node->nested.inner = complete(p, declarator, place);
	expect(p, T_RPAREN);
	return node_finish(p, node);
}

static Cond starts_array_suffix(Parser *p, uint32_t index, Cond cond, int unused)
{
	bool is_bracket = token_at(p, index)->kind == T_LBRACKET;
	return is_bracket ? cond_minus(cond, starts_attribute(p, index, cond, unused)) : COND_FALSE;
}

/* declarator: * qualifiers declarator | [name | ( declarator )] ([ size ] | ( parameters ))... */
static Node *declarator(Parser *p, int place)
{
	TokenKind kind = at(p, T_IDENTIFIER) ? T_IDENTIFIER : peek(p)->kind;
	if (kind == T_STAR || kind == T_CARET) {
		Node *node = node_leaf(p, N_POINTER);
		node->pointer.qualifiers = qualifiers(p, (Place)place, true);
		node->pointer.inner = complete(p, declarator, place);
		return node_finish(p, node);
	}
	Node *node = NULL;
	if (kind == T_IDENTIFIER && place != IN_TYPE_NAME)
		node = complete(p, name, 0);
	else if (kind == T_LPAREN && (place < IN_PARAMETER || starts_nested_declarator(p, p->at)))
		node = nested_declarator(p, place);
	else if (place < IN_PARAMETER)
		return fail(p, T_IDENTIFIER);

	for (unsigned count = 0; count < NESTING_ITEM_LIMIT; count++) {
		if (at(p, T_LPAREN)) {
			node = node_around(p, N_PROTOTYPE, node);
			node->prototype.parameters = joined_list(p, complete(p, parameter_list, 0));
			node_finish(p, node);
		} else if (ask(p, starts_array_suffix, 0)) {
			node = array_suffix(p, node);
		} else {
			return node;
		}
	}
	return fail(p, OPAQUE_TOO_DEEP);
}

/* type-name: specifiers [declarator] */
Node *type_name(Parser *p, int unused)
{
	(void)unused;
	Node *node = node_start(p, N_TYPE_NAME);
	node->type_name.specifiers = specifiers(p, IN_TYPE_NAME);
	if (running(p) && !node->type_name.specifiers->list.count)
		return fail(p, T_END);
	node->type_name.declarator = complete(p, declarator, IN_TYPE_NAME);
	return node_finish(p, node);
}

static Node *member_designator(Parser *p, bool has_dot)
{
	Node *node = node_start(p, N_AT_MEMBER);
	if (has_dot)
		advance(p);
	node->at_member.name = complete(p, name, 0);
	return node_finish(p, node);
}

/* designator: . name | [ index [... index] ] */
static int designator_step(Parser *p, int starts_with_name, Node **item)
{
	if (starts_with_name || at(p, T_DOT)) {
		*item = member_designator(p, !starts_with_name);
		return false;
	}
	if (!at(p, T_LBRACKET))
		return LIST_DONE;
	Node *node = node_leaf(p, N_AT_INDEX);
	node->at_index.index = assignment(p);
	if (accept(p, T_ELLIPSIS))
		node->at_index.last = assignment(p);
	expect(p, T_RBRACKET);
	*item = node_finish(p, node);
	return false;
}

Node *designators(Parser *p, bool starts_with_name)
{
	return complete_list(p, LIST_PLAIN, designator_step, starts_with_name, NULL);
}

/* item: [designators =] initializer, and gcc's old forms `name: value` and `[index] value` */
static Node *initializer_item(Parser *p, int unused)
{
	TokenKind kind = peek(p)->kind;
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	bool is_old_form = kind == T_IDENTIFIER && look(&ahead)->kind == T_COLON;
	if (kind != T_DOT && kind != T_LBRACKET && !is_old_form)
		return initializer(p, unused);
	Node *node = node_start(p, N_DESIGNATED);
	node->designated.designators = designators(p, is_old_form);
	accept(p, is_old_form ? T_COLON : T_ASSIGN);
	node->designated.value = complete(p, initializer, 0);
	return node_finish(p, node);
}

/* A macro that is not at hand may bring its own comma. */
static bool may_hold_comma(Parser *p, const Node *item)
{
	const Node *head = item && item->kind == N_CALL ? item->call.callee : item;
	return running(p) && head && head->kind == N_IDENTIFIER &&
	       looks_like_macro(token_at(p, head->token)) &&
	       is_undeclared(p, token_at(p, head->token), p->cond);
}

static int initializer_step(Parser *p, int state, Node **item)
{
	int next = comma_step(p, state, item, initializer_item, T_RBRACE);
	return may_hold_comma(p, *item) && !at(p, T_COMMA) ? BEFORE_ITEM : next;
}

/* initializer: assignment | { items } */
Node *initializer(Parser *p, int unused)
{
	(void)unused;
	if (!at(p, T_LBRACE))
		return assignment(p);
	Node *node = node_leaf(p, N_BRACES);
	node->braces.items = complete_list(p, LIST_PLAIN, initializer_step, BEFORE_ITEM, NULL);
	expect(p, T_RBRACE);
	return node_finish(p, node);
}

/* What follows a declarator: attributes [: width attributes] [= initializer] */
static Node *finish_declarator(Parser *p, Node *declared, Node *trailing, int mode)
{
	Node *node = node_around(p, N_INIT_DECLARATOR, declared);
	node->token = node->first;
	node->init_declarator.attributes = trailing;
	if ((mode & PLACE_MASK) != IN_RECORD && running(p))
		declare_names(p, declared, mode & IS_TYPEDEF);
	if ((mode & PLACE_MASK) == IN_RECORD && accept(p, T_COLON)) {
		node->init_declarator.width = assignment(p);
		Node *both[] = {trailing, attributes(p, true)};
		if (both[1])
			node->init_declarator.attributes = trailing ? node_list(p, N_LIST, both, 2) : both[1];
	}
	if (accept(p, T_ASSIGN))
		node->init_declarator.initializer = complete(p, initializer, 0);
	return node_finish(p, node);
}

static Node *declarator_or_none(Parser *p, int place)
{
	return place == IN_RECORD && at(p, T_COLON) ? NULL : complete(p, declarator, place);
}

static Node *later_declarator(Parser *p, int mode)
{
	Node *nested = node_start(p, N_NESTED);
	nested->nested.attributes = qualifiers(p, (Place)(mode & PLACE_MASK), true);
	nested->nested.inner = declarator_or_none(p, mode & PLACE_MASK);
	Node *declared = nested->nested.attributes ? node_finish(p, nested) : nested->nested.inner;
	return finish_declarator(p, declared, attributes(p, true), mode);
}

static int declarator_step(Parser *p, int state, Node **item)
{
	return comma_step(p, state, item, later_declarator, T_PRAGMA);
}

static bool has_keyword(Parser *p, const Node *list, TokenKind keyword)
{
	for (size_t i = 0; i < list->list.count; i++) {
		const Node *item = list->list.items[i];
		if (item->kind == N_KEYWORD && item->op == keyword && cond_overlaps(item->cond, p->cond))
			return true;
	}
	return false;
}

static const Node *own_prototype(const Node *node)
{
	const Node *nearest = NULL;
	while (node && node->kind != N_NAME) {
		if (node->kind != N_NESTED && node->kind != N_CHOICE)
			nearest = node;
		node = node->kind == N_CHOICE ? node->list.items[0] : node->children[0];
	}
	return nearest && nearest->kind == N_PROTOTYPE ? nearest : NULL;
}

/* Whether declarations of old-style parameters follow the declarator. */
static bool has_old_declarations(Parser *p, const Node *declared)
{
	const Node *prototype = running(p) ? own_prototype(declared) : NULL;
	if (!prototype)
		return false;
	const Node *parameters = prototype->prototype.parameters;
	NameVec names = {0};
	for (size_t i = 0; i < parameters->list.count; i++)
		if (parameters->list.items[i]->kind == N_NAME)
			vec_push(&names, token_text(token_at(p, parameters->list.items[i]->token)));
	if (!names.count || at(p, T_LBRACE) || at(p, T_SEMICOLON) || !kind_is_word(peek(p)->kind))
		return false;
	Lookahead ahead = {p, p->at, p->cond};
	for (const Token *token; (token = look(&ahead))->kind != T_SEMICOLON && token->kind != T_END;)
		if (token->kind == T_IDENTIFIER && names_contain(&names, token_text(token)))
			return true;
	return false;
}

static int old_declaration_step(Parser *p, int state, Node **item)
{
	if (peek(p)->kind == T_LBRACE)
		return LIST_DONE;
	*item = declaration(p, IN_BLOCK);
	return state;
}

static Node *assembly_block(Parser *p, int unused)
{
	(void)unused;
	Node *node = node_start(p, N_BLOCK);
	expect(p, T_LBRACE);
	Node *text = skip_bracketed(p, T_LBRACE, T_RBRACE);
	node->block.items = node_list(p, N_LIST, &text, 1);
	expect(p, T_RBRACE);
	return node_finish(p, node);
}

/* function: specifiers declarator declarations block */
static Node *function(Parser *p, Node *node, Node *declared, bool is_old_style)
{
	node->kind = N_FUNCTION;
	node->function.declarator = declared;
	declare_names(p, declared, false);
	size_t locals = p->locals.stack.count;
	NodeVec prototypes = declarator_prototypes(declared);
	vec_each (prototype, &prototypes)
		declare_names(p, (*prototype)->prototype.parameters, false);
	if (is_old_style)
		node->function.old_declarations =
			complete_list(p, LIST_PLAIN, old_declaration_step, 0, NULL);
	node->function.body =
		complete(p, has_keyword(p, node->function.specifiers, T_ASM) ? assembly_block : block, 0);
	locals_cut(&p->locals, locals);
	return node_finish(p, node);
}

/* static-assertion: static_assert ( test [, message] ) ; */
static Node *static_assertion(Parser *p)
{
	Node *node = node_leaf(p, N_STATIC_ASSERT);
	expect(p, T_LPAREN);
	node->static_assertion.test = assignment(p);
	if (accept(p, T_COMMA))
		node->static_assertion.message = assignment(p);
	expect(p, T_RPAREN);
	expect(p, T_SEMICOLON);
	return node_finish(p, node);
}

static Cond starts_assertion(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	return effective_kind(p, token_at(p, index), cond) == T_STATIC_ASSERT ? cond : COND_FALSE;
}

/* Attributes before a statement, or a macro that is not at hand and brings its own semicolon. */
static Cond follows_bare_specifier(Parser *p, uint32_t index, Cond cond, int last)
{
	TokenKind next = token_at(p, index)->kind;
	bool ends = last == N_ATTRIBUTES ? next == T_LBRACE || (next >= T_IF && next <= T_RETURN)
	                                 : next == T_STATIC_ASSERT || next == T_ASM;
	return ends || next == T_RBRACE ? cond : COND_FALSE;
}

static bool may_end_early(Parser *p, const Node *list)
{
	NodeKind last = list->list.count ? list->list.items[list->list.count - 1]->kind : N_LIST;
	if (last != N_ATTRIBUTES && last != N_UNKNOWN_WORD)
		return false;
	return ask(p, follows_bare_specifier, (int)last) || (last == N_UNKNOWN_WORD && at(p, T_END));
}

static bool ends_with_macro(const Node *list)
{
	return list->list.count && list->list.items[list->list.count - 1]->kind == N_UNKNOWN_WORD;
}

/* declaration: specifiers [init-declarator, ...] ; | function | static-assertion */
Node *declaration(Parser *p, int place)
{
	Node *node = node_start(p, N_DECLARATION);
	while (place != IN_BLOCK && accept(p, T_EXTENSION))
		continue;
	if (ask(p, starts_assertion, 0)) {
		Node *assertion = static_assertion(p);
		assertion->first = node->first;
		return assertion;
	}
	Node *list = node->declaration.specifiers = specifiers(p, (Place)place);
	if (!running(p) || accept(p, T_SEMICOLON))
		return node_finish(p, node);
	if (place == IN_FILE && (ends_with_macro(list) || !list->list.count) && at(p, T_LBRACE))
		return function(p, node, NULL, false); /* its head is a macro, or did not parse */
	if (list->list.count == 1 && place != IN_BLOCK &&
	    ends_line_of_its_own(p, list->list.items[0])) {
		Lookahead ahead = {p, p->at, p->cond};
		if (look(&ahead)->kind == T_COMMA)
			accept(p, T_COMMA);
		return node_finish(p, node);
	}
	if (may_end_early(p, list))
		return node_finish(p, node);

	Node *declared = ends_with_macro(list) && at(p, T_ASSIGN) ? NULL : declarator_or_none(p, place);
	if (place != IN_RECORD && has_old_declarations(p, declared))
		return function(p, node, declared, true);
	Node *trailing = attributes(p, true);
	if (place != IN_RECORD && at(p, T_LBRACE) && own_prototype(declared)) {
		Node *nested = trailing ? node_around(p, N_NESTED, declared) : NULL;
		if (nested)
			node_finish(p, nested)->nested.attributes = trailing;
		return function(p, node, nested ? nested : declared, false);
	}

	int mode = place | (has_keyword(p, list, T_TYPEDEF) ? IS_TYPEDEF : 0);
	Node *first = finish_declarator(p, declared, trailing, mode);
	node->declaration.declarators =
		complete_list(p, LIST_PLAIN, declarator_step, AFTER_ITEM | mode << MODE_SHIFT, first);
	if (place != IN_RECORD || !at(p, T_RBRACE)) /* gcc lets the last member go without */
		expect(p, T_SEMICOLON);
	return node_finish(p, node);
}

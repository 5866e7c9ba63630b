/* Declaration specifiers: keywords, typedef names, structs, enums and attributes (C23 6.7). */
#include "ast/grammar.h"

/* The state of a list of specifiers: its Place, and these. */
enum { PLACE_MASK = 7, HAS_TYPE = 8, HAS_GUESS = 16 };

/* attribute: word [:: word] [( arguments )] */
static Node *attribute(Parser *p, int unused)
{
	(void)unused;
	if (!kind_is_word(peek(p)->kind))
		return fail(p, T_IDENTIFIER);
	Node *node = node_leaf(p, N_ATTRIBUTE);
	if (accept(p, T_COLON)) {
		expect(p, T_COLON);
		node->token = advance(p);
	}
	if (at(p, T_LPAREN))
		node->attribute.arguments = loose_arguments(p);
	return node_finish(p, node);
}

/* The commas are optional, as __declspec has none and an attribute may be empty. */
static int attribute_step(Parser *p, int state, Node **item)
{
	TokenKind kind = peek(p)->kind;
	if (kind == T_RPAREN || kind == T_RBRACKET)
		return LIST_DONE;
	if (!accept(p, T_COMMA))
		*item = attribute(p, 0);
	return state;
}

/* __attribute__ (( ... )) | __declspec ( ... ) | [[ ... ]] | alignas ( ... ) | asm ( string ) */
static Node *attribute_group(Parser *p, TokenKind kind)
{
	Node *node = node_start(p, N_ATTRIBUTES);
	node->op = (uint8_t)kind;
	if (kind == T_ALIGNAS || kind == T_ASM) {
		Node *only = attribute(p, 0);
		node->attributes.items = only ? node_list(p, N_LIST, &only, 1) : NULL;
		return node_finish(p, node);
	}
	advance(p);
	expect(p, kind == T_LBRACKET ? T_LBRACKET : T_LPAREN);
	if (kind == T_ATTRIBUTE)
		expect(p, T_LPAREN);
	node->attributes.items = complete_list(p, LIST_PLAIN, attribute_step, 0, NULL);
	if (kind != T_DECLSPEC)
		expect(p, kind == T_LBRACKET ? T_RBRACKET : T_RPAREN);
	expect(p, kind == T_LBRACKET ? T_RBRACKET : T_RPAREN);
	return node_finish(p, node);
}

static Node *unknown_word(Parser *p, bool has_arguments)
{
	Node *node = node_leaf(p, N_UNKNOWN_WORD);
	if (has_arguments)
		node->unknown_word.arguments = loose_arguments(p);
	return node_finish(p, node);
}

/* Embedded compilers' `@ 0x100`, `_at_ 0x100` and `interrupt 5`. */
static Node *placement(Parser *p)
{
	Node *node = node_leaf(p, N_ATTRIBUTE);
	Node *operand = complete(p, unary, 0);
	node->attribute.arguments = operand ? node_list(p, N_LIST, &operand, 1) : NULL;
	return node_finish(p, node);
}

static Cond starts_any_attribute(Parser *p, uint32_t index, Cond cond, int unknown_too)
{
	const Token *token = token_at(p, index);
	if (token->kind == T_ALIGNAS || (unknown_too && token->kind == T_ASM))
		return cond;
	if (token->kind == T_STRAY)
		return unknown_too && name_is(token_text(token), "@") ? cond : COND_FALSE;
	if (token->kind == T_IDENTIFIER)
		return unknown_too && (looks_like_macro(token) || is_vendor_word(token)) &&
		               is_undeclared(p, token, cond)
		           ? cond
		           : COND_FALSE;
	return starts_attribute(p, index, cond, 0);
}

static int attributes_step(Parser *p, int unknown_too, Node **item)
{
	if (!ask(p, starts_any_attribute, unknown_too))
		return LIST_DONE;
	TokenKind kind = peek(p)->kind;
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	TokenKind next = look(&ahead)->kind;
	if (kind == T_STRAY || (is_vendor_word(peek(p)) && (next == T_NUMBER || next == T_STRING)))
		*item = placement(p);
	else
		*item = kind == T_IDENTIFIER ? unknown_word(p, next == T_LPAREN) : attribute_group(p, kind);
	return unknown_too;
}

Node *attributes(Parser *p, bool unknown_too)
{
	const Token *next = certain(p);
	if (next && !kind_is_word(next->kind) && next->kind != T_LBRACKET)
		return NULL;
	Node *list = complete_list(p, LIST_PLAIN, attributes_step, unknown_too, NULL);
	return list && list->list.count ? list : NULL;
}

static int member_step(Parser *p, int state, Node **item)
{
	if (at_macro_choice(p) ? at(p, T_RBRACE) : peek(p)->kind == T_RBRACE)
		return LIST_DONE;
	*item = declaration(p, IN_RECORD);
	return state;
}

/* `struct PACKED tag {`, where the macro is not at hand. */
static int tag_prefix_step(Parser *p, int state, Node **item)
{
	const Token *token = peek(p);
	if (!looks_like_macro(token))
		return attributes_step(p, false, item) == LIST_DONE ? LIST_DONE : state;
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	const Token *next = look(&ahead);
	bool has_arguments = next->kind == T_LPAREN;
	if (has_arguments) {
		look_past_bracket(&ahead);
		next = look(&ahead);
	}
	if (next->kind == T_IDENTIFIER ? look(&ahead)->kind != T_LBRACE
	                               : !has_arguments || next->kind != T_LBRACE)
		return LIST_DONE;
	*item = unknown_word(p, has_arguments);
	return state;
}

/* The start of a struct, union or enum: keyword attributes [tag]. */
static Node *tagged(Parser *p, NodeKind kind)
{
	Node *node = node_leaf(p, kind);
	const Token *next = certain(p);
	if (!next || (next->kind != T_LBRACE && (next->kind != T_IDENTIFIER || looks_like_macro(next))))
		node->record.attributes = complete_list(p, LIST_PLAIN, tag_prefix_step, 0, NULL);
	if (!at(p, T_LBRACE) && !(kind == N_ENUM && at(p, T_COLON)))
		node->record.tag = complete(p, name, 0);
	return node;
}

static Node *member_list(Parser *p, int unused)
{
	(void)unused;
	expect(p, T_LBRACE);
	Node *members = complete_list(p, LIST_RECOVERS, member_step, 0, NULL);
	expect(p, T_RBRACE);
	return members;
}

/* record: (struct | union) attributes [tag] [{ declarations }] */
static Node *record(Parser *p)
{
	Node *node = tagged(p, N_RECORD);
	if (at(p, T_LBRACE))
		node->record.members = member_list(p, 0);
	return node_finish(p, node);
}

/* enumerator: name attributes [= value] */
static Node *enumerator(Parser *p, int unused)
{
	(void)unused;
	Node *node = node_start(p, N_ENUMERATOR);
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	if (peek(p)->kind == T_IDENTIFIER && look(&ahead)->kind == T_LPAREN)
		return unknown_word(p, true);
	node->enumerator.name = name(p, 0);
	node->enumerator.attributes = attributes(p, true);
	if (accept(p, T_ASSIGN))
		node->enumerator.value = assignment(p);
	if (running(p))
		declare_local(p, token_text(token_at(p, node->token)), p->cond, false);
	return node_finish(p, node);
}

static int enumerator_step(Parser *p, int state, Node **item)
{
	int next = comma_step(p, state, item, enumerator, T_RBRACE);
	bool may_hold_comma = *item && (*item)->kind == N_UNKNOWN_WORD && !at(p, T_COMMA);
	return may_hold_comma ? BEFORE_ITEM : next;
}

/* Not the width of a bit-field. */
static bool has_enum_base(Parser *p)
{
	if (!at(p, T_COLON) || peek(p)->kind != T_COLON)
		return false;
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	return look(&ahead)->kind != T_END &&
	       starts_type_name(p, ahead.at - 1, ahead.cond, false) != COND_FALSE;
}

/* enum: enum attributes [tag] [: specifiers] [{ enumerators }] */
static Node *enumeration(Parser *p)
{
	Node *node = tagged(p, N_ENUM);
	if (has_enum_base(p)) {
		advance(p);
		node->enumeration.base = specifiers(p, IN_TYPE_NAME);
	}
	if (accept(p, T_LBRACE)) {
		node->enumeration.enumerators =
			complete_list(p, LIST_PLAIN, enumerator_step, BEFORE_ITEM, NULL);
		expect(p, T_RBRACE);
	}
	return node_finish(p, node);
}

/* typeof ( expression | type-name ), and _Atomic ( type-name ) and _BitInt ( width ) alike */
static Node *type_operator(Parser *p)
{
	Node *node = node_leaf(p, N_TYPEOF);
	expect(p, T_LPAREN);
	node->type_of.operand =
		ask(p, starts_type_name, false) ? complete(p, type_name, 0) : expression(p);
	expect(p, T_RPAREN);
	return node_finish(p, node);
}

static Node *keyword_specifier(Parser *p, TokenKind kind)
{
	if (kind == T_STRUCT || kind == T_UNION)
		return record(p);
	if (kind == T_ENUM)
		return enumeration(p);
	if (kind == T_TYPEOF || kind == T_BIT_INT)
		return type_operator(p);
	if (kind == T_ATTRIBUTE || kind == T_DECLSPEC || kind == T_ALIGNAS || kind == T_LBRACKET)
		return attribute_group(p, kind);
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	if (kind == T_ATOMIC && look(&ahead)->kind == T_LPAREN)
		return type_operator(p);
	Node *node = node_leaf(p, N_KEYWORD);
	node->op = (uint8_t)kind;
	return node;
}

static Cond is_typedef_name(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	return classify(p, token_text(token_at(p, index)), cond).as_type;
}

/* After an unknown word, a typedef name is the type unless it is clearly being declared. */
static bool may_be_the_type(Parser *p, int state)
{
	Lookahead ahead = ahead_of(p, p->at, p->cond);
	TokenKind next = state & HAS_GUESS ? look(&ahead)->kind : T_END;
	return !(state & HAS_TYPE) && next != T_SEMICOLON && next != T_ASSIGN && next != T_LBRACKET;
}

/* `ENTRY(a, 1)`, and on the next line `ENTRY(b, 2)` or nothing: a list for a macro to be named. */
bool ends_line_of_its_own(Parser *p, const Node *word)
{
	if (!running(p) || word->kind != N_UNKNOWN_WORD || !word->unknown_word.arguments)
		return false;
	Lookahead ahead = {p, p->at, p->cond};
	const Token *next = look(&ahead);
	if (next->kind == T_END || next->kind == T_COMMA)
		return true;
	bool is_namesake =
		next->kind == T_IDENTIFIER && token_text(next) == token_text(token_at(p, word->token));
	return (is_namesake || (starts_line(next) && looks_like_macro(next))) &&
	       look(&ahead)->kind == T_LPAREN;
}

static int word_step(Parser *p, int state, Node **item)
{
	if (may_be_the_type(p, state) && ask(p, is_typedef_name, 0)) {
		*item = node_leaf(p, N_TYPEDEF_NAME);
		return state | HAS_TYPE;
	}
	if (!running(p))
		return LIST_DONE;
	WordRole role =
		guess_word_role(p, p->at, (Place)(state & PLACE_MASK), state & (HAS_TYPE | HAS_GUESS));
	if (role == WORD_IS_NAME)
		return LIST_DONE;
	*item = unknown_word(p, role == WORD_IS_MACRO_CALL);
	bool is_first = state <= IN_RECORD && state != IN_BLOCK;
	return is_first && ends_line_of_its_own(p, *item) ? LIST_DONE : state | HAS_GUESS;
}

/* `typedef float _Float32;` declares what is elsewhere a keyword. */
static TokenKind specifier_kind(Parser *p, const Token *token, int state)
{
	TokenKind kind = effective_kind(p, token, p->cond);
	if (kind == token->kind || !(state & (HAS_TYPE | HAS_GUESS)))
		return kind;
	return guess_word_role(p, p->at, (Place)(state & PLACE_MASK), true) == WORD_IS_NAME &&
	               kind != T_ALIGNAS
	           ? T_IDENTIFIER
	           : kind;
}

static int specifier_step(Parser *p, int state, Node **item)
{
	TokenKind kind = specifier_kind(p, peek(p), state);
	if (kind == T_IDENTIFIER)
		return word_step(p, state, item);
	bool is_standard_attribute =
		kind == T_LBRACKET && starts_attribute(p, p->at, p->cond, 0) != COND_FALSE;
	if (!is_specifier_keyword(kind) && !starts_assembly_function(p, p->at, p->cond) &&
	    kind != T_EXTENSION && !is_standard_attribute)
		return LIST_DONE;
	*item = keyword_specifier(p, kind);
	bool is_type =
		(is_type_keyword(kind) && kind != T_COMPLEX) || (*item && (*item)->kind == N_TYPEOF);
	return is_type ? state | HAS_TYPE : state | (kind == T_COMPLEX ? HAS_GUESS : 0);
}

Node *specifiers(Parser *p, Place place)
{
	return complete_list(p, LIST_PLAIN, specifier_step, (int)place, NULL);
}

static int qualifier_step(Parser *p, int state, Node **item)
{
	TokenKind kind = peek(p)->kind;
	if (kind == T_IDENTIFIER && (state & HAS_TYPE))
		return word_step(p, state, item) == LIST_DONE ? LIST_DONE : state;
	/* Attribute macros after a `*` often bring `inline` along. */
	if (!is_qualifier(kind) && kind != T_STATIC && kind != T_INLINE && kind != T_ATTRIBUTE &&
	    kind != T_DECLSPEC &&
	    (kind != T_LBRACKET || starts_attribute(p, p->at, p->cond, 0) == COND_FALSE))
		return LIST_DONE;
	*item = kind == T_ATOMIC ? node_leaf(p, N_KEYWORD) : keyword_specifier(p, kind);
	return state;
}

Node *qualifiers(Parser *p, Place place, bool unknown_too)
{
	Node *list = complete_list(p, LIST_PLAIN, qualifier_step,
	                           (int)place | (unknown_too ? HAS_TYPE : 0), NULL);
	return list && list->list.count ? list : NULL;
}

/* Telling declarations from expressions, and names from specifiers. Where a header is missing, an
 * undeclared name is taken for a type, an attribute or a macro if the tokens after it fit only
 * that. */
#include "ast/grammar.h"

#include <string.h>

bool is_type_keyword(TokenKind kind)
{
	return kind >= T_VOID && kind <= T_TYPEOF;
}

bool is_qualifier(TokenKind kind)
{
	return kind >= T_CONST && kind <= T_MODIFIER;
}

bool is_specifier_keyword(TokenKind kind)
{
	return kind >= T_TYPEDEF && kind <= T_DECLSPEC;
}

static bool is_spelled_like_macro(const Token *token)
{
	const char *text = token_text(token)->text;
	return string_starts(text, "__") || (text[0] == '_' && text[1] >= 'A' && text[1] <= 'Z') ||
	       (text[1] && !strpbrk(text, "abcdefghijklmnopqrstuvwxyz"));
}

bool looks_like_macro(const Token *token)
{
	return token->kind == T_IDENTIFIER &&
	       (token->flags & TOKEN_MACRO_NAME || is_spelled_like_macro(token));
}

bool is_vendor_word(const Token *token)
{
	static const char words[] =
		" interrupt using reentrant naked banked nonbanked critical small compact large"
		" _at_ _naked _task_ _priority_ _reentrant _critical absolute iv ics org ";
	return token->kind == T_IDENTIFIER && token_text(token)->length <= 10 &&
	       strstr(words, string_format(" %s ", token_text(token)->text));
}

static bool ends_declarator(TokenKind kind)
{
	return kind == T_SEMICOLON || kind == T_COMMA || kind == T_ASSIGN || kind == T_LBRACKET;
}

static TokenKind next_kind(Lookahead ahead)
{
	return look(&ahead)->kind;
}

bool starts_assembly_function(Parser *p, uint32_t index, Cond cond)
{
	if (index >= p->tokens->count || token_at(p, index)->kind != T_ASM)
		return false;
	Lookahead ahead = ahead_of(p, index, cond);
	TokenKind next = look(&ahead)->kind;
	return is_type_keyword(next) || next == T_STATIC ||
	       (next == T_IDENTIFIER && next_kind(ahead) == T_IDENTIFIER);
}

Cond starts_attribute(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)unused;
	TokenKind kind = token_at(p, index)->kind;
	bool is_standard = kind == T_LBRACKET && next_kind(ahead_of(p, index, cond)) == T_LBRACKET;
	return is_standard || kind == T_ATTRIBUTE || kind == T_DECLSPEC ? cond : COND_FALSE;
}

/* After a `(`: `*f)(`, `*a)[` or `WINAPI *f)(`. */
static bool is_pointer_declarator(Lookahead ahead)
{
	Lookahead inside = ahead;
	const Token *first = look(&inside);
	bool is_decorated = first->kind == T_MODIFIER || first->kind == T_IDENTIFIER;
	if (first->kind != T_STAR && !(is_decorated && next_kind(inside) == T_STAR))
		return false;
	look_past_bracket(&ahead);
	TokenKind after = next_kind(ahead);
	return after == T_LPAREN || after == T_LBRACKET;
}

/* Passes over `* const *`. Returns the token after them. */
static const Token *look_past_stars(Lookahead *ahead)
{
	const Token *token = look(ahead);
	while (token->kind == T_STAR || is_qualifier(token->kind))
		token = look(ahead);
	return token;
}

static bool guess_declaration(Parser *p, const Token *word, Lookahead ahead)
{
	const Token *next = look(&ahead);
	if (next->kind == T_IDENTIFIER || is_specifier_keyword(next->kind))
		return !starts_line(next) || !looks_like_macro(word);
	if (next->kind == T_STAR) {
		next = look_past_stars(&ahead);
		TokenKind after = next_kind(ahead);
		if (next->kind == T_LPAREN)
			return is_pointer_declarator(ahead);
		return next->kind == T_IDENTIFIER && (ends_declarator(after) || after == T_IDENTIFIER ||
		                                      after == T_LPAREN || after == T_ATTRIBUTE);
	}
	if (next->kind != T_LPAREN)
		return false;
	if (is_pointer_declarator(ahead))
		return true;
	look_past_bracket(&ahead); /* LIST_OF(item) *list; */
	next = look_past_stars(&ahead);
	return looks_like_macro(word) && !starts_line(next) && is_undeclared(p, next, ahead.cond) &&
	       ends_declarator(next_kind(ahead));
}

/* Where the identifier is a typedef name, with what the guess says of where it is nothing. */
static Cond type_or_guess(NameClass known, Cond cond, bool guess)
{
	return guess ? cond_minus(cond, known.as_object) : known.as_type;
}

static bool is_known(NameClass known, Cond cond)
{
	return cond_or(known.as_type, known.as_object) == cond;
}

Cond starts_declaration(Parser *p, uint32_t index, Cond cond, int unused)
{
	const Token *token = token_at(p, index);
	Lookahead ahead = ahead_of(p, index, cond);
	TokenKind kind = effective_kind(p, token, cond);
	if (kind == T_EXTENSION) {
		while ((token = look(&ahead))->kind == T_EXTENSION)
			continue;
		bool is_one = token->kind != T_END &&
		              starts_declaration(p, ahead.at - 1, ahead.cond, 0) != COND_FALSE;
		return is_one ? cond : COND_FALSE;
	}
	if (kind != T_IDENTIFIER)
		return is_specifier_keyword(kind) || kind == T_STATIC_ASSERT
		           ? cond
		           : starts_attribute(p, index, cond, unused);
	NameClass known = classify(p, token_text(token), cond);
	return type_or_guess(known, cond, !is_known(known, cond) && guess_declaration(p, token, ahead));
}

static bool starts_only_an_operand(TokenKind kind)
{
	return kind == T_IDENTIFIER || kind == T_NUMBER || kind == T_CHARACTER || kind == T_STRING ||
	       kind == T_SHARED || kind == T_LPAREN || kind == T_LBRACE || kind == T_TILDE ||
	       kind == T_BANG || (kind >= T_SIZEOF && kind <= T_OFFSETOF) || kind == T_EXTENSION;
}

static bool guess_type_name(Lookahead ahead, bool is_cast)
{
	const Token *next = look(&ahead);
	if (next->kind == T_LPAREN)
		return next_kind(ahead) == T_STAR && is_pointer_declarator(ahead);
	if (next->kind == T_RPAREN)
		return is_cast && starts_only_an_operand(next_kind(ahead));
	if (next->kind == T_IDENTIFIER) /* unless both are strings: PREFIX FORMAT "\n" */
		return next_kind(ahead) == T_STAR || (is_cast && next_kind(ahead) == T_RPAREN);
	if (next->kind != T_STAR)
		return is_specifier_keyword(next->kind);
	next = look_past_stars(&ahead);
	if (next->kind == T_IDENTIFIER && next_kind(ahead) == T_STAR && looks_like_macro(next))
		next = look_past_stars(&ahead);
	return next->kind == T_RPAREN || next->kind == T_COMMA ||
	       (next->kind == T_LPAREN && next_kind(ahead) == T_STAR && is_pointer_declarator(ahead));
}

Cond starts_type_name(Parser *p, uint32_t index, Cond cond, int is_cast)
{
	const Token *token = token_at(p, index);
	TokenKind kind = effective_kind(p, token, cond);
	if (kind != T_IDENTIFIER)
		return is_specifier_keyword(kind) ? cond : COND_FALSE;
	NameClass known = classify(p, token_text(token), cond);
	return type_or_guess(
		known, cond, !is_known(known, cond) && guess_type_name(ahead_of(p, index, cond), is_cast));
}

/* After a `(`: `a, b) int a;`. */
static bool is_old_style_head(Lookahead ahead)
{
	NameVec parameters = {0};
	for (TokenKind kind = T_COMMA; kind != T_RPAREN;) {
		const Token *token = look(&ahead);
		kind = look(&ahead)->kind;
		if (token->kind != T_IDENTIFIER || (kind != T_COMMA && kind != T_RPAREN))
			return false;
		vec_push(&parameters, token_text(token));
	}
	bool declares_one = false;
	for (const Token *token; (token = look(&ahead))->kind != T_SEMICOLON;) {
		if (token->kind == T_END || token->kind == T_LBRACE || token->kind == T_ASSIGN)
			return false;
		declares_one |=
			token->kind == T_IDENTIFIER && names_contain(&parameters, token_text(token));
	}
	for (TokenKind before = T_SEMICOLON, kind; declares_one; before = kind)
		if ((kind = look(&ahead)->kind) == T_END || kind == T_LBRACE || kind == T_ASSIGN)
			return kind == T_LBRACE && before == T_SEMICOLON;
	return false;
}

static bool starts_parameters(Parser *p, Lookahead ahead)
{
	const Token *first = look(&ahead);
	return first->kind == T_RPAREN ||
	       (first->kind != T_END &&
	        starts_type_name(p, ahead.at - 1, ahead.cond, false) != COND_FALSE);
}

/* `word (`, with `inside` just after the parenthesis. */
static WordRole guess_before_parenthesis(Parser *p, const Token *word, Lookahead inside,
                                         Place place, bool has_type)
{
	if (next_kind(inside) == T_STAR || is_pointer_declarator(inside))
		return WORD_IS_SPECIFIER;
	bool is_macro = looks_like_macro(word);
	if (place == IN_TYPE_NAME)
		return WORD_IS_MACRO_CALL;
	if (has_type && !is_macro)
		return WORD_IS_NAME;

	Lookahead ahead = inside;
	look_past_bracket(&ahead);
	TokenKind after = next_kind(ahead);
	if (after == T_LPAREN) /* a type before a name in parentheses */
		return WORD_IS_SPECIFIER;
	bool has_parameters = starts_parameters(p, inside);

	if (after == T_STAR || after == T_IDENTIFIER || is_specifier_keyword(after))
		return (has_type && has_parameters) || is_old_style_head(inside) ? WORD_IS_NAME
		                                                                 : WORD_IS_MACRO_CALL;
	if (has_type)
		return WORD_IS_NAME;
	if (after == T_LBRACE)
		return is_macro && !has_parameters ? WORD_IS_MACRO_CALL : WORD_IS_NAME;
	return has_parameters && !is_macro ? WORD_IS_NAME : WORD_IS_MACRO_CALL;
}

/* `word next`, after a type: one of the two is the name. */
static WordRole guess_before_word(Parser *p, const Token *word, const Token *next, Cond cond)
{
	if (!is_undeclared(p, word, cond))
		return WORD_IS_NAME;
	if (classify(p, token_text(next), cond).as_object != COND_FALSE)
		return WORD_IS_SPECIFIER;
	/* A name may be a macro in other configurations too, to give it a prefix, so spelling says
	 * more. */
	if (is_spelled_like_macro(word) != is_spelled_like_macro(next))
		return is_spelled_like_macro(word) ? WORD_IS_SPECIFIER : WORD_IS_NAME;
	return next->flags & ~word->flags & TOKEN_MACRO_NAME ? WORD_IS_NAME : WORD_IS_SPECIFIER;
}

WordRole guess_word_role(Parser *p, uint32_t index, Place place, bool has_type)
{
	const Token *word = token_at(p, index);
	Lookahead ahead = ahead_of(p, index, p->cond);
	const Token *next = look(&ahead);
	if (next->kind == T_LPAREN)
		return guess_before_parenthesis(p, word, ahead, place, has_type);
	if (place == IN_TYPE_NAME || next->kind == T_STAR)
		return WORD_IS_SPECIFIER;
	if (has_type && is_vendor_word(next) && next_kind(ahead) == T_NUMBER)
		return WORD_IS_NAME;
	if (next->kind == T_IDENTIFIER)
		return has_type ? guess_before_word(p, word, next, ahead.cond) : WORD_IS_SPECIFIER;
	if (next->kind == T_ATTRIBUTE || next->kind == T_DECLSPEC)
		return has_type ? WORD_IS_NAME : WORD_IS_SPECIFIER;
	if (is_specifier_keyword(next->kind))
		return has_type && !looks_like_macro(word) && starts_line(next) ? WORD_IS_NAME
		                                                                : WORD_IS_SPECIFIER;
	bool stands_alone = looks_like_macro(word) && (next->kind == T_END || next->kind == T_RBRACE);
	return !has_type && (place >= IN_RECORD || stands_alone) ? WORD_IS_SPECIFIER : WORD_IS_NAME;
}

bool starts_nested_declarator(Parser *p, uint32_t index)
{
	Lookahead inside = ahead_of(p, index, p->cond);
	Lookahead ahead = inside;
	const Token *first = look(&ahead);
	if (first->kind == T_STAR || first->kind == T_LPAREN || first->kind == T_CARET ||
	    first->kind == T_MODIFIER || first->kind == T_LBRACKET)
		return true;
	if (first->kind == T_ATTRIBUTE) {
		look(&ahead);
		look_past_bracket(&ahead);
		return next_kind(ahead) == T_STAR;
	}
	if (first->kind != T_IDENTIFIER ||
	    classify(p, token_text(first), ahead.cond).as_type != COND_FALSE)
		return false;
	TokenKind second = next_kind(ahead);
	return second == T_RPAREN || second == T_LBRACKET || second == T_LPAREN ||
	       is_pointer_declarator(inside);
}

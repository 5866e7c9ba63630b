/* Finding the end of a statement or declaration that does not parse, so that only it is lost. */
#include "ast/grammar.h"

typedef struct {
	Parser *p;
	CondVec braces; /* that are open */
	int parentheses;
	const Token *first, *previous;
} Skip;

static bool is_in_first_column(const Token *token)
{
	return starts_line(token) && token->lexeme->flags & LEXEME_FIRST_COLUMN;
}

void follow_bracket(CondVec *open, bool opens, Cond cond)
{
	if (cond == COND_FALSE || (!opens && !open->count))
		return;
	if (opens && (!open->count || cond_overlaps(vec_last(open), cond)))
		vec_push(open, cond);
	else if (opens)
		vec_last(open) = cond_or(vec_last(open), cond);
	else if ((vec_last(open) = cond_minus(vec_last(open), cond)) == COND_FALSE)
		open->count--;
}

/* Prose under #if 0 has no semicolon: it ends where its conditional does. A block after a broken
 * head is an item of its own. */
static bool ends_before(const Skip *skip, const Token *token, bool at_file_scope)
{
	if (!skip->previous)
		return false;
	if (starts_line(token) && !skip->first->context &&
	    !cond_implies(token->cond, skip->first->cond) &&
	    cond_unforced(skip->first->cond) == COND_FALSE)
		return true;
	if (skip->braces.count)
		return false;
	if (token->kind == T_LBRACE)
		return skip->previous->kind == T_RPAREN && skip->parentheses <= 0;
	return (token->kind == T_RBRACE && !at_file_scope) || skip->previous->kind == T_ELSE;
}

static bool ends_after(Skip *skip, const Token *token, const Token *next, bool at_file_scope)
{
	Cond cond = cond_and(token->cond, skip->p->cond);
	skip->parentheses += (token->kind == T_LPAREN) - (token->kind == T_RPAREN);
	bool is_outermost = skip->braces.count <= 1;
	if (token->kind == T_LBRACE || token->kind == T_RBRACE)
		follow_bracket(&skip->braces, token->kind == T_LBRACE, cond);
	if (token->kind == T_RBRACE) {
		bool is_last = is_outermost || (at_file_scope && is_in_first_column(token));
		return is_last && (!next || starts_line(next) || next->kind == T_RBRACE);
	}
	return token->kind == T_SEMICOLON && !skip->braces.count &&
	       (skip->parentheses <= 0 || !next || starts_line(next));
}

uint32_t skip_broken_item(Parser *p, uint32_t first, bool at_file_scope)
{
	const TokenVec *tokens = p->tokens;
	Skip skip = {.p = p, .first = &tokens->items[first]};
	for (uint32_t at = first; at < tokens->count; at++) {
		const Token *token = &tokens->items[at];
		if (token->kind == T_PRAGMA || !cond_overlaps(token->cond, p->cond))
			continue;
		if (at == first)
			p->cond = cond_and(p->cond, token->cond); /* so that every part makes progress */
		bool before = ends_before(&skip, token, at_file_scope);
		if (before ||
		    ends_after(&skip, token, at + 1 < tokens->count ? token + 1 : NULL, at_file_scope)) {
			p->cond = cond_and(p->cond, token->cond);
			return at + !before;
		}
		skip.previous = token;
	}
	return (uint32_t)tokens->count;
}

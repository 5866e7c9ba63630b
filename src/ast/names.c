/* Which identifiers are typedef names. The host knows file scope; this knows what the item that is
 * being parsed has declared so far. */
#include "ast/grammar.h"

/* The item of a local is its name if that is a type, else NULL. */
void declare_local(Parser *p, const Name *name, Cond cond, bool is_type)
{
	locals_add(&p->locals, name, cond, is_type ? name : NULL);
}

NameClass classify(Parser *p, const Name *name, Cond cond)
{
	NameClass found = {COND_FALSE, COND_FALSE};
	bool ever_type = false;
	bool ever_object = false;
	for (const Local *local = locals_find(&p->locals, name); local && cond != COND_FALSE;
	     local = locals_outer(&p->locals, local)) {
		Cond *side = local->item ? &found.as_type : &found.as_object;
		*side = cond_or(*side, cond_and(cond, local->cond));
		cond = cond_minus(cond, local->cond);
		ever_type |= local->item != NULL;
		ever_object |= !local->item;
	}
	if (cond == COND_FALSE)
		return found;

	NameClass outer = p->host.classify(p->host.context, name);
	ever_type |= outer.as_type != COND_FALSE;
	ever_object |= outer.as_object != COND_FALSE;
	if (ever_type != ever_object)
		outer = ever_type ? (NameClass){cond, COND_FALSE} : (NameClass){COND_FALSE, cond};
	found.as_type = cond_or(found.as_type, cond_and(cond, outer.as_type));
	found.as_object = cond_or(found.as_object, cond_and(cond, outer.as_object));
	return found;
}

bool is_undeclared(Parser *p, const Token *token, Cond cond)
{
	if (token->kind != T_IDENTIFIER)
		return false;
	NameClass known = classify(p, token_text(token), cond);
	return known.as_type == COND_FALSE && known.as_object == COND_FALSE;
}

TokenKind effective_kind(Parser *p, const Token *token, Cond cond)
{
	if (token->kind != T_IDENTIFIER || !token_text(token)->tag)
		return token->kind;
	return is_undeclared(p, token, cond) ? lex_soft_keyword(token_text(token)) : T_IDENTIFIER;
}

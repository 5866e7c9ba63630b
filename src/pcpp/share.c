/* Sharing large arguments between their copies.
 *
 * A macro may have several definitions that each use an argument several times, and the argument
 * may be such a call in turn: `if (unlikely(x))` in Linux holds x ten times. So an expanded
 * argument that is surely an expression is put behind one token, to be parsed and bound once. An
 * exact reading shares nothing. */
#include "pcpp/state.h"

#include "pcpp/arithmetic.h"

enum { SHARED_FROM = 24 }; /* tokens */

static bool may_be_in_expression(TokenKind kind)
{
	return kind == T_IDENTIFIER || kind == T_NUMBER || kind == T_CHARACTER || kind == T_SHARED ||
	       (kind >= T_DOT && kind <= T_OR) || (kind >= T_SIZEOF && kind <= T_OFFSETOF) ||
	       kind == T_QUESTION || kind == T_COLON || kind == T_EXTENSION;
}

/* Whether all that stands outside brackets could be part of an expression without a comma. */
static bool has_expression_shape(const Token *tokens, size_t count)
{
	int depth = 0;
	int choices = 0;
	if (!count || tokens->kind == T_DOT || tokens->kind == T_ARROW || tokens->kind == T_LBRACKET ||
	    operator_precedence(tokens[count - 1].kind))
		return false;
	for (size_t i = 0; i < count && depth >= 0; i++) {
		TokenKind kind = tokens[i].kind;
		if (kind == T_LPAREN || kind == T_LBRACKET || kind == T_RPAREN || kind == T_RBRACKET)
			depth += kind == T_LPAREN || kind == T_LBRACKET ? 1 : -1;
		else if (depth == 0 && !may_be_in_expression(kind))
			return false;
		else if (depth == 0)
			choices += (kind == T_QUESTION) - (kind == T_COLON);
	}
	return depth == 0 && choices == 0;
}

/* A declarator may have that shape too, but never holds a statement expression. */
static bool is_worth_sharing(const Token *tokens, size_t count)
{
	bool is_sure = false;
	for (size_t i = 0; i < count && count >= SHARED_FROM && !is_sure; i++)
		is_sure = tokens[i].kind == T_SHARED ||
		          (i && tokens[i].kind == T_LBRACE && tokens[i - 1].kind == T_LPAREN);
	return is_sure && has_expression_shape(tokens, count);
}

bool share_tokens(Pcpp *pp, TokenVec *tokens, size_t first, Cond cond)
{
	size_t count = tokens->count - first;
	if (pp->exact || pp->testing || !count || !is_worth_sharing(tokens->items + first, count))
		return false;
	Cond present = COND_FALSE;
	for (size_t i = first; i < tokens->count && present != cond; i++)
		present = cond_or(present, tokens->items[i].cond);

	Token token = tokens->items[first];
	SharedArgument *shared = slab_alloc(&pp->slab, sizeof *shared);
	shared->lexeme = *token.lexeme;
	shared->lexeme.kind = token.kind = T_SHARED;
	shared->lexeme.flags = LEXEME_MADE;
	shared->tokens =
		(TokenVec){memory_copy(tokens->items + first, count * sizeof(Token)), count, count};
	vec_push(&pp->shared, shared);
	token.lexeme = &shared->lexeme;
	token.cond = present;
	token.flags &= TOKEN_SPACE;
	tokens->items[first] = token;
	tokens->count = first + 1;
	return true;
}

static bool calls_a_macro(Pcpp *pp, const Token *tokens, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (tokens[i].kind != T_IDENTIFIER || tokens[i].flags & TOKEN_PAINTED)
			continue;
		const Alternatives *entries = macros_of(pp, token_text(&tokens[i]));
		alternatives_each (entry, entries)
			if (((const Macro *)entry->item)->body_count > 1 &&
			    cond_overlaps(entry->cond, tokens[i].cond))
				return true;
	}
	return false;
}

static bool pastes_an_argument(const Alternatives *entries, Cond cond)
{
	alternatives_each (entry, entries) {
		const Macro *macro = entry->item;
		for (uint32_t i = 0; i + macro->variadic < macro->parameter_count; i++)
			if (macro->parameters[i].uses & PARAMETER_PASTED && cond_overlaps(entry->cond, cond))
				return true;
	}
	return false;
}

/* Appends the argument to `out`, shared if it can be. */
static bool put_argument(Pcpp *pp, const Token *tokens, size_t count, Cond cond, TokenVec *out)
{
	size_t start = out->count;
	if (has_expression_shape(tokens, count) && calls_a_macro(pp, tokens, count)) {
		size_t shared = pp->shared.count;
		size_t dropped = pp->dropped.count;
		size_t mentions = pp->log->mentions.count;
		size_t problems = pp->log->problems.count;
		expand_tokens(pp, tokens, count, out);
		if (share_tokens(pp, out, start, cond))
			return true;
		out->count = start;
		pp->shared.count = shared;
		pp->dropped.count = dropped;
		pp->log->problems.count = problems;
		forget_mentions(pp, mentions);
	}
	for (size_t i = 0; i < count; i++) {
		vec_push(out, tokens[i]);
		vec_last(out).flags |= TOKEN_UNSHARED;
	}
	return false;
}

void share_arguments(Pcpp *pp, Input *input, const Token *name, const Alternatives *entries)
{
	static const MacroParameter rest = {0};
	static const Macro takes_all = {
		.function_like = true, .variadic = true, .parameter_count = 1, .parameters = &rest};
	if (pp->exact || pp->testing || name->flags & TOKEN_UNSHARED ||
	    pastes_an_argument(entries, name->cond))
		return;
	Call call = {.name = *name, .macro = &takes_all, .tokens = borrow_tokens(pp)};
	TokenVec changed = borrow_tokens(pp);
	bool is_changed = false;
	if (find_arguments(pp, input, &call) == name->cond && call.tokens.count) {
		Token mark = call.close;
		mark.cond = name->cond;
		vec_push(&call.tokens, mark);
		vec_push(&changed, call.open);
		int depth = 0;
		for (size_t i = 0, first = 0; i < call.tokens.count; i++) {
			const Token *token = &call.tokens.items[i];
			depth += (token->kind == T_LPAREN) - (token->kind == T_RPAREN);
			if (i + 1 < call.tokens.count &&
			    (depth || token->kind != T_COMMA || token->cond != name->cond))
				continue;
			is_changed |=
				put_argument(pp, call.tokens.items + first, i - first, name->cond, &changed);
			vec_push(&changed, *token);
			first = i + 1;
		}
	}
	if (is_changed) {
		use_up_arguments(input, &call);
		push_reversed(input, changed.items, changed.count);
	}
	return_tokens(pp, changed);
	return_tokens(pp, call.tokens);
}

/* Hands each shared argument among the tokens its part of `cond`, and takes its names. */
static void pass_on_use(const Token *tokens, size_t count, Cond cond)
{
	for (size_t i = 0; i < count; i++) {
		SharedArgument *inner = token_shared(&tokens[i]);
		if (inner)
			inner->used = cond_or(inner->used, cond_and(tokens[i].cond, cond));
	}
}

static void gather_names(SharedArgument *shared)
{
	vec_each (token, &shared->tokens) {
		const SharedArgument *inner = token_shared(token);
		for (size_t i = 0; inner && i < inner->names.count; i++)
			names_add(&shared->names, inner->names.items[i]);
		if (token->kind == T_IDENTIFIER && !token->origin)
			names_add(&shared->names, token_text(token));
	}
}

void finish_sharing(Pcpp *pp, size_t start)
{
	vec_each (shared, &pp->shared)
		gather_names(*shared);
	if (pp->output->count > start)
		pass_on_use(pp->output->items + start, pp->output->count - start, COND_TRUE);
	/* Each was made after those within it. */
	while (pp->shared.count) {
		SharedArgument *shared = vec_pop(&pp->shared);
		pp->shared.items[pp->shared.count] = NULL;
		if (shared->used == COND_FALSE) {
			vec_push(&pp->log->dropped, (Dropped){(uint32_t)start, shared->tokens});
			pass_on_use(shared->tokens.items, shared->tokens.count, COND_TRUE);
		} else {
			pass_on_use(shared->tokens.items, shared->tokens.count, shared->used);
		}
	}
}

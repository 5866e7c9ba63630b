/* Building a macro's replacement: arguments, #, ## and __VA_OPT__ (C11 6.10.3.1 to 6.10.3.3). */
#include "pcpp/state.h"

#include <string.h>

/* The replacement of a stretch of the body, in the making. */
typedef struct {
	Pcpp *pp;
	Call *call;
	TokenVec *out;
} Builder;

static void build(Builder *b, uint32_t at, uint32_t end);

Token made_token(Pcpp *pp, const Token *at, TokenKind kind, const char *text)
{
	Lexeme *lexeme = slab_alloc(&pp->slab, sizeof *lexeme);
	*lexeme = *at->lexeme;
	lexeme->text = name_of(text);
	lexeme->kind = (uint8_t)kind;
	lexeme->flags = (uint8_t)((lexeme->flags & ~LEXEME_PASTED) | LEXEME_MADE);
	Token token = *at;
	token.lexeme = lexeme;
	token.kind = (uint8_t)kind;
	token.flags &= TOKEN_SPACE;
	return token;
}

static int32_t parameter_at(const Macro *macro, uint32_t at)
{
	return macro->function_like && at < macro->body_count ? macro->parameter_at[at] : -1;
}

static TokenKind kind_at(const Macro *macro, uint32_t at)
{
	return at < macro->body_count ? macro->body[at].kind : T_END;
}

static bool is_variable_part(const Macro *macro, uint32_t at)
{
	return macro->variadic && parameter_at(macro, at) == (int32_t)macro->parameter_count - 1;
}

/* gcc's `, ## __VA_ARGS__`, with `at` on the ##. */
static bool is_optional_comma(const Macro *macro, uint32_t at)
{
	return at > 0 && kind_at(macro, at - 1) == T_COMMA && kind_at(macro, at) == T_PASTE &&
	       is_variable_part(macro, at + 1);
}

static Cond any_token(const Token *tokens, size_t first, size_t end, Cond whole)
{
	Cond any = COND_FALSE;
	for (size_t i = first; i < end && any != whole; i++)
		any = cond_or(any, tokens[i].cond);
	return any;
}

/* The operands of ## must be the same tokens in all the configurations of a call. */
Cond operators_need(const Call *call)
{
	const Macro *macro = call->macro;
	const Cond whole = call->name.cond;
	for (uint32_t at = 0; !macro->plain && at < macro->body_count; at++) {
		int32_t parameter = parameter_at(macro, at);
		const Argument *argument = parameter < 0 ? NULL : &call->arguments[parameter];
		if (!argument || argument->first == argument->end)
			continue;
		Cond first = call->tokens.items[argument->first].cond;
		Cond last = call->tokens.items[argument->end - 1].cond;
		if (at && is_optional_comma(macro, at - 1))
			first = macro->parameter_count > 1
			            ? whole
			            : any_token(call->tokens.items, argument->first, argument->end, whole);
		if (at && kind_at(macro, at - 1) == T_PASTE && first != whole)
			return first;
		if (kind_at(macro, at + 1) == T_PASTE && last != whole)
			return last;
	}
	return whole;
}

static Token body_token(const Builder *b, uint32_t at)
{
	Token token = token_of(&b->call->macro->body[at], b->call->name.cond);
	token.origin = token.context = b->call->expansion;
	return token;
}

/* Gives each token that is first in some configuration the spacing of what they stand for. */
static void set_leading_space(TokenVec *tokens, size_t start, Cond cond, bool space)
{
	for (size_t i = start; i < tokens->count && cond != COND_FALSE; i++) {
		Token *token = &tokens->items[i];
		if (cond_implies(token->cond, cond))
			token->flags = (uint8_t)((token->flags & ~TOKEN_SPACE) | (space ? TOKEN_SPACE : 0));
		cond = cond_minus(cond, token->cond);
	}
}

static const Argument *expanded_argument(Builder *b, int32_t parameter)
{
	Call *call = b->call;
	Argument *argument = &call->arguments[parameter];
	if (!argument->is_expanded) {
		argument->is_expanded = true;
		argument->expanded_first = (uint32_t)call->expanded.count;
		if (argument->first < argument->end)
			expand_tokens(b->pp, call->tokens.items + argument->first,
			              argument->end - argument->first, &call->expanded);
		share_tokens(b->pp, &call->expanded, argument->expanded_first, call->name.cond);
		argument->expanded_end = (uint32_t)call->expanded.count;
	}
	return argument;
}

static void put_argument(Builder *b, uint32_t at, bool expanded)
{
	Call *call = b->call;
	int32_t parameter = call->macro->parameter_at[at];
	const Argument *argument =
		expanded ? expanded_argument(b, parameter) : &call->arguments[parameter];
	const TokenVec *from = expanded ? &call->expanded : &call->tokens;
	uint32_t first = expanded ? argument->expanded_first : argument->first;
	uint32_t end = expanded ? argument->expanded_end : argument->end;
	if (b->out->count > EXPANSION_TOKEN_LIMIT)
		return; /* the call is about to be given up */

	size_t start = b->out->count;
	vec_reserve(b->out, end - first);
	for (uint32_t i = first; i < end; i++) {
		Token *token = &b->out->items[b->out->count++];
		*token = from->items[i];
		token->context = call->expansion;
	}
	set_leading_space(b->out, start, call->name.cond, call->macro->body[at].flags & LEXEME_SPACE);
}

typedef struct {
	Builder *builder;
	Token hash;
} Stringifier;

static void put_string(void *context, const TokenVec *tokens, Cond cond)
{
	Stringifier *s = context;
	Text text = {0};
	text_add_char(&text, '"');
	vec_each (token, tokens) {
		bool is_literal = token->kind == T_STRING || token->kind == T_CHARACTER;
		if (token != tokens->items && token->flags & TOKEN_SPACE)
			text_add_char(&text, ' ');
		for (const char *at = token_text(token)->text; *at; at++) {
			if (is_literal && (*at == '"' || *at == '\\'))
				text_add_char(&text, '\\');
			text_add_char(&text, *at);
		}
	}
	text_add_char(&text, '"');

	/* The string of one name stands where that name does, for the sake of alias(#name). */
	Token at = s->hash;
	if (tokens->count == 1 && !(tokens->items[0].lexeme->flags & LEXEME_PASTED)) {
		at.lexeme = tokens->items[0].lexeme;
		at.origin = tokens->items[0].origin;
	}
	at.cond = cond;
	vec_push(s->builder->out, made_token(s->builder->pp, &at, T_STRING, text_string(&text)));
}

static void stringify(Builder *b, uint32_t hash, const Token *tokens, size_t count)
{
	Pcpp *pp = b->pp;
	for (size_t i = 0; i < count; i++)
		if (tokens[i].kind == T_IDENTIFIER && (!tokens[i].origin || count == 1) &&
		    !(tokens[i].lexeme->flags & LEXEME_SYSTEM))
			mention(pp, MENTION_STRINGIFIED, &tokens[i], tokens[i].cond, NULL);

	Stringifier s = {b, body_token(b, hash)};
	size_t start = b->out->count;
	size_t limit = pp->exact ? EXACT_STRING_CASES : STRING_CASES;
	if (!each_case(pp, tokens, count, s.hash.cond, limit, put_string, &s)) {
		b->out->count = start;
		vec_push(b->out, made_token(pp, &s.hash, T_STRING, "\"...\""));
		vec_last(b->out).flags |= TOKEN_APPROXIMATE;
	}
}

/* The `)` of a __VA_OPT__ at `at`, or 0 if there is none there. */
static uint32_t optional_part_end(const Builder *b, uint32_t at)
{
	const Macro *macro = b->call->macro;
	if (!macro->variadic || at >= macro->body_count || macro->body[at].text != b->pp->va_opt ||
	    kind_at(macro, at + 1) != T_LPAREN)
		return 0;
	for (uint32_t end = at + 1, depth = 0; end < macro->body_count; end++) {
		depth += (kind_at(macro, end) == T_LPAREN) - (kind_at(macro, end) == T_RPAREN);
		if (depth == 0)
			return end;
	}
	return 0;
}

static void put_optional_part(Builder *b, uint32_t at, uint32_t close)
{
	Call *call = b->call;
	const Argument *rest = expanded_argument(b, (int32_t)call->macro->parameter_count - 1);
	Cond wanted =
		any_token(call->expanded.items, rest->expanded_first, rest->expanded_end, call->name.cond);
	if (wanted == COND_FALSE)
		return;
	size_t start = b->out->count;
	build(b, at + 2, close);
	size_t kept = start;
	for (size_t i = start; i < b->out->count; i++) {
		Token token = b->out->items[i];
		token.cond = cond_and(token.cond, wanted);
		if (token.cond != COND_FALSE)
			b->out->items[kept++] = token;
	}
	b->out->count = kept;
	set_leading_space(b->out, start, wanted, call->macro->body[at].flags & LEXEME_SPACE);
}

/* Puts out one token, argument, string or optional part. Returns the index after it. */
static uint32_t put_operand(Builder *b, uint32_t at, bool after_paste)
{
	const Macro *macro = b->call->macro;
	bool is_hash = macro->function_like && kind_at(macro, at) == T_HASH;
	uint32_t close = optional_part_end(b, at + is_hash);
	if (is_hash && close) {
		TokenVec part = borrow_tokens(b->pp);
		put_optional_part(&(Builder){b->pp, b->call, &part}, at + 1, close);
		stringify(b, at, part.items, part.count);
		return_tokens(b->pp, part);
	} else if (close) {
		put_optional_part(b, at, close);
	} else if (is_hash && parameter_at(macro, at + 1) >= 0) {
		const Argument *argument = &b->call->arguments[parameter_at(macro, at + 1)];
		size_t count = argument->end - argument->first;
		stringify(b, at, count ? b->call->tokens.items + argument->first : NULL, count);
		return at + 2;
	} else if (parameter_at(macro, at) >= 0) {
		put_argument(b, at, !after_paste && kind_at(macro, at + 1) != T_PASTE);
	} else {
		vec_push(b->out, body_token(b, at));
	}
	return (close ? close : at) + 1;
}

static void add_pieces(PastedLexeme *pasted, const Token *token, const Expansion *expansion)
{
	const PastedLexeme *inner = lexeme_pieces(token->lexeme);
	if (inner) {
		memcpy(pasted->pieces + pasted->count, inner->pieces, inner->count * sizeof(Piece));
		pasted->count += inner->count;
	} else {
		pasted->pieces[pasted->count++] = (Piece){token->lexeme, token->origin != expansion};
	}
}

static uint32_t piece_count(const Token *token)
{
	const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
	return pasted ? pasted->count : 1;
}

/* The more a piece tells one use of the macro from another, the higher. */
static int piece_rank(const Piece *piece)
{
	if (piece->lexeme->flags & LEXEME_MADE)
		return 0;
	return 1 + piece->from_argument + !(piece->lexeme->flags & LEXEME_DIRECTIVE);
}

static const Lexeme *pasted_lexeme(Builder *b, const Token *left, const Token *right, Lexeme like)
{
	size_t size = sizeof(PastedLexeme) + (piece_count(left) + piece_count(right)) * sizeof(Piece);
	PastedLexeme *pasted = slab_alloc(&b->pp->slab, size);
	add_pieces(pasted, left, b->call->expansion);
	add_pieces(pasted, right, b->call->expansion);

	const Piece *best = pasted->pieces;
	uint8_t flags = LEXEME_PASTED;
	for (uint32_t i = 0; i < pasted->count; i++) {
		flags |= pasted->pieces[i].lexeme->flags & LEXEME_MADE;
		if (piece_rank(&pasted->pieces[i]) > piece_rank(best))
			best = &pasted->pieces[i];
	}
	pasted->lexeme = *best->lexeme;
	pasted->lexeme.text = like.text;
	pasted->lexeme.kind = like.kind;
	pasted->lexeme.flags |= flags;
	return &pasted->lexeme;
}

static const Name *joined(const Name *left, const Name *right)
{
	char usual[256];
	size_t length = (size_t)left->length + right->length;
	char *text = length <= sizeof usual ? usual : memory_alloc_plain(length);
	memcpy(text, left->text, left->length);
	memcpy(text + left->length, right->text, right->length);
	return name_intern(text, length);
}

static void put_pasted(Builder *b, Token left, Token right, Cond cond, TokenVec *out)
{
	const Name *text = joined(token_text(&left), token_text(&right));
	TokenKind kind = lex_kind(text);
	left.cond = right.cond = cond;
	b->pp->made += text->length / 8;
	if (text->length > PASTED_LENGTH_LIMIT && !b->pp->exceeded)
		b->pp->exceeded =
			string_format("a pasted token passes the limit of %d bytes", PASTED_LENGTH_LIMIT);
	if (kind == T_END || kind == T_STRAY || b->pp->exceeded) {
		log_problem(b->pp->log, PROBLEM_DIRECTIVE, &left, cond,
		            string_format("pasting \"%.40s\" and \"%.40s\" does not give a token",
		                          token_text(&left)->text, token_text(&right)->text));
		vec_push(out, left);
		vec_push(out, right);
		return;
	}
	left.lexeme = pasted_lexeme(b, &left, &right, (Lexeme){.text = text, .kind = (uint8_t)kind});
	left.origin = b->call->expansion;
	left.kind = (uint8_t)kind;
	left.flags &= TOKEN_SPACE;
	vec_push(out, left);
}

/* The value that an option has, if defined, when #if pastes it to `prefix`: as in the kernel's
 * IS_ENABLED, which pastes an option to see whether it is 1. NULL if its name is what counts. */
static const char *pasted_value(Pcpp *pp, const Token *prefix, const Token *option)
{
	for (size_t i = pp->log->facts.count; option->flags & TOKEN_PAINTED && i--;)
		if (pp->log->facts.items[i].name == token_text(option))
			return string_format("%lld", (long long)pp->log->facts.items[i].value);
	alternatives_each (entry, macros_of(pp, joined(token_text(prefix), name_of("1"))))
		if (is_definition(entry->item) && cond_overlaps(entry->cond, option->cond))
			return "1";
	return NULL;
}

static void paste(Builder *b, const Token *left, const Token *right, Cond cond, TokenVec *out)
{
	const char *value = right->flags & TOKEN_OPTION ? pasted_value(b->pp, left, right) : NULL;
	if (value) {
		Cond defined = cond_and(cond, cond_defined(token_text(right)));
		mention(b->pp, MENTION_TEST, right, cond, NULL);
		names_add(&b->pp->options, token_text(right));
		if (defined != COND_FALSE)
			put_pasted(b, *left, made_token(b->pp, right, T_NUMBER, value), defined, out);
		cond = cond_minus(cond, defined);
	}
	if (cond != COND_FALSE)
		put_pasted(b, *left, *right, cond, out);
}

/* Pastes the last token of out[left..right) to the first of out[right..), in each configuration. */
static void paste_operands(Builder *b, size_t left, size_t right)
{
	TokenVec *out = b->out;
	TokenVec middle = borrow_tokens(b->pp);
	Cond unmatched = b->call->name.cond;
	for (size_t i = right; i-- > left && unmatched != COND_FALSE;) {
		Cond last = cond_and(out->items[i].cond, unmatched);
		unmatched = cond_minus(unmatched, last);
		for (size_t j = right; j < out->count && last != COND_FALSE; j++) {
			Cond both = cond_and(out->items[j].cond, last);
			if (both == COND_FALSE)
				continue;
			paste(b, &out->items[i], &out->items[j], both, &middle);
			last = cond_minus(last, both);
			out->items[i].cond = cond_minus(out->items[i].cond, both);
			out->items[j].cond = cond_minus(out->items[j].cond, both);
		}
	}
	for (size_t j = right; j < out->count; j++)
		if (out->items[j].cond != COND_FALSE)
			vec_push(&middle, out->items[j]);
	out->count = left;
	for (size_t i = left; i < right; i++)
		if (out->items[i].cond != COND_FALSE)
			out->items[out->count++] = out->items[i];
	vec_each (token, &middle)
		vec_push(out, *token);
	return_tokens(b->pp, middle);
}

/* The comma goes if the variable arguments are left out, or are empty and the only ones. */
static bool drops_comma(const Call *call)
{
	uint32_t wanted = call->macro->parameter_count;
	return call->count < wanted || (wanted == 1 && call->tokens.count == 0);
}

static void build(Builder *b, uint32_t at, uint32_t end)
{
	const Macro *macro = b->call->macro;
	for (bool space = false; at < end;) {
		size_t left = b->out->count;
		space |= macro->body[at].flags & LEXEME_SPACE;
		at = put_operand(b, at, false);
		while (at + 1 < end && kind_at(macro, at) == T_PASTE) {
			size_t right = b->out->count;
			bool is_comma = is_optional_comma(macro, at);
			if (is_comma && drops_comma(b->call) && right > left)
				b->out->count--;
			at = put_operand(b, at + 1, true);
			if (!is_comma)
				paste_operands(b, left, right);
		}
		if (b->out->count > left) { /* else its space belongs to what follows */
			set_leading_space(b->out, left, b->call->name.cond, space);
			space = false;
		}
	}
}

void substitute(Pcpp *pp, Call *call, TokenVec *out)
{
	Builder b = {pp, call, out};
	const Macro *macro = call->macro;
	if (!macro->plain || (pp->exact && macro->function_like)) {
		build(&b, 0, macro->body_count);
	} else {
		for (uint32_t at = 0; at < macro->body_count; at++) {
			if (parameter_at(macro, at) >= 0)
				put_argument(&b, at, true);
			else
				vec_push(out, body_token(&b, at));
		}
	}
	set_leading_space(out, 0, call->name.cond, call->name.flags & TOKEN_SPACE);
}

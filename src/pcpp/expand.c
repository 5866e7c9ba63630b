/* Macro expansion for all configurations (C11 6.10.3).
 *
 * A name with several feasible definitions is put back into the input once for each, under that
 * definition's condition. Each copy then takes its arguments from the tokens that follow, using
 * them up in its own configurations only, and leaves its replacement to be scanned again. A macro
 * is disabled for a token if it is among the token's contexts, which is what gcc's stack of
 * contexts comes to. */
#include "pcpp/state.h"

#include "base/hash.h"

static void expand(Pcpp *pp, Input *input, TokenVec *out);

TokenVec borrow_tokens(Pcpp *pp)
{
	return pp->spare.count ? vec_pop(&pp->spare) : (TokenVec){0};
}

void return_tokens(Pcpp *pp, TokenVec tokens)
{
	tokens.count = 0;
	if (tokens.capacity && tokens.capacity < SPARE_TOKEN_LIMIT)
		vec_push(&pp->spare, tokens);
}

static uint64_t filter_bit(const Name *name)
{
	return (uint64_t)1 << (name->hash & 63);
}

static bool is_disabled(const Token *token)
{
	const Name *name = token_text(token);
	uint64_t bit = filter_bit(name);
	for (const Expansion *at = token->context; at && at->active & bit; at = at->context)
		if (at->name->text == name)
			return true;
	return false;
}

void push_reversed(Input *input, const Token *tokens, size_t count)
{
	vec_reserve(&input->pending, count);
	while (count)
		input->pending.items[input->pending.count++] = tokens[--count];
}

static void put_back(Input *input, Token token, Cond cond)
{
	token.cond = cond;
	if (cond != COND_FALSE)
		vec_push(&input->pending, token);
}

static RecentCall *recent_call(Pcpp *pp, const Lexeme *lexeme, const Macro *macro)
{
	return &pp->recent[hash_mix(map_key(lexeme), map_key(macro)) % RECENT_CALLS];
}

void forget_mentions(Pcpp *pp, size_t keep)
{
	while (pp->log->mentions.count > keep) {
		const Mention *last = &vec_pop(&pp->log->mentions);
		*recent_call(pp, last->token.lexeme, last->macro) = (RecentCall){0};
	}
}

/* The same name in a body, again and again, says nothing new. But each call in the file has its own
 * mention of it, so that no finding depends on what the cache happens to hold. */
static void log_call(Pcpp *pp, const Call *call)
{
	if (call->name.origin) {
		RecentCall now = {call->name.lexeme, token_root(&call->name), call->macro, call->name.cond,
		                  (uint32_t)pp->log->mentions.count};
		RecentCall *recent = recent_call(pp, now.lexeme, now.macro);
		if (recent->lexeme == now.lexeme && recent->root == now.root &&
		    recent->macro == now.macro && recent->mention >= pp->first_mention &&
		    cond_implies(now.cond, recent->cond))
			return;
		*recent = now;
	}
	mention(pp, MENTION_CALL, &call->name, call->name.cond, call->macro);
	vec_last(&pp->log->mentions).expansion = call->expansion;
}

static void start_expansion(Pcpp *pp, Call *call)
{
	const Expansion *context = call->close.context;
	call->expansion = slab_alloc(&pp->slab, sizeof(Expansion));
	*call->expansion = (Expansion){
		.macro = call->macro,
		.name = call->name.lexeme,
		.close = call->close.lexeme,
		.origin = call->name.origin,
		.caller = call->name.context,
		.context = context,
		.active = (context ? context->active : 0) | filter_bit(token_text(&call->name)),
	};
	/* An argument that began in a context which has since ended leaves that context behind. */
	vec_each (token, &call->tokens) {
		if (token->context != context && kind_is_word(token->kind) && is_disabled(token))
			token->flags |= TOKEN_PAINTED;
		token->context = context;
	}
	log_call(pp, call);
}

static bool is_project_name(const Token *token)
{
	return token->kind == T_IDENTIFIER && !(token->lexeme->flags & LEXEME_SYSTEM);
}

static void keep_dropped_arguments(Pcpp *pp, const Call *call)
{
	for (uint32_t i = 0; i < call->macro->parameter_count && !pp->testing; i++) {
		const Argument *argument = &call->arguments[i];
		if (call->macro->parameters[i].uses)
			continue;
		bool names_something = false;
		for (uint32_t at = argument->first; at < argument->end && !names_something; at++)
			names_something = is_project_name(&call->tokens.items[at]);
		if (!names_something)
			continue;
		for (uint32_t at = argument->first; at < argument->end; at++)
			vec_push(&pp->dropped, call->tokens.items[at]);
		vec_push(&pp->dropped, (Token){.kind = T_END});
	}
}

/* White space before a call that expands to nothing belongs to what follows. */
static void pass_space_on(Pcpp *pp, Input *input, const Token *name)
{
	Cond left = name->cond;
	Token *token;
	for (size_t i = 0; left != COND_FALSE && (token = input_look(pp, input, i, COND_FALSE)); i++) {
		if (cond_overlaps(token->cond, left))
			token->flags |= TOKEN_SPACE;
		left = cond_minus(left, token->cond);
	}
}

static void replace_call(Pcpp *pp, Input *input, Call *call, TokenVec *out)
{
	start_expansion(pp, call);
	if (is_built_in(pp, call->macro)) {
		run_built_in(pp, call, out);
		return;
	}
	keep_dropped_arguments(pp, call);
	TokenVec replacement = borrow_tokens(pp);
	substitute(pp, call, &replacement);
	if (!replacement.count && pp->depth && call->name.flags & TOKEN_SPACE)
		pass_space_on(pp, input, &call->name);
	pp->made += replacement.count + call->tokens.count + 1;
	if (pp->made > EXPANSION_TOKEN_LIMIT && !pp->exceeded)
		pp->exceeded =
			string_format("the expansion passes the limit of %d tokens", EXPANSION_TOKEN_LIMIT);
	push_reversed(input, replacement.items, replacement.count);
	return_tokens(pp, replacement);
}

static bool has_right_count(const Call *call)
{
	uint32_t wanted = call->macro->parameter_count;
	if (wanted == 0)
		return call->count == 1 && call->tokens.count == 0;
	return call->count == wanted || (call->macro->variadic && call->count + 1 == wanted);
}

static void reject_call(Pcpp *pp, Token name, const char *why, TokenVec *out)
{
	const char *text =
		string_format("%s in a call of the macro '%s'", why, token_text(&name)->text);
	log_problem(pp->log, PROBLEM_DIRECTIVE, &name, name.cond, text)->name = token_text(&name);
	name.flags |= TOKEN_PAINTED | TOKEN_MACRO_NAME;
	vec_push(out, name);
}

/* Whether there is an argument at all decides if `M()` is right for a macro without parameters. */
static Cond count_needs(const Call *call)
{
	bool matters = call->macro->parameter_count == 0 && call->tokens.count;
	return matters ? call->tokens.items[0].cond : call->name.cond;
}

static void call_macro(Pcpp *pp, Input *input, const Token *name, const Macro *macro, TokenVec *out)
{
	Call call; /* not cleared as a whole: this is the hottest path */
	call.name = call.close = *name;
	call.macro = macro;
	call.count = 0;
	call.tokens = call.expanded = (TokenVec){0};
	if (!macro->function_like) {
		replace_call(pp, input, &call, out);
		return;
	}

	call.tokens = borrow_tokens(pp);
	Cond part = find_arguments(pp, input, &call);
	if (part == name->cond)
		part = has_right_count(&call) ? operators_need(&call) : count_needs(&call);
	if (part == COND_FALSE) {
		reject_call(pp, *name, "missing ')'", out);
	} else if (part != name->cond) {
		pp->made += call.tokens.count + 1;
		put_back(input, *name, cond_minus(name->cond, part));
		put_back(input, *name, part);
	} else if (!has_right_count(&call)) {
		mention(pp, MENTION_ELSEWHERE, name, name->cond, macro);
		reject_call(pp, *name, "wrong number of arguments", out);
	} else {
		use_up_arguments(input, &call);
		call.expanded = borrow_tokens(pp);
		replace_call(pp, input, &call, out);
		return_tokens(pp, call.expanded);
	}
	return_tokens(pp, call.tokens);
}

/* Within a project's #if, a number that the build supplies is an option like any other. */
static bool stays_open(Pcpp *pp, const Token *name, const Macro *macro, TokenVec *out)
{
	int64_t value;
	if (pp->testing != TESTING_OPEN || !describes_build(macro) || macro->function_like ||
	    is_built_in(pp, macro) || name_is(token_text(name), "true") ||
	    name_is(token_text(name), "false") || !evaluate_macro(pp, name, macro, &value))
		return false;
	mention(pp, MENTION_TEST, name, name->cond, macro);
	log_fact(pp, (Fact){token_text(name), true, true, value});
	Token option = *name;
	option.flags |= TOKEN_OPTION | TOKEN_PAINTED;
	vec_push(out, option);
	return true;
}

static void put_unexpanded(Pcpp *pp, Token name, const Alternatives *entries, TokenVec *out)
{
	if (pp->testing) {
		put_free_name(pp, name, out);
		return;
	}
	const Macro *elsewhere = NULL;
	alternatives_each (entry, pp->depth ? NULL : entries) {
		if (!is_definition(entry->item) || !cond_overlaps(entry->cond, pp->store->scope))
			continue;
		if (cond_overlaps(entry->cond, name.cond)) { /* it is a macro here, and is not called */
			elsewhere = NULL;
			break;
		}
		const Macro *macro = entry->item;
		if (!elsewhere || site_compare(lexeme_site(macro->name), lexeme_site(elsewhere->name)) < 0)
			elsewhere = macro;
	}
	if (elsewhere) {
		name.flags |= TOKEN_MACRO_NAME;
		mention(pp, MENTION_ELSEWHERE, &name, name.cond, elsewhere);
	}
	vec_push(out, name);
}

/* Where `#ifndef X` finds X defined by the build, its text is unknown. The source's own default is
 * the best stand-in there: a bare X would only make code that does not parse. An exact reading
 * keeps the bare name of an object-like one, as -D may well give it a value. */
static Cond reach_of(Pcpp *pp, const Alternative *entry, const Alternatives *entries)
{
	const Macro *macro = entry->item;
	if (entry->cond == COND_TRUE || pp->testing || (pp->exact && !macro->function_like))
		return entry->cond;
	Cond defined = cond_defined_if_known(macro->name->text);
	Cond own = cond_and(entry->cond, pp->store->scope);
	if (defined == COND_FALSE || cond_overlaps(own, defined))
		return own;
	return cond_or(own, cond_minus(cond_without(own, defined), alternatives_cover(entries)));
}

/* Where this entry makes a call of the name. `opens` is found when first needed; -1 until then. */
static Cond call_cond(Pcpp *pp, Input *input, const Token *name, const Alternatives *entries,
                      size_t index, Cond *opens)
{
	const Alternative *entry = &entries->items[index];
	const Macro *macro = entry->item;
	Cond cond =
		is_definition(macro) ? cond_and(reach_of(pp, entry, entries), name->cond) : COND_FALSE;
	if (cond == COND_FALSE)
		return cond;
	/* The other branch of `#ifdef X` is for builds that lack the X which this build supplies. */
	if (macro->role != SOURCE_PROJECT && cond != COND_TRUE &&
	    !(name->lexeme->flags & LEXEME_SYSTEM)) {
		Cond defined = cond_defined_if_known(token_text(name));
		if (defined != COND_FALSE && !cond_overlaps(cond, defined))
			return COND_FALSE;
	}
	if (!macro->function_like)
		return cond;
	if (*opens < 0)
		*opens = input_opens(pp, input, name->cond);
	return cond_and(cond, *opens);
}

static void expand_name(Pcpp *pp, Input *input, Token *name, const Alternatives *entries,
                        TokenVec *out)
{
	if (is_disabled(name)) {
		name->flags |= TOKEN_PAINTED;
		vec_push(out, *name);
		return;
	}
	Cond opens = -1;
	Cond rest = name->cond;
	for (size_t i = entries->count; i-- && rest != COND_FALSE;) {
		Cond cond = call_cond(pp, input, name, entries, i, &opens);
		if (cond == name->cond) {
			if (!stays_open(pp, name, entries->items[i].item, out))
				call_macro(pp, input, name, entries->items[i].item, out);
			return;
		}
		rest = cond_minus(rest, cond);
	}
	if (rest == name->cond) {
		put_unexpanded(pp, *name, entries, out);
		return;
	}
	if (opens == name->cond)
		share_arguments(pp, input, name, entries);
	put_back(input, *name, rest);
	for (size_t i = entries->count; i--;) {
		Cond cond = call_cond(pp, input, name, entries, i, &opens);
		put_back(input, *name, cond); /* infeasible under the others, so `opens` stays true */
	}
}

/* Finds the next token under the whole of `cond`. If that differs between configurations,
 * returns a part of `cond` instead, or COND_FALSE at the end. */
static Cond peek_operand(Pcpp *pp, Input *input, size_t *index, Cond cond, Token *operand)
{
	for (const Token *token; (token = input_look(pp, input, (*index)++, cond));) {
		Cond present = cond_and(token->cond, cond);
		if (present != COND_FALSE) {
			*operand = *token;
			operand->cond = present;
			return present;
		}
	}
	return COND_FALSE;
}

/* defined X | defined ( X ), which becomes 1 here and 0 there. */
static void expand_defined(Pcpp *pp, Input *input, const Token *keyword, TokenVec *out)
{
	Call call = {.name = *keyword};
	Token name = {0};
	Token close = {.kind = T_RPAREN};
	Cond part = peek_operand(pp, input, &call.length, keyword->cond, &name);
	if (part == keyword->cond && name.kind == T_LPAREN) {
		part = peek_operand(pp, input, &call.length, part, &name);
		if (part == keyword->cond)
			part = peek_operand(pp, input, &call.length, part, &close);
	}
	if (part != keyword->cond && part != COND_FALSE) {
		put_back(input, *keyword, cond_minus(keyword->cond, part));
		put_back(input, *keyword, part);
	} else if (part == COND_FALSE || !kind_is_word(name.kind) || close.kind != T_RPAREN) {
		vec_push(out, made_token(pp, keyword, T_STRAY, "defined"));
	} else {
		use_up_arguments(input, &call);
		bool is_guard = token_text(&name) == pp->guard;
		put_truth(pp, keyword, test_defined(pp, &name, is_guard), out);
	}
}

static inline void expand_token(Pcpp *pp, Input *input, Token *token, TokenVec *out)
{
	if (!kind_is_word(token->kind) || token->flags & (TOKEN_PAINTED | TOKEN_OPTION)) {
		vec_push(out, *token);
		return;
	}
	const Alternatives *entries = macros_of(pp, token_text(token));
	if (pp->testing && token_text(token) == pp->defined)
		expand_defined(pp, input, token, out);
	else if (entries)
		expand_name(pp, input, token, entries, out);
	else if (pp->testing)
		put_free_name(pp, *token, out);
	else
		vec_push(out, *token);
}

/* Scans until nothing is pending. */
static void expand(Pcpp *pp, Input *input, TokenVec *out)
{
	while (input->pending.count && !pp->exceeded) {
		Token token = vec_pop(&input->pending);
		if (token.cond != COND_FALSE)
			expand_token(pp, input, &token, out);
	}
}

void expand_tokens(Pcpp *pp, const Token *tokens, size_t count, TokenVec *out)
{
	if (++pp->depth > EXPANSION_DEPTH_LIMIT && !pp->exceeded)
		pp->exceeded =
			string_format("macro calls nest past the limit of %d", EXPANSION_DEPTH_LIMIT);
	Input input = {.pending = borrow_tokens(pp)};
	push_reversed(&input, tokens, count);
	expand(pp, &input, out);
	return_tokens(pp, input.pending);
	pp->depth--;
}

/* Leaves a token that does not parse in place of a call that was too much. */
static void give_up_call(Pcpp *pp, const Token *name, size_t start, TokenVec *out)
{
	log_problem(pp->log, PROBLEM_LIMIT, name, name->cond, pp->exceeded);
	pp->exceeded = NULL;
	pp->dropped.count = 0;
	out->count = start;
	vec_push(out, made_token(pp, name, T_STRAY, token_text(name)->text));
}

TokenVec expand_operands(Pcpp *pp, const Lexeme *lexemes, size_t count, Cond cond)
{
	TokenVec tokens = borrow_tokens(pp);
	for (size_t i = 0; i < count; i++)
		vec_push(&tokens, token_of(&lexemes[i], cond));
	size_t made = pp->made; /* a directive may stand within the arguments of a call */
	pp->made = 0;
	TokenVec out = borrow_tokens(pp);
	expand_tokens(pp, tokens.items, tokens.count, &out);
	if (pp->exceeded && count)
		give_up_call(pp, &tokens.items[0], 0, &out);
	pp->made = made;
	return_tokens(pp, tokens);
	return out;
}

static void mark_names(Map *used, const Token *tokens, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (is_project_name(&tokens[i]))
			map_add(used, map_key(tokens[i].lexeme));
}

/* An argument counts as dropped if it spells a name that the call has not used in any other way. */
static void log_dropped_arguments(Pcpp *pp, size_t start)
{
	Map used = {0};
	if (pp->output->count > start)
		mark_names(&used, pp->output->items + start, pp->output->count - start);
	vec_each (shared, &pp->shared)
		mark_names(&used, (*shared)->tokens.items, (*shared)->tokens.count);
	size_t mentions = pp->first_mention;

	/* Expanding one may drop more, which join the end. */
	for (size_t first = 0, end; first < pp->dropped.count && !pp->exceeded; first = end + 1) {
		for (; mentions < pp->log->mentions.count; mentions++)
			if (pp->log->mentions.items[mentions].kind == MENTION_CALL)
				mark_names(&used, &pp->log->mentions.items[mentions].token, 1);
		bool adds = false;
		for (end = first; pp->dropped.items[end].kind != T_END; end++) {
			const Token *token = &pp->dropped.items[end];
			adds |= is_project_name(token) && !map_get(&used, map_key(token->lexeme));
		}
		Dropped dropped = {.at = (uint32_t)start};
		if (adds)
			expand_tokens(pp, pp->dropped.items + first, end - first, &dropped.tokens);
		mark_names(&used, dropped.tokens.items, dropped.tokens.count);
		if (dropped.tokens.count && !pp->exceeded)
			vec_push(&pp->log->dropped, dropped);
	}
	pp->dropped.count = 0;
}

static void finish_call(Pcpp *pp, Input *input, const Token *name, size_t start)
{
	expand(pp, input, pp->output);
	if (pp->dropped.count && !pp->exceeded)
		log_dropped_arguments(pp, start);
	if (pp->exceeded) {
		input->pending.count = 0;
		pp->shared.count = 0;
		give_up_call(pp, name, start, pp->output);
	}
	if (pp->shared.count)
		finish_sharing(pp, start);
	pp->made = 0;
}

void expand_file(Pcpp *pp)
{
	Input input = {.pending = borrow_tokens(pp), .ahead = borrow_tokens(pp), .from_file = true};
	for (;;) {
		Token token;
		if (input.next < input.ahead.count) {
			token = input.ahead.items[input.next++];
			token.flags &= (uint8_t)~TOKEN_AFTER_DIRECTIVE;
			if (token.cond == COND_FALSE)
				continue;
		} else {
			input.next = input.ahead.count = 0;
			if (!read_token(pp, &token))
				break;
		}
		size_t start = pp->output->count;
		pp->first_mention = pp->log->mentions.count;
		expand_token(pp, &input, &token, pp->output);
		if (input.pending.count || pp->made)
			finish_call(pp, &input, &token, start);
	}
	return_tokens(pp, input.ahead);
	return_tokens(pp, input.pending);
}

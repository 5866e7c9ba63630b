/* Finding the arguments of a macro call among conditional tokens.
 *
 * Arguments keep their conditional tokens as they are. Only a comma or parenthesis that shapes the
 * call in some of its configurations and not in others makes the caller split the call. */
#include "pcpp/state.h"

#include <string.h>

enum { USUAL_NESTING = 64 };

Token *input_look(Pcpp *pp, Input *input, size_t index, Cond for_call)
{
	if (index < input->pending.count)
		return &input->pending.items[input->pending.count - 1 - index];
	index += input->next - input->pending.count;
	if (index == input->ahead.count) {
		Token token;
		if (!input->from_file || !read_ahead(pp, &token, for_call))
			return NULL;
		vec_push(&input->ahead, token);
	}
	return &input->ahead.items[index];
}

Cond input_opens(Pcpp *pp, Input *input, Cond cond)
{
	Cond opens = COND_FALSE;
	const Token *token;
	for (size_t i = 0; cond != COND_FALSE && (token = input_look(pp, input, i, COND_FALSE)); i++) {
		if (token->kind == T_LPAREN)
			opens = cond_or(opens, cond_and(cond, token->cond));
		cond = cond_minus(cond, token->cond);
	}
	return opens;
}

static void end_argument(Call *call, uint32_t first)
{
	if (call->count < call->macro->parameter_count)
		call->arguments[call->count] =
			(Argument){.first = first, .end = (uint32_t)call->tokens.count};
	call->count++;
}

static void start_call(Call *call)
{
	uint32_t wanted = call->macro->parameter_count;
	call->arguments = wanted <= USUAL_ARGUMENTS ? call->usual : NEW_ARRAY(Argument, wanted);
	memset(call->arguments, 0, wanted * sizeof(Argument));
}

/* The part to split on, given a token that is there under `present` and a parenthesis that is open
 * under `open`. */
static Cond telling_part(Cond whole, Cond present, Cond open)
{
	return present != whole ? present : open;
}

Cond find_arguments(Pcpp *pp, Input *input, Call *call)
{
	const Cond whole = call->name.cond;
	const Macro *macro = call->macro;
	Cond usual[USUAL_NESTING];
	CondVec open = {usual, 0, USUAL_NESTING};
	uint32_t first = 0;
	start_call(call);

	const Token *token;
	for (size_t i = 0; (token = input_look(pp, input, i, whole)); i++) {
		Cond present = cond_and(token->cond, whole);
		if (present == COND_FALSE)
			continue;
		if (token->kind == T_LPAREN) {
			vec_push(&open, present);
			if (open.count == 1 && present != whole)
				return present;
			if (open.count == 1) {
				call->open = *token;
				call->open.cond = present;
				continue;
			}
		} else if (token->kind == T_RPAREN) {
			if (present != vec_last(&open))
				return telling_part(whole, present, vec_last(&open));
			if (--open.count == 0) {
				end_argument(call, first);
				call->close = *token;
				call->length = i + 1;
				return whole;
			}
		} else if (token->kind == T_COMMA &&
		           !(macro->variadic && call->count + 1 >= macro->parameter_count)) {
			size_t around = open.count - 1;
			while (around && !cond_implies(present, open.items[around]))
				around--;
			if (!around && (open.count > 1 || present != whole))
				return open.count > 1 && vec_last(&open) != whole ? vec_last(&open) : present;
			if (!around) {
				end_argument(call, first);
				first = (uint32_t)call->tokens.count;
				continue;
			}
		}
		vec_push(&call->tokens, *token);
		vec_last(&call->tokens).cond = present;
	}
	return COND_FALSE;
}

void use_up_arguments(Input *input, const Call *call)
{
	size_t pending = call->length < input->pending.count ? call->length : input->pending.count;
	for (size_t i = 1; i <= pending; i++) {
		Token *token = &input->pending.items[input->pending.count - i];
		token->cond = cond_minus(token->cond, call->name.cond);
	}
	for (size_t i = 0; i < call->length - pending; i++) {
		Token *token = &input->ahead.items[input->next + i];
		token->cond = cond_minus(token->cond, call->name.cond);
	}
	while (input->pending.count && vec_last(&input->pending).cond == COND_FALSE)
		input->pending.count--;
	while (input->next < input->ahead.count && input->ahead.items[input->next].cond == COND_FALSE)
		input->next++;
}

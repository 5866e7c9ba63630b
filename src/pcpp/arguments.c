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
		if (token->flags & TOKEN_AFTER_DIRECTIVE)
			break;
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

/* What a comma or parenthesis means for a call. */
typedef enum { PART_OF_ARGUMENT, ENDS_ARGUMENT, ENDS_CALL, NEEDS_SPLIT } Meaning;

/* `open` has the condition of each parenthesis that is open, the call's own first. For NEEDS_SPLIT,
 * `*present` becomes the part to split on. */
static Meaning follow_parentheses(CondVec *open, TokenKind kind, Cond *present)
{
	Cond whole = open->items[0];
	Cond innermost = vec_last(open);
	if (kind == T_LPAREN) {
		vec_push(open, *present);
		return PART_OF_ARGUMENT;
	}
	if (kind == T_RPAREN && *present == innermost)
		return --open->count ? PART_OF_ARGUMENT : ENDS_CALL;
	if (kind == T_RPAREN) {
		*present = *present != whole ? *present : innermost;
		return NEEDS_SPLIT;
	}
	for (size_t i = open->count; i-- > 1;)
		if (cond_implies(*present, open->items[i]))
			return PART_OF_ARGUMENT;
	if (open->count == 1 && *present == whole)
		return ENDS_ARGUMENT;
	*present = open->count > 1 ? innermost : *present;
	return NEEDS_SPLIT;
}

static bool shapes_call(const Call *call, TokenKind kind)
{
	bool is_in_rest = call->macro->variadic && call->count + 1 >= call->macro->parameter_count;
	return kind == T_LPAREN || kind == T_RPAREN || (kind == T_COMMA && !is_in_rest);
}

Cond find_arguments(Pcpp *pp, Input *input, Call *call)
{
	const Cond whole = call->name.cond;
	Cond usual[USUAL_NESTING];
	CondVec open = {usual, 0, USUAL_NESTING};
	uint32_t first = 0;
	start_call(call);

	const Token *token;
	for (size_t i = 0; (token = input_look(pp, input, i, whole)); i++) {
		Cond present = cond_and(token->cond, whole);
		if (present == COND_FALSE)
			continue;
		if (!open.count) {
			if (present != whole)
				return present;
			vec_push(&open, whole);
			call->open = *token;
			call->open.cond = whole;
			continue;
		}
		Meaning meaning = shapes_call(call, token->kind)
		                      ? follow_parentheses(&open, token->kind, &present)
		                      : PART_OF_ARGUMENT;
		if (meaning == NEEDS_SPLIT)
			return present;
		if (meaning == PART_OF_ARGUMENT) {
			vec_push(&call->tokens, *token);
			vec_last(&call->tokens).cond = present;
			vec_last(&call->tokens).flags &= (uint8_t)~TOKEN_AFTER_DIRECTIVE;
			continue;
		}
		end_argument(call, first);
		first = (uint32_t)call->tokens.count;
		if (meaning == ENDS_CALL) {
			call->close = *token;
			call->length = i + 1;
			return whole;
		}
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

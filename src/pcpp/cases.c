/* Taking a short run of conditional tokens apart into the plain runs that it stands for. */
#include "pcpp/state.h"

typedef struct {
	const Token *tokens;
	size_t count;
	size_t left;
	CaseVisitor visit;
	void *context;
	TokenVec run;
} Cases;

static bool visit_from(Cases *cases, size_t at, Cond cond)
{
	size_t start = cases->run.count;
	for (; at < cases->count; at++) {
		Token token = cases->tokens[at];
		Cond present = cond_and(token.cond, cond);
		if (present == COND_FALSE)
			continue;
		if (present != cond) {
			if (!cases->left--)
				return false;
			if (!visit_from(cases, at + 1, cond_minus(cond, present)))
				return false;
			cond = present;
		}
		vec_push(&cases->run, token);
	}
	if (cases->visit)
		cases->visit(cases->context, &cases->run, cond);
	cases->run.count = start;
	return true;
}

bool each_case(Pcpp *pp, const Token *tokens, size_t count, Cond cond, size_t limit,
               CaseVisitor visit, void *context)
{
	Cases cases = {tokens, count, limit - 1, visit, context, borrow_tokens(pp)};
	bool finished = visit_from(&cases, 0, cond);
	return_tokens(pp, cases.run);
	return finished;
}

const char *tokens_text(const Token *tokens, size_t count)
{
	Text text = {0};
	for (size_t i = 0; i < count; i++) {
		if (i && tokens[i].flags & TOKEN_SPACE)
			text_add_char(&text, ' ');
		text_append(&text, token_text(&tokens[i])->text, token_text(&tokens[i])->length);
	}
	return text_string(&text);
}

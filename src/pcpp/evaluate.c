/* From the expression of an #if to the condition under which it holds.
 *
 * The expanded tokens are still conditional. They are cut at && and || first, so that the cost
 * follows the length of the test; each operand is then evaluated once for each of its cases. An
 * option that is compared with a constant gives bounds, and any other arithmetic on options an
 * opaque atom. */
#include "pcpp/arithmetic.h"
#include "pcpp/state.h"

enum { NESTING_LIMIT = 500, OPAQUE_CASE_LIMIT = 48, TEST_NODE_LIMIT = 30000 };

typedef enum { VALUE_CONSTANT, VALUE_OPTION, VALUE_TRUTH, VALUE_OPAQUE } ValueKind;

typedef struct {
	ValueKind kind;
	bool is_known; /* `number` is the value in the build at hand */
	Integer number;
	const Name *option;
	Cond truth;
	size_t first, end; /* its tokens */
} Value;

typedef struct {
	Pcpp *pp;
	const char *error;
	Cond wrong; /* where it is malformed */
	Cond whole, holds;
	unsigned depth;
	bool is_too_much; /* to take apart */
	Value first;      /* of a macro: its value in the first case */

	/* One case. */
	const TokenVec *tokens;
	size_t at;
	bool is_only_case;
	bool skipping; /* in an operand that is not evaluated */
	const char *case_error;
} Evaluator;

static Value expression(Evaluator *e);

static TokenKind peek(const Evaluator *e)
{
	return e->at < e->tokens->count && !e->case_error ? e->tokens->items[e->at].kind : T_END;
}

static Value constant(Integer number)
{
	return (Value){.kind = VALUE_CONSTANT, .is_known = true, .number = number};
}

static Value fail(Evaluator *e, const char *text)
{
	if (!e->case_error)
		e->case_error = text;
	return constant((Integer){0});
}

static Value from_truth(Cond truth)
{
	if (truth == COND_TRUE || truth == COND_FALSE)
		return constant((Integer){truth == COND_TRUE, false});
	return (Value){.kind = VALUE_TRUTH, .truth = truth};
}

static const Name *opaque_text(const Evaluator *e, const Value *value)
{
	Text text = {0};
	for (size_t i = value->first; i < value->end; i++) {
		const Token *token = &e->tokens->items[i];
		TokenKind before = i > value->first ? token[-1].kind : T_LPAREN;
		bool is_tight = before == T_LPAREN || before == T_BANG || before == T_TILDE ||
		                token->kind == T_RPAREN || token->kind == T_COMMA ||
		                (token->kind == T_LPAREN && kind_is_word(before));
		bool is_call = i + 1 < value->end && token[1].kind == T_LPAREN;
		bool is_zero = kind_is_word(token->kind) && !(token->flags & TOKEN_OPTION) && !is_call;
		text_format(&text, "%s%s", is_tight ? "" : " ", is_zero ? "0" : token_text(token)->text);
	}
	return name_of(text_string(&text));
}

static Cond equals(const Name *option, int64_t number)
{
	return cond_minus(cond_at_least(option, number), cond_at_least(option, number + 1));
}

static Cond truth_of(Evaluator *e, const Value *value)
{
	if (value->kind == VALUE_CONSTANT)
		return value->number.bits ? COND_TRUE : COND_FALSE;
	if (value->kind == VALUE_OPTION)
		return cond_not(equals(value->option, 0));
	if (value->kind == VALUE_TRUTH)
		return value->truth;
	const Name *text = opaque_text(e, value);
	names_add(&e->pp->options, text);
	if (value->is_known)
		log_fact(e->pp, (Fact){text, value->number.bits != 0, true, value->number.bits != 0});
	return e->is_only_case ? cond_lone_opaque(text) : cond_atom((Atom){ATOM_OPAQUE, text, 0});
}

static Value option_value(Evaluator *e, const Token *token)
{
	Pcpp *pp = e->pp;
	Value value = {.kind = VALUE_OPTION, .option = token_text(token)};
	names_add(&pp->options, value.option);
	for (size_t i = pp->log->facts.count; token->flags & TOKEN_PAINTED && !value.is_known && i--;) {
		const Fact *fact = &pp->log->facts.items[i];
		value.is_known = fact->name == value.option && fact->has_value;
		value.number.bits = (uint64_t)fact->value;
	}
	return value;
}

/* A function-like macro that is not at hand, such as another compiler's __has_feature(x). */
static Value unknown_call(Evaluator *e)
{
	for (int depth = 0; peek(e) != T_END;) {
		depth += (peek(e) == T_LPAREN) - (peek(e) == T_RPAREN);
		e->tokens->items[e->at++].flags |= TOKEN_OPTION; /* so that it keeps its spelling */
		if (depth == 0)
			return e->pp->testing == TESTING_OPEN ? (Value){.kind = VALUE_OPAQUE, .is_known = true}
			                                      : constant((Integer){0});
	}
	return fail(e, "missing ')' in #if");
}

static Value primary(Evaluator *e)
{
	TokenKind kind = peek(e);
	if (kind == T_END)
		return fail(e, "an operand is missing in #if");
	const Token *token = &e->tokens->items[e->at++];
	Integer number;
	if ((kind == T_NUMBER || kind == T_CHARACTER) && integer_parse(token->lexeme, &number))
		return constant(number);
	if (kind == T_LPAREN) {
		Value value = expression(e);
		if (peek(e) != T_RPAREN)
			return fail(e, "missing ')' in #if");
		e->at++;
		return value;
	}
	if (!kind_is_word(kind))
		return fail(e,
		            string_format("'%.40s' cannot be an operand in #if", token_text(token)->text));
	if (peek(e) == T_LPAREN)
		return unknown_call(e);
	if (token->flags & TOKEN_OPTION)
		return option_value(e, token);
	return constant((Integer){name_is(token_text(token), "true"), false});
}

static Value unary(Evaluator *e)
{
	if (++e->depth > NESTING_LIMIT)
		fail(e, string_format("#if nests past the limit of %d", NESTING_LIMIT));
	size_t first = e->at;
	TokenKind op = peek(e);
	Value value;
	if (op == T_BANG || op == T_MINUS || op == T_PLUS || op == T_TILDE) {
		e->at++;
		Value operand = unary(e);
		value = operand;
		if (op == T_BANG)
			value = from_truth(cond_not(truth_of(e, &operand)));
		else if (op != T_PLUS && operand.kind != VALUE_CONSTANT)
			value.kind = VALUE_OPAQUE;
		if (op != T_BANG || value.kind != VALUE_CONSTANT) {
			value.is_known = operand.is_known;
			value.number = integer_unary(op, operand.number);
		}
	} else {
		value = primary(e);
	}
	value.first = first;
	value.end = e->at;
	e->depth--;
	return value;
}

static TokenKind mirrored(TokenKind op)
{
	static const uint8_t mirrors[TOKEN_KIND_COUNT] = {[T_LESS] = T_GREATER,
	                                                  [T_GREATER] = T_LESS,
	                                                  [T_LESS_EQUAL] = T_GREATER_EQUAL,
	                                                  [T_GREATER_EQUAL] = T_LESS_EQUAL,
	                                                  [T_EQUAL] = T_EQUAL,
	                                                  [T_NOT_EQUAL] = T_NOT_EQUAL};
	return mirrors[op];
}

static Cond compare_option(const Name *option, TokenKind op, Integer with)
{
	int64_t number = (int64_t)with.bits;
	if (op == T_EQUAL || op == T_NOT_EQUAL)
		return op == T_EQUAL ? equals(option, number) : cond_not(equals(option, number));
	Cond above = cond_at_least(option, number + (op == T_GREATER || op == T_LESS_EQUAL));
	if (with.is_unsigned) /* a negative value converts to a huge one */
		above = cond_or(above, cond_not(cond_at_least(option, 0)));
	return op == T_GREATER || op == T_GREATER_EQUAL ? above : cond_not(above);
}

static Value compare(TokenKind op, const Value *left, const Value *right)
{
	if (left->kind == VALUE_CONSTANT)
		return compare(mirrored(op), right, left);
	Integer with = right->number;
	bool is_in_range = with.bits != INT64_MAX && !(with.is_unsigned && with.bits > INT64_MAX);
	if (left->kind == VALUE_OPTION && right->kind == VALUE_CONSTANT && is_in_range)
		return from_truth(compare_option(left->option, op, with));
	if (left->kind != VALUE_TRUTH || right->kind != VALUE_CONSTANT)
		return (Value){.kind = VALUE_OPAQUE};
	Integer then;
	Integer otherwise;
	integer_binary(op, (Integer){1, false}, with, &then);
	integer_binary(op, (Integer){0, false}, with, &otherwise);
	return from_truth(cond_choose(left->truth, (Cond)then.bits, (Cond)otherwise.bits));
}

static Value combine(Evaluator *e, TokenKind op, const Value *left, const Value *right)
{
	Integer number = {0};
	bool is_defined = integer_binary(op, left->number, right->number, &number);
	if (left->kind == VALUE_CONSTANT && right->kind == VALUE_CONSTANT)
		return is_defined || e->skipping ? constant(number) : fail(e, "division by zero in #if");

	Value value = {.kind = VALUE_OPAQUE};
	if (op == T_AND || op == T_OR) {
		Cond a = truth_of(e, left);
		Cond b = truth_of(e, right);
		value = from_truth(op == T_AND ? cond_and(a, b) : cond_or(a, b));
	} else if (mirrored(op)) {
		value = compare(op, left, right);
	} else if ((op == T_PLUS || op == T_MINUS) && right->kind == VALUE_CONSTANT &&
	           !right->number.bits && !right->number.is_unsigned) {
		value = *left; /* `X + 0` is the idiom for an X that may be empty */
	}
	if (value.kind != VALUE_CONSTANT) {
		value.is_known = left->is_known && right->is_known;
		value.number = number;
	}
	return value;
}

static Value binary(Evaluator *e, int least)
{
	Value left = unary(e);
	for (int level; (level = operator_precedence(peek(e))) >= least;) {
		TokenKind op = e->tokens->items[e->at++].kind;
		bool was_skipping = e->skipping;
		if (op == T_AND || op == T_OR)
			e->skipping |= left.kind != VALUE_CONSTANT || (left.number.bits != 0) == (op == T_OR);
		Value right = binary(e, level + 1);
		e->skipping = was_skipping;
		size_t first = left.first;
		left = combine(e, op, &left, &right);
		left.first = first;
		left.end = e->at;
	}
	return left;
}

static bool is_boolean(const Value *value)
{
	return value->kind == VALUE_TRUTH || (value->kind == VALUE_CONSTANT && value->number.bits <= 1);
}

static Value select_value(Evaluator *e, const Value *test, Value then, Value otherwise)
{
	Value value = test->number.bits ? then : otherwise;
	value.number.is_unsigned = then.number.is_unsigned || otherwise.number.is_unsigned;
	if (test->kind == VALUE_CONSTANT)
		return value;
	if (is_boolean(&then) && is_boolean(&otherwise))
		return from_truth(
			cond_choose(truth_of(e, test), truth_of(e, &then), truth_of(e, &otherwise)));
	return (Value){
		.kind = VALUE_OPAQUE, .is_known = test->is_known && value.is_known, .number = value.number};
}

static Value conditional(Evaluator *e)
{
	Value test = binary(e, 1);
	if (peek(e) != T_QUESTION)
		return test;
	if (++e->depth > NESTING_LIMIT)
		return fail(e, string_format("#if nests past the limit of %d", NESTING_LIMIT));
	bool was_skipping = e->skipping;
	e->at++;
	e->skipping = was_skipping || test.kind != VALUE_CONSTANT || !test.number.bits;
	Value then = expression(e);
	if (peek(e) != T_COLON)
		return fail(e, "'?' without ':' in #if");
	e->at++;
	e->skipping = was_skipping || test.kind != VALUE_CONSTANT || test.number.bits;
	Value value = select_value(e, &test, then, conditional(e));
	e->skipping = was_skipping;
	e->depth--;
	value.first = test.first;
	value.end = e->at;
	return value;
}

static Value expression(Evaluator *e)
{
	Value value = conditional(e);
	while (peek(e) == T_COMMA) {
		e->at++;
		value = conditional(e);
	}
	return value;
}

static Value whole_case(Evaluator *e, const TokenVec *tokens)
{
	unsigned depth = e->depth;
	e->tokens = tokens;
	e->at = 0;
	e->case_error = NULL;
	e->skipping = false;
	Value value = expression(e);
	e->depth = depth;
	return peek(e) == T_END ? value : fail(e, "an operator is missing in #if");
}

static void evaluate_case(void *context, const TokenVec *tokens, Cond cond)
{
	Evaluator *e = context;
	e->is_only_case = cond == e->whole;
	Value value = whole_case(e, tokens);
	if (e->case_error) {
		e->error = e->case_error;
		e->wrong = cond_or(e->wrong, cond);
	} else {
		e->holds = cond_or(e->holds, cond_and(cond, truth_of(e, &value)));
	}
}

/* The operator that binds least outside all parentheses, if the tokens can be cut there: T_OR or
 * T_AND. T_LPAREN if they are one whole parenthesis after any number of `!`. Else T_END. */
static TokenKind find_cut(const Token *tokens, size_t count, Cond cond)
{
	TokenKind cut = T_END;
	size_t bangs = 0;
	while (bangs < count && tokens[bangs].kind == T_BANG && cond_implies(cond, tokens[bangs].cond))
		bangs++;
	bool is_wrapped = count >= bangs + 2 && tokens[bangs].kind == T_LPAREN &&
	                  cond_implies(cond, tokens[bangs].cond) &&
	                  cond_implies(cond, tokens[count - 1].cond);
	int depth = 0;
	for (size_t i = bangs; i < count; i++) {
		TokenKind kind = tokens[i].kind;
		depth += (kind == T_LPAREN) - (kind == T_RPAREN);
		is_wrapped &= depth > 0 || i == count - 1;
		if (depth == 0 && (kind == T_QUESTION || kind == T_COMMA))
			return T_END;
		if (depth == 0 && kind == T_OR && !cond_implies(cond, tokens[i].cond))
			return T_END;
		if (depth == 0 && (kind == T_OR || (kind == T_AND && cut != T_OR)) &&
		    cond_implies(cond, tokens[i].cond))
			cut = kind;
	}
	return depth ? T_END : is_wrapped ? T_LPAREN : cut;
}

/* Some tests double a condition with each operand, and some chains of #elif with each test. */
static bool is_too_large(Cond part, Cond whole)
{
	size_t size = cond_size(part);
	return size > TEST_NODE_LIMIT && size > cond_size(whole) + cond_size(whole) / 8;
}

static Cond holds_within(Evaluator *e, const Token *tokens, size_t count, Cond cond);

static Cond operands_hold(Evaluator *e, const Token *tokens, size_t count, Cond cond, TokenKind op)
{
	Cond undecided = cond;
	int depth = 0;
	for (size_t i = 0, first = 0; i <= count && undecided != COND_FALSE && !e->is_too_much; i++) {
		depth += i == count ? 0 : (tokens[i].kind == T_LPAREN) - (tokens[i].kind == T_RPAREN);
		if (i < count && (depth || tokens[i].kind != op || !cond_implies(cond, tokens[i].cond)))
			continue;
		Cond wrong = e->wrong;
		Cond operand = holds_within(e, tokens + first, i - first, cond);
		e->wrong = cond_or(wrong, cond_and(e->wrong, undecided));
		undecided = op == T_OR ? cond_minus(undecided, operand) : cond_and(undecided, operand);
		e->is_too_much |= first && is_too_large(undecided, cond);
		first = i + 1;
	}
	return op == T_OR ? cond_minus(cond, undecided) : undecided;
}

/* Arithmetic on options gives an opaque atom for each case, and one atom says as much as many. */
static size_t case_limit(const Token *tokens, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (tokens[i].flags & TOKEN_OPTION)
			return OPAQUE_CASE_LIMIT;
	return TEST_CASE_LIMIT;
}

static Cond holds_within(Evaluator *e, const Token *tokens, size_t count, Cond cond)
{
	TokenKind cut = e->depth < NESTING_LIMIT ? find_cut(tokens, count, cond) : T_END;
	Cond holds;
	e->depth++;
	if (cut == T_LPAREN && tokens->kind == T_BANG) {
		holds = cond_minus(cond, holds_within(e, tokens + 1, count - 1, cond));
	} else if (cut == T_LPAREN) {
		holds = holds_within(e, tokens + 1, count - 2, cond);
	} else if (cut != T_END) {
		holds = operands_hold(e, tokens, count, cond, cut);
	} else {
		e->holds = COND_FALSE;
		size_t limit = case_limit(tokens, count);
		e->is_too_much |= !each_case(e->pp, tokens, count, cond, limit, NULL, NULL);
		if (!e->is_too_much)
			each_case(e->pp, tokens, count, cond, limit, evaluate_case, e);
		holds = e->holds;
	}
	e->depth--;
	return holds;
}

static Cond whole_test_atom(const Lexeme *lexemes, size_t count)
{
	Text text = {0};
	for (size_t i = 0; i < count; i++)
		text_format(&text, "%s%s", i && lexemes[i].flags & LEXEME_SPACE ? " " : "",
		            lexemes[i].text->text);
	return cond_atom((Atom){ATOM_OPAQUE, name_of(text_string(&text)), 0});
}

Cond evaluate_test(Pcpp *pp, const Lexeme *lexemes, size_t count, Cond cond, const char **error)
{
	TokenVec tokens = expand_operands(pp, lexemes, count, cond);
	vec_each (token, &tokens) /* one that the build supplies is logged where its value is found */
		if (kind_is_word(token->kind) && !(token->flags & TOKEN_PAINTED))
			mention(pp, MENTION_TEST, token, token->cond, NULL);

	Evaluator e = {.pp = pp, .whole = cond};
	Token none;
	Cond holds = holds_within(&e, tokens.count ? tokens.items : &none, tokens.count, cond);
	return_tokens(pp, tokens);
	if (e.is_too_much)
		return cond_and(cond, whole_test_atom(lexemes, count));
	if (e.wrong != COND_FALSE) {
		Token at = token_of(count ? lexemes : lexemes - 1, e.wrong);
		log_problem(pp->log, PROBLEM_DIRECTIVE, &at, e.wrong, e.error);
		*error = e.error;
	}
	return cond_minus(holds, e.wrong);
}

static void take_first_case(void *context, const TokenVec *tokens, Cond cond)
{
	Evaluator *e = context;
	if (e->holds != COND_FALSE)
		return;
	e->first = whole_case(e, tokens);
	e->holds = cond;
}

bool evaluate_macro(Pcpp *pp, const Token *name, const Macro *macro, int64_t *value)
{
	Integer number;
	if (macro->body_count == 1 && macro->body->kind == T_NUMBER &&
	    integer_parse(macro->body, &number)) {
		*value = (int64_t)number.bits;
		return true;
	}
	TokenVec tokens = borrow_tokens(pp);
	pp->testing = TESTING_AS_BUILT;
	expand_tokens(pp, name, 1, &tokens);
	Evaluator e = {.pp = pp};
	bool has_names = false;
	vec_each (token, &tokens)
		has_names |= kind_is_word(token->kind);
	each_case(pp, tokens.items, tokens.count, name->cond, STRING_CASES, take_first_case, &e);
	pp->testing = TESTING_OPEN;
	return_tokens(pp, tokens);
	*value = (int64_t)e.first.number.bits;
	return e.holds != COND_FALSE && !e.case_error && !has_names;
}

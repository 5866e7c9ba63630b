/* A test is cut at the operator that binds least, and so on down, as long as only the truth of
 * the pieces matters. No macro is expanded. */
#include "pcpp/formula.h"

enum { DEPTH_LIMIT = 100 };

static Formula *formula_new(FormulaKind kind, const Lexeme *first, const Lexeme *end)
{
	Formula *formula = NEW(Formula);
	*formula = (Formula){.kind = kind, .first = first, .end = end};
	return formula;
}

/* The `defined X` or `defined(X)` that starts at `at`, or NULL. */
static Formula *read_defined(const Lexeme *at, const Lexeme *end)
{
	if (end - at < 2 || !name_is(at->text, "defined"))
		return NULL;
	bool parenthesised = at[1].kind == T_LPAREN;
	if (parenthesised && (end - at < 4 || at[3].kind != T_RPAREN))
		return NULL;
	Formula *formula = formula_new(FORMULA_DEFINED, at, at + (parenthesised ? 4 : 2));
	formula->name = at + 1 + parenthesised;
	return kind_is_word(formula->name->kind) ? formula : NULL;
}

/* Past the `)` that closes the `(` at `at`; NULL if none does. */
static const Lexeme *past_parentheses(const Lexeme *at, const Lexeme *end)
{
	for (int depth = 0; at < end; at++)
		if ((depth += (at->kind == T_LPAREN) - (at->kind == T_RPAREN)) == 0)
			return at + 1;
	return NULL;
}

static const Lexeme *find_outside(const Lexeme *at, const Lexeme *end, TokenKind kind)
{
	for (; at && at < end; at = at->kind == T_LPAREN ? past_parentheses(at, end) : at + 1)
		if (at->kind == kind)
			return at;
	return NULL;
}

static Formula *read_operand(const Lexeme *first, const Lexeme *end)
{
	Formula *formula = formula_new(FORMULA_OPERAND, first, end);
	for (const Lexeme *at = first; at && at < end;) {
		Formula *part = read_defined(at, end);
		if (part && at == first && part->end == end)
			return part;
		if (part)
			vec_push(&formula->parts, part);
		bool is_call = kind_is_word(at->kind) && at + 1 < end && at[1].kind == T_LPAREN;
		at = part ? part->end : is_call ? past_parentheses(at + 1, end) : at + 1;
	}
	return formula;
}

/* Whether a `!` before these lexemes applies to all of them. */
static bool is_unary(const Lexeme *at, const Lexeme *end)
{
	while (at < end && at->kind == T_BANG)
		at++;
	const Formula *defined = read_defined(at, end);
	if (defined || end - at <= 1)
		return defined ? defined->end == end : at < end;
	at += kind_is_word(at->kind);
	return at->kind == T_LPAREN && past_parentheses(at, end) == end;
}

static Formula *read_formula(const Lexeme *first, const Lexeme *end, int depth);

static bool add_part(Formula *formula, const Lexeme *first, const Lexeme *end, int depth)
{
	Formula *part = first < end ? read_formula(first, end, depth + 1) : NULL;
	vec_push(&formula->parts, part);
	return part != NULL;
}

static Formula *read_choice(const Lexeme *first, const Lexeme *question, const Lexeme *end,
                            int depth)
{
	Formula *formula = formula_new(FORMULA_CHOICE, first, end);
	const Lexeme *colon = find_outside(question, end, T_COLON);
	bool is_read = colon && !find_outside(question + 1, colon, T_QUESTION) &&
	               add_part(formula, first, question, depth) &&
	               add_part(formula, question + 1, colon, depth) &&
	               add_part(formula, colon + 1, end, depth);
	return is_read ? formula : read_operand(first, end);
}

static Formula *read_chain(const Lexeme *first, const Lexeme *end, TokenKind op, int depth)
{
	Formula *formula = formula_new(op == T_OR ? FORMULA_OR : FORMULA_AND, first, end);
	for (const Lexeme *at = first, *cut = first; cut; at = cut ? cut + 1 : end) {
		cut = find_outside(at, end, op);
		if (!add_part(formula, at, cut ? cut : end, depth))
			return read_operand(first, end);
	}
	return formula;
}

static Formula *read_formula(const Lexeme *first, const Lexeme *end, int depth)
{
	if (depth > DEPTH_LIMIT || find_outside(first, end, T_COMMA))
		return read_operand(first, end);
	const Lexeme *question = find_outside(first, end, T_QUESTION);
	if (question)
		return read_choice(first, question, end, depth);
	if (find_outside(first, end, T_OR))
		return read_chain(first, end, T_OR, depth);
	if (find_outside(first, end, T_AND))
		return read_chain(first, end, T_AND, depth);

	bool negates = first->kind == T_BANG;
	Formula *formula = formula_new(negates ? FORMULA_NOT : FORMULA_PARENTHESES, first, end);
	bool wraps = negates ? is_unary(first, end)
	                     : first->kind == T_LPAREN && past_parentheses(first, end) == end;
	if (wraps && add_part(formula, first + 1, end - !negates, depth))
		return formula;
	return read_operand(first, end);
}

Formula *formula_of(const LexedFile *file, const Directive *directive)
{
	const Lexeme *first = &file->lexemes[directive->first + 2];
	const Lexeme *end = &file->lexemes[directive->end];
	if (first == end)
		return formula_new(FORMULA_OPERAND, first, end);
	if (directive->kind == DIRECTIVE_IF || directive->kind == DIRECTIVE_ELIF)
		return read_formula(first, end, 0);
	if (!kind_is_word(first->kind))
		return formula_new(FORMULA_OPERAND, first, first);

	Formula *defined = formula_new(FORMULA_DEFINED, first, first + 1);
	defined->name = first;
	if (directive->kind == DIRECTIVE_IFDEF || directive->kind == DIRECTIVE_ELIFDEF)
		return defined;
	Formula *negation = formula_new(FORMULA_NOT, first, first + 1);
	vec_push(&negation->parts, defined);
	return negation;
}

void formula_vote(Formula *formula, Truth truth)
{
	formula->truth = formula->truth == TRUTH_UNSEEN || formula->truth == truth ? truth : TRUTH_OPEN;
}

static Truth chain_truth(const Formula *formula, Truth deciding, Truth neutral)
{
	Truth whole = neutral;
	vec_each (part, &formula->parts) {
		Truth truth = formula_truth(*part);
		if (truth == deciding)
			return truth;
		whole = truth == neutral ? whole : TRUTH_OPEN;
	}
	return whole;
}

Truth formula_truth(const Formula *formula)
{
	if (truth_is_known(formula->truth))
		return formula->truth;
	if (formula_is_leaf(formula))
		return TRUTH_OPEN;
	if (formula->kind == FORMULA_AND)
		return chain_truth(formula, TRUTH_FALSE, TRUTH_TRUE);
	if (formula->kind == FORMULA_OR)
		return chain_truth(formula, TRUTH_TRUE, TRUTH_FALSE);
	Truth first = formula_truth(formula->parts.items[0]);
	if (formula->kind == FORMULA_NOT && truth_is_known(first))
		return first == TRUTH_TRUE ? TRUTH_FALSE : TRUTH_TRUE;
	if (formula->kind != FORMULA_CHOICE)
		return first;
	Truth then = formula_truth(formula->parts.items[1]);
	Truth otherwise = formula_truth(formula->parts.items[2]);
	if (first == TRUTH_TRUE || then == otherwise)
		return then;
	return first == TRUTH_FALSE ? otherwise : TRUTH_OPEN;
}

bool formula_has_known_part(const Formula *formula)
{
	bool known = truth_is_known(formula->truth);
	vec_each (part, &formula->parts)
		known = known || formula_has_known_part(*part);
	return known;
}

const Name *formula_text(const Formula *formula)
{
	if (formula->kind == FORMULA_DEFINED)
		return name_of(string_format("defined(%s)", formula->name->text->text));
	Text text = {0};
	for (const Lexeme *at = formula->first; at < formula->end; at++)
		text_format(&text, "%s%s", at > formula->first ? " " : "", at->text->text);
	return name_of(text_string(&text));
}

const Formula *formula_core(const Formula *formula, bool *negated)
{
	for (; formula->kind == FORMULA_NOT || formula->kind == FORMULA_PARENTHESES;
	     formula = formula->parts.items[0])
		*negated ^= formula->kind == FORMULA_NOT;
	return formula;
}

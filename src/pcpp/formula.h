/* The test of a conditional as it is written: a tree of &&, ||, ! and ?: over its operands. */
#ifndef PCPP_FORMULA_H
#define PCPP_FORMULA_H

#include "pcpp/lexer.h"

typedef enum {
	FORMULA_DEFINED, /* `defined X`, or the name in an #ifdef */
	FORMULA_OPERAND, /* any other expression; its parts are the `defined X` within it */
	FORMULA_NOT,
	FORMULA_PARENTHESES,
	FORMULA_AND,
	FORMULA_OR,
	FORMULA_CHOICE, /* ?: */
} FormulaKind;

/* What is known of a test, or a part of one, over all the times that it is read. */
typedef enum { TRUTH_UNSEEN, TRUTH_FALSE, TRUTH_TRUE, TRUTH_OPEN } Truth;

typedef struct Formula {
	FormulaKind kind;
	const Lexeme *first, *end;
	const Lexeme *name; /* of a FORMULA_DEFINED */
	VEC(struct Formula *) parts;
	Truth truth;
} Formula;

/* Of an #if, an #elif or one of their kin. What is malformed becomes one operand. */
Formula *formula_of(const LexedFile *file, const Directive *directive);

/* Takes in what one more reading found. */
void formula_vote(Formula *formula, Truth truth);

/* Its own truth, or else what its parts come to. Never TRUTH_UNSEEN. */
Truth formula_truth(const Formula *formula);

bool formula_has_known_part(const Formula *formula);

/* The same text for operands that differ in spacing only; `defined(X)` in any spelling. */
const Name *formula_text(const Formula *formula);

/* The formula within any parentheses and negations; the latter flip `negated`. */
const Formula *formula_core(const Formula *formula, bool *negated);

static inline bool formula_is_leaf(const Formula *formula)
{
	return formula->kind <= FORMULA_OPERAND;
}

static inline Span formula_span(const Formula *formula)
{
	return (Span){formula->first->file, formula->first->offset, lexeme_span(formula->end - 1).end};
}

static inline bool truth_is_known(Truth truth)
{
	return truth == TRUTH_FALSE || truth == TRUTH_TRUE;
}

#endif

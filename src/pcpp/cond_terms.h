/* Conditions as terms over many-valued variables, which is how people write them. No result
 * depends on the order of the BDD's variables, unless the condition is huge. */
#ifndef PCPP_COND_TERMS_H
#define PCPP_COND_TERMS_H

#include "pcpp/cond.h"

/* Undefined, or false. The other values of an option are the intervals between its bounds. */
enum { VALUE_OFF = 0 };

typedef struct {
	AtomKind kind; /* ATOM_DEFINED for an option */
	const Name *name;
	VEC(int64_t) bounds; /* rising */
	size_t value_count;
} Variable;

/* That a variable has one of some values: at least one, and not all. */
typedef struct {
	const Variable *variable;
	const bool *allows; /* by value */
} Literal;

/* Literals of distinct variables, by name. */
typedef VEC(Literal) Term;
typedef VEC(Term) TermVec;

typedef struct {
	TermVec terms;
	bool whole; /* false if there would be too many terms, so that these are only some */
} Cover;

/* The ends of the interval that is this value of an option. */
int64_t variable_lowest(const Variable *variable, size_t value);
int64_t variable_highest(const Variable *variable, size_t value);
size_t variable_value_of(const Variable *variable, int64_t number);

Literal literal_negation(Literal literal);

/* Undefined if that is allowed, else the interval around 1, else the nearest above or below it. */
size_t literal_plainest_value(Literal literal);

bool term_has(const Term *term, Literal literal);
Term term_without(const Term *term, const Variable *variable);

/* The condition with undefined options counting as 0. The functions below need this form. */
Cond cond_as_tested(Cond cond);

/* Takes out of a condition the literals L for which it is `L && rest` (`deciding` is COND_FALSE)
 * or `L || rest` (COND_TRUE), and leaves the rest. */
Term take_common(Cond *cond, Cond deciding);

/* Few terms, up to `most`, whose union is the condition. `length` says what a literal costs. */
Cover cover_of(Cond cond, size_t most, size_t (*length)(Literal literal));

/* One term within the condition, that defines few options. Empty for a constant. */
Term plainest_term(Cond cond);

#endif

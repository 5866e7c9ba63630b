/* Conditions in words.
 *
 * An option is one variable with many values: undefined, or an interval between the bounds that
 * the condition mentions. What stands on its own, as in `A && ...` or `A || ...`, is taken out
 * first. The rest is covered with few maximal terms, and so is its negation; the shorter text wins.
 * Every choice is made in the order of names, so the order of the BDD's variables does not show. */
#include "pcpp/cond_text.h"

#include "base/text.h"
#include "pcpp/cond_terms.h"

#include <inttypes.h>
#include <string.h>

enum { MESSAGE_LENGTH_LIMIT = 300, MESSAGE_TERM_LIMIT = 16 };
enum { SOURCE_LENGTH_LIMIT = 4000, SOURCE_TERM_LIMIT = 64 };

typedef enum { JOIN_NONE, JOIN_AND, JOIN_OR } Join;

/* Starts zeroed, which is no text yet. */
typedef struct {
	const char *text;
	Join top; /* its outermost operator */
} Phrase;

static Phrase word(const char *text)
{
	return (Phrase){text, JOIN_NONE};
}

static const char *operand(Phrase phrase, Join within)
{
	bool bare = phrase.top == JOIN_NONE || phrase.top == within;
	return bare ? phrase.text : string_format("(%s)", phrase.text);
}

static Phrase join(Join how, Phrase a, Phrase b)
{
	if (!a.text || !b.text)
		return a.text ? a : b;
	const char *sign = how == JOIN_AND ? "&&" : "||";
	return (Phrase){string_format("%s %s %s", operand(a, how), sign, operand(b, how)), how};
}

static Join opposite(Join how)
{
	return how == JOIN_AND ? JOIN_OR : JOIN_AND;
}

static Phrase shorter(Phrase a, Phrase b)
{
	return !a.text || (b.text && strlen(b.text) < strlen(a.text)) ? b : a;
}

static const char *number_text(int64_t value)
{
	return value == INT64_MIN ? "(-9223372036854775807 - 1)" : string_format("%" PRId64, value);
}

static Phrase comparison(const Name *option, const char *sign, int64_t value)
{
	return word(string_format("%s %s %s", option->text, sign, number_text(value)));
}

/* `option >= bound` or its negation, with the rounder of the two numbers that can say so. */
static Phrase bound_phrase(const Name *option, int64_t bound, bool holds)
{
	if (bound != INT64_MIN && (bound == 2 || (bound - 1) % 10 == 0))
		return comparison(option, holds ? ">" : "<=", bound - 1);
	return comparison(option, holds ? ">=" : "<", bound);
}

/* That the option is within the values `first` to `last`, or else that it is outside them. */
static Phrase run_phrase(const Variable *variable, size_t first, size_t last, bool within)
{
	const Name *option = variable->name;
	int64_t low = variable_lowest(variable, first);
	int64_t high = variable_highest(variable, last);
	if (low == high && low == 0)
		return word(string_format("%s%s", within ? "!" : "", option->text));
	if (low == high)
		return comparison(option, within ? "==" : "!=", low);
	Phrase above = first > 1 ? bound_phrase(option, low, within) : (Phrase){0};
	Phrase below = high < INT64_MAX ? bound_phrase(option, high + 1, !within) : (Phrase){0};
	return join(within ? JOIN_AND : JOIN_OR, above, below);
}

/* Lists the runs of numbers that are allowed, or else rules out those that are not. */
static Phrase runs_phrase(Literal literal, bool allowed)
{
	Phrase phrase = {0};
	size_t count = literal.variable->value_count;
	for (size_t first = 1; first < count; first++) {
		if (literal.allows[first] != allowed)
			continue;
		size_t last = first;
		while (last + 1 < count && literal.allows[last + 1] == allowed)
			last++;
		Phrase run = run_phrase(literal.variable, first, last, allowed);
		phrase = join(allowed ? JOIN_OR : JOIN_AND, phrase, run);
		first = last;
	}
	return phrase;
}

static Phrase option_phrase(Literal literal)
{
	const Variable *variable = literal.variable;
	bool undefined = literal.allows[VALUE_OFF];
	Phrase defined =
		word(string_format("%sdefined(%s)", undefined ? "!" : "", variable->name->text));
	if (!memchr(literal.allows + 1, undefined, variable->value_count - 1))
		return defined;
	Phrase numbers = shorter(runs_phrase(literal, true), runs_phrase(literal, false));
	if (undefined == literal.allows[variable_value_of(variable, 0)])
		return numbers; /* #if reads an undefined option as 0 */
	return join(undefined ? JOIN_OR : JOIN_AND, defined, numbers);
}

/* Whether any of these characters stands outside all parentheses. */
static bool has_outside_parentheses(const char *text, const char *characters)
{
	if (strpbrk(text, "'\"") && strpbrk(text, characters))
		return true; /* a quoted parenthesis would mislead the count */
	for (int depth = 0; *text; text++) {
		depth += (*text == '(') - (*text == ')');
		if (depth == 0 && strchr(characters, *text))
			return true;
	}
	return false;
}

static Phrase opaque_phrase(const char *text, bool holds)
{
	bool bare = !has_outside_parentheses(text, holds ? "&|?," : "&|?,+-*/%<>=^!");
	return word(string_format(bare ? "%s%s" : "%s(%s)", holds ? "" : "!", text));
}

static Phrase literal_phrase(Literal literal)
{
	const char *name = literal.variable->name->text;
	bool holds = !literal.allows[VALUE_OFF];
	if (literal.variable->kind == ATOM_OPAQUE)
		return opaque_phrase(name, holds);
	if (literal.variable->kind == ATOM_FORCED)
		return word(string_format("%sforced(%s)", holds ? "" : "!", name));
	return option_phrase(literal);
}

static size_t literal_length(Literal literal)
{
	return strlen(literal_phrase(literal).text);
}

/* With JOIN_OR outside, terms read as they are; with JOIN_AND, as their negation. */
static Phrase signed_phrase(Literal literal, Join outer)
{
	return literal_phrase(outer == JOIN_OR ? literal : literal_negation(literal));
}

static Phrase term_phrase(const Term *term, Join outer)
{
	Phrase phrase = {0};
	vec_each (literal, term)
		phrase = join(opposite(outer), phrase, signed_phrase(*literal, outer));
	return phrase;
}

/* The literal that most terms have beside others, if any two do. */
static const Literal *commonest_literal(const TermVec *terms)
{
	const Literal *best = NULL;
	size_t most = 1;
	vec_each (term, terms)
		vec_each (literal, term) {
			size_t count = 0;
			vec_each (other, terms)
				count += other->count > 1 && term_has(other, *literal);
			if (count > most) {
				best = literal;
				most = count;
			}
		}
	return best;
}

static Phrase terms_phrase(const TermVec *terms, Join outer)
{
	const Literal *common = commonest_literal(terms);
	if (!common) {
		Phrase phrase = {0};
		vec_each (term, terms)
			phrase = join(outer, phrase, term_phrase(term, outer));
		return phrase;
	}
	TermVec with = {0};
	TermVec without = {0};
	vec_each (term, terms)
		if (term->count > 1 && term_has(term, *common))
			vec_push(&with, term_without(term, common->variable));
		else
			vec_push(&without, *term);
	Phrase shared =
		join(opposite(outer), signed_phrase(*common, outer), terms_phrase(&with, outer));
	return join(outer, shared, terms_phrase(&without, outer));
}

/* Clears `whole` if the text covers only part of the condition. */
static Phrase covered_phrase(Cond cond, size_t terms, bool *whole)
{
	Cover positive = cover_of(cond, terms, literal_length);
	Cover negative = cover_of(cond_not(cond), terms, literal_length);
	if (!positive.whole && negative.whole)
		return terms_phrase(&negative.terms, JOIN_AND);
	Phrase phrase = terms_phrase(&positive.terms, JOIN_OR);
	if (!positive.whole) {
		*whole = false;
		return join(JOIN_OR, phrase, word("..."));
	}
	return negative.whole ? shorter(phrase, terms_phrase(&negative.terms, JOIN_AND)) : phrase;
}

static Phrase cond_phrase(Cond cond, size_t terms, bool *whole)
{
	Term common = take_common(&cond, COND_FALSE);
	Join how = common.count ? JOIN_AND : JOIN_OR;
	if (!common.count)
		common = take_common(&cond, COND_TRUE);
	if (!common.count)
		return covered_phrase(cond, terms, whole);
	Phrase phrase = {0};
	vec_each (literal, &common)
		phrase = join(how, phrase, literal_phrase(*literal));
	bool constant = cond == COND_TRUE || cond == COND_FALSE;
	return constant ? phrase : join(how, phrase, cond_phrase(cond, terms, whole));
}

static const char *describe(Cond cond, size_t terms, bool *whole)
{
	*whole = true;
	cond = cond_as_tested(cond);
	if (cond == COND_TRUE || cond == COND_FALSE)
		return cond == COND_TRUE ? "1" : "0";
	return cond_phrase(cond, terms, whole).text;
}

const char *cond_text(Cond cond)
{
	bool whole = true;
	const char *text = describe(cond, MESSAGE_TERM_LIMIT, &whole);
	if (strlen(text) <= MESSAGE_LENGTH_LIMIT)
		return text;
	size_t cut = MESSAGE_LENGTH_LIMIT;
	while (cut && !string_starts(text + cut, " && ") && !string_starts(text + cut, " || "))
		cut--;
	return string_format("%s...", string_slice(text, cut ? cut + 4 : MESSAGE_LENGTH_LIMIT));
}

const char *cond_text_or_null(Cond cond)
{
	return cond == COND_TRUE ? NULL : cond_text(cond);
}

static Cond not_forced(void *context, Atom atom)
{
	(void)context;
	return atom.kind == ATOM_FORCED ? COND_FALSE : cond_atom(atom);
}

const char *cond_source_text(Cond cond)
{
	bool whole = true;
	const char *text = describe(cond_substitute(cond, not_forced, NULL), SOURCE_TERM_LIMIT, &whole);
	return whole && strlen(text) <= SOURCE_LENGTH_LIMIT ? text : NULL;
}

static const char *literal_flag(Literal literal)
{
	const Variable *variable = literal.variable;
	size_t value = literal_plainest_value(literal);
	if (value == VALUE_OFF)
		return string_format("-U%s", variable->name->text);
	if (value == variable_value_of(variable, 1))
		return string_format("-D%s", variable->name->text);
	int64_t low = variable_lowest(variable, value);
	int64_t high = variable_highest(variable, value);
	return string_format("-D%s=%" PRId64, variable->name->text, low > 0 ? low : high);
}

const char *cond_flags(Cond cond)
{
	Cond unforced = cond_substitute(cond, not_forced, NULL);
	Term term = plainest_term(cond_as_tested(unforced == COND_FALSE ? cond : unforced));
	Text flags = {0};
	vec_each (literal, &term)
		if (literal->variable->kind == ATOM_DEFINED)
			text_format(&flags, "%s%s", flags.length ? " " : "", literal_flag(*literal));
	return text_string(&flags);
}

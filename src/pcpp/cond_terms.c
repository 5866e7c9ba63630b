/* Covers a condition greedily: take its first configuration that no term has yet, widen that one
 * variable at a time as far as the condition allows, and at the end drop the terms that others
 * have made needless. */
#include "pcpp/cond_terms.h"

#include <string.h>

/* In nodes times values, which is about the steps of one pass over the variables. */
enum { WORK_LIMIT = 1 << 18 };

typedef VEC(Variable) VariableVec;

int64_t variable_lowest(const Variable *variable, size_t value)
{
	return value > 1 ? variable->bounds.items[value - 2] : INT64_MIN;
}

int64_t variable_highest(const Variable *variable, size_t value)
{
	return value <= variable->bounds.count ? variable->bounds.items[value - 1] - 1 : INT64_MAX;
}

size_t variable_value_of(const Variable *variable, int64_t number)
{
	size_t value = 1;
	vec_each (bound, &variable->bounds)
		value += number >= *bound;
	return value;
}

static AtomKind variable_kind(Atom atom)
{
	return atom.kind == ATOM_AT_LEAST ? ATOM_DEFINED : atom.kind;
}

static bool is_about(const Variable *variable, Atom atom)
{
	return variable->name == atom.name && variable->kind == variable_kind(atom);
}

static VariableVec variables_of(Cond cond)
{
	VariableVec variables = {0};
	AtomVec atoms = cond_atoms(cond);
	vec_each (atom, &atoms) {
		if (!variables.count || !is_about(&vec_last(&variables), *atom))
			vec_push(&variables, (Variable){variable_kind(*atom), atom->name, {0}, 2});
		Variable *variable = &vec_last(&variables);
		if (atom->kind == ATOM_AT_LEAST && atom->bound != INT64_MIN) {
			vec_push(&variable->bounds, atom->bound);
			variable->value_count++;
		}
	}
	return variables;
}

static size_t pass_cost(Cond cond, const VariableVec *variables)
{
	size_t values = 0;
	vec_each (variable, variables)
		values += variable->value_count;
	return values * cond_size(cond);
}

static bool atom_holds(const Variable *variable, size_t value, Atom atom)
{
	if (atom.kind != ATOM_AT_LEAST)
		return value != VALUE_OFF;
	return (value == VALUE_OFF ? 0 : variable_lowest(variable, value)) >= atom.bound;
}

static Cond value_cond(const Variable *variable, size_t value)
{
	Cond on = cond_atom((Atom){variable->kind, variable->name, 0});
	if (value == VALUE_OFF)
		return cond_not(on);
	if (value > 1)
		on = cond_and(on, cond_at_least(variable->name, variable->bounds.items[value - 2]));
	if (value <= variable->bounds.count)
		on = cond_minus(on, cond_at_least(variable->name, variable->bounds.items[value - 1]));
	return on;
}

static bool *no_values(const Variable *variable)
{
	return memset(memory_alloc_plain(variable->value_count), 0, variable->value_count);
}

static Cond literal_cond(Literal literal)
{
	Cond cond = COND_FALSE;
	for (size_t value = 0; value < literal.variable->value_count; value++)
		if (literal.allows[value])
			cond = cond_or(cond, value_cond(literal.variable, value));
	return cond;
}

/* The values that the variable has somewhere in `cond`. */
static Literal literal_within(const Variable *variable, Cond cond)
{
	bool *allows = no_values(variable);
	for (size_t value = 0; value < variable->value_count; value++)
		allows[value] = cond_overlaps(cond, value_cond(variable, value));
	return (Literal){variable, allows};
}

Literal literal_negation(Literal literal)
{
	bool *allows = no_values(literal.variable);
	for (size_t value = 0; value < literal.variable->value_count; value++)
		allows[value] = !literal.allows[value];
	return (Literal){literal.variable, allows};
}

size_t literal_plainest_value(Literal literal)
{
	if (literal.allows[VALUE_OFF])
		return VALUE_OFF;
	size_t one = variable_value_of(literal.variable, 1);
	for (size_t value = one; value < literal.variable->value_count; value++)
		if (literal.allows[value])
			return value;
	while (one > 1 && !literal.allows[one])
		one--;
	return one;
}

static Cond term_cond(const Term *term)
{
	Cond cond = COND_TRUE;
	for (size_t i = term->count; i--;)
		cond = cond_and(cond, literal_cond(term->items[i]));
	return cond;
}

bool term_has(const Term *term, Literal literal)
{
	vec_each (own, term)
		if (own->variable == literal.variable)
			return memcmp(own->allows, literal.allows, literal.variable->value_count) == 0;
	return false;
}

Term term_without(const Term *term, const Variable *variable)
{
	Term rest = {0};
	vec_each (literal, term)
		if (literal->variable != variable)
			vec_push(&rest, *literal);
	return rest;
}

static Cond tested_atom(void *context, Atom atom)
{
	(void)context;
	return atom.kind == ATOM_AT_LEAST ? cond_at_least(atom.name, atom.bound) : cond_atom(atom);
}

Cond cond_as_tested(Cond cond)
{
	return cond_substitute(cond, tested_atom, NULL);
}

typedef struct {
	const Variable *variable;
	size_t value;
} Assignment;

static Cond assigned_atom(void *context, Atom atom)
{
	const Assignment *assignment = context;
	if (!is_about(assignment->variable, atom))
		return cond_atom(atom);
	return atom_holds(assignment->variable, assignment->value, atom) ? COND_TRUE : COND_FALSE;
}

static Cond assign(Cond cond, const Variable *variable, size_t value)
{
	return cond_substitute(cond, assigned_atom, &(Assignment){variable, value});
}

/* Succeeds if some values of the variable decide the condition, and all others leave the same. */
static bool take_variable(Cond *cond, Cond deciding, const Variable *variable, Literal *taken)
{
	bool *decides = no_values(variable);
	Cond rest = deciding;
	for (size_t value = 0; value < variable->value_count; value++) {
		Cond left = assign(*cond, variable, value);
		decides[value] = left == deciding;
		if (!decides[value] && rest != deciding && left != rest)
			return false;
		rest = decides[value] ? rest : left;
	}
	if (!memchr(decides, true, variable->value_count))
		return false;
	*taken = (Literal){variable, decides};
	if (deciding == COND_FALSE)
		*taken = literal_negation(*taken);
	*cond = rest;
	return true;
}

Term take_common(Cond *cond, Cond deciding)
{
	Term common = {0};
	VariableVec variables = variables_of(*cond);
	if (pass_cost(*cond, &variables) > WORK_LIMIT)
		return common;
	vec_each (variable, &variables) {
		Literal literal;
		if (take_variable(cond, deciding, variable, &literal))
			vec_push(&common, literal);
	}
	return common;
}

/* The widest term within `cond` around the first configuration of `wanted`. */
static Term maximal_term(const VariableVec *variables, Cond cond, Cond wanted)
{
	Cond *later = memory_alloc_plain((variables->count + 1) * sizeof *later);
	for (size_t i = 0; i < variables->count; i++) {
		const Variable *variable = &variables->items[i];
		size_t value = literal_plainest_value(literal_within(variable, wanted));
		wanted = assign(wanted, variable, value);
		later[i] = value_cond(variable, value);
	}
	later[variables->count] = COND_TRUE;
	for (size_t i = variables->count; i--;)
		later[i] = cond_and(later[i], later[i + 1]);

	Term term = {0};
	Cond outside = cond_not(cond);
	for (size_t i = 0; i < variables->count; i++) {
		Cond strays = cond_and(outside, later[i + 1]);
		if (strays == COND_FALSE)
			continue;
		vec_push(&term, literal_negation(literal_within(&variables->items[i], strays)));
		outside = cond_and(outside, literal_cond(vec_last(&term)));
	}
	return term;
}

/* One path through the BDD: all that can be afforded for a huge condition. */
static Term path_term(const VariableVec *variables, Cond cond)
{
	bool **excluded = NEW_ARRAY(bool *, variables->count);
	while (cond != COND_TRUE && cond != COND_FALSE) {
		Cond high = COND_FALSE;
		Cond low = COND_FALSE;
		Atom atom = cond_split(cond, &high, &low);
		bool holds = low == COND_FALSE || high == COND_TRUE;
		cond = holds ? high : low;
		size_t i = 0;
		while (!is_about(&variables->items[i], atom))
			i++;
		const Variable *variable = &variables->items[i];
		excluded[i] = excluded[i] ? excluded[i] : no_values(variable);
		for (size_t value = 0; value < variable->value_count; value++)
			excluded[i][value] |= atom_holds(variable, value, atom) != holds;
	}
	Term term = {0};
	for (size_t i = 0; i < variables->count; i++)
		if (excluded[i] && memchr(excluded[i], false, variables->items[i].value_count))
			vec_push(&term, literal_negation((Literal){&variables->items[i], excluded[i]}));
	return term;
}

Term plainest_term(Cond cond)
{
	VariableVec variables = variables_of(cond);
	bool huge = pass_cost(cond, &variables) > WORK_LIMIT;
	return huge ? path_term(&variables, cond) : maximal_term(&variables, cond, cond);
}

/* Drops terms that the others cover, and narrows a literal where that reads shorter. */
static TermVec tidy(const TermVec *terms, size_t (*length)(Literal literal))
{
	Cond *later = NEW_ARRAY(Cond, terms->count + 1);
	for (size_t i = terms->count; i--;)
		later[i] = cond_or(later[i + 1], term_cond(&terms->items[i]));
	TermVec kept = {0};
	Cond earlier = COND_FALSE;
	for (size_t i = 0; i < terms->count; i++) {
		Term *term = &terms->items[i];
		Cond own = cond_minus(cond_minus(term_cond(term), earlier), later[i + 1]);
		if (own == COND_FALSE)
			continue;
		vec_each (literal, term) {
			Literal needed = literal_within(literal->variable, own);
			if (length(needed) < length(*literal))
				*literal = needed;
		}
		earlier = cond_or(earlier, term_cond(term));
		vec_push(&kept, *term);
	}
	return kept;
}

/* By the first variable in which they differ; variables lie in one array, by name. */
static int compare_terms(const void *left, const void *right)
{
	const Term *a = left;
	const Term *b = right;
	for (size_t i = 0; i < a->count && i < b->count; i++) {
		const Variable *variable = a->items[i].variable;
		if (variable != b->items[i].variable)
			return variable < b->items[i].variable ? -1 : 1;
		for (size_t step = 1; step <= variable->value_count; step++) {
			size_t value = step % variable->value_count; /* "undefined" comes last */
			if (a->items[i].allows[value] != b->items[i].allows[value])
				return a->items[i].allows[value] ? -1 : 1;
		}
	}
	return (a->count > b->count) - (a->count < b->count);
}

Cover cover_of(Cond cond, size_t most, size_t (*length)(Literal literal))
{
	Cover cover = {0};
	VariableVec variables = variables_of(cond);
	size_t work = pass_cost(cond, &variables);
	if (work > WORK_LIMIT) {
		vec_push(&cover.terms, path_term(&variables, cond));
		return cover;
	}
	size_t affordable = WORK_LIMIT / (work ? work : 1);
	Cond left = cond;
	while (left != COND_FALSE && cover.terms.count < most && cover.terms.count < affordable) {
		vec_push(&cover.terms, maximal_term(&variables, cond, left));
		left = cond_minus(left, term_cond(&vec_last(&cover.terms)));
	}
	cover.whole = left == COND_FALSE;
	cover.terms = tidy(&cover.terms, length);
	vec_sort(&cover.terms, compare_terms);
	return cover;
}

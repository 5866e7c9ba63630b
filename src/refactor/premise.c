/* A branch is read only if each test around it came out a certain way. Such a premise holds until a
 * directive could change a macro on which it rests. */
#include "refactor/premise.h"

typedef struct {
	Formula *formula;
	Grounds grounds;
	Cond holds;
} Test;

Premises *premises_new(Refactoring *r, const NameVec *files)
{
	Premises *p = NEW(Premises);
	const LexedFile *nothing = lex_text("");
	tour_open(&p->tour, r, (Walker){0});
	walk_start(p->tour.walk, &nothing, 1);
	p->influences.r = r;
	vec_each (file, files)
		influences_add_file(&p->influences, *file);
	return p;
}

/* Stands for a test of which nothing is known, not even that it equals another. */
static Cond unknown(const Formula *formula)
{
	const char *text = string_format("<%s:%u>", formula->first->file->text, formula->first->offset);
	return cond_atom((Atom){ATOM_OPAQUE, name_of(text), 0});
}

static bool counts_lines(const Grounds *grounds)
{
	return names_contain(&grounds->names, name_of("__LINE__")) ||
	       names_contain(&grounds->names, name_of("__COUNTER__"));
}

/* Where the formula holds. Notes in each part what it comes to within `given`. */
static Cond evaluate(Premises *p, Formula *formula, Cond given)
{
	Cond holds;
	/* The check of tokens does not look into a ?: either, and could not confirm what it shows. */
	if (formula_is_leaf(formula) || formula->kind == FORMULA_CHOICE) {
		Operand operand = tour_evaluate(&p->tour, NULL, formula, COND_TRUE);
		bool is_knob = operand.holds == COND_TRUE || operand.holds == COND_FALSE;
		holds = operand.malformed || is_knob ? unknown(formula) : operand.holds;
	} else {
		Cond *parts = memory_alloc_plain(formula->parts.count * sizeof *parts);
		Cond matters = given;
		for (size_t i = 0; i < formula->parts.count; i++) {
			parts[i] = evaluate(p, formula->parts.items[i], matters);
			matters =
				cond_and(matters, formula->kind == FORMULA_AND ? parts[i] : cond_not(parts[i]));
		}
		holds = tour_combine(formula, parts, COND_TRUE);
	}
	formula->truth = truth_within(holds, given);
	return holds;
}

static Cond evaluate_test(Premises *p, const Test *test, Formula *formula, Cond given)
{
	if (!test->grounds.loose && !counts_lines(&test->grounds))
		return evaluate(p, formula, given);
	Cond holds =
		test->grounds.loose && !counts_lines(&test->grounds)
			? cond_atom((Atom){ATOM_OPAQUE,
	                           name_of(string_format("<%s>", formula_text(formula)->text)), 0})
			: unknown(formula);
	formula->truth = truth_within(holds, given);
	return holds;
}

static const Test *test_of(Premises *p, const LexedFile *file, const Directive *branch)
{
	Test *test = map_get(&p->tests, map_key(branch));
	if (test)
		return test;
	map_put(&p->tests, map_key(branch), test = NEW(Test));
	test->formula = formula_of(file, branch);
	test->grounds = influences_grounds(&p->influences, test->formula);
	test->holds = evaluate_test(p, test, test->formula, COND_TRUE);
	return test;
}

Cond premises_test(Premises *p, const LexedFile *file, const Directive *branch)
{
	return branch->kind == DIRECTIVE_ELSE ? COND_TRUE : test_of(p, file, branch)->holds;
}

/* Whether the outcome stays when names that were undefined get defined. */
static bool outlasts_definitions(const Test *test, Cond outcome)
{
	vec_each (name, &test->grounds.names)
		if (!cond_implies(outcome, cond_defined(*name)))
			return false;
	return true;
}

bool premises_last(Premises *p, const LexedFile *file, const Directive *branch, Cond outcome,
                   const Directive *first, const Directive *end)
{
	const Test *test = test_of(p, file, branch);
	bool foreign = false;
	return !influences_change(&p->influences, file, first, end, &test->grounds, &foreign) &&
	       (!foreign || outlasts_definitions(test, outcome));
}

/* What is known on entering `around`, and still is at the conditional `inner` within it. */
static Cond given_by(Premises *p, const LexedFile *file, const Directive *around,
                     const Directive *inner)
{
	Cond given = COND_TRUE;
	for (const Directive *each = around->opening; each <= around && each->kind != DIRECTIVE_ELSE;
	     each = each->next) {
		Cond test = premises_test(p, file, each);
		Cond outcome = each == around ? test : cond_not(test);
		if (premises_last(p, file, each, outcome, around + 1, inner))
			given = cond_and(given, outcome);
	}
	return given;
}

bool premises_decide(Premises *p, const LexedFile *file, const Directive *branch)
{
	Cond given = COND_TRUE;
	for (const Directive *earlier = branch->opening; earlier != branch; earlier = earlier->next)
		given = cond_minus(given, premises_test(p, file, earlier));
	for (const Directive *around = branch->parent; around; around = around->parent)
		given = cond_and(given, given_by(p, file, around, branch->opening));
	Formula *formula = tour_formula(&p->tour, file, branch);
	evaluate_test(p, test_of(p, file, branch), formula, given);
	return formula_has_known_part(formula);
}

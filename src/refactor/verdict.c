/* Every unit is walked once, for today and for the future together: the pins stand in the macro
 * table under one extra atom, and are free options without it. Each time that a remaining
 * configuration reads a test, each part of it gets a vote: true, false or open. A part is decided
 * only by the request. One that was constant before, such as a knob, stays open, and so does all
 * that the compiler or config.h says. */
#include "refactor/verdict.h"

/* One part of a test at one step. */
typedef struct {
	Cond holds; /* with what is constant opened up */
	Cond exact;
	bool malformed;
	bool combined; /* it bears on --false */
} Value;

static bool names_pin(const Request *request, const NameVec *names)
{
	vec_each (name, names)
		if (request_pin(request, *name))
			return true;
	return false;
}

static bool names_combined(const Request *request, const NameVec *names)
{
	vec_each (name, names)
		if (names_contain(&request->combined, *name))
			return true;
	return false;
}

static Cond future_is(void *value, Atom atom)
{
	return atom.kind == ATOM_OPAQUE && name_is(atom.name, "<future>") ? *(Cond *)value
	                                                                  : cond_atom(atom);
}

static Cond in_future(Cond cond, Cond value)
{
	return cond_substitute(cond, future_is, &value);
}

static bool bears_on_combined(const Verdicts *v, Cond cond)
{
	AtomVec atoms = v->request->combined.count ? cond_atoms(cond) : (AtomVec){0};
	vec_each (atom, &atoms)
		if (names_contain(&v->request->combined, atom->name))
			return true;
	return false;
}

/* Whether the leaf's macros depend on the request, wherever it may stand. */
static bool follows_from_request(Verdicts *v, const Step *step, const Formula *leaf)
{
	Cond holds = tour_evaluate(&v->tour, step, leaf, COND_TRUE).holds;
	return in_future(holds, COND_TRUE) != in_future(holds, COND_FALSE) ||
	       bears_on_combined(v, holds);
}

static void note_names(Verdicts *v, const Formula *leaf, const Operand *operand, bool pinned)
{
	vec_each (name, &operand->names)
		map_add(&v->tested, map_key(*name));
	if (!pinned)
		return;
	NameVec *asked = map_get(&v->asks, map_key(leaf));
	if (!asked)
		map_put(&v->asks, map_key(leaf), asked = NEW(NameVec));
	vec_each (name, &operand->names)
		names_add(asked, *name);
}

static Value judge_leaf(Verdicts *v, const Step *step, Formula *leaf)
{
	Operand operand = tour_evaluate(&v->tour, step, leaf, step->cond);
	bool pinned = names_pin(v->request, &operand.names);
	bool combined = names_combined(v->request, &operand.names);
	Value value = {operand.holds, operand.holds, operand.malformed, combined};
	note_names(v, leaf, &operand, pinned);
	if (!pinned)
		value.holds = tour_open_up(step, leaf, &operand);

	Cond remaining = cond_and(step->cond, v->remains);
	Truth truth = truth_within(operand.holds, remaining);
	if (truth == TRUTH_UNSEEN)
		return value;
	bool was_constant = truth == truth_within(operand.holds, cond_minus(step->cond, v->future));
	bool decided = truth_is_known(truth) && !operand.takes_build_text;
	if (operand.malformed) /* perhaps only where the pin is free: an empty or a missing macro */
		decided &= pinned && !tour_evaluate(&v->tour, step, leaf, remaining).malformed;
	else if (decided && !pinned && combined && was_constant)
		decided =
			truth == truth_within(tour_evaluate(&v->tour, step, leaf, COND_TRUE).holds, v->remains);
	else if (decided && !pinned && !combined)
		decided = !was_constant && !operand.by_build && !step->directive->guard &&
		          follows_from_request(v, step, leaf);
	if (decided)
		value = (Value){operand.holds, operand.holds, false, combined};
	else if (operand.malformed || operand.takes_build_text)
		value.holds = tour_open_up(step, leaf, &operand);
	formula_vote(leaf, decided ? truth : TRUTH_OPEN);
	return value;
}

static Value judge(Verdicts *v, const Step *step, Formula *formula)
{
	size_t count = formula->parts.count;
	Cond *holds = count ? memory_alloc_plain(2 * count * sizeof(Cond)) : NULL;
	Value value = {0};
	for (size_t i = 0; i < count; i++) {
		Value part = judge(v, step, formula->parts.items[i]);
		holds[i] = part.holds;
		holds[count + i] = part.exact;
		value.malformed |= part.malformed;
		value.combined |= part.combined;
	}
	if (formula_is_leaf(formula))
		return judge_leaf(v, step, formula);
	value.holds = tour_combine(formula, holds, step->cond);
	value.exact = tour_combine(formula, holds + count, step->cond);

	/* Only --false can decide a whole of which it decides no part. */
	Truth truth = truth_within(value.holds, cond_and(step->cond, v->remains));
	bool decided =
		value.combined && truth != truth_within(value.holds, cond_and(step->cond, v->future));
	if (truth != TRUTH_UNSEEN)
		formula_vote(formula, decided ? truth : TRUTH_OPEN);
	return value;
}

static void leave_open(Formula *formula)
{
	formula->truth = TRUTH_OPEN;
	vec_each (part, &formula->parts)
		leave_open(*part);
}

static bool may_expand(const Formula *formula)
{
	bool expands = formula->kind == FORMULA_OPERAND;
	vec_each (part, &formula->parts)
		expands |= may_expand(*part);
	return expands;
}

static void add_conflict(Verdicts *v, const Step *step, const Name *name, Cond cond)
{
	cond = cond_and(cond, v->remains);
	if (cond == COND_FALSE || v->is_abandoned)
		return;
	Conflict *conflict = map_get(&v->conflict_of, map_key(step->directive));
	if (!conflict) {
		map_put(&v->conflict_of, map_key(step->directive), conflict = NEW(Conflict));
		*conflict = (Conflict){step->file, step->directive, name, COND_FALSE, COND_FALSE};
		vec_push(&v->conflicts, conflict);
	}
	conflict->cond = cond_or(conflict->cond, cond_unforced(in_future(cond, COND_TRUE)));
	conflict->reached = cond_or(conflict->reached, cond_unforced(in_future(step->cond, COND_TRUE)));
}

/* Whether the last write has made a removed combination hold. */
static void recheck_falsehoods(Verdicts *v)
{
	if (!v->must_recheck)
		return;
	v->must_recheck = false;
	const Step *step = &v->written;
	vec_each (expression, &v->request->falsehoods) {
		const LexedFile *words = lex_text(string_format("#if %s", *expression));
		Operand operand = walk_evaluate(v->tour.walk, words->lexemes + 2, words->lexeme_count - 2,
		                                step->cond, NULL);
		add_conflict(v, step, directive_subject(step->file, step->directive)->text, operand.holds);
	}
}

static Cond take_test(void *context, const Step *step)
{
	Verdicts *v = context;
	recheck_falsehoods(v);
	Formula *formula = tour_formula(&v->tour, step->file, step->directive);
	Value value = judge(v, step, formula);
	if (formula_is_leaf(formula) || !may_expand(formula))
		return value.holds;

	/* A macro with a bare || in its body does not keep to the tree. */
	Operand whole = tour_evaluate(&v->tour, step, formula, step->cond);
	Cond remaining = cond_and(step->cond, v->remains);
	if (whole.malformed ||
	    (!value.malformed && cond_and(whole.holds, remaining) == cond_and(value.exact, remaining)))
		return value.holds;
	leave_open(formula);
	return whole.holds;
}

/* Whether an #undef only makes way for the #define on the next line. */
static bool is_redefined(const Step *step, const Name *name)
{
	const Directive *next = step->directive + 1;
	const Directive *end = step->file->directives + step->file->directive_count;
	const Directive *opening = step->directive->parent;
	if (next + 1 < end && next->kind == DIRECTIVE_ENDIF && opening == step->directive - 1 &&
	    next->end == next[1].first)
		next++; /* #ifdef X, #undef X, #endif */
	return !step->directive->macro && next < end && next->first == next[-1].end && next->macro &&
	       next->macro->name->text == name;
}

static Cond take_write(void *context, const Step *step, const Name *name)
{
	Verdicts *v = context;
	recheck_falsehoods(v);
	bool by_source = step->file->source->role == SOURCE_PROJECT;
	const Macro *macro = step->directive->macro;
	const Pin *pin = request_pin(v->request, name);
	if (!by_source)
		map_add(&v->by_build, map_key(name));
	if (!pin) {
		v->must_recheck =
			by_source && names_contain(&v->request->combined, name) && !is_redefined(step, name);
		v->written = *step;
		return step->cond;
	}
	if (!pin_agrees(pin, macro) && (macro || (by_source && !is_redefined(step, name))))
		add_conflict(v, step, name, step->cond);
	return cond_minus(step->cond, v->future);
}

static void take_segment(void *context, const Step *step)
{
	Verdicts *v = context;
	recheck_falsehoods(v);
	const Name *name = step->file->source->file;
	if (map_add(&v->read, map_key(name)))
		vec_push(&v->files, step->file);
	if (cond_overlaps(step->scope, v->remains))
		map_add(&v->live, map_key(name));
}

static void set_pins(Verdicts *v)
{
	vec_each (pin, &v->request->pins)
		walk_set(v->tour.walk, (*pin)->name, (*pin)->macro, v->future);
}

static void judge_unit(Verdicts *v, const Unit *unit)
{
	if (!tour_start(&v->tour, unit)) {
		Refactoring *r = v->tour.r;
		refuse(r, NO_SITE, COND_TRUE, "cannot read %s: %s; --exclude leaves it out",
		       unit->file->text, project_read_error(r->project, unit->file));
		return;
	}
	set_pins(v);
	walk_finish(v->tour.walk);
	recheck_falsehoods(v);
	vec_each (inclusion, walk_inclusions(v->tour.walk)) {
		if (!inclusion->header)
			continue;
		map_add(&v->included, map_key(inclusion->header));
		if (!v->is_abandoned && cond_overlaps(inclusion->cond, v->remains))
			map_add(&v->still_included, map_key(inclusion->header));
	}
}

/* Whether a file that no unit reads is one of the program's. */
static bool stands_alone(Verdicts *v, const Name *file)
{
	Project *project = v->tour.r->project;
	if (map_get(&v->live, map_key(file)) || !file_is_preprocessed(file))
		return false;
	if (map_get(&v->read, map_key(file)))
		return true;
	if (project_settings(project)->only_listed || project_is_ignored(project, file))
		return false;
	const LexedFile *lexed = project_lexed(project, file);
	FileClass class = project_class(file);
	return lexed && lexed->directive_count && (class <= FILE_HEADER || !lexed->problems.count);
}

/* C++ and assembly files come first, as they include headers. */
static void judge_other_files(Verdicts *v)
{
	Project *project = v->tour.r->project;
	for (int round = 0; round < 2; round++) {
		vec_each (file, project_files(project)) {
			if ((round == 0 && project_class(*file) != FILE_OTHER_LANGUAGE) ||
			    !stands_alone(v, *file))
				continue;
			v->is_abandoned =
				map_get(&v->read, map_key(*file)) || project_class(*file) == FILE_FRAGMENT;
			judge_unit(v, project_unit(project, *file));
		}
	}
}

/* A test that nothing reaches still loses the options that it spells. */
static void judge_unreached(Verdicts *v)
{
	const LexedFile *nothing = lex_text("");
	v->tour.unit = NULL;
	walk_start(v->tour.walk, &nothing, 1);
	set_pins(v);
	vec_each (file, &v->files) {
		for (uint32_t i = 0; i < (*file)->directive_count; i++) {
			Step step = {*file, &(*file)->directives[i], COND_TRUE, COND_TRUE, COND_TRUE};
			if (step.directive->kind < DIRECTIVE_ELSE &&
			    tour_formula(&v->tour, *file, step.directive)->truth == TRUTH_UNSEEN)
				take_test(v, &step);
		}
	}
}

Verdicts *verdicts_find(Refactoring *r, const Request *request)
{
	Verdicts *v = NEW(Verdicts);
	tour_open(&v->tour, r,
	          (Walker){.test = take_test, .write = take_write, .segment = take_segment});
	v->request = request;
	v->future = cond_atom((Atom){ATOM_OPAQUE, name_of("<future>"), 0});
	v->remains = cond_and(v->future, request->possible);
	vec_each (unit, project_units(r->project))
		judge_unit(v, *unit);
	judge_other_files(v);
	judge_unreached(v);
	return v;
}

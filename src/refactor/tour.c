#include "refactor/tour.h"

static Header find_header(void *context, const HeaderRequest *request)
{
	const Tour *tour = context;
	if (!tour->unit)
		return (Header){NULL, -1};
	return project_find_header(tour->r->project, tour->unit, request);
}

void tour_open(Tour *tour, Refactoring *r, Walker walker)
{
	walker.reader = (Reader){tour, find_header};
	*tour = (Tour){.r = r, .walk = walk_new(walker)};
}

bool tour_start(Tour *tour, const Unit *unit)
{
	const LexedFile *own = project_lexed(tour->r->project, unit->file);
	if (!own)
		return false;
	LexedFileVec prelude = project_prelude(tour->r->project, unit);
	LexedFileVec files = {0};
	vec_append(&files, &prelude);
	vec_push(&files, own);
	tour->unit = unit;
	walk_start(tour->walk, files.items, files.count);
	return true;
}

Formula *tour_formula(Tour *tour, const LexedFile *file, const Directive *directive)
{
	Formula *formula = map_get(&tour->formulas, map_key(directive));
	if (!formula)
		map_put(&tour->formulas, map_key(directive), formula = formula_of(file, directive));
	return formula;
}

Operand tour_evaluate(Tour *tour, const Step *step, const Formula *formula, Cond cond)
{
	const Name *guard =
		step && step->directive->guard == step->file->guard ? step->file->guard : NULL;
	if (formula->kind == FORMULA_DEFINED)
		return walk_defined(tour->walk, formula->name, cond, guard);
	if (formula->first == formula->end)
		return (Operand){.malformed = true};
	return walk_evaluate(tour->walk, formula->first, (size_t)(formula->end - formula->first), cond,
	                     guard);
}

/* Another includer then reaches the branch, or nothing does. */
static bool is_decided_by_includer(const Step *step, const Operand *operand)
{
	if (step->scope == COND_TRUE || operand->by_build)
		return false;
	AtomVec atoms = cond_atoms(step->scope);
	vec_each (atom, &atoms)
		if (atom->kind != ATOM_FORCED && names_contain(&operand->names, atom->name))
			return true;
	return false;
}

Cond tour_open_up(const Step *step, const Formula *leaf, const Operand *operand)
{
	Cond holds = operand->holds;
	if (operand->malformed)
		return cond_and(step->cond, cond_atom((Atom){ATOM_OPAQUE, formula_text(leaf), 0}));
	if (!truth_is_known(truth_within(holds, step->cond)) || step->directive->guard ||
	    is_decided_by_includer(step, operand))
		return holds;
	Cond forced = cond_and(cond_atom((Atom){ATOM_FORCED, formula_text(leaf), 0}), step->may_force);
	return holds == COND_FALSE ? cond_and(step->cond, forced) : cond_minus(step->cond, forced);
}

Cond tour_combine(const Formula *formula, const Cond *parts, Cond cond)
{
	if (formula->kind == FORMULA_NOT)
		return cond_minus(cond, parts[0]);
	if (formula->kind == FORMULA_CHOICE)
		return cond_choose(parts[0], parts[1], parts[2]);
	Cond holds = parts[0];
	for (size_t i = 1; i < formula->parts.count; i++)
		holds = formula->kind == FORMULA_AND ? cond_and(holds, parts[i]) : cond_or(holds, parts[i]);
	return holds;
}

Truth truth_within(Cond holds, Cond cond)
{
	if (cond == COND_FALSE)
		return TRUTH_UNSEEN;
	Cond both = cond_and(holds, cond);
	if (both == COND_FALSE)
		return TRUTH_FALSE;
	return both == cond ? TRUTH_TRUE : TRUTH_OPEN;
}

bool file_is_preprocessed(const Name *file)
{
	FileClass class = project_class(file);
	if (class == FILE_OTHER_LANGUAGE)
		return !string_ends(file->text, ".s") && !string_ends(file->text, ".asm") &&
		       !string_ends(file->text, ".ASM");
	return class == FILE_C || class == FILE_HEADER || class == FILE_FRAGMENT;
}

/* Readings come from the occurrences at a site. The test for one is copied from the conditionals
 * around its definition, less those that decide nothing among the readings that are left: the
 * author wrote `#ifdef STDC`, and not the twenty options that STDC follows from. */
#include "refactor/macro_use.h"

#include <string.h>

const Macro *macro_defined_at(Refactoring *r, Site site)
{
	const LexedFile *file =
		site.file && site.file->text[0] != '<' ? project_lexed(r->project, site.file) : NULL;
	const Directive *directive = file ? lexed_directive_at(file, site.offset) : NULL;
	const Macro *macro = directive ? directive->macro : NULL;
	return macro && macro->role == SOURCE_PROJECT && macro->name->offset == site.offset ? macro
	                                                                                    : NULL;
}

static void add_reading(ReadingVec *readings, const Macro *macro, Cond cond)
{
	vec_each (reading, readings) {
		if (reading->macro == macro) {
			reading->cond = cond_or(reading->cond, cond);
			return;
		}
	}
	if (cond != COND_FALSE)
		vec_push(readings, (Reading){macro, cond});
}

static Cond readings_cover(const ReadingVec *readings)
{
	Cond cover = COND_FALSE;
	vec_each (reading, readings)
		cover = cond_or(cover, reading->cond);
	return cover;
}

static int compare_readings(const void *a, const void *b)
{
	const Macro *left = ((const Reading *)a)->macro;
	const Macro *right = ((const Reading *)b)->macro;
	if (!left || !right)
		return !left - !right;
	return site_compare(lexeme_site(left->name), lexeme_site(right->name));
}

/* The configurations in which the build has defined the name, if that keeps this definition out:
 * `#ifndef N`, `#define N 4`. Analysis lets the default stand in there, and inlining must not. */
static Cond overridden_cond(const OccurrenceVec *all, const Macro *macro)
{
	Cond defined = cond_defined_if_known(macro->name->text);
	vec_each (o, all) {
		Cond own = cond_unforced(o->cond);
		if (site_equals(o->site, lexeme_site(macro->name)) && o->role == ROLE_DEFINITION &&
		    own != COND_FALSE && !cond_overlaps(own, defined))
			return defined;
	}
	return COND_FALSE;
}

/* Those that analysis has seen. An entity would lack the ones where nothing declares the name. */
static ReadingVec observed_readings(Refactoring *r, const Name *name, Site site)
{
	UnitResultVec *readers = NEW(UnitResultVec);
	*readers = repo_results_reading(r->repo, site.file);
	ChunkVec chunks = index_chunks_with(repo_index(r->repo), readers, name);
	OccurrenceVec all = {0};
	vec_each (chunk, &chunks)
		chunk_occurrences(*chunk, name, &all);

	ReadingVec readings = {0};
	Cond rest = COND_FALSE;
	vec_each (o, &all) {
		if (!site_equals(o->site, site) || o->name != name || o->flags & OCCURS_STRINGIFIED)
			continue;
		bool is_call = o->kind == KIND_MACRO && o->certainty == BOUND && o->role != ROLE_TEST;
		const Macro *macro = is_call ? macro_defined_at(r, o->declaration) : NULL;
		Cond own = macro ? cond_minus(o->cond, overridden_cond(&all, macro)) : COND_FALSE;
		if (macro)
			add_reading(&readings, macro, own);
		rest = cond_or(rest, cond_minus(o->cond, own));
	}
	/* That forcing a test leaves the name undefined is no concern of the author's. */
	rest = cond_minus(rest, readings_cover(&readings));
	if (cond_unforced(rest) != COND_FALSE)
		add_reading(&readings, NULL, rest);
	return readings;
}

static bool reads_file(const UnitResult *result, const Name *file)
{
	vec_each (dependency, &result->dependencies)
		if (dependency->file == file)
			return true;
	return false;
}

static const UnitResult *reader_of_both(Refactoring *r, const Name *a, const Name *b)
{
	UnitResultVec readers = repo_results_reading(r->repo, a);
	vec_each (reader, &readers)
		if (reads_file(*reader, b))
			return *reader;
	return NULL;
}

/* The body of a macro is there to be used, in configurations that do not use it yet as well. */
static void add_unused_readings(Refactoring *r, const Entity *entity, const Macro *host,
                                MacroUse *use)
{
	Cond open = COND_FALSE;
	EntityVec hosts = repo_entities_at(r->repo, lexeme_site(host->name));
	vec_each (each, &hosts)
		vec_each (o, &(*each)->occurrences)
			if (site_equals(o->site, lexeme_site(host->name)))
				open = cond_or(open, o->cond);
	open = cond_minus(open == COND_FALSE ? COND_TRUE : open, readings_cover(&use->readings));
	Cond overridden = COND_FALSE;
	for (size_t i = entity->occurrences.count; i--;) { /* a later definition overrides */
		const Occurrence *o = &entity->occurrences.items[i];
		const Macro *macro = o->role == ROLE_DEFINITION ? macro_defined_at(r, o->site) : NULL;
		if (!macro || !reader_of_both(r, use->site.file, o->site.file))
			continue;
		add_reading(&use->readings, macro, cond_and(open, o->cond));
		open = cond_minus(open, o->cond);
		overridden = cond_or(overridden, overridden_cond(&entity->occurrences, macro));
	}
	add_reading(&use->readings, NULL, cond_and(open, overridden));
}

MacroUse macro_use_at(Refactoring *r, const Entity *entity, Site site)
{
	MacroUse all = {site, observed_readings(r, entity->name, site)};
	const Directive *directive =
		lexed_directive_at(project_lexed(r->project, site.file), site.offset);
	if (directive && directive->macro)
		add_unused_readings(r, entity, directive->macro, &all);

	/* What is under #if 0 counts for a call that is there too, and for no other. */
	Cond live =
		cond_minus(readings_cover(&all.readings), cond_atom((Atom){ATOM_FORCED, name_of("0"), 0}));
	MacroUse use = {.site = site};
	vec_each (reading, &all.readings) {
		Cond cond = live == COND_FALSE ? reading->cond : cond_and(reading->cond, live);
		if (cond != COND_FALSE && repo_feasible_in(r->repo, site.file, cond) != COND_FALSE)
			add_reading(&use.readings, reading->macro, repo_feasible(r->repo, NULL, cond));
	}
	if (!use.readings.count && all.readings.count) /* any text will do where an #error stops it */
		use = all;
	vec_sort(&use.readings, compare_readings);
	if (use.readings.count && !use.readings.items->macro)
		use.readings.count = 0;
	return use;
}

bool macros_agree(const Macro *a, const Macro *b)
{
	if (!a || !b || a->function_like != b->function_like || a->variadic != b->variadic ||
	    a->parameter_count != b->parameter_count || a->body_count != b->body_count)
		return false;
	for (uint32_t i = 0; i < a->body_count; i++)
		if (a->body[i].text != b->body[i].text ||
		    (a->function_like && a->parameter_at[i] != b->parameter_at[i]))
			return false;
	return true;
}

bool macro_use_varies(const MacroUse *use)
{
	vec_each (reading, &use->readings)
		if (!macros_agree(reading->macro, use->readings.items->macro))
			return true;
	return false;
}

void variants_add(VariantVec *variants, const char *text, Reading reading)
{
	size_t at = 0;
	while (at < variants->count && !string_equals(variants->items[at].text, text))
		at++;
	if (at == variants->count)
		vec_push(variants, (Variant){.text = text});
	add_reading(&variants->items[at].readings, reading.macro, reading.cond);
}

/* A conjunction of tests that is being copied. */
typedef struct {
	const LexedFile *file;
	const BranchVec *branches;
	const Name *name; /* of the macro, which at the call is defined either way */
	Cond cond;        /* the configurations that pass the tests so far */
	StringVec terms;
	bool is_void;
} Conjunction;

static Cond taken_cond(const Conjunction *c, const Directive *branch)
{
	Cond taken = COND_FALSE;
	vec_each (each, c->branches)
		if (site_equals(each->site, lexeme_site(&c->file->lexemes[branch->first])))
			taken = cond_or(taken, each->taken);
	return taken;
}

/* In parentheses, unless it binds as tightly as `!` does. */
static const char *as_operand(const char *test)
{
	const LexedFile *lexed = lex_text(test);
	uint32_t first = lexed->lexemes->kind == T_BANG;
	first += first + 1 < lexed->lexeme_count && kind_is_word(lexed->lexemes[first].kind);
	return stretch_is_primary((Stretch){lexed, first, lexed->lexeme_count})
	           ? test
	           : string_format("(%s)", test);
}

static void add_term(Conjunction *c, const Directive *branch, bool holds)
{
	Stretch operands = {c->file, branch->first + 2, branch->end};
	for (uint32_t i = operands.first; i < operands.end; i++)
		c->is_void |= c->file->lexemes[i].text == c->name;
	const char *test = stretch_squeezed(operands);
	if (branch->kind == DIRECTIVE_IF || branch->kind == DIRECTIVE_ELIF) {
		vec_push(&c->terms, holds ? test : string_format("!%s", as_operand(test)));
		return;
	}
	bool asks_defined = branch->kind == DIRECTIVE_IFDEF || branch->kind == DIRECTIVE_ELIFDEF;
	vec_push(&c->terms, string_format("%sdefined(%s)", asks_defined == holds ? "" : "!", test));
}

static void follow_branch(Conjunction *c, const Directive *branch)
{
	if (!branch)
		return;
	follow_branch(c, branch->parent);
	for (const Directive *each = branch->opening; each != branch->next; each = each->next) {
		Cond taken = taken_cond(c, each);
		Cond left = each == branch ? cond_and(c->cond, taken) : cond_minus(c->cond, taken);
		if (left != c->cond && each->kind != DIRECTIVE_ELSE)
			add_term(c, each, each == branch);
		c->cond = left;
	}
}

static const char *joined_terms(const StringVec *terms, const char *sign)
{
	Text text = {0};
	vec_each (term, terms)
		text_format(&text, "%s%s", text.length ? sign : "",
		            terms->count > 1 ? as_operand(*term) : *term);
	return text_string(&text);
}

typedef struct {
	Refactoring *r;
	const Name *name;
	Site site;
	Cond left; /* the configurations that no earlier test has taken */
} Chooser;

/* NULL if the conditionals around the definitions do not say it. `size` counts its terms. */
static const char *copied_test(const Chooser *chooser, const Variant *variant, size_t *size)
{
	Refactoring *r = chooser->r;
	StringVec alternatives = {0};
	Cond passed = COND_FALSE;
	vec_each (reading, &variant->readings) {
		const Lexeme *name = reading->macro ? reading->macro->name : NULL;
		const UnitResult *unit = name ? reader_of_both(r, chooser->site.file, name->file) : NULL;
		if (!unit)
			return NULL;
		Conjunction c = {project_lexed(r->project, name->file),
		                 &repo_details(r->repo, unit)->branches, chooser->name,
		                 .cond = chooser->left};
		follow_branch(&c, lexed_branch_at(c.file, name->offset));
		if (c.is_void || !c.terms.count)
			return NULL;
		vec_push(&alternatives, joined_terms(&c.terms, " && "));
		passed = cond_or(passed, c.cond);
		*size += c.terms.count;
	}
	Cond wanted = cond_and(readings_cover(&variant->readings), chooser->left);
	return cond_unforced(passed) == cond_unforced(wanted) ? joined_terms(&alternatives, " || ")
	                                                      : NULL;
}

static const char *derived_test(const Chooser *chooser, const Variant *variant, size_t *size)
{
	Cond left = cond_unforced(chooser->left);
	Cond wanted = cond_and(cond_unforced(readings_cover(&variant->readings)), left);
	if (wanted == COND_FALSE || wanted == left)
		return NULL;
	Cond test = cond_given(wanted, left);
	AtomVec atoms = cond_atoms(test);
	vec_each (atom, &atoms)
		if (atom->name == chooser->name)
			return NULL;
	*size = atoms.count;
	return cond_source_text(test);
}

/* Moves the variant with the shortest test to `first`. One without text waits for the end. */
static bool choose_next(Chooser *chooser, VariantVec *variants, size_t first,
                        const char *(*test_of)(const Chooser *, const Variant *, size_t *))
{
	size_t least = SIZE_MAX;
	size_t best = first;
	const char *best_test = NULL;
	for (size_t i = first; i < variants->count; i++) {
		size_t size = 0;
		const char *test = test_of(chooser, &variants->items[i], &size);
		size = *variants->items[i].text ? size : SIZE_MAX - 1;
		if (test && size < least) {
			least = size;
			best = i;
			best_test = test;
		}
	}
	if (!best_test)
		return false;
	Variant chosen = variants->items[best];
	memmove(&variants->items[first + 1], &variants->items[first], (best - first) * sizeof chosen);
	chosen.test = best_test;
	variants->items[first] = chosen;
	chooser->left = cond_minus(chooser->left, readings_cover(&chosen.readings));
	return true;
}

static void note_definitions(Refactoring *r, const VariantVec *variants)
{
	vec_each (variant, variants) {
		const Macro *macro = variant->readings.items->macro;
		if (macro)
			note(r, lexeme_site(macro->name), COND_TRUE, "it is defined here");
	}
}

static bool refuse_untestable(const Chooser *chooser, const VariantVec *variants)
{
	const char *name = chooser->name->text;
	Cond cond = readings_cover(&vec_last(variants).readings);
	AtomVec atoms = cond_atoms(cond_given(cond, chooser->left));
	bool is_default = false;
	vec_each (atom, &atoms)
		is_default |= atom->name == chooser->name && atom->kind != ATOM_FORCED;
	if (is_default)
		refuse(chooser->r, chooser->site,
		       cond_given(cond_unforced(cond), cond_unforced(chooser->left)),
		       "'%s' is only a default (if no build overrides it, give --assume '!defined(%s)'), "
		       "and means something else",
		       name, name);
	else
		refuse(chooser->r, chooser->site, COND_TRUE,
		       "no test that can be written here tells the definitions of '%s' apart", name);
	note_definitions(chooser->r, variants);
	return false;
}

bool variants_find_tests(Refactoring *r, const Name *name, Site site, bool copy_tests,
                         VariantVec *variants)
{
	Chooser chooser = {r, name, site, COND_FALSE};
	for (size_t i = 0; i < variants->count; i++) {
		Cond own = readings_cover(&variants->items[i].readings);
		Cond shared = cond_unforced(cond_and(own, chooser.left));
		if (shared != COND_FALSE) {
			refuse(r, site, shared, "'%s' has several meanings here, by where this text is used",
			       name->text);
			note_definitions(r, variants);
			return false;
		}
		chooser.left = cond_or(chooser.left, own);
	}
	for (size_t i = 0; i + 1 < variants->count; i++)
		if (!(copy_tests && choose_next(&chooser, variants, i, copied_test)) &&
		    !choose_next(&chooser, variants, i, derived_test))
			return refuse_untestable(&chooser, variants);
	return true;
}

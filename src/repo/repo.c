/* Opening the repository, and the questions about units and their configurations. */
#include "repo/resolution.h"

/* What limits the configurations of one unit. */
typedef struct Limits {
	struct Limits *as_built; /* the same with the facts put in, once that is asked for */
	CondVec ruled_out;
	VEC(AtomVec) atoms; /* of each of those */
	Map facts;          /* by name, once they are needed */
	bool has_facts;
} Limits;

static bool read_assumptions(Repo *repo, Diagnostics *diagnostics)
{
	repo->assumed = COND_TRUE;
	const StringVec *texts = &project_settings(repo->project)->assume;
	vec_each (text, texts) {
		const char *error;
		repo->assumed = cond_and(repo->assumed, pcpp_evaluate_text("", *text, &error));
		if (repo->assumed == COND_FALSE) {
			diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "--assume '%s': %s", *text,
			         error ? error : "no configuration is left");
			return false;
		}
	}
	return true;
}

Repo *repo_open(const Settings *settings, const Progress *progress, Diagnostics *diagnostics)
{
	Repo *repo = NEW(Repo);
	repo->project = project_open(settings, diagnostics);
	if (!repo->project || !read_assumptions(repo, diagnostics))
		return NULL;
	repo->analyser = analyser_new();
	repo->index = index_open(repo->project, repo->analyser, progress, diagnostics);
	return repo;
}

Repo *repo_with(Repo *repo, const SourceVec *changed)
{
	Repo *after = NEW(Repo);
	after->project = project_with(repo->project, changed);
	after->analyser = repo->analyser;
	after->index = index_with(repo->index, after->project);
	after->assumed = repo->assumed;
	return after;
}

Project *repo_project(const Repo *repo)
{
	return repo->project;
}

Index *repo_index(const Repo *repo)
{
	return repo->index;
}

bool repo_interrupted(const Repo *repo)
{
	return index_interrupted(repo->index);
}

const UnitResultVec *repo_results(Repo *repo)
{
	Coverage *whole = coverage_whole(repo);
	if (!whole->results.count)
		index_all(repo->index, &whole->results);
	return &whole->results;
}

UnitResultVec repo_results_reading(Repo *repo, const Name *file)
{
	UnitResultVec results = {0};
	index_results(repo->index, coverage_readers(coverage_of_file(repo, file), file), &results);
	return results;
}

const Tree *repo_tree(Repo *repo, const Unit *unit, const Name *file)
{
	return analyser_tree(repo->analyser, repo->project, unit, file ? &(NameVec){&file, 1, 1} : NULL,
	                     true);
}

const Tree *repo_outline(Repo *repo, const Unit *unit, const NameVec *files)
{
	return analyser_tree(repo->analyser, repo->project, unit, files, false);
}

static const Findings *details_of(Repo *repo, Chunk *chunk)
{
	Findings *details = map_get(&repo->chunk_details, chunk_id(chunk));
	if (!details) {
		map_put(&repo->chunk_details, chunk_id(chunk), details = NEW(Findings));
		chunk_details(chunk, details);
	}
	return details;
}

const Findings *repo_details(Repo *repo, const UnitResult *result)
{
	if (repo->detailed != result) {
		Findings *all = NEW(Findings);
		vec_each (chunk, &result->chunks)
			findings_append(all, details_of(repo, *chunk));
		repo->detailed = result;
		repo->details = all;
	}
	return repo->details;
}

/* An #error that nothing escapes says that a header was read out of its place. It must not hide
 * what is in the header. */
static void rule_out(Limits *limits, Cond cond)
{
	if (cond == COND_FALSE || cond_unforced(cond) == COND_TRUE)
		return;
	vec_each (known, &limits->ruled_out)
		if (*known == cond)
			return;
	vec_push(&limits->ruled_out, cond);
	vec_push(&limits->atoms, cond_atoms(cond));
}

static Limits *limits_of(Repo *repo, const UnitResult *result)
{
	Limits *limits = map_get(&repo->limits, map_key(result));
	if (limits)
		return limits;
	map_put(&repo->limits, map_key(result), limits = NEW(Limits));
	rule_out(limits, cond_not(repo->assumed));
	for (size_t i = 0; result && i < result->chunks.count; i++) {
		Chunk *chunk = result->chunks.items[i];
		const CondVec *conds =
			chunk_rules_out(chunk) ? &details_of(repo, chunk)->ruled_out : &(CondVec){0};
		for (size_t j = 0; j < conds->count; j++)
			rule_out(limits, conds->items[j]);
	}
	return limits;
}

static bool add_if_related(Map *names, const AtomVec *atoms)
{
	bool is_related = false;
	vec_each (atom, atoms)
		is_related |= map_get(names, map_key(atom->name)) != NULL;
	for (size_t i = 0; is_related && i < atoms->count; i++)
		map_add(names, map_key(atoms->items[i].name));
	return is_related;
}

/* Only what bears on the condition's own options is taken out, which keeps it short. */
static Cond within_limits(const Limits *limits, Cond cond)
{
	enum { ROUNDS = 2, SIZE_LIMIT = 20000 };
	if (!limits->ruled_out.count)
		return cond;
	Map names = {0};
	AtomVec atoms = cond_atoms(cond);
	vec_each (atom, &atoms)
		map_add(&names, map_key(atom->name));
	for (int round = 0; round < ROUNDS; round++)
		for (size_t i = 0; i < limits->ruled_out.count && cond != COND_FALSE; i++)
			if (add_if_related(&names, &limits->atoms.items[i]) && cond_size(cond) < SIZE_LIMIT)
				cond = cond_minus(cond, limits->ruled_out.items[i]);
	return cond;
}

Cond repo_feasible(Repo *repo, const UnitResult *result, Cond cond)
{
	return within_limits(limits_of(repo, result), cond);
}

Cond repo_feasible_in(Repo *repo, const Name *file, Cond cond)
{
	if (cond == COND_TRUE)
		return repo_feasible(repo, NULL, cond);
	Coverage *coverage = coverage_of_file(repo, file);
	const UnitVec *readers = coverage_readers(coverage, file);
	vec_each (unit, readers)
		if (repo_feasible(repo, coverage_result(coverage, *unit), cond) != COND_FALSE)
			return repo_feasible(repo, NULL, cond);
	return readers->count ? COND_FALSE : repo_feasible(repo, NULL, cond);
}

static Cond value_as_built(void *facts, Atom atom)
{
	const Fact *fact = map_get(facts, map_key(atom.name));
	if (atom.kind == ATOM_FORCED)
		return COND_FALSE;
	if (!fact || (atom.kind == ATOM_AT_LEAST && !fact->has_value))
		return cond_atom(atom);
	bool holds = atom.kind == ATOM_AT_LEAST ? fact->value >= atom.bound : fact->defined;
	return holds ? COND_TRUE : COND_FALSE;
}

Cond repo_as_built(Repo *repo, const UnitResult *result, Cond cond)
{
	Limits *limits = limits_of(repo, result);
	for (size_t i = 0; !limits->has_facts && result && i < result->chunks.count; i++) {
		const Findings *details = details_of(repo, result->chunks.items[i]);
		vec_each (fact, &details->facts) {
			const Fact *known = map_get(&limits->facts, map_key(fact->name));
			if (!known || known->defined + known->has_value < fact->defined + fact->has_value)
				map_put(&limits->facts, map_key(fact->name), fact);
		}
	}
	limits->has_facts = true;
	return cond_substitute(cond, value_as_built, &limits->facts);
}

Cond repo_feasible_as_built(Repo *repo, const UnitResult *result, Cond cond)
{
	Limits *limits = limits_of(repo, result);
	if (!limits->as_built) {
		limits->as_built = NEW(Limits);
		vec_each (each, &limits->ruled_out) {
			Cond built = repo_as_built(repo, result, *each);
			if (built != COND_FALSE) {
				vec_push(&limits->as_built->ruled_out, built);
				vec_push(&limits->as_built->atoms, cond_atoms(built));
			}
		}
	}
	return within_limits(limits->as_built, cond);
}

Cond repo_use_condition(const Entity *entity)
{
	Cond used = COND_FALSE;
	vec_each (occurrence, &entity->occurrences)
		if (!occurrence_declares(occurrence) &&
		    (occurrence->role != ROLE_WRITE || space_of(occurrence->kind) != SPACE_MACRO))
			used = cond_or(used, occurrence->cond);
	return used;
}

/* The analysis notes a problem wherever it meets one, in forced branches and in code that lacks
 * its header too. Here only those are kept that the compiler at hand would report, given the
 * right -D flags. Units share most of their chunks, so each chunk is decoded once. */
#include "repo/check.h"

#include "base/hash.h"
#include "pcpp/cond_text.h"
#include "repo/pick.h"

#include <string.h>

enum { FLOOD = 10 }; /* this many further errors in one configuration have one cause */

/* What matters here of one chunk. */
typedef struct {
	ProblemVec problems;
	Cond missing; /* some header is not found */
} Digest;

typedef struct {
	Problem problem;
	Cond counted; /* where the compiler sees it, with no #error and no missing header in the way */
	Cond shown;   /* the same without those, which need not be said */
	const Name *unit;
	size_t order;     /* among the problems of that unit */
	size_t followers; /* that are not reported beside it */
	bool is_left_out;
} Found;

typedef struct {
	Repo *repo;
	const UnitResultVec *units;
	Pick *nothing_defined;
	Map platform_atoms, platform_conds; /* what on_this_platform() has made of each */
	Map digests;                        /* by chunk_id() */
	Map by_key;                         /* Found */
	VEC(Found *) found;
	size_t weighed;
	Map live;       /* the sites of branches whose test can hold */
	BranchVec idle; /* readings of branches whose test could not */
} Checker;

static const char *const problem_names[] = {
	[PROBLEM_SYNTAX] = "syntax",       [PROBLEM_UNDECLARED] = "undeclared",
	[PROBLEM_NO_MEMBER] = "no-member", [PROBLEM_REDEFINED] = "redefined",
	[PROBLEM_DIRECTIVE] = "directive", [PROBLEM_LIMIT] = "limit",
};

static bool in_project(Checker *checker, Site site)
{
	return site.file && !strchr("/<", site.file->text[0]) &&
	       !project_is_excluded(repo_project(checker->repo), site.file);
}

/* A problem in the body of a system header's macro belongs to the call. */
static bool place_in_project(Checker *checker, Problem *problem)
{
	if (!in_project(checker, problem->site)) {
		problem->site = problem->call;
		problem->call = NO_SITE;
	}
	return in_project(checker, problem->site);
}

static const Digest *digest_of(Checker *checker, Chunk *chunk)
{
	Digest *digest = map_get(&checker->digests, chunk_id(chunk));
	if (digest)
		return digest;
	digest = NEW(Digest);
	map_put(&checker->digests, chunk_id(chunk), digest);
	Findings details = {0};
	chunk_details(chunk, &details);
	vec_each (problem, &details.problems)
		if (cond_unforced(problem->cond) != COND_FALSE && place_in_project(checker, problem))
			vec_push(&digest->problems, *problem);
	vec_each (inclusion, &details.missing)
		digest->missing = cond_or(digest->missing, inclusion->cond);
	vec_each (branch, &details.branches)
		if (branch->test != COND_FALSE)
			map_add(&checker->live, site_key(branch->site));
		else if (!branch->other_language)
			vec_push(&checker->idle, *branch);
	return digest;
}

static uint64_t problem_key(const Problem *problem)
{
	const Name *name = problem->kind == PROBLEM_SYNTAX ? NULL : problem->name;
	return hash_mix(hash_mix(hash_mix(0, site_key(problem->site)), problem->kind), map_key(name));
}

static void keep_shortest(Checker *checker, Found candidate)
{
	uint64_t key = problem_key(&candidate.problem);
	Found *found = map_get(&checker->by_key, key);
	if (!found) {
		found = memory_copy(&candidate, sizeof candidate);
		map_put(&checker->by_key, key, found);
		vec_push(&checker->found, found);
	} else if (cond_size(candidate.shown) < cond_size(found->shown)) {
		*found = candidate;
	}
}

/* The problems of a unit, with those that differ only in their condition or their call joined. */
static ProblemVec problems_of(Checker *checker, const UnitResult *result, Cond *missing)
{
	ProblemVec problems = {0};
	Map first = {0};
	vec_each (chunk, &result->chunks) {
		const Digest *digest = digest_of(checker, *chunk);
		*missing = cond_or(*missing, digest->missing);
		vec_each (problem, &digest->problems) {
			uint64_t key = hash_mix(problem_key(problem), site_key(problem->call));
			const size_t *at = map_get(&first, key);
			if (at && *at < problems.count) {
				problems.items[*at].cond = cond_or(problems.items[*at].cond, problem->cond);
				continue;
			}
			map_put(&first, key, memory_copy(&problems.count, sizeof problems.count));
			vec_push(&problems, *problem);
		}
	}
	return problems;
}

static bool is_about_a_name(const Problem *problem)
{
	return problem->kind == PROBLEM_UNDECLARED || problem->kind == PROBLEM_NO_MEMBER;
}

static bool has_reserved_name(const char *text)
{
	for (const Lexeme *each = lex_text(text)->lexemes; each->kind != T_END; each++) {
		const char *word = each->text->text;
		if (word[0] == '_' && (word[1] == '_' || (word[1] >= 'A' && word[1] <= 'Z')))
			return true;
	}
	return false;
}

static bool is_called(const Checker *checker, const Name *name)
{
	ChunkVec chunks = index_chunks_with(repo_index(checker->repo), checker->units, name);
	vec_each (chunk, &chunks) {
		OccurrenceVec found = {0};
		chunk_occurrences(*chunk, name, &found);
		vec_each (each, &found)
			if (each->role == ROLE_CALL && each->name == name)
				return true;
	}
	return false;
}

/* An option such as _WIN32 stands for another platform, which declares names of its own. One
 * that the code calls is set by a definition with parameters, whose text is not known. */
static Cond on_this_platform(void *context, Atom atom)
{
	Checker *checker = context;
	Cond own = cond_atom(atom);
	Cond *value = map_get(&checker->platform_atoms, (uint64_t)own);
	if (!value) {
		map_put(&checker->platform_atoms, (uint64_t)own, value = NEW(Cond));
		*value = own;
		if (has_reserved_name(atom.name->text) ||
		    (atom.kind == ATOM_DEFINED && is_called(checker, atom.name)))
			*value = pick_holds(checker->nothing_defined, own) ? COND_TRUE : COND_FALSE;
	}
	return *value;
}

static Cond as_built(Checker *checker, const UnitResult *result, const Problem *problem, Cond cond)
{
	cond = repo_as_built(checker->repo, result, cond);
	if (!is_about_a_name(problem))
		return cond;
	Cond *known = map_get(&checker->platform_conds, (uint64_t)cond);
	if (!known) {
		map_put(&checker->platform_conds, (uint64_t)cond, known = NEW(Cond));
		*known = cond_substitute(cond, on_this_platform, checker);
	}
	return *known;
}

/* `excused` is where something else is to blame. */
static void weigh(Checker *checker, const UnitResult *result, const Problem *problem, Cond excused)
{
	const Found *known = map_get(&checker->by_key, problem_key(problem));
	if (known && (known->shown == COND_TRUE || known->problem.cond == problem->cond))
		return;
	Cond built = as_built(checker, result, problem, problem->cond);
	if (built == COND_FALSE)
		return;
	excused = as_built(checker, result, problem, excused);
	Cond counted = repo_feasible_as_built(checker->repo, result, cond_minus(built, excused));
	counted = as_built(checker, result, problem, counted);
	if (counted == COND_FALSE)
		return;
	Cond shown = cond_given(built, cond_not(excused));
	shown = cond_size(shown) < cond_size(built) ? shown : built;
	keep_shortest(checker, (Found){*problem, counted, shown, result->unit->file, checker->weighed++,
	                               0, false});
}

static void check_unit(Checker *checker, const UnitResult *result)
{
	Cond missing = COND_FALSE;
	Cond unparsed = COND_FALSE; /* a declaration may have been lost so far */
	ProblemVec problems = problems_of(checker, result, &missing);
	missing = repo_as_built(checker->repo, result, missing);
	/* A header that nothing includes may count on names that its includer would declare. */
	bool alone = project_class(result->unit->file) == FILE_HEADER;
	vec_each (problem, &problems) {
		if (problem->kind == PROBLEM_LIMIT || problem->kind == PROBLEM_DIRECTIVE)
			weigh(checker, result, problem, COND_FALSE);
		else if (!is_about_a_name(problem))
			weigh(checker, result, problem, missing);
		else if (!alone)
			weigh(checker, result, problem, cond_or(missing, unparsed));
		if (problem->kind == PROBLEM_SYNTAX)
			unparsed = cond_or(unparsed, repo_as_built(checker->repo, result, problem->cond));
	}
}

static int compare_found(const void *left, const void *right)
{
	return site_compare((*(Found *const *)left)->problem.site,
	                    (*(Found *const *)right)->problem.site);
}

/* One missing declaration fails every use. In a file, a later use is reported only if it fails in
 * configurations where no earlier one does. */
static bool is_repeat(Map *reported, const Found *found)
{
	const Problem *problem = &found->problem;
	if (problem->kind != PROBLEM_UNDECLARED)
		return false;
	uint64_t key = hash_mix(hash_mix(0, map_key(problem->site.file)), map_key(problem->name));
	if (!map_get(reported, key))
		map_put(reported, key, NEW(Cond));
	Cond *earlier = map_get(reported, key);
	bool repeat = cond_implies(found->counted, *earlier);
	*earlier = cond_or(*earlier, found->shown);
	return repeat;
}

static int compare_order(const void *left, const void *right)
{
	size_t a = (*(Found *const *)left)->order;
	size_t b = (*(Found *const *)right)->order;
	return (a > b) - (a < b);
}

static bool may_flood(const Problem *problem)
{
	return is_about_a_name(problem) || problem->kind == PROBLEM_REDEFINED;
}

static bool follows_from(const Found *later, const Found *first)
{
	return !later->is_left_out && may_flood(&later->problem) &&
	       cond_implies(later->counted, first->shown);
}

/* The flags that show an error should not bring on a flood as well. */
static void avoid_flood(Found **all, size_t count, Found *first)
{
	for (size_t i = 0; i < count; i++) {
		Found *other = all[i];
		if (other->unit != first->unit || other->is_left_out || other->followers ||
		    other->problem.kind == PROBLEM_LIMIT)
			continue;
		Cond rest = cond_minus(other->counted, first->shown);
		other->counted = rest == COND_FALSE ? other->counted : rest;
		if (rest == COND_FALSE && other->order > first->order) {
			other->is_left_out = true;
			first->followers++;
		}
	}
}

/* Where an option skips or repeats an #include, all that the header declares is missing or there
 * twice. The compiler loses its way after a few errors, and the first one says enough. */
static void leave_out_floods(Found **all, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		Found *first = all[i];
		if (first->is_left_out || !may_flood(&first->problem))
			continue;
		size_t end = i + 1;
		size_t followers = 0;
		for (; end < count && all[end]->unit == first->unit; end++)
			followers += follows_from(all[end], first);
		if (followers < FLOOD)
			continue;
		first->followers = followers;
		for (size_t j = i + 1; j < end; j++)
			all[j]->is_left_out |= follows_from(all[j], first);
	}
	for (size_t i = 0; i < count; i++)
		if (all[i]->followers)
			avoid_flood(all, count, all[i]);
}

static Complaint complaint_of(const Found *found)
{
	const Problem *problem = &found->problem;
	return (Complaint){
		.diagnostic = {SEVERITY_ERROR, problem->site, problem->text->text,
	                   cond_text_or_null(found->shown), problem->call},
		.kind = problem_names[problem->kind],
		.related = problem->related,
		.unit = found->unit,
		.followers = found->followers,
		.flags = pick_flags(found->counted, found->shown),
	};
}

/* A branch's own test with every name taken for an option; `otherwise` if that is malformed. */
static Cond test_as_written(const LexedFile *file, const Directive *branch, Cond otherwise)
{
	DirectiveKind kind = branch->kind;
	if (kind == DIRECTIVE_ELSE)
		return COND_TRUE;
	Text text = {0};
	if (kind == DIRECTIVE_IFNDEF || kind == DIRECTIVE_ELIFNDEF)
		text_add(&text, "!");
	if (kind != DIRECTIVE_IF && kind != DIRECTIVE_ELIF)
		text_add(&text, "defined");
	for (uint32_t i = branch->first + 2; i < branch->end; i++)
		text_format(&text, " %s", file->lexemes[i].text->text);
	const char *error = NULL;
	Cond test = pcpp_evaluate_text("", text_string(&text), &error);
	return error ? otherwise : test;
}

/* That no earlier branch of its conditional is taken. */
static Cond reached_as_written(const LexedFile *file, const Directive *branch)
{
	Cond reached = COND_TRUE;
	const Directive *earlier = directive_opens(branch) ? branch : branch->opening;
	for (; earlier != branch; earlier = earlier->next)
		reached = cond_minus(reached, test_as_written(file, earlier, COND_FALSE));
	return reached;
}

/* What the directives around a branch leave, if they are at odds with it; else COND_FALSE. A test
 * that fails by itself, as `#if 0` does, or by a macro's value, is no contradiction. */
static Cond contradicted_by(const LexedFile *file, const Directive *branch)
{
	Cond own = test_as_written(file, branch, COND_TRUE);
	Cond around = reached_as_written(file, branch);
	if (branch->kind == DIRECTIVE_ELSE) {
		own = around;
		around = COND_TRUE;
	}
	for (const Directive *outer = branch->parent; outer; outer = outer->parent)
		if (!outer->guard)
			around = cond_and(around, cond_and(reached_as_written(file, outer),
			                                   test_as_written(file, outer, COND_TRUE)));
	return own == COND_FALSE || cond_overlaps(own, around) ? COND_FALSE : around;
}

static void add_contradictions(Checker *checker, ComplaintVec *complaints)
{
	vec_each (idle, &checker->idle) {
		if (!in_project(checker, idle->site) || !map_add(&checker->live, site_key(idle->site)))
			continue;
		const LexedFile *file = project_lexed(repo_project(checker->repo), idle->site.file);
		const Directive *branch = file ? lexed_directive_at(file, idle->site.offset) : NULL;
		Cond around =
			branch && directive_is_branch(branch) ? contradicted_by(file, branch) : COND_FALSE;
		if (around == COND_FALSE)
			continue;
		const char *text = string_format(
			"this branch is never compiled: it contradicts the conditions around it, %s",
			cond_text(around));
		vec_push(complaints,
		         (Complaint){
					 .diagnostic = {.severity = SEVERITY_WARNING, .site = idle->site, .text = text},
					 .kind = "contradiction"});
	}
}

static int compare_complaints(const void *left, const void *right)
{
	const Diagnostic *a = &((const Complaint *)left)->diagnostic;
	const Diagnostic *b = &((const Complaint *)right)->diagnostic;
	int order = site_compare(a->site, b->site);
	return order ? order : strcmp(a->text, b->text);
}

ComplaintVec check_units(Repo *repo, const UnitResultVec *units)
{
	const char *error = NULL;
	Checker checker = {.repo = repo, .units = units, .nothing_defined = pick_parse("", &error)};
	ComplaintVec complaints = {0};
	vec_each (each, units) {
		const Name *file = (*each)->unit->file;
		check_unit(&checker, *each);
		if (!(*each)->failure)
			continue;
		const char *text = string_format("this unit could not be analysed: %s", (*each)->failure);
		vec_push(
			&complaints,
			(Complaint){.diagnostic = {.severity = SEVERITY_ERROR, .site = {file, 0}, .text = text},
		                .kind = "failure",
		                .unit = file});
	}
	Map reported = {0};
	vec_sort(&checker.found, compare_found);
	vec_each (found, &checker.found)
		(*found)->is_left_out = is_repeat(&reported, *found);
	vec_sort(&checker.found, compare_order);
	leave_out_floods(checker.found.items, checker.found.count);
	vec_each (found, &checker.found)
		if (!(*found)->is_left_out)
			vec_push(&complaints, complaint_of(*found));
	add_contradictions(&checker, &complaints);
	vec_sort(&complaints, compare_complaints);
	return complaints;
}

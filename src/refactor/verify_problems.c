/* No configuration may gain an error. One that the same token had before is not new. */
#include "refactor/comparison.h"

static bool is_same_problem(const Problem *before, const Problem *after, Site origin, Site call)
{
	if (before->kind != after->kind)
		return false;
	/* New text may spell a name that only a missing header declares, as the old text does. */
	if (!origin.file)
		return after->kind == PROBLEM_UNDECLARED && before->name == after->name;
	return site_equals(before->site, origin) &&
	       (!call.file || !before->call.file || site_equals(before->call, call));
}

static void compare_problem(Comparison *c, const ProblemVec *known, const Problem *after)
{
	const Patch *patch = &c->r->patch;
	Site origin = after->site.file ? patch_origin(patch, after->site) : NO_SITE;
	Site call = after->call.file ? patch_origin(patch, after->call) : NO_SITE;
	Cond cond = after->cond;
	vec_each (before, known)
		if (is_same_problem(before, after, origin, call) ||
		    (!after->site.file && before->text == after->text))
			cond = cond_minus(cond, comparison_cond(c, before->cond));
	cond = comparison_feasible(c, cond);
	Site site = patch_place(patch, after->site);
	if (cond == COND_FALSE || !comparison_may_report(c, site))
		return;
	refuse(c->r, site, cond, "the change would cause an error%s%s: %s", site.file ? "" : " in ",
	       site.file ? "" : (after->site.file ? after->site.file : c->after->unit->file)->text,
	       after->text->text);
	via_call(c->r, patch_place(patch, after->call));
	if (after->related.file)
		note(c->r, patch_place(patch, after->related), COND_TRUE, "the other one is here");
}

static void compare_missing(Comparison *c, const InclusionVec *known, const Inclusion *after)
{
	Cond cond = after->cond;
	vec_each (before, known)
		if (before->spelled == after->spelled)
			cond = cond_minus(cond, comparison_cond(c, before->cond));
	cond = comparison_feasible(c, cond);
	Site site = patch_place(&c->r->patch, after->site);
	if (cond != COND_FALSE && comparison_may_report(c, site))
		refuse(c->r, site, cond, "the header '%s' would not be found", after->spelled->text);
}

void compare_problems(Comparison *c)
{
	const Findings *before = repo_details(c->r->repo, c->before);
	const Findings *after = repo_details(c->repo_after, c->after);
	Map by_site = {0}; /* a unit of Linux has thousands */
	vec_each (problem, &before->problems) {
		ProblemVec *there = map_get(&by_site, site_key(problem->site));
		if (!there)
			map_put(&by_site, site_key(problem->site), there = NEW(ProblemVec));
		vec_push(there, *problem);
	}
	vec_each (problem, &after->problems) {
		Site origin = problem->site.file ? patch_origin(&c->r->patch, problem->site) : NO_SITE;
		const ProblemVec *known =
			origin.file ? map_get(&by_site, site_key(origin)) : &before->problems;
		compare_problem(c, known ? known : &(ProblemVec){0}, problem);
	}
	vec_each (inclusion, &after->missing)
		compare_missing(c, &before->missing, inclusion);

	Cond stopped = COND_FALSE;
	vec_each (cond, &after->ruled_out)
		stopped = cond_or(stopped, *cond);
	vec_each (cond, &before->ruled_out)
		stopped = cond_minus(stopped, comparison_cond(c, *cond));
	stopped = comparison_feasible(c, cond_unforced(stopped));
	if (stopped != COND_FALSE && c->r->status == STATUS_DONE)
		refuse(c->r, NO_SITE, stopped, "an #error would stop the compilation of %s",
		       c->after->unit->file->text);
}

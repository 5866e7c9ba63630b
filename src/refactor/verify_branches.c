/* A test that is copied or written anew must hold where it is meant to. It does not if the source
 * defines or undefines one of its options between the old place and the new. */
#include "refactor/comparison.h"

/* All readings of one directive in a unit. */
static Branch branch_at(Repo *repo, const UnitResult *result, Site site)
{
	Branch all = {.site = site};
	vec_each (each, &repo_details(repo, result)->branches) {
		if (site_equals(each->site, site)) {
			all.reached = cond_or(all.reached, each->reached);
			all.test = cond_or(all.test, each->test);
		}
	}
	return all;
}

/* Where the test does not say `wanted`, among the configurations `given`. */
static Cond mismatch(Comparison *c, const Branch *after, Cond wanted, Cond given)
{
	Cond differs = cond_or(cond_minus(after->test, wanted), cond_minus(wanted, after->test));
	return comparison_feasible(c,
	                           cond_unforced(cond_and(differs, cond_and(given, after->reached))));
}

static bool is_spelled_as(const LexedFile *file, const Directive *directive, const char *line)
{
	const LexedFile *words = lex_text(line);
	if (words->lexeme_count != directive->end - directive->first)
		return false;
	for (uint32_t i = 0; i < words->lexeme_count; i++)
		if (words->lexemes[i].text != file->lexemes[directive->first + i].text)
			return false;
	return true;
}

/* One line may have been written for several purposes, and must serve one of them. */
static Cond new_mismatch(Comparison *c, const Branch *after)
{
	const LexedFile *file = project_lexed(repo_project(c->repo_after), after->site.file);
	const Directive *directive = lexed_directive_at(file, after->site.offset);
	Cond wrong = COND_FALSE;
	vec_each (each, &c->r->new_tests) {
		if (!directive || each->unit != c->before->unit->file ||
		    !cond_overlaps(each->given, after->reached) ||
		    !is_spelled_as(file, directive, each->line))
			continue;
		if ((wrong = mismatch(c, after, each->wanted, each->given)) == COND_FALSE)
			break;
	}
	return wrong;
}

void compare_branches(Comparison *c)
{
	const Patch *patch = &c->r->patch;
	Map seen = {0};
	BranchVec branches = repo_details(c->repo_after, c->after)->branches;
	vec_each (each, &branches) {
		if (!patch_file(patch, each->site.file) || comparison_stayed(c, each->site) ||
		    !map_add(&seen, site_key(each->site)))
			continue;
		Branch after = branch_at(c->repo_after, c->after, each->site);
		Site origin = patch_origin(patch, each->site);
		Branch before = origin.file
		                    ? branch_at(c->r->repo, comparison_reader(c, origin.file), origin)
		                    : (Branch){0};
		Cond wrong = origin.file ? mismatch(c, &after, before.test, before.reached)
		                         : new_mismatch(c, &after);
		Site place = patch_place(patch, each->site);
		if (wrong != COND_FALSE && comparison_may_report(c, place))
			refuse(c->r, place, wrong,
			       origin.file
			           ? "this test would say something else at its new place"
			           : "a test is needed here of an option that the source has changed by then");
	}
}

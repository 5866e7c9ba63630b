/* The check of bindings, unit by unit. Its parts run from cause to effect, and the first
 * that finds something ends it: a collision also shows as captures, and those as errors. */
#include "refactor/verify.h"

#include "refactor/comparison.h"

UnitResultVec units_reading(Refactoring *r, const NameVec *files)
{
	UnitResultVec units = {0};
	Map seen = {0};
	vec_each (file, files) {
		UnitResultVec readers = repo_results_reading(r->repo, *file);
		vec_each (reader, &readers)
			if (map_add(&seen, map_key((*reader)->unit)))
				vec_push(&units, *reader);
	}
	return units;
}

UnitResultVec affected_units(Refactoring *r)
{
	NameVec files = {0};
	vec_each (change, &r->patch.files)
		if ((*change)->before)
			vec_push(&files, (*change)->file);
	return units_reading(r, &files);
}

UnitResultVec comparable_units(Refactoring *r, const UnitResultVec *units)
{
	UnitResultVec kept = {0};
	vec_each (result, units) {
		const FileChange *change = patch_file(&r->patch, (*result)->unit->file);
		if ((*result)->failure)
			refuse(r, NO_SITE, COND_TRUE,
			       "cannot check the change in %s, which was not analysed: %s; "
			       "--exclude leaves it out",
			       (*result)->unit->file->text, (*result)->failure);
		else if (!change || !change->deleted)
			vec_push(&kept, *result);
	}
	return kept;
}

static void compare_unit(Comparison *c)
{
	if (c->after->failure) {
		refuse(c->r, NO_SITE, COND_TRUE, "%s could not be analysed after the change: %s",
		       c->after->unit->file->text, c->after->failure);
		return;
	}
	comparison_load(c);
	compare_entities(c);
	if (c->r->status == STATUS_DONE)
		compare_bindings(c);
	if (c->r->status == STATUS_DONE && !c->names)
		compare_branches(c);
	if (c->r->status == STATUS_DONE)
		compare_problems(c);
}

bool verify_bindings(Refactoring *r, const UnitResultVec *units, const NameVec *names)
{
	UnitResultVec before = comparable_units(r, units);
	UnitVec again = {0};
	vec_each (result, &before)
		vec_push(&again, (*result)->unit);
	if (!again.count || r->status != STATUS_DONE)
		return r->status == STATUS_DONE;

	Comparison c = {.r = r, .repo_after = repo_after(r), .names = names};
	for (size_t i = 0; names && i < names->count; i++)
		map_add(&c.name_set, map_key(names->items[i]));
	UnitResultVec after = {0};
	if (!index_results(repo_index(c.repo_after), &again, &after))
		return reject(r, "the analysis was interrupted");
	for (size_t i = 0; i < before.count && r->status == STATUS_DONE; i++) {
		c.before = before.items[i];
		c.after = after.items[i];
		compare_unit(&c);
	}
	return r->status == STATUS_DONE;
}

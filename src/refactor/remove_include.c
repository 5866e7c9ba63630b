/* remove-include: delete an #include line that nothing needs.
 *
 *     #include <string.h>
 *     #include <stdio.h>     =>    #include <stdio.h>
 *
 * Each unit that reads the line is asked: see include_need.h. */
#include "refactor/remove_include.h"

#include "refactor/gap.h"
#include "refactor/include_line.h"
#include "refactor/include_need.h"
#include "refactor/layout.h"
#include "refactor/macro_phrase.h"
#include "refactor/target.h"

static Stretch operand_of(const LexedFile *file, const Directive *line)
{
	return (Stretch){file, line->first + 2, line->end};
}

static Cond reading_cond(const Includes *unit, Site line)
{
	Cond cond = COND_FALSE;
	vec_each (each, includes_read(unit))
		if (site_equals(each->site, line))
			cond = cond_or(cond, each->cond);
	return cond;
}

static bool refuse_need(Refactoring *r, const char *header, const Unit *unit, Need need)
{
	refuse(r, need.site, need.cond, "%s %s %s: %s", unit->file->text,
	       need.is_guess ? "may need" : "needs", header, need.reason);
	via_call(r, need.call);
	if (need.is_guess)
		note(r, NO_SITE, COND_TRUE, "'--unresolved keep' removes the line all the same");
	return false;
}

/* A line in a file of another language that includes this one; no file if there is none. */
static Site foreign_includer(Refactoring *r, const Name *file)
{
	MentionVec mentions =
		project_class(file) == FILE_C ? (MentionVec){0} : include_mentions(r, file);
	vec_each (site, &mentions) {
		const LexedFile *lexed = project_class(site->file) == FILE_OTHER_LANGUAGE
		                             ? project_lexed(r->project, site->file)
		                             : NULL;
		const Directive *line = lexed ? lexed_directive_at(lexed, site->offset) : NULL;
		if (line && directive_includes(line))
			return *site;
	}
	return NO_SITE;
}

static bool require_unneeded(Refactoring *r, Site line, const char *header)
{
	UnitResultVec units = repo_results_reading(r->repo, line.file);
	const UnitResult *alone = header_alone(r, line.file);
	if (alone)
		vec_push(&units, alone);
	Map digests = {0};
	bool is_read = false;
	vec_each (result, &units) {
		if ((*result)->failure)
			return refuse(r, line, COND_TRUE, "%s was not analysed: %s; --exclude leaves it out",
			              (*result)->unit->file->text, (*result)->failure);
		Includes *unit = includes_of(r, &digests, *result);
		Need need = include_need(unit, line);
		if (need.reason)
			return refuse_need(r, header, (*result)->unit, need);
		is_read |= reading_cond(unit, line) != COND_FALSE;
	}
	return is_read || refuse(r, line, COND_TRUE,
	                         "no configuration of a C unit reads this line, so there is no telling "
	                         "what needs it");
}

static bool run_remove_include(Refactoring *r)
{
	Site start;
	if (!target_line(r, 0, &start))
		return false;
	const LexedFile *file = project_lexed(r->project, start.file);
	const Directive *line = lexed_directive_at(
		file, start.offset > text_start(file->source) ? start.offset : text_start(file->source));
	if (!line || !directive_includes(line))
		return reject(r, "there is no #include at %s", r->arguments.items[0]);
	const char *header = stretch_squeezed(operand_of(file, line));
	if (!require_unneeded(r, directive_site(file, line), header))
		return false;
	Site foreign = foreign_includer(r, start.file);
	if (foreign.file)
		warn(r, foreign, COND_TRUE, "this file is not analysed, and may need %s", header);
	r->summary = string_format("Remove the #include of %s from %s", header, start.file->text);
	r->check = CHECK_NOTHING;
	return edit_text(r, line->span, "") && layout_tidy(r);
}

typedef struct {
	Site site;
	const Name *header;
	Cond cond;
	bool is_needed;
} Candidate;

typedef struct {
	Refactoring *r;
	VEC(Candidate *) all;
	Map by_site;
	Map digests;
} Candidates;

/* Asks about the unit's lines that no other unit has needed; those of one file, unless that is
 * NULL. */
static void ask_unit(Candidates *candidates, const UnitResult *result, const Name *only)
{
	Refactoring *r = candidates->r;
	Includes *unit = includes_of(r, &candidates->digests, result);
	Map asked = {0};
	vec_each (each, includes_read(unit)) {
		if ((only && each->site.file != only) ||
		    project_is_read_only(r->project, each->site.file) ||
		    !map_add(&asked, site_key(each->site)))
			continue;
		Candidate *candidate = map_get(&candidates->by_site, site_key(each->site));
		if (!candidate) {
			map_put(&candidates->by_site, site_key(each->site), candidate = NEW(Candidate));
			*candidate = (Candidate){each->site, each->spelled, COND_FALSE, false};
			vec_push(&candidates->all, candidate);
		}
		candidate->is_needed = candidate->is_needed || include_need(unit, each->site).reason;
		candidate->cond = cond_or(candidate->cond, reading_cond(unit, each->site));
	}
}

static void ask_headers_alone(Candidates *candidates)
{
	NameVec files = {0};
	vec_each (each, &candidates->all)
		if (!(*each)->is_needed)
			names_add(&files, (*each)->site.file);
	vec_each (file, &files) {
		const UnitResult *alone = header_alone(candidates->r, *file);
		if (alone)
			ask_unit(candidates, alone, *file);
	}
}

static int compare_candidates(const void *a, const void *b)
{
	return site_compare((*(Candidate *const *)a)->site, (*(Candidate *const *)b)->site);
}

/* Of two lines for one header, each makes up for the other: the second is the one too many. */
static bool is_repeated_later(const Candidates *candidates, size_t index)
{
	const Candidate *first = candidates->all.items[index];
	for (size_t i = index + 1; i < candidates->all.count; i++) {
		const Candidate *other = candidates->all.items[i];
		if (other->site.file == first->site.file && other->header == first->header &&
		    !other->is_needed && cond_overlaps(first->cond, other->cond))
			return true;
	}
	return false;
}

UnusedVec unused_includes(Refactoring *r)
{
	Candidates candidates = {.r = r};
	vec_each (result, repo_results(r->repo))
		if (!(*result)->failure && !repo_interrupted(r->repo))
			ask_unit(&candidates, *result, NULL);

	ask_headers_alone(&candidates);
	vec_sort(&candidates.all, compare_candidates);
	UnusedVec found = {0};
	for (size_t i = 0; i < candidates.all.count; i++) {
		const Candidate *each = candidates.all.items[i];
		if (each->is_needed || is_repeated_later(&candidates, i))
			continue;
		const LexedFile *file = project_lexed(r->project, each->site.file);
		const Directive *line = lexed_directive_at(file, each->site.offset);
		uint32_t end = lexeme_span(&file->lexemes[line->end - 1]).end;
		vec_push(&found, (Unused){NULL, "include", each->header, each->site,
		                          end - each->site.offset, each->cond, false});
	}
	return found;
}

const Command refactor_remove_include = {
	.name = "remove-include",
	.arguments = "FILE:LINE",
	.summary = "Deletes an #include that no configuration of any includer needs.",
	.example = "remove-include a.c:1",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_LINE,
	.run = run_remove_include,
};

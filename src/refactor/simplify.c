/* simplify: drop redundant tests.
 *
 *     #ifdef A                 #ifdef A
 *     #ifdef A                 int a;
 *     int a;                   #else
 *     #endif           =>      int b;
 *     #endif                   #endif
 *     #ifndef A
 *     int b;
 *     #endif
 *
 * Each round takes the first of three steps that applies to a file, until none does. */
#include "refactor/branch.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/premise.h"
#include "refactor/sequel.h"
#include "refactor/target.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	Premises *premises;
	const LexedFile *file;
} Round;

static void drop_redundant(const Round *round)
{
	const LexedFile *file = round->file;
	bool found = false;
	for (uint32_t i = 0; i < file->directive_count; i++)
		if (file->directives[i].kind < DIRECTIVE_ELSE)
			found |= premises_decide(round->premises, file, &file->directives[i]);
	if (found)
		branches_settle(round->r, file, &round->premises->tour.formulas);
}

static bool is_blank_text(const Round *round, Span span)
{
	return span.start + strspn(round->file->source->text + span.start, " \t\f\r\n") >= span.end;
}

static bool has_comment(const Round *round, const Directive *directive)
{
	return !is_blank_text(round, directive_tail(round->file, directive));
}

static bool negate(const Round *round, const Directive *opening)
{
	Refactoring *r = round->r;
	const Lexeme *keyword = &round->file->lexemes[opening->first + 1];
	if (opening->kind != DIRECTIVE_IF)
		return edit_text(r, lexeme_span(keyword),
		                 opening->kind == DIRECTIVE_IFDEF ? "ifndef" : "ifdef");
	const Formula *test = formula_of(round->file, opening);
	const Formula *inner = test->kind == FORMULA_NOT ? test->parts.items[0] : test;
	bool is_tight = inner->kind == FORMULA_DEFINED || inner->kind == FORMULA_PARENTHESES;
	const char *text = span_text(r, formula_span(is_tight ? inner : test));
	if (!is_tight || inner == test)
		text = string_format(is_tight ? "!%s" : "!(%s)", text);
	return edit_text(r, (Span){keyword->file, lexeme_span(keyword).end, formula_span(test).end},
	                 string_format(" %s", text));
}

/* Empty branches at the end go; an empty one before a lone #else changes places with it. */
static void drop_empty_branches(const Round *round, const Directive *opening)
{
	const Directive *tail = NULL;
	const Directive *end = opening;
	for (; end->next; end = end->next)
		if (!is_blank_text(round, branch_body(end)))
			tail = NULL;
		else if (!tail)
			tail = end;
	const Directive *second = opening->next;
	if (tail) {
		uint32_t stop = tail == opening ? end->span.end : end->span.start;
		edit_text(round->r, (Span){end->span.file, tail->span.start, stop}, "");
	} else if (second && second->kind == DIRECTIVE_ELSE &&
	           is_blank_text(round, branch_body(opening)) && !has_comment(round, opening) &&
	           !has_comment(round, second) && opening->end > opening->first + 2 &&
	           round->file->lexemes[opening->first + 2].kind != T_NUMBER &&
	           negate(round, opening)) {
		edit_text(round->r, (Span){end->span.file, opening->span.end, second->span.end}, "");
	}
}

static void drop_empty(const Round *round)
{
	for (uint32_t i = 0; i < round->file->directive_count; i++)
		if (directive_opens(&round->file->directives[i]))
			drop_empty_branches(round, &round->file->directives[i]);
}

/* Whether the tests of the conditional come out the same after any one of its branches. */
static bool keeps_its_tests(const Round *round, const Directive *opening)
{
	Premises *p = round->premises;
	for (const Directive *branch = opening; branch->next; branch = branch->next) {
		for (const Directive *each = opening; each && each->kind < DIRECTIVE_ELSE;
		     each = each->next) {
			Cond test = premises_test(p, round->file, each);
			Cond outcome = each < branch ? cond_not(test) : test;
			if (!premises_last(p, round->file, each, each > branch ? COND_TRUE : outcome,
			                   branch + 1, branch->next))
				return false;
		}
	}
	return true;
}

/* The #endif becomes an #else, with the comment of the test that it stands for. */
static bool join_as_else(const Round *round, const Directive *end, const Directive *next)
{
	const Lexeme *keyword = &round->file->lexemes[end->first + 1];
	Span rest = {keyword->file, keyword->offset, directive_tail(round->file, end).end};
	const char *comment = span_text(round->r, directive_tail(round->file, next));
	return edit_text(round->r, rest, string_format("else%s", comment));
}

/* Joins the conditional with the one that follows it directly, if that only repeats it. */
static bool join_next(const Round *round, const Directive *opening)
{
	const LexedFile *file = round->file;
	const Directive *end = conditional_end(opening);
	const Directive *next = end + 1;
	if (next == file->directives + file->directive_count || next->first != end->end ||
	    !directive_opens(next))
		return false;
	Cond left = COND_TRUE; /* no branch is taken */
	Cond last = COND_FALSE;
	for (const Directive *branch = opening; branch->next; branch = branch->next) {
		last = cond_and(left, premises_test(round->premises, file, branch));
		left = cond_minus(left, last);
	}
	Cond test = premises_test(round->premises, file, next);
	bool is_single = next->next->kind == DIRECTIVE_ENDIF;
	/* A comment above a conditional with several branches is about all of them. */
	bool is_bare = is_blank_text(round, (Span){end->span.file, end->span.end, next->span.start});
	bool continues = test == last && (is_single || (opening->next == end && is_bare)) &&
	                 !has_comment(round, next);
	if ((!continues && !(test == left && is_single)) || !keeps_its_tests(round, opening))
		return false;
	Span gap = {end->span.file, end->span.end, next->span.end};
	if (continues || !is_bare)
		gap.start = next->span.start;
	return edit_text(round->r, gap, "") &&
	       (continues ? edit_text(round->r, end->span, "") : join_as_else(round, end, next));
}

static void join_neighbours(const Round *round)
{
	Map joined = {0};
	for (uint32_t i = 0; i < round->file->directive_count; i++) {
		const Directive *opening = &round->file->directives[i];
		if (directive_opens(opening) && !map_get(&joined, map_key(opening)) &&
		    join_next(round, opening))
			map_add(&joined, map_key(conditional_end(opening) + 1));
	}
}

/* Returns the files that changed. */
static NameVec run_round(Refactoring *r, Premises *premises, const NameVec *files)
{
	static void (*const steps[])(const Round *) = {drop_redundant, drop_empty, join_neighbours};
	NameVec changed = {0};
	vec_each (file, files) {
		Round round = {r, premises, project_lexed(r->project, *file)};
		for (size_t i = 0; i < COUNT_OF(steps) && !patch_file(&r->patch, *file); i++)
			steps[i](&round);
		if (patch_file(&r->patch, *file))
			vec_push(&changed, *file);
	}
	layout_tidy(r);
	return changed;
}

static bool is_candidate(Refactoring *r, const Name *file)
{
	FileClass class = project_class(file);
	if ((class != FILE_C && class != FILE_HEADER && class != FILE_FRAGMENT) ||
	    project_is_read_only(r->project, file) || project_is_ignored(r->project, file))
		return false;
	const LexedFile *lexed = project_lexed(r->project, file);
	return lexed && lexed->directive_count && lexed->source->role == SOURCE_PROJECT &&
	       repo_results_reading(r->repo, file).count;
}

static bool is_well_formed(Refactoring *r, const Name *file)
{
	const LexedFile *lexed = project_lexed(r->project, file);
	if (!lexed->problems.count)
		return true;
	const Diagnostic *problem = lexed->problems.items;
	if (r->arguments.count)
		return refuse(r, problem->site, COND_TRUE, "%s", problem->text);
	warn(r, problem->site, COND_TRUE, "%s is left as it is: %s", file->text, problem->text);
	return false;
}

static NameVec chosen_files(Refactoring *r)
{
	NameVec files = {0};
	for (size_t i = 0; i < r->arguments.count; i++) {
		const Name *file = target_file(r, i);
		if (file && !file_is_preprocessed(file) && !repo_results_reading(r->repo, file).count)
			reject(r, "%s is not read by the preprocessor", file->text);
		else if (file && is_well_formed(r, file))
			names_add(&files, file);
	}
	const NameVec *all = r->arguments.count ? &(NameVec){0} : project_files(r->project);
	vec_each (file, all)
		if (is_candidate(r, *file) && is_well_formed(r, *file))
			vec_push(&files, *file);
	return files;
}

static bool run(Refactoring *r)
{
	NameVec files = chosen_files(r);
	if (r->status != STATUS_DONE)
		return false;
	Premises *premises = premises_new(r, &files);
	while (files.count) {
		Refactoring *sequel = sequel_start(r);
		files = run_round(sequel, premises, &files);
		if (!sequel_finish(r, sequel))
			return false;
	}
	r->summary = r->patch.files.count == 1 ? string_format("Simplify the conditionals of %s",
	                                                       r->patch.files.items[0]->file->text)
	                                       : "Simplify conditionals";
	r->check = CHECK_TOKENS;
	return true;
}

const Command refactor_simplify = {
	.name = "simplify",
	.arguments = "[FILE...]",
	.summary = "Drops redundant tests and empty branches, and joins neighbouring conditionals.",
	.example = "simplify util.c",
	.least = 0,
	.most = SIZE_MAX,
	.run = run,
};

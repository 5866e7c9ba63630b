/* complete: make each branch of a conditional whole statements or declarations.
 *
 *     #ifdef VMS                #ifdef VMS
 *         if (n > 1)                if (n > 1)
 *     #else                             n = 7;
 *         if (n > 0)     =>     #else
 *     #endif                        if (n > 0)
 *             n = 7;                    n = 7;
 *                               #endif
 *
 * The conditional grows until it tears nothing, and the text that it takes in is copied to every
 * branch. */
#include "refactor/branch.h"
#include "refactor/layout.h"
#include "refactor/premise.h"
#include "refactor/seam.h"
#include "refactor/sequel.h"

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	const Directive *opening, *end;
	Seams *seams;
	Span whole; /* the conditional with all that it takes in */
} Completion;

static bool same_span(Span a, Span b)
{
	return a.file == b.file && a.start == b.start && a.end == b.end;
}

static bool refuse_here(const Completion *c, const char *text)
{
	return refuse(c->r, directive_site(c->file, c->opening), COND_TRUE, "%s", text);
}

static bool is_complete(const Completion *c)
{
	for (const Directive *branch = c->opening; branch->next; branch = branch->next)
		if (!same_span(seams_reach(c->seams, branch_body(branch)), branch_body(branch)))
			return false;
	return true;
}

/* Whether the conditional of `outer` holds the one that is completed. */
static bool encloses(const Completion *c, const Directive *outer)
{
	return outer->opening < c->opening && conditional_end(outer) > c->end;
}

/* Grows `whole` until it tears neither syntax nor another conditional. Returns a conditional around
 * it that is in the way, if there is one. */
static const Directive *take_in(Completion *c)
{
	for (Span before = {0}; c->whole.file && !same_span(before, c->whole);) {
		before = c->whole;
		c->whole = seams_reach(c->seams, c->whole);
		const Directive *cut = c->whole.file ? layout_cut_conditional(c->r, c->whole) : NULL;
		if (cut && encloses(c, cut))
			return cut->opening;
		if (cut && cut->opening->span.start < c->whole.start)
			c->whole.start = cut->opening->span.start;
		if (cut && conditional_end(cut)->span.end > c->whole.end)
			c->whole.end = conditional_end(cut)->span.end;
	}
	return NULL;
}

/* The first lexeme of `whole`, with the macros before it on its line that expand to nothing. */
static uint32_t first_lexeme(const Completion *c)
{
	uint32_t first = lexed_index_at(c->file, c->whole.start);
	while (!(c->file->lexemes[first].flags & LEXEME_LINE_START) &&
	       !seams_yield(c->seams, first - 1))
		first--;
	return first;
}

/* The lexeme after `whole`. An item of a list takes its comma along. */
static uint32_t end_lexeme(const Completion *c)
{
	uint32_t end = lexed_index_at(c->file, c->whole.end);
	return end + (end != c->end->end && c->file->lexemes[end].kind == T_COMMA);
}

/* The text before the #if comes to stand after it, so it must not change what is tested. */
static bool require_tests_unchanged(const Completion *c, Premises *premises, uint32_t start)
{
	const Directive *first = c->opening;
	while (first > c->file->directives && first[-1].span.start >= start)
		first--;
	for (const Directive *branch = c->opening; branch->kind < DIRECTIVE_ELSE; branch = branch->next)
		for (const Directive *each = first; each < c->opening; each++)
			if (!premises_last(premises, c->file, branch, COND_TRUE, each, each + 1))
				return refuse(c->r, directive_site(c->file, each), COND_TRUE,
				              "this directive would come after the test at %s, which it may change",
				              site_text(c->r, directive_site(c->file, branch)));
	return true;
}

static bool insert(const Completion *c, uint32_t at, const Snippet *text)
{
	Snippet copy = {0};
	snippet_append(&copy, text);
	return !text->text.length || edit(c->r, (Span){c->whole.file, at, at}, copy);
}

static bool copy_to_branches(const Completion *c, const Snippet *before, const Snippet *after)
{
	const Directive *last = c->opening;
	for (const Directive *branch = c->opening; branch->next; branch = branch->next) {
		Snippet text = {0};
		snippet_append(&text, before);
		snippet_copy(&text, c->file->source, branch->span.end, branch->next->span.start);
		snippet_append(&text, after);
		if (!edit(c->r, branch_body(branch), text))
			return false;
		last = branch;
	}
	if (last->kind == DIRECTIVE_ELSE)
		return true;
	Snippet otherwise =
		snippet_of(string_format("%selse%s", layout_directive_prefix(c->r, c->end),
	                             layout_newline(c->r, directive_site(c->file, c->end))));
	snippet_append(&otherwise, before);
	snippet_append(&otherwise, after);
	return insert(c, c->end->span.start, &otherwise);
}

/* In a copy, a conditional may ask what its branch has already answered. */
static bool settle_copies(const Completion *c, Premises *premises)
{
	Refactoring *sequel = sequel_start(c->r);
	const LexedFile *file = project_lexed(sequel->project, c->whole.file);
	Span own = {c->whole.file, c->opening->span.start, c->end->span.end};
	Map formulas = {0};
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *branch = &file->directives[i];
		if (branch->kind >= DIRECTIVE_ELSE)
			continue;
		Site origin = sequel_origin(c->r, directive_site(file, branch));
		if (span_contains(c->whole, origin) && !span_contains(own, origin) &&
		    premises_decide(premises, file, branch))
			map_put(&formulas, map_key(branch), tour_formula(&premises->tour, file, branch));
	}
	if (branches_settle(sequel, file, &formulas))
		layout_tidy(sequel);
	return sequel_finish(c->r, sequel);
}

static bool rewrite(const Completion *c)
{
	Refactoring *r = c->r;
	const Name *name = c->whole.file;
	LineCut top = line_cut(r, c->file, first_lexeme(c), false);
	LineCut bottom = line_cut(r, c->file, end_lexeme(c), true);
	Premises *premises = premises_new(r, &(NameVec){&name, 1, 1});
	if (!require_tests_unchanged(c, premises, top.start))
		return false;
	Snippet before = {0};
	Snippet after = {0};
	if (top.start < c->opening->span.start) {
		snippet_add(&before, top.indentation);
		snippet_copy(&before, c->file->source, top.start, c->opening->span.start);
		edit_text(r, (Span){name, top.end, c->opening->span.start}, top.line_end);
	}
	if (bottom.end > c->end->span.end) {
		snippet_copy(&after, c->file->source, c->end->span.end, bottom.end);
		snippet_add(&after, bottom.line_end);
		edit_text(r, (Span){name, c->end->span.end, bottom.start}, bottom.indentation);
	}
	return r->status == STATUS_DONE && copy_to_branches(c, &before, &after) &&
	       settle_copies(c, premises);
}

static bool complete(Refactoring *r, const LexedFile *file, const Directive *opening);

/* The outer conditional is completed first, and then this one within it. */
static bool complete_within(const Completion *c, const Directive *outer)
{
	Refactoring *r = c->r;
	Site site = directive_site(c->file, c->opening);
	note(r, directive_site(c->file, outer), COND_TRUE, "this conditional must be completed too");
	if (!complete(r, c->file, outer))
		return false;
	Site moved = patch_destination(&r->patch, site);
	Refactoring *sequel = sequel_start(r);
	const LexedFile *file = project_lexed(sequel->project, site.file);
	const Directive *opening = moved.file ? lexed_directive_at(file, moved.offset) : NULL;
	if (patch_is_empty(&r->patch) || !opening || !directive_opens(opening))
		return refuse_here(c, "what this conditional tears reaches beyond the one around it");
	complete(sequel, file, opening);
	return sequel_finish(r, sequel);
}

static bool complete(Refactoring *r, const LexedFile *file, const Directive *opening)
{
	const Directive *end = conditional_end(opening);
	Completion c = {r,
	                file,
	                opening,
	                end,
	                seams_new(r, file),
	                {opening->span.file, opening->span.start, end->span.end}};
	bool was_complete = is_complete(&c);
	if (was_complete && seams_meet_other_language(c.seams, opening))
		return refuse_here(
			&c, "a branch of this conditional is for another language, which is not parsed");
	const Directive *outer = was_complete ? NULL : take_in(&c);
	if (outer)
		return complete_within(&c, outer);
	if (!c.whole.file)
		return refuse_here(&c, "what this conditional tears starts or ends in another file");
	Site unparsed = seams_unparsed(c.seams, c.whole);
	if (unparsed.file)
		return refuse(r, unparsed, COND_TRUE,
		              "this does not parse, so it is not known where a branch would be whole");
	if (was_complete)
		note(r, directive_site(file, opening), COND_TRUE,
		     "the branches of this conditional are whole already");
	return was_complete || rewrite(&c);
}

static bool run(Refactoring *r)
{
	const LexedFile *file = NULL;
	const Directive *opening = target_conditional(r, &file);
	if (!opening)
		return false;
	r->summary = string_format("Complete the conditional at %s", r->arguments.items[0]);
	r->check = CHECK_TOKENS;
	return complete(r, file, opening);
}

const Command refactor_complete = {
	.name = "complete",
	.arguments = "FILE:LINE",
	.summary = "Makes each branch of a conditional whole statements or declarations.",
	.example = "complete util.c:40",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_LINE,
	.run = run,
};

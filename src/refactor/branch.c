/* Settles conditionals from the outside in, so that nothing is edited within text that goes. */
#include "refactor/branch.h"

#include "refactor/gap.h"

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	const Map *formulas;
} Settling;

typedef VEC(const Directive *) BranchList;

const Directive *conditional_end(const Directive *branch)
{
	while (branch->next)
		branch = branch->next;
	return branch;
}

bool require_closed(Refactoring *r, const LexedFile *file, const Directive *opening)
{
	const Directive *end = conditional_end(opening);
	return end->first < end->end ||
	       refuse(r, directive_site(file, opening), COND_TRUE, "this conditional has no #endif");
}

Span directive_tail(const LexedFile *file, const Directive *directive)
{
	Span tail = directive->span;
	tail.start = lexeme_span(&file->lexemes[directive->end - 1]).end;
	while (tail.end > tail.start && is_line_end(file->source->text[tail.end - 1]))
		tail.end--;
	return tail;
}

static Truth branch_truth(const Directive *branch, const Map *formulas)
{
	const Formula *test = map_get(formulas, map_key(branch));
	if (branch->kind == DIRECTIVE_ELSE)
		return TRUTH_TRUE;
	return test ? formula_truth(test) : TRUTH_OPEN;
}

bool branch_is_settled(const Directive *branch, const Map *formulas)
{
	const Formula *test = map_get(formulas, map_key(branch));
	return test && formula_has_known_part(test);
}

/* The branches whose text stays. */
static BranchList live_branches(const Settling *s, const Directive *opening)
{
	BranchList live = {0};
	for (const Directive *branch = opening; branch->next; branch = branch->next) {
		Truth truth = branch_truth(branch, s->formulas);
		if (truth != TRUTH_FALSE)
			vec_push(&live, branch);
		if (truth == TRUTH_TRUE)
			break;
	}
	return live;
}

static bool is_changed(const Settling *s, const Directive *opening)
{
	for (const Directive *branch = opening; branch->next; branch = branch->next)
		if (branch_is_settled(branch, s->formulas))
			return true;
	return false;
}

static bool vanishes(const Settling *s, const Directive *opening);

static bool is_left_empty(const Settling *s, const Directive *branch)
{
	uint32_t at = branch->end;
	for (const Directive *inner = branch + 1; inner != branch->next; inner++) {
		if (inner->first != at || !directive_opens(inner) || !vanishes(s, inner))
			return false;
		inner = conditional_end(inner);
		at = inner->end;
	}
	return at == branch->next->first;
}

static bool vanishes(const Settling *s, const Directive *opening)
{
	BranchList live = live_branches(s, opening);
	bool had_text = is_changed(s, opening);
	vec_each (branch, &live) {
		if (!is_left_empty(s, *branch))
			return false;
		had_text |= (*branch)->end < (*branch)->next->first;
	}
	return had_text;
}

/* How many of the live branches keep a directive: none that is certain and first, and none of
 * those at the end that hold nothing any more. */
static size_t count_headed(const Settling *s, const Directive *opening, const BranchList *live)
{
	if (!live->count || branch_truth(live->items[0], s->formulas) == TRUTH_TRUE ||
	    vanishes(s, opening))
		return 0;
	size_t count = live->count;
	while (count && live->items[count - 1]->end < live->items[count - 1]->next->first &&
	       is_left_empty(s, live->items[count - 1]))
		count--;
	return count;
}

static void add_words(NameVec *names, const Lexeme *first, const Lexeme *end)
{
	for (; first < end; first++)
		if (first->kind == T_IDENTIFIER && !name_is(first->text, "defined"))
			names_add(names, first->text);
}

/* Rewrites the directive of a branch that keeps one, and adds the names that it still tests. */
static bool rewrite_head(const Settling *s, const Directive *branch, bool is_first, NameVec *tested)
{
	const Lexeme *keyword = &s->file->lexemes[branch->first + 1];
	const Lexeme *end = &s->file->lexemes[branch->end];
	Span span = lexeme_span(keyword);
	if (branch->kind == DIRECTIVE_ELSE)
		return true;
	if (branch_truth(branch, s->formulas) == TRUTH_TRUE) {
		span.end = lexeme_span(end - 1).end;
		return edit_text(s->r, span, "else");
	}
	if (is_first && !directive_opens(branch) && !edit_text(s->r, span, keyword->text->text + 2))
		return false;
	if (!branch_is_settled(branch, s->formulas)) {
		add_words(tested, keyword + 1, end);
		return true;
	}
	LexemeVec kept = {0};
	bool done = test_reduce(s->r, s->file, map_get(s->formulas, map_key(branch)), &kept);
	vec_each (lexeme, &kept)
		add_words(tested, *lexeme, *lexeme + 1);
	return done;
}

static bool retitle(const Settling *s, const BranchList *headed, const NameVec *tested)
{
	const Directive *first = headed->items[0];
	const Directive *last = vec_last(headed);
	NameVec before = {0};
	for (const Directive *branch = first->opening; branch->kind < DIRECTIVE_ELSE;
	     branch = branch->next)
		add_words(&before, &s->file->lexemes[branch->first + 2], &s->file->lexemes[branch->end]);
	Retitling change = {0};
	vec_each (name, &before)
		if (!names_contain(tested, *name))
			vec_push(&change.gone, *name);
	if (first != first->opening) {
		change.old_test = formula_of(s->file, first->opening);
		change.test = formula_of(s->file, first);
	}
	bool is_else = last != first && branch_truth(last, s->formulas) == TRUTH_TRUE;
	return (!is_else || comment_retitle(s->r, s->file, last, &change)) &&
	       comment_retitle(s->r, s->file, conditional_end(first), &change);
}

static bool settle_conditional(const Settling *s, const Directive *opening, const BranchList *live)
{
	BranchList headed = *live;
	headed.count = count_headed(s, opening, live);
	NameVec tested = {0};
	size_t at = 0;
	for (const Directive *branch = opening; branch->next; branch = branch->next) {
		bool is_live = at < live->count && live->items[at] == branch;
		Span span = branch->span;
		span.end = is_live ? span.end : branch->next->span.start;
		if (is_live && at < headed.count ? !rewrite_head(s, branch, at == 0, &tested)
		                                 : !edit_text(s->r, span, ""))
			return false;
		at += is_live;
	}
	return headed.count ? retitle(s, &headed, &tested)
	                    : edit_text(s->r, conditional_end(opening)->span, "");
}

bool branches_settle(Refactoring *r, const LexedFile *file, const Map *formulas)
{
	const Settling s = {r, file, formulas};
	Map live_set = {0};
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *opening = &file->directives[i];
		if (!directive_opens(opening) ||
		    (opening->parent && !map_get(&live_set, map_key(opening->parent))))
			continue;
		BranchList live = live_branches(&s, opening);
		vec_each (branch, &live)
			map_add(&live_set, map_key(*branch));
		if (is_changed(&s, opening) &&
		    (!require_closed(r, file, opening) || !settle_conditional(&s, opening, &live)))
			return false;
	}
	return true;
}

/* Takes the known operands out of a test by cutting text, so that the rest stays as written. */
#include "refactor/branch.h"
#include "refactor/gap.h"

#include <string.h>

typedef struct {
	uint32_t start, end;
	const char *text;
} Cut;

typedef struct {
	const Source *source;
	VEC(Cut) cuts; /* in order */
} Reduction;

static void reduce(Reduction *d, const Formula *formula);

static void replace(Reduction *d, uint32_t start, uint32_t end, const char *text)
{
	if (d->cuts.count && vec_last(&d->cuts).end >= start) {
		Cut *last = &vec_last(&d->cuts);
		*last = (Cut){last->start, end, string_format("%s%s", last->text, text)};
	} else {
		vec_push(&d->cuts, (Cut){start, end, text});
	}
}

static uint32_t start_of(const Formula *formula)
{
	return formula_span(formula).start;
}

static uint32_t end_of(const Formula *formula)
{
	return formula_span(formula).end;
}

static bool is_open(const Formula *formula)
{
	return formula_truth(formula) == TRUTH_OPEN;
}

static bool breaks_line(const Reduction *d, const Formula *left, const Formula *right)
{
	return end_of(left) + strcspn(d->source->text + end_of(left), "\r\n") < start_of(right);
}

/* Past the comment that directly follows, if one does. */
static uint32_t past_comment(const Reduction *d, uint32_t offset)
{
	const char *at = d->source->text + skip_blanks(d->source, offset);
	const char *end = string_starts(at, "/*") ? strstr(at + 2, "*/") : NULL;
	return end ? (uint32_t)(end + 2 - d->source->text) : offset;
}

/* Cuts the parts from `first` up to `end`, with the operator on the side that keeps lines short. */
static void cut_parts(Reduction *d, const Formula *chain, size_t first, size_t end)
{
	Formula *const *parts = chain->parts.items;
	bool takes_next = first == 0 || (end < chain->parts.count &&
	                                 (breaks_line(d, parts[first - 1], parts[first]) ||
	                                  !breaks_line(d, parts[end - 1], parts[end])));
	if (takes_next) {
		replace(d, start_of(parts[first]), start_of(parts[end]), "");
		return;
	}
	uint32_t start = past_comment(d, end_of(parts[first - 1]));
	bool each_has_comment = start != end_of(parts[first - 1]) || end < chain->parts.count;
	uint32_t stop = end_of(parts[end - 1]);
	replace(d, start, each_has_comment ? past_comment(d, stop) : stop, "");
}

static void reduce_chain(Reduction *d, const Formula *chain)
{
	for (size_t i = 0; i < chain->parts.count;) {
		size_t end = i;
		while (end < chain->parts.count && !is_open(chain->parts.items[end]))
			end++;
		if (end > i)
			cut_parts(d, chain, i, end);
		else
			reduce(d, chain->parts.items[end++]);
		i = end;
	}
}

/* The one part that is left of a chain or a choice, or NULL. */
static const Formula *only_part(const Formula *formula)
{
	if (formula->kind == FORMULA_CHOICE) {
		Truth test = formula_truth(formula->parts.items[0]);
		return test == TRUTH_OPEN ? NULL : formula->parts.items[test == TRUTH_TRUE ? 1 : 2];
	}
	if (formula->kind != FORMULA_AND && formula->kind != FORMULA_OR)
		return NULL;
	const Formula *only = NULL;
	size_t count = 0;
	vec_each (part, &formula->parts)
		if (is_open(*part) && ++count)
			only = *part;
	return count == 1 ? only : NULL;
}

/* Whether the formula needs no parentheses, whatever macros there are. */
static bool is_tight(const Formula *formula)
{
	if (formula->kind == FORMULA_NOT)
		return is_tight(formula->parts.items[0]);
	if (only_part(formula))
		return is_tight(only_part(formula));
	return formula->kind == FORMULA_DEFINED || formula->kind == FORMULA_PARENTHESES;
}

static void keep_only(Reduction *d, const Formula *formula, const Formula *part)
{
	replace(d, start_of(formula), start_of(part), "");
	reduce(d, part);
	if (end_of(part) < end_of(formula))
		replace(d, end_of(part), end_of(formula), "");
}

static bool ends_operand(const Lexeme *lexeme)
{
	return lexeme->kind == T_RPAREN || lexeme->kind == T_NUMBER || kind_is_word(lexeme->kind);
}

/* A `defined X` that adds nothing to a sum of such. */
static bool cut_summand(Reduction *d, const Formula *sum, const Formula *part)
{
	const Lexeme *next = part->end;
	TokenKind after = next < sum->end ? next->kind : T_END;
	TokenKind before = part->first > sum->first ? part->first[-1].kind : T_LPAREN;
	if (part->truth != TRUTH_FALSE || after == T_STAR || after == T_SLASH || after == T_PERCENT)
		return false;
	bool follows_cut = d->cuts.count && vec_last(&d->cuts).end == start_of(part);
	if ((before == T_LPAREN || follows_cut) && after == T_PLUS && next + 1 < sum->end)
		replace(d, start_of(part), next[1].offset, "");
	else if (!follows_cut && before == T_PLUS && part->first - 1 > sum->first &&
	         ends_operand(part->first - 2))
		replace(d, lexeme_span(part->first - 2).end, end_of(part), "");
	else
		return false;
	return true;
}

static void reduce(Reduction *d, const Formula *formula)
{
	const Formula *inner = formula->kind == FORMULA_PARENTHESES ? formula->parts.items[0] : NULL;
	if (!is_open(formula)) {
		replace(d, start_of(formula), end_of(formula),
		        formula_truth(formula) == TRUTH_TRUE ? "1" : "0");
	} else if (formula->kind == FORMULA_AND || formula->kind == FORMULA_OR) {
		reduce_chain(d, formula);
	} else if (only_part(formula)) {
		keep_only(d, formula, only_part(formula));
	} else if (inner && only_part(inner) && is_tight(inner)) {
		keep_only(d, formula, inner);
	} else {
		vec_each (part, &formula->parts)
			if (formula->kind != FORMULA_OPERAND || !cut_summand(d, formula, *part))
				reduce(d, *part);
	}
}

/* A cut must not let the words on its two sides run together. */
static const char *spaced(const Reduction *d, const Cut *cut)
{
	const char *text = d->source->text;
	bool before = is_word_byte(text[cut->start - 1]);
	bool after = is_word_byte(text[cut->end]);
	if (!*cut->text)
		return before && after ? " " : "";
	return string_format("%s%s%s", before ? " " : "", cut->text, after ? " " : "");
}

bool test_reduce(Refactoring *r, const LexedFile *file, const Formula *test, LexemeVec *kept)
{
	Reduction d = {.source = file->source};
	reduce(&d, test);
	const Lexeme *at = test->first;
	vec_each (cut, &d.cuts) {
		for (; at < test->end && at->offset < cut->end; at++)
			if (at->offset < cut->start)
				vec_push(kept, at);
		Span span = {file->source->file, cut->start, cut->end};
		if (cut->start < cut->end && !edit_text(r, span, spaced(&d, cut)))
			return false;
	}
	for (; at < test->end; at++)
		vec_push(kept, at);
	return true;
}

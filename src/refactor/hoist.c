/* hoist: move what all branches of a conditional start or end with out of it.
 *
 *     #ifdef VMS                    n++;
 *         n++;                  #ifdef VMS
 *         n *= 2;                   n *= 2;
 *     #else              =>     #else
 *         n++;                      n *= 3;
 *         n *= 3;               #endif
 *     #endif
 *
 * Branches are compared lexeme by lexeme, and cut where that tears nothing in any of them. */
#include "refactor/branch.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/premise.h"
#include "refactor/seam.h"

#include <string.h>

typedef struct {
	const Directive *directive;
	uint32_t first, end; /* its lexemes */
	bool is_whole;       /* it is whole statements or declarations, and must stay so */
	uint32_t taken;      /* its text has left up to here */
} Arm;

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	const Directive *opening;
	VEC(Arm) arms;
	Seams *seams;
	uint32_t shortest;
	const Directive *pinned; /* a common directive that must stay after the test */
} Hoist;

/* What leaves one branch. */
typedef struct {
	Span moved, removed;
	const char *before, *after; /* the moved text, to make it whole lines */
	const char *left;           /* in its place */
} Share;

static bool only_complains(const Directive *branch)
{
	const Directive *first = branch + 1;
	return first->kind == DIRECTIVE_ERROR && first->first == branch->end &&
	       first->end == branch->next->first;
}

static bool same_lexeme(const Lexeme *a, const Lexeme *b)
{
	uint8_t flags =
		a->flags & LEXEME_DIRECTIVE ? LEXEME_DIRECTIVE | LEXEME_LINE_START : LEXEME_DIRECTIVE;
	if (a->flags & LEXEME_DIRECTIVE && a->kind == T_LPAREN && name_is(a[-2].text, "define"))
		flags |= LEXEME_SPACE;
	return a->text == b->text && !((a->flags ^ b->flags) & flags);
}

/* The index of the lexeme that is `count` from the start of an arm, or from its end. */
static uint32_t position(const Arm *arm, uint32_t count, bool at_start)
{
	return at_start ? arm->first + count : arm->end - count;
}

static uint32_t count_common(const Hoist *h, uint32_t limit, bool at_start)
{
	const Lexeme *lexemes = h->file->lexemes;
	for (uint32_t count = 0; count < limit; count++)
		vec_each (arm, &h->arms)
			if (!same_lexeme(&lexemes[position(arm, count, at_start) - !at_start],
			                 &lexemes[position(h->arms.items, count, at_start) - !at_start]))
				return count;
	return limit;
}

/* How many more of these brackets the running text opens than it closes. */
static int count_open(const Hoist *h, uint32_t first, uint32_t end, TokenKind open, TokenKind close)
{
	int depth = 0;
	for (const Lexeme *at = h->file->lexemes + first; at < h->file->lexemes + end; at++)
		if (!(at->flags & LEXEME_DIRECTIVE))
			depth += (at->kind == open) - (at->kind == close);
	return depth;
}

/* This needs no parse, so it also keeps whole the call of a macro that expands to nothing. */
static bool parts_brackets(const Hoist *h, const Arm *arm, uint32_t at)
{
	static const TokenKind pairs[][2] = {{T_LPAREN, T_RPAREN}, {T_LBRACE, T_RBRACE}};
	const Lexeme *next = &h->file->lexemes[at];
	if (next->kind == T_LPAREN && kind_is_word(next[-1].kind) &&
	    !(next[-1].flags & LEXEME_DIRECTIVE))
		return true;
	for (size_t i = 0; i < COUNT_OF(pairs); i++)
		if (count_open(h, arm->first, at, pairs[i][0], pairs[i][1]) > 0 &&
		    count_open(h, at, arm->end, pairs[i][0], pairs[i][1]) < 0)
			return true;
	return false;
}

/* Before the file is parsed, whether it may be one. */
static bool is_seam(const Hoist *h, const Arm *arm, uint32_t at)
{
	if (at == arm->first || at == arm->end)
		return true;
	const Lexeme *next = &h->file->lexemes[at];
	bool starts_line = next->flags & LEXEME_LINE_START;
	const Directive *directive = lexed_directive_at(h->file, next->offset);
	bool is_between = !directive || (directive->first == at && (directive_opens(directive) ||
	                                                            directive->kind > DIRECTIVE_ENDIF));
	if (!is_between || lexed_branch_at(h->file, next->offset) != arm->directive ||
	    parts_brackets(h, arm, at))
		return false;
	if (!h->seams)
		return true;
	if (!arm->is_whole)
		return starts_line;
	if (next->kind == T_COMMA || (!starts_line && !seams_yield(h->seams, at - 1)))
		return false;
	Span body = branch_body(arm->directive);
	return seams_reach(h->seams, (Span){body.file, body.start, next->offset}).end <= next->offset &&
	       seams_reach(h->seams, (Span){body.file, next->offset, body.end}).start >= next->offset;
}

/* The longest run within `count` that can leave every arm. */
static uint32_t cut_back(const Hoist *h, uint32_t count, bool at_start)
{
	for (; count; count--) {
		bool fits = true;
		vec_each (arm, &h->arms)
			fits = fits && is_seam(h, arm, position(arm, count, at_start));
		if (fits)
			break;
	}
	return count;
}

/* The part of a common start that may come before the tests. */
static uint32_t count_harmless(Hoist *h, uint32_t count)
{
	const Arm *arm = h->arms.items;
	const Name *name = h->file->source->file;
	Premises *premises = NULL;
	for (const Directive *each = arm->directive + 1; each->first < arm->first + count; each++) {
		premises = premises ? premises : premises_new(h->r, &(NameVec){&name, 1, 1});
		for (const Directive *test = h->opening; test->kind < DIRECTIVE_ELSE; test = test->next) {
			if (!premises_last(premises, h->file, test, COND_TRUE, each, each + 1)) {
				h->pinned = each;
				return each->first - arm->first;
			}
		}
	}
	return count;
}

static uint32_t past_blank_lines(const Source *source, uint32_t at)
{
	while (is_line_end(source->text[skip_blanks(source, at)])) {
		at = skip_blanks(source, at);
		at += line_end_length(source->text + at);
	}
	return at;
}

/* Blank lines at the cut leave with the common text; comments stay with what they stand above. */
static Share share_of(const Hoist *h, const Arm *arm, uint32_t count, bool at_start)
{
	Span body = branch_body(arm->directive);
	uint32_t at = position(arm, count, at_start);
	LineCut cut = line_cut(h->r, h->file, at, true);
	if (!at_start)
		return (Share){{body.file, cut.start, body.end},
		               {body.file, cut.end, body.end},
		               cut.indentation,
		               "",
		               cut.line_end};
	if (!*cut.line_end)
		cut.start = cut.end =
			at == arm->end ? body.end : past_blank_lines(h->file->source, cut.end);
	return (Share){{body.file, body.start, cut.end},
	               {body.file, body.start, cut.start},
	               "",
	               cut.line_end,
	               cut.indentation};
}

static StringVec comments_in(const LexedFile *file, Span span)
{
	StringVec comments = {0};
	const char *text = file->source->text;
	uint32_t next = lexed_index_at(file, span.start);
	for (uint32_t at = span.start; at < span.end;) {
		size_t length = 1;
		if (at >= file->lexemes[next].offset) {
			length = lexeme_span(&file->lexemes[next++]).end - at;
		} else if (text[at] == '/') {
			const char *close = text[at + 1] == '*' ? strstr(text + at + 2, "*/") : NULL;
			length = close ? (size_t)(close + 2 - (text + at)) : strcspn(text + at, "\r\n");
			vec_push(&comments, string_slice(text + at, length));
		}
		at += (uint32_t)length;
	}
	return comments;
}

/* The copy that moves has its directives indented as the conditional's own. */
static Snippet moved_text(const Hoist *h, const Share *share)
{
	const Source *source = h->file->source;
	const char *outer = layout_directive_prefix(h->r, h->opening);
	const char *inner = NULL;
	Snippet text = snippet_of(share->before);
	uint32_t at = share->moved.start;
	for (const Directive *each = h->opening; each->span.start < share->moved.end; each++) {
		if (each->span.start < at)
			continue;
		const char *own = layout_directive_prefix(h->r, each);
		inner = inner ? inner : own;
		if (string_starts(own, inner) && string_starts(source->text + each->span.start, own)) {
			snippet_copy(&text, source, at, each->span.start);
			snippet_add(&text, outer);
			at = each->span.start + (uint32_t)strlen(inner);
		}
	}
	snippet_copy(&text, source, at, share->moved.end);
	snippet_add(&text, share->after);
	return text;
}

/* The comments of a share that the moved text lacks stay in their branch. */
static const char *left_behind(const Hoist *h, const Share *share, const char *moved, bool at_start)
{
	StringVec comments = comments_in(h->file, share->moved);
	Site site = lexeme_site(&h->file->lexemes[lexed_index_at(h->file, share->moved.start)]);
	Text text = {0};
	text_add(&text, at_start ? "" : share->left);
	vec_each (comment, &comments)
		if (!strstr(moved, *comment))
			text_format(&text, "%s%s%s", layout_indentation(h->r, site), *comment,
			            layout_newline(h->r, site));
	text_add(&text, at_start ? share->left : "");
	return text_string(&text);
}

static bool move_out(const Hoist *h, uint32_t count, bool at_start)
{
	if (!count)
		return true;
	Share chosen = share_of(h, h->arms.items, count, at_start);
	vec_each (arm, &h->arms) {
		Share share = share_of(h, arm, count, at_start);
		if (comments_in(h->file, share.moved).count > comments_in(h->file, chosen.moved).count)
			chosen = share;
	}
	Snippet text = moved_text(h, &chosen);
	vec_each (arm, &h->arms) {
		Share share = share_of(h, arm, count, at_start);
		if (share.removed.start < arm->taken)
			share = (Share){
				share.moved, {share.removed.file, arm->taken, share.removed.end}, "", "", ""};
		arm->taken = share.removed.end;
		if (!edit_text(h->r, share.removed,
		               left_behind(h, &share, text_string(&text.text), at_start)))
			return false;
	}
	const Directive *end = conditional_end(h->opening);
	uint32_t at = at_start ? h->opening->span.start : end->span.end;
	if (!starts_line(h->file->source, at) &&
	    !edit_text(h->r, (Span){end->span.file, at, at},
	               layout_newline(h->r, directive_site(h->file, end))))
		return false;
	return edit(h->r, (Span){end->span.file, at, at}, text);
}

static bool find_arms(Hoist *h)
{
	const Directive *last = h->opening;
	h->shortest = UINT32_MAX;
	for (const Directive *branch = h->opening; branch->next; last = branch, branch = branch->next) {
		if (only_complains(branch))
			continue;
		vec_push(&h->arms, (Arm){branch, branch->end, branch->next->first, false, 0});
		if (branch->next->first - branch->end < h->shortest)
			h->shortest = branch->next->first - branch->end;
	}
	Site site = directive_site(h->file, h->opening);
	if (last->kind != DIRECTIVE_ELSE)
		return refuse(
			h->r, site, COND_TRUE,
			"this conditional has no #else, so some configurations have none of its text");
	return h->arms.count > 1 ||
	       refuse(h->r, site, COND_TRUE, "only one branch of this conditional has text to compare");
}

static void find_seams(Hoist *h)
{
	h->seams = seams_new(h->r, h->file);
	vec_each (arm, &h->arms) {
		Span body = branch_body(arm->directive);
		Span reach = seams_reach(h->seams, body);
		arm->is_whole = reach.start == body.start && reach.end == body.end &&
		                !seams_unparsed(h->seams, body).file;
	}
}

static bool refuse_to_hoist(const Hoist *h, bool has_common_text)
{
	if (h->pinned)
		return refuse(h->r, directive_site(h->file, h->pinned), COND_TRUE,
		              "this directive would come before the test, which it may change");
	return refuse(
		h->r, directive_site(h->file, h->opening), COND_TRUE,
		has_common_text
			? "the branches start or end alike only within a statement, declaration or directive"
			: "the branches neither start nor end alike");
}

static bool run(Refactoring *r)
{
	Hoist h = {.r = r};
	h.opening = target_conditional(r, &h.file);
	if (!h.opening || !find_arms(&h))
		return false;
	if (!count_common(&h, h.shortest, true) && !count_common(&h, h.shortest, false))
		return refuse_to_hoist(&h, false);
	if (!cut_back(&h, count_common(&h, h.shortest, true), true) &&
	    !cut_back(&h, count_common(&h, h.shortest, false), false))
		return refuse_to_hoist(&h, true);
	find_seams(&h);
	uint32_t common = cut_back(&h, count_common(&h, h.shortest, true), true);
	uint32_t start = cut_back(&h, count_harmless(&h, common), true);
	uint32_t end = cut_back(&h, count_common(&h, h.shortest - start, false), false);
	if (!start && !end)
		return refuse_to_hoist(&h, true);
	r->summary =
		string_format("Hoist common code out of the conditional at %s", r->arguments.items[0]);
	r->check = CHECK_TOKENS;
	return move_out(&h, start, true) && move_out(&h, end, false) && layout_tidy(r);
}

const Command refactor_hoist = {
	.name = "hoist",
	.arguments = "FILE:LINE",
	.summary = "Moves what all branches of a conditional start or end with out of it.",
	.example = "hoist util.c:40",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_LINE,
	.run = run,
};

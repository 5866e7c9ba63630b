/* Clears up after deletions, from the small to the large: lines that lost all their code, branches
 * and conditionals that lost all their lines, and then blank lines that came to meet. */
#include "refactor/gap.h"
#include "refactor/layout.h"

typedef struct {
	Refactoring *r;
	const FileChange *change;
	const LexedFile *file;
} Tidy;

typedef VEC(Span) SpanVec;

/* The first edit that ends at `offset` or later. */
static const Edit *edit_from(const Tidy *tidy, uint32_t offset)
{
	size_t low = 0;
	for (size_t high = tidy->change->edits.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (tidy->change->edits.items[middle].end < offset)
			low = middle + 1;
		else
			high = middle;
	}
	return tidy->change->edits.items + low;
}

static bool edit_reaches(const Tidy *tidy, const Edit *each, uint32_t offset)
{
	return each < tidy->change->edits.items + tidy->change->edits.count && each->start <= offset;
}

/* Whether new text is put anywhere from `start` to `end`, both included. */
static bool gains_text(const Tidy *tidy, uint32_t start, uint32_t end)
{
	for (const Edit *each = edit_from(tidy, start); edit_reaches(tidy, each, end); each++)
		if (each->replacement.text.length)
			return true;
	return false;
}

static bool is_edited(const Tidy *tidy, uint32_t start, uint32_t end)
{
	return edit_reaches(tidy, edit_from(tidy, start + 1), end - 1);
}

/* Whether no lexeme is left from `start` up to `end`, and nothing is added. */
static bool is_left_empty(const Tidy *tidy, uint32_t start, uint32_t end)
{
	const LexedFile *file = tidy->file;
	for (uint32_t i = lexed_index_at(file, start); file->lexemes[i].offset < end; i++)
		if (!is_edited(tidy, file->lexemes[i].offset, file->lexemes[i].offset + 1))
			return false;
	return !gains_text(tidy, start, end);
}

static bool remove_bytes(const Tidy *tidy, uint32_t start, uint32_t end)
{
	return start >= end || edit_text(tidy->r, (Span){tidy->change->file, start, end}, "");
}

/* The stretches that are deleted with no new text next to them, adjacent ones joined. */
static SpanVec deletions(const Tidy *tidy)
{
	SpanVec joined = {0};
	vec_each (each, &tidy->change->edits) {
		if (joined.count && vec_last(&joined).end == each->start)
			vec_last(&joined).end = each->end;
		else
			vec_push(&joined, (Span){tidy->change->file, each->start, each->end});
	}
	SpanVec pure = {0};
	vec_each (span, &joined)
		if (!gains_text(tidy, span->start, span->end))
			vec_push(&pure, *span);
	return pure;
}

/* The logical lines that a stretch lies on. */
static Span lines_around(const LexedFile *file, Span span)
{
	Span lines = span;
	for (uint32_t at = span.start; !gap_line_start(file, at, &lines.start);) {
		const Lexeme *lexeme = &file->lexemes[lexed_index_at(file, at)];
		at = lexeme->offset < at ? lexeme->offset : lexeme[-1].offset;
	}
	for (uint32_t at = span.end; !gap_line_end(file, at, &lines.end);)
		at = lexeme_span(&file->lexemes[lexed_index_at(file, at)]).end;
	return lines;
}

static bool tidy_lines(const Tidy *tidy)
{
	const Source *source = tidy->file->source;
	SpanVec spans = deletions(tidy);
	vec_each (span, &spans) {
		Span lines = lines_around(tidy->file, *span);
		bool had_code =
			tidy->file->lexemes[lexed_index_at(tidy->file, span->start)].offset < span->end;
		uint32_t blanks = skip_blanks_back(source, span->start);
		if (had_code && is_left_empty(tidy, lines.start, lines.end)) {
			if (!remove_bytes(tidy, lines.start, lines.end))
				return false;
		} else if (is_line_end(source->text[span->end]) && !gains_text(tidy, blanks, span->end) &&
		           !remove_bytes(tidy, blanks, span->start)) {
			return false;
		}
	}
	return true;
}

static bool branch_is_empty(const Tidy *tidy, const Directive *branch)
{
	return is_left_empty(tidy, branch->span.end, branch->next->span.start);
}

static bool branch_had_code(const Directive *branch)
{
	return branch->end < branch->next->first;
}

/* Removes a branch's directive and its blank lines. Comments stay. */
static bool remove_branch(const Tidy *tidy, const Directive *branch)
{
	const char *text = tidy->file->source->text;
	uint32_t end = branch->next->span.start;
	for (uint32_t at = branch->span.end; at < end; at++)
		if (!is_blank(text[at]) && !is_line_end(text[at]) && !is_edited(tidy, at, at + 1))
			end = branch->span.end;
	return remove_bytes(tidy, branch->span.start, end);
}

/* Whether the lexemes are one operand of a unary operator, whatever macros they name. */
static bool is_operand(const Lexeme *first, const Lexeme *end)
{
	while (first < end && first->kind == T_BANG)
		first++;
	bool tests = first < end && name_is(first->text, "defined");
	first += tests;
	if (end - first == 1)
		return tests || first->kind == T_NUMBER;
	size_t depth = 0;
	for (const Lexeme *each = first; each < end && first->kind == T_LPAREN; each++) {
		depth += each->kind == T_LPAREN;
		if (each->kind == T_RPAREN && --depth == 0)
			return each + 1 == end;
	}
	return false;
}

static bool negate_test(const Tidy *tidy, const Directive *opening)
{
	Refactoring *r = tidy->r;
	const Lexeme *keyword = &tidy->file->lexemes[opening->first + 1];
	const Lexeme *end = &tidy->file->lexemes[opening->end];
	if (opening->kind != DIRECTIVE_IF)
		return edit_text(r, lexeme_span(keyword),
		                 opening->kind == DIRECTIVE_IFDEF ? "ifndef" : "ifdef");
	Span before = {keyword->file, keyword[1].offset, keyword[1].offset};
	Span after = {keyword->file, lexeme_span(end - 1).end, lexeme_span(end - 1).end};
	if (!is_operand(keyword + 1, end))
		return edit_text(r, before, "!(") && edit_text(r, after, ")");
	if (keyword[1].kind != T_BANG)
		return edit_text(r, before, "!");
	return edit_text(r, lexeme_span(keyword + 1), keyword[1].flags & LEXEME_SPACE ? "" : " ");
}

/* Whether a directive's line holds nothing but its lexemes. */
static bool has_no_comment(const Tidy *tidy, const Directive *directive)
{
	const Source *source = tidy->file->source;
	uint32_t end = skip_blanks(source, lexeme_span(&tidy->file->lexemes[directive->end - 1]).end);
	return end + line_end_length(source->text + end) == directive->span.end;
}

/* `#if A #else text #endif` becomes `#if !A text #endif`, unless a comment would turn untrue. */
static bool promote_else(const Tidy *tidy, const Directive *opening)
{
	const Directive *otherwise = opening->next;
	if (!otherwise || otherwise->kind != DIRECTIVE_ELSE || opening->end < opening->first + 3 ||
	    !branch_had_code(opening) || !branch_is_empty(tidy, opening) ||
	    !has_no_comment(tidy, opening))
		return true;
	return negate_test(tidy, opening) && remove_bytes(tidy, opening->span.end, otherwise->span.end);
}

static bool tidy_conditional(const Tidy *tidy, const Directive *opening)
{
	const Directive *tail = NULL; /* all branches from this one on are empty */
	bool emptied = false;
	const Directive *each = opening;
	for (; each; each = each->next) {
		if (each->first == each->end || is_edited(tidy, each->span.start, each->span.end))
			return true;
		if (!each->next)
			break;
		bool empty = branch_is_empty(tidy, each);
		emptied = empty && (emptied || branch_had_code(each));
		tail = !empty ? NULL : tail ? tail : each;
	}
	if (!emptied)
		return promote_else(tidy, opening);
	for (const Directive *branch = tail; branch->next; branch = branch->next)
		if (!remove_branch(tidy, branch))
			return false;
	return tail != opening || remove_bytes(tidy, each->span.start, each->span.end);
}

static bool tidy_conditionals(const Tidy *tidy)
{
	/* From the end, so that inner ones come before those around them. */
	for (uint32_t i = tidy->file->directive_count; i-- > 0;)
		if (directive_opens(&tidy->file->directives[i]) &&
		    !tidy_conditional(tidy, &tidy->file->directives[i]))
			return false;
	return true;
}

/* Past the blank lines that start at `at`, up to `limit`. */
static uint32_t past_blank_lines(const Source *source, uint32_t at, uint32_t limit)
{
	for (;;) {
		uint32_t end = skip_blanks(source, at);
		if (end >= limit || !is_line_end(source->text[end]))
			return at;
		at = end + line_end_length(source->text + end);
	}
}

static uint32_t before_blank_lines(const Source *source, uint32_t at, uint32_t limit)
{
	for (uint32_t line = source_position(source, at).line; line > 1; line--) {
		uint32_t start = source_line_start(source, line - 1);
		if (start < limit || past_blank_lines(source, start, at) != at)
			break;
		at = start;
	}
	return at;
}

static uint32_t line_count(const Source *source, Span lines)
{
	return source_position(source, lines.end).line - source_position(source, lines.start).line;
}

/* Of the runs of blank lines that come to meet, keeps the longest; none at an end of the file. */
static bool keep_one_run(const Tidy *tidy, const SpanVec *runs)
{
	const Source *source = tidy->file->source;
	const Span *kept = runs->items;
	vec_each (run, runs)
		if (line_count(source, *run) > line_count(source, *kept))
			kept = run;
	if (runs->items[0].start <= text_start(source) || vec_last(runs).end == source->size)
		kept = NULL;
	vec_each (run, runs)
		if (run != kept && !gains_text(tidy, run->start, run->end) &&
		    !remove_bytes(tidy, run->start, run->end))
			return false;
	return true;
}

static bool tidy_blank_lines(const Tidy *tidy)
{
	const Source *source = tidy->file->source;
	SpanVec spans = deletions(tidy);
	SpanVec runs = {0};
	for (size_t i = 0; i < spans.count; i++) {
		Span span = spans.items[i];
		bool whole = starts_line(source, span.start) &&
		             (starts_line(source, span.end) || span.end == source->size);
		uint32_t next = i + 1 < spans.count ? spans.items[i + 1].start : source->size;
		if (whole && !runs.count) {
			uint32_t previous = i ? spans.items[i - 1].end : 0;
			vec_push(&runs, (Span){span.file, before_blank_lines(source, span.start, previous),
			                       span.start});
		}
		if (whole)
			vec_push(&runs, (Span){span.file, span.end, past_blank_lines(source, span.end, next)});
		if (!runs.count || (whole && i + 1 < spans.count && vec_last(&runs).end == next))
			continue;
		if (!keep_one_run(tidy, &runs))
			return false;
		runs.count = 0;
	}
	return true;
}

bool layout_tidy(Refactoring *r)
{
	vec_each (change, &r->patch.files) {
		if (!(*change)->before || (*change)->deleted)
			continue;
		Tidy tidy = {r, *change, project_lexed(r->project, (*change)->file)};
		if (!tidy_lines(&tidy) || !tidy_conditionals(&tidy) || !tidy_blank_lines(&tidy))
			return false;
	}
	return true;
}

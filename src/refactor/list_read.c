/* Reads a list by counting parentheses, as the preprocessor does. At a conditional that matters to
 * the count or to the commas, the reading forks. Comments are then shared out: one that ends a line
 * belongs to the last item of that line, and any other to the item between the same commas. */
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/list.h"

#include <string.h>

enum { READING_LIMIT = 256 };

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	ListReadings found;
} ListReader;

/* A reading in progress. */
typedef struct {
	ListReading list;
	ListItem item;
	const Lexeme *at;
	size_t depth;
} Partial;

static uint32_t past_comment(const char *text, uint32_t at)
{
	const char *end = string_starts(text + at, "/*") ? strstr(text + at + 2, "*/") : NULL;
	if (end)
		return (uint32_t)(end + 2 - text);
	return string_starts(text + at, "//") ? at + (uint32_t)strcspn(text + at, "\r\n") : at;
}

/* Past the comments that follow on the same line. */
static uint32_t past_comments(const Source *source, uint32_t at)
{
	for (uint32_t next = 0;
	     next = skip_blanks(source, at), past_comment(source->text, next) > next;)
		at = past_comment(source->text, next);
	return at;
}

static Span remark_after(const Source *source, const Lexeme *lexeme)
{
	Span remark = {lexeme->file, lexeme_end(lexeme), past_comments(source, lexeme_end(lexeme))};
	const char *next = source->text + skip_blanks(source, remark.end);
	return is_line_end(next[*next == '\\']) ? remark : (Span){0};
}

/* Where the first comment or lexeme after `lexeme`, and after what ends its line, starts. */
static uint32_t start_after(const Source *source, const Lexeme *lexeme)
{
	Span remark = remark_after(source, lexeme);
	uint32_t at = remark.file ? remark.end : lexeme_end(lexeme);
	return at + (uint32_t)strspn(source->text + at, " \t\r\n\\\f\v");
}

static bool is_directive_among_code(const ListItem *item, const Lexeme *lexeme)
{
	return lexeme->flags & LEXEME_DIRECTIVE && !(item->before->flags & LEXEME_DIRECTIVE);
}

/* An item that starts or ends with a directive has the line end next to it in its body. */
static void find_text(const Source *source, ListItem *item)
{
	if (!item->first) {
		item->body = span_at(source->file, lexeme_end(item->before));
		return;
	}
	item->body = (Span){source->file, start_after(source, item->first - 1), item->after->offset};
	if (is_directive_among_code(item, item->first))
		item->body.start = past_comments(source, lexeme_end(item->first - 1));
	if (is_directive_among_code(item, item->last))
		return;
	item->remark = remark_after(source, item->last);
	item->body.end =
		item->remark.file ? item->remark.start : past_comments(source, lexeme_end(item->last));
	if (!item->remark.file && item->after->kind == T_COMMA)
		item->remark = remark_after(source, item->after);
}

/* Where items have remarks and the last stands on a line of its own, its remark follows `);`. */
static void find_last_remark(const Source *source, ListReading *list)
{
	ListItem *last = &vec_last(&list->items);
	bool has_remarks = false;
	vec_each (item, &list->items)
		has_remarks |= item->remark.start < item->remark.end;
	if (!has_remarks || last->remark.file ||
	    !starts_line(source, skip_blanks_back(source, last->body.start)))
		return;
	const Lexeme *end = list->close;
	while (!(end[1].flags & LEXEME_LINE_START) &&
	       (end[1].kind == T_SEMICOLON || end[1].kind == T_RPAREN || end[1].kind == T_LBRACE))
		end++;
	last->remark = remark_after(source, end);
}

static const Directive *ending_of(const Directive *branch)
{
	while (branch->next)
		branch = branch->next;
	return branch;
}

/* Whether every branch of the conditional at the cursor is just a part of one item. */
static bool is_within_item(const ListReader *reader, const Partial *c, const Directive *opening)
{
	const Lexeme *lexemes = reader->file->lexemes;
	const Lexeme *end = lexemes + ending_of(opening)->end;
	int64_t depth = 0;
	for (const Lexeme *each = c->at; each < end; each++) {
		if (each->flags & LEXEME_DIRECTIVE) {
			if (depth && lexed_directive_at(reader->file, each->offset)->opening == opening)
				return false;
			continue;
		}
		depth += (each->kind == T_LPAREN) - (each->kind == T_RPAREN);
		if (depth < 0 || (!depth && !c->depth && each->kind == T_COMMA))
			return false;
	}
	return !depth && (c->at - 1 != c->list.open || end->kind != T_RPAREN);
}

static Cond taken(const ListReader *reader, const Directive *branch)
{
	Site hash = lexeme_site(&reader->file->lexemes[branch->first]);
	UnitResultVec results = repo_results_reading(reader->r->repo, hash.file);
	Cond cond = COND_FALSE;
	vec_each (result, &results) {
		const Findings *details = repo_details(reader->r->repo, *result);
		vec_each (each, &details->branches)
			cond = site_equals(each->site, hash) ? cond_or(cond, each->taken) : cond;
	}
	return cond;
}

static bool read_on(ListReader *reader, Partial c);

/* Goes on after the directive `branch`, which is the #endif if no branch is taken. */
static bool read_branch(ListReader *reader, const Partial *from, const Directive *opening,
                        const Directive *branch, Cond cond)
{
	Partial c = {{.open = from->list.open, .cond = cond, .left = from->list.left},
	             from->item,
	             reader->file->lexemes + branch->end,
	             from->depth};
	vec_append(&c.list.items, &from->list.items);
	vec_append(&c.list.skipped, &from->list.skipped);
	vec_push(&c.list.skipped, (Span){opening->span.file, opening->span.start, branch->span.start});
	return cond == COND_FALSE || read_on(reader, c);
}

static bool read_branches(ListReader *reader, const Partial *c, const Directive *opening)
{
	Cond rest = c->list.cond;
	const Directive *branch = opening;
	for (; branch->next; branch = branch->next) {
		Cond cond = cond_and(c->list.cond, taken(reader, branch));
		if (!read_branch(reader, c, opening, branch, cond))
			return false;
		rest = branch->kind == DIRECTIVE_ELSE ? COND_FALSE : cond_minus(rest, cond);
	}
	return read_branch(reader, c, opening, branch, rest);
}

static void take_up_to(Partial *c, const Lexeme *end)
{
	c->item.first = c->item.first ? c->item.first : c->at;
	c->item.last = end - 1;
	c->at = end;
}

static void leave_branch(const ListReader *reader, Partial *c, const Directive *directive)
{
	const Directive *ending = ending_of(directive);
	vec_push(&c->list.skipped,
	         (Span){directive->span.file, directive->span.start, ending->span.start});
	if (directive->opening && directive->opening->span.start < c->list.open->offset)
		c->list.left = directive->opening;
	c->at = reader->file->lexemes + ending->end;
}

static void end_item(const ListReader *reader, Partial *c)
{
	c->item.after = c->at;
	find_text(reader->file->source, &c->item);
	vec_push(&c->list.items, c->item);
	c->item = (ListItem){.before = c->at++};
}

static bool read_on(ListReader *reader, Partial c)
{
	Site site = lexeme_site(c.list.open);
	bool in_directive = c.list.open->flags & LEXEME_DIRECTIVE;
	while (c.at->kind != T_END && !(in_directive && c.at->flags & LEXEME_LINE_START)) {
		const Directive *directive = !in_directive && c.at->flags & LEXEME_DIRECTIVE
		                                 ? lexed_directive_at(reader->file, c.at->offset)
		                                 : NULL;
		if (directive && directive_opens(directive) && !is_within_item(reader, &c, directive))
			return read_branches(reader, &c, directive);
		if (directive && directive->kind == DIRECTIVE_INCLUDE)
			return refuse(reader->r, lexeme_site(c.at), c.list.cond,
			              "part of the list is in an included file");
		if (directive && !directive_opens(directive) && directive->kind <= DIRECTIVE_ENDIF) {
			leave_branch(reader, &c, directive);
		} else if (directive) {
			take_up_to(&c, reader->file->lexemes + ending_of(directive)->end);
		} else if (!c.depth && c.at->kind == T_COMMA) {
			end_item(reader, &c);
		} else if (!c.depth && c.at->kind == T_RPAREN) {
			c.list.close = c.at;
			end_item(reader, &c);
			find_last_remark(reader->file->source, &c.list);
			vec_push(&reader->found, c.list);
			return reader->found.count <= READING_LIMIT ||
			       refuse(reader->r, site, COND_TRUE,
			              "conditionals give this list more than %d forms", READING_LIMIT);
		} else {
			c.depth += (c.at->kind == T_LPAREN) - (c.at->kind == T_RPAREN);
			take_up_to(&c, c.at + 1);
		}
	}
	return refuse(reader->r, site, c.list.cond,
	              "this list does not end in the %s that it starts in",
	              in_directive ? "directive" : "file");
}

ListReadings list_read(Refactoring *r, const Lexeme *open)
{
	ListReader reader = {.r = r, .file = project_lexed(r->project, open->file)};
	Partial start = {{.open = open, .cond = COND_TRUE}, {.before = open}, open + 1, 0};
	return read_on(&reader, start) ? reader.found : (ListReadings){0};
}

bool list_sees(const ListReading *list, uint32_t offset)
{
	vec_each (span, &list->skipped)
		if (span->start < offset && offset < span->end)
			return false;
	return list->open->offset < offset && offset <= list->close->offset;
}

/* The layout of a list is a row of places, each with room for an item and perhaps for a remark at
 * the end of its line. The places stay, and the items and their remarks move between them. */
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/list.h"

#include <string.h>

enum { USUAL_WIDTH = 80, LINES_THAT_SHOW_A_WIDTH = 50 };

typedef struct {
	Rewrite *w;
	Refactoring *r;
	const Source *source;
	const ListItem *items;
	size_t count;
	Splices *splices;
	bool is_conditional; /* directives stand in the list */
} Editor;

static Span between(const Editor *e, uint32_t start, uint32_t end)
{
	return (Span){e->source->file, start, end};
}

static void put(Editor *e, Span span, Snippet text)
{
	if (span.start < span.end || text.text.length)
		splices_add(e->splices, span, text);
}

static bool has_remark(const ListItem *item)
{
	return item->remark.start < item->remark.end;
}

static bool starts_its_line(const Editor *e, const ListItem *item)
{
	return starts_line(e->source, skip_blanks_back(e->source, item->body.start));
}

static const char *line_before(const Editor *e, uint32_t offset)
{
	return span_text(
		e->r, between(e, layout_line_start(e->r, (Site){e->source->file, offset}).offset, offset));
}

/* The column of an item's remark, if that of another item is in the same one; else 0. */
static size_t remark_column(const Editor *e, const ListItem *item)
{
	size_t column =
		has_remark(item)
			? excerpt_columns(line_before(e, skip_blanks(e->source, item->remark.start)))
			: 0;
	for (const ListItem *other = e->items; other < e->items + e->count; other++)
		if (other != item && has_remark(other) &&
		    excerpt_columns(line_before(e, skip_blanks(e->source, other->remark.start))) == column)
			return column;
	return 0;
}

/* Gives `place`, whose text is now `body`, the remark of `item`. Returns what has no room there. */
static const char *move_remark(Editor *e, const ListItem *place, const ListItem *item,
                               const char *body)
{
	const char *remark = has_remark(item) ? span_text(e->r, item->remark) : "";
	const char *comment = remark + strspn(remark, " \t");
	if (!place->remark.file && string_starts(comment, "//") && !strstr(comment, "*/"))
		return string_format(" /*%s */", comment + 2);
	if (!place->remark.file)
		return string_starts(comment, "//")
		           ? string_format("%s%s", remark, layout_newline(e->r, span_site(item->body)))
		       : *comment ? string_format(" %s", comment)
		                  : "";
	size_t column = remark_column(e, place);
	if (*comment && column && !strchr(remark, '\t') && !strchr(body, '\n')) {
		size_t used = excerpt_columns(line_before(e, place->body.start)) + strlen(body) +
		              (place->remark.start - place->body.end);
		remark = string_format("%*s%s", column > used ? (int)(column - used) : 1, "", comment);
	}
	put(e, place->remark, snippet_of(remark));
	return "";
}

static bool require_whole(const Editor *e, const ListItem *item)
{
	bool in_code = !(item->before->flags & LEXEME_DIRECTIVE);
	if (in_code && layout_cut_conditional(e->r, item->body))
		return refuse(e->r, span_site(item->body), COND_TRUE,
		              "a conditional holds part of this item and of the next; 'complete' makes its "
		              "branches whole");
	return true;
}

static bool permute(Editor *e, const size_t *order, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (order[i] == i)
			continue;
		const ListItem *place = &e->items[i];
		const ListItem *item = &e->items[order[i]];
		if (!require_whole(e, item))
			return false;
		Snippet body = rewritten(e->w, item->body);
		snippet_add(&body, move_remark(e, place, item, text_string(&body.text)));
		Span span = place->body;
		bool is_bare = i && span.start == lexeme_end(place->before);
		if (is_line_end(*text_string(&body.text)))
			span.start = skip_blanks_back(e->source, span.start);
		else if (is_bare && body.text.length &&
		         (!place->first || is_line_end(e->source->text[span.start])))
			body = snippet_join(" $", body);
		if (!place->first)
			span.end = skip_blanks(e->source, span.end);
		put(e, span, body);
	}
	return true;
}

/* Deletes text that shares no line end with a neighbour: whole lines, if it has them to itself. */
static void cut(Editor *e, Span span)
{
	put(e, layout_lines(e->r, span), (Snippet){0});
}

/* Next to a directive, the item and one comma go and all else stays. */
static void remove_among_directives(Editor *e, const ListItem *item)
{
	bool owns_next = item->after->kind == T_COMMA && item->last + 1 == item->after;
	bool owns_previous = item->before->kind == T_COMMA && item->before + 1 == item->first;
	if (owns_next) {
		cut(e, between(e, item->body.start, skip_blanks(e->source, lexeme_end(item->after))));
	} else if (owns_previous) {
		cut(e, between(e, item->before->offset, item->body.end));
	} else {
		cut(e, item->body);
		cut(e, lexeme_span(item->after->kind == T_COMMA ? item->after : item->before));
	}
}

/* The item before takes the last place. */
static void remove_last(Editor *e, const ListItem *place)
{
	const ListItem *item = place - 1;
	const char *rest = move_remark(e, place, item, span_text(e->r, item->body));
	put(e, between(e, item->body.end, place->body.end), snippet_of(rest));
}

static bool remove_item(Editor *e, size_t at, const char *vacancy)
{
	const ListItem *item = &e->items[at];
	if (!require_whole(e, item))
		return false;
	if (e->count == 1) {
		bool is_alone =
			!item->first || (item->before + 1 == item->first && item->last + 1 == item->after);
		put(e, is_alone ? between(e, lexeme_end(item->before), item->after->offset) : item->body,
		    snippet_of(vacancy));
		return true;
	}
	bool is_last = at + 1 == e->count;
	Span gap = is_last ? between(e, item[-1].body.end, item->body.start)
	                   : between(e, item->body.end, item[1].body.start);
	if (span_has_directive(e->r, gap))
		remove_among_directives(e, item);
	else if (is_last)
		remove_last(e, item);
	else if (at && item->remark.file && !starts_its_line(e, item))
		put(e,
		    between(e, lexeme_end(item->before),
		            item->remark.end > lexeme_end(item->after) ? item->remark.end
		                                                       : lexeme_end(item->after)),
		    (Snippet){0});
	else
		put(e, between(e, item->body.start, item[1].body.start), (Snippet){0});
	return true;
}

/* The width that the file's lines keep to; none for a file that is too short to tell. */
static size_t width_of(const Source *source)
{
	uint32_t lines = source_line_count(source);
	size_t wide = 0;
	size_t widest = USUAL_WIDTH;
	for (uint32_t line = 1; line <= lines; line++) {
		size_t width = source_line_end(source, line) - source_line_start(source, line);
		wide += width > USUAL_WIDTH;
		widest = width > widest ? width : widest;
	}
	if (lines < LINES_THAT_SHOW_A_WIDTH)
		return SIZE_MAX;
	return wide * LINES_THAT_SHOW_A_WIDTH > lines ? widest : USUAL_WIDTH;
}

/* A line end, and the indentation of a further line of items. */
static const char *line_break(const Editor *e, const ListItem *neighbour)
{
	const ListItem *model = e->is_conditional ? neighbour : e->items + e->count - 1;
	while (model > e->items && !starts_its_line(e, model))
		model--;
	Text text = {0};
	text_format(&text, "%s%s", model->before->flags & LEXEME_DIRECTIVE ? " \\" : "",
	            layout_newline(e->r, span_site(model->body)));
	for (const char *c = line_before(e, model->body.start); *c; c++)
		text_add_char(&text, *c == '\t' ? '\t' : ' ');
	return text.bytes;
}

/* What follows the comma between a new item and its neighbour. All readings of a conditional list
 * must agree on that, so there the neighbour alone decides. */
static const char *separation(const Editor *e, const char *text, const ListItem *neighbour)
{
	if (e->is_conditional)
		return starts_its_line(e, neighbour) ? line_break(e, neighbour) : " ";
	bool one_a_line =
		e->count > 2 || (e->count == 2 && (starts_its_line(e, e->items) || has_remark(e->items)));
	bool is_tight = e->count > 1;
	for (size_t i = 1; i < e->count; i++) {
		one_a_line &= starts_its_line(e, &e->items[i]);
		is_tight &= e->items[i].first && !(e->items[i].first->flags & LEXEME_SPACE);
	}
	size_t width =
		excerpt_columns(line_before(e, neighbour->body.end)) + strlen(", );") + strlen(text);
	bool in_directive = e->items->before->flags & LEXEME_DIRECTIVE;
	if (one_a_line || (!in_directive && width > USUAL_WIDTH && width > width_of(e->source)))
		return line_break(e, neighbour);
	return is_tight ? "" : " ";
}

static void append_item(Editor *e, const char *text)
{
	const ListItem *last = &e->items[e->count - 1];
	const char *gap = separation(e, text, last);
	if (last->first && last->last + 1 != last->after && !(last->last->flags & LEXEME_DIRECTIVE)) {
		/* The item before differs between configurations, and the new one must not. */
		put(e, span_at(last->body.file, last->after->offset),
		    snippet_of(string_format(", %s", text)));
	} else if (has_remark(last)) {
		gap = line_break(e, last);
		bool is_adjacent = last->remark.start == last->body.end;
		put(e, between(e, last->body.end, is_adjacent ? last->remark.end : last->body.end),
		    snippet_join(",$%%", span_snippet(e->r, last->remark), gap, text));
		if (!is_adjacent)
			put(e, last->remark, (Snippet){0});
	} else {
		put(e, span_at(last->body.file, last->body.end),
		    snippet_of(string_format(",%s%s", gap, text)));
	}
}

static void insert_item(Editor *e, size_t at, const char *text)
{
	if (at >= e->count) {
		append_item(e, text);
		return;
	}
	const char *gap = separation(e, text, &e->items[at]);
	put(e, span_at(e->source->file, e->items[at].body.start),
	    snippet_of(string_format("%s,%s", text, gap)));
}

bool list_change(Rewrite *w, const ListReading *list, const ListChange *change, Splices *splices)
{
	Editor e = {w,
	            w->r,
	            project_source(w->r->project, list->open->file),
	            list->items.items,
	            list->items.count,
	            splices,
	            !(list->open->flags & LEXEME_DIRECTIVE) &&
	                span_has_directive(
						w->r, (Span){list->open->file, list->open->offset, list->close->offset})};
	switch (change->action) {
	case LIST_INSERT:
		insert_item(&e, change->at, change->text);
		return true;
	case LIST_REPLACE:
		put(&e, e.items[change->at].body, snippet_of(change->text));
		return true;
	case LIST_REMOVE:
		return remove_item(&e, change->at, change->text);
	case LIST_PERMUTE:
		return permute(&e, change->order, change->count);
	default:
		return true;
	}
}

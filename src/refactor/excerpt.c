#include "refactor/excerpt.h"

#include "refactor/gap.h"
#include "refactor/layout.h"

#include <string.h>

enum { TAB_COLUMNS = 8, ONE_LINER_LIMIT = 100 };

bool splices_add(Splices *splices, Span span, Snippet text)
{
	size_t at = splices->count;
	vec_each (each, splices)
		if (each->span.start == span.start && each->span.end == span.end && span.start < span.end)
			return string_equals(text_string(&each->text.text), text_string(&text.text));
	vec_push(splices, (Splice){0});
	for (; at > 0; at--) {
		Span before = splices->items[at - 1].span;
		if (before.start < span.start ||
		    (before.start == span.start &&
		     (before.start == before.end || (span.start < span.end && before.end > span.end))))
			break;
		splices->items[at] = splices->items[at - 1];
	}
	splices->items[at] = (Splice){span, text};
	return true;
}

/* A sign or a * that is put after another must not make one token, or a comment, with it. */
static void append_apart(Snippet *snippet, const Snippet *more)
{
	const char *next = text_string(&more->text);
	char last = *(snippet->text.length ? &snippet->text.bytes[snippet->text.length - 1] : " ");
	if ((last == *next && strchr("+-&", last)) || (last == '/' && *next == '*') ||
	    (is_word_byte(last) && is_word_byte(*next)))
		snippet_add(snippet, " ");
	snippet_append(snippet, more);
}

Snippet excerpt_of(Refactoring *r, Span span, const Splices *splices)
{
	Snippet snippet = {0};
	for (size_t i = 0; splices && i < splices->count; i++) {
		const Splice *each = &splices->items[i];
		if (each->span.start < span.start || each->span.end > span.end)
			continue;
		Snippet kept = span_snippet(r, (Span){span.file, span.start, each->span.start});
		append_apart(&snippet, &kept);
		append_apart(&snippet, &each->text);
		span.start = each->span.end;
	}
	Snippet rest = span_snippet(r, span);
	append_apart(&snippet, &rest);
	return snippet;
}

Snippet snippet_join(const char *pattern, ...)
{
	Snippet snippet = {0};
	va_list arguments;
	va_start(arguments, pattern);
	for (; *pattern; pattern++) {
		if (*pattern == '$') {
			Snippet part = va_arg(arguments, Snippet);
			snippet_append(&snippet, &part);
		} else if (*pattern == '%') {
			snippet_add(&snippet, va_arg(arguments, const char *));
		} else {
			text_add_char(&snippet.text, *pattern);
		}
	}
	va_end(arguments);
	return snippet;
}

Snippet snippet_part(const Snippet *snippet, size_t start, size_t end)
{
	Snippet part = {0};
	text_append(&part.text, text_string(&snippet->text) + start, end - start);
	vec_each (copy, &snippet->copies) {
		size_t first = copy->at > start ? copy->at : start;
		size_t past = copy->at + (copy->from.end - copy->from.start);
		past = past < end ? past : end;
		uint32_t from = copy->from.start + (uint32_t)(first - copy->at);
		if (first < past)
			vec_push(&part.copies,
			         (Copy){(uint32_t)(first - start),
			                {copy->from.file, from, from + (uint32_t)(past - first)}});
	}
	return part;
}

Snippet snippet_trimmed(const Snippet *snippet)
{
	const char *text = text_string(&snippet->text);
	size_t start = strspn(text, " \t\r\n");
	size_t end = snippet->text.length;
	if (start == end)
		return (Snippet){0};
	while (start && is_blank(text[start - 1]))
		start--;
	while (is_blank(text[end - 1]) || is_line_end(text[end - 1]))
		end--;
	return snippet_part(snippet, start, end);
}

size_t excerpt_columns(const char *text)
{
	size_t columns = 0;
	for (; *text; text++)
		columns = *text == '\t' ? (columns / TAB_COLUMNS + 1) * TAB_COLUMNS : columns + 1;
	return columns;
}

static const char *blanks(size_t columns, bool with_tabs)
{
	Text text = {0};
	for (; with_tabs && columns >= TAB_COLUMNS; columns -= TAB_COLUMNS)
		text_add_char(&text, '\t');
	return string_format("%s%*s", text_string(&text), (int)columns, "");
}

/* Whether the file indents by spaces, and writes a tab for each eight of them. */
static bool mixes_tabs(Refactoring *r, const Name *file)
{
	const char *text = project_source(r->project, file)->text;
	if (strchr(layout_indent_step(r, file), '\t'))
		return false;
	int64_t votes = 0;
	for (const char *line = text; (line = strchr(line, '\n')); line++)
		votes += (line[1] == '\t') - string_starts(line + 1, "        ");
	return votes > 0;
}

const char *excerpt_deeper(Refactoring *r, const Name *file, const char *indentation)
{
	const char *step = layout_indent_step(r, file);
	if (mixes_tabs(r, file))
		return blanks(excerpt_columns(indentation) + excerpt_columns(step), true);
	return string_format("%s%s", indentation, step);
}

static const char *moved(const char *own, const char *from, const char *to, bool mixed)
{
	if (!mixed && string_starts(own, from))
		return string_format("%s%s", to, own + strlen(from));
	size_t columns = excerpt_columns(own) + excerpt_columns(to);
	if (!*own && *from) /* a label in the first column */
		return own;
	return blanks(columns > excerpt_columns(from) ? columns - excerpt_columns(from) : 0,
	              mixed || strchr(to, '\t'));
}

Snippet snippet_reindent(Refactoring *r, const Name *file, const Snippet *lines, const char *from,
                         const char *to)
{
	if (string_equals(from, to))
		return snippet_join("$", *lines);
	bool mixed = mixes_tabs(r, file);
	bool is_continued = false;
	const char *text = text_string(&lines->text);
	Snippet result = {0};
	for (size_t at = 0; at < lines->text.length;) {
		size_t code = at + strspn(text + at, " \t");
		size_t end = code + strcspn(text + code, "\r\n");
		size_t next = end + line_end_length(text + end);
		if (!is_continued && code < end && text[code] != '#') {
			snippet_add(&result, moved(string_slice(text + at, code - at), from, to, mixed));
			at = code;
		}
		is_continued = end > code && text[end - 1] == '\\';
		next = next > at ? next : at + 1; /* past a NUL */
		Snippet line = snippet_part(lines, at, next);
		snippet_append(&result, &line);
		at = next;
	}
	return result;
}

Snippet excerpt_block(Refactoring *r, Site site, const Snippet *lines, const char *indentation)
{
	const char *newline = layout_newline(r, site);
	Snippet inner = snippet_reindent(r, site.file, lines, indentation,
	                                 excerpt_deeper(r, site.file, indentation));
	return snippet_join("%{%$%}%", indentation, newline, inner, indentation, newline);
}

Span excerpt_trim(Refactoring *r, Span span)
{
	const LexedFile *file = project_lexed(r->project, span.file);
	const Lexeme *first = &file->lexemes[lexed_index_at(file, span.start)];
	const Lexeme *past = first;
	while (past->kind != T_END && past->offset < span.end)
		past++;
	if (past == first)
		return (Span){span.file, span.start, span.start};
	return (Span){span.file, first->offset, lexeme_span(past - 1).end};
}

bool excerpt_cuddles_else(Refactoring *r, const Name *file)
{
	int64_t votes = 0;
	for (const Lexeme *each = project_lexed(r->project, file)->lexemes; each->kind != T_END; each++)
		if (each->kind == T_RBRACE && each[1].kind == T_ELSE)
			votes += each[1].flags & LEXEME_LINE_START ? -1 : 1;
	return votes ? votes > 0 : !layout_brace_on_own_line(r, file, false);
}

/* Whether a brace on its own line stands further in than the statement that it belongs to. */
static bool indents_braces(Refactoring *r, const Name *file)
{
	int64_t votes = 0;
	for (const Lexeme *each = project_lexed(r->project, file)->lexemes; each->kind != T_END;
	     each++) {
		if (each[1].kind != T_LBRACE || !(each[1].flags & LEXEME_LINE_START) ||
		    (each->kind != T_RPAREN && each->kind != T_ELSE))
			continue;
		size_t brace = excerpt_columns(layout_indentation(r, lexeme_site(each + 1)));
		if (brace)
			votes += brace > excerpt_columns(layout_indentation(r, lexeme_site(each))) ? 1 : -1;
	}
	return votes > 0;
}

/* The keyword of the `if`, `else` or loop whose head ends with `last`. */
static const Lexeme *head_start(const LexedFile *file, const Lexeme *last)
{
	size_t depth = 0;
	for (; last > file->lexemes; last--) {
		depth += last->kind == T_RPAREN;
		if (!depth)
			break;
		depth -= last->kind == T_LPAREN;
	}
	return last;
}

Splice excerpt_as_block(Refactoring *r, Span statement, const Snippet *lines)
{
	const LexedFile *file = project_lexed(r->project, statement.file);
	Site site = {statement.file, statement.start};
	const Lexeme *first = &file->lexemes[lexed_index_at(file, statement.start)];
	const Lexeme *next = &file->lexemes[lexed_index_at(file, statement.end)];
	const Lexeme *head = first - 1;
	while (head > file->lexemes && head->flags & LEXEME_DIRECTIVE)
		head--;
	const char *newline = layout_newline(r, site);
	const char *outer = layout_indentation(r, lexeme_site(head_start(file, head)));
	bool own_line = head != first - 1 || layout_brace_on_own_line(r, site.file, false);
	const char *brace =
		own_line && indents_braces(r, site.file) ? excerpt_deeper(r, site.file, outer) : outer;
	Snippet body = snippet_reindent(r, site.file, lines, layout_indentation(r, site),
	                                excerpt_deeper(r, site.file, brace));

	Span whole = {site.file, lexeme_span(first - 1).end, statement.end};
	uint32_t start = skip_blanks_back(file->source, statement.start);
	Snippet between =
		span_snippet(r, (Span){site.file, whole.start, start > whole.start ? start : whole.start});
	between = snippet_trimmed(&between);
	const char *space =
		between.text.length &&
				is_line_end(file->source->text[skip_blanks(file->source, whole.start)])
			? newline
			: "";
	Snippet text = own_line ? snippet_join("%$%%{%", space, between, newline, brace, newline)
	                        : snippet_join(" {%$%", space, between, newline);
	body = snippet_trimmed(&body);
	snippet_append(&text, &body);

	uint32_t end = statement.end;
	if (gap_line_end(file, statement.end, &end)) {
		for (whole.end = end; is_line_end(file->source->text[whole.end - 1]);)
			whole.end--;
		Snippet comment = span_snippet(r, (Span){site.file, statement.end, whole.end});
		snippet_append(&text, &comment);
	}
	snippet_add(&text, string_format("%s%s}", newline, brace));
	bool continues = next->kind == T_ELSE || (next->kind == T_WHILE && head->kind == T_DO);
	if (continues && !own_line && excerpt_cuddles_else(r, site.file) &&
	    skip_blanks(file->source, end) == next->offset) {
		snippet_add(&text, " ");
		whole.end = next->offset;
	}
	return (Splice){whole, text};
}

/* The lines as one, if they are few and nothing in them needs its line end. Else empty. */
static Snippet on_one_line(const Snippet *lines)
{
	const char *text = text_string(&lines->text);
	Snippet line = {0};
	if (strpbrk(text, "#\\{") || strstr(text, "//") || strstr(text, "/*"))
		return line;
	for (size_t at = 0; text[at += strspn(text + at, " \t\r\n")];) {
		size_t end = at + strcspn(text + at, "\r\n");
		line = snippet_join(line.text.length ? "$ $" : "$$", line, snippet_part(lines, at, end));
		at = end;
	}
	return line.text.length <= ONE_LINER_LIMIT ? line : (Snippet){0};
}

bool excerpt_replace_statement(Refactoring *r, Span statement, const Snippet *lines, bool braces)
{
	if (braces) {
		Splice block = excerpt_as_block(r, statement, lines);
		return edit(r, block.span, block.text);
	}
	const LexedFile *file = project_lexed(r->project, statement.file);
	Site site = {statement.file, statement.start};
	const char *newline = layout_newline(r, site);
	const char *indentation = layout_indentation(r, site);
	Snippet text = snippet_trimmed(lines);
	uint32_t start = skip_blanks_back(file->source, statement.start);
	if (!starts_line(file->source, start)) {
		Snippet line = on_one_line(lines);
		if (line.text.length)
			return edit(r, statement, line);
		text = snippet_join("%$", newline,
		                    snippet_reindent(r, site.file, &text, indentation,
		                                     excerpt_deeper(r, site.file, indentation)));
	}
	statement.start = start;
	const char *all = text_string(&text.text);
	const char *last = strrchr(all, '\n') ? strrchr(all, '\n') + 1 : all;
	uint32_t after = skip_blanks(file->source, statement.end);
	bool needs_line_end = last[strspn(last, " \t")] == '#' || strstr(last, "//") ||
	                      (is_line_end(*all) && file->source->text[after] == '}');
	if (needs_line_end && after < file->source->size && !is_line_end(file->source->text[after])) {
		snippet_add(&text, string_format("%s%s", newline, indentation));
		statement.end = after;
	}
	return edit(r, statement, text);
}

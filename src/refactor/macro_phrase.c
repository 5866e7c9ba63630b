/* Gaps are kept as text and only changed where words come to meet that did not before. */
#include "refactor/macro_phrase.h"

#include "refactor/gap.h"

#include <string.h>

Span stretch_span(Stretch stretch)
{
	const Lexeme *lexemes = stretch.file->lexemes;
	return (Span){stretch.file->source->file, lexemes[stretch.first].offset,
	              lexeme_span(&lexemes[stretch.end - 1]).end};
}

Stretch stretch_of(const LexedFile *file, Span span)
{
	Stretch stretch = {file, lexed_index_at(file, span.start), lexed_index_at(file, span.end)};
	if (stretch.end < file->lexeme_count && file->lexemes[stretch.end].offset < span.end)
		stretch.end++;
	return stretch;
}

Stretch stretch_lines(Stretch stretch)
{
	const Lexeme *lexemes = stretch.file->lexemes;
	while (stretch.first && !(lexemes[stretch.first].flags & LEXEME_LINE_START))
		stretch.first--;
	while (stretch.end < stretch.file->lexeme_count &&
	       !(lexemes[stretch.end].flags & LEXEME_LINE_START))
		stretch.end++;
	return stretch;
}

bool stretch_is_balanced(Stretch stretch)
{
	int depth = 0;
	for (uint32_t i = stretch.first; i < stretch.end && depth >= 0; i++) {
		TokenKind kind = stretch.file->lexemes[i].kind;
		depth += kind == T_LPAREN || kind == T_LBRACKET || kind == T_LBRACE;
		depth -= kind == T_RPAREN || kind == T_RBRACKET || kind == T_RBRACE;
	}
	return depth == 0;
}

bool stretch_is_primary(Stretch stretch)
{
	const Lexeme *lexemes = stretch.file->lexemes;
	if (stretch.end - stretch.first < 2)
		return stretch.end > stretch.first;
	return lexemes[stretch.first].kind == T_LPAREN && lexemes[stretch.end - 1].kind == T_RPAREN &&
	       stretch_is_balanced((Stretch){stretch.file, stretch.first + 1, stretch.end - 1});
}

const char *stretch_squeezed(Stretch stretch)
{
	Text text = {0};
	for (uint32_t i = stretch.first; i < stretch.end; i++) {
		const Lexeme *lexeme = &stretch.file->lexemes[i];
		if (i > stretch.first && lexeme->flags & LEXEME_SPACE)
			text_add_char(&text, ' ');
		text_add(&text, lexeme->text->text);
	}
	return text_string(&text);
}

Word word_at(const LexedFile *file, uint32_t index)
{
	const Lexeme *lexeme = &file->lexemes[index];
	const char *text = file->source->text;
	uint32_t start = index ? lexeme_span(lexeme - 1).end : lexeme->offset;
	bool in_directive = lexeme->flags & LEXEME_DIRECTIVE;
	return (Word){.gap = string_slice(text + start, lexeme->offset - start),
	              .text = string_slice(text + lexeme->offset, lexeme->length),
	              .opens_directive = in_directive && lexeme->flags & LEXEME_LINE_START};
}

void phrase_append(Phrase *phrase, const Phrase *more, const char *gap)
{
	size_t start = phrase->count;
	vec_append(phrase, more);
	if (more->count)
		phrase->items[start].gap = gap;
	else
		vec_push(phrase, (Word){.gap = gap, .text = ""});
}

bool phrase_is_empty(const Phrase *phrase)
{
	vec_each (word, phrase)
		if (*word->text)
			return false;
	return true;
}

bool gap_breaks_line(const char *gap)
{
	return strpbrk(gap, "\r\n") != NULL;
}

static const char *without_end(const char *text, const char *bytes)
{
	size_t length = strlen(text);
	while (length && strchr(bytes, text[length - 1]))
		length--;
	return string_slice(text, length);
}

static const char *past_blanks(const char *text)
{
	return text + strspn(text, " \t");
}

static const char *last_line(const char *text)
{
	const char *line = text + strlen(text);
	while (line > text && !is_line_end(line[-1]))
		line--;
	return line;
}

/* The one gap that is left when what stood between two is gone. */
static const char *joined_gap(const char *previous, const char *before, const char *after,
                              const char *next)
{
	const char *rest = past_blanks(after);
	bool starts_line = !previous || (gap_breaks_line(before) && !*past_blanks(last_line(before)));
	if (starts_line && (is_line_end(*rest) || *rest == '\\')) {
		rest += strcspn(rest, "\r\n");
		return string_format("%s%s", without_end(before, " \t"), rest + line_end_length(rest));
	}
	if (starts_line || (!*before && strchr("([", *previous) && !gap_breaks_line(after)))
		return string_format("%s%s", before, rest);
	if (!*after && !strchr("),;]", *next))
		return before;
	return string_format("%s%s", without_end(before, " \t"), after);
}

static bool would_run_together(const char *left, const char *right)
{
	if (strchr("()[]{},;", *left) || strchr("()[]{},;", *right))
		return false;
	const LexedFile *both = lex_text(string_format("%s%s", left, right));
	return both->lexeme_count != 2 || both->lexemes[0].length != strlen(left) ||
	       (string_equals(left, ".") && *right == '.');
}

const char *phrase_text(const Phrase *phrase, const char *newline)
{
	Text text = {0};
	const Word *previous = NULL;
	const char *gap = NULL;
	vec_each (word, phrase) {
		const char *own = word == phrase->items ? "" : word->gap;
		gap = gap ? joined_gap(previous ? previous->text : NULL, gap, own, word->text) : own;
		if (!*word->text)
			continue;
		if (previous && (previous->ends_directive || word->opens_directive) &&
		    !gap_breaks_line(gap))
			gap = string_format("%s%s", without_end(gap, " \t"), newline);
		if (previous && ((!*gap && would_run_together(previous->text, word->text)) ||
		                 (*gap == '/' && string_equals(previous->text, "/"))))
			text_add_char(&text, ' ');
		text_format(&text, "%s%s", previous ? gap : past_blanks(gap), word->text);
		previous = word;
		gap = NULL;
	}
	text_add(&text, gap ? without_end(gap, " \t\r\n\\") : "");
	return text_string(&text);
}

/* The line that starts at `*at`, without its end. Moves `*at` past that. */
static const char *take_line(const char **at, const char **newline)
{
	size_t length = strcspn(*at, "\r\n");
	const char *line = string_slice(*at, length);
	*newline = string_slice(*at + length, line_end_length(*at + length));
	*at += length + strlen(*newline);
	return line;
}

static const char *without_splice(const char *line)
{
	line = without_end(line, " \t");
	return string_ends(line, "\\") ? without_end(string_slice(line, strlen(line) - 1), " \t")
	                               : line;
}

const char *gap_unspliced(const char *gap)
{
	Text text = {0};
	while (*gap) {
		const char *newline;
		const char *line = take_line(&gap, &newline);
		text_format(&text, "%s%s", *newline ? without_splice(line) : line, newline);
	}
	return text_string(&text);
}

/* The length of the block comment, or else the one byte, at the start of a gap. */
static size_t piece_length(const char *gap)
{
	if (!string_starts(gap, "/*"))
		return 1;
	const char *end = strstr(gap + 2, "*/");
	return end ? (size_t)(end - gap) + 2 : strlen(gap);
}

const char *gap_with_block_comments(const char *gap)
{
	Text text = {0};
	while (*gap) {
		if (!string_starts(gap, "//")) {
			text_append(&text, gap, piece_length(gap));
			gap += piece_length(gap);
			continue;
		}
		text_add(&text, "/*");
		for (gap += 2; *gap && !is_line_end(*gap); gap++) {
			text_add_char(&text, *gap);
			if (string_starts(gap, "*/") || string_starts(gap, "/*"))
				text_add_char(&text, ' ');
		}
		text_add(&text, is_blank(gap[-1]) ? "*/" : " */");
	}
	return text_string(&text);
}

const char *gap_comments(const char *gap)
{
	Text text = {0};
	bool spaced = false;
	for (gap = gap_with_block_comments(gap_unspliced(gap)); *gap; gap++) {
		bool is_space = is_blank(*gap) || is_line_end(*gap);
		if (!is_space)
			text_format(&text, "%s%c", spaced && text.length ? " " : "", *gap);
		spaced = is_space;
	}
	return text_string(&text);
}

int text_columns(const char *text)
{
	int column = 0;
	for (const char *at = last_line(text); *at; at++)
		column += *at == '\t' ? TAB_COLUMNS - column % TAB_COLUMNS : (*at & 0xc0) != 0x80;
	return column;
}

const char *text_padding(int from, int to, bool tabs)
{
	Text text = {0};
	for (; tabs && from - from % TAB_COLUMNS + TAB_COLUMNS <= to;
	     from += TAB_COLUMNS - from % TAB_COLUMNS)
		text_add_char(&text, '\t');
	for (; from < to; from++)
		text_add_char(&text, ' ');
	return text_string(&text);
}

const char *gap_shifted(const char *gap, int columns, bool tabs, const char *newline)
{
	Text text = {0};
	const char *end;
	text_add(&text, take_line(&gap, &end));
	while (*end) {
		const char *line = take_line(&gap, &end);
		const char *rest = past_blanks(line);
		int column = text_columns(string_slice(line, (size_t)(rest - line))) + columns;
		text_format(&text, "%s%s%s", newline, *rest || !*end ? text_padding(0, column, tabs) : "",
		            rest);
	}
	return text_string(&text);
}

Splicing splicing_of(const char *directive)
{
	Splicing splicing = {0};
	int previous = -1;
	while (*directive) {
		const char *newline;
		const char *line = take_line(&directive, &newline);
		if (!string_ends(line, "\\"))
			continue;
		int column = text_columns(line) - 1;
		if (column == previous && (string_ends(line, "  \\") || string_ends(line, "\t\\")))
			splicing = (Splicing){column, string_ends(line, "\t\\")};
		previous = column;
	}
	return splicing;
}

const char *text_spliced(const char *text, Splicing splicing, const char *original)
{
	Text spliced = {0};
	while (*text) {
		const char *newline;
		const char *line = take_line(&text, &newline);
		if (*newline && !(string_ends(line, "\\") && strstr(original, line))) {
			line = without_splice(line);
			const char *padding = text_padding(text_columns(line), splicing.column, splicing.tabs);
			line = string_format("%s%s\\", line, *padding || !*line ? padding : " ");
		}
		text_format(&spliced, "%s%s", line, newline);
	}
	return text_string(&spliced);
}

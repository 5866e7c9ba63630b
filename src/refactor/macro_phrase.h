/* Text as words, each with the white space and comments before it, so that it can move into and out
 * of the bodies of macros. */
#ifndef REFACTOR_MACRO_PHRASE_H
#define REFACTOR_MACRO_PHRASE_H

#include "pcpp/lexer.h"

typedef struct {
	const char *gap;
	const char *text;   /* "": nothing stands here, and the gaps around it become one */
	bool from_argument; /* as opposed to the body of a macro */
	bool opens_directive, ends_directive;
} Word;

typedef VEC(Word) Phrase;

/* A stretch of one file's lexemes, up to and without `end`. */
typedef struct {
	const LexedFile *file;
	uint32_t first, end;
} Stretch;

enum { TAB_COLUMNS = 8 };

/* From its first byte to its last. It must not be empty. */
Span stretch_span(Stretch stretch);

/* The lexemes that begin in a span. */
Stretch stretch_of(const LexedFile *file, Span span);

/* Grown to whole logical lines. */
Stretch stretch_lines(Stretch stretch);

/* Whether each bracket in it has its partner in it. */
bool stretch_is_balanced(Stretch stretch);

/* Whether it is one lexeme, or one pair of parentheses. */
bool stretch_is_primary(Stretch stretch);

/* Its lexemes on one line, with a space where the source has any. */
const char *stretch_squeezed(Stretch stretch);

/* The lexeme and its gap, byte for byte. */
Word word_at(const LexedFile *file, uint32_t index);

/* Appends `more`, with `gap` in place of its first one; an empty word if it has none. */
void phrase_append(Phrase *phrase, const Phrase *more, const char *gap);

bool phrase_is_empty(const Phrase *phrase);

/* Without the first gap. Words that would run together are kept apart. */
const char *phrase_text(const Phrase *phrase, const char *newline);

bool gap_breaks_line(const char *gap);

/* With plain line ends in place of line splices. */
const char *gap_unspliced(const char *gap);

/* With block comments in place of line comments. */
const char *gap_with_block_comments(const char *gap);

/* The comments alone, as block comments on one line; "" if there are none. */
const char *gap_comments(const char *gap);

/* Moves the lines that start within a gap to the right, or to the left. */
const char *gap_shifted(const char *gap, int columns, bool tabs, const char *newline);

/* The columns that the last line of `text` takes. */
int text_columns(const char *text);

/* White space from one column to another. */
const char *text_padding(int from, int to, bool tabs);

/* How the backslashes that continue a directive are placed. */
typedef struct {
	int column; /* in which they line up; 0 if each follows its text */
	bool tabs;
} Splicing;

/* As in the text of one directive. */
Splicing splicing_of(const char *directive);

/* Ends each line but the last with a backslash. Lines that `original` has stay as they are. */
const char *text_spliced(const char *text, Splicing splicing, const char *original);

#endif

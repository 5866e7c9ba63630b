/* What lies between lexemes: blanks, comments, line splices and line ends. A line here is a logical
 * one, which neither a comment nor a splice ends. */
#ifndef REFACTOR_GAP_H
#define REFACTOR_GAP_H

#include "pcpp/lexer.h"

static inline bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c)
{
	return c == '\n' || c == '\r';
}

/* 0 if no line end stands there. */
uint32_t line_end_length(const char *text);

/* Past the byte-order mark, if there is one. */
uint32_t text_start(const Source *source);

uint32_t skip_blanks(const Source *source, uint32_t offset);
uint32_t skip_blanks_back(const Source *source, uint32_t offset);

/* Whether a physical line starts there. */
bool starts_line(const Source *source, uint32_t offset);

/* The start of the line of `offset`. False if a lexeme lies between the two. */
bool gap_line_start(const LexedFile *file, uint32_t offset, uint32_t *start);

/* Past the end of the line that the text up to `offset` ends on. False if a lexeme lies between. */
bool gap_line_end(const LexedFile *file, uint32_t offset, uint32_t *end);

/* The start of the lines that hold nothing but comments and stand directly above `line`. */
uint32_t gap_comment_above(const LexedFile *file, uint32_t line);

#endif

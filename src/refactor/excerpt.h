/* New code that is made of old: copies with parts replaced, moved to another depth, and put in the
 * place of a statement. */
#ifndef REFACTOR_EXCERPT_H
#define REFACTOR_EXCERPT_H

#include "refactor/syntax.h"

typedef struct {
	Span span;
	Snippet text;
} Splice;

/* By start; insertions at one place stay in the order they came. Starts zeroed. */
typedef VEC(Splice) Splices;

/* The same splice again is one splice. False if the span already has other text. */
bool splices_add(Splices *splices, Span span, Snippet text);

/* A copy of the span, with those of the splices that lie within it. */
Snippet excerpt_of(Refactoring *r, Span span, const Splices *splices);

/* The pattern, with a Snippet for each `$` and a string for each `%`. */
Snippet snippet_join(const char *pattern, ...);

Snippet snippet_part(const Snippet *snippet, size_t start, size_t end);

/* Without the blank lines at its start and the white space at its end. */
Snippet snippet_trimmed(const Snippet *snippet);

/* The lines, moved from the indentation `from` to `to` in the manner of `file`. Directives and
 * continued lines stay as they are. */
Snippet snippet_reindent(Refactoring *r, const Name *file, const Snippet *lines, const char *from,
                         const char *to);

/* `indentation` one level further in. */
const char *excerpt_deeper(Refactoring *r, const Name *file, const char *indentation);

size_t excerpt_columns(const char *text);

/* The lines, which are at `indentation`, within braces that stand there. */
Snippet excerpt_block(Refactoring *r, Site site, const Snippet *lines, const char *indentation);

/* The span without the white space and comments at its ends; empty if it holds no lexeme. */
Span excerpt_trim(Refactoring *r, Span span);

/* Whether `else` follows a closing brace on its line in this file. */
bool excerpt_cuddles_else(Refactoring *r, const Name *file);

/* Puts whole lines, written at the indentation of the statement's first line, in its place. With
 * `braces`, they are the body of an `if` or a loop that had none, and become a block. */
bool excerpt_replace_statement(Refactoring *r, Span statement, const Snippet *lines, bool braces);

/* The change that excerpt_replace_statement() makes with `braces`. */
Splice excerpt_as_block(Refactoring *r, Span statement, const Snippet *lines);

#endif

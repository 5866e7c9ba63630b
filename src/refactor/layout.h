/* Adding and removing text so that it looks as if the file's author had done it. */
#ifndef REFACTOR_LAYOUT_H
#define REFACTOR_LAYOUT_H

#include "refactor/refactor.h"

const char *span_text(Refactoring *r, Span span);
Snippet span_snippet(Refactoring *r, Span span);

/* The line end that is in use around `site`. */
const char *layout_newline(Refactoring *r, Site site);

/* The white space that starts the line of `site`. */
const char *layout_indentation(Refactoring *r, Site site);

/* One level of indentation in this file. */
const char *layout_indent_step(Refactoring *r, const Name *file);

/* Whether the file puts the { of a function, or of a statement, on a line of its own. */
bool layout_brace_on_own_line(Refactoring *r, const Name *file, bool of_function);

Site layout_line_start(Refactoring *r, Site site);

/* Whether nothing but white space and comments shares lines with the span. */
bool layout_owns_lines(Refactoring *r, Span span);

/* The span grown to whole lines, trailing comment and line end included, if it owns them. */
Span layout_lines(Refactoring *r, Span span);

/* The same, with the comment directly above. */
Span layout_with_comment(Refactoring *r, Span span);

/* A copy of whole lines with the indentation `from` changed to `to`. Directives, blank lines and
 * the insides of spliced tokens stay as they are. */
Snippet layout_reindent(Refactoring *r, Span lines, const char *from, const char *to);

/* "#if ..." for a line at `site`, indented as its neighbours are, with its line end. */
const char *layout_directive(Refactoring *r, Site site, const char *keyword, const char *operand);

/* A directive's line up to its keyword, such as "#  ". */
const char *layout_directive_prefix(Refactoring *r, const Directive *directive);

/* The line that opens a conditional for `cond`: #ifdef or #ifndef where that says it. Refuses, and
 * returns NULL, if the condition cannot be written. */
const char *layout_if(Refactoring *r, Site site, Cond cond);

/* Puts the span, on lines of its own, under #if and #endif. */
bool wrap_in_conditional(Refactoring *r, Span span, Cond cond);

/* The same under a line from layout_directive(). */
bool wrap_in_directive(Refactoring *r, Span span, const char *opening);

/* A directive in the span whose conditional reaches beyond it, or NULL. */
const Directive *layout_cut_conditional(Refactoring *r, Span span);

/* Refuses if the span holds part of a conditional and not all of it. */
bool require_whole_conditionals(Refactoring *r, Span span);

/* Deletes the span, with its lines if it owns them, else with the white space on one side. */
bool layout_delete(Refactoring *r, Span span);

/* After all edits: removes the lines, branches and conditionals that deletions emptied and the
 * blank lines that they doubled. Lines next to an insertion stay. */
bool layout_tidy(Refactoring *r);

#endif

/* Where a new #define goes, and how the file's own are written. */
#ifndef REFACTOR_MACRO_PLACE_H
#define REFACTOR_MACRO_PLACE_H

#include "refactor/macro_phrase.h"
#include "refactor/syntax.h"

/* The start of a line before all the text of `uses`, at file scope if that text is code, which
 * every configuration reads that reads any of it. */
Site define_place(Refactoring *r, const TreeVec *trees, Stretch uses);

/* Inserts `#define TEXT` there, with backslashes and blank lines as needed. */
bool define_insert(Refactoring *r, Site place, const char *text);

#endif

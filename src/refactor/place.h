/* Places as the user writes them. On a bad one, each function rejects and gives no file. */
#ifndef REFACTOR_PLACE_H
#define REFACTOR_PLACE_H

#include "refactor/refactor.h"

/* FILE */
const Source *place_file(Refactoring *r, const char *text);

/* FILE:LINE, with its line end. */
Span place_line(Refactoring *r, const char *text);

/* FILE:LINE:COL */
Site place_site(Refactoring *r, const char *text);

/* FILE:LINE-LINE or FILE:LINE:COL-LINE:COL, both ends included. */
Span place_range(Refactoring *r, const char *text);

#endif

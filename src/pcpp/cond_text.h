/* Conditions in words: short, in the source's own terms, and the same in every process. */
#ifndef PCPP_COND_TEXT_H
#define PCPP_COND_TEXT_H

#include "pcpp/cond.h"

/* For messages: `defined(A) && MODE >= 2`. A very long one is cut short with "...". */
const char *cond_text(Cond cond);

/* For a Diagnostic: NULL where the condition is always true. */
const char *cond_text_or_null(Cond cond);

/* For source text: a whole #if expression, with every forced test taken as not forced.
 * NULL if it would be unreasonably long. */
const char *cond_source_text(Cond cond);

/* Compiler flags that select one configuration of a condition: "-DA -UB -DMODE=2". */
const char *cond_flags(Cond cond);

#endif

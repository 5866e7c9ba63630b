/* Splits a compiler's command line into words. Nothing is expanded and nothing is run. */
#ifndef REPO_WORDS_H
#define REPO_WORDS_H

#include "base/vec.h"

typedef enum {
	QUOTING_SHELL,   /* as sh, up to the end of the first command that is not `cd` */
	QUOTING_FILE,    /* as in gcc's response files, where a backslash always escapes */
	QUOTING_WINDOWS, /* a backslash escapes only before a double quote */
} Quoting;

StringVec words_split(const char *text, Quoting quoting);

/* The text after its byte-order mark, if it has one. */
const char *words_skip_mark(const char *text);

#endif

/* Sets of regular expressions for paths, as --exclude and --read-only take them. */
#ifndef REPO_PATTERNS_H
#define REPO_PATTERNS_H

#include "base/vec.h"

typedef struct Pattern Pattern;
typedef VEC(Pattern *) Patterns;

/* NULL, or what is wrong with the expression. */
const char *patterns_add(Patterns *patterns, const char *expression);

/* Whether one of them matches anywhere in the path. */
bool patterns_match(const Patterns *patterns, const char *path);

/* Whether one of them is sure to match every path that starts like this. */
bool patterns_match_all_after(const Patterns *patterns, const char *start);

#endif

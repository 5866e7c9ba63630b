/* Places for new declarations and statements, and the conditionals that they need there. */
#ifndef REFACTOR_SPOT_H
#define REFACTOR_SPOT_H

#include "refactor/rewrite.h"

typedef struct {
	const Tree *tree;
	Site site;
	const char *indentation;
	Cond cond; /* in which text there is compiled */
} Spot;

/* Next to the text, with its comments and at its indentation, and outside those conditionals around
 * it that are not taken in all of `needed`. */
Spot spot_after(Refactoring *r, const Tree *tree, Span text, Cond needed);
Spot spot_before(Refactoring *r, const Tree *tree, Span text, Cond needed);

/* After the { of a BLOCK. */
Spot spot_in_block(Refactoring *r, const Tree *tree, const Node *block);

/* Whether the braces of a BLOCK are running text that a declaration may follow. */
bool block_takes_declarations(const Tree *tree, const Path *path, size_t index);

/* Whole lines, without indentation, for some configurations. */
typedef struct {
	Cond cond;
	Site example; /* text that is compiled in those */
	Snippet lines;
} Guarded;

typedef VEC(Guarded) GuardedVec;

/* Adds the lines, each under the conditional that it needs at the spot. Equal alternatives are
 * merged. */
bool spot_guard(Refactoring *r, const Spot *spot, const GuardedVec *all, Snippet *lines);

/* Inserts whole lines that have no indentation. */
bool spot_put(Rewrite *w, const Spot *spot, const Snippet *lines);

/* The same with a blank line on either side. To be called after the deletions around it. */
bool spot_put_apart(Rewrite *w, const Spot *spot, const Snippet *lines);

bool spot_put_guarded(Rewrite *w, const Spot *spot, const GuardedVec *all);

#endif

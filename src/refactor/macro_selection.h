/* What a stretch of text is to the parser, in every configuration, and so what a macro needs in
 * order to stand for it. */
#ifndef REFACTOR_MACRO_SELECTION_H
#define REFACTOR_MACRO_SELECTION_H

#include "refactor/macro_phrase.h"
#include "refactor/syntax.h"

typedef enum {
	SHAPE_NONE,
	SHAPE_BARE,       /* needs nothing around it: a constant, a name, strings, (...) */
	SHAPE_EXPRESSION, /* needs parentheses */
	SHAPE_STATEMENTS, /* need do { } while (0) */
} Shape;

typedef struct {
	Stretch text;
	Shape shape;
	bool declares;        /* one of its statements is a declaration */
	const char *obstacle; /* why the shape is SHAPE_NONE */
	Site site;            /* of that */
	Cond cond;
} Selection;

Selection selection_of(Refactoring *r, const TreeVec *trees, Stretch text);

typedef enum {
	PART_OTHER,   /* a type, a label, a callee; or text that is not compiled */
	PART_MEMBER,  /* after . or -> */
	PART_OPERAND, /* parentheses around it change nothing */
} WordPart;

/* The part that one lexeme plays. */
WordPart word_part(Refactoring *r, const TreeVec *trees, const LexedFile *file, uint32_t index);

#endif

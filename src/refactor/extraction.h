/* The plan of extract-function, which its parts fill in one after the other. Each function refuses,
 * and returns false, if a precondition fails. */
#ifndef REFACTOR_EXTRACTION_H
#define REFACTOR_EXTRACTION_H

#include "refactor/anchor.h"
#include "refactor/excerpt.h"
#include "refactor/flow.h"
#include "refactor/type_text.h"

/* What becomes of the jumps that leave the range. */
typedef enum {
	LEAVES_NOT,
	LEAVES_BY_RETURN, /* it always ends the function:      return part(); */
	LEAVES_ALIKE,     /* it always makes one jump:         part(); break; */
	LEAVES_BY_FLAG,   /* it sometimes makes one:           if (part()) break; */
} Leaving;

typedef enum {
	PASS_NOT,     /* the new function has a variable of its own */
	PASS_VALUE,   /* an array decays */
	PASS_POINTER, /* its uses become dereferences */
	PASS_COPY,    /* by pointer, into and out of a variable of its name, which macros can spell */
} Passing;

/* A variable that both functions need, with its alternatives in other configurations. */
typedef struct {
	const Name *name;
	VEC(const Declaration *) declarations;
	const Node *declared; /* the first NAME */
	Cond cond;            /* in which it is passed */
	TypeChoices types;    /* as it is declared, but an array that is passed has decayed */
	Passing passing;
	bool is_born;   /* the range declares it, and the caller goes on to use it */
	bool is_input;  /* its value on entry matters */
	bool is_output; /* the caller needs what the range assigns to it */
	bool is_moved;  /* the caller has no more use for it */
} Carried;

typedef VEC(Carried *) CarriedVec;

typedef struct {
	Refactoring *r;
	const Tree *tree;
	const Name *name;

	/* extraction_find() */
	Span span;    /* with the comments that go along */
	Cond written; /* the branches around it */
	Cond cond;    /* the part of that in which its function parses */
	Region region;
	PathVec pieces;    /* to its statements; or to the expression, for each use of it */
	NodeVec functions; /* several if conditionals give the body several heads */
	VEC(const Flow *) flows;
	bool is_expression;
	bool is_body; /* of an `if` or a loop, without braces */
	bool ends_block;

	/* extraction_plan_jumps() */
	Leaving leaving;
	Span jump; /* the one that the caller makes; no file if it need not */

	/* extraction_plan_variables() */
	AccessVec accesses;
	CarriedVec carried;
	Carried *returned;
	Splices splices;
	const Node *stays; /* a leading declaration that must be left to the caller: plan again */
} Extraction;

bool extraction_find(Extraction *e, Span range);
bool extraction_plan_jumps(Extraction *e);
bool extraction_plan_variables(Extraction *e);
bool extraction_write(Extraction *e);

/* Refuses with "cannot extract the function: " and the reason. */
bool extraction_refuse(const Extraction *e, const Node *node, Cond cond, const char *pattern, ...)
	PRINTF_LIKE(4);

/* Where the answer to a question about the range's flow is yes, in any of the functions. */
Cond extraction_ask(const Extraction *e,
                    Cond (*question)(const Flow *, const Region *, const Declaration *),
                    const Carried *carried);

/* Makes the uses of a variable dereferences. If a macro spells one, does nothing and gives it. */
const Node *extraction_dereference(Extraction *e, const Carried *carried);

#endif

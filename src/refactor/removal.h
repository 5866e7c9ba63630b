/* The text that must go for some definitions of one declaration to go, in every configuration. */
#ifndef REFACTOR_REMOVAL_H
#define REFACTOR_REMOVAL_H

#include "refactor/definition.h"

typedef VEC(Span) SpanVec;

typedef struct {
	Site site;
	const char *text;
} Insertion;

typedef struct {
	SpanVec cuts; /* in order */
	Span outline; /* the first cut, with the directives that stay in its midst */
	VEC(Insertion) commas;
	Span wrap; /* text that is left for the configurations `keep` only; no file if there is none */
	Cond keep;
	const char *obstacle; /* why it cannot be done, or NULL */
} Removal;

/* Equal for definitions whose removal must be planned together. They must have been located. */
uint64_t removal_group(const Definition *definition);

Removal removal_plan(Definitions *all, const DefinitionVec *group);

/* Makes the edits, with the comments and white space that go along. */
bool removal_apply(Definitions *all, const DefinitionVec *group, const Removal *removal);

#endif

/* One call of a macro as it is written, and the text that it stands for at one level. */
#ifndef REFACTOR_MACRO_CALL_H
#define REFACTOR_MACRO_CALL_H

#include "refactor/macro_phrase.h"
#include "refactor/refactor.h"

typedef struct {
	Stretch text;
	Phrase words; /* for the parameter's plain uses; the caller fills it in */
} WrittenArgument;

typedef struct {
	const Macro *macro;
	const Macro *host;              /* in whose body it stands, or NULL */
	Stretch text;                   /* from its name to its ) */
	VEC(WrittenArgument) arguments; /* one for each parameter */
	bool omits_rest;                /* not even a comma stands for the variable arguments */
} WrittenCall;

/* The index of the ) for the ( at `open`; 0 if the directive or the file ends first. */
uint32_t closing_parenthesis(const LexedFile *file, uint32_t open);

/* The parameter of `host` that has this name, or NULL. `host` may be NULL. */
const MacroParameter *macro_parameter(const Macro *host, const Name *name);

/* Reads the call whose name is the lexeme `index`. Refuses if it is not all written there. */
bool written_call_read(Refactoring *r, const Macro *macro, const LexedFile *file, uint32_t index,
                       WrittenCall *call);

/* The body with the arguments put in and # and ## applied, laid out for the place of the call. */
bool written_call_expand(Refactoring *r, const WrittenCall *call, Phrase *expansion);

#endif

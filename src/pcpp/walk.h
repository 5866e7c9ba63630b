/* Reads the directives of a unit and passes over its running text, which need not be C. Whoever
 * walks decides where each branch of a project file is taken; system files are read as built. */
#ifndef PCPP_WALK_H
#define PCPP_WALK_H

#include "pcpp/pcpp.h"

typedef struct Walk Walk;

/* A directive, each time that it is read. */
typedef struct {
	const LexedFile *file;
	const Directive *directive;
	Cond cond;      /* it is read; of a branch: and no earlier branch was taken */
	Cond scope;     /* its file is read */
	Cond may_force; /* a test may be made to go the other way, without the unit growing endless */
} Step;

typedef struct {
	Reader reader; /* its context is that of all calls */
	/* Where the test of a branch holds. Not asked of #else. */
	Cond (*test)(void *context, const Step *step);
	/* Where a #define or #undef, in any file, takes effect. */
	Cond (*write)(void *context, const Step *step, const Name *name);
	/* A project file is entered, or goes on after an #include. */
	void (*segment)(void *context, const Step *step);
} Walker;

/* The value of a part of a test. */
typedef struct {
	Cond holds;
	bool malformed;

	bool by_build;         /* a macro of the compiler, a system header or config.h was expanded */
	bool takes_build_text; /* one without parameters, whose text is that of this build alone */
	NameVec names;         /* that it asked about or expanded; valid until the next evaluation */
} Operand;

Walk *walk_new(Walker walker);

/* Starts a unit, which is these files one after the other. */
void walk_start(Walk *walk, const LexedFile *const *files, size_t count);
void walk_finish(Walk *walk);

/* Defines the name within `cond`, or undefines it if `macro` is NULL. */
void walk_set(Walk *walk, const Name *name, const Macro *macro, Cond cond);

/* With the macros as they stand. What the build says of a name is left open, and so is the
 * language. `guard`, if not NULL, is no option. */
Operand walk_evaluate(Walk *walk, const Lexeme *lexemes, size_t count, Cond cond,
                      const Name *guard);
Operand walk_defined(Walk *walk, const Lexeme *name, Cond cond, const Name *guard);

/* The #include lines of the unit so far. */
const InclusionVec *walk_inclusions(const Walk *walk);

/* The name in a #define or #undef; NULL for any other directive, or a malformed one. */
const Lexeme *directive_subject(const LexedFile *file, const Directive *directive);

#endif

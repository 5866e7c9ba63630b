/* What could change the value of a test, going by the text alone: every branch of every header
 * counts, whatever the build at hand would skip. */
#ifndef REFACTOR_INFLUENCE_H
#define REFACTOR_INFLUENCE_H

#include "pcpp/formula.h"
#include "refactor/refactor.h"

/* What is known of the headers and macros of some units. Starts with `r` alone. */
typedef struct {
	Refactoring *r;
	Map scanned; /* by file and flags */
	Map headers; /* by includer and operand: a LexedFileVec, with NULL for one that is missing */
	Map definitions; /* by name: its Macros */
	Map indexed;     /* the files whose macros are among those */
	Map upsets;      /* by header */
} Influences;

/* What some directives may do to the macro table. Starts zeroed. */
typedef struct {
	Map written;
	bool foreign;  /* a header that differs between machines may define what was undefined */
	bool anything; /* nothing can be said */
} Upset;

/* The names on which the value of a test rests. */
typedef struct {
	NameVec names;
	bool anything; /* a macro pastes names together */
	bool loose;    /* a macro's body has an operator outside all parentheses */
} Grounds;

/* Takes in the units that read the file. */
void influences_add_file(Influences *all, const Name *file);

Grounds influences_grounds(Influences *all, const Formula *test);

/* Whether the directives from `first` up to `end` could change a test with these grounds. Sets
 * `foreign` if they could define any name that was undefined. */
bool influences_change(Influences *all, const LexedFile *file, const Directive *first,
                       const Directive *end, const Grounds *grounds, bool *foreign);

#endif

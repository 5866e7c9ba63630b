/* What the name of a macro means at one place, in each configuration, and the tests that tell those
 * configurations apart there. */
#ifndef REFACTOR_MACRO_USE_H
#define REFACTOR_MACRO_USE_H

#include "refactor/macro_phrase.h"
#include "refactor/refactor.h"

typedef struct {
	const Macro *macro; /* NULL: it is no macro of the project there */
	Cond cond;
} Reading;

typedef VEC(Reading) ReadingVec;

typedef struct {
	Site site;
	ReadingVec readings; /* in the order of the definitions; one at least has a macro */
} MacroUse;

typedef VEC(MacroUse) MacroUseVec;

/* The #define of a project file whose name is at `site`, or NULL. */
const Macro *macro_defined_at(Refactoring *r, Site site);

/* No readings if no configuration calls a macro of the project there. */
MacroUse macro_use_at(Refactoring *r, const Entity *entity, Site site);

/* Whether both are macros, with the same parameters and body. */
bool macros_agree(const Macro *a, const Macro *b);

/* Whether its readings differ in more than the place of their definitions. */
bool macro_use_varies(const MacroUse *use);

/* One branch of a conditional in the making. */
typedef struct {
	const char *text;
	ReadingVec readings;
	const char *test; /* an #if expression, given that the earlier ones fail; NULL for the last */
} Variant;

typedef VEC(Variant) VariantVec;

/* Adds a reading to the variant that has this text. */
void variants_add(VariantVec *variants, const char *text, Reading reading);

/* Puts them in order and finds their tests, for a conditional at `site`: those around the
 * definitions if `copy_tests`, else and failing that, tests of the options themselves. */
bool variants_find_tests(Refactoring *r, const Name *name, Site site, bool copy_tests,
                         VariantVec *variants);

#endif

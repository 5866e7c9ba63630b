/* Conditions for new conditionals, in the words of those that the source already has. */
#ifndef REFACTOR_WORDING_H
#define REFACTOR_WORDING_H

#include "refactor/syntax.h"

/* The configurations in which text that is put before `site` is compiled, even before a directive.
 */
Cond cond_before(Refactoring *r, const Tree *tree, Site site);

/* The #if line, to stand at `site`, that holds for `wanted` among the configurations `given`. If
 * `continues`, an #elif. It is made of the tests around the `examples` where those say it and
 * mean the same at `site`. Refuses, and returns NULL, if the condition cannot be written. */
const char *wording_if(Refactoring *r, const Tree *tree, Site site, Cond wanted, Cond given,
                       const SiteList *examples, bool continues);

#endif

/* One configuration, chosen from the analysis of all of them by compiler flags. */
#ifndef REPO_PICK_H
#define REPO_PICK_H

#include "pcpp/log.h"

typedef struct Pick Pick;

/* `flags` is words such as -DA, -UB and -DN=3. NULL, with the reason in `error`, if it is not. */
Pick *pick_parse(const char *flags, const char **error);

/* Lets what the build says hold for the names that the flags leave out. Call it before asking. */
void pick_add_facts(Pick *pick, const FactVec *facts);

/* Every other option is undefined, and no test is forced. */
bool pick_holds(Pick *pick, Cond cond);

/* What a picked option in C text stands for; NULL if the name is no such option. */
const Name *pick_value(const Pick *pick, const Name *name);

/* -D flags that pick a configuration of `cond`. Unlike cond_flags(), it looks for values that
 * satisfy the opaque tests too. NULL if it finds none. The simpler `gist` is tried first. */
const char *pick_flags(Cond cond, Cond gist);

#endif

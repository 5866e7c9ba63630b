/* The #include lines that no configuration of any unit needs. */
#ifndef REFACTOR_REMOVE_INCLUDE_H
#define REFACTOR_REMOVE_INCLUDE_H

#include "refactor/unused.h"

/* By site. Each can go on its own; two may stand in for each other. */
UnusedVec unused_includes(Refactoring *r);

#endif

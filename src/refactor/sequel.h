/* A change in several steps, each made on the result of the ones before. */
#ifndef REFACTOR_SEQUEL_H
#define REFACTOR_SEQUEL_H

#include "refactor/refactor.h"

/* A refactoring of the program with the patch so far. */
Refactoring *sequel_start(Refactoring *r);

/* Adds its patch and its messages to those of `r`. False if it was refused. */
bool sequel_finish(Refactoring *r, const Refactoring *sequel);

/* Where a site of the sequel's program came from. */
Site sequel_origin(const Refactoring *r, Site site);

#endif

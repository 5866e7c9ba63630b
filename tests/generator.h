/* Random programs for comparing crefact with gcc. A seed always gives the same text. */
#ifndef TESTS_GENERATOR_H
#define TESTS_GENERATOR_H

#include "base/text.h"
#include "base/vec.h"

/* Valid C in every configuration, with macros everywhere and conditionals that cut through its
 * constructs. */
const char *generate_program(uint64_t seed);

/* Macros that are defined, redefined and called in every odd way. It is not C, and in some
 * configurations gcc may reject it. */
const char *generate_macro_soup(uint64_t seed);

/* -D flags for the options that both kinds of text test. */
StringVec generate_configuration(uint64_t *seed);

#endif

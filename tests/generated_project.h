/* A seeded program whose headers mean different things in different units, and edits to it. */
#ifndef TESTS_GENERATED_PROJECT_H
#define TESTS_GENERATED_PROJECT_H

#include <stdint.h>

enum { GENERATED_UNITS = 12 };

/* A scratch folder with src/u0.c..., include/h0.h... and a compilation database. */
const char *generated_project(uint64_t seed);

/* Rewrites, adds or deletes a file, or changes the flags. Returns what it did. */
const char *generated_project_edit(const char *folder, uint64_t *seed);

#endif

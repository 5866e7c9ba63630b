/* Reading a .case file. tests/cases/README.md describes the format. */
#ifndef TESTS_CASE_H
#define TESTS_CASE_H

#include "harness.h"

typedef struct {
	const char *name;
	Text before, after; /* as they are saved */
} CaseFile;

typedef struct {
	StringVec run, exit, says, omits, vary, has, lacks, encode, setup, check;
	VEC(CaseFile) files;
} Case;

typedef VEC(StringVec) Configurations;

/* Fails the test if the text is malformed. */
Case case_parse(const char *text);

/* The -D flags of each mix that the `vary` lines allow. */
Configurations case_configurations(const Case *c);

/* Splits a line as a shell does, by quotes and backslashes, but expands nothing. */
StringVec split_words(const char *line);

#endif

/* What the tests of project discovery share: a project in a scratch folder, and short questions. */
#ifndef TESTS_PROJECT_FIXTURE_H
#define TESTS_PROJECT_FIXTURE_H

#include "harness.h"
#include "repo/project.h"

typedef struct {
	const char *root;
	Settings settings;
	Diagnostics diagnostics;
	Project *project;
} Fixture;

/* A scratch folder with these files, each of which holds one declaration. */
#define FIXTURE(...) fixture_new(STRINGS(__VA_ARGS__))
Fixture *fixture_new(const char *const *files);

/* Writes compile_commands.json from pairs of a file and its command, run in the root. */
#define FIXTURE_DATABASE(fixture, ...) fixture_database(fixture, STRINGS(__VA_ARGS__))
void fixture_database(Fixture *fixture, const char *const *pairs);

/* Opens the project anew, which must succeed. */
Project *fixture_open(Fixture *fixture);

/* The messages of an opening that must fail. */
const char *fixture_failure(Fixture *fixture);

/* All messages so far, one a line. */
const char *fixture_messages(const Fixture *fixture);

/* The files of the units, with spaces between them. */
const char *unit_list(Project *project);

/* The prelude of a file without the built-in macros: lines of flags, and names of files. */
const char *prelude_text(Project *project, const char *file);
const char *builtin_text(Project *project, const char *file);

/* The header that `#include OPERAND` in a unit's own file finds, or "none". */
const char *header_for(Project *project, const char *file, const char *operand);

/* The project with one file's text replaced; NULL deletes it. */
Project *with_text(const Project *project, const char *file, const char *text);

#endif

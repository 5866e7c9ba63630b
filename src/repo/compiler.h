/* Asks compilers for their built-in macros and system folders. */
#ifndef REPO_COMPILER_H
#define REPO_COMPILER_H

#include "repo/flags.h"

typedef struct {
	const Name *macros; /* #define lines */
	StringVec folders;  /* absolute, in the order of the search */
} Builtins;

typedef struct {
	const char *root;
	bool use_cache;
	Diagnostics *diagnostics;
	StringVec chosen; /* the command that --cc gave, which is run as it is */
	Map answers;      /* of Builtins, by question */
} Compilers;

/* Takes the user's own choice, which replaces every other. False, with an error, if there is no
 * such program. A relative path starts from `folder`. */
bool compilers_choose(Compilers *compilers, const char *command, const char *folder);

/* Runs the compiler that the flags name only if it is one, and from a folder on PATH. Otherwise,
 * and if it fails, the host's compiler answers, or else a fixed text; a note says so. */
const Builtins *compilers_ask(Compilers *compilers, const Flags *flags);

#endif

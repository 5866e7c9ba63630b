/* How large the program is, how much of it the analysis understands, and how it uses #if. */
#ifndef REPO_STATS_H
#define REPO_STATS_H

#include "repo/repo.h"

typedef enum {
	LINE_ANALYSED,
	LINE_OTHER_LANGUAGE, /* in a branch for C++ or assembly, and so no C line */
	LINE_UNPARSED,       /* in code that no configuration parses */
	LINE_PROSE,          /* the same, where only a forced test such as #if 0 leads */
	LINE_NOT_TAKEN,      /* in a branch that no unit takes */
	LINE_FAILED,         /* in a unit whose analysis failed */
	LINE_FATE_COUNT
} LineFate;

/* Lines in a row that are not analysed, for one reason. */
typedef struct {
	const Name *file;
	uint32_t first, last;
	LineFate fate;
} Gap;

enum { DEFINITION_CLASSES = 4 };

typedef struct {
	size_t files, units, lines;
	size_t non_blank[LINE_FATE_COUNT];
	VEC(Gap) gaps;
	size_t written;                    /* conditionals, without include guards */
	size_t macros[DEFINITION_CLASSES]; /* names with 1, 2, 3 and more definitions */
	NameVec options;                   /* that the tests of project files depend on */

	/* From the trees, with each file counted in one unit. */
	size_t from_macros; /* calls that expand in several ways */
	size_t incomplete;  /* written conditionals with a branch that is no run of whole constructs */
	size_t tokens, completed_tokens;
} Stats;

/* Looking at the trees takes another analysis of each unit. */
Stats stats_gather(Repo *repo, bool with_trees);

const char *line_fate_text(LineFate fate);

#endif

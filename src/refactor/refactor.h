/* Refactorings. Each resolves its target, checks its preconditions, and leaves a patch or a
 * refusal. None prints or writes. */
#ifndef REFACTOR_REFACTOR_H
#define REFACTOR_REFACTOR_H

#include "patch/patch.h"
#include "pcpp/cond_text.h"
#include "repo/repo.h"

typedef struct {
	const char *name;     /* "--single", "-U" */
	const char *argument; /* "EXPR"; NULL for a switch */
	const char *help;
} OptionSpec;

typedef struct {
	const char *name;
	const char *value; /* "" for a switch */
} Option;

typedef VEC(Option) OptionVec;
typedef VEC(Site) SiteList;
typedef struct Refactoring Refactoring;

/* What the first argument is, so that an editor can offer the refactoring there. */
typedef enum { APPLIES_NOWHERE, APPLIES_TO_NAME, APPLIES_TO_RANGE, APPLIES_TO_LINE } AppliesTo;

typedef struct {
	const char *name;          /* "extract-macro" */
	const char *arguments;     /* "RANGE NAME" */
	const char *summary;       /* one sentence */
	const char *example;       /* a command line, without "crefact " */
	size_t least, most;        /* arguments; SIZE_MAX for any number */
	const OptionSpec *options; /* its own, up to one without a name; may be NULL */
	AppliesTo applies_to;
	uint32_t kinds; /* if it takes a name: 1 << EntityKind for each kind that it takes */
	bool (*run)(Refactoring *r); /* false after refuse() or reject() */
} Command;

/* How a change is proved, once the command has made it. */
typedef enum {
	CHECK_BINDINGS, /* no configuration gains an error, and every name binds as it did */
	CHECK_TOKENS,   /* the expanded tokens are the same in every configuration */
	CHECK_NOTHING,  /* the command has proved it by itself */
} Check;

/* An #if or #elif line, and where among the configurations `given` of a unit it is to hold. */
typedef struct {
	const char *line;
	const Name *unit;
	Cond wanted, given;
} NewTest;

struct Refactoring {
	Repo *repo;
	Project *project;
	StringVec arguments;
	OptionVec options; /* its own, and --kind, --unresolved and --strict */
	uint32_t kinds;    /* of the command; they decide between entities of one name */
	Diagnostics *diagnostics;
	Status status;
	Patch patch;
	const char *summary; /* the subject of a commit: "Rename count to total" */
	const char *details; /* its body, or NULL */
	Check check;
	VEC(Span) rebinds; /* text, as it was, whose names are meant to bind otherwise afterwards */
	Map quoted; /* SiteList, by name: where the words of types that are written anew come from */
	VEC(NewTest) new_tests;
	EntityVec ties; /* on a refusal that --together would lift: the tied entities */
};

/* The table, by name, up to a NULL. */
extern const Command *const refactorings[];

const Command *refactoring_named(const char *name);

/* Runs the command and then its check. Read-only files refuse; generated ones warn; --strict
 * turns warnings into a refusal. The patch is empty unless the status is STATUS_DONE. */
Refactoring *refactor(const Command *command, Repo *repo, StringVec arguments, OptionVec options,
                      Diagnostics *diagnostics);

/* For commands that only ask: a context for options, targets and messages. */
Refactoring *refactoring_new(Repo *repo, StringVec arguments, OptionVec options,
                             Diagnostics *diagnostics);

/* The last value given, or NULL. */
const char *option_value(const Refactoring *r, const char *name);
StringVec option_values(const Refactoring *r, const char *name);

/* A precondition fails at `site` in the configurations `cond`. Returns false. */
bool refuse(Refactoring *r, Site site, Cond cond, const char *pattern, ...) PRINTF_LIKE(4);

/* The arguments are bad. Returns false. */
bool reject(Refactoring *r, const char *pattern, ...) PRINTF_LIKE(2);

void warn(Refactoring *r, Site site, Cond cond, const char *pattern, ...) PRINTF_LIKE(4);
void note(Refactoring *r, Site site, Cond cond, const char *pattern, ...) PRINTF_LIKE(4);

/* Adds the macro call that led there to the last message. */
void via_call(Refactoring *r, Site call);

/* "a.c:3:14" */
const char *site_text(Refactoring *r, Site site);

/* Refuses, and returns false, if another edit of these bytes was made. */
bool edit(Refactoring *r, Span span, Snippet replacement);
bool edit_text(Refactoring *r, Span span, const char *replacement);

/* The program with the patch so far. */
Repo *repo_after(Refactoring *r);

#endif

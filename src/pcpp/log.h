/* What the preprocessor saw that does not show in its tokens. */
#ifndef PCPP_LOG_H
#define PCPP_LOG_H

#include "pcpp/token.h"

typedef enum {
	MENTION_DEFINE,
	MENTION_UNDEF,
	MENTION_TEST,        /* in #ifdef or `defined`, or as an option in #if */
	MENTION_CALL,        /* expanded */
	MENTION_ELSEWHERE,   /* left alone, as it is a macro in other configurations only */
	MENTION_PRAGMA,      /* in push_macro or pop_macro; the token is the name within the string */
	MENTION_STRINGIFIED, /* an identifier, a macro or not, that # made a string of */
} MentionKind;

typedef struct {
	MentionKind kind;
	Token token;
	const Macro *macro;         /* NULL: an option, or undefined */
	const Expansion *expansion; /* of a call */
	Site root;                  /* the unit's first #define or #undef of the name */
} Mention;

/* A branch of a conditional in a project file, each time that the file is read. One whose site is
 * the end of its file stands for all of a header that is not C. */
typedef struct {
	Site site;    /* of the directive's # */
	Cond reached; /* the conditional is read, and no earlier branch was taken */
	Cond test;    /* within `reached`, where the test holds before any forcing */
	Cond taken;
	bool forced;         /* `taken` differs from `test`, so that some branch is analysed */
	bool other_language; /* not read, as it is for C++ or assembly */
} Branch;

typedef struct {
	Site site;           /* of the directive's # */
	const Name *spelled; /* without its quotes or angle brackets */
	const Name *header;  /* NULL: not found */
	bool angled;
	Cond cond;    /* the directive is read */
	Cond entered; /* and no guard keeps the header out */
} Inclusion;

/* An argument that no expansion kept, to be read as if it were written at the call. */
typedef struct {
	uint32_t at; /* the index of the output token that follows it */
	TokenVec tokens;
} Dropped;

/* What the build at hand says of something that the analysis leaves open. */
typedef struct {
	const Name *name; /* a macro, or the text of an opaque atom */
	bool defined;
	bool has_value;
	int64_t value;
} Fact;

typedef enum {
	PROBLEM_SYNTAX,
	PROBLEM_UNDECLARED,
	PROBLEM_NO_MEMBER,
	PROBLEM_REDEFINED,
	PROBLEM_DIRECTIVE, /* a malformed directive or macro call */
	PROBLEM_LIMIT,
} ProblemKind;

/* An error in some configurations. Those that are forced or ruled out are still part of `cond`. */
typedef struct {
	ProblemKind kind;
	Site site;
	Site call;        /* the macro call that led there, if any */
	Site related;     /* of a double definition: the earlier one */
	const Name *name; /* the identifier at fault, if any */
	const Name *text;
	Cond cond;
} Problem;

typedef VEC(Branch) BranchVec;
typedef VEC(Inclusion) InclusionVec;
typedef VEC(Fact) FactVec;
typedef VEC(Problem) ProblemVec;

typedef struct {
	VEC(Mention) mentions;
	VEC(Dropped) dropped;
	BranchVec branches;
	InclusionVec inclusions;
	FactVec facts;
	ProblemVec problems;
	CondVec ruled_out; /* by #error */
} Log;

Problem *log_problem(Log *log, ProblemKind kind, const Token *at, Cond cond, const char *text);

#endif

/* The preprocessor that keeps all configurations.
 *
 * A unit is read in segments, each of which ends at an #include or the end of a file. All that a
 * segment depends on is its Cursor and the cells that it reads from the Store, so whoever drives
 * the preprocessor may replay a segment in place of running it. */
#ifndef PCPP_PCPP_H
#define PCPP_PCPP_H

#include "pcpp/log.h"
#include "pcpp/table.h"

enum {
	INCLUDE_DEPTH_LIMIT = 200,
	INCLUDE_COUNT_LIMIT = 500000,    /* files entered in one unit */
	EXPANSION_TOKEN_LIMIT = 8 << 20, /* tokens made for one call in running text */
	EXPANSION_DEPTH_LIMIT = 1000,    /* calls within arguments of calls */
	LARGE_UNIT_HEADERS = 100, /* of the project, included without a condition: see foresight.c */
	PASTED_LENGTH_LIMIT = 1 << 16,
	UNIT_TOKEN_LIMIT = 48 << 20, /* held at one time */
	TEST_CASE_LIMIT =
		4096, /* cases of one comparison in #if; past it, the test is an opaque atom */
};

typedef struct {
	const Name *includer;
	const Name *spelled;
	bool angled;
	int32_t after; /* for #include_next, the includer's Header.folder; else -1 */
} HeaderRequest;

typedef struct {
	const LexedFile *file; /* NULL: not found */
	int32_t folder;        /* its index in the search path, or -1 */
} Header;

typedef struct {
	void *context;
	Header (*find)(void *context, const HeaderRequest *request);
} Reader;

/* Where a segment starts. Interned: equal cursors are one pointer. */
typedef struct Cursor Cursor;
typedef struct Pcpp Pcpp;

/* One preprocessor serves any number of units, one after the other. */
Pcpp *pcpp_new(Store *store, Reader reader);

/* Starts a unit, which is these files one after the other. Reset the store first. */
void pcpp_start(Pcpp *pp, const LexedFile *const *files, size_t count, TokenVec *output, Log *log);

/* Makes strings and __COUNTER__ as gcc would. Otherwise # lists only a few alternatives, and
 * __COUNTER__ is merely unique, so that it does not depend on earlier segments. */
void pcpp_want_exact_strings(Pcpp *pp, bool wanted);

/* Follows #include lines and leaves finished files, up to the next segment. NULL at the end. */
const Cursor *pcpp_next(Pcpp *pp);

/* Runs that segment, and returns where it ended; NULL if it may not be replayed. */
const Cursor *pcpp_run(Pcpp *pp);

/* Unless they are kept, the tokens and mentions so far must not be looked at again. */
void pcpp_release_tokens(Pcpp *pp, bool are_kept);

/* Passes over that segment, to where an earlier run of it ended. */
void pcpp_skip(Pcpp *pp, const Cursor *end);

const LexedFile *cursor_file(const Cursor *cursor);

/* Whether the segment that was last run or passed over reached the end of its file. */
bool pcpp_at_file_end(const Pcpp *pp);

/* The configurations in which the cursor's file is being read. */
Cond cursor_scope(const Cursor *cursor);

/* Evaluates an #if expression with the macros as they stand, and no forcing. COND_FALSE, with the
 * reason in `error`, if it is malformed. */
Cond pcpp_evaluate(Pcpp *pp, const Lexeme *lexemes, size_t count, const char **error);

/* The same for an expression on its own, such as that of --assume. `definitions` is the text of
 * #define and #undef lines that hold, and may be empty; every other name is an option. */
Cond pcpp_evaluate_text(const char *definitions, const char *expression, const char **error);

#endif

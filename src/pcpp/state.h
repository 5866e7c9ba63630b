/* What the parts of the preprocessor share. Nothing outside src/pcpp includes this. */
#ifndef PCPP_STATE_H
#define PCPP_STATE_H

#include "pcpp/pcpp.h"

/* One open conditional. */
typedef struct {
	Cond outer;     /* around the conditional */
	Cond remaining; /* no branch so far was taken */
} Level;

struct Cursor {
	const LexedFile *file;
	uint32_t at;        /* the next lexeme */
	uint32_t directive; /* the next directive */
	Cond scope;
	Cond may_force; /* where branches that are not reached are opened by force */
	Cond cond;
	uint32_t depth;
	Level levels[];
};

typedef struct {
	Header header;
	Cond cond;
	size_t inclusion; /* its index in the log, plus one; 0 for the unit's own files */
} Waiting;

/* A file that is being read. */
typedef struct {
	const LexedFile *file;
	int32_t folder;
	uint32_t at, directive;
	Cond scope, may_force, cond;
	VEC(Level) levels;
	VEC(Waiting) waiting; /* to be entered before it goes on, last first */
} Frame;

/* Tokens that are yet to be scanned for macro calls. Those with a false condition are used up. */
typedef struct {
	TokenVec pending; /* last first */
	TokenVec ahead;   /* read from the file while looking for arguments; they follow `pending` */
	size_t next;      /* in `ahead` */
	bool from_file;
} Input;

typedef enum {
	TESTING_NOT,
	TESTING_OPEN,    /* in a project file: what the build says of a macro is left open */
	TESTING_AS_BUILT /* in a system file */
} Testing;

typedef struct {
	const Lexeme *lexeme, *root;
	const Macro *macro;
	Cond cond;
	uint32_t mention; /* its place in the log */
} RecentCall;

enum {
	RECENT_CALLS = 512,
	SPARE_TOKEN_LIMIT = 1 << 16,
	STRING_CASES = 4,
	EXACT_STRING_CASES = 1024
};

struct Pcpp {
	Store *store;
	Reader reader;
	Table macros, pushed; /* by macro */
	Table once, entered;  /* by file */
	Pool cursors;
	Map sure_includes; /* by file */
	Slab slab;
	const LexedFile *built_ins;
	const Name *defined, *va_opt;
	NameVec languages; /* macros that announce another language */
	bool exact;

	/* The unit. */
	VEC(Frame) frames;
	Frame *frame; /* the last of them */
	TokenVec *output;
	Log *log;
	size_t files_entered;
	bool too_deep;
	NameVec environment; /* see names_environment() */
	Map foreseen;        /* by file: where it will be included in any case; empty in a small unit */
	uint64_t counter;

	/* The segment. */
	bool replayable;
	RecentCall recent[RECENT_CALLS];
	VEC(TokenVec) spare;

	/* The call in running text. */
	size_t made;    /* tokens */
	unsigned depth; /* of arguments being expanded */
	const char *exceeded;
	TokenVec dropped; /* arguments, each ended by a T_END */
	size_t first_mention;
	VEC(SharedArgument *) shared;

	/* The test of a conditional. */
	Testing testing;
	bool languages_open, met_language;
	const Name *guard; /* that it tests, which is no option */
	NameVec options;   /* that it has asked about */
};

/* macros.c: the table. An entry is a Macro or one of these; with neither, the name is free. */
extern const Macro undefined_by_source, undefined_by_build;

static inline bool is_definition(const Macro *macro)
{
	return macro->name != NULL;
}

static inline const Alternatives *macros_of(Pcpp *pp, const Name *name)
{
	return store_read(pp->store, table_cell(&pp->macros, name));
}

static inline Token token_of(const Lexeme *lexeme, Cond cond)
{
	return (Token){.lexeme = lexeme,
	               .cond = cond,
	               .kind = lexeme->kind,
	               .flags = lexeme->flags & LEXEME_SPACE ? TOKEN_SPACE : 0};
}

void mention(Pcpp *pp, MentionKind kind, const Token *token, Cond cond, const Macro *macro);

/* A flag such as -D__KERNEL__ says what kind of program this is. It is no option. */
bool names_environment(const Macro *macro);

/* Whether the entry only describes the build at hand, so that tests of it stay open. */
bool describes_build(const Macro *macro);

void define_macro(Pcpp *pp, const Macro *macro, Cond cond);
void undefine_macro(Pcpp *pp, const Lexeme *name, Cond cond);

/* Where the name counts as defined, within the token's condition. */
Cond test_defined(Pcpp *pp, const Token *name, bool is_guard);

/* Marks a name that #if leaves unexpanded as an option, where it is one, and puts it out. */
void put_free_name(Pcpp *pp, Token name, TokenVec *out);

/* pragma.c. `at` is the directive's # or the _Pragma; `words` follow `pragma`. */
void run_pragma(Pcpp *pp, const Token *at, const Lexeme *words, size_t count, TokenVec *out);

/* pcpp.c. The next token of the file; false at the end of the segment or, unless `for_call` is a
 * condition, at any directive. */
bool read_ahead(Pcpp *pp, Token *token, Cond for_call);
bool read_token(Pcpp *pp, Token *token);
Header find_header(Pcpp *pp, const Name *spelled, bool angled, bool next);

/* The header that tokens of one configuration name; NULL if they name none. */
const Name *header_name(const TokenVec *tokens, bool *angled);

/* foresight.c */
void start_foresight(Pcpp *pp, const LexedFile *const *files, size_t count);

/* The file is being entered under `cond`. */
void foresee(Pcpp *pp, const LexedFile *file, Cond cond);

/* Where the file may be read now, as it is sure to be included. */
Cond foreseen(const Pcpp *pp, const LexedFile *file);

/* conditional.c. Carries out #if, #elif, #else or #endif, and passes over branches not taken. */
void run_conditional(Pcpp *pp, const Directive *directive);

/* expand.c */
TokenVec borrow_tokens(Pcpp *pp);
void return_tokens(Pcpp *pp, TokenVec tokens);
void push_reversed(Input *input, const Token *tokens, size_t count);

/* Takes back all but the first `keep` of the log's mentions. */
void forget_mentions(Pcpp *pp, size_t keep);
void expand_file(Pcpp *pp);
void expand_tokens(Pcpp *pp, const Token *tokens, size_t count, TokenVec *out);

/* The operands of a directive, expanded. */
TokenVec expand_operands(Pcpp *pp, const Lexeme *lexemes, size_t count, Cond cond);

/* arguments.c */
typedef struct {
	uint32_t first, end;                   /* in Call.tokens */
	uint32_t expanded_first, expanded_end; /* in Call.expanded */
	bool is_expanded;
} Argument;

enum { USUAL_ARGUMENTS = 8 };

typedef struct {
	Token name;
	const Macro *macro;
	Expansion *expansion;
	TokenVec tokens, expanded;
	Argument *arguments;
	Argument usual[USUAL_ARGUMENTS];
	uint32_t count; /* as written */
	Token open, close;
	size_t length; /* in tokens of the input */
} Call;

Token *input_look(Pcpp *pp, Input *input, size_t index, Cond for_call);

/* Where, within `cond`, the next token is a `(`. */
Cond input_opens(Pcpp *pp, Input *input, Cond cond);

/* Finds the arguments without using them up. Returns the call's whole condition, a part of it on
 * which the call must be split first, or COND_FALSE if the call does not end. */
Cond find_arguments(Pcpp *pp, Input *input, Call *call);
void use_up_arguments(Input *input, const Call *call);

/* substitute.c. The call's condition, or a part of it on which it must be split first. */
Cond operators_need(const Call *call);
void substitute(Pcpp *pp, Call *call, TokenVec *out);

/* A token that is in no file. */
Token made_token(Pcpp *pp, const Token *at, TokenKind kind, const char *text);

/* share.c. Replaces tokens[first..) by one T_SHARED, if they are fit for it. */
bool share_tokens(Pcpp *pp, TokenVec *tokens, size_t first, Cond cond);

/* Before a call is split between definitions: shares its arguments where they stand. */
void share_arguments(Pcpp *pp, Input *input, const Token *name, const Alternatives *entries);

/* At the end of a call in running text, whose tokens begin at `start`. */
void finish_sharing(Pcpp *pp, size_t start);

/* cases.c. Calls `visit` with each distinct sequence that the tokens give within `cond`. False,
 * after some calls, if there are more than `limit`. */
typedef void (*CaseVisitor)(void *context, const TokenVec *tokens, Cond cond);
bool each_case(Pcpp *pp, const Token *tokens, size_t count, Cond cond, size_t limit,
               CaseVisitor visit, void *context);

/* The tokens as text, with single spaces where the source has any. */
const char *tokens_text(const Token *tokens, size_t count);

/* built_in.c */
void define_built_ins(Pcpp *pp);
void run_built_in(Pcpp *pp, Call *call, TokenVec *out);
void put_truth(Pcpp *pp, const Token *at, Cond truth, TokenVec *out);

static inline bool is_built_in(const Pcpp *pp, const Macro *macro)
{
	return macro->name->file == pp->built_ins->source->file;
}

/* evaluate.c. Where, within `cond`, the expression holds. */
Cond evaluate_test(Pcpp *pp, const Lexeme *lexemes, size_t count, Cond cond, const char **error);

/* The value of an object-like macro in the build at hand; false if it is no integer. */
bool evaluate_macro(Pcpp *pp, const Token *name, const Macro *macro, int64_t *value);
void log_fact(Pcpp *pp, Fact fact);

#endif

/* Labelled tokens: the output of the preprocessor, for all configurations in one sequence. Those
 * whose condition holds in a configuration are, in order, what the compiler sees there. */
#ifndef PCPP_TOKEN_H
#define PCPP_TOKEN_H

#include "pcpp/cond.h"
#include "pcpp/lexer.h"

/* One call of one definition of a macro. */
typedef struct Expansion {
	const Macro *macro;
	const Lexeme *name;              /* the macro's name at the call */
	const Lexeme *close;             /* the call's `)`, or `name` again */
	const struct Expansion *origin;  /* whose body spelled `name`; NULL if the file's text did */
	const struct Expansion *caller;  /* that put `name` where it is, if only as an argument */
	const struct Expansion *context; /* that was being rescanned when the call ended */
	uint64_t active;                 /* a filter over the macros of this and all outer contexts */
} Expansion;

enum {
	TOKEN_SPACE = 1,      /* white space comes before it */
	TOKEN_PAINTED = 2,    /* never to be expanded again (C11 6.10.3.4p2) */
	TOKEN_OPTION = 4,     /* within #if: a build option, left unexpanded */
	TOKEN_MACRO_NAME = 8, /* unexpanded here, but a macro in some other configuration */
	TOKEN_AFTER_DIRECTIVE =
		64,                /* read ahead for one call, past what would keep another from starting */
	TOKEN_UNSHARED = 32,   /* in an argument that was found not to be worth sharing */
	TOKEN_APPROXIMATE = 16 /* a string made by # from too many alternatives to list */
};

typedef struct {
	const Lexeme *lexeme;     /* its spelling */
	const Expansion *origin;  /* whose body spelled or pasted it; NULL if the file's text did */
	const Expansion *context; /* that put it here, if only as an argument; NULL outside all calls */
	Cond cond;
	uint8_t kind; /* TokenKind */
	uint8_t flags;
} Token;

typedef VEC(Token) TokenVec;

/* One of the source's tokens within a pasted one. */
typedef struct {
	const Lexeme *lexeme;
	bool from_argument; /* not spelled in the body of the macro that pasted it */
} Piece;

/* What a Lexeme with LEXEME_PASTED really is. Its site is that of a piece, an argument if any. */
typedef struct {
	Lexeme lexeme;
	uint32_t count;
	Piece pieces[];
} PastedLexeme;

static inline const PastedLexeme *lexeme_pieces(const Lexeme *lexeme)
{
	return lexeme->flags & LEXEME_PASTED ? (const PastedLexeme *)lexeme : NULL;
}

/* What the lexeme of a T_SHARED really is: an expanded argument that several tokens stand for. */
typedef struct {
	Lexeme lexeme;
	TokenVec tokens;
	Cond used;     /* where any of them is compiled */
	NameVec names; /* in it that running text spells */
	void *meaning; /* left for the binder */
} SharedArgument;

static inline SharedArgument *token_shared(const Token *token)
{
	return token->kind == T_SHARED ? (SharedArgument *)token->lexeme : NULL;
}

static inline const Name *token_text(const Token *token)
{
	return token->lexeme->text;
}

/* The call, written in a file's running text, that this one is part of. */
const Expansion *expansion_root(const Expansion *expansion);

/* The name of that call for a token, or NULL if no macro had a hand in it. */
const Lexeme *token_root(const Token *token);

/* The running text that a token stands for: itself, or the whole of the outermost macro call. */
Span token_extent(const Token *token);

/* Where the user sees the token: itself if it is written in running text, as an argument too,
 * else the name of the call there whose expansion spelled it. */
Site token_site(const Token *token);

#endif

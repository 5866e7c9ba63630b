/* The lossless lexer. Lexemes point into the source, and what lies between two of them is white
 * space, comments and line splices, so the file can be put together again byte for byte. */
#ifndef PCPP_LEXER_H
#define PCPP_LEXER_H

#include "base/diagnostic.h"
#include "pcpp/token_kinds.h"

enum {
	LEXEME_SPACE = 1,      /* white space, a comment or a line end comes before it */
	LEXEME_LINE_START = 2, /* first of its logical line */
	LEXEME_DIRECTIVE = 4,  /* part of a directive */
	LEXEME_SYSTEM = 8,     /* from a SOURCE_SYSTEM file */
	LEXEME_PASTED = 16,    /* made by ##: see lexeme_pieces() */
	LEXEME_MADE = 32,      /* made by # or a built-in macro; its site is that of its maker */
	LEXEME_FIRST_COLUMN = 64,
};

/* Holds nothing that the collector must see. */
typedef struct {
	const Name *text; /* without line splices; a digraph keeps its spelling */
	const Name *file;
	uint32_t offset, length; /* in the source, splices included */
	uint8_t kind;            /* TokenKind */
	uint8_t flags;
} Lexeme;

static inline Site lexeme_site(const Lexeme *lexeme)
{
	return (Site){lexeme->file, lexeme->offset};
}

static inline Span lexeme_span(const Lexeme *lexeme)
{
	return (Span){lexeme->file, lexeme->offset, lexeme->offset + lexeme->length};
}

enum {
	PARAMETER_EXPANDED = 1, /* the body uses it without # or ## */
	PARAMETER_PASTED = 2,
	PARAMETER_STRINGIFIED = 4,
};

typedef struct {
	const Lexeme *lexeme; /* for a bare `...`, that token */
	const Name *name;     /* for a bare `...`, __VA_ARGS__ */
	uint8_t uses;         /* 0: the argument is dropped */
} MacroParameter;

/* One #define. There is one object for each, so definitions compare by address. */
typedef struct {
	const Lexeme *name;
	SourceRole role;
	bool function_like;
	bool variadic; /* the last parameter takes the rest */
	bool plain;    /* the body has no ##, and if function-like no # or __VA_OPT__ */
	uint32_t parameter_count, body_count;
	const MacroParameter *parameters;
	const Lexeme *body;
	const int32_t *parameter_at; /* for each lexeme of a function-like body: its parameter, or -1 */
} Macro;

typedef enum {
	DIRECTIVE_IF,
	DIRECTIVE_IFDEF,
	DIRECTIVE_IFNDEF,
	DIRECTIVE_ELIF,
	DIRECTIVE_ELIFDEF,
	DIRECTIVE_ELIFNDEF,
	DIRECTIVE_ELSE,
	DIRECTIVE_ENDIF,
	DIRECTIVE_DEFINE,
	DIRECTIVE_UNDEF,
	DIRECTIVE_INCLUDE, /* #import too */
	DIRECTIVE_INCLUDE_NEXT,
	DIRECTIVE_PRAGMA,
	DIRECTIVE_ERROR,
	DIRECTIVE_WARNING,
	DIRECTIVE_LINE,
	DIRECTIVE_EMBED,
	DIRECTIVE_OTHER, /* a lone #, #ident, a line marker, one not known, or one out of place */
} DirectiveKind;

/* A conditional is a chain from its #if along `next` to its #endif. One that the file leaves open
 * ends at an added #endif without lexemes, at the end of the file. */
typedef struct Directive {
	DirectiveKind kind;
	uint32_t first, end;             /* its lexemes, from the # on; operands start at first + 2 */
	Span span;                       /* its whole lines, with the last line end */
	const struct Directive *next;    /* in a conditional: the following #elif, #else or #endif */
	const struct Directive *opening; /* in a conditional: its #if */
	const struct Directive *parent;  /* the branch that holds it, or its conditional; or NULL */
	const Macro *macro;              /* of a well-formed #define */
	const Name *guard; /* an #if that starts by testing !defined(X), whose first line is `#define X`
	                    * (empty or 1), and which holds more than that: X, which is no option */
} Directive;

typedef struct {
	const Source *source;
	const Lexeme *lexemes; /* followed by one T_END at the end of the text */
	const Directive *directives;
	uint32_t lexeme_count, directive_count;
	const Name *guard;    /* set if the whole file is one #ifndef X ... #endif that defines X */
	Diagnostics problems; /* open comments and conditionals, stray #endif, malformed #define */
} LexedFile;

static inline bool directive_opens(const Directive *directive)
{
	return directive->kind <= DIRECTIVE_IFNDEF;
}

/* #if, #elif, #else and their kin, without #endif. */
static inline bool directive_is_branch(const Directive *directive)
{
	return directive->kind <= DIRECTIVE_ELSE;
}

/* Never fails. A byte-order mark and a final Ctrl-Z count as white space. */
const LexedFile *lex_source(const Source *source);

/* Lexes text that is in no file, under the name <text>. */
const LexedFile *lex_text(const char *text);

/* The kind of the one token that `text` spells, or T_END if it is not exactly one. */
TokenKind lex_kind(const Name *text);

/* The keyword that an identifier stands for where nothing declares it, or T_IDENTIFIER. */
TokenKind lex_soft_keyword(const Name *text);

const char *token_kind_spelling(TokenKind kind);

/* Whether the file has what only C++ or assembly can, outside all conditionals but a guard. */
bool lexed_is_other_language(const LexedFile *file);

/* The index of the first lexeme that ends after `offset`; lexeme_count if there is none. */
uint32_t lexed_index_at(const LexedFile *file, uint32_t offset);

/* The directive whose lines hold `offset`, or NULL. */
const Directive *lexed_directive_at(const LexedFile *file, uint32_t offset);

/* The directive that starts the innermost branch around `offset`, or NULL. */
const Directive *lexed_branch_at(const LexedFile *file, uint32_t offset);

/* Of an identifier or a number. Any byte past ASCII may be part of one, in UTF-8 or not. */
static inline bool is_word_byte(char c)
{
	static const uint64_t ascii[] = {0x03ff001000000000U, 0x07fffffe87fffffeU};
	unsigned char byte = (unsigned char)c;
	return byte >= 0x80 || ascii[byte >> 6] >> (byte & 63) & 1;
}

#endif

/* The rules and questions that the parts of the grammar share. */
#ifndef AST_GRAMMAR_H
#define AST_GRAMMAR_H

#include "ast/completion.h"

/* Where a declaration stands. */
typedef enum { IN_FILE, IN_BLOCK, IN_RECORD, IN_PARAMETER, IN_TYPE_NAME } Place;

/* Lists with more items than this stay flat, so that trees stay shallow. */
enum { NESTING_ITEM_LIMIT = 100 };

static inline bool running(const Parser *p)
{
	return p->state == RUNNING;
}

static inline const Token *token_at(const Parser *p, uint32_t index)
{
	return &p->tokens->items[index];
}

static inline bool starts_line(const Token *token)
{
	return !token->context && token->lexeme->flags & LEXEME_LINE_START;
}

/* Starts just after the token at `index`. */
static inline Lookahead ahead_of(const Parser *p, uint32_t index, Cond cond)
{
	return (Lookahead){p, index + 1, cond};
}

/* names.c. Within `cond`. A name that is one thing somewhere and nothing elsewhere is that thing
 * everywhere: the options that would leave it undeclared are usually not meant to go together. */
NameClass classify(Parser *p, const Name *name, Cond cond);
bool is_undeclared(Parser *p, const Token *token, Cond cond);

/* The token's kind, with a soft keyword taken as its keyword where nothing declares it. */
TokenKind effective_kind(Parser *p, const Token *token, Cond cond);

/* guesses.c: the questions whose answers hang on names, which may be unknown. */
bool is_type_keyword(TokenKind kind);
bool is_qualifier(TokenKind kind);
bool is_specifier_keyword(TokenKind kind);
bool looks_like_macro(const Token *token);

/* A keyword of some embedded compiler that may follow a declarator. */
bool is_vendor_word(const Token *token);

/* Some compilers write `__asm void f(void) { assembly }`. */
bool starts_assembly_function(Parser *p, uint32_t index, Cond cond);
Cond starts_attribute(Parser *p, uint32_t index, Cond cond, int unused);
Cond starts_declaration(Parser *p, uint32_t index, Cond cond, int unused);

/* `is_cast`: after a `(` that may start an expression too. */
Cond starts_type_name(Parser *p, uint32_t index, Cond cond, int is_cast);

typedef enum { WORD_IS_NAME, WORD_IS_SPECIFIER, WORD_IS_MACRO_CALL } WordRole;

/* Of an identifier that is no typedef name, among specifiers or qualifiers. */
WordRole guess_word_role(Parser *p, uint32_t index, Place place, bool has_type);

/* Whether a `(` in a declarator that may be abstract starts a declarator, not parameters. */
bool starts_nested_declarator(Parser *p, uint32_t index);

/* specifiers.c */
Node *specifiers(Parser *p, Place place);
bool ends_line_of_its_own(Parser *p, const Node *word);

/* A LIST, or NULL if there are none. `unknown_too`: words that look like macros count. */
Node *attributes(Parser *p, bool unknown_too);
Node *qualifiers(Parser *p, Place place, bool unknown_too);

/* declaration.c */
Node *declaration(Parser *p, int place);
Node *type_name(Parser *p, int unused);
Node *initializer(Parser *p, int unused);
Node *designators(Parser *p, bool starts_with_name);
Node *name(Parser *p, int unused);

/* statement.c */
Node *block(Parser *p, int unused);
int block_item_step(Parser *p, int state, Node **item);
Node *asm_statement(Parser *p);

/* expression.c */
Node *expression(Parser *p);
Node *assignment(Parser *p);
Node *unary(Parser *p, int unused);
Node *strings(Parser *p, int unused);
Node *expression_or_type(Parser *p, int unused);

Node *bare_arguments(Parser *p);

/* From the `(` to the `)`. */
Node *arguments(Parser *p);

/* The same, with an OPAQUE in place of what is not C. */
Node *loose_arguments(Parser *p);

/* Passes over the rest of a bracket, up to its closing one. */
Node *skip_bracketed(Parser *p, TokenKind open, TokenKind close);

/* A step of `item , item ...`, which ends before any token that is no comma, and at once before
 * `close`. The state starts as BEFORE_ITEM; bits above these are the rule's mode. */
enum { BEFORE_ITEM, AFTER_ITEM, MODE_SHIFT = 1 };
int comma_step(Parser *p, int state, Node **item, Rule rule, TokenKind close);

#endif

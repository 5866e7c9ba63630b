/* Conditional completion: reading tokens under a condition, and what happens when the answer to the
 * grammar's question differs between configurations.
 *
 * The parser then stops with a split. A stopped parser sees only T_END, so every rule returns at
 * once, up to the nearest complete() or complete_list(), which parses again for each side. */
#ifndef AST_COMPLETION_H
#define AST_COMPLETION_H

#include "ast/locals.h"
#include "ast/parser.h"

typedef enum { RUNNING, STOPPED_TO_SPLIT, STOPPED_BY_ERROR } ParserState;

struct Parser {
	ParserHost host;
	const TokenVec *tokens;
	Cond cond;
	Cond wider, wider_than; /* the last token's condition that `cond` was found to imply */
	uint32_t at;            /* no token before this one is left to read under `cond` */
	uint32_t end;           /* just after the last token that was read */

	ParserState state;
	Cond stop_cond; /* one side of the split, or where the error is */
	uint32_t error_at;
	uint8_t expected;

	unsigned depth;
	uint32_t item_start, furthest;
	size_t work;   /* tokens read for this item of file scope */
	NodeVec stack; /* items of the lists that are open */
	Slab slab;

	Locals locals; /* declared within this item of file scope */
};

/* The next token if it is the same in all configurations, else NULL. */
const Token *certain_slowly(Parser *p);

static inline const Token *certain(Parser *p)
{
	if (p->at < p->tokens->count && p->state == RUNNING) {
		const Token *token = &p->tokens->items[p->at];
		if ((token->cond == p->cond || (token->cond == p->wider && p->cond == p->wider_than)) &&
		    token->kind != T_PRAGMA)
			return token;
	}
	return certain_slowly(p);
}

/* Splits on the next token, and returns a T_END. */
const Token *split_on_next(Parser *p);

/* The next token. Splits if there are several. Valid until the parser moves on. */
static inline const Token *peek(Parser *p)
{
	const Token *token = certain(p);
	return token ? token : split_on_next(p);
}

/* The part of `cond` in which the answer is yes, if the next token is the one at `index`. */
typedef Cond (*Question)(Parser *p, uint32_t index, Cond cond, int detail);

/* Splits only if the answer differs, however many next tokens there are. */
bool ask(Parser *p, Question question, int detail);

bool ask_kind(Parser *p, TokenKind kind);

static inline bool at(Parser *p, TokenKind kind)
{
	const Token *token = certain(p);
	return token ? token->kind == kind : ask_kind(p, kind);
}

/* Whether the next token differs between configurations because a macro does. Its alternatives
 * then tend to be alike, and are best completed in the smallest construct that holds them. */
static inline bool at_macro_choice(Parser *p)
{
	if (certain(p))
		return false;
	const Token *first = &p->tokens->items[p->at];
	return first->context || first->flags & TOKEN_MACRO_NAME;
}

/* Reads the next token, and returns its index. */
uint32_t advance(Parser *p);

static inline bool accept(Parser *p, TokenKind kind)
{
	return at(p, kind) && (advance(p), p->state == RUNNING);
}

void expect(Parser *p, TokenKind kind);

/* Stops with an error at the next token. `expected` is as for an OPAQUE's `op`. Returns NULL. */
Node *fail(Parser *p, unsigned expected);

/* Looks ahead in some one configuration, for guesses. Never splits and never asks for more. */
typedef struct {
	const Parser *parser;
	uint32_t at;
	Cond cond;
} Lookahead;

const Token *look(Lookahead *ahead);

/* After an opening bracket: passes over its closing one. */
void look_past_bracket(Lookahead *ahead);

Node *node_start(Parser *p, NodeKind kind);

/* A node that starts with one that was parsed already. */
Node *node_around(Parser *p, NodeKind kind, Node *first);
Node *node_finish(Parser *p, Node *node);

/* A node for the next token alone. */
Node *node_leaf(Parser *p, NodeKind kind);
Node *node_list(Parser *p, NodeKind kind, Node *const *items, size_t count);

typedef Node *(*Rule)(Parser *p, int mode);

/* Parses one construct: once, or once for each side of each split, as a CHOICE. If the sides end at
 * different tokens, the split goes on to the enclosing construct. */
Node *complete(Parser *p, Rule rule, int mode);

enum { LIST_DONE = -1 };

/* Reads a little of a list, perhaps an item, and returns the next state or LIST_DONE. */
typedef int (*Step)(Parser *p, int state, Node **item);

typedef enum {
	LIST_PLAIN,
	LIST_RECOVERS,  /* an item that does not parse becomes an OPAQUE */
	LIST_FILE_SCOPE /* that too, and each item goes to the host */
} ListKind;

/* Parses a repetition whose items carry conditions. `first` is an item read already, or NULL. */
Node *complete_list(Parser *p, ListKind kind, Step step, int state, Node *first);

/* names.c */
void declare_local(Parser *p, const Name *name, Cond cond, bool is_type);

/* recovery.c. Passes over a statement or declaration that starts at `first`, under the parser's
 * condition. Returns where it ends for a part of that condition, to which it narrows the parser. */
uint32_t skip_broken_item(Parser *p, uint32_t first, bool at_file_scope);

/* Keeps the conditions of the brackets that are open. Alternatives of one share an entry. */
void follow_bracket(CondVec *open, bool opens, Cond cond);

#endif

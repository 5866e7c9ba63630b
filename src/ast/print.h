/* Trees as text again: as the file that they came from, or as completed C. */
#ifndef AST_PRINT_H
#define AST_PRINT_H

#include "ast/node.h"
#include "base/map.h"
#include "pcpp/log.h"

typedef struct {
	void *context;
	void (*token)(void *context, const Token *token, Cond cond);
	/* Around a node that is there in fewer configurations than its parent. Both may be NULL. */
	void (*enter)(void *context, Cond cond);
	void (*leave)(void *context);
} TokenVisitor;

/* Visits the tokens that the nodes hold, node by node. In any one configuration they come in
 * order; a token that completion copied comes once for each copy, under that copy's condition. */
void print_walk(const TokenVec *tokens, const NodeVec *items, const TokenVisitor *visitor);

/* The stretches of source that one unit's tree and log account for. */
typedef struct {
	Map spans;    /* by site_key() of their start: the longest */
	Map branches; /* the same for branches that were reached: whether any was read */
	Slab slab;
} Claims;

Claims *print_claims(const TokenVec *tokens, const NodeVec *items, const Log *log);

/* Puts the file together from what is claimed, its directives, and the branches that were not
 * read. Returns NULL, or the first lexeme that none of these has. */
const Lexeme *print_source(const Claims *claims, const LexedFile *file, Text *text);

/* C text with the tokens under #if lines. NULL if a condition is too long to write. */
const char *print_expanded(const TokenVec *tokens);

/* The same from the tree, so that each branch holds whole constructs. */
const char *print_completed(const TokenVec *tokens, const NodeVec *items);

#endif

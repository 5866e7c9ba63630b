/* A recursive-descent parser for C89 to C23 with the GNU extensions, over conditional tokens. */
#ifndef AST_PARSER_H
#define AST_PARSER_H

#include "ast/node.h"

enum {
	PARSER_DEPTH_LIMIT = 3000, /* constructs within constructs; a parenthesis counts twice */
	PARSER_WORK_FACTOR = 400,  /* times that completion may read each token of a declaration */
};

/* Where an ordinary identifier is declared. */
typedef struct {
	Cond as_type, as_object;
} NameClass;

typedef struct {
	void *context;
	NameClass (*classify)(void *context, const Name *name);

	/* A construct that exists under `cond` goes on past the last token. Appends more, or returns
	 * false. May be NULL. */
	bool (*more)(void *context, Cond cond);

	/* An item of file scope is complete. What it declares must be known to classify() next. */
	void (*item)(void *context, Node *item);
} ParserHost;

typedef struct Parser Parser;

Parser *parser_new(ParserHost host);

/* Unless they are kept, the nodes so far must not be looked at again. */
void parser_release_nodes(Parser *parser, bool are_kept);

/* Parses items of file scope from tokens[start] until every configuration is between two items at
 * the last token. */
void parse_items(Parser *parser, const TokenVec *tokens, uint32_t start, Cond cond);

/* NULL if the tokens are not one expression; `broken` is then a part of `cond` where that is so. */
Node *parse_expression(Parser *parser, const TokenVec *tokens, Cond cond, Cond *broken);

/* Tokens on their own, as a LIST of arguments or else as statements; NULL if they are neither. */
Node *parse_fragment(Parser *parser, const TokenVec *tokens, Cond cond);

#endif

/* Edits that may lie within each other. They are gathered as splices, so that text which moves can
 * take along the changes made inside it, and only the outermost ones reach the patch. */
#ifndef REFACTOR_REWRITE_H
#define REFACTOR_REWRITE_H

#include "refactor/excerpt.h"

/* Starts with `r` alone. */
typedef struct {
	Refactoring *r;
	NameVec files;
	Map splices; /* Splices, by file */
	Map trees;   /* TreeVec, by file */
	Map lasting; /* the sites of rewrite_insert() */
} Rewrite;

/* The same splice again is one splice. Refuses if the span already has other text. */
bool rewrite(Rewrite *w, Span span, Snippet text);
bool rewrite_text(Rewrite *w, Span span, const char *text);

/* A splice within another goes with the text that the outer one replaces. This one stays. */
bool rewrite_insert(Rewrite *w, Site site, Snippet text);

/* As layout_lines(), with the further lines of a comment that starts behind the code. */
Span lines_with_remark(Refactoring *r, Span span);

/* The comment directly above, but for the further lines of one that starts behind earlier code. */
Span comment_above(Refactoring *r, Span span);

/* Deletes the span, with its lines if it owns them. */
bool rewrite_delete(Rewrite *w, Span span);

/* Takes INIT_DECLARATORs out of a DECLARATION, and the whole of it if none is left. */
bool rewrite_without_declarators(Rewrite *w, const Tree *tree, const Node *declaration,
                                 const NodeVec *gone);

/* Whether a splice has just this span. */
bool rewrite_replaces(Rewrite *w, Span span);

/* A copy of the span with the splices so far. */
Snippet rewritten(Rewrite *w, Span span);

/* Makes the edits. Backslashes that stood in a column stay there. */
bool rewrite_finish(Rewrite *w);

/* The first lexeme that ends after `site`. */
const Lexeme *lexeme_from(Refactoring *r, Site site);

/* The lexeme that starts at `site`; NULL if none does, or the site is in no file. */
const Lexeme *lexeme_at(Refactoring *r, Site site);

/* The #define that holds `site`, or NULL. */
const Macro *macro_around(Refactoring *r, Site site);

/* One of the nodes that a piece of text comes to, at the end of `path`. */
typedef struct {
	const Tree *tree;
	Path path;
} Parse;

typedef VEC(Parse) ParseVec;

/* The trees of the files whose running text holds a name, or expands the macro that does. The same
 * objects each time. */
TreeVec trees_leading_to(Rewrite *w, const Lexeme *name);

bool span_has_directive(Refactoring *r, Span span);

static inline Span span_at(const Name *file, uint32_t offset)
{
	return (Span){file, offset, offset};
}

static inline Site span_site(Span span)
{
	return (Site){span.file, span.start};
}

static inline uint32_t lexeme_end(const Lexeme *lexeme)
{
	return lexeme->offset + lexeme->length;
}

/* Whether an operator that follows is a binary or a postfix one, as far as one lexeme tells. */
static inline bool lexeme_ends_operand(const Lexeme *lexeme)
{
	return lexeme->kind == T_IDENTIFIER || lexeme->kind == T_RPAREN || lexeme->kind == T_RBRACKET ||
	       (lexeme->kind >= T_NUMBER && lexeme->kind <= T_STRING);
}

#endif

/* From places in a file to nodes, and back. */
#ifndef REFACTOR_SYNTAX_H
#define REFACTOR_SYNTAX_H

#include "refactor/refactor.h"

typedef VEC(const Tree *) TreeVec;

/* The file's tree in each unit that reads it; of units that read it alike, one. */
TreeVec trees_of(Refactoring *r, const Name *file);

/* The nodes from an item of file scope down to one node. */
typedef VEC(const Node *) Path;
typedef VEC(Path) PathVec;

/* Whether the site is in the token, or in a piece that it was pasted from. */
bool token_is_spelled_at(const Token *token, Site site);

/* A path to each innermost node that holds a token spelled at `site`: several after completion, or
 * where the site is in a macro. */
PathVec paths_to(const Tree *tree, Site site);

/* The same for one of the tree's tokens. */
PathVec paths_to_token(const Tree *tree, uint32_t index);

/* The last node of this kind on the path, or NULL. */
const Node *path_find(const Path *path, NodeKind kind);

/* The nearest node above path->items[index] that is no LIST or CHOICE, or NULL. */
const Node *path_parent(const Path *path, size_t index);

/* The running text of a node, grown to whole macro calls. No file if it lies in several. */
Span node_span(const Tree *tree, const Node *node);

/* The text that gives exactly this node's tokens and no others: in running text, within one macro
 * argument or within one macro body. False if there is none, as when it is part of an expansion.
 * The outermost such text is taken: a call before the body, an argument before the parameter. */
bool node_spelling(const Tree *tree, const Node *node, Span *span);

/* The configurations in which the text at `site` is compiled, by the branches around it. */
Cond tree_cond_at(Refactoring *r, const Tree *tree, Site site);

#endif

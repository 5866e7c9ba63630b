/* Types as the user spells them. Where there is a declaration its text is taken, so that macros
 * such as `bool` or `FAR`, array sizes and parameters stay as they were written. */
#ifndef REFACTOR_TYPE_TEXT_H
#define REFACTOR_TYPE_TEXT_H

#include "refactor/syntax.h"

/* `const char`, ` (*`, `)[3]`. Each function passes on one that cannot be written. */
typedef struct {
	const char *specifiers; /* without storage class; NULL if the type cannot be written */
	const char *before;     /* the name, with the space after the specifiers */
	const char *after;
} TypeText;

typedef struct {
	Cond cond;
	TypeText text;
} TypeChoice;

typedef VEC(TypeChoice) TypeChoices;

/* Where something is declared. */
typedef struct {
	const Tree *tree;
	const Node *holder;     /* a DECLARATION, PARAMETER or FUNCTION; NULL if it was not found */
	const Node *item;       /* an INIT_DECLARATOR, or the holder */
	const Node *declarator; /* of the item */
	const Node *name;
} Declarator;

/* The nodes of a declaration within `cond`; in another tree of the unit if it is in another file.
 */
Declarator declarator_of(Refactoring *r, const Tree *tree, const Declaration *declaration,
                         Cond cond);

/* The type as it is declared; that of an array parameter is an array. */
TypeText type_text_declared(Refactoring *r, const Tree *tree, const Declaration *declaration,
                            Cond cond);

/* The type of an expression's value: see typing_of_value(). One choice if one text serves all of
 * `cond`, and none if the type is unknown or cannot be written in some part of it. */
TypeChoices type_texts_of_value(Refactoring *r, const Tree *tree, const Node *node, Cond cond);

TypeText type_text_pointer_to(TypeText type);

/* What it points to, holds or returns. Cannot be written if a typedef hides that. */
TypeText type_text_target(TypeText type);

/* An array or function that is written as one becomes a pointer. */
TypeText type_text_decayed(TypeText type);

/* Without the outermost const, volatile and restrict, as far as they are written. */
TypeText type_text_unqualified(TypeText type);

/* "const char *name", or for "" the type name "const char *". NULL if it cannot be written. */
const char *type_text_declare(TypeText type, const char *name);

/* The same for a name whose origin is to be traced. The type must be one that can be written. */
Snippet type_text_snippet(TypeText type, Snippet name);

#endif

/* A variable that is to be declared or spelled otherwise: its declarations taken apart, its uses,
 * and the steps that all such refactorings share. */
#ifndef REFACTOR_VARIABLE_H
#define REFACTOR_VARIABLE_H

#include "refactor/rewrite.h"
#include "refactor/target.h"

/* One declarator of the variable, in one tree. */
typedef struct {
	const Tree *tree;
	Path path;            /* to the NAME */
	const Node *function; /* NULL at file scope */
	const Node *parent;   /* a BLOCK or FOR; NULL at file scope */
	const Node *holder, *item, *initializer;
	const Declaration *declaration;
	const Lexeme *name;
	Cond cond; /* in which its text is compiled */
	bool defines, is_alone;
	Span whole;      /* the declaration, with its semicolon */
	Span specifiers; /* with the blanks after them */
	Span declarator; /* with the attributes after it */
	Span value;      /* no file if there is none */
} Home;

typedef VEC(Home) HomeVec;

typedef struct {
	const Lexeme *name;
	const Occurrence *occurrence; /* the first there */
	ParseVec
		parses; /* IDENTIFIERs; none in a macro that is never expanded, or in a dropped argument */
} Use;

typedef VEC(Use) UseVec;

typedef struct {
	Rewrite *w;
	Refactoring *r;
	const Entity *entity;
	const char *name;
	HomeVec homes; /* one for each piece of text, in order */
	HomeVec parts; /* those, and their repeats by completion and in other trees */
	UseVec uses;
	const Home *home; /* the first that defines it */
	bool is_automatic;
} Variable;

/* Refuses, and returns NULL, unless it is a variable that the project defines in plain text. */
Variable *variable_of(Rewrite *w, const Entity *entity);

/* Refuses, and gives none, unless all uses are known. Serves parameters too. */
UseVec uses_of(Rewrite *w, const Entity *entity);

/* Refuses unless each use can be given other text without a change to anything else. */
bool uses_require_own_text(Rewrite *w, const Entity *entity, const UseVec *uses);

/* Refuses if, at a use, `name` would not mean what is declared at `meant`, or outside the function.
 */
bool variable_require_in_view(const Variable *v, const Name *name, Site meant);

bool variable_respell(const Variable *v, const char *text);

/* Refuses if an attribute or a size ties a declaration to its place, or it defines a type. */
bool variable_require_movable(const Variable *v);

/* The configurations in which it is defined. */
Cond variable_cond(const Variable *v);

/* Whether it may change after it is initialized. */
bool variable_is_changed(const Variable *v);

/* The NAMEs of the locals and parameters in view along a path, up to a token, innermost first. */
NodeVec locals_in_view(const Path *path, uint32_t limit);

/* The first declaration that a name declares or binds to, or NULL. */
const Declaration *first_declaration(const Node *name);

/* The first node of a kind at or below `node`, or NULL. */
const Node *node_find(const Node *node, NodeKind kind);

/* What stands for a zero of this type in an initializer. */
const char *zero_text(const Tree *tree, const Type *type, Cond cond);

/* Refuses if a declaration has an attribute, which would mean something else on a member. */
bool variable_require_member_like(const Variable *v);

/* Whether the initializer, if there is one, has the same value whenever it runs. */
bool home_is_constant(const Home *home);

enum {
	WITH_VALUE = 1 << 0,
	WITH_COMMENT_ABOVE = 1 << 1,
	WITH_COMMENT_AFTER = 1 << 2,
	WITH_COMMENTS = WITH_COMMENT_ABOVE | WITH_COMMENT_AFTER,
	WITH_STATIC = 1 << 3,
	WITHOUT_STORAGE = 1 << 4,
	WITHOUT_CONST = 1 << 5,
	WITH_SIZE = 1 << 6, /* that an array has from its initializer */
};

/* The declaration on its own, as whole lines without indentation. `name` stands for the name,
 * unless it is NULL. Refuses, and gives no text, if it cannot be written. */
Snippet home_lines(Rewrite *w, const Home *home, unsigned how, const char *name);

/* The declarator alone, in the same way. */
Snippet home_declarator(Rewrite *w, const Home *home, unsigned how, const char *name);

/* The storage class as it is written, with a blank after it; or "". */
const char *home_storage(Refactoring *r, const Home *home);

/* "= value", or the value alone after `lead`, with the changes made in it and without indentation.
 */
Snippet home_value(Rewrite *w, const Home *home, const char *lead);

/* A declarator that leaves its declaration. */
typedef struct {
	const Home *home;
	const char
		*target; /* what its initializer is assigned to in its place; NULL if that leaves too */
	uint32_t not_before; /* a token that the assignment must follow */
} Departure;

typedef VEC(Departure) Departures;

/* The WITH_COMMENT bits for the comments that leave with it. */
unsigned departure_comments(const Departures *all, const Departure *departure);

/* Takes the declarators away, and leaves the assignments where they do what the initializers did.
 */
bool departures_apply(Rewrite *w, const Departures *all);

#endif

/* Binding: a walk over each item of file scope that declares its names, finds what its uses mean,
 * and works out as much of its types as member accesses need. */
#ifndef REPO_BINDER_H
#define REPO_BINDER_H

#include "ast/locals.h"
#include "ast/parser.h"
#include "repo/recorder.h"
#include "repo/types.h"

typedef struct {
	size_t names, tags, labels; /* the locals of the scopes around it */
	const Token *key;           /* that stands for the scope, in all its alternatives */
} Scope;

/* A label's definition, or a use of it. */
typedef struct {
	Node *name;
	Token token;
	Cond cond;
	const Declaration *local; /* by __label__ */
	Role role;
	uint16_t flags;
} LabelUse;

typedef struct Function {
	struct Function *outer;
	const Name *name;    /* NULL if its head is a macro that is not at hand */
	const Name *written; /* the name before any macro renames it */
	const Declaration *declaration;
	Cond cond;
	const Token *key;
	VEC(LabelUse) labels;
} Function;

/* The struct or union whose members are being declared. */
typedef struct {
	const Name *owner;
	Site link;
	VEC(Alternative) members;
} Members;

typedef struct {
	Types types;
	Recorder *recorder;
	Log *log;
	const TokenVec *tokens;
	bool annotates; /* sets Node.meaning */

	Locals names, tags, labels; /* the labels are those of __label__ */
	Locals defined_labels;
	VEC(Scope) scopes; /* none at file scope */
	Function *function;
	Members *record;
	const Token *last_declared;
	const Node *lone_tag; /* the specifier of `struct s;` */

	uint16_t flags;      /* for every occurrence: OCCURS_DROPPED, OCCURS_UNEVALUATED */
	unsigned quiet;      /* if not 0, an undeclared name is no error */
	unsigned matching;   /* how deep the comparison of two types has gone */
	unsigned nesting;    /* in tokens other than the unit's own: shared or dropped arguments */
	size_t next_dropped; /* in the log */
	Parser *fragments;
} Binder;

/* bind_statement.c */
void bind_item(Binder *b, Node *item);

/* Binds the dropped arguments that come before this token. */
void bind_dropped(Binder *b, uint32_t before);
void bind_statement(Binder *b, Node *node, Cond cond);

/* Returns the types of its last expression if `typed`. */
const Alternatives *bind_block(Binder *b, Node *block, Cond cond, bool opens_scope, bool typed);
const Alternatives *bind_shared(Binder *b, SharedArgument *shared, Cond cond, Role role);
void bind_opaque(Binder *b, const Node *node, Cond cond);
void use_label(Binder *b, Node *name, Cond cond, Role role);
void finish_labels(Binder *b);

/* bind_names.c */
NameClass binder_classify(void *binder, const Name *name);
void open_scope(Binder *b, const Token *key);
void close_scope(Binder *b);
void annotate(Binder *b, Node *node, const Alternatives *declarations, const Alternatives *types,
              Role role);
void report(Binder *b, ProblemKind kind, const Token *token, Cond cond, const char *pattern,
            Site related);

/* Completes the occurrence from the declaration, which may be NULL, and from where the binder is.
 */
Occurrence occurrence_of(const Binder *b, const Declaration *declaration, Cond cond, Role role,
                         Certainty certainty);

/* The Declarations of an ordinary identifier: see types_narrow(). */
const Alternatives *lookup(Binder *b, const Name *name, Cond cond, bool *elsewhere);
const Alternatives *lookup_local_tag(Binder *b, const Name *name, Cond cond);

/* Records a use of an ordinary identifier, and returns its Declarations. */
const Alternatives *use_name(Binder *b, const Token *token, Cond cond, Role role);

/* Records an identifier that is no name of the program. */
void names_nothing(Binder *b, const Token *token, Cond cond);

/* Enters an ordinary identifier, a tag or a member into its scope. */
const Declaration *declare(Binder *b, Node *name, Cond cond, Declaration declaration, Role role);

void declare_anonymous(Binder *b, Cond cond, Declaration declaration);

/* What declarations of this token's name have in common with their alternatives. */
Site file_scope_link(Binder *b, const Token *token, Table *table);

/* bind_specifiers.c. What a list of specifiers says in some configurations. */
enum {
	DECLARED_BY_MACRO = 1 << 12,
	DECLARED_AGAIN = 1 << 13, /* a further reading of the local just before it */
	DECLARED_TYPEDEF = 1 << 14,
	DECLARED_DEDUCED = 1 << 15
};

typedef struct {
	Cond cond;
	uint16_t flags, basic;
	uint8_t qualifiers;
	const Type *type, *guess;
} Specified;

typedef VEC(Specified) SpecifiedVec;

/* `declarators` tell what an anonymous struct is called; they may be NULL. */
void bind_specifiers(Binder *b, Node *list, Node *declarators, Cond cond, SpecifiedVec *into);
void bind_attributes(Binder *b, Node *node, Cond cond);
uint8_t qualifier_of(TokenKind kind);

/* bind_declaration.c */
void bind_declaration(Binder *b, Node *node, Cond cond);
void bind_function(Binder *b, Node *node, Cond cond);
const Alternatives *bind_type_name(Binder *b, Node *node, Cond cond);

/* bind_expression.c. Returns the types if `typed`; where the list has none, they are unknown. */
const Alternatives *bind_expression(Binder *b, Node *node, Cond cond, Role role, bool typed);

/* An expression that is read, a TYPE_NAME, or a list of them. */
void bind_value(Binder *b, Node *node, Cond cond);
const Alternatives *bind_unevaluated(Binder *b, Node *node, Cond cond, bool typed);

/* bind_members.c */
const Alternatives *bind_member(Binder *b, Node *name, Cond cond, const Alternatives *records,
                                Role role);
const Alternatives *bind_designators(Binder *b, Node *list, Cond cond, const Alternatives *types,
                                     Role role);
void bind_initializer(Binder *b, Node *node, Cond cond, const Alternatives *types);

static inline const Token *token_of_node(const Binder *b, const Node *node)
{
	return &b->tokens->items[node->token];
}

/* Points `child` at each item of a LIST or CHOICE, which may be NULL. */
#define each_child(child, node)                                                                    \
	for (Node * *(child) = (node) && (node)->list.count ? (node)->list.items : NULL;               \
	     (child) && (child) < (node)->list.items + (node)->list.count; (child)++)

#endif

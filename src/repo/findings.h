/* The results of analysis as plain data: what workers send, and what the index keeps. */
#ifndef REPO_FINDINGS_H
#define REPO_FINDINGS_H

#include "pcpp/log.h"

/* clang-format off */
#define ENTITY_KINDS(X) \
	X(UNKNOWN, "name") X(VARIABLE, "variable") X(PARAMETER, "parameter") X(FUNCTION, "function") \
	X(TYPEDEF, "typedef") X(ENUMERATOR, "enumerator") X(FIELD, "field") X(TAG, "tag") \
	X(LABEL, "label") X(MACRO, "macro") X(MACRO_PARAMETER, "macro parameter") \
	X(OPTION, "build option")

#define ROLES(X) \
	X(DEFINITION, "definition") X(DECLARATION, "declaration") X(READ, "read") X(WRITE, "write") \
	X(ADDRESS, "address") X(CALL, "call") X(TEST, "test")

typedef enum {
#define X(kind, text) KIND_##kind,
	ENTITY_KINDS(X)
#undef X
} EntityKind;

/* An #undef is a WRITE; the expansion of a macro is a CALL or, if it is object-like, a READ. */
typedef enum {
#define X(role, text) ROLE_##role,
	ROLES(X)
#undef X
} Role;
/* clang-format on */

/* How well an occurrence is known. Of those at one site, only the best count. */
typedef enum {
	UNBOUND, /* nothing declares it, or it is a member of a type that is not known */
	GUESSED, /* in code that does not parse; `declaration` is what is visible there */
	IMPLIED, /* in a dropped argument or an unused macro, or declared in other configurations only
	          */
	BOUND,
} Certainty;

enum {
	OCCURS_FILE_SCOPE = 1 << 0,  /* of the entity */
	OCCURS_EXTERNAL = 1 << 1,    /* the entity has external linkage */
	OCCURS_IN_BODY = 1 << 2,     /* spelled in the body of a macro */
	OCCURS_IN_ARGUMENT = 1 << 3, /* spelled in running text, within a macro call */
	OCCURS_DROPPED = 1 << 4,     /* in an argument that the macro drops */
	OCCURS_STRINGIFIED = 1 << 5, /* only says that # or __func__ makes a string of it here */
	OCCURS_IN_STRING = 1 << 6,   /* within a string that is read as a name: alias("f") */
	OCCURS_FIXED_PIECE = 1 << 7, /* a piece that the pasting macro's own body spells */
	OCCURS_FOREIGN = 1 << 8,     /* a member of the type `owner`, which this unit does not define */
	OCCURS_PROTOTYPE = 1 << 9,   /* a parameter of a declaration that is no definition */
	OCCURS_PARTLY = 1 << 10,     /* only says that under `cond` nothing declares it */
	OCCURS_UNEVALUATED = 1 << 11, /* within sizeof or typeof */
	OCCURS_IN_NAMESAKE = 1 << 12, /* in the body of a macro of the same name */
};

/* One that is BOUND and of KIND_UNKNOWN names nothing: `unused` in __attribute__((unused)).
 * A pasted name has one occurrence for each piece, which all have the same `paste`. */
typedef struct {
	const Name *name;
	Site site;
	uint32_t length;   /* of the spelling at `site` */
	const Name *piece; /* the text of this piece; NULL if the name is not pasted */
	uint32_t piece_at; /* where it stands in the name */
	uint32_t paste;
	Site call;         /* the first macro call in running text that led here, if any */
	Site declaration;  /* that it binds to, or is; none for what is known by name only */
	Site link;         /* declarations of one name and name space with equal links are one entity */
	const Name *owner; /* the struct, function or macro that it belongs to, if any */
	Cond cond;
	uint8_t kind;      /* EntityKind */
	uint8_t role;      /* Role */
	uint8_t certainty; /* Certainty */
	uint16_t flags;
} Occurrence;

typedef VEC(Occurrence) OccurrenceVec;

/* Running text that does not parse. */
typedef struct {
	Span span;
	Cond cond;
	bool everywhere; /* no configuration parses it here */
} Unparsed;

typedef struct {
	OccurrenceVec occurrences;
	ProblemVec problems;
	BranchVec branches;
	InclusionVec missing; /* headers that were not found */
	FactVec facts;
	CondVec ruled_out;
	VEC(Unparsed) unparsed;
} Findings;

/* The name of an occurrence that marks where analysis was cut short by a limit. */
#define LIMIT_MARK "<limit>"

void findings_append(Findings *findings, const Findings *more);
const char *entity_kind_text(EntityKind kind);
const char *role_text(Role role);

#endif

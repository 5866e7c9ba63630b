/* Declarations and types. Both are immutable and hold no conditions: what differs between
 * configurations is a list of Alternatives of them. */
#ifndef REPO_TYPE_H
#define REPO_TYPE_H

#include "pcpp/table.h"
#include "repo/findings.h"

typedef enum {
	TYPE_UNKNOWN,
	TYPE_FOREIGN, /* `name` is a type that nothing here declares, or the type of a member of one */
	TYPE_BASIC,   /* void and the arithmetic types, by `basic`; 0 there for the value of an operator
	               */
	TYPE_ENUM,    /* `name` is its tag, if any */
	TYPE_RECORD,  /* `record`, or else the struct or union of file scope with the tag `name` */
	TYPE_TYPEDEF, /* `name`; `base` if it is of block scope, else it is looked up when needed */
	TYPE_POINTER,
	TYPE_ARRAY,
	TYPE_FUNCTION, /* `base` is what it returns; its parameters are in the tree only */
} TypeKind;

enum {
	BASIC_VOID = 1 << 0,
	BASIC_BOOL = 1 << 1,
	BASIC_CHAR = 1 << 2,
	BASIC_SHORT = 1 << 3,
	BASIC_INT = 1 << 4,
	BASIC_LONG = 1 << 5,
	BASIC_LONG_LONG = 1 << 6,
	BASIC_FLOAT = 1 << 7,
	BASIC_DOUBLE = 1 << 8,
	BASIC_SIGNED = 1 << 9,
	BASIC_UNSIGNED = 1 << 10,
	BASIC_COMPLEX = 1 << 11,
	BASIC_OTHER = 1 << 12, /* `name` is its keyword */
};

enum { QUALIFIER_CONST = 1, QUALIFIER_VOLATILE = 2, QUALIFIER_RESTRICT = 4, QUALIFIER_ATOMIC = 8 };

/* One definition of a struct or union. */
typedef struct {
	Site site;
	uint64_t instance; /* tells the expansions of one macro apart */
	bool is_local;     /* of block scope: its cell is not part of the Store */
	Cell members;      /* Declarations, in order */
} Record;

/* Interned: equal types are one pointer. */
typedef struct Type {
	uint8_t kind; /* TypeKind */
	uint8_t qualifiers;
	bool is_union;
	bool is_local;  /* it refers to a record of block scope */
	uint16_t basic; /* the specifiers as written */
	const struct Type *base;
	const Name *name;
	Record *record;
} Type;

enum {
	DECLARED_STATIC = 1 << 0,
	DECLARED_EXTERN = 1 << 1,
	DECLARED_REGISTER = 1 << 2,
	DECLARED_THREAD_LOCAL = 1 << 3,
	DECLARED_INLINE = 1 << 4,
	DECLARED_FILE_SCOPE = 1 << 5,
	DECLARED_EXTERNAL = 1 << 6, /* external linkage */
	DECLARED_VALUE = 1 << 7,    /* it has a body or an initializer */
	DECLARED_BIT_FIELD = 1 << 8,
	DECLARED_PROTOTYPE = 1 << 9, /* a parameter of a declaration that is no definition */
};

typedef struct {
	const Name *name; /* NULL for an anonymous member */
	Site site;        /* of the name; compare these, not addresses */
	const Name *owner;
	const Type *type; /* as written: that of an array parameter is an array */
	uint8_t kind;     /* EntityKind */
	uint16_t flags;
} Declaration;

#endif

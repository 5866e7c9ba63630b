/* Interned strings: equal text is the same pointer, for the life of the process. */
#ifndef BASE_NAME_H
#define BASE_NAME_H

#include "base/vec.h"

typedef struct {
	uint64_t hash; /* hash_bytes() of the text */
	uint32_t id;   /* dense, in order of first use */
	uint32_t length;
	uint16_t tag; /* for the lexer: the kind of token that this text is, once it knows */
	char text[];  /* ends with NUL */
} Name;

typedef VEC(const Name *) NameVec;

const Name *name_intern(const char *text, size_t length);
const Name *name_of(const char *text);
bool name_is(const Name *name, const char *text);
void name_set_tag(const Name *name, uint16_t tag);

/* Orders by text; NULL comes first. */
int name_compare(const Name *a, const Name *b);

bool names_contain(const NameVec *names, const Name *name);

/* Pushes the name unless it is there. */
void names_add(NameVec *names, const Name *name);
void names_sort(NameVec *names);

#endif

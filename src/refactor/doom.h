/* Which tokens go with a definition, and in which configurations: the syntax of removal.c. */
#ifndef REFACTOR_DOOM_H
#define REFACTOR_DOOM_H

#include "refactor/removal.h"

/* Which commas of a list go with an item. */
typedef enum {
	COMMAS_TRAILING,     /* the one after it; for the last, the one before */
	COMMAS_LEADING,      /* the one before it; for the first, the one after */
	COMMAS_NEW_LEADING,  /* those that are left are written anew, before their items */
	COMMAS_NEW_TRAILING, /* or after them */
	COMMA_STYLE_COUNT
} CommaStyle;

typedef struct {
	CommaStyle style;
	Map conds;                 /* in which a token goes, by its address */
	VEC(const Token *) tokens; /* the keys of that */
	Cond emptied;              /* where nothing at all is left of the declaration */
	bool impossible;           /* in this style */
	Removal removal;           /* new commas are added to it */
} Doom;

/* `doom` starts with its style alone. */
void doom_definitions(Definitions *all, const DefinitionVec *group, Doom *doom);

Cond doom_of(const Doom *doom, const Token *token);

#endif

/* Deleting definitions that nothing uses. A definition goes when no configuration in which it
 * exists uses it; what acts without being named stays. These add their edits to `r->patch`, tidied,
 * and are false after a refusal. */
#ifndef REFACTOR_DELETE_H
#define REFACTOR_DELETE_H

#include "refactor/unused.h"

/* Deletes the unused definitions of these entities. Their uses of each other do not count.
 * Refuses if nothing of one of them can go. */
bool delete_entities(Refactoring *r, const EntityVec *entities);

/* Deletes what the query finds, then what only that used, and so on. What is unused and must stay
 * gets a note. Adds each entity that lost a definition to `deleted`, unless that is NULL. */
bool delete_unused(Refactoring *r, const UnusedQuery *query, EntityVec *deleted);

#endif

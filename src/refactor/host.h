/* The struct that a variable moves into, and the one object of it that takes the variable's value.
 */
#ifndef REFACTOR_HOST_H
#define REFACTOR_HOST_H

#include "refactor/variable.h"

typedef struct {
	const Variable *variable;
	const Declaration *object; /* the struct, or a pointer to it */
	const Node *name;          /* that declares it, if it is a local or a parameter */
	bool is_pointer;
	const Tree *tree; /* the whole unit */
	ParseVec records; /* the RECORDs that define the struct, each once */
} Host;

/* `word` is a tag, a typedef, or the name of the object. Refuses unless there is just one object in
 * view that can stand in for the variable. */
bool host_find(Host *host, const char *word);

/* Refuses if the program would notice a further member, or would overwrite it. */
bool host_require_room(const Host *host);

#endif

/* What remove-config is told holds from now on. */
#ifndef REFACTOR_REQUEST_H
#define REFACTOR_REQUEST_H

#include "refactor/refactor.h"

/* One -D or -U. */
typedef struct {
	const Name *name;
	const Macro *macro; /* NULL: undefined */
	const char *flag;   /* "-U VMS", "-D API=3" */
	bool has_value;
	bool derived; /* by --cascade */
	bool implied; /* by Kconfig */
} Pin;

typedef struct {
	VEC(Pin *) pins;
	Map pin_of;           /* by name */
	StringVec falsehoods; /* each --false */
	NameVec combined;     /* the options in those */
	Cond possible;        /* none of them holds */
} Request;

/* From -D, -U, -f and --false. Rejects, and returns false, if they are bad or missing. */
bool request_read(Refactoring *r, Request *request);

Pin *request_undefine(Request *request, const Name *name);

static inline const Pin *request_pin(const Request *request, const Name *name)
{
	return map_get(&request->pin_of, map_key(name));
}

/* Whether a #define, or an #undef if `macro` is NULL, says what the pin does. */
bool pin_agrees(const Pin *pin, const Macro *macro);

/* The flag that says what this #define does. */
const char *request_flag_for(const Macro *macro);

/* As a command line, without what was derived. */
const char *request_text(const Request *request);

#endif

/* Messages for the user, as data. Only the front ends print them. */
#ifndef BASE_DIAGNOSTIC_H
#define BASE_DIAGNOSTIC_H

#include "base/source.h"

typedef enum { SEVERITY_NOTE, SEVERITY_WARNING, SEVERITY_ERROR } Severity;

/* How a command ends; the values are its exit status. */
typedef enum { STATUS_DONE = 0, STATUS_REFUSED = 1, STATUS_FAILED = 2 } Status;

typedef struct {
	Severity severity;
	Site site; /* no file: about the command as a whole */
	const char *text;
	const char *condition; /* as an #if expression; NULL: in every configuration */
	Site call;             /* the macro call that led to `site`, if any */
} Diagnostic;

typedef VEC(Diagnostic) Diagnostics;

#define NO_SITE ((Site){0})

/* The result may be filled in further until the next one is added. */
Diagnostic *diagnose(Diagnostics *list, Severity severity, Site site, const char *pattern, ...)
	PRINTF_LIKE(4);

size_t diagnostics_count(const Diagnostics *list, Severity severity);

#endif

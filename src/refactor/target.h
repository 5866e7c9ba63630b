/* What the user points at. Each function rejects, and returns NULL or false, on a bad argument. */
#ifndef REFACTOR_TARGET_H
#define REFACTOR_TARGET_H

#include "refactor/refactor.h"

typedef struct {
	const Entity *entity;
	Site site; /* the start of the name that was pointed at; no file if it was given by name */
} Target;

/* FILE:LINE:COL, FILE:LINE:NAME, OWNER.NAME or NAME, narrowed by --kind. Of entities that the
 * token ties, the one that it declares, or else the first. */
Target target_of(Refactoring *r, const char *argument);
const Entity *target_entity(Refactoring *r, size_t index);

/* The kinds that --kind allows, as 1 << EntityKind; `otherwise` without it, and 0 if it is bad. */
uint32_t target_kinds(Refactoring *r, uint32_t otherwise);

/* Whether the entity, or one of its alternatives, is of one of these kinds. */
bool entity_has_kind(const Entity *entity, uint32_t kinds);

/* FILE:LINE-LINE, as whole lines with their last line end, or FILE:LINE:COL-LINE:COL. */
bool target_range(Refactoring *r, size_t index, Span *range);

/* FILE:LINE, as the site where that line starts. */
bool target_line(Refactoring *r, size_t index, Site *line);

/* An existing file. */
const Name *target_file(Refactoring *r, size_t index);

/* An identifier that is no keyword. */
const Name *target_new_name(Refactoring *r, const char *argument);

/* A TARGET that names the entity, ready to paste. */
const char *target_text(Refactoring *r, const Entity *entity);

/* Refuses if any occurrence of the entity is in a read-only file. */
bool require_writable(Refactoring *r, const Entity *entity);

/* Reports the entity's doubts: unresolved ones refuse unless --unresolved decides, and the rest
 * warn. Those that `--unresolved rename` takes for the entity go to `taken`; if that is NULL the
 * command cannot take them, and only `keep` lets it through. */
bool require_resolved(Refactoring *r, const Entity *entity, DoubtVec *taken);

/* The same for a change that keeps the name: silent where only the name matters. */
bool require_uses_resolved(Refactoring *r, const Entity *entity);

#endif

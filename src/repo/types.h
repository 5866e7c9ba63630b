/* The tables of file scope, and the questions about types that need them. */
#ifndef REPO_TYPES_H
#define REPO_TYPES_H

#include "repo/tree.h"

/* What outlives a unit, for header reuse. */
typedef struct {
	Table ordinary; /* Declarations */
	Table tags;     /* Declarations that define one */
	Pool types, declarations;
	Map records; /* by site and instance */
} FileScope;

struct Types {
	FileScope *scope;
	Store *store;
	Pool local_types;
	Slab slab; /* for lists that are of use while one unit is analysed */
};

const Type *type_intern(Types *types, Type type);
const Type *type_derived(Types *types, TypeKind kind, const Type *base, uint8_t qualifiers);
const Type *type_qualified(Types *types, const Type *type, uint8_t qualifiers);

/* The part of a list that is feasible under `cond`. If there is none, and the list has items
 * elsewhere in the store's scope, all of those under `cond`, with `*elsewhere` set. */
const Alternatives *types_narrow(Types *types, const Alternatives *list, Cond cond,
                                 bool *elsewhere);

/* Follows typedefs. */
const Alternatives *types_resolve(Types *types, const Alternatives *list);

/* The members of a resolved TYPE_RECORD. `*defined` is where the record is complete. */
const Alternatives *types_members(Types *types, const Type *type, Cond cond, Cond *defined);

/* What `*`, [] or a call gives, for each of the types. */
const Alternatives *types_target(Types *types, const Alternatives *list, bool is_call);

const Alternatives *types_join(Types *types, const Alternatives *a, const Alternatives *b);

static inline const Alternatives *types_one(Types *types, Cond cond, const void *item)
{
	return alternatives_add(&types->slab, NULL, cond, item);
}

#endif

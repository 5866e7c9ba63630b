#include "repo/types.h"

#include <string.h>

enum { TYPEDEF_CHAIN_LIMIT = 64, TYPEDEF_VISIT_LIMIT = 4096 };

const Type *type_intern(Types *types, Type type)
{
	Type key;
	memset(&key, 0, sizeof key);
	key.kind = type.kind;
	key.qualifiers = type.qualifiers;
	key.is_union = type.is_union;
	key.is_local = (type.record && type.record->is_local) || (type.base && type.base->is_local);
	key.basic = type.basic;
	key.base = type.base;
	key.name = type.name;
	key.record = type.record;
	return pool_intern(key.is_local ? &types->local_types : &types->scope->types, &key, sizeof key);
}

const Type *type_derived(Types *types, TypeKind kind, const Type *base, uint8_t qualifiers)
{
	return type_intern(types,
	                   (Type){.kind = (uint8_t)kind, .qualifiers = qualifiers, .base = base});
}

const Type *type_qualified(Types *types, const Type *type, uint8_t qualifiers)
{
	if ((type->qualifiers | qualifiers) == type->qualifiers)
		return type;
	Type qualified = *type;
	qualified.qualifiers |= qualifiers;
	return type_intern(types, qualified);
}

const Alternatives *types_narrow(Types *types, const Alternatives *list, Cond cond, bool *elsewhere)
{
	*elsewhere = false;
	if (!list)
		return NULL;
	Alternatives *part = slab_alloc(&types->slab, sizeof *part + list->count * sizeof(Alternative));
	alternatives_each (each, list) {
		Cond both = cond_and(each->cond, cond);
		if (both != COND_FALSE)
			part->items[part->count++] = (Alternative){both, each->item};
	}
	if (part->count)
		return part;
	alternatives_each (each, list)
		if (cond_overlaps(each->cond, types->store->scope))
			part->items[part->count++] = (Alternative){cond, each->item};
	*elsewhere = part->count > 0;
	return part->count ? part : NULL;
}

const Alternatives *types_join(Types *types, const Alternatives *a, const Alternatives *b)
{
	if (!a)
		return b;
	alternatives_each (each, b)
		a = alternatives_add(&types->slab, a, each->cond, each->item);
	return a;
}

typedef struct {
	Types *types;
	const Alternatives *found;
	unsigned visits;
} Resolution;

static void resolve(Resolution *r, const Type *type, Cond cond, uint8_t qualifiers, unsigned depth)
{
	Types *types = r->types;
	if (type->kind != TYPE_TYPEDEF) {
		r->found =
			alternatives_add(&types->slab, r->found, cond, type_qualified(types, type, qualifiers));
		return;
	}
	if (depth > TYPEDEF_CHAIN_LIMIT || ++r->visits > TYPEDEF_VISIT_LIMIT)
		return; /* `typedef T T;` is legal, and then T is defined by itself */
	qualifiers |= type->qualifiers;
	if (type->base) {
		resolve(r, type->base, cond, qualifiers, depth + 1);
		return;
	}
	bool elsewhere;
	const Alternatives *all =
		store_read(types->store, table_cell(&types->scope->ordinary, type->name));
	const Alternatives *declarations = types_narrow(types, all, cond, &elsewhere);
	alternatives_each (each, declarations) {
		const Declaration *declaration = each->item;
		if (declaration->kind == KIND_TYPEDEF)
			resolve(r, declaration->type, each->cond, qualifiers, depth + 1);
	}
}

const Alternatives *types_resolve(Types *types, const Alternatives *list)
{
	if (!list || (list->count == 1 && ((const Type *)list->items[0].item)->kind != TYPE_TYPEDEF))
		return list;
	Resolution r = {types, NULL, 0};
	alternatives_each (each, list)
		resolve(&r, each->item, each->cond, 0, 0);
	return r.found;
}

static const Alternatives *record_members(Types *types, Record *record)
{
	return record->is_local ? record->members.value : store_read(types->store, &record->members);
}

const Alternatives *types_members(Types *types, const Type *type, Cond cond, Cond *defined)
{
	*defined = cond;
	if (type->record)
		return record_members(types, type->record);

	bool elsewhere;
	const Alternatives *all = store_read(types->store, table_cell(&types->scope->tags, type->name));
	const Alternatives *definitions = types_narrow(types, all, cond, &elsewhere);
	*defined = elsewhere ? COND_FALSE : alternatives_cover(definitions);
	const Alternatives *members = NULL;
	alternatives_each (each, definitions) {
		Record *record = ((const Declaration *)each->item)->type->record;
		const Alternatives *own = record ? record_members(types, record) : NULL;
		if (!members || !own) {
			members = members ? members : own;
			continue;
		}
		/* Each definition's members carry its condition, so the lists need only be put in a row. */
		size_t count = members->count + own->count;
		Alternatives *both = slab_alloc(&types->slab, sizeof *both + count * sizeof(Alternative));
		both->count = count;
		memcpy(both->items, members->items, members->count * sizeof(Alternative));
		memcpy(both->items + members->count, own->items, own->count * sizeof(Alternative));
		members = both;
	}
	return members;
}

const Alternatives *types_target(Types *types, const Alternatives *list, bool is_call)
{
	const Alternatives *targets = NULL;
	/* What is called is a function or a pointer to one. */
	const Alternatives *resolved =
		types_resolve(types, is_call ? types_target(types, list, false) : list);
	alternatives_each (each, resolved) {
		const Type *type = each->item;
		const Type *target = type->kind == TYPE_FOREIGN ? type : type->base;
		if (is_call && type->kind != TYPE_FUNCTION)
			continue;
		if (type->kind == TYPE_FUNCTION && !is_call)
			target = type;
		if (type->kind == TYPE_ARRAY)
			target = type_qualified(types, target, type->qualifiers);
		const Alternatives *one = target ? types_one(types, each->cond, target) : NULL;
		targets = types_join(types, targets, one);
	}
	return targets;
}

const Alternatives *tree_resolve(const Tree *tree, const Type *type, Cond cond)
{
	return types_resolve(tree->types, types_one(tree->types, cond, type));
}

const Alternatives *tree_members(const Tree *tree, const Type *type, Cond cond)
{
	Cond defined;
	bool elsewhere;
	const Alternatives *all =
		type->kind == TYPE_RECORD ? types_members(tree->types, type, cond, &defined) : NULL;
	const Alternatives *members = types_narrow(tree->types, all, cond, &elsewhere);
	return elsewhere ? NULL : members;
}

const Alternatives *tree_lookup(const Tree *tree, const Name *name)
{
	return store_read(tree->types->store, table_cell(&tree->types->scope->ordinary, name));
}

const Type *tree_type(const Tree *tree, Type type)
{
	return type_intern(tree->types, type);
}

/* Members: accesses, designators and the initializers that lead to them (C23 6.7.11). */
#include "repo/binder.h"

enum { ANONYMOUS_DEPTH_LIMIT = 32 };

typedef struct {
	Binder *b;
	const Name *name;
	const Alternatives *found;     /* Declarations */
	const Alternatives *elsewhere; /* those of other configurations only */
} Search;

static void search_members(Search *s, const Alternatives *members, Cond cond, unsigned depth)
{
	Types *types = &s->b->types;
	alternatives_each (each, members) {
		const Declaration *member = each->item;
		if ((member->name && member->name != s->name) ||
		    !cond_overlaps(each->cond, types->store->scope))
			continue;
		Cond both = cond_and(each->cond, cond);
		if (member->name && both != COND_FALSE)
			s->found = alternatives_add(&types->slab, s->found, both, member);
		else if (member->name)
			s->elsewhere = alternatives_add(&types->slab, s->elsewhere, cond, member);
		if (member->name || depth >= ANONYMOUS_DEPTH_LIMIT)
			continue;
		const Alternatives *inner = types_resolve(types, types_one(types, cond, member->type));
		alternatives_each (record, inner) {
			Cond defined;
			if (((const Type *)record->item)->kind == TYPE_RECORD)
				search_members(s, types_members(types, record->item, record->cond, &defined),
				               record->cond, depth + 1);
		}
	}
}

static void record_unbound(Binder *b, const Token *token, Cond cond, Role role, const Name *owner,
                           uint16_t flags)
{
	Occurrence occurrence = occurrence_of(b, NULL, cond, role, UNBOUND);
	occurrence.kind = KIND_FIELD;
	occurrence.owner = owner;
	occurrence.flags |= flags;
	record_member(b->recorder, token, occurrence);
}

/* Returns the type of the member where the record is not ours, which is not ours either. */
static const Alternatives *search_type(Search *s, const Token *token, const Alternative *each,
                                       Role role, Cond *complete)
{
	Binder *b = s->b;
	const Type *type = each->item;
	if (type->kind == TYPE_RECORD) {
		Cond defined;
		const Alternatives *members = types_members(&b->types, type, each->cond, &defined);
		search_members(s, members, each->cond, 0);
		*complete = cond_or(*complete, defined);
		if (members && defined != each->cond)
			record_unbound(b, token, cond_minus(each->cond, defined), role, type->name,
			               OCCURS_FOREIGN | OCCURS_PARTLY);
		if (members || defined != COND_FALSE)
			return NULL;
	} else if (type->kind != TYPE_FOREIGN) {
		return NULL;
	}
	record_unbound(b, token, each->cond, role, type->name, OCCURS_FOREIGN);
	return types_one(&b->types, each->cond,
	                 type_intern(&b->types, (Type){.kind = TYPE_FOREIGN, .name = type->name}));
}

const Alternatives *bind_member(Binder *b, Node *name, Cond cond, const Alternatives *records,
                                Role role)
{
	const Alternatives *types = NULL;
	if (!name || (cond = cond_and(cond, name->cond)) == COND_FALSE)
		return NULL;
	if (name->kind == N_CHOICE) {
		each_child (child, name)
			types = types_join(&b->types, types, bind_member(b, *child, cond, records, role));
		return types;
	}
	const Token *token = token_of_node(b, name);
	Search s = {b, token_text(token), NULL, NULL};
	Cond complete = COND_FALSE;
	records = types_resolve(&b->types, records);
	alternatives_each (each, records) {
		Alternative part = {cond_and(each->cond, cond), each->item};
		if (part.cond != COND_FALSE)
			types = types_join(&b->types, types, search_type(&s, token, &part, role, &complete));
	}
	const Alternatives *members = s.found ? s.found : s.elsewhere;
	if (!members && !types)
		record_unbound(b, token, cond, role, NULL, 0);
	alternatives_each (each, members) {
		record_member(b->recorder, token,
		              occurrence_of(b, each->item, each->cond, role, s.found ? BOUND : IMPLIED));
		types = alternatives_add(&b->types.slab, types, each->cond,
		                         ((const Declaration *)each->item)->type);
	}
	report(b, PROBLEM_NO_MEMBER, token, cond_minus(complete, alternatives_cover(s.found)),
	       "there is no member '%s'", NO_SITE);
	annotate(b, name, members, types, role);
	return types;
}

static const Alternatives *without(Binder *b, const Alternatives *list, Cond cond)
{
	return alternatives_set(&b->types.slab, list, cond, NULL);
}

const Alternatives *bind_designators(Binder *b, Node *list, Cond cond, const Alternatives *types,
                                     Role role)
{
	each_child (child, list) {
		Node *node = *child;
		Cond own = cond_and(cond, node->cond);
		const Alternatives *inner;
		if (node->kind == N_AT_MEMBER) {
			inner = bind_member(b, node->at_member.name, own, types, role);
		} else {
			bind_value(b, node->at_index.index, own);
			bind_value(b, node->at_index.last, own);
			inner = without(b, types_target(&b->types, types, false), cond_not(own));
		}
		types = own == cond ? inner : types_join(&b->types, without(b, types, own), inner);
	}
	return types;
}

/* Whether the initializer names a member, so that the type which it is for must be known. */
static bool needs_type(const Node *node)
{
	if (node && node->kind == N_BRACES)
		node = node->braces.items;
	if (node && node_is_list(node))
		each_child (child, node)
			if (needs_type(*child))
				return true;
	return node && node->kind == N_DESIGNATED;
}

/* The next subobject in some configurations. Where there is no place, it is not known. */
typedef struct {
	Cond cond;
	const Type *aggregate;
	const Alternatives *members; /* NULL for an array */
	size_t next;
} Place;

typedef VEC(Place) Places;

static void add_place(Places *places, Place place)
{
	vec_each (other, places) {
		if (other->aggregate == place.aggregate && other->members == place.members &&
		    other->next == place.next) {
			other->cond = cond_or(other->cond, place.cond);
			return;
		}
	}
	if (place.cond != COND_FALSE)
		vec_push(places, place);
}

static Places first_places(Binder *b, const Alternatives *types, Cond cond)
{
	Places places = {0};
	alternatives_each (each, types) {
		const Type *type = each->item;
		Cond defined;
		Place place = {cond_and(each->cond, cond), type, NULL, 0};
		if (type->kind == TYPE_RECORD)
			place.members = types_members(&b->types, type, place.cond, &defined);
		if (place.members || type->kind == TYPE_ARRAY || type->kind == TYPE_FOREIGN)
			add_place(&places, place);
	}
	return places;
}

/* Moves the places on by one subobject under `cond`, and returns the types passed over. */
static const Alternatives *take_subobject(Binder *b, Places *places, Cond cond)
{
	Places moved = {0};
	const Alternatives *types = NULL;
	vec_each (place, places) {
		Cond left = cond_and(place->cond, cond);
		const Type *aggregate = place->aggregate;
		if (!place->members) {
			types = alternatives_add(&b->types.slab, types, left,
			                         aggregate->base ? aggregate->base : aggregate);
			add_place(&moved, *place);
			continue;
		}
		add_place(&moved,
		          (Place){cond_minus(place->cond, cond), aggregate, place->members, place->next});
		for (size_t i = place->next; i < place->members->count && left != COND_FALSE; i++) {
			const Alternative *member = &place->members->items[i];
			Cond here = cond_and(member->cond, left);
			types = alternatives_add(&b->types.slab, types, here,
			                         ((const Declaration *)member->item)->type);
			add_place(&moved, (Place){here, aggregate, place->members, i + 1});
			left = cond_minus(left, here);
		}
	}
	*places = moved;
	return types;
}

static void lose_places(Places *places, Cond cond)
{
	vec_each (place, places)
		place->cond = cond_minus(place->cond, cond);
}

/* After one designator the next subobject is its neighbour. After several it is not followed. */
static void move_past_designator(Binder *b, Places *places, const Places *first, const Node *list,
                                 Cond cond)
{
	lose_places(places, cond);
	if (list->list.count != 1)
		return;
	const Node *name =
		list->list.items[0]->kind == N_AT_MEMBER ? list->list.items[0]->at_member.name : NULL;
	vec_each (start, first) {
		Place place = {cond_and(start->cond, cond), start->aggregate, start->members, 0};
		if (!place.members)
			add_place(places, place);
		alternatives_each (member, name && name->kind == N_NAME ? start->members : NULL) {
			place.next++;
			if (((const Declaration *)member->item)->name == token_text(token_of_node(b, name)))
				add_place(places, (Place){cond_and(place.cond, member->cond), place.aggregate,
				                          place.members, place.next});
		}
	}
}

static bool has_record(const Alternatives *types)
{
	alternatives_each (each, types)
		if (((const Type *)each->item)->kind == TYPE_RECORD)
			return true;
	return false;
}

/* A scalar for an aggregate starts on its insides without braces. That is not followed, so later
 * designators that depend on the place stay unbound. */
static void bind_bare_value(Binder *b, Node *value, Cond cond, const Alternatives *types,
                            Places *places)
{
	const Alternatives *own =
		types_resolve(&b->types, bind_expression(b, value, cond, ROLE_READ, true));
	types = types_resolve(&b->types, types);
	alternatives_each (each, types) {
		TypeKind kind = ((const Type *)each->item)->kind;
		bool is_string = value->kind == N_STRING || value->kind == N_STRINGS;
		if ((kind == TYPE_RECORD && !has_record(own)) || (kind == TYPE_ARRAY && !is_string))
			lose_places(places, each->cond);
	}
}

static void bind_braces(Binder *b, Node *items, Cond cond, const Alternatives *types)
{
	bool follows_places = false;
	each_child (child, items)
		follows_places |= (*child)->kind != N_DESIGNATED && needs_type(*child);
	types = types_resolve(&b->types, types);
	Places first = follows_places ? first_places(b, types, cond) : (Places){0};
	Places places = {0};
	vec_each (place, &first)
		vec_push(&places, *place);

	each_child (child, items) {
		Node *item = *child;
		Cond own = cond_and(cond, item->cond);
		if (item->kind == N_DESIGNATED) {
			Node *list = item->designated.designators;
			bind_initializer(b, item->designated.value, own,
			                 bind_designators(b, list, own, types, ROLE_WRITE));
			move_past_designator(b, &places, &first, list, own);
		} else if (follows_places && item->kind != N_BRACES) {
			bind_bare_value(b, item, own, take_subobject(b, &places, own), &places);
		} else {
			bind_initializer(b, item, own, follows_places ? take_subobject(b, &places, own) : NULL);
		}
	}
}

void bind_initializer(Binder *b, Node *node, Cond cond, const Alternatives *types)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return;
	if (node->kind == N_CHOICE)
		each_child (child, node)
			bind_initializer(b, *child, cond, types);
	else if (node->kind == N_BRACES)
		bind_braces(b, node->braces.items, cond, types);
	else
		bind_value(b, node, cond);
}

/* From the occurrences of a name to its entities.
 *
 * Each declaration is a node of a union-find structure, and so is what is known by name alone.
 * Links join the declarations that met in one scope, external linkage joins across units, and the
 * rules below join macros to their alternatives. */
#include "repo/resolution.h"

#include "base/hash.h"

enum { UNION_SIZE_LIMIT = 2000 };

typedef struct Class {
	struct Class *parent;
	Resolved *entity;
} Class;

typedef struct {
	Resolution *resolution;
	OccurrenceVec bound; /* the best at each site, by site */
	Map classes;
} Linker;

/* The sites that stand for what is known by name alone. */
enum { BY_NAME, BY_NAME_IN_SYSTEM };

Space space_of(EntityKind kind)
{
	static const uint8_t spaces[KIND_OPTION + 1] = {[KIND_FIELD] = SPACE_FIELD,
	                                                [KIND_TAG] = SPACE_TAG,
	                                                [KIND_LABEL] = SPACE_LABEL,
	                                                [KIND_MACRO] = SPACE_MACRO,
	                                                [KIND_OPTION] = SPACE_MACRO};
	return (Space)spaces[kind];
}

static Class *class_at(Linker *l, Space space, Site site)
{
	uint64_t key = hash_mix(site.file ? site_key(site) : site.offset, space);
	Class *class = map_get(&l->classes, key);
	if (!class)
		map_put(&l->classes, key, class = NEW(Class));
	while (class->parent) {
		class->parent = class->parent->parent ? class->parent->parent : class->parent;
		class = class->parent;
	}
	return class;
}

static Class *class_of(Linker *l, const Occurrence *o)
{
	Space space = space_of(o->kind);
	Site site = o->declaration.file ? o->declaration : o->link;
	if (!site.file && space == SPACE_TAG) /* until it is known which definition the file means */
		site = (Site){o->site.file, UINT32_MAX};
	if (!site.file)
		site.offset = site_in_project(o->site) ? BY_NAME : BY_NAME_IN_SYSTEM;
	return class_at(l, space, site);
}

static void join(Class *a, Class *b)
{
	if (a != b)
		a->parent = b;
}

static void join_occurrences(Linker *l, const Occurrence *a, const Occurrence *b)
{
	join(class_of(l, a), class_of(l, b));
}

static int compare_numbers(uint32_t a, uint32_t b)
{
	return (a > b) - (a < b);
}

static uint32_t traits_of(const Occurrence *o)
{
	return (uint32_t)(BOUND - o->certainty) << 28 | (uint32_t)o->role << 24 |
	       (uint32_t)o->kind << 16 | o->flags;
}

static int compare_occurrences(const void *left, const void *right)
{
	const Occurrence *a = left;
	const Occurrence *b = right;
	int order = site_compare(a->site, b->site);
	order = order ? order : compare_numbers(traits_of(a), traits_of(b));
	order = order ? order : site_compare(a->declaration, b->declaration);
	order = order ? order : site_compare(a->link, b->link);
	order = order ? order : compare_numbers(a->paste, b->paste);
	order = order ? order : compare_numbers(a->piece_at, b->piece_at);
	return order || a->declaration.file ? order : name_compare(a->owner, b->owner);
}

/* Makes one of those that differ only in the units or variants that they came from. */
static void sort_and_merge(OccurrenceVec *all)
{
	vec_sort(all, compare_occurrences);
	size_t kept = 0;
	for (size_t i = 0, repeats = 0; i < all->count; i++) {
		const Occurrence *next = &all->items[i];
		Occurrence *last = kept ? &all->items[kept - 1] : NULL;
		if (!last || compare_occurrences(last, next) != 0) {
			all->items[kept++] = *next;
			repeats = 0;
			continue;
		}
		last->cond = cond_or(last->cond, next->cond);
		if (++repeats % 8 == 0 && cond_size(last->cond) > UNION_SIZE_LIMIT)
			last->cond = COND_TRUE;
		if (next->call.file && (!last->call.file || site_compare(next->call, last->call) < 0))
			last->call = next->call;
		if (name_compare(next->owner, last->owner) < 0)
			last->owner = next->owner;
	}
	all->count = kept;
}

OccurrenceVec occurrences_named(Repo *repo, Coverage *coverage, const Name *name)
{
	OccurrenceVec all = {0};
	if (repo->by_name && coverage == repo->whole && name) {
		const OccurrenceVec *known = map_get(repo->by_name, map_key(name));
		if (known)
			vec_append(&all, known);
		return all;
	}
	ChunkVec chunks = coverage_chunks(coverage, name);
	vec_each (chunk, &chunks)
		chunk_occurrences(*chunk, name, &all);
	return all;
}

static bool only_remarks(const Occurrence *o)
{
	return o->flags & (OCCURS_STRINGIFIED | OCCURS_PARTLY | OCCURS_FOREIGN) ||
	       (o->kind == KIND_UNKNOWN && o->certainty == BOUND);
}

/* Those at one site, best first. */
static void sort_out_site(Linker *l, const Occurrence *first, const Occurrence *end)
{
	int best = -1;
	for (const Occurrence *o = first; o < end; o++) {
		if (o->kind == KIND_UNKNOWN && o->certainty == BOUND)
			continue;
		best = best < 0 && !only_remarks(o) ? o->certainty : best;
		Occurrence loose = *o;
		if (!only_remarks(o) && o->certainty == best && best >= IMPLIED) {
			vec_push(&l->bound, *o);
			continue;
		}
		bool is_own_instance =
			o->kind == KIND_FIELD && o->certainty == UNBOUND && o->flags & OCCURS_IN_BODY;
		if (!only_remarks(o) && o->certainty < best && !is_own_instance) {
			if (o->certainty != UNBOUND || o->kind != KIND_UNKNOWN)
				continue;
			loose.flags |= OCCURS_PARTLY;
		}
		vec_push(&l->resolution->loose, (Loose){.occurrence = loose});
	}
}

static void gather(Linker *l)
{
	Resolution *r = l->resolution;
	OccurrenceVec all = occurrences_named(r->repo, r->coverage, r->name);
	size_t kept = 0;
	vec_each (o, &all) {
		if (o->length)
			map_add(&r->accounted, site_key(o->site));
		if (o->name == r->name)
			all.items[kept++] = *o;
		else
			vec_push(&r->pieces, *o);
	}
	all.count = kept;
	sort_and_merge(&all);
	for (size_t first = 0, end = 0; first < all.count; first = end) {
		while (end < all.count && site_equals(all.items[end].site, all.items[first].site))
			end++;
		sort_out_site(l, all.items + first, all.items + end);
	}
}

static bool is_macro(const Occurrence *o)
{
	return space_of(o->kind) == SPACE_MACRO;
}

/* Whether it may be a macro in other configurations, and still be one entity with that. */
static bool may_be_macro(const Occurrence *o)
{
	return !is_macro(o) && o->flags & OCCURS_FILE_SCOPE;
}

static void link_declarations(Linker *l)
{
	vec_each (o, &l->bound) {
		Space space = space_of(o->kind);
		if (o->link.file && o->declaration.file)
			join(class_of(l, o), class_at(l, space, o->link));
		if (o->flags & OCCURS_EXTERNAL)
			join(class_of(l, o), class_at(l, space, (Site){NULL, BY_NAME}));
	}
}

/* A token that is a macro here, and another macro or a name of file scope there. */
static void link_at_sites(Linker *l)
{
	const Occurrence *all = l->bound.items;
	const Occurrence *definition = NULL;
	for (size_t first = 0, end = 0; first < l->bound.count; first = end) {
		const Occurrence *macro = NULL;
		for (; end < l->bound.count && site_equals(all[end].site, all[first].site); end++)
			macro = is_macro(&all[end]) ? &all[end] : macro;
		definition = macro && macro->role == ROLE_DEFINITION ? macro : definition;
		for (const Occurrence *o = all + first; o < all + end; o++) {
			if (macro && (is_macro(o) || may_be_macro(o)))
				join_occurrences(l, o, macro);
			if (o->flags & OCCURS_IN_NAMESAKE && may_be_macro(o) && definition &&
			    definition->site.file == o->site.file)
				join_occurrences(l, o, definition);
		}
	}
}

typedef VEC(const Occurrence *) Chosen;

/* An option is every macro of its name, since one -D flag reaches all units. What a system header
 * tests bears only on the units that read it. */
static void link_macros(Linker *l)
{
	Chosen definitions = {0};
	Chosen system_tests = {0};
	const Occurrence *option = NULL;
	vec_each (o, &l->bound) {
		if (is_macro(o) && o->role == ROLE_DEFINITION)
			vec_push(&definitions, o);
		else if (o->kind == KIND_OPTION && site_in_project(o->site))
			option = o;
		else if (o->kind == KIND_OPTION)
			vec_push(&system_tests, o);
	}
	Coverage *coverage = l->resolution->coverage;
	vec_each (definition, &definitions) {
		if (option)
			join_occurrences(l, *definition, option);
		vec_each (test, &system_tests)
			if (coverage_meets(coverage, (*test)->site.file, (*definition)->site.file))
				join_occurrences(l, *definition, *test);
	}
	if (option && system_tests.count)
		join_occurrences(l, option, system_tests.items[0]);

	/* `#ifdef A` a macro, `#else` a function. */
	vec_each (o, &l->bound)
		if (may_be_macro(o) && occurrence_declares(o))
			vec_each (definition, &definitions)
				if ((*definition)->site.file == o->site.file &&
				    !cond_overlaps((*definition)->cond, o->cond))
					join_occurrences(l, *definition, o);
}

static bool is_tag_reference(const Occurrence *o)
{
	return o->kind == KIND_TAG && !o->declaration.file;
}

/* A file's `struct s` is the one defined in a unit that reads the file. If no unit has one, it is
 * that of a block in the same file, or else the program's only one. */
static void link_tags(Linker *l)
{
	Chosen outer = {0};
	Chosen inner = {0};
	bool is_one = true;
	vec_each (o, &l->bound) {
		if (o->kind != KIND_TAG || o->role != ROLE_DEFINITION)
			continue;
		Chosen *kind = o->flags & OCCURS_FILE_SCOPE ? &outer : &inner;
		vec_push(kind, o);
		is_one &= kind == &inner || class_of(l, o) == class_of(l, outer.items[0]);
	}
	const Name *done = NULL;
	vec_each (o, &l->bound) {
		if (!is_tag_reference(o) || o->site.file == done)
			continue;
		done = o->site.file;
		bool is_found = false;
		for (int pass = 0; pass < 3 && !is_found; pass++) {
			const Chosen *definitions = pass == 1 ? &inner : &outer;
			vec_each (definition, definitions) {
				const Name *home = (*definition)->site.file;
				bool is_it = pass == 2 || home == done;
				if (pass == 0 && !is_it)
					is_it = (is_one && !inner.count) ||
					        coverage_meets(l->resolution->coverage, home, done);
				if (is_it)
					join_occurrences(l, o, *definition);
				is_found |= is_it;
			}
		}
		if (!is_found)
			join(class_of(l, o), class_at(l, SPACE_TAG, (Site){NULL, BY_NAME}));
	}
}

Resolved *entity_new(Resolution *resolution)
{
	Resolved *resolved = NEW(Resolved);
	resolved->resolution = resolution;
	resolved->entity.name = resolution->name;
	vec_push(&resolution->entities, &resolved->entity);
	return resolved;
}

/* The higher, the better it stands for its entity. */
static int weight_of(const Occurrence *o)
{
	if (!occurrence_declares(o))
		return 0;
	return 1 + (o->role == ROLE_DEFINITION) + 2 * !is_macro(o) + 4 * site_in_project(o->site);
}

void entity_add(Resolved *resolved, Occurrence occurrence)
{
	Entity *entity = &resolved->entity;
	if (!entity->occurrences.count || weight_of(&occurrence) > resolved->weight) {
		resolved->weight = weight_of(&occurrence);
		entity->kind = (EntityKind)occurrence.kind;
		entity->site = occurrence.site;
		entity->owner = occurrence.owner;
	}
	vec_push(&entity->occurrences, occurrence);
	resolved->spaces |= 1U << space_of(occurrence.kind);
	entity->file_scope |= (occurrence.flags & OCCURS_FILE_SCOPE) != 0;
	entity->external |= (occurrence.flags & OCCURS_EXTERNAL) != 0;
	if (!occurrence_declares(&occurrence))
		return;
	entity->declared = cond_or(entity->declared, occurrence.cond);
	if (!resolved->homes.count || vec_last(&resolved->homes) != occurrence.site.file)
		vec_push(&resolved->homes, occurrence.site.file);
	/* A macro's body declares it where the macro is called. */
	if (occurrence.call.file && occurrence.flags & OCCURS_IN_BODY)
		names_add(&resolved->homes, occurrence.call.file);
}

void entity_adopt(const Entity *entity, Occurrence occurrence)
{
	const Occurrence *like = entity->occurrences.items;
	while (!site_equals(like->site, entity->site))
		like++;
	occurrence.kind = like->kind;
	occurrence.declaration = like->declaration;
	occurrence.owner = like->owner;
	occurrence.certainty = IMPLIED;
	occurrence.flags |= like->flags & (OCCURS_FILE_SCOPE | OCCURS_EXTERNAL);
	entity_add(resolved_of(entity), occurrence);
}

static void make_entities(Linker *l)
{
	vec_each (o, &l->bound) {
		Class *class = class_of(l, o);
		if (!class->entity)
			class->entity = entity_new(l->resolution);
		entity_add(class->entity, *o);
		map_add(&l->resolution->bound_sites, site_key(o->site));
	}
	vec_each (loose, &l->resolution->loose) {
		const Resolved *visible =
			loose->occurrence.declaration.file ? class_of(l, &loose->occurrence)->entity : NULL;
		if (visible)
			vec_push(&loose->candidates, &visible->entity);
	}
}

static bool is_tested_option(const Entity *entity)
{
	vec_each (o, &entity->occurrences)
		if (o->kind == KIND_OPTION && o->role == ROLE_TEST && site_in_project(o->site))
			return true;
	return entity->kind == KIND_OPTION;
}

/* What a name that nothing declares still is: a function by the old rule, what an alias names, or
 * a build option. */
static const Entity *implied_entity(const Resolution *r, const Occurrence *o, const Entity *option)
{
	const Entity *external = NULL;
	bool is_contested = false;
	vec_each (each, &r->entities) {
		const Entity *entity = *each;
		if (!entity->file_scope || !entity_in_space(entity, SPACE_ORDINARY) || entity == option)
			continue;
		bool fits =
			o->flags & OCCURS_IN_STRING || (o->role == ROLE_CALL && entity->kind == KIND_FUNCTION);
		if (fits && names_contain(&resolved_of(entity)->homes, o->site.file))
			return entity;
		external = fits && entity->external ? entity : external;
		is_contested |= entity_reaches(entity, o->site);
	}
	return external ? external : is_contested ? NULL : option;
}

static void settle_undeclared(Resolution *r)
{
	const Entity *option = NULL;
	bool has_outer_entity = false;
	vec_each (entity, &r->entities) {
		option = is_tested_option(*entity) ? *entity : option;
		has_outer_entity |= (*entity)->file_scope && !entity_in_space(*entity, SPACE_TAG);
	}
	Resolved *unknown = NULL;
	size_t kept = 0;
	vec_each (loose, &r->loose) {
		Occurrence o = loose->occurrence;
		bool is_undeclared = o.kind == KIND_UNKNOWN && o.certainty == UNBOUND && !only_remarks(&o);
		const Entity *entity = is_undeclared ? implied_entity(r, &o, option) : NULL;
		if (entity) {
			entity_adopt(entity, o);
		} else if (is_undeclared && !has_outer_entity) {
			unknown = unknown ? unknown : entity_new(r);
			entity_add(unknown, o);
			unknown->entity.file_scope = true;
		}
		if (!entity)
			r->loose.items[kept++] = *loose;
	}
	r->loose.count = kept;
}

static int compare_entities(const void *left, const void *right)
{
	const Entity *a = *(const Entity *const *)left;
	const Entity *b = *(const Entity *const *)right;
	int order = site_compare(a->site, b->site);
	return order ? order : (int)a->kind - (int)b->kind;
}

Resolution *resolve_name(Repo *repo, Coverage *coverage, const Name *name, const Name *only_file)
{
	Resolution *r = NEW(Resolution);
	*r = (Resolution){.repo = repo, .coverage = coverage, .name = name, .only_file = only_file};
	Linker l = {.resolution = r};
	gather(&l);
	link_declarations(&l);
	link_tags(&l);
	link_at_sites(&l);
	link_macros(&l);
	make_entities(&l);
	settle_undeclared(r);
	resolve_spellings(r);
	vec_each (entity, &r->entities)
		vec_sort(&resolved_of(*entity)->entity.occurrences, compare_occurrences);
	vec_sort(&r->entities, compare_entities);
	return r;
}

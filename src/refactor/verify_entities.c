/* Entities must stay apart. C lets many declarations of one name merge in silence: tentative
 * definitions, prototypes, tags, macros, and external names in different units. So each
 * declaration that the patch renames, copies or adds is held against the others of its name. */
#include "refactor/comparison.h"

#include "base/hash.h"

#include <string.h>

/* A declaration, or a use of something that has none. */
static bool is_anchor(const Occurrence *occurrence)
{
	/* Of the pieces of a pasted name, one stands for the declaration. */
	if (occurrence->piece && occurrence->declaration.file &&
	    !site_equals(occurrence->site, occurrence->declaration))
		return false;
	return occurrence->certainty == BOUND &&
	       !(occurrence->flags & (OCCURS_STRINGIFIED | OCCURS_PARTLY | OCCURS_FOREIGN)) &&
	       (occurrence_declares(occurrence) ||
	        (!occurrence->declaration.file && occurrence->kind != KIND_FIELD));
}

/* Whether two pieces stand amid the same text in their names. */
static bool pasted_alike(const Occurrence *a, const Occurrence *b)
{
	return a->piece_at == b->piece_at && strncmp(a->name->text, b->name->text, a->piece_at) == 0 &&
	       strcmp(a->name->text + a->piece_at + a->piece->length,
	              b->name->text + b->piece_at + b->piece->length) == 0;
}

/* One token can declare several names, as itself and pasted. The higher this is, the surer that
 * two of them correspond. */
static int likeness(const Occurrence *before, const Occurrence *after)
{
	bool same_form = !before->piece == !after->piece;
	return 8 * (before->name == after->name) + 4 * same_form +
	       2 * (same_form && before->piece && pasted_alike(before, after)) +
	       cond_overlaps(before->cond, after->cond);
}

static const Occurrence *find_origin(const Comparison *c, const OccurrenceVec *candidates,
                                     const Occurrence *after)
{
	Site origin = patch_origin(&c->r->patch, after->site);
	const Occurrence *found = NULL;
	vec_each (before, candidates)
		if (site_equals(before->site, origin) && is_anchor(before) &&
		    occurrence_space(before) == occurrence_space(after) &&
		    comparison_same_token(c, before, after) &&
		    (!found || likeness(before, after) >= likeness(found, after)))
			found = before;
	return found;
}

/* What a declaration was, among the chunks that changed; NULL if it is new. */
static const Occurrence *origin_of(const Comparison *c, const Occurrence *after)
{
	OccurrenceVec there = comparison_at(c, patch_origin(&c->r->patch, after->site));
	return find_origin(c, &there, after);
}

static bool is_gone(const Comparison *c, const Occurrence *before)
{
	return !patch_destination(&c->r->patch, before->site).file ||
	       comparison_rebinds(c, before->site);
}

/* Whether the patch takes a definition of this entity away, so that a new one stands in for it. */
static bool is_rewritten(const Comparison *c, const OccurrenceVec *all, const Occurrence *entity)
{
	vec_each (before, all)
		if (before->role == ROLE_DEFINITION && occurrences_linked(before, entity) &&
		    is_gone(c, before))
			return true;
	return false;
}

/* Where an #undef stands between two occurrences of one list. */
static Cond undefined_between(const Occurrence *a, const Occurrence *b)
{
	Cond undefined = COND_FALSE;
	for (const Occurrence *each = a < b ? a : b; each < (a < b ? b : a); each++)
		if (occurrence_space(each) == SPACE_MACRO && each->role == ROLE_WRITE)
			undefined = cond_or(undefined, each->cond);
	return undefined;
}

static void report_clash(Comparison *c, const Occurrence *changed, const Occurrence *other,
                         Cond cond)
{
	Site site = patch_place(&c->r->patch, changed->site);
	if (cond == COND_FALSE || !comparison_may_report(c, other->site))
		return;
	refuse(c->r, other->site, cond, "'%s' is already this %s, so the %s at %s cannot have the name",
	       changed->name->text, entity_kind_text(other->kind), entity_kind_text(changed->kind),
	       site_text(c->r, site));
	via_call(c->r, other->call);
}

/* The occurrences of one name in the unit, before and after. */
typedef struct {
	OccurrenceVec before, after;
} Namesakes;

static void compare_in_unit(Comparison *c, const Namesakes *all, const Occurrence *changed,
                            const Occurrence *was)
{
	vec_each (other, &all->after) {
		if (!is_anchor(other) || site_equals(other->site, changed->site) ||
		    !occurrences_linked(changed, other) || !cond_overlaps(changed->cond, other->cond))
			continue;
		const Occurrence *other_was = origin_of(c, other);
		other_was = other_was ? other_was : find_origin(c, &all->before, other);
		if (!other_was || (was && occurrences_linked(was, other_was)))
			continue;
		if (!was && is_rewritten(c, &all->before, other_was))
			continue;
		/* Renaming tied entities together keeps them as they were to each other. */
		if (was && was->name == other_was->name && was->name != changed->name)
			continue;
		Cond both = cond_and(changed->cond, other->cond);
		if (occurrence_space(changed) == SPACE_MACRO) {
			if (!occurrence_declares(changed) || !occurrence_declares(other))
				continue;
			both = cond_minus(both, undefined_between(changed, other));
		}
		report_clash(c, changed, other_was, comparison_feasible(c, both));
	}
}

static bool keeps_name(const Comparison *c, const Entity *entity)
{
	const FileChange *change = patch_file(&c->r->patch, entity->site.file);
	if (change && change->deleted)
		return false;
	for (size_t i = 0; change && i < change->edits.count; i++)
		if (change->edits.items[i].start <= entity->site.offset &&
		    entity->site.offset < change->edits.items[i].end)
			return false;
	return !comparison_rebinds(c, entity->site);
}

/* External names and build options are shared by all units. */
static void compare_in_program(Comparison *c, const Occurrence *changed)
{
	bool is_option = changed->kind == KIND_OPTION;
	if (!is_option && !(changed->flags & OCCURS_EXTERNAL))
		return;
	uint64_t key = hash_mix(hash_mix(changed->name->hash, is_option), (uint64_t)changed->cond);
	if (!map_add(&c->searched, key))
		return;
	EntityVec entities = repo_entities(c->r->repo, changed->name);
	vec_each (entity, &entities) {
		if (!keeps_name(c, *entity))
			continue;
		const Occurrence *clash = NULL;
		Cond where = COND_FALSE;
		vec_each (other, &(*entity)->occurrences) {
			if (is_option ? other->kind != KIND_OPTION : !(other->flags & OCCURS_EXTERNAL))
				continue;
			Cond both = cond_and(changed->cond, comparison_cond(c, other->cond));
			both = is_option ? COND_TRUE : comparison_feasible(c, both);
			if (both != COND_FALSE && is_anchor(other) && (!clash || other->role < clash->role)) {
				clash = other;
				where = both;
			}
		}
		if (clash)
			report_clash(c, changed, clash, where);
	}
}

/* Whether the patch may have made this declaration meet another. */
static bool is_suspect(const Comparison *c, const Occurrence *after, const Occurrence *was)
{
	if (!was)
		return after->role == ROLE_DEFINITION;
	return was->name != after->name ||
	       (occurrence_declares(after) && !comparison_stayed(c, after->site));
}

static void compare_name(Comparison *c, const Name *name, const Map *suspects)
{
	Namesakes all = {unit_occurrences(c->before, name), unit_occurrences(c->after, name)};
	vec_each (changed, &all.after) {
		if (!is_anchor(changed) || !map_get(suspects, site_key(changed->site)))
			continue;
		const Occurrence *was = origin_of(c, changed);
		compare_in_unit(c, &all, changed, was);
		if (!was || was->name != name)
			compare_in_program(c, changed);
	}
}

void compare_entities(Comparison *c)
{
	NameVec names = {0};
	Map suspects = {0};
	vec_each (after, &c->fresh) {
		if (!is_anchor(after))
			continue;
		const Occurrence *was = origin_of(c, after);
		/* Text that stayed may be read for the first time; it is not the patch's own. */
		if (is_suspect(c, after, was) && (was || !patch_origin(&c->r->patch, after->site).file)) {
			map_add(&suspects, site_key(after->site));
			names_add(&names, after->name);
		}
	}
	vec_each (name, &names)
		compare_name(c, *name, &suspects);
}

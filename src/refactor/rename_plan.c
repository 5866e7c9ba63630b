/* Which tokens a rename changes, and what else those tokens name.
 *
 * A pasted name changes through one of its pieces. A changed token may also name another entity,
 * through a macro or in another configuration, or be a piece of another name. That entity is tied:
 * it joins the plan with --together, and refuses the rename without. */
#include "refactor/rename.h"

#include <string.h>

enum { TIES_SHOWN = 12 };

Renaming *plan_add(RenamePlan *plan, const Entity *entity, const Name *name)
{
	Renaming *renaming = NEW(Renaming);
	*renaming = (Renaming){entity, name, entity->occurrences, false};
	vec_push(&plan->renamings, renaming);
	map_put(&plan->by_entity, site_key(entity->site) ^ entity->name->hash ^ entity->kind, renaming);
	return renaming;
}

/* By site, as an entity may come from the whole program or from its own file alone. */
static Renaming *planned(const RenamePlan *plan, const Entity *entity)
{
	return map_get(&plan->by_entity, site_key(entity->site) ^ entity->name->hash ^ entity->kind);
}

static bool respell(RenamePlan *plan, const Occurrence *at, const Name *text)
{
	const Name *known = map_get(&plan->by_site, site_key(at->site));
	if (known && known != text)
		return refuse(plan->r, at->site, at->cond,
		              "this token would have to become both '%s' and '%s'", known->text,
		              text->text);
	if (!known) {
		map_put(&plan->by_site, site_key(at->site), text);
		vec_push(&plan->respellings, (Respelling){*at, text});
	}
	return true;
}

/* What the piece must become for the paste to give `name`, or NULL if no token will do. */
static const Name *piece_for(const Occurrence *piece, const Name *name)
{
	const Name *old = piece->name;
	if (!piece->piece)
		return NULL;
	size_t after = old->length - piece->piece_at - piece->piece->length;
	if (name->length <= piece->piece_at + after ||
	    memcmp(name->text, old->text, piece->piece_at) != 0 ||
	    !string_ends(name->text, old->text + old->length - after))
		return NULL;
	const Name *text =
		name_intern(name->text + piece->piece_at, name->length - piece->piece_at - after);
	return kind_is_word(lex_kind(text)) || lex_kind(text) == T_NUMBER ? text : NULL;
}

/* The name that a paste gives after the changes so far. `pieces` has all of the entity's. */
static const Name *pasted_result(const RenamePlan *plan, const OccurrenceVec *pieces,
                                 const Occurrence *one)
{
	Text text = {0};
	for (uint32_t at = 0; at < one->name->length;) {
		const Occurrence *piece = pieces->items;
		const Occurrence *end = pieces->items + pieces->count;
		while (piece < end && (piece->paste != one->paste || piece->piece_at != at))
			piece++;
		if (piece == end) { /* its site names something else in the main */
			text_add_char(&text, one->name->text[at++]);
			continue;
		}
		const Name *changed = map_get(&plan->by_site, site_key(piece->site));
		text_add(&text, (changed ? changed : piece->piece)->text);
		at += piece->piece->length;
	}
	return name_of(text_string(&text));
}

static bool refuse_paste(RenamePlan *plan, const Renaming *renaming, const Occurrence *one)
{
	Refactoring *r = plan->r;
	refuse(r, one->call.file ? one->call : one->site, one->cond,
	       "'%s' is made by pasting here, which cannot give '%s'", one->name->text,
	       renaming->name->text);
	vec_each (piece, &renaming->occurrences)
		if (piece->paste == one->paste && piece->flags & OCCURS_FIXED_PIECE &&
		    piece->role == one->role && site_equals(piece->declaration, one->declaration))
			note(r, piece->site, COND_TRUE, "a new name must keep the piece '%s'",
			     piece->piece->text);
	return false;
}

/* An argument in running text is the piece that the user would change. */
static bool respell_paste(RenamePlan *plan, const Renaming *renaming, const Occurrence *one)
{
	if (pasted_result(plan, &renaming->occurrences, one) == renaming->name)
		return true;
	const Occurrence *best = NULL;
	vec_each (piece, &renaming->occurrences)
		if (piece->paste == one->paste && !(piece->flags & OCCURS_FIXED_PIECE) &&
		    piece_for(piece, renaming->name) &&
		    (!best || (best->flags & ~piece->flags & OCCURS_IN_BODY)))
			best = piece;
	if (!best)
		return refuse_paste(plan, renaming, one);
	return respell(plan, best, piece_for(best, renaming->name)) &&
	       (pasted_result(plan, &renaming->occurrences, one) == renaming->name ||
	        refuse_paste(plan, renaming, one));
}

static bool respell_all(RenamePlan *plan, const Renaming *renaming)
{
	Map pastes = {0};
	vec_each (occurrence, &renaming->occurrences)
		if (!occurrence->piece && occurrence->length && !respell(plan, occurrence, renaming->name))
			return false;
	vec_each (occurrence, &renaming->occurrences) {

		if (!occurrence->length)
			return refuse(plan->r, occurrence->site, occurrence->cond,
			              "'%s' is named by a string that no one token spells",
			              occurrence->name->text);
		if (occurrence->piece && map_add(&pastes, occurrence->paste) &&
		    !respell_paste(plan, renaming, occurrence))
			return false;
	}
	return true;
}

/* Whether every occurrence already changes with the tokens in the plan. */
static bool follows_by_itself(const RenamePlan *plan, const Entity *entity, const Name *name)
{
	Map pastes = {0};
	vec_each (occurrence, &entity->occurrences)
		if (!occurrence->piece || (map_add(&pastes, occurrence->paste) &&
		                           pasted_result(plan, &entity->occurrences, occurrence) != name))
			return false;
	return true;
}

typedef struct {
	const Entity *entity;
	const Occurrence *at; /* of the tied entity */
	Cond cond;
} Tie;

typedef VEC(Tie) Ties;

/* Where the other entity is really named by this token; false if only in ruled-out configurations.
 */
static Tie tie_at(RenamePlan *plan, const Entity *other, Site site)
{
	const Occurrence *end = other->occurrences.items + other->occurrences.count;
	Tie tie = {other, entity_first_at(other, site), COND_FALSE};
	for (const Occurrence *o = tie.at; o < end && site_equals(o->site, site); o++) {
		const Name *file = o->call.file && !(o->flags & OCCURS_IN_BODY) ? o->call.file : site.file;
		tie.cond = cond_or(tie.cond, o->cond == COND_FALSE
		                                 ? COND_TRUE
		                                 : repo_feasible_in(plan->r->repo, file, o->cond));
	}
	return tie;
}

static void find_ties(RenamePlan *plan, const Respelling *respelling, Ties *ties)
{
	Site site = respelling->at.site;
	EntityVec named = repo_entities_at(plan->r->repo, site);
	vec_each (each, &named) {
		const Entity *other = *each;
		if (planned(plan, other) ||
		    (other->kind == KIND_UNKNOWN && other->name == respelling->at.name))
			continue;
		Tie tie = tie_at(plan, other, site);
		bool is_known = false;
		vec_each (known, ties)
			is_known |= known->entity == other;
		if (tie.cond != COND_FALSE && !is_known)
			vec_push(ties, tie);
	}
}

static void refuse_ties(RenamePlan *plan, const Ties *ties)
{
	Refactoring *r = plan->r;
	for (size_t i = 0; i < ties->count; i++) {
		const Tie *tie = &ties->items[i];
		const Entity *other = tie->entity;
		vec_push(&r->ties, other);
		if (i >= TIES_SHOWN)
			continue;
		refuse(r, tie->at->site, tie->cond, "this token also %s the %s '%s'%s%s",
		       tie->at->piece ? "makes" : "names", entity_kind_text(other->kind), other->name->text,
		       other->owner ? " of " : "", other->owner ? other->owner->text : "");
		via_call(r, tie->at->call);
		note(r, other->site, COND_TRUE, "that %s is here", entity_kind_text(other->kind));
	}
	if (ties->count > TIES_SHOWN)
		note(r, NO_SITE, COND_TRUE, "and %zu more", ties->count - TIES_SHOWN);
	note(r, NO_SITE, COND_TRUE, "--together renames %s as well", ties->count == 1 ? "it" : "them");
}

/* Takes in the ties that may be taken, and leaves the rest. */
static void take_ties(RenamePlan *plan, Ties *ties)
{
	bool together = option_value(plan->r, "--together");
	size_t kept = 0;
	vec_each (tie, ties) {
		const Entity *other = tie->entity;
		const Name *name = tie->at->piece ? pasted_result(plan, &other->occurrences, tie->at)
		                                  : map_get(&plan->by_site, site_key(tie->at->site));
		bool follows = follows_by_itself(plan, other, name);
		if (follows || together)
			plan_add(plan, other, name)->follows = follows;
		else
			ties->items[kept++] = *tie;
	}
	ties->count = kept;
}

bool plan_complete(RenamePlan *plan)
{
	Ties ties = {0};
	for (size_t renamings = 0, respellings = 0; renamings < plan->renamings.count;) {
		while (renamings < plan->renamings.count)
			if (!respell_all(plan, plan->renamings.items[renamings++]))
				return false;
		while (respellings < plan->respellings.count)
			find_ties(plan, &plan->respellings.items[respellings++], &ties);
		take_ties(plan, &ties);
	}
	if (ties.count)
		refuse_ties(plan, &ties);
	return !ties.count;
}

/* Declarations that exist in one configuration are one alternative, but for those of a macro. */
static Map alternative_of(const Entity *entity, Site declaration)
{
	Map chosen = {0};
	map_add(&chosen, site_key(declaration));
	Cond cond = COND_FALSE;
	for (size_t before = 0; before < chosen.count + (cond != COND_FALSE);) {
		before = chosen.count + (cond != COND_FALSE);
		vec_each (o, &entity->occurrences) {
			if (occurrence_declares(o) &&
			    (map_get(&chosen, site_key(o->site)) ||
			     (o->kind != KIND_MACRO && cond_overlaps(o->cond, cond)))) {
				map_add(&chosen, site_key(o->site));
				cond = cond_or(cond, o->cond);
			}
		}
	}
	return chosen;
}

bool choose_alternative(Refactoring *r, Renaming *renaming, Site site)
{
	const Entity *entity = renaming->entity;
	const Occurrence *pointed = entity_first_at(entity, site.file ? site : entity->site);
	Map chosen =
		alternative_of(entity, pointed->declaration.file ? pointed->declaration : entity->site);
	Cond declared = COND_FALSE;
	vec_each (o, &entity->occurrences)
		if (occurrence_declares(o) && map_get(&chosen, site_key(o->site)))
			declared = cond_or(declared, o->cond);
	if (!site.file && declared != entity->declared)
		return reject(r, "--single needs the place of one alternative, such as %s",
		              target_text(r, entity));

	OccurrenceVec own = {0};
	Map others = {0};
	Site last = NO_SITE; /* an #undef goes with the definition before it */
	Cond elsewhere = cond_minus(entity->declared, declared);
	vec_each (o, &entity->occurrences) {
		last = occurrence_declares(o) ? o->site : last;
		bool is_undef = o->kind == KIND_MACRO && o->role == ROLE_WRITE && last.file == o->site.file;
		Site meant = is_undef ? last : o->declaration;
		bool is_chosen = meant.file && map_get(&chosen, site_key(meant));
		if (meant.file ? is_chosen : elsewhere == COND_FALSE || cond_overlaps(o->cond, declared))
			vec_push(&own, *o);
		if (meant.file ? !is_chosen : cond_overlaps(o->cond, elsewhere))
			map_put(&others, site_key(o->site), o);
		if (is_undef && is_chosen && cond_overlaps(o->cond, elsewhere))
			map_put(&others, site_key(o->site), o);
	}
	vec_each (o, &own) {
		const Occurrence *other = map_get(&others, site_key(o->site));
		if (other && repo_feasible_in(r->repo, o->site.file, other->cond) != COND_FALSE) {
			refuse(r, other->site, other->cond, "this '%s' also means the alternative at %s",
			       entity->name->text,
			       site_text(r, other->declaration.file ? other->declaration : entity->site));
			note(r, NO_SITE, COND_TRUE, "without --single, all the alternatives are renamed");
			return false;
		}
	}
	renaming->occurrences = own;
	return true;
}

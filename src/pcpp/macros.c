/* The conditional macro table, and what its entries mean to a test. */
#include "pcpp/state.h"

enum { LOOSE_ENTRIES = 12, LOOSE_NODES = 1000 }; /* a macro with more of both is loosened */

const Macro undefined_by_source = {.role = SOURCE_PROJECT};
const Macro undefined_by_build = {.role = SOURCE_SYSTEM};

void mention(Pcpp *pp, MentionKind kind, const Token *token, Cond cond, const Macro *macro)
{
	Mention entry = {.kind = kind, .token = *token, .macro = macro};
	entry.token.cond = cond;
	vec_push(&pp->log->mentions, entry);
}

bool names_environment(const Macro *macro)
{
	const Name *name = macro->name->text;
	return string_starts(name->text, "__") && string_ends(name->text, "__") &&
	       name_is(macro->name->file, "<command-line>");
}

bool describes_build(const Macro *macro)
{
	return macro->role != SOURCE_PROJECT && !(is_definition(macro) && names_environment(macro));
}

static Cond defined_cover(const Alternatives *entries)
{
	Cond cover = COND_FALSE;
	alternatives_each (entry, entries)
		if (is_definition(entry->item))
			cover = cond_or(cover, entry->cond);
	return cover;
}

/* A file that tries a hundred platforms in turn, each defining X unless an earlier one has, makes
 * conditions that double with every few platforms. So which entry is in force becomes a free
 * choice: that admits more configurations than there are, and loses none. */
static void loosen_entries(Pcpp *pp, const Name *name, Cell *cell)
{
	const Alternatives *entries = store_read(pp->store, cell);
	Cond rest = pp->store->scope;
	bool is_total = cond_implies(rest, alternatives_cover(entries));
	store_write(pp->store, cell, rest, NULL, NO_SITE);
	for (size_t i = 0; i < entries->count; i++) {
		if (!cond_overlaps(entries->items[i].cond, pp->store->scope))
			continue;
		const char *text = string_format("<%s: %zu of %zu>", name->text, i + 1, entries->count);
		Cond chosen = cond_and(rest, cond_lone_opaque(name_of(text)));
		store_write(pp->store, cell, is_total ? rest : chosen, entries->items[i].item, NO_SITE);
		rest = cond_minus(rest, chosen);
	}
}

static void set_entry(Pcpp *pp, MentionKind kind, const Lexeme *name, Cond cond, const Macro *entry)
{
	/* Where `#ifndef X` is forced although X is defined, the first definition stands. Otherwise
	 * every default in a generic header would double the expansions of all later calls. */
	Cond holds = cond;
	if (kind == MENTION_DEFINE && cond != COND_TRUE && cond_unforced(cond) == COND_FALSE)
		holds = cond_minus(cond, defined_cover(macros_of(pp, name->text)));

	Cell *cell = table_cell(&pp->macros, name->text);
	Site root = store_write(pp->store, cell, holds, entry, lexeme_site(name));
	Token token = token_of(name, cond);
	mention(pp, kind, &token, cond, is_definition(entry) ? entry : NULL);
	vec_last(&pp->log->mentions).root = root;
	if (cell->value && cell->value->count >= LOOSE_ENTRIES &&
	    cond_size(holds) + cond_size(cell->value->items[0].cond) > LOOSE_NODES)
		loosen_entries(pp, name->text, cell);
}

void define_macro(Pcpp *pp, const Macro *macro, Cond cond)
{
	set_entry(pp, MENTION_DEFINE, macro->name, cond, macro);
}

void undefine_macro(Pcpp *pp, const Lexeme *name, Cond cond)
{
	bool by_source = pp->frame->file->source->role == SOURCE_PROJECT;
	set_entry(pp, MENTION_UNDEF, name, cond,
	          by_source ? &undefined_by_source : &undefined_by_build);
}

void log_fact(Pcpp *pp, Fact fact)
{
	vec_push(&pp->log->facts, fact);
}

static bool is_other_language(Pcpp *pp, const Name *name)
{
	bool is_one = names_contain(&pp->languages, name);
	pp->met_language |= is_one;
	return is_one && !pp->languages_open;
}

/* A system header takes an option for undefined, unless the project has established otherwise, as
 * the `#ifndef _GNU_SOURCE` around a definition does where it is false. */
static Cond free_is_defined(Pcpp *pp, const Name *name, Cond cond)
{
	if (pp->testing == TESTING_AS_BUILT) {
		if (cond_implies(cond, cond_defined_if_known(name)))
			return cond;
		log_fact(pp, (Fact){.name = name});
		return COND_FALSE;
	}
	if (is_other_language(pp, name))
		return COND_FALSE;
	names_add(&pp->options, name);
	return cond_and(cond, cond_defined(name));
}

Cond test_defined(Pcpp *pp, const Token *name, bool is_guard)
{
	const Name *text = token_text(name);
	Cond result = COND_FALSE;
	Cond free = name->cond;
	alternatives_each (entry, macros_of(pp, text)) {
		Cond cond = cond_and(entry->cond, name->cond);
		if (cond == COND_FALSE)
			continue;
		const Macro *macro = entry->item;
		bool defined = is_definition(macro);
		free = cond_minus(free, cond);
		mention(pp, MENTION_TEST, name, cond, defined ? macro : NULL);
		if (pp->testing == TESTING_OPEN && !is_guard && describes_build(macro)) {
			log_fact(pp, (Fact){.name = text, .defined = defined});
			result = cond_or(result, free_is_defined(pp, text, cond));
		} else if (defined) {
			result = cond_or(result, cond);
		}
	}
	if (free == COND_FALSE)
		return result;
	mention(pp, MENTION_TEST, name, free, NULL);
	return is_guard ? result : cond_or(result, free_is_defined(pp, text, free));
}

void put_free_name(Pcpp *pp, Token name, TokenVec *out)
{
	const Name *text = token_text(&name);
	Cond open = name.cond;
	alternatives_each (entry, macros_of(pp, text))
		if (entry->item != &undefined_by_build)
			open = cond_minus(open, entry->cond);
	Cond closed = cond_minus(name.cond, open);
	if (pp->testing == TESTING_AS_BUILT || name_is(text, "true") || name_is(text, "false") ||
	    is_other_language(pp, text)) {
		closed = name.cond;
		open = COND_FALSE;
	}
	if (closed != COND_FALSE) {
		name.cond = closed;
		vec_push(out, name);
	}
	if (open != COND_FALSE) {
		name.cond = open;
		name.flags |= TOKEN_OPTION;
		vec_push(out, name);
	}
}

/* Every name must bind as it did. Each occurrence afterwards is traced to the token that it came
 * from, and must, in each of its configurations, mean something that the token meant there. */
#include "refactor/comparison.h"

/* Read as if it were compiled: in a dropped argument, or in a macro on its own. */
static bool is_hypothetical(const Occurrence *occurrence)
{
	return occurrence->certainty != BOUND &&
	       (occurrence->flags & OCCURS_DROPPED ||
	        (occurrence->flags & OCCURS_IN_BODY && !occurrence->call.file));
}

static bool is_bound(const Occurrence *occurrence)
{
	if (occurrence->kind == KIND_UNKNOWN ||
	    occurrence->flags & (OCCURS_PARTLY | OCCURS_STRINGIFIED | OCCURS_FOREIGN))
		return false;
	return occurrence->certainty == BOUND ||
	       (occurrence->certainty == IMPLIED && is_hypothetical(occurrence));
}

static const Macro *macro_at(Project *project, Site site)
{
	const LexedFile *file = site.file->text[0] == '<' ? NULL : project_lexed(project, site.file);
	const Directive *directive = file ? lexed_directive_at(file, site.offset) : NULL;
	return directive ? directive->macro : NULL;
}

static bool same_definition(const Macro *a, const Macro *b)
{
	if (!a || !b || a->name->text != b->name->text || a->function_like != b->function_like ||
	    a->parameter_count != b->parameter_count || a->body_count != b->body_count)
		return false;
	for (uint32_t i = 0; i < a->parameter_count; i++)
		if (a->parameters[i].name != b->parameters[i].name)
			return false;
	for (uint32_t i = 0; i < a->body_count; i++)
		if (a->body[i].text != b->body[i].text)
			return false;
	return true;
}

/* Whether the declaration at `other` was one of the entity that `before` bound to. */
static bool was_same_entity(const Comparison *c, const Occurrence *before, Site other)
{
	if (occurrence_space(before) == SPACE_MACRO)
		return same_definition(macro_at(c->r->project, before->declaration),
		                       macro_at(c->r->project, other));
	OccurrenceVec all = unit_occurrences(c->before, before->name);
	vec_each (a, &all) {
		if (!occurrence_declares(a) || !site_equals(a->declaration, before->declaration))
			continue;
		vec_each (b, &all)
			if (occurrence_declares(b) && site_equals(b->declaration, other) &&
			    occurrences_linked(a, b))
				return true;
	}
	return false;
}

static bool same_binding(const Comparison *c, const Occurrence *before, const Occurrence *after)
{
	if (!is_bound(before) && !is_bound(after))
		return true;
	if (!is_bound(before) && before->name != after->name && !(before->flags & OCCURS_PARTLY) &&
	    occurrence_space(after) != SPACE_MACRO)
		return true; /* the user has taken it for the entity */
	if (!is_bound(before) || !is_bound(after))
		return is_hypothetical(before) || is_hypothetical(after);
	if (occurrence_space(before) != occurrence_space(after))
		return false;

	uint16_t shared = before->flags & after->flags;
	if (shared & OCCURS_EXTERNAL || (after->kind == KIND_TAG && shared & OCCURS_FILE_SCOPE) ||
	    (!before->declaration.file && !after->declaration.file))
		return before->name == after->name || c->names;
	if (!before->declaration.file || !after->declaration.file)
		return false;

	Site origin = patch_origin(&c->r->patch, after->declaration);
	if (!origin.file) /* the declaration may have been written anew */
		return before->kind == after->kind &&
		       !patch_destination(&c->r->patch, before->declaration).file;
	return site_equals(origin, before->declaration) || was_same_entity(c, before, origin);
}

/* Only the best occurrences at a site count. Those in a macro's body may be in any unit. */
static Cond known_better(const Comparison *c, const Occurrence *after, Site origin)
{
	Cond better = COND_FALSE;
	if (after->certainty == BOUND && is_bound(after))
		return better;
	vec_each (other, &c->fresh)
		if (site_equals(other->site, after->site) && other != after && is_bound(other) &&
		    (other->certainty > after->certainty || !is_bound(after)) &&
		    (site_equals(other->call, after->call) || !(after->flags & OCCURS_IN_BODY)))
			better = cond_or(better, other->cond);
	if (after->flags & OCCURS_IN_BODY && !after->call.file) {
		EntityVec entities = repo_entities_at(c->r->repo, origin);
		vec_each (entity, &entities)
			vec_each (other, &(*entity)->occurrences)
				if (site_equals(other->site, origin) && other->certainty == BOUND &&
				    other->call.file)
					return COND_TRUE;
	}
	return better;
}

static const char *meaning_text(Comparison *c, const Occurrence *occurrence, Site declaration)
{
	if (!is_bound(occurrence))
		return "nothing that is declared here";
	const char *kind = entity_kind_text(occurrence->kind);
	if (declaration.file)
		return string_format("the %s at %s", kind, site_text(c->r, declaration));
	return string_format("%s %s", occurrence->declaration.file ? "a new" : "the", kind);
}

static void report(Comparison *c, Site site, const Occurrence *before, const Occurrence *after,
                   Cond cond)
{
	if (cond == COND_FALSE)
		return;
	cond = comparison_feasible(c, cond_minus(cond, known_better(c, after, site)));
	if (cond == COND_FALSE || !comparison_may_report(c, site))
		return;
	const char *name = after->name->text;
	const char *now = meaning_text(c, after, patch_place(&c->r->patch, after->declaration));
	if (!before || !is_bound(before))
		refuse(c->r, site, cond, "'%s' here would come to mean %s", name, now);
	else if (!is_bound(after))
		refuse(c->r, site, cond, "'%s' here would no longer mean %s", name,
		       meaning_text(c, before, before->declaration));
	else
		refuse(c->r, site, cond, "'%s' here would mean %s instead of %s", name, now,
		       meaning_text(c, before, before->declaration));
	via_call(c->r, patch_place(&c->r->patch, after->call));
}

/* A word that named nothing, such as an attribute, is taken over by a renamed macro. */
static bool swallows_word(const Comparison *c, const Occurrence *after)
{
	bool expands = after->kind == KIND_MACRO_PARAMETER ||
	               (after->kind == KIND_MACRO && after->role != ROLE_TEST);
	if (!c->names || !expands || after->certainty != BOUND || !after->declaration.file)
		return false;
	OccurrenceVec declared = comparison_at(c, patch_origin(&c->r->patch, after->declaration));
	return declared.count && declared.items[0].name != after->name;
}

/* What does not parse cannot be proved either way, but a likely capture is worth a warning. */
static void compare_guess(Comparison *c, const Occurrence *after, Site origin)
{
	OccurrenceVec declared = comparison_at(c, patch_origin(&c->r->patch, after->declaration));
	OccurrenceVec there = comparison_at(c, origin);
	if (!c->names || !declared.count || declared.items[0].name == after->name || !there.count)
		return;
	vec_each (before, &there)
		if (before->certainty > GUESSED || before->name != after->name)
			return;
	Cond cond = comparison_feasible(c, after->cond);
	if (cond != COND_FALSE && map_add(&c->warned, site_key(origin)))
		warn(c->r, origin, cond,
		     "'%s' here, in code that does not parse, may come to mean the %s at %s",
		     after->name->text, entity_kind_text(declared.items[0].kind),
		     site_text(c->r, declared.items[0].site));
}

/* A copy may come from text that has not changed, or from another unit. */
static OccurrenceVec originals_of_copy(const Comparison *c, const Occurrence *after, Site origin,
                                       Site source)
{
	OccurrenceVec all = unit_occurrences(comparison_reader(c, source.file), after->name);
	OccurrenceVec found = {0};
	vec_each (each, &all)
		if (site_equals(each->site, origin))
			vec_push(&found, *each);
	return found;
}

static bool defines_tag_at(const OccurrenceVec *all, Site site)
{
	vec_each (each, all)
		if (each->kind == KIND_TAG && each->role == ROLE_DEFINITION &&
		    site_equals(each->site, site))
			return true;
	return false;
}

/* A tag of file scope is bound by its name, which another unit may give to another type. */
static void compare_tag(Comparison *c, const Occurrence *after, Site origin, Site source)
{
	if (after->kind != KIND_TAG || !(after->flags & OCCURS_FILE_SCOPE))
		return;
	OccurrenceVec theirs = unit_occurrences(comparison_reader(c, source.file), after->name);
	OccurrenceVec ours = unit_occurrences(c->before, after->name);
	vec_each (each, &theirs) {
		if (each->kind != KIND_TAG || each->role != ROLE_DEFINITION ||
		    !(each->flags & OCCURS_FILE_SCOPE) || defines_tag_at(&ours, each->site))
			continue;
		Cond cond = comparison_feasible(c, cond_and(each->cond, after->cond));
		if (cond != COND_FALSE && comparison_may_report(c, origin))
			refuse(c->r, origin, cond, "'%s' here would no longer mean the tag at %s",
			       after->name->text, site_text(c->r, each->site));
	}
}

/* What an occurrence from afterwards is held against. */
typedef struct {
	OccurrenceVec occurrences;
	Site site, call;
	/* A macro's body means something else at each call. Calls in one segment that bind a name alike
	 * are recorded as the first of them. */
	enum { ANY_CALL, THIS_CALL, THIS_OR_EARLIER_CALL } calls;
} Original;

static bool is_of_call(const Original *original, const Occurrence *before)
{
	if (original->calls == THIS_OR_EARLIER_CALL)
		return before->call.file == original->call.file &&
		       before->call.offset <= original->call.offset;
	return original->calls == ANY_CALL || site_equals(before->call, original->call);
}

static void compare_with(Comparison *c, const Occurrence *after, const Original *original)
{
	Cond same = COND_FALSE;
	Cond different = COND_FALSE;
	Cond bound = COND_FALSE;
	const Occurrence *witness = NULL;
	vec_each (before, &original->occurrences)
		if (is_bound(before) && is_of_call(original, before))
			bound = cond_or(bound, comparison_cond(c, before->cond));
	vec_each (before, &original->occurrences) {
		if (!is_of_call(original, before) || before->certainty == GUESSED ||
		    !comparison_same_token(c, before, after))
			continue;
		Cond cond = cond_and(comparison_cond(c, before->cond), after->cond);
		cond = is_bound(before) ? cond : cond_minus(cond, bound);
		if (cond == COND_FALSE)
			continue;
		if (same_binding(c, before, after)) {
			same = cond_or(same, cond);
		} else {
			different = cond_or(different, cond);
			witness = witness && is_bound(witness) ? witness : before;
		}
	}
	different = cond_minus(different, same);
	if (different != COND_FALSE && !comparison_rebinds(c, original->site) &&
	    !comparison_rebinds(c, original->call))
		report(c, original->site, witness, after, different);
}

/* A word of a type that is written anew must mean what it does in the text that it was taken from.
 */
static void compare_quoted(Comparison *c, const Occurrence *after)
{
	const SiteList *sites = map_get(&c->r->quoted, map_key(after->name));
	if (!sites || occurrence_declares(after))
		return;
	Original original = {.site = patch_place(&c->r->patch, after->site)};
	vec_each (site, sites) {
		OccurrenceVec more = originals_of_copy(c, after, *site, *site);
		vec_each (
			each,
			&more) /* `list` may also be the new text's word for a variable of `struct list` */
			if ((each->kind == KIND_TAG) == (after->kind == KIND_TAG) || each->kind == KIND_MACRO ||
			    after->kind == KIND_MACRO)
				vec_push(&original.occurrences, *each);
		compare_tag(c, after, original.site, *site);
	}
	compare_with(c, after, &original);
}

static void compare_occurrence(Comparison *c, const Occurrence *after)
{
	Site origin = patch_origin(&c->r->patch, after->site);
	if (origin.file && after->certainty == GUESSED && after->declaration.file)
		compare_guess(c, after, origin);
	if (after->certainty == GUESSED || after->flags & OCCURS_STRINGIFIED)
		return;
	if (!origin.file) {
		compare_quoted(c, after);
		return;
	}
	Site call = after->call.file ? patch_origin(&c->r->patch, after->call) : NO_SITE;
	bool is_in_body =
		after->call.file && after->flags & OCCURS_IN_BODY && comparison_stayed(c, after->site);
	Site source = is_in_body ? call : origin;
	bool is_copy =
		!c->names && source.file && !comparison_stayed(c, is_in_body ? after->call : after->site);
	Original original = {comparison_at(c, origin), origin, call,
	                     is_in_body ? THIS_OR_EARLIER_CALL : ANY_CALL};
	if (is_copy && (is_in_body || !original.occurrences.count))
		original.occurrences = originals_of_copy(c, after, origin, source);
	if (is_copy)
		compare_tag(c, after, origin, source);
	if (!original.occurrences.count && swallows_word(c, after))
		report(c, origin, NULL, after, after->cond);

	vec_each (before, &original.occurrences)
		if (site_equals(before->call, call) && (call.file || !after->call.file))
			original.calls = THIS_CALL;
	if (original.calls != THIS_OR_EARLIER_CALL || is_copy)
		compare_with(c, after, &original);
}

void compare_bindings(Comparison *c)
{
	vec_each (after, &c->fresh)
		compare_occurrence(c, after);
}

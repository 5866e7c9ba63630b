/* inline, for macros: put the body, one level deep, in place of a call or of every call.
 *
 *     #define PADDED(x) (SCALE(x) + 1)
 *     n = PADDED(2);                      =>    n = (SCALE(2) + 1);
 *
 * The proof is that the compiler sees the same tokens as before, in every configuration. */
#include "refactor/inline.h"

#include "refactor/definition.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/macro_passage.h"
#include "refactor/verify.h"

typedef struct {
	Refactoring *r;
	const Entity *entity;
	MacroUseVec uses;
	VEC(const Directive *) lines; /* its #define and #undef lines, if they are to go */
} Inlining;

static const Directive *directive_at(Refactoring *r, Site site)
{
	const LexedFile *file = site.file->text[0] == '<' ? NULL : project_lexed(r->project, site.file);
	return file ? lexed_directive_at(file, site.offset) : NULL;
}

static bool is_call(const Occurrence *o)
{
	return (o->role == ROLE_READ || o->role == ROLE_CALL) &&
	       !(o->flags & (OCCURS_IN_STRING | OCCURS_STRINGIFIED));
}

static bool is_call_site(const Entity *entity, Site site)
{
	vec_each (o, &entity->occurrences)
		if (site_equals(o->site, site) && (is_call(o) || o->role == ROLE_TEST))
			return true;
	return false;
}

/* Adds the use at an occurrence, if any configuration expands a macro of the project there. */
static bool add_use(Inlining *in, const Occurrence *o)
{
	if (in->uses.count && site_equals(vec_last(&in->uses).site, o->site))
		return true;
	if (o->piece && o->piece != o->name) {
		refuse(in->r, o->site, o->cond,
		       "## makes the name '%s' here, so no text can take its place", o->name->text);
		via_call(in->r, o->call);
		return false;
	}
	MacroUse use = macro_use_at(in->r, in->entity, o->site);
	if (use.readings.count)
		vec_push(&in->uses, use);
	return true;
}

static bool find_one_use(Inlining *in, Site site)
{
	vec_each (o, &in->entity->occurrences)
		if (site_equals(o->site, site) && is_call(o) && !add_use(in, o))
			return false;
	return in->uses.count ||
	       refuse(in->r, site, COND_TRUE,
	              "no configuration calls a definition of '%s' here that is the project's own",
	              in->entity->name->text);
}

static bool is_in_own_definition(const Inlining *in, Site site)
{
	const Directive *directive = directive_at(in->r, site);
	return directive && directive->macro && directive->macro->name->text == in->entity->name;
}

static bool find_all_uses(Inlining *in)
{
	vec_each (o, &in->entity->occurrences)
		if (is_call(o) && site_in_project(o->site) && !is_in_own_definition(in, o->site) &&
		    !add_use(in, o))
			return false;
	return in->uses.count || refuse(in->r, in->entity->site, COND_TRUE,
	                                "nothing in the project calls '%s'", in->entity->name->text);
}

/* Why the definitions must stay when the calls are gone. */
static Hold definitions_hold(const Inlining *in)
{
	Definitions all = {.r = in->r};
	vec_each (each, definitions_of(&all, in->entity)) {
		if ((*each)->occurrence->kind != KIND_MACRO)
			continue;
		vec_each (o, &in->entity->occurrences)
			if ((!is_call(o) || !site_in_project(o->site)) && definition_is_used_by(&all, *each, o))
				return (Hold){HOLD_USE, o->site, o->call, o->cond,
				              o->role == ROLE_TEST ? "it is tested here" : "it is used here"};
		Hold hold = definition_hold(&all, *each);
		if (hold.kind == HOLD_IMPLICIT)
			return hold;
	}
	DoubtVec doubts = repo_doubts(in->r->repo, in->entity);
	vec_each (doubt, &doubts)
		if (doubt->kind == DOUBT_UNRESOLVED)
			return (Hold){HOLD_IMPLICIT, doubt->site, doubt->call, doubt->cond,
			              "it may be used here"};
	return (Hold){0};
}

static void find_definitions(Inlining *in)
{
	bool is_all_ours = true;
	vec_each (o, &in->entity->occurrences)
		if (o->kind == KIND_MACRO && o->role == ROLE_DEFINITION)
			is_all_ours &= macro_defined_at(in->r, o->site) != NULL;
	vec_each (o, &in->entity->occurrences) {
		const Directive *line = site_in_project(o->site) ? directive_at(in->r, o->site) : NULL;
		bool undefines = line && line->kind == DIRECTIVE_UNDEF && is_all_ours;
		if (undefines || (line && o->role == ROLE_DEFINITION && macro_defined_at(in->r, o->site)))
			vec_push(&in->lines, line);
	}
}

static bool is_blank_line(const Source *source, uint32_t start)
{
	char first = source->text[skip_blanks(source, start)];
	return !first || is_line_end(first);
}

/* The comment above a definition goes too, unless it may head the lines that follow as well. */
static Span definition_lines(Refactoring *r, const Directive *line)
{
	const Source *source = project_source(r->project, line->span.file);
	return line->macro && is_blank_line(source, line->span.end) ? layout_with_comment(r, line->span)
	                                                            : line->span;
}

static bool carry_out(const Inlining *in, bool copy_tests)
{
	Refactoring *r = in->r;
	r->patch = (Patch){0};
	if (!expand_uses(r, in->entity->name, &in->uses, copy_tests))
		return false;
	vec_each (line, &in->lines)
		if (!edit_text(r, definition_lines(r, *line), ""))
			return false;
	if (!layout_tidy(r))
		return false;
	UnitResultVec units = affected_units(r);
	return verify_tokens(r, &units);
}

static bool any_varies(const MacroUseVec *uses)
{
	vec_each (use, uses)
		if (macro_use_varies(use))
			return true;
	return false;
}

/* A test that is copied from a definition may have come to mean something else by the call. */
static bool carry_out_either_way(const Inlining *in)
{
	Refactoring *r = in->r;
	size_t said = r->diagnostics->count;
	if (carry_out(in, true))
		return true;
	if (!any_varies(&in->uses) || r->status != STATUS_REFUSED)
		return false;
	r->diagnostics->count = said;
	r->status = STATUS_DONE;
	return carry_out(in, false);
}

static bool require_own_definition(Refactoring *r, Target target)
{
	const Entity *entity = target.entity;
	vec_each (o, &entity->occurrences)
		if (o->role == ROLE_DEFINITION && macro_defined_at(r, o->site))
			return true;
	return refuse(
		r, target.site.file ? target.site : entity->site, COND_TRUE,
		"the definition of '%s' describes one build, and must not be frozen into the code",
		entity->name->text);
}

bool inline_macro(Refactoring *r, Target target)
{
	Inlining in = {.r = r, .entity = target.entity};
	const char *name = target.entity->name->text;
	if (!require_own_definition(r, target))
		return false;
	r->check = CHECK_NOTHING;
	if (target.site.file && is_call_site(target.entity, target.site)) {
		r->summary = string_format("Inline a call of the macro %s", name);
		return find_one_use(&in, target.site) && carry_out_either_way(&in);
	}
	if (!require_resolved(r, target.entity, NULL) || !find_all_uses(&in))
		return false;
	Hold hold = definitions_hold(&in);
	if (!hold.kind)
		find_definitions(&in);
	r->summary = string_format("Inline the macro %s", name);
	if (!carry_out_either_way(&in))
		return false;
	if (hold.kind)
		warn(r, hold.site, COND_TRUE, "the definition of '%s' stays: %s", name, hold.reason);
	return true;
}

/* Reading a header once, in units that have hundreds.
 *
 * A header that is first included under a condition must be read again for the configurations that
 * are left, and with it all that it includes. In Linux that is fifteen readings of the core headers
 * in every unit, under conditions that no other unit shares. So in a large unit, a guarded header
 * that will be included in any case is read for all those configurations where it is first met.
 * What it declares is then in view a little early in some of them. */
#include "pcpp/state.h"

typedef VEC(const Directive *) Includes;

/* A guard, `#ifndef __ASSEMBLY__` or `#ifdef __KERNEL__`. */
static bool always_holds(const Pcpp *pp, const LexedFile *file, const Directive *branch)
{
	const Name *tested =
		branch->end == branch->first + 3 ? file->lexemes[branch->first + 2].text : NULL;
	if (branch->kind == DIRECTIVE_IFDEF)
		return tested && names_contain(&pp->environment, tested);
	return branch->guard ||
	       (branch->kind == DIRECTIVE_IFNDEF && names_contain(&pp->languages, tested));
}

static const Includes *sure_includes(Pcpp *pp, const LexedFile *file, Map *known)
{
	Includes *includes = map_get(known, map_key(file));
	if (includes)
		return includes;
	map_put(known, map_key(file), includes = NEW(Includes));
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *directive = &file->directives[i];
		if (directive->kind != DIRECTIVE_INCLUDE ||
		    file->lexemes[directive->first + 2].kind != T_HEADER_NAME)
			continue;
		const Directive *branch = directive->parent;
		while (branch && always_holds(pp, file, branch))
			branch = branch->parent;
		if (!branch)
			vec_push(includes, directive);
	}
	return includes;
}

Cond foreseen(const Pcpp *pp, const LexedFile *file)
{
	const Cond *cond = file->guard ? map_get(&pp->foreseen, map_key(file)) : NULL;
	return cond ? *cond : COND_FALSE;
}

static void foresee_within(Pcpp *pp, const LexedFile *file, Cond cond, unsigned depth)
{
	Cond *known = map_get(&pp->foreseen, map_key(file));
	if (file->source->role == SOURCE_SYSTEM || depth > INCLUDE_DEPTH_LIMIT ||
	    (known && cond_implies(cond, *known)))
		return;
	if (!known)
		map_put(&pp->foreseen, map_key(file), known = NEW(Cond));
	*known = cond_or(*known, cond);

	Map once = {0}; /* a unit's own file must not be kept for good */
	const Includes *includes = sure_includes(pp, file, file->guard ? &pp->sure_includes : &once);
	vec_each (directive, includes) {
		const Name *text = file->lexemes[(*directive)->first + 2].text;
		HeaderRequest request = {file->source->file, name_intern(text->text + 1, text->length - 2),
		                         text->text[0] == '<', -1};
		Header header = pp->reader.find(pp->reader.context, &request);
		if (header.file)
			foresee_within(pp, header.file, cond, depth + 1);
	}
}

void foresee(Pcpp *pp, const LexedFile *file, Cond cond)
{
	if (pp->foreseen.count)
		foresee_within(pp, file, cond, 0);
}

void start_foresight(Pcpp *pp, const LexedFile *const *files, size_t count)
{
	NameVec environment = {0};
	for (size_t i = 0; i < count; i++)
		if (files[i]->directive_count && files[i]->directives->macro &&
		    names_environment(files[i]->directives->macro))
			vec_push(&environment, files[i]->directives->macro->name->text);
	bool is_same = environment.count == pp->environment.count;
	vec_each (name, &environment)
		is_same &= names_contain(&pp->environment, *name);
	if (!is_same)
		pp->sure_includes = (Map){0};
	pp->environment = environment;

	pp->foreseen = (Map){0};
	for (size_t i = 0; i < count && pp->reader.find; i++)
		foresee_within(pp, files[i], COND_TRUE, 0);
	if (pp->foreseen.count < LARGE_UNIT_HEADERS)
		pp->foreseen = (Map){0};
}

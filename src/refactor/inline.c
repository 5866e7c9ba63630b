/* inline: put what a macro or a function stands for in place of its calls.
 *
 *     #define TWICE(x) (2 * (x))
 *     n = TWICE(m);                 =>    n = (2 * (m));
 */
#include "refactor/inline.h"

enum { INLINE_KINDS = 1U << KIND_MACRO | 1U << KIND_FUNCTION };

/* A name may be a macro in some configurations and a function in others. */
static bool means_macro(Target target, uint32_t kinds)
{
	if (!(kinds & 1U << KIND_MACRO))
		return false;
	if (!target.site.file)
		return entity_has_kind(target.entity, 1U << KIND_MACRO);
	vec_each (each, &target.entity->occurrences)
		if (site_equals(each->site, target.site) && each->kind == KIND_MACRO)
			return true;
	return false;
}

static bool run_inline(Refactoring *r)
{
	Target target = target_of(r, r->arguments.items[0]);
	if (!target.entity)
		return false;
	if (means_macro(target, target_kinds(r, INLINE_KINDS)))
		return inline_macro(r, target);
	if (entity_has_kind(target.entity, 1U << KIND_FUNCTION))
		return inline_function(r, target);
	return refuse(r, target.entity->site, COND_TRUE,
	              "cannot inline the %s '%s': inline takes macros and functions",
	              entity_kind_text(target.entity->kind), target.entity->name->text);
}

const Command refactor_inline = {
	.name = "inline",
	.arguments = "TARGET",
	.summary = "Inlines a macro or function: the selected call, or every call and then the "
			   "definition.",
	.example = "inline a.c:9:SCALE",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = INLINE_KINDS,
	.run = run_inline,
};

/* extract-function: make a function of statements, or of an expression.
 *
 *     sum *= 3;                   static int adjust(int sum, int bias)
 *     sum += bias;          =>    {
 *                                     sum *= 3;
 *                                     sum += bias;
 *                                     return sum;
 *                                 }
 *                                 ...
 *                                 sum = adjust(sum, bias);
 *
 * That every name and macro means the same at the new place is left to the check of bindings. */
#include "refactor/extraction.h"

#include "refactor/layout.h"
#include "refactor/target.h"

static bool require_free_name(const Extraction *e)
{
	const char *name = e->name->text;
	Site macro = macro_named(e->r, e->span.file, e->name);
	if (macro.file)
		return refuse(e->r, macro, COND_TRUE, "'%s' is the name of a macro", name);
	const Alternatives *declarations = tree_lookup(e->tree, e->name);
	alternatives_each (each, declarations)
		if (cond_overlaps(each->cond, e->cond))
			return refuse(e->r, ((const Declaration *)each->item)->site,
			              cond_and(each->cond, e->cond), "'%s' is already declared here", name);
	vec_each (flow, &e->flows)
		vec_each (each, flow_accesses(*flow))
			if (each->how & ACCESS_DECLARES && each->variable->name == e->name &&
			    each->node->token < e->region.end)
				return refuse(e->r, each->variable->site, each->cond,
				              "'%s' is already declared here", name);
	return true;
}

static bool extract_in(Refactoring *r, const Tree *tree, const Name *name, Span range)
{
	Extraction e = {.r = r, .tree = tree, .name = name};
	if (!extraction_find(&e, range) || !require_free_name(&e) || !extraction_plan_jumps(&e))
		return false;
	if (extraction_plan_variables(&e))
		return extraction_write(&e);
	if (!e.stays)
		return false;
	range.start = layout_lines(r, node_span(tree, e.stays)).end;
	return extract_in(r, tree, name, range);
}

static bool reads_range(const Tree *tree, Span range)
{
	vec_each (token, &tree->tokens)
		if (span_contains(range, token_site(token)))
			return true;
	return false;
}

/* Units may read a header differently, and each must then come to the same change. */
static bool run_extract_function(Refactoring *r)
{
	Span range;
	const Name *name = target_new_name(r, r->arguments.items[1]);
	if (!name || !target_range(r, 0, &range))
		return false;
	Site site = {range.file, range.start};
	Patch agreed = {0};
	TreeVec trees = trees_of(r, range.file);
	vec_each (tree, &trees) {
		if (!reads_range(*tree, range))
			continue;
		r->patch = (Patch){0};
		if (!extract_in(r, *tree, name, range))
			return false;
		if (agreed.files.count &&
		    !string_equals(patch_diff(&agreed).bytes, patch_diff(&r->patch).bytes))
			return refuse(r, site, COND_TRUE,
			              "cannot extract the function: %s needs another one than the other units "
			              "that read this file",
			              (*tree)->unit->file->text);
		agreed = r->patch;
	}
	if (!agreed.files.count)
		return refuse(r, site, COND_TRUE,
		              "cannot extract the function: the range holds no code that is compiled");
	r->summary = string_format("Extract the function %s", name->text);
	return true;
}

const Command refactor_extract_function = {
	.name = "extract-function",
	.arguments = "RANGE NAME",
	.summary = "Makes a function of whole statements or of an expression, and calls it there.",
	.example = "extract-function a.c:9-12 adjust",
	.least = 2,
	.most = 2,
	.applies_to = APPLIES_TO_RANGE,
	.run = run_extract_function,
};

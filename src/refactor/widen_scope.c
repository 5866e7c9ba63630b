/* widen-scope: move a declaration out to the next block, or from a function's body to its file.
 *
 *     for (...) {                 int t;
 *         int t = 1;        =>    for (...) {
 *                                     t = 1;
 *
 * An initializer stays where it ran. It moves along only where an assignment would read worse or
 * cannot be written, and it is a constant that need not be set again. */
#include "refactor/anchor.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/lifetime.h"
#include "refactor/spot.h"
#include "refactor/typing.h"

/* The index in the home's path of the block to go to; 0 for file scope. */
static size_t outer_block(const Home *home)
{
	size_t at = home->path.count - 1;
	while (home->path.items[at] != home->parent)
		at--;
	while (--at > 0 && !block_takes_declarations(home->tree, &home->path, at))
		;
	return at;
}

/* After the last declaration that comes before the variable in the block. */
static Spot spot_in_outer_block(const Variable *v, const Node *block)
{
	const Tree *tree = v->home->tree;
	Spot spot = spot_in_block(v->r, tree, block);
	NodeVec items = node_items(block->block.items);
	Cond has_statement = COND_FALSE;
	vec_each (each, &items) {
		const Node *item = *each;
		Span span = node_span(tree, item);
		if (item->end > v->home->holder->first || span.file != spot.site.file)
			break;
		if (item->kind != N_DECLARATION) {
			has_statement = cond_or(has_statement, item->cond);
			continue;
		}
		Spot after = spot_after(v->r, tree, span, variable_cond(v));
		const Lexeme *name = lexeme_at(v->r, span_site(span));
		bool passes_statement =
			has_statement != COND_FALSE || (each + 1 < items.items + items.count &&
		                                    node_site(tree, each[1]).offset < after.site.offset);
		if (name && (!passes_statement || cond_implies(item->cond, has_statement)) &&
		    after.site.offset <= v->home->whole.start)
			spot = after;
	}
	return spot;
}

/* Also above a comment that a blank line parts from the function, unless that opens the file. */
static Spot spot_above_function(const Variable *v)
{
	/* Not node_span(), as an #include may divide the function. */
	const Token *tokens = v->home->tree->tokens.items;
	Span function = token_extent(&tokens[v->home->function->first]);
	Span last = token_extent(&tokens[v->home->function->end - 1]);
	function.end = last.file == function.file ? last.end : function.end;
	Spot spot = spot_before(v->r, v->home->tree, function, variable_cond(v));
	const LexedFile *file = project_lexed(v->r->project, function.file);
	uint32_t line = source_position(file->source, spot.site.offset).line;
	uint32_t above = source_line_start(file->source, line > 1 ? line - 1 : line);
	if (spot.site.offset == layout_lines(v->r, function).start &&
	    is_line_end(file->source->text[above]) && lexed_index_at(file, above) > 0)
		spot.site.offset = gap_comment_above(file, above) < above ? gap_comment_above(file, above)
		                                                          : spot.site.offset;
	return spot;
}

static bool runs_once(const Home *home, const Node *block)
{
	Flow *flow = flow_of(home->tree, home->function);
	Region own = region_of(home->holder);
	return block && flow_repeats(flow, &own) == COND_FALSE && !flow_setjmp(flow) &&
	       !flow_obscure(flow);
}

/* Whether a jump may lead past a declaration in the outer block, where an initializer would be. */
static bool may_jump_past(const Home *home, const Node *block)
{
	Flow *flow = flow_of(home->tree, home->function);
	Region whole = region_of(block);
	vec_each (jump, flow_jumps(flow))
		if (jump->from->kind == N_GOTO && jump->from->first < home->holder->first)
			return true;
	return jump_into(flow, &whole) != NULL;
}

static bool takes_value_along(const Variable *v, const Home *home, const Node *block)
{
	if (!v->is_automatic)
		return true;
	if (!home->initializer || !home_is_constant(home) || home->parent->kind == N_FOR)
		return false;
	if (block && may_jump_past(home, block))
		return false;
	bool is_const =
		type_qualifiers(home->tree, home->declaration->type, home->cond) & QUALIFIER_CONST;
	bool is_aggregate = type_classes(home->tree, home->declaration->type, home->cond) &
	                    (CLASS_ARRAY | CLASS_RECORD);
	return (is_const || is_aggregate) && (!variable_is_changed(v) || runs_once(home, block));
}

static bool require_one_scope(const Variable *v)
{
	if (!v->home->function)
		return refuse(v->r, v->entity->site, COND_TRUE, "'%s' has file scope already", v->name);
	vec_each (home, &v->parts)
		if (!home->function || !site_equals(node_site(home->tree, home->parent),
		                                    node_site(v->home->tree, v->home->parent)))
			return refuse(v->r, lexeme_site(home->name), home->cond,
			              "in these configurations '%s' is in another block; 'complete' parts them",
			              v->name);
	return true;
}

/* A static variable would merge in silence with a tentative definition, or change its linkage. */
static bool require_free_in_file(const Variable *v)
{
	vec_each (home, &v->parts) {
		const Alternatives *others = tree_lookup(home->tree, v->entity->name);
		alternatives_each (other, others)
			if (cond_overlaps(other->cond, home->cond))
				return refuse(v->r, ((const Declaration *)other->item)->site,
				              cond_and(other->cond, home->cond),
				              "'%s' is declared at file scope already", v->name);
	}
	return true;
}

static bool run_widen_scope(Refactoring *r)
{
	const Entity *entity = target_entity(r, 0);
	Rewrite w = {.r = r};
	const Variable *v = entity ? variable_of(&w, entity) : NULL;
	if (!v || !require_one_scope(v) || !variable_require_movable(v))
		return false;
	const Home *first = v->home;
	const Node *block = outer_block(first) ? first->path.items[outer_block(first)] : NULL;
	if (!block && (!require_free_in_file(v) ||
	               (v->is_automatic && (variable_is_changed(v) || !home_is_constant(first)) &&
	                !require_single_run(v))))
		return false;

	Departures departures = {0};
	GuardedVec declarations = {0};
	vec_each (home, &v->homes)
		vec_push(&departures,
		         (Departure){home, takes_value_along(v, home, block) ? NULL : v->name, 0});
	vec_each (each, &departures) {
		unsigned how = departure_comments(&departures, each) |
		               (each->target ? WITHOUT_CONST : WITH_VALUE) | (block ? 0 : WITH_STATIC);
		vec_push(&declarations, (Guarded){each->home->cond, lexeme_site(each->home->name),
		                                  home_lines(&w, each->home, how, NULL)});
	}

	Spot spot = block ? spot_in_outer_block(v, block) : spot_above_function(v);
	if (!cond_implies(variable_cond(v), spot.cond))
		return refuse(r, spot.site, cond_minus(variable_cond(v), spot.cond),
		              "conditionals divide the start of this block; 'complete' makes it whole");
	Snippet lines = {0};
	r->summary = string_format("Widen the scope of %s", v->name);
	return r->status == STATUS_DONE && spot_guard(r, &spot, &declarations, &lines) &&
	       (block ? spot_put(&w, &spot, &lines) : spot_put_apart(&w, &spot, &lines)) &&
	       departures_apply(&w, &departures) && rewrite_finish(&w);
}

const Command refactor_widen_scope = {
	.name = "widen-scope",
	.arguments = "TARGET",
	.summary = "Moves a variable out to the next block, or to file scope.",
	.example = "widen-scope main.t",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_VARIABLE,
	.run = run_widen_scope,
};

/* narrow-scope: move a declaration to the innermost block that holds all its uses.
 *
 *     int t;                      if (a < b) {
 *     if (a < b) {          =>        int t;
 *         t = a; ...                  t = a; ...
 *
 * The blocks around the first use are tried from the inside out. An automatic variable is born anew
 * each time its block is entered and dies when that is left, so nothing may depend on its lasting
 * longer. A variable of file scope becomes a static one of its only function. */
#include "refactor/anchor.h"
#include "refactor/dialect.h"
#include "refactor/effect.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/lifetime.h"
#include "refactor/spot.h"

/* Why a block will not do. */
typedef struct {
	const Tree *tree;
	const Node *node;
	Cond cond;
	const char *reason; /* NULL: it will */
} Objection;

static bool starts_at(const Tree *tree, const Node *node, Site site)
{
	return (node->kind == N_BLOCK || node->kind == N_FOR) &&
	       site_equals(lexeme_site(tree->tokens.items[node->first].lexeme), site);
}

/* The path to the scope that starts at `site`; empty if the use is not in it. */
static Path path_to_scope(const Parse *use, Site site)
{
	Path path = use->path;
	while (path.count && !starts_at(use->tree, vec_last(&path), site))
		path.count--;
	return path;
}

static bool holds_all_uses(const Variable *v, Span scope)
{
	vec_each (use, &v->uses) {
		Site written =
			use->occurrence->flags & OCCURS_IN_BODY ? use->occurrence->call : use->occurrence->site;
		if (!use->parses.count && written.file && !span_contains(scope, written))
			return false;
		vec_each (parse, &use->parses)
			if (!path_to_scope(parse, span_site(scope)).count)
				return false;
	}
	return true;
}

/* The code that may run between the declaration and the start of the scope. */
static AccessVec accesses_between(const Flow *flow, const Home *home, const Path *path)
{
	Region scope = region_of(vec_last(path));
	uint32_t end = scope.first;
	vec_each (node, path)
		if ((*node)->kind >= N_WHILE && (*node)->kind <= N_FOR && (*node)->end > home->item->end &&
		    (*node)->first >= home->parent->first && (*node)->end > end)
			end = (*node)->end;
	vec_each (jump, flow_jumps(flow))
		end = jump->from->kind == N_GOTO && jump->to && jump->to->first < scope.first &&
		              jump->from->first > end
		          ? home->function->end
		          : end;
	bool repeats = flow_repeats(flow, &scope) != COND_FALSE;
	AccessVec between = {0};
	vec_each (each, flow_accesses(flow))
		if (each->node->first >= home->item->end && each->node->first < end &&
		    (repeats || !region_holds(&scope, each->node->first)))
			vec_push(&between, *each);
	return between;
}

static Objection object_to_value(const Flow *flow, const Home *home, const Path *path)
{
	const Tree *tree = home->tree;
	Region scope = region_of(vec_last(path));
	const Node *effect = effect_find(tree, home->initializer);
	if (effect)
		return (Objection){tree, effect, effect->cond,
		                   "its initializer has an effect, which would come later or not at all"};
	const Jump *jump = home->initializer ? jump_into(flow, &scope) : NULL;
	if (jump)
		return (Objection){tree, jump->from, jump->cond, "this jump would pass its initializer"};
	AccessVec own = accesses_of(tree, home->initializer);
	AccessVec between = accesses_between(flow, home, path);
	const Access *conflict = access_conflict(tree, home->function, &own, &between);
	if (conflict)
		return (Objection){tree, conflict->node, conflict->cond,
		                   "this may change what its initializer reads"};
	return (Objection){0};
}

/* Whether anything that a pointer may reach is read or written after the scope was left. */
static bool may_be_reached_later(const Flow *flow, const Home *home, const Region *scope)
{
	vec_each (jump, flow_jumps(flow))
		if (jump->from->kind == N_GOTO)
			return true;
	vec_each (each, flow_accesses(flow))
		if (!each->variable && each->node->first >= scope->end &&
		    each->node->first < home->parent->end)
			return true;
	return false;
}

static bool is_in_loop(const Home *home, const Path *path)
{
	for (size_t i = 0; i + 1 < path->count; i++)
		if (path->items[i]->kind >= N_WHILE && path->items[i]->kind <= N_FOR &&
		    path->items[i]->first >= home->parent->first)
			return true;
	return false;
}

static Objection object_in_function(const Variable *v, const Home *home, const Path *path)
{
	const Tree *tree = home->tree;
	Flow *flow = flow_of(tree, home->function);
	Region scope = region_of(vec_last(path));
	const Node *unknown = flow_obscure(flow) ? flow_obscure(flow) : flow_setjmp(flow);
	if (unknown)
		return (Objection){tree, unknown, unknown->cond,
		                   "it cannot be told where control goes from here"};
	Cond carried =
		variable_is_changed(v) ? flow_live_after(flow, &scope, home->declaration) : COND_FALSE;
	if (carried != COND_FALSE)
		return (Objection){tree, vec_last(path), carried,
		                   "its value may be carried from one run of this block to the next"};
	bool outlasts = is_in_loop(home, path) || may_be_reached_later(flow, home, &scope);
	vec_each (use, &v->uses) {
		vec_each (parse, &use->parses) {
			const Node *escape =
				outlasts && parse->tree == tree ? lifetime_escape(parse, &scope) : NULL;
			if (escape)
				return (Objection){
					tree, escape, escape->cond,
					"a pointer to it may be kept here, and used after the block has ended"};
		}
	}
	return object_to_value(flow, home, path);
}

static Objection object_to(const Variable *v, Site scope)
{
	Map seen = {0};
	for (size_t i = 0; v->is_automatic && i < v->uses.count; i++) {
		vec_each (parse, &v->uses.items[i].parses) {
			Path path = path_to_scope(parse, scope);
			for (size_t j = map_add(&seen, map_key(vec_last(&path))) ? 0 : v->parts.count;
			     j < v->parts.count; j++) {
				const Home *home = &v->parts.items[j];
				Objection objection = home->function == path_find(&path, N_FUNCTION)
				                          ? object_in_function(v, home, &path)
				                          : (Objection){0};
				if (objection.reason)
					return objection;
			}
		}
	}
	return (Objection){0};
}

/* The variable in `for (i = 0; ...)`, if the loop can declare it there; else NULL. */
static const Lexeme *loop_counter(const Variable *v, const Tree *tree, const Node *loop)
{
	const Home *home = v->home;
	const Node *start = loop->kind == N_FOR ? loop->for_statement.start : NULL;
	const Node *value =
		start && start->kind == N_EXPRESSION_STATEMENT ? start->expression_statement.value : NULL;
	if (!value || value->kind != N_ASSIGN || value->op != T_ASSIGN || !v->is_automatic ||
	    v->homes.count > 1 || home->initializer || tree->tokens.items[loop->first].context ||
	    !cond_implies(loop->cond, home->cond) || dialect_is_c89(v->r, tree, home->whole.file))
		return NULL;
	const Lexeme *name = lexeme_at(v->r, token_site(&tree->tokens.items[value->first]));
	return name && name->text == v->entity->name && name[1].kind == T_ASSIGN ? name : NULL;
}

static bool declare_in_loop(const Variable *v, const Lexeme *counter)
{
	Departure departure = {.home = v->home};
	Snippet line = home_lines(v->w, v->home, 0, NULL);
	line = snippet_trimmed(&line);
	return line.text.length &&
	       rewrite(v->w, lexeme_span(counter), snippet_part(&line, 0, line.text.length - 1)) &&
	       departures_apply(v->w, &(Departures){&departure, 1, 0});
}

/* Whether a blank line parts declarations from statements in the block that the variable leaves. */
static bool sets_declarations_apart(const Variable *v, const Tree *tree, const Node *block)
{
	NodeVec items = node_items(block->block.items);
	const Node *first = items.count ? items.items[0] : block;
	Site start = node_site(tree, first);
	const Source *source = project_source(v->r->project, start.file);
	uint32_t line = source_position(source, start.offset).line;
	if (first->kind == N_DECLARATION ||
	    line != source_position(source, node_site(tree, block).offset).line + 1)
		return false;
	items = node_items(v->home->parent ? v->home->parent->block.items : NULL);
	for (size_t i = 0; i + 1 < items.count && items.items[i]->kind == N_DECLARATION; i++) {
		Span lines = layout_lines(v->r, node_span(v->home->tree, items.items[i]));
		if (items.items[i + 1]->kind != N_DECLARATION && lines.file == source->file)
			return starts_line(source, lines.end) && is_line_end(source->text[lines.end]);
	}
	return false;
}

static bool declare_in_block(const Variable *v, const Tree *tree, const Node *block)
{
	Spot spot = spot_in_block(v->r, tree, block);
	Departures departures = {0};
	GuardedVec declarations = {0};
	vec_each (home, &v->homes)
		vec_push(&departures, (Departure){.home = home});
	vec_each (each, &departures) {
		unsigned how = WITH_VALUE | departure_comments(&departures, each) |
		               (v->is_automatic ? 0 : WITH_STATIC);
		vec_push(&declarations, (Guarded){each->home->cond, lexeme_site(each->home->name),
		                                  home_lines(v->w, each->home, how, NULL)});
	}
	Snippet lines = {0};
	if (v->r->status != STATUS_DONE || !spot_guard(v->r, &spot, &declarations, &lines))
		return false;
	snippet_add(&lines,
	            sets_declarations_apart(v, tree, block) ? layout_newline(v->r, spot.site) : "");
	return spot_put(v->w, &spot, &lines) && departures_apply(v->w, &departures);
}

static bool require_declared_once(const Variable *v)
{
	vec_each (home, &v->homes)
		for (const Home *other = v->homes.items; other <= home; other++)
			if (!home->defines || (other < home && cond_overlaps(home->cond, other->cond)))
				return refuse(v->r, lexeme_site(home->name), home->cond,
				              "'%s' is declared here as well; delete that declaration first",
				              v->name);
	return true;
}

static bool narrow(const Variable *v, const Parse *use)
{
	Objection first = {0};
	for (size_t at = use->path.count; at-- > 0;) {
		const Node *scope = use->path.items[at];
		Span span = node_span(use->tree, scope);
		if (span.file != v->home->whole.file || span.start < v->home->whole.end)
			break;
		const Lexeme *counter = loop_counter(v, use->tree, scope);
		if ((!counter && !block_takes_declarations(use->tree, &use->path, at)) ||
		    !holds_all_uses(v, span))
			continue;
		Objection objection = object_to(v, span_site(span));
		if (!objection.reason)
			return counter ? declare_in_loop(v, counter) : declare_in_block(v, use->tree, scope);
		first = first.reason ? first : objection;
	}
	if (first.reason)
		return refuse_at(
			v->r, first.tree, first.node, first.cond,
			string_format("cannot narrow the scope of '%s': %s", v->name, first.reason));
	return refuse(v->r, lexeme_site(v->home->name), COND_TRUE,
	              "no smaller block holds all uses of '%s'", v->name);
}

static bool run_narrow_scope(Refactoring *r)
{
	const Entity *entity = target_entity(r, 0);
	Rewrite w = {.r = r};
	const Variable *v = entity ? variable_of(&w, entity) : NULL;
	if (!v || !require_declared_once(v) || !variable_require_movable(v))
		return false;
	const Parse *first = NULL;
	vec_each (use, &v->uses)
		first = first ? first : use->parses.items;
	if (!first)
		return refuse(r, entity->site, COND_TRUE, "'%s' is never used; delete removes it", v->name);
	if (!narrow(v, first))
		return false;
	if (entity->external)
		warn(r, entity->site, COND_TRUE, "code outside the project will no longer see '%s'",
		     v->name);
	r->summary = string_format("Narrow the scope of %s", v->name);
	return rewrite_finish(&w);
}

const Command refactor_narrow_scope = {
	.name = "narrow-scope",
	.arguments = "TARGET",
	.summary = "Moves a variable to the innermost block that holds all its uses.",
	.example = "narrow-scope main.t",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_VARIABLE,
	.run = run_narrow_scope,
};

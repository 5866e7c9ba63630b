/* inline, for functions: put the body in the place of a call.
 *
 *     static int twice(int v) { return v + v; }
 *     n = twice(next());                          =>    int v = next();
 *                                                       n = v + v;
 *
 * Calls that share text, as those in one statement do, cannot be rewritten at once. So the work
 * goes in rounds, each on the result of the one before and each checked by itself, and a last round
 * deletes the definition. */
#include "refactor/inline.h"

#include "refactor/comparison.h"
#include "refactor/delete.h"
#include "refactor/inlining.h"
#include "refactor/layout.h"
#include "refactor/typing.h"
#include "refactor/verify.h"

#include <string.h>

enum { ROUND_LIMIT = 64 };

static bool refuse_body(const Inlining *all, const Body *body, const Node *node, const char *reason)
{
	return refuse_at(all->r, body->tree, node, node->cond,
	                 string_format("cannot inline '%s': %s", all->name->text, reason));
}

static bool is_return(void *context, const Node *node)
{
	(void)context;
	return node->kind == N_RETURN;
}

static bool is_ellipsis(void *context, const Node *node)
{
	(void)context;
	return node->kind == N_ELLIPSIS;
}

static bool is_function_use(void *context, const Node *node)
{
	const Declaration *declaration = node->kind == N_IDENTIFIER ? node_declaration(node) : NULL;
	return declaration && declaration->kind == KIND_FUNCTION && declaration->name == context;
}

static bool require_inlinable(const Inlining *all, const Body *body)
{
	const Token *tokens = body->tree->tokens.items;
	NodeVec prototypes = declarator_prototypes(body->function->function.declarator);
	vec_each (prototype, &prototypes) {
		PathVec dots = paths_where((*prototype)->prototype.parameters, is_ellipsis, NULL);
		if (dots.count && dots.items[0].count == 2)
			return refuse_body(all, body, vec_last(&dots.items[0]), "it is variadic");
	}
	if (body->block->kind != N_BLOCK || tokens[body->block->first].context ||
	    tokens[body->block->end - 1].context || !prototypes.count)
		return refuse_body(all, body, body->block, "a macro or a conditional makes its definition");
	PathVec itself = paths_where(body->block, is_function_use, (void *)all->name);
	if (itself.count)
		return refuse_body(all, body, vec_last(&itself.items[0]), "it is recursive");
	for (uint32_t i = body->function->first; i < body->block->first; i++)
		if (name_is(token_text(&tokens[i]), "weak") || name_is(token_text(&tokens[i]), "__weak__"))
			return refuse_body(all, body, body->function,
			                   "it is weak, and another definition may take its place");
	if (flow_obscure(body->flow))
		return refuse_body(all, body, flow_obscure(body->flow), "this code is not understood");
	Obstacle tie = anchor_tie(body->tree, body->block);
	return !tie.node || refuse_body(all, body, tie.node, tie.reason);
}

static Span inner_text(const Body *body)
{
	const Token *tokens = body->tree->tokens.items;
	Span open = lexeme_span(tokens[body->block->first].lexeme);
	return (Span){open.file, open.end, tokens[body->block->end - 1].lexeme->offset};
}

static const Node *only_value(const Inlining *all, const Body *body)
{
	NodeVec items = node_items(body->block->block.items);
	const Node *only = items.count == 1 ? items.items[0] : NULL;
	bool is_void = type_classes(body->tree, body->result, body->function->cond) == CLASS_VOID;
	Span span;
	if (!only || (is_void && body->returns.count) ||
	    only->kind != (is_void ? N_EXPRESSION_STATEMENT : N_RETURN) ||
	    only->cond != body->block->cond || !only->children[0] ||
	    !node_spelling(body->tree, only->children[0], &span))
		return NULL;
	bool is_written = span.file == body->inner.file && span.start >= body->inner.start &&
	                  span.end <= body->inner.end;
	return is_written && !layout_cut_conditional(all->r, span) &&
	               !strchr(span_text(all->r, span), '#')
	           ? only->children[0]
	           : NULL;
}

/* Old code defines `const` away for compilers that lack it, so one configuration is enough if the
 * body never assigns the variable. */
static bool is_constant(const Body *body, const Declaration *variable)
{
	unsigned qualifiers = 0;
	vec_each (each, &body->accesses) {
		if (!variable_same(each->variable, variable))
			continue;
		if (each->how & ACCESS_DECLARES)
			qualifiers |= type_qualifiers(body->tree, each->variable->type, each->cond);
		else if (each->how & ACCESS_WRITE)
			return false;
	}
	return qualifiers & QUALIFIER_CONST;
}

static const Body *body_of(const Inlining *all, const Tree *tree, const Node *function,
                           const Node *name)
{
	Body *body = NEW(Body);
	const Declaration *declaration = name->meaning->declarations->items[0].item;
	*body = (Body){.tree = tree,
	               .function = function,
	               .block = function->function.body,
	               .flow = flow_of(tree, function),
	               .result = declaration->type->base};
	if (!require_inlinable(all, body))
		return NULL;
	body->inner = inner_text(body);
	body->accesses = accesses_of(tree, body->block);
	body->returns = paths_where(function, is_return, NULL);
	body->result_text =
		type_text_target(type_text_declared(all->r, tree, declaration, function->cond));
	alternatives_each (each, name->meaning->declarations)
		if (((const Declaration *)each->item)->type != declaration->type &&
		    !type_same(tree, ((const Declaration *)each->item)->type->base, body->result,
		               each->cond))
			body->result = tree_type(tree, (Type){.kind = TYPE_UNKNOWN});
	if (!body->result || !body->result_text.specifiers) {
		refuse_body(all, body, name, "the type of its result cannot be written");
		return NULL;
	}
	vec_each (path, &body->returns) {
		PathVec within = paths_where(vec_last(path)->return_statement.value, is_return, NULL);
		if (within.count) {
			refuse_body(all, body, vec_last(&within.items[0]),
			            "this return is within the value of another");
			return NULL;
		}
	}
	body->value = only_value(all, body);
	vec_each (each, &body->accesses)
		if (each->how & ACCESS_DECLARES && each->variable->flags & DECLARED_STATIC &&
		    !is_constant(body, each->variable))
			body->state = each;
	return require_whole_conditionals(all->r, body->inner) ? body : NULL;
}

static bool add_bodies(const Inlining *all, const Tree *tree, Site site, BodyVec *bodies)
{
	for (size_t i = 0; tree && i < tree->items.count; i++) {
		const Node *item = tree->items.items[i];
		NodeVec names =
			declarator_names(item->kind == N_FUNCTION ? item->function.declarator : NULL);
		vec_each (name, &names) {
			if (!site_equals(lexeme_site(tree->tokens.items[(*name)->token].lexeme), site) ||
			    !(*name)->meaning)
				continue;
			const Body *body = body_of(all, tree, item, *name);
			if (!body)
				return false;
			vec_push(bodies, body);
			break;
		}
	}
	return true;
}

/* The definitions that the unit itself has or, failing that, those of the program. */
static bool find_bodies(const Inlining *all, const Entity *entity, const Tree *tree,
                        const Name *file, BodyVec *bodies)
{
	for (int is_elsewhere = 0; is_elsewhere < 2 && !bodies->count; is_elsewhere++) {
		Site last = NO_SITE;
		vec_each (each, &entity->occurrences) {
			if (each->role != ROLE_DEFINITION || each->kind != KIND_FUNCTION ||
			    site_equals(each->site, last))
				continue;
			last = each->site;
			const Name *home = each->call.file ? each->call.file : last.file;
			TreeVec others = is_elsewhere ? trees_of(all->r, home) : (TreeVec){0};
			const Tree *own = is_elsewhere   ? (others.count ? others.items[0] : NULL)
			                  : home == file ? tree
			                                 : repo_tree(all->r->repo, tree->unit, home);
			if (!add_bodies(all, own, last, bodies))
				return false;
		}
	}
	return true;
}

static bool is_call(const Occurrence *occurrence)
{
	return occurrence->role == ROLE_CALL && occurrence->kind != KIND_MACRO &&
	       !(occurrence->flags & OCCURS_DROPPED);
}

static PathVec calls_at(const Tree *tree, Site site)
{
	PathVec calls = {0};
	PathVec paths = paths_to(tree, site);
	vec_each (path, &paths) {
		const Node *name = vec_last(path);
		const Node *child = NULL;
		const Node *user = path_user(path, &child);
		bool is_headless =
			path->items[0]->kind == N_FUNCTION && !item_is_function(tree, path->items[0]);
		if (is_headless || name->kind != N_IDENTIFIER || !user || !call_name(tree, user) ||
		    child != user->call.callee)
			continue;
		while (vec_last(path) != user)
			path->count--;
		vec_push(&calls, *path);
	}
	return calls;
}

static bool require_one_copy(const Inlining *all, const BodyVec *bodies, bool is_last_use,
                             const Name *file)
{
	vec_each (body, bodies) {
		const Access *state = (*body)->state;
		if (state && (!is_last_use || project_class(file) == FILE_HEADER))
			return refuse_body(all, *body, state->node,
			                   string_format("its static variable '%s' would be duplicated",
			                                 state->variable->name->text));
	}
	return true;
}

static size_t count_uses(const Entity *entity)
{
	Map sites = {0};
	vec_each (each, &entity->occurrences)
		if (!occurrence_declares(each) && each->kind != KIND_MACRO &&
		    !(each->flags & OCCURS_STRINGIFIED))
			map_add(&sites, site_key(each->site));
	return sites.count;
}

static bool inline_in_file(Inlining *all, const Entity *entity, const Name *file, Site selected)
{
	TreeVec trees = trees_of(all->r, file);
	vec_each (tree, &trees) {
		BodyVec bodies = {0};
		*tree = all->with_headers ? tree_with_headers(all->r, *tree) : *tree;
		if (!find_bodies(all, entity, *tree, file, &bodies) ||
		    !require_one_copy(all, &bodies, !selected.file && count_uses(entity) == 1, file))
			return false;
		all->claimed.count = 0;
		all->taken = (Map){0};
		Map done = {0};
		vec_each (each, &entity->occurrences) {
			bool is_wanted = is_call(each) &&
			                 (each->call.file ? each->call : each->site).file == file &&
			                 (!selected.file || site_equals(selected, each->site));
			PathVec calls = is_wanted && map_add(&done, site_key(each->site))
			                    ? calls_at(*tree, each->site)
			                    : (PathVec){0};
			if (calls.count && !inlining_call(all, *tree, &calls, &bodies))
				return false;
		}
	}
	return true;
}

static bool inline_calls(Inlining *all, const Entity *entity, Site selected)
{
	NameVec files = {0};
	vec_each (each, &entity->occurrences) {
		if (!is_call(each) || (selected.file && !site_equals(selected, each->site)))
			continue;
		if (each->flags & OCCURS_IN_BODY)
			return refuse(all->r, each->site, each->cond,
			              "cannot inline '%s': a macro makes this call; inline the macro first",
			              all->name->text);
		names_add(&files, each->call.file ? each->call.file : each->site.file);
	}
	vec_each (file, &files)
		if (!inline_in_file(all, entity, *file, selected))
			return false;
	return true;
}

/* A function whose address is taken stays. */
static bool delete_function(Refactoring *r, const Entity *entity)
{
	vec_each (each, &entity->occurrences) {
		if (occurrence_declares(each) || each->kind == KIND_MACRO ||
		    each->flags & (OCCURS_STRINGIFIED | OCCURS_DROPPED))
			continue;
		warn(r, each->site, each->cond, "'%s' is still used here, so its definition stays",
		     entity->name->text);
		return true;
	}
	EntityVec entities = {0};
	vec_push(&entities, entity);
	return delete_entities(r, &entities);
}

/* Proves a round's change and adds it, with its messages, to those of the command. */
static bool adopt(Refactoring *r, Refactoring *round, bool done)
{
	if (done && !patch_is_empty(&round->patch)) {
		UnitResultVec units = affected_units(round);
		done = verify_bindings(round, &units, NULL);
	}
	vec_each (each, round->diagnostics) {
		each->site = each->site.file ? patch_place(&r->patch, each->site) : NO_SITE;
		each->call = each->call.file ? patch_place(&r->patch, each->call) : NO_SITE;
		vec_push(r->diagnostics, *each);
	}
	r->status = round->status;
	if (done)
		r->patch = r->patch.files.count ? patch_compose(&r->patch, &round->patch) : round->patch;
	return done;
}

static Refactoring *next_round(Refactoring *r, const Entity **entity, Site site)
{
	Refactoring *round = refactoring_new(r->patch.files.count ? repo_after(r) : r->repo,
	                                     r->arguments, r->options, NEW(Diagnostics));
	EntityVec entities = repo_entities_at(round->repo, patch_destination(&r->patch, site));
	const Name *name = (*entity)->name;
	*entity = NULL;
	vec_each (each, &entities)
		*entity =
			(*each)->name == name && entity_has_kind(*each, 1U << KIND_FUNCTION) ? *each : *entity;
	return round;
}

bool inline_function(Refactoring *r, Target target)
{
	const Entity *entity = target.entity;
	const Name *name = entity->name;
	Site selected = NO_SITE;
	Site home = NO_SITE;
	vec_each (each, &entity->occurrences) {
		selected = is_call(each) && site_equals(each->site, target.site) ? each->site : selected;
		home = each->role == ROLE_DEFINITION && each->kind == KIND_FUNCTION ? each->site : home;
	}
	if (!home.file || !site_in_project(home))
		return refuse(r, target.site.file ? target.site : entity->site, COND_TRUE,
		              "cannot inline '%s': the project does not define it", name->text);
	if (!selected.file && !require_resolved(r, entity, NULL))
		return false;
	r->check = CHECK_NOTHING;
	r->summary =
		string_format(selected.file ? "Inline a call of %s" : "Inline the function %s", name->text);
	Inlining all = {.is_unfinished = true};
	for (int rounds = 0; all.is_unfinished; rounds++) {
		all = (Inlining){.r = next_round(r, &entity, home), .name = name};
		if (!entity || rounds == ROUND_LIMIT)
			return refuse(r, home, COND_TRUE,
			              "cannot inline '%s': its calls nest more than %d deep", name->text,
			              rounds);
		bool done = inline_calls(&all, entity, selected);
		if (all.r->diagnostics->count) {
			all = (Inlining){
				.r = refactoring_new(all.r->repo, r->arguments, r->options, NEW(Diagnostics)),
				.name = name,
				.with_headers = true};
			done = inline_calls(&all, entity, selected);
		}
		if (!adopt(r, all.r, done))
			return false;
	}
	if (patch_is_empty(&r->patch))
		return refuse(r, home, COND_TRUE, "cannot inline '%s': nothing calls it by its name",
		              name->text);
	Refactoring *last = selected.file ? NULL : next_round(r, &entity, home);
	return !last || !entity || adopt(r, last, delete_function(last, entity));
}

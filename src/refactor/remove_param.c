/* remove-param: take an unused parameter from a function or a macro, and its argument from each
 * call.
 *
 *     int scale(int v, int unused);    =>    int scale(int v);
 *     ... scale(2, 7) ...                    ... scale(2) ...
 *
 * It is no use of a parameter to pass it on as the same parameter, or to cast it to void. */
#include "refactor/access.h"
#include "refactor/anchor.h"
#include "refactor/effect.h"
#include "refactor/layout.h"
#include "refactor/signature.h"

static const ListItem *removed_item(const Match *match)
{
	const ListChange *change = &match->shape->change;
	return change->action == LIST_REMOVE ? &match->list->items.items[change->at] : NULL;
}

static bool is_removed(const Signature *s, Site site)
{
	vec_each (match, &s->matches)
		if (removed_item(match) && span_contains(removed_item(match)->body, site))
			return true;
	return false;
}

/* The statement at the end of the path, if all it does is to name one variable. */
static const Node *idle_statement(const Path *path)
{
	for (size_t at = path->count - 1; at-- > 0;) {
		const Node *node = path->items[at];
		if (node->kind == N_EXPRESSION_STATEMENT)
			return path_parent(path, at)->kind == N_BLOCK ? node : NULL;
		if (node->kind != N_CAST && node->kind != N_PARENTHESES && !node_is_list(node))
			break;
	}
	return NULL;
}

/* Deletes `(void)name;`. False if the use is anything else. */
static bool delete_idle_use(Signature *s, const Place *place, Site use)
{
	Span span = {0};
	vec_each (parse, &place->parses) {
		PathVec paths = paths_to(parse->tree, use);
		vec_each (path, &paths) {
			const Node *statement = idle_statement(path);
			if (!statement || !node_spelling(parse->tree, statement, &span) ||
			    macro_around(s->w.r, span_site(span)))
				return false;
		}
	}
	return span.file && rewrite_delete(&s->w, span);
}

static bool require_unused(Signature *s, const Shape *shape, const Lexeme *name)
{
	Refactoring *r = s->w.r;
	const Macro *macro =
		shape->place->kind == PLACE_DEFINE ? macro_around(r, lexeme_site(name)) : NULL;
	for (uint32_t i = 0; macro && i < macro->body_count; i++)
		if (macro->body[i].text == name->text && !is_removed(s, lexeme_site(&macro->body[i])))
			return refuse(r, lexeme_site(&macro->body[i]), shape->cond,
			              "the parameter '%s' is used here", name->text->text);
	EntityVec entities = macro ? (EntityVec){0} : repo_entities_at(r->repo, lexeme_site(name));
	vec_each (entity, &entities) {
		vec_each (use, &(*entity)->occurrences) {
			if ((*entity)->kind != KIND_PARAMETER || occurrence_declares(use) ||
			    is_removed(s, use->site) || delete_idle_use(s, shape->place, use->site))
				continue;
			refuse(r, use->site, use->cond, "the parameter '%s' is used here", name->text->text);
			via_call(r, use->call);
			return false;
		}
		if (!require_resolved(r, *entity, NULL))
			return false;
	}
	return true;
}

static const Node *lasting_effect(const Tree *tree, const Node *argument)
{
	const Node *effect = effect_find(tree, argument);
	if (!effect || effect->kind != N_CALL)
		return effect;
	AccessVec direct = accesses_of(tree, argument);
	AccessVec all = accesses_through_calls(tree, &direct);
	vec_each (each, &all)
		if (each->how & (ACCESS_WRITE | ACCESS_CALL | ACCESS_VOLATILE))
			return each->node;
	return NULL;
}

/* A macro drops the argument of a parameter that it does not use, so nothing is lost there. */
static bool require_idle_argument(Signature *s, const Match *match)
{
	const char *lost = "the effect of this argument would be lost";
	const ListItem *item = removed_item(match);
	if (!item || match->place->kind != PLACE_CALL || match->shape->place->kind == PLACE_DEFINE)
		return true;
	const Lexeme *effect =
		match->place->parses.count ? NULL : lexemes_effect(item->first, item->last);
	if (effect)
		return refuse(s->w.r, lexeme_site(effect), match->cond, "%s", lost);
	vec_each (parse, &match->place->parses) {
		NodeVec arguments = parse_item(parse, item, match->cond);
		vec_each (argument, &arguments) {
			const Node *node = lasting_effect(parse->tree, *argument);
			if (node)
				return refuse_at(s->w.r, parse->tree, node, node->cond, lost);
		}
	}
	return true;
}

static bool undeclare_old_style(Signature *s, const Parse *parse, const Name *name)
{
	NodeVec declarations = parse_old_declarations(parse);
	vec_each (declaration, &declarations) {
		NodeVec items = node_items(
			(*declaration)->kind == N_DECLARATION ? (*declaration)->declaration.declarators : NULL);
		vec_each (item, &items) {
			NodeVec names = declarator_names(*item);
			if (names.count &&
			    token_text(&parse->tree->tokens.items[names.items[0]->token]) == name &&
			    !rewrite_without_declarators(&s->w, parse->tree, *declaration,
			                                 &(NodeVec){item, 1, 0}))
				return false;
		}
	}
	return true;
}

static bool remove_from_definition(Signature *s, const Shape *shape)
{
	const Lexeme *name =
		shape->change.action == LIST_REMOVE ? shape->names.items[shape->change.at] : NULL;
	if (!name)
		return true;
	if (shape->is_variadic && shape->names.count == 1 && shape->place->kind == PLACE_DEFINITION)
		return refuse(s->w.r, lexeme_site(name), shape->cond,
		              "a variadic function needs a named parameter");
	vec_each (parse, &shape->place->parses)
		if (!undeclare_old_style(s, parse, name->text))
			return false;
	return require_unused(s, shape, name);
}

static const char *vacancy(void *context, const Match *match)
{
	(void)context;
	const Place *place = match->place;
	return place->kind == PLACE_CALL || place->kind == PLACE_DEFINE || place->is_old_style ? ""
	                                                                                       : "void";
}

static bool run_remove_param(Refactoring *r)
{
	const Entity *parameter = target_parameter(r);
	const Shape *model = NULL;
	size_t index = 0;
	Signature *s = parameter ? signature_of_parameter(r, parameter, &model, &index) : NULL;
	if (!s)
		return false;
	vec_each (shape, &s->shapes) {
		size_t at = shape_counterpart(shape, model, index);
		shape->change =
			(ListChange){.action = at < shape->names.count ? LIST_REMOVE : LIST_KEEP, .at = at};
	}
	if (!signature_match(s))
		return false;
	vec_each (shape, &s->shapes)
		if (!remove_from_definition(s, shape))
			return false;
	vec_each (match, &s->matches)
		if (!require_idle_argument(s, match))
			return false;
	r->summary = string_format("Remove the parameter %s from %s", parameter->name->text,
	                           s->entity->name->text);
	return signature_rewrite(s, vacancy, NULL) && signature_renumber(s) && signature_finish(s);
}

const Command refactor_remove_param = {
	.name = "remove-param",
	.arguments = "TARGET",
	.summary =
		"Removes an unused parameter of a function or macro, and its argument in every call.",
	.example = "remove-param scale.unused",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_PARAMETER | 1U << KIND_MACRO_PARAMETER,
	.run = run_remove_param,
};

/* reorder-params: put the parameters of a function or a macro in another order, and the arguments
 * of each call with them.
 *
 *     int sub(int a, long b);    =>    int sub(long b, int a);
 *     ... sub(3, 1) ...                ... sub(1, 3) ...
 *
 * C leaves open in which order arguments are evaluated, but each compiler has one that goes by
 * their places. So two arguments may not change places if their order could matter. */
#include "refactor/access.h"
#include "refactor/anchor.h"
#include "refactor/layout.h"
#include "refactor/signature.h"

/* Whether the readings of this head have all these parameters between them, and no other. */
static bool has_names(const Signature *s, const Place *place, const NameVec *names)
{
	NameVec own = {0};
	vec_each (shape, &s->shapes)
		for (size_t i = 0; shape->place == place && i < shape->names.count; i++)
			names_add(&own, shape->names.items[i] ? shape->names.items[i]->text : NULL);
	vec_each (name, names)
		if (!names_contain(&own, *name))
			return false;
	return own.count == names->count;
}

static const Place *find_model(Signature *s, const NameVec *names)
{
	vec_each (shape, &s->shapes)
		if (has_names(s, shape->place, names))
			return shape->place;
	const Shape *first = s->shapes.items;
	Text text = {0};
	if (!first)
		return NULL;
	vec_each (name, &first->names)
		text_format(&text, " %s", *name ? (*name)->text->text : "(unnamed)");
	reject(s->w.r, "name each parameter of '%s' once, in the new order; it has%s",
	       s->entity->name->text, text.length ? text.bytes : " none");
	return NULL;
}

/* False if the shape has a parameter that is not among the names. */
static bool order_by_names(const Shape *shape, const NameVec *names, ListChange *change)
{
	size_t *order = NEW_ARRAY(size_t, names->count);
	size_t count = 0;
	vec_each (name, names)
		if (shape_find(shape, *name) < shape->names.count)
			order[count++] = shape_find(shape, *name);
	bool is_whole = count == shape->names.count;
	while (count && order[count - 1] == count - 1)
		count--;
	*change = (ListChange){.action = LIST_PERMUTE, .order = order, .count = count};
	return is_whole;
}

/* Another definition follows the model by position, or by name if its length differs. */
static bool choose_order(Signature *s, Shape *shape, const Place *model, const NameVec *names)
{
	vec_each (other, &s->shapes)
		if (shape->place != model && other->place == model &&
		    other->names.count == shape->names.count)
			return order_by_names(other, names, &shape->change);
	return order_by_names(shape, names, &shape->change) ||
	       refuse(s->w.r, lexeme_site(shape->place->name), shape->cond,
	              "this definition has other parameters than the one at %s",
	              site_text(s->w.r, lexeme_site(model->name)));
}

static bool require_same_last(Signature *s, const Shape *shape)
{
	if (shape->place->kind != PLACE_DEFINITION || !shape->is_variadic || !shape->change.count ||
	    shape->change.count < shape->names.count)
		return true;
	return refuse(s->w.r, span_site(shape->list->items.items[shape->names.count - 1].body),
	              shape->cond, "this parameter must stay last, for va_start");
}

static AccessVec accesses_of_item(const Parse *parse, const ListItem *item, Cond cond)
{
	NodeVec arguments = parse_item(parse, item, cond);
	AccessVec all = {0};
	vec_each (argument, &arguments) {
		AccessVec more = accesses_of(parse->tree, *argument);
		vec_append(&all, &more);
	}
	return all;
}

static bool is_literal(const ListItem *item)
{
	for (const Lexeme *each = item->first; each && each <= item->last; each++)
		if (each->kind == T_IDENTIFIER)
			return false;
	return true;
}

static bool require_independent(Signature *s, const Match *match, const ListItem *a,
                                const ListItem *b)
{
	const char *message = "the order in which this argument and another are evaluated may matter";
	if (!match->place->parses.count && !is_literal(a) && !is_literal(b)) {
		const Lexeme *effect = lexemes_effect(a->first, a->last);
		effect = effect ? effect : lexemes_effect(b->first, b->last);
		return !effect || refuse(s->w.r, lexeme_site(effect), match->cond, "%s", message);
	}
	vec_each (parse, &match->place->parses) {
		AccessVec first = accesses_of_item(parse, a, match->cond);
		AccessVec second = accesses_of_item(parse, b, match->cond);
		const Access *conflict =
			access_conflict(parse->tree, path_find(&parse->path, N_FUNCTION), &first, &second);
		if (conflict)
			return refuse_at(s->w.r, parse->tree, conflict->node, conflict->cond, message);
	}
	return true;
}

/* A macro's body decides the order for its arguments, wherever they stand. */
static bool require_same_effects(Signature *s, const Match *match)
{
	const ListChange *change = &match->shape->change;
	const ListItem *items = match->list->items.items;
	if (match->place->kind != PLACE_CALL || match->shape->place->kind == PLACE_DEFINE)
		return true;
	for (size_t i = 0; i < change->count; i++)
		for (size_t j = i + 1; j < change->count; j++)
			if (change->order[i] > change->order[j] &&
			    !require_independent(s, match, &items[change->order[i]], &items[change->order[j]]))
				return false;
	return true;
}

/* The declarations of an old-style head follow, if each parameter has lines of its own, in order.
 */
static bool reorder_old_style(Signature *s, const Shape *shape)
{
	const Parse *parse = shape->place->parses.items;
	NodeVec declarations = parse_old_declarations(parse);
	if (declarations.count != shape->names.count)
		return true;
	Span *lines = NEW_ARRAY(Span, declarations.count);
	for (size_t i = 0; i < declarations.count; i++) {
		const Node *declaration = declarations.items[i];
		NodeVec items = node_items(
			declaration->kind == N_DECLARATION ? declaration->declaration.declarators : NULL);
		NodeVec names = declarator_names(items.count == 1 ? items.items[0] : NULL);
		Span span = node_span(parse->tree, declaration);
		if (names.count != 1 ||
		    token_text(&parse->tree->tokens.items[names.items[0]->token]) !=
		        shape->names.items[i]->text ||
		    !span.file || !layout_owns_lines(s->w.r, span))
			return true;
		lines[i] = (Span){span.file, comment_above(s->w.r, span).start,
		                  lines_with_remark(s->w.r, span).end};
		if (i && span_has_directive(s->w.r, (Span){span.file, lines[i - 1].start, lines[i].end}))
			return true;
	}
	for (size_t i = 0; i < shape->change.count; i++)
		if (!rewrite(&s->w, lines[i], span_snippet(s->w.r, lines[shape->change.order[i]])))
			return false;
	return true;
}

static bool run_reorder_params(Refactoring *r)
{
	NameVec names = {0};
	for (size_t i = 1; i < r->arguments.count; i++) {
		const Name *name = name_of(r->arguments.items[i]);
		if (names_contain(&names, name))
			return reject(r, "'%s' is named twice", name->text);
		vec_push(&names, name);
	}
	const Entity *entity = target_entity(r, 0);
	Signature *s = entity ? signature_of(r, entity) : NULL;
	const Place *model = s ? find_model(s, &names) : NULL;
	if (!model)
		return false;
	vec_each (shape, &s->shapes)
		if (!choose_order(s, shape, model, &names) || !require_same_last(s, shape) ||
		    (shape->place->is_old_style && !reorder_old_style(s, shape)))
			return false;
	if (!signature_match(s))
		return false;
	vec_each (match, &s->matches)
		if (!require_same_effects(s, match))
			return false;
	r->summary = string_format("Reorder the parameters of %s", entity->name->text);
	return signature_rewrite(s, NULL, NULL) && signature_renumber(s) && signature_finish(s);
}

const Command refactor_reorder_params = {
	.name = "reorder-params",
	.arguments = "TARGET NAME...",
	.summary = "Reorders the parameters of a function or macro, and the arguments of every call.",
	.example = "reorder-params sub b a",
	.least = 2,
	.most = SIZE_MAX,
	.applies_to = APPLIES_TO_NAME,
	.kinds = SIGNATURE_KINDS,
	.run = run_reorder_params,
};

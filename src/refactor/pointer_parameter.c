/* Passing by address and passing by value do the same as long as the function only reads its
 * parameter, and nothing changes the caller's object during the call.
 *
 *     int area(struct box b)          int area(const struct box *b)
 *     ... area(room) ...       <=>    ... area(&room) ...
 */
#include "refactor/access.h"
#include "refactor/anchor.h"
#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/pointer.h"
#include "refactor/signature.h"
#include "refactor/typing.h"

typedef struct {
	Refactoring *r;
	Signature *s;
	const Entity *parameter;
	const Type *type; /* of the value */
	bool to_pointer;
} Passing;

static bool is_parameter(const Passing *p, const Declaration *variable)
{
	return variable && variable->kind == KIND_PARAMETER &&
	       entity_first_at(p->parameter, variable->site);
}

static bool require_only_read(const Passing *p, const Use *use)
{
	const char *name = p->parameter->name->text;
	if (!p->to_pointer && !use_is_dereference(use))
		return refuse(p->r, lexeme_site(use->name), use->occurrence->cond,
		              "the pointer '%s' itself is used here", name);
	vec_each (parse, &use->parses) {
		Path path = parse->path;
		path.count -= !p->to_pointer;
		const Node *child = NULL;
		bool is_array = typing_classes(parse->tree, vec_last(&path)) & CLASS_ARRAY;
		if ((is_array || path_is_object(parse->tree, &path)) &&
		    path_user(&path, &child)->kind != N_SIZEOF)
			return refuse_at(p->r, parse->tree, vec_last(&parse->path), vec_last(&path)->cond,
			                 string_format("a write here, or through an address that is taken "
			                               "here, would %s reach the caller's object",
			                               p->to_pointer ? "come to" : "no longer"));
	}
	return true;
}

static bool change_uses(Passing *p)
{
	Rewrite *w = &p->s->w;
	UseVec uses = uses_of(w, p->parameter);
	if (p->r->status != STATUS_DONE || !uses_require_own_text(w, p->parameter, &uses))
		return false;
	vec_each (use, &uses)
		if (!require_only_read(p, use) ||
		    !(p->to_pointer ? use_follow_pointer(w, use)
		                    : use_name_object(w, use, span_snippet(p->r, lexeme_span(use->name)))))
			return false;
	return true;
}

/* `first` to `last` are a parameter's specifiers and declarator, without brackets or parentheses.
 */
static bool add_star(Passing *p, const Lexeme *first, const Lexeme *name, const Lexeme *last)
{
	Rewrite *w = &p->s->w;
	const Lexeme *before = name ? name - 1 : last;
	bool has_const = false;
	bool has_star = false;
	for (const Lexeme *each = first; each <= before; each++) {
		has_star |= each->kind == T_STAR;
		has_const = each->kind == T_CONST || (has_const && each->kind != T_STAR);
	}
	if (!has_const && !has_star &&
	    !rewrite_text(w, span_at(first->file, first[first->kind == T_REGISTER].offset), "const "))
		return false;
	const char *stars = has_star && !has_const ? "const *" : "*";
	if (name)
		return rewrite_text(w, span_at(name->file, name->offset), stars);
	return rewrite_text(w, span_at(last->file, lexeme_end(last)),
	                    string_format("%s%s", last->kind == T_STAR ? "" : " ", stars));
}

static bool remove_star(Passing *p, const Lexeme *first, const Lexeme *name, const Lexeme *last)
{
	Rewrite *w = &p->s->w;
	const Lexeme *star = name ? name - 1 : last;
	while (star > first && star->kind >= T_CONST && star->kind <= T_RESTRICT)
		star--;
	if (star->kind != T_STAR)
		return refuse(p->r, lexeme_site(first), COND_TRUE,
		              "this declaration has no star to take away");
	bool is_plain = true;
	for (const Lexeme *each = first; each < star; each++)
		is_plain &= each->kind != T_STAR;
	if (is_plain && first->kind == T_CONST &&
	    !rewrite_text(w, (Span){first->file, first->offset, first[1].offset}, ""))
		return false;
	return rewrite_text(
		w, (Span){star->file, lexeme_end(star - 1), name ? name->offset : lexeme_end(last)},
		name && star[-1].kind != T_STAR ? " " : "");
}

static bool change_declaration(Passing *p, const Tree *tree, const Node *node)
{
	Span span = node_span(tree, node);
	const Node *name = node_find(node->parameter.declarator, N_NAME);
	const Lexeme *word =
		name ? lexeme_at(p->r, lexeme_site(tree->tokens.items[name->token].lexeme)) : NULL;
	const Lexeme *last = lexeme_at(p->r, lexeme_site(tree->tokens.items[node->end - 1].lexeme));
	const Token *start = &tree->tokens.items[node->first];
	const Lexeme *first = lexeme_at(p->r, token_site(start));
	bool is_shared =
		node->kind == N_DECLARATION && node_items(node->declaration.declarators).count != 1;
	if (!span.file || !first || is_shared || node_find(node, N_ARRAY) ||
	    node_find(node, N_PROTOTYPE) ||
	    tree->tokens.items[name ? name->token : node->end - 1].origin)
		return refuse_at(p->r, tree, node, node->cond,
		                 "this declaration of the parameter is not plain enough to change");
	return p->to_pointer ? add_star(p, first, word, last) : remove_star(p, first, word, last);
}

static bool change_head(Passing *p, const Match *match, const Parse *parse)
{
	NodeVec nodes =
		parse_item(parse, &match->list->items.items[match->shape->change.at], match->cond);
	if (match->place->is_old_style) {
		NodeVec declarations = parse_old_declarations(parse);
		nodes.count = 0;
		vec_each (each, &declarations)
			vec_each (occurrence, &p->parameter->occurrences)
				if (span_contains(node_span(parse->tree, *each), occurrence->site))
					vec_push(&nodes, *each);
	}
	vec_each (node, &nodes)
		if (!change_declaration(p, parse->tree, *node))
			return false;
	return nodes.count || refuse(p->r, lexeme_site(match->place->name), match->cond,
	                             "the type of the parameter is not written here");
}

static bool is_addressable(const Tree *tree, const Node *node)
{
	node = operand_bare(tree, node);
	const Declaration *declaration =
		first_declaration(node->kind == N_MEMBER ? node->member.name : node);
	if (node->kind == N_IDENTIFIER)
		return declaration &&
		       (declaration->kind == KIND_VARIABLE || declaration->kind == KIND_PARAMETER) &&
		       !(declaration->flags & DECLARED_REGISTER);
	if (node->kind == N_MEMBER)
		return declaration && !(declaration->flags & DECLARED_BIT_FIELD) &&
		       (node->op == T_ARROW || is_addressable(tree, node->member.base));
	return node->kind == N_INDEX || (node->kind == N_UNARY && node->op == T_STAR);
}

static bool has_own_type(const Passing *p, const Tree *tree, const Node *object)
{
	const Alternatives *types = typing_of(tree, object, object->cond);
	alternatives_each (each, types)
		if (!type_same(tree, each->item, p->type, each->cond) ||
		    type_qualifiers(tree, each->item, each->cond) & ~(unsigned)QUALIFIER_CONST)
			return false;
	return types != NULL;
}

static bool require_steady_object(const Passing *p, const Parse *parse, const Node *object)
{
	const Tree *tree = parse->tree;
	if (!is_addressable(tree, object) || !has_own_type(p, tree, object))
		return refuse_at(p->r, tree, object, object->cond,
		                 "this argument is not an object of the parameter's type");
	AccessVec own = accesses_of(tree, object);
	AccessVec call = accesses_of(tree, vec_last(&parse->path));
	vec_each (each, &own)
		if (is_parameter(p, each->variable))
			return refuse_at(p->r, tree, each->node, each->cond,
			                 "the function passes the parameter on to itself");
	const Access *conflict =
		access_conflict(tree, path_find(&parse->path, N_FUNCTION), &own, &call);
	return !conflict || refuse_at(p->r, tree, object, conflict->cond,
	                              "this argument may change during the call");
}

static bool change_argument(Passing *p, const Match *match, const Parse *parse)
{
	const ListItem *item = &match->list->items.items[match->shape->change.at];
	NodeVec arguments = parse_item(parse, item, match->cond);
	TokenKind undone = p->to_pointer ? T_STAR : T_AMPERSAND;
	vec_each (each, &arguments) {
		const Node *argument = *each;
		bool cancels =
			argument->kind == N_UNARY && argument->op == undone && item->first->kind == undone;
		if (item->first->flags & LEXEME_DIRECTIVE && !(item->before->flags & LEXEME_DIRECTIVE))
			return refuse(p->r, lexeme_site(item->first), match->cond,
			              "a conditional divides this argument");
		if (!p->to_pointer && !cancels)
			return refuse_at(
				p->r, parse->tree, argument, argument->cond,
				"this argument is not written as the address of an object, so it may be null");
		if (!require_steady_object(p, parse, p->to_pointer ? argument : argument->unary.operand) ||
		    !rewrite_text(&p->s->w,
		                  cancels ? lexeme_span(item->first)
		                          : span_at(item->first->file, item->first->offset),
		                  cancels ? "" : "&"))
			return false;
	}
	return true;
}

static bool find_type(Passing *p, const Shape *model, size_t index)
{
	const Parse *parse = model->place->parses.items;
	NodeVec locals = parse ? locals_in_view(&parse->path, UINT32_MAX) : (NodeVec){0};
	vec_each (name, &locals)
		if (is_parameter(p, first_declaration(*name)))
			p->type = first_declaration(*name)->type;
	unsigned classes =
		parse && p->type ? type_classes(parse->tree, p->type, model->cond) : CLASS_UNKNOWN;
	if (!p->to_pointer && classes == CLASS_POINTER) {
		p->type =
			((const Type *)tree_resolve(parse->tree, p->type, model->cond)->items[0].item)->base;
		classes = type_classes(parse->tree, p->type, model->cond);
	} else if (!p->to_pointer) {
		return refuse(p->r, p->parameter->site, model->cond, "'%s' is not a pointer",
		              p->parameter->name->text);
	}
	if (classes & (CLASS_UNKNOWN | CLASS_ARRAY | CLASS_FUNCTION | CLASS_VOID | CLASS_VA_LIST) ||
	    (model->is_variadic && index + 1 == model->names.count))
		return refuse(p->r, p->parameter->site, model->cond,
		              "a parameter such as '%s' cannot be passed in the other way",
		              p->parameter->name->text);
	return true;
}

/* Each definition has a parameter of its own in that place. */
static bool pass_in_shape(Passing *p, Shape *shape, size_t at, Map *changed)
{
	shape->change =
		(ListChange){.action = at < shape->names.count ? LIST_REPLACE : LIST_KEEP, .at = at};
	if (at >= shape->names.count)
		return true;
	const Lexeme *name = shape->names.items[at];
	EntityVec entities = name ? repo_entities_at(p->r->repo, lexeme_site(name)) : (EntityVec){0};
	if (entities.count != 1 || entities.items[0]->kind != KIND_PARAMETER)
		return refuse(p->r, lexeme_site(shape->place->name), shape->cond,
		              shape->place->kind == PLACE_DEFINE
		                  ? "'%s' is a macro here"
		                  : "this definition of '%s' has no plain parameter in that place",
		              p->s->entity->name->text);
	p->parameter = entities.items[0];
	return find_type(p, shape, at) &&
	       (!map_add(changed, site_key(p->parameter->site)) || change_uses(p));
}

static bool change_passing(Refactoring *r, const Entity *parameter, bool to_pointer)
{
	const Shape *model = NULL;
	size_t index = 0;
	Signature *s = signature_of_parameter(r, parameter, &model, &index);
	if (!s)
		return false;
	Passing *passings = NEW_ARRAY(Passing, s->shapes.count);
	Map changed = {0};
	for (size_t i = 0; i < s->shapes.count; i++) {
		Shape *shape = &s->shapes.items[i];
		passings[i] = (Passing){.r = r, .s = s, .to_pointer = to_pointer};
		if (!pass_in_shape(&passings[i], shape, shape_counterpart(shape, model, index), &changed))
			return false;
	}
	if (!signature_match(s))
		return false;
	vec_each (match, &s->matches) {
		Passing *p = &passings[match->shape - s->shapes.items];
		if (match->shape->change.action == LIST_KEEP)
			continue;
		if (!match->place->parses.count)
			return refuse(r, lexeme_site(match->place->name), match->cond,
			              "no configuration compiles this, so its types are not known");
		vec_each (parse, &match->place->parses)
			if (!(match->place->kind == PLACE_CALL ? change_argument(p, match, parse)
			                                       : change_head(p, match, parse)))
				return false;
	}
	return signature_finish(s);
}

bool parameter_to_pointer(Refactoring *r, const Entity *parameter)
{
	return change_passing(r, parameter, true);
}

bool parameter_from_pointer(Refactoring *r, const Entity *parameter)
{
	return change_passing(r, parameter, false);
}

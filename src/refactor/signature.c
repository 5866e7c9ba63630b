/* Finds the list after each occurrence of a name. Lexemes tell most of it, also where nothing was
 * parsed; the trees tell the rest, and which lexemes are the names of parameters. */
#include "refactor/signature.h"

#include "refactor/comparison.h"

#include <string.h>

const Lexeme *lexemes_effect(const Lexeme *first, const Lexeme *last)
{
	for (const Lexeme *each = first; each && each <= last; each++)
		if (each->kind == T_INCREMENT || each->kind == T_DECREMENT ||
		    kind_is_assignment(each->kind) ||
		    (each < last && each->kind == T_IDENTIFIER && each[1].kind == T_LPAREN))
			return each;
	return NULL;
}

const Lexeme *lexemes_declared_name(const Lexeme *first, const Lexeme *last)
{
	const Lexeme *name = NULL;
	bool has_type = false;
	for (const Lexeme *each = first; each && each <= last; each++) {
		bool opens_suffix =
			each->kind == T_LBRACKET || (each->kind == T_LPAREN && each[1].kind != T_STAR);
		if (opens_suffix || each->kind == T_RPAREN || (name && each->kind == T_ATTRIBUTE))
			break;
		if (each->kind == T_IDENTIFIER && has_type)
			name = each;
		else if (each->kind == T_STAR)
			name = NULL;
		has_type |= each->kind == T_IDENTIFIER || (each->kind >= T_VOID && each->kind <= T_BIT_INT);
	}
	return name;
}

static void find_parses(Signature *s, Place *place, const Lexeme *open)
{
	TreeVec trees = trees_leading_to(&s->w, place->name);
	vec_each (tree, &trees) {
		PathVec paths = paths_to(*tree, lexeme_site(open));
		vec_each (path, &paths) {
			while (path->count > 1 && node_is_list(vec_last(path)))
				path->count--;
			const Node *node = vec_last(path);
			if (node->kind != N_CALL && node->kind != N_PROTOTYPE)
				continue;
			vec_push(&place->parses, (Parse){*tree, *path});
			NodeVec items = node_items(node->prototype.parameters);
			place->is_old_style |=
				place->kind == PLACE_DEFINITION && items.count && items.items[0]->kind == N_NAME;
		}
	}
}

/* The ( that the parser finds after the name, as in `PROTO(name, (int))`, if the same text spells
 * both and no other configuration finds another. */
static const Lexeme *parsed_open(Signature *s, const Place *place)
{
	const Lexeme *open = NULL;
	TreeVec trees = trees_leading_to(&s->w, place->name);
	vec_each (tree, &trees) {
		const TokenVec *tokens = &(*tree)->tokens;
		for (const Token *name = tokens->items; name + 1 < tokens->items + tokens->count; name++) {
			if (!site_equals(lexeme_site(name->lexeme), lexeme_site(place->name)))
				continue;
			const Token *next = name + 1;
			while (next + 2 < tokens->items + tokens->count &&
			       (next->kind == T_RPAREN || !cond_overlaps(next->cond, name->cond)))
				next++;
			if (next->kind == T_LPAREN && next->origin != name->origin &&
			    next[1].kind == T_RPAREN && place->kind == PLACE_PROTOTYPE)
				continue;
			const Lexeme *found = next->kind == T_LPAREN && next->origin == name->origin
			                          ? lexeme_at(s->w.r, lexeme_site(next->lexeme))
			                          : NULL;
			if (!found || (open && open != found))
				return NULL;
			open = found;
		}
	}
	return open;
}

static const Lexeme *find_open(Signature *s, const Place *place)
{
	const Lexeme *name = place->name;
	const Lexeme *next = name + 1;
	bool in_directive = name->flags & LEXEME_DIRECTIVE;
	if (place->kind == PLACE_DEFINE)
		return macro_around(s->w.r, lexeme_site(name))->function_like ? next : NULL;
	if (next->kind == T_RPAREN && name[-1].kind == T_LPAREN && !lexeme_ends_operand(name - 2) &&
	    place->of_function)
		next++;
	else if (next->kind == T_IDENTIFIER && next[1].kind == T_LPAREN && next[2].kind == T_LPAREN)
		next += 2; /* a prototype for compilers that have them: name OF((int)) */
	if (next->kind == T_LPAREN && !(in_directive && next->flags & LEXEME_LINE_START))
		return next;
	return place->of_function ? parsed_open(s, place) : NULL;
}

static bool refuse_use(Signature *s, const Occurrence *use, const char *why)
{
	refuse(s->w.r, use->site, use->cond, "cannot change the parameters of '%s': %s",
	       s->entity->name->text, why);
	via_call(s->w.r, use->call);
	return false;
}

static bool gather(Signature *s, const Entity *entity, bool is_alias);

static bool is_alias_for(const Macro *macro, const Name *name)
{
	return macro && !macro->function_like && macro->body_count == 1 && macro->body->text == name;
}

/* After `#define other name`, the calls of `other` are calls of the name. */
static bool gather_alias(Signature *s, const Place *place, const Macro *macro)
{
	EntityVec aliases = repo_entities_at(s->w.r->repo, lexeme_site(macro->name));
	if (!aliases.count || macro->name->text == s->entity->name)
		return true;
	vec_each (each, &aliases.items[0]->occurrences)
		if (occurrence_declares(each) &&
		    !(lexeme_at(s->w.r, each->site) &&
		      is_alias_for(macro_around(s->w.r, each->site), place->name->text)))
			return refuse_use(
				s, each,
				string_format("'%s' stands for it elsewhere, and for something else here",
			                  macro->name->text->text));
	return gather(s, aliases.items[0], true);
}

/* `#define name prefix_name` is harmless if it renames the definition too, and nothing uses the
 * other name directly. */
static bool require_mere_renaming(Signature *s, const Place *place)
{
	const Macro *macro = macro_around(s->w.r, lexeme_site(place->name));
	EntityVec others = macro->body_count == 1
	                       ? repo_entities_at(s->w.r->repo, lexeme_site(macro->body))
	                       : (EntityVec){0};
	bool renames = others.count > 0;
	vec_each (other, &others) {
		renames &= (*other)->kind == KIND_FUNCTION;
		vec_each (each, &(*other)->occurrences)
			renames &= site_equals(each->site, lexeme_site(macro->body));
	}
	bool is_defined = false;
	vec_each (each, &s->entity->occurrences)
		is_defined |= each->kind == KIND_FUNCTION && each->role == ROLE_DEFINITION;
	return (renames && is_defined) ||
	       refuse_use(s, place->occurrences, "it is a macro without parameters here");
}

static bool require_plain_name(Signature *s, const Entity *entity, const Place *place)
{
	for (size_t i = 0; i < place->occurrence_count; i++) {
		const Occurrence *each = &place->occurrences[i];
		if (each->piece)
			return refuse_use(s, each, "## makes its name here");
		if (each->flags & OCCURS_IN_STRING || !place->name)
			return refuse_use(s, each, "a string or a pragma names it here");
	}
	EntityVec tied = repo_entities_at(s->w.r->repo, lexeme_site(place->name));
	vec_each (other, &tied)
		if ((*other)->name == entity->name && !site_equals((*other)->site, entity->site))
			return refuse_use(s, place->occurrences,
			                  string_format("this also names the %s at %s",
			                                entity_kind_text((*other)->kind),
			                                site_text(s->w.r, (*other)->site)));
	return true;
}

static bool add_place(Signature *s, const Entity *entity, Place *place)
{
	if (!require_plain_name(s, entity, place))
		return false;
	const Macro *host = macro_around(s->w.r, lexeme_site(place->name));
	if (place->kind != PLACE_DEFINE && is_alias_for(host, place->name->text))
		return gather_alias(s, place, host);
	for (size_t i = 0; i < place->occurrence_count; i++)
		if (place->occurrences[i].kind == KIND_FUNCTION &&
		    place->occurrences[i].role == ROLE_ADDRESS)
			return refuse_use(s, &place->occurrences[i], "its address is taken here");
	const Lexeme *open = find_open(s, place);
	if (!open && place->kind == PLACE_DEFINE)
		return require_mere_renaming(s, place);
	if (!open)
		return refuse_use(s, place->occurrences,
		                  place->kind == PLACE_CALL
		                      ? "its arguments are not written next to its name here"
		                      : "its parameters are not written next to its name here");
	place->readings = list_read(s->w.r, open);
	if (place->of_function)
		find_parses(s, place, open);
	vec_push(&s->places, place);
	return place->readings.count > 0;
}

/* Takes in one occurrence. False if it has nothing to do with parameters, as in #ifdef or #undef.
 */
static bool describe(Place *place, const Occurrence *occurrence)
{
	bool of_macro = occurrence_space(occurrence) == SPACE_MACRO;
	if (of_macro &&
	    (occurrence->role == ROLE_WRITE ||
	     (occurrence->role == ROLE_TEST && place->name && place->name[1].kind != T_LPAREN)))
		return false;
	place->cond = cond_or(place->cond, occurrence->cond);
	place->of_function |= !of_macro;
	if (occurrence->role == ROLE_DEFINITION)
		place->kind = of_macro ? PLACE_DEFINE : PLACE_DEFINITION;
	else if (occurrence->role == ROLE_DECLARATION && place->kind == PLACE_CALL)
		place->kind = PLACE_PROTOTYPE;
	return true;
}

static bool gather(Signature *s, const Entity *entity, bool is_alias)
{
	enum { REPORT_LIMIT = 5 };
	if (!map_add(&s->gathered, site_key(entity->site)))
		return true;
	if (!require_writable(s->w.r, entity) || !require_uses_resolved(s->w.r, entity))
		return false;
	size_t failures = 0;
	const Occurrence *end = entity->occurrences.items + entity->occurrences.count;
	for (const Occurrence *each = entity->occurrences.items;
	     each < end && failures < REPORT_LIMIT;) {
		Place *place = NEW(Place);
		*place = (Place){.name = lexeme_at(s->w.r, each->site), .occurrences = each};
		bool matters = false;
		for (; each < end && site_equals(each->site, place->occurrences->site); each++) {
			matters |= describe(place, each);
			place->occurrence_count++;
		}
		s->has_function |= place->of_function;
		place->of_function |= is_alias && s->entity->kind == KIND_FUNCTION;
		if (matters && !(is_alias && place->kind == PLACE_DEFINE))
			failures += !add_place(s, entity, place);
	}
	return !failures;
}

NodeVec parse_item(const Parse *parse, const ListItem *item, Cond cond)
{
	NodeVec all = node_items(vec_last(&parse->path)->children[1]);
	NodeVec found = {0};
	vec_each (node, &all) {
		Cond open = cond_and((*node)->cond, cond);
		bool follows = false;
		for (uint32_t i = (*node)->first; open != COND_FALSE && i-- > 0;) {
			const Token *token = &parse->tree->tokens.items[i];
			follows |= cond_overlaps(token->cond, open) &&
			           site_equals(lexeme_site(token->lexeme), lexeme_site(item->before));
			open = cond_minus(open, token->cond);
		}
		if (follows)
			vec_push(&found, *node);
	}
	return found;
}

NodeVec parse_old_declarations(const Parse *parse)
{
	const Node *function = path_find(&parse->path, N_FUNCTION);
	NodeVec all = node_items(function ? function->function.old_declarations : NULL);
	NodeVec distinct = {0};
	Map seen = {0};
	vec_each (each, &all) { /* a macro with two definitions makes two of the same text */
		Span span = node_span(parse->tree, *each);
		if (!span.file || map_add(&seen, site_key(span_site(span))))
			vec_push(&distinct, *each);
	}
	return distinct;
}

static const Lexeme *parameter_name(Refactoring *r, const Place *place, const ListItem *item,
                                    Cond cond)
{
	if (place->kind == PLACE_DEFINE || place->is_old_style)
		return item->first;
	vec_each (parse, &place->parses) {
		NodeVec nodes = parse_item(parse, item, cond);
		vec_each (node, &nodes) {
			NodeVec names = declarator_names(
				(*node)->kind == N_PARAMETER ? (*node)->parameter.declarator : NULL);
			const Lexeme *name =
				names.count
					? lexeme_at(
						  r, lexeme_site(parse->tree->tokens.items[names.items[0]->token].lexeme))
					: NULL;
			if (name)
				return name;
		}
	}
	return place->parses.count ? NULL : lexemes_declared_name(item->first, item->last);
}

static void add_shape(Signature *s, const Place *place, const ListReading *list)
{
	Shape shape = {.place = place, .list = list, .cond = cond_and(place->cond, list->cond)};
	vec_each (item, &list->items) {
		const Lexeme *name = parameter_name(s->w.r, place, item, list->cond);
		if (item->last && item->last->kind == T_ELLIPSIS)
			shape.is_variadic = true;
		else if (name || list->items.count > 1 || item->first != item->last)
			vec_push(&shape.names, name);
	}
	if (shape.cond != COND_FALSE || place->readings.count == 1)
		vec_push(&s->shapes, shape);
}

Signature *signature_of(Refactoring *r, const Entity *entity)
{
	const char *name = entity->name->text;
	if (!entity_has_kind(entity, SIGNATURE_KINDS)) {
		refuse(r, entity->site, COND_TRUE, "the %s '%s' is neither a function nor a macro",
		       entity_kind_text(entity->kind), name);
		return NULL;
	}
	if (entity->external && string_equals(name, "main")) {
		refuse(r, entity->site, COND_TRUE,
		       "the system calls 'main', so its parameters cannot change");
		return NULL;
	}
	Signature *s = NEW(Signature);
	*s = (Signature){.w = {.r = r}, .entity = entity};
	if (!gather(s, entity, false))
		return NULL;
	vec_each (place, &s->places)
		for (size_t i = 0; (*place)->kind >= PLACE_DEFINITION && i < (*place)->readings.count; i++)
			add_shape(s, *place, &(*place)->readings.items[i]);
	if (s->shapes.count)
		return s;
	refuse(r, entity->site, COND_TRUE, "the project does not define '%s'", name);
	return NULL;
}

/* The item of a list in which the parameter is declared; their count if there is none. */
static size_t item_declaring(const ListReading *list, const Entity *parameter)
{
	for (size_t i = 0; i < list->items.count; i++)
		vec_each (each, &parameter->occurrences)
			if (span_contains(list->items.items[i].body, each->site))
				return i;
	return list->items.count;
}

static bool locate_parameter(const Signature *s, const Entity *parameter, const Shape **found,
                             size_t *index)
{
	vec_each (shape, &s->shapes) {
		*found = shape;
		*index = item_declaring(shape->list, parameter);
		if (*index < shape->list->items.count)
			return true;
	}
	vec_each (place, &s->places) {
		vec_each (list, &(*place)->readings) {
			*index = item_declaring(list, parameter);
			for (size_t i = 0; (*place)->kind == PLACE_PROTOTYPE && *index < list->items.count &&
			                   i < s->shapes.count;
			     i++) {
				*found = &s->shapes.items[i];
				if ((*found)->list->items.count == list->items.count)
					return true;
			}
		}
	}
	return false;
}

static bool is_parameter(const Entity *entity)
{
	return entity->kind == KIND_PARAMETER || entity->kind == KIND_MACRO_PARAMETER;
}

/* Of the functions and macros that are named as its owner is, the nearest before the parameter. */
static const Entity *owner_of(Refactoring *r, const Entity *parameter)
{
	EntityVec candidates =
		parameter->owner ? repo_entities(r->repo, parameter->owner) : (EntityVec){0};
	const Entity *owner = NULL;
	uint32_t nearest = 0;
	vec_each (entity, &candidates) {
		vec_each (each, &(*entity)->occurrences) {
			if (occurrence_declares(each) && each->site.file == parameter->site.file &&
			    each->site.offset >= nearest && each->site.offset < parameter->site.offset &&
			    SIGNATURE_KINDS & 1U << each->kind) {
				owner = *entity;
				nearest = each->site.offset;
			}
		}
	}
	return owner;
}

const Entity *target_parameter(Refactoring *r)
{
	const char *argument = r->arguments.items[0];
	const char *dot = strchr(argument, ':') ? NULL : strchr(argument, '.');
	EntityVec named = dot ? repo_entities(r->repo, name_of(dot + 1)) : (EntityVec){0};
	const Entity *first = NULL;
	vec_each (each, &named) {
		if (!is_parameter(*each) ||
		    (*each)->owner != name_intern(argument, (size_t)(dot - argument)))
			continue;
		if (first && owner_of(r, first) != owner_of(r, *each))
			return target_entity(r, 0);
		first = first ? first : *each;
	}
	return first ? first : target_entity(r, 0);
}

Signature *signature_of_parameter(Refactoring *r, const Entity *parameter, const Shape **shape,
                                  size_t *index)
{
	const Entity *owner = is_parameter(parameter) ? owner_of(r, parameter) : NULL;
	Signature *s = owner ? signature_of(r, owner) : NULL;
	if (owner && !s)
		return NULL;
	if (!s || !locate_parameter(s, parameter, shape, index))
		refuse(r, parameter->site, COND_TRUE,
		       "'%s' is not written as a parameter of a function or a macro",
		       parameter->name->text);
	else if (*index >= (*shape)->names.count)
		refuse(r, parameter->site, COND_TRUE, "'%s' stands for any number of arguments",
		       parameter->name->text);
	return r->status == STATUS_DONE ? s : NULL;
}

size_t shape_find(const Shape *shape, const Name *name)
{
	size_t at = 0;
	while (at < shape->names.count &&
	       !(shape->names.items[at] && shape->names.items[at]->text == name))
		at++;
	return at;
}

size_t shape_counterpart(const Shape *shape, const Shape *model, size_t index)
{
	const Lexeme *name = model->names.items[index];
	size_t named = name ? shape_find(shape, name->text) : shape->names.count;
	if (shape->names.count != model->names.count)
		return named == shape->names.count && shape->is_variadic && index < named ? index : named;
	return shape->place == model->place && named < shape->names.count ? named : index;
}

/* The values that cross a call: arguments, the result, and the names that they must not be captured
 * by. An argument takes the place of its parameter where that gives the same value at each use, and
 * is no worse to read. A conversion of the call becomes a cast only where it changes something. */
#include "refactor/inlining.h"

#include "refactor/layout.h"
#include "refactor/typing.h"

#include <string.h>

enum { FITS_EVERY_INTEGER = 127 };

bool inlining_refuse(const Variant *v, const Node *node, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *reason = string_vformat(pattern, arguments);
	va_end(arguments);
	return refuse_at(v->r, v->tree, node, cond_and(v->cond, node->cond),
	                 string_format("cannot inline '%s': %s", v->name->text, reason));
}

static const Declaration *parameter_of(const Variant *v, const Node *name)
{
	const Name *word = token_text(&v->body->tree->tokens.items[name->token]);
	vec_each (each, flow_accesses(v->body->flow))
		if (each->how & ACCESS_DECLARES && each->variable->kind == KIND_PARAMETER &&
		    each->variable->name == word && cond_overlaps(each->cond, v->cond))
			return each->variable;
	return NULL;
}

bool inlining_bind(Variant *v, const NodeVec *parameters, const NodeVec *arguments)
{
	const Node *call = vec_last(&v->path);
	if (parameters->count != arguments->count)
		return inlining_refuse(v, call, "the call has %zu arguments for %zu parameters",
		                       arguments->count, parameters->count);
	for (size_t i = 0; i < arguments->count; i++) {
		const Node *parameter = parameters->items[i];
		NodeVec names = declarator_names(
			parameter->kind == N_NAME ? parameter : parameter->parameter.declarator);
		Pairing pairing = {.name = names.count ? names.items[0] : NULL,
		                   .argument = arguments->items[i]};
		pairing.parameter = pairing.name ? parameter_of(v, pairing.name) : NULL;
		if (pairing.name && !pairing.parameter)
			return inlining_refuse(v, pairing.argument,
			                       "the parameter for this argument is not declared with a type");
		if (!node_spelling(v->tree, pairing.argument, &pairing.span) ||
		    lexed_directive_at(project_lexed(v->r->project, pairing.span.file), pairing.span.start))
			return inlining_refuse(v, pairing.argument,
			                       "a macro gives this argument together with other text");
		if (layout_cut_conditional(v->r, pairing.span))
			return inlining_refuse(v, pairing.argument,
			                       "this argument holds part of a conditional");
		pairing.accesses = accesses_of(v->tree, pairing.argument);
		pairing.has_effects = accesses_have_effects(v->tree, &pairing.accesses);
		vec_each (other, &v->pairings) {
			if (access_evident_conflict(v->tree, &other->accesses, &pairing.accesses))
				return inlining_refuse(v, pairing.argument,
				                       "the order of its arguments may matter, and is the "
				                       "compiler's choice; extract one into a variable first");
			if (!v->doubt.node &&
			    access_conflict(v->tree, v->path.items[0], &other->accesses, &pairing.accesses)) {
				v->doubt = (Obstacle){pairing.argument, v->cond,
				                      "the order of its arguments may matter", false, true};
			}
		}
		vec_push(&v->pairings, pairing);
	}
	return true;
}

Snippet operand_at_least(Operand operand, Binding binding)
{
	return operand.binding < binding ? snippet_join("($)", operand.text) : operand.text;
}

static Operand operand_in(Refactoring *r, const Tree *tree, const Node *node, Span span,
                          const Splices *splices)
{
	const Node *bare = operand_bare(tree, node);
	return (Operand){excerpt_of(r, operand_bare_span(r, tree, node, span), splices),
	                 binding_of(bare)};
}

static Operand cast(Operand operand, TypeText type)
{
	const char *name = type_text_declare(type_text_unqualified(type_text_decayed(type)), "");
	return (Operand){snippet_join("(%)$", name, operand_at_least(operand, BINDS_UNARY)),
	                 BINDS_UNARY};
}

static const Type *plain_int(const Tree *tree)
{
	return tree_type(tree, (Type){.kind = TYPE_BASIC, .basic = BASIC_INT});
}

static bool adds_qualifiers(const Tree *tree, const Type *to, const Type *from, Cond cond)
{
	const Alternatives *wide = tree_resolve(tree, to, cond);
	const Alternatives *narrow = tree_resolve(tree, from, cond);
	if (!wide || !narrow || wide->count != 1 || narrow->count != 1)
		return false;
	const Type *a = wide->items[0].item;
	const Type *b = narrow->items[0].item;
	return a->kind == TYPE_POINTER && b->kind == TYPE_POINTER &&
	       type_same(tree, a->base, b->base, cond) &&
	       !(type_qualifiers(tree, a->base, cond) & QUALIFIER_VOLATILE) &&
	       !(type_qualifiers(tree, b->base, cond) & ~type_qualifiers(tree, a->base, cond));
}

static bool is_boolean(const Tree *tree, const Type *type, Cond cond)
{
	const Alternatives *types = tree_resolve(tree, type, cond);
	alternatives_each (each, types)
		if (((const Type *)each->item)->basic & BASIC_BOOL)
			return true;
	return false;
}

typedef enum {
	CHANGES_VALUE,
	CHANGES_TYPE, /* which matters to operators, and not to a conversion that follows */
	CHANGES_NOTHING,
} Conversion;

static Conversion conversion_of(const Tree *tree, const Node *value, const Type *type, Cond cond)
{
	unsigned classes = type_classes(tree, type, cond);
	bool promotes = type_holds(tree, plain_int(tree), type, cond);
	uint64_t number = 0;
	if (classes & CLASS_RECORD || typing_is(tree, value, type, cond))
		return CHANGES_NOTHING;
	bool is_small = typing_number(tree, value, &number) &&
	                number <= (is_boolean(tree, type, cond) ? 1 : FITS_EVERY_INTEGER);
	if (is_small && classes == CLASS_INTEGER)
		return promotes && typing_is(tree, value, plain_int(tree), cond) ? CHANGES_NOTHING
		                                                                 : CHANGES_TYPE;
	const Alternatives *types = typing_of_value(tree, value, cond);
	Conversion least = types && cond_implies(cond_and(cond, value->cond), alternatives_cover(types))
	                       ? CHANGES_NOTHING
	                       : CHANGES_VALUE;
	alternatives_each (each, types) {
		Conversion own = CHANGES_VALUE;
		if (adds_qualifiers(tree, type, each->item, each->cond))
			own = CHANGES_NOTHING;
		else if (type_holds(tree, type, each->item, each->cond))
			own = promotes ? CHANGES_NOTHING : CHANGES_TYPE;
		least = own < least ? own : least;
	}
	return least;
}

static AccessVec uses_of(const Variant *v, const Declaration *variable)
{
	AccessVec uses = {0};
	vec_each (each, &v->body->accesses)
		if (variable_same(each->variable, variable))
			vec_push(&uses, *each);
	return uses;
}

/* Whether the body's own text spells the name, and means nothing else by that token. */
static bool is_spelled(const Body *body, const Node *name)
{
	const Token *token = &body->tree->tokens.items[name->token];
	if (token->origin || lexeme_pieces(token->lexeme))
		return false;
	if (!token->context)
		return true;
	for (uint32_t i = body->block->first; i < body->block->end; i++) {
		const Token *other = &body->tree->tokens.items[i];
		const PastedLexeme *pasted = lexeme_pieces(other->lexeme);
		if (other->lexeme == token->lexeme &&
		    (other[-1].kind == T_DOT || other[-1].kind == T_ARROW))
			return false;
		for (uint32_t j = 0; pasted && j < pasted->count; j++)
			if (pasted->pieces[j].lexeme == token->lexeme)
				return false;
	}
	return span_is_stringified(body->tree, lexeme_span(token->lexeme)) == COND_FALSE;
}

/* Short enough to be written twice. */
static bool is_simple(const Node *node)
{
	switch (node->kind) {
	case N_IDENTIFIER:
	case N_CONSTANT:
		return true;
	case N_PARENTHESES:
	case N_MEMBER:
		return is_simple(node->children[0]);
	case N_UNARY:
		return node->op == T_AMPERSAND ? is_simple(node->unary.operand)
		                               : node->unary.operand->kind == N_CONSTANT;
	default:
		return false;
	}
}

static const Type *parameter_type(const Variant *v, const Pairing *p)
{
	const Alternatives *types = type_decayed(v->body->tree, p->parameter->type, v->cond);
	return types ? types->items[0].item : p->parameter->type;
}

/* Whether the operator converts the operand to `type` anyway, as its other operand has it. */
static bool is_balanced(const Variant *v, const Node *user, const Node *child, const Type *type)
{
	if (user->kind != N_BINARY || user->op == T_SHIFT_LEFT || user->op == T_SHIFT_RIGHT ||
	    user->op == T_COMMA)
		return false;
	const Node *other = user->children[child == user->binary.left];
	while (other->kind == N_PARENTHESES)
		other = other->parentheses.value;
	const Declaration *declaration = other->kind == N_IDENTIFIER ? node_declaration(other) : NULL;
	bool may_change =
		other->kind == N_CHOICE ||
		(other->kind == N_IDENTIFIER && (!declaration || declaration->kind == KIND_PARAMETER));
	return !may_change && typing_is(v->body->tree, other, type, v->cond);
}

static bool needs_cast(const Variant *v, const Pairing *p, const Path *use)
{
	const Type *type = parameter_type(v, p);
	Conversion conversion = conversion_of(v->tree, p->argument, type, v->cond);
	const Node *child = NULL;
	const Node *user = path_user(use, &child);
	const Type *target = conversion == CHANGES_NOTHING || user->kind == N_RETURN
	                         ? NULL
	                         : operand_converted_to(v->r, v->body->tree, use);
	if (conversion == CHANGES_TYPE &&
	    ((user->kind == N_INDEX && child != user->index.base) || is_balanced(v, user, child, type)))
		return false;
	return conversion != CHANGES_NOTHING &&
	       !(target && (conversion == CHANGES_TYPE ||
	                    (user->kind != N_CAST && type_same(v->body->tree, target, type, v->cond))));
}

static bool may_substitute(const Variant *v, const Pairing *p, const AccessVec *uses, bool in_place)
{
	const char *text = span_text(v->r, p->span);
	bool is_namesake = string_equals(text, p->parameter->name->text);
	bool is_once = uses->count == 1;
	bool has_cast = false;
	vec_each (use, uses) {
		Path path = path_to_node(v->body->function, use->node);
		bool is_cast = needs_cast(v, p, &path);
		if (use->how & ~(unsigned)(ACCESS_READ | ACCESS_PERHAPS) ||
		    (!is_spelled(v->body, use->node) && (!is_namesake || is_cast)))
			return false;
		has_cast |= is_cast;
		is_once &=
			!path_find(&path, N_WHILE) && !path_find(&path, N_FOR) && !path_find(&path, N_DO);
	}
	vec_each (other, &v->pairings)
		if (other != p && v->doubt.node &&
		    access_conflict(v->tree, v->path.items[0], &other->accesses, &p->accesses))
			return false;
	if (strpbrk(text, "{#") ||
	    access_conflict(v->tree, v->path.items[0], &p->accesses, &v->effects))
		return false;
	if (has_cast && !type_text_declared(v->r, v->body->tree, p->parameter, v->cond).specifiers)
		return false;
	if (p->has_effects)
		return is_once && v->body->value && !(uses->items[0].how & ACCESS_PERHAPS) &&
		       cond_implies(v->cond, uses->items[0].cond);
	return is_once || (in_place && !strchr(text, '"')) || (is_simple(p->argument) && !has_cast);
}

/* `*p` and `p->m` for the argument `&x` are `x` and `x.m`. */
static bool splice_dereference(Variant *v, const Pairing *p, Path path)
{
	const Node *address = operand_bare(v->tree, p->argument);
	const Node *user = path.items[path.count - 2];
	const Token *tokens = v->body->tree->tokens.items;
	const Token *name = &tokens[vec_last(&path)->token];
	Span span;
	bool is_star = user->kind == N_UNARY && user->op == T_STAR;
	if (address->kind != N_UNARY || address->op != T_AMPERSAND ||
	    v->tree->tokens.items[address->token].context || name->context ||
	    tokens[user->token].context ||
	    !(is_star || (user->kind == N_MEMBER && user->op == T_ARROW)) ||
	    !node_spelling(v->tree, address->unary.operand, &span))
		return false;
	Operand object = operand_in(v->r, v->tree, address->unary.operand, span, NULL);
	if (!is_star)
		return splices_add(&v->splices,
		                   (Span){name->lexeme->file, name->lexeme->offset,
		                          lexeme_span(tokens[user->token].lexeme).end},
		                   snippet_join("$.", operand_at_least(object, BINDS_POSTFIX)));
	path.count--;
	while (path.items[path.count - 2]->kind == N_PARENTHESES &&
	       !tokens[path.items[path.count - 2]->first].context &&
	       path.items[path.count - 3]->kind != N_RETURN &&
	       path.items[path.count - 3]->kind != N_SIZEOF)
		path.count--;
	return splices_add(&v->splices, node_span(v->body->tree, vec_last(&path)),
	                   operand_at_least(object, operand_needs_parentheses(&path, object.binding)
	                                                ? BINDS_POSTFIX
	                                                : BINDS_COMMA));
}

static Operand argument_for(const Variant *v, const Pairing *p, const Path *use)
{
	Operand operand = operand_in(v->r, v->tree, p->argument, p->span, NULL);
	return needs_cast(v, p, use)
	           ? cast(operand, type_text_declared(v->r, v->body->tree, p->parameter, v->cond))
	           : operand;
}

/* A macro may use one token twice, and it is then written for the most demanding of the uses. */
static void splice_argument(Variant *v, const Pairing *p, const AccessVec *uses)
{
	const Token *tokens = v->body->tree->tokens.items;
	vec_each (use, uses) {
		const Token *token = &tokens[use->node->token];
		Path path = path_to_node(v->body->function, use->node);
		if (!is_spelled(v->body, use->node)) {
			vec_push(&v->r->rebinds, token_extent(token));
			continue;
		}
		if (!needs_cast(v, p, &path) && splice_dereference(v, p, path))
			continue;
		Operand operand = argument_for(v, p, &path);
		bool encloses = token->context && operand.binding == BINDS_COMMA;
		vec_each (other, uses) {
			Path own = tokens[other->node->token].lexeme == token->lexeme
			               ? path_to_node(v->body->function, other->node)
			               : (Path){0};
			operand = own.count && needs_cast(v, p, &own) ? argument_for(v, p, &own) : operand;
			encloses |= own.count && operand_needs_parentheses(&own, operand.binding);
		}
		splices_add(&v->splices, lexeme_span(token->lexeme),
		            encloses ? snippet_join("($)", operand.text) : operand.text);
	}
}

bool inlining_substitute(Variant *v, bool in_place)
{
	bool all = true;
	v->splices = (Splices){0};
	vec_each (p, &v->pairings) {
		AccessVec uses = uses_of(v, p->parameter);
		p->is_substituted = uses.count ? may_substitute(v, p, &uses, in_place) : !p->has_effects;
		if (!uses.count)
			p->parameter = NULL;
		if (p->is_substituted)
			splice_argument(v, p, &uses);
		all &= p->is_substituted;
	}
	return all;
}

Operand inlining_operand(const Variant *v, const Node *node)
{
	Span span = node_span(v->body->tree, node);
	node_spelling(v->body->tree, node, &span);
	Operand operand = operand_in(v->r, v->body->tree, node, span, &v->splices);
	const Node *bare = operand_bare(v->body->tree, node);
	vec_each (p, &v->pairings) {
		if (!p->is_substituted || bare->kind != N_IDENTIFIER ||
		    !variable_same(node_declaration(bare), p->parameter))
			continue;
		Path path = path_to_node(v->body->function, bare);
		return argument_for(v, p, &path);
	}
	return operand;
}

Operand inlining_result(const Variant *v, const Node *value, const Type *target)
{
	const Body *body = v->body;
	Operand operand = inlining_operand(v, value);
	if (type_classes(body->tree, body->result, v->cond) == CLASS_VOID ||
	    (target && type_same(v->tree, target, body->result, v->cond)))
		return operand;
	Conversion conversion = conversion_of(body->tree, value, body->result, v->cond);
	bool is_measured = path_is_object(v->tree, &v->path) &&
	                   type_classes(body->tree, body->result, v->cond) != CLASS_RECORD;
	if (!is_measured && (conversion == CHANGES_NOTHING || (conversion == CHANGES_TYPE && target)))
		return operand;
	operand = cast(operand, body->result_text);
	/* `sizeof (char)x` would not parse. */
	return is_measured ? (Operand){snippet_join("($)", operand.text), BINDS_POSTFIX} : operand;
}

/* Whether a token of the node is the name, and not as a member. */
static bool has_word(const Tree *tree, const Node *node, const Name *name)
{
	for (uint32_t i = node->first; i < node->end; i++) {
		const Token *token = &tree->tokens.items[i];
		if (token_text(token) == name &&
		    (!i || (token[-1].kind != T_DOT && token[-1].kind != T_ARROW)))
			return true;
	}
	return false;
}

const char *inlining_fresh_name(const Variant *v, const char *wish)
{
	const Name *file = token_extent(&v->tree->tokens.items[vec_last(&v->path)->token]).file;
	bool ends_in_digit = strchr("0123456789", wish[strlen(wish) - 1]);
	for (int number = 1;; number++) {
		const Name *name = name_of(
			number == 1 ? wish : string_format("%s%s%d", wish, ends_in_digit ? "_" : "", number));
		if (names_contain(v->taken, name) || has_word(v->tree, v->path.items[0], name) ||
		    has_word(v->body->tree, v->body->function, name) || tree_lookup(v->tree, name) ||
		    macro_named(v->r, file, name).file)
			continue;
		vec_push(v->taken, name);
		return name->text;
	}
}

static bool shadows(const Variant *v, const Name *name)
{
	AccessVec accesses = accesses_of(v->tree, v->path.items[0]);
	NodeVec prototypes = declarator_prototypes(v->path.items[0]->function.declarator);
	vec_each (prototype, &prototypes)
		if (has_word(v->tree, *prototype, name))
			return true;
	vec_each (each, &accesses) {
		if (!(each->how & ACCESS_DECLARES) || each->variable->name != name ||
		    each->node->token > vec_last(&v->path)->first)
			continue;
		Path path = path_to_node(v->path.items[0], each->node);
		const Node *block = path_find(&path, N_BLOCK);
		if (!block || block->end > vec_last(&v->path)->first)
			return true;
	}
	return false;
}

/* Gives the new name, or NULL if it keeps its own. */
static bool rename_variable(Variant *v, const Declaration *variable, const Node *statement,
                            bool shared, const char **renamed)
{
	const Name *name = variable->name;
	bool captures = has_word(v->tree, shared ? v->path.items[0] : statement, name) ||
	                (shared && names_contain(v->taken, name));
	AccessVec uses = uses_of(v, variable);
	bool can_change = true;
	vec_each (use, &uses)
		can_change &= is_spelled(v->body, use->node);
	if (!captures && (!can_change || !shadows(v, name))) {
		if (shared)
			vec_push(v->taken, name);
		return true;
	}
	if (!can_change)
		return inlining_refuse(
			v, vec_last(&v->path),
			"its variable '%s' would capture a name here, and a macro keeps it from being renamed",
			name->text);
	*renamed = inlining_fresh_name(v, name->text);
	vec_each (use, &uses)
		splices_add(&v->splices, lexeme_span(v->body->tree->tokens.items[use->node->token].lexeme),
		            snippet_of(*renamed));
	return true;
}

static bool is_label_name(void *context, const Node *node)
{
	(void)context;
	const Declaration *declaration = node->kind == N_NAME ? node_declaration(node) : NULL;
	return declaration && declaration->kind == KIND_LABEL;
}

static void rename_labels(Variant *v)
{
	Map renamed = {0};
	PathVec paths = paths_where(v->body->block, is_label_name, NULL);
	vec_each (path, &paths) {
		const Token *token = &v->body->tree->tokens.items[vec_last(path)->token];
		const Name *name = token_text(token);
		if (token->origin)
			continue;
		if (!map_get(&renamed, map_key(name))) {
			bool clashes =
				has_word(v->tree, v->path.items[0], name) || names_contain(v->taken, name);
			map_put(&renamed, map_key(name),
			        clashes ? inlining_fresh_name(v, name->text) : name->text);
			names_add(v->taken, name);
		}
		if (map_get(&renamed, map_key(name)) != name->text)
			splices_add(&v->splices, lexeme_span(token->lexeme),
			            snippet_of(map_get(&renamed, map_key(name))));
	}
}

bool inlining_rename(Variant *v, const Node *statement, bool shared)
{
	vec_each (p, &v->pairings)
		if (p->parameter && !p->is_substituted &&
		    !rename_variable(v, p->parameter, statement, shared, &p->renamed))
			return false;
	Map done = {0};
	vec_each (each, &v->body->accesses) {
		const char *renamed = NULL;
		bool is_own = each->how & ACCESS_DECLARES &&
		              !(each->variable->flags & DECLARED_FILE_SCOPE) &&
		              !v->body->tree->tokens.items[each->node->token].origin;
		if (!is_own || !map_add(&done, site_key(each->variable->site)))
			continue;
		/* Alternatives of one name share their uses. */
		const char *earlier = map_get(&done, map_key(each->variable->name));
		bool was_renamed = earlier && earlier != each->variable->name->text;
		AccessVec uses = was_renamed ? uses_of(v, each->variable) : (AccessVec){0};
		vec_each (use, &uses)
			splices_add(&v->splices,
			            lexeme_span(v->body->tree->tokens.items[use->node->token].lexeme),
			            snippet_of(earlier));
		if (earlier)
			continue;
		if (!rename_variable(v, each->variable, statement, shared, &renamed))
			return false;
		map_put(&done, map_key(each->variable->name),
		        renamed ? renamed : each->variable->name->text);
	}
	rename_labels(v);
	return true;
}

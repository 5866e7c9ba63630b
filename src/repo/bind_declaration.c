/* Declarations, declarators and function definitions. A declarator is walked once for the names
 * that it uses, and then once for each reading of the specifiers, for the name that it declares. */
#include "repo/binder.h"

enum { USUAL_READINGS = 4 };

/* What is being declared, apart from its name and type. */
typedef struct {
	EntityKind kind; /* KIND_UNKNOWN: whatever the type makes it */
	uint16_t flags;
	Node *initializer;
	const Alternatives *types; /* out: of all the names */
	const Declaration *first;  /* out */
	const Name *written;       /* out: of the first */
} Declaring;

/* After `#define open z_open`, users still know the function as `open`. */
static const Name *written_name(const Token *token)
{
	const Name *name = token_text(token);
	for (const Expansion *at = token->origin;
	     at && !at->macro->function_like && at->macro->body_count == 1; at = at->origin)
		name = at->name->text;
	return name;
}

static void bind_parameters(Binder *b, Node *list, Cond cond, uint16_t flags);

static bool is_own(const NodeVec *own, const Node *prototype)
{
	for (size_t i = 0; own && i < own->count; i++)
		if (own->items[i] == prototype)
			return true;
	return false;
}

/* `own` are the prototypes of a function's definition, whose parameters belong to its body. */
static void bind_declarator_parts(Binder *b, Node *node, Cond cond, const NodeVec *own)
{
	for (; node && node->kind != N_NAME; node = node->children[0]) {
		if ((cond = cond_and(cond, node->cond)) == COND_FALSE)
			return;
		if (node->kind == N_CHOICE) {
			each_child (child, node)
				bind_declarator_parts(b, *child, cond, own);
			return;
		}
		if (node->kind != N_PROTOTYPE) {
			bind_attributes(b, node->children[1], cond);
			bind_value(b, node->children[2], cond);
		} else if (!is_own(own, node)) {
			open_scope(b, &b->tokens->items[node->token]);
			bind_parameters(b, node->prototype.parameters, cond, DECLARED_PROTOTYPE);
			close_scope(b);
		}
	}
}

static uint8_t qualifiers_in(const Node *list, Cond cond)
{
	uint8_t qualifiers = 0;
	each_child (child, list)
		if ((*child)->kind == N_KEYWORD && cond_overlaps((*child)->cond, cond))
			qualifiers |= qualifier_of((*child)->op);
	return qualifiers;
}

static bool is_function_type(Binder *b, const Type *type, Cond cond)
{
	if (type->kind != TYPE_TYPEDEF)
		return type->kind == TYPE_FUNCTION;
	const Alternatives *resolved = types_resolve(&b->types, types_one(&b->types, cond, type));
	alternatives_each (each, resolved)
		if (((const Type *)each->item)->kind == TYPE_FUNCTION)
			return true;
	return false;
}

static void declare_name(Binder *b, Node *name, Cond cond, const Type *type, uint16_t flags,
                         Declaring *d)
{
	Declaration declaration = {.type = type, .kind = (uint8_t)d->kind};
	if (d->kind == KIND_UNKNOWN && flags & DECLARED_TYPEDEF)
		declaration.kind = KIND_TYPEDEF;
	else if (d->kind == KIND_UNKNOWN)
		declaration.kind = is_function_type(b, type, cond) ? KIND_FUNCTION : KIND_VARIABLE;
	flags = (uint16_t)((flags | d->flags) & ~(DECLARED_TYPEDEF | DECLARED_DEDUCED));

	bool is_function = declaration.kind == KIND_FUNCTION;
	bool only_declares = (is_function || flags & DECLARED_EXTERN) && !(flags & DECLARED_VALUE);
	if (is_function || declaration.kind == KIND_VARIABLE) {
		bool has_linkage = !b->scopes.count || only_declares;
		flags |= has_linkage ? DECLARED_FILE_SCOPE : 0;
		flags |= has_linkage && !(flags & DECLARED_STATIC) ? DECLARED_EXTERNAL : 0;
	}
	declaration.flags = flags;
	if (d->kind == KIND_FIELD)
		declaration.owner = b->record->owner;
	else if (b->function && !(flags & (DECLARED_FILE_SCOPE | DECLARED_PROTOTYPE)))
		declaration.owner = b->function->written;
	const Declaration *added =
		declare(b, name, cond, declaration,
	            only_declares || flags & DECLARED_PROTOTYPE ? ROLE_DECLARATION : ROLE_DEFINITION);
	const Token *token = token_of_node(b, name);
	if (!d->first || !token->origin) { /* as written, not as a macro renames it */
		d->first = added;
		d->written = written_name(token);
	}
}

static void derive(Binder *b, Node *node, Cond cond, const Type *type, uint16_t flags, Declaring *d)
{
	for (; node && node->kind != N_NAME; node = node->children[0]) {
		if ((cond = cond_and(cond, node->cond)) == COND_FALSE)
			return;
		if (node->kind == N_CHOICE) {
			Cond abstract = cond;
			each_child (child, node) {
				abstract = cond_minus(abstract, (*child)->cond);
				derive(b, *child, cond, type, flags, d);
			}
			derive(b, NULL, abstract, type, flags, d);
			return;
		}
		if (node->kind == N_POINTER)
			type = type_derived(&b->types, TYPE_POINTER, type,
			                    qualifiers_in(node->pointer.qualifiers, cond));
		else if (node->kind != N_NESTED)
			type = type_derived(&b->types, node->kind == N_ARRAY ? TYPE_ARRAY : TYPE_FUNCTION, type,
			                    0);
	}
	if (node && (cond = cond_and(cond, node->cond)) != COND_FALSE)
		declare_name(b, node, cond, type, flags, d);
	if (!node || d->initializer)
		d->types = alternatives_add(&b->types.slab, d->types, cond, type);
}

static void declare_each(Binder *b, Node *declarator, Cond cond, const SpecifiedVec *readings,
                         Declaring *d)
{
	vec_each (reading, readings) {
		Cond own = cond_and(cond, reading->cond);
		if (own != COND_FALSE)
			derive(b, declarator, own, reading->type, reading->flags, d);
	}
}

/* A specifier list, one declarator and nothing else: a parameter or a type name. */
static const Alternatives *bind_simple(Binder *b, Node *node, Cond cond, Declaring d)
{
	Specified usual[USUAL_READINGS];
	SpecifiedVec readings = {usual, 0, USUAL_READINGS};
	Members *record = b->record;
	b->record = NULL;
	bind_specifiers(b, node->parameter.specifiers, NULL, cond, &readings);
	bind_declarator_parts(b, node->parameter.declarator, cond, NULL);
	declare_each(b, node->parameter.declarator, cond, &readings, &d);
	bind_attributes(b, node->parameter.attributes, cond);
	b->record = record;
	return d.types;
}

const Alternatives *bind_type_name(Binder *b, Node *node, Cond cond)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return NULL;
	const Alternatives *types = NULL;
	if (node->kind == N_CHOICE)
		each_child (child, node)
			types = types_join(&b->types, types, bind_type_name(b, *child, cond));
	else
		types = bind_simple(b, node, cond, (Declaring){0});
	annotate(b, node, NULL, types, ROLE_READ);
	return types;
}

static void bind_parameters(Binder *b, Node *list, Cond cond, uint16_t flags)
{
	each_child (child, list) {
		Node *node = *child;
		Cond own = cond_and(cond, node->cond);
		Declaring d = {.kind = KIND_PARAMETER, .flags = flags};
		if (own == COND_FALSE || node->kind == N_ELLIPSIS)
			continue;
		if (node->kind == N_PARAMETER) {
			bind_simple(b, node, own, d);
		} else if (flags & DECLARED_PROTOTYPE) { /* a type that is not at hand */
			annotate(b, node, use_name(b, token_of_node(b, node), own, ROLE_READ), NULL, ROLE_READ);
		} else {
			declare_name(b, node, own, type_intern(&b->types, (Type){.kind = TYPE_UNKNOWN}), 0, &d);
		}
	}
}

/* `__auto_type x = e`, which names nothing until the value is known. */
static bool declare_deduced(Binder *b, Node *node, Cond cond, const SpecifiedVec *readings,
                            Declaring *d)
{
	const Node *value = d->initializer;
	if (!value || value->kind == N_BRACES || !(readings->items[0].flags & DECLARED_DEDUCED))
		return false;
	const Alternatives *types = bind_expression(b, d->initializer, cond, ROLE_READ, true);
	types = alternatives_add(&b->types.slab, types, cond_minus(cond, alternatives_cover(types)),
	                         type_intern(&b->types, (Type){.kind = TYPE_UNKNOWN}));
	alternatives_each (each, types)
		derive(b, node->init_declarator.declarator, each->cond, each->item,
		       readings->items[0].flags, d);
	return true;
}

static void bind_init_declarator(Binder *b, Node *node, Cond cond, const SpecifiedVec *readings,
                                 EntityKind kind)
{
	Declaring d = {.kind = kind, .initializer = node->init_declarator.initializer};
	d.flags = (d.initializer ? DECLARED_VALUE : 0) |
	          (node->init_declarator.width ? DECLARED_BIT_FIELD : 0);
	Members *record = b->record;
	b->record = NULL;
	b->last_declared = NULL;
	bind_declarator_parts(b, node->init_declarator.declarator, cond, NULL);
	bind_value(b, node->init_declarator.width, cond);
	b->record = record;
	if (declare_deduced(b, node, cond, readings, &d))
		d.initializer = NULL;
	else
		declare_each(b, node->init_declarator.declarator, cond, readings, &d);
	b->record = NULL;
	bind_attributes(b, node->init_declarator.attributes, cond);
	bind_initializer(b, d.initializer, cond, d.types);
	b->record = record;
}

/* C11 6.7.2.1p13, and with a tag or a typedef as -fms-extensions has it. */
static void declare_anonymous_member(Binder *b, const Node *node, const SpecifiedVec *readings)
{
	vec_each (reading, readings) {
		const Type *type = reading->type;
		bool defines_tag = type->kind == TYPE_RECORD && type->name && node->end - node->first > 3;
		if ((type->kind == TYPE_RECORD || type->kind == TYPE_TYPEDEF) && !defines_tag)
			declare_anonymous(b, reading->cond,
			                  (Declaration){.site = token_site(&b->tokens->items[node->first]),
			                                .type = type,
			                                .kind = KIND_FIELD});
	}
}

static void bind_declaration_as(Binder *b, Node *node, Cond cond, EntityKind kind)
{
	Specified usual[USUAL_READINGS];
	SpecifiedVec readings = {usual, 0, USUAL_READINGS};
	Node *specifiers = node->declaration.specifiers;
	Node *declarators = node->declaration.declarators;
	b->lone_tag = !declarators && specifiers->list.count == 1 ? specifiers->list.items[0] : NULL;
	bind_specifiers(b, specifiers, declarators, cond, &readings);
	each_child (child, declarators)
		if (cond_overlaps(cond, (*child)->cond))
			bind_init_declarator(b, *child, cond_and(cond, (*child)->cond), &readings, kind);
	if (!declarators && kind == KIND_FIELD)
		declare_anonymous_member(b, node, &readings);
}

void bind_declaration(Binder *b, Node *node, Cond cond)
{
	bind_declaration_as(b, node, cond, b->record ? KIND_FIELD : KIND_UNKNOWN);
}

static void bind_bodies(Binder *b, Node *node, Node *body, Cond cond, const NodeVec *own)
{
	if ((cond = cond_and(cond, body->cond)) == COND_FALSE)
		return;
	if (body->kind == N_CHOICE) {
		each_child (child, body)
			bind_bodies(b, node, *child, cond, own);
		return;
	}
	b->function->key =
		&b->tokens->items[body->end - 1]; /* alternative heads often bring their own { */
	open_scope(b, b->function->key);
	vec_each (prototype, own)
		bind_parameters(b, (*prototype)->prototype.parameters, cond_and(cond, (*prototype)->cond),
		                0);
	each_child (old, node->function.old_declarations)
		if ((*old)->kind == N_DECLARATION && cond_overlaps(cond, (*old)->cond))
			bind_declaration_as(b, *old, cond_and(cond, (*old)->cond), KIND_PARAMETER);
	bind_block(b, body, cond, false, false);
	finish_labels(b);
	close_scope(b);
}

void bind_function(Binder *b, Node *node, Cond cond)
{
	SpecifiedVec readings = {0};
	Declaring d = {.kind = KIND_FUNCTION, .flags = DECLARED_VALUE};
	NodeVec own = declarator_prototypes(node->function.declarator);
	bind_specifiers(b, node->function.specifiers, NULL, cond, &readings);
	bind_declarator_parts(b, node->function.declarator, cond, &own);
	declare_each(b, node->function.declarator, cond, &readings, &d);

	Function function = {.outer = b->function, .cond = cond};
	if (d.first) {
		function.name = d.first->name;
		function.written = d.written;
		function.declaration = d.first;
	}
	b->function = &function;
	bind_bodies(b, node, node->function.body, cond, &own);
	b->function = function.outer;
}

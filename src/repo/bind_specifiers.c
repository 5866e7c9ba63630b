/* Specifiers, with the structs, enums and attributes among them. The configurations are split only
 * by the specifiers that change a type or a storage class, and are joined again where they agree.
 */
#include "repo/binder.h"

#include "base/hash.h"

#include <string.h>

/* What one specifier does to a Specified. */
typedef struct {
	uint16_t flags, basic;
	uint8_t qualifiers;
	const Type *type, *guess;
} Effect;

uint8_t qualifier_of(TokenKind kind)
{
	static const uint8_t bits[TOKEN_KIND_COUNT] = {[T_CONST] = QUALIFIER_CONST,
	                                               [T_VOLATILE] = QUALIFIER_VOLATILE,
	                                               [T_RESTRICT] = QUALIFIER_RESTRICT,
	                                               [T_ATOMIC] = QUALIFIER_ATOMIC};
	return bits[kind];
}

static Effect keyword_effect(Binder *b, const Node *keyword)
{
	static const uint16_t flags[TOKEN_KIND_COUNT] = {[T_TYPEDEF] = DECLARED_TYPEDEF,
	                                                 [T_EXTERN] = DECLARED_EXTERN,
	                                                 [T_STATIC] = DECLARED_STATIC,
	                                                 [T_REGISTER] = DECLARED_REGISTER,
	                                                 [T_THREAD_LOCAL] = DECLARED_THREAD_LOCAL,
	                                                 [T_INLINE] = DECLARED_INLINE,
	                                                 [T_AUTO] = DECLARED_DEDUCED,
	                                                 [T_AUTO_TYPE] = DECLARED_DEDUCED};
	static const uint16_t basics[TOKEN_KIND_COUNT] = {
		[T_VOID] = BASIC_VOID,         [T_BOOL] = BASIC_BOOL,       [T_CHAR] = BASIC_CHAR,
		[T_SHORT] = BASIC_SHORT,       [T_INT] = BASIC_INT,         [T_LONG] = BASIC_LONG,
		[T_FLOAT] = BASIC_FLOAT,       [T_DOUBLE] = BASIC_DOUBLE,   [T_SIGNED] = BASIC_SIGNED,
		[T_UNSIGNED] = BASIC_UNSIGNED, [T_COMPLEX] = BASIC_COMPLEX, [T_OTHER_TYPE] = BASIC_OTHER};
	Effect effect = {flags[keyword->op], basics[keyword->op], qualifier_of(keyword->op), NULL,
	                 NULL};
	const Token *token = token_of_node(b, keyword);
	if (keyword->op == T_OTHER_TYPE)
		effect.type = type_intern(&b->types, (Type){.kind = TYPE_BASIC, .name = token_text(token)});
	if (token->kind == T_IDENTIFIER) /* a soft keyword */
		record_occurrence(b->recorder, token,
		                  occurrence_of(b, NULL, keyword->cond, ROLE_READ, UNBOUND));
	return effect;
}

static bool agrees(const Specified *a, const Specified *b)
{
	return a->flags == b->flags && a->basic == b->basic && a->qualifiers == b->qualifiers &&
	       a->type == b->type && a->guess == b->guess;
}

static void join_agreeing(SpecifiedVec *all)
{
	for (size_t i = 0; i < all->count; i++) {
		for (size_t j = all->count - 1; j > i; j--) {
			if (agrees(&all->items[i], &all->items[j])) {
				all->items[i].cond = cond_or(all->items[i].cond, all->items[j].cond);
				all->items[j] = vec_pop(all);
			}
		}
	}
}

static void apply(SpecifiedVec *all, Cond cond, Effect effect)
{
	for (size_t i = 0, count = all->count; i < count; i++) {
		Specified rest = all->items[i];
		Cond part = cond_and(rest.cond, cond);
		if (part == COND_FALSE)
			continue;
		/* The types of an expression need not exclude each other, and then all of them count. */
		bool is_rival = effect.type && rest.type;
		rest.cond = is_rival ? rest.cond : cond_minus(rest.cond, part);
		if (rest.cond != COND_FALSE)
			vec_push(all, rest);
		Specified *changed = &all->items[i];
		changed->cond = part;
		changed->flags |= effect.flags;
		changed->basic |=
			effect.basic | (changed->basic & effect.basic & BASIC_LONG ? BASIC_LONG_LONG : 0);
		changed->qualifiers |= effect.qualifiers;
		changed->type = effect.type ? effect.type : changed->type;
		changed->guess = changed->guess ? changed->guess : effect.guess;
	}
	if (all->count > 1)
		join_agreeing(all);
}

static void apply_types(SpecifiedVec *all, const Alternatives *types)
{
	alternatives_each (each, types)
		apply(all, each->cond, (Effect){.type = each->item});
}

static const Alternatives *typedef_types(Binder *b, Node *node, Cond cond)
{
	const Token *token = token_of_node(b, node);
	const Alternatives *declarations = use_name(b, token, cond, ROLE_READ);
	const Alternatives *types = NULL;
	Cond left = cond;
	alternatives_each (each, declarations) {
		const Declaration *declaration = each->item;
		if (declaration->flags & DECLARED_FILE_SCOPE)
			continue;
		Type local = {.kind = TYPE_TYPEDEF, .name = declaration->name, .base = declaration->type};
		types = alternatives_add(&b->types.slab, types, each->cond, type_intern(&b->types, local));
		left = cond_minus(left, each->cond);
	}
	if (left != COND_FALSE)
		types = alternatives_add(
			&b->types.slab, types, left,
			type_intern(&b->types, (Type){.kind = TYPE_TYPEDEF, .name = token_text(token)}));
	annotate(b, node, declarations, types, ROLE_READ);
	return types;
}

/* Returns the type that the word is if there is no other. */
static const Type *bind_unknown_word(Binder *b, Node *node, Cond cond)
{
	const Token *token = token_of_node(b, node);
	bool is_reserved =
		string_starts(token_text(token)->text, "__"); /* another compiler's keyword */
	b->quiet += is_reserved;
	use_name(b, token, cond, node->unknown_word.arguments ? ROLE_CALL : ROLE_READ);
	b->quiet += !is_reserved;
	bind_value(b, node->unknown_word.arguments, cond);
	b->quiet--;
	if (node->unknown_word.arguments || token->flags & TOKEN_MACRO_NAME)
		return type_intern(&b->types, (Type){.kind = TYPE_UNKNOWN});
	return type_intern(&b->types, (Type){.kind = TYPE_FOREIGN, .name = token_text(token)});
}

static bool is_attribute(const Name *name, const char *list)
{
	bool wrapped =
		name->length > 4 && string_starts(name->text, "__") && string_ends(name->text, "__");
	size_t length = name->length - (wrapped ? 4 : 0);
	const char *word = name->text + (wrapped ? 2 : 0);
	for (const char *at = list; *at; at += strcspn(at, " ") + 1)
		if (strncmp(at, word, length) == 0 && at[length] == ' ')
			return true;
	return false;
}

/* alias("f"). The name may be declared later, so it is left to be found by name. */
static bool bind_name_in_string(void *binder, const Node *node)
{
	Binder *b = binder;
	const Token *token = node->kind == N_STRING ? token_of_node(b, node) : NULL;
	if (!token || token_text(token)->text[0] != '"')
		return true;
	const Lexeme *lexeme = token->lexeme;
	Occurrence o = occurrence_of(b, NULL, node->cond, ROLE_ADDRESS, UNBOUND);
	o.name = name_intern(lexeme->text->text + 1, lexeme->text->length - 2);
	o.flags |= OCCURS_IN_STRING;
	o.length = o.name->length;
	o.site = lexeme_site(lexeme);
	o.site.offset += !(lexeme->flags & LEXEME_MADE); /* made by #, it stands where the name does */
	if (lexeme->length != o.length + (lexeme->flags & LEXEME_MADE ? 0 : 2)) {
		o.site = token_site(token); /* no token spells it whole */
		o.length = 0;
	}
	if (lex_kind(o.name) == T_IDENTIFIER)
		record_spelled(b->recorder, &o);
	return true;
}

static void bind_attribute(Binder *b, Node *node, Cond cond)
{
	const Token *token = token_of_node(b, node);
	const Name *name = token_text(token);
	Node *arguments = node->attribute.arguments;
	names_nothing(b, &b->tokens->items[node->first], cond);
	if (node->first != node->token)
		names_nothing(b, token, cond);
	if (!arguments)
		return;
	if (is_attribute(name, "alias ifunc weakref "))
		node_walk(arguments, bind_name_in_string, b);
	bool takes_word = is_attribute(
		name,
		"format mode access availability enum_extensibility ownership_returns ownership_takes ");
	b->quiet++;
	each_child (argument, arguments) {
		bool is_word = (*argument)->kind == N_IDENTIFIER && (*argument)->first == arguments->first;
		if (is_word && takes_word)
			names_nothing(b, token_of_node(b, *argument), cond);
		else if (is_word && is_attribute(name, "counted_by sized_by "))
			bind_member(b, *argument, cond, NULL, ROLE_READ);
		else
			bind_value(b, *argument, cond);
	}
	b->quiet--;
}

void bind_attributes(Binder *b, Node *node, Cond cond)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return;
	if (node_is_list(node))
		each_child (child, node)
			bind_attributes(b, *child, cond);
	else if (node->kind == N_ATTRIBUTES)
		bind_attributes(b, node->attributes.items, cond);
	else if (node->kind == N_ATTRIBUTE)
		bind_attribute(b, node, cond);
	else if (node->kind == N_UNKNOWN_WORD)
		bind_unknown_word(b, node, cond);
}

static Node *first_name(Node *node)
{
	while (node && node->kind != N_NAME)
		node = node_is_list(node) && !node->list.count ? NULL : node_child(node, 0);
	return node;
}

static Record *record_for(Binder *b, const Node *node, const Name *tag)
{
	const Token *token = &b->tokens->items[node->first];
	Record key;
	memset(&key, 0, sizeof key);
	key.site.file = token->lexeme->file;
	key.site.offset = token->lexeme->offset;
	key.instance = tag ? tag->hash : 0;
	key.is_local = b->scopes.count > 0;
	if (key.is_local)
		return memcpy(slab_alloc(&b->types.slab, sizeof key), &key, sizeof key);
	for (const Expansion *call = token->origin; call; call = call->origin)
		key.instance = hash_mix(key.instance, site_key(lexeme_site(call->name)));
	uint64_t hash = hash_mix(site_key(key.site), key.instance);
	Record *record = map_get(&b->types.scope->records, hash);
	if (!record)
		map_put(&b->types.scope->records, hash, record = memory_copy(&key, sizeof key));
	return record;
}

static void bind_members(Binder *b, Node *list, Cond cond, Record *record, Members *members)
{
	Members *outer = b->record;
	b->record = members;
	bind_statement(b, list, cond);
	b->record = outer;
	if (!members->members.count)
		return;
	Alternatives *all = memory_alloc(sizeof *all + members->members.count * sizeof(Alternative));
	vec_each (member, &members->members) {
		all->items[all->count].cond = member->cond;
		all->items[all->count++].item = member->item;
	}
	if (record->is_local)
		record->members.value = all;
	else
		store_merge(b->types.store, &record->members, all);
}

/* An anonymous struct is known by what is declared with it, or is part of the one around it. */
static Members members_of(Binder *b, const Node *node, Node *tag, Node *declarators)
{
	Node *named = tag ? tag : first_name(declarators);
	const Token *token = named ? token_of_node(b, named) : NULL;
	Members members = {.link = token_site(&b->tokens->items[node->first])};
	if (!token && b->record)
		return (Members){.owner = b->record->owner, .link = b->record->link};
	members.owner = token ? token_text(token) : NULL;
	if (token && !b->scopes.count && (tag || !b->record))
		members.link =
			file_scope_link(b, token, tag ? &b->types.scope->tags : &b->types.scope->ordinary);
	else if (token && !b->scopes.count)
		members.link = lexeme_site(token->lexeme);
	return members;
}

static void bind_enumerators(Binder *b, Node *node, Cond cond, const Name *owner)
{
	const Type *type = type_intern(&b->types, (Type){.kind = TYPE_BASIC, .basic = BASIC_INT});
	each_child (child, node->enumeration.enumerators) {
		Node *item = *child;
		Cond own = cond_and(cond, item->cond);
		bind_attributes(b, item->kind == N_ENUMERATOR ? item->enumerator.attributes : item, own);
		if (item->kind != N_ENUMERATOR || own == COND_FALSE)
			continue;
		bind_value(b, item->enumerator.value, own);
		declare(b, item->enumerator.name, own,
		        (Declaration){.owner = owner, .type = type, .kind = KIND_ENUMERATOR},
		        ROLE_DEFINITION);
	}
}

/* A tag of file scope is recorded by name and not looked up. Which header mentions it first varies
 * from unit to unit, and must not keep a later header from being reused. */
static const Alternatives *use_tag(Binder *b, Node *tag, Cond cond, Type type, bool stands_alone)
{
	const Token *token = token_of_node(b, tag);
	const Alternatives *locals = lookup_local_tag(b, type.name, cond);
	const Alternatives *types = NULL;
	alternatives_each (each, locals) {
		record_occurrence(b->recorder, token,
		                  occurrence_of(b, each->item, each->cond, ROLE_READ, BOUND));
		types = alternatives_add(&b->types.slab, types, each->cond,
		                         ((const Declaration *)each->item)->type);
	}
	Cond left = cond_minus(cond, alternatives_cover(locals));
	Occurrence occurrence =
		occurrence_of(b, NULL, left, stands_alone ? ROLE_DECLARATION : ROLE_READ, BOUND);
	occurrence.kind = KIND_TAG;
	occurrence.flags |= OCCURS_FILE_SCOPE;
	record_occurrence(b->recorder, token, occurrence);
	types = alternatives_add(&b->types.slab, types, left, type_intern(&b->types, type));
	annotate(b, tag, locals, types, (Role)occurrence.role);
	return types;
}

static const Alternatives *bind_tagged(Binder *b, Node *node, Node *tag, Node *declarators,
                                       Cond cond)
{
	const Alternatives *types = NULL;
	if (tag && tag->kind == N_CHOICE) {
		each_child (child, tag)
			if (cond_overlaps(cond, (*child)->cond))
				types = types_join(
					&b->types, types,
					bind_tagged(b, node, *child, declarators, cond_and(cond, (*child)->cond)));
		return types;
	}
	bool is_enum = node->kind == N_ENUM;
	Type type = {.kind = is_enum ? TYPE_ENUM : TYPE_RECORD,
	             .is_union = node->op == T_UNION,
	             .name = tag ? token_text(token_of_node(b, tag)) : NULL};
	if (!(is_enum ? node->enumeration.enumerators : node->record.members))
		return tag ? use_tag(b, tag, cond, type, node == b->lone_tag) : NULL;

	Members members = is_enum ? (Members){0} : members_of(b, node, tag, declarators);
	type.record = is_enum ? NULL : record_for(b, node, type.name);
	if (tag)
		declare(b, tag, cond, (Declaration){.type = type_intern(&b->types, type), .kind = KIND_TAG},
		        ROLE_DEFINITION);
	if (is_enum)
		bind_enumerators(b, node, cond, type.name);
	else
		bind_members(b, node->record.members, cond, type.record, &members);
	if (tag && !b->scopes.count)
		type.record = NULL;
	return types_one(&b->types, cond, type_intern(&b->types, type));
}

static void bind_specifier(Binder *b, Node *node, Node *declarators, Cond cond, SpecifiedVec *all)
{
	if (node->kind == N_KEYWORD) {
		apply(all, cond, keyword_effect(b, node));
	} else if (node->kind == N_TYPEDEF_NAME) {
		apply_types(all, typedef_types(b, node, cond));
	} else if (node->kind == N_UNKNOWN_WORD) {
		apply(all, cond, (Effect){.guess = bind_unknown_word(b, node, cond)});
	} else if (node->kind == N_TYPEOF) {
		const Alternatives *types = bind_unevaluated(b, node->type_of.operand, cond, true);
		apply(all, cond,
		      (Effect){.guess = type_intern(&b->types, (Type){.kind = TYPE_UNKNOWN}),
		               .qualifiers = qualifier_of(node->op)});
		apply_types(all, types);
	} else if (node->kind == N_RECORD || node->kind == N_ENUM) {
		bind_attributes(b, node->record.attributes, cond);
		if (node->kind == N_ENUM && node->enumeration.base)
			bind_specifiers(b, node->enumeration.base, NULL, cond, &(SpecifiedVec){0});
		apply_types(all, bind_tagged(b, node, node->record.tag, declarators, cond));
	} else {
		bind_attributes(b, node, cond);
	}
}

static void settle_type(Binder *b, Specified *specified)
{
	Type type = specified->type ? *specified->type : (Type){.kind = TYPE_BASIC};
	if (specified->basic || specified->type || specified->guess)
		specified->flags &= (uint16_t)~DECLARED_DEDUCED;
	if (type.kind == TYPE_BASIC)
		type.basic |= specified->basic;
	if (!specified->type && !specified->basic)
		type =
			specified->guess ? *specified->guess : (Type){.kind = TYPE_BASIC, .basic = BASIC_INT};
	type.qualifiers |= specified->qualifiers;
	specified->type = type_intern(&b->types, type);
}

void bind_specifiers(Binder *b, Node *list, Node *declarators, Cond cond, SpecifiedVec *into)
{
	vec_push(into, (Specified){.cond = cond});
	each_child (child, list) {
		Cond own = cond_and(cond, (*child)->cond);
		if (own != COND_FALSE)
			bind_specifier(b, *child, declarators, own, into);
	}
	vec_each (specified, into)
		settle_type(b, specified);
}

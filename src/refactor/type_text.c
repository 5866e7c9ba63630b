/* A type's text is its declaration with the name and the storage class taken out. Deriving other
 * types from it is then a matter of adding or removing the tokens next to where the name stood. */
#include "refactor/type_text.h"

#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/rewrite.h"
#include "refactor/typing.h"

#include <string.h>

static const TypeText unwritable = {NULL, "", ""};

typedef struct {
	const Declaration *wanted;
	Cond cond;
	Declarator found;
} Search;

static void search_item(Search *search, const Node *holder, const Node *item,
                        const Node *declarator)
{
	NodeVec names = declarator_names(declarator);
	vec_each (name, &names) {
		const Lexeme *lexeme = search->found.tree->tokens.items[(*name)->token].lexeme;
		if (site_equals(lexeme_site(lexeme), search->wanted->site) &&
		    lexeme->text == search->wanted->name && cond_overlaps((*name)->cond, search->cond))
			search->found = (Declarator){search->found.tree, holder, item, declarator, *name};
	}
}

static bool search_node(void *context, const Node *node)
{
	Search *search = context;
	if (search->found.holder)
		return false;
	if (node->kind == N_PARAMETER || node->kind == N_FUNCTION)
		search_item(search, node, node, node->parameter.declarator);
	if (node->kind == N_DECLARATION) {
		NodeVec items = node_items(node->declaration.declarators);
		vec_each (item, &items)
			if ((*item)->kind == N_INIT_DECLARATOR)
				search_item(search, node, *item, (*item)->init_declarator.declarator);
	}
	return true;
}

static Declarator search_tree(const Tree *tree, const Declaration *declaration, Cond cond)
{
	Search search = {declaration, cond, {.tree = tree}};
	for (size_t i = 0; tree && i < tree->items.count; i++)
		node_walk(tree->items.items[i], search_node, &search);
	return search.found;
}

Declarator declarator_of(Refactoring *r, const Tree *tree, const Declaration *declaration,
                         Cond cond)
{
	Declarator found = search_tree(tree, declaration, cond);
	const Name *file = declaration->site.file;
	if (found.holder || !file || file->text[0] == '<')
		return found;
	return search_tree(repo_tree(r->repo, tree->unit, file), declaration, cond);
}

static const char *qualifier_words(unsigned qualifiers)
{
	return string_format("%s%s%s", qualifiers & QUALIFIER_CONST ? "const " : "",
	                     qualifiers & QUALIFIER_VOLATILE ? "volatile " : "",
	                     qualifiers & QUALIFIER_ATOMIC ? "_Atomic " : "");
}

static const char *basic_words(const Type *type)
{
	static const struct {
		unsigned bit;
		const char *word;
	} words[] = {
		{BASIC_SIGNED, "signed"}, {BASIC_UNSIGNED, "unsigned"}, {BASIC_SHORT, "short"},
		{BASIC_LONG, "long"},     {BASIC_LONG_LONG, "long"},    {BASIC_VOID, "void"},
		{BASIC_BOOL, "_Bool"},    {BASIC_CHAR, "char"},         {BASIC_INT, "int"},
		{BASIC_FLOAT, "float"},   {BASIC_DOUBLE, "double"},     {BASIC_COMPLEX, "_Complex"}};
	Text text = {0};
	for (size_t i = 0; i < COUNT_OF(words); i++)
		if (type->basic & words[i].bit)
			text_format(&text, "%s%s", text.length ? " " : "", words[i].word);
	if (type->name)
		text_format(&text, "%s%s", text.length ? " " : "", type->name->text);
	return text.bytes;
}

/* Lets the check of bindings see that the name means the same in the new text. */
static void quote(Refactoring *r, const Name *name, Site site)
{
	SiteList *sites = map_get(&r->quoted, map_key(name));
	if (!sites)
		map_put(&r->quoted, map_key(name), sites = NEW(SiteList));
	vec_each (known, sites)
		if (site_equals(*known, site))
			return;
	vec_push(sites, site);
}

static void quote_declarations(Refactoring *r, const Tree *tree, const Name *name)
{
	const Alternatives *declarations = tree_lookup(tree, name);
	alternatives_each (each, declarations)
		quote(r, name, ((const Declaration *)each->item)->site);
}

/* After `#define uLong z_uLong`, the user writes uLong for the type that is declared as z_uLong. */
static const Name *written_name(Refactoring *r, const Tree *tree, const Type *type)
{
	const Alternatives *declarations =
		type->kind == TYPE_TYPEDEF ? tree_lookup(tree, type->name) : NULL;
	alternatives_each (each, declarations) {
		Site site = ((const Declaration *)each->item)->site;
		const Macro *macro = site_in_project(site) ? macro_around(r, site) : NULL;
		if (macro && !macro->function_like && macro->body_count == 1) {
			quote(r, macro->name->text, lexeme_site(macro->name));
			return macro->name->text;
		}
	}
	return type->name;
}

/* Cannot write arrays and functions, whose sizes and parameters a Type lacks, or what has no name.
 */
static TypeText text_of_type(Refactoring *r, const Tree *tree, const Type *type)
{
	if (type->kind == TYPE_POINTER) {
		TypeText text = type_text_pointer_to(text_of_type(r, tree, type->base));
		text.before = string_format("%s%s", text.before, qualifier_words(type->qualifiers));
		return text;
	}
	const Name *name = type->name ? written_name(r, tree, type) : NULL;
	if (type->kind == TYPE_TYPEDEF && !type->base)
		quote_declarations(r, tree, name);
	const char *words = name ? name->text : NULL;
	if (type->kind == TYPE_BASIC)
		words = basic_words(type);
	if (!words)
		return unwritable;
	const char *keyword = type->kind == TYPE_ENUM ? "enum " : "";
	if (type->kind == TYPE_RECORD)
		keyword = type->is_union ? "union " : "struct ";
	return (TypeText){string_format("%s%s%s", qualifier_words(type->qualifiers), keyword, words),
	                  " ", ""};
}

/* The lexemes of a span on one line, without comments. NULL if a directive is among them. */
static const char *words_of(Refactoring *r, Span span)
{
	const LexedFile *file = project_lexed(r->project, span.file);
	Text text = {0};
	for (const Lexeme *each = &file->lexemes[lexed_index_at(file, span.start)];
	     each->kind != T_END && each->offset < span.end; each++) {
		if (each->flags & LEXEME_DIRECTIVE)
			return NULL;
		if (each->kind == T_IDENTIFIER)
			quote(r, each->text, lexeme_site(each));
		text_format(&text, "%s%s", text.length && each->flags & LEXEME_SPACE ? " " : "",
		            each->text->text);
	}
	return text_string(&text);
}

static bool is_part_of_type(const Node *specifier)
{
	if (specifier->kind == N_KEYWORD)
		return specifier->op > T_NORETURN && specifier->op != T_EXTENSION;
	return specifier->kind != N_ATTRIBUTES;
}

/* After a function's type, such a word tells how it is called or exported. */
static bool is_convention(const Node *specifier)
{
	return specifier->kind == N_UNKNOWN_WORD || specifier->op == T_MODIFIER;
}

/* An attribute such as vector_size or mode makes another type than the specifiers name. */
static bool has_type_attribute(const Tree *tree, const Node *node)
{
	for (uint32_t i = node->first; i < node->end; i++) {
		const char *word = token_text(&tree->tokens.items[i])->text;
		bool follows_parenthesis = i && tree->tokens.items[i - 1].kind == T_LPAREN && i > 2 &&
		                           tree->tokens.items[i - 3].kind == T_ATTRIBUTE;
		if (follows_parenthesis && (strstr(word, "vector_size") || strstr(word, "mode")))
			return true;
	}
	return false;
}

static bool spans_overlap(Span a, Span b)
{
	return a.file == b.file && a.start < b.end && b.start < a.end;
}

/* The specifiers that make the type, macro calls whole. `end` is where the last of all ends. */
static const char *specifier_words(Refactoring *r, const Declarator *d, Cond cond, uint32_t *end)
{
	NodeVec specifiers = node_items(d->holder->declaration.specifiers);
	Text text = {0};
	Span last = {0};
	bool last_taken = false;
	Cond has_type = COND_FALSE;
	vec_each (each, &specifiers) {
		const Node *node = *each;
		Span span = node_span(d->tree, node);
		bool taken =
			is_part_of_type(node) && !(d->holder->kind == N_FUNCTION &&
		                               cond_overlaps(has_type, node->cond) && is_convention(node));
		bool again = spans_overlap(span, last);
		bool defines = (node->kind == N_RECORD && node->record.members) ||
		               (node->kind == N_ENUM && node->enumeration.enumerators);
		if (!span.file || defines || (node->kind == N_KEYWORD && node->op == T_AUTO_TYPE) ||
		    node->kind == N_TYPEOF || (again && taken != last_taken))
			return NULL;
		/* One that a macro gives or takes away is written as it stands, whatever that comes to. */
		Cond written =
			taken && !d->tree->tokens.items[node->first].context && !cond_implies(cond, node->cond)
				? tree_cond_at(r, d->tree, span_site(span))
				: COND_TRUE;
		if (!cond_implies(cond, written)) {
			if (cond_overlaps(cond, written))
				return NULL;
			taken = false;
		}
		const char *words = taken && !again ? words_of(r, span) : "";
		if (!words)
			return NULL;
		text_format(&text, "%s%s", text.length && *words ? " " : "", words);
		last = span;
		last_taken = taken;
		has_type = taken ? cond_or(has_type, node->cond) : has_type;
		*end = span.end;
	}
	return text.bytes && text.length ? text.bytes : NULL;
}

/* Where the declarator's text starts: a macro that leaves nothing may stand before its *. */
static uint32_t declarator_start(Refactoring *r, Span whole, uint32_t specifiers_end)
{
	const LexedFile *file = project_lexed(r->project, whole.file);
	const Lexeme *first = &file->lexemes[lexed_index_at(file, whole.start)];
	bool is_pointer = first->kind == T_STAR;
	while (is_pointer && first > file->lexemes && first[-1].offset >= specifiers_end &&
	       first[-1].kind == T_IDENTIFIER && !(first[-1].flags & LEXEME_DIRECTIVE))
		first--;
	return first->offset;
}

static TypeText text_of_declarator(Refactoring *r, const Declarator *d, Cond cond)
{
	uint32_t end = 0;
	const Token *token = &d->tree->tokens.items[d->name->token];
	const Macro *macro = token->origin ? expansion_root(token->origin)->macro : NULL;
	bool is_alias = macro && !macro->function_like && macro->body_count == 1;
	Span name = is_alias ? token_extent(token) : lexeme_span(token->lexeme);
	Span whole = node_span(d->tree, d->declarator);
	const char *specifiers = specifier_words(r, d, cond, &end);
	if (!specifiers || (macro && !is_alias) || !whole.file || whole.start < end)
		return unwritable;
	uint32_t start = declarator_start(r, whole, end);
	const char *before = words_of(r, (Span){whole.file, start, name.start});
	const char *after = words_of(r, (Span){whole.file, name.end, whole.end});
	if (!before || !after || (token->context && !is_alias && (*before || *after)))
		return unwritable;
	const Source *source = project_source(r->project, whole.file);
	bool hugs_type = start == end && *before;
	bool apart = *before && (is_word_byte(before[strlen(before) - 1]) ||
	                         (hugs_type && is_blank(source->text[name.start - 1])));
	return (TypeText){
		specifiers, string_format("%s%s%s", hugs_type ? "" : " ", before, apart ? " " : ""), after};
}

TypeText type_text_declared(Refactoring *r, const Tree *tree, const Declaration *declaration,
                            Cond cond)
{
	Declarator d = declarator_of(r, tree, declaration, cond);
	if (d.holder && d.holder->kind != N_FUNCTION && has_type_attribute(d.tree, d.holder))
		return unwritable;
	TypeText text = d.holder ? text_of_declarator(r, &d, cond) : unwritable;
	if (text.specifiers)
		return text;
	if (declaration->type->kind != TYPE_FUNCTION)
		return text_of_type(r, tree, declaration->type);
	/* What it returns can still be asked for. */
	text = text_of_type(r, tree, declaration->type->base);
	return (TypeText){text.specifiers, text.before, "()"};
}

static bool has_suffix(TypeText type)
{
	return type.after[0] == '[' || type.after[0] == '(';
}

TypeText type_text_pointer_to(TypeText type)
{
	if (has_suffix(type))
		return (TypeText){type.specifiers, string_format("%s(*", type.before),
		                  string_format(")%s", type.after)};
	if (string_ends(type.before, "* "))
		type.before = string_format("%.*s* ", (int)strlen(type.before) - 1, type.before);
	else
		type.before = string_format("%s*", type.before);
	return type;
}

static const char *past_brackets(const char *text)
{
	const Lexeme *each = lex_text(text)->lexemes;
	for (int depth = 0; each->kind != T_END; each++) {
		depth += (each->kind == T_LPAREN || each->kind == T_LBRACKET) -
		         (each->kind == T_RPAREN || each->kind == T_RBRACKET);
		if (!depth)
			break;
	}
	text += lexeme_span(each).end;
	return text + strspn(text, " ");
}

TypeText type_text_target(TypeText type)
{
	if (has_suffix(type)) {
		type.after = past_brackets(type.after);
		return type;
	}
	const char *star = strrchr(type.before, '*');
	if (!star)
		return unwritable;
	/* A word such as FAR belongs to the * that follows it. */
	size_t length = (size_t)(star - type.before);
	if (!memchr(type.before, '*', length))
		while (length && type.before[length - 1] != '(')
			length--;
	if (length && type.before[length - 1] == '(' && type.after[0] == ')') {
		length--;
		type.after += 1 + strspn(type.after + 1, " ");
	}
	type.before = length ? string_slice(type.before, length) : " ";
	return type;
}

TypeText type_text_decayed(TypeText type)
{
	if (!has_suffix(type))
		return type;
	return type_text_pointer_to(type.after[0] == '[' ? type_text_target(type) : type);
}

static const char *without_qualifiers(const char *words)
{
	Text text = {0};
	for (const Lexeme *each = lex_text(words)->lexemes; each->kind != T_END; each++)
		if (each->kind < T_CONST || each->kind > T_RESTRICT)
			text_format(&text, "%s%s", text.length && each->flags & LEXEME_SPACE ? " " : "",
			            each->text->text);
	return text_string(&text);
}

TypeText type_text_unqualified(TypeText type)
{
	const char *star = strrchr(type.before, '*');
	if (!type.specifiers || has_suffix(type))
		return type;
	if (!star) {
		type.specifiers = without_qualifiers(type.specifiers);
	} else if (star[strspn(star, "* ")]) {
		const char *rest = without_qualifiers(star + 1);
		type.before = string_format("%.*s%s%s", (int)(star + 1 - type.before), type.before, rest,
		                            *rest ? " " : "");
	}
	return type;
}

const char *type_text_declare(TypeText type, const char *name)
{
	if (!type.specifiers)
		return NULL;
	int length = (int)strlen(type.before);
	while (!*name && length && type.before[length - 1] == ' ')
		length--;
	return string_format("%s%.*s%s%s", type.specifiers, length, type.before, name, type.after);
}

Snippet type_text_snippet(TypeText type, Snippet name)
{
	Snippet snippet = snippet_of(string_format("%s%s", type.specifiers, type.before));
	snippet_append(&snippet, &name);
	snippet_add(&snippet, type.after);
	return snippet;
}

/* The text of the declaration that an expression has its type from, if there is one. */
static TypeText text_of_expression(Refactoring *r, const Tree *tree, const Node *node, Cond cond)
{
	const Declaration *declaration = NULL;
	const Alternatives *meant = NULL;
	switch (node->kind) {
	case N_MEMBER:
		node = node->member.name;
		/* fall through */
	case N_IDENTIFIER:
		meant = node->meaning ? node->meaning->declarations : NULL;
		alternatives_each (each, meant) {
			const Declaration *other = each->item;
			if (!cond_overlaps(each->cond, cond))
				continue;
			if (declaration && !site_equals(declaration->site, other->site))
				return unwritable;
			declaration = other;
		}
		if (!declaration || declaration->flags & DECLARED_BIT_FIELD)
			return unwritable;
		return type_text_declared(r, tree, declaration, cond);
	case N_PARENTHESES:
	case N_POSTFIX:
	case N_ASSIGN:
		return text_of_expression(r, tree, node->children[0], cond);
	case N_UNARY:
	case N_INDEX:
	case N_CALL:
	case N_BINARY:
		break;
	default:
		return unwritable;
	}
	TypeText inner = text_of_expression(r, tree, node->children[0], cond);
	if (node->kind == N_BINARY)
		return typing_classes(tree, node) == CLASS_POINTER && node->op != T_COMMA &&
		               typing_classes(tree, node->binary.right) == CLASS_INTEGER
		           ? inner
		           : unwritable;
	if (node->kind == N_CALL)
		return type_text_target(inner.after[0] == '(' ? inner : type_text_target(inner));
	if (node->kind == N_INDEX || node->op == T_STAR)
		return inner.after[0] == '(' ? inner : type_text_target(inner);
	if (node->op == T_AMPERSAND)
		return strstr(inner.after, "[]") ? unwritable : type_text_pointer_to(inner);
	return node->op == T_INCREMENT || node->op == T_DECREMENT ? inner : unwritable;
}

static TypeText text_of_cast(Refactoring *r, const Tree *tree, const Node *cast)
{
	Span span;
	const Node *type = cast->cast.type;
	if (type->kind != N_TYPE_NAME || !node_spelling(tree, type, &span))
		return unwritable;
	const char *words = words_of(r, span);
	if (!words || strpbrk(words, "[{"))
		return unwritable;
	size_t start = strcspn(words, "*(");
	size_t name = strcspn(words, ")");
	if (words[start] == '(' && words[start + 1] != '*')
		return unwritable;
	size_t length = start - (words[start] && words[start - 1] == ' ');
	const char *space = name == start || is_word_byte(words[name - 1]) ? " " : "";
	return (TypeText){string_slice(words, length),
	                  string_format("%s%.*s%s", words[start] ? " " : "", (int)(name - start),
	                                words + start, space),
	                  words + name};
}

/* Whether the text may lack a qualifier that the object has from the struct around it. */
static bool points_to_qualified(const Tree *tree, const Type *type, Cond cond, TypeText text)
{
	unsigned qualifiers = type->kind == TYPE_POINTER ? type_qualifiers(tree, type->base, cond) : 0;
	const char *words = type_text_declare(text, "");
	return (qualifiers & QUALIFIER_CONST && !strstr(words, "const")) ||
	       (qualifiers & QUALIFIER_VOLATILE && !strstr(words, "volatile"));
}

static TypeText text_as_written(Refactoring *r, const Tree *tree, const Node *node, Cond cond,
                                const Alternatives *types)
{
	while (node->kind == N_PARENTHESES)
		node = node->parentheses.value;
	TypeText text = node->kind == N_CAST ? text_of_cast(r, tree, node)
	                                     : text_of_expression(r, tree, node, cond);
	const Alternatives *objects = typing_of(tree, node, cond);
	alternatives_each (each, objects)
		if (!has_suffix(text) &&
		    type_classes(tree, each->item, each->cond) & (CLASS_ARRAY | CLASS_FUNCTION))
			return unwritable;
	text = type_text_unqualified(type_text_decayed(text));
	alternatives_each (each, types)
		if (text.specifiers && points_to_qualified(tree, each->item, each->cond, text))
			return unwritable;
	return text;
}

/* One of the types that is right for all: an `int` here and an `int32_t` there, for instance. */
static const Type *common_type(const Tree *tree, const Alternatives *types)
{
	alternatives_each (candidate, types) {
		bool serves = true;
		alternatives_each (each, types)
			serves &= each == candidate || type_same(tree, candidate->item, each->item, each->cond);
		if (serves)
			return candidate->item;
	}
	return NULL;
}

TypeChoices type_texts_of_value(Refactoring *r, const Tree *tree, const Node *node, Cond cond)
{
	TypeChoices choices = {0};
	cond = cond_and(cond, node->cond);
	const Alternatives *types = typing_of_value(tree, node, cond);
	if (!types || !cond_implies(cond_unforced(cond), cond_unforced(alternatives_cover(types))))
		return choices;
	TypeText text = text_as_written(r, tree, node, cond, types);
	const Type *common = text.specifiers ? NULL : common_type(tree, types);
	text = common ? text_of_type(r, tree, common) : text;
	if (text.specifiers) {
		vec_push(&choices, (TypeChoice){cond, text});
		return choices;
	}
	alternatives_each (each, types) {
		text = text_as_written(r, tree, node, each->cond, NULL);
		text = text.specifiers && ((const Type *)each->item)->kind != TYPE_POINTER
		           ? text
		           : text_of_type(r, tree, each->item);
		if (!text.specifiers)
			return (TypeChoices){0};
		vec_push(&choices, (TypeChoice){each->cond, text});
	}
	return choices;
}

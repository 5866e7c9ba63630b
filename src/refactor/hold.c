/* What keeps a definition that no occurrence names: it acts by being there, something may name it
 * out of sight, or its text is not its own to take. */
#include "refactor/definition.h"
#include "refactor/effect.h"
#include "refactor/target.h"

#include <string.h>

static bool is_among(const char *word, const char *const *words)
{
	while (*words && !string_equals(word, *words))
		words++;
	return *words != NULL;
}

static Hold hold_here(HoldKind kind, const Definition *definition, const char *reason)
{
	return (Hold){kind, definition_site(definition), definition->occurrence->call, COND_TRUE,
	              reason};
}

static Hold hold_at_node(HoldKind kind, const Tree *tree, const Node *node, const char *reason)
{
	const Token *token = &tree->tokens.items[node->first];
	return (Hold){kind, token_site(token), NO_SITE, node->cond, reason};
}

typedef struct {
	const Part *part;
	bool in_specifiers;
	Hold hold;
} AttributeSearch;

static bool find_acting_attribute(void *context, const Node *node)
{
	static const char *const acting[] = {"cleanup",     "used",       "retain",   "section",
	                                     "constructor", "destructor", "allocate", "interrupt",
	                                     "signal",      "symver",     NULL};
	AttributeSearch *search = context;
	const Tree *tree = search->part->tree;
	if (node->kind != N_ATTRIBUTE && node->kind != N_UNKNOWN_WORD)
		return node->kind != N_PARAMETER && node->kind != N_DECLARATION;

	const char *word = token_text(&tree->tokens.items[node->token])->text;
	size_t length = strlen(word);
	if (node->kind == N_UNKNOWN_WORD) {
		/* A macro that the build may supply in place of the source's own is taken to be like it. */
		bool known = tree->tokens.items[node->token].flags & TOKEN_MACRO_NAME;
		if (!known && (!search->in_specifiers || node->unknown_word.arguments))
			search->hold = hold_at_node(
				HOLD_IMPLICIT, tree, node,
				string_format("nothing here defines '%s', which may make it act", word));
	} else if (length > 4 && string_starts(word, "__") && string_ends(word, "__")) {
		word = string_slice(word + 2, length - 4);
	}
	if (node->kind == N_ATTRIBUTE && is_among(word, acting))
		search->hold = hold_at_node(HOLD_IMPLICIT, tree, node,
		                            string_format("it has the attribute '%s'", word));
	return false;
}

static Hold attribute_hold(const Part *part)
{
	AttributeSearch search = {.part = part, .in_specifiers = true};
	if (part->holder->kind != N_DECLARATION && part->holder->kind != N_FUNCTION)
		return search.hold;
	node_walk(part->holder->children[0], find_acting_attribute, &search);
	search.in_specifiers = false;
	if (part->item->kind == N_FUNCTION) {
		node_walk(part->item->function.declarator, find_acting_attribute, &search);
	} else if (part->item->kind == N_INIT_DECLARATOR) {
		node_walk(part->item->init_declarator.declarator, find_acting_attribute, &search);
		node_walk(part->item->init_declarator.attributes, find_acting_attribute, &search);
	}
	return search.hold;
}

static Hold variable_hold(const Definition *definition, const Part *part)
{
	const Alternatives *declared = part->name->meaning ? part->name->meaning->declarations : NULL;
	bool automatic = part->parent != NULL;
	alternatives_each (each, declared) {
		const Declaration *declaration = each->item;
		if (declaration->kind == KIND_VARIABLE &&
		    effect_is_volatile(part->tree, declaration->type, each->cond))
			return hold_here(HOLD_IMPLICIT, definition, "it is volatile");
		if (declaration->flags & DECLARED_REGISTER && !part->parent)
			return hold_here(HOLD_IMPLICIT, definition, "it reserves a register");
		if (declaration->flags & DECLARED_STATIC && declared->count == 1)
			automatic = false;
	}
	/* The initializer of anything else is constant. */
	if (!automatic || part->item->kind != N_INIT_DECLARATOR)
		return (Hold){0};
	const Node *effect = effect_find(part->tree, part->item->init_declarator.initializer);
	if (effect)
		return hold_at_node(HOLD_OBSTACLE, part->tree, effect, "its initializer has effects");
	effect = effect_find(part->tree, part->item->init_declarator.declarator);
	effect = effect ? effect : effect_find(part->tree, part->holder->declaration.specifiers);
	if (effect)
		return hold_at_node(HOLD_OBSTACLE, part->tree, effect, "its array size has effects");
	return (Hold){0};
}

static Hold pragma_hold(const LexedFile *file, const Name *name)
{
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		for (uint32_t at = each->first + 3; each->kind == DIRECTIVE_PRAGMA && at < each->end; at++)
			if (file->lexemes[at].text == name)
				return (Hold){HOLD_IMPLICIT, lexeme_site(&file->lexemes[at]), NO_SITE, COND_TRUE,
				              "a #pragma names it"};
	}
	return (Hold){0};
}

/* Headers of other systems test macros that are defined before they are included. */
static Hold macro_hold(Definitions *all, const Definition *definition)
{
	const char *name = definition->entity->name->text;
	const Directive *directive = definition->directive;
	Site site = definition_site(definition);
	if (!directive || directive->kind != DIRECTIVE_DEFINE)
		return hold_here(HOLD_OBSTACLE, definition, "no #define of its own makes it");
	if (name[0] == '_' && (string_ends(name, "_SOURCE") || string_starts(name, "_CRT_") ||
	                       string_starts(name, "__STDC_") || string_ends(name, "_BITS")))
		return hold_here(HOLD_IMPLICIT, definition, "system headers may test it");

	UnitResultVec readers = repo_results_reading(all->r->repo, site.file);
	const Findings *found = readers.count ? repo_details(all->r->repo, readers.items[0]) : NULL;
	for (size_t i = 0; found && i < found->missing.count; i++) {
		const Inclusion *missing = &found->missing.items[i];
		if (missing->site.file == site.file && missing->site.offset > site.offset &&
		    cond_overlaps(missing->cond, definition->cond))
			return (Hold){
				HOLD_IMPLICIT, missing->site, NO_SITE, missing->cond,
				string_format("%s was not found, and may use it", missing->spelled->text)};
	}
	return (Hold){0};
}

static Hold doubt_hold(Definitions *all, const Definition *definition)
{
	const char *choice = option_value(all->r, "--unresolved");
	if (choice && string_equals(choice, "keep"))
		return (Hold){0};
	DoubtVec doubts = repo_doubts(all->r->repo, definition->entity);
	vec_each (doubt, &doubts) {
		bool exported = definition->entity->external && doubt->kind == DOUBT_LISTED;
		if ((doubt->kind == DOUBT_UNRESOLVED || exported) &&
		    !span_contains(definition->extent, doubt->site))
			return (Hold){HOLD_IMPLICIT, doubt->site, doubt->call, doubt->cond,
			              string_format("its name stands here, %s (--unresolved keep overrides)",
			                            doubt->reason)};
	}
	return (Hold){0};
}

/* The name that a macro gives it may also be spelled out. */
static Hold renaming_hold(Repo *repo, const Part *part)
{
	const Token *token = &part->tree->tokens.items[part->name->token];
	Site body = lexeme_site(token->lexeme);
	EntityVec entities = token->origin ? repo_entities_at(repo, body) : (EntityVec){0};
	vec_each (entity, &entities)
		vec_each (each, &(*entity)->occurrences)
			if (!site_equals(each->site, body) && (*entity)->name == token_text(token) &&
			    !each->piece)
				return (Hold){HOLD_USE, each->site, each->call, each->cond,
				              "it is used here, by the name that a macro gives it"};
	return (Hold){0};
}

static Hold syntax_hold(Repo *repo, const Definition *definition)
{
	if (definition->occurrence->flags & OCCURS_IN_BODY)
		return hold_here(HOLD_OBSTACLE, definition, "the body of a macro declares it");
	if (!definition->parts.count)
		return hold_here(HOLD_OBSTACLE, definition, "it has no declaration of its own");
	Hold hold = {0};
	EntityKind kind = definition->occurrence->kind;
	for (size_t i = 0; i < definition->parts.count && !hold.kind; i++) {
		if (definition->parts.items[i].name->kind != N_NAME)
			continue;
		hold = attribute_hold(&definition->parts.items[i]);
		if (!hold.kind && definition->renamed)
			hold = renaming_hold(repo, &definition->parts.items[i]);
		if (!hold.kind && (kind == KIND_VARIABLE || kind == KIND_TYPEDEF))
			hold = variable_hold(definition, &definition->parts.items[i]);
	}
	return hold;
}

Hold definition_hold(Definitions *all, Definition *definition)
{
	static const char *const entry_points[] = {"main",    "wmain",  "WinMain", "wWinMain",
	                                           "DllMain", "_start", NULL};
	const Entity *entity = definition->entity;
	Site site = definition_site(definition);
	if (entity->external && is_among(entity->name->text, entry_points))
		return hold_here(HOLD_IMPLICIT, definition, "it is an entry point, called from outside");
	if (!site_in_project(site) || project_is_read_only(all->r->project, site.file))
		return hold_here(HOLD_OBSTACLE, definition,
		                 string_format("%s is read-only", site.file->text));

	definition_locate(all, definition);
	Hold hold = {0};
	if (definition->occurrence->kind == KIND_MACRO)
		hold = macro_hold(all, definition);
	else if (DEFINITION_KINDS & 1U << definition->occurrence->kind)
		hold = syntax_hold(all->r->repo, definition);
	if (!hold.kind)
		hold = pragma_hold(project_lexed(all->r->project, site.file), entity->name);
	return hold.kind ? hold : doubt_hold(all, definition);
}

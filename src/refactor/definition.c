/* Trees are costly, so a definition is looked up in them only when the index cannot answer. */
#include "refactor/definition.h"

#include "base/hash.h"

const TreeVec *definitions_trees(Definitions *all, const Name *file)
{
	TreeVec *trees = map_get(&all->trees, map_key(file));
	if (!trees) {
		map_put(&all->trees, map_key(file), trees = NEW(TreeVec));
		*trees = trees_of(all->r, file);
	}
	return trees;
}

/* A pasted name is declared at each of its pieces; an argument's stands for them all. */
static bool has_argument_piece(const Entity *entity)
{
	vec_each (each, &entity->occurrences)
		if (occurrence_declares(each) && each->piece && !(each->flags & OCCURS_IN_BODY))
			return true;
	return false;
}

/* `#define name prefix_name`: the text is one definition under either name. */
static void add_renamings(Repo *repo, Definition *definition)
{
	Site call = definition->occurrence->call;
	if (definition->occurrence->flags & OCCURS_IN_BODY && call.file) {
		EntityVec callers = repo_entities_at(repo, call);
		vec_each (caller, &callers)
			vec_each (each, &(*caller)->occurrences)
				definition->is_renaming |=
					occurrence_declares(each) && site_equals(each->site, call);
	}
	const Entity *entity = definition->entity;
	Site site = definition_site(definition);
	const Occurrence *end = entity->occurrences.items + entity->occurrences.count;
	for (const Occurrence *each = entity_first_at(entity, site);
	     each < end && site_equals(each->site, site); each++) {
		if (each->kind == KIND_MACRO && each->role == ROLE_READ && each->certainty == BOUND) {
			definition->cond = cond_or(definition->cond, each->cond);
			definition->renamed = true;
		}
	}
}

const DefinitionVec *definitions_of(Definitions *all, const Entity *entity)
{
	uint64_t key = hash_mix(hash_mix(entity->name->hash, site_key(entity->site)), entity->kind);
	DefinitionVec *list = map_get(&all->definitions, key);
	if (list)
		return list;
	map_put(&all->definitions, key, list = NEW(DefinitionVec));
	vec_each (each, &entity->occurrences) {
		if (!occurrence_declares(each) || each->flags & OCCURS_STRINGIFIED ||
		    (each->piece && each->flags & OCCURS_IN_BODY && has_argument_piece(entity)))
			continue;
		if (!list->count || !site_equals(definition_site(vec_last(list)), each->site)) {
			Definition *definition = NEW(Definition);
			*definition = (Definition){.entity = entity, .occurrence = each};
			vec_push(list, definition);
		}
		Definition *last = vec_last(list);
		last->cond = cond_or(last->cond, each->cond);
		/* Where a macro for its parameters is unknown, a prototype looks like a variable. */
		if (each->kind == KIND_FUNCTION && last->occurrence->kind == KIND_VARIABLE)
			last->occurrence = each;
	}
	vec_each (each, list)
		add_renamings(all->r->repo, *each);
	return list;
}

static bool is_declarator(const Node *node)
{
	return node->kind >= N_POINTER && node->kind <= N_NAME;
}

static void add_part(Definition *definition, const Tree *tree, const Path *path)
{
	const Node *name = vec_last(path);
	/* Next to words that a configuration leaves unknown, the name may be taken for an attribute. */
	if (name->kind != N_NAME && name->kind != N_UNKNOWN_WORD)
		return;
	Part part = {.tree = tree, .name = name, .item = name};
	size_t at = path->count - 1;
	for (; at > 0; at--) {
		const Node *node = path->items[at];
		if (node->kind == N_INIT_DECLARATOR)
			part.item = node;
		else if (node != name && !is_declarator(node) && !node_is_list(node))
			break;
	}
	part.holder = path->items[at];
	part.parent = path_parent(path, at);
	if (part.holder->kind == N_FUNCTION)
		part.item = part.holder;
	else if (part.holder->kind == N_DECLARATION
	             ? part.item == name
	             : part.holder->kind != N_LABELLED && part.holder->kind != N_LOCAL_LABELS)
		return;
	vec_push(&definition->parts, part);
}

static bool is_name_of(const Definition *definition, const Token *token)
{
	Site site = definition_site(definition);
	if (token_text(token) == definition->entity->name)
		return token_is_spelled_at(token, site);
	const Expansion *call = definition->renamed ? token->origin : NULL;
	return call && call->macro->body_count == 1 && site_equals(lexeme_site(call->name), site);
}

static void add_parts(Definition *definition, const Tree *tree)
{
	for (uint32_t i = 0; i < tree->tokens.count; i++) {
		if (!is_name_of(definition, &tree->tokens.items[i]))
			continue;
		PathVec paths = paths_to_token(tree, i);
		vec_each (path, &paths)
			add_part(definition, tree, path);
	}
}

void definition_locate(Definitions *all, Definition *definition)
{
	Site site = definition_site(definition);
	if (definition->located || site.file->text[0] == '<')
		return;
	definition->located = true;
	if (definition->occurrence->kind == KIND_MACRO) {
		const LexedFile *file = project_lexed(all->r->project, site.file);
		definition->directive = file ? lexed_directive_at(file, site.offset) : NULL;
		definition->extent = definition->directive ? definition->directive->span : (Span){0};
		return;
	}
	if (definition->occurrence->flags & OCCURS_IN_BODY)
		return;
	vec_each (tree, definitions_trees(all, site.file))
		add_parts(definition, *tree);
	if (definition->parts.count)
		definition->extent =
			node_span(definition->parts.items[0].tree, definition->parts.items[0].item);
}

/* By its lexemes alone: false if the definition surely ends before `offset`. */
static bool may_reach(const LexedFile *file, const Definition *definition, uint32_t offset)
{
	const Occurrence *name = definition->occurrence;
	if (name->kind == KIND_MACRO)
		return lexed_directive_at(file, offset) == lexed_directive_at(file, name->site.offset);
	bool has_body = name->kind == KIND_FUNCTION && name->role == ROLE_DEFINITION;
	int64_t depth = 0;
	for (uint32_t i = lexed_index_at(file, name->site.offset); file->lexemes[i].offset < offset;
	     i++) {
		const Lexeme *lexeme = &file->lexemes[i];
		if (lexeme->flags & LEXEME_DIRECTIVE)
			continue;
		depth += (lexeme->kind == T_LBRACE) - (lexeme->kind == T_RBRACE);
		if (depth <= 0 && lexeme->kind == (has_body ? T_RBRACE : T_SEMICOLON))
			return false;
	}
	return name->kind != KIND_LABEL;
}

static bool is_within(Definitions *all, Definition *definition, Site site)
{
	Site start = definition_site(definition);
	if (start.file != site.file || start.offset > site.offset)
		return false;
	const LexedFile *file = project_lexed(all->r->project, site.file);
	if (!file || (!definition->located && !may_reach(file, definition, site.offset)))
		return false;
	definition_locate(all, definition);
	return span_contains(definition->extent, site);
}

/* Whether the test belongs to a conditional that does nothing but define the macro it tests. */
static bool guards_own_definition(Definitions *all, const Occurrence *test)
{
	if (test->role != ROLE_TEST || test->site.file->text[0] == '<')
		return false;
	const LexedFile *file = project_lexed(all->r->project, test->site.file);
	const Directive *first = file ? lexed_directive_at(file, test->site.offset) : NULL;
	if (!first || !directive_opens(first))
		return false;
	bool defines = false;
	for (const Directive *each = first + 1; each[-1].end == each->first; each++) {
		if (each->kind == DIRECTIVE_ENDIF && each->opening == first)
			return defines;
		bool own = (each->kind == DIRECTIVE_DEFINE || each->kind == DIRECTIVE_UNDEF) &&
		           each->end > each->first + 2 && file->lexemes[each->first + 2].text == test->name;
		if (!own && each->kind > DIRECTIVE_ENDIF)
			return false;
		defines |= own;
	}
	return false;
}

bool definition_is_used_by(Definitions *all, Definition *definition, const Occurrence *use)
{
	const Occurrence *own = definition->occurrence;
	bool of_macro = use->kind == KIND_MACRO || use->kind == KIND_OPTION;
	if (occurrence_declares(use) || use->flags & OCCURS_STRINGIFIED ||
	    (of_macro && use->role == ROLE_WRITE))
		return false;
	/* A macro's definitions follow each other; the declarations of anything else add up. */
	if (own->kind == KIND_MACRO && use->certainty == BOUND &&
	    (!of_macro || (use->declaration.file && !site_equals(use->declaration, own->site))))
		return false;
	if (own->kind != KIND_MACRO && of_macro && use->certainty == BOUND &&
	    (!definition->renamed || use->role == ROLE_TEST))
		return false;
	vec_each (each, definitions_of(all, definition->entity))
		if ((*each == definition ||
		     (own->kind != KIND_MACRO && (*each)->occurrence->kind == own->kind)) &&
		    (site_equals(definition_site(*each), use->site) || is_within(all, *each, use->site)))
			return false;
	return !guards_own_definition(all, use);
}

Cond definition_use_condition(Definitions *all, Definition *definition)
{
	Cond used = COND_FALSE;
	vec_each (use, &definition->entity->occurrences)
		if (!(use->flags & OCCURS_DROPPED) &&
		    !cond_implies(cond_and(use->cond, definition->cond), used) &&
		    definition_is_used_by(all, definition, use))
			used = cond_or(used, cond_and(use->cond, definition->cond));
	return used;
}

const char *definition_text(const Definition *definition)
{
	return string_format("%s '%s'", entity_kind_text(definition->occurrence->kind),
	                     definition->entity->name->text);
}

/* A new last member leaves the others where they are. The program can still notice it by the size
 * of the struct, or by initializers without inner braces, and can overwrite it along with the
 * whole. Every unit that sees the struct is searched for these, by type. */
#include "refactor/anchor.h"
#include "refactor/host.h"
#include "refactor/lifetime.h"
#include "refactor/operand.h"
#include "refactor/typing.h"

#include <string.h>

enum { NESTING_LIMIT = 16 };

typedef struct {
	const Host *host;
	const Tree *tree;
	bool is_anywhere;  /* any function may run while the variable lives */
	NameVec functions; /* else those that may */
} Search;

static bool is_own_member(const Host *host, const Declaration *member)
{
	vec_each (record, &host->records)
		if (span_contains(node_span(record->tree, vec_last(&record->path)), member->site))
			return true;
	return false;
}

/* Whether an object of the type is the struct, or has one in it. */
static bool holds(const Search *s, const Type *type, Cond cond, int depth)
{
	const Alternatives *types =
		type && depth < NESTING_LIMIT ? tree_resolve(s->tree, type, cond) : NULL;
	alternatives_each (each, types) {
		const Type *own = each->item;
		const Alternatives *members =
			own->kind == TYPE_RECORD ? tree_members(s->tree, own, each->cond) : NULL;
		if ((own->kind == TYPE_ARRAY && holds(s, own->base, each->cond, depth + 1)) ||
		    (members && is_own_member(s->host, members->items[0].item)))
			return true;
		alternatives_each (member, members)
			if (holds(s, ((const Declaration *)member->item)->type, member->cond, depth + 1))
				return true;
	}
	return false;
}

static bool node_holds(const Search *s, const Node *node)
{
	NodeVec alternatives = node_items(node);
	vec_each (alternative, &alternatives)
		alternatives_each (each, (*alternative)->meaning ? (*alternative)->meaning->types : NULL)
			if (holds(s, each->item, each->cond, 0))
				return true;
	return false;
}

/* The variable that is the object, or holds it; NULL if a pointer leads there. */
static const Declaration *root_of(const Search *s, const Node *node, bool is_address)
{
	while (node->kind == N_PARENTHESES || node->kind == N_CAST)
		node = node->children[node->kind == N_CAST];
	if (is_address && node->kind == N_UNARY && node->op == T_AMPERSAND)
		return root_of(s, node->unary.operand, false);
	if (is_address && typing_classes(s->tree, node) != CLASS_ARRAY)
		return NULL;
	if ((node->kind == N_MEMBER && node->op == T_DOT) || node->kind == N_INDEX)
		return root_of(s, node->children[0], node->kind == N_INDEX);
	return node->kind == N_IDENTIFIER ? first_declaration(node) : NULL;
}

/* Whether a write of the whole of `root`, or through a pointer, may hit the variable's new place.
 */
static bool may_overwrite(const Search *s, const Path *path, const Declaration *root)
{
	const Host *host = s->host;
	const Home *home = host->variable->home;
	if (root && !variable_same(root, host->object) && !host->is_pointer)
		return false;
	if (!host->variable->is_automatic)
		return true;
	const Node *function = path_find(path, N_FUNCTION);
	const Name *name = function ? function_name(s->tree, function) : NULL;
	if (!root && !host->is_pointer && variable_is_automatic(host->object) &&
	    flow_escapes(flow_of(home->tree, home->function), host->object) == COND_FALSE)
		return false;
	if (name != function_name(home->tree, home->function))
		return s->is_anywhere || names_contain(&s->functions, name);
	return node_site(s->tree, vec_last(path)).offset > home->whole.start ||
	       node_find(function, N_GOTO);
}

static bool has_word(const Search *s, const Node *call, const char *word)
{
	const Token *token = &s->tree->tokens.items[call->first];
	const Name *name = call_name(s->tree, call);
	return (name && strcasestr(name->text, word)) ||
	       (token->context && strcasestr(expansion_root(token->context)->name->text->text, word));
}

static const char *judge_size(const Search *s, const Path *path)
{
	const Node *child = NULL;
	const Node *user = path_user(path, &child);
	if (user && user->kind == N_BINARY && user->op == T_SLASH &&
	    node_find(user->binary.left, N_SIZEOF) && node_find(user->binary.right, N_SIZEOF))
		return NULL;
	const Node *call = path_find(path, N_CALL);
	NodeVec arguments = node_items(call ? call->call.arguments : NULL);
	if (call && has_word(s, call, "alloc"))
		return NULL;
	if (!call || !arguments.count ||
	    !(has_word(s, call, "memset") || has_word(s, call, "memcpy") ||
	      has_word(s, call, "memmove") || has_word(s, call, "zero")))
		return "the size of the struct is used here, and would change";
	return may_overwrite(s, path, root_of(s, arguments.items[0], true))
	           ? "this may overwrite the whole struct, and the new member with it"
	           : NULL;
}

/* Whether the struct lies within the braces without braces of its own. */
static bool lacks_braces(const Search *s, const Type *type, const Node *braces)
{
	const Alternatives *types =
		holds(s, type, braces->cond, 0) ? tree_resolve(s->tree, type, braces->cond) : NULL;
	const Type *own = types ? types->items[0].item : NULL;
	const Alternatives *members =
		own && own->kind == TYPE_RECORD ? tree_members(s->tree, own, braces->cond) : NULL;
	NodeVec items = node_items(braces->braces.items);
	if (!own || (members && is_own_member(s->host, members->items[0].item)))
		return false;
	for (size_t i = 0; i < items.count && items.items[i]->kind != N_DESIGNATED; i++) {
		const Node *item = items.items[i];
		const Type *part = members && i < members->count
		                       ? ((const Declaration *)members->items[i].item)->type
		                       : own->base;
		if (item->kind == N_BRACES
		        ? lacks_braces(s, part, item)
		        : i + 1 < items.count && holds(s, part, item->cond, 0) && !node_holds(s, item))
			return true;
	}
	return false;
}

static const char *judge(const Search *s, const Path *path)
{
	const Node *node = vec_last(path);
	if (node->kind == N_SIZEOF && node->op == T_SIZEOF && node_holds(s, node->size_of.operand))
		return judge_size(s, path);
	if (node->kind == N_ASSIGN && node_holds(s, node->assign.left) &&
	    may_overwrite(s, path, root_of(s, node->assign.left, false)))
		return "this may overwrite the whole struct, and the new member with it";
	const Node *braces = node->kind == N_INIT_DECLARATOR ? node->init_declarator.initializer : NULL;
	const Declaration *declared =
		braces && braces->kind == N_BRACES
			? first_declaration(node_find(node->init_declarator.declarator, N_NAME))
			: NULL;
	if (declared && lacks_braces(s, declared->type, braces))
		return "this initializer leaves out the braces of the struct, so its values would shift";
	return NULL;
}

static bool search(const Search *s, Path *path, const Node *node)
{
	if (!node)
		return true;
	vec_push(path, node);
	const char *objection = judge(s, path);
	if (objection)
		return refuse_at(s->host->variable->r, s->tree, node, node->cond, objection);
	for (size_t i = 0; i < node_child_count(node); i++)
		if (!search(s, path, node_child(node, i)))
			return false;
	path->count--;
	return true;
}

/* An array at the end may be meant to reach beyond the struct. */
static bool require_closed_end(const Host *host, const Parse *record)
{
	NodeVec members = node_items(vec_last(&record->path)->record.members);
	const Node *last =
		members.count && vec_last(&members)->kind == N_DECLARATION ? vec_last(&members) : NULL;
	NodeVec declarators = node_items(last ? last->declaration.declarators : NULL);
	const Node *array = declarators.count ? node_find(vec_last(&declarators), N_ARRAY) : NULL;
	uint64_t size = 0;
	if (array && (!array->array.size ||
	              (typing_number(record->tree, array->array.size, &size) && size <= 1)))
		return refuse_at(host->variable->r, record->tree, array, array->cond,
		                 "this array must stay at the end of the struct");
	return true;
}

bool host_require_room(const Host *host)
{
	const Variable *v = host->variable;
	Search s = {.host = host};
	s.is_anywhere =
		v->is_automatic && lifetime_reentry(v->home->tree, v->home->function, &s.functions);
	vec_each (home, &v->parts) {
		s.tree = home->tree;
		if (holds(&s, home->declaration->type, home->cond, 0))
			return refuse(v->r, lexeme_site(home->name), home->cond,
			              "the struct would contain itself");
	}
	Map searched = {0};
	vec_each (record, &host->records) {
		if (!require_closed_end(host, record))
			return false;
		UnitResultVec results =
			repo_results_reading(v->r->repo, node_site(record->tree, vec_last(&record->path)).file);
		vec_each (result, &results) {
			s.tree = map_add(&searched, map_key((*result)->unit))
			             ? repo_tree(v->r->repo, (*result)->unit, NULL)
			             : NULL;
			for (size_t i = 0; s.tree && i < s.tree->items.count; i++)
				if (site_in_project(node_site(s.tree, s.tree->items.items[i])) &&
				    !search(&s, &(Path){0}, s.tree->items.items[i]))
					return false;
		}
	}
	return true;
}

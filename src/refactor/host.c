/* The object must be there whenever the variable is, and be the same one throughout. */
#include "refactor/host.h"

#include "refactor/anchor.h"
#include "refactor/lifetime.h"
#include "refactor/typing.h"

#include <string.h>

typedef VEC(Host) HostVec;

static bool is_named(const Tree *tree, const Type *type, const Name *word, Cond cond)
{
	if (type->kind == TYPE_TYPEDEF && type->name == word)
		return true;
	const Alternatives *types = tree_resolve(tree, type, cond);
	alternatives_each (each, types)
		if (((const Type *)each->item)->kind == TYPE_RECORD &&
		    ((const Type *)each->item)->name == word)
			return true;
	const Alternatives *others = tree_lookup(tree, word);
	alternatives_each (other, others)
		if (((const Declaration *)other->item)->kind == KIND_TYPEDEF &&
		    type_same(tree, type, ((const Declaration *)other->item)->type, cond))
			return true;
	return false;
}

/* The struct that the object is, or points to. */
static const Type *struct_type(const Host *host, Cond cond)
{
	const Alternatives *types = tree_resolve(host->tree, host->object->type, cond);
	return host->is_pointer && types ? ((const Type *)types->items[0].item)->base
	                                 : host->object->type;
}

static void consider(HostVec *found, Host host, const Node *name, const Name *word)
{
	const Variable *v = host.variable;
	Cond cond = cond_and(name->cond, variable_cond(v));
	host.object = first_declaration(name);
	if (!host.object || cond == COND_FALSE ||
	    (host.object->kind != KIND_VARIABLE && host.object->kind != KIND_PARAMETER) ||
	    host.object->name == v->entity->name)
		return;
	host.is_pointer = type_classes(host.tree, host.object->type, cond) == CLASS_POINTER;
	const Type *type = struct_type(&host, cond);
	vec_each (other, found)
		if (other->object->name == host.object->name)
			return;
	if (type_classes(host.tree, type, cond) == CLASS_RECORD &&
	    (host.object->name == word || is_named(host.tree, type, word, cond)))
		vec_push(found, host);
}

static HostVec candidates_for(const Host *blank, const Name *word)
{
	const Home *home = blank->variable->home;
	HostVec found = {0};
	NodeVec locals = home->parent ? locals_in_view(&home->path, home->parent->end) : (NodeVec){0};
	vec_each (name, &locals) {
		Host host = *blank;
		host.name = *name;
		host.tree = home->tree;
		consider(&found, host, *name, word);
	}
	for (size_t i = found.count ? SIZE_MAX : 0; i < blank->tree->items.count; i++) {
		const Node *item = blank->tree->items.items[i];
		NodeVec declarators =
			node_items(item->kind == N_DECLARATION ? item->declaration.declarators : NULL);
		vec_each (declarator, &declarators) {
			NodeVec names = declarator_names(*declarator);
			vec_each (name, &names)
				consider(&found, *blank, *name, word);
		}
	}
	/* A pointer may well lead to one of the objects. */
	HostVec objects = {0};
	vec_each (each, &found)
		if (!each->is_pointer)
			vec_push(&objects, *each);
	return objects.count ? objects : found;
}

static bool add_record(Host *host, const Declaration *member)
{
	Refactoring *r = host->variable->r;
	vec_each (record, &host->records)
		if (span_contains(node_span(record->tree, vec_last(&record->path)), member->site))
			return true;
	const Tree *tree = repo_tree(r->repo, host->tree->unit, NULL);
	PathVec paths = member->name ? paths_to(tree, member->site) : (PathVec){0};
	if (!paths.count)
		return true;
	Path path = paths.items[0];
	while (path.count > 1 && vec_last(&path)->kind != N_RECORD)
		path.count--;
	const Node *record = vec_last(&path);
	if (record->kind != N_RECORD || tree->tokens.items[record->end - 1].context ||
	    tree->tokens.items[record->end - 1].kind != T_RBRACE)
		return refuse(r, member->site, COND_TRUE,
		              "a macro defines the struct, or attributes decide its layout");
	if (tree->tokens.items[record->first].kind == T_UNION)
		return refuse_at(r, tree, record, record->cond,
		                 "this is a union, whose members overwrite each other");
	vec_push(&host->records, (Parse){tree, path});
	return true;
}

/* Two units may each define the struct, and pass it between them. */
static void warn_of_twins(const Host *host, const Declaration *member)
{
	Refactoring *r = host->variable->r;
	EntityVec namesakes =
		member->name && member->owner ? repo_entities(r->repo, member->name) : (EntityVec){0};
	vec_each (each, &namesakes)
		if ((*each)->kind == KIND_FIELD && (*each)->owner == member->owner &&
		    site_in_project((*each)->site) && (*each)->site.file != member->site.file &&
		    !entity_first_at(*each, member->site))
			warn(r, (*each)->site, COND_TRUE,
			     "this '%s' stays as it is, and will differ from the one that changes",
			     member->owner->text);
}

static bool find_records(Host *host)
{
	const Variable *v = host->variable;
	const Alternatives *types =
		tree_resolve(host->tree, struct_type(host, variable_cond(v)), variable_cond(v));
	alternatives_each (type, types) {
		const Alternatives *members = tree_members(host->tree, type->item, type->cond);
		alternatives_each (each, members) {
			const Declaration *member = each->item;
			if (member->name == v->entity->name)
				return refuse(v->r, member->site, each->cond,
				              "the struct has a member '%s' already", v->name);
			if (!add_record(host, member))
				return false;
			if (each == members->items && type == types->items)
				warn_of_twins(host, member);
		}
	}
	return host->records.count ||
	       refuse(v->r, host->object->site, COND_TRUE, "the members of '%s' are not known here",
	              host->object->name->text);
}

static Cond dereferenced_in(const Host *host, const Node *statement)
{
	AccessVec accesses = accesses_of(host->tree, statement);
	Cond cond = COND_FALSE;
	vec_each (each, &accesses) {
		const Node *base =
			!each->variable && each->node->kind == N_MEMBER && each->node->op == T_ARROW
				? each->node->member.base
				: NULL;
		const Declaration *pointer =
			base && base->kind == N_IDENTIFIER ? first_declaration(base) : NULL;
		if (pointer && pointer->name == host->object->name && !(each->how & ACCESS_PERHAPS))
			cond = cond_or(cond, each->cond);
	}
	return cond;
}

/* Whether the struct may cease to exist while the function runs, going by the names of its callees.
 */
static bool may_be_freed(const Home *home)
{
	NameVec called = {0};
	bool may = lifetime_reentry(home->tree, home->function, &called) != NULL;
	vec_each (name, &called)
		may |= strstr((*name)->text, "free") || strstr((*name)->text, "realloc") ||
		       strstr((*name)->text, "unmap");
	return may;
}

/* Where control cannot come to the token unless it has just followed the pointer in this block, or
 * is about to. */
static Cond dereferenced_around(const Host *host, const Node *block, uint32_t token,
                                bool is_fleeting, Cond cond)
{
	NodeVec items = node_items(block->block.items);
	Cond outer = cond;
	vec_each (each, &items) {
		const Node *item = *each;
		bool has_call = node_find(item, N_CALL);
		bool is_label = item->kind == N_LABELLED || item->kind == N_CASE;
		if (item->first > token && (is_label || (has_call && is_fleeting)))
			break;
		if (is_label || (has_call && is_fleeting))
			cond = item->kind == N_CASE ? outer : COND_FALSE;
		else
			cond = cond_or(cond, dereferenced_in(host, item));
		if (item->end > token &&
		    (has_call || (item->kind != N_DECLARATION && item->kind != N_EXPRESSION_STATEMENT)))
			break;
	}
	return cond;
}

static Cond surely_dereferenced(const Host *host, const Path *path, bool is_fleeting)
{
	Cond cond = COND_FALSE;
	vec_each (node, path)
		if ((*node)->kind == N_BLOCK)
			cond = dereferenced_around(host, *node, vec_last(path)->first, is_fleeting, cond);
	return cond;
}

static bool require_steady_pointer(const Host *host)
{
	const Variable *v = host->variable;
	const Home *home = v->home;
	const char *name = host->object->name->text;
	if (!v->is_automatic || !variable_is_automatic(host->object))
		return refuse(v->r, host->object->site, COND_TRUE,
		              "'%s' may not always point to the same struct while '%s' lives", name,
		              v->name);
	AccessVec accesses = accesses_of(home->tree, home->function->function.body);
	uint32_t start = home->initializer ? home->item->first : UINT32_MAX;
	vec_each (each, &accesses)
		if (!(each->how & ACCESS_DECLARES) && variable_same(each->variable, home->declaration) &&
		    each->node->first < start)
			start = each->node->first;
	Flow *flow = flow_of(home->tree, home->function);
	vec_each (each, &accesses) {
		Region own = region_of(each->node);
		bool changes = each->variable && each->variable->name == host->object->name &&
		               each->how & (ACCESS_WRITE | ACCESS_ADDRESS) &&
		               !(each->how & ACCESS_DECLARES);
		if (changes && (each->how & ACCESS_ADDRESS || each->node->first >= start ||
		                flow_repeats(flow, &own) != COND_FALSE))
			return refuse_at(v->r, home->tree, each->node, each->cond,
			                 string_format("'%s' may come to point to another struct here", name));
	}
	bool is_fleeting = may_be_freed(home);
	ParseVec needs = {0};
	vec_each (part, &v->parts)
		if (part->initializer)
			vec_push(&needs, (Parse){part->tree, part->path});
	vec_each (use, &v->uses)
		vec_append(&needs, &use->parses);
	vec_each (need, &needs) {
		Cond unsure = cond_minus(vec_last(&need->path)->cond,
		                         surely_dereferenced(host, &need->path, is_fleeting));
		if (unsure != COND_FALSE)
			return refuse_at(v->r, need->tree, vec_last(&need->path), unsure,
			                 string_format("'%s' may be null, not yet set or freed here", name));
	}
	return true;
}

static bool require_lifetime(const Host *host)
{
	const Variable *v = host->variable;
	const char *name = host->object->name->text;
	bool is_automatic = variable_is_automatic(host->object);
	if (type_qualifiers(host->tree, struct_type(host, variable_cond(v)), variable_cond(v)) &
	    QUALIFIER_CONST)
		return refuse(v->r, host->object->site, COND_TRUE, "the struct is const through '%s'",
		              name);
	if (host->is_pointer)
		return require_steady_pointer(host) && require_single_run(v);
	if (!v->is_automatic && (is_automatic || (host->object->flags ^ v->home->declaration->flags) &
	                                             DECLARED_THREAD_LOCAL))
		return refuse(v->r, host->object->site, COND_TRUE, "'%s' does not live as long as '%s'",
		              name, v->name);
	return !v->is_automatic || is_automatic || require_single_run(v);
}

bool host_find(Host *host, const char *word)
{
	const Variable *v = host->variable;
	host->tree = repo_tree(v->r->repo, v->home->tree->unit, NULL);
	HostVec found = candidates_for(host, name_of(word));
	if (!found.count)
		return refuse(v->r, lexeme_site(v->home->name), COND_TRUE,
		              "no variable of a struct '%s' is in view wherever '%s' is", word, v->name);
	if (found.count > 1)
		return refuse(
			v->r, found.items[1].object->site, COND_TRUE,
			"both '%s' and '%s' could take '%s'; name the one that is meant in place of the struct",
			found.items[0].object->name->text, found.items[1].object->name->text, v->name);
	*host = found.items[0];
	return find_records(host) && require_lifetime(host);
}

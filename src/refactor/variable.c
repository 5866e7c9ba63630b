/* Finds a variable in the trees. Its declarations are cut into pieces by lexemes, as a macro that
 * leaves no token is part of the text all the same. */
#include "refactor/variable.h"

#include "refactor/anchor.h"
#include "refactor/effect.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/typing.h"

const Declaration *first_declaration(const Node *name)
{
	const Alternatives *all = name && name->meaning ? name->meaning->declarations : NULL;
	return all ? all->items[0].item : NULL;
}

typedef struct {
	NodeKind kind;
	const Node *found;
} Search;

static bool search_kind(void *context, const Node *node)
{
	Search *search = context;
	search->found = !search->found && node->kind == search->kind ? node : search->found;
	return !search->found;
}

const Node *node_find(const Node *node, NodeKind kind)
{
	Search search = {kind, NULL};
	node_walk(node, search_kind, &search);
	return search.found;
}

/* The =, comma or semicolon that ends what starts at `each`. */
static const Lexeme *ending_of(const Lexeme *each, bool stops_at_value)
{
	for (int64_t depth = 0; each->kind != T_END; each++) {
		if (each->flags & LEXEME_DIRECTIVE)
			continue;
		depth += (each->kind == T_LPAREN || each->kind == T_LBRACKET || each->kind == T_LBRACE) -
		         (each->kind == T_RPAREN || each->kind == T_RBRACKET || each->kind == T_RBRACE);
		if (depth <= 0 && (each->kind == T_COMMA || each->kind == T_SEMICOLON ||
		                   (stops_at_value && each->kind == T_ASSIGN)))
			break;
	}
	return each;
}

/* A value that starts or ends with a directive has the line end next to it. */
static Span value_after(const Lexeme *sign)
{
	const Lexeme *end = ending_of(sign + 1, false);
	return (Span){sign->file, sign[1].flags & LEXEME_DIRECTIVE ? lexeme_end(sign) : sign[1].offset,
	              end[-1].flags & LEXEME_DIRECTIVE ? end->offset : lexeme_end(end - 1)};
}

static bool take_apart(Refactoring *r, Home *home)
{
	NodeVec items = node_items(home->holder->declaration.declarators);
	Span whole = node_span(home->tree, home->holder);
	Span item = node_span(home->tree, home->item);
	if (!whole.file || home->tree->tokens.items[home->holder->end - 1].context ||
	    token_extent(&home->tree->tokens.items[home->holder->first]).end > item.start)
		return false;
	const Lexeme *first = lexeme_from(r, span_site(whole));
	while (!(first->flags & LEXEME_LINE_START) && first[-1].kind == T_IDENTIFIER)
		first--;
	const Lexeme *end = ending_of(lexeme_from(r, span_site(item)), true);
	home->whole = (Span){whole.file, first->offset, whole.end};
	home->specifiers =
		(Span){whole.file, first->offset, node_span(home->tree, items.items[0]).start};
	home->declarator = (Span){whole.file, item.start, lexeme_end(end - 1)};
	home->value = end->kind == T_ASSIGN ? value_after(end) : (Span){0};
	home->is_alone =
		home->specifiers.end == item.start && ending_of(end, false)->kind == T_SEMICOLON;
	return !span_has_directive(r, home->specifiers) && !span_has_directive(r, home->declarator) &&
	       !home->value.file == !home->initializer &&
	       !(home->value.file && layout_cut_conditional(r, home->value)) &&
	       !(home->is_alone && layout_cut_conditional(r, home->whole));
}

static bool add_part(Variable *v, const Tree *tree, const Path *path, const Lexeme *name)
{
	Home home = {.tree = tree,
	             .path = *path,
	             .name = name,
	             .declaration = first_declaration(vec_last(path))};
	size_t at = path->count - 1;
	while (at && path->items[at]->kind != N_DECLARATION)
		at--;
	home.holder = path->items[at];
	home.item = path_find(path, N_INIT_DECLARATOR);
	home.parent = path_parent(path, at);
	home.function = path_find(path, N_FUNCTION);
	home.cond = tree_cond_at(v->r, tree, lexeme_site(name));
	if (!home.item || !home.declaration || tree->tokens.items[vec_last(path)->token].context)
		return refuse(v->r, lexeme_site(name), home.cond,
		              "a macro declares '%s' here; 'inline' writes it out", v->name);
	home.initializer = home.item->init_declarator.initializer;
	home.defines = home.initializer || !(home.declaration->flags & DECLARED_EXTERN);
	if (!take_apart(v->r, &home) ||
	    (home.parent && home.parent->kind != N_BLOCK && home.parent->kind != N_FOR))
		return refuse(v->r, lexeme_site(name), home.cond,
		              "conditionals or macros divide this declaration of '%s'; 'complete' or "
		              "'inline' makes it whole",
		              v->name);
	vec_push(&v->parts, home);
	if (v->homes.count && vec_last(&v->homes).name == name)
		vec_last(&v->homes).cond = cond_or(vec_last(&v->homes).cond, home.cond);
	else
		vec_push(&v->homes, home);
	return true;
}

static ParseVec parses_of(Rewrite *w, const Lexeme *name, NodeKind kind)
{
	ParseVec parses = {0};
	TreeVec trees = name ? trees_leading_to(w, name) : (TreeVec){0};
	vec_each (tree, &trees) {
		PathVec paths = paths_to(*tree, lexeme_site(name));
		vec_each (path, &paths)
			if (vec_last(path)->kind == kind)
				vec_push(&parses, (Parse){*tree, *path});
	}
	return parses;
}

static bool add_home(Variable *v, const Occurrence *occurrence)
{
	const Lexeme *name = lexeme_at(v->r, occurrence->site);
	if (v->homes.count && vec_last(&v->homes).name == name)
		return true;
	ParseVec parses = parses_of(v->w, name, N_NAME);
	if (occurrence->kind != KIND_VARIABLE || !parses.count)
		return refuse(v->r, occurrence->site, occurrence->cond,
		              "'%s' is a %s here, not a variable that is declared in plain text", v->name,
		              entity_kind_text(occurrence->kind));
	vec_each (parse, &parses)
		if (!add_part(v, parse->tree, &parse->path, name))
			return false;
	return true;
}

UseVec uses_of(Rewrite *w, const Entity *entity)
{
	UseVec uses = {0};
	if (!require_writable(w->r, entity) || !require_resolved(w->r, entity, NULL))
		return uses;
	vec_each (each, &entity->occurrences) {
		const Lexeme *name = lexeme_at(w->r, each->site);
		if (occurrence_declares(each) || (uses.count && vec_last(&uses).name == name))
			continue;
		if (!name || each->flags & OCCURS_IN_STRING) {
			refuse(w->r, each->site, each->cond, "a string or a pragma names '%s' here",
			       entity->name->text);
			return (UseVec){0};
		}
		vec_push(&uses, (Use){name, each, parses_of(w, name, N_IDENTIFIER)});
	}
	return uses;
}

Variable *variable_of(Rewrite *w, const Entity *entity)
{
	Variable *v = NEW(Variable);
	*v = (Variable){.w = w, .r = w->r, .entity = entity, .name = entity->name->text};
	if (entity->kind != KIND_VARIABLE) {
		refuse(w->r, entity->site, COND_TRUE, "the %s '%s' is not a variable",
		       entity_kind_text(entity->kind), v->name);
		return NULL;
	}
	v->uses = uses_of(w, entity);
	vec_each (each, &entity->occurrences)
		if (w->r->status != STATUS_DONE || (occurrence_declares(each) && !add_home(v, each)))
			return NULL;
	vec_each (home, &v->homes)
		v->home = !v->home && home->defines ? home : v->home;
	if (!v->home) {
		refuse(w->r, entity->site, COND_TRUE, "the project does not define '%s'", v->name);
		return NULL;
	}
	v->is_automatic = variable_is_automatic(v->home->declaration);
	vec_each (home, &v->homes) {
		if (variable_is_automatic(home->declaration) != v->is_automatic) {
			refuse(w->r, lexeme_site(home->name), home->cond,
			       "'%s' has another lifetime here than in other configurations", v->name);
			return NULL;
		}
	}
	return v;
}

/* A macro or another configuration may make more of a word than the variable: a member, a string,
 * part of another name, a variable that hides it. */
static bool require_own_text(Rewrite *w, const Entity *entity, const Use *use)
{
	Site site = lexeme_site(use->name);
	const char *name = entity->name->text;
	if (use->occurrence->piece)
		return refuse(w->r, site, use->occurrence->cond, "## makes the name '%s' here", name);
	EntityVec tied = repo_entities_at(w->r->repo, site);
	vec_each (other, &tied)
		if (!site_equals((*other)->site, entity->site))
			return refuse(w->r, site, COND_TRUE, "this '%s' also names the %s at %s", name,
			              entity_kind_text((*other)->kind), site_text(w->r, (*other)->site));
	TreeVec trees = trees_leading_to(w, use->name);
	vec_each (tree, &trees) {
		Cond cond = span_is_stringified(*tree, lexeme_span(use->name));
		if (cond != COND_FALSE)
			return refuse(w->r, site, cond,
			              "a macro makes a string of '%s' here, which would change", name);
	}
	return true;
}

bool uses_require_own_text(Rewrite *w, const Entity *entity, const UseVec *uses)
{
	vec_each (use, uses)
		if (!require_own_text(w, entity, use))
			return false;
	return true;
}

static void add_names(NodeVec *names, const Node *declarations, uint32_t limit)
{
	NodeVec items = node_items(declarations);
	vec_each (item, &items) {
		bool declares = (*item)->kind == N_DECLARATION || (*item)->kind == N_PARAMETER;
		NodeVec declarators = node_items(declares ? (*item)->declaration.declarators : NULL);
		vec_each (declarator, &declarators) {
			NodeVec own = declarator_names(*declarator);
			vec_each (name, &own)
				if ((*name)->token < limit && first_declaration(*name))
					vec_push(names, *name);
		}
	}
}

NodeVec locals_in_view(const Path *path, uint32_t limit)
{
	NodeVec names = {0};
	for (size_t at = path->count; at-- > 0;) {
		const Node *node = path->items[at];
		if (node->kind == N_BLOCK || node->kind == N_FOR)
			add_names(&names, node->children[0], limit);
		if (node->kind != N_FUNCTION)
			continue;
		add_names(&names, node->function.old_declarations, limit);
		NodeVec prototypes = declarator_prototypes(node->function.declarator);
		vec_each (prototype, &prototypes)
			add_names(&names, (*prototype)->prototype.parameters, limit);
	}
	return names;
}

static bool require_in_view_at(const Variable *v, const Parse *parse, const Name *name, Site meant)
{
	const Node *use = vec_last(&parse->path);
	NodeVec locals = locals_in_view(&parse->path, use->first);
	vec_each (local, &locals) {
		const Declaration *other = first_declaration(*local);
		if (other->name != name || !cond_overlaps((*local)->cond, use->cond))
			continue;
		return site_equals(other->site, meant) ||
		       refuse_at(v->r, parse->tree, use, cond_and((*local)->cond, use->cond),
		                 string_format("'%s' here would mean the %s at %s", name->text,
		                               entity_kind_text(other->kind),
		                               site_text(v->r, other->site)));
	}
	return true;
}

bool variable_require_in_view(const Variable *v, const Name *name, Site meant)
{
	vec_each (use, &v->uses) {
		const Macro *host = macro_around(v->r, lexeme_site(use->name));
		for (uint32_t i = 0; host && i < host->parameter_count; i++)
			if (host->parameters[i].name == name)
				return refuse(v->r, lexeme_site(use->name), COND_TRUE,
				              "'%s' here would mean the macro's parameter", name->text);
		vec_each (parse, &use->parses)
			if (!require_in_view_at(v, parse, name, meant))
				return false;
	}
	return true;
}

bool variable_respell(const Variable *v, const char *text)
{
	if (!uses_require_own_text(v->w, v->entity, &v->uses))
		return false;
	vec_each (use, &v->uses)
		if (!rewrite_text(v->w, lexeme_span(use->name), text))
			return false;
	return true;
}

static const char *tie_of(const Home *home)
{
	const Node *record = node_find(home->holder->declaration.specifiers, N_RECORD);
	const Node *enumeration = node_find(home->holder->declaration.specifiers, N_ENUM);
	if (!home->is_alone && ((record && record->record.members) ||
	                        (enumeration && enumeration->enumeration.enumerators)))
		return "its declaration defines a type for other variables too";
	AccessVec accesses = accesses_of(home->tree, home->holder);
	vec_each (each, &accesses)
		if (each->how & ACCESS_DECLARES && each->how & ACCESS_ADDRESS &&
		    variable_same(each->variable, home->declaration))
			return "its cleanup function would run at another time";
	accesses = accesses_of(home->tree, home->item->init_declarator.declarator);
	vec_each (each, &accesses)
		if (each->how & ACCESS_READ)
			return "its size is computed where it is declared";
	if (node_find(home->initializer, N_COMPOUND_LITERAL) &&
	    type_classes(home->tree, home->declaration->type, home->cond) != CLASS_RECORD)
		return "it may point to a compound literal, which lives as long as its block";
	return NULL;
}

bool variable_require_movable(const Variable *v)
{
	vec_each (home, &v->parts) {
		const char *tie = tie_of(home);
		if (tie)
			return refuse(v->r, lexeme_site(home->name), home->cond, "cannot move '%s': %s",
			              v->name, tie);
	}
	return true;
}

bool variable_require_member_like(const Variable *v)
{
	vec_each (home, &v->parts) {
		const Node *attribute = node_find(home->holder->declaration.specifiers, N_ATTRIBUTES);
		attribute =
			attribute ? attribute : node_find(home->item->init_declarator.attributes, N_ATTRIBUTES);
		if (attribute)
			return refuse_at(
				v->r, home->tree, attribute, attribute->cond,
				string_format("this attribute of '%s' may mean something else on a member",
			                  v->name));
	}
	return variable_require_movable(v);
}

const char *zero_text(const Tree *tree, const Type *type, Cond cond)
{
	return type_classes(tree, type, cond) & (CLASS_ARRAY | CLASS_RECORD) ? "{0}" : "0";
}

Cond variable_cond(const Variable *v)
{
	Cond cond = COND_FALSE;
	vec_each (home, &v->homes)
		cond = home->defines ? cond_or(cond, home->cond) : cond;
	return cond;
}

bool variable_is_changed(const Variable *v)
{
	vec_each (home, &v->parts) {
		if (type_qualifiers(home->tree, home->declaration->type, home->cond) == QUALIFIER_CONST)
			continue;
		if (!home->function)
			return true;
		AccessVec accesses = accesses_of(home->tree, home->function->function.body);
		vec_each (each, &accesses)
			if (!(each->how & ACCESS_DECLARES) && each->how & (ACCESS_WRITE | ACCESS_ADDRESS) &&
			    variable_same(each->variable, home->declaration))
				return true;
	}
	return false;
}

bool home_is_constant(const Home *home)
{
	if (!home->initializer || !variable_is_automatic(home->declaration))
		return true;
	AccessVec accesses = accesses_of(home->tree, home->initializer);
	vec_each (each, &accesses)
		if (!each->variable || each->how & (ACCESS_READ | ACCESS_WRITE) ||
		    variable_is_automatic(each->variable))
			return false;
	return !effect_find(home->tree, home->initializer);
}

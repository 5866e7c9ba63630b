/* from-pointer: do without a pointer that always leads to one object.
 *
 *     int store = 2;              int p = 2;
 *     int *p = &store;      =>    p++;
 *     (*p)++;
 *
 * The object takes the pointer's place at each use, so that all other ways to it still see the
 * same. If there is no other way, it takes the pointer's name as well. */
#include "refactor/anchor.h"
#include "refactor/layout.h"
#include "refactor/lifetime.h"
#include "refactor/operand.h"
#include "refactor/pointer.h"
#include "refactor/typing.h"

/* Where the pointer is given its value. */
typedef struct {
	const Tree *tree;
	const Node *value;
	const Node *statement; /* NULL for an initializer */
	const Use *use;        /* on the left of that statement */
	const Node *object;
	Span text; /* of the object */
} Setting;

typedef VEC(Setting) SettingVec;

static bool add_assignment(const Variable *v, const Use *use, const Parse *parse,
                           SettingVec *settings)
{
	const Node *child = NULL;
	const Node *user = path_user(&parse->path, &child);
	const Node *name = vec_last(&parse->path);
	if (!path_is_object(parse->tree, &parse->path) || user->kind == N_SIZEOF ||
	    user->kind == N_TYPEOF)
		return true;
	const Node *statement = parse->path.count > 3 ? parse->path.items[parse->path.count - 3] : user;
	bool is_plain = user->kind == N_ASSIGN && user->op == T_ASSIGN &&
	                statement->kind == N_EXPRESSION_STATEMENT &&
	                path_parent(&parse->path, parse->path.count - 3)->kind == N_BLOCK;
	if (!is_plain || !v->is_automatic || parse->tree->tokens.items[name->first].context)
		return refuse_at(v->r, parse->tree, name, name->cond,
		                 string_format("'%s' may come to point to something else here", v->name));
	vec_push(settings, (Setting){.tree = parse->tree,
	                             .value = user->assign.right,
	                             .statement = statement,
	                             .use = use});
	return true;
}

static bool find_settings(const Variable *v, SettingVec *settings)
{
	vec_each (home, &v->parts) {
		if (type_classes(home->tree, home->declaration->type, home->cond) != CLASS_POINTER)
			return refuse(v->r, lexeme_site(home->name), home->cond, "'%s' is not a pointer",
			              v->name);
		if (home->defines && !home->initializer && !v->is_automatic)
			return refuse(v->r, lexeme_site(home->name), home->cond, "'%s' is null at first",
			              v->name);
		if (home->initializer)
			vec_push(settings, (Setting){.tree = home->tree, .value = home->initializer});
	}
	vec_each (use, &v->uses)
		vec_each (parse, &use->parses)
			if (!add_assignment(v, use, parse, settings))
				return false;
	return true;
}

/* Finding the object may read only locals that are never changed, such as `s` in `&s->count`. */
static bool require_fixed_place(const Variable *v, const Setting *setting)
{
	const Tree *tree = setting->tree;
	AccessVec needed = accesses_of_place(tree, setting->object);
	AccessVec all = accesses_of(tree, v->home->function ? v->home->function->function.body : NULL);
	vec_each (each, &needed) {
		bool is_fixed = each->variable && variable_is_automatic(each->variable) &&
		                !(each->how & (ACCESS_WRITE | ACCESS_VOLATILE));
		vec_each (other, &all)
			is_fixed &= !variable_same(other->variable, each->variable) ||
			            other->how & ACCESS_DECLARES ||
			            !(other->how & (ACCESS_WRITE | ACCESS_ADDRESS));
		/* One that is declared later may be declared anew while the pointer keeps its value. */
		if (is_fixed && setting->statement && each->variable->site.offset > v->home->name->offset) {
			Region statement = region_of(setting->statement);
			is_fixed = flow_repeats(flow_of(tree, v->home->function), &statement) == COND_FALSE;
		}
		if (!is_fixed)
			return refuse_at(
				v->r, tree, each->node, each->cond,
				string_format("this may have another value where '%s' is used", v->name));
	}
	return true;
}

static bool find_object(const Variable *v, Setting *setting)
{
	const Tree *tree = setting->tree;
	const Node *value = operand_bare(tree, setting->value);
	Cond cond = value->cond;
	if (value->kind != N_UNARY || value->op != T_AMPERSAND ||
	    node_find(value, N_COMPOUND_LITERAL) || node_find(value, N_STRING) ||
	    !node_spelling(tree, value->unary.operand, &setting->text) ||
	    macro_around(v->r, span_site(setting->text)) || span_has_directive(v->r, setting->text) ||
	    binding_of(value->unary.operand) != BINDS_POSTFIX)
		return refuse_at(
			v->r, tree, value, cond,
			string_format("'%s' is not set to the address of an object that can be named",
		                  v->name));
	setting->object = value->unary.operand;
	const Alternatives *pointers = tree_resolve(v->home->tree, v->home->declaration->type, cond);
	const Alternatives *types = typing_of(tree, setting->object, cond);
	bool is_same = types != NULL;
	alternatives_each (pointer, pointers) {
		const Type *target = ((const Type *)pointer->item)->base;
		alternatives_each (type, types) {
			Cond both = cond_and(pointer->cond, type->cond);
			unsigned lost =
				type_qualifiers(tree, target, both) ^ type_qualifiers(tree, type->item, both);
			is_same &= both == COND_FALSE || (type_same(tree, target, type->item, both) &&
			                                  !(lost & (QUALIFIER_VOLATILE | QUALIFIER_ATOMIC)));
		}
	}
	if (!is_same)
		return refuse_at(v->r, tree, value, cond,
		                 string_format("the object has another type than '%s' points to", v->name));
	return require_fixed_place(v, setting);
}

static bool require_one_object(const Variable *v, SettingVec *settings)
{
	const Setting *first = settings->items;
	if (!first) {
		refuse(v->r, lexeme_site(v->home->name), COND_TRUE, "'%s' is never given a value", v->name);
		return false;
	}
	vec_each (each, settings) {
		if (!find_object(v, each))
			return false;
		const Declaration *root = first_declaration(node_find(each->object, N_IDENTIFIER));
		const Declaration *first_root = first_declaration(node_find(first->object, N_IDENTIFIER));
		if (!string_equals(span_text(v->r, each->text), span_text(v->r, first->text)) ||
		    (each->statement && !variable_same(root, first_root)))
			return refuse_at(v->r, each->tree, each->value, each->value->cond,
			                 string_format("'%s' points to another object here than at %s", v->name,
			                               site_text(v->r, span_site(first->text))));
	}
	return true;
}

/* The object, if it is a variable of the pointer's own scope and kind that nothing else names. */
static const Variable *private_object(const Variable *v, const SettingVec *settings)
{
	const Setting *first = settings->items;
	bool is_name = first->object && first->object->kind == N_IDENTIFIER &&
	               !first->tree->tokens.items[first->object->first].context;
	EntityVec entities =
		is_name ? repo_entities_at(v->r->repo, span_site(first->text)) : (EntityVec){0};
	if (entities.count != 1 || entities.items[0]->kind != KIND_VARIABLE ||
	    entities.items[0]->external != v->entity->external ||
	    repo_doubts(v->r->repo, entities.items[0]).count)
		return NULL;
	vec_each (each, &entities.items[0]->occurrences) {
		bool is_setting = false;
		vec_each (setting, settings)
			is_setting |= site_equals(span_site(setting->text), each->site);
		if (each->site.file != v->home->name->file ||
		    each->flags & (OCCURS_IN_BODY | OCCURS_IN_ARGUMENT) ||
		    (!is_setting && each->role != ROLE_DEFINITION))
			return NULL;
	}
	Refactoring *quiet =
		refactoring_new(v->r->repo, v->r->arguments, v->r->options, NEW(Diagnostics));
	Rewrite scratch = {.r = quiet};
	const Variable *object = variable_of(&scratch, entities.items[0]);
	const Home *home = object ? object->home : NULL;
	bool is_alike = home && !home->parent == !v->home->parent &&
	                (!home->parent || home->parent->first == v->home->parent->first);
	return is_alike ? object : NULL;
}

/* In another file, the name of a static object means nothing or something else. */
static bool require_nameable(const Variable *v, const Setting *setting)
{
	const Declaration *root = first_declaration(node_find(setting->object, N_IDENTIFIER));
	vec_each (use, &v->uses)
		vec_each (parse, &use->parses)
			if (parse->tree->unit != setting->tree->unit && v->entity->external &&
			    !(root && root->flags & DECLARED_EXTERNAL))
				return refuse_at(v->r, parse->tree, vec_last(&parse->path),
				                 vec_last(&parse->path)->cond,
				                 "the object cannot be named in this file");
	return !root || !v->entity->external || variable_require_in_view(v, root->name, root->site);
}

static bool is_setting(const SettingVec *settings, const Use *use)
{
	vec_each (each, settings)
		if (each->use == use)
			return true;
	return false;
}

/* A declaration elsewhere loses its star if the name lives on, and else goes. */
static bool undeclare(const Variable *v, bool keeps_name)
{
	Departures departures = {0};
	vec_each (home, &v->homes) {
		if (home->defines || !keeps_name)
			vec_push(&departures, (Departure){.home = home});
		else if (home->name[-1].kind != T_STAR)
			return refuse(v->r, lexeme_site(home->name), home->cond,
			              "this declaration has no star before the name to take away");
		else if (!rewrite_text(v->w, lexeme_span(home->name - 1),
		                       home->name[-1].flags & LEXEME_SPACE ||
		                               home->name->flags & LEXEME_SPACE ||
		                               home->name[-2].kind == T_STAR
		                           ? ""
		                           : " "))
			return false;
	}
	return variable_require_movable(v) && departures_apply(v->w, &departures);
}

static bool replace_pointer(const Variable *v, const SettingVec *settings)
{
	Refactoring *r = v->r;
	const Variable *object = private_object(v, settings);
	const Setting *first = settings->items;
	if (!object && !require_nameable(v, first))
		return false;
	Snippet text = object ? snippet_of(v->name) : span_snippet(r, first->text);
	for (size_t i = 0; object && i < object->homes.count; i++) {
		vec_push(&r->rebinds, lexeme_span(object->homes.items[i].name));
		if (!rewrite_text(v->w, lexeme_span(object->homes.items[i].name), v->name))
			return false;
	}
	vec_each (use, &v->uses) {
		if (object)
			vec_push(&r->rebinds,
			         (Span){use->name->file, use->name[-2].offset, lexeme_end(use->name)});
		if (!is_setting(settings, use) && !use_name_object(v->w, use, text))
			return false;
	}
	vec_each (each, settings)
		if (each->statement && !rewrite_delete(v->w, node_span(each->tree, each->statement)))
			return false;
	return undeclare(v, object != NULL);
}

static bool run_from_pointer(Refactoring *r)
{
	const Entity *entity = target_entity(r, 0);
	if (!entity)
		return false;
	r->summary = string_format("Take a level of indirection from %s", entity->name->text);
	if (entity->kind == KIND_PARAMETER)
		return parameter_from_pointer(r, entity);
	Rewrite w = {.r = r};
	const Variable *v = variable_of(&w, entity);
	SettingVec settings = {0};
	if (!v || !find_settings(v, &settings) || !require_one_object(v, &settings) ||
	    !uses_require_own_text(&w, entity, &v->uses) || !replace_pointer(v, &settings))
		return false;
	if (entity->external)
		warn(r, entity->site, COND_TRUE,
		     "code outside the project that uses '%s' must change as well", v->name);
	return rewrite_finish(&w);
}

const Command refactor_from_pointer = {
	.name = "from-pointer",
	.arguments = "TARGET",
	.summary = "Takes one level of indirection from a pointer that always leads to one object.",
	.example = "from-pointer main.p",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_VARIABLE | 1U << KIND_PARAMETER,
	.run = run_from_pointer,
};

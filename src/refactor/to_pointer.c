/* to-pointer: make a variable a pointer to an object that holds what the variable did.
 *
 *     struct pt p = { 2 };          struct pt p_storage = { 2 };
 *                             =>    struct pt *p = &p_storage;
 *     p.x++; get(&p);               p->x++; get(p);
 *
 * The object has the variable's place, lifetime and initializer. Where a constant is needed, or the
 * pointer is not yet set, the object is named directly. */
#include "refactor/anchor.h"
#include "refactor/layout.h"
#include "refactor/lifetime.h"
#include "refactor/pointer.h"
#include "refactor/spot.h"

static bool is_taken(const Variable *v, const Name *name)
{
	return repo_knows_name(v->r->repo, v->home->name->file, name) ||
	       (v->entity->external && repo_entities(v->r->repo, name).count);
}

static const Name *storage_name(const Variable *v)
{
	const char *given = option_value(v->r, "--storage");
	const Name *name =
		given ? target_new_name(v->r, given) : name_of(string_format("%s_storage", v->name));
	if (given) {
		Site macro = name ? macro_named(v->r, v->home->name->file, name) : NO_SITE;
		return !name || (macro.file && !refuse(v->r, macro, COND_TRUE, "'%s' is a macro", given)) ||
		               !variable_require_in_view(v, name, NO_SITE)
		           ? NULL
		           : name;
	}
	for (int number = 2; is_taken(v, name); number++)
		name = name_of(string_format("%s_storage%d", v->name, number));
	return name;
}

static bool require_pointable(const Variable *v, const Home *home)
{
	Site site = lexeme_site(home->name);
	if (home->declaration->flags & DECLARED_THREAD_LOCAL)
		return refuse(v->r, site, home->cond,
		              "the address of '%s' differs between threads, so no initializer can give it",
		              v->name);
	if (home->declaration->flags & DECLARED_REGISTER)
		return refuse(v->r, site, home->cond, "'%s' is a register variable, which has no address",
		              v->name);
	const Node *attribute = node_find(home->holder->declaration.specifiers, N_ATTRIBUTES);
	if (attribute)
		return refuse_at(v->r, home->tree, attribute, attribute->cond,
		                 "this attribute would hold for the pointer too");
	Region scope = {.first = home->item->end, .end = v->is_automatic ? home->parent->end : 0};
	const Jump *jump =
		v->is_automatic ? jump_into(flow_of(home->tree, home->function), &scope) : NULL;
	return !jump ||
	       refuse_at(
			   v->r, home->tree, jump->from, jump->cond,
			   string_format("this jump would pass the initializer of the pointer '%s'", v->name));
}

static bool needs_object(const Variable *v, const Use *use)
{
	vec_each (parse, &use->parses) {
		vec_each (node, &parse->path) {
			const Declaration *initialized =
				(*node)->kind == N_INIT_DECLARATOR
					? first_declaration(node_find((*node)->init_declarator.declarator, N_NAME))
					: NULL;
			if (initialized &&
			    (initialized->name == v->entity->name ||
			     (!variable_is_automatic(initialized) && !path_find(&parse->path, N_SIZEOF))))
				return true;
		}
	}
	return false;
}

/* The declarator of the pointer, without the object's attributes. */
static Snippet pointer_declarator(const Variable *v, const Home *home, unsigned how)
{
	Home bare = *home;
	bare.declarator = node_span(home->tree, home->item->init_declarator.declarator);
	const Lexeme *next = home->name + 1;
	return home_declarator(v->w, &bare, how,
	                       string_format(next->kind == T_LBRACKET ? "(*%s)" : "*%s", v->name));
}

static bool redeclare(const Variable *v, const Home *home, const Name *storage)
{
	Refactoring *r = v->r;
	bool is_superseded = false; /* a tentative definition, and another has the value */
	vec_each (other, &v->homes)
		is_superseded |= other != home && other->defines && cond_implies(home->cond, other->cond) &&
		                 (other->initializer || other > home) && !home->initializer;
	if (!home->defines || is_superseded)
		return rewrite(v->w, node_span(home->tree, home->item->init_declarator.declarator),
		               pointer_declarator(v, home, 0));
	Snippet pointer = snippet_join("$ = &%", pointer_declarator(v, home, WITH_SIZE), storage->text);
	if (r->status != STATUS_DONE || !rewrite_text(v->w, lexeme_span(home->name), storage->text))
		return false;
	const Node *record = node_find(home->holder->declaration.specifiers, N_RECORD);
	const Node *enumeration = node_find(home->holder->declaration.specifiers, N_ENUM);
	bool defines_type =
		(record && record->record.members) || (enumeration && enumeration->enumeration.enumerators);
	if (!home->is_alone || defines_type || (home->parent && home->parent->kind == N_FOR))
		return rewrite(
			v->w,
			span_at(home->whole.file, home->value.file ? home->value.end : home->declarator.end),
			snippet_join(", $", pointer));
	Spot spot = spot_after(r, home->tree, home->whole, COND_FALSE);
	Snippet line = snippet_join("$$;%", span_snippet(r, home->specifiers), pointer,
	                            layout_newline(r, spot.site));
	return spot_put(v->w, &spot, &line);
}

static bool run_to_pointer(Refactoring *r)
{
	const Entity *entity = target_entity(r, 0);
	if (!entity)
		return false;
	r->summary = string_format("Make %s a pointer", entity->name->text);
	if (entity->kind == KIND_PARAMETER)
		return parameter_to_pointer(r, entity);
	Rewrite w = {.r = r};
	const Variable *v = variable_of(&w, entity);
	const Name *storage = v && uses_require_own_text(&w, entity, &v->uses) ? storage_name(v) : NULL;
	if (!storage)
		return false;
	vec_each (home, &v->parts)
		if (!require_pointable(v, home))
			return false;
	vec_each (use, &v->uses) {
		vec_push(&r->rebinds, lexeme_span(use->name));
		if (!(needs_object(v, use) ? rewrite_text(&w, lexeme_span(use->name), storage->text)
		                           : use_follow_pointer(&w, use)))
			return false;
	}
	vec_each (home, &v->homes) {
		vec_push(&r->rebinds, lexeme_span(home->name));
		if (!redeclare(v, home, storage))
			return false;
	}
	if (entity->external)
		warn(r, entity->site, COND_TRUE,
		     "code outside the project that uses '%s' must change as well", v->name);
	return rewrite_finish(&w);
}

static const OptionSpec to_pointer_options[] = {
	{"--storage", "NAME", "The name of the object that is pointed to."},
	{0},
};

const Command refactor_to_pointer = {
	.name = "to-pointer",
	.arguments = "TARGET",
	.summary = "Gives a variable or a parameter one more level of indirection.",
	.example = "to-pointer main.p",
	.least = 1,
	.most = 1,
	.options = to_pointer_options,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_VARIABLE | 1U << KIND_PARAMETER,
	.run = run_to_pointer,
};

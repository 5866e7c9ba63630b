/* group: make variables of one scope the members of a new struct, and of one variable of it.
 *
 *     static int width = 80;          struct size { int width; int height; };
 *     static int height = 24;    =>   static struct size screen = { .width = 80, .height = 24 };
 *
 * Constant initial values go into the struct's initializer. Any other stays where it ran, as an
 * assignment. Where a header declares the variables, the struct is defined there. */
#include "refactor/anchor.h"
#include "refactor/dialect.h"
#include "refactor/layout.h"
#include "refactor/lifetime.h"
#include "refactor/spot.h"

#include <string.h>

enum { ONE_LINE_LIMIT = 80 };

typedef struct {
	Rewrite w;
	Refactoring *r;
	const Name *tag, *name;
	VEC(const Variable *) members;
	Departures definitions, declarations;
	const Home *first, *last; /* of the definitions */
	Cond cond;
	const char *newline;
} Group;

static bool read_name(Group *g, const char *option, const Name **name)
{
	const char *value = option_value(g->r, option);
	if (!value)
		return reject(g->r, "group needs --struct TAG and --as NAME");
	*name = target_new_name(g->r, value);
	return *name != NULL;
}

static bool read_members(Group *g)
{
	for (size_t i = 0; i < g->r->arguments.count; i++) {
		const Entity *entity = target_entity(g->r, i);
		vec_each (other, &g->members)
			if (entity && (*other)->entity->name == entity->name)
				return reject(g->r, "'%s' is named twice", entity->name->text);
		const Variable *v = entity ? variable_of(&g->w, entity) : NULL;
		if (!v || !variable_require_member_like(v))
			return false;
		vec_push(&g->members, v);
		g->cond = cond_or(g->cond, variable_cond(v));
		vec_each (home, &v->homes) {
			if (home->defines && (!g->first || home->name->offset < g->first->name->offset))
				g->first = home;
			if (home->defines && (!g->last || home->name->offset > g->last->name->offset))
				g->last = home;
		}
	}
	if (!g->first || !g->last)
		return false;
	g->newline = layout_newline(g->r, lexeme_site(g->first->name));
	return true;
}

static bool require_alike(Group *g, const Home *home)
{
	const Home *model = g->first;
	unsigned storage = DECLARED_STATIC | DECLARED_THREAD_LOCAL | DECLARED_EXTERNAL;
	const char *other = model->name->text->text;
	if (home->name->file != model->name->file || !home->parent != !model->parent ||
	    (home->parent &&
	     (home->parent->kind != N_BLOCK || !site_equals(node_site(home->tree, home->parent),
	                                                    node_site(model->tree, model->parent)))))
		return refuse(g->r, lexeme_site(home->name), home->cond,
		              "'%s' is not defined in the same block or file as '%s'",
		              home->name->text->text, other);
	if ((home->declaration->flags ^ model->declaration->flags) & storage)
		return refuse(g->r, lexeme_site(home->name), home->cond,
		              "'%s' has another lifetime or linkage than '%s'", home->name->text->text,
		              other);
	return true;
}

/* Whether a jump may lead between the declarations, so that some run and others do not. */
static bool has_label_between(const Group *g)
{
	const Home *first = g->first;
	Region between = {.first = first->holder->end, .end = g->last->holder->first};
	return first->function && between.first < between.end &&
	       jump_into(flow_of(first->tree, first->function), &between);
}

static bool sort_homes(Group *g)
{
	bool may_gather_values = !has_label_between(g);
	vec_each (member, &g->members) {
		const Variable *v = *member;
		Cond defined = COND_FALSE;
		vec_each (home, &v->homes) {
			bool is_set_there = v->is_automatic && home->initializer &&
			                    !(may_gather_values && home_is_constant(home));
			if (home->defines && cond_overlaps(home->cond, defined))
				return refuse(g->r, lexeme_site(home->name), home->cond,
				              "'%s' is defined here as well; delete one of the two first", v->name);
			if (home->defines && !require_alike(g, home))
				return false;
			defined = home->defines ? cond_or(defined, home->cond) : defined;
			vec_push(
				home->defines ? &g->definitions : &g->declarations,
				(Departure){
					home, is_set_there ? string_format("%s.%s", g->name->text, v->name) : NULL, 0});
		}
	}
	vec_each (each, &g->declarations)
		if (each->home->function ||
		    each->home->name->file != g->declarations.items[0].home->name->file)
			return refuse(
				g->r, lexeme_site(each->home->name), each->home->cond,
				"the variables must be declared in one header for the struct to be defined there");
	return true;
}

static bool require_free_names(Group *g)
{
	const Name *names[] = {g->tag, g->name};
	vec_each (member, &g->members)
		vec_each (home, &(*member)->homes)
			for (size_t i = 0; i < COUNT_OF(names); i++)
				if (macro_named(g->r, home->name->file, names[i]).file)
					return refuse(g->r, macro_named(g->r, home->name->file, names[i]), COND_TRUE,
					              "'%s' is a macro", names[i]->text);
	vec_each (member, &g->members)
		if (!variable_require_in_view(*member, g->name,
		                              (*member)->entity->name == g->name ? (*member)->entity->site
		                                                                 : NO_SITE))
			return false;
	return true;
}

static bool respell(Group *g)
{
	vec_each (member, &g->members) {
		if (!variable_respell(*member, string_format("%s.%s", g->name->text, (*member)->name)))
			return false;
		vec_each (use, &(*member)->uses)
			vec_push(&g->r->rebinds, lexeme_span(use->name));
	}
	return true;
}

static Snippet indented(Group *g, const Spot *spot, const Snippet *lines)
{
	return snippet_reindent(g->r, spot->site.file, lines, "",
	                        layout_indent_step(g->r, spot->site.file));
}

static bool write_struct(Group *g, const Spot *spot, Snippet *text)
{
	GuardedVec members = {0};
	vec_each (each, &g->definitions) {
		const Home *home = each->home;
		unsigned how = WITHOUT_STORAGE | WITH_SIZE | departure_comments(&g->definitions, each) |
		               (each->target ? WITHOUT_CONST : 0);
		vec_push(&members, (Guarded){home->cond, lexeme_site(home->name),
		                             home_lines(&g->w, home, how, home->name->text->text)});
	}
	Snippet lines = {0};
	if (g->r->status != STATUS_DONE || !spot_guard(g->r, spot, &members, &lines))
		return false;
	const char *gap = layout_brace_on_own_line(g->r, spot->site.file, false) ? g->newline : " ";
	*text = snippet_join("struct %%{%$};%", g->tag->text, gap, g->newline,
	                     indented(g, spot, &lines), g->newline);
	return true;
}

static bool brings_value(const Departure *departure)
{
	return departure->home->initializer && !departure->target;
}

/* C89 has no designators, so zeros hold the places of members that come before one with a value. */
static GuardedVec values_of(Group *g)
{
	bool is_c89 = dialect_is_c89(g->r, g->first->tree, g->first->name->file);
	size_t count = g->definitions.count;
	while (count && !brings_value(&g->definitions.items[count - 1]))
		count--;
	GuardedVec values = {0};
	for (const Departure *each = g->definitions.items; each < g->definitions.items + count;
	     each++) {
		const Home *home = each->home;
		Snippet value = snippet_of(zero_text(home->tree, home->declaration->type, home->cond));
		if (brings_value(each))
			value = home_value(&g->w, home,
			                   is_c89 ? "" : string_format(".%s =", home->name->text->text));
		if (brings_value(each) || is_c89)
			vec_push(&values, (Guarded){home->cond, lexeme_site(home->name),
			                            snippet_join("$,%", value, g->newline)});
	}
	return values;
}

static bool write_initializer(Group *g, const Spot *spot, size_t used, Snippet *text)
{
	GuardedVec values = values_of(g);
	Snippet line = {0};
	Cond covered = COND_FALSE;
	bool is_plain = true;
	vec_each (each, &values) {
		line = snippet_join("$ $", line, snippet_trimmed(&each->lines));
		is_plain &= cond_implies(spot->cond, each->cond);
		covered = cond_or(covered, each->cond);
	}
	if (!values.count)
		return true;
	if (is_plain && !strpbrk(text_string(&line.text), "\r\n") &&
	    used + line.text.length + strlen(" = { };") <= ONE_LINE_LIMIT) {
		*text = snippet_join(" = {$ }", snippet_part(&line, 0, line.text.length - 1));
		return true;
	}
	/* Braces may not be empty. */
	if (!cond_implies(spot->cond, covered))
		vec_push(&values, (Guarded){cond_minus(spot->cond, covered), vec_last(&values).example,
		                            snippet_join("0%", g->newline)});
	Snippet lines = {0};
	if (!spot_guard(g->r, spot, &values, &lines))
		return false;
	*text = snippet_join(" = {%$}", g->newline, indented(g, spot, &lines));
	return true;
}

static bool is_needed_early(const Group *g)
{
	vec_each (member, &g->members) {
		vec_each (use, &(*member)->uses) {
			vec_each (parse, &use->parses) {
				Site site = node_site(parse->tree, vec_last(&parse->path));
				if (site.file == g->last->whole.file && site.offset < g->last->whole.end &&
				    !g->declarations.count)
					return true;
			}
		}
	}
	vec_each (each, &g->definitions)
		if (each->target)
			return true;
	return has_label_between(g);
}

/* Within a conditional that is taken where any of the variables exists. */
static Spot narrowed(const Spot *spot, Cond cond)
{
	Spot inner = *spot;
	inner.cond = cond_and(spot->cond, cond);
	return inner;
}

static bool put(Group *g, const Spot *spot, const Home *example, Cond cond, Snippet text)
{
	Guarded whole = {cond, lexeme_site(example->name), text};
	Snippet lines = {0};
	return spot_guard(g->r, spot, &(GuardedVec){&whole, 1, 0}, &lines) &&
	       (example->function ? spot_put(&g->w, spot, &lines)
	                          : spot_put_apart(&g->w, spot, &lines));
}

static bool declare_in_header(Group *g)
{
	const Home *last = g->declarations.items[0].home;
	Cond cond = COND_FALSE;
	vec_each (each, &g->declarations) {
		last = each->home->name->offset > last->name->offset ? each->home : last;
		cond = cond_or(cond, each->home->cond);
	}
	Cond read = last->name->file == g->first->name->file ? COND_TRUE : COND_FALSE;
	vec_each (inclusion, &g->first->tree->log.inclusions)
		read = inclusion->header == last->name->file ? cond_or(read, inclusion->cond) : read;
	if (!cond_implies(g->cond, read))
		return refuse(g->r, lexeme_site(g->first->name), cond_minus(g->cond, read),
		              "this file does not include %s, where the struct would be defined",
		              last->name->file->text);
	Spot spot = spot_after(g->r, last->tree, last->whole, cond_or(cond, g->cond));
	Spot inner = narrowed(&spot, g->cond);
	Snippet type = {0};
	return departures_apply(&g->w, &g->declarations) && write_struct(g, &inner, &type) &&
	       put(g, &spot, last, g->cond,
	           snippet_join("$%%struct % %;%", type, g->newline, home_storage(g->r, last),
	                        g->tag->text, g->name->text, g->newline));
}

static bool define(Group *g)
{
	const Home *first = g->first;
	Spot spot = is_needed_early(g) ? spot_before(g->r, first->tree, first->whole, g->cond)
	                               : spot_after(g->r, g->last->tree, g->last->whole, g->cond);
	Spot inner = narrowed(&spot, g->cond);
	const char *head =
		string_format("%sstruct %s %s", home_storage(g->r, first), g->tag->text, g->name->text);
	Snippet type = {0};
	Snippet initializer = {0};
	if (!(g->declarations.count ? declare_in_header(g) : write_struct(g, &inner, &type)) ||
	    !write_initializer(g, &inner, excerpt_columns(spot.indentation) + strlen(head),
	                       &initializer))
		return false;
	Snippet text =
		snippet_join("$%%$;%", type, type.text.length && !first->function ? g->newline : "", head,
	                 initializer, g->newline);
	if (first->function)
		return put(g, &spot, first, g->cond, text) && departures_apply(&g->w, &g->definitions);
	return departures_apply(&g->w, &g->definitions) && put(g, &spot, first, g->cond, text);
}

static bool run_group(Refactoring *r)
{
	Group g = {.w = {.r = r}, .r = r};
	if (!read_name(&g, "--struct", &g.tag) || !read_name(&g, "--as", &g.name) ||
	    !read_members(&g) || !sort_homes(&g) || !require_free_names(&g) || !respell(&g) ||
	    !define(&g))
		return false;
	if (g.members.items[0]->entity->external)
		warn(r, lexeme_site(g.first->name), COND_TRUE,
		     "code outside the project will no longer find these variables by their names");
	r->summary = string_format("Group variables in struct %s", g.tag->text);
	return rewrite_finish(&g.w);
}

static const OptionSpec group_options[] = {
	{"--struct", "TAG", "The tag of the new struct."},
	{"--as", "NAME", "The name of the new variable."},
	{0},
};

const Command refactor_group = {
	.name = "group",
	.arguments = "TARGET...",
	.summary = "Makes variables the members of one variable of a new struct.",
	.example = "group width height --struct size --as screen",
	.least = 1,
	.most = SIZE_MAX,
	.options = group_options,
	.kinds = 1U << KIND_VARIABLE,
	.run = run_group,
};

/* An initializer that stays behind becomes an assignment. That stands where the declarator stood if
 * it can, and else after the declarations that it cannot stand among, which then must not care. */
#include "refactor/anchor.h"
#include "refactor/dialect.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/spot.h"
#include "refactor/type_text.h"
#include "refactor/typing.h"
#include "refactor/variable.h"

static bool is_of(const Departure *departure, const Node *declaration)
{
	return departure->home->holder->first == declaration->first;
}

static const Departure *departure_of(const Departures *all, const Tree *tree, const Node *item)
{
	vec_each (each, all)
		if (each->home->tree == tree && each->home->item->first == item->first)
			return each;
	return NULL;
}

static bool is_emptied(const Departures *all, const Tree *tree, const Node *declaration)
{
	NodeVec items = node_items(
		declaration->kind == N_DECLARATION ? declaration->declaration.declarators : NULL);
	vec_each (item, &items)
		if (!departure_of(all, tree, *item))
			return false;
	return items.count > 0;
}

static bool leaves_assignment(const Departure *departure)
{
	return departure->target && departure->home->initializer;
}

unsigned departure_comments(const Departures *all, const Departure *departure)
{
	const Home *home = departure->home;
	if (!is_emptied(all, home->tree, home->holder) ||
	    home->specifiers.end != home->declarator.start)
		return 0;
	return leaves_assignment(departure) ? WITH_COMMENT_AFTER : WITH_COMMENTS;
}

/* "target = value", without its semicolon. Refuses, and gives no text, if there can be none. */
static Snippet assignment_of(Rewrite *w, const Departure *departure)
{
	Refactoring *r = w->r;
	const Home *home = departure->home;
	const Type *type = home->declaration->type;
	bool has_braces =
		node_find(home->initializer, N_BRACES) && !node_is_expression(home->initializer);
	const char *cast = has_braces
	                       ? type_text_declare(type_text_unqualified(type_text_declared(
												   r, home->tree, home->declaration, home->cond)),
	                                           "")
	                       : "";
	if (type_classes(home->tree, type, home->cond) & CLASS_ARRAY ||
	    type_has_const_member(home->tree, type, home->cond) || !cast ||
	    (has_braces && (home->initializer->kind != N_BRACES ||
	                    dialect_is_c89(r, home->tree, home->whole.file)))) {
		refuse(r, span_site(home->value), home->cond,
		       "the initializer of '%s' must run here, and cannot be written as an assignment",
		       home->name->text->text);
		return (Snippet){0};
	}
	if (has_braces)
		return snippet_join("% = (%)$", departure->target, cast, home_value(w, home, ""));
	return home_value(w, home, string_format("%s =", departure->target));
}

/* What runs after the declarator and will run before its assignment. */
typedef struct {
	const Node *last; /* the item of the block that the assignment follows */
	AccessVec accesses;
} Overtaking;

static void overtake(Overtaking *o, const Departures *all, const Home *home, const Node *statement)
{
	NodeVec items = node_items(statement->kind == N_DECLARATION ? statement->declaration.declarators
	                                                            : statement);
	vec_each (item, &items) {
		if ((*item)->first <= home->item->first || departure_of(all, home->tree, *item))
			continue;
		AccessVec more = accesses_of(home->tree, *item);
		vec_append(&o->accesses, &more);
	}
	o->last = statement;
}

static Overtaking overtaking_of(Refactoring *r, const Departures *all, const Departure *departure)
{
	const Home *home = departure->home;
	bool is_c89 = dialect_is_c89(r, home->tree, home->whole.file);
	Overtaking o = {0};
	overtake(&o, all, home, home->holder);
	NodeVec items = node_items(home->parent ? home->parent->block.items : NULL);
	Cond leading = is_c89 ? home->cond : COND_FALSE;
	vec_each (each, &items) {
		const Node *item = *each;
		if (item->first < home->holder->end || !cond_overlaps(item->cond, home->cond) ||
		    is_emptied(all, home->tree, item))
			continue;
		if (item->first <= departure->not_before ||
		    (item->kind == N_DECLARATION && cond_overlaps(item->cond, leading)))
			overtake(&o, all, home, item);
		else
			leading = cond_minus(leading, item->cond);
	}
	return o;
}

/* Statements start after the blank line that ends the declarations. */
static void pass_blank_line(Refactoring *r, Spot *spot)
{
	const Source *source = project_source(r->project, spot->site.file);
	uint32_t end = skip_blanks(source, spot->site.offset);
	if (starts_line(source, spot->site.offset))
		spot->site.offset = is_line_end(source->text[end])
		                        ? end + line_end_length(source->text + end)
		                        : spot->site.offset;
}

/* Assignments that go to one spot, and share a conditional there. */
typedef struct {
	Spot spot;
	GuardedVec lines;
} Assignments;

static bool put_assignments(Rewrite *w, Assignments *pending)
{
	GuardedVec lines = pending->lines;
	pending->lines = (GuardedVec){0};
	return !lines.count || spot_put_guarded(w, &pending->spot, &lines);
}

static bool assign_in_block(Rewrite *w, const Departures *all, const Departure *departure,
                            Snippet assignment, Assignments *pending)
{
	Refactoring *r = w->r;
	const Home *home = departure->home;
	Overtaking o = overtaking_of(r, all, departure);
	AccessVec own = accesses_of(home->tree, home->initializer);
	vec_push(&own, (Access){home->declaration, home->item, home->cond, ACCESS_WRITE});
	const Access *conflict = access_conflict(home->tree, home->function, &own, &o.accesses);
	Spot spot = spot_after(r, home->tree, node_span(home->tree, o.last), home->cond);
	if (conflict) {
		if (o.last != home->holder || home->specifiers.end != home->declarator.start ||
		    departure->not_before > home->holder->first ||
		    dialect_is_c89(r, home->tree, home->whole.file))
			return refuse_at(
				r, home->tree, conflict->node, conflict->cond,
				string_format("'%s' could be assigned only after this, and their order may matter",
			                  home->name->text->text));
		spot = spot_before(r, home->tree, home->whole, home->cond);
	} else if (!is_emptied(all, home->tree, o.last)) {
		pass_blank_line(r, &spot);
	}
	Guarded line = {home->cond, lexeme_site(home->name),
	                snippet_join("$;%", assignment, layout_newline(r, spot.site))};
	if (home->is_alone && o.last == home->holder && !layout_owns_lines(r, home->whole))
		return rewrite(w, home->whole, snippet_join("$;", assignment));
	if (!site_equals(spot.site, pending->spot.site) && !put_assignments(w, pending))
		return false;
	pending->spot = spot;
	vec_push(&pending->lines, line);
	return true;
}

static bool leave_loop(Rewrite *w, const Departure *departure, Snippet assignment)
{
	const Home *home = departure->home;
	if (!home->is_alone)
		return refuse(w->r, lexeme_site(home->name), home->cond,
		              "the loop declares other variables along with '%s'", home->name->text->text);
	return rewrite(w, home->whole, snippet_join("$;", assignment));
}

static bool take_away(Rewrite *w, const Departures *all, const Departure *departure)
{
	const Home *home = departure->home;
	if (rewrite_replaces(w, home->whole))
		return true;
	NodeVec gone = {0};
	vec_each (other, all)
		if (other->home->tree == home->tree && is_of(other, home->holder))
			vec_push(&gone, (Node *)other->home->item);
	if (!is_emptied(all, home->tree, home->holder))
		return rewrite_without_declarators(w, home->tree, home->holder, &gone);
	Span above = comment_above(w->r, home->whole);
	return require_whole_conditionals(w->r, home->whole) && rewrite_delete(w, home->whole) &&
	       (!(departure_comments(all, departure) & WITH_COMMENT_ABOVE) ||
	        rewrite_text(w, above, ""));
}

static int compare_departures(const void *a, const void *b)
{
	return site_compare(lexeme_site(((const Departure *)a)->home->name),
	                    lexeme_site(((const Departure *)b)->home->name));
}

bool departures_apply(Rewrite *w, const Departures *all)
{
	Departures sorted = {0};
	vec_append(&sorted, all);
	vec_sort(&sorted, compare_departures);
	Assignments pending = {0};
	vec_each (each, &sorted) {
		Snippet assignment = leaves_assignment(each) ? assignment_of(w, each) : (Snippet){0};
		if (w->r->status != STATUS_DONE)
			return false;
		if (each->home->parent && each->home->parent->kind == N_FOR)
			leave_loop(w, each, assignment);
		else if (assignment.text.length)
			assign_in_block(w, all, each, assignment, &pending);
	}
	if (w->r->status != STATUS_DONE || !put_assignments(w, &pending))
		return false;
	vec_each (each, &sorted)
		if (w->r->status != STATUS_DONE || !take_away(w, all, each))
			return false;
	return true;
}

/* move-to-struct: make a variable the last member of a struct, of which one object is in view.
 *
 *     struct options { int force; };          struct options { int force; int verbose; };
 *     struct options opts;              =>    struct options opts;
 *     int verbose = 2;                        opts.verbose = 2;
 *
 * The initial value of an automatic variable is assigned where it was given. That of a static one
 * goes into the object's initializer. */
#include "refactor/anchor.h"
#include "refactor/dialect.h"
#include "refactor/gap.h"
#include "refactor/host.h"
#include "refactor/layout.h"
#include "refactor/spot.h"
#include "refactor/typing.h"

#include <string.h>

static bool add_member(const Host *host, const Parse *record, const Departures *departures)
{
	const Variable *v = host->variable;
	const Node *node = vec_last(&record->path);
	NodeVec members = node_items(node->record.members);
	Span close = token_extent(&record->tree->tokens.items[node->end - 1]);
	Spot spot = spot_before(v->r, record->tree, close, COND_FALSE);
	const Lexeme *last = lexeme_at(v->r, span_site(close)) - 1;
	if (!(last->flags & LEXEME_DIRECTIVE))
		spot = spot_after(v->r, record->tree, lexeme_span(last), COND_FALSE);
	else
		spot.site = layout_line_start(v->r, span_site(close));
	spot.indentation = layout_indentation(v->r, node_site(record->tree, vec_last(&members)));
	GuardedVec lines = {0};
	vec_each (each, departures) {
		unsigned how =
			WITHOUT_STORAGE | WITH_SIZE | departure_comments(departures, each) | WITHOUT_CONST;
		if (each->home->defines)
			vec_push(&lines, (Guarded){each->home->cond, lexeme_site(each->home->name),
			                           home_lines(v->w, each->home, how, v->name)});
	}
	return v->r->status == STATUS_DONE && spot_put_guarded(v->w, &spot, &lines);
}

static bool needs_value(const Home *home)
{
	uint64_t number = 0;
	return home->initializer &&
	       !(typing_number(home->tree, home->initializer, &number) && !number &&
	         !home->tree->tokens.items[home->initializer->first].context);
}

/* C89 has no designators: the members that the object's initializer leaves out get zeros. */
static bool count_up_to_end(const Host *host, const Home *object, GuardedVec *values,
                            const char *newline)
{
	const Alternatives *types = tree_resolve(object->tree, object->declaration->type, object->cond);
	const Alternatives *members =
		types && types->count == 1 ? tree_members(object->tree, types->items[0].item, object->cond)
								   : NULL;
	NodeVec given = node_items(object->initializer ? object->initializer->braces.items : NULL);
	for (size_t i = 0; members && i < members->count; i++) {
		const Declaration *member = members->items[i].item;
		Cond cond = cond_and(members->items[i].cond, object->cond);
		const char *zero = zero_text(object->tree, member->type, cond);
		if (i >= given.count)
			vec_push(values, (Guarded){cond, member->site, snippet_join("%,%", zero, newline)});
		else if (cond != cond_and(given.items[i]->cond, object->cond) ||
		         (*zero == '{' && given.items[i]->kind != N_BRACES &&
		          given.items[i]->kind != N_STRING))
			members = NULL;
	}
	return members || refuse(host->variable->r, lexeme_site(object->name), object->cond,
	                         "cannot tell where in this initializer the value of '%s' belongs",
	                         host->variable->name);
}

static bool put_values(const Variable *v, const Home *object, const GuardedVec *values)
{
	Refactoring *r = v->r;
	const Lexeme *close = object->initializer
	                          ? lexeme_at(r, (Site){object->value.file, object->value.end - 1})
	                          : NULL;
	const Lexeme *last = close;
	while (last && (last == close || last->flags & LEXEME_DIRECTIVE))
		last--;
	bool needs_comma = last && last->kind != T_COMMA && last->kind != T_LBRACE;
	if (needs_comma && last + 1 != close)
		return refuse(r, lexeme_site(last), object->cond,
		              "this value needs a comma after it first");
	Span end = span_at(object->name->file, last ? lexeme_end(last) : object->declarator.end);
	const char *outer = layout_indentation(r, span_site(object->whole));
	Spot spot = {object->tree, span_site(end), excerpt_deeper(r, end.file, outer), object->cond};
	Snippet lines = {0};
	if (!spot_guard(r, &spot, values, &lines))
		return false;
	if (close && last && close->flags & LEXEME_LINE_START) {
		spot.site = layout_line_start(r, lexeme_site(close));
		spot.indentation =
			last->kind == T_LBRACE ? spot.indentation : layout_indentation(r, lexeme_site(last));
		return rewrite_text(v->w, end, needs_comma ? "," : "") && spot_put(v->w, &spot, &lines);
	}
	const char *opening = !close ? " = {" : needs_comma ? "," : "";
	if (span_has_directive(r, object->whole) || strchr(lines.text.bytes, '#') ||
	    strstr(lines.text.bytes, "//")) {
		lines = snippet_reindent(r, end.file, &lines, "", spot.indentation);
		end.end = close ? close->offset : end.end;
		return rewrite(v->w, end,
		               snippet_join("%%$%%", opening, layout_newline(r, spot.site), lines, outer,
		                            close ? "" : "}"));
	}
	Snippet line = {0};
	vec_each (value, values)
		line = snippet_join("$ $", line, snippet_trimmed(&value->lines));
	return rewrite(v->w, end,
	               snippet_join("%$%", opening, snippet_part(&line, 0, line.text.length - 1),
	                            close ? "" : " }"));
}

static bool initialize_object(const Host *host, const Home *object)
{
	const Variable *v = host->variable;
	const char *newline = layout_newline(v->r, lexeme_site(object->name));
	bool is_c89 = dialect_is_c89(v->r, object->tree, object->name->file) &&
	              !node_find(object->initializer, N_DESIGNATED);
	if (object->initializer && (object->initializer->kind != N_BRACES ||
	                            object->tree->tokens.items[object->initializer->end - 1].context))
		return refuse(
			v->r, span_site(object->value), object->cond,
			"the value of '%s' cannot be added to this initializer; 'inline' writes it out",
			v->name);
	GuardedVec values = {0};
	if (is_c89 && !count_up_to_end(host, object, &values, newline))
		return false;
	Cond covered = COND_FALSE;
	vec_each (home, &v->homes) {
		if (!needs_value(home) || !cond_overlaps(home->cond, object->cond))
			continue;
		vec_push(&values,
		         (Guarded){home->cond, lexeme_site(home->name),
		                   snippet_join("$,%",
		                                home_value(v->w, home,
		                                           is_c89 ? "" : string_format(".%s =", v->name)),
		                                newline)});
		covered = cond_or(covered, home->cond);
	}
	/* Braces may not be empty. */
	if (!is_c89 && !object->initializer && !cond_implies(object->cond, covered))
		vec_push(&values, (Guarded){cond_minus(object->cond, covered), lexeme_site(v->home->name),
		                            snippet_join("0%", newline)});
	return covered == COND_FALSE || put_values(v, object, &values);
}

static bool move_static_value(const Host *host)
{
	const Variable *v = host->variable;
	bool has_value = false;
	vec_each (home, &v->homes)
		has_value |= needs_value(home);
	EntityVec entities =
		has_value ? repo_entities_at(v->r->repo, host->object->site) : (EntityVec){0};
	const Variable *object = entities.count ? variable_of(v->w, entities.items[0]) : NULL;
	Cond initialized = COND_FALSE;
	for (int pass = 0; object && pass < 2; pass++) {
		vec_each (home, &object->homes) {
			if (!home->defines || (home->initializer != NULL) == (pass > 0) ||
			    cond_overlaps(home->cond, initialized))
				continue;
			if (!initialize_object(host, home))
				return false;
			initialized = cond_or(initialized, home->cond);
		}
	}
	return v->r->status == STATUS_DONE;
}

static bool run_move_to_struct(Refactoring *r)
{
	const char *word = r->arguments.items[1];
	word += string_starts(word, "struct ") ? strlen("struct ") : 0;
	const Entity *entity = target_new_name(r, word) ? target_entity(r, 0) : NULL;
	Rewrite w = {.r = r};
	const Variable *v = entity ? variable_of(&w, entity) : NULL;
	Host host = {.variable = v};
	if (!v || !variable_require_member_like(v) || !host_find(&host, word) ||
	    !variable_require_in_view(v, host.object->name, host.object->site) ||
	    !host_require_room(&host))
		return false;
	const char *member =
		string_format("%s%s%s", host.object->name->text, host.is_pointer ? "->" : ".", v->name);
	Departures departures = {0};
	vec_each (home, &v->homes)
		vec_push(&departures, (Departure){home, v->is_automatic ? member : NULL,
		                                  host.name ? host.name->token : 0});
	if (!variable_respell(v, member) || (!v->is_automatic && !move_static_value(&host)))
		return false;
	vec_each (record, &host.records)
		if (!add_member(&host, record, &departures))
			return false;
	if (entity->external)
		warn(r, entity->site, COND_TRUE, "code outside the project will no longer find '%s'",
		     v->name);
	r->summary = string_format("Move %s into %s", v->name, word);
	return departures_apply(&w, &departures) && rewrite_finish(&w);
}

const Command refactor_move_to_struct = {
	.name = "move-to-struct",
	.arguments = "TARGET STRUCT",
	.summary = "Makes a variable a member of a struct, of which one object is in view.",
	.example = "move-to-struct main.verbose options",
	.least = 2,
	.most = 2,
	.applies_to = APPLIES_TO_NAME,
	.kinds = 1U << KIND_VARIABLE,
	.run = run_move_to_struct,
};

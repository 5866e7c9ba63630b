/* guard: put a declaration under the condition of its uses.
 *
 *     int depth;            #ifdef TRACE
 *                     =>    int depth;
 *                           #endif
 *
 * The test is copied from the conditionals around the uses where it would mean the same at the
 * declaration, and else written from their condition. */
#include "refactor/layout.h"
#include "refactor/removal.h"
#include "refactor/target.h"

#include <string.h>

/* The tests of the branches around one use that are not around the declaration. */
typedef struct {
	Refactoring *r;
	const LexedFile *file;
	Site declaration;
	bool movable; /* all tests so far would mean the same at the declaration */
} Tests;

/* Whether a line between the declaration and a test may change a macro. */
static bool macros_may_change(const Tests *tests, const Directive *test)
{
	uint32_t from = tests->declaration.offset;
	uint32_t to = test->span.start;
	for (uint32_t i = 0; i < tests->file->directive_count; i++) {
		const Directive *each = &tests->file->directives[i];
		bool between = (each->span.start < from) != (each->span.start < to);
		if (between && each->kind >= DIRECTIVE_DEFINE && each->kind <= DIRECTIVE_PRAGMA)
			return true;
	}
	return false;
}

static const char *test_text(Tests *tests, const Directive *branch, bool holds, bool alone)
{
	const Lexeme *first = &tests->file->lexemes[branch->first + 2];
	const Lexeme *past = &tests->file->lexemes[branch->end];
	tests->movable &= first < past && !macros_may_change(tests, branch);
	Text text = {0};
	bool has_operators = false;
	for (const Lexeme *each = first; each < past; each++) {
		text_format(&text, "%s%s", each > first && each->flags & LEXEME_SPACE ? " " : "",
		            each->text->text);
		has_operators |= each->kind > T_BANG && each->kind < T_IDENTIFIER;
	}
	if (branch->kind != DIRECTIVE_IF && branch->kind != DIRECTIVE_ELIF) {
		bool wanted = branch->kind == DIRECTIVE_IFDEF || branch->kind == DIRECTIVE_ELIFDEF;
		return string_format("%sdefined(%s)", wanted == holds ? "" : "!", text_string(&text));
	}
	if (holds && (alone || !has_operators))
		return text_string(&text);
	return string_format(has_operators ? "%s(%s)" : "%s%s", holds ? "" : "!", text_string(&text));
}

static bool encloses(const Directive *branch, Site site)
{
	return branch->span.end <= site.offset && site.offset < branch->next->span.start;
}

/* Whether the same test, going the same way, is also around the declaration. */
static bool is_given(Tests *tests, const char *test)
{
	Tests scratch = *tests;
	for (const Directive *branch = lexed_branch_at(tests->file, tests->declaration.offset); branch;
	     branch = branch->parent)
		for (const Directive *each = branch->opening; each != branch->next; each = each->next)
			if (each->kind != DIRECTIVE_ELSE &&
			    string_equals(test, test_text(&scratch, each, each == branch, false)))
				return true;
	return false;
}

/* The conjunction that leads from the declaration's branch to the branch of a use. */
static const char *path_text(Tests *tests, const Directive *branch, bool alone)
{
	if (!branch || encloses(branch, tests->declaration))
		return "";
	Text text = {0};
	text_add(&text, path_text(tests, branch->parent, false));
	for (const Directive *each = branch->opening; each != branch->next; each = each->next) {
		if (each->kind == DIRECTIVE_ELSE ||
		    is_given(tests, test_text(tests, each, each == branch, false)))
			continue;
		bool only = alone && !text.length && each == branch;
		text_format(&text, "%s%s", text.length ? " && " : "",
		            test_text(tests, each, each == branch, only));
	}
	return text_string(&text);
}

/* The #if expression in the source's own terms, or NULL if the branches do not say it all. */
static const char *written_test(Definitions *all, Definition *definition)
{
	Site site = definition_site(definition);
	Tests tests = {all->r, project_lexed(all->r->project, site.file), site, true};
	const TreeVec *trees = definitions_trees(all, site.file);
	VEC(const Directive *) branches = {0};
	Cond covered = COND_FALSE;
	vec_each (use, &definition->entity->occurrences) {
		if (use->flags & OCCURS_DROPPED ||
		    cond_implies(cond_and(use->cond, definition->cond), covered) ||
		    !definition_is_used_by(all, definition, use))
			continue;
		Site place = use->call.file ? use->call : use->site;
		if (place.file != site.file)
			return NULL;
		vec_push(&branches, lexed_branch_at(tests.file, place.offset));
		vec_each (tree, trees)
			covered = cond_or(covered, tree_cond_at(all->r, *tree, place));
	}
	if (cond_and(covered, definition->cond) != definition_use_condition(all, definition))
		return NULL;
	Text text = {0};
	vec_each (branch, &branches) {
		const char *path = path_text(&tests, *branch, branches.count == 1);
		bool nested = branches.count > 1 && strstr(path, " && ");
		text_format(&text, nested ? "%s(%s)" : "%s%s", text.length ? " || " : "", path);
		tests.movable &= *path != '\0';
	}
	return tests.movable ? text_string(&text) : NULL;
}

static const char *directive_for(Refactoring *r, Site site, const char *test)
{
	const LexedFile *words = lex_text(test);
	bool negated = words->lexemes[0].kind == T_BANG;
	if (words->lexeme_count == 4U + negated && name_is(words->lexemes[negated].text, "defined") &&
	    words->lexemes[negated + 1].kind == T_LPAREN)
		return layout_directive(r, site, negated ? "ifndef" : "ifdef",
		                        words->lexemes[negated + 2].text->text);
	return layout_directive(r, site, "if", test);
}

/* The #if line for a definition; NULL after a refusal. */
static const char *opening_for(Definitions *all, Definition *definition, Site site)
{
	Cond used = definition_use_condition(all, definition);
	Cond needed = cond_given(used, definition->cond);
	bool forced = !cond_implies(needed, cond_unforced(needed));
	const char *written = written_test(all, definition);
	const char *derived = forced ? NULL : cond_source_text(needed);
	/* Several tests may come to something shorter. */
	if (written && (!derived || cond_unforced(needed) != needed || !strstr(written, " || ") ||
	                strlen(written) <= strlen(derived)))
		return directive_for(all->r, site, written);
	if (!forced && cond_unforced(needed) != COND_TRUE)
		return layout_if(all->r, site, needed);
	refuse(all->r, definition_site(definition), used,
	       "the uses of the %s depend on tests that cannot be made at its declaration",
	       definition_text(definition));
	return NULL;
}

/* A declarator that can leave its list for a declaration of its own, right after it. */
static bool can_stand_alone(Refactoring *r, const Definition *definition)
{
	const Part *part = definition->parts.items;
	if (definition->parts.count != 1 || part->holder->kind != N_DECLARATION ||
	    (part->parent && part->parent->kind != N_BLOCK))
		return false;
	NodeVec items = node_items(part->holder->declaration.declarators);
	Span whole = node_span(part->tree, part->holder);
	if (items.count < 2 || !whole.file || !layout_owns_lines(r, whole) ||
	    strpbrk(span_text(r, whole), "#{") ||
	    (part->item->init_declarator.initializer && part->item != vec_last(&items)))
		return false;
	vec_each (use, &definition->entity->occurrences)
		if (!occurrence_declares(use) &&
		    (span_contains(whole, use->site) || span_contains(whole, use->call)))
			return false;
	return true;
}

static bool guard_apart(Definitions *all, const DefinitionVec *group, const Removal *removal)
{
	Refactoring *r = all->r;
	Definition *definition = group->items[0];
	const Part *part = definition->parts.items;
	Span whole = node_span(part->tree, part->holder);
	Site start = {whole.file, whole.start};
	const char *opening = opening_for(all, definition, start);
	if (!opening)
		return false;

	Snippet line = snippet_of(opening);
	Snippet specifiers =
		span_snippet(r, node_span(part->tree, part->holder->declaration.specifiers));
	Snippet declarator = span_snippet(r, definition->extent);
	snippet_add(&line, layout_indentation(r, start));
	snippet_append(&line, &specifiers);
	snippet_add(&line, " ");
	snippet_append(&line, &declarator);
	snippet_add(&line, string_format(";%s%s", layout_newline(r, start),
	                                 layout_directive(r, start, "endif", NULL)));
	uint32_t end = layout_lines(r, whole).end;
	return removal_apply(all, group, removal) && edit(r, (Span){whole.file, end, end}, line);
}

/* What would go if the definition were deleted is what goes under the conditional. */
static bool guard_definition(Definitions *all, Definition *definition)
{
	Refactoring *r = all->r;
	DefinitionVec group = {0};
	vec_push(&group, definition);
	Removal removal = removal_plan(all, &group);
	if (removal.obstacle || removal.commas.count || removal.wrap.file)
		return refuse(r, definition_site(definition), COND_TRUE, "cannot guard the %s: %s",
		              definition_text(definition),
		              removal.obstacle ? removal.obstacle
		                               : "conditionals already divide its declaration");
	if (can_stand_alone(r, definition))
		return guard_apart(all, &group, &removal);
	vec_each (cut, &removal.cuts) {
		bool has_body = definition->occurrence->kind == KIND_FUNCTION &&
		                definition->occurrence->role == ROLE_DEFINITION;
		Span span = has_body ? layout_with_comment(r, *cut) : *cut;
		const char *opening = opening_for(all, definition, (Site){span.file, span.start});
		if (!opening || !wrap_in_directive(r, span, opening))
			return false;
	}
	return true;
}

static bool require_idle(Definitions *all, Definition *definition)
{
	Hold hold = definition_hold(all, definition);
	if (!hold.kind)
		return true;
	refuse(all->r, hold.site, hold.cond, "cannot guard the %s: %s", definition_text(definition),
	       hold.reason);
	via_call(all->r, hold.call);
	return false;
}

static bool run_guard(Refactoring *r)
{
	const Entity *entity = target_entity(r, 0);
	if (!entity)
		return false;
	const char *name = entity->name->text;
	if (!entity_has_kind(entity, DEFINITION_KINDS))
		return refuse(r, entity->site, COND_TRUE,
		              "cannot guard the %s '%s': guard takes variables, functions, macros, "
		              "typedefs and labels",
		              entity_kind_text(entity->kind), name);

	Definitions all = {.r = r};
	bool used_at_all = false;
	vec_each (each, definitions_of(&all, entity)) {
		Cond used = definition_use_condition(&all, *each);
		Cond idle = repo_feasible(r->repo, NULL, cond_minus((*each)->cond, used));
		used_at_all |= used != COND_FALSE;
		if (!require_idle(&all, *each))
			return false;
		if (used == COND_FALSE)
			note(r, definition_site(*each), (*each)->cond,
			     "no configuration uses this %s; delete removes it", definition_text(*each));
		else if (idle != COND_FALSE && !guard_definition(&all, *each))
			return false;
	}
	if (patch_is_empty(&r->patch))
		return refuse(r, entity->site, COND_TRUE,
		              used_at_all ? "'%s' is used wherever it is declared"
		                          : "'%s' has no use to take a condition from",
		              name);
	r->summary = string_format("Declare %s only where it is used", name);
	return true;
}

const Command refactor_guard = {
	.name = "guard",
	.arguments = "TARGET",
	.summary = "Puts a declaration under the condition of its uses.",
	.example = "guard main.depth",
	.least = 1,
	.most = 1,
	.applies_to = APPLIES_TO_NAME,
	.kinds = DEFINITION_KINDS,
	.run = run_guard,
};

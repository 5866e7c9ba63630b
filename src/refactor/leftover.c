/* What remove-config leaves for the user: C text and other files that still name a removed option,
 * tests that it could not settle, and an #error that nothing avoids any more. */
#include "refactor/branch.h"
#include "refactor/gap.h"
#include "refactor/remove_config.h"
#include "repo/resolution.h"

static bool spells(const Formula *leaf, const Name *name)
{
	for (const Lexeme *at = leaf->first; at < leaf->end; at++)
		if (at->text == name)
			return true;
	return false;
}

/* Those that the lexemes do not show: a test that reaches a pin through macros. */
static void report_hidden(Refactoring *r, const Verdicts *v, const Formula *formula)
{
	if (!formula_is_leaf(formula)) {
		vec_each (part, &formula->parts)
			report_hidden(r, v, *part);
		return;
	}
	const NameVec *asked = map_get(&v->asks, map_key(formula));
	if (!asked || site_is_edited(r, lexeme_site(formula->first)))
		return;
	vec_each (name, asked) {
		if (request_pin(v->request, *name) && !spells(formula, *name))
			warn(r, lexeme_site(formula->first), COND_TRUE, "this test still depends on '%s'",
			     (*name)->text);
		const Name *module = name_of(string_format("%s_MODULE", (*name)->text));
		if (request_pin(v->request, *name) && !request_pin(v->request, module) &&
		    names_contain(asked, module))
			note(r, lexeme_site(formula->first), COND_TRUE, "-U %s would settle this test",
			     module->text);
	}
}

static const char *whereabouts(Refactoring *r, const LexedFile *file, const Directive *directive)
{
	if (project_is_read_only(r->project, file->source->file))
		return "in a read-only file";
	if (!directive)
		return "in the code";
	return directive->kind < DIRECTIVE_ELSE ? "in a test that it does not settle"
	                                        : "in a directive";
}

static void report_lexemes(Refactoring *r, const Verdicts *v, const LexedFile *file)
{
	for (const Lexeme *at = file->lexemes; at->kind != T_END; at++) {
		const Pin *pin = request_pin(v->request, at->text);
		if (!pin || site_is_edited(r, lexeme_site(at)))
			continue;
		const Directive *directive = lexed_directive_at(file, at->offset);
		if (directive &&
		    (directive_subject(file, directive) == at || directive->kind == DIRECTIVE_ERROR ||
		     directive->kind == DIRECTIVE_WARNING))
			continue;
		warn(r, lexeme_site(at), COND_TRUE, "'%s' is still named %s%s", at->text->text,
		     whereabouts(r, file, directive), pin->macro ? ", so it must stay defined" : "");
	}
}

/* Whether the #error stood under a test, and now stands under none but an include guard. */
static bool has_become_certain(const Refactoring *r, const LexedFile *file, const Directive *error)
{
	bool was_conditional = false;
	for (const Directive *around = error->parent; around; around = around->parent) {
		if (!around->parent && file->guard)
			break;
		if (!site_is_edited(r, directive_site(file, around)))
			return false;
		was_conditional = true;
	}
	return was_conditional && !site_is_edited(r, directive_site(file, error));
}

static void report_directives(Refactoring *r, const Verdicts *v, const LexedFile *file)
{
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *directive = &file->directives[i];
		const Formula *test = map_get(&v->tour.formulas, map_key(directive));
		if (test)
			report_hidden(r, v, test);
		if (directive->kind == DIRECTIVE_ERROR && has_become_certain(r, file, directive))
			warn(r, directive_site(file, directive), COND_TRUE,
			     "this #error is no longer under any test");
	}
}

static const char *unread_kind(const Name *file)
{
	FileClass class = project_class(file);
	if (class == FILE_BUILD)
		return "a build file";
	return class == FILE_TEMPLATE ? "a template" : "a file that is not analysed";
}

/* Once for each file that the preprocessor did not read. */
static void report_other_files(Refactoring *r, const Verdicts *v, const Pin *pin)
{
	NameVec files = index_files_with_word(repo_index(r->repo), pin->name);
	vec_each (file, &files) {
		if (map_get(&v->read, map_key(*file)) || project_is_ignored(r->project, *file))
			continue;
		const Source *source = project_source(r->project, *file);
		OffsetVec offsets = source ? word_offsets(source, (Span){*file, 0, source->size}, pin->name)
		                           : (OffsetVec){0};
		if (!offsets.count)
			continue;
		const char *more = offsets.count > 1 ? string_format(", %zu times", offsets.count) : "";
		warn(r, (Site){*file, offsets.items[0]}, COND_TRUE, "'%s' is still named in %s%s",
		     pin->name->text, unread_kind(*file), more);
	}
}

void leftovers_report(Refactoring *r, const Verdicts *v)
{
	vec_each (file, &v->files) {
		report_lexemes(r, v, *file);
		report_directives(r, v, *file);
	}
	vec_each (pin, &v->request->pins)
		report_other_files(r, v, *pin);
}

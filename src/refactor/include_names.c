/* The text that remains must mean what it did. The state of the preprocessor reaches it only
 * through the macros that it calls and tests, and declarations only through the names that it
 * spells, so the occurrences of the two sides tell all. */
#include "refactor/include_loss.h"

#include "refactor/comparison.h"
#include "refactor/macro_call.h"
#include "refactor/macro_use.h"
#include "refactor/target.h"

static Site written_at(const Occurrence *o)
{
	return o->call.file ? o->call : o->site;
}

static void need_at(Loss *loss, const Occurrence *o, Cond cond, bool is_guess, const char *reason)
{
	bool is_hidden = !site_in_project(o->site) && o->call.file;
	loss_need(loss, (Need){reason, is_hidden ? o->call : o->site, is_hidden ? NO_SITE : o->call,
	                       cond, is_guess});
}

static bool binds_macro(const Occurrence *o)
{
	return o->kind == KIND_MACRO && o->certainty == BOUND && o->declaration.file &&
	       o->role != ROLE_DEFINITION && o->role != ROLE_WRITE;
}

/* Several system headers define NULL, and any will do. */
static bool is_same_macro(Refactoring *r, Site a, Site b)
{
	return site_equals(a, b) || (!site_in_project(a) && !site_in_project(b)) ||
	       macros_agree(macro_defined_at(r, a), macro_defined_at(r, b));
}

/* Where the other side does not have this use of a macro. */
static Cond unmatched(const Loss *loss, const Occurrence *o, const Side *other)
{
	Cond cond = o->cond;
	vec_each (each, side_lookup(&other->at_site, site_key(o->site)))
		if (each->name == o->name && binds_macro(each) && each->call.file == o->call.file &&
		    is_same_macro(loss->unit->r, o->declaration, each->declaration))
			cond = cond_minus(cond, each->cond);
	return cond;
}

/* What system headers do among themselves is their affair. */
static bool matters(const Occurrence *o)
{
	if (!binds_macro(o))
		return false;
	return site_in_project(o->declaration) ||
	       (site_in_project(written_at(o)) && site_in_project(o->site));
}

static void check_macros(Loss *loss)
{
	vec_each (o, &loss->before->occurrences) {
		if (!matters(o))
			continue;
		Cond cond =
			cond_and(unmatched(loss, o, loss->after), loss_still_read(loss, written_at(o).file));
		need_at(loss, o, cond, false,
		        cond == COND_FALSE
		            ? ""
		            : string_format("'%s' is %s here, and depends on it", o->name->text,
		                            o->role == ROLE_TEST ? "tested" : "used"));
	}
	vec_each (o, &loss->after->occurrences) {
		const Cond *read =
			matters(o) ? map_get(&loss->before->read, map_key(written_at(o).file)) : NULL;
		Cond cond = read ? cond_and(unmatched(loss, o, loss->before), *read) : COND_FALSE;
		if (cond != COND_FALSE)
			need_at(loss, o, cond, false,
			        string_format("without it, '%s' would be another macro here", o->name->text));
	}
}

/* Where a declaration is gone. One of the system's may be made up for by another. */
static Cond lost_cond(const Loss *loss, const Occurrence *declaration)
{
	Cond cond = declaration->cond;
	vec_each (each, side_lookup(&loss->after->declared, map_key(declaration->name))) {
		bool stands_in = !site_in_project(declaration->site) && !site_in_project(each->site) &&
		                 each->kind == declaration->kind &&
		                 (each->kind != KIND_TAG || each->role == declaration->role);
		if (stands_in || site_equals(each->site, declaration->site))
			cond = cond_minus(cond, each->cond);
	}
	return cond;
}

static bool may_be_meant(const Occurrence *declaration, const Occurrence *o)
{
	if (declaration->kind == KIND_MACRO || o->flags & OCCURS_STRINGIFIED ||
	    occurrence_space(declaration) != occurrence_space(o))
		return false;
	if (o->certainty != BOUND)
		return true;
	if (declaration->kind == KIND_TAG)
		return declaration->role == ROLE_DEFINITION;
	return o->flags & (OCCURS_FILE_SCOPE | OCCURS_EXTERNAL) && o->role != ROLE_DECLARATION;
}

static bool is_declared(const Occurrence *o)
{
	return o->certainty == BOUND && o->declaration.file &&
	       !(o->flags & (OCCURS_PARTLY | OCCURS_FOREIGN));
}

static void check_lost_declarations(Loss *loss, const Occurrence *o)
{
	vec_each (declaration, side_lookup(&loss->before->declared, map_key(o->name))) {
		Cond cond = may_be_meant(declaration, o) ? cond_and(lost_cond(loss, declaration), o->cond)
		                                         : COND_FALSE;
		if (cond != COND_FALSE)
			need_at(loss, o, cond, false,
			        string_format("it declares '%s', which is %s here", o->name->text,
			                      o->role == ROLE_DEFINITION ? "defined" : "used"));
	}
}

/* The header may still be read, but too late. This also finds the members of structs. */
static void check_still_bound(Loss *loss, const Occurrence *o)
{
	Cond cond = cond_and(o->cond, loss_still_read(loss, written_at(o).file));
	vec_each (each, side_lookup(&loss->after->at_site, site_key(o->site)))
		if (each->name == o->name && is_declared(each) && each->kind == o->kind &&
		    (each->kind != KIND_TAG ||
		     (each->flags & OCCURS_FILE_SCOPE) == (o->flags & OCCURS_FILE_SCOPE)))
			cond = cond_minus(cond, each->cond);
	if (cond != COND_FALSE)
		need_at(loss, o, cond, false,
		        string_format("it declares '%s', which is used here", o->name->text));
}

static void check_declarations(Loss *loss)
{
	vec_each (o, &loss->after->occurrences)
		if (site_in_project(written_at(o)))
			check_lost_declarations(loss, o);
	vec_each (o, &loss->before->occurrences) {
		if (site_in_project(o->site) && is_declared(o) && o->kind != KIND_MACRO &&
		    !occurrence_declares(o))
			check_still_bound(loss, o);
		bool is_exported = o->role == ROLE_DEFINITION && o->flags & OCCURS_EXTERNAL &&
		                   site_in_project(written_at(o));
		if (is_exported && lost_cond(loss, o) != COND_FALSE)
			need_at(loss, o, lost_cond(loss, o), false,
			        string_format("it defines '%s' for other units", o->name->text));
	}
}

/* Whether the header of `late` would be read after this text, which came after it. */
static bool is_overtaking(const Loss *loss, const Map *earlier, const Occurrence *late,
                          const Occurrence *o)
{
	return o->kind != KIND_MACRO && o->kind != KIND_OPTION && site_in_project(written_at(o)) &&
	       !map_get(&loss->behind, map_key(written_at(o).file)) &&
	       !map_get(earlier, site_key(o->site)) &&
	       (late->kind == KIND_TAG
	            ? !occurrence_declares(o) || o->kind == KIND_VARIABLE || o->kind == KIND_FIELD
	            : o->name == late->name);
}

static void check_late_declaration(Loss *loss, const Occurrence *late)
{
	Map earlier = {0};
	for (const Occurrence *o = loss->before->occurrences.items;
	     o < loss->before->occurrences.items + loss->before->occurrences.count &&
	     !site_equals(o->site, late->site);
	     o++)
		map_add(&earlier, site_key(o->site));
	for (const Occurrence *o = loss->after->occurrences.items; o < late; o++)
		if (is_overtaking(loss, &earlier, late, o))
			need_at(loss, o, cond_and(o->cond, late->cond), false,
			        string_format("'%s' would not be complete until after this", late->name->text));
}

/* What another file has already named stays bound if its header comes late, but may be incomplete
 * meanwhile: a struct without members, a function without a prototype. */
static void check_late_declarations(Loss *loss)
{
	Map first = {0};
	vec_each (o, &loss->after->occurrences) {
		const Occurrence *named = map_get(&first, map_key(o->name));
		if (!named && site_in_project(o->site) && o->flags & OCCURS_FILE_SCOPE &&
		    o->kind != KIND_MACRO)
			map_put(&first, map_key(o->name), o);
		if (named && named->site.file != o->site.file && named->kind == o->kind &&
		    occurrence_declares(o) && o->flags & OCCURS_FILE_SCOPE &&
		    map_get(&loss->behind, map_key(o->site.file)) && !loss_is_certain(loss))
			check_late_declaration(loss, o);
	}
}

static bool is_unseen_name(const Loss *loss, const LexedFile *file, const Lexeme *lexeme)
{
	if (lexeme->kind != T_IDENTIFIER ||
	    side_lookup(&loss->before->at_site, site_key(lexeme_site(lexeme)))->count)
		return false;
	if (lexeme > file->lexemes && (lexeme[-1].kind == T_DOT || lexeme[-1].kind == T_ARROW))
		return false;
	const Directive *line = lexed_directive_at(file, lexeme->offset);
	return !line || (line->macro && lexeme >= line->macro->body &&
	                 !macro_parameter(line->macro, lexeme->text));
}

/* Macros that this unit does not expand, and text for other languages. */
static void check_unseen_text(Loss *loss)
{
	const LexedFile *file = project_lexed(loss->unit->r->project, loss->line.file);
	for (const Lexeme *each = file->lexemes; each->kind != T_END; each++) {
		const OccurrenceVec *declarations =
			side_lookup(&loss->before->declared, map_key(each->text));
		if (declarations->count &&
		    !side_lookup(&loss->after->declared, map_key(each->text))->count &&
		    is_unseen_name(loss, file, each))
			loss_need(loss,
			          (Need){string_format(
								 "it declares '%s', which stands here in text that is not compiled",
								 each->text->text),
			                 lexeme_site(each), NO_SITE, loss->cond, true});
	}
}

/* On another system, one of its headers may declare what nothing does on this one. */
static void check_undeclared(Loss *loss)
{
	Cond foreign = COND_FALSE;
	vec_each (each, includes_read(loss->unit))
		if (site_equals(each->site, loss->line) && each->header && each->header->text[0] == '/')
			foreign = cond_or(foreign, each->cond);
	vec_each (each, includes_read(loss->unit)) {
		const Cond *behind = map_get(&loss->behind, map_key(each->site.file));
		if (behind && site_in_project(each->site) && each->header && each->header->text[0] == '/')
			foreign = cond_or(foreign, cond_minus(cond_and(each->cond, *behind),
			                                      loss_still_read(loss, each->site.file)));
	}
	vec_each (problem, &loss->after->problems) {
		Site site = problem->call.file ? problem->call : problem->site;
		bool follows = site.file == loss->line.file ? site.offset > loss->line.offset
		                                            : site.file == loss->unit->result->unit->file;
		if (problem->kind == PROBLEM_UNDECLARED && follows)
			loss_need(
				loss,
				(Need){string_format(
						   "nothing declares '%s' here, and the header of another system may do so",
						   problem->name->text),
			           problem->site, problem->call,
			           cond_and(cond_unforced(problem->cond), foreign), true});
	}
}

void loss_check_names(Loss *loss)
{
	static void (*const checks[])(Loss *) = {check_macros, check_declarations,
	                                         check_late_declarations, check_unseen_text,
	                                         check_undeclared};
	for (size_t i = 0; i < COUNT_OF(checks) && !loss_is_certain(loss); i++)
		checks[i](loss);
}

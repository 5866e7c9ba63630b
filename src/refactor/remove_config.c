/* remove-config: remove a discontinued configuration.
 *
 *     #if defined(VMS)
 *     #include <descrip.h>                  -U VMS
 *     #elif defined(VMS) || defined(DOS)      =>      #if defined(DOS)
 *     #include <dos.h>                                #include <dos.h>
 *     #endif                                          #endif
 *
 * Only directives are read, so the text between them need not be C. */
#include "refactor/remove_config.h"

#include "refactor/branch.h"
#include "refactor/layout.h"

bool site_is_edited(const Refactoring *r, Site site)
{
	const FileChange *change = patch_file(&r->patch, site.file);
	size_t low = 0;
	for (size_t high = change ? change->edits.count : 0; low < high;) {
		size_t middle = low + (high - low) / 2;
		if (change->edits.items[middle].start <= site.offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low && site.offset < change->edits.items[low - 1].end;
}

static const char *nearest_tested(const Verdicts *v, const Name *name)
{
	const Name *nearest = NULL;
	size_t least = name->length / 3 + 1;
	vec_each (file, &v->files) {
		for (const Lexeme *at = (*file)->lexemes; at->kind != T_END; at++) {
			if (!(at->flags & LEXEME_DIRECTIVE) || !map_get(&v->tested, map_key(at->text)))
				continue;
			size_t distance = string_distance(name->text, at->text->text);
			if (distance < least || (distance == least && !nearest)) {
				nearest = at->text;
				least = distance;
			}
		}
	}
	return nearest ? string_format("; did you mean '%s'?", nearest->text) : "";
}

static bool require_tested(Refactoring *r, const Verdicts *v)
{
	enum { SUGGESTIONS = 5 };
	NameVec names = {0};
	vec_each (pin, &v->request->pins)
		if (!(*pin)->implied)
			vec_push(&names, (*pin)->name);
	vec_append(&names, &v->request->combined);
	NameVec idle = {0};
	vec_each (name, &names)
		if (!map_get(&v->tested, map_key(*name)))
			vec_push(&idle, *name);
	bool none = idle.count && idle.count == names.count;
	vec_each (name, &idle) {
		const char *hint = idle.count <= SUGGESTIONS ? nearest_tested(v, *name) : "";
		if (none)
			reject(r, "no conditional tests '%s'%s", (*name)->text, hint);
		else
			warn(r, NO_SITE, COND_TRUE, "no conditional tests '%s'%s", (*name)->text, hint);
	}
	return !none;
}

static bool has_opaque_atom(Cond cond)
{
	AtomVec atoms = cond_atoms(cond);
	vec_each (atom, &atoms)
		if (atom->kind == ATOM_OPAQUE)
			return true;
	return false;
}

static void suggest_remedy(Refactoring *r, const Conflict *conflict, Cond cond, const Pin *pin)
{
	const Macro *macro = conflict->directive->macro;
	const char *expression = cond == COND_TRUE ? NULL : cond_source_text(cond);
	Cond cause = conflict->reached == COND_TRUE ? cond : conflict->reached;
	if (expression && !has_opaque_atom(cause))
		note(r, NO_SITE, COND_TRUE, "add %s, or --false '%s', to remove its cause too",
		     cond_flags(cond_not(cause)), expression);
	else if (expression)
		note(r, NO_SITE, COND_TRUE, "add --false '%s' to remove its cause too", expression);
	else if (pin)
		note(r, NO_SITE, COND_TRUE, "remove that line first, or give %s to keep what it says",
		     macro ? request_flag_for(macro) : string_format("-U %s", pin->name->text));
	else
		note(r, NO_SITE, COND_TRUE, "remove that line first");
}

static void report_conflict(Refactoring *r, const Request *request, const Conflict *conflict)
{
	const Pin *pin = request_pin(request, conflict->name);
	const char *flag = pin ? pin->flag : "--false";
	const char *verb = conflict->directive->macro ? "defines" : "undefines";
	const char *name = conflict->name->text;
	Site site = lexeme_site(directive_subject(conflict->file, conflict->directive));
	Cond cond = repo_feasible(r->repo, NULL, conflict->cond);
	if (conflict->file->source->role != SOURCE_PROJECT) {
		warn(r, site.file->text[0] == '<' ? NO_SITE : site, COND_TRUE,
		     "the build at hand %s '%s', against %s", verb, name, flag);
	} else if (cond == COND_FALSE) {
		warn(r, site, COND_TRUE, "code that is switched off %s '%s', against %s", verb, name, flag);
	} else {
		cond = cond_given(cond, request->possible);
		refuse(r, site, cond, "the source %s '%s', against %s", verb, name, flag);
		suggest_remedy(r, conflict, cond, pin);
	}
}

static bool require_consistent(Refactoring *r, const Verdicts *v)
{
	Map of_build = {0};
	vec_each (each, &v->conflicts) {
		const Conflict *conflict = *each;
		if (!site_is_edited(r, directive_site(conflict->file, conflict->directive)) &&
		    (conflict->file->source->role == SOURCE_PROJECT ||
		     map_add(&of_build, map_key(conflict->name))))
			report_conflict(r, v->request, conflict);
	}
	return r->status == STATUS_DONE;
}

/* A read-only file stays right as it is, so it does not stand in the way. */
static Verdicts *settle_all(Refactoring *r, const Request *request)
{
	Verdicts *v = verdicts_find(r, request);
	r->patch = (Patch){0};
	vec_each (file, &v->files)
		if (!project_is_read_only(r->project, (*file)->source->file))
			branches_settle(r, *file, &v->tour.formulas);
	return v;
}

/* Macros that only removed code defined are removed options too. */
static Verdicts *settle_with_options(Refactoring *r, Request *request, bool cascades)
{
	for (;;) {
		Verdicts *v = settle_all(r, request);
		NameVec doubtful = {0};
		NameVec orphans = cascade_options(r, v, &doubtful);
		if (cascades && orphans.count && r->status == STATUS_DONE) {
			vec_each (name, &orphans)
				request_undefine(request, *name)->derived = true;
			continue;
		}
		vec_each (name, &orphans)
			note(r, NO_SITE, COND_TRUE,
			     "nothing defines '%s' any more; --cascade removes its tests too", (*name)->text);
		vec_each (name, &doubtful)
			note(r, NO_SITE, COND_TRUE,
			     "the source no longer defines '%s', but a build may; -U %s removes its tests too",
			     (*name)->text, (*name)->text);
		return v;
	}
}

static void summarise(Refactoring *r, const Request *request)
{
	enum { SUBJECT_LIMIT = 72 };
	const char *flags = request_text(request);
	Text subject = {0};
	text_format(&subject, "Remove configurations: %s", flags);
	r->summary =
		subject.length <= SUBJECT_LIMIT ? subject.bytes : "Remove discontinued configurations";
	Text details = {0};
	text_format(&details, "From now on: %s", flags);
	const char *separator = "\n\nOnly removed code defined: ";
	vec_each (pin, &request->pins) {
		if (!(*pin)->derived)
			continue;
		note(r, NO_SITE, COND_TRUE, "only removed code defined '%s', so its tests go too",
		     (*pin)->name->text);
		text_format(&details, "%s%s", separator, (*pin)->name->text);
		separator = ", ";
	}
	r->details = details.bytes;
}

static bool run(Refactoring *r)
{
	Request request;
	if (!request_read(r, &request))
		return false;
	bool cascades = option_value(r, "--cascade") != NULL;
	const Verdicts *v = settle_with_options(r, &request, cascades);
	if (r->status != STATUS_DONE || !require_tested(r, v) || !require_consistent(r, v) ||
	    !layout_tidy(r) || (cascades && !cascade_delete(r, v)))
		return false;
	summarise(r, &request);
	leftovers_report(r, v);
	if (cascades)
		cascade_list_files(r, v);
	r->check = CHECK_NOTHING;
	return true;
}

static const OptionSpec options[] = {
	{"-U", "NAME", "From now on the macro is never defined"},
	{"-D", "NAME[=VALUE]", "From now on the macro is always defined, as VALUE or 1"},
	{"-f", "FILE", "Read the same from a file of #define and #undef lines"},
	{"--false", "EXPR", "From now on this #if expression never holds"},
	{"--cascade", NULL, "Also remove the macros and static definitions that this change orphans"},
	{0},
};

const Command refactor_remove_config = {
	.name = "remove-config",
	.arguments = "",
	.summary = "Removes a discontinued configuration.",
	.example = "remove-config -U VMS -D HAVE_STDLIB_H --cascade",
	.options = options,
	.run = run,
};

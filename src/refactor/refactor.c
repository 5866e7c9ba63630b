/* The one path that every refactoring takes: run the command, see that its files may be changed,
 * and prove the change. Also the options, messages and edits that all commands use. */
#include "refactor/refactor.h"

#include "refactor/verify.h"

const Command *refactoring_named(const char *name)
{
	for (const Command *const *command = refactorings; *command; command++)
		if (string_equals((*command)->name, name))
			return *command;
	return NULL;
}

Refactoring *refactoring_new(Repo *repo, StringVec arguments, OptionVec options,
                             Diagnostics *diagnostics)
{
	Refactoring *r = NEW(Refactoring);
	r->repo = repo;
	r->project = repo_project(repo);
	r->arguments = arguments;
	r->diagnostics = diagnostics;

	const Settings *settings = project_settings(r->project);
	if (settings->unresolved)
		vec_push(&r->options, (Option){"--unresolved", settings->unresolved});
	if (settings->strict)
		vec_push(&r->options, (Option){"--strict", ""});
	vec_each (option, &options)
		vec_push(&r->options, *option);
	return r;
}

const char *option_value(const Refactoring *r, const char *name)
{
	StringVec values = option_values(r, name);
	return values.count ? vec_last(&values) : NULL;
}

StringVec option_values(const Refactoring *r, const char *name)
{
	StringVec values = {0};
	vec_each (option, &r->options)
		if (string_equals(option->name, name))
			vec_push(&values, option->value);
	return values;
}

static void report(Refactoring *r, Severity severity, Site site, Cond cond, const char *text)
{
	const char *condition = cond == COND_FALSE ? NULL : cond_text_or_null(cond);
	diagnose(r->diagnostics, severity, site, "%s", text)->condition = condition;
}

bool refuse(Refactoring *r, Site site, Cond cond, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	report(r, SEVERITY_ERROR, site, cond, string_vformat(pattern, arguments));
	va_end(arguments);
	if (r->status == STATUS_DONE)
		r->status = STATUS_REFUSED;
	return false;
}

bool reject(Refactoring *r, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	report(r, SEVERITY_ERROR, NO_SITE, COND_TRUE, string_vformat(pattern, arguments));
	va_end(arguments);
	r->status = STATUS_FAILED;
	return false;
}

void warn(Refactoring *r, Site site, Cond cond, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	report(r, SEVERITY_WARNING, site, cond, string_vformat(pattern, arguments));
	va_end(arguments);
}

void note(Refactoring *r, Site site, Cond cond, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	report(r, SEVERITY_NOTE, site, cond, string_vformat(pattern, arguments));
	va_end(arguments);
}

void via_call(Refactoring *r, Site call)
{
	if (r->diagnostics->count && !site_equals(vec_last(r->diagnostics).site, call))
		vec_last(r->diagnostics).call = call;
}

const char *site_text(Refactoring *r, Site site)
{
	if (!site.file)
		return "an unknown place";
	const Source *source = site.file->text[0] == '<' ? NULL : project_source(r->project, site.file);
	if (!source)
		return site.file->text;
	Position position = source_position(source, site.offset);
	return string_format("%s:%u:%u", site.file->text, position.line, position.column);
}

bool edit(Refactoring *r, Span span, Snippet replacement)
{
	Site site = {span.file, span.start};
	const Source *source = span.file ? project_source(r->project, span.file) : NULL;
	if (!source || span.start > span.end || span.end > source->size)
		return refuse(r, site, COND_TRUE, "the text to change is not in one file that can be read");
	if (!patch_replace(&r->patch, source, span.start, span.end, replacement))
		return refuse(r, site, COND_TRUE, "this text would have to change in two different ways");
	return true;
}

bool edit_text(Refactoring *r, Span span, const char *replacement)
{
	return edit(r, span, snippet_of(replacement));
}

Repo *repo_after(Refactoring *r)
{
	SourceVec changed = {0};
	vec_each (change, &r->patch.files)
		vec_push(&changed, patch_result(*change));
	return repo_with(r->repo, &changed);
}

static bool check_arguments(Refactoring *r, const Command *command)
{
	if (r->arguments.count < command->least || r->arguments.count > command->most)
		return reject(r, "usage: crefact %s %s", command->name, command->arguments);
	const char *unresolved = option_value(r, "--unresolved");
	if (unresolved && !string_equals(unresolved, "keep") && !string_equals(unresolved, "rename"))
		return reject(r, "--unresolved takes 'keep' or 'rename', not '%s'", unresolved);
	return true;
}

static bool check_files(Refactoring *r)
{
	vec_each (each, &r->patch.files) {
		FileChange *change = *each;
		Site site = NO_SITE;
		if (change->before)
			site = (Site){change->file, change->edits.count ? change->edits.items[0].start : 0};
		if (project_is_read_only(r->project, change->file)) {
			refuse(r, site, COND_TRUE, "%s would have to change, and is read-only",
			       change->file->text);
		} else if (project_is_ignored(r->project, change->file)) {
			change->generated = true;
			warn(r, site, COND_TRUE,
			     "git ignores %s, so it may be generated: change what it is made from as well",
			     change->file->text);
		}
	}
	return r->status == STATUS_DONE;
}

static bool prove(Refactoring *r)
{
	if (r->check == CHECK_NOTHING || patch_is_empty(&r->patch))
		return true;
	UnitResultVec units = affected_units(r);
	return r->check == CHECK_TOKENS ? verify_tokens(r, &units) : verify_bindings(r, &units, NULL);
}

Refactoring *refactor(const Command *command, Repo *repo, StringVec arguments, OptionVec options,
                      Diagnostics *diagnostics)
{
	Refactoring *r = refactoring_new(repo, arguments, options, diagnostics);
	r->kinds = command->kinds;
	bool done = check_arguments(r, command) && command->run(r) && check_files(r) && prove(r);

	if (repo_interrupted(repo))
		reject(r, "the analysis was interrupted");
	else if (cond_overflowed())
		reject(r, "the conditions passed the limit of %d nodes", COND_NODE_LIMIT);
	else if (!done && r->status == STATUS_DONE)
		refuse(r, NO_SITE, COND_TRUE, "%s cannot be carried out here", command->name);
	else if (done && option_value(r, "--strict") &&
	         diagnostics_count(diagnostics, SEVERITY_WARNING))
		refuse(r, NO_SITE, COND_TRUE, "--strict does not let a change with warnings through");

	if (r->status != STATUS_DONE)
		r->patch = (Patch){0};
	return r;
}

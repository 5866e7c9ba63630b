/* check: the errors of every configuration, and how to make the compiler show each. */
#include "cli/commands.h"
#include "cli/output.h"
#include "refactor/target.h"
#include "repo/check.h"

static void report(Session *session, const Complaint *complaint)
{
	Diagnostics *list = &session->diagnostics;
	vec_push(list, complaint->diagnostic);
	if (complaint->related.file)
		diagnose(list, SEVERITY_NOTE, complaint->related, "the earlier one is here");
	if (complaint->followers)
		diagnose(list, SEVERITY_NOTE, NO_SITE, "%zu more errors then follow in %s",
		         complaint->followers, complaint->unit->text);
	if (!complaint->flags)
		return;
	const char *unit = session_path(session, complaint->unit);
	if (*complaint->flags)
		diagnose(list, SEVERITY_NOTE, NO_SITE, "to see it, compile %s with %s", unit,
		         complaint->flags);
	else if (complaint->diagnostic.condition || complaint->unit != complaint->diagnostic.site.file)
		diagnose(list, SEVERITY_NOTE, NO_SITE, "to see it, compile %s as it is", unit);
}

static json_t *json_complaint(const Session *session, const Complaint *complaint)
{
	json_t *object = json_diagnostic(session, &complaint->diagnostic);
	json_put(object, "kind", json_text(complaint->kind));
	json_put(object, "related", json_site(session, complaint->related));
	json_put(object, "unit", json_text(complaint->unit ? complaint->unit->text : NULL));
	json_put(object, "flags", json_text(complaint->flags));
	json_put(object, "followers", json_integer((json_int_t)complaint->followers));
	return object;
}

/* With files for arguments, the units that read them, and only what is found in them. */
static bool find_complaints(Session *session, ComplaintVec *complaints)
{
	if (!session->arguments.count) {
		*complaints = check_units(session->repo, repo_results(session->repo));
		return true;
	}
	NameVec files = {0};
	UnitResultVec units = {0};
	Map seen = {0};
	for (size_t i = 0; i < session->arguments.count; i++) {
		const Name *file = target_file(session->context, i);
		if (!file)
			return false;
		names_add(&files, file);
		UnitResultVec readers = repo_results_reading(session->repo, file);
		if (!readers.count && !repo_interrupted(session->repo)) {
			session_fail(session, "no unit reads '%s'", session->arguments.items[i]);
			return false;
		}
		vec_each (reader, &readers)
			if (map_add(&seen, map_key((*reader)->unit)))
				vec_push(&units, *reader);
	}
	ComplaintVec all = check_units(session->repo, &units);
	vec_each (each, &all)
		if (names_contain(&files, each->diagnostic.site.file) ||
		    names_contain(&files, each->diagnostic.call.file) ||
		    string_equals(each->kind, "failure"))
			vec_push(complaints, *each);
	return true;
}

static Status run_check(Session *session)
{
	ComplaintVec complaints = {0};
	if (!find_complaints(session, &complaints) || repo_interrupted(session->repo))
		return STATUS_FAILED;
	json_t *findings = session->json ? json_put_array(session->json, "findings") : NULL;
	bool strict = project_settings(session->project)->strict;
	Status status = STATUS_DONE;
	vec_each (complaint, &complaints) {
		if (strict || complaint->diagnostic.severity == SEVERITY_ERROR)
			status = STATUS_REFUSED;
		if (findings)
			json_array_append_new(findings, json_complaint(session, complaint));
		else
			report(session, complaint);
	}
	return status;
}

const Query query_check = {
	.command = {.name = "check",
                .arguments = "[FILE...]",
                .summary = "Find syntax errors, undeclared names and double definitions, each "
                           "with the condition under which it occurs.",
                .example = "check",
                .most = SIZE_MAX},
	.run = run_check,
};

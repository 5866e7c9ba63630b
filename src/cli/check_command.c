/* check: the errors of every configuration, and how to make the compiler show each. */
#include "base/hash.h"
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
	if (!complaint->flags)
		return;
	const char *unit = session_path(session, complaint->unit);
	if (*complaint->flags)
		diagnose(list, SEVERITY_NOTE, NO_SITE, "to see it, compile %s with %s", unit,
		         complaint->flags);
	else if (complaint->unit != complaint->diagnostic.site.file)
		diagnose(list, SEVERITY_NOTE, NO_SITE, "to see it, compile %s", unit);
}

static uint64_t repeat_key(const Complaint *complaint)
{
	const Diagnostic *diagnostic = &complaint->diagnostic;
	return hash_mix(name_of(diagnostic->text)->hash, map_key(diagnostic->site.file));
}

/* One missing declaration fails each use, so the uses in a file after the first few are counted. */
static void report_all(Session *session, const ComplaintVec *complaints)
{
	enum { REPEATS_SHOWN = 3 };
	typedef struct {
		size_t all, seen;
	} Repeats;
	Map by_key = {0};
	vec_each (complaint, complaints) {
		if (!map_get(&by_key, repeat_key(complaint)))
			map_put(&by_key, repeat_key(complaint), NEW(Repeats));
		Repeats *repeats = map_get(&by_key, repeat_key(complaint));
		repeats->all++;
	}
	vec_each (complaint, complaints) {
		Repeats *repeats = map_get(&by_key, repeat_key(complaint));
		repeats->seen += string_equals(complaint->kind, "undeclared");
		if (repeats->seen <= REPEATS_SHOWN)
			report(session, complaint);
		if (repeats->seen == REPEATS_SHOWN && repeats->all > REPEATS_SHOWN)
			diagnose(&session->diagnostics, SEVERITY_NOTE, NO_SITE,
			         "%s has %zu more of these; --json lists them",
			         session_path(session, complaint->diagnostic.site.file),
			         repeats->all - REPEATS_SHOWN);
	}
}

static json_t *json_complaint(const Session *session, const Complaint *complaint)
{
	json_t *object = json_diagnostic(session, &complaint->diagnostic);
	json_put(object, "kind", json_text(complaint->kind));
	json_put(object, "related", json_site(session, complaint->related));
	json_put(object, "unit", json_text(complaint->unit ? complaint->unit->text : NULL));
	json_put(object, "flags", json_text(complaint->flags));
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
	}
	if (!findings)
		report_all(session, &complaints);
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

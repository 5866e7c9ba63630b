/* The course of every command: read the arguments, open the project, run, report. */
#include "cli/session.h"

#include "cli/commands.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "patch/write.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

const char *session_option(const Session *session, const char *name)
{
	const char *value = NULL;
	vec_each (option, &session->common)
		if (string_equals(option->name, name))
			value = option->value;
	return value;
}

Status session_fail(Session *session, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *text = string_vformat(pattern, arguments);
	va_end(arguments);
	diagnose(&session->diagnostics, SEVERITY_ERROR, NO_SITE, "%s", text);
	return STATUS_FAILED;
}

static const char *folder_from_root(const Session *session, const char *root)
{
	char real[PATH_MAX];
	const char *prefix = string_ends(root, "/") ? root : string_format("%s/", root);
	if (!realpath(session->settings.folder ? session->settings.folder : ".", real) ||
	    !string_starts(real, prefix) || !real[strlen(prefix)])
		return "";
	return string_format("%s/", real + strlen(prefix));
}

const char *session_recover(Session *session)
{
	const char *root = project_find_root(session->settings.folder, &session->diagnostics);
	if (!root)
		return NULL;
	session->here = folder_from_root(session, root);
	if (session->json)
		json_put(session->json, "root", json_text(root));
	return write_recover(root, &session->diagnostics) == STATUS_DONE ? root : NULL;
}

static Status open_project(Session *session, const Progress *progress)
{
	if (!session_recover(session))
		return STATUS_FAILED;
	session->repo = repo_open(&session->settings, progress, &session->diagnostics);
	if (!session->repo)
		return STATUS_FAILED;
	session->project = repo_project(session->repo);
	session->context =
		refactoring_new(session->repo, session->arguments, session->options, &session->diagnostics);
	return STATUS_DONE;
}

static Status run_in_project(Session *session)
{
	const Progress *progress = progress_new(session->errors.terminal);
	Status status = open_project(session, progress);
	if (status == STATUS_DONE)
		status = session->query ? session->query->run(session) : change_run(session);
	progress_clear(progress);
	if (session->repo && repo_interrupted(session->repo)) {
		session->reported = session->diagnostics.count; /* they rest on part of the program */
		return session_fail(session, "interrupted; nothing was changed");
	}
	if (session->query && cond_overflowed())
		return session_fail(session, "the conditions passed their limit, so this answer is void; "
		                             "--exclude the unit that failed");
	return status;
}

static Status run(Session *session)
{
	if (session_option(session, "--version")) {
		if (session->json)
			json_put(session->json, "version", json_text(PACKAGE_VERSION));
		else
			output(session, "crefact %s\n", PACKAGE_VERSION);
		return STATUS_DONE;
	}
	if (session_option(session, "--help")) {
		help_print(session, session->command);
		return STATUS_DONE;
	}
	if (session->query && session->query->without_project)
		return session->query->run(session);
	return run_in_project(session);
}

static void start_json(Session *session)
{
	session->json = json_object();
	json_put(session->json, "command", json_text(session->command ? session->command->name : NULL));
	json_put(session->json, "status", json_null());
	json_put_array(session->json, "diagnostics");
}

static void finish_json(Session *session, Status status)
{
	static const char *const names[] = {"done", "refused", "failed"};
	json_put(session->json, "status", json_text(names[status]));
	json_dumpf(session->json, stdout,
	           JSON_REAL_PRECISION(10) |
	               (session->out.terminal ? JSON_INDENT(2) | JSON_ENSURE_ASCII : 0));
	putchar('\n');
	json_decref(session->json);
	session->json = NULL;
}

static Status finish(Session *session, Status status)
{
	int error = fflush(stdout) == 0 ? 0 : errno;
	output_diagnostics(session);
	if (session->json)
		finish_json(session, status);
	error = fflush(stdout) == 0 ? error : errno;
	if (!ferror(stdout))
		return status;
	session_fail(session, "cannot write the output%s%s", error ? ": " : "",
	             error ? strerror(error) : "");
	output_diagnostics(session);
	return STATUS_FAILED;
}

int session_main(int count, char **words)
{
	StringVec line = {0};
	for (int i = 1; i < count; i++)
		vec_push(&line, words[i]);
	Session *session = NEW(Session);
	session->out = output_stream(STDOUT_FILENO);
	session->errors = output_stream(STDERR_FILENO);
	bool understood = arguments_parse(session, &line);
	if (session_option(session, "--json"))
		start_json(session);
	Status status = finish(session, understood ? run(session) : STATUS_FAILED);
	if (session->repo && repo_interrupted(session->repo)) {
		/* A shell stops its loop only if we die of the signal. */
		signal(SIGINT, SIG_DFL);
		raise(SIGINT);
	}
	return (int)status;
}

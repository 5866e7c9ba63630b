/* What becomes of a refactoring's patch: a diff, a write or a commit; and `undo`. */
#include "cli/commands.h"
#include "cli/output.h"
#include "patch/commit.h"
#include "patch/write.h"

static json_t *json_position(const Source *source, uint32_t offset)
{
	Position position = source ? source_position(source, offset) : (Position){1, 1};
	return json_pack("{sIsI}", "line", (json_int_t)position.line, "column",
	                 (json_int_t)position.column);
}

static const char *action_text(const FileChange *change)
{
	if (change->deleted)
		return "delete";
	return change->before ? "modify" : "create";
}

static json_t *json_change(const FileChange *change)
{
	json_t *object = json_object();
	json_put(object, "file", json_text(change->file->text));
	json_put(object, "action", json_text(action_text(change)));
	json_put(object, "generated", json_boolean(change->generated));
	json_t *edits = json_put_array(object, "edits");
	vec_each (edit, &change->edits) {
		const Text *text = &edit->replacement.text;
		json_t *each = json_object();
		json_put(each, "start", json_position(change->before, edit->start));
		json_put(each, "end", json_position(change->before, edit->end));
		json_put(each, "text", json_bytes(text_string(text), text->length));
		json_array_append_new(edits, each);
	}
	return object;
}

static void add_json_patch(Session *session, const Refactoring *r)
{
	Text diff = patch_diff(&r->patch);
	json_put(session->json, "summary", json_text(r->status == STATUS_DONE ? r->summary : NULL));
	json_put(session->json, "written", json_false());
	json_t *files = json_put_array(session->json, "files");
	vec_each (change, &r->patch.files)
		if (patch_changes_file(*change))
			json_array_append_new(files, json_change(*change));
	json_put(session->json, "diff", json_bytes(text_string(&diff), diff.length));
}

static const char *summary_of(const Session *session, const Refactoring *r)
{
	return r->summary ? r->summary : session->command->name;
}

static Status commit(Session *session, const Refactoring *r)
{
	CommitRequest request = {session_option(session, "-m"), session_option(session, "--branch")};
	if (!request.message)
		request.message = summary_of(session, r);
	if (!session_option(session, "-m") && r->details)
		request.message = string_format("%s\n\n%s", request.message, r->details);
	return commit_patch(project_root(session->project), &r->patch, request, &session->diagnostics);
}

static Status write_files(Session *session, const Refactoring *r)
{
	const char *summary = summary_of(session, r);
	Status status =
		write_patch(project_root(session->project), &r->patch, summary, &session->diagnostics);
	size_t count = 0;
	vec_each (change, &r->patch.files)
		count += patch_changes_file(*change);
	if (status == STATUS_DONE && !session->json)
		output(session, "%s: %zu file%s changed\n", summary, count, count == 1 ? "" : "s");
	return status;
}

Status change_run(Session *session)
{
	const Refactoring *r = refactor(session->command, session->repo, session->arguments,
	                                session->options, &session->diagnostics);
	if (repo_interrupted(session->repo))
		return STATUS_FAILED;
	output_diagnostics(session); /* while the files still have the lines that they quote */
	if (session->json)
		add_json_patch(session, r);
	if (r->status != STATUS_DONE)
		return r->status;
	if (patch_is_empty(&r->patch)) {
		diagnose(&session->diagnostics, SEVERITY_NOTE, NO_SITE, "there is nothing to change");
		return STATUS_DONE;
	}

	bool commits = session_option(session, "--commit") != NULL;
	if (!commits && !session_option(session, "--write")) {
		if (!session->json) {
			Text diff = patch_diff(&r->patch);
			output_diff(session, &diff);
		}
		return STATUS_DONE;
	}
	Status status = commits ? commit(session, r) : write_files(session, r);
	if (session->json)
		json_put(session->json, "written", json_boolean(status == STATUS_DONE));
	return status;
}

static Status run_undo(Session *session)
{
	const char *root = session_recover(session);
	return root ? write_undo(root, &session->diagnostics) : STATUS_FAILED;
}

const Query query_undo = {
	.command = {.name = "undo",
                .arguments = "",
                .summary = "Take back the last write, unless its files were edited since.",
                .example = "undo"},
	.without_project = true,
	.run = run_undo,
};

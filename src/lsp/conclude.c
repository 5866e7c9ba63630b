/* The end of a request. A refusal that an option would lift is first put to the user as a choice,
 * and a command's edit is first given to the editor to apply. */
#include "lsp/server.h"

/* Edits for an earlier text would spoil the present one. If the file that the request points into
 * is as it was, the request still makes sense: editors are late to tell of their other buffers. */
static void start_over(Server *server, Job *job)
{
	const char *uri = json_string_at(job->params, "textDocument.uri");
	uri = uri ? uri : json_string_at(job->params, "data.uri");
	if (!uri || documents_find(&job->documents, uri) != documents_find(&server->documents, uri)) {
		tell_error(server, job->id,
		           protocol_error(ERROR_CONTENT_MODIFIED, "the text has changed meanwhile"));
		return;
	}
	job->documents = server->documents;
	job->edit_count = server->edit_count;
	vec_push(&server->requests, job);
}

static void take_choice(Server *server, const Ask *ask, const json_t *response)
{
	const json_t *choices = json_at(ask->reply, "choices");
	for (size_t i = 0; i < json_array_size(choices); i++) {
		const json_t *choice = json_array_get(choices, i);
		if (!json_equal(json_at(choice, "title"), json_at(response, "result.title")))
			continue;
		vec_push(&ask->job->chosen, json_string_at(choice, "word"));
		vec_push(&server->requests, ask->job);
		return;
	}
	tell_error(server, ask->job->id, json_at(ask->reply, "error"));
}

static void put_choice(Server *server, Job *job, const json_t *reply)
{
	const json_t *choices = json_at(reply, "choices");
	json_t *actions = json_array();
	for (size_t i = 0; i < json_array_size(choices); i++)
		json_array_append_new(
			actions, json_pack("{sO}", "title", json_at(json_array_get(choices, i), "title")));
	tell_ask(server, "window/showMessageRequest",
	         json_pack("{sisOso}", "type", MESSAGE_WARNING, "message",
	                   json_at(reply, "error.message"), "actions", actions),
	         (Ask){.answered = take_choice, .job = job, .reply = reply});
}

static void take_applied(Server *server, const Ask *ask, const json_t *response)
{
	if (json_is_true(json_at(response, "result.applied"))) {
		tell_result(server, ask->job->id, NULL);
		return;
	}
	const char *reason = json_string_at(response, "result.failureReason");
	reason = reason ? reason : json_string_at(response, "error.message");
	const char *message = string_format("the editor did not apply the change%s%s",
	                                    reason ? ": " : "", reason ? reason : "");
	tell_error(server, ask->job->id, protocol_error(ERROR_REQUEST_FAILED, message));
}

void conclude_request(Server *server, Job *job, const json_t *reply)
{
	if (job->method->edits && job->edit_count != server->edit_count) {
		start_over(server, job);
		return;
	}
	json_t *error = json_at(reply, "error");
	if (error && json_at(reply, "choices") && client_can(&server->client, "window.showMessage")) {
		put_choice(server, job, reply);
		return;
	}
	if (error) {
		tell_error(server, job->id, error);
		return;
	}
	if (json_string_at(reply, "warning"))
		tell_user(server, MESSAGE_WARNING, json_string_at(reply, "warning"));
	if (json_at(reply, "apply"))
		tell_ask(server, "workspace/applyEdit", json_at(reply, "apply"),
		         (Ask){.answered = take_applied, .job = job});
	else
		tell_result(server, job->id, json_at(reply, "result"));
}

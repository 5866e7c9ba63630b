/* What the editor sends: the life cycle, changes to buffers, requests, and answers to our own. */
#include "lsp/server.h"

static void initialize(Server *server, json_t *id, const json_t *params)
{
	const char *wrong = client_read(&server->client, server->settings, params);
	if (wrong) {
		json_t *error = protocol_error(ERROR_INVALID_PARAMS, wrong);
		json_put(error, "data", json_pack("{sb}", "retry", false));
		tell_error(server, id, error);
		return;
	}
	server->phase = PHASE_RUNNING;
	tell_result(server, id, client_offer(&server->client));
}

static void on_initialized(Server *server, const json_t *params)
{
	(void)params;
	if (server->is_greeted)
		return;
	server->is_greeted = true;
	if (!client_can(&server->client, "workspace.didChangeWatchedFiles.dynamicRegistration"))
		return;
	json_t *watchers =
		json_pack("[{ss}{ss}{ss}]", "globPattern", "**/*.{c,h,inc,def,inl}", "globPattern",
	              "**/compile_commands.json", "globPattern", "**/" PROJECT_CONF_FILE);
	tell_ask(server, "client/registerCapability",
	         json_pack("{s[{sssss{so}}]}", "registrations", "id", "crefact-files", "method",
	                   "workspace/didChangeWatchedFiles", "registerOptions", "watchers", watchers),
	         (Ask){0});
}

/* An edit to a .c file seldom bears on another's diagnostics, which can wait until it is saved. */
static void put_document(Server *server, const char *uri, const Document *document)
{
	const Document *known = document ? document : documents_find(&server->documents, uri);
	server->documents = documents_with(&server->documents, uri, document);
	if (known && project_class(known->source->file) != FILE_C)
		schedule_check(server, NULL);
	if (document)
		schedule_check(server, document);
}

static void on_open(Server *server, const json_t *params)
{
	const char *uri = json_string_at(params, "textDocument.uri");
	const json_t *text = json_at(params, "textDocument.text");
	json_int_t version = json_integer_value(json_at(params, "textDocument.version"));
	const Document *document =
		json_is_string(text)
			? document_new(uri, version, json_string_value(text), json_string_length(text))
			: NULL;
	if (!document)
		return;
	if (!server->client.settings.folder)
		server->client.settings.folder = path_folder(document->source->file->text);
	put_document(server, uri, document);
}

static void on_change(Server *server, const json_t *params)
{
	const char *uri = json_string_at(params, "textDocument.uri");
	const Document *document = documents_find(&server->documents, uri);
	if (!document)
		return;
	const Document *changed = document_changed(document, params, server->client.columns);
	if (!changed) {
		tell_user(server, MESSAGE_WARNING,
		          string_format("a change to %s makes no sense; close the file and open it again",
		                        document->source->file->text));
		return;
	}
	server->edit_count++;
	put_document(server, uri, changed);
}

static void on_close(Server *server, const json_t *params)
{
	const char *uri = json_string_at(params, "textDocument.uri");
	if (!documents_find(&server->documents, uri))
		return;
	put_document(server, uri, NULL);
	tell_diagnostics(server, uri, NULL, json_array());
}

static void on_disk_change(Server *server, const json_t *params)
{
	(void)params;
	schedule_disk_change(server);
}

static void on_cancel(Server *server, const json_t *params)
{
	if (json_at(params, "id"))
		schedule_cancel(server, json_at(params, "id"));
}

static void take_notification(Server *server, const char *name, const json_t *params)
{
	static const struct {
		const char *name;
		void (*take)(Server *server, const json_t *params);
	} notifications[] = {
		{"initialized", on_initialized},
		{"textDocument/didOpen", on_open},
		{"textDocument/didChange", on_change},
		{"textDocument/didClose", on_close},
		{"textDocument/didSave", on_disk_change},
		{"workspace/didChangeWatchedFiles", on_disk_change},
		{"$/cancelRequest", on_cancel},
	};
	server->has_exited |= string_equals(name, "exit");
	for (size_t i = 0; server->phase == PHASE_RUNNING && i < COUNT_OF(notifications); i++)
		if (string_equals(name, notifications[i].name))
			notifications[i].take(server, params);
}

static void refuse_message(Server *server, json_t *id, ErrorCode code, const char *message)
{
	tell_error(server, id, protocol_error(code, message));
}

static void queue_request(Server *server, json_t *id, const char *name, json_t *params)
{
	const Method *method = method_named(name);
	if (!method || !server->client.wants[method->feature]) {
		refuse_message(server, id, ERROR_METHOD_NOT_FOUND,
		               string_format("%s is not offered", name));
		return;
	}
	Job job = {.method = method,
	           .params = params,
	           .documents = server->documents,
	           .id = id,
	           .edit_count = server->edit_count};
	vec_push(&server->requests, (Job *)memory_copy(&job, sizeof job));
}

static void take_request(Server *server, json_t *id, const char *name, json_t *params)
{
	bool initializes = string_equals(name, "initialize");
	if (server->phase == PHASE_NEW && initializes) {
		initialize(server, id, params);
	} else if (server->phase == PHASE_NEW) {
		refuse_message(server, id, ERROR_NOT_INITIALIZED, "initialize must come first");
	} else if (server->phase == PHASE_SHUT_DOWN || initializes) {
		refuse_message(server, id, ERROR_INVALID_REQUEST,
		               initializes ? "initialize may come only once" : "the server has shut down");
	} else if (string_equals(name, "shutdown")) {
		schedule_cancel(server, NULL);
		schedule_stop(server);
		server->phase = PHASE_SHUT_DOWN;
		tell_result(server, id, NULL);
	} else {
		queue_request(server, id, name, params);
	}
}

static void take_response(Server *server, const json_t *response)
{
	for (size_t i = 0; i < server->asks.count; i++) {
		if (server->asks.items[i].id != json_integer_value(json_at(response, "id")))
			continue;
		Ask ask = tell_take_ask(server, i);
		if (ask.answered)
			ask.answered(server, &ask, response);
		return;
	}
}

void server_dispatch(Server *server, const Text *frame)
{
	const char *error = NULL;
	const json_t *message = protocol_parse(frame, &error);
	const char *name = json_string_at(message, "method");
	json_t *id = json_at(message, "id");
	bool has_id = json_is_integer(id) || json_is_string(id);
	if (!message)
		refuse_message(server, NULL, ERROR_PARSE, error);
	else if (name && !id)
		take_notification(server, name, json_at(message, "params"));
	else if (name && has_id)
		take_request(server, id, name, json_at(message, "params"));
	else if (id && !json_at(message, "method"))
		take_response(server, message); /* some editors leave a result out if it is null */
	else
		refuse_message(server, has_id ? id : NULL, ERROR_INVALID_REQUEST,
		               "a request has a method, and a number or a string for its id");
}

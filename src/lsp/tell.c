/* Messages to the editor. */
#include "lsp/server.h"

static void put(Server *server, json_t *message)
{
	json_put(message, "jsonrpc", json_text("2.0"));
	channel_put_json(&server->editor, message);
}

void tell_result(Server *server, json_t *id, json_t *result)
{
	put(server, json_pack("{sOsO?}", "id", id, "result", result));
}

void tell_error(Server *server, json_t *id, json_t *error)
{
	put(server, json_pack("{sO?sO}", "id", id, "error", error));
}

void tell(Server *server, const char *method, json_t *params)
{
	put(server, json_pack("{sssO}", "method", method, "params", params));
}

void tell_user(Server *server, MessageType type, const char *text)
{
	tell(server, "window/showMessage",
	     json_pack("{siso}", "type", type, "message",
	               json_text(string_format("crefact: %s", text))));
}

void tell_log(Server *server, MessageType type, const char *text)
{
	tell(server, "window/logMessage",
	     json_pack("{siso}", "type", type, "message", json_text(text)));
}

void tell_diagnostics(Server *server, const char *uri, const Document *document, json_t *list)
{
	if (!server->client.wants[FEATURE_DIAGNOSTICS])
		return;
	json_t *params = json_pack("{sssO}", "uri", uri, "diagnostics", list);
	if (document)
		json_put(params, "version", json_integer(document->version));
	tell(server, "textDocument/publishDiagnostics", params);
}

void tell_ask(Server *server, const char *method, json_t *params, Ask ask)
{
	ask.id = ++server->ask_count;
	vec_push(&server->asks, ask);
	put(server, json_pack("{sIsssO}", "id", ask.id, "method", method, "params", params));
}

Ask tell_take_ask(Server *server, size_t index)
{
	Ask ask = server->asks.items[index];
	Ask last = vec_pop(&server->asks);
	if (index < server->asks.count)
		server->asks.items[index] = last;
	return ask;
}

static void tell_progress(Server *server, const char *token, json_t *value)
{
	tell(server, "$/progress", json_pack("{ssso}", "token", token, "value", value));
}

/* A token may be used only once the editor has accepted it, and the work may be over by then. */
static void show_gauge(Server *server, const Ask *ask, const json_t *response)
{
	const char *token = json_string_at(ask->reply, "token");
	if (json_is_object(json_at(response, "error")))
		return;
	tell_progress(server, token,
	              json_pack("{sssssi}", "kind", "begin", "title",
	                        json_string_at(ask->reply, "title"), "percentage", 0));
	for (Gauge *gauge = server->gauges; gauge < server->gauges + LANE_COUNT; gauge++)
		if (gauge->token && string_equals(gauge->token, token)) {
			gauge->is_shown = true;
			return;
		}
	tell_progress(server, token, json_pack("{ss}", "kind", "end"));
}

void gauge_begin(Server *server, Gauge *gauge, const char *title)
{
	if (gauge->token || !client_can(&server->client, "window.workDoneProgress"))
		return;
	gauge->token = string_format("crefact-%lld", (long long)server->ask_count);
	tell_ask(server, "window/workDoneProgress/create", json_pack("{ss}", "token", gauge->token),
	         (Ask){.answered = show_gauge,
	               .reply = json_pack("{ssss}", "token", gauge->token, "title", title)});
}

/* The work may come in several runs, and the protocol wants a percentage that never falls. */
void gauge_report(Server *server, Gauge *gauge, json_int_t done, json_int_t total)
{
	if (!gauge->is_shown || total <= 0)
		return;
	if (100 * done / total > gauge->percentage)
		gauge->percentage = 100 * done / total;
	const char *message = string_format("%lld/%lld units", (long long)done, (long long)total);
	tell_progress(server, gauge->token,
	              json_pack("{sssssI}", "kind", "report", "message", message, "percentage",
	                        gauge->percentage));
}

void gauge_end(Server *server, Gauge *gauge)
{
	if (gauge->is_shown)
		tell_progress(server, gauge->token, json_pack("{ss}", "kind", "end"));
	*gauge = (Gauge){0};
}

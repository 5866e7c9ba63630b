/* Requests are taken in order, but those that need the index wait for it and let others pass.
 *
 * A job that nobody wants any more gets a moment to finish, as a new process would have to read
 * its headers again; then its process is stopped. */
#include "lsp/server.h"

#include <errno.h>
#include <string.h>

enum { TYPING_PAUSE_MS = 300, GRACE_MS = 2000, UNITS_WORTH_SHOWING = 8 };

static void abandon(Analyst *analyst)
{
	if (analyst->job && !analyst->deadline)
		analyst->deadline = workspace_clock() + GRACE_MS;
}

static Job *take_job(JobVec *jobs, size_t index)
{
	Job *job = jobs->items[index];
	jobs->count--;
	memmove((void *)(jobs->items + index), (const void *)(jobs->items + index + 1),
	        (jobs->count - index) * sizeof(Job *));
	jobs->items[jobs->count] = NULL;
	return job;
}

static bool cancel_job(Server *server, const Job *job, const json_t *id)
{
	if (!job || (id && !json_equal(job->id, id)))
		return false;
	tell_error(server, job->id, protocol_error(ERROR_CANCELLED, "the request was cancelled"));
	return true;
}

void schedule_cancel(Server *server, const json_t *id)
{
	Analyst *analyst = &server->analysts[LANE_REQUESTS];
	if (!analyst->deadline && cancel_job(server, analyst->job, id))
		abandon(analyst);
	for (size_t i = server->requests.count; i--;)
		if (cancel_job(server, server->requests.items[i], id))
			take_job(&server->requests, i);
	for (size_t i = server->asks.count; i--;)
		if (cancel_job(server, server->asks.items[i].job, id))
			tell_take_ask(server, i);
}

static const char *checked_uri(const Job *job)
{
	return json_string_at(job->params, "textDocument.uri");
}

/* The last is checked first. */
static void mark_unchecked(Server *server, const char *uri)
{
	StringVec list = {0};
	vec_each (each, &server->unchecked)
		if (!string_equals(*each, uri))
			vec_push(&list, *each);
	vec_push(&list, uri);
	server->unchecked = list;
	Analyst *checker = &server->analysts[LANE_DIAGNOSTICS];
	if (checker->job && string_equals(checked_uri(checker->job), uri))
		abandon(checker);
}

void schedule_check(Server *server, const Document *document)
{
	if (!server->client.wants[FEATURE_DIAGNOSTICS])
		return;
	vec_each (each, &server->documents)
		if (!document || *each == document)
			mark_unchecked(server, (*each)->uri);
	server->check_at = workspace_clock() + TYPING_PAUSE_MS;
}

void schedule_disk_change(Server *server)
{
	for (Lane lane = 0; lane < LANE_COUNT; lane++)
		server->analysts[lane].knows_disk = false;
	schedule_check(server, NULL);
}

static void conclude_check(Server *server, const Job *job, const json_t *reply)
{
	const Document *document = documents_find(&server->documents, checked_uri(job));
	json_t *list = json_at(reply, "result");
	const char *failure = json_string_at(reply, "error.message");
	if (failure)
		tell_log(server, MESSAGE_ERROR, failure);
	/* What was said of an earlier text would now point to the wrong places. */
	if (document)
		tell_diagnostics(server, document->uri, document,
		                 !failure && json_is_array(list) ? list : json_array());
}

/* Without an index the others analyse what they need, so a failure does not hold them up. */
static void conclude_index(Server *server, const json_t *reply)
{
	server->is_indexed = true;
	if (json_string_at(reply, "error.message"))
		tell_user(server, MESSAGE_ERROR, json_string_at(reply, "error.message"));
	schedule_check(server, NULL);
}

static void conclude(Server *server, Lane lane, Job *job, const json_t *reply)
{
	if (lane == LANE_INDEX) {
		conclude_index(server, reply);
	} else if (lane == LANE_DIAGNOSTICS) {
		conclude_check(server, job, reply);
	} else if (json_at(reply, "needs_index")) {
		job->needs_index = true;
		vec_push(&server->requests, job);
	} else {
		conclude_request(server, job, reply);
	}
}

static json_t *failure_reply(const char *reason)
{
	const char *message = string_format("the analysis failed: %s", reason);
	return json_pack("{so}", "error", protocol_error(ERROR_INTERNAL, message));
}

/* `reply` is NULL if the process has died, or is to be stopped. */
static void end_job(Server *server, Lane lane, const json_t *reply)
{
	Analyst *analyst = &server->analysts[lane];
	Job *job = analyst->deadline ? NULL : analyst->job;
	analyst->job = NULL;
	analyst->deadline = 0;
	if (!reply)
		reply = failure_reply(analyst_stop(analyst));
	else if (json_at(reply, "retires"))
		analyst_stop(analyst);
	gauge_end(server, &server->gauges[lane]);
	if (json_string_at(reply, "log"))
		tell_log(server, MESSAGE_WARNING, json_string_at(reply, "log"));
	if (job)
		conclude(server, lane, job, reply);
	if (json_at(reply, "saw_change") && lane == LANE_REQUESTS)
		schedule_disk_change(server);
}

void schedule_hear(Server *server, Lane lane)
{
	Analyst *analyst = &server->analysts[lane];
	if (!channel_receive(&analyst->channel)) {
		end_job(server, lane, NULL);
		return;
	}
	for (Text frame; channel_take(&analyst->channel, &frame);) {
		const char *error = NULL;
		const json_t *message = protocol_parse(&frame, &error);
		if (!json_at(message, "total")) {
			end_job(server, lane, message);
			continue;
		}
		json_int_t total = json_integer_value(json_at(message, "total"));
		if (total > UNITS_WORTH_SHOWING)
			gauge_begin(server, &server->gauges[lane], "Analysing");
		gauge_report(server, &server->gauges[lane], json_integer_value(json_at(message, "done")),
		             total);
	}
}

static void assign(Server *server, Lane lane, Job *job)
{
	if (!analyst_assign(&server->analysts[lane], &server->client, job, server->is_indexed))
		conclude(server, lane, job, failure_reply(strerror(errno)));
}

/* Where no index is kept, one that another process has made would be of no use. */
static void start_index(Server *server, bool is_needed)
{
	bool is_ready = server->is_greeted && server->client.settings.folder;
	if (server->has_begun_index || !(is_ready || is_needed))
		return;
	server->has_begun_index = true;
	server->is_indexed = server->client.settings.no_cache;
	if (server->is_indexed)
		return;
	assign(server, LANE_INDEX, memory_copy(&(Job){.method = &method_index}, sizeof(Job)));
	if (!server->is_indexed)
		gauge_begin(server, &server->gauges[LANE_INDEX], "Indexing");
}

static void start_request(Server *server)
{
	for (size_t i = 0; i < server->requests.count && !server->analysts[LANE_REQUESTS].job;) {
		start_index(server, server->requests.items[i]->needs_index);
		if (server->requests.items[i]->needs_index && !server->is_indexed)
			i++;
		else
			assign(server, LANE_REQUESTS, take_job(&server->requests, i));
	}
}

static void start_check(Server *server)
{
	while (server->unchecked.count && !server->analysts[LANE_DIAGNOSTICS].job) {
		const char *uri = vec_pop(&server->unchecked);
		Job job = {.method = &method_diagnose,
		           .params = json_pack("{s{ss}}", "textDocument", "uri", uri),
		           .documents = server->documents};
		if (documents_find(&server->documents, uri))
			assign(server, LANE_DIAGNOSTICS, memory_copy(&job, sizeof job));
	}
}

int schedule_work(Server *server)
{
	if (server->phase != PHASE_RUNNING)
		return -1;
	int64_t now = workspace_clock();
	int64_t next = INT64_MAX;
	for (Lane lane = 0; lane < LANE_COUNT; lane++) {
		int64_t deadline = server->analysts[lane].deadline;
		if (deadline && deadline <= now)
			end_job(server, lane, NULL);
		else if (deadline && deadline < next)
			next = deadline;
	}
	start_index(server, false);
	start_request(server);
	if (server->check_at <= now)
		start_check(server);
	else if (server->check_at < next)
		next = server->check_at;
	return next == INT64_MAX ? -1 : (int)(next - now);
}

void schedule_stop(Server *server)
{
	for (Lane lane = 0; lane < LANE_COUNT; lane++) {
		analyst_stop(&server->analysts[lane]);
		gauge_end(server, &server->gauges[lane]);
	}
}

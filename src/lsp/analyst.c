/* A job is a frame of JSON, and then a frame with the text of each document that the analyst has
 * not seen. */
#include "lsp/analyst.h"

#include "base/process.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

enum {
	JOB_SECONDS = 600, /* of CPU time, after which a request is taken to hang */
	UNITS_WITHOUT_INDEX = 8,
	REPORT_EVERY_MS = 200,
	/* Names, conditions and what was learnt from headers are never freed, so a process makes way
	 * for a new one when it has seen this many versions of the program. */
	VERSION_LIMIT = 100,
};

/* The child's side. */
typedef struct {
	Channel channel;
	Workspace workspace;
	DocumentVec documents;
	const Method *method;
	int64_t reported_at;
} Desk;

static void send_or_end(Desk *desk, const json_t *message)
{
	channel_put_json(&desk->channel, message);
	if (!channel_send_all(&desk->channel) || json_at(message, "retires"))
		_exit(0);
}

/* An index that was interrupted stays so, and the process would be of no more use. */
static bool report_progress(void *context, size_t done, size_t total)
{
	Desk *desk = context;
	if (desk->method != &method_index && !desk->workspace.is_indexed && total > UNITS_WITHOUT_INDEX)
		send_or_end(desk, json_pack("{sbsb}", "needs_index", true, "retires", true));
	int64_t now = workspace_clock();
	if (now - desk->reported_at >= REPORT_EVERY_MS) {
		desk->reported_at = now;
		send_or_end(desk,
		            json_pack("{sIsI}", "done", (json_int_t)done, "total", (json_int_t)total));
	}
	return true;
}

static void receive_documents(Desk *desk, const json_t *list)
{
	DocumentVec documents = {0};
	for (size_t i = 0; i < json_array_size(list); i++) {
		const json_t *each = json_array_get(list, i);
		const char *uri = json_string_at(each, "uri");
		const json_t *version = json_at(each, "version");
		Text text = {0};
		if (version && !channel_await(&desk->channel, &text))
			_exit(0);
		vec_push(&documents, version ? document_new(uri, json_integer_value(version),
		                                            text_string(&text), text.length)
		                             : documents_find(&desk->documents, uri));
	}
	desk->documents = documents;
}

static void limit_time(unsigned seconds)
{
	setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
}

static json_t *answer(Desk *desk, const json_t *job)
{
	Workspace *workspace = &desk->workspace;
	Question question = {.workspace = workspace, .params = json_at(job, "params")};
	json_read_strings(json_at(job, "chosen"), &question.chosen);
	json_t *result = NULL;
	if (workspace_update(workspace, &desk->documents, json_is_true(json_at(job, "is_indexed")),
	                     json_is_true(json_at(job, "must_look"))))
		result = desk->method->answer(&question);
	else
		question_fail(&question, ERROR_REQUEST_FAILED,
		              question_messages(&question, &workspace->diagnostics));
	if (cond_overflowed())
		question_fail(&question, ERROR_REQUEST_FAILED, "the conditions have grown too large");

	json_t *reply = json_pack("{so?so*so*so*}", "result", result, "error", question.error,
	                          "choices", question.choices, "apply", question.apply);
	if (question.warning)
		json_put(reply, "warning", json_text(question.warning));
	if (workspace->diagnostics.count && workspace->repo)
		json_put(reply, "log", json_text(question_messages(&question, &workspace->diagnostics)));
	if (workspace->saw_change)
		json_put(reply, "saw_change", json_true());
	if (desk->method == &method_index || workspace->versions >= VERSION_LIMIT ||
	    cond_overflowed() || cond_nodes_in_use() > COND_NODE_LIMIT / 2)
		json_put(reply, "retires", json_true());
	workspace->diagnostics.count = 0;
	workspace->saw_change = false;
	return reply;
}

static _Noreturn void serve(const Client *client, int socket)
{
	/* With the editor's pipes or another analyst's socket open here, their ends would not show. */
	int own = STDERR_FILENO + 1;
	if (socket != own && (dup2(socket, own) < 0 || fcntl(own, F_SETFD, FD_CLOEXEC) < 0))
		_exit(STATUS_FAILED);
	closefrom(own + 1);

	Desk *desk = NEW(Desk);
	desk->channel = (Channel){.input = own, .output = own};
	desk->workspace = (Workspace){.client = client, .progress = {desk, report_progress}};
	for (Text frame; channel_await(&desk->channel, &frame);) {
		const char *error = NULL;
		const json_t *job = protocol_parse(&frame, &error);
		const char *name = json_string_at(job, "method");
		if (!name)
			break;
		desk->method = method_named(name);
		if (!desk->method)
			desk->method =
				string_equals(name, method_index.name) ? &method_index : &method_diagnose;
		if (desk->method == &method_index)
			setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 10);
		receive_documents(desk, json_at(job, "documents"));
		limit_time(desk->method == &method_index ? 0 : JOB_SECONDS);
		send_or_end(desk, answer(desk, job));
	}
	_exit(0);
}

static bool start(Analyst *analyst, const Client *client)
{
	int sockets[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
		return false;
	pid_t process = fork();
	if (process == 0)
		serve(client, sockets[1]);
	close(sockets[1]);
	if (process < 0)
		return descriptor_close(sockets[0], false);
	*analyst =
		(Analyst){.process = process, .channel = {.input = sockets[0], .output = sockets[0]}};
	return true;
}

bool analyst_assign(Analyst *analyst, const Client *client, Job *job, bool is_indexed)
{
	if (!analyst->process && !start(analyst, client))
		return false;
	json_t *list = json_array();
	DocumentVec unseen = {0};
	vec_each (each, &job->documents) {
		json_t *entry = json_pack("{ss}", "uri", (*each)->uri);
		json_array_append_new(list, entry);
		if (documents_find(&analyst->known, (*each)->uri) == *each)
			continue;
		json_put(entry, "version", json_integer((*each)->version));
		vec_push(&unseen, *each);
	}
	channel_put_json(&analyst->channel,
	                 json_pack("{sssO?sososbsb}", "method", job->method->name, "params",
	                           job->params, "chosen", json_strings(&job->chosen), "documents", list,
	                           "is_indexed", is_indexed, "must_look",
	                           job->method->edits || !analyst->knows_disk));
	vec_each (each, &unseen)
		channel_put(&analyst->channel, (*each)->source->text, (*each)->source->size);
	analyst->known = job->documents;
	analyst->knows_disk = true;
	analyst->job = job;
	/* It is idle, and so reads at once. If it is dead, that shows when its answer is read. */
	channel_send_all(&analyst->channel);
	return true;
}

/* Its workers end when they find their sockets closed. */
const char *analyst_stop(Analyst *analyst)
{
	if (!analyst->process)
		return "it was not running";
	kill(analyst->process, SIGKILL);
	close(analyst->channel.input);
	int status = process_wait(analyst->process);
	*analyst = (Analyst){0};
	if (status == PROCESS_SIGNAL + SIGPROF)
		return string_format("it needs more than %d s of CPU time", JOB_SECONDS);
	if (status > PROCESS_SIGNAL)
		return string_format("its process died (%s)", strsignal(status - PROCESS_SIGNAL));
	return string_format("its process ended with status %d", status);
}

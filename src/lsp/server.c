#include "lsp/server.h"

#include "cli/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

/* Moves the editor's pipes aside, so that nothing that we or a child print or read meets them. */
static bool take_standard_streams(Channel *editor)
{
	editor->input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	editor->output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	int nothing = open("/dev/null", O_RDWR);
	if (editor->input < 0 || editor->output < 0 || nothing < 0)
		return false;
	bool is_done = dup2(nothing, STDIN_FILENO) >= 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0;
	return nothing <= STDERR_FILENO ? is_done : descriptor_close(nothing, is_done);
}

/* False when the editor is gone. */
static bool hear_editor(Server *server)
{
	if (!channel_receive(&server->editor))
		return false;
	for (Text frame; !server->has_exited && channel_take(&server->editor, &frame);)
		server_dispatch(server, &frame);
	return true;
}

static bool serve_once(Server *server)
{
	enum { FROM_EDITOR = LANE_COUNT, TO_EDITOR, POLLED_COUNT };
	int timeout = schedule_work(server);
	if (!channel_send_some(&server->editor))
		return false;
	struct pollfd polled[POLLED_COUNT] = {
		[FROM_EDITOR] = {server->editor.input, POLLIN, 0},
		[TO_EDITOR] = {channel_has_unsent(&server->editor) ? server->editor.output : -1, POLLOUT,
	                   0},
	};
	for (Lane lane = 0; lane < LANE_COUNT; lane++) {
		const Analyst *analyst = &server->analysts[lane];
		polled[lane] = (struct pollfd){analyst->process ? analyst->channel.input : -1, POLLIN, 0};
	}
	if (poll(polled, POLLED_COUNT, timeout) < 0)
		return errno == EINTR;
	/* The editor comes first, as what it says may put an answer out of date. */
	if (polled[FROM_EDITOR].revents && !hear_editor(server))
		return false;
	for (Lane lane = 0; lane < LANE_COUNT; lane++)
		if (polled[lane].revents && server->analysts[lane].process)
			schedule_hear(server, lane);
	return !server->has_exited;
}

static Status run_lsp(Session *session)
{
	if (session->json)
		return session_fail(session, "'lsp' speaks its own protocol, and takes no --json");
	Server *server = NEW(Server);
	server->settings = &session->settings;
	if (!take_standard_streams(&server->editor))
		return session_fail(session, "cannot use standard input and output: %s", strerror(errno));
	signal(SIGPIPE, SIG_IGN);
	protocol_init();
	while (serve_once(server))
		continue;
	schedule_stop(server);
	channel_send_all(&server->editor);
	/* The protocol asks for status 1 if the editor leaves without a shutdown. */
	return server->phase == PHASE_SHUT_DOWN ? STATUS_DONE : STATUS_REFUSED;
}

static const OptionSpec options[] = {
	{"--stdio", NULL, "Changes nothing; some editors pass it"},
	{0},
};

const Query query_lsp = {
	.command = {.name = "lsp",
                .arguments = "",
                .summary = "Serve an editor by the Language Server Protocol, on standard input "
                           "and output.",
                .example = "lsp --only-listed",
                .options = options},
	.without_project = true,
	.run = run_lsp,
};

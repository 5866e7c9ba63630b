/* The process that talks to the editor. It keeps the buffers and hands out jobs, and never analyses
 * or waits for anything but its next event. */
#ifndef LSP_SERVER_H
#define LSP_SERVER_H

#include "lsp/analyst.h"

/* Requests wait neither for diagnostics nor for the index, as each has an analyst of its own. */
typedef enum { LANE_REQUESTS, LANE_DIAGNOSTICS, LANE_INDEX, LANE_COUNT } Lane;

typedef enum { PHASE_NEW, PHASE_RUNNING, PHASE_SHUT_DOWN } Phase;

typedef struct Server Server;
typedef struct Ask Ask;

/* A request of ours that the editor has yet to answer. */
struct Ask {
	json_int_t id;
	void (*answered)(Server *server, const Ask *ask, const json_t *response);
	Job *job;            /* that waits for it, or NULL */
	const json_t *reply; /* the analyst's, or whatever else `answered` needs */
};

/* Work that the editor is shown. Starts zeroed. */
typedef struct {
	const char *token; /* NULL: none is under way */
	bool is_shown;     /* the editor has accepted the token */
	json_int_t percentage;
} Gauge;

typedef VEC(Job *) JobVec;

struct Server {
	Channel editor;
	const Settings *settings;
	Client client;
	Phase phase;
	bool is_greeted, has_exited; /* by `initialized` and by `exit` */
	VEC(Ask) asks;
	json_int_t ask_count;

	DocumentVec documents;
	uint64_t edit_count;

	Analyst analysts[LANE_COUNT];
	Gauge gauges[LANE_COUNT];
	JobVec requests; /* that no analyst has yet */
	bool has_begun_index, is_indexed;
	StringVec unchecked; /* the documents whose diagnostics are out of date, by URI */
	int64_t check_at;    /* when the user is taken to have stopped typing */
};

/* dispatch.c: acts on one frame from the editor. */
void server_dispatch(Server *server, const Text *frame);

/* tell.c: messages to the editor. */
void tell_result(Server *server, json_t *id, json_t *result);
void tell_error(Server *server, json_t *id, json_t *error);
void tell(Server *server, const char *method, json_t *params);
void tell_user(Server *server, MessageType type, const char *text);
void tell_log(Server *server, MessageType type, const char *text);
void tell_diagnostics(Server *server, const char *uri, const Document *document, json_t *list);

/* `ask.answered` may be NULL. Fills in the id. */
void tell_ask(Server *server, const char *method, json_t *params, Ask ask);

/* Takes the Ask at this index off the list. */
Ask tell_take_ask(Server *server, size_t index);

void gauge_begin(Server *server, Gauge *gauge, const char *title);
void gauge_report(Server *server, Gauge *gauge, json_int_t done, json_int_t total);
void gauge_end(Server *server, Gauge *gauge);

/* schedule.c: who works on what. */

/* Gives out what can be started. Returns the milliseconds until it has more to do, or -1. */
int schedule_work(Server *server);

/* Reads what an analyst has sent. */
void schedule_hear(Server *server, Lane lane);

/* Answers the request with this id, or all of them if it is NULL, with ERROR_CANCELLED. */
void schedule_cancel(Server *server, const json_t *id);

/* Has the diagnostics of this document renewed after a pause; of all if it is NULL. */
void schedule_check(Server *server, const Document *document);

void schedule_disk_change(Server *server);
void schedule_stop(Server *server);

/* conclude.c: answers a request with an analyst's reply, after asking the editor where needed. */
void conclude_request(Server *server, Job *job, const json_t *reply);

#endif

/* Gathers the findings of one segment, each once. */
#ifndef REPO_RECORDER_H
#define REPO_RECORDER_H

#include "base/map.h"
#include "repo/findings.h"

/* A member that could not be bound, unless another reading of the same token is. */
typedef struct {
	Token token;
	Occurrence occurrence;
} Pending;

/* Starts zeroed. */
typedef struct {
	Findings findings;
	Cond scope;
	uint32_t *slots; /* a hash table of indexes into the occurrences, plus one */
	size_t slot_count;
	VEC(uint8_t) repeats; /* of each occurrence */
	Map problems, broken_ends, bound_members;
	VEC(Pending) pending;
} Recorder;

/* Fills in the name and spelling from the token. */
void record_occurrence(Recorder *recorder, const Token *token, Occurrence occurrence);

/* For an occurrence whose name and spelling are filled in. */
void record_spelled(Recorder *recorder, const Occurrence *occurrence);

void record_member(Recorder *recorder, const Token *token, Occurrence occurrence);

/* `whole` is where the last of the tokens is compiled, whatever its macros expand to. */
void record_unparsed(Recorder *recorder, Span span, Cond cond, Cond whole);

/* Takes over all that the log has gained since `mark`, but dropped arguments and inclusions. */
typedef struct {
	size_t mentions, branches, facts, problems, ruled_out;
} LogMark;

void record_log(Recorder *recorder, const Log *log, LogMark mark);
LogMark log_mark(const Log *log);
void log_cut(Log *log, LogMark mark);

/* The findings, valid until the recorder is cleared. */
const Findings *recorder_finish(Recorder *recorder);
void recorder_clear(Recorder *recorder);

#endif

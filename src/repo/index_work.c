/* Decides where units are analysed, and takes in the results.
 *
 * Every worker reads the common headers for itself, which for a small project is most of the work.
 * So a short list of units is begun in this process, and goes to workers only if it turns out to
 * take long; they then inherit the headers that have been read. */
#include "repo/index_private.h"
#include "repo/unit_budget.h"

#include <time.h>

enum {
	SMALL_PROJECT_UNITS = 64,
	OWN_WORK_MS = 500, /* of CPU time, before a short list goes to workers */
	FLUSH_EVERY_MS = 5000,
};

typedef struct {
	Index *index;
	const Task *tasks;
	size_t count, done;
	size_t first; /* the task that the workers know as 0 */
	int64_t flushed_at;
	Wear wear;
} Batch;

static int64_t milliseconds(clockid_t clock)
{
	struct timespec now;
	clock_gettime(clock, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void keep(Batch *batch, const Task *task, const Shelved *shelved)
{
	Index *index = batch->index;
	map_put(&index->results, shelved->key, shelved);
	*task->result = &shelved->result;
	batch->done++;
	index->counts.units++;
	index->counts.analysed++;
	if (shelved->result.failure) {
		index->counts.failed++;
		diagnose(index->shelf->diagnostics, SEVERITY_WARNING, NO_SITE, "%s was not analysed: %s",
		         task->unit->file->text, shelved->result.failure);
	}
	if (!index->parent)
		shelf_save(index->shelf, shelved);
}

static void keep_failure(Batch *batch, const Task *task, const char *reason)
{
	UnitResult failed = {.failure = reason};
	keep(batch, task, shelf_add(batch->index->shelf, batch->index->project, task->unit, &failed));
}

static bool proceed(void *context)
{
	Batch *batch = context;
	Shelf *shelf = batch->index->shelf;
	int64_t now = milliseconds(CLOCK_MONOTONIC);
	if (batch->done == batch->count || cache_backlog(shelf->cache) > CACHE_BATCH ||
	    now - batch->flushed_at > FLUSH_EVERY_MS) {
		shelf_flush(shelf);
		batch->flushed_at = now;
	}
	const Progress *progress = &batch->index->progress;
	return !progress->report || progress->report(progress->context, batch->done, batch->count);
}

static bool analyse_here(Batch *batch, const Task *task)
{
	Index *index = batch->index;
	const UnitResult *result = analyser_run(index->shelf->analyser, index->project, task->unit);
	if (cond_overflowed())
		keep_failure(batch, task, "its conditions are too large");
	else
		keep(batch, task, shelf_add(index->shelf, index->project, task->unit, result));
	return proceed(batch);
}

static void put_site(WireOut *out, Site site)
{
	wire_put_string(out, site.file ? site.file->text : NULL);
	wire_put(out, site.offset);
}

static Site get_site(WireIn *in)
{
	const char *file = wire_get_string(in);
	return (Site){file ? name_of(file) : NULL, (uint32_t)wire_get(in)};
}

/* The project warns of files as it reads them, and in a worker nobody would hear. */
static void send_diagnostics(WireOut *out, const Diagnostics *list, size_t from)
{
	wire_put(out, list->count - from);
	for (size_t i = from; i < list->count; i++) {
		wire_put(out, list->items[i].severity);
		put_site(out, list->items[i].site);
		put_site(out, list->items[i].call);
		wire_put_string(out, list->items[i].text);
		wire_put_string(out, list->items[i].condition);
	}
}

static bool is_reported(const Diagnostics *list, const Diagnostic *diagnostic)
{
	vec_each (known, list)
		if (site_equals(known->site, diagnostic->site) &&
		    string_equals(known->text, diagnostic->text))
			return true;
	return false;
}

static void receive_diagnostics(WireIn *in, Diagnostics *list)
{
	for (size_t left = wire_get_count(in); left; left--) {
		Diagnostic diagnostic = {.severity = (Severity)wire_get_below(in, SEVERITY_ERROR + 1)};
		diagnostic.site = get_site(in);
		diagnostic.call = get_site(in);
		diagnostic.text = wire_get_string(in);
		diagnostic.condition = wire_get_string(in);
		if (diagnostic.text && !is_reported(list, &diagnostic))
			vec_push(list, diagnostic);
	}
}

static WorkerState analyse_in_worker(void *context, size_t number, WireOut *answer)
{
	Batch *batch = context;
	Shelf *shelf = batch->index->shelf;
	Project *project = batch->index->project;
	wear_begin(&batch->wear);
	size_t reported = shelf->diagnostics->count;
	const UnitResult *result =
		analyser_run(shelf->analyser, project, batch->tasks[batch->first + number].unit);
	if (cond_overflowed())
		return WORKER_OVERFLOW;
	shelf_send(shelf, project, result, answer);
	send_diagnostics(answer, shelf->diagnostics, reported);
	return wear_state(&batch->wear);
}

static void take_failure(void *context, size_t number, const char *reason)
{
	Batch *batch = context;
	keep_failure(batch, &batch->tasks[batch->first + number], reason);
}

static void take_answer(void *context, size_t number, WireIn *answer)
{
	Batch *batch = context;
	Index *index = batch->index;
	const Task *task = &batch->tasks[batch->first + number];
	const Shelved *shelved = shelf_receive(index->shelf, index->project, task->unit, answer);
	if (!shelved) {
		keep_failure(batch, task, "its worker's answer makes no sense");
		return;
	}
	receive_diagnostics(answer, index->shelf->diagnostics);
	keep(batch, task, shelved);
}

static bool analyse_in_workers(Batch *batch, unsigned jobs)
{
	batch->first = batch->done;
	size_t count = batch->count - batch->first;
	return workers_run(&(Work){
		.context = batch,
		.count = count,
		.workers = count < jobs ? (unsigned)count : jobs,
		.budget = unit_budget,
		.run = analyse_in_worker,
		.done = take_answer,
		.failed = take_failure,
		.proceed = proceed,
	});
}

bool index_analyse(Index *index, const TaskVec *tasks)
{
	if (!tasks->count)
		return true;
	Batch batch = {.index = index,
	               .tasks = tasks->items,
	               .count = tasks->count,
	               .flushed_at = milliseconds(CLOCK_MONOTONIC)};
	unsigned jobs = project_settings(index->project)->jobs;
	bool wanted = proceed(&batch);

	if (jobs <= 1 && batch.count <= SMALL_PROJECT_UNITS) {
		int64_t deadline = milliseconds(CLOCK_PROCESS_CPUTIME_ID) + OWN_WORK_MS;
		while (wanted && batch.done < batch.count &&
		       milliseconds(CLOCK_PROCESS_CPUTIME_ID) < deadline)
			wanted = analyse_here(&batch, &batch.tasks[batch.done]);
	}
	if (wanted && batch.count - batch.done > FEW_UNITS)
		wanted = analyse_in_workers(&batch, jobs ? jobs : workers_available());
	/* A unit or two, or all of them where no process could be started. */
	vec_each (task, tasks)
		if (wanted && !*task->result)
			wanted = analyse_here(&batch, task);

	shelf_flush(index->shelf);
	return wanted;
}

#include "repo/survey.h"

#include "repo/unit_budget.h"

NameVec survey_files(Repo *repo)
{
	NameVec files = {0};
	Map seen = {0};
	vec_each (result, repo_results(repo)) {
		if (map_add(&seen, map_key((*result)->unit->file)))
			vec_push(&files, (*result)->unit->file);
		vec_each (dependency, &(*result)->dependencies) {
			const Name *file = dependency->file;
			if (file->text[0] != '/' && file->text[0] != '<' && map_add(&seen, map_key(file)) &&
			    !project_is_excluded(repo_project(repo), file))
				vec_push(&files, file);
		}
	}
	names_sort(&files);
	return files;
}

/* A dependency may be a file that was only tested for. */
static NameVec entered_among(const Tree *tree, const NameVec *files)
{
	Map entered = {0};
	map_add(&entered, map_key(tree->unit->file));
	vec_each (inclusion, &tree->log.inclusions)
		if (inclusion->header && inclusion->entered != COND_FALSE)
			map_add(&entered, map_key(inclusion->header));
	vec_each (token, &tree->tokens)
		map_add(&entered, map_key(token_extent(token).file)); /* -include has no directive */
	vec_each (mention, &tree->log.mentions)
		map_add(&entered, map_key(token_extent(&mention->token).file));
	NameVec found = {0};
	vec_each (file, files)
		if (map_get(&entered, map_key(*file)))
			vec_push(&found, *file);
	return found;
}

static bool *wanted_flag(const Map *wanted, const Name *file)
{
	return map_get(wanted, map_key(file));
}

static Map want_all(const NameVec *files)
{
	Map wanted = {0};
	vec_each (file, files)
		map_put(&wanted, map_key(*file), memory_copy(&(bool){true}, sizeof(bool)));
	return wanted;
}

static NameVec wanted_in(const Map *wanted, const UnitResult *result)
{
	NameVec found = {0};
	vec_each (dependency, &result->dependencies) {
		const bool *flag = wanted_flag(wanted, dependency->file);
		if (flag && *flag && !result->failure)
			vec_push(&found, dependency->file);
	}
	return found;
}

static NameVec still_wanted(const Map *wanted, const NameVec *files)
{
	NameVec left = {0};
	vec_each (file, files)
		if (*wanted_flag(wanted, *file))
			vec_push(&left, *file);
	return left;
}

/* The files of one unit that are to be visited. */
typedef struct {
	const Unit *unit;
	NameVec files;
} Stop;

typedef struct {
	Repo *repo;
	SurveyVisit visit;
	void *context;
	Map wanted;
	VEC(Stop) stops;
	Wear wear;
} Survey;

/* Returns the files that the visit has taken. */
static NameVec visit_stop(const Survey *survey, const Stop *stop)
{
	NameVec taken = {0};
	const Tree *tree = repo_outline(survey->repo, stop->unit, &stop->files);
	if (!tree)
		return taken;
	NameVec entered = entered_among(tree, &stop->files);
	NameVec again = survey->visit(survey->context, tree, &entered);
	vec_each (file, &entered)
		if (!names_contain(&again, *file))
			vec_push(&taken, *file);
	return taken;
}

NameVec survey_trees(Repo *repo, const NameVec *files, SurveyVisit visit, void *context)
{
	Survey survey = {.repo = repo, .visit = visit, .context = context, .wanted = want_all(files)};
	vec_each (result, repo_results(repo)) {
		Stop stop = {(*result)->unit, wanted_in(&survey.wanted, *result)};
		NameVec taken = stop.files.count ? visit_stop(&survey, &stop) : stop.files;
		vec_each (file, &taken)
			*wanted_flag(&survey.wanted, *file) = false;
	}
	return still_wanted(&survey.wanted, files);
}

static WorkerState visit_in_worker(void *context, size_t task, WireOut *answer)
{
	Survey *survey = context;
	wear_begin(&survey->wear);
	NameVec taken = visit_stop(survey, &survey->stops.items[task]);
	wire_put(answer, taken.count);
	vec_each (file, &taken)
		wire_put_name(answer, *file);
	return wear_state(&survey->wear);
}

static void take_answer(void *context, size_t task, WireIn *answer)
{
	(void)task;
	const Survey *survey = context;
	for (size_t count = wire_get_count(answer); count; count--) {
		bool *flag = wanted_flag(&survey->wanted, wire_get_name(answer));
		if (flag)
			*flag = false;
	}
}

NameVec survey_sift(Repo *repo, const NameVec *files, SurveyVisit visit, void *context)
{
	Survey survey = {.repo = repo, .visit = visit, .context = context, .wanted = want_all(files)};
	Map unplanned = want_all(files);
	vec_each (result, repo_results(repo)) {
		Stop stop = {(*result)->unit, wanted_in(&unplanned, *result)};
		vec_each (file, &stop.files)
			*wanted_flag(&unplanned, *file) = false;
		if (stop.files.count)
			vec_push(&survey.stops, stop);
	}
	unsigned jobs = project_settings(repo_project(repo))->jobs;
	jobs = jobs ? jobs : workers_available();
	if (survey.stops.count)
		workers_run(&(Work){
			.context = &survey,
			.count = survey.stops.count,
			.workers = survey.stops.count < jobs ? (unsigned)survey.stops.count : jobs,
			.budget = unit_budget,
			.run = visit_in_worker,
			.done = take_answer,
		});
	return still_wanted(&survey.wanted, files);
}

const Unit *survey_unit(Repo *repo, const Name *file)
{
	if (project_class(file) != FILE_C) {
		UnitResultVec readers = repo_results_reading(repo, file);
		vec_each (reader, &readers)
			if (!(*reader)->failure)
				return (*reader)->unit;
	}
	return project_unit(repo_project(repo), file);
}

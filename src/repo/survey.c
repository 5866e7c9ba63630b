#include "repo/survey.h"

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

NameVec survey_trees(Repo *repo, const NameVec *files, SurveyVisit visit, void *context)
{
	Map wanted = {0};
	vec_each (file, files)
		map_put(&wanted, map_key(*file), memory_copy(&(bool){true}, sizeof(bool)));
	vec_each (result, repo_results(repo)) {
		NameVec fresh = {0};
		vec_each (dependency, &(*result)->dependencies) {
			const bool *flag = wanted_flag(&wanted, dependency->file);
			if (flag && *flag)
				vec_push(&fresh, dependency->file);
		}
		if (!fresh.count || (*result)->failure)
			continue;
		const Tree *tree = repo_outline(repo, (*result)->unit, &fresh);
		if (!tree)
			continue;
		fresh = entered_among(tree, &fresh);
		NameVec again = visit(context, tree, &fresh);
		vec_each (file, &fresh)
			*wanted_flag(&wanted, *file) = names_contain(&again, *file);
	}
	NameVec left = {0};
	vec_each (file, files)
		if (*wanted_flag(&wanted, *file))
			vec_push(&left, *file);
	return left;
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

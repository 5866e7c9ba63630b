/* Going through the trees of many files with few analyses. */
#ifndef REPO_SURVEY_H
#define REPO_SURVEY_H

#include "repo/repo.h"

/* The project files that the units read, in order; excluded ones are left out. */
NameVec survey_files(Repo *repo);

/* `files` are those that no earlier tree had. Returns those that it wants to see in another. */
typedef NameVec (*SurveyVisit)(void *context, const Tree *tree, const NameVec *files);

/* Visits an outline of each of the files. Returns those for which none was found or taken. */
NameVec survey_trees(Repo *repo, const NameVec *files, SurveyVisit visit, void *context);

/* The same in worker processes, with one try for each file. Only the result of a visit has effect,
 * and the files of a worker that fails are among those returned. */
NameVec survey_sift(Repo *repo, const NameVec *files, SurveyVisit visit, void *context);

/* A unit in which the file can be looked at: its own, or the first that reads it. */
const Unit *survey_unit(Repo *repo, const Name *file);

#endif

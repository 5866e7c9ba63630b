/* Which files have a word in them. */
#ifndef REPO_WORD_FILES_H
#define REPO_WORD_FILES_H

#include "repo/cache.h"
#include "repo/project.h"

typedef struct WordFiles WordFiles;

/* `project` is the tree as it is on disk. */
WordFiles *word_files_new(Project *project);

/* See index_files_with_word(). `view` is that project or a project_with() of it. */
NameVec word_files_find(WordFiles *words, Project *view, Cache *cache, const Name *word);

/* Keeps a filter of each file's words in the cache, if the tree is large enough for that to pay. */
void word_files_save(WordFiles *words, Cache *cache);

#endif

/* A git repository, with those habits of the git program that libgit2 lacks: its environment
 * variables, its hooks and its signatures. Private to src/patch. */
#ifndef PATCH_GIT_H
#define PATCH_GIT_H

#include "base/diagnostic.h"

#include <git2.h>

typedef struct {
	git_repository *repository;
	git_config *config;
	const char *top; /* of the work tree; it ends with a slash */
	Diagnostics *diagnostics;
} Git;

/* Finds the repository that holds `root`. Close it whatever the status. */
Status repository_open(Git *git, const char *root, Diagnostics *diagnostics);
void repository_close(Git *git);

/* Reports libgit2's last error as "cannot WHAT: ...". Returns STATUS_FAILED. */
Status repository_error(const Git *git, const char *what);

/* `otherwise` if it is not set. */
const char *repository_setting(const Git *git, const char *name, const char *otherwise);

/* A file in the git folder of this work tree. */
const char *repository_file(const Git *git, const char *name);

/* `role` is "author" or "committer". The caller frees the signature. */
Status repository_identity(const Git *git, const char *role, git_signature **identity);

/* The path of the hook, or NULL if git would not run one. */
const char *hook_find(const Git *git, const char *name);

/* Runs the hook, if there is one, and passes on what it prints. Returns its exit status. */
int hook_run(const Git *git, const char *name, const char *const *arguments,
             const char *const *environment);

/* The signature of a commit's text, or NULL if commit.gpgsign asks for none. */
Status signature_make(const Git *git, const git_buf *commit, const git_signature *committer,
                      const char **signature);

#endif

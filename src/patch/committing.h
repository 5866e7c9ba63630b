/* A commit in the making. Private to src/patch. */
#ifndef PATCH_COMMITTING_H
#define PATCH_COMMITTING_H

#include "patch/git.h"
#include "patch/transaction.h"

typedef struct {
	const char *path; /* from the top of the work tree */
	uint32_t mode;    /* as git has it */
	bool deleted;
} CommitFile;

typedef struct {
	Git git;
	Diagnostics *diagnostics;
	git_signature *author, *committer;
	git_commit *parent;
	git_tree *parent_tree;
	git_index *index; /* the user's */
	const char *head; /* the reference that HEAD stands on: a branch, or "HEAD" if it is detached */
	const char *moved; /* the one that gets the commit: the same, or a new branch */
	VEC(CommitFile) files;
} Committing;

/* Finds `parent`, `index`, `head` and `moved`. Refuses if git is in no state for a commit. */
Status committing_check_repository(Committing *c, const char *branch);

/* Finds `files`: all but those that git ignores. Refuses if one cannot be committed by itself. */
Status committing_check_files(Committing *c, const char *root, const Journal *journal);

/* The reference that HEAD stands on now and its commit; false if there is none. */
bool committing_read_head(const Committing *c, const char **name, git_oid *commit);

#endif

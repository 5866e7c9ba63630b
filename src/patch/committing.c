/* The preconditions of a commit, all checked before any file is written. */
#include "patch/committing.h"

#include "base/file.h"

#include <string.h>
#include <unistd.h>

bool committing_read_head(const Committing *c, const char **name, git_oid *commit)
{
	git_reference *head = NULL;
	if (git_repository_head(&head, c->git.repository) != 0)
		return false;
	*name = string_format("%s", git_reference_name(head));
	*commit = *git_reference_target(head);
	git_reference_free(head);
	return true;
}

/* NULL if git is in the middle of nothing that a commit would disturb. */
static const char *operation_under_way(git_repository *repository)
{
	switch (git_repository_state(repository)) {
	case GIT_REPOSITORY_STATE_NONE:
	case GIT_REPOSITORY_STATE_BISECT:
		return NULL;
	case GIT_REPOSITORY_STATE_MERGE:
		return "merge";
	case GIT_REPOSITORY_STATE_REVERT:
	case GIT_REPOSITORY_STATE_REVERT_SEQUENCE:
		return "revert";
	case GIT_REPOSITORY_STATE_CHERRYPICK:
	case GIT_REPOSITORY_STATE_CHERRYPICK_SEQUENCE:
		return "cherry-pick";
	case GIT_REPOSITORY_STATE_APPLY_MAILBOX:
		return "am";
	default:
		return "rebase";
	}
}

/* A branch cannot have another one's name as a folder of its own. */
static int is_in_the_way(const char *existing, void *wanted)
{
	const char *a = path_join(existing, "");
	const char *b = path_join(wanted, "");
	return string_starts(a, b) || string_starts(b, a);
}

static Status check_branch(Committing *c, const char *branch)
{
	c->moved = branch ? string_format("refs/heads/%s", branch) : c->head;
	if (string_equals(c->moved, c->head))
		return STATUS_DONE;
	int valid = 0;
	if (git_branch_name_is_valid(&valid, branch) != 0 || !valid)
		return write_error(c->diagnostics, STATUS_FAILED, "'%s' is not a valid branch name",
		                   branch);
	int found = git_reference_foreach_name(c->git.repository, is_in_the_way, (void *)c->moved);
	if (found < 0)
		return repository_error(&c->git, "list the branches");
	if (found)
		return write_error(c->diagnostics, STATUS_REFUSED,
		                   "the branch '%s', or one that clashes with it, already exists; choose "
		                   "another name, or switch to it first",
		                   branch);
	return STATUS_DONE;
}

Status committing_check_repository(Committing *c, const char *branch)
{
	git_repository *repository = c->git.repository;
	const char *operation = operation_under_way(repository);
	if (operation)
		return write_error(c->diagnostics, STATUS_REFUSED,
		                   "a git %s is in progress; finish or abort it first, or use --write",
		                   operation);
	if (git_repository_head_unborn(repository) == 1)
		return write_error(c->diagnostics, STATUS_REFUSED,
		                   "this git branch has no commit yet; commit the files first, or use "
		                   "--write");
	git_oid parent;
	if (!committing_read_head(c, &c->head, &parent) ||
	    git_commit_lookup(&c->parent, repository, &parent) != 0 ||
	    git_commit_tree(&c->parent_tree, c->parent) != 0)
		return repository_error(&c->git, "read git's HEAD");
	if (git_repository_index(&c->index, repository) != 0)
		return repository_error(&c->git, "read git's index");
	return check_branch(c, branch);
}

/* What one version of the tree has at a path; the mode is 0 if it has nothing. */
typedef struct {
	uint32_t mode;
	git_oid id;
} Blob;

static Blob committed(const Committing *c, const char *path)
{
	git_tree_entry *entry = NULL;
	if (git_tree_entry_bypath(&entry, c->parent_tree, path) != 0)
		return (Blob){0};
	Blob blob = {git_tree_entry_filemode(entry), *git_tree_entry_id(entry)};
	git_tree_entry_free(entry);
	return blob;
}

static Blob staged(const Committing *c, const char *path)
{
	const git_index_entry *entry = git_index_get_bypath(c->index, path, 0);
	return entry ? (Blob){entry->mode, entry->id} : (Blob){0};
}

/* The submodule or other repository that holds the file, or NULL. */
static const char *inner_repository(const Committing *c, const char *path)
{
	for (; strchr(path, '/'); path = path_folder(path)) {
		const char *folder = path_folder(path);
		if (staged(c, folder).mode == GIT_FILEMODE_COMMIT ||
		    access(string_format("%s%s/.git", c->git.top, folder), F_OK) == 0)
			return folder;
	}
	return NULL;
}

/* The attribute that asks for a conversion which only the git program can make, or NULL. */
static const char *foreign_filter(const Committing *c, const char *path)
{
	const char *value = NULL;
	if (git_attr_get(&value, c->git.repository, 0, path, "working-tree-encoding") == 0 &&
	    GIT_ATTR_HAS_VALUE(value) && strcasecmp(value, "UTF-8") != 0)
		return string_format("working-tree-encoding=%s", value);
	if (git_attr_get(&value, c->git.repository, 0, path, "filter") == 0 &&
	    GIT_ATTR_HAS_VALUE(value) &&
	    (repository_setting(&c->git, string_format("filter.%s.clean", value), NULL) ||
	     repository_setting(&c->git, string_format("filter.%s.process", value), NULL)))
		return string_format("filter=%s", value);
	return NULL;
}

/* By contents, as git's own status overlooks a file that is marked assume-unchanged. */
static bool is_clean(const Committing *c, const char *path, const Contents *contents)
{
	Blob head = committed(c, path);
	Blob index = staged(c, path);
	if (head.mode != index.mode || !git_oid_equal(&head.id, &index.id))
		return false;
	if (!head.mode || !contents->exists)
		return !head.mode && !contents->exists;
	git_oid id;
	const Text *bytes = &contents->bytes;
	return (git_odb_hash(&id, text_string(bytes), bytes->length, GIT_OBJECT_BLOB) == 0 &&
	        git_oid_equal(&id, &head.id)) ||
	       (git_repository_hashfile(&id, c->git.repository, path, GIT_OBJECT_BLOB, NULL) == 0 &&
	        git_oid_equal(&id, &head.id));
}

static Status check_file(Committing *c, const char *path, const JournalEntry *entry)
{
	uint32_t mode = committed(c, path).mode;
	const char *inner = inner_repository(c, path);
	const char *owner = inner ? inner : path;
	int ignored = 0;
	if (!committed(c, owner).mode && !staged(c, owner).mode &&
	    git_ignore_path_is_ignored(&ignored, c->git.repository, path) == 0 && ignored)
		return STATUS_DONE;

	if (inner)
		return write_error(c->diagnostics, STATUS_REFUSED,
		                   "%s lies in the submodule %s, which needs a commit of its own; use "
		                   "--write",
		                   entry->path, inner);
	const char *filter = foreign_filter(c, path);
	if (filter)
		return write_error(c->diagnostics, STATUS_REFUSED,
		                   "%s has the attribute %s, which only git can apply; use --write, and "
		                   "then git commit",
		                   entry->path, filter);
	if (!is_clean(c, path, &entry->before))
		return write_error(c->diagnostics, STATUS_REFUSED, "%s %s, or use --write", entry->path,
		                   mode ? "has uncommitted changes; commit or stash them"
		                        : "has never been committed; commit it first");
	vec_push(&c->files, (CommitFile){path, mode ? mode : GIT_FILEMODE_BLOB, !entry->after.exists});
	return STATUS_DONE;
}

Status committing_check_files(Committing *c, const char *root, const Journal *journal)
{
	if (!string_starts(path_join(root, ""), c->git.top))
		return write_error(c->diagnostics, STATUS_FAILED, "%s is not in the git work tree %s", root,
		                   c->git.top);
	Status status = STATUS_DONE;
	vec_each (entry, &journal->entries)
		if (check_file(c, path_join(root, entry->path) + strlen(c->git.top), entry) != STATUS_DONE)
			status = STATUS_REFUSED;
	return status;
}

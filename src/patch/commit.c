/* Commits as `git commit --only FILE...` does. The files are written first, since hooks look at
 * them. The commit's tree comes from an index of its own: the parent's tree and these files. Last,
 * with the references locked, the user's index learns of the files and the branch moves. If any
 * step fails, the write is taken back. */
#include "patch/commit.h"

#include "base/file.h"
#include "base/process.h"
#include "patch/committing.h"
#include "patch/disk.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define OWN_INDEX "crefact-index"
#define EARLIER_UNDO "undo.earlier"

static const char *const *hook_environment(const Committing *c, const char *index)
{
	const char *variables[] = {
		string_format("GIT_INDEX_FILE=%s", repository_file(&c->git, index)),
		string_format("GIT_AUTHOR_NAME=%s", c->author->name),
		string_format("GIT_AUTHOR_EMAIL=%s", c->author->email),
		"GIT_EDITOR=:",
		NULL,
	};
	return memory_copy(variables, sizeof variables);
}

static Status ask_hook(const Committing *c, const char *name, const char *const *arguments)
{
	int status = hook_run(&c->git, name, arguments, hook_environment(c, OWN_INDEX));
	if (status == 0)
		return STATUS_DONE;
	return write_error(c->diagnostics, STATUS_REFUSED,
	                   "the %s hook rejected the commit, with status %d", name, status);
}

static Status system_error(const Committing *c, const char *path)
{
	return write_error(c->diagnostics, STATUS_FAILED, "cannot use %s: %s", path, strerror(errno));
}

static bool add_file(const Committing *c, git_index *index, const CommitFile *file)
{
	if (file->deleted)
		return git_index_remove(index, file->path, 0) == 0;
	git_index_entry entry = {.path = file->path, .mode = file->mode};
	return git_blob_create_from_workdir(&entry.id, c->git.repository, file->path) == 0 &&
	       git_index_add(index, &entry) == 0;
}

/* It starts as a copy of the user's, whose time stamps spare a hook from reading every file. */
static Status make_index(const Committing *c, const char *path, git_index **index)
{
	Contents users;
	if (!disk_read(git_index_path(c->index), &users) || !disk_remove(path) ||
	    (users.exists && !file_write(path, users.bytes.bytes, users.bytes.length)))
		return system_error(c, path);
	bool made =
		git_index_open(index, path) == 0 && git_index_read_tree(*index, c->parent_tree) == 0;
	vec_each (file, &c->files)
		made = made && add_file(c, *index, file);
	if (made && git_index_write(*index) == 0)
		return STATUS_DONE;
	return repository_error(&c->git, "stage the change");
}

/* A pre-commit hook may stage more, as a formatter does. */
static Status make_tree(const Committing *c, git_tree **tree)
{
	git_index *index = NULL;
	git_oid id;
	Status status = make_index(c, repository_file(&c->git, OWN_INDEX), &index);
	if (status == STATUS_DONE)
		status = ask_hook(c, "pre-commit", NULL);
	if (status == STATUS_DONE && (git_index_read(index, false) != 0 ||
	                              git_index_write_tree_to(&id, index, c->git.repository) != 0 ||
	                              git_tree_lookup(tree, c->git.repository, &id) != 0))
		status = repository_error(&c->git, "store the commit's tree");
	git_index_free(index);
	return status;
}

static Status tidy_message(const Committing *c, const char **message)
{
	git_buf tidy = {0};
	if (git_message_prettify(&tidy, *message, false, '#') != 0)
		return repository_error(&c->git, "tidy the message");
	*message = string_slice(tidy.ptr, tidy.size);
	git_buf_dispose(&tidy);
	return **message ? STATUS_DONE
	                 : write_error(c->diagnostics, STATUS_FAILED, "the commit message is empty");
}

static Status review_message(const Committing *c, const char **message)
{
	const char *path = repository_file(&c->git, "COMMIT_EDITMSG");
	if (!file_write(path, *message, strlen(*message)))
		return system_error(c, path);
	Status status = ask_hook(c, "prepare-commit-msg", STRINGS(path, "message"));
	if (status == STATUS_DONE)
		status = ask_hook(c, "commit-msg", STRINGS(path));
	if (status != STATUS_DONE)
		return status;
	Text reviewed = {0};
	if (!file_read(path, &reviewed))
		return system_error(c, path);
	*message = text_string(&reviewed);
	return tidy_message(c, message);
}

static Status store_commit(const Committing *c, const git_tree *tree, const char *message,
                           git_oid *id)
{
	const git_commit *parents[] = {c->parent};
	const char *encoding = repository_setting(&c->git, "i18n.commitEncoding", NULL);
	git_buf text = {0};
	if (git_commit_create_buffer(&text, c->git.repository, c->author, c->committer, encoding,
	                             message, tree, 1, parents) != 0)
		return repository_error(&c->git, "make the commit");
	const char *signature = NULL;
	Status status = signature_make(&c->git, &text, c->committer, &signature);
	if (status == STATUS_DONE &&
	    git_commit_create_with_signature(id, c->git.repository, text.ptr, signature, NULL) != 0)
		status = repository_error(&c->git, "store the commit");
	git_buf_dispose(&text);
	return status;
}

/* Brings one committed file into the user's index, unless other work on it is staged there. */
static int follow_delta(const git_diff_delta *delta, float progress, void *payload)
{
	(void)progress;
	git_index *index = payload;
	const git_diff_file *file = &delta->new_file;
	const git_index_entry *entry = git_index_get_bypath(index, file->path, 0);
	if (entry && !git_oid_equal(&entry->id, &delta->old_file.id))
		return 0;
	if (delta->status == GIT_DELTA_DELETED)
		return entry ? git_index_remove(index, file->path, 0) : 0;
	/* Adding by path records the time stamps, without which `git diff-index` sees a change. */
	entry = git_index_add_bypath(index, file->path) == 0
	            ? git_index_get_bypath(index, file->path, 0)
	            : NULL;
	if (entry && entry->mode == file->mode && git_oid_equal(&entry->id, &file->id))
		return 0;
	return git_index_add(
		index, &(git_index_entry){.path = file->path, .mode = file->mode, .id = file->id});
}

static bool move_index(const Committing *c, git_tree *from, git_tree *to)
{
	git_diff_options options = {.version = GIT_DIFF_OPTIONS_VERSION,
	                            .flags = GIT_DIFF_INCLUDE_TYPECHANGE | GIT_DIFF_SKIP_BINARY_CHECK};
	git_diff *diff = NULL;
	bool moved = git_index_read(c->index, true) == 0 &&
	             git_diff_tree_to_tree(&diff, c->git.repository, from, to, &options) == 0 &&
	             git_diff_foreach(diff, follow_delta, NULL, NULL, NULL, c->index) == 0 &&
	             git_index_write(c->index) == 0;
	git_diff_free(diff);
	return moved;
}

static const char *short_name(const char *reference)
{
	return reference + (string_starts(reference, "refs/heads/") ? strlen("refs/heads/") : 0);
}

static const char *first_line(const char *text)
{
	return string_slice(text, strcspn(text, "\n"));
}

static bool prepare_branch(const Committing *c, git_transaction **branch, const git_oid *id,
                           const char *message)
{
	const char *log = string_format("commit: %s", first_line(message));
	return git_transaction_new(branch, c->git.repository) == 0 &&
	       git_transaction_lock_ref(*branch, c->moved) == 0 &&
	       git_transaction_set_target(*branch, c->moved, id, c->committer, log) == 0;
}

/* Apart from the branch, which must exist first: libgit2 keeps no order within a transaction. */
static bool prepare_switch(const Committing *c, git_transaction **head)
{
	if (string_equals(c->moved, c->head))
		return true;
	const char *from = string_equals(c->head, "HEAD") ? git_oid_tostr_s(git_commit_id(c->parent))
	                                                  : short_name(c->head);
	const char *log = string_format("checkout: moving from %s to %s", from, short_name(c->moved));
	return git_transaction_new(head, c->git.repository) == 0 &&
	       git_transaction_lock_ref(*head, "HEAD") == 0 &&
	       git_transaction_set_symbolic_target(*head, "HEAD", c->moved, c->committer, log) == 0;
}

/* Hooks take time, in which somebody may have committed or switched branches. */
static bool is_undisturbed(const Committing *c)
{
	const char *head = NULL;
	git_oid id;
	return committing_read_head(c, &head, &id) && string_equals(head, c->head) &&
	       git_oid_equal(&id, git_commit_id(c->parent)) &&
	       (string_equals(c->moved, c->head) ||
	        git_reference_name_to_id(&id, c->git.repository, c->moved) == GIT_ENOTFOUND);
}

static Status publish(const Committing *c, git_tree *tree, const git_oid *id, const char *message)
{
	git_transaction *branch = NULL;
	git_transaction *head = NULL;
	Status status = STATUS_DONE;
	if (!prepare_branch(c, &branch, id, message) || !prepare_switch(c, &head)) {
		status = repository_error(&c->git, "lock the branch");
	} else if (!is_undisturbed(c)) {
		status = write_error(c->diagnostics, STATUS_REFUSED,
		                     "HEAD moved while the commit was being made; run the command again");
	} else if (!move_index(c, c->parent_tree, tree)) {
		status = repository_error(&c->git, "update git's index");
	} else if (git_transaction_commit(branch) != 0 || (head && git_transaction_commit(head) != 0)) {
		status = repository_error(&c->git, "move the branch");
		move_index(c, tree, c->parent_tree);
	}
	git_transaction_free(head);
	git_transaction_free(branch);
	return status;
}

static Status make_commit(const Committing *c, const char *message)
{
	git_tree *tree = NULL;
	git_oid id;
	Status status = make_tree(c, &tree);
	if (status == STATUS_DONE)
		status = review_message(c, &message);
	if (status == STATUS_DONE)
		status = store_commit(c, tree, message, &id);
	if (status == STATUS_DONE)
		status = publish(c, tree, &id, message);
	git_tree_free(tree);
	disk_remove(repository_file(&c->git, OWN_INDEX));
	if (status != STATUS_DONE)
		return status;
	diagnose(c->diagnostics, SEVERITY_NOTE, NO_SITE, "committed %.10s on %s: %s",
	         git_oid_tostr_s(&id),
	         string_equals(c->moved, "HEAD") ? "a detached HEAD" : short_name(c->moved),
	         first_line(message));
	hook_run(&c->git, "post-commit", NULL, hook_environment(c, "index"));
	return STATUS_DONE;
}

/* What a hook or the user has made of a file meanwhile is saved first. */
static bool take_back(Transaction *t, const Journal *journal)
{
	Journal back = journal_reversed(journal);
	vec_each (entry, &back.entries) {
		Contents written = entry->before;
		if (!transaction_read(t, entry->path, &entry->before))
			return false;
		if (!entry->before.exists || contents_equal(&entry->before, &written))
			continue;
		const char *saved = transaction_save(t, entry->path, &entry->before);
		if (!saved)
			return false;
		diagnose(t->diagnostics, SEVERITY_NOTE, NO_SITE,
		         "%s was edited while the hooks ran; that version is in %s", entry->path, saved);
	}
	return transaction_apply(t, &back, NULL) == STATUS_DONE;
}

/* A commit that fails leaves the write before it to be undone. */
static Status write_and_commit(const Committing *c, Transaction *t, const Journal *journal,
                               const char *message)
{
	const char *undo = transaction_path(t, JOURNAL_UNDO);
	const char *earlier = transaction_path(t, EARLIER_UNDO);
	bool has_earlier = rename(undo, earlier) == 0;
	Status status = transaction_apply(t, journal, JOURNAL_UNDO);
	if (status == STATUS_DONE && !c->files.count) {
		diagnose(c->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "no commit was made: git ignores every file that changed");
	} else if (status == STATUS_DONE) {
		status = make_commit(c, message);
		if (status != STATUS_DONE && !take_back(t, journal))
			return write_error(c->diagnostics, STATUS_FAILED,
			                   "the change stays written; 'crefact undo' takes it back");
	}
	if (status == STATUS_DONE)
		disk_remove(earlier);
	else if (!has_earlier || rename(earlier, undo) != 0)
		disk_remove(undo);
	return status;
}

static Status commit_locked(Committing *c, Transaction *t, const Patch *patch,
                            CommitRequest request)
{
	Journal journal;
	Status status = tidy_message(c, &request.message);
	if (status == STATUS_DONE)
		status = committing_check_repository(c, request.branch);
	if (status == STATUS_DONE)
		status = repository_identity(&c->git, "author", &c->author);
	if (status == STATUS_DONE)
		status = repository_identity(&c->git, "committer", &c->committer);
	if (status == STATUS_DONE)
		status = transaction_plan(t, patch, first_line(request.message), &journal);
	if (status == STATUS_DONE)
		status = committing_check_files(c, t->root, &journal);
	return status == STATUS_DONE ? write_and_commit(c, t, &journal, request.message) : status;
}

Status commit_patch(const char *root, const Patch *patch, CommitRequest request,
                    Diagnostics *diagnostics)
{
	Committing c = {.diagnostics = diagnostics};
	Status status = repository_open(&c.git, root, diagnostics);
	if (status == STATUS_DONE && !patch_is_empty(patch)) {
		Transaction t;
		status = transaction_begin(&t, root, diagnostics);
		if (status == STATUS_DONE)
			status = commit_locked(&c, &t, patch, request);
		transaction_end(&t);
	}
	git_index_free(c.index);
	git_tree_free(c.parent_tree);
	git_commit_free(c.parent);
	git_signature_free(c.author);
	git_signature_free(c.committer);
	repository_close(&c.git);
	return status;
}

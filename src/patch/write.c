#include "patch/write.h"

#include "base/file.h"
#include "base/state.h"
#include "patch/disk.h"
#include "patch/transaction.h"

#include <unistd.h>

static bool has_journal(const char *root, const char *name)
{
	return access(string_format("%s/" STATE_FOLDER "/%s", root, name), F_OK) == 0;
}

Status write_recover(const char *root, Diagnostics *diagnostics)
{
	if (!has_journal(root, JOURNAL_RUNNING))
		return STATUS_DONE;
	Transaction t;
	Status status = transaction_begin(&t, root, diagnostics);
	transaction_end(&t);
	return status;
}

Status write_patch(const char *root, const Patch *patch, const char *summary,
                   Diagnostics *diagnostics)
{
	if (patch_is_empty(patch))
		return STATUS_DONE;
	Transaction t;
	Journal journal;
	Status status = transaction_begin(&t, root, diagnostics);
	if (status == STATUS_DONE)
		status = transaction_plan(&t, patch, summary, &journal);
	if (status == STATUS_DONE)
		status = transaction_apply(&t, &journal, JOURNAL_UNDO);
	transaction_end(&t);
	return status;
}

/* Leaves out the files that already have their old bytes again. */
static Status plan_undo(Transaction *t, const Journal *last, Journal *undo)
{
	Journal all = journal_reversed(last);
	*undo = (Journal){.summary = all.summary};
	Status status = STATUS_DONE;
	vec_each (entry, &all.entries) {
		Contents found;
		if (!transaction_read(t, entry->path, &found))
			return STATUS_FAILED;
		if (contents_equal(&found, &entry->before))
			vec_push(&undo->entries, *entry);
		else if (!contents_equal(&found, &entry->after))
			status = write_error(t->diagnostics, STATUS_REFUSED,
			                     "%s was edited after \"%s\"; take that edit back first, or undo "
			                     "would lose it",
			                     entry->path, last->summary);
	}
	return status;
}

static Status nothing_to_undo(Diagnostics *diagnostics)
{
	return write_error(diagnostics, STATUS_REFUSED, "there is nothing to undo");
}

static Status undo_last(Transaction *t)
{
	Journal last;
	Journal undo;
	Status status = transaction_load(t, JOURNAL_UNDO, &last);
	if (status != STATUS_DONE)
		return status;
	if (!last.entries.count)
		return nothing_to_undo(t->diagnostics);
	status = plan_undo(t, &last, &undo);
	if (status == STATUS_DONE)
		status = transaction_apply(t, &undo, NULL);
	if (status != STATUS_DONE)
		return status;
	/* If it stays, the next undo finds no file to restore. */
	disk_remove(transaction_path(t, JOURNAL_UNDO));
	diagnose(t->diagnostics, SEVERITY_NOTE, NO_SITE, "undid \"%s\" in %zu file%s", last.summary,
	         undo.entries.count, undo.entries.count == 1 ? "" : "s");
	return STATUS_DONE;
}

Status write_undo(const char *root, Diagnostics *diagnostics)
{
	if (!has_journal(root, JOURNAL_UNDO) && !has_journal(root, JOURNAL_RUNNING))
		return nothing_to_undo(diagnostics);
	Transaction t;
	Status status = transaction_begin(&t, root, diagnostics);
	if (status == STATUS_DONE)
		status = undo_last(&t);
	transaction_end(&t);
	return status;
}

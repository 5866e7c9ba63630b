/* A write has four steps, each on the disk before the next:
 *
 *   1. the journal, with every file's old and new bytes, is renamed into place;
 *   2. the new files are made beside the old ones, which is where a disk usually runs full;
 *   3. they are renamed over the old ones;
 *   4. the journal is renamed away.
 *
 * So while the journal stands the write does not count, and whoever finds it, be that this run
 * after a failure or the next after a crash, puts the old bytes back. That may be interrupted and
 * repeated in its turn. */
#include "patch/transaction.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/map.h"
#include "base/state.h"
#include "patch/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define JOURNAL_STAGED "journal.new"

enum { LOCK_TRIES = 50, LOCK_PAUSE_NS = 20 * 1000 * 1000, PRIVATE = S_IRUSR | S_IWUSR };

Status write_error(Diagnostics *diagnostics, Status status, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *text = string_vformat(pattern, arguments);
	va_end(arguments);
	diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "%s", text);
	return status;
}

/* Reports errno. Returns false. */
static bool cannot(Transaction *t, const char *verb, const char *path)
{
	write_error(t->diagnostics, STATUS_FAILED, "cannot %s %s: %s", verb, path, strerror(errno));
	return false;
}

const char *transaction_path(const Transaction *t, const char *name)
{
	return path_join(t->state, name);
}

bool transaction_read(Transaction *t, const char *path, Contents *contents)
{
	return disk_read(path_join(t->root, path), contents) || cannot(t, "read", path);
}

/* The path with all links followed, as far as it exists. `missing` counts the parts beyond. */
static const char *resolved(const char *path, uint32_t *missing)
{
	char real[PATH_MAX];
	if (realpath(path, real))
		return string_format("%s", real);
	++*missing;
	return path_join(resolved(path_folder(path), missing), strrchr(path, '/') + 1);
}

/* The real path from the root. NULL unless it is a place where source may be. */
static const char *place_of(const Transaction *t, const char *path, uint32_t *missing)
{
	const char *real = resolved(path_join(t->root, path), missing);
	const char *prefix = path_join(t->root, "");
	if (!string_starts(real, prefix))
		return NULL;
	const char *place = real + strlen(prefix);
	const char *parts = string_format("/%s/", place);
	return strstr(parts, "/../") || strcasestr(parts, "/.git/") ? NULL : place;
}

/* A journal may have come with the project, so its paths are checked as any input is. */
static const char *fault_of(const Transaction *t, const Journal *journal)
{
	vec_each (entry, &journal->entries) {
		uint32_t missing = 0;
		const char *place = place_of(t, entry->path, &missing);
		if (!place || !string_equals(place, entry->path))
			return string_format("%s is not a file of this project", entry->path);
	}
	return NULL;
}

Status transaction_load(Transaction *t, const char *name, Journal *journal)
{
	const char *path = path_join(STATE_FOLDER, name);
	Contents file;
	*journal = (Journal){0};
	if (!transaction_read(t, path, &file))
		return STATUS_FAILED;
	const char *fault = NULL;
	if (file.exists && journal_decode(&file.bytes, journal, &fault))
		fault = fault_of(t, journal);
	if (!fault)
		return STATUS_DONE;
	return write_error(t->diagnostics, STATUS_FAILED,
	                   "cannot use %s: %s; check the project's files, then remove it", path, fault);
}

const char *transaction_save(Transaction *t, const char *path, const Contents *contents)
{
	const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
	const char *saved =
		string_format(STATE_FOLDER "/saved-%08x-%.200s",
	                  (unsigned)hash_bytes(contents->bytes.bytes, contents->bytes.length), name);
	if (disk_create(path_join(t->root, saved), &contents->bytes, PRIVATE))
		return saved;
	cannot(t, "write", saved);
	return NULL;
}

static Replacement replacement_of(const Transaction *t, const Journal *journal, size_t index,
                                  bool forward)
{
	const JournalEntry *entry = &journal->entries.items[index];
	const char *path = path_join(t->root, entry->path);
	return (Replacement){.path = path,
	                     .staged = string_format("%s/.crefact-%zu.tmp", path_folder(path), index),
	                     .contents = forward ? &entry->after : &entry->before,
	                     .mode = entry->mode};
}

/* Removes the folders that were made for files that are gone, and syncs the others. */
static bool settle_folders(Transaction *t, const Journal *journal, bool forward)
{
	Map synced = {0};
	vec_each (entry, &journal->entries) {
		bool gone = !(forward ? entry->after : entry->before).exists;
		const char *folder = path_folder(entry->path);
		for (uint32_t level = 0; level <= entry->folders; level++, folder = path_folder(folder)) {
			const char *path = path_join(t->root, folder);
			bool top = string_equals(folder, ".");
			bool removed = gone && !top && level < entry->folders && rmdir(path) == 0;
			if (!removed && map_add(&synced, map_key(name_of(folder))) && !disk_sync_folder(path))
				return cannot(t, "write", folder);
			if (top)
				break;
		}
	}
	return true;
}

/* A file that somebody has edited since is theirs. */
static bool leave_edited(Transaction *t, const JournalEntry *entry)
{
	const char *saved =
		entry->before.exists ? transaction_save(t, entry->path, &entry->before) : "";
	if (saved)
		diagnose(t->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "%s was edited after the write began, and is left as it is%s%s", entry->path,
		         *saved ? "; its old text is in " : "", saved);
	return saved != NULL;
}

static bool restore_file(Transaction *t, const Journal *journal, size_t index)
{
	const JournalEntry *entry = &journal->entries.items[index];
	Contents found;
	if (!transaction_read(t, entry->path, &found))
		return false;
	if (contents_equal(&found, &entry->before))
		return true;
	if (!contents_equal(&found, &entry->after) &&
	    !disk_is_torn(&found, &entry->before, &entry->after))
		return leave_edited(t, entry);
	Replacement back = replacement_of(t, journal, index, false);
	return (disk_prepare(&back) && disk_sync(&back) && disk_replace(&back)) ||
	       cannot(t, "restore", entry->path);
}

static bool roll_back(Transaction *t, const Journal *journal)
{
	bool done = true;
	for (size_t i = 0; i < journal->entries.count; i++) {
		const char *staged = replacement_of(t, journal, i, false).staged;
		if (access(staged, F_OK) == 0 && !disk_remove(staged))
			done = cannot(t, "remove", staged);
	}
	for (size_t i = 0; i < journal->entries.count; i++)
		done &= restore_file(t, journal, i);
	done = done && settle_folders(t, journal, false) &&
	       (disk_remove(transaction_path(t, JOURNAL_RUNNING)) ||
	        cannot(t, "remove", STATE_FOLDER "/" JOURNAL_RUNNING));
	if (!done)
		diagnose(t->diagnostics, SEVERITY_NOTE, NO_SITE,
		         "\"%s\" may be partly written; once the cause is mended, any crefact command "
		         "restores the files",
		         journal->summary);
	return done;
}

static Status recover(Transaction *t)
{
	Journal journal;
	Status status = transaction_load(t, JOURNAL_RUNNING, &journal);
	if (status != STATUS_DONE || !journal.entries.count)
		return status;
	if (!roll_back(t, &journal))
		return STATUS_FAILED;
	diagnose(t->diagnostics, SEVERITY_NOTE, NO_SITE,
	         "\"%s\" was interrupted; its files have been restored", journal.summary);
	return STATUS_DONE;
}

/* The kernel drops the lock with its holder, so none is ever stale. */
static Status take_lock(Transaction *t)
{
	t->lock = open(transaction_path(t, "lock"), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
	for (int tries = 0; t->lock >= 0; tries++) {
		if (flock(t->lock, LOCK_EX | LOCK_NB) == 0)
			return STATUS_DONE;
		if (errno != EWOULDBLOCK)
			break;
		if (tries == LOCK_TRIES)
			return write_error(t->diagnostics, STATUS_REFUSED,
			                   "another crefact holds the lock on this project; try again when it "
			                   "has finished writing");
		nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
	}
	cannot(t, "lock", STATE_FOLDER "/lock");
	return STATUS_FAILED;
}

Status transaction_begin(Transaction *t, const char *root, Diagnostics *diagnostics)
{
	const char *error = NULL;
	*t = (Transaction){
		.root = root, .state = state_folder(root, &error), .lock = -1, .diagnostics = diagnostics};
	sigset_t held;
	sigemptyset(&held);
	sigaddset(&held, SIGINT);
	sigaddset(&held, SIGHUP);
	pthread_sigmask(SIG_BLOCK, &held, &t->signals);
	if (!t->state)
		return write_error(diagnostics, STATUS_FAILED, "cannot make %s: %s",
		                   path_join(root, STATE_FOLDER), error);
	Status status = take_lock(t);
	return status == STATUS_DONE ? recover(t) : status;
}

void transaction_end(Transaction *t)
{
	if (t->lock >= 0)
		close(t->lock);
	pthread_sigmask(SIG_SETMASK, &t->signals, NULL);
}

static Status plan_file(Transaction *t, const FileChange *change, JournalEntry *entry)
{
	const Source *before = change->before;
	uint32_t missing = 0;
	*entry = (JournalEntry){.path = place_of(t, change->file->text, &missing),
	                        .after = {!change->deleted, patch_bytes(change)},
	                        .mode = DEFFILEMODE};
	entry->folders = missing ? missing - 1 : 0;
	if (!entry->path)
		return write_error(t->diagnostics, STATUS_REFUSED,
		                   "%s lies outside the project's source, and is read-only",
		                   change->file->text);
	if (!transaction_read(t, entry->path, &entry->before))
		return STATUS_FAILED;
	Contents wanted = {0};
	if (before)
		wanted = (Contents){true, source_encode(before->encoding, before->text, before->size)};
	if (contents_equal(&entry->before, &wanted))
		return STATUS_DONE;
	return write_error(t->diagnostics, STATUS_REFUSED,
	                   before ? "%s has changed since it was read; run the command again"
	                          : "%s already exists",
	                   entry->path);
}

/* Two names of one file cannot be given different bytes. `seen` maps files to their entries. */
static Status plan_links(Transaction *t, JournalEntry *entry, Map *seen)
{
	struct stat file;
	if (stat(path_join(t->root, entry->path), &file) != 0)
		return STATUS_DONE;
	entry->mode = file.st_mode & ALLPERMS;
	if (!entry->after.exists)
		return STATUS_DONE;
	uint64_t key = hash_mix(hash_mix(0, file.st_dev), file.st_ino);
	const JournalEntry *twin = map_get(seen, key);
	if (twin && !contents_equal(&twin->after, &entry->after))
		return write_error(t->diagnostics, STATUS_REFUSED,
		                   "%s and %s are links to one file, and would change in different ways; "
		                   "make one of them a copy",
		                   twin->path, entry->path);
	map_put(seen, key, entry);
	return STATUS_DONE;
}

Status transaction_plan(Transaction *t, const Patch *patch, const char *summary, Journal *journal)
{
	*journal = (Journal){.summary = summary ? summary : "Refactor"};
	Map seen = {0};
	Status worst = STATUS_DONE;
	vec_each (change, &patch->files) {
		if (!patch_changes_file(*change))
			continue;
		JournalEntry *entry = NEW(JournalEntry);
		Status status = plan_file(t, *change, entry);
		if (status == STATUS_DONE)
			status = plan_links(t, entry, &seen);
		worst = status > worst ? status : worst;
		vec_push(&journal->entries, *entry);
	}
	return worst;
}

static bool start_journal(Transaction *t, const Journal *journal)
{
	const char *staged = transaction_path(t, JOURNAL_STAGED);
	const char *running = transaction_path(t, JOURNAL_RUNNING);
	Text bytes = journal_encode(journal);
	if (disk_create(staged, &bytes, PRIVATE) && rename(staged, running) == 0 &&
	    disk_sync_folder(t->state))
		return true;
	cannot(t, "write", STATE_FOLDER "/" JOURNAL_RUNNING);
	disk_remove(staged);
	disk_remove(running);
	return false;
}

static bool replace_files(Transaction *t, const Journal *journal)
{
	size_t count = journal->entries.count;
	Replacement *replacements = NEW_ARRAY(Replacement, count);
	for (size_t i = 0; i < count; i++) {
		replacements[i] = replacement_of(t, journal, i, true);
		if (!disk_prepare(&replacements[i]))
			return cannot(t, "write", journal->entries.items[i].path);
	}
	for (size_t i = 0; i < count; i++)
		if (!disk_sync(&replacements[i]))
			return cannot(t, "write", journal->entries.items[i].path);
	for (size_t i = 0; i < count; i++) {
		/* Syncing many files takes long enough for an editor to save one. */
		const JournalEntry *entry = &journal->entries.items[i];
		Contents found;
		if (!transaction_read(t, entry->path, &found))
			return false;
		if (!contents_equal(&found, &entry->before) && !contents_equal(&found, &entry->after)) {
			write_error(t->diagnostics, STATUS_FAILED, "%s changed during the write", entry->path);
			return false;
		}
		if (!disk_replace(&replacements[i]))
			return cannot(t, "write", entry->path);
	}
	return settle_folders(t, journal, true);
}

static bool end_journal(Transaction *t, const char *keep)
{
	const char *running = transaction_path(t, JOURNAL_RUNNING);
	if (keep ? rename(running, transaction_path(t, keep)) != 0 : !disk_remove(running))
		return cannot(t, "remove", STATE_FOLDER "/" JOURNAL_RUNNING);
	/* Should this fail and the power too, the write is taken back as a whole. */
	disk_sync_folder(t->state);
	return true;
}

Status transaction_apply(Transaction *t, const Journal *journal, const char *keep)
{
	if (!journal->entries.count)
		return STATUS_DONE;
	if (!start_journal(t, journal))
		return STATUS_FAILED;
	if (replace_files(t, journal) && end_journal(t, keep))
		return STATUS_DONE;
	roll_back(t, journal);
	return STATUS_FAILED;
}

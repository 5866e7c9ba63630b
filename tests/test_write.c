/* Writing a patch: what it keeps, what it refuses, and that no fault leaves it half done. */
#include "faults.h"
#include "harness.h"

#include "patch/commit.h"
#include "patch/journal.h"
#include "patch/write.h"

#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

typedef struct {
	const char *root;
	Patch patch;
	Diagnostics said;
} Tree;

static const Source *source_in(const Tree *tree, const char *name)
{
	Text bytes = read_bytes(tree->root, name);
	return source_from_bytes(name_of(name), bytes.bytes, bytes.length);
}

static void add_rename(Tree *tree, const char *name, const char *to)
{
	assert_true(patch_replace(&tree->patch, source_in(tree, name), 4, 9, snippet_of(to)));
}

static void add_link(const Tree *tree, const char *name, const char *other)
{
	assert_int_equal(link(path_join(tree->root, name), path_join(tree->root, other)), 0);
}

/* Has each kind of change: plain, growing and shrinking in place, a new file and a deleted one. */
static Tree new_tree(void)
{
	Tree tree = {.root = scratch_folder()};
	for (const char *const *name = STRINGS("a.c", "grows.c", "shrinks.c", "sub/b.c", "gone.c");
	     *name; name++)
		write_file(tree.root, *name, string_format("int count; /* %s */\n", *name));
	add_link(&tree, "grows.c", "grows.link");
	add_link(&tree, "shrinks.c", "shrinks.link");
	assert_int_equal(chmod(path_join(tree.root, "a.c"), 0750), 0);
	assert_int_equal(chmod(path_join(tree.root, "gone.c"), 0700), 0);
	add_rename(&tree, "a.c", "total");
	add_rename(&tree, "grows.c", "grand_total");
	add_rename(&tree, "shrinks.c", "n");
	add_rename(&tree, "sub/b.c", "total");
	patch_delete(&tree.patch, source_in(&tree, "gone.c"));
	patch_create(&tree.patch, name_of("new/deep/c.h"), snippet_of("int c;\n"));
	return tree;
}

static const char old_files[] = "a.c 750 1 int count; /* a.c */\n"
								"gone.c 700 1 int count; /* gone.c */\n"
								"grows.c 644 2 int count; /* grows.c */\n"
								"grows.link 644 2 int count; /* grows.c */\n"
								"shrinks.c 644 2 int count; /* shrinks.c */\n"
								"shrinks.link 644 2 int count; /* shrinks.c */\n"
								"sub/b.c 644 1 int count; /* sub/b.c */\n";

static const char new_files[] = "a.c 750 1 int total; /* a.c */\n"
								"grows.c 644 2 int grand_total; /* grows.c */\n"
								"grows.link 644 2 int grand_total; /* grows.c */\n"
								"new/deep/c.h 644 1 int c;\n"
								"shrinks.c 644 2 int n; /* shrinks.c */\n"
								"shrinks.link 644 2 int n; /* shrinks.c */\n"
								"sub/b.c 644 1 int total; /* sub/b.c */\n";

/* Every file, stray ones too, with its mode, its number of links and its text. */
static const char *files_of(const Tree *tree)
{
	Text all = {0};
	StringVec names = find_files(tree->root, "*");
	vec_each (name, &names) {
		struct stat status;
		assert_int_equal(stat(path_join(tree->root, *name), &status), 0);
		text_format(&all, "%s %o %u %s", *name, status.st_mode & ALLPERMS,
		            (unsigned)status.st_nlink, read_file(tree->root, *name));
	}
	return text_string(&all);
}

static const char *said(const Tree *tree)
{
	Text all = {0};
	vec_each (diagnostic, &tree->said)
		text_format(&all, "%s\n", diagnostic->text);
	return text_string(&all);
}

static Status apply(Tree *tree)
{
	return write_patch(tree->root, &tree->patch, "Rename count", &tree->said);
}

static Status undo(Tree *tree)
{
	return write_undo(tree->root, &tree->said);
}

static Status recover(Tree *tree)
{
	return write_recover(tree->root, &tree->said);
}

static Status commit(Tree *tree)
{
	return commit_patch(tree->root, &tree->patch, (CommitRequest){"Rename", NULL}, &tree->said);
}

TEST(writes_and_undoes)
{
	Tree tree = new_tree();
	assert_int_equal(recover(&tree), STATUS_DONE);
	assert_int_equal(undo(&tree), STATUS_REFUSED);
	assert_false(has_file(tree.root, ".crefact"));
	assert_int_equal(apply(&tree), STATUS_DONE);
	assert_string_equal(files_of(&tree), new_files);
	assert_int_equal(undo(&tree), STATUS_DONE);
	assert_string_equal(files_of(&tree), old_files);
	assert_false(has_file(tree.root, "new"));
	assert_int_equal(undo(&tree), STATUS_REFUSED);
}

static void check_refused(Tree *tree, const char *reason)
{
	const char *before = files_of(tree);
	assert_int_equal(apply(tree), STATUS_REFUSED);
	assert_matches(said(tree), reason);
	assert_string_equal(files_of(tree), before);
}

TEST(refuses_files_that_changed_since_they_were_read)
{
	Tree tree = new_tree();
	write_file(tree.root, "sub/b.c", "int count; /* SUB/b.c */\n");
	write_file(tree.root, "new/deep/c.h", "");
	assert_int_equal(unlink(path_join(tree.root, "a.c")), 0);
	check_refused(&tree, "^a.c has changed.*\nnew/deep/c.h already exists\nsub/b.c has changed");
}

TEST(refuses_two_results_for_one_file)
{
	Tree tree = new_tree();
	add_rename(&tree, "grows.link", "other");
	check_refused(&tree, "grows.c and grows.link are links");
}

TEST(refuses_a_link_that_leaves_the_root)
{
	Tree tree = new_tree();
	assert_int_equal(symlink(scratch_folder(), path_join(tree.root, "new")), 0);
	assert_int_equal(apply(&tree), STATUS_REFUSED);
	assert_matches(said(&tree), "new/deep/c.h lies outside");
	assert_false(has_file(tree.root, "new/deep"));
}

TEST(keeps_extended_attributes)
{
	Tree tree = new_tree();
	const char *path = path_join(tree.root, "a.c");
	if (setxattr(path, "user.mark", "x", 1, 0) != 0)
		skip();
	assert_int_equal(apply(&tree), STATUS_DONE);
	assert_string_equal(files_of(&tree), new_files);
	assert_int_equal(getxattr(path, "user.mark", NULL, 0), 1);
}

TEST(commits_new_and_deleted_files)
{
	Tree tree = new_tree();
	write_file(tree.root, ".gitignore", "*.link\n");
	make_repository(tree.root);
	assert_int_equal(commit(&tree), STATUS_DONE);
	assert_string_equal(OUTPUT_OF(tree.root, "git", "diff-index", "HEAD"), "");
	assert_string_equal(OUTPUT_OF(tree.root, "git", "show", "--format=%s", "--name-status"),
	                    "Rename\n\nM\ta.c\nD\tgone.c\nM\tgrows.c\nA\tnew/deep/c.h\nM\tshrinks.c\n"
	                    "M\tsub/b.c\n");
	assert_matches(OUTPUT_OF(tree.root, "git", "ls-tree", "HEAD", "a.c"), "^100755");
}

enum { STRUCK = 4, KILLED = PROCESS_SIGNAL + SIGKILL };

/* Runs the step in a child. Returns KILLED, or its status, plus STRUCK if the fault struck. */
static int with_fault(Status (*step)(Tree *), Tree *tree, Fault fault, unsigned calls)
{
	fflush(NULL);
	pid_t child = fork();
	assert_true(child >= 0);
	if (child == 0) {
		fault_arm(fault, calls);
		int status = (int)step(tree);
		_exit(status + (fault_disarm() ? STRUCK : 0));
	}
	return process_wait(child);
}

/* What the next run finds, which must say so if it had to restore anything. */
static const char *after_recovery(Tree *tree)
{
	const char *found = files_of(tree);
	tree->said = (Diagnostics){0};
	assert_int_equal(recover(tree), STATUS_DONE);
	const char *recovered = files_of(tree);
	if (!string_equals(found, recovered))
		assert_matches(said(tree), "^\".*Rename count.*\" was interrupted.*\n\\z");
	if (!string_equals(recovered, new_files))
		assert_string_equal(recovered, old_files);
	return recovered;
}

/* Lets the fault strike at each call in turn, of a write or of its undo. */
static void try_each_call(Fault fault, bool undoing)
{
	unsigned mixed = 0;
	unsigned calls = 0;
	for (int result = KILLED; result != STATUS_DONE; calls++) {
		Tree tree = new_tree();
		if (undoing)
			assert_int_equal(apply(&tree), STATUS_DONE);
		const char *before = files_of(&tree);
		const char *wanted = undoing ? old_files : new_files;
		result = with_fault(undoing ? undo : apply, &tree, fault, calls);
		const char *found = files_of(&tree);
		mixed += !string_equals(found, before) && !string_equals(found, wanted);

		const char *recovered = after_recovery(&tree);
		if (result == STRUCK + STATUS_FAILED)
			assert_string_equal(recovered, before);
		else if (result == STRUCK + STATUS_DONE || result == STATUS_DONE)
			assert_string_equal(found, wanted);
		else
			assert_int_equal(result, KILLED);
		/* Whatever happened, the way on is open. */
		bool is_old = string_equals(recovered, old_files);
		assert_int_equal(is_old ? apply(&tree) : undo(&tree), STATUS_DONE);
		assert_string_equal(files_of(&tree), is_old ? new_files : old_files);
	}
	assert_true(calls > 30);
	/* A run that can still write cleans up by itself. */
	assert_int_equal(mixed == 0, fault == FAULT_ONCE);
}

TEST(survives_a_kill_at_each_step)
{
	try_each_call(FAULT_KILL, false);
	try_each_call(FAULT_KILL, true);
}

TEST(survives_the_failure_of_each_call)
{
	try_each_call(FAULT_ONCE, false);
	try_each_call(FAULT_ONCE, true);
}

TEST(survives_a_disk_that_stays_broken)
{
	try_each_call(FAULT_FROM_THEN, false);
	try_each_call(FAULT_FROM_THEN, true);
}

/* As if killed just before its last step. */
static Tree interrupted_tree(void)
{
	Tree tree = new_tree();
	assert_int_equal(apply(&tree), STATUS_DONE);
	OUTPUT_OF(tree.root, "mv", ".crefact/undo", ".crefact/journal");
	return tree;
}

TEST(survives_a_kill_during_recovery)
{
	unsigned calls = 0;
	for (int result = KILLED; result != STATUS_DONE; calls++) {
		Tree tree = interrupted_tree();
		result = with_fault(recover, &tree, FAULT_KILL, calls);
		assert_true(result == KILLED || result == STATUS_DONE);
		assert_string_equal(after_recovery(&tree), old_files);
	}
	assert_true(calls > 20);
}

TEST(recovery_spares_a_later_edit)
{
	Tree tree = interrupted_tree();
	write_file(tree.root, "sub/b.c", "int later;\n");
	assert_int_equal(recover(&tree), STATUS_DONE);
	assert_matches(said(&tree), "sub/b.c was edited.*\\.crefact/saved-");
	assert_string_equal(read_file(tree.root, "sub/b.c"), "int later;\n");
	assert_matches(read_file(tree.root, "a.c"), "count");
	assert_matches(OUTPUT_OF(tree.root, "sh", "-c", "cat .crefact/saved-*"), "count.*sub/b.c");
}

static void check_unusable(Tree *tree, Text journal, const char *reason)
{
	write_bytes(tree->root, ".crefact/journal", journal.bytes, journal.length);
	tree->said = (Diagnostics){0};
	assert_int_equal(recover(tree), STATUS_FAILED);
	assert_matches(said(tree), reason);
	assert_string_equal(files_of(tree), new_files);
}

TEST(leaves_a_journal_that_it_cannot_use)
{
	Tree tree = interrupted_tree();
	Text journal = read_bytes(tree.root, ".crefact/journal");
	for (size_t at = 0; at < journal.length; at++) {
		check_unusable(&tree, (Text){journal.bytes, at, 0}, "damaged");
		journal.bytes[at] ^= 4;
		check_unusable(&tree, journal, "damaged|has format 5");
		journal.bytes[at] ^= 4;
	}
	check_unusable(&tree, snippet_of("crefact journal 2\n").text, "has format 2");

	for (const char *const *path =
	         STRINGS("../x", "none/../../x", ".git/x", path_join(scratch_folder(), "x"));
	     *path; path++) {
		Journal foreign = {.summary = ""};
		vec_push(&foreign.entries, (JournalEntry){.path = *path, .before.exists = true});
		check_unusable(&tree, journal_encode(&foreign), "not a file of this project");
	}
}

TEST_GROUP(write, cmocka_unit_test(writes_and_undoes),
           cmocka_unit_test(refuses_files_that_changed_since_they_were_read),
           cmocka_unit_test(refuses_two_results_for_one_file),
           cmocka_unit_test(refuses_a_link_that_leaves_the_root),
           cmocka_unit_test(keeps_extended_attributes),
           cmocka_unit_test(commits_new_and_deleted_files),
           cmocka_unit_test(survives_a_kill_at_each_step),
           cmocka_unit_test(survives_the_failure_of_each_call),
           cmocka_unit_test(survives_a_disk_that_stays_broken),
           cmocka_unit_test(survives_a_kill_during_recovery),
           cmocka_unit_test(recovery_spares_a_later_edit),
           cmocka_unit_test(leaves_a_journal_that_it_cannot_use))

/* The files that have a word: the same by searching, by filters, by sets and from the cache. */
#include "harness.h"

#include "repo/word_files.h"

#include <string.h>
#include <unistd.h>

static Project *open_project(const char *folder)
{
	Project *project = project_open(&(Settings){.folder = folder}, NEW(Diagnostics));
	assert_non_null(project);
	return project;
}

static const char *files_with(WordFiles *words, Project *view, Cache *cache, const char *word)
{
	NameVec files = word_files_find(words, view, cache, name_of(word));
	Text text = {0};
	vec_each (file, &files)
		text_format(&text, "%s ", (*file)->text);
	return text_string(&text);
}

TEST(finds_whole_words_however_they_are_saved)
{
	const char *folder = scratch_folder();
	write_file(folder, "Makefile", "CFLAGS = -Dcount\\\nother\n");
	write_file(folder, "bare.c", "count");
	write_file(folder, "bom.h",
	           "\xef\xbb\xbf"
	           "count;");
	write_file(folder, "comment.c", "counter /* count */");
	write_file(folder, "cut.c", "int co\\\n\\ \r\nun\\\rt;");
	write_file(folder, "empty.c", "");
	write_file(folder, "longer.c", "int counter, _count, count1, recount, cou\nnt, Dcount;");
	write_file(folder, "notes.md", "count");
	write_file(folder, "odd.c", "int z\xc3\xa4h\\\nler, a$b;\\");
	const char *wide = "\xef\xbb\xbfint count;";
	Text little = source_encode(ENCODING_UTF16_LE, wide, strlen(wide));
	Text big = source_encode(ENCODING_UTF16_BE, wide + 3, strlen(wide + 3));
	write_bytes(folder, "wide1.c", little.bytes, little.length);
	write_bytes(folder, "wide2.c", big.bytes, big.length);

	Project *project = open_project(folder);
	WordFiles *words = word_files_new(project);
	for (int again = 0; again < 20; again++) {
		assert_string_equal(files_with(words, project, NULL, "count"),
		                    "Makefile bare.c bom.h comment.c cut.c wide1.c wide2.c ");
		assert_string_equal(files_with(words, project, NULL, "counter"), "comment.c longer.c ");
		assert_string_equal(files_with(words, project, NULL, "z\xc3\xa4hler"), "odd.c ");
		assert_string_equal(files_with(words, project, NULL, "a$b"), "odd.c ");
		assert_string_equal(files_with(words, project, NULL, "ount"), "");
	}
}

TEST(changes_in_memory_count)
{
	const char *folder = scratch_folder();
	write_file(folder, "edited.c", "int count;");
	write_file(folder, "gone.c", "int count;");
	write_file(folder, "kept.c", "int count;");
	Project *project = open_project(folder);
	SourceVec changes = {0};
	vec_push(&changes, source_from_bytes(name_of("edited.c"), "total", 5));
	vec_push(&changes, source_from_bytes(name_of("new.c"), "count", 5));
	vec_push(&changes, &(Source){.file = name_of("gone.c")});
	Project *view = project_with(project, &changes);
	WordFiles *words = word_files_new(project);
	assert_string_equal(files_with(words, view, NULL, "count"), "kept.c new.c ");
	assert_string_equal(files_with(words, view, NULL, "total"), "edited.c ");
	assert_string_equal(files_with(words, project, NULL, "count"), "edited.c gone.c kept.c ");
}

static void count_row(void *count, uint64_t key, WireIn *value)
{
	(void)key;
	(void)value;
	++*(size_t *)count;
}

TEST(saved_filters_follow_the_files)
{
	enum { FILES = 2100 };
	const char *folder = scratch_folder();
	for (int i = 0; i < FILES; i++)
		write_file(folder, string_format("%d.h", i), string_format("int word%d;", i));
	sleep(3); /* a file that was just written has no stamp */
	const char *error;
	Cache *cache = cache_open(path_join(scratch_folder(), "cache"), CACHE_CREATE, &error);
	word_files_save(word_files_new(open_project(folder)), cache);
	size_t saved = 0;
	assert_true(cache_scan(cache, CACHE_WORDS, count_row, &saved));
	assert_int_equal(saved, FILES);

	write_file(folder, "11.h", "int word12;");
	write_file(folder, "new.h", "int word12;");
	Project *project = open_project(folder);
	WordFiles *words = word_files_new(project);
	for (int again = 0; again < 8; again++) {
		assert_string_equal(files_with(words, project, cache, "word12"), "11.h 12.h new.h ");
		assert_string_equal(files_with(words, project, cache, "word11"), "");
	}
	cache_close(cache);
}

TEST_GROUP(word_files, cmocka_unit_test(finds_whole_words_however_they_are_saved),
           cmocka_unit_test(changes_in_memory_count),
           cmocka_unit_test(saved_filters_follow_the_files))

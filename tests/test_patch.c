/* Edits, their maps and their diffs. Random patches are checked against a model that follows each
 * byte, and their diffs are judged by `git apply`. */
#include "harness.h"

#include "patch/patch.h"

#include <string.h>

static const Source *source_of(const char *name, const char *text)
{
	return source_from_bytes(name_of(name), text, strlen(text));
}

static const char *result_of(const Patch *patch, const Source *source)
{
	return patch_result(patch_file(patch, source->file))->text;
}

TEST(joins_and_refuses_overlaps)
{
	const Source *a = source_of("a.c", "0123456789");
	Patch patch = {0};
	assert_true(patch_replace(&patch, a, 1, 3, snippet_of("x")));
	assert_true(patch_replace(&patch, a, 1, 3, snippet_of("x")));
	assert_false(patch_replace(&patch, a, 1, 3, snippet_of("y")));
	assert_false(patch_replace(&patch, a, 2, 2, snippet_of("y")));
	assert_false(patch_replace(&patch, a, 0, 2, snippet_of("")));
	assert_false(patch_replace(&patch, a, 9, 11, snippet_of("")));
	assert_true(patch_replace(&patch, a, 4, 6, snippet_of("")));
	assert_true(patch_replace(&patch, a, 7, 9, snippet_of("")));
	assert_true(patch_replace(&patch, a, 5, 8, snippet_of("")));
	assert_int_equal(patch_file(&patch, a->file)->edits.count, 2);
	assert_string_equal(result_of(&patch, a), "0x39");
}

TEST(keeps_insertions_in_order)
{
	const Source *a = source_of("a.c", "012");
	Patch patch = {0};
	assert_true(patch_replace(&patch, a, 1, 2, snippet_of("x")));
	for (const char *const *text = STRINGS("a", "b", "a"); *text; text++)
		assert_true(patch_replace(&patch, a, 1, 1, snippet_of(*text)));
	assert_true(patch_replace(&patch, a, 2, 2, snippet_of("c")));
	assert_string_equal(result_of(&patch, a), "0abxc2");
}

TEST(an_edit_that_changes_nothing_is_empty)
{
	Patch patch = {0};
	assert_true(patch_replace(&patch, source_of("a.c", "abc"), 1, 2, snippet_of("b")));
	assert_true(patch_is_empty(&patch));
	assert_int_equal(patch_diff(&patch).length, 0);
}

TEST(follows_text_into_another_file)
{
	const Source *a = source_of("a.c", "int a; int b;");
	Snippet moved = snippet_of("\n");
	snippet_copy(&moved, a, 7, 13);
	Patch patch = {0};
	patch_create(&patch, name_of("b.h"), moved);
	assert_true(patch_replace(&patch, a, 7, 13, snippet_of("#include")));
	Site before = {a->file, 11};
	Site after = {name_of("b.h"), 5};
	assert_true(site_equals(patch_destination(&patch, before), after));
	assert_true(site_equals(patch_origin(&patch, after), before));
	assert_null(patch_origin(&patch, (Site){after.file, 0}).file);
}

TEST(prints_only_the_lines_that_differ)
{
	const Source *a = source_of("a.c", "1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n12\n13\n14");
	Patch patch = {0};
	assert_true(patch_replace(&patch, a, 2, 6, snippet_of("#if A\n2\n3\n#endif\n")));
	assert_true(patch_replace(&patch, a, a->size - 1, a->size, snippet_of("5")));
	Text diff = patch_diff(&patch);
	assert_string_equal(text_string(&diff),
	                    "--- a/a.c\n+++ b/a.c\n@@ -1,6 +1,8 @@\n 1\n+#if A\n 2\n 3\n+#endif\n"
	                    " 4\n 5\n 6\n@@ -11,4 +13,4 @@\n 11\n 12\n 13\n"
	                    "-14\n\\ No newline at end of file\n+15\n\\ No newline at end of file\n");
}

static const char *random_text(uint64_t *seed, uint32_t most)
{
	static const char *const pieces[] = {"a", "b", "\n", "\n", "c\n", "\r\n", "-- d\n", "\xc3\xa9"};
	Text text = {0};
	for (uint32_t count = random_below(seed, most + 1); count > 0; count--)
		text_add(&text, pieces[random_below(seed, COUNT_OF(pieces))]);
	return text_string(&text);
}

static Span random_span(uint64_t *seed, const Source *source)
{
	uint32_t start = random_below(seed, source->size + 1);
	uint32_t end = start + random_below(seed, 6);
	return (Span){source->file, start, end < source->size ? end : source->size};
}

static void edit_at_random(uint64_t *seed, Patch *patch, const Source *source)
{
	patch_replace(patch, source, 0, 0, snippet_of("e"));
	for (uint32_t count = random_below(seed, 8); count > 0; count--) {
		Snippet text = snippet_of(random_text(seed, 2));
		Span span = random_span(seed, source);
		if (random_below(seed, 3) == 0)
			snippet_copy(&text, source, span.start, span.end);
		span = random_span(seed, source);
		patch_replace(patch, source, span.start, span.end, text);
	}
}

enum { NOWHERE = UINT32_MAX };
typedef VEC(uint32_t) Offsets;

static uint32_t offset_of(Site site)
{
	return site.file ? site.offset : NOWHERE;
}

static uint32_t model_origin(const Edit *edit, uint32_t at)
{
	vec_each (copy, &edit->replacement.copies)
		if (at >= copy->at && at - copy->at < copy->from.end - copy->from.start)
			return copy->from.start + at - copy->at;
	bool stands_in = at == 0 && edit->start < edit->end && !edit->replacement.copies.count;
	return stands_in ? edit->start : NOWHERE;
}

/* The origin of each byte of the result, found the slow way. */
static Offsets model_origins(const FileChange *change)
{
	Offsets origins = {0};
	uint32_t at = 0;
	vec_each (edit, &change->edits) {
		for (; at < edit->start; at++)
			vec_push(&origins, at);
		for (uint32_t i = 0; i < edit->replacement.text.length; i++)
			vec_push(&origins, model_origin(edit, i));
		at = edit->end;
	}
	for (; at < change->before->size; at++)
		vec_push(&origins, at);
	return origins;
}

static void check_maps(const Patch *patch, const Source *source)
{
	Offsets origins = model_origins(patch_file(patch, source->file));
	bool *survives = NEW_ARRAY(bool, source->size + 1);
	for (uint32_t at = 0; at < origins.count; at++) {
		assert_int_equal(offset_of(patch_origin(patch, (Site){source->file, at})),
		                 origins.items[at]);
		survives[origins.items[at] == NOWHERE ? source->size : origins.items[at]] = true;
	}
	for (uint32_t at = 0; at < source->size; at++) {
		Site after = patch_destination(patch, (Site){source->file, at});
		assert_int_equal(after.file != NULL, survives[at]);
		if (after.file)
			assert_int_equal(offset_of(patch_origin(patch, after)), at);
	}
}

TEST(maps_and_composes_random_patches)
{
	for (uint64_t round = 0, seed = 1; round < 3000; round++) {
		const Source *source = source_of("a.c", random_text(&seed, 20));
		Patch first = {0};
		Patch second = {0};
		edit_at_random(&seed, &first, source);
		check_maps(&first, source);
		edit_at_random(&seed, &second, patch_result(first.files.items[0]));
		Patch both = patch_compose(&first, &second);
		check_maps(&both, source);
		assert_string_equal(result_of(&both, source), result_of(&second, source));
		for (Site at = {source->file, 0}; result_of(&both, source)[at.offset]; at.offset++) {
			Site origin = patch_origin(&first, patch_origin(&second, at));
			if (origin.file)
				assert_true(site_equals(patch_origin(&both, at), origin));
		}
	}
}

TEST(composes_new_and_deleted_files)
{
	const Source *back = source_of("back", "old");
	Patch first = {0};
	patch_delete(&first, back);
	patch_create(&first, name_of("brief"), snippet_of("x"));
	patch_create(&first, name_of("grows"), snippet_of("x"));
	Patch second = {0};
	patch_create(&second, back->file, snippet_of("new"));
	patch_delete(&second, patch_result(first.files.items[1]));
	const Source *grows = patch_result(first.files.items[2]);
	assert_true(patch_replace(&second, grows, 1, 1, snippet_of("y")));

	Patch both = patch_compose(&first, &second);
	assert_int_equal(both.files.count, 2);
	assert_string_equal(result_of(&both, back), "new");
	assert_string_equal(result_of(&both, grows), "xy");
	assert_null(patch_file(&both, grows->file)->before);
}

/* In a root that is the top of a repository, or `below` it. */
static void check_git_applies(const Patch *patch, const char *below)
{
	const char *top = scratch_folder();
	const char *root = path_join(top, below);
	vec_each (change, &patch->files) {
		const Source *before = (*change)->before;
		Text bytes =
			before ? source_encode(before->encoding, before->text, before->size) : (Text){0};
		if (before)
			write_bytes(root, before->file->text, bytes.bytes, bytes.length);
	}
	OUTPUT_OF(top, "git", "init", "-q");
	Process apply = {STRINGS("git", "apply"), root, .input = patch_diff(patch)};
	assert_status(process_run(&apply), 0);
	vec_each (change, &patch->files) {
		assert_int_equal(has_file(root, (*change)->file->text), !(*change)->deleted);
		if ((*change)->deleted)
			continue;
		Text wanted = patch_bytes(*change);
		Text got = read_bytes(root, (*change)->file->text);
		assert_true(bytes_equal(&got, &wanted));
	}
}

TEST(git_applies_random_diffs)
{
	uint64_t seed = 2;
	Patch patch = {0};
	for (uint32_t i = 0; i < 500; i++)
		edit_at_random(&seed, &patch, source_of(string_format("%u.c", i), random_text(&seed, i)));
	check_git_applies(&patch, ".");
}

static Patch odd_patch(void)
{
	Patch patch = {0};
	for (const char *const *name = STRINGS("a b/c d.c", "t\tab\nline", "q\"uo\\te", "caf\xe9 \xff",
	                                       "-x", "ends ", "x 2020-01-01 00:00:00");
	     *name; name++) {
		patch_replace(&patch, source_of(*name, "a\r\nb"), 0, 1, snippet_of("c"));
		patch_create(&patch, name_of(string_format("new/%s", *name)), snippet_of("a"));
		patch_delete(&patch, source_of(string_format("old/%s", *name), "a\n"));
	}
	patch_replace(&patch, source_of("emptied", "a\n"), 0, 2, snippet_of(""));
	patch_replace(&patch, source_of("filled", ""), 0, 0, snippet_of("a\n"));
	patch_replace(&patch, source_from_bytes(name_of("nul"), "a\0b\nc\0\n", 7), 0, 1,
	              snippet_of("d"));
	return patch;
}

TEST(git_applies_odd_names_below_its_top)
{
	Patch patch = odd_patch();
	check_git_applies(&patch, "sub");
}

TEST(git_applies_utf16_and_empty_files)
{
	Patch patch = odd_patch();
	Text wide = source_encode(ENCODING_UTF16_LE, "\xef\xbb\xbfint a;\r\n", 11);
	patch_replace(&patch, source_from_bytes(name_of("o wide.c"), wide.bytes, wide.length), 7, 8,
	              snippet_of("total"));
	patch_delete(&patch, source_from_bytes(name_of("wide.h"), wide.bytes, wide.length));
	patch_create(&patch, name_of("empty new"), snippet_of(""));
	patch_delete(&patch, source_of("empty old", ""));
	check_git_applies(&patch, ".");
	Text diff = patch_diff(&patch);
	assert_non_null(memmem(diff.bytes, diff.length, "int total;", 10));
}

TEST_GROUP(patch, cmocka_unit_test(joins_and_refuses_overlaps),
           cmocka_unit_test(keeps_insertions_in_order),
           cmocka_unit_test(an_edit_that_changes_nothing_is_empty),
           cmocka_unit_test(follows_text_into_another_file),
           cmocka_unit_test(prints_only_the_lines_that_differ),
           cmocka_unit_test(maps_and_composes_random_patches),
           cmocka_unit_test(composes_new_and_deleted_files),
           cmocka_unit_test(git_applies_random_diffs),
           cmocka_unit_test(git_applies_odd_names_below_its_top),
           cmocka_unit_test(git_applies_utf16_and_empty_files))

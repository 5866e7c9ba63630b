/* Layout, spelling and the check of tokens, on one file in which ` and ' mark a span. */
#include "harness.h"
#include "refactor/layout.h"
#include "refactor/syntax.h"
#include "refactor/verify.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	Span span;
	Site start;
} Marked;

static Marked marked(const char *text)
{
	const char *open = strchr(text, '`');
	const char *close = strchr(open, '\'');
	Settings *settings = NEW(Settings);
	*settings = (Settings){.folder = scratch_folder(), .no_cache = true, .jobs = 1};
	write_file(settings->folder, "a.c",
	           string_format("%.*s%.*s%s", (int)(open - text), text, (int)(close - open - 1),
	                         open + 1, close + 1));
	Diagnostics *diagnostics = NEW(Diagnostics);
	Repo *repo = repo_open(settings, NULL, diagnostics);
	assert_non_null(repo);
	Span span = {name_of("a.c"), (uint32_t)(open - text), (uint32_t)(close - text - 1)};
	return (Marked){refactoring_new(repo, (StringVec){0}, (OptionVec){0}, diagnostics), span,
	                (Site){span.file, span.start}};
}

static const char *result_of(Marked m)
{
	return patch_result(patch_file(&m.r->patch, m.span.file))->text;
}

TEST(deletes_with_the_right_white_space)
{
	static const char *const cases[][2] = {
		{"a;\n\t`b;' /* one\n two */\nc;\n", "a;\nc;\n"},
		{"a;\n/* x */ `b;' // y \\\nz\nc;\n", "a;\nc;\n"},
		{"a; `b;' c;\n", "a; c;\n"},
		{"a; `b;'\n", "a;\n"},
		{"f(`a,' b);\n", "f(b);\n"},
		{"f(a`, b' );\n", "f(a );\n"},
		{"int`*'x;\n", "int x;\n"},
		{"a+`b'+c;\n", "a+ +c;\n"},
		{"#define M \\\n\t`a;' \\\n\tb;\n", "#define M \\\n\tb;\n"},
		{"\xef\xbb\xbf`a;'\nb;\n", "\xef\xbb\xbf"
	                               "b;\n"},
		{"a;\n`b;'", "a;\n"},
		{"a;\n\n\n`b;'\n\nc;\n", "a;\n\n\nc;\n"},
		{"#if !defined(A)\n`a;'\n#else\nb;\n#endif\n", "#if defined(A)\nb;\n#endif\n"},
		{"#if A\n\n`a;'\n\n#endif\nb;\n", "b;\n"},
	};
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		Marked m = marked(cases[i][0]);
		assert_true(layout_delete(m.r, m.span) && layout_tidy(m.r));
		assert_string_equal(result_of(m), cases[i][1]);
	}
}

TEST(wraps_as_the_neighbours_do)
{
	static const char *const cases[][2] = {
		{"`a;' /* c */\r\n", "#ifdef X\r\na; /* c */\r\n#endif\r\n"},
		{"\ta; `b;' c;\n", "\ta;\n#ifdef X\n\tb;\n#endif\n\tc;\n"},
		{"`a;'", "#ifdef X\na;\n#endif\n"},
		{"#if A\n# define B\n#endif\n#if C\n`a;'\n#endif\n",
	     "#if A\n# define B\n#endif\n#if C\n# ifdef X\na;\n# endif\n#endif\n"},
		{"#if A\n  #if B\n`a;'\n  #endif\n#endif\n",
	     "#if A\n  #if B\n    #ifdef X\na;\n    #endif\n  #endif\n#endif\n"},
	};
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		Marked m = marked(cases[i][0]);
		assert_true(wrap_in_conditional(m.r, m.span, cond_defined(name_of("X"))));
		assert_string_equal(result_of(m), cases[i][1]);
	}
	Marked cut = marked("#if A\n`a;\n#else\nb;'\n#endif\n");
	assert_false(wrap_in_conditional(cut.r, cut.span, cond_defined(name_of("X"))));
}

TEST(reads_a_file_s_habits)
{
	Marked m =
		marked("int f(void) {\n   if (a)\n   {\n`      b;\n#if A\n\n      c;\n#endif\n'   }\n}\n");
	assert_string_equal(layout_indent_step(m.r, m.span.file), "   ");
	assert_false(layout_brace_on_own_line(m.r, m.span.file, true));
	assert_true(layout_brace_on_own_line(m.r, m.span.file, false));
	Snippet moved = layout_reindent(m.r, m.span, layout_indentation(m.r, m.start), "\t");
	assert_string_equal(text_string(&moved.text), "\tb;\n#if A\n\n\tc;\n#endif\n");
}

TEST(finds_the_text_of_a_node)
{
	/* The node is the innermost binary operator around the mark. */
	static const char *const cases[][2] = {
		{"int v = 1 `+' 2;", "1 + 2"},
		{"#define ID(x) x\nint v = ID(1) `+' ID(2);", "ID(1) + ID(2)"},
		{"#define TWICE(x) (x), w = (x)\nint v = TWICE(1 `+' 2);", "1 + 2"},
		{"#define SUM 1 `+' 2\nint v = SUM;", "SUM"},
		{"#define SUM (1 `+' 2)\nint v = SUM;", "1 + 2"},
		{"#define NEXT(x, y) (x `+' y)\nint v = NEXT(1, 2);", "x + y"},
		{"#define TWO 1 + 1\nint v = TWO `*' 3;", NULL},
		{"#define JOIN(a, b) a b\nint v = JOIN(1, `+' 2);", NULL},
	};
	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		Marked m = marked(cases[i][0]);
		TreeVec trees = trees_of(m.r, m.span.file);
		assert_int_equal(trees.count, 1);
		PathVec paths = paths_to(trees.items[0], m.start);
		assert_true(paths.count > 0);
		Span span;
		bool found = node_spelling(trees.items[0], path_find(paths.items, N_BINARY), &span);
		assert_string_equal(found ? span_text(m.r, span) : "none",
		                    cases[i][1] ? cases[i][1] : "none");
	}
}

/* "" if the tokens stay the same with the marked text replaced, else the refusal. */
static const char *token_verdict(const char *text, const char *replacement)
{
	Marked m = marked(text);
	assert_true(edit_text(m.r, m.span, replacement));
	UnitResultVec units = affected_units(m.r);
	if (verify_tokens(m.r, &units))
		return "";
	const Diagnostic *last = &vec_last(m.r->diagnostics);
	return string_format("%s: %s", last->text, last->condition ? last->condition : "always");
}

TEST(compares_tokens_in_all_configurations)
{
	const char *split = "`#ifdef A\nint\n#else\nlong\n#endif\nv;'\n";
	assert_string_equal(token_verdict(split, "#ifndef A\nlong v;\n#else\nint v;\n#endif"), "");
	assert_matches(token_verdict(split, "#ifndef A\nlong v;\n#else\nint w;\n#endif"),
	               "'w' in place of 'v': defined\\(A\\)");
	assert_matches(token_verdict("int v;\n`'", "#if N > 2\nint w;\n#endif\n"),
	               "'int' in place of the end of the file: N >");
	assert_string_equal(token_verdict("`'int v = __LINE__;\n", "\n"), "");
	assert_matches(token_verdict("#define S(x) #x\nchar *v = S(`a');\n", "b"), "\"b\"");
	assert_string_equal(token_verdict("`#if 0\nint w;\n#endif\n'int v;\n", ""), "");
	assert_string_equal(token_verdict("#ifdef A\n#error no\n`int w;'\n#endif\n", ""), "");
}

TEST(compares_tokens_without_enumerating)
{
	Text before = {0};
	Text after = {0};
	for (int i = 0; i < 60; i++) {
		text_format(&before, "#ifdef O%d\n+ 1\n#else\n+ 1 + 1\n#endif\n", i);
		text_format(&after, "+ 1\n#ifndef O%d\n+ 1\n#endif\n", i);
	}
	const char *text = string_format("int v = 0\n`%s';\n", text_string(&before));
	assert_string_equal(token_verdict(text, text_string(&after)), "");
}

TEST_GROUP(layout, cmocka_unit_test(deletes_with_the_right_white_space),
           cmocka_unit_test(wraps_as_the_neighbours_do), cmocka_unit_test(reads_a_file_s_habits),
           cmocka_unit_test(finds_the_text_of_a_node),
           cmocka_unit_test(compares_tokens_in_all_configurations),
           cmocka_unit_test(compares_tokens_without_enumerating))

/* Conditions in words, with the preprocessor's own evaluator as the judge. */
#include "harness.h"
#include "pcpp/cond_text.h"
#include "pcpp/pcpp.h"
#include "repo/pick.h"

#include <string.h>

static Cond parse(const char *expression)
{
	const char *error = NULL;
	Cond cond = pcpp_evaluate_text("", expression, &error);
	if (error)
		fail_msg("%s: %s", expression, error);
	return cond;
}

/* '@' in a name stands for `prefix`, so that one test can meet its names in several orders. */
static const char *with_prefix(const char *text, const char *prefix)
{
	Text result = {0};
	for (; *text; text++)
		if (*text == '@')
			text_add(&result, prefix);
		else
			text_add_char(&result, *text);
	return text_string(&result);
}

static const char *random_test(uint64_t *seed, int depth)
{
	static const char *const signs[] = {"==", "!=", "<", "<=", ">", ">="};
	uint32_t choice = random_below(seed, depth ? 9 : 4);
	char name = (char)('A' + random_below(seed, choice < 2 ? 6 : 3));
	if (choice < 2)
		return string_format("defined(@%c)", name);
	if (choice == 2)
		return string_format("@%c", name);
	if (choice == 3) {
		const char *sign = signs[random_below(seed, COUNT_OF(signs))];
		return string_format("@%c %s %d", name, sign, (int)random_below(seed, 7) - 2);
	}
	const char *left = random_test(seed, depth - 1);
	if (choice == 4)
		return string_format("!(%s)", left);
	return string_format("(%s) %s (%s)", left, choice % 2 ? "&&" : "||",
	                     random_test(seed, depth - 1));
}

TEST(reads_as_people_write)
{
	static const char *const natural[] = {
		"defined(A) && !defined(B)",
		"MODE == 1",
		"MODE != 3",
		"LEVEL > 1",
		"VERSION >= 200",
		"LEVEL < 0",
		"HAVE_X",
		"!HAVE_X",
		"!defined(HAVE_X) || HAVE_X",
		"defined(HAVE_X) && !HAVE_X",
		"MODE == 1 || MODE == 4",
		"defined(A) && (defined(B) || defined(C))",
		"defined(C) || (defined(A) && defined(B))",
		"(defined(A) || defined(B)) && (defined(C) || defined(D))",
		"(defined(A) && MODE == 1) || (defined(B) && MODE == 2)",
		"1",
		"0",
	};
	for (size_t i = 0; i < COUNT_OF(natural); i++)
		assert_string_equal(cond_text(parse(natural[i])), natural[i]);
	assert_null(cond_text_or_null(COND_TRUE));
}

TEST(means_the_same_again)
{
	uint64_t seed = 1;
	for (int i = 0; i < 2000; i++) {
		const char *test = with_prefix(random_test(&seed, 4), "");
		const char *text = cond_source_text(parse(test));
		if (!text || parse(text) != parse(test))
			fail_msg("%s came out as %s", test, text ? text : "nothing");
	}
}

TEST(flags_select_a_configuration_of_it)
{
	uint64_t seed = 2;
	for (int i = 0; i < 1000; i++) {
		const char *test = with_prefix(random_test(&seed, 4), "");
		Cond cond = parse(test);
		const char *error = NULL;
		Pick *pick = pick_parse(cond_flags(cond), &error);
		if (cond != COND_FALSE && (!pick || !pick_holds(pick, cond)))
			fail_msg("%s does not hold with %s", test, cond_flags(cond));
	}
	assert_string_equal(cond_flags(parse("defined(A) && !defined(B) && MODE > 1")),
	                    "-DA -UB -DMODE=2");
}

TEST(does_not_show_the_order_of_variables)
{
	parse("defined(YF) + defined(YE) + defined(YD) + (YC > 4) + (YB > -2) + (YA == 1) + (YC == 0)");
	parse("defined(XA) + defined(XB) + defined(XC) + defined(XD) + defined(XE) + defined(XF)");
	uint64_t seed = 3;
	for (int i = 0; i < 1000; i++) {
		const char *test = random_test(&seed, 4);
		char *other = (char *)string_format("%s", cond_text(parse(with_prefix(test, "Y"))));
		for (char *c = other; (c = strchr(c, 'Y'));)
			*c = 'X';
		assert_string_equal(cond_text(parse(with_prefix(test, "X"))), other);
	}
}

TEST(keeps_opaque_tests_whole)
{
	static const char *const tests[] = {"defined(C) && (A & B)", "!(A + B > 2)",
	                                    "!(A * B) || defined(C)"};
	for (size_t i = 0; i < COUNT_OF(tests); i++)
		assert_int_equal(parse(cond_source_text(parse(tests[i]))), parse(tests[i]));
}

TEST(names_forced_tests_in_messages_only)
{
	Cond forced = cond_atom((Atom){ATOM_FORCED, name_of("PACKED"), 0});
	Cond cond = cond_or(parse("defined(A)"), forced);
	assert_string_equal(cond_text(cond), "defined(A) || forced(PACKED)");
	assert_string_equal(cond_source_text(cond), "defined(A)");
	assert_string_equal(cond_flags(cond), "-DA");
}

TEST(cuts_huge_conditions_short)
{
	Cond odd = COND_FALSE;
	Cond all = COND_TRUE;
	for (int i = 0; i < 2000; i++) {
		Cond option = cond_defined(name_of(string_format("OPTION_%04d", i)));
		odd = i < 40 ? cond_choose(option, cond_not(odd), odd) : odd;
		all = cond_and(all, option);
	}
	assert_matches(cond_text(odd), "^.{20,320}\\.\\.\\.$");
	assert_matches(cond_text(all), "^\\(?defined\\(OPTION_0000\\) && .{20,320}\\.\\.\\.$");
	assert_null(cond_source_text(odd));
	assert_null(cond_source_text(all));
	assert_matches(cond_flags(all), "^-DOPTION_0000 .* -DOPTION_1999$");
}

TEST_GROUP(cond_text, cmocka_unit_test(reads_as_people_write),
           cmocka_unit_test(means_the_same_again),
           cmocka_unit_test(flags_select_a_configuration_of_it),
           cmocka_unit_test(does_not_show_the_order_of_variables),
           cmocka_unit_test(keeps_opaque_tests_whole),
           cmocka_unit_test(names_forced_tests_in_messages_only),
           cmocka_unit_test(cuts_huge_conditions_short))

/* Random nested conditionals over a few options are refactored, and gcc -E must give the same
 * tokens before and after in every configuration that remains. */
#include "harness.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { PROGRAMS = 30, DEPTH = 3, OPTIONS = 4, STATES = 3, CONFIGURATIONS = 81 };

/* Each option is undefined, 0 or 2. */
static const char *const options[OPTIONS] = {"A", "B", "C", "D"};
static const char *const values[STATES] = {NULL, "0", "2"};

typedef struct {
	uint64_t seed;
	Text text;
	unsigned words;
	bool writes_options; /* it has #define and #undef lines for the options themselves */
} Generator;

static uint32_t below(Generator *g, uint32_t bound)
{
	return random_below(&g->seed, bound);
}

static const char *any_name(Generator *g)
{
	return below(g, 6) ? options[below(g, OPTIONS)] : "M";
}

static const char *any_operand(Generator *g)
{
	const char *name = any_name(g);
	switch (below(g, 10)) {
	case 0:
		return name;
	case 1:
		return string_format("%s > 1", name);
	case 2:
		return string_format("AT_LEAST(%s, 2)", name);
	case 3:
		return string_format("defined %s", name);
	case 4:
		return string_format("defined(%s) + defined(%s) == 1", name, any_name(g));
	case 5:
		return below(g, 2) ? "KNOB" : "EITHER";
	default:
		return string_format("defined(%s)", name);
	}
}

static const char *any_test(Generator *g, int depth)
{
	uint32_t shape = depth ? below(g, 9) : 0;
	if (shape < 3)
		return any_operand(g);
	const char *left = any_test(g, depth - 1);
	const char *right = any_test(g, depth - 1);
	switch (shape) {
	case 3:
		return string_format("!(%s)", left);
	case 4:
		return string_format("%s && %s", left, right);
	case 5:
		return string_format("%s || \\\n  %s", left, right);
	case 6:
		return string_format("(%s)&&!defined %s", left, any_name(g));
	case 7:
		return string_format("(%s /* c */ || %s)", left, right);
	default:
		return string_format("(%s ? %s : %s)", any_operand(g), left, right);
	}
}

static void add_lines(Generator *g, int depth);

static void add_conditional(Generator *g, int depth)
{
	uint32_t shape = below(g, 4);
	if (shape < 2)
		text_format(&g->text, "#if%sdef %s\n", shape ? "n" : "", any_name(g));
	else
		text_format(&g->text, "#if %s\n", any_test(g, 2));
	add_lines(g, depth - 1);
	while (!below(g, 3)) {
		text_format(&g->text, "# elif %s\n", any_test(g, 1));
		add_lines(g, depth - 1);
	}
	if (below(g, 2)) {
		text_format(&g->text, "#else /* !%s */\n", any_name(g));
		add_lines(g, depth - 1);
	}
	text_add(&g->text, "#endif\n");
}

static void add_lines(Generator *g, int depth)
{
	for (uint32_t count = depth == DEPTH ? 6 : below(g, 4); count; count--) {
		uint32_t shape = below(g, 12);
		const char *name = g->writes_options ? any_name(g) : "M";
		if (shape < 6 && depth)
			add_conditional(g, depth);
		else if (shape == 6)
			text_format(&g->text, "#undef %s\n#define %s %u\n", name, name, below(g, 3));
		else if (shape == 7 && !below(g, 3))
			text_format(&g->text, "#undef %s\n", name);
		else
			text_format(&g->text, "int w%u = M;\n", below(g, 3) ? g->words++ : 0);
	}
}

static const char *make_program(Generator *g)
{
	const char *folder = scratch_folder();
	text_add(&g->text,
	         "#define AT_LEAST(x, n) ((x) >= (n))\n#define KNOB 0\n#define EITHER A || B\n");
	add_lines(g, DEPTH);
	write_file(folder, "a.c", text_string(&g->text));
	return folder;
}

static unsigned state_in(unsigned configuration, unsigned option)
{
	while (option--)
		configuration /= STATES;
	return configuration % STATES;
}

/* One run of gcc reads the program once for each of the configurations. */
static const char *preprocess(const char *folder, const bool *remains)
{
	Text driver = {0};
	for (unsigned each = 0; each < CONFIGURATIONS; each++) {
		if (!remains[each])
			continue;
		text_format(&driver, "configuration %u\n#undef M\n", each);
		for (unsigned i = 0; i < OPTIONS; i++) {
			text_format(&driver, "#undef %s\n", options[i]);
			if (values[state_in(each, i)])
				text_format(&driver, "#define %s %s\n", options[i], values[state_in(each, i)]);
		}
		text_add(&driver, "#include \"a.c\"\n");
	}
	write_file(folder, "driver.txt", text_string(&driver));
	Text tokens = {0};
	for (const char *at = OUTPUT_OF(folder, "gcc", "-E", "-P", "-xc", "driver.txt"); *at; at++)
		if (!isspace((unsigned char)*at))
			text_add_char(&tokens, *at);
		else if (!isspace((unsigned char)at[1]))
			text_add_char(&tokens, ' ');
	return text_string(&tokens);
}

/* Pins up to two options, and may rule out a combination of the other two. */
static StringVec make_request(Generator *g, bool *remains, StringVec *pinned)
{
	StringVec words = {0};
	vec_push(&words, crefact_path());
	vec_push(&words, "remove-config");
	vec_push(&words, "--write");
	unsigned first = below(g, OPTIONS);
	unsigned pins = below(g, 3);
	for (unsigned i = 0; i < pins; i++) {
		unsigned option = (first + i) % OPTIONS;
		unsigned state = below(g, STATES);
		vec_push(pinned, options[option]);
		vec_push(&words, state ? string_format("-D%s=%s", options[option], values[state])
		                       : string_format("-U%s", options[option]));
		for (unsigned each = 0; each < CONFIGURATIONS; each++)
			remains[each] &= state_in(each, option) == state;
	}
	if (pins && below(g, 3))
		return words;
	unsigned a = (first + 2) % OPTIONS;
	unsigned b = (first + 3) % OPTIONS;
	vec_push(&words, string_format("--false=defined(%s) && %s < 1", options[a], options[b]));
	for (unsigned each = 0; each < CONFIGURATIONS; each++)
		remains[each] &= !(state_in(each, a) != 0 && state_in(each, b) != 2);
	return words;
}

enum { CHANGED = 0, UNCHANGED = 2 };

/* `words` lacks its final NULL. */
static int check_command(const Generator *g, const char *folder, StringVec words,
                         const bool *remains)
{
	const char *before = preprocess(folder, remains);
	vec_push(&words, NULL);
	ProcessResult result = run_program(folder, words.items);
	for (size_t i = 1; words.items[i]; i++)
		printf("%s ", words.items[i]);
	printf("\n%s\nbecame\n%s", g->text.bytes, read_file(folder, "a.c"));
	if (!text_matches(text_string(&result.errors), "no conditional tests|end alike"))
		assert_status(result, 0);
	assert_true(string_equals(preprocess(folder, remains), before));
	return string_equals(read_file(folder, "a.c"), g->text.bytes) ? UNCHANGED : CHANGED;
}

static int try_removal(size_t index, const void *context __attribute__((unused)))
{
	Generator g = {.seed = index + 1};
	const char *folder = make_program(&g);
	bool remains[CONFIGURATIONS];
	memset(remains, true, sizeof remains);
	StringVec pinned = {0};
	int outcome = check_command(&g, folder, make_request(&g, remains, &pinned), remains);
	vec_each (name, &pinned)
		assert_no_match(read_file(folder, "a.c"), string_format("^#ifn?def %s$", *name));
	return outcome;
}

static int check_everywhere(const Generator *g, const char *folder, const char *command,
                            const char *argument)
{
	bool remains[CONFIGURATIONS];
	memset(remains, true, sizeof remains);
	StringVec words = {0};
	vec_push(&words, crefact_path());
	vec_push(&words, command);
	vec_push(&words, argument);
	vec_push(&words, "--write");
	return check_command(g, folder, words, remains);
}

static int try_simplify(size_t index, const void *context __attribute__((unused)))
{
	Generator g = {.seed = index + 1, .writes_options = true};
	return check_everywhere(&g, make_program(&g), "simplify", "a.c");
}

/* A function in pieces; each ? stands for a digit. */
static const char *const pieces[] = {"int f(int n)",
                                     "{",
                                     "int t[] = {",
                                     "?,",
                                     "? +",
                                     "?",
                                     "};",
                                     "if (n > ?",
                                     "&& n < ?)",
                                     "n = ?;",
                                     "else if (n)",
                                     "{",
                                     "n += ?;",
                                     "n++;",
                                     "}",
                                     "else",
                                     "n = t[",
                                     "?];",
                                     "while (n--)",
                                     "f(?",
                                     ");",
                                     "n--;",
                                     "return n",
                                     "+ ?;",
                                     "}"};

/* Both branches of a conditional have the same pieces, so that all configurations parse. */
static void add_pieces(Generator *g, size_t first, size_t end, int depth)
{
	while (first < end) {
		size_t stop = first + 1 + below(g, (uint32_t)(end - first < 8 ? end - first : 8));
		if (!depth || below(g, 4)) {
			for (const char *at = pieces[first++]; *at; at++)
				text_append(&g->text, *at == '?' ? &"12"[below(g, 2)] : at, 1);
			text_add(&g->text, first < end && !below(g, 4) ? " " : "\n");
			continue;
		}
		text_format(&g->text, "\n#ifdef %s\n", options[below(g, OPTIONS)]);
		add_pieces(g, first, stop, depth - 1);
		text_add(&g->text, "#else\n");
		add_pieces(g, first, stop, depth - 1);
		text_add(&g->text, "#endif\n");
		first = stop;
	}
}

static int try_at_conditional(size_t index, const void *command)
{
	Generator g = {.seed = index + 1};
	VEC(unsigned) lines = {0};
	while (!lines.count) {
		g.text.length = 0;
		add_pieces(&g, 0, COUNT_OF(pieces), 2);
		unsigned line = 1;
		for (const char *at = g.text.bytes; *at; line += *at++ == '\n')
			if (string_starts(at, "#ifdef"))
				vec_push(&lines, line);
	}
	const char *folder = scratch_folder();
	write_file(folder, "a.c", g.text.bytes);
	unsigned line = lines.items[below(&g, (uint32_t)lines.count)];
	return check_everywhere(&g, folder, command, string_format("a.c:%u", line));
}

/* $PROGRAMS asks for more of them. Many must change, or the property would say little. */
static void check_programs(Job job, const char *command)
{
	const char *wanted = getenv("PROGRAMS");
	size_t count = wanted ? strtoul(wanted, NULL, 10) : PROGRAMS;
	ProcessResult *results = run_jobs(count, job, command);
	size_t changed = 0;
	for (size_t i = 0; i < count; i++) {
		if (results[i].status != CHANGED && results[i].status != UNCHANGED) {
			fputs(text_string(&results[i].output), stderr);
			fail_msg("program %zu", i);
		}
		changed += results[i].status == CHANGED;
	}
	assert_true(changed > count / 3);
}

TEST(remove_config_keeps_the_remaining_configurations)
{
	check_programs(try_removal, NULL);
}

TEST(simplify_keeps_every_configuration)
{
	check_programs(try_simplify, NULL);
}

TEST(complete_keeps_every_configuration)
{
	check_programs(try_at_conditional, "complete");
}

TEST(hoist_keeps_every_configuration)
{
	check_programs(try_at_conditional, "hoist");
}

TEST_GROUP(conditionals, cmocka_unit_test(remove_config_keeps_the_remaining_configurations),
           cmocka_unit_test(simplify_keeps_every_configuration),
           cmocka_unit_test(complete_keeps_every_configuration),
           cmocka_unit_test(hoist_keeps_every_configuration))

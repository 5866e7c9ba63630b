/* Both kinds of text come from small grammars. In a rule,
 *
 *     $x   is a rule of the kind x, or one level too deep its first, which ends the descent
 *     @    is the rule's own test, the same each time that it comes
 *     `    is the rule's own number, for names that must be new
 *
 * A rule with a line break is not used within the body of a macro. */
#include "generator.h"

#include "harness.h"

#include <string.h>

typedef struct {
	char name;
	const char *const *rules; /* up to a NULL */
} Kind;

typedef struct {
	uint64_t seed;
	const Kind *grammar;
	unsigned numbers;
	bool one_line;
} Generator;

#define WHEN(text) "\n#if @\n" text "\n#endif\n"
#define EITHER(then, otherwise) "\n#if @\n" then "\n#else\n" otherwise "\n#endif\n"

static const char *const tests[] = {"defined(A)",
                                    "defined B",
                                    "!defined(C)",
                                    "defined(C)",
                                    "A",
                                    "!B",
                                    "N == 1",
                                    "N > 1",
                                    "N != 2",
                                    "M <= 0",
                                    "M",
                                    "N + M > 2",
                                    "(N & 1)",
                                    "N * 2 == M",
                                    "defined(A) + defined(B) == 1",
                                    "AT_LEAST(N, 2)",
                                    "KNOB == 2",
                                    "KNOB > N",
                                    "defined(MAYBE)",
                                    "(N ? M : 1)",
                                    "0",
                                    "1",
                                    "$t && $t",
                                    "$t || $t",
                                    "!($t)",
                                    NULL};

static const char test_macros[] = "#define AT_LEAST(a, b) ((a) >= (b))\n"
								  "#ifdef A\n#define KNOB 1\n#elif defined B\n#define KNOB 2\n"
								  "#else\n#define KNOB (1 + 2)\n#endif\n"
								  "#if N == 2\n#define MAYBE\n#endif\n";

/* clang-format off */
static const Kind program_grammar[] = {
	{'t', tests},
	{'v', STRINGS("v0", "v1", "v2", "s.a", "p->b", "table[1]")},
	{'o', STRINGS("+", "-", "*", "&", "|", "<", "==", "&&", "||", "^", ">>")},
	{'e', STRINGS("$v", "7", "$e $o $e", "($e)", "- $e", "f($e)", "g($e, $e)", "($e ? $e : $e)",
		"(number)$e", "(int)sizeof($e)", "($v = $e)", "ONE($e)", "TWO($e,$e)", "VALUE", "self",
		"SUM($e)", "SUM($e, $e, $e)", "CALL(any)", "CALL(any, $e)", "GNU_CALL(1)", "GNU_CALL(1, $e)",
		"GLUE(v, 1)", "LATE_GLUE(v, INDEX)", "size(TEXT($e))", "size(LATE_TEXT($e))", "APPLY(ONE, $e)",
		"ALIAS($e)", "ping($e)", "f($e TAIL)", "({ $s $e; })", "FIRST($e, $e)",
		"$e" WHEN("$o $e"), WHEN("$e $o") "$e", EITHER("$e", "$e"), "$e" EITHER("$o", "$o") "$e",
		WHEN("(") "$e $o $e" WHEN(")"), "any($e" WHEN(", $e") ")", "any(" WHEN("$e,") "$e)",
		EITHER("f(", "g($e,") "$e)", "(" WHEN("$e ? $e :") "$e)", WHEN("(number)") "$e",
		"size(\"a\"" WHEN("\"b\"") ")", "SUM($e" WHEN(", $e") ")", "(s" EITHER(".a", ".b") ")",
		EITHER("ONE(", "TWO($e,") "$e)", "TWO($e" EITHER(", $e)", "+ 1, $e)"),
		"GLUE(v," EITHER("0", "2") ")", "CALL(any" WHEN(", $e") ")")},
	{'s', STRINGS("$v = $e;", "f($e);", ";", "{ $s $s }", "if ($e) $s", "if ($e) { $s } else $s",
		"while ($e) $s", "do $s while ($e);", "for (int i = 0; $e; i++) $s", "return $e;",
		"{ $d $s }", "{ $s" WHEN("#pragma odd one") "}", "STATEMENT($e);", "EACH($v) $s", "BEGIN $s END", "WRAP($v = $e;)",
		"switch ($e) { case 1: $s break; default: $s }",
		"{" WHEN("$s") "$s }", EITHER("$s", "$s"), WHEN("if ($e)") "$s",
		EITHER("if ($e)", "while ($e)") "$s", "{" WHEN("if ($e) {") "$s $s" WHEN("}") "}",
		"if ($e) { $s }" WHEN("else $s"), WHEN("if ($e) { $s } else") "$s",
		"if ($e) { $s }" WHEN("else if ($e) { $s }") "else $s",
		EITHER("if ($e) {", "for (; $e;) {") "$s }", "if ($e) { $s" WHEN("} else { $s") "}",
		WHEN("do") "{ $s }" WHEN("while ($e);"), EITHER("return", "$v =") "$e;",
		"switch ($e) {" WHEN("case 1:") "case 2: $s" WHEN("break; default:") "$s }",
		"{" WHEN("label`:") "$s }", "for (" WHEN("$v = 0") "; $e" EITHER("; v0++)", ";)") "$s",
		"{ $v = $e" WHEN("; $v = $e") "; }",
		"{\n#if @\n$s\n#elif $t\nif ($e)\n#else\nwhile ($e)\n#endif\n$s }",
		"{" EITHER("typedef int t`;", "int t` = 0, x` = 1;") "t` * x`; }")},
	{'d', STRINGS("int x`;", "static number x` = 1, y`[2];", "STORAGE int x`;", "DECLARE(x`);",
		"struct r` { int a; $m $m } x`;", "enum { a`, b` = 2 };", "typedef int t`; t` x`;",
		"int (*x`)(int, char *);", "int LATE_GLUE(x`_, INDEX);",
		WHEN("static") "int x`;", EITHER("long", "unsigned char") "x`;", "int" WHEN("*") "x`;",
		"int x`" WHEN("= 1") ";", "int x`" WHEN(", y`") ";", "int x`" EITHER("[2];", ";"),
		"int x`[] = { 1," WHEN("2, 3,") "4" WHEN(", 5") "};", "enum { a`" WHEN(", b`") "};",
		EITHER("struct", "union") "r` { int a; $m };", "int h`(int a" WHEN(", int b") ");",
		"struct pair x` = {" EITHER(".a", ".b") "= 1 };", "int x`" WHEN("; int y`") ";",
		"int x`" WHEN("__attribute__((unused))") ";")},
	{'m', STRINGS("int m`;", "unsigned m` : 3;", WHEN("char m`;"), "int m`" WHEN(": 2") ";",
		WHEN("union {") "int m`;" WHEN("};"), EITHER("int", "struct pair") "m`;")},
	{'f', STRINGS("$d", "int u`(void) { $s $s return 0; }", "int u`(int a) { $d $s $s }",
		EITHER("int u`(int a)", "static int u`(a) int a;") "{ $s }",
		EITHER("int u`(void) {", "long u`(int a) { $s") "$s }",
		"int u`(" EITHER("void", "int a, int b") ") { $s $s }",
		"int u`(void) { $s" WHEN("} int w`(void) {") "$s }", WHEN("$f"), EITHER("$f", "$f"),
		"\n#undef VALUE\n" EITHER("#define VALUE 3", "#define VALUE v1 + 2"),
		WHEN("#undef ONE\n#define ONE(x) (x + x)"), "\n#ifdef N\nint n` = N;\n#endif\n")},
	{'P', STRINGS(
		"typedef int number;\nstruct pair { int a, b; } s, *p;\nint v0, v1, v2, self, table[2];\n"
		"int f(int), g(int, int), any(), size(const char *), ping(int), pong(int), ONE(int);\n"
		"#define self (self + 1)\n#define ping(x) pong(x)\n#define pong(x) ping((x) + 1)\n"
		"#define GLUE(a, b) a ## b\n#define LATE_GLUE(a, b) GLUE(a, b)\n"
		"#define TEXT(...) #__VA_ARGS__\n#define LATE_TEXT(x) TEXT(x)\n#define APPLY(m, x) m(x)\n"
		"#define CALL(f, ...) f(0 __VA_OPT__(,) __VA_ARGS__)\n#define FIRST(x, ...) (x)\n"
		"#define GNU_CALL(x, rest...) any(x, ## rest)\n#define WRAP(...) { __VA_ARGS__ }\n"
		"$1 $2 $3 $4 $5 $6 $7 $8 $f $f $f $f $f")},
	{'1', STRINGS(WHEN("#define ONE(x) ((x) $o $v)"))},
	{'2', STRINGS(EITHER("#define TWO(x, y) g(y, x)", "#define TWO(x, y) ONE(x)"))},
	{'3', STRINGS(EITHER("#define VALUE 1\n#define INDEX 0", "#define VALUE (v0)\n#define INDEX 2"))},
	{'4', STRINGS(EITHER("#define SUM(...) any(__VA_ARGS__)",
		"#define SUM(x, ...) (x __VA_OPT__(+ any(__VA_ARGS__)))"))},
	{'5', STRINGS(EITHER("#define ALIAS ONE\n#define TAIL", "#define ALIAS f\n#define TAIL $o 1"))},
	{'6', STRINGS(EITHER("#define STATEMENT(x)\n#define EACH(i) for (i = 0; i < 2; i++)",
		"#define STATEMENT(x) do { f(x); } while (0)\n#define EACH(i)"))},
	{'7', STRINGS(EITHER("#define BEGIN do {\n#define END } while (0);",
		"#define BEGIN {\n#define END }"))},
	{'8', STRINGS(EITHER("#define STORAGE static\n#define DECLARE(x) int x",
		"#define STORAGE\n#define DECLARE(x) long x, x ## _spare"))},
	{0},
};

static const Kind soup_grammar[] = {
	{'t', tests},
	{'O', STRINGS("O1", "O2", "O3", "x1")},
	{'F', STRINGS("F1", "F2")},
	{'G', STRINGS("G1", "G2")},
	{'V', STRINGS("V1", "V2")},
	{'w', STRINGS("x", "1", "y", "O", "$O", "$O", "$F", "$G", "$V", "+", "\"s\\n\"", "'\"'", "")},
	{'a', STRINGS("$w", "$a $a", "$a+$a", "($a)", "($a, $a)", "$F($a)", "$F ( $a )", "$G($a,$a)",
		"$V($a)", "$V($a, $a)", "$V($a,$a, $a)", "$O($a)", "$F($a)($a)", "CAT($n,$n)",
		"CAT(F, $n)($a)", "LATE_CAT(CAT($n, $n), $n)", "$a /* c */ $a", "$a\n$a",
		WHEN("$a"), EITHER("$a", "$a"), "$V($a" WHEN(", $a") ")", EITHER("$F(", "$G($a,") "$a)",
		"$F($a" EITHER(")", "$a)"), "$F(" WHEN("(") "$a" WHEN(")") ")", "$F" WHEN("($a)"),
		EITHER("$F", "$V") "($a)")},
	{'p', STRINGS("a", "a", "#a", "$j", "CAT($n, $n)", "$F(a)", "$G(a, $a)", "a($a)",
		"$a", "$p $p", "$p $p", "($p)")},
	{'j', STRINGS("x ## 1", "O ## 2", "F ## 1", "O ## a", "a ## 1", "a ## a")},
	{'n', STRINGS("x", "1", "O", "F", "2", "", EITHER("$n", "$n"))},
	{'q', STRINGS("b", "$p", "#b", "$G(b, a)", "a(b)", "$V(a, b)", "$q $q", "$q+$q")},
	{'r', STRINGS("__VA_ARGS__", "$p", "#__VA_ARGS__", "$V(a, ## __VA_ARGS__)", "__VA_OPT__($p)",
		"$V(a __VA_OPT__(,) __VA_ARGS__)", "$V(__VA_ARGS__)", "#__VA_OPT__(a __VA_ARGS__)",
		"x ## __VA_OPT__(1 a)", "__VA_OPT__(a y) ## 1", "$r $r", "$r $r")},
	{'D', STRINGS("\n#undef $O\n", "$I", "$I", "$I", WHEN("$D"), EITHER("$D", "$D"), "$D $D",
		"\n#pragma push_macro(\"O1\")\n$I $a;\n#pragma pop_macro(\"O1\")\n")},
	{'I', STRINGS("\n#undef O1\n#define O1 $a\n", "\n#undef O2\n#define O2 $a\n",
		"\n#undef O3\n#define O3 $F\n", "\n#undef x1\n#define x1 $a\n",
		"\n#undef F1\n#define F1(a) $p\n", "\n#undef F2\n#define F2(a) $p\n",
		"\n#undef F2\n#define F2 $a\n", "\n#undef G1\n#define G1(a, b) $q\n",
		"\n#undef G2\n#define G2(a, b) $q\n", "\n#undef V1\n#define V1(a, ...) $r\n",
		"\n#undef V2\n#define V2(a, ...) $r\n")},
	{'l', STRINGS("$a ;\n", "$a ;\n", "$D", "$D $a ;\n", "$l $l", "; _Pragma(\"odd one\") $l")},
	{'P', STRINGS("#define CAT(a, b) a ## b\n#define LATE_CAT(a, b) CAT(a, b)\n"
		"#define F1(a) $p\n#define G1(a, b) $q\n#define V1(a, ...) $r\n"
		"$D $D $D $D $D $D $l $l $l $l $l $l")},
	{0},
};
/* clang-format on */

static const char *choose_rule(Generator *generator, char name, int depth)
{
	const Kind *kind = generator->grammar;
	while (kind->name != name)
		kind++;
	uint32_t count = 1;
	while (kind->rules[count])
		count++;
	for (;;) {
		const char *rule = kind->rules[random_below(&generator->seed, count)];
		if (depth <= 0 && strchr(rule, '$') && kind->rules[0] != rule)
			return kind->rules[0];
		if (!generator->one_line || !strchr(rule, '\n'))
			return rule;
	}
}

static bool is_in_directive(const Text *text)
{
	const char *all = text_string(text);
	const char *line = strrchr(all, '\n');
	return (line ? line[1] : all[0]) == '#';
}

static void expand(Generator *generator, char name, int depth, Text *text)
{
	generator->one_line = is_in_directive(text);
	const char *rule = choose_rule(generator, name, depth);
	unsigned number = generator->numbers++;
	Text test = {0};
	if (strchr(rule, '@'))
		expand(generator, 't', 1, &test);
	for (; *rule; rule++) {
		if (*rule == '$') {
			int descent = 1 + (int)random_below(&generator->seed, 2);
			expand(generator, *++rule, depth - descent, text);
		} else if (*rule == '@') {
			text_add(text, text_string(&test));
		} else if (*rule == '`') {
			text_format(text, "%u", number + 10);
		} else if (*rule != '\n' || !text->length || text->bytes[text->length - 1] != '\n') {
			text_add_char(text, *rule);
		}
	}
}

static const char *generate(const Kind *grammar, uint64_t seed, int depth)
{
	Generator generator = {.seed = seed, .grammar = grammar};
	Text text = {0};
	text_add(&text, test_macros);
	expand(&generator, 'P', depth, &text);
	text_add_char(&text, '\n');
	return text_string(&text);
}

const char *generate_program(uint64_t seed)
{
	return generate(program_grammar, seed, 8);
}

const char *generate_macro_soup(uint64_t seed)
{
	return generate(soup_grammar, seed, 7);
}

StringVec generate_configuration(uint64_t *seed)
{
	StringVec flags = {0};
	for (const char *name = "ABC"; *name; name++)
		if (random_below(seed, 2))
			vec_push(&flags, string_format("-D%c%s", *name, random_below(seed, 4) ? "" : "=0"));
	for (const char *name = "MN"; *name; name++)
		if (random_below(seed, 4))
			vec_push(&flags, string_format("-D%c=%d", *name, (int)random_below(seed, 5) - 1));
	return flags;
}

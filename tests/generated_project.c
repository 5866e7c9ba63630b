#include "generated_project.h"

#include "harness.h"

#include <unistd.h>

enum { HEADERS = 8, NAMES = 4 };

/* In these, @ stands for a digit, chosen anew each time, and ~ for one chosen once. */
static const char *const items[] = {
	"#define KNOB@ @\n",
	"#undef KNOB@\n",
	"#ifndef KNOB~\n#define KNOB~ @\n#endif\n",
	"#define ALIAS@ value@\n",
	"#define GLUE(a, b) a##b\nextern int GLUE(value, @);\n",
	"extern int value@, ALIAS@;\n",
	"typedef int Type@;\n",
	"#ifdef OPTION@\ntypedef struct tag~ Type~;\n#else\nextern int Type~;\n#endif\n",
	"struct tag@ { int member~;\n#if KNOB@ > 1\nstruct tag@ *next;\n#endif\n};\n",
	"static inline int get@(struct tag@ *p) { Type@ *value@; return p->member@ + KNOB@; }\n",
	"#if MODE == @\nenum { item@ = KNOB@ };\n#elif MODE > @\nlong broken@(\n#endif\n;\n",
	"#if defined(OPTION@) && defined(OPTION@) && MODE == 3\n#error not together\n#endif\n",
	"#define X(name) name##_~,\nenum {\n#include \"list.def\"\n};\n#undef X\n",
	"#ifdef OPTION@\n#include \"optional@.h\"\n#endif\n",
	"#if __has_include(\"optional@.h\")\nint found@;\n#endif\n",
	"int call@(void) { return get@(0) + item@ + ALIAS@; }\n",
	"#include <stddef.h>\nextern size_t size@;\n",
};

static void add_item(Text *text, uint64_t *seed)
{
	char once = (char)('0' + random_below(seed, NAMES));
	for (const char *at = items[random_below(seed, COUNT_OF(items))]; *at; at++)
		if (*at == '@')
			text_add_char(text, (char)('0' + random_below(seed, NAMES)));
		else
			text_add_char(text, (char)(*at == '~' ? once : *at));
}

/* Includes headers from `first` on, so that there are no cycles. */
static const char *some_text(uint64_t *seed, uint32_t first)
{
	Text text = {0};
	for (int i = 0; i < 7; i++)
		if (first < HEADERS && !random_below(seed, 3))
			text_format(&text, "#include \"h%u.h\"\n", first + random_below(seed, HEADERS - first));
		else
			add_item(&text, seed);
	return text_string(&text);
}

static const char *write_header(const char *folder, const char *place, uint32_t number,
                                uint64_t *seed)
{
	const char *name = string_format("%s/h%u.h", place, number);
	const char *text = some_text(seed, number + 1);
	if (number % 4)
		text = string_format("#ifndef H%u\n#define H%u\n%s#endif\n", number, number, text);
	write_file(folder, name, text);
	return name;
}

static const char *write_unit(const char *folder, uint32_t number, uint64_t *seed)
{
	const char *name = string_format("src/u%u.c", number);
	const char *start = number % 3 ? "#include \"h1.h\"\n" : "";
	write_file(folder, name, string_format("%s%s", start, some_text(seed, 0)));
	return name;
}

/* Its folders are relative, so that the project can be copied. */
static const char *write_database(const char *folder, uint64_t *seed)
{
	Text text = {0};
	for (int i = 0; i < GENERATED_UNITS; i++)
		text_format(&text,
		            "%s{\"directory\": \".\", \"file\": \"src/u%d.c\", "
		            "\"command\": \"cc -Iearly -Iinclude -DKNOB0=%u -c src/u%d.c\"}\n",
		            i ? "," : "[", i, random_below(seed, 6) / 5, i);
	text_add(&text, "]\n");
	write_file(folder, "compile_commands.json", text_string(&text));
	return "compile_commands.json";
}

const char *generated_project(uint64_t seed)
{
	const char *folder = scratch_folder();
	for (uint32_t i = 0; i < HEADERS; i++)
		write_header(folder, "include", i, &seed);
	for (uint32_t i = 0; i < GENERATED_UNITS; i++)
		write_unit(folder, i, &seed);
	write_file(folder, "include/list.def", "X(red)\n#ifdef OPTION0\nX(green)\n#endif\n");
	write_file(folder, "include/alone.h", "extern int value0;\n");
	write_database(folder, &seed);
	return folder;
}

static const char *toggle(const char *folder, const char *name, uint64_t *seed)
{
	if (unlink(path_join(folder, name)) != 0)
		write_file(folder, name, string_format("extern int value%u;\n", random_below(seed, NAMES)));
	return name;
}

const char *generated_project_edit(const char *folder, uint64_t *seed)
{
	static const char *const places[] = {"include", "early", "src", "elsewhere"};
	const char *place = places[random_below(seed, COUNT_OF(places))];
	uint32_t header = random_below(seed, HEADERS);
	switch (random_below(seed, 8)) {
	case 0:
	case 1:
		return write_header(folder, place, header, seed);
	case 2:
		return write_header(folder, "include", header, seed);
	case 3:
		return write_unit(folder, random_below(seed, GENERATED_UNITS + 2), seed);
	case 4:
		return write_database(folder, seed);
	case 5:
		return toggle(folder, string_format("%s/h%u.h", place, header), seed);
	default:
		return toggle(folder, string_format("%s/optional%u.h", place, header % NAMES), seed);
	}
}

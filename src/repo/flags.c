/* Reads gcc's and MSVC's styles of arguments. What is not known to matter is dropped, so that no
 * flag that loads code or writes a file (-fplugin, -B, -specs, -wrapper, -MF) reaches a compiler.
 */
#include "repo/flags.h"

#include "base/hash.h"
#include "repo/words.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { RESPONSE_FILE_LIMIT = 100 }; /* for one command; ends a file that names itself */

enum { LOWER_CASE = 'a' - 'A' };

typedef enum {
	TAKE_QUOTE = FOLDER_QUOTE,
	TAKE_ANGLE = FOLDER_ANGLE,
	TAKE_SYSTEM = FOLDER_SYSTEM,
	TAKE_AFTER = FOLDER_AFTER,
	TAKE_DEFINE,
	TAKE_UNDEFINE,
	TAKE_INCLUDE,
	TAKE_MACROS,
	TAKE_SYSROOT,
	TAKE_TARGET,
	TAKE_LANGUAGE,
	TAKE_PREFIX,
	TAKE_PREFIXED_ANGLE,
	TAKE_PREFIXED_AFTER,
	TAKE_NOTHING,
} Action;

/* A flag with a value, which is joined to it or is the next word. The first match counts. */
typedef struct {
	const char *flag;
	Action action;
} Option;

static const Option gcc_options[] = {
	{"-I", TAKE_ANGLE},
	{"-D", TAKE_DEFINE},
	{"-U", TAKE_UNDEFINE},
	{"-include-pch", TAKE_NOTHING},
	{"-include", TAKE_INCLUDE},
	{"-imacros", TAKE_MACROS},
	{"-iquote", TAKE_QUOTE},
	{"-isystem", TAKE_SYSTEM},
	{"-idirafter", TAKE_AFTER},
	{"-isysroot", TAKE_SYSROOT},
	{"-iprefix", TAKE_PREFIX},
	{"-iwithprefixbefore", TAKE_PREFIXED_ANGLE},
	{"-iwithprefix", TAKE_PREFIXED_AFTER},
	{"--include-directory-after", TAKE_AFTER},
	{"--include-directory", TAKE_ANGLE},
	{"--include_path", TAKE_ANGLE},
	{"--include", TAKE_INCLUDE},
	{"--preinclude", TAKE_INCLUDE},
	{"--imacros", TAKE_MACROS},
	{"--define-macro", TAKE_DEFINE},
	{"--define", TAKE_DEFINE},
	{"--undefine-macro", TAKE_UNDEFINE},
	{"--sysroot", TAKE_SYSROOT},
	{"--target", TAKE_TARGET},
	{"-target", TAKE_TARGET},
	{"-x", TAKE_LANGUAGE},
	{"-o", TAKE_NOTHING},
	{"-MF", TAKE_NOTHING},
	{"-MT", TAKE_NOTHING},
	{"-MQ", TAKE_NOTHING},
	{"-Xlinker", TAKE_NOTHING},
	{"-Xassembler", TAKE_NOTHING},
	{"-mllvm", TAKE_NOTHING},
	{"-mmlir", TAKE_NOTHING},
	{"-mthread-model", TAKE_NOTHING},
	{NULL, TAKE_NOTHING},
};

static const Option msvc_options[] = {
	{"-I", TAKE_ANGLE},    {"-D", TAKE_DEFINE},          {"-U", TAKE_UNDEFINE},
	{"-FI", TAKE_INCLUDE}, {"-external:I", TAKE_SYSTEM}, {"-imsvc", TAKE_SYSTEM},
	{NULL, TAKE_NOTHING},
};

/* The -f flags, without "no-" and a value, that change a built-in macro. */
static const char *const features[] = {
	"PIC",
	"PIE",
	"pic",
	"pie",
	"signed-char",
	"unsigned-char",
	"short-wchar",
	"short-enums",
	"freestanding",
	"hosted",
	"gnu89-inline",
	"inline",
	"fast-math",
	"finite-math-only",
	"math-errno",
	"openmp",
	"openacc",
	"exceptions",
	"blocks",
	"ms-extensions",
	"ms-compatibility",
	"stack-protector",
	"stack-protector-all",
	"stack-protector-strong",
	"cf-protection",
	"sanitize",
};

typedef struct {
	Flags *flags;
	const Origin *origin;
	bool msvc;
	StringVec words; /* with response files and -Wp, lists opened */
	size_t response_files;
	const char *prefix; /* -iprefix */
} Reading;

void diagnose_once(Diagnostics *diagnostics, Severity severity, const char *message)
{
	vec_each (said, diagnostics)
		if (string_equals(said->text, message))
			return;
	diagnose(diagnostics, severity, NO_SITE, "%s", message);
}

static bool is_among(const char *word, size_t length, const char *const *list, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if ((word[0] | LOWER_CASE) == (list[i][0] | LOWER_CASE) &&
		    strncasecmp(word, list[i], length) == 0 && !list[i][length])
			return true;
	return false;
}

static bool program_is_among(const char *program, const char *const *list, size_t count)
{
	const char *base = path_base(path_with_slashes(program));
	return is_among(base, strcspn(base, "."), list, count);
}

bool flags_is_launcher(const char *program)
{
	static const char *const launchers[] = {"ccache",     "sccache", "distcc", "icecc",
	                                        "buildcache", "gomacc",  "env"};
	return program_is_among(program, launchers, COUNT_OF(launchers));
}

static bool is_msvc(const char *program)
{
	static const char *const names[] = {"cl", "clang-cl", "icl", "icx-cl"};
	return program_is_among(program, names, COUNT_OF(names));
}

const char *origin_path(const Origin *origin, const char *path)
{
	path = path_with_slashes(path);
	if (isalpha((unsigned char)path[0]) && path[1] == ':' && path[2] == '/')
		path = string_format("/%c%s", toupper((unsigned char)path[0]), path + 1);
	const char *moved =
		origin->old_root && path[0] == '/' ? path_below(origin->old_root, path) : NULL;
	return moved ? path_join(origin->disk->root, moved) : path_join(origin->folder, path);
}

static void add_word(Reading *reading, const char *word);

static void add_response_file(Reading *reading, const char *name)
{
	const char *path = origin_path(reading->origin, name);
	const char *error = "response files nest without end";
	const Source *source = NULL;
	if (++reading->response_files <= RESPONSE_FILE_LIMIT)
		source = source_read(name_of(path), path, &error);
	if (source) {
		StringVec words = words_split(words_skip_mark(source->text),
		                              reading->msvc ? QUOTING_WINDOWS : QUOTING_FILE);
		vec_each (word, &words)
			add_word(reading, *word);
		return;
	}
	diagnose_once(reading->origin->diagnostics, SEVERITY_WARNING,
	              string_format("the flags in %s are left out: %s", path, error));
}

static void add_word(Reading *reading, const char *word)
{
	if (word[0] == '@') {
		add_response_file(reading, word + 1);
	} else if (word[0] == '-' && word[1] == 'W') {
		for (const char *at = string_starts(word, "-Wp,") ? word + strlen("-Wp") : ""; *at++;) {
			size_t length = strcspn(at, ",");
			vec_push(&reading->words, string_slice(at, length));
			at += length;
		}
	} else if (!string_equals(word, "-Xclang") && !string_equals(word, "-Xpreprocessor")) {
		vec_push(&reading->words, word);
	}
}

/* Without a slash, a value names no file of the project. */
static bool is_plain(const char *word)
{
	for (; *word; word++)
		if (!isalnum((unsigned char)*word) && !strchr("-_=+.,:", *word))
			return false;
	return true;
}

static bool is_dialect(const char *word)
{
	static const char *const switches[] = {"-ansi", "-pthread", "-undef", "-nostdinc",
	                                       "-nostdlibinc"};
	if (word[1] == 'f') {
		const char *feature = word + strlen(string_starts(word, "-fno-") ? "-fno-" : "-f");
		return is_among(feature, strcspn(feature, "="), features, COUNT_OF(features));
	}
	if (word[1] == 'm')
		return !string_starts(word, "-module") && !string_starts(word, "-multi");
	if (word[1] == 'O')
		return strlen(word) <= strlen("-O2") || string_equals(word, "-Ofast");
	if (string_starts(word, "-std=") || string_starts(word, "--std="))
		return !strstr(word, "++");
	return is_among(word, strlen(word), switches, COUNT_OF(switches));
}

static void add_switch(Reading *reading, const char *word)
{
	if (reading->msvc || !is_dialect(word) || !is_plain(word))
		return;
	vec_push(&reading->flags->dialect, name_of(word)->text);
	reading->flags->no_standard_folders |= string_equals(word, "-nostdinc");
}

static void add_folder(Reading *reading, FolderKind kind, const char *path)
{
	Flags *flags = reading->flags;
	if (kind == FOLDER_ANGLE && string_equals(path, "-")) { /* the forerunner of -iquote */
		vec_each (folder, &flags->folders[FOLDER_ANGLE])
			names_add(&flags->folders[FOLDER_QUOTE], *folder);
		flags->folders[FOLDER_ANGLE].count = 0;
		return;
	}
	if (path[0] == '=')
		path = string_format("%s%s", flags->sysroot ? flags->sysroot : "", path + 1);
	const Origin *origin = reading->origin;
	names_add(&flags->folders[kind], disk_folder(origin->disk, origin_path(origin, path)));
}

/* As in gcc, a definition ends at a line end. */
static const Name *macro_line(const Reading *reading, Action action, const char *value)
{
	value = string_slice(value, strcspn(value, "\r\n"));
	if (action == TAKE_UNDEFINE)
		return name_of(string_format("#undef %s\n", value));
	int length = (int)strcspn(value, reading->msvc ? "=#" : "=");
	const char *body = value[length] ? value + length + 1 : "1";
	const char *stop = string_ends(body, "\\") ? "/**/" : ""; /* or it would splice the line */
	return name_of(string_format("#define %.*s %s%s\n", length, value, body, stop));
}

static void add_forced(Reading *reading, const char *path, bool macros_only)
{
	const Origin *origin = reading->origin;
	if (path[0] == '/' || (path[0] && path[1] == ':'))
		path = origin_path(origin, path);
	Forced forced = {name_of(path)->text, disk_folder(origin->disk, origin->folder), macros_only};
	vec_push(&reading->flags->forced, forced);
}

static void take(Reading *reading, Action action, const char *value)
{
	Flags *flags = reading->flags;
	switch (action) {
	case TAKE_DEFINE:
	case TAKE_UNDEFINE:
		if (!flags_check("-D", value))
			vec_push(&flags->macros, macro_line(reading, action, value));
		break;
	case TAKE_INCLUDE:
	case TAKE_MACROS:
		add_forced(reading, value, action == TAKE_MACROS);
		break;
	case TAKE_SYSROOT:
		flags->sysroot = path_real(origin_path(reading->origin, value));
		break;
	case TAKE_TARGET:
		if (is_plain(value))
			vec_push(&flags->dialect, string_format("--target=%s", value));
		break;
	case TAKE_LANGUAGE:
		flags->language_c = string_equals(value, "c");
		break;
	case TAKE_PREFIX:
		reading->prefix = value;
		break;
	case TAKE_PREFIXED_ANGLE:
	case TAKE_PREFIXED_AFTER:
		if (reading->prefix)
			add_folder(reading, action == TAKE_PREFIXED_ANGLE ? FOLDER_ANGLE : FOLDER_AFTER,
			           string_format("%s%s", reading->prefix, value));
		break;
	case TAKE_NOTHING:
		break;
	default:
		add_folder(reading, (FolderKind)action, value);
	}
}

static const Option *find_option(const Reading *reading, const char *word)
{
	for (const Option *option = reading->msvc ? msvc_options : gcc_options; option->flag; option++)
		if (word[1] == option->flag[1] && string_starts(word + 1, option->flag + 1))
			return option;
	return NULL;
}

/* MSVC's flags may start with a slash, as the absolute path of a source such as /Users/a.c does. */
static bool is_flag(const Reading *reading, const char *word)
{
	return word[0] == '-' || (reading->msvc && word[0] == '/' && !string_ends(word, ".c"));
}

static void read_arguments(Reading *reading, const StringVec *words, size_t first)
{
	vec_reserve(&reading->words, words->count);
	for (size_t i = first; i < words->count; i++)
		add_word(reading, words->items[i]);
	for (size_t i = 0; i < reading->words.count; i++) {
		const char *word = reading->words.items[i];
		if (!is_flag(reading, word))
			continue;
		const Option *option = find_option(reading, word);
		if (!option) {
			add_switch(reading, word);
			continue;
		}
		const char *value = word + strlen(option->flag);
		if (value[0])
			take(reading, option->action, value + (word[1] == '-' && value[0] == '='));
		else if (++i < reading->words.count)
			take(reading, option->action, reading->words.items[i]);
	}
}

void flags_add(Flags *flags, const Origin *origin, const StringVec *words)
{
	read_arguments(&(Reading){.flags = flags, .origin = origin}, words, 0);
}

static bool is_assignment(const char *word)
{
	return word[0] != '-' && word[strcspn(word, "=/")] == '=';
}

void flags_add_command(Flags *flags, const Origin *origin, const StringVec *words)
{
	size_t at = 0;
	while (at < words->count &&
	       (flags_is_launcher(words->items[at]) || is_assignment(words->items[at])))
		at++;
	Reading reading = {.flags = flags, .origin = origin};
	if (at < words->count && words->items[at][0] != '-') { /* distcc needs no compiler's name */
		flags->compiler = name_of(words->items[at++])->text;
		reading.msvc = is_msvc(flags->compiler);
	}
	read_arguments(&reading, words, at);
}

uint64_t flags_hash(const Flags *flags)
{
	uint64_t hash = hash_mix(hash_string(0, flags->compiler), flags->no_standard_folders);
	hash = hash_string(hash, flags->sysroot);
	vec_each (word, &flags->dialect)
		hash = hash_string(hash, *word);
	for (FolderKind kind = 0; kind < FOLDER_KINDS; kind++)
		vec_each (folder, &flags->folders[kind])
			hash = hash_mix(hash + kind, (*folder)->hash);
	vec_each (line, &flags->macros)
		hash = hash_mix(hash, (*line)->hash);
	vec_each (forced, &flags->forced)
		hash = hash_mix(hash_string(hash, forced->spelled),
		                forced->folder->hash + forced->macros_only);
	return hash;
}

static bool is_name_byte(char c)
{
	return isalnum((unsigned char)c) || c == '_' || c == '$' || (c & 0x80);
}

const char *flags_check(const char *flag, const char *value)
{
	if (!value[0])
		return "it is empty";
	bool defines = string_equals(flag, "-D");
	if (!defines && !string_equals(flag, "-U"))
		return NULL;
	const char *end = value;
	while (is_name_byte(*end))
		end++;
	if (end == value || isdigit((unsigned char)value[0]) ||
	    (*end && !(defines && strchr("=(# ", *end))))
		return defines ? "it must be NAME, NAME=VALUE or NAME(PARAMETERS)=BODY"
		               : "it must be the name of a macro";
	return NULL;
}

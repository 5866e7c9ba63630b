/* The syntax is that of git-config(1). It is parsed here because libgit2 does not tell which line a
 * value came from, reads no UTF-16, and would follow [include] out of the project. */
#include "repo/conf.h"

#include "repo/flags.h"
#include "repo/path.h"
#include "repo/patterns.h"
#include "repo/words.h"

#include <ctype.h>
#include <jansson.h>
#include <string.h>
#include <strings.h>

enum { FORMAT_VERSION = 1, NEAR_MISS = 2 };

/* clang-format off */
#define KEYS(X) /* name, and that of the option on the command line if it differs */ \
	X(VERSION, "version", "") X(DATABASE, "database", "p") X(CC, "cc", "") \
	X(INCLUDE_DIR, "include-dir", "I") X(DEFINE, "define", "D") X(UNDEFINE, "undefine", "U") \
	X(INCLUDE, "include", "") X(ASSUME, "assume", "") X(EXCLUDE, "exclude", "") \
	X(READ_ONLY, "read-only", "") X(ONLY_LISTED, "only-listed", "") \
	X(UNRESOLVED, "unresolved", "") X(STRICT, "strict", "") X(JOBS, "jobs", "j") \
	X(NO_CACHE, "no-cache", "") X(NO_REUSE, "no-reuse", "")

typedef enum {
#define X(key, name, option) KEY_##key,
	KEYS(X)
#undef X
	KEY_COUNT
} Key;

static const struct {
	const char *name, *option;
} keys[] = {
#define X(key, name, option) {name, option},
	KEYS(X)
#undef X
};
/* clang-format on */

typedef struct {
	const char *root;
	const Source *source;
	const char *at;
	const char *item; /* where the section header or key at hand starts */
	Settings settings;
	StringVec folders; /* -I flags, which come after those of the command line */
	Diagnostics *diagnostics;
} Conf;

static bool fail(const Conf *conf, const char *message)
{
	Position position = source_position(conf->source, (uint32_t)(conf->item - conf->source->text));
	diagnose(conf->diagnostics, SEVERITY_ERROR, NO_SITE, "%s:%u: %s", PROJECT_CONF_FILE,
	         position.line, message);
	return false;
}

static bool ends_line(char c)
{
	return c == '\n' || c == '\r' || !c;
}

static void skip_blanks(Conf *conf)
{
	conf->at += strspn(conf->at, " \t\f");
}

static void skip_comment(Conf *conf)
{
	if (*conf->at == '#' || *conf->at == ';')
		conf->at += strcspn(conf->at, "\r\n");
}

static const char *read_word(Conf *conf)
{
	const char *start = conf->at;
	while (isalnum((unsigned char)*conf->at) || *conf->at == '-' || *conf->at == '_')
		conf->at++;
	return string_slice(start, (size_t)(conf->at - start));
}

/* After a backslash. */
static bool read_escape(Conf *conf, Text *value)
{
	static const char written[] = "\\\"ntb";
	static const char meant[] = "\\\"\n\t\b";
	if (ends_line(*conf->at)) {
		conf->at += *conf->at == '\r';
		conf->at += *conf->at == '\n';
		return true;
	}
	const char *known = strchr(written, *conf->at);
	if (!known)
		return fail(conf,
		            string_format("unknown escape '\\%c'; write a backslash as '\\\\'", *conf->at));
	text_add_char(value, meant[known - written]);
	conf->at++;
	return true;
}

static const char *read_value(Conf *conf)
{
	Text value = {0};
	size_t kept = 0; /* the length without trailing blanks */
	bool quoted = false;
	skip_blanks(conf);
	while (!ends_line(*conf->at) && (quoted || !strchr("#;", *conf->at))) {
		char c = *conf->at++;
		if (c == '"')
			quoted = !quoted;
		else if (c != '\\')
			text_add_char(&value, c);
		else if (!read_escape(conf, &value))
			return NULL;
		if (quoted || !isblank((unsigned char)c))
			kept = value.length;
	}
	if (!quoted)
		return string_slice(text_string(&value), kept);
	fail(conf, "the closing '\"' is missing");
	return NULL;
}

/* Letter case and hyphens do not count, so that git's own style, readOnly, does too. */
static bool same_key(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, "-_");
		b += strspn(b, "-_");
		if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
			return false;
		if (!*a)
			return true;
	}
}

static Key find_key(const char *word)
{
	Key key = 0;
	while (key < KEY_COUNT && !same_key(word, keys[key].name) &&
	       !(keys[key].option[0] && same_key(word, keys[key].option)))
		key++;
	return key;
}

static bool fail_unknown(const Conf *conf, const char *word)
{
	Text known = {0};
	for (Key key = 0; key < KEY_COUNT; key++) {
		if (string_distance(word, keys[key].name) <= NEAR_MISS)
			return fail(
				conf, string_format("unknown key '%s'; did you mean '%s'?", word, keys[key].name));
		text_format(&known, "%s%s", key ? ", " : "", keys[key].name);
	}
	return fail(conf,
	            string_format("unknown key '%s'; the keys are %s", word, text_string(&known)));
}

/* The functions that take a value return what is wrong with it, or NULL. */

static const char *take_truth(bool *setting, const char *value)
{
	static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", ""};
	for (size_t i = 0; i < COUNT_OF(words); i++) {
		if (strcasecmp(value ? value : "true", words[i]) == 0) {
			*setting = i % 2;
			return NULL;
		}
	}
	return "it must be true or false";
}

static const char *take_number(unsigned *setting, const char *value)
{
	enum { MOST_DIGITS = 4 };
	if (value[strspn(value, "0123456789")] || strlen(value) > MOST_DIGITS)
		return "it must be a whole number below 10000";
	*setting = (unsigned)strtoul(value, NULL, 10);
	return NULL;
}

static const char *take_version(const char *value)
{
	unsigned version = 0;
	if (take_number(&version, value) || !version)
		return "it must be a format version, such as 1";
	return version > FORMAT_VERSION ? "this format needs a newer release of crefact" : NULL;
}

static const char *take_flag(StringVec *flags, const char *flag, const char *value)
{
	vec_push(flags, flag);
	vec_push(flags, value);
	return flags_check(flag, value);
}

static const char *take_pattern(StringVec *expressions, const char *value)
{
	vec_push(expressions, value);
	return patterns_add(&(Patterns){0}, value);
}

static bool is_utf8(const char *value)
{
	json_t *string = json_string(value);
	bool valid = string != NULL;
	json_decref(string);
	return valid;
}

static const char *take_text(Conf *conf, Key key, const char *value)
{
	Settings *settings = &conf->settings;
	const char *path = path_join(conf->root, path_with_slashes(value));
	switch (key) {
	case KEY_VERSION:
		return take_version(value);
	case KEY_DATABASE:
		settings->database = path;
		return NULL;
	case KEY_CC:
		settings->compiler = value;
		return NULL;
	case KEY_INCLUDE_DIR:
		return take_flag(&conf->folders, "-I", path);
	case KEY_DEFINE:
		return take_flag(&settings->flags, "-D", value);
	case KEY_UNDEFINE:
		return take_flag(&settings->flags, "-U", value);
	case KEY_INCLUDE:
		return take_flag(&settings->flags, "-include", path_exists(path) ? path : value);
	case KEY_ASSUME:
		vec_push(&settings->assume, value);
		return NULL;
	case KEY_EXCLUDE:
		return take_pattern(&settings->exclude, value);
	case KEY_READ_ONLY:
		return take_pattern(&settings->read_only, value);
	case KEY_UNRESOLVED:
		settings->unresolved = value;
		return string_equals(value, "keep") || string_equals(value, "rename")
		           ? NULL
		           : "it must be keep or rename";
	default:
		return take_number(&settings->jobs, value);
	}
}

static bool *truth_setting(Settings *settings, Key key)
{
	switch (key) {
	case KEY_ONLY_LISTED:
		return &settings->only_listed;
	case KEY_STRICT:
		return &settings->strict;
	case KEY_NO_CACHE:
		return &settings->no_cache;
	case KEY_NO_REUSE:
		return &settings->no_reuse;
	default:
		return NULL;
	}
}

/* key [= value] */
static bool read_entry(Conf *conf)
{
	if (!isalpha((unsigned char)*conf->at))
		return fail(conf, "expected 'key = value', '[crefact]' or a comment");
	const char *word = read_word(conf);
	Key key = find_key(word);
	if (key == KEY_COUNT)
		return fail_unknown(conf, word);

	const char *value = NULL;
	skip_blanks(conf);
	if (*conf->at == '=') {
		conf->at++;
		value = read_value(conf);
		if (!value)
			return false;
	}
	skip_comment(conf);
	if (!ends_line(*conf->at))
		return fail(conf, string_format("expected '=' after '%s'", word));

	bool *truth = truth_setting(&conf->settings, key);
	if (!truth && (!value || !value[0]))
		return fail(conf, string_format("'%s' needs a value", word));
	/* In a legacy code page, a path or a pattern would silently match nothing. */
	if (value && key != KEY_DEFINE && !is_utf8(value) && !path_exists(path_join(conf->root, value)))
		return fail(conf,
		            string_format("the value of '%s' is not UTF-8; save the file as UTF-8", word));
	const char *wrong = truth ? take_truth(truth, value) : take_text(conf, key, value);
	return !wrong || fail(conf, string_format("bad value '%s' for '%s': %s", value, word, wrong));
}

static bool read_section(Conf *conf)
{
	conf->at++;
	skip_blanks(conf);
	const char *word = read_word(conf);
	skip_blanks(conf);
	if (*conf->at != ']' || !(same_key(word, "crefact") || same_key(word, "project")))
		return fail(conf, "unknown section; options go under [crefact]");
	conf->at++;
	return true;
}

static bool read_items(Conf *conf)
{
	const char *end = conf->source->text + conf->source->size;
	for (;;) {
		conf->at += strspn(conf->at, " \t\f\r\n\x1a");
		conf->item = conf->at;
		if (conf->at == end)
			return true;
		skip_comment(conf);
		if (conf->at == conf->item && !(*conf->at == '[' ? read_section(conf) : read_entry(conf)))
			return false;
	}
}

static StringVec joined(StringVec first, StringVec second)
{
	StringVec all = {0};
	vec_each (word, &first)
		vec_push(&all, *word);
	vec_each (word, &second)
		vec_push(&all, *word);
	return all;
}

static void merge(Settings *given, const Conf *conf)
{
	const Settings *own = &conf->settings;
	given->database = given->database ? given->database : own->database;
	given->compiler = given->compiler ? given->compiler : own->compiler;
	given->unresolved = given->unresolved ? given->unresolved : own->unresolved;
	given->jobs = given->jobs ? given->jobs : own->jobs;
	given->flags = joined(joined(own->flags, given->flags), conf->folders);
	given->assume = joined(own->assume, given->assume);
	given->exclude = joined(own->exclude, given->exclude);
	given->read_only = joined(own->read_only, given->read_only);
	given->only_listed |= own->only_listed;
	given->strict |= own->strict;
	given->no_cache |= own->no_cache;
	given->no_reuse |= own->no_reuse;
}

bool conf_read(const char *root, Settings *settings, Diagnostics *diagnostics)
{
	const char *path = path_join(root, PROJECT_CONF_FILE);
	if (!path_exists(path))
		return true;
	const char *error = NULL;
	const Source *source = source_read(name_of(PROJECT_CONF_FILE), path, &error);
	if (!source) {
		diagnose(diagnostics, SEVERITY_ERROR, NO_SITE, "cannot read %s: %s", path, error);
		return false;
	}
	Conf conf = {.root = root,
	             .source = source,
	             .at = words_skip_mark(source->text),
	             .diagnostics = diagnostics};
	if (!read_items(&conf))
		return false;
	merge(settings, &conf);
	return true;
}

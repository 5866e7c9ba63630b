#include "case.h"

#include "base/source.h"

#include <ctype.h>
#include <string.h>

/* Returns where the word goes on after the quoted part that starts at `at`. */
static const char *read_quoted(const char *at, Text *word)
{
	char quote = *at++;
	for (; *at != quote; at++) {
		if (!*at)
			fail_msg("a quotation is not closed");
		if (quote == '"' && *at == '\\' && (at[1] == '"' || at[1] == '\\'))
			at++;
		text_add_char(word, *at);
	}
	return at + 1;
}

StringVec split_words(const char *line)
{
	StringVec words = {0};
	for (const char *at = line + strspn(line, " \t"); *at; at += strspn(at, " \t")) {
		Text word = {0};
		while (*at && *at != ' ' && *at != '\t') {
			if (*at == '"' || *at == '\'') {
				at = read_quoted(at, &word);
			} else {
				at += *at == '\\' && at[1];
				text_add_char(&word, *at++);
			}
		}
		vec_push(&words, text_string(&word));
	}
	return words;
}

static const char *stripped(const char *text)
{
	text += strspn(text, " \t");
	size_t length = strlen(text);
	while (length && isspace((unsigned char)text[length - 1]))
		length--;
	return string_slice(text, length);
}

static void add_field(Case *c, const char *line)
{
	const struct {
		const char *key;
		StringVec *values;
	} fields[] = {
		{"run:", &c->run},     {"exit:", &c->exit},     {"says:", &c->says},
		{"omits:", &c->omits}, {"vary:", &c->vary},     {"has:", &c->has},
		{"lacks:", &c->lacks}, {"encode:", &c->encode}, {"setup:", &c->setup},
		{"check:", &c->check},
	};
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		if (string_starts(line, fields[i].key)) {
			vec_push(fields[i].values, stripped(line + strlen(fields[i].key)));
			return;
		}
	}
	fail_msg("unknown key in \"%s\"", line);
}

static void add_file_line(CaseFile *file, const char *line)
{
	const char *text = string_format("%s\n", *line ? line + 1 : "");
	if (*line != '+')
		text_add(&file->before, text);
	if (*line != '-')
		text_add(&file->after, text);
}

static bool encodes(const Case *c, const char *wanted)
{
	vec_each (line, &c->encode) {
		StringVec words = split_words(*line);
		vec_each (word, &words)
			if (string_equals(*word, wanted))
				return true;
	}
	return false;
}

static Text to_latin1(Text text)
{
	Text wide = source_encode(ENCODING_UTF16_LE, text.bytes, text.length);
	Text narrow = {0};
	for (size_t at = 0; at < wide.length; at += 2) {
		assert_int_equal(wide.bytes[at + 1], 0);
		text_add_char(&narrow, wide.bytes[at]);
	}
	return narrow;
}

static Text encoded(const Case *c, Text plain)
{
	Text text = {0};
	if (encodes(c, "bom"))
		text_add(&text, "\xef\xbb\xbf");
	bool crlf = encodes(c, "crlf");
	size_t length = plain.length - (plain.length && encodes(c, "no-final-newline"));
	for (size_t at = 0; at < length; at++) {
		if (crlf && plain.bytes[at] == '\n')
			text_add_char(&text, '\r');
		text_add_char(&text, plain.bytes[at]);
	}
	if (encodes(c, "utf-16-le"))
		return source_encode(ENCODING_UTF16_LE, text.bytes, text.length);
	return encodes(c, "latin-1") ? to_latin1(text) : text;
}

static bool starts_file(const char *line)
{
	return string_starts(line, "--- ") && line[4] && !strpbrk(line + 4, " \t");
}

Case case_parse(const char *text)
{
	Case c = {0};
	while (*text) {
		size_t length = strcspn(text, "\n");
		const char *line = string_slice(text, length);
		text += length + (text[length] == '\n');
		if (starts_file(line))
			vec_push(&c.files, (CaseFile){.name = line + 4});
		else if (c.files.count)
			add_file_line(&vec_last(&c.files), line);
		else if (*line && *line != '#')
			add_field(&c, line);
	}
	vec_each (file, &c.files) {
		file->before = encoded(&c, file->before);
		file->after = encoded(&c, file->after);
	}
	return c;
}

/* The flags that NAME, NAME=1|2 or NAME! stands for; NULL stands for none. */
static StringVec choices_of(const char *word)
{
	StringVec flags = {0};
	if (string_ends(word, "!"))
		word = string_slice(word, strlen(word) - 1);
	else
		vec_push(&flags, NULL);
	int name = (int)strcspn(word, "=");
	for (const char *value = word[name] && word[name + 1] ? word + name : "=1"; *value;) {
		int length = (int)strcspn(++value, "|");
		vec_push(&flags, string_format("-D%.*s=%.*s", name, word, length, value));
		value += length;
	}
	return flags;
}

static void add_mixes(Configurations *all, const char *words, StringVec chosen)
{
	words += strspn(words, " \t");
	size_t length = strcspn(words, " \t");
	if (!length) {
		vec_push(all, chosen);
		return;
	}
	StringVec choices = choices_of(string_slice(words, length));
	vec_each (choice, &choices) {
		StringVec more = {chosen.items, chosen.count, chosen.count}; /* a push will copy it */
		if (*choice)
			vec_push(&more, *choice);
		add_mixes(all, words + length, more);
	}
}

Configurations case_configurations(const Case *c)
{
	Configurations all = {0};
	vec_each (line, &c->vary)
		add_mixes(&all, *line, (StringVec){0});
	return all;
}

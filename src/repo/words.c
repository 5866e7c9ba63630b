#include "repo/words.h"

#include "base/text.h"

#include <string.h>

enum { USUAL_WORD_SIZE = 16 };

/* The words are never longer than the text, so they all go into one buffer of its size. */
typedef struct {
	const char *in;
	char *out;
	Quoting quoting;
	char quote; /* the one that is open, or 0 */
} Splitter;

static bool is_space(char c)
{
	return c == ' ' || (c >= '\t' && c <= '\r');
}

/* 2n backslashes before a quote are n, and one more makes the quote a plain character. */
static void copy_windows_backslashes(Splitter *splitter)
{
	size_t count = strspn(splitter->in, "\\");
	splitter->in += count;
	bool before_quote = *splitter->in == '"';
	for (size_t i = 0; i < (before_quote ? count / 2 : count); i++)
		*splitter->out++ = '\\';
	if (before_quote && count % 2)
		*splitter->out++ = *splitter->in++;
}

static void copy_backslash(Splitter *splitter)
{
	char next = splitter->in[1];
	bool shell = splitter->quoting == QUOTING_SHELL;
	if (splitter->quoting == QUOTING_WINDOWS) {
		copy_windows_backslashes(splitter);
	} else if (!next || (shell && splitter->quote == '\'') ||
	           (shell && splitter->quote == '"' && !strchr("\"\\$`\n", next))) {
		*splitter->out++ = *splitter->in++;
	} else {
		if (!shell || next != '\n')
			*splitter->out++ = next;
		splitter->in += 2;
	}
}

static bool is_operator(const Splitter *splitter, char c)
{
	return (c == ';' || c == '&' || c == '|') && splitter->quoting == QUOTING_SHELL;
}

/* Tools that join words with spaces leave -DA=&b and -DC=d|e unquoted, so within a word only a
 * final semicolon counts. */
static bool ends_word(const Splitter *splitter)
{
	const char *at = splitter->in;
	return is_space(at[0]) || (at[0] == ';' && is_operator(splitter, ';') && is_space(at[1]));
}

static const char *read_word(Splitter *splitter)
{
	const char *word = splitter->out;
	for (char c; (c = *splitter->in) && (splitter->quote || !ends_word(splitter));) {
		if (c == '\\') {
			copy_backslash(splitter);
			continue;
		}
		splitter->in++;
		if (c == splitter->quote)
			splitter->quote = 0;
		else if (!splitter->quote &&
		         (c == '"' || (c == '\'' && splitter->quoting != QUOTING_WINDOWS)))
			splitter->quote = c;
		else
			*splitter->out++ = c;
	}
	*splitter->out++ = '\0';
	return word;
}

StringVec words_split(const char *text, Quoting quoting)
{
	StringVec words = {0};
	size_t size = strlen(text) + 1;
	vec_reserve(&words, size / USUAL_WORD_SIZE);
	Splitter splitter = {text, memory_alloc_plain(size), quoting, 0};
	for (;;) {
		while (is_space(*splitter.in))
			splitter.in++;
		if (!*splitter.in)
			return words;
		if (!is_operator(&splitter, *splitter.in)) {
			vec_push(&words, read_word(&splitter));
		} else if (words.count && !string_equals(words.items[0], "cd")) {
			return words;
		} else {
			words.count = 0;
			splitter.in++;
		}
	}
}

const char *words_skip_mark(const char *text)
{
	static const char mark[] = "\xef\xbb\xbf";
	return string_starts(text, mark) ? text + strlen(mark) : text;
}

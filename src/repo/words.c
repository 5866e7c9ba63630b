#include "repo/words.h"

#include "base/text.h"

#include <string.h>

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

static const char *read_word(Splitter *splitter)
{
	const char *word = splitter->out;
	for (char c; (c = *splitter->in) && (splitter->quote || !is_space(c));) {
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
	Splitter splitter = {text, memory_alloc_plain(strlen(text) + 1), quoting, 0};
	for (;;) {
		while (is_space(*splitter.in))
			splitter.in++;
		if (!*splitter.in)
			return words;
		bool ends_command = quoting == QUOTING_SHELL && strchr(";&|", *splitter.in);
		const char *word = read_word(&splitter);
		if (!ends_command)
			vec_push(&words, word);
		else if (words.count && !string_equals(words.items[0], "cd"))
			return words;
		else
			words.count = 0;
	}
}

const char *words_skip_mark(const char *text)
{
	static const char mark[] = "\xef\xbb\xbf";
	return string_starts(text, mark) ? text + strlen(mark) : text;
}

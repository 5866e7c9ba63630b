#include "base/text.h"

#include <stdio.h>
#include <string.h>

void text_append(Text *text, const void *bytes, size_t length)
{
	if (text->length + length >= text->capacity) {
		text->capacity = 2 * text->capacity + length + 32;
		char *grown = memory_alloc_plain(text->capacity);
		text->bytes = text->length ? memcpy(grown, text->bytes, text->length) : grown;
	}
	if (length)
		memcpy(text->bytes + text->length, bytes, length);
	text->length += length;
	text->bytes[text->length] = '\0';
}

void text_add(Text *text, const char *string)
{
	text_append(text, string, strlen(string));
}

void text_add_char(Text *text, char c)
{
	text_append(text, &c, 1);
}

void text_format(Text *text, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	text_add(text, string_vformat(pattern, arguments));
	va_end(arguments);
}

const char *text_string(const Text *text)
{
	if (!text->length)
		return "";
	text->bytes[text->length] = '\0'; /* the length may have been cut back */
	return text->bytes;
}

const char *string_vformat(const char *pattern, va_list arguments)
{
	va_list again;
	va_copy(again, arguments);
	int length = vsnprintf(NULL, 0, pattern, again);
	va_end(again);
	if (length < 0)
		memory_exhausted();
	char *string = memory_alloc_plain((size_t)length + 1);
	vsnprintf(string, (size_t)length + 1, pattern, arguments);
	return string;
}

const char *string_format(const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *string = string_vformat(pattern, arguments);
	va_end(arguments);
	return string;
}

const char *string_slice(const char *bytes, size_t length)
{
	Text text = {0};
	text_append(&text, bytes, length);
	return text.bytes;
}

bool string_equals(const char *a, const char *b)
{
	return strcmp(a, b) == 0;
}

bool string_starts(const char *string, const char *prefix)
{
	return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool string_ends(const char *string, const char *suffix)
{
	size_t length = strlen(string);
	size_t tail = strlen(suffix);
	return length >= tail && string_equals(string + length - tail, suffix);
}

static size_t least(size_t a, size_t b)
{
	return a < b ? a : b;
}

size_t string_distance(const char *a, const char *b)
{
	size_t height = strlen(a) + 1;
	size_t width = strlen(b) + 1;
	size_t *rows = memory_alloc_plain(3 * width * sizeof *rows);
	for (size_t j = 0; j < width; j++)
		rows[j] = j;
	for (size_t i = 1; i < height; i++) {
		size_t *row = rows + i % 3 * width;
		const size_t *above = rows + (i + 2) % 3 * width;
		const size_t *two_above = rows + (i + 1) % 3 * width;
		row[0] = i;
		for (size_t j = 1; j < width; j++) {
			row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] != b[j - 1]));
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				row[j] = least(row[j], two_above[j - 2] + 1);
		}
	}
	return rows[(height - 1) % 3 * width + width - 1];
}

/* Building strings and runs of bytes. A zeroed Text is empty. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/memory.h"

#include <stdarg.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

typedef struct {
	char *bytes; /* NULL while empty; a NUL follows the last byte */
	size_t length, capacity;
} Text;

void text_append(Text *text, const void *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_add_char(Text *text, char c);
void text_format(Text *text, const char *pattern, ...) PRINTF_LIKE(2);

/* Never NULL. Valid until the text next changes. */
const char *text_string(const Text *text);

const char *string_format(const char *pattern, ...) PRINTF_LIKE(1);
const char *string_vformat(const char *pattern, va_list arguments);
const char *string_slice(const char *bytes, size_t length);
bool string_equals(const char *a, const char *b);
bool string_starts(const char *string, const char *prefix);
bool string_ends(const char *string, const char *suffix);

/* The number of insertions, deletions, changes and swaps that turn one string into the other. */
size_t string_distance(const char *a, const char *b);

#endif

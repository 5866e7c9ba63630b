#include "lsp/protocol.h"

#include <string.h>

enum { ESCAPE_SIZE = 6, HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, SURROGATE_MASK = 0xfc00 };

static void leave_to_collector(void *block)
{
	(void)block;
}

void protocol_init(void)
{
	json_set_alloc_funcs(memory_alloc, leave_to_collector);
}

/* Table 3-7 of the Unicode standard. */
size_t utf8_size(const char *bytes, size_t left)
{
	const unsigned char *at = (const unsigned char *)bytes;
	if (at[0] < 0x80)
		return 1;
	size_t size = 2 + (at[0] >= 0xe0) + (at[0] >= 0xf0);
	if (at[0] < 0xc2 || at[0] > 0xf4 || size > left)
		return 0;
	for (size_t i = 1; i < size; i++)
		if ((at[i] & 0xc0) != 0x80)
			return 0;
	bool too_low = (at[0] == 0xe0 && at[1] < 0xa0) || (at[0] == 0xf0 && at[1] < 0x90);
	bool too_high = (at[0] == 0xed && at[1] > 0x9f) || (at[0] == 0xf4 && at[1] > 0x8f);
	return too_low || too_high ? 0 : size;
}

/* HIGH_SURROGATE or LOW_SURROGATE if the text starts with an escape of one. */
static unsigned long surrogate_at(const char *text)
{
	if (!string_starts(text, "\\u") || strnlen(text, ESCAPE_SIZE) < ESCAPE_SIZE)
		return 0;
	unsigned long half = strtoul(string_slice(text + 2, 4), NULL, 16) & SURROGATE_MASK;
	return half == HIGH_SURROGATE || half == LOW_SURROGATE ? half : 0;
}

static Text as_unicode(const Text *text)
{
	Text mended = {0};
	for (size_t at = 0, size; at < text->length; at += size) {
		const char *here = text->bytes + at;
		unsigned long half = surrogate_at(here);
		size = string_starts(here, "\\\\") ? 2 : utf8_size(here, text->length - at);
		if (half == HIGH_SURROGATE && surrogate_at(here + ESCAPE_SIZE) == LOW_SURROGATE) {
			size = 2 * ESCAPE_SIZE;
		} else if (half || !size) {
			size = half ? ESCAPE_SIZE : 1;
			text_add_char(&mended, NOT_UNICODE);
			continue;
		}
		text_append(&mended, here, size);
	}
	return mended;
}

/* Editors send a buffer's bytes as they are. To drop such a message would leave the server with
 * another text than the user's. */
json_t *protocol_parse(const Text *text, const char **error)
{
	const size_t flags = JSON_ALLOW_NUL | JSON_DECODE_ANY;
	json_error_t failure;
	json_t *value = json_loadb(text_string(text), text->length, flags, &failure);
	if (!value) {
		Text mended = as_unicode(text);
		value = json_loadb(text_string(&mended), mended.length, flags, &failure);
	}
	*error = value ? NULL : string_format("%s", failure.text);
	return value;
}

json_t *protocol_error(ErrorCode code, const char *message)
{
	return json_pack("{siso}", "code", code, "message", json_text(message));
}

json_t *json_at(const json_t *object, const char *path)
{
	const char *dot = strchr(path, '.');
	if (!dot)
		return json_object_get(object, path);
	return json_at(json_object_get(object, string_slice(path, (size_t)(dot - path))), dot + 1);
}

static const char *plain_string(const json_t *value)
{
	const char *string = json_string_value(value);
	return string && strlen(string) == json_string_length(value) ? string : NULL;
}

const char *json_string_at(const json_t *object, const char *path)
{
	return plain_string(json_at(object, path));
}

bool json_lists(const json_t *object, const char *path, const char *string)
{
	const json_t *array = json_at(object, path);
	for (size_t i = 0; i < json_array_size(array); i++) {
		const char *each = plain_string(json_array_get(array, i));
		if (each && string_equals(each, string))
			return true;
	}
	return false;
}

json_t *json_strings(const StringVec *strings)
{
	json_t *array = json_array();
	vec_each (string, strings)
		json_array_append_new(array, json_text(*string));
	return array;
}

bool json_read_strings(const json_t *array, StringVec *strings)
{
	for (size_t i = 0; i < json_array_size(array); i++) {
		const char *string = plain_string(json_array_get(array, i));
		if (!string)
			return false;
		vec_push(strings, string);
	}
	return json_is_array(array);
}

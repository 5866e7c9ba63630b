/* The words of JSON-RPC and LSP 3.17, and access to values that may be missing or of any type.
 *
 * In the server, JSON values are collected memory: none is released, and any may be shared. */
#ifndef LSP_PROTOCOL_H
#define LSP_PROTOCOL_H

#include "cli/output.h"

typedef enum {
	ERROR_PARSE = -32700,
	ERROR_INVALID_REQUEST = -32600,
	ERROR_METHOD_NOT_FOUND = -32601,
	ERROR_INVALID_PARAMS = -32602,
	ERROR_INTERNAL = -32603,
	ERROR_NOT_INITIALIZED = -32002,
	ERROR_CANCELLED = -32800,
	ERROR_CONTENT_MODIFIED = -32801,
	ERROR_REQUEST_FAILED = -32803,
} ErrorCode;

typedef enum { MESSAGE_ERROR = 1, MESSAGE_WARNING, MESSAGE_INFO } MessageType;

/* Stands for each byte or lone surrogate that a client sent and that is no Unicode. It takes one
 * column in every encoding, as the editor's own does. */
enum { NOT_UNICODE = 0x7f };

/* Call before any JSON value is made. */
void protocol_init(void);

/* NULL, with the reason in `error`, if the text is no JSON. */
json_t *protocol_parse(const Text *text, const char **error);

json_t *protocol_error(ErrorCode code, const char *message);

/* The value at a path such as "textDocument.uri"; NULL if there is none. */
json_t *json_at(const json_t *object, const char *path);

/* NULL if the value at the path is no string, or has a NUL. */
const char *json_string_at(const json_t *object, const char *path);

/* Whether the value at the path is an array that has this string. */
bool json_lists(const json_t *object, const char *path, const char *string);

json_t *json_strings(const StringVec *strings);

/* False if the value is no array of strings. */
bool json_read_strings(const json_t *array, StringVec *strings);

/* The bytes of the UTF-8 character at the start of `left` bytes; 0 if there is none. */
size_t utf8_size(const char *bytes, size_t left);

#endif

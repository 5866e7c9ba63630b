#include "lsp/uri.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *uri_path(const char *uri)
{
	if (!uri || strncasecmp(uri, "file:", strlen("file:")) != 0)
		return NULL;
	const char *at = uri + strlen("file:");
	if (string_starts(at, "//localhost/"))
		at += strlen("//localhost");
	else if (string_starts(at, "//"))
		at += 2;
	if (*at != '/')
		return NULL;
	Text path = {0};
	for (; *at; at++) {
		char byte = *at;
		if (byte == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
			byte = (char)strtoul(string_slice(at + 1, 2), NULL, 16);
			at += 2;
		}
		if (!byte)
			return NULL;
		text_add_char(&path, byte);
	}
	return text_string(&path);
}

const char *uri_of_path(const char *path)
{
	Text uri = {0};
	text_add(&uri, "file://");
	for (const unsigned char *at = (const unsigned char *)path; *at; at++)
		if (isalnum(*at) || strchr("/-._~", *at))
			text_add_char(&uri, (char)*at);
		else
			text_format(&uri, "%%%02X", *at);
	return text_string(&uri);
}

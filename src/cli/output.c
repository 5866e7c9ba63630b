#include "cli/output.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { EXCERPT_REACH = 100 }; /* bytes of a long line that are shown on each side of the caret */

#define BOLD "\033[1m"
#define RED "\033[31m"
#define GREEN "\033[32m"
#define MAGENTA "\033[35m"
#define CYAN "\033[36m"
#define PLAIN "\033[m"

static const struct {
	const char *name, *colour;
} severities[] = {
	[SEVERITY_NOTE] = {"note", BOLD CYAN},
	[SEVERITY_WARNING] = {"warning", BOLD MAGENTA},
	[SEVERITY_ERROR] = {"error", BOLD RED},
};

Stream output_stream(int descriptor)
{
	const char *no_colour = getenv("NO_COLOR");
	const char *kind = getenv("TERM");
	bool terminal = isatty(descriptor);
	bool dumb = kind && string_equals(kind, "dumb");
	return (Stream){terminal, terminal && !dumb && !(no_colour && *no_colour)};
}

static const char *painted(Stream stream, const char *colour, const char *text)
{
	return stream.colour && colour ? string_format("%s%s" PLAIN, colour, text) : text;
}

/* The size of the well-formed UTF-8 character at the start, or 0. */
static size_t decode(const char *bytes, size_t length, uint32_t *point)
{
	static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
	*point = (unsigned char)bytes[0];
	if (*point < 0x80)
		return 1;
	size_t size = 2 + (*point >= 0xe0) + (*point >= 0xf0);
	if (*point < 0xc0 || *point > 0xf4 || size > length)
		return 0;
	*point &= 0x7fU >> size;
	for (size_t i = 1; i < size; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*point = *point << 6 | (bytes[i] & 0x3f);
	}
	bool surrogate = *point >= 0xd800 && *point <= 0xdfff;
	return *point < least[size] || *point > 0x10ffff || surrogate ? 0 : size;
}

static bool steers_terminal(uint32_t point)
{
	bool reorders = (point >= 0x202a && point <= 0x202e) || (point >= 0x2066 && point <= 0x2069);
	bool control = point < 0x20 || (point >= 0x7f && point < 0xa0);
	return reorders || (control && point != '\t' && point != '\n');
}

const char *output_harmless(const char *bytes, size_t length)
{
	Text text = {0};
	for (size_t at = 0; at < length;) {
		uint32_t point = 0;
		size_t size = decode(bytes + at, length - at, &point);
		if (size && !steers_terminal(point)) {
			text_append(&text, bytes + at, size);
			at += size;
		} else if (bytes[at] == '\r' && at + 1 < length && bytes[at + 1] == '\n') {
			at++;
		} else {
			text_format(&text, "\\x%02x", (unsigned char)bytes[at++]);
		}
	}
	return text_string(&text);
}

void output_bytes(const Session *session, const char *bytes, size_t length)
{
	if (session->out.terminal)
		fputs(output_harmless(bytes, length), stdout);
	else if (length)
		fwrite(bytes, 1, length, stdout);
}

void output(const Session *session, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *text = string_vformat(pattern, arguments);
	va_end(arguments);
	output_bytes(session, text, strlen(text));
}

static const char *diff_colour(char first, bool in_hunk)
{
	if (!in_hunk)
		return BOLD;
	if (first == '@')
		return CYAN;
	if (first == '+')
		return GREEN;
	return first == '-' ? RED : "";
}

void output_diff(const Session *session, const Text *diff)
{
	if (!session->out.colour) {
		output_bytes(session, diff->bytes, diff->length);
		return;
	}
	bool in_hunk = false;
	for (size_t at = 0; at < diff->length;) {
		const char *line = diff->bytes + at;
		const char *end = memchr(line, '\n', diff->length - at);
		size_t length = end ? (size_t)(end - line) : diff->length - at;
		at += length + 1;
		length -= length && line[length - 1] == '\r';
		in_hunk = *line == '@' || (in_hunk && !string_starts(line, "diff "));
		printf("%s%s" PLAIN "\n", diff_colour(*line, in_hunk), output_harmless(line, length));
	}
}

json_t *json_bytes(const char *bytes, size_t length)
{
	Text text = {0};
	for (size_t at = 0; at < length;) {
		uint32_t point = 0;
		size_t size = decode(bytes + at, length - at, &point);
		unsigned char byte = (unsigned char)bytes[at];
		if (size)
			text_append(&text, bytes + at, size);
		else
			text_format(&text, "%c%c", 0xc0 | byte >> 6, 0x80 | (byte & 0x3f));
		at += size ? size : 1;
	}
	return json_stringn(text_string(&text), text.length);
}

json_t *json_text(const char *text)
{
	return text ? json_bytes(text, strlen(text)) : json_null();
}

json_t *json_cond(Cond cond)
{
	return json_text(cond_text_or_null(cond));
}

void json_put(json_t *object, const char *key, json_t *value)
{
	if (json_object_set_new(object, key, value) != 0)
		memory_exhausted();
}

json_t *json_put_array(json_t *object, const char *key)
{
	json_t *array = json_array();
	json_put(object, key, array);
	return array;
}

static const Source *source_of(const Session *session, Site site)
{
	const Source *source = session->project ? project_source(session->project, site.file) : NULL;
	return source && source->text && site.offset <= source->size ? source : NULL;
}

static Position position_of(const Session *session, Site site)
{
	const Source *source = source_of(session, site);
	return source ? source_position(source, site.offset) : (Position){1, 1};
}

json_t *json_site(const Session *session, Site site)
{
	if (!site.file)
		return json_null();
	Position position = position_of(session, site);
	json_t *object = json_object();
	json_put(object, "file", json_text(site.file->text));
	json_put(object, "line", json_integer(position.line));
	json_put(object, "column", json_integer(position.column));
	return object;
}

const char *session_path(const Session *session, const Name *file)
{
	const char *path = file->text;
	const char *here = session->here ? session->here : "";
	if (*path == '/' || *path == '<')
		return path;
	Text up = {0};
	for (const char *slash = NULL; (slash = strchr(here, '/')); here = slash + 1) {
		size_t length = (size_t)(slash - here) + 1;
		if (!up.length && strncmp(path, here, length) == 0)
			path += length;
		else
			text_add(&up, "../");
	}
	return up.length ? string_format("%s%s", up.bytes, path) : path;
}

const char *session_place(const Session *session, Site site)
{
	const char *path = session_path(session, site.file);
	if (!source_of(session, site))
		return path;
	Position position = position_of(session, site);
	return string_format("%s:%u:%u", path, position.line, position.column);
}

static void print_excerpt(const Session *session, Site site)
{
	const Source *source = source_of(session, site);
	if (!source)
		return;
	uint32_t line = source_position(source, site.offset).line;
	uint32_t start = source_line_start(source, line);
	uint32_t end = source_line_end(source, line);
	uint32_t caret = site.offset < end ? site.offset : end;
	if (start == end)
		return;
	const char *head = caret - start > EXCERPT_REACH ? "..." : "";
	const char *tail = end - caret > EXCERPT_REACH ? "..." : "";
	start = *head ? caret - EXCERPT_REACH : start;
	end = *tail ? caret + EXCERPT_REACH : end;

	Text margin = {0};
	for (const char *c = output_harmless(source->text + start, caret - start); *c; c++)
		if ((*c & 0xc0) != 0x80)
			text_add_char(&margin, *c == '\t' ? '\t' : ' ');
	fprintf(stderr, "%5u | %s%s%s\n      | %*s%s%s\n", line, head,
	        output_harmless(source->text + start, end - start), tail, (int)strlen(head), "",
	        text_string(&margin), painted(session->errors, BOLD GREEN, "^"));
}

/* Later lines are indented, so that no text can pass for a diagnostic of its own. */
static const char *message_text(const char *message)
{
	Text text = {0};
	for (const char *c = output_harmless(message, strlen(message)); *c; c++)
		if (*c != '\n')
			text_add_char(&text, *c);
		else if (c[1])
			text_add(&text, "\n    ");
	return text_string(&text);
}

static void print_message(const Session *session, Severity severity, Site site, const char *text)
{
	const char *place = message_text(site.file ? session_place(session, site) : "crefact");
	fprintf(stderr, "%s: %s: %s\n", painted(session->errors, BOLD, place),
	        painted(session->errors, severities[severity].colour, severities[severity].name),
	        message_text(text));
	if (site.file)
		print_excerpt(session, site);
}

static bool has_call(const Diagnostic *diagnostic)
{
	return diagnostic->call.file && !site_equals(diagnostic->call, diagnostic->site);
}

static void print_diagnostic(const Session *session, const Diagnostic *diagnostic)
{
	const char *text = diagnostic->text;
	if (diagnostic->condition)
		text = string_format("%s when %s", text, diagnostic->condition);
	print_message(session, diagnostic->severity, diagnostic->site, text);
	if (has_call(diagnostic))
		print_message(session, SEVERITY_NOTE, diagnostic->call, "through this macro call");
}

json_t *json_diagnostic(const Session *session, const Diagnostic *diagnostic)
{
	json_t *object = json_object();
	json_put(object, "severity", json_text(severities[diagnostic->severity].name));
	json_put(object, "message", json_text(diagnostic->text));
	json_put(object, "place", json_site(session, diagnostic->site));
	json_put(object, "condition", json_text(diagnostic->condition));
	json_put(object, "call", json_site(session, has_call(diagnostic) ? diagnostic->call : NO_SITE));
	return object;
}

void output_diagnostics(Session *session)
{
	fflush(stdout);
	while (session->reported < session->diagnostics.count) {
		Diagnostic diagnostic = session->diagnostics.items[session->reported++];
		if (session->json)
			json_array_append_new(json_object_get(session->json, "diagnostics"),
			                      json_diagnostic(session, &diagnostic));
		else
			print_diagnostic(session, &diagnostic);
	}
}

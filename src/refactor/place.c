/* Places are read from their end, since a file's name may hold colons and dashes. */
#include "refactor/place.h"

#include <string.h>

/* Matches the end of `text` against a pattern in which each 9 stands for a number. Returns what
 * comes before, or NULL. */
static const char *match_end(const char *text, const char *pattern, uint32_t *numbers)
{
	size_t at = strlen(text);
	for (size_t i = strlen(pattern); i-- > 0;) {
		if (pattern[i] != '9') {
			if (at == 0 || text[--at] != pattern[i])
				return NULL;
			continue;
		}
		size_t end = at;
		while (at > 0 && text[at - 1] >= '0' && text[at - 1] <= '9')
			at--;
		if (at == end)
			return NULL;
		unsigned long long value = strtoull(text + at, NULL, 10);
		numbers[i / 2] = value < UINT32_MAX ? (uint32_t)value : UINT32_MAX;
	}
	return at ? string_slice(text, at) : NULL;
}

const Source *place_file(Refactoring *r, const char *text)
{
	const Name *file = project_file(r->project, text);
	const Source *source = file ? project_source(r->project, file) : NULL;
	if (!source)
		reject(r, "cannot read the file '%s'", text);
	return source;
}

static Span line_span(Refactoring *r, const Source *source, uint32_t line)
{
	if (!source)
		return (Span){0};
	uint32_t start = source_line_start(source, line);
	if (start == source->size) {
		reject(r, "%s has no line %u", source->file->text, line);
		return (Span){0};
	}
	return (Span){source->file, start, source_line_start(source, line + 1)};
}

static Site column_site(Refactoring *r, const Source *source, uint32_t line, uint32_t column)
{
	Span span = line_span(r, source, line);
	if (!span.file)
		return NO_SITE;
	if (column == 0 || column > span.end - span.start) {
		reject(r, "line %u of %s has no column %u", line, span.file->text, column);
		return NO_SITE;
	}
	return (Site){span.file, span.start + column - 1};
}

Span place_line(Refactoring *r, const char *text)
{
	uint32_t line = 0;
	const char *path = match_end(text, ":9", &line);
	if (path)
		return line_span(r, place_file(r, path), line);
	reject(r, "'%s' is not of the form FILE:LINE", text);
	return (Span){0};
}

Site place_site(Refactoring *r, const char *text)
{
	uint32_t numbers[2] = {0};
	const char *path = match_end(text, ":9:9", numbers);
	if (path)
		return column_site(r, place_file(r, path), numbers[0], numbers[1]);
	reject(r, "'%s' is not of the form FILE:LINE:COL or FILE:LINE:NAME", text);
	return NO_SITE;
}

static Span column_range(Refactoring *r, const Source *source, const uint32_t *numbers)
{
	Site first = column_site(r, source, numbers[0], numbers[1]);
	Site last = first.file ? column_site(r, source, numbers[2], numbers[3]) : NO_SITE;
	return (Span){last.file, first.offset, last.offset + 1};
}

static Span line_range(Refactoring *r, const Source *source, const uint32_t *numbers)
{
	Span first = line_span(r, source, numbers[0]);
	Span last = first.file ? line_span(r, source, numbers[1]) : first;
	return (Span){last.file, first.start, last.end};
}

Span place_range(Refactoring *r, const char *text)
{
	uint32_t numbers[4] = {0};
	const char *by_columns = match_end(text, ":9:9-9:9", numbers);
	const char *path = by_columns ? by_columns : match_end(text, ":9-9", numbers);
	if (!path) {
		reject(r, "'%s' is not of the form FILE:LINE-LINE or FILE:LINE:COL-LINE:COL", text);
		return (Span){0};
	}
	const Source *source = place_file(r, path);
	Span range = by_columns ? column_range(r, source, numbers) : line_range(r, source, numbers);
	if (range.file && range.start >= range.end) {
		reject(r, "the range '%s' ends before it starts", text);
		return (Span){0};
	}
	return range;
}

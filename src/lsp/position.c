#include "lsp/position.h"

static uint32_t line_start(const Ruler *ruler, uint32_t line)
{
	return line == 1 ? ruler->start : source_line_start(ruler->source, line);
}

/* Moves past one character, and returns its columns. A byte that is no UTF-8 is taken for Latin-1,
 * which is what an editor that opens the file most likely makes of it. */
static uint32_t step(const Ruler *ruler, uint32_t *offset)
{
	const Source *source = ruler->source;
	uint32_t size = (uint32_t)utf8_size(source->text + *offset, source->size - *offset);
	*offset += size ? size : 1;
	if (ruler->columns == COLUMNS_UTF8)
		return size ? size : 2;
	return size == 4 ? 2 : 1;
}

static bool read_count(const json_t *position, const char *key, uint32_t *count)
{
	const json_t *value = json_object_get(position, key);
	json_int_t number = json_integer_value(value);
	*count = number < INT32_MAX ? (uint32_t)number : INT32_MAX;
	return json_is_integer(value) && number >= 0;
}

bool position_read(const Ruler *ruler, const json_t *position, uint32_t *offset)
{
	uint32_t line = 0;
	uint32_t character = 0;
	if (!read_count(position, "line", &line) || !read_count(position, "character", &character))
		return false;
	*offset = line_start(ruler, line + 1);
	uint32_t end = source_line_end(ruler->source, line + 1);
	for (uint32_t column = 0; column < character && *offset < end;)
		column += step(ruler, offset);
	return true;
}

bool position_read_range(const Ruler *ruler, const json_t *range, Span *span)
{
	span->file = ruler->source->file;
	return position_read(ruler, json_object_get(range, "start"), &span->start) &&
	       position_read(ruler, json_object_get(range, "end"), &span->end) &&
	       span->start <= span->end;
}

static json_t *position_of(const Ruler *ruler, uint32_t offset)
{
	offset = offset < ruler->source->size ? offset : ruler->source->size;
	uint32_t line = source_position(ruler->source, offset).line;
	json_int_t column = 0;
	for (uint32_t at = line_start(ruler, line); at < offset;)
		column += step(ruler, &at);
	return json_pack("{sIsI}", "line", (json_int_t)line - 1, "character", column);
}

json_t *position_range(const Ruler *ruler, uint32_t start, uint32_t end)
{
	return json_pack("{soso}", "start", position_of(ruler, start), "end", position_of(ruler, end));
}

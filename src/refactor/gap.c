#include "refactor/gap.h"

uint32_t line_end_length(const char *text)
{
	return text[0] == '\r' && text[1] == '\n' ? 2 : is_line_end(text[0]);
}

uint32_t text_start(const Source *source)
{
	return string_starts(source->text, "\xef\xbb\xbf") ? 3 : 0;
}

uint32_t skip_blanks(const Source *source, uint32_t offset)
{
	while (is_blank(source->text[offset]))
		offset++;
	return offset;
}

uint32_t skip_blanks_back(const Source *source, uint32_t offset)
{
	while (offset > 0 && is_blank(source->text[offset - 1]))
		offset--;
	return offset;
}

bool starts_line(const Source *source, uint32_t offset)
{
	return offset <= text_start(source) || line_end_length(source->text + offset - 1) == 1;
}

/* Past the splices that start at `at`, if any do. */
static uint32_t skip_splices(const Source *source, uint32_t at)
{
	while (source->text[at] == '\\') {
		uint32_t end = skip_blanks(source, at + 1);
		if (!is_line_end(source->text[end]))
			break;
		at = end + line_end_length(source->text + end);
	}
	return at;
}

static uint32_t next_byte(const Source *source, uint32_t at)
{
	return at < source->size ? skip_splices(source, at + 1) : at;
}

/* Past the comment, splice, line end or other byte at `at`. */
static uint32_t skip_piece(const Source *source, uint32_t at)
{
	const char *text = source->text;
	if (is_line_end(text[at]))
		return at + line_end_length(text + at);
	if (skip_splices(source, at) > at)
		return skip_splices(source, at);
	uint32_t end = next_byte(source, at);
	if (text[at] == '/' && text[end] == '/') {
		while (end < source->size && !is_line_end(text[end]))
			end = next_byte(source, end);
		return end;
	}
	if (text[at] != '/' || text[end] != '*')
		return at + 1;
	for (end = next_byte(source, end); end < source->size; end = next_byte(source, end))
		if (text[end] == '*' && text[next_byte(source, end)] == '/')
			return next_byte(source, end) + 1;
	return end;
}

/* Where the gap before the lexeme `index` starts. */
static uint32_t gap_start(const LexedFile *file, uint32_t index)
{
	return index ? lexeme_span(&file->lexemes[index - 1]).end : text_start(file->source);
}

bool gap_line_start(const LexedFile *file, uint32_t offset, uint32_t *start)
{
	uint32_t index = lexed_index_at(file, offset);
	if (file->lexemes[index].offset < offset)
		return false;
	bool found = index == 0;
	*start = gap_start(file, index);
	for (uint32_t at = *start; at < offset;) {
		bool ends = is_line_end(file->source->text[at]);
		at = skip_piece(file->source, at);
		if (ends && at <= offset) {
			*start = at;
			found = true;
		}
	}
	return found;
}

bool gap_line_end(const LexedFile *file, uint32_t offset, uint32_t *end)
{
	uint32_t index = lexed_index_at(file, offset);
	for (uint32_t at = gap_start(file, index); at < file->lexemes[index].offset;) {
		bool ends = is_line_end(file->source->text[at]);
		at = skip_piece(file->source, at);
		if (ends && at >= offset) {
			*end = at;
			return true;
		}
	}
	*end = file->source->size;
	return index == file->lexeme_count;
}

uint32_t gap_comment_above(const LexedFile *file, uint32_t line)
{
	uint32_t index = lexed_index_at(file, line);
	uint32_t start = index ? line : text_start(file->source);
	bool trailing = index > 0; /* on the line of the lexeme before */
	bool has_comment = false;
	for (uint32_t at = gap_start(file, index); at < line;) {
		char first = file->source->text[at];
		at = skip_piece(file->source, at);
		has_comment |= first == '/';
		if (is_line_end(first)) {
			start = trailing || !has_comment ? at : start;
			trailing = has_comment = false;
		}
	}
	return start < line ? start : line;
}

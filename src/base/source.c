#include "base/source.h"

#include "base/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, SURROGATE_MASK = 0xfc00 };

/* By the byte-order mark, or else by the zero bytes that ASCII text has in UTF-16. */
static Encoding detect_encoding(const unsigned char *bytes, size_t size)
{
	if (size < 2 || size % 2)
		return ENCODING_BYTES;
	if ((bytes[0] == 0xff && bytes[1] == 0xfe) ||
	    (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3]))
		return ENCODING_UTF16_LE;
	if ((bytes[0] == 0xfe && bytes[1] == 0xff) ||
	    (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3]))
		return ENCODING_UTF16_BE;
	return ENCODING_BYTES;
}

static void add_utf8(Text *text, uint32_t point)
{
	static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
	int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
	text_add_char(text, (char)(lead[more] | point >> 6 * more));
	while (more--)
		text_add_char(text, (char)(0x80 | (point >> 6 * more & 0x3f)));
}

static uint32_t unit_at(Encoding encoding, const unsigned char *bytes)
{
	return encoding == ENCODING_UTF16_LE ? bytes[0] | bytes[1] << 8 : bytes[1] | bytes[0] << 8;
}

/* A lone surrogate is coded like any other point, so that nothing is lost. */
static Text decode_utf16(Encoding encoding, const unsigned char *bytes, size_t size)
{
	Text text = {0};
	for (size_t at = 0; at < size; at += 2) {
		uint32_t point = unit_at(encoding, bytes + at);
		uint32_t next = at + 2 < size ? unit_at(encoding, bytes + at + 2) : 0;
		if ((point & SURROGATE_MASK) == HIGH_SURROGATE &&
		    (next & SURROGATE_MASK) == LOW_SURROGATE) {
			point = 0x10000 + ((point & 0x3ff) << 10 | (next & 0x3ff));
			at += 2;
		}
		add_utf8(&text, point);
	}
	return text;
}

static void add_unit(Text *text, Encoding encoding, uint32_t unit)
{
	bool little = encoding == ENCODING_UTF16_LE;
	text_add_char(text, (char)(little ? unit : unit >> 8));
	text_add_char(text, (char)(little ? unit >> 8 : unit));
}

Text source_encode(Encoding encoding, const char *text, size_t size)
{
	Text bytes = {0};
	if (encoding == ENCODING_BYTES) {
		text_append(&bytes, text, size);
		return bytes;
	}
	for (size_t at = 0; at < size;) {
		uint32_t point = (unsigned char)text[at++];
		int more = (point >= 0xc0) + (point >= 0xe0) + (point >= 0xf0);
		point &= more ? 0x3fU >> more : 0xffU;
		for (; more && at < size; more--)
			point = point << 6 | (text[at++] & 0x3f);
		if (point >= 0x10000) {
			add_unit(&bytes, encoding, HIGH_SURROGATE | (point - 0x10000) >> 10);
			point = LOW_SURROGATE | (point & 0x3ff);
		}
		add_unit(&bytes, encoding, point);
	}
	return bytes;
}

/* Keeps `bytes`, which a NUL follows. */
static Source *source_new(const Name *file, const char *bytes, size_t size)
{
	Source *source = NEW(Source);
	source->file = file;
	source->hash = hash_bytes(bytes, size);
	source->encoding = detect_encoding((const unsigned char *)bytes, size);
	source->text = bytes;
	source->size = (uint32_t)size;
	if (source->encoding != ENCODING_BYTES) {
		Text text = decode_utf16(source->encoding, (const unsigned char *)bytes, size);
		source->text = text_string(&text);
		source->size = (uint32_t)text.length;
	}
	return source;
}

Source *source_from_bytes(const Name *file, const char *bytes, size_t size)
{
	return source_new(file, string_slice(bytes, size), size);
}

static Source *read_open_file(const Name *file, int descriptor, const char **error)
{
	struct stat status;
	if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
		*error = "not a regular file";
		return NULL;
	}
	if (status.st_size > SOURCE_SIZE_LIMIT) {
		*error = string_format("larger than the limit of %d MiB", SOURCE_SIZE_LIMIT >> 20);
		return NULL;
	}
	size_t size = 0;
	char *bytes = memory_alloc_plain((size_t)status.st_size + 1);
	while (size < (size_t)status.st_size) {
		ssize_t got = read(descriptor, bytes + size, (size_t)status.st_size - size);
		if (got == 0)
			break;
		if (got < 0 && errno != EINTR) {
			*error = string_format("%s", strerror(errno));
			return NULL;
		}
		size += got > 0 ? (size_t)got : 0;
	}
	bytes[size] = '\0';
	return source_new(file, bytes, size);
}

Source *source_read(const Name *file, const char *path, const char **error)
{
	int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe must not hang us */
	if (descriptor < 0) {
		*error = string_format("%s", strerror(errno));
		return NULL;
	}
	Source *source = read_open_file(file, descriptor, error);
	close(descriptor);
	return source;
}

static bool ends_line(const char *at)
{
	return at[0] == '\n' || (at[0] == '\r' && at[1] != '\n');
}

uint32_t source_line_count(const Source *source)
{
	if (source->lines)
		return source->line_count;
	uint32_t count = 1;
	for (uint32_t at = 0; at < source->size; at++)
		count += ends_line(source->text + at);
	uint32_t *lines = memory_alloc_plain(count * sizeof *lines);
	lines[0] = 0;
	for (uint32_t at = 0, line = 1; line < count; at++)
		if (ends_line(source->text + at))
			lines[line++] = at + 1;
	((Source *)source)->lines = lines;
	((Source *)source)->line_count = count;
	return count;
}

Position source_position(const Source *source, uint32_t offset)
{
	uint32_t low = 0;
	for (uint32_t high = source_line_count(source); high - low > 1;) {
		uint32_t middle = low + (high - low) / 2;
		if (source->lines[middle] <= offset)
			low = middle;
		else
			high = middle;
	}
	return (Position){low + 1, offset - source->lines[low] + 1};
}

uint32_t source_line_start(const Source *source, uint32_t line)
{
	return line >= 1 && line <= source_line_count(source) ? source->lines[line - 1] : source->size;
}

uint32_t source_line_end(const Source *source, uint32_t line)
{
	uint32_t at = source_line_start(source, line);
	while (at < source->size && source->text[at] != '\n' && source->text[at] != '\r')
		at++;
	return at;
}

int site_compare(Site a, Site b)
{
	if (a.file != b.file)
		return name_compare(a.file, b.file);
	return (a.offset > b.offset) - (a.offset < b.offset);
}

/* The text of one version of one file, and places in it. */
#ifndef BASE_SOURCE_H
#define BASE_SOURCE_H

#include "base/name.h"
#include "base/text.h"

/* A file is known by its real path: relative to the root if it lies below it, else absolute.
 * Text that is in no file has a name in angle brackets, such as <built-in>. */
typedef struct {
	const Name *file; /* NULL: no place */
	uint32_t offset;  /* into Source.text */
} Site;

/* The bytes from `start` up to, and without, `end`. */
typedef struct {
	const Name *file;
	uint32_t start, end;
} Span;

typedef struct {
	uint32_t line, column; /* from 1; columns count bytes */
} Position;

typedef enum { ENCODING_BYTES, ENCODING_UTF16_LE, ENCODING_UTF16_BE } Encoding;

typedef enum {
	SOURCE_PROJECT, /* every branch is analysed */
	SOURCE_CONFIG,  /* the same, but its macros describe one build: a generated config.h */
	SOURCE_SYSTEM,  /* outside the root, built in or made from flags: read as the compiler would */
} SourceRole;

typedef struct {
	const Name *file;
	const char *text; /* the file's bytes, or UTF-8 if they are UTF-16; a NUL follows them */
	uint32_t size;
	uint64_t hash; /* of the file's bytes */
	Encoding encoding;
	SourceRole role;
	const uint32_t *lines; /* where each line starts; filled on first use */
	uint32_t line_count;
} Source;

enum { SOURCE_SIZE_LIMIT = 256 << 20 };

/* Copies the bytes. A byte-order mark stays at the start of the text. */
Source *source_from_bytes(const Name *file, const char *bytes, size_t size);

/* NULL, with the reason in `error`, if `path` is no readable regular file within the limit. */
Source *source_read(const Name *file, const char *path, const char **error);

/* The bytes that store `text` in this encoding. For a Source's own text, those that were read. */
Text source_encode(Encoding encoding, const char *text, size_t size);

/* LF, CRLF and a lone CR each end a line. */
Position source_position(const Source *source, uint32_t offset);
uint32_t source_line_count(const Source *source);

/* The size of the text if there is no such line. */
uint32_t source_line_start(const Source *source, uint32_t line);

/* Where the line's terminator starts. */
uint32_t source_line_end(const Source *source, uint32_t line);

static inline bool site_equals(Site a, Site b)
{
	return a.file == b.file && a.offset == b.offset;
}

static inline bool span_contains(Span span, Site site)
{
	return span.file == site.file && span.start <= site.offset && site.offset < span.end;
}

/* A key for a Map: distinct for distinct sites within one process. */
static inline uint64_t site_key(Site site)
{
	return site.file ? (uint64_t)(site.file->id + 1) << 32 | site.offset : 0;
}

int site_compare(Site a, Site b);

/* Whether it lies below the root. Other files have absolute names, or made-up ones in <>. */
static inline bool file_in_project(const Name *file)
{
	return file && file->text[0] != '/' && file->text[0] != '<';
}

static inline bool site_in_project(Site site)
{
	return file_in_project(site.file);
}

#endif

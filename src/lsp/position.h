/* Between offsets in a text and the protocol's positions. */
#ifndef LSP_POSITION_H
#define LSP_POSITION_H

#include "lsp/protocol.h"

typedef enum { COLUMNS_UTF16, COLUMNS_UTF8 } Columns;

/* A text as the editor sees it. */
typedef struct {
	const Source *source;
	Columns columns;
	uint32_t start; /* past a byte-order mark that the editor hides */
} Ruler;

/* False if it is malformed. One past the end of its line, or of the text, is that end. */
bool position_read(const Ruler *ruler, const json_t *position, uint32_t *offset);
bool position_read_range(const Ruler *ruler, const json_t *range, Span *span);

json_t *position_range(const Ruler *ruler, uint32_t start, uint32_t end);

#endif

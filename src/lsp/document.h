/* The buffers that the editor has open. A Document never changes: an edit makes another. */
#ifndef LSP_DOCUMENT_H
#define LSP_DOCUMENT_H

#include "lsp/position.h"

typedef struct {
	const char *uri;      /* as the editor spells it */
	const Source *source; /* its `file` is the absolute path */
	json_int_t version;
} Document;

typedef VEC(const Document *) DocumentVec;

/* NULL if the URI names no file, or the text is too long. */
const Document *document_new(const char *uri, json_int_t version, const char *text, size_t size);

/* The document after a didChange with these parameters; NULL if they are malformed. */
const Document *document_changed(const Document *document, const json_t *params, Columns columns);

/* NULL if it is not open, or `uri` is NULL. */
const Document *documents_find(const DocumentVec *documents, const char *uri);

/* Another list, with `document` in place of the one at `uri`, or without that if it is NULL. */
DocumentVec documents_with(const DocumentVec *documents, const char *uri, const Document *document);

#endif

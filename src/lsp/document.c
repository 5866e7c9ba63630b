#include "lsp/document.h"

#include "lsp/uri.h"

const Document *document_new(const char *uri, json_int_t version, const char *text, size_t size)
{
	const char *path = uri_path(uri);
	if (!path || size > SOURCE_SIZE_LIMIT)
		return NULL;
	Document document = {uri, source_from_bytes(name_of(path), text, size), version};
	return memory_copy(&document, sizeof document);
}

static const Document *after_change(const Document *document, json_int_t version,
                                    const json_t *change, Columns columns)
{
	const Source *source = document->source;
	const json_t *range = json_at(change, "range");
	const json_t *inserted = json_at(change, "text");
	Span span = {.end = source->size};
	if (!json_is_string(inserted) ||
	    (range && !json_is_null(range) &&
	     !position_read_range(&(Ruler){source, columns, 0}, range, &span)))
		return NULL;
	Text text = {0};
	text_append(&text, source->text, span.start);
	text_append(&text, json_string_value(inserted), json_string_length(inserted));
	text_append(&text, source->text + span.end, source->size - span.end);
	return document_new(document->uri, version, text_string(&text), text.length);
}

const Document *document_changed(const Document *document, const json_t *params, Columns columns)
{
	const json_t *changes = json_at(params, "contentChanges");
	if (!json_is_array(changes))
		return NULL;
	Document *renumbered = memory_copy(document, sizeof *document);
	renumbered->version = json_integer_value(json_at(params, "textDocument.version"));
	document = renumbered;
	for (size_t i = 0; document && i < json_array_size(changes); i++)
		document = after_change(document, document->version, json_array_get(changes, i), columns);
	return document;
}

const Document *documents_find(const DocumentVec *documents, const char *uri)
{
	const char *path = uri_path(uri);
	vec_each (document, documents)
		if (path && name_is((*document)->source->file, path))
			return *document;
	return NULL;
}

DocumentVec documents_with(const DocumentVec *documents, const char *uri, const Document *document)
{
	const Document *replaced = documents_find(documents, uri);
	DocumentVec list = {0};
	vec_each (each, documents)
		if (*each != replaced)
			vec_push(&list, *each);
	if (document)
		vec_push(&list, document);
	return list;
}

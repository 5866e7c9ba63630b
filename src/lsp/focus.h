/* The name under the cursor, as one unit sees it. An editor asks about it at every move, so this
 * never waits for the rest of the program. */
#ifndef LSP_FOCUS_H
#define LSP_FOCUS_H

#include "lsp/workspace.h"

typedef struct {
	Span span; /* no file if there is no name */
	const Tree *tree;
	OccurrenceVec occurrences; /* that are spelled there */
} Focus;

/* The word that the site is in or just after, or the text of a string; no file if there is none. */
Span focus_word(const Workspace *workspace, Site site);

Focus focus_at(Workspace *workspace, Site site);

/* The occurrences in the same file of what the name stands for, in no order. */
OccurrenceVec focus_kin(const Focus *focus);

/* What it stands for, as 1 << EntityKind. */
uint32_t focus_kinds(const Focus *focus);

static inline Site span_site(Span span)
{
	return (Site){span.file, span.start};
}

static inline Span occurrence_span(const Occurrence *occurrence)
{
	Site site = occurrence->site;
	return (Span){site.file, site.offset, site.offset + occurrence->length};
}

#endif

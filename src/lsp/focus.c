#include "lsp/focus.h"

static Span word_around(const LexedFile *file, uint32_t offset)
{
	const Lexeme *lexeme = &file->lexemes[lexed_index_at(file, offset)];
	Span span = lexeme_span(lexeme);
	if (lexeme->kind == T_END || lexeme->offset > offset)
		return (Span){0};
	if (lexeme->kind == T_STRING && lexeme->length > 2)
		return (Span){span.file, span.start + 1, span.end - 1};
	return kind_is_word(lexeme->kind) ? span : (Span){0};
}

Span focus_word(const Workspace *workspace, Site site)
{
	const LexedFile *file = site.file ? project_lexed(workspace->project, site.file) : NULL;
	if (!file)
		return (Span){0};
	Span word = word_around(file, site.offset);
	return word.file || !site.offset ? word : word_around(file, site.offset - 1);
}

static bool names_something(const Occurrence *o)
{
	return o->length && !(o->flags & (OCCURS_STRINGIFIED | OCCURS_PARTLY)) &&
	       (o->kind != KIND_UNKNOWN || o->certainty != BOUND);
}

Focus focus_at(Workspace *workspace, Site site)
{
	Focus focus = {.span = focus_word(workspace, site)};
	if (!focus.span.file)
		return focus;
	focus.tree = workspace_tree(workspace, site.file);
	vec_each (o, &focus.tree->findings.occurrences)
		if (site_equals(o->site, span_site(focus.span)) && names_something(o))
			vec_push(&focus.occurrences, *o);
	if (!focus.occurrences.count)
		focus.span = (Span){0};
	return focus;
}

static bool same_place(Site a, Site b)
{
	return a.file && site_equals(a, b);
}

static bool is_for_preprocessor(const Occurrence *o)
{
	return o->kind == KIND_MACRO || o->kind == KIND_OPTION;
}

static bool are_akin(const Occurrence *a, const Occurrence *b)
{
	if (a->name != b->name)
		return false;
	if (same_place(a->declaration, b->declaration) || same_place(a->link, b->link) ||
	    a->flags & b->flags & OCCURS_EXTERNAL || (is_for_preprocessor(a) && is_for_preprocessor(b)))
		return true;
	return a->kind == b->kind && !a->declaration.file && !b->declaration.file;
}

static bool is_akin_to_any(const OccurrenceVec *known, const Occurrence *o)
{
	vec_each (each, known)
		if (are_akin(each, o))
			return true;
	return false;
}

/* A use knows its declaration, and that knows its alternatives, so the declarations come first. */
OccurrenceVec focus_kin(const Focus *focus)
{
	OccurrenceVec kin = {0};
	if (!focus->span.file)
		return kin;
	OccurrenceVec known = {0};
	vec_append(&known, &focus->occurrences);
	const OccurrenceVec *all = &focus->tree->findings.occurrences;
	vec_each (o, all)
		if (occurrence_declares(o) && is_akin_to_any(&known, o))
			vec_push(&known, *o);
	vec_each (o, all)
		if (o->site.file == focus->span.file && names_something(o) && is_akin_to_any(&known, o))
			vec_push(&kin, *o);
	return kin;
}

uint32_t focus_kinds(const Focus *focus)
{
	uint32_t kinds = 0;
	vec_each (o, &focus->occurrences)
		kinds |= 1U << o->kind;
	return kinds;
}

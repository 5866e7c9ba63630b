/* Go to definition, references and highlights, over every branch. */
#include "lsp/focus.h"
#include "lsp/question.h"

enum { ALL_ROLES = (1U << (ROLE_TEST + 1)) - 1 };
enum { HIGHLIGHT_TEXT = 1, HIGHLIGHT_READ, HIGHLIGHT_WRITE };

static EntityVec entities_at(const Workspace *workspace, Site site)
{
	Span word = focus_word(workspace, site);
	return word.file ? repo_entities_at(workspace->repo, span_site(word)) : (EntityVec){0};
}

/* `roles` has 1 << Role for each. `seen` keeps a place from coming twice. */
static size_t add_places(const Workspace *workspace, const Entity *entity, uint32_t roles,
                         Map *seen, json_t *places)
{
	size_t count = 0;
	vec_each (o, &entity->occurrences) {
		if (!(roles & 1U << o->role) || o->flags & OCCURS_STRINGIFIED)
			continue;
		json_t *place = workspace_location(workspace, occurrence_span(o));
		count += place != NULL;
		if (place && map_add(seen, site_key(o->site)))
			json_array_append_new(places, place);
	}
	return count;
}

static json_t *included_headers(Workspace *workspace, Site hash)
{
	json_t *places = json_array();
	Map seen = {0};
	vec_each (inclusion, &workspace_tree(workspace, hash.file)->log.inclusions)
		if (site_equals(inclusion->site, hash) && inclusion->header &&
		    map_add(&seen, map_key(inclusion->header)))
			json_array_append_new(places,
			                      workspace_location(workspace, (Span){inclusion->header, 0, 0}));
	return places;
}

json_t *answer_definition(Question *question)
{
	Workspace *workspace = question->workspace;
	Site site = question_site(question);
	if (!site.file)
		return NULL;
	const LexedFile *file = project_lexed(workspace->project, site.file);
	const Directive *directive = lexed_directive_at(file, site.offset);
	if (directive &&
	    (directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT))
		return included_headers(workspace, lexeme_site(&file->lexemes[directive->first]));

	json_t *places = json_array();
	Map seen = {0};
	EntityVec entities = entities_at(workspace, site);
	vec_each (entity, &entities)
		if (!add_places(workspace, *entity, 1U << ROLE_DEFINITION, &seen, places))
			add_places(workspace, *entity, 1U << ROLE_DECLARATION, &seen, places);
	return places;
}

json_t *answer_references(Question *question)
{
	uint32_t roles = ALL_ROLES;
	if (json_is_false(json_at(question->params, "context.includeDeclaration")))
		roles &= ~(1U << ROLE_DEFINITION | 1U << ROLE_DECLARATION);
	json_t *places = json_array();
	Map seen = {0};
	EntityVec entities = entities_at(question->workspace, question_site(question));
	vec_each (entity, &entities)
		add_places(question->workspace, *entity, roles, &seen, places);
	return places;
}

static int highlight_kind(const Occurrence *o)
{
	if (occurrence_declares(o))
		return HIGHLIGHT_TEXT;
	return o->role == ROLE_WRITE ? HIGHLIGHT_WRITE : HIGHLIGHT_READ;
}

static int compare_highlights(const void *left, const void *right)
{
	const Occurrence *a = left;
	const Occurrence *b = right;
	int order = site_compare(a->site, b->site);
	return order ? order : highlight_kind(b) - highlight_kind(a);
}

json_t *answer_highlights(Question *question)
{
	Focus focus = focus_at(question->workspace, question_site(question));
	OccurrenceVec kin = focus_kin(&focus);
	vec_sort(&kin, compare_highlights);
	json_t *highlights = json_array();
	vec_each (o, &kin) {
		if (o > kin.items && site_equals(o->site, o[-1].site))
			continue;
		json_t *range = workspace_range(question->workspace, occurrence_span(o));
		json_array_append_new(highlights,
		                      json_pack("{sosi}", "range", range, "kind", highlight_kind(o)));
	}
	return highlights;
}

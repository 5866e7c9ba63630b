/* Which of a name's loose spellings could be a given entity, and how much that matters. */
#include "repo/resolution.h"

#include <string.h>

enum { UNITS_TO_TRY = 4, DIRECTIVES_TO_READER = 12 };

typedef struct {
	const Entity *entity;
	Resolution *resolution;
	DoubtVec found;
} Inquiry;

static bool is_local(const Entity *entity)
{
	return !entity->file_scope && entity->kind != KIND_FIELD;
}

/* Without a tree, a function is taken to end at a } in the first column. */
static bool in_same_function(Project *project, Site a, Site b)
{
	const Source *source = a.file == b.file ? project_source(project, a.file) : NULL;
	uint32_t start = a.offset < b.offset ? a.offset : b.offset;
	uint32_t end = a.offset < b.offset ? b.offset : a.offset;
	return source && !memmem(source->text + start, end - start, "\n}", 2);
}

/* Whether a file that was not analysed in its proper context could have the entity in view. */
static bool is_public(const Entity *entity)
{
	vec_each (home, &resolved_of(entity)->homes)
		if (project_class(*home) != FILE_C)
			return !is_local(entity);
	return entity->external || (!resolved_of(entity)->homes.count && !is_local(entity));
}

static bool is_read_alone(Coverage *coverage, const Name *file)
{
	const UnitVec *readers = coverage_readers(coverage, file);
	return project_class(file) != FILE_C && readers->count == 1 && readers->items[0]->file == file;
}

bool entity_reaches(const Entity *entity, Site site)
{
	Resolution *r = resolved_of(entity)->resolution;
	if (is_local(entity))
		return (entity->kind == KIND_LABEL || site.offset > entity->site.offset) &&
		       in_same_function(r->repo->project, entity->site, site);
	if (!resolved_of(entity)->homes.count)
		return true;
	vec_each (home, &resolved_of(entity)->homes)
		if (coverage_meets(r->coverage, *home, site.file))
			return true;
	return is_public(entity) && is_read_alone(r->coverage, site.file);
}

static void add_doubt(Inquiry *q, DoubtKind kind, const Occurrence *o, const char *reason)
{
	vec_push(&q->found, (Doubt){kind, o->site, o->piece ? 0 : o->length, o->call, o->cond, reason});
}

/* Whether a token that its context makes a `kind`, or KIND_UNKNOWN, could be the entity. */
static bool fits_kind(const Entity *entity, EntityKind kind)
{
	return entity_in_space(entity, SPACE_MACRO) || entity_in_space(entity, space_of(kind));
}

static bool is_defined_type(Inquiry *q, const Name *name)
{
	Resolution *r = q->resolution;
	OccurrenceVec all = name ? occurrences_named(r->repo, r->coverage, name) : (OccurrenceVec){0};
	vec_each (o, &all)
		if (o->role == ROLE_DEFINITION && (o->kind == KIND_TAG || o->kind == KIND_TYPEDEF) &&
		    site_in_project(o->site))
			return true;
	return false;
}

/* The analyser puts what #include lines found into a unit's last chunk. */
static InclusionVec missing_headers(const UnitResult *result)
{
	Findings last = {0};
	if (result && result->missing.count && result->chunks.count)
		chunk_details(vec_last(&result->chunks), &last);
	return last.missing;
}

/* The header that may supply the name where the project does not: one that is missing in all of
 * those configurations, and in none of those where the project declares it. */
static const Inclusion *missing_alternative(Inquiry *q, const Occurrence *o)
{
	Resolution *r = q->resolution;
	Cond cond = cond_unforced(o->cond);
	const UnitVec *readers =
		coverage_readers(r->coverage, o->call.file ? o->call.file : o->site.file);
	for (size_t i = 0; i < readers->count && i < UNITS_TO_TRY && cond != COND_FALSE; i++) {
		const UnitResult *result = coverage_result(r->coverage, readers->items[i]);
		InclusionVec missing = missing_headers(result);
		vec_each (inclusion, &missing)
			if (cond_overlaps(inclusion->cond, o->cond) &&
			    !cond_overlaps(inclusion->cond, q->entity->declared) &&
			    cond_implies(repo_feasible(r->repo, result, cond), inclusion->cond))
				return inclusion;
	}
	return NULL;
}

/* A macro that nothing here uses, just before a header that is not at hand, is for that header. */
static void search_missing_readers(Inquiry *q)
{
	const Entity *entity = q->entity;
	if (entity->kind != KIND_MACRO)
		return;
	vec_each (o, &entity->occurrences)
		if (o->role == ROLE_READ || o->role == ROLE_CALL)
			return;
	Resolution *r = q->resolution;
	const LexedFile *file = project_lexed(r->repo->project, entity->site.file);
	const Directive *definition = file ? lexed_directive_at(file, entity->site.offset) : NULL;
	if (!definition || (definition->parent && definition->parent->guard == entity->name &&
	                    definition->parent->next > definition + 2))
		return;
	const UnitVec *readers = coverage_readers(r->coverage, entity->site.file);
	InclusionVec missing =
		missing_headers(readers->count ? coverage_result(r->coverage, readers->items[0]) : NULL);
	vec_each (inclusion, &missing) {
		const Directive *line = inclusion->site.file == entity->site.file
		                            ? lexed_directive_at(file, inclusion->site.offset)
		                            : NULL;
		Cond both = cond_and(inclusion->cond, entity->declared);
		if (line && line > definition && line - definition <= DIRECTIVES_TO_READER &&
		    both != COND_FALSE)
			vec_push(&q->found, (Doubt){DOUBT_UNRESOLVED, inclusion->site, 0, NO_SITE, both,
			                            string_format("perhaps read by %s, which was not found",
			                                          inclusion->spelled->text)});
	}
}

static void weigh_remark(Inquiry *q, const Loose *loose)
{
	const Entity *entity = q->entity;
	const Occurrence *o = &loose->occurrence;
	bool is_here = entity_first_at(entity, o->site) != NULL;
	if (o->flags & OCCURS_STRINGIFIED) {
		bool is_meant = o->declaration.file
		                    ? loose->candidates.count && loose->candidates.items[0] == entity
		                    : is_here;
		if (is_meant)
			add_doubt(q, DOUBT_STRING, o, "made into a string");
		else if (!o->declaration.file && !map_get(&q->resolution->bound_sites, site_key(o->site)) &&
		         entity_reaches(entity, o->site))
			add_doubt(q, DOUBT_MENTION, o, "where it is only made into a string");
	} else if (o->flags & OCCURS_PARTLY) {
		const Inclusion *header = is_here && !entity->external ? missing_alternative(q, o) : NULL;
		if (header)
			add_doubt(q, DOUBT_UNRESOLVED, o,
			          string_format("not declared here, but perhaps by %s, which was not found",
			                        header->spelled->text));
	} else if (entity->kind == KIND_FIELD &&
	           (is_here || (entity_reaches(entity, o->site) && is_defined_type(q, o->owner)))) {
		add_doubt(q, DOUBT_UNRESOLVED, o,
		          string_format("a member of '%s', which is not defined here",
		                        o->owner ? o->owner->text : "a type"));
	}
}

static bool is_candidate(const Inquiry *q, const Loose *loose)
{
	const Entity *entity = q->entity;
	const Occurrence *o = &loose->occurrence;
	vec_each (candidate, &loose->candidates)
		if (*candidate == entity)
			return true;
	if (entity->kind == KIND_LABEL && (o->certainty == GUESSED || loose->reason) &&
	    o->kind != KIND_FIELD)
		return entity_reaches(entity, o->site) && !(o->flags & OCCURS_IN_BODY);
	if (loose->candidates.count || o->declaration.file)
		return false;
	if (entity->kind == KIND_FIELD &&
	    o->kind == KIND_UNKNOWN) /* in a broken struct, or in offsetof */
		return o->certainty == GUESSED && entity_reaches(entity, o->site);
	if (!fits_kind(entity, o->kind) || (is_local(entity) && !loose->reason))
		return false;
	return (entity->external && o->kind == KIND_UNKNOWN) ||
	       entity_reaches(entity, o->call.file ? o->call : o->site);
}

static void weigh(Inquiry *q, const Loose *loose)
{
	const Occurrence *o = &loose->occurrence;
	if (o->flags & (OCCURS_STRINGIFIED | OCCURS_PARTLY | OCCURS_FOREIGN)) {
		weigh_remark(q, loose);
	} else if (!is_candidate(q, loose) || !site_in_project(o->site)) {
		return;
	} else if (loose->reason) {
		add_doubt(q, loose->kind, o, loose->reason);
	} else if (o->certainty == GUESSED) {
		bool is_prose = cond_implies(o->cond, cond_atom((Atom){ATOM_FORCED, name_of("0"), 0}));
		add_doubt(q, is_prose ? DOUBT_MENTION : DOUBT_UNRESOLVED, o,
		          is_prose ? "in text under #if 0" : "in code that does not parse");
	} else if (q->entity->kind != KIND_UNKNOWN &&
	           repo_feasible_in(q->resolution->repo, o->call.file ? o->call.file : o->site.file,
	                            o->cond) != COND_FALSE) {
		add_doubt(q, DOUBT_UNRESOLVED, o,
		          o->kind == KIND_FIELD ? "a member of a type that is not known"
		                                : "not declared here");
	}
}

static bool is_assembly(const Name *file)
{
	const char *dot = strrchr(file->text, '.');
	return dot && (strcasecmp(dot, ".s") == 0 || strcasecmp(dot, ".asm") == 0 ||
	               strcasecmp(dot, ".sx") == 0);
}

static void search_code(Inquiry *q, const Source *source, const Name *word, const char *reason)
{
	const Entity *entity = q->entity;
	const LexedFile *file = lex_source(source);
	for (const Lexeme *lexeme = file->lexemes; lexeme->kind != T_END; lexeme++) {
		if (lexeme->text != word)
			continue;
		const Directive *directive =
			lexeme->flags & LEXEME_DIRECTIVE ? lexed_directive_at(file, lexeme->offset) : NULL;
		if (directive && !directive->macro && !entity_in_space(entity, SPACE_MACRO))
			continue;
		EntityKind kind = kind_by_context(file, lexeme);
		bool may_be_member =
			lexeme > file->lexemes && lexeme[-1].kind == T_COMMA && lexeme[1].kind == T_RPAREN;
		/* C++ names a struct without the keyword. */
		if (fits_kind(entity, kind) ||
		    (kind == KIND_UNKNOWN &&
		     (entity->kind == KIND_TAG || (entity->kind == KIND_FIELD && may_be_member))))
			vec_push(&q->found, (Doubt){DOUBT_UNRESOLVED, lexeme_site(lexeme),
			                            word == entity->name ? lexeme->length : 0, NO_SITE,
			                            COND_TRUE, reason});
	}
}

static void search_text(Inquiry *q, const Source *source, DoubtKind kind, const char *reason)
{
	OffsetVec offsets =
		word_offsets(source, (Span){source->file, 0, source->size}, q->entity->name);
	vec_each (offset, &offsets)
		vec_push(&q->found, (Doubt){kind,
		                            {source->file, *offset},
		                            q->entity->name->length,
		                            NO_SITE,
		                            COND_TRUE,
		                            reason});
}

static bool has_option(const Entity *entity)
{
	vec_each (o, &entity->occurrences)
		if (o->kind == KIND_OPTION)
			return true;
	return false;
}

/* A .def file may be C, or what the Windows linker is to export. */
static bool lists_exports(const Source *source)
{
	if (!string_ends(source->file->text, ".def"))
		return false;
	OffsetVec found =
		word_offsets(source, (Span){source->file, 0, source->size}, name_of("EXPORTS"));
	vec_each (offset, &found)
		if (!*offset || source->text[*offset - 1] == '\n')
			return true;
	return false;
}

static void search_other_file(Inquiry *q, const Name *file, const Name *word)
{
	const Entity *entity = q->entity;
	Project *project = q->resolution->repo->project;
	FileClass class = project_class(file);
	bool is_for_linker = entity->external || (entity_in_space(entity, SPACE_MACRO) &&
	                                          (class != FILE_BUILD || has_option(entity)));
	if ((class == FILE_BUILD || is_assembly(file)) && !is_for_linker)
		return;
	const Source *source = project_is_ignored(project, file) ? NULL : project_source(project, file);
	if (!source)
		return;
	if (class == FILE_BUILD || (class == FILE_FRAGMENT && lists_exports(source))) {
		if (is_for_linker)
			search_text(q, source, DOUBT_LISTED, "in a build file");
	} else if (class == FILE_TEMPLATE)
		search_text(q, source, DOUBT_MENTION, "in a template");
	else if (class == FILE_OTHER_LANGUAGE)
		search_code(q, source, word, "in a file of another language");
	else
		search_code(q, source, word, "in a file that is not analysed");
	project_forget(project, file);
}

/* Some systems put an underscore before the names that assembly sees. */
static void search_decorated(Inquiry *q)
{
	const Name *decorated = name_of(string_format("_%s", q->entity->name->text));
	NameVec files = index_files_with_word(q->resolution->repo->index, decorated);
	vec_each (file, &files)
		if (is_assembly(*file))
			search_other_file(q, *file, decorated);
}

static bool could_paste(const Macro *macro, uint32_t at, const Name *name)
{
	const Lexeme *piece = &macro->body[at];
	if (piece->kind != T_IDENTIFIER || macro->parameter_at[at] >= 0 || piece->text->length < 2 ||
	    piece->text == name)
		return false;
	bool follows = at > 0 && piece[-1].kind == T_PASTE;
	bool leads = at + 1 < macro->body_count && piece[1].kind == T_PASTE;
	return follows ? !leads && string_ends(name->text, piece->text->text)
	               : leads && string_starts(name->text, piece->text->text);
}

static bool was_pasted(const Resolution *r, const Lexeme *piece)
{
	OccurrenceVec all = occurrences_named(r->repo, r->coverage, piece->text);
	vec_each (o, &all)
		if (site_equals(o->site, lexeme_site(piece)))
			return true;
	return false;
}

/* Only the entity's own file is searched: a piece is no word that the index could find. */
static void search_idle_pastes(Inquiry *q)
{
	const Entity *entity = q->entity;
	const LexedFile *file =
		is_local(entity) ? NULL : project_lexed(q->resolution->repo->project, entity->site.file);
	for (uint32_t i = 0; file && i < file->directive_count; i++) {
		const Macro *macro = file->directives[i].macro;
		for (uint32_t at = 0;
		     macro && macro->function_like && !macro->plain && at < macro->body_count; at++)
			if (could_paste(macro, at, entity->name) &&
			    !was_pasted(q->resolution, &macro->body[at]))
				vec_push(&q->found,
				         (Doubt){DOUBT_MENTION, lexeme_site(&macro->body[at]), 0, NO_SITE,
				                 COND_TRUE,
				                 "if this macro, which nothing calls, is meant to paste it"});
	}
}

/* What a limit cut short may have named the entity through any macro that spells it. */
static void search_limits(Inquiry *q)
{
	bool is_in_macro = false;
	vec_each (o, &q->entity->occurrences)
		is_in_macro |= (o->flags & OCCURS_IN_BODY) != 0;
	if (!is_in_macro)
		return;
	OccurrenceVec marks =
		occurrences_named(q->resolution->repo, q->resolution->coverage, name_of(LIMIT_MARK));
	vec_each (mark, &marks)
		if (entity_reaches(q->entity, mark->site))
			add_doubt(q, DOUBT_MENTION, mark, "where a limit cut the analysis short");
}

static int compare_doubts(const void *left, const void *right)
{
	const Doubt *a = left;
	const Doubt *b = right;
	int order = site_compare(a->site, b->site);
	return order ? order : (int)a->kind - (int)b->kind;
}

DoubtVec repo_doubts(Repo *repo, const Entity *entity)
{
	(void)repo;
	Inquiry q = {entity, resolved_of(entity)->resolution, {0}};
	if (entity->kind == KIND_MACRO_PARAMETER)
		return q.found;
	vec_each (loose, &q.resolution->loose)
		weigh(&q, loose);
	search_limits(&q);
	search_idle_pastes(&q);
	search_missing_readers(&q);
	for (size_t i = 0;
	     i < q.resolution->other_files.count && (is_public(entity) || has_option(entity)); i++)
		search_other_file(&q, q.resolution->other_files.items[i], entity->name);
	if (entity->external)
		search_decorated(&q);

	vec_sort(&q.found, compare_doubts);
	size_t kept = 0;
	vec_each (doubt, &q.found) {
		if (kept && compare_doubts(doubt, &q.found.items[kept - 1]) == 0)
			q.found.items[kept - 1].cond = cond_or(q.found.items[kept - 1].cond, doubt->cond);
		else
			q.found.items[kept++] = *doubt;
	}
	q.found.count = kept;
	return q.found;
}

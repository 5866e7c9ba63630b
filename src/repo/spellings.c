/* The safety net. Every token that spells a name, in a file that some unit reads, must be accounted
 * for. Those that analysis never saw are macro parameters, bodies of macros that nothing calls, and
 * branches that are not read. Each joins the one entity that it can be, or is left in doubt. */
#include "repo/resolution.h"

#include <string.h>

enum { ASM_REACH = 400 }; /* lexemes from the keyword to the last string of its text */

typedef struct {
	Resolution *resolution;
	const LexedFile *file;
	const Macro *macro; /* whose parameter was last found */
	Resolved *parameter;
} Scan;

/* In text that is not C, where a name may follow $ or a quotation mark. */
static bool continues_word(char c)
{
	return c == '_' || (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

OffsetVec word_offsets(const Source *source, Span within, const Name *word)
{
	OffsetVec offsets = {0};
	const char *text = source->text;
	const char *end = text + within.end;
	for (const char *at = text + within.start;
	     (at = memmem(at, (size_t)(end - at), word->text, word->length)); at++) {
		size_t before = (size_t)(at - text);
		bool follows_flag = before >= 2 && (at[-2] == '-' || at[-2] == '/') && strchr("DU", at[-1]);
		bool follows_escape = before >= 2 && at[-2] == '\\';
		if ((!before || !continues_word(at[-1]) || follows_flag || follows_escape) &&
		    !continues_word(at[word->length]))
			vec_push(&offsets, (uint32_t)before);
	}
	return offsets;
}

EntityKind kind_by_context(const LexedFile *file, const Lexeme *lexeme)
{
	TokenKind before = lexeme > file->lexemes ? lexeme[-1].kind : T_END;
	if (before == T_DOT || before == T_ARROW)
		return KIND_FIELD;
	if (before == T_STRUCT || before == T_UNION || before == T_ENUM)
		return KIND_TAG;
	return before == T_GOTO ? KIND_LABEL : KIND_UNKNOWN;
}

static Occurrence occurrence_at(const Scan *scan, const Lexeme *lexeme, Role role)
{
	return (Occurrence){.name = lexeme->text,
	                    .site = lexeme_site(lexeme),
	                    .length = lexeme->length,
	                    .cond = COND_TRUE,
	                    .kind = (uint8_t)kind_by_context(scan->file, lexeme),
	                    .role = (uint8_t)role};
}

static void leave_loose(Scan *scan, Occurrence occurrence, DoubtKind kind, const char *reason,
                        EntityVec candidates)
{
	vec_push(&scan->resolution->loose, (Loose){occurrence, reason, kind, candidates});
}

static bool add_if_parameter(Scan *scan, const Macro *macro, const Lexeme *lexeme)
{
	const Lexeme *declared = NULL;
	for (uint32_t i = 0; i < macro->parameter_count; i++)
		if (macro->parameters[i].lexeme->text == lexeme->text)
			declared = macro->parameters[i].lexeme;
	if (!declared || lexeme == macro->name)
		return false;
	if (scan->macro != macro)
		scan->parameter = entity_new(scan->resolution);
	scan->macro = macro;
	Occurrence occurrence =
		occurrence_at(scan, lexeme, lexeme == declared ? ROLE_DEFINITION : ROLE_READ);
	occurrence.kind = KIND_MACRO_PARAMETER;
	occurrence.certainty = BOUND;
	occurrence.declaration = lexeme_site(declared);
	occurrence.owner = macro->name->text;
	entity_add(scan->parameter, occurrence);
	return true;
}

/* A local is a candidate for a macro's body only if they share a file. */
static EntityVec candidates_in(const Resolution *r, uint32_t spaces, Site site)
{
	EntityVec candidates = {0};
	vec_each (each, &r->entities) {
		const Entity *entity = *each;
		if (!(resolved_of(entity)->spaces & spaces) || entity->kind == KIND_MACRO_PARAMETER ||
		    entity->kind == KIND_UNKNOWN)
			continue;
		bool is_local = !entity->file_scope && entity->kind != KIND_FIELD;
		bool is_private = !entity->external && resolved_of(entity)->homes.count == 1 &&
		                  project_class(entity->site.file) == FILE_C && entity->kind != KIND_FIELD;
		bool is_prototype = entity->occurrences.items[0].flags & OCCURS_PROTOTYPE;
		if (!is_prototype && (is_local || is_private ? entity->site.file == site.file
		                                             : entity_reaches(entity, site)))
			vec_push(&candidates, entity);
	}
	/* Of rivals, such as those of many ports, the file's own is the one that it means. */
	EntityVec own = {0};
	vec_each (candidate, &candidates)
		if ((*candidate)->file_scope && names_contain(&resolved_of(*candidate)->homes, site.file))
			vec_push(&own, *candidate);
	bool has_local = false;
	vec_each (candidate, &candidates)
		has_local |= !(*candidate)->file_scope;
	return own.count && !has_local ? own : candidates;
}

/* `int x =` or `typeof(a) x;`: the body may be talking about a variable of its own. */
static bool declares_in_body(const Macro *macro, const Name *name)
{
	for (uint32_t i = 1; i + 1 < macro->body_count; i++) {
		const Lexeme *at = &macro->body[i];
		const Lexeme *before = at - 1;
		while (before > macro->body && before->kind == T_STAR)
			before--;
		bool follows_type = (before->kind >= T_IDENTIFIER && before->kind <= T_TYPEOF) ||
		                    (before->kind == T_RPAREN && at[1].kind == T_ASSIGN);
		bool is_product =
			before != at - 1 && before->kind == T_IDENTIFIER && at[1].kind != T_ASSIGN;
		if (at->text == name && follows_type && !is_product &&
		    (at[1].kind == T_ASSIGN || at[1].kind == T_SEMICOLON || at[1].kind == T_COMMA))
			return true;
	}
	return false;
}

/* T, of `((struct T *)p)->member` or `((T *)p)->member`. */
static const Lexeme *cast_before(const Macro *macro, const Lexeme *member)
{
	const Lexeme *at = member - 2;
	if (at <= macro->body || at->kind != T_RPAREN || member[-1].kind != T_ARROW)
		return NULL;
	for (int depth = 0;
	     at > macro->body && (depth += (at->kind == T_RPAREN) - (at->kind == T_LPAREN));)
		at--;
	bool is_call = at > macro->body && at[-1].kind == T_IDENTIFIER;
	if (is_call || at->kind != T_LPAREN || at[1].kind != T_LPAREN)
		return NULL;
	for (at += 2; at->kind == T_CONST || at->kind == T_VOLATILE || at->kind == T_STRUCT ||
	              at->kind == T_UNION;)
		at++;
	return at->kind == T_IDENTIFIER && at[1].kind == T_STAR && at[2].kind == T_RPAREN ? at : NULL;
}

static EntityVec narrow_by_cast(const Macro *macro, const Lexeme *member, EntityVec candidates)
{
	const Lexeme *type = cast_before(macro, member);
	EntityVec owned = {0};
	vec_each (candidate, &candidates)
		if (type && (*candidate)->kind == KIND_FIELD && (*candidate)->owner == type->text)
			vec_push(&owned, *candidate);
	return owned.count ? owned : candidates;
}

static void sort_out_body(Scan *scan, const Macro *macro, const Lexeme *lexeme)
{
	bool is_last = lexeme == &macro->body[macro->body_count - 1];
	TokenKind after = is_last ? T_END : lexeme[1].kind;
	if (lexeme[-1].kind == T_PASTE || after == T_PASTE)
		return;
	Occurrence o = occurrence_at(scan, lexeme, after == T_LPAREN ? ROLE_CALL : ROLE_READ);
	o.flags = OCCURS_IN_BODY;
	EntityVec candidates =
		candidates_in(scan->resolution, 1U << space_of(o.kind) | 1U << SPACE_MACRO, o.site);
	candidates = narrow_by_cast(macro, lexeme, candidates);
	vec_push(&scan->resolution->unexpanded, o);
	bool is_sure = !declares_in_body(macro, lexeme->text);
	/* A whole argument may be a member for all we know, as in offsetof, and so may a whole body. */
	bool stands_alone =
		(lexeme[-1].kind == T_COMMA && (after == T_RPAREN || after == T_COMMA)) ||
		(lexeme == macro->body && (is_last || after == T_DOT || after == T_LBRACKET));
	if (!candidates.count && o.kind == KIND_UNKNOWN && stands_alone) {
		candidates = candidates_in(scan->resolution, 1U << SPACE_FIELD, o.site);
		is_sure = false;
	}
	if (candidates.count == 1 && is_sure)
		entity_adopt(candidates.items[0], o);
	else if (candidates.count)
		leave_loose(scan, o, DOUBT_UNRESOLVED, "in a macro that is never expanded", candidates);
}

static void sort_out_macro_name(Scan *scan, const Lexeme *lexeme, Role role)
{
	Occurrence o = occurrence_at(scan, lexeme, role);
	o.cond = COND_FALSE; /* no configuration of the C program reads it */
	EntityVec candidates = candidates_in(scan->resolution, 1U << SPACE_MACRO, o.site);
	if (candidates.count == 1 &&
	    (role != ROLE_DEFINITION ||
	     coverage_meets(scan->resolution->coverage, candidates.items[0]->site.file, o.site.file)))
		entity_adopt(candidates.items[0], o);
	else if (candidates.count && role != ROLE_DEFINITION)
		leave_loose(scan, o, DOUBT_UNRESOLVED, "in a branch that is never read", candidates);
}

static void sort_out_directive(Scan *scan, const Directive *directive, const Lexeme *lexeme)
{
	const Macro *macro = directive->macro;
	if (lexeme == &scan->file->lexemes[directive->first + 1])
		return;
	if (macro && lexeme == macro->name)
		sort_out_macro_name(scan, lexeme, ROLE_DEFINITION);
	else if (macro && !add_if_parameter(scan, macro, lexeme))
		sort_out_body(scan, macro, lexeme);
	else if (directive->kind < DIRECTIVE_ELSE || directive->kind == DIRECTIVE_UNDEF)
		sort_out_macro_name(scan, lexeme,
		                    directive->kind == DIRECTIVE_UNDEF ? ROLE_WRITE : ROLE_TEST);
	else if (directive->kind == DIRECTIVE_PRAGMA)
		leave_loose(scan, occurrence_at(scan, lexeme, ROLE_READ), DOUBT_MENTION, "in a pragma",
		            (EntityVec){0});
}

static bool is_assembly_text(const LexedFile *file, const Lexeme *string)
{
	const Lexeme *at = string;
	while (at > file->lexemes && string - at < ASM_REACH &&
	       (at->kind == T_STRING || at->kind == T_IDENTIFIER))
		at--;
	if (at->kind != T_LPAREN)
		return false;
	do
		at -= at > file->lexemes;
	while (at > file->lexemes &&
	       (at->kind == T_VOLATILE || at->kind == T_GOTO || at->kind == T_INLINE));
	return at->kind == T_ASM &&
	       (at == file->lexemes || at[-1].kind != T_RPAREN || at->flags & LEXEME_LINE_START);
}

/* The word within a string or after an apostrophe. */
static void sort_out_inner_word(Scan *scan, const Lexeme *lexeme, uint32_t offset)
{
	Resolution *r = scan->resolution;
	Occurrence o = {.name = r->name,
	                .site = {lexeme->file, offset},
	                .length = r->name->length,
	                .cond = COND_TRUE,
	                .role = ROLE_READ};
	if (lexeme->kind == T_STRAY && !(lexeme->flags & LEXEME_DIRECTIVE))
		leave_loose(scan, o, DOUBT_MENTION, "in text that is not C", (EntityVec){0});
	if (lexeme->kind == T_STRING && lexeme - scan->file->lexemes >= 2 &&
	    name_is(lexeme[-2].text, "_Pragma") && !strstr(lexeme->text->text, "diagnostic"))
		leave_loose(scan, o, DOUBT_UNRESOLVED, "in the string of a _Pragma", (EntityVec){0});
	if (lexeme->kind != T_STRING || scan->file->source->text[offset - 1] == '[' ||
	    !is_assembly_text(scan->file, lexeme))
		return;
	EntityVec symbols = {0};
	vec_each (entity, &r->entities)
		if ((*entity)->file_scope &&
		    ((*entity)->kind == KIND_FUNCTION || (*entity)->kind == KIND_VARIABLE) &&
		    ((*entity)->external || entity_reaches(*entity, o.site)))
			vec_push(&symbols, *entity);
	if (symbols.count)
		leave_loose(scan, o, DOUBT_UNRESOLVED, "in assembly text", symbols);
}

static bool is_accounted(const Resolution *r, const Name *file, uint32_t offset)
{
	return map_get(&r->accounted, site_key((Site){file, offset}));
}

static void scan_file(Resolution *r, const Name *name)
{
	Scan scan = {.resolution = r, .file = project_lexed(r->repo->project, name)};
	const LexedFile *file = scan.file;
	if (!file)
		return;
	for (const Lexeme *lexeme = file->lexemes; lexeme->kind != T_END; lexeme++) {
		if (lexeme->text != r->name || is_accounted(r, name, lexeme->offset))
			continue;
		if (lexeme->flags & LEXEME_DIRECTIVE)
			sort_out_directive(&scan, lexed_directive_at(file, lexeme->offset), lexeme);
		else
			leave_loose(&scan, occurrence_at(&scan, lexeme, ROLE_READ), DOUBT_UNRESOLVED,
			            "in a branch for another language, or in text that is never compiled",
			            (EntityVec){0});
	}
	OffsetVec offsets = word_offsets(file->source, (Span){name, 0, file->source->size}, r->name);
	vec_each (offset, &offsets) {
		const Lexeme *lexeme = &file->lexemes[lexed_index_at(file, *offset)];
		if (lexeme->offset < *offset && !is_accounted(r, name, *offset))
			sort_out_inner_word(&scan, lexeme, *offset);
	}
}

void resolve_spellings(Resolution *r)
{
	if (r->only_file) {
		scan_file(r, r->only_file);
		return;
	}
	NameVec files = index_files_with_word(r->repo->index, r->name);
	vec_each (file, &files) {
		if (coverage_has(r->coverage, *file))
			scan_file(r, *file);
		else
			vec_push(&r->other_files, *file);
	}
}

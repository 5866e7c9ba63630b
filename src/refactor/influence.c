#include "refactor/influence.h"

#include "base/hash.h"
#include "pcpp/walk.h"

typedef VEC(const Macro *) MacroList;

static bool is_include(const Directive *directive)
{
	return directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT;
}

/* NULL if a macro names the header. */
static const Name *header_operand(const LexedFile *file, const Directive *include)
{
	const Lexeme *operand = &file->lexemes[include->first + 2];
	return include->end > include->first + 2 && operand->kind == T_HEADER_NAME ? operand->text
	                                                                           : NULL;
}

/* By name, so that it holds for later versions of the includer too. */
static LexedFileVec *headers_of(Influences *all, const LexedFile *file, const Name *operand)
{
	uint64_t key = hash_mix(file->source->file->hash, operand->hash);
	LexedFileVec *headers = map_get(&all->headers, key);
	if (!headers)
		map_put(&all->headers, key, headers = NEW(LexedFileVec));
	return headers;
}

static void add_definition(Influences *all, const Macro *macro)
{
	MacroList *macros = map_get(&all->definitions, map_key(macro->name->text));
	if (!macros)
		map_put(&all->definitions, map_key(macro->name->text), macros = NEW(MacroList));
	vec_push(macros, macro);
}

static Header resolve(Influences *all, const Unit *unit, Header includer, const Directive *include)
{
	const Name *operand = header_operand(includer.file, include);
	HeaderRequest request = {
		includer.file->source->file, name_intern(operand->text + 1, operand->length - 2),
		operand->text[0] == '<', include->kind == DIRECTIVE_INCLUDE_NEXT ? includer.folder : -1};
	Header header = project_find_header(all->r->project, unit, &request);
	LexedFileVec *known = headers_of(all, includer.file, operand);
	vec_each (each, known)
		if (*each == header.file)
			return header;
	vec_push(known, header.file);
	return header;
}

static void scan(Influences *all, const Unit *unit, const LexedFile *start)
{
	VEC(Header) waiting = {0};
	for (vec_push(&waiting, (Header){start, -1}); waiting.count;) {
		Header header = vec_pop(&waiting);
		const LexedFile *file = header.file;
		if (!file || !map_add(&all->scanned, hash_mix(map_key(file), map_key(unit->flags))))
			continue;
		bool is_new = map_add(&all->indexed, map_key(file));
		for (uint32_t i = 0; i < file->directive_count; i++) {
			const Directive *directive = &file->directives[i];
			if (is_new && directive->macro)
				add_definition(all, directive->macro);
			if (is_include(directive) && header_operand(file, directive))
				vec_push(&waiting, resolve(all, unit, header, directive));
		}
	}
}

static void scan_unit(Influences *all, const Unit *unit, const Name *file)
{
	Project *project = all->r->project;
	LexedFileVec prelude = project_prelude(project, unit);
	vec_each (each, &prelude)
		scan(all, unit, *each);
	scan(all, unit, project_lexed(project, unit->file));
	scan(all, unit, project_lexed(project, file));
}

void influences_add_file(Influences *all, const Name *file)
{
	UnitResultVec readers = repo_results_reading(all->r->repo, file);
	vec_each (reader, &readers)
		scan_unit(all, (*reader)->unit, file);
	if (!readers.count)
		scan_unit(all, project_unit(all->r->project, file), file);
}

/* Whether the body is more than one operand. */
static bool is_loose(const Macro *macro)
{
	int depth = 0;
	for (uint32_t i = 0; i < macro->body_count; i++) {
		TokenKind kind = macro->body[i].kind;
		if (i && !depth && kind != T_LPAREN && kind != T_NUMBER && kind != T_PASTE &&
		    !kind_is_word(kind))
			return true;
		depth += (kind == T_LPAREN) - (kind == T_RPAREN);
	}
	return false;
}

static void add_expanded(Grounds *grounds, NameVec *expanded, const Lexeme *at, const Lexeme *end)
{
	for (; at < end; at++) {
		grounds->anything |= at->kind == T_PASTE;
		if (kind_is_word(at->kind) && !name_is(at->text, "defined"))
			names_add(expanded, at->text);
	}
}

static void add_spelled(Grounds *grounds, NameVec *expanded, const Formula *formula)
{
	if (formula->kind == FORMULA_DEFINED)
		names_add(&grounds->names, formula->name->text);
	else if (formula->kind == FORMULA_OPERAND)
		add_expanded(grounds, expanded, formula->first, formula->end);
	else
		vec_each (part, &formula->parts)
			add_spelled(grounds, expanded, *part);
}

Grounds influences_grounds(Influences *all, const Formula *test)
{
	Grounds grounds = {0};
	NameVec expanded = {0};
	add_spelled(&grounds, &expanded, test);
	for (size_t i = 0; i < expanded.count; i++) {
		const Name *name = expanded.items[i];
		const MacroList *macros = map_get(&all->definitions, map_key(name));
		names_add(&grounds.names, name);
		for (size_t j = 0; macros && j < macros->count; j++) {
			const Macro *macro = macros->items[j];
			grounds.loose |= is_loose(macro);
			add_expanded(&grounds, &expanded, macro->body, macro->body + macro->body_count);
		}
	}
	return grounds;
}

static void add_upset(Influences *all, Upset *upset, const LexedFile *file,
                      const Directive *directive, LexedFileVec *headers)
{
	const Lexeme *subject = directive_subject(file, directive);
	bool is_system = file->source->role == SOURCE_SYSTEM;
	if (subject)
		map_add(&upset->written, map_key(subject->text));
	if (directive->kind == DIRECTIVE_PRAGMA && directive->end > directive->first + 4 &&
	    name_is(file->lexemes[directive->first + 2].text, "pop_macro"))
		upset->anything |= !is_system;
	if (!is_include(directive))
		return;
	const Name *operand = header_operand(file, directive);
	const LexedFileVec *found = operand ? headers_of(all, file, operand) : &(LexedFileVec){0};
	upset->anything |= !found->count && !is_system;
	vec_each (header, found) {
		upset->foreign |= !*header || (*header)->source->role != SOURCE_PROJECT;
		if (*header)
			vec_push(headers, *header);
	}
}

static const Upset *upset_by_header(Influences *all, const LexedFile *header)
{
	Upset *upset = map_get(&all->upsets, map_key(header));
	if (upset)
		return upset;
	map_put(&all->upsets, map_key(header), upset = NEW(Upset));
	Map seen = {0};
	LexedFileVec waiting = {0};
	for (vec_push(&waiting, header); waiting.count;) {
		const LexedFile *file = vec_pop(&waiting);
		bool is_new = map_add(&seen, map_key(file));
		for (uint32_t i = 0; is_new && i < file->directive_count; i++)
			add_upset(all, upset, file, &file->directives[i], &waiting);
	}
	return upset;
}

static bool upsets(const Upset *upset, const Grounds *grounds, bool *foreign)
{
	*foreign |= upset->foreign;
	if (upset->anything || (grounds->anything && (upset->written.count || upset->foreign)))
		return true;
	vec_each (name, &grounds->names)
		if (map_get(&upset->written, map_key(*name)))
			return true;
	return false;
}

bool influences_change(Influences *all, const LexedFile *file, const Directive *first,
                       const Directive *end, const Grounds *grounds, bool *foreign)
{
	Upset own = {0};
	LexedFileVec headers = {0};
	for (const Directive *directive = first; directive < end; directive++)
		add_upset(all, &own, file, directive, &headers);
	vec_each (header, &headers)
		if (upsets(upset_by_header(all, *header), grounds, foreign))
			return true;
	return upsets(&own, grounds, foreign);
}

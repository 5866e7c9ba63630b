/* --cascade: what the removed text, and nothing else, kept alive. */
#include "refactor/branch.h"
#include "refactor/delete.h"
#include "refactor/remove_config.h"
#include "refactor/sequel.h"

typedef struct {
	NameVec removed; /* macros that lose a definition */
	Map kept;        /* macros that keep one */
	Map defaults;    /* macros that are defined only where they are not yet */
	Map tested;      /* names in the tests that stay */
} Census;

static bool spells(const LexedFile *file, const Directive *directive, const Name *name)
{
	for (uint32_t i = directive->first + 2; i < directive->end; i++)
		if (file->lexemes[i].text == name)
			return true;
	return false;
}

/* Whether a test around the definition asks for the name, which shows that others may define it. */
static bool is_default(const LexedFile *file, const Directive *definition)
{
	for (const Directive *around = definition->parent; around; around = around->parent)
		for (const Directive *branch = around->opening; branch <= around; branch = branch->next)
			if (spells(file, branch, definition->macro->name->text))
				return true;
	return false;
}

static void count_directive(Refactoring *r, Census *census, const LexedFile *file,
                            const Directive *directive)
{
	for (uint32_t i = directive->first + 2; directive->kind < DIRECTIVE_ELSE && i < directive->end;
	     i++)
		if (!site_is_edited(r, lexeme_site(&file->lexemes[i])))
			map_add(&census->tested, map_key(file->lexemes[i].text));
	if (!directive->macro)
		return;
	const Name *name = directive->macro->name->text;
	if (!site_is_edited(r, directive_site(file, directive))) {
		map_add(&census->kept, map_key(name));
		return;
	}
	names_add(&census->removed, name);
	if (is_default(file, directive))
		map_add(&census->defaults, map_key(name));
}

/* Whether the system or a build might define the macro, now that the source does not. */
static bool may_come_from_outside(Refactoring *r, const Verdicts *v, const Name *name)
{
	if (name->text[0] == '_' || map_get(&v->by_build, map_key(name)))
		return true;
	NameVec files = index_files_with_word(repo_index(r->repo), name);
	vec_each (file, &files)
		if (project_class(*file) == FILE_BUILD ||
		    (!map_get(&v->read, map_key(*file)) && project_class(*file) != FILE_TEMPLATE))
			return true;
	return false;
}

NameVec cascade_options(Refactoring *r, const Verdicts *v, NameVec *doubtful)
{
	Census census = {0};
	vec_each (file, &v->files)
		for (uint32_t i = 0; i < (*file)->directive_count; i++)
			count_directive(r, &census, *file, &(*file)->directives[i]);
	NameVec orphans = {0};
	vec_each (name, &census.removed) {
		uint64_t key = map_key(*name);
		if (map_get(&census.kept, key) || !map_get(&census.tested, key) ||
		    request_pin(v->request, *name))
			continue;
		if (map_get(&census.defaults, key) || may_come_from_outside(r, v, *name))
			vec_push(doubtful, *name);
		else
			vec_push(&orphans, *name);
	}
	return orphans;
}

typedef struct {
	Refactoring *r;    /* on the program as it was */
	Map unused_before; /* an UnusedVec by name */
	const Verdicts *verdicts;
} Orphanage;

static bool is_unincluded(const Verdicts *v, const Name *file)
{
	return map_get(&v->included, map_key(file)) && !map_get(&v->still_included, map_key(file));
}

/* Spares what was unused already, and what is not this program's alone to drop. */
static bool is_spared(void *context, const Entity *entity, Site site)
{
	Orphanage *o = context;
	if (project_is_read_only(o->r->project, site.file) || is_unincluded(o->verdicts, site.file) ||
	    project_source(o->r->project, site.file)->role != SOURCE_PROJECT ||
	    (entity->kind == KIND_TYPEDEF && project_class(site.file) != FILE_C))
		return true;
	UnusedVec *unused = map_get(&o->unused_before, map_key(entity->name));
	if (!unused) {
		const Name *name = entity->name;
		map_put(&o->unused_before, map_key(name), unused = NEW(UnusedVec));
		*unused = unused_find(
			o->r, &(UnusedQuery){.kinds = DEFINITION_KINDS, .names = &(NameVec){&name, 1, 1}});
	}
	Site before = sequel_origin(o->r, site);
	vec_each (each, unused)
		if (site_equals(each->site, before))
			return true;
	return false;
}

static NameVec removed_names(Refactoring *r)
{
	NameVec names = {0};
	Map seen = {0};
	vec_each (change, &r->patch.files) {
		const LexedFile *file = project_lexed(r->project, (*change)->file);
		vec_each (edit, &(*change)->edits)
			for (const Lexeme *at = &file->lexemes[lexed_index_at(file, edit->start)];
			     at->offset < edit->end; at++)
				if (at->kind == T_IDENTIFIER && map_add(&seen, map_key(at->text)))
					vec_push(&names, at->text);
	}
	return names;
}

bool cascade_delete(Refactoring *r, const Verdicts *v)
{
	NameVec names = removed_names(r);
	if (!names.count)
		return true;
	Refactoring *sequel = sequel_start(r);
	UnusedQuery query = {.kinds = DEFINITION_KINDS,
	                     .names = &names,
	                     .spares = is_spared,
	                     .context = &(Orphanage){.r = r, .verdicts = v}};
	delete_unused(sequel, &query, NULL);
	return sequel_finish(r, sequel);
}

/* Nothing but comments, an include guard and #pragma once. */
static bool is_empty(const LexedFile *file)
{
	uint32_t lexemes = 0;
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		bool guards = file->guard &&
		              (!each->parent || (each->macro && each->macro->name->text == file->guard));
		bool is_once =
			each->kind == DIRECTIVE_PRAGMA && name_is(file->lexemes[each->end - 1].text, "once");
		lexemes += guards || is_once ? each->end - each->first : 0;
	}
	return lexemes == file->lexeme_count;
}

void cascade_list_files(Refactoring *r, const Verdicts *v)
{
	vec_each (change, &r->patch.files)
		if (is_empty(lex_source(patch_result(*change))))
			note(r, NO_SITE, COND_TRUE, "%s is now empty", (*change)->file->text);
	vec_each (file, &v->files) {
		const Name *name = (*file)->source->file;
		if (is_unincluded(v, name))
			note(r, NO_SITE, COND_TRUE, "nothing includes %s any more", name->text);
	}
}

/* Scopes: declaring names in them and looking names up (C23 6.2.1, 6.2.2). */
#include "repo/binder.h"

#include <string.h>

static const Alternatives *file_scope_entries(Binder *b, const Name *name)
{
	return store_read(b->types.store, table_cell(&b->types.scope->ordinary, name));
}

static void add_class(NameClass *known, const Declaration *declaration, Cond cond)
{
	Cond *side = declaration->kind == KIND_TYPEDEF ? &known->as_type : &known->as_object;
	*side = cond_or(*side, cond);
}

NameClass binder_classify(void *binder, const Name *name)
{
	Binder *b = binder;
	NameClass known = {COND_FALSE, COND_FALSE};
	Cond left = b->types.store->scope;
	for (const Local *local = locals_find(&b->names, name); local;
	     local = locals_outer(&b->names, local)) {
		add_class(&known, local->item, cond_and(local->cond, left));
		left = cond_minus(left, local->cond);
	}
	const Alternatives *entries = file_scope_entries(b, name);
	alternatives_each (entry, entries)
		add_class(&known, entry->item, cond_and(entry->cond, left));
	return known;
}

void open_scope(Binder *b, const Token *key)
{
	vec_push(&b->scopes,
	         (Scope){b->names.stack.count, b->tags.stack.count, b->labels.stack.count, key});
}

void close_scope(Binder *b)
{
	Scope scope = vec_pop(&b->scopes);
	locals_cut(&b->names, scope.names);
	locals_cut(&b->tags, scope.tags);
	locals_cut(&b->labels, scope.labels);
}

void annotate(Binder *b, Node *node, const Alternatives *declarations, const Alternatives *types,
              Role role)
{
	if (!b->annotates)
		return;
	Meaning *meaning = slab_alloc(&b->types.slab, sizeof *meaning);
	const Meaning *old = node->meaning ? node->meaning : meaning;
	*meaning = (Meaning){types_join(&b->types, old->declarations, declarations),
	                     types_join(&b->types, old->types, types), role};
	node->meaning = meaning;
}

/* The pattern's %s is the token's text. */
void report(Binder *b, ProblemKind kind, const Token *token, Cond cond, const char *pattern,
            Site related)
{
	bool is_system = token->lexeme->flags & LEXEME_SYSTEM && !token->origin;
	bool is_unique = token->lexeme->flags & LEXEME_MADE; /* its counter is not the compiler's */
	if (cond == COND_FALSE || is_unique || b->flags & OCCURS_DROPPED ||
	    (kind != PROBLEM_REDEFINED && (b->quiet || is_system)))
		return;
	const char *mark = strstr(pattern, "%s");
	Text text = {0};
	text_append(&text, pattern, (size_t)(mark - pattern));
	text_add(&text, token_text(token)->text);
	text_add(&text, mark + 2);
	Problem *problem = log_problem(b->log, kind, token, cond, text_string(&text));
	problem->name = token_text(token);
	problem->related = related;
}

Occurrence occurrence_of(const Binder *b, const Declaration *declaration, Cond cond, Role role,
                         Certainty certainty)
{
	Occurrence o = {.cond = cond, .role = (uint8_t)role, .flags = b->flags};
	o.certainty = (uint8_t)(b->flags & OCCURS_DROPPED && certainty == BOUND ? IMPLIED : certainty);
	if (!declaration)
		return o;
	o.kind = declaration->kind;
	o.declaration = declaration->site;
	o.owner = declaration->owner;
	o.flags |= declaration->flags & DECLARED_FILE_SCOPE ? OCCURS_FILE_SCOPE : 0;
	o.flags |= declaration->flags & DECLARED_EXTERNAL ? OCCURS_EXTERNAL : 0;
	o.flags |= declaration->flags & DECLARED_PROTOTYPE ? OCCURS_PROTOTYPE : 0;
	return o;
}

/* Takes from `*left` the configurations in which a local is found. */
static const Alternatives *find_locals(Binder *b, const Locals *locals, const Name *name,
                                       Cond *left)
{
	const Alternatives *found = NULL;
	Cond covered = COND_FALSE;
	for (const Local *local = locals_find(locals, name); local && *left != COND_FALSE;
	     local = locals_outer(locals, local)) {
		found = alternatives_add(&b->types.slab, found, cond_and(local->cond, *left), local->item);
		/* The readings of one declarator do not hide each other. */
		covered = cond_or(covered, local->cond);
		if (!(((const Declaration *)local->item)->flags & DECLARED_AGAIN))
			*left = cond_minus(*left, covered);
	}
	return found;
}

const Alternatives *lookup(Binder *b, const Name *name, Cond cond, bool *elsewhere)
{
	Cond left = cond;
	const Alternatives *found = find_locals(b, &b->names, name, &left);
	*elsewhere = false;
	if (left == COND_FALSE)
		return found;
	bool is_guess;
	const Alternatives *outer =
		types_narrow(&b->types, file_scope_entries(b, name), left, &is_guess);
	if (found || (outer && !is_guess))
		return is_guess ? found : types_join(&b->types, found, outer);
	const Local *nearest = locals_find(&b->names, name);
	*elsewhere = nearest || outer;
	return nearest ? types_one(&b->types, cond, nearest->item) : outer;
}

const Alternatives *lookup_local_tag(Binder *b, const Name *name, Cond cond)
{
	return find_locals(b, &b->tags, name, &cond);
}

static bool is_predeclared(const Name *name)
{
	static const char *const prefixes[] = {"__builtin_", "__atomic_", "__sync_", "__c11_atomic_"};
	for (size_t i = 0; i < COUNT_OF(prefixes); i++)
		if (string_starts(name->text, prefixes[i]))
			return true;
	return name_is(name, "true") || name_is(name, "false") || name_is(name, "nullptr");
}

/* Where the build defines an option, its name in C text is no undeclared one. */
static Cond unless_option(const Name *name, Cond cond)
{
	Cond defined = cond_defined_if_known(name);
	if (!cond_overlaps(cond, defined))
		return cond;
	AtomVec atoms = cond_atoms(cond);
	vec_each (atom, &atoms)
		if (atom->name == name)
			return cond_minus(cond, defined);
	return cond;
}

static void use_undeclared(Binder *b, const Token *token, Cond cond, Role role, bool is_partly)
{
	if (is_predeclared(token_text(token))) {
		names_nothing(b, token, cond);
		return;
	}
	Occurrence occurrence = occurrence_of(b, NULL, cond, role, UNBOUND);
	occurrence.flags |= is_partly ? OCCURS_PARTLY : 0;
	record_occurrence(b->recorder, token, occurrence);
	report(b, PROBLEM_UNDECLARED, token, unless_option(token_text(token), cond),
	       role == ROLE_CALL ? "the function '%s' is not declared" : "'%s' is not declared",
	       NO_SITE);
}

const Alternatives *use_name(Binder *b, const Token *token, Cond cond, Role role)
{
	bool elsewhere;
	const Alternatives *found = lookup(b, token_text(token), cond, &elsewhere);
	Cond undeclared = cond;
	alternatives_each (each, found) {
		const Declaration *declaration = each->item;
		Role own = declaration->kind == KIND_FUNCTION && role != ROLE_CALL ? ROLE_ADDRESS : role;
		record_occurrence(
			b->recorder, token,
			occurrence_of(b, declaration, each->cond, own, elsewhere ? IMPLIED : BOUND));
		undeclared = elsewhere ? cond : cond_minus(undeclared, each->cond);
	}
	if (undeclared != COND_FALSE)
		use_undeclared(b, token, undeclared, role, found != NULL);
	return found;
}

void names_nothing(Binder *b, const Token *token, Cond cond)
{
	if (token->kind == T_IDENTIFIER && !(token->lexeme->flags & LEXEME_SYSTEM))
		record_occurrence(b->recorder, token, occurrence_of(b, NULL, cond, ROLE_READ, BOUND));
}

Site file_scope_link(Binder *b, const Token *token, Table *table)
{
	return store_write(b->types.store, table_cell(table, token_text(token)), COND_FALSE, NULL,
	                   lexeme_site(token->lexeme));
}

/* A block that a macro spells is a different scope at each call, for names that come from outside.
 */
static Site block_link(Binder *b, const Token *token)
{
	const Token *key = vec_last(&b->scopes).key;
	if (!key)
		return NO_SITE;
	/* An included fragment declares a local of each function that includes it. Those are tied. */
	if (token_site(token).file != token_site(key).file && !token->origin)
		return NO_SITE;
	return token->origin && key->origin ? lexeme_site(key->lexeme) : token_site(key);
}

static bool conflicts(const Declaration *a, const Declaration *b)
{
	const uint16_t gnu_inline = DECLARED_EXTERN | DECLARED_INLINE;
	if (a->kind != b->kind || a->kind == KIND_ENUMERATOR || a->kind == KIND_TAG ||
	    a->kind == KIND_FIELD)
		return true;
	if (a->kind == KIND_TYPEDEF)
		return false;
	if (!(a->flags & b->flags & DECLARED_FILE_SCOPE))
		return true;
	return a->flags & b->flags & DECLARED_VALUE && (a->flags & gnu_inline) != gnu_inline &&
	       (b->flags & gnu_inline) != gnu_inline;
}

static void check_conflict(Binder *b, const Token *token, const Declaration *added,
                           const Declaration *old, Cond both)
{
	/* One declarator may be read with several types, if those of a typeof are in doubt. */
	bool is_rereading = token == b->last_declared && site_equals(added->site, old->site);
	if (both != COND_FALSE && !is_rereading && conflicts(added, old))
		report(b, PROBLEM_REDEFINED, token, both, "'%s' is defined twice", old->site);
}

/* What is declared `extern`, or as a function, takes the linkage of an earlier declaration. */
static const Declaration *earlier_static(Binder *b, const Declaration *declaration, Cond cond)
{
	const Alternatives *entries = file_scope_entries(b, declaration->name);
	Cond is_static = COND_FALSE;
	const Declaration *first = NULL;
	alternatives_each (entry, entries) {
		const Declaration *old = entry->item;
		if (old->kind != declaration->kind || old->flags & DECLARED_EXTERNAL ||
		    !cond_overlaps(entry->cond, cond))
			continue;
		is_static = cond_or(is_static, entry->cond);
		first = !first || site_compare(old->site, first->site) < 0 ? old : first;
	}
	return cond_implies(cond, is_static) ? first : NULL;
}

static const Declaration *keep_declaration(Binder *b, const Declaration *declaration)
{
	Declaration key;
	memset(&key, 0, sizeof key);
	key.name = declaration->name;
	key.site.file = declaration->site.file;
	key.site.offset = declaration->site.offset;
	key.owner = declaration->owner;
	key.type = declaration->type;
	key.kind = declaration->kind;
	key.flags = declaration->flags;
	if (!b->scopes.count && b->types.store->current)
		return pool_intern(&b->types.scope->declarations, &key, sizeof key);
	if (!b->scopes.count)
		return memory_copy(&key, sizeof key);
	return memcpy(slab_alloc(&b->types.slab, sizeof key), &key, sizeof key);
}

static Site enter_file_scope(Binder *b, const Token *token, Cond cond, const Declaration *added)
{
	Cell *cell = table_cell(
		added->kind == KIND_TAG ? &b->types.scope->tags : &b->types.scope->ordinary, added->name);
	const Alternatives *entries = store_read(b->types.store, cell);
	Cond holds = cond;
	alternatives_each (entry, entries) {
		const Declaration *old = entry->item;
		check_conflict(b, token, added, old, cond_and(entry->cond, cond));
		/* A definition stays in view, and so does a typedef that a later one only repeats. */
		if (old->kind == added->kind &&
		    (old->kind == KIND_TYPEDEF || (old->flags & ~added->flags & DECLARED_VALUE)))
			holds = cond_minus(holds, entry->cond);
	}
	return store_write(b->types.store, cell, holds, added, added->site);
}

static void enter_block(Binder *b, const Token *token, Cond cond, const Declaration *added)
{
	bool is_tag = added->kind == KIND_TAG;
	Locals *locals = is_tag ? &b->tags : &b->names;
	const Local *first = locals->stack.items;
	size_t outside = is_tag ? vec_last(&b->scopes).tags : vec_last(&b->scopes).names;
	for (const Local *local = locals_find(locals, added->name);
	     local && (size_t)(local - first) >= outside; local = locals_outer(locals, local)) {
		const Declaration *old = local->item;
		/* An old-style parameter is named first, and given its type later. */
		if (old->kind != KIND_PARAMETER || old->type->kind != TYPE_UNKNOWN ||
		    added->kind != KIND_PARAMETER)
			check_conflict(b, token, added, old, cond_and(local->cond, cond));
	}
	locals_add(locals, added->name, cond, added);
}

static void enter_record(Binder *b, const Token *token, Cond cond, const Declaration *added)
{
	vec_each (member, &b->record->members) {
		const Declaration *old = member->item;
		if (member->item == added) {
			member->cond = cond_or(member->cond, cond);
			return;
		}
		if (token && old->name == added->name)
			check_conflict(b, token, added, old, cond_and(member->cond, cond));
	}
	vec_push(&b->record->members, (Alternative){cond, added});
}

/* An anonymous member has no name to enter or record. */
void declare_anonymous(Binder *b, Cond cond, Declaration declaration)
{
	enter_record(b, NULL, cond, keep_declaration(b, &declaration));
}

const Declaration *declare(Binder *b, Node *name, Cond cond, Declaration declaration, Role role)
{
	const Token *token = token_of_node(b, name);
	const Declaration *earlier = NULL;
	declaration.name = token_text(token);
	declaration.site = lexeme_site(token->lexeme);
	if (declaration.flags & DECLARED_EXTERNAL)
		earlier = earlier_static(b, &declaration, cond);
	if (earlier)
		declaration.flags &= (uint16_t)~DECLARED_EXTERNAL;
	if (!b->scopes.count && declaration.kind != KIND_FIELD)
		declaration.flags |= DECLARED_FILE_SCOPE;
	if (b->scopes.count && token == b->last_declared && declaration.kind == KIND_VARIABLE)
		declaration.flags |= DECLARED_AGAIN;
	if (b->scopes.count && token->context)
		declaration.flags |= DECLARED_BY_MACRO;
	const Declaration *added = keep_declaration(b, &declaration);

	Occurrence occurrence = occurrence_of(b, added, cond, role, BOUND);
	if (added->kind == KIND_FIELD) {
		enter_record(b, token, cond, added);
		occurrence.link = b->record->link;
	} else if (!b->scopes.count) {
		occurrence.link = enter_file_scope(b, token, cond, added);
	} else {
		enter_block(b, token, cond, added);
		occurrence.link = earlier ? earlier->site : block_link(b, token);
	}
	b->last_declared = token;
	record_occurrence(b->recorder, token, occurrence);
	if (b->annotates)
		annotate(b, name, types_one(&b->types, cond, added),
		         types_one(&b->types, cond, added->type), role);
	return added;
}

#include "refactor/doom.h"

typedef struct {
	const Node *node;
	Cond left; /* where it survives */
} Item;

/* One declaration of one tree. */
typedef struct {
	Refactoring *r;
	Doom *doom;
	const Tree *tree;
	const Node *holder, *parent;
	VEC(Item) items;
	Cond left; /* where any item survives */
} List;

Cond doom_of(const Doom *doom, const Token *token)
{
	const Cond *cond = map_get(&doom->conds, map_key(token));
	return cond ? *cond : COND_FALSE;
}

static void doom_tokens(const List *list, uint32_t first, uint32_t end, Cond cond)
{
	for (uint32_t i = first; i < end; i++) {
		const Token *token = &list->tree->tokens.items[i];
		if (!cond_overlaps(token->cond, cond))
			continue;
		Cond *known = map_get(&list->doom->conds, map_key(token));
		if (!known) {
			map_put(&list->doom->conds, map_key(token), known = NEW(Cond));
			vec_push(&list->doom->tokens, token);
		}
		*known = cond_or(*known, cond_and(token->cond, cond));
	}
}

static bool find_inner_name(void *context, const Node *node)
{
	bool *found = context;
	*found |= (node->kind == N_ENUM && node->enumeration.enumerators) ||
	          (node->kind == N_RECORD && node->record.tag && node->record.members);
	return !*found;
}

/* `struct s` may be what brings the tag into scope for the prototypes after it. */
static bool introduces_tag(Refactoring *r, const Tree *tree, const Node *tag)
{
	Site site = lexeme_site(tree->tokens.items[tag->token].lexeme);
	EntityVec entities = repo_entities_at(r->repo, site);
	vec_each (entity, &entities) {
		const Occurrence *next = NULL;
		vec_each (each, &(*entity)->occurrences) {
			if (site_equals(each->site, site)) {
				if (each->declaration.file && !site_equals(each->declaration, site))
					return false;
			} else if (each->site.file == site.file && each->site.offset < site.offset) {
				return false;
			} else if (!next || (each->site.file == site.file && next->site.file != site.file)) {
				next = each;
			}
		}
		if (next && !(next->role == ROLE_DEFINITION && next->site.file == site.file))
			return true;
	}
	return false;
}

/* Whether it declares a tag or enumerators that outlive the declarators. Without `r`, a tag that
 * it only names does not count. */
static bool specifier_declares(Refactoring *r, const Tree *tree, const Node *specifier)
{
	bool found = false;
	if (specifier->kind == N_RECORD || specifier->kind == N_ENUM)
		node_walk(specifier, find_inner_name, &found);
	return found || (r && specifier->kind == N_RECORD && specifier->record.tag &&
	                 introduces_tag(r, tree, specifier->record.tag));
}

static bool is_typedef(const NodeVec *specifiers)
{
	vec_each (each, specifiers)
		if ((*each)->kind == N_KEYWORD && (*each)->op == T_TYPEDEF)
			return true;
	return false;
}

/* Where no declarator is left, the rest goes too, but for a type that it declares. */
static void doom_rest(const List *list, Cond empty)
{
	const Node *holder = list->holder;
	bool is_declaration = holder->kind == N_DECLARATION;
	NodeVec specifiers = node_items(is_declaration ? holder->declaration.specifiers : NULL);
	NodeVec kept = {0};
	Cond typed = COND_FALSE;
	vec_each (each, &specifiers) {
		if (specifier_declares(is_typedef(&specifiers) ? list->r : NULL, list->tree, *each)) {
			vec_push(&kept, *each);
			typed = cond_or(typed, (*each)->cond);
		} else if ((*each)->kind == N_ATTRIBUTES && kept.count &&
		           vec_last(&kept)->end == (*each)->first) {
			vec_push(&kept, *each); /* it is the type's */
		}
	}
	/* After a label and in the head of a `for`, something must stand. */
	NodeKind parent = list->parent ? list->parent->kind : N_BLOCK;
	bool needed = parent == N_FOR || parent == N_LABELLED || parent == N_CASE;
	for (uint32_t i = holder->first; i < holder->end; i++) {
		Cond cond = empty;
		vec_each (each, &kept)
			if ((*each)->first <= i && i < (*each)->end)
				cond = cond_minus(cond, (*each)->cond);
		if (list->tree->tokens.items[i].kind == T_SEMICOLON &&
		    (!list->items.count || i >= vec_last(&list->items).node->end || i + 1 == holder->end))
			cond = needed ? COND_FALSE : cond_minus(cond, typed);
		doom_tokens(list, i, i + 1, cond);
	}
	if (!needed)
		list->doom->emptied = cond_or(list->doom->emptied, cond_minus(empty, typed));
}

/* Where the comma at `at` has a surviving item next to it, and where anywhere, on one side. */
typedef struct {
	Cond adjacent, anywhere;
} Side;

static Side side_of(const List *list, uint32_t at, bool after)
{
	Side side = {COND_FALSE, COND_FALSE};
	Cond covered = COND_FALSE;
	for (size_t n = 0; n < list->items.count; n++) {
		const Item *item = &list->items.items[after ? n : list->items.count - 1 - n];
		if (after ? item->node->first <= at : item->node->end > at)
			continue;
		side.adjacent = cond_or(side.adjacent, cond_minus(item->left, covered));
		side.anywhere = cond_or(side.anywhere, item->left);
		covered = cond_or(covered, item->node->cond);
	}
	return side;
}

/* Where the token is a comma between two items. */
static Cond separates(const List *list, uint32_t at)
{
	const Token *token = &list->tree->tokens.items[at];
	Cond cond = token->kind == T_COMMA ? cond_and(token->cond, list->holder->cond) : COND_FALSE;
	vec_each (item, &list->items)
		if (cond != COND_FALSE && item->node->first <= at && at < item->node->end)
			cond = cond_minus(cond, item->node->cond);
	return cond;
}

/* Gives every surviving item but one a comma of its own; that one must be there whenever any is.
 * Returns the commas that are right as they stand. */
static Map renew_commas(const List *list, bool leading)
{
	Map right = {0};
	bool first = true;
	for (size_t n = 0; n < list->items.count; n++) {
		const Item *item = &list->items.items[leading ? n : list->items.count - 1 - n];
		if (item->left == COND_FALSE)
			continue;
		if (first) {
			list->doom->impossible |= item->left != list->left;
			first = false;
			continue;
		}
		uint32_t edge = leading ? item->node->first : item->node->end - 1;
		uint32_t next = leading ? edge - 1 : edge + 1;
		const Token *token = &list->tree->tokens.items[edge];
		list->doom->impossible |= cond_and(token->cond, list->holder->cond) != item->left;
		if (next < list->holder->end && separates(list, next) == item->left) {
			map_add(&right, next);
			continue;
		}
		Span span = token_extent(token);
		Insertion comma = {{span.file, leading ? span.start : span.end}, leading ? ", " : ","};
		vec_push(&list->doom->removal.commas, comma);
	}
	return right;
}

static void doom_commas(const List *list)
{
	CommaStyle style = list->doom->style;
	bool renew = style >= COMMAS_NEW_LEADING;
	Map right = renew ? renew_commas(list, style == COMMAS_NEW_LEADING) : (Map){0};
	for (uint32_t i = list->items.items[0].node->first; i < list->holder->end; i++) {
		Cond comma = separates(list, i);
		if (comma == COND_FALSE || map_get(&right, i))
			continue;
		Side before = side_of(list, i, false);
		Side after = side_of(list, i, true);
		Cond needed = style == COMMAS_TRAILING ? cond_and(before.adjacent, after.anywhere)
		                                       : cond_and(before.anywhere, after.adjacent);
		doom_tokens(list, i, i + 1, renew ? comma : cond_minus(comma, needed));
	}
}

static Cond gone_cond(const DefinitionVec *group, const Node *item)
{
	Cond gone = COND_FALSE;
	vec_each (definition, group)
		vec_each (part, &(*definition)->parts)
			if (part->item == item)
				gone = cond_or(gone, cond_and(part->name->cond, item->cond));
	return gone;
}

static void doom_list(List *list, const DefinitionVec *group)
{
	const Node *holder = list->holder;
	NodeVec items = node_items(holder->kind == N_DECLARATION ? holder->declaration.declarators
	                                                         : holder->local_labels.labels);
	Cond any_gone = COND_FALSE;
	vec_each (each, &items) {
		Cond gone = gone_cond(group, *each);
		vec_push(&list->items, (Item){*each, cond_minus((*each)->cond, gone)});
		list->left = cond_or(list->left, vec_last(&list->items).left);
		any_gone = cond_or(any_gone, gone);
		doom_tokens(list, (*each)->first, (*each)->end, gone);
	}
	if (list->items.count)
		doom_commas(list);
	if (!cond_implies(any_gone, list->left))
		doom_rest(list, cond_minus(any_gone, list->left));
}

static void doom_part(Definitions *all, const DefinitionVec *group, const Part *part, Doom *doom)
{
	const Node *holder = part->holder;
	List list = {
		.r = all->r, .doom = doom, .tree = part->tree, .holder = holder, .parent = part->parent};
	if (holder->kind == N_FUNCTION) {
		Cond gone = gone_cond(group, holder);
		doom_tokens(&list, holder->first, holder->end, gone);
		doom->emptied = cond_or(doom->emptied, gone);
	} else if (holder->kind == N_LABELLED) {
		const Node *body = holder->labelled.body;
		doom_tokens(&list, holder->first, body ? body->first : holder->end, part->name->cond);
	} else {
		doom_list(&list, group);
	}
}

void doom_definitions(Definitions *all, const DefinitionVec *group, Doom *doom)
{
	Map done = {0};
	vec_each (definition, group)
		vec_each (part, &(*definition)->parts)
			if (map_add(&done, map_key(part->holder)))
				doom_part(all, group, part, doom);
}

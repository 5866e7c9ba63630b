/* From the changes of the definitions to those of all lists. A list is changed once for each of its
 * readings and each definition that it goes with; text that several of these see must come out the
 * same for all. Inner lists go first, so that an argument moves with the calls in it changed. */
#include "refactor/layout.h"
#include "refactor/signature.h"
#include "refactor/typing.h"

#include <string.h>

static bool is_empty(const ListReading *list)
{
	return list->items.count == 1 && !list->items.items[0].first;
}

static bool passes_on_the_rest(Refactoring *r, const ListItem *item)
{
	const Macro *host = macro_around(r, lexeme_site(item->before));
	size_t depth = 0;
	for (const Lexeme *each = item->first; host && host->variadic && each && each <= item->last;
	     each++) {
		depth += (each->kind == T_LPAREN) - (each->kind == T_RPAREN);
		if (!depth && (each->text == host->parameters[host->parameter_count - 1].name ||
		               name_is(each->text, "__VA_OPT__")))
			return true;
	}
	return false;
}

/* Whether a comma that the list does not spell follows what the item comes to. */
static bool hides_comma(const Place *place, const ListReading *list, const ListItem *item)
{
	vec_each (parse, &place->parses) {
		NodeVec nodes = parse_item(parse, item, list->cond);
		vec_each (node, &nodes) {
			Cond open = cond_and((*node)->cond, list->cond);
			for (uint32_t i = (*node)->end; open != COND_FALSE && i < parse->tree->tokens.count;
			     i++) {
				const Token *token = &parse->tree->tokens.items[i];
				if (cond_overlaps(token->cond, open) && token->kind == T_COMMA &&
				    !site_equals(lexeme_site(token->lexeme), lexeme_site(item->after)))
					return true;
				open = cond_minus(open, token->cond);
			}
		}
	}
	return false;
}

/* How many items, from the first on, are one argument each. */
static size_t single_items(Refactoring *r, const Place *place, const ListReading *list)
{
	size_t count = 0;
	while (count < list->items.count &&
	       (place->kind == PLACE_DEFINE || !passes_on_the_rest(r, &list->items.items[count])) &&
	       !hides_comma(place, list, &list->items.items[count]))
		count++;
	return count;
}

static bool appends(const Shape *shape)
{
	return shape->change.action == LIST_INSERT && shape->change.at == shape->names.count &&
	       !shape->is_variadic;
}

/* How many items, from the first on, the change must be able to tell apart. */
static size_t reach_of(const Shape *shape)
{
	const ListChange *change = &shape->change;
	if (change->action == LIST_KEEP || appends(shape))
		return 0;
	if (change->action == LIST_PERMUTE)
		return change->count;
	return change->at + (change->action != LIST_INSERT);
}

static bool fits(Signature *s, const Place *place, const ListReading *list, const Shape *shape)
{
	size_t count = list->items.count;
	size_t wanted = shape->names.count;
	if (single_items(s->w.r, place, list) < count ||
	    single_items(s->w.r, shape->place, shape->list) < wanted)
		return true;
	if (is_empty(list) && place->of_function)
		return !wanted;
	if (!wanted && !shape->is_variadic)
		return is_empty(list) ||
		       (place->kind != PLACE_CALL &&
		        list->items.items[0].first == list->items.items[0].last && count == 1);
	return shape->is_variadic ? count >= wanted : count == wanted;
}

/* The configurations in which the name at a place surely means this definition. */
static Cond binding(const Place *place, const Shape *shape)
{
	bool is_macro = shape->place->kind == PLACE_DEFINE;
	Cond cond = COND_FALSE;
	for (const Occurrence *each = place->occurrences;
	     each < place->occurrences + place->occurrence_count; each++) {
		bool is_alias = each->name != shape->place->name->text;
		if (is_macro ? is_alias || site_equals(each->declaration, lexeme_site(shape->place->name))
		             : is_alias || each->kind == KIND_FUNCTION)
			cond = cond_or(cond, each->cond);
	}
	return cond_and(cond, shape->cond);
}

/* Ever less demanding ways to choose the definitions of a list. The first is for programs that
 * share a tree, and each define the name; the last for code that no configuration compiles. */
typedef enum { BOUND_IN_SAME_FILE, BOUND_ANYWHERE, MERELY_FITTING, CHOICE_COUNT } Choice;

static bool match_list(Signature *s, const Place *place, const ListReading *list)
{
	Cond open = cond_and(place->cond, list->cond);
	size_t before = s->matches.count;
	for (Choice choice = 0;
	     choice < CHOICE_COUNT && (choice < MERELY_FITTING || before == s->matches.count);
	     choice++) {
		Cond covered = COND_FALSE;
		vec_each (shape, &s->shapes) {
			Cond cond = choice == MERELY_FITTING ? open : cond_and(open, binding(place, shape));
			bool is_meant = cond != COND_FALSE || choice == MERELY_FITTING;
			if (!is_meant ||
			    (choice == BOUND_IN_SAME_FILE && shape->place->name->file != place->name->file) ||
			    !fits(s, place, list, shape))
				continue;
			vec_push(&s->matches, (Match){place, list, shape, cond});
			covered = cond_or(covered, cond);
		}
		open = cond_minus(open, covered);
	}
	bool says_nothing = place->kind == PLACE_PROTOTYPE && is_empty(list);
	return before < s->matches.count || says_nothing ||
	       refuse(s->w.r, lexeme_site(place->name), open,
	              "this list does not fit the parameters of '%s'", s->entity->name->text);
}

/* Where the project has no definition, one from outside is called, and that cannot be changed. */
static bool require_defined(Signature *s)
{
	Refactoring *r = s->w.r;
	Cond defined = COND_FALSE;
	vec_each (each, &s->entity->occurrences)
		defined = each->role == ROLE_DEFINITION ? cond_or(defined, each->cond) : defined;
	vec_each (each, &s->places) {
		const Place *place = *each;
		Cond called = COND_FALSE;
		for (size_t i = 0; place->kind == PLACE_CALL && i < place->occurrence_count; i++)
			if (place->occurrences[i].certainty == BOUND || place->occurrences[i].call.file ||
			    !(place->name->flags & LEXEME_DIRECTIVE))
				called = cond_or(called, place->occurrences[i].flags & OCCURS_DROPPED
				                             ? COND_FALSE
				                             : place->occurrences[i].cond);
		Cond outside = cond_unforced(cond_minus(called, defined));
		if (outside == COND_FALSE ||
		    (outside = repo_feasible_in(r->repo, place->name->file, outside)) == COND_FALSE)
			continue;
		if (s->entity->external)
			return refuse(
				r, lexeme_site(place->name), outside,
				"this calls a '%s' that the project does not define; --assume can rule that out",
				s->entity->name->text);
		warn(r, lexeme_site(place->name), outside,
		     "a definition of '%s' that the build supplies must change as well",
		     s->entity->name->text);
		break;
	}
	return true;
}

bool signature_match(Signature *s)
{
	vec_each (shape, &s->shapes)
		vec_push(&s->matches, (Match){shape->place, shape->list, shape, shape->cond});
	vec_each (place, &s->places)
		vec_each (list, &(*place)->readings)
			if ((*place)->kind < PLACE_DEFINITION &&
			    ((*place)->readings.count == 1 || cond_overlaps((*place)->cond, list->cond)) &&
			    !match_list(s, *place, list))
				return false;
	vec_each (match, &s->matches) {
		size_t single = single_items(s->w.r, match->place, match->list);
		if (single < reach_of(match->shape) && single < match->list->items.count)
			return refuse(s->w.r, span_site(match->list->items.items[single].body), match->cond,
			              "this stands for several items of the list; 'inline' writes them out");
	}
	return require_defined(s);
}

static int compare_matches(const void *a, const void *b)
{
	return site_compare(lexeme_site(((const Match *)b)->list->open),
	                    lexeme_site(((const Match *)a)->list->open));
}

static bool has_splice(const Splices *splices, const Splice *splice)
{
	vec_each (each, splices)
		if (each->span.start == splice->span.start && each->span.end == splice->span.end &&
		    string_equals(text_string(&each->text.text), text_string(&splice->text.text)))
			return true;
	return false;
}

static bool require_agreement(Signature *s, const Splices *splices, size_t one, size_t other)
{
	const Match *a = &s->matches.items[one];
	const Match *b = &s->matches.items[other];
	if (a->list->open != b->list->open && a->list->close != b->list->close)
		return true;
	vec_each (splice, &splices[one])
		if (list_sees(b->list, splice->span.start) && !has_splice(&splices[other], splice))
			return refuse(
				s->w.r, span_site(splice->span), b->cond,
				"this list would have to change in another way here than in other configurations");
	return true;
}

/* Where the lists of several branches share their end, all must be of this function. */
static bool require_own_end(Signature *s, const ListReading *list)
{
	bool is_complete = false;
	for (const Directive *branch = list->left; branch && branch->next; branch = branch->next) {
		bool is_ours = false;
		vec_each (other, &s->matches)
			is_ours |= other->list->close == list->close &&
			           other->list->open->offset >= branch->span.end &&
			           other->list->open->offset < branch->next->span.start;
		is_complete = is_ours && branch->kind == DIRECTIVE_ELSE;
		if (!is_ours)
			break;
	}
	return !list->left || is_complete ||
	       refuse(s->w.r, lexeme_site(list->open), COND_TRUE,
	              "in other configurations the end of this list belongs to something else; "
	              "'complete' parts them");
}

static ListChange change_of(const Match *match, const char *text)
{
	const Shape *shape = match->shape;
	ListChange change = shape->change;
	change.text = text;
	change.at = appends(shape) ? SIZE_MAX : change.at;
	if (change.action == LIST_INSERT && !shape->names.count &&
	    (!shape->is_variadic || is_empty(match->list)))
		change = (ListChange){.action = LIST_REPLACE, .text = text};
	return change;
}

bool signature_rewrite(Signature *s, const char *(*text)(void *context, const Match *match),
                       void *context)
{
	vec_sort(&s->matches, compare_matches);
	Splices *splices = NEW_ARRAY(Splices, s->matches.count);
	for (size_t i = 0, first = 0; i < s->matches.count; i++) {
		const Match *match = &s->matches.items[i];
		ListChange change = change_of(match, text ? text(context, match) : NULL);
		if (!require_own_end(s, match->list) ||
		    !list_change(&s->w, match->list, &change, &splices[i]))
			return false;
		for (size_t j = 0; j < i; j++)
			if (!require_agreement(s, splices, i, j) || !require_agreement(s, splices, j, i))
				return false;
		if (i + 1 < s->matches.count && match[1].list->open == match->list->open)
			continue;
		for (; first <= i; first++)
			vec_each (splice, &splices[first])
				if (!rewrite(&s->w, splice->span, splice->text))
					return false;
	}
	return true;
}

/* Where the parameter at `index` stands after the change; SIZE_MAX if it is gone. */
static size_t new_index(const ListChange *change, size_t index)
{
	if (change->action == LIST_INSERT)
		return index + (index >= change->at);
	if (change->action == LIST_REMOVE)
		return index == change->at ? SIZE_MAX : index - (index > change->at);
	for (size_t i = 0; change->action == LIST_PERMUTE && i < change->count; i++)
		if (change->order[i] == index)
			return i;
	return index;
}

static bool counts_parameters(const Name *attribute)
{
	static const char *const names[] = {
		"format", "format_arg", "nonnull",     "alloc_size",   "alloc_align",
		"access", "fd_arg",     "fd_arg_read", "fd_arg_write", "null_terminated_string_arg"};
	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (name_is(attribute, names[i]) || name_is(attribute, string_format("__%s__", names[i])))
			return true;
	return false;
}

typedef struct {
	Signature *s;
	const Match *match;
	const Tree *tree;
} Renumbering;

static bool renumber_argument(const Renumbering *n, const char *attribute, const Node *argument)
{
	while (argument->kind == N_PARENTHESES)
		argument = argument->parentheses.value;
	uint64_t number = 0;
	if (argument->kind == N_IDENTIFIER || (typing_number(n->tree, argument, &number) && !number))
		return true;
	size_t index = number ? new_index(&n->match->shape->change, number - 1) : SIZE_MAX;
	const Token *token = &n->tree->tokens.items[argument->first];
	if (index + 1 == number && number)
		return true;
	if (index == SIZE_MAX)
		return refuse(
			n->s->w.r, token_site(token), argument->cond,
			"the attribute '%s' refers to a parameter that would be gone or cannot be told",
			attribute);
	if (token->origin)
		return refuse(
			n->s->w.r, token_site(token), argument->cond,
			"this macro gives the attribute '%s' the number of a parameter that would move",
			attribute);
	return rewrite_text(&n->s->w, lexeme_span(token->lexeme), string_format("%zu", index + 1));
}

static bool renumber_attribute(void *context, const Node *node)
{
	const Renumbering *n = context;
	const Name *name =
		node->kind == N_ATTRIBUTE ? token_text(&n->tree->tokens.items[node->token]) : NULL;
	NodeVec arguments =
		node_items(name && counts_parameters(name) ? node->attribute.arguments : NULL);
	if (name && n->s->passes_null && counts_parameters(name) && strstr(name->text, "nonnull") &&
	    !arguments.count && n->s->w.r->status == STATUS_DONE)
		refuse(n->s->w.r, token_site(&n->tree->tokens.items[node->token]), node->cond,
		       "this attribute would forbid the null pointer that the calls are to pass");
	vec_each (argument, &arguments)
		if (n->s->w.r->status == STATUS_DONE && cond_overlaps((*argument)->cond, n->match->cond))
			renumber_argument(n, name->text, *argument);
	return node->kind != N_PARAMETER;
}

bool signature_renumber(Signature *s)
{
	vec_each (match, &s->matches) {
		for (size_t i = 0; match->place->kind != PLACE_CALL && i < match->place->parses.count;
		     i++) {
			const Parse *parse = &match->place->parses.items[i];
			Renumbering n = {s, match, parse->tree};
			const Node *holder = path_find(
				&parse->path, match->place->kind == PLACE_DEFINITION ? N_FUNCTION : N_DECLARATION);
			node_walk(holder ? holder->declaration.specifiers : NULL, renumber_attribute, &n);
			node_walk(holder && holder->kind == N_FUNCTION
			              ? holder->function.declarator
			              : path_find(&parse->path, N_INIT_DECLARATOR),
			          renumber_attribute, &n);
		}
	}
	return s->w.r->status == STATUS_DONE;
}

bool signature_finish(Signature *s)
{
	s->w.r->check = s->has_function ? CHECK_BINDINGS : CHECK_TOKENS;
	return rewrite_finish(&s->w);
}

/* How each variable crosses the border of the range. One that only its name reaches is followed by
 * liveness: it is an input, an output, both or neither. One that pointers or calls may reach must
 * stay one object, and is passed by its address. */
#include "refactor/extraction.h"

#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/typing.h"

#include <string.h>

/* Any use but a declaration. */
enum { ANY_ACCESS = ACCESS_READ | ACCESS_WRITE | ACCESS_ADDRESS | ACCESS_UNEVALUATED };

Cond extraction_ask(const Extraction *e,
                    Cond (*question)(const Flow *, const Region *, const Declaration *),
                    const Carried *carried)
{
	Cond cond = COND_FALSE;
	vec_each (flow, &e->flows)
		vec_each (declaration, &carried->declarations)
			cond = cond_or(
				cond, cond_and(question(*flow, &e->region, *declaration),
			                   accesses_to(flow_accesses(*flow), *declaration, ACCESS_DECLARES)));
	return cond_and(cond, e->cond);
}

static Cond escapes(const Flow *flow, const Region *region, const Declaration *variable)
{
	(void)region;
	return flow_escapes(flow, variable);
}

static Cond repeats(const Flow *flow, const Region *region, const Declaration *variable)
{
	(void)variable;
	return flow_repeats(flow, region);
}

static bool is_of(const Carried *carried, const Declaration *variable)
{
	vec_each (declaration, &carried->declarations)
		if (*declaration == variable)
			return true;
	return false;
}

static Cond accessed(const AccessVec *accesses, const Carried *carried, unsigned how)
{
	Cond cond = COND_FALSE;
	vec_each (each, accesses)
		if (each->how & how && !(each->how & ACCESS_DECLARES && how == ANY_ACCESS) &&
		    is_of(carried, each->variable))
			cond = cond_or(cond, each->cond);
	return cond;
}

static bool is_inside(const Extraction *e, const Node *node)
{
	if (!e->is_expression)
		return region_holds(&e->region, node->token);
	vec_each (path, &e->pieces)
		if (vec_last(path)->first <= node->token && node->token < vec_last(path)->end)
			return true;
	return false;
}

static AccessVec accesses_where(const Extraction *e, bool inside)
{
	AccessVec accesses = {0};
	vec_each (flow, &e->flows)
		vec_each (each, flow_accesses(*flow))
			if (is_inside(e, each->node) == inside)
				vec_push(&accesses, *each);
	return accesses;
}

static Path path_in_function(const Extraction *e, const Node *node)
{
	Path path = {0};
	for (size_t i = 0; i < e->functions.count && !path.count; i++)
		path = path_to_node(e->functions.items[i], node);
	return path;
}

/* Whether the address is only lent to a function of the C library. */
static bool is_lent(const Extraction *e, const Access *access)
{
	Path path = path_in_function(e, access->node);
	const Node *child = NULL;
	const Node *user = path_user(&path, &child);
	for (; user && (user->kind == N_UNARY || user->kind == N_CAST || user->kind == N_MEMBER ||
	                user->kind == N_INDEX || user->kind == N_BINARY);
	     user = path_user(&path, &child))
		while (path.items && vec_last(&path) != user)
			path.count--;
	if (!user || !call_keeps_nothing(e->tree, user))
		return false;
	while (path.items && vec_last(&path) != user)
		path.count--;
	return typing_classes(e->tree, user) != CLASS_POINTER ||
	       path_user(&path, &child)->kind == N_EXPRESSION_STATEMENT;
}

static const Access *kept_address(const Extraction *e, const Carried *carried)
{
	vec_each (each, &e->accesses)
		if (each->how & ACCESS_ADDRESS && is_of(carried, each->variable) && !is_lent(e, each))
			return each;
	return NULL;
}

static Carried *carried_for(Extraction *e, const Access *declaring, bool is_born)
{
	Carried *carried = NULL;
	vec_each (each, &e->carried)
		carried = (*each)->name == declaring->variable->name && (*each)->is_born == is_born
		              ? *each
		              : carried;
	if (!carried) {
		carried = NEW(Carried);
		*carried = (Carried){
			.name = declaring->variable->name, .declared = declaring->node, .is_born = is_born};
		vec_push(&e->carried, carried);
	}
	vec_push(&carried->declarations, declaring->variable);
	carried->cond = cond_or(carried->cond, cond_and(declaring->cond, e->cond));
	return carried;
}

static const Node *piece_declaring(const Extraction *e, const Node *name)
{
	vec_each (path, &e->pieces) {
		const Node *piece = vec_last(path);
		NodeVec items =
			node_items(piece->kind == N_DECLARATION ? piece->declaration.declarators : NULL);
		vec_each (item, &items) {
			NodeVec names = declarator_names(*item);
			vec_each (each, &names)
				if (*each == name)
					return piece;
		}
	}
	return NULL;
}

/* Whether the range uses the variable, or an alternative of it in the same scope. */
static bool is_needed(const Extraction *e, const Access *declaring)
{
	vec_each (each, &e->accesses)
		if (variable_same(each->variable, declaring->variable) &&
		    (each->variable == declaring->variable ||
		     !e->tree->tokens.items[declaring->node->token].origin))
			return true;
	return false;
}

static void gather_variables(Extraction *e)
{
	vec_each (flow, &e->flows) {
		vec_each (each, flow_accesses(*flow)) {
			if (!(each->how & ACCESS_DECLARES) || each->variable->flags & DECLARED_FILE_SCOPE ||
			    !cond_overlaps(each->cond, e->cond))
				continue;
			bool is_born = is_inside(e, each->node);
			if (is_born ? piece_declaring(e, each->node) != NULL : is_needed(e, each))
				carried_for(e, each, is_born);
		}
	}
}

static unsigned classes_of(const Extraction *e, const Carried *carried)
{
	unsigned classes = 0;
	vec_each (each, &carried->declarations) {
		unsigned own = type_classes(e->tree, (*each)->type, carried->cond);
		classes |= (*each)->kind == KIND_PARAMETER && own & (CLASS_ARRAY | CLASS_FUNCTION)
		               ? CLASS_POINTER
		               : own;
	}
	return classes;
}

static unsigned qualifiers_of(const Extraction *e, const Carried *carried)
{
	unsigned qualifiers = 0;
	vec_each (each, &carried->declarations)
		qualifiers |= type_qualifiers(e->tree, (*each)->type, carried->cond);
	return qualifiers;
}

static bool is_assignable(const Extraction *e, const Carried *carried)
{
	vec_each (each, &carried->declarations)
		if (type_has_const_member(e->tree, (*each)->type, carried->cond))
			return false;
	return !(qualifiers_of(e, carried) & QUALIFIER_CONST);
}

static bool is_automatic(const Carried *carried)
{
	vec_each (each, &carried->declarations)
		if (!variable_is_automatic(*each))
			return false;
	return true;
}

/* A declaration at the start of the range can be left where it is. */
static bool must_stay(Extraction *e, const Carried *carried, const Node *node, Cond cond,
                      const char *reason)
{
	const Node *declaration = piece_declaring(e, carried->declared);
	const Path *path = e->pieces.items;
	while (vec_last(path) != declaration && vec_last(path)->kind == N_DECLARATION)
		path++;
	Span rest = {e->span.file, node_span(e->tree, declaration).end, e->span.end};
	rest = excerpt_trim(e->r, rest);
	if (vec_last(path) == declaration && rest.start < rest.end &&
	    !layout_cut_conditional(e->r, rest)) {
		e->stays = declaration;
		return false;
	}
	return !reason ||
	       extraction_refuse(e, node, cond, "'%s' %s; start the range after its declaration",
	                         carried->name->text, reason);
}

static bool plan_born(Extraction *e, Carried *carried, const AccessVec *outside)
{
	Cond used = accessed(outside, carried, ANY_ACCESS);
	const Access *kept = e->ends_block || e->leaving == LEAVES_BY_RETURN || !is_automatic(carried)
	                         ? NULL
	                         : kept_address(e, carried);
	if (kept)
		return must_stay(e, carried, kept->node, kept->cond,
		                 "would cease to exist while its address may still be in use");
	if (used == COND_FALSE) {
		carried->cond = COND_FALSE;
		return true;
	}
	if (!is_automatic(carried) || classes_of(e, carried) & (CLASS_ARRAY | CLASS_VA_LIST) ||
	    qualifiers_of(e, carried) & QUALIFIER_VOLATILE)
		return must_stay(e, carried, carried->declared, used,
		                 "is used after the range, and cannot be copied");
	bool is_written = accessed(&e->accesses, carried, ACCESS_WRITE | ACCESS_ADDRESS) != COND_FALSE;
	if (!is_written && !must_stay(e, carried, NULL, used, NULL))
		return false;
	carried->is_output = is_written && extraction_ask(e, flow_live_after, carried) != COND_FALSE;
	carried->passing = carried->is_output ? PASS_COPY : PASS_NOT;
	return true;
}

/* Whether the range needs an array itself, for its size or its address, and not only its elements.
 */
static bool uses_whole_array(const Extraction *e, const Carried *carried)
{
	vec_each (each, &e->accesses) {
		Path path =
			is_of(carried, each->variable) && each->how & (ACCESS_ADDRESS | ACCESS_UNEVALUATED)
				? path_in_function(e, each->node)
				: (Path){0};
		if (path.count && path_is_object(e->tree, &path))
			return true;
	}
	return false;
}

static bool may_change_unseen(const Extraction *e, const Carried *carried)
{
	AccessVec all = accesses_through_calls(e->tree, &e->accesses);
	vec_each (each, &all)
		if (each->how & ACCESS_WRITE &&
		    (!each->variable || variable_same(each->variable, carried->declarations.items[0])))
			return qualifiers_of(e, carried) != QUALIFIER_CONST;
	return false;
}

static void plan_escaping(Extraction *e, Carried *carried)
{
	bool needs_object = accessed(&e->accesses, carried,
	                             ACCESS_WRITE | ACCESS_ADDRESS | ACCESS_VOLATILE) != COND_FALSE;
	carried->passing = needs_object || may_change_unseen(e, carried) ? PASS_POINTER : PASS_VALUE;
	carried->is_input = true;
}

static void plan_by_liveness(Extraction *e, Carried *carried)
{
	bool is_written = accessed(&e->accesses, carried, ACCESS_WRITE) != COND_FALSE;
	if (e->is_expression) {
		carried->passing = is_written ? PASS_POINTER : PASS_VALUE;
		carried->is_input = true;
		return;
	}
	Cond assigned = extraction_ask(e, flow_assigned_before, carried);
	Cond live = is_written ? extraction_ask(e, flow_live_after, carried) : COND_FALSE;
	Cond kept = cond_and(live, extraction_ask(e, flow_may_keep, carried));
	Cond needed = cond_or(kept, extraction_ask(e, flow_reads_incoming, carried));
	carried->is_output = live != COND_FALSE;
	carried->is_input = cond_overlaps(needed, assigned);
	carried->passing = carried->is_output  ? PASS_POINTER
	                   : carried->is_input ? PASS_VALUE
	                                       : PASS_NOT;
	/* A variable that has no value is not passed by value, nor returned. */
	bool is_blank = carried->is_input ? !cond_implies(carried->cond, assigned) : kept != COND_FALSE;
	if (is_blank && carried->is_output)
		carried->is_output = false;
	else if (is_blank || carried->passing == PASS_NOT)
		carried->cond = cond_and(carried->cond, accessed(&e->accesses, carried, ANY_ACCESS));
}

/* As `path.points` does, which must not come to point into a copy of `path`. */
static bool may_point_within(const Extraction *e)
{
	vec_each (path, &e->pieces)
		if (e->is_expression &&
		    typing_classes(e->tree, vec_last(path)) & (CLASS_ARRAY | CLASS_POINTER))
			return true;
	return false;
}

static bool plan_outer(Extraction *e, Carried *carried, const AccessVec *outside)
{
	unsigned classes = classes_of(e, carried);
	bool is_only_here = accessed(outside, carried, ANY_ACCESS) == COND_FALSE &&
	                    carried->declarations.items[0]->kind != KIND_PARAMETER;
	bool is_scratch = is_only_here && is_automatic(carried) && !e->is_expression &&
	                  accessed(outside, carried, ACCESS_WRITE | ACCESS_ADDRESS) == COND_FALSE &&
	                  !kept_address(e, carried) &&
	                  extraction_ask(e, repeats, carried) == COND_FALSE &&
	                  !flow_setjmp(e->flows.items[0]);
	if (is_scratch)
		carried->passing = PASS_NOT;
	else if (classes & CLASS_ARRAY)
		carried->passing = uses_whole_array(e, carried) ? PASS_POINTER : PASS_VALUE;
	else if (classes & CLASS_RECORD && may_point_within(e))
		carried->passing = PASS_POINTER;
	else if (extraction_ask(e, escapes, carried) != COND_FALSE)
		plan_escaping(e, carried);
	else
		plan_by_liveness(e, carried);
	if (classes & CLASS_ARRAY && classes != CLASS_ARRAY)
		return extraction_refuse(e, carried->declared, carried->cond,
		                         "'%s' is an array in some configurations only",
		                         carried->name->text);
	if (classes & CLASS_VA_LIST && carried->passing == PASS_POINTER &&
	    carried->declarations.items[0]->kind == KIND_PARAMETER)
		return extraction_refuse(e, carried->declared, carried->cond,
		                         "the va_list '%s' is used after the range, and a parameter of "
		                         "that type has no portable address",
		                         carried->name->text);
	carried->is_moved = is_only_here && carried->passing == PASS_NOT;
	return true;
}

typedef struct {
	const LexedFile *words;
	bool with_variables;
	const Name *found;
} LocalSearch;

static bool find_local_word(void *context, const Node *node)
{
	LocalSearch *search = context;
	const Declaration *declaration = node->kind == N_NAME ? node_declaration(node) : NULL;
	if (!declaration || declaration->flags & (DECLARED_FILE_SCOPE | DECLARED_PROTOTYPE) ||
	    declaration->kind == KIND_FIELD || declaration->kind == KIND_LABEL)
		return true;
	bool is_variable = declaration->kind == KIND_VARIABLE || declaration->kind == KIND_PARAMETER;
	for (const Lexeme *word = search->words->lexemes; word->kind != T_END; word++) {
		bool is_tag =
			word > search->words->lexemes && word[-1].kind >= T_STRUCT && word[-1].kind <= T_ENUM;
		if (word->text == declaration->name && is_tag == (declaration->kind == KIND_TAG) &&
		    (!is_variable || search->with_variables))
			search->found = word->text;
	}
	return true;
}

static bool require_writable_type(const Extraction *e, const Carried *carried, TypeChoice type)
{
	const char *name = carried->name->text;
	const char *text = type_text_declare(type.text, "");
	if (!text)
		return extraction_refuse(e, carried->declared, type.cond,
		                         "the type of '%s' has no name by which to declare it again", name);
	LocalSearch search = {lex_text(text), strchr(text, '[') != NULL, NULL};
	node_walk(e->functions.items[0], find_local_word, &search);
	if (search.found)
		return extraction_refuse(e, carried->declared, type.cond,
		                         "the type of '%s' needs '%s', which only this function knows",
		                         name, search.found->text);
	if (carried->passing != PASS_VALUE && strstr(type.text.after, "[]"))
		return extraction_refuse(
			e, carried->declared, type.cond,
			"the range needs the size of '%s', which its declaration does not spell", name);
	return true;
}

static TypeText passed_type(const Carried *carried, const Declaration *declaration, TypeText type)
{
	if (carried->passing != PASS_VALUE)
		return declaration->kind == KIND_PARAMETER ? type_text_decayed(type) : type;
	/* `int (*grid)[4]` is how nobody writes a parameter. */
	const char *close = strchr(type.after, ']');
	if (type.after[0] == '[' && close && close[1] == '[')
		return (TypeText){type.specifiers, type.before, string_format("[%s", close)};
	return type_text_unqualified(type_text_decayed(type));
}

static bool find_types(const Extraction *e, Carried *carried)
{
	vec_each (each, &carried->declarations) {
		TypeChoice choice = {COND_FALSE, {0}};
		vec_each (flow, &e->flows)
			choice.cond = cond_or(
				choice.cond,
				cond_and(carried->cond, accesses_to(flow_accesses(*flow), *each, ACCESS_DECLARES)));
		vec_each (other, &carried->types)
			choice.cond = cond_minus(choice.cond, other->cond);
		if (choice.cond == COND_FALSE)
			continue;
		/* Readings of one declaration that its text does not cover are written one by one. */
		Cond own = COND_FALSE;
		vec_each (flow, &e->flows)
			vec_each (access, flow_accesses(*flow))
				own = access->variable == *each && access->how & ACCESS_DECLARES
				          ? cond_or(own, access->cond)
				          : own;
		if ((choice.cond = cond_and(choice.cond, own)) == COND_FALSE)
			continue;
		choice.text = type_text_declared(e->r, e->tree, *each, choice.cond);
		bool keeps_qualifiers = classes_of(e, carried) == CLASS_ARRAY && !choice.text.after[0];
		choice.text = keeps_qualifiers ? choice.text : passed_type(carried, *each, choice.text);
		if (!require_writable_type(e, carried, choice))
			return false;
		TypeChoice *same = NULL;
		vec_each (other, &carried->types)
			same = string_equals(type_text_declare(other->text, ""),
			                     type_text_declare(choice.text, ""))
			           ? other
			           : same;
		if (same)
			same->cond = cond_or(same->cond, choice.cond);
		else
			vec_push(&carried->types, choice);
	}
	return true;
}

static bool may_be_returned(const Extraction *e, const Carried *carried)
{
	unsigned classes = classes_of(e, carried);
	bool is_changed_record = classes & CLASS_RECORD && carried->is_input;
	return carried->is_output && carried->cond == e->cond && carried->types.count == 1 &&
	       !is_changed_record && !(classes & CLASS_VA_LIST) &&
	       (carried->is_born || is_assignable(e, carried));
}

/* One that a macro spells or that is born in the range gains most from being the result. */
static void choose_result(Extraction *e)
{
	int best = 0;
	vec_each (each, &e->carried) {
		Carried *carried = *each;
		Extraction trial = *e;
		trial.splices = (Splices){0};
		if (e->leaving == LEAVES_BY_FLAG || !may_be_returned(e, carried))
			continue;
		int gain = 1 + !carried->is_input +
		           2 * (carried->is_born || extraction_dereference(&trial, carried)) +
		           (is_assignable(e, carried) ? 0 : 4);
		e->returned = gain > best ? carried : e->returned;
		best = gain > best ? gain : best;
	}
	if (e->returned)
		e->returned->passing = e->returned->is_input ? PASS_VALUE : PASS_NOT;
}

static bool settle_pointer(Extraction *e, Carried *carried)
{
	const char *name = carried->name->text;
	const Node *hidden =
		carried->passing == PASS_POINTER ? extraction_dereference(e, carried) : NULL;
	if (hidden && (extraction_ask(e, escapes, carried) != COND_FALSE ||
	               classes_of(e, carried) & (CLASS_ARRAY | CLASS_VA_LIST) || e->is_expression))
		return extraction_refuse(e, hidden, hidden->cond,
		                         "'%s' must be passed by pointer, and a macro needs its name here",
		                         name);
	if (hidden) {
		carried->passing = PASS_COPY;
		carried->is_input |= !carried->is_output;
	}
	if (carried->passing == PASS_COPY && e->leaving != LEAVES_NOT)
		return extraction_refuse(e, hidden ? hidden : carried->declared, carried->cond,
		                         "'%s' would have to be copied back at each jump out of the range",
		                         name);
	if (carried->is_born && carried != e->returned && !is_assignable(e, carried))
		return must_stay(e, carried, carried->declared, carried->cond,
		                 "is const, and only one value can be returned");
	return true;
}

static bool is_literal(void *context, const Node *node)
{
	(void)context;
	return node->kind == N_COMPOUND_LITERAL;
}

static bool require_no_ties(const Extraction *e)
{
	vec_each (path, &e->pieces) {
		Obstacle tie = anchor_tie(e->tree, vec_last(path));
		if (tie.node)
			return extraction_refuse(e, tie.node, tie.cond, "%s", tie.reason);
		PathVec literals =
			e->ends_block ? (PathVec){0} : paths_where(vec_last(path), is_literal, NULL);
		vec_each (literal, &literals) {
			const Node *node = vec_last(literal);
			bool has_address =
				path_is_object(e->tree, literal) || typing_classes(e->tree, node) & CLASS_ARRAY;
			if (has_address && !path_find(literal, N_BLOCK) && !is_lent(e, &(Access){.node = node}))
				return extraction_refuse(
					e, node, node->cond,
					"this object would cease to exist while its address may still be in use");
		}
	}
	return true;
}

bool extraction_plan_variables(Extraction *e)
{
	AccessVec outside = accesses_where(e, false);
	e->accesses = accesses_where(e, true);
	gather_variables(e);
	CarriedVec all = e->carried;
	e->carried = (CarriedVec){0};
	vec_each (each, &all) {
		Carried *carried = *each;
		if (!(carried->is_born ? plan_born(e, carried, &outside)
		                       : plan_outer(e, carried, &outside)) ||
		    !find_types(e, carried))
			return false;
		if (carried->cond != COND_FALSE)
			vec_push(&e->carried, carried);
	}
	choose_result(e);
	vec_each (each, &e->carried)
		if (!settle_pointer(e, *each))
			return false;
	return require_no_ties(e);
}

typedef enum { FORM_NONE, FORM_STAR, FORM_BARE, FORM_ARROW, FORM_PARENTHESES } Form;

typedef struct {
	const Lexeme *lexeme;
	Form form;
} Use;

static Form form_of(const Extraction *e, const Node *node)
{
	Path path = path_in_function(e, node);
	const Node *parent = path_parent(&path, path.count - 1);
	const Lexeme *own = e->tree->tokens.items[node->token].lexeme;
	const Lexeme *op = e->tree->tokens.items[parent->token].lexeme;
	if (parent->kind == N_UNARY && parent->op == T_AMPERSAND && op == own - 1)
		return FORM_BARE;
	if (parent->kind == N_MEMBER && parent->op == T_DOT && op == own + 1)
		return FORM_ARROW;
	return operand_needs_parentheses(&path, BINDS_UNARY) ? FORM_PARENTHESES : FORM_STAR;
}

static void splice_use(Extraction *e, const Use *use)
{
	Span span = lexeme_span(use->lexeme);
	Snippet name = span_snippet(e->r, span);
	static const char *const patterns[] = {
		[FORM_STAR] = "*$", [FORM_BARE] = "$", [FORM_ARROW] = "$->", [FORM_PARENTHESES] = "(*$)"};
	span.start = use->form == FORM_BARE ? use->lexeme[-1].offset : span.start;
	span.end = use->form == FORM_ARROW ? lexeme_span(use->lexeme + 1).end : span.end;
	splices_add(&e->splices, span, snippet_join(patterns[use->form], name));
}

/* Whether a macro makes something else of one of the lexemes as well: a member, or part of a name.
 */
static bool has_other_use(const Extraction *e, const Map *uses, const Map *tokens)
{
	for (uint32_t i = e->region.first; i < e->region.end; i++) {
		const Lexeme *lexeme = e->tree->tokens.items[i].lexeme;
		const PastedLexeme *pasted = lexeme_pieces(lexeme);
		if (map_get(uses, map_key(lexeme)) && !map_get(tokens, i))
			return true;
		for (uint32_t j = 0; pasted && j < pasted->count; j++)
			if (map_get(uses, map_key(pasted->pieces[j].lexeme)))
				return true;
	}
	return false;
}

const Node *extraction_dereference(Extraction *e, const Carried *carried)
{
	Map by_lexeme = {0};
	Map tokens = {0};
	VEC(Use *) uses = {0};
	const Node *last = NULL;
	vec_each (each, &e->accesses) {
		if (!is_of(carried, each->variable))
			continue;
		last = each->node;
		const Token *token = &e->tree->tokens.items[last->token];
		if (token->origin || lexeme_pieces(token->lexeme) ||
		    span_is_stringified(e->tree, lexeme_span(token->lexeme)) != COND_FALSE)
			return last;
		alternatives_each (other, last->meaning->declarations)
			if (!is_of(carried, other->item) && cond_overlaps(other->cond, e->cond))
				return last;
		Use *use = map_get(&by_lexeme, map_key(token->lexeme));
		Form form = form_of(e, last);
		if (!use) {
			map_put(&by_lexeme, map_key(token->lexeme), use = NEW(Use));
			vec_push(&uses, use);
		}
		*use = (Use){token->lexeme, !use->form || use->form == form ? form : FORM_PARENTHESES};
		map_add(&tokens, last->token);
	}
	if (has_other_use(e, &by_lexeme, &tokens))
		return last;
	vec_each (use, &uses)
		splice_use(e, *use);
	return NULL;
}

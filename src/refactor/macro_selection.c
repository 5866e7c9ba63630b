/* A token belongs to the text if it is spelled there, or comes from a macro call that is. The
 * largest nodes that have only such tokens must take in all of them, and be one expression or a run
 * of statements. */
#include "refactor/macro_selection.h"

#include <string.h>

typedef struct {
	const Node *node, *parent;
} Whole;

typedef struct {
	const Tree *tree;
	Span span;
	uint32_t first, end; /* the tokens that belong to the text are in this range */
	VEC(Whole) wholes;
	Selection *selection;
} Survey;

static const Token *token_at(const Survey *s, uint32_t index)
{
	return &s->tree->tokens.items[index];
}

static bool belongs(const Survey *s, const Token *token)
{
	for (const Expansion *call = token->origin; call; call = call->origin)
		if (span_contains(s->span, lexeme_site(call->name)))
			return true;
	return token->lexeme && span_contains(s->span, lexeme_site(token->lexeme));
}

static bool obstruct(const Survey *s, uint32_t token, Cond cond, const char *obstacle)
{
	Site site = token_site(token_at(s, token));
	*s->selection =
		(Selection){s->selection->text, .obstacle = obstacle, .site = site, .cond = cond};
	return false;
}

static bool is_whole(const Survey *s, const Node *node)
{
	bool any = false;
	for (uint32_t i = node->first; i < node->end; i++) {
		if (!cond_overlaps(token_at(s, i)->cond, node->cond))
			continue;
		if (!belongs(s, token_at(s, i)))
			return false;
		any = true;
	}
	return any;
}

static void find_wholes(Survey *s, const Node *node, const Node *parent)
{
	if (!node || node->end <= s->first || node->first >= s->end)
		return;
	if (!node_is_list(node) && is_whole(s, node)) {
		vec_push(&s->wholes, (Whole){node, parent});
		return;
	}
	for (size_t i = 0; i < node_child_count(node); i++)
		find_wholes(s, node_child(node, i), node_is_list(node) ? parent : node);
}

static Survey survey_of(const Tree *tree, Span span, Selection *selection)
{
	Survey s = {tree, span, .selection = selection};
	for (uint32_t i = 0; i < tree->tokens.count; i++) {
		if (belongs(&s, token_at(&s, i))) {
			s.first = s.end ? s.first : i;
			s.end = i + 1;
		}
	}
	vec_each (item, &tree->items)
		find_wholes(&s, *item, NULL);
	return s;
}

static const char not_whole[] = "the text is neither a whole expression nor whole statements";

static bool covers_all_tokens(const Survey *s)
{
	for (uint32_t i = s->first; i < s->end; i++) {
		Cond open = belongs(s, token_at(s, i)) ? token_at(s, i)->cond : COND_FALSE;
		vec_each (whole, &s->wholes)
			if (whole->node->first <= i && i < whole->node->end)
				open = cond_minus(open, whole->node->cond);
		/* What does not parse because a test was forced is no error of the program's. */
		if (token_at(s, i)->kind != T_PRAGMA &&
		    (s->wholes.count ? cond_unforced(open) : open) != COND_FALSE)
			return obstruct(s, i, open, not_whole);
	}
	return true;
}

/* Without what # may add or drop. */
static const char *skeleton(const char *text)
{
	Text kept = {0};
	for (; *text; text++)
		if (*text != ' ' && *text != '\\')
			text_add_char(&kept, *text);
	return text_string(&kept);
}

/* Whether a string has the text, as it is spelled or as it expands. */
static bool is_quoted_in(const Survey *s, const Token *string)
{
	const char *quote = skeleton(token_text(string)->text);
	vec_each (whole, &s->wholes) {
		Text text = {0};
		Cond cond = cond_and(whole->node->cond, string->cond);
		for (uint32_t i = whole->node->first; i < whole->node->end; i++)
			if (cond_overlaps(token_at(s, i)->cond, cond))
				text_add(&text, token_text(token_at(s, i))->text);
		if (whole->node->end - whole->node->first > 1 && text.length &&
		    strstr(quote, skeleton(text.bytes)))
			return true;
	}
	return strstr(quote, skeleton(stretch_squeezed(s->selection->text))) != NULL;
}

/* Whether # or ## takes the text, so that its spelling matters. Any call may take the body of a
 * macro, though only once it is expanded, when a constant is itself again. */
static bool is_spelled_out(const Survey *s)
{
	Stretch text = s->selection->text;
	bool is_far_reaching =
		text.file->lexemes[text.first].flags & LEXEME_DIRECTIVE && text.end > text.first + 1;
	vec_each (token, &s->tree->tokens) {
		if (!token->context || !(token->lexeme->flags & (LEXEME_MADE | LEXEME_PASTED)))
			continue;
		Span call = token_extent(token);
		if (!is_far_reaching && (call.start >= s->span.start ||
		                         !span_contains(call, (Site){s->span.file, s->span.start})))
			continue;
		const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
		bool takes = token->kind == T_STRING && is_quoted_in(s, token);
		for (uint32_t i = 0; pasted && !is_far_reaching && i < pasted->count; i++)
			takes |= span_contains(s->span, lexeme_site(pasted->pieces[i].lexeme));
		if (takes) {
			obstruct(s, (uint32_t)(token - s->tree->tokens.items), token->cond,
			         "this macro takes the text with # or ##, so its spelling matters");
			return true;
		}
	}
	return false;
}

static bool follows(const Survey *s, const Node *a, const Node *b)
{
	Cond both = cond_and(a->cond, b->cond);
	for (uint32_t i = a->end; i < b->first && both != COND_FALSE; i++)
		if (!belongs(s, token_at(s, i)))
			both = cond_minus(both, token_at(s, i)->cond);
	return a->end <= b->first && both != COND_FALSE;
}

static Shape shape_of_node(const Whole *whole)
{
	NodeKind kind = whole->node->kind;
	if (kind == N_STRING || kind == N_STRINGS)
		return SHAPE_BARE;
	if (node_is_expression(whole->node) && kind != N_OPERATOR && kind != N_ASSOCIATION)
		return SHAPE_EXPRESSION;
	const Node *parent = whole->parent;
	if (!parent || parent->kind < N_BLOCK || parent->kind > N_MACRO_STATEMENT ||
	    parent->kind == N_IF_CHAIN ||
	    (parent->kind == N_FOR && parent->for_statement.start &&
	     whole->node->first < parent->for_statement.start->end))
		return SHAPE_NONE;
	bool is_statement = kind == N_DECLARATION || kind == N_STATIC_ASSERT ||
	                    (kind >= N_BLOCK && kind <= N_MACRO_STATEMENT && kind != N_ASM_OPERAND);
	return is_statement ? SHAPE_STATEMENTS : SHAPE_NONE;
}

/* A jump or a case that belongs to a statement outside the text. */
static const Node *find_stray(const Node *node, bool in_loop, bool in_switch)
{
	if (!node || (node->kind == N_CONTINUE && !in_loop) || (node->kind == N_CASE && !in_switch) ||
	    (node->kind == N_BREAK && !in_loop && !in_switch))
		return node;
	in_loop |= node->kind == N_WHILE || node->kind == N_DO || node->kind == N_FOR;
	in_switch |= node->kind == N_SWITCH;
	for (size_t i = 0; i < node_child_count(node); i++) {
		const Node *stray = find_stray(node_child(node, i), in_loop, in_switch);
		if (stray)
			return stray;
	}
	return NULL;
}

static bool may_be_array(const Survey *s, const Node *node)
{
	alternatives_each (type, node->meaning ? node->meaning->types : NULL) {
		const Alternatives *resolved = tree_resolve(s->tree, type->item, type->cond);
		alternatives_each (each, resolved)
			if (((const Type *)each->item)->kind == TYPE_ARRAY)
				return true;
	}
	return false;
}

/* Whether the object would end its life at the new closing brace. */
static bool is_short_lived(const Survey *s, const Node *object)
{
	while (object && (object->kind == N_PARENTHESES || object->kind == N_INDEX ||
	                  (object->kind == N_MEMBER && token_at(s, object->token)->kind != T_ARROW &&
	                   object->op != T_ARROW)))
		object = object->children[0];
	if (!object || object->kind != N_IDENTIFIER)
		return object && object->kind == N_COMPOUND_LITERAL;
	alternatives_each (each, object->meaning ? object->meaning->declarations : NULL) {
		const Declaration *declared = each->item;
		vec_each (whole, &s->wholes)
			if (whole->node->kind == N_DECLARATION && declared->kind == KIND_VARIABLE &&
			    !(declared->flags & (DECLARED_STATIC | DECLARED_EXTERN)) &&
			    span_contains(node_span(s->tree, whole->node), declared->site))
				return true;
	}
	return false;
}

/* An expression that gives the address of such an object. */
static const Node *find_escape(const Survey *s, const Node *node, const Node *parent)
{
	if (!node || node->kind == N_SIZEOF)
		return NULL;
	bool is_indexed = parent && parent->kind == N_INDEX;
	if ((node->kind == N_UNARY && node->op == T_AMPERSAND &&
	     is_short_lived(s, node->unary.operand)) ||
	    (node_is_expression(node) && !is_indexed && may_be_array(s, node) &&
	     is_short_lived(s, node)))
		return node;
	for (size_t i = 0; i < node_child_count(node); i++) {
		const Node *escape =
			find_escape(s, node_child(node, i), node_is_list(node) ? parent : node);
		if (escape)
			return escape;
	}
	return NULL;
}

/* Whether no statement of the block comes after the text. */
static bool ends_block(const Survey *s, const Whole *whole)
{
	for (uint32_t i = whole->node->end;
	     whole->parent->kind == N_BLOCK && i + 1 < whole->parent->end; i++)
		if (cond_overlaps(token_at(s, i)->cond, whole->node->cond) && !belongs(s, token_at(s, i)))
			return false;
	return true;
}

static bool gives_value(const Survey *s, const Whole *whole)
{
	PathVec paths = paths_to_token(s->tree, whole->node->first);
	vec_each (path, &paths)
		for (size_t i = 0; i < path->count; i++)
			if (path->items[i] == whole->parent && whole->parent->kind == N_BLOCK &&
			    path_parent(path, i) && path_parent(path, i)->kind == N_STATEMENT_EXPRESSION)
				return ends_block(s, whole);
	return false;
}

static bool has_cleanup(const Survey *s, const Node *node)
{
	for (uint32_t i = node->first; node->kind == N_DECLARATION && i < node->end; i++)
		if (name_is(token_text(token_at(s, i)), "cleanup") ||
		    name_is(token_text(token_at(s, i)), "__cleanup__"))
			return true;
	return false;
}

/* What do { } while (0) would change. */
static bool check_statement(const Survey *s, const Whole *whole)
{
	const Node *node = whole->node;
	const Node *stray = find_stray(node, false, false);
	if (stray)
		return obstruct(s, stray->first, stray->cond,
		                string_format("this '%s' belongs to a statement outside the text",
		                              token_text(token_at(s, stray->first))->text));
	if (node->kind == N_LABELLED)
		return obstruct(s, node->first, node->cond, "a label would be hidden in the macro");
	if (gives_value(s, whole))
		return obstruct(s, node->first, node->cond,
		                "the text ends a statement expression, whose value would be lost");
	const Node *escape = has_cleanup(s, node) ? node : find_escape(s, node, NULL);
	if (escape && !ends_block(s, whole))
		return obstruct(
			s, escape->first, escape->cond,
			"this object would end its life with the macro, and may be needed after it");
	return true;
}

static bool check_whole(const Survey *s, const Whole *whole)
{
	Selection *selection = s->selection;
	Shape shape = shape_of_node(whole);
	const Node *node = whole->node;
	if (node->kind == N_OPAQUE && cond_unforced(node->cond) == COND_FALSE)
		return true;
	if (!shape || (selection->shape && shape != selection->shape))
		return obstruct(s, node->first, node->cond, not_whole);
	vec_each (other, &s->wholes)
		if (follows(s, other->node, node) &&
		    (shape == SHAPE_EXPRESSION || other->parent != whole->parent))
			return obstruct(s, node->first, cond_and(node->cond, other->node->cond), not_whole);
	selection->shape = shape;
	selection->declares |= node->kind == N_DECLARATION;
	return shape != SHAPE_STATEMENTS || check_statement(s, whole);
}

/* Text that is all macro calls may stand for nothing, and () is no expression. */
static bool check_never_empty(Refactoring *r, const Survey *s)
{
	Cond empty = tree_cond_at(r, s->tree, (Site){s->span.file, s->span.start});
	for (uint32_t i = s->first; i < s->end; i++) {
		const Token *token = token_at(s, i);
		if (!belongs(s, token))
			continue;
		if (!token->context || !span_contains(s->span, lexeme_site(token->context->name)))
			if (span_contains(s->span, lexeme_site(token->lexeme)))
				return true;
		empty = cond_minus(empty, token->cond);
	}
	return !s->end || cond_unforced(empty) == COND_FALSE ||
	       obstruct(s, s->first, cond_unforced(empty), "the text stands for nothing");
}

static bool is_literal(const Lexeme *lexeme)
{
	return lexeme->kind == T_NUMBER || lexeme->kind == T_CHARACTER || lexeme->kind == T_STRING;
}

Selection selection_of(Refactoring *r, const TreeVec *trees, Stretch text)
{
	const Lexeme *first = &text.file->lexemes[text.first];
	Selection selection = {text, .site = lexeme_site(first), .cond = COND_TRUE};
	bool is_constant = text.end == text.first + 1 && is_literal(first);
	if (!stretch_is_balanced(text)) {
		selection.obstacle = not_whole;
		return selection;
	}
	vec_each (tree, trees) {
		Survey s = survey_of(*tree, stretch_span(text), &selection);
		if (is_spelled_out(&s) || (!is_constant && !covers_all_tokens(&s)))
			return selection;
		for (size_t i = 0; !is_constant && i < s.wholes.count; i++)
			if (!check_whole(&s, &s.wholes.items[i]))
				return selection;
		if (selection.shape == SHAPE_EXPRESSION && !stretch_is_primary(text) &&
		    !check_never_empty(r, &s))
			return selection;
	}
	if (is_constant || (selection.shape == SHAPE_EXPRESSION && stretch_is_primary(text)))
		selection.shape = SHAPE_BARE;
	if (!selection.shape)
		selection.obstacle =
			"no configuration compiles the text as C, so there is no telling what it is";
	return selection;
}

WordPart word_part(Refactoring *r, const TreeVec *trees, const LexedFile *file, uint32_t index)
{
	const Lexeme *lexeme = &file->lexemes[index];
	if (index && (lexeme[-1].kind == T_DOT || lexeme[-1].kind == T_ARROW))
		return PART_MEMBER;
	Selection alone = selection_of(r, trees, (Stretch){file, index, index + 1});
	if (alone.shape != SHAPE_BARE || lexeme[1].kind == T_LPAREN)
		return PART_OTHER;
	/* A macro may stand for strings that others join. */
	vec_each (tree, trees) {
		Survey s = survey_of(*tree, lexeme_span(lexeme), &alone);
		vec_each (whole, &s.wholes)
			if (shape_of_node(whole) != SHAPE_EXPRESSION)
				return PART_OTHER;
	}
	return PART_OPERAND;
}

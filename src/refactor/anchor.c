/* The way from an expression up to its statement is climbed one node at a time. Each node either
 * keeps the expression in (it runs it only sometimes, or again and again, or not at all), or names
 * the code that would be overtaken: all that may run before the expression or in no fixed order
 * with it. C leaves that order open, but programs rely on their compiler's, so it is kept too. */
#include "refactor/anchor.h"

#include "refactor/comparison.h"
#include "refactor/excerpt.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/typing.h"

typedef struct {
	const Tree *tree;
	Cond cond;
	AccessVec overtaken;
	AccessVec earlier; /* those of them that C runs first */
	Obstacle obstacle;
} Climb;

static bool holds(const Node *outer, const Node *inner)
{
	return outer && outer->first <= inner->first && inner->end <= outer->end;
}

Site node_site(const Tree *tree, const Node *node)
{
	return token_site(&tree->tokens.items[node->token]);
}

Cond cond_in_function(const Tree *tree, const Node *node)
{
	Cond cond = COND_FALSE;
	vec_each (item, &tree->items)
		if (holds(*item, node) && item_is_function(tree, *item))
			cond = cond_or(cond, (*item)->cond);
	return cond;
}

const Tree *tree_with_headers(Refactoring *r, const Tree *tree)
{
	const Tree *whole = repo_tree(r->repo, tree->unit, NULL);
	return whole ? whole : tree;
}

bool refuse_at(Refactoring *r, const Tree *tree, const Node *node, Cond cond, const char *message)
{
	const Token *token = &tree->tokens.items[node->token];
	refuse(r, token_site(token), cond, "%s", message);
	if (token->origin && !(token->lexeme->flags & (LEXEME_SYSTEM | LEXEME_MADE)))
		note(r, lexeme_site(token->lexeme), COND_TRUE, "it comes from the macro '%s'",
		     token->origin->name->text->text);
	return false;
}

static void stop(Climb *climb, const Node *node, const char *reason)
{
	if (!climb->obstacle.node || climb->obstacle.is_conditional)
		climb->obstacle = (Obstacle){node, climb->cond, reason, false, false};
}

static void stop_unless_repeated(Climb *climb, const Node *node, const char *reason)
{
	if (!climb->obstacle.node)
		climb->obstacle = (Obstacle){node, climb->cond, reason, true, false};
}

static bool find_jump(void *found, const Node *node)
{
	if (node->kind >= N_GOTO && node->kind <= N_CASE)
		*(const Node **)found = node;
	return true;
}

static void overtake(Climb *climb, const Node *node)
{
	const Node *jump = NULL;
	AccessVec accesses = accesses_of(climb->tree, node);
	vec_append(&climb->overtaken, &accesses);
	node_walk(node, find_jump, (void *)&jump);
	if (jump)
		stop(climb, jump, "a jump or a label comes before it in its statement");
}

/* The items of a list other than the one with `child`; only earlier ones if they run `in_order`. */
static void overtake_items(Climb *climb, const Node *list, const Node *child, bool in_order)
{
	NodeVec items = node_items(list);
	vec_each (item, &items)
		if (*item && !holds(*item, child) && cond_overlaps((*item)->cond, climb->cond) &&
		    (!in_order || (*item)->first < child->first))
			overtake(climb, *item);
}

static void climb_chain(Climb *climb, const Node *chain, const Node *child)
{
	NodeVec parts = node_items(chain->chain.parts);
	vec_each (each, &parts) {
		const Node *part = *each;
		if (part->kind != N_OPERATOR || part->first > child->first ||
		    !cond_overlaps(part->cond, climb->cond))
			continue;
		if (part->op == T_AND || part->op == T_OR || part->op == T_QUESTION)
			stop(climb, part, "it runs only for some values of what comes before it");
		else if (kind_is_assignment(part->op) || part->op == T_COMMA)
			stop(climb, part, "conditionals hide the order in which its statement runs");
	}
	overtake_items(climb, chain->chain.parts, child, false);
}

static void climb_assignment(Climb *climb, const Node *node, bool is_first)
{
	if (is_first) {
		overtake(climb, node->assign.right);
		return;
	}
	/* The object of `x += f()` is read after the call (C11 6.5.16.2p3), but compilers differ. */
	AccessVec place = node->op == T_ASSIGN ? accesses_of_place(climb->tree, node->assign.left)
	                                       : accesses_of(climb->tree, node->assign.left);
	vec_append(&climb->overtaken, &place);
}

static void climb_declaration(Climb *climb, const Node *node, const Node *child)
{
	NodeVec specifiers = node_items(node->declaration.specifiers);
	vec_each (each, &specifiers)
		if ((*each)->kind == N_KEYWORD &&
		    ((*each)->op == T_STATIC || (*each)->op == T_THREAD_LOCAL))
			stop(climb, *each, "the initializer of a static variable must be constant");
	overtake_items(climb, node->declaration.declarators, child, true);
}

static void climb_loop(Climb *climb, const Node *node, bool is_first)
{
	uint64_t repeats = 1;
	bool runs_once = node->kind == N_DO &&
	                 typing_number(climb->tree, node->do_statement.test, &repeats) && !repeats;
	if (!is_first || !(node->kind == N_FOR || runs_once))
		stop(climb, node, "it runs anew in each round of the loop");
}

static void climb_to(Climb *climb, const Node *node, const Node *child)
{
	bool is_first = holds(node->children[0], child);
	switch (node->kind) {
	case N_BINARY:
	case N_INDEX:
		if (!is_first && (node->op == T_AND || node->op == T_OR))
			stop_unless_repeated(
				climb, node,
				string_format("it runs only for some values of the left side of '%s'",
			                  token_kind_spelling(node->op)));
		if (!is_first || (node->op != T_AND && node->op != T_OR && node->op != T_COMMA))
			overtake(climb, node->children[is_first]);
		break;
	case N_CONDITIONAL:
	case N_IF:
	case N_SWITCH:
		if (!is_first) {
			stop_unless_repeated(climb, node, "it runs only for some values of the condition");
			overtake(climb, node->children[0]);
		}
		break;
	case N_IF_CHAIN:
		if (child->first != node->first)
			stop(climb, child, "it is in an 'else if' that conditionals divide");
		break;
	case N_ASSIGN:
		climb_assignment(climb, node, is_first);
		break;
	case N_CALL:
		overtake_items(climb, node->call.callee, child, false);
		overtake_items(climb, node->call.arguments, child, false);
		break;
	case N_CHAIN:
		climb_chain(climb, node, child);
		break;
	case N_BRACES:
	case N_BLOCK:
		overtake_items(climb, node->children[0], child, node->kind == N_BLOCK);
		break;
	case N_DECLARATION:
		climb_declaration(climb, node, child);
		break;
	case N_WHILE:
	case N_DO:
	case N_FOR:
		climb_loop(climb, node, is_first);
		break;
	case N_INIT_DECLARATOR:
	case N_DESIGNATED:
	case N_CAST:
	case N_COMPOUND_LITERAL:
		if (!holds(node->children[node->kind == N_INIT_DECLARATOR ? 3 : 1], child))
			stop(climb, node, "it is part of a type");
		break;
	case N_SIZEOF:
	case N_TYPEOF:
		stop(climb, node, "it is not evaluated");
		break;
	case N_PARENTHESES:
	case N_STATEMENT_EXPRESSION:
	case N_MEMBER:
	case N_POSTFIX:
	case N_UNARY:
	case N_EXPRESSION_STATEMENT:
	case N_RETURN:
	case N_GOTO:
		break;
	default:
		stop(climb, node,
		     node->kind == N_ARRAY ? "it is the size of an array"
		                           : string_format("it is part of a '%s', which takes no variable",
		                                           node_kind_name(node->kind)));
	}
}

static bool starts_text(const Tree *tree, const Node *node, Span *span)
{
	Span whole = node_span(tree, node);
	return whole.file && node_spelling(tree, node, span) && span->file == whole.file &&
	       span->start == whole.start;
}

static bool is_statement(const Path *path, size_t at)
{
	const Node *node = path->items[at];
	const Node *parent = path_parent(path, at);
	bool is_one = node->kind == N_DECLARATION || (node->kind >= N_BLOCK && node->kind <= N_RETURN);
	bool starts_loop = parent && parent->kind == N_FOR && holds(parent->for_statement.start, node);
	return is_one && parent && !starts_loop && parent->kind != N_IF_CHAIN &&
	       parent->kind != N_STATEMENT_EXPRESSION;
}

Anchor anchor_at(Refactoring *r, const Tree *tree, const Path *path, Span span)
{
	const Node *statement = vec_last(path);
	const Node *parent = path_parent(path, path->count - 1);
	Anchor anchor = {tree,
	                 *path,
	                 span,
	                 cond_and(tree_cond_at(r, tree, (Site){span.file, span.start}),
	                          cond_in_function(tree, statement)),
	                 parent->kind != N_BLOCK,
	                 false,
	                 false};
	NodeVec items = node_items(anchor.needs_braces ? NULL : parent->block.items);
	Cond open = statement->cond;
	for (size_t i = items.count; i-- > 0;) {
		const Node *item = items.items[i];
		if (item->end > statement->first || !cond_overlaps(item->cond, statement->cond))
			continue;
		anchor.follows_code |= item->kind != N_DECLARATION;
		anchor.follows_label |=
			(item->kind == N_LABELLED || item->kind == N_CASE) && cond_overlaps(item->cond, open);
		open = cond_minus(open, item->cond);
	}
	return anchor;
}

static const char *conflict_text(const Tree *tree, const Access *access)
{
	if (access->node->kind == N_CALL) {
		const Name *name = call_name(tree, access->node);
		return name ? string_format("its order with this call of '%s' may matter", name->text)
		            : "its order with this call may matter";
	}
	const char *verb = access->how & ACCESS_WRITE ? "write" : "read";
	if (access->variable)
		return string_format("its order with this %s of '%s' may matter", verb,
		                     access->variable->name->text);
	return string_format("its order with this %s through a pointer may matter", verb);
}

static bool is_ordered(const Node *node)
{
	return node->kind == N_CONDITIONAL ||
	       (node->kind == N_BINARY &&
	        (node->op == T_AND || node->op == T_OR || node->op == T_COMMA));
}

static void find_conflict(Climb *climb, const Node *function, const AccessVec *moved)
{
	const Access *possible = access_conflict(climb->tree, function, moved, &climb->overtaken);
	if (!possible)
		return;
	const Access *sure = access_conflict(climb->tree, function, moved, &climb->earlier);
	sure = sure ? sure : access_evident_conflict(climb->tree, moved, &climb->overtaken);
	const Access *conflict = sure ? sure : possible;
	bool is_doubt = !sure && !climb->obstacle.node;
	if (climb->obstacle.node && !climb->obstacle.is_conditional)
		return;
	const char *reason =
		climb->obstacle.node ? climb->obstacle.reason : conflict_text(climb->tree, conflict);
	const Node *node = climb->obstacle.node ? climb->obstacle.node : conflict->node;
	climb->obstacle =
		(Obstacle){node, cond_and(climb->cond, conflict->cond), reason, false, is_doubt};
}

Obstacle anchor_find(Refactoring *r, const Tree *tree, const Path *path, const AccessVec *moved,
                     Anchor *anchor)
{
	const Node *child = vec_last(path);
	Climb climb = {.tree = tree, .cond = child->cond};
	for (size_t at = path->count - 1;
	     at-- > 0 && (!climb.obstacle.node || climb.obstacle.is_conditional);) {
		const Node *node = path->items[at];
		Span span;
		if (node_is_list(node))
			continue;
		size_t known = climb.overtaken.count;
		climb_to(&climb, node, child);
		for (; (!node_is_expression(node) || node->kind == N_CHAIN || is_ordered(node)) &&
		       known < climb.overtaken.count;
		     known++)
			vec_push(&climb.earlier, climb.overtaken.items[known]);
		child = node;
		if (!is_statement(path, at) || !starts_text(tree, node, &span))
			continue;
		*anchor = anchor_at(r, tree, &(Path){path->items, at + 1, 0}, span);
		find_conflict(&climb, path->items[0], moved);
		return climb.obstacle;
	}
	stop(&climb, vec_last(path), "it is in no statement");
	return climb.obstacle;
}

void anchor_merge(Anchor *anchor, const Anchor *other)
{
	if (!anchor->tree)
		*anchor = *other;
	anchor->needs_braces |= other->needs_braces;
	anchor->follows_label |= other->follows_label;
	anchor->follows_code |= other->follows_code;
	anchor->span.end = other->span.end > anchor->span.end ? other->span.end : anchor->span.end;
}

const Node *anchor_statement(const Anchor *anchor)
{
	return vec_last(&anchor->path);
}

const Node *anchor_block(const Anchor *anchor)
{
	for (size_t at = anchor->path.count - 1; at-- > 0;) {
		const Node *node = anchor->path.items[at];
		if (node->kind == N_BLOCK && path_parent(&anchor->path, at)->kind != N_SWITCH &&
		    !anchor->tree->tokens.items[node->first].context)
			return node;
	}
	return NULL;
}

bool anchor_declare_above(Refactoring *r, const Anchor *anchor, const Snippet *lines)
{
	const Node *block = anchor_block(anchor);
	Site statement = {anchor->span.file, anchor->span.start};
	if (!block)
		return refuse(r, statement, COND_TRUE, "there is no block to declare a variable in");
	const LexedFile *file = project_lexed(r->project, statement.file);
	Span last = token_extent(&anchor->tree->tokens.items[block->first]);
	NodeVec items = node_items(block->block.items);
	const char *indentation = layout_indentation(r, node_site(anchor->tree, items.items[0]));
	bool is_first = true;
	for (size_t i = 0; i < items.count && items.items[i]->kind == N_DECLARATION; i++) {
		Span span = node_span(anchor->tree, items.items[i]);
		if (span.file != statement.file || span.end > statement.offset ||
		    !cond_implies(anchor->cond,
		                  tree_cond_at(r, anchor->tree, (Site){span.file, span.start})))
			continue;
		last = span;
		indentation = layout_indentation(r, (Site){span.file, span.start});
		is_first = false;
	}
	if (!cond_implies(anchor->cond, tree_cond_at(r, anchor->tree, (Site){last.file, last.start})))
		return refuse(
			r, statement, COND_TRUE,
			"conditionals divide the start of the block that a variable must be declared in");
	if (is_first && (items.items[0]->kind == N_LABELLED || items.items[0]->kind == N_CASE))
		indentation =
			excerpt_deeper(r, statement.file, layout_indentation(r, (Site){last.file, last.start}));
	Snippet text = snippet_reindent(r, statement.file, lines, "", indentation);
	uint32_t end = 0;
	if (gap_line_end(file, last.end, &end))
		return edit(r, (Span){last.file, end, end}, text);
	text = snippet_trimmed(lines);
	bool has_directive = text_string(&text.text)[0] == '#';
	const char *newline = layout_newline(r, statement);
	return edit(r, (Span){last.file, last.end, last.end},
	            has_directive ? snippet_join("%$", newline, *lines) : snippet_join(" $", text));
}

Site macro_named(Refactoring *r, const Name *file, const Name *name)
{
	UnitResultVec results = repo_results_reading(r->repo, file);
	vec_each (result, &results) {
		OccurrenceVec occurrences = unit_occurrences(*result, name);
		vec_each (each, &occurrences)
			if (each->kind == KIND_MACRO ||
			    (each->kind == KIND_OPTION && site_in_project(each->site)))
				return each->site;
	}
	return NO_SITE;
}

static bool is_in_assertion(const Tree *tree, Span span)
{
	vec_each (each, &tree->log.mentions) {
		const Expansion *call = each->kind == MENTION_CALL ? each->expansion : NULL;
		if (call && name_is(call->name->text, "assert") && call->name->file == span.file &&
		    call->name->offset < span.start && span.end <= call->close->offset)
			return true;
	}
	return false;
}

Cond span_is_stringified(const Tree *tree, Span span)
{
	Cond cond = COND_FALSE;
	vec_each (each, &tree->log.mentions)
		if (each->kind == MENTION_STRINGIFIED &&
		    span_contains(span, lexeme_site(each->token.lexeme)))
			cond = cond_or(cond, each->token.cond);
	return cond != COND_FALSE && is_in_assertion(tree, span) ? COND_FALSE : cond;
}

typedef struct {
	const Tree *tree;
	Obstacle found;
} Ties;

static bool has_pack_pragma(const Tree *tree)
{
	vec_each (token, &tree->tokens)
		if (token->kind == T_PRAGMA && !(token->lexeme->flags & LEXEME_SYSTEM) &&
		    strstr(token_text(token)->text, "pack"))
			return true;
	return false;
}

static bool find_tie(void *context, const Node *node)
{
	static const char *const frame_words[] = {"alloca",     "setjmp",          "vfork",
	                                          "va_start",   "_return_address", "_frame_address",
	                                          "va_arg_pack"};
	Ties *ties = context;
	const Name *callee = call_name(ties->tree, node);
	for (size_t i = 0; callee && i < COUNT_OF(frame_words); i++)
		if (string_ends(callee->text, frame_words[i]))
			ties->found =
				(Obstacle){node->call.callee, node->cond,
			               "this call acts on the function that it stands in", false, false};
	if (node->kind == N_RECORD && node->record.members && has_pack_pragma(ties->tree))
		ties->found = (Obstacle){node, node->cond,
		                         "#pragma pack may lay this out in another way at the new place",
		                         false, false};
	if (node->kind != N_IDENTIFIER)
		return true;
	const Lexeme *word = ties->tree->tokens.items[node->token].lexeme;
	bool is_name = name_is(word->text, "__func__") || name_is(word->text, "__FUNCTION__") ||
	               name_is(word->text, "__PRETTY_FUNCTION__");
	if (is_name && !(word->flags & LEXEME_SYSTEM))
		ties->found = (Obstacle){
			node, node->cond,
			string_format("%s would become the name of another function", word->text->text), false,
			false};
	return true;
}

Obstacle anchor_tie(const Tree *tree, const Node *code)
{
	Ties ties = {.tree = tree};
	node_walk(code, find_tie, &ties);
	return ties.found;
}

AccessVec anchor_unsequenced(const Tree *tree, const Path *path, bool stores)
{
	const Node *child = vec_last(path);
	Climb climb = {.tree = tree, .cond = child->cond};
	for (size_t at = path->count - 1; at-- > 0;) {
		const Node *node = path->items[at];
		if (node_is_list(node))
			continue;
		if ((node_is_expression(node) && !is_ordered(node)) || node->kind == N_BRACES)
			climb_to(&climb, node, child);
		if (stores && node->kind == N_ASSIGN && !holds(node->assign.left, child))
			overtake(&climb, &(Node){.kind = N_POSTFIX,
			                         .op = T_INCREMENT,
			                         .cond = node->cond,
			                         .postfix.operand = node->assign.left});
		child = node;
	}
	return climb.overtaken;
}

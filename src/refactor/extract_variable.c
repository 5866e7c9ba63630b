/* extract-variable: give an expression a name.
 *
 *     return cap - len;    =>    size_t room = cap - len;
 *                                return room;
 *
 * One text may be several expressions: in different configurations, or as the argument of a macro
 * that uses it twice. All must then belong to one statement. */
#include "refactor/anchor.h"
#include "refactor/dialect.h"
#include "refactor/excerpt.h"
#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/rewrite.h"
#include "refactor/target.h"
#include "refactor/type_text.h"
#include "refactor/typing.h"
#include "refactor/wording.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	const Tree *tree;
	const Name *name;
	Span range;
	PathVec paths;
	Cond cond; /* in which the expression is compiled */
	Anchor anchor;
	TypeChoices types;
} Naming;

static bool cannot(const Naming *n, const Node *node, Cond cond, const char *reason)
{
	return refuse_at(n->r, n->tree, node, cond,
	                 string_format("cannot extract the expression: %s", reason));
}

static bool require_value(const Naming *n, const Path *path)
{
	const Node *node = vec_last(path);
	const Node *child = NULL;
	const Node *user = path_user(path, &child);
	unsigned classes = typing_classes(n->tree, node);
	uint64_t number = 1;
	if (path_is_object(n->tree, path))
		return cannot(n, node, node->cond,
		              "it is used as an object, and a variable would be a copy");
	if (classes & (CLASS_VOID | CLASS_VA_LIST))
		return cannot(n, node, node->cond, "it has no value that a variable could hold");
	if (user->kind == N_BRACES &&
	    (classes & CLASS_ARRAY || dialect_is_c89(n->r, n->tree, n->range.file)))
		return cannot(n, node, node->cond, "the initializer that it is in takes no variable");
	const Type *target = operand_converted_to(n->r, n->tree, path);
	unsigned wanted = target ? type_classes(n->tree, target, node->cond) : 0;
	if (user->kind == N_BINARY && (user->op == T_EQUAL || user->op == T_NOT_EQUAL))
		wanted = typing_classes(n->tree, user->children[child == user->binary.left]);
	if (user->kind == N_CONDITIONAL || wanted & CLASS_ARRAY)
		return !(wanted & CLASS_ARRAY) || cannot(n, node, node->cond, "it initializes an array");
	if (wanted & CLASS_POINTER && typing_number(n->tree, node, &number))
		return cannot(n, node, node->cond, "it is a null pointer only while it is a constant");
	return true;
}

/* In each configuration one use must be sure to run. Any others must be able to share its value. */
static bool find_anchor(Naming *n)
{
	Cond sure = COND_FALSE;
	Obstacle doubt = {0};
	vec_each (path, &n->paths) {
		const Node *node = vec_last(path);
		AccessVec accesses = accesses_of(n->tree, node);
		Anchor anchor;
		Obstacle obstacle = anchor_find(n->r, n->tree, path, &accesses, &anchor);
		if (obstacle.node && !obstacle.is_conditional)
			return cannot(n, obstacle.node, obstacle.cond, obstacle.reason);
		if (cond_overlaps(n->cond, node->cond) && accesses_have_effects(n->tree, &accesses))
			return cannot(n, node, cond_and(n->cond, node->cond),
			              "it has effects, and a macro uses it more than once");
		if (n->anchor.tree && n->anchor.span.start != anchor.span.start)
			return cannot(n, node, node->cond, "conditionals make it part of different statements");
		doubt = obstacle.node && !doubt.node ? obstacle : doubt;
		sure = obstacle.node ? sure : cond_or(sure, node->cond);
		n->cond = cond_or(n->cond, node->cond);
		anchor_merge(&n->anchor, &anchor);
	}
	return sure == n->cond || cannot(n, doubt.node, cond_minus(n->cond, sure), doubt.reason);
}

static Cond written_cond(const Naming *n)
{
	return cond_and(tree_cond_at(n->r, n->tree, (Site){n->range.file, n->range.start}),
	                cond_in_function(n->tree, vec_last(&n->paths.items[0])));
}

static bool require_plain_text(const Naming *n)
{
	const Node *node = vec_last(&n->paths.items[0]);
	Cond written = written_cond(n);
	Cond stringified = span_is_stringified(n->tree, n->range);
	Cond dropped = repo_feasible(n->r->repo, NULL, cond_unforced(cond_minus(written, n->cond)));
	if (stringified != COND_FALSE)
		return cannot(n, node, stringified, "a macro makes a string of it");
	if (dropped != COND_FALSE)
		return cannot(n, node, dropped, "a macro leaves it out, and it would then run");
	if (!cond_implies(n->cond, n->anchor.cond))
		return cannot(n, node, cond_minus(n->cond, n->anchor.cond),
		              "conditionals make it part of different statements");
	return require_whole_conditionals(n->r, n->range);
}

/* A string literal is not const by its type, but is named as if it were unless that would clash. */
static TypeText string_type(const Naming *n, const Path *path, TypeText type)
{
	const Type *target = operand_converted_to(n->r, n->tree, path);
	if (!target || target->kind != TYPE_POINTER ||
	    type_qualifiers(n->tree, target->base, n->cond) & QUALIFIER_CONST)
		type.specifiers = string_format("const %s", type.specifiers);
	return type;
}

static bool find_types(Naming *n)
{
	Cond covered = COND_FALSE;
	vec_each (path, &n->paths) {
		const Node *node = vec_last(path);
		if (cond_implies(node->cond, covered))
			continue;
		TypeChoices choices =
			type_texts_of_value(n->r, n->tree, node, cond_minus(node->cond, covered));
		if (!choices.count)
			return cannot(n, node, node->cond,
			              "its type is not known, depends on the machine or has no name; a cast "
			              "would settle it");
		covered = cond_or(covered, node->cond);
		vec_each (choice, &choices) {
			if (node->kind == N_STRING || node->kind == N_STRINGS)
				choice->text = string_type(n, path, choice->text);
			TypeChoice *same = NULL;
			vec_each (other, &n->types)
				same = string_equals(type_text_declare(other->text, ""),
				                     type_text_declare(choice->text, ""))
				           ? other
				           : same;
			if (same)
				same->cond = cond_or(same->cond, choice->cond);
			else
				vec_push(&n->types, *choice);
		}
	}
	return true;
}

/* Uses that the variable would capture are left to the check of bindings. */
static bool require_free_name(const Naming *n, const Node *scope)
{
	Site macro = macro_named(n->r, n->range.file, n->name);
	if (macro.file)
		return refuse(n->r, macro, COND_TRUE, "'%s' is the name of a macro", n->name->text);
	AccessVec accesses = accesses_of(n->tree, scope);
	const Node *node = vec_last(&n->paths.items[0]);
	vec_each (each, &accesses) {
		if (!(each->how & ACCESS_DECLARES) || each->variable->name != n->name ||
		    !cond_overlaps(each->cond, n->cond))
			continue;
		Path path = path_to_node(scope, each->node);
		const Node *block = path_find(&path, N_BLOCK);
		const Node *loop = path_find(&path, N_FOR);
		block = loop && (!block || loop->first > block->first) ? loop : block;
		if (!block || (block->first <= node->first && node->end <= block->end))
			return refuse(n->r, node_site(n->tree, each->node), cond_and(each->cond, n->cond),
			              "'%s' is already declared here", n->name->text);
	}
	return true;
}

/* Whole lines: `rest` after the declarator of each type, under its condition. False if refused. */
static bool write_lines(const Naming *n, const TypeChoices *types, Cond given,
                        const char *indentation, Snippet rest, Snippet *lines)
{
	Site site = {n->range.file, n->anchor.span.start};
	SiteList examples = {0};
	vec_push(&examples, (Site){n->range.file, n->range.start});
	bool is_open = false;
	vec_each (each, types) {
		const char *line = "";
		if (!cond_implies(given, each->cond))
			line = wording_if(n->r, n->tree, site, each->cond, given, &examples, is_open);
		else if (is_open)
			line = layout_directive(n->r, site, "else", NULL);
		if (!line)
			return false;
		is_open |= *line != '\0';
		given = cond_minus(given, each->cond);
		const char *declarator =
			each->text.specifiers ? type_text_declare(each->text, n->name->text) : n->name->text;
		*lines = snippet_join("$%%%$;%", *lines, line, indentation, declarator, rest,
		                      layout_newline(n->r, site));
	}
	snippet_add(lines, is_open ? layout_directive(n->r, site, "endif", NULL) : "");
	return true;
}

static Snippet initial_value(const Naming *n)
{
	const Node *node = vec_last(&n->paths.items[0]);
	const Node *bare = operand_bare(n->tree, node);
	Span span = operand_bare_span(n->r, n->tree, node, n->range);
	return snippet_join(binding_of(bare) == BINDS_COMMA ? " = ($)" : " = $",
	                    span_snippet(n->r, span));
}

/* The range with the parentheses that a name does not need. */
static Span replaced_text(const Naming *n)
{
	Path path = n->paths.items[0];
	Span span = n->range;
	path_leave_parentheses(n->tree, &path);
	return node_spelling(n->tree, vec_last(&path), &span) ? span : n->range;
}

static bool is_assignable(const Naming *n)
{
	vec_each (path, &n->paths) {
		const Alternatives *types = typing_of_value(n->tree, vec_last(path), n->cond);
		alternatives_each (each, types)
			if (!type_is_assignable(n->tree, each->item, each->cond))
				return false;
	}
	return true;
}

static bool write_variable(Naming *n)
{
	Refactoring *r = n->r;
	const Anchor *anchor = &n->anchor;
	Site site = {n->range.file, anchor->span.start};
	const char *indentation = layout_indentation(r, site);
	bool declares_above =
		!anchor->needs_braces &&
		(anchor->follows_label || (anchor->follows_code && dialect_is_c89(r, n->tree, site.file)));
	if (declares_above && !is_assignable(n))
		return cannot(n, vec_last(&n->paths.items[0]), n->cond,
		              "no declaration may stand here, and its type cannot be assigned");
	if (!require_free_name(n, anchor->needs_braces   ? anchor_statement(anchor)
	                          : anchor_block(anchor) ? anchor_block(anchor)
	                                                 : n->paths.items[0].items[0]))
		return false;
	Snippet lines = {0};
	TypeChoices types = n->types;
	if (declares_above) {
		const Node *block = anchor_block(anchor);
		Cond given = block ? cond_and(tree_cond_at(r, n->tree, node_site(n->tree, block)),
		                              cond_in_function(n->tree, block))
		                   : anchor->cond;
		if (!write_lines(n, &types, given, "", (Snippet){0}, &lines) ||
		    !anchor_declare_above(r, anchor, &lines))
			return false;
		lines = (Snippet){0};
		types = (TypeChoices){0};
		vec_push(&types,
		         (TypeChoice){.cond = n->types.count == 1 ? n->types.items[0].cond : n->cond});
	}
	if (!write_lines(n, &types, anchor->cond, indentation, initial_value(n), &lines))
		return false;
	const Node *child = NULL;
	Span replaced = replaced_text(n);
	bool is_all = path_user(&n->paths.items[0], &child) == anchor_statement(anchor) &&
	              anchor_statement(anchor)->kind == N_EXPRESSION_STATEMENT &&
	              replaced.start == anchor->span.start;
	Splices splices = {0};
	splices_add(&splices, replaced, snippet_of(n->name->text));
	if (!is_all)
		lines = snippet_join("$%$%", lines, indentation, excerpt_of(r, anchor->span, &splices),
		                     layout_newline(r, site));
	return excerpt_replace_statement(r, anchor->span, &lines, anchor->needs_braces);
}

/* The declarator that the expression initializes, if it uses an earlier one of its declaration. */
static const Node *dependent_declarator(const Naming *n)
{
	const Node *statement = anchor_statement(&n->anchor);
	const Node *item = path_find(&n->paths.items[0], N_INIT_DECLARATOR);
	if (statement->kind != N_DECLARATION || !item || item->first < statement->first)
		return NULL;
	AccessVec declared = accesses_of(n->tree, statement);
	AccessVec used = accesses_of(n->tree, vec_last(&n->paths.items[0]));
	vec_each (each, &declared)
		if (each->how & ACCESS_DECLARES && each->node->first < item->first &&
		    accesses_to(&used, each->variable, ~0U) != COND_FALSE)
			return item;
	return NULL;
}

/* int a = 1, b = a + 1;    =>    int a = 1, name = a + 1, b = name; */
static bool write_declarator(const Naming *n, const Node *item)
{
	Refactoring *r = n->r;
	const Node *statement = anchor_statement(&n->anchor);
	Span specifiers = node_span(n->tree, statement->declaration.specifiers);
	const Token *first = &n->tree->tokens.items[item->first];
	const TypeText *type = n->types.count == 1 ? &n->types.items[0].text : NULL;
	if (!type || !specifiers.file || first->context ||
	    layout_cut_conditional(r, (Span){n->range.file, first->lexeme->offset, n->range.end}) ||
	    !string_equals(span_text(r, specifiers), type->specifiers))
		return cannot(n, item, item->cond,
		              "it needs a variable of this declaration, and has another type; split the "
		              "declaration first");
	const char *declarator = type_text_declare(*type, n->name->text) + strlen(type->specifiers);
	return require_free_name(n, anchor_block(&n->anchor) ? anchor_block(&n->anchor) : statement) &&
	       edit(r, span_at(n->range.file, first->lexeme->offset),
	            snippet_join("%$, ", declarator + strspn(declarator, " "), initial_value(n))) &&
	       edit_text(r, replaced_text(n), n->name->text);
}

static bool extract_in(Naming *n)
{
	vec_each (path, &n->paths)
		if (!require_value(n, path))
			return false;
	if (!find_anchor(n) || !require_plain_text(n) || !find_types(n))
		return false;
	if (n->types.count == 1)
		n->types.items[0].cond = written_cond(n);
	const Node *item = dependent_declarator(n);
	return item ? write_declarator(n, item) : write_variable(n);
}

/* Whether the order with a call stands in the way, which a look into the headers may settle. */
static bool meets_call(const Naming *n)
{
	Anchor anchor = {0};
	AccessVec own = accesses_of(n->tree, vec_last(&n->paths.items[0]));
	if (!anchor_find(n->r, n->tree, &n->paths.items[0], &own, &anchor).node || !anchor.tree)
		return false;
	AccessVec all = accesses_of(n->tree, anchor_statement(&anchor));
	vec_each (each, &all)
		if (each->how & ACCESS_CALL)
			return true;
	return false;
}

static bool run_extract_variable(Refactoring *r)
{
	Span range;
	const Name *name = target_new_name(r, r->arguments.items[1]);
	if (!name || !target_range(r, 0, &range))
		return false;
	range = excerpt_trim(r, range);
	TreeVec trees = trees_of(r, range.file);
	vec_each (tree, &trees) {
		Naming n = {r, *tree, name, range, .paths = paths_to_expression(*tree, range)};
		if (n.paths.count && meets_call(&n)) {
			n.tree = tree_with_headers(r, *tree);
			n.paths = paths_to_expression(n.tree, range);
		}
		if (n.paths.count && !extract_in(&n))
			return false;
	}
	if (patch_is_empty(&r->patch))
		return refuse(r, (Site){range.file, range.start}, COND_TRUE,
		              "the range is not one whole expression within a function");
	r->summary = string_format("Extract the variable %s", name->text);
	return true;
}

const Command refactor_extract_variable = {
	.name = "extract-variable",
	.arguments = "RANGE NAME",
	.summary = "Gives an expression a name, in a new variable just before its statement.",
	.example = "extract-variable a.c:6:9-6:17 room",
	.least = 2,
	.most = 2,
	.applies_to = APPLIES_TO_RANGE,
	.run = run_extract_variable,
};

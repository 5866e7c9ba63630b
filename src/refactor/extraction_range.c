/* What the range of extract-function is, and how control comes into it and leaves it. Its pieces
 * are the outermost nodes that have only its tokens. In each configuration they must be neighbours
 * in one block, or a single statement, and must leave none of its tokens over. */
#include "refactor/extraction.h"

#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/typing.h"
#include "refactor/wording.h"

#include <string.h>

bool extraction_refuse(const Extraction *e, const Node *node, Cond cond, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *reason = string_vformat(pattern, arguments);
	va_end(arguments);
	return refuse_at(e->r, e->tree, node, cond,
	                 string_format("cannot extract the function: %s", reason));
}

static bool refuse_range(const Extraction *e, Site site, Cond cond, const char *reason)
{
	return refuse(e->r, site, cond, "cannot extract the function: %s", reason);
}

static bool require_whole_calls(const Extraction *e, Span code)
{
	vec_each (each, &e->tree->log.mentions) {
		const Expansion *call = each->kind == MENTION_CALL ? each->expansion : NULL;
		if (!call || call->origin || call->name->file != code.file)
			continue;
		bool encloses = call->name->offset < code.start && call->close->offset >= code.end;
		if (encloses || span_contains(code, lexeme_site(call->name)) !=
		                    span_contains(code, lexeme_site(call->close)))
			return refuse_range(
				e, lexeme_site(call->name), COND_TRUE,
				string_format("the range holds only part of this call of the macro '%s'",
			                  call->name->text->text));
	}
	return true;
}

static bool require_movable_directives(const Extraction *e, Span code)
{
	const LexedFile *file = project_lexed(e->r->project, code.file);
	const Lexeme *first = &file->lexemes[lexed_index_at(file, code.start)];
	for (const Directive *each = file->directives; each < file->directives + file->directive_count;
	     each++) {
		Site site = lexeme_site(&file->lexemes[each->first]);
		if (span_contains(code, site) &&
		    (each->kind == DIRECTIVE_INCLUDE || each->kind == DIRECTIVE_INCLUDE_NEXT))
			return refuse_range(e, site, COND_TRUE, "the range includes a file");
		if (each->kind == DIRECTIVE_PRAGMA && &file->lexemes[each->end] == first &&
		    !strstr(span_text(e->r, each->span), "diagnostic"))
			return refuse_range(
				e, site, COND_TRUE,
				"this pragma may be meant for the statement after it; take it into the range");
		if (each->span.start < code.start && first->offset > site.offset &&
		    code.start < each->span.end)
			return refuse_range(e, site, COND_TRUE, "the range starts within a directive");
	}
	return require_whole_conditionals(e->r, code);
}

static bool is_in_region(void *region, const Node *node)
{
	const Region *within = region;
	return !node_is_list(node) && within->first <= node->first && node->first < node->end &&
	       node->end <= within->end;
}

static void find_pieces(Extraction *e, Span code)
{
	e->region = (Region){0};
	e->pieces = (PathVec){0};
	for (uint32_t i = 0; i < e->tree->tokens.count; i++) {
		const Token *token = &e->tree->tokens.items[i];
		Span extent = token_extent(token);
		if (!span_contains(code, (Site){extent.file, extent.start}) || token->kind == T_PRAGMA)
			continue;
		e->region.first = e->region.end ? e->region.first : i;
		e->region.end = i + 1;
	}
	vec_each (item, &e->tree->items) {
		bool holds = item_is_function(e->tree, *item) && (*item)->first < e->region.first &&
		             e->region.end <= (*item)->end;
		PathVec paths = holds ? paths_where(*item, is_in_region, &e->region) : (PathVec){0};
		vec_append(&e->pieces, &paths);
	}
}

static const Node *parent_of(const Path *path)
{
	return path_parent(path, path->count - 1);
}

static bool is_empty_statement(const Node *node)
{
	return node->kind == N_EXPRESSION_STATEMENT && !node->expression_statement.value;
}

static bool is_whole_statement(const Path *path)
{
	const Node *node = vec_last(path);
	const Node *parent = parent_of(path);
	if (parent->kind == N_IF_CHAIN || parent->kind == N_FOR)
		return node->kind >= N_BLOCK && node->kind <= N_MACRO_STATEMENT &&
		       (node->end == parent->end || node->kind != N_IF) &&
		       (parent->kind != N_FOR || node->first >= parent->for_statement.body->first);
	if (node->kind == N_DECLARATION || node->kind == N_STATIC_ASSERT)
		return parent->kind == N_BLOCK;
	return node->kind >= N_BLOCK && node->kind <= N_MACRO_STATEMENT &&
	       node->kind != N_ASM_OPERAND && parent->kind != N_STATEMENT_EXPRESSION;
}

static bool require_statements(Extraction *e)
{
	static const char reason[] =
		"the range is neither whole statements of one block nor one expression";
	Cond *covered = NEW_ARRAY(Cond, e->region.end - e->region.first);
	Cond all = COND_FALSE;
	vec_each (path, &e->pieces) {
		const Node *node = vec_last(path);
		if (!is_whole_statement(path))
			return extraction_refuse(e, node, node->cond, reason);
		/* A macro that is a block is often followed by a `;`, which is a statement of its own. */
		for (const Path *other = e->pieces.items; other < path && !is_empty_statement(node);
		     other++)
			if (cond_overlaps(node->cond, vec_last(other)->cond) &&
			    (parent_of(other) != parent_of(path) || parent_of(path)->kind != N_BLOCK))
				return extraction_refuse(e, node, cond_and(node->cond, vec_last(other)->cond),
				                         reason);
		for (uint32_t i = node->first; i < node->end; i++)
			covered[i - e->region.first] = cond_or(covered[i - e->region.first], node->cond);
		e->is_body |= parent_of(path)->kind != N_BLOCK;
		all = cond_or(all, node->cond);
	}
	for (uint32_t i = e->region.first; i < e->region.end; i++) {
		const Token *token = &e->tree->tokens.items[i];
		Cond left = cond_minus(cond_and(token->cond, e->cond), covered[i - e->region.first]);
		if (token->kind != T_PRAGMA && left != COND_FALSE)
			return refuse_range(e, token_site(token), left, reason);
	}
	const Token *before = &e->tree->tokens.items[e->region.first - 1];
	Cond empty = cond_minus(e->cond, all);
	if (empty != COND_FALSE &&
	    (e->is_body || ((before->kind == T_RPAREN || before->kind == T_ELSE) &&
	                    cond_overlaps(empty, before->cond))))
		return refuse_range(
			e, (Site){e->span.file, e->span.start}, empty,
			"the range is empty, and a call would take the place of the statement after it");
	return true;
}

static bool is_label(const Node *node)
{
	return (node->kind == N_CASE || node->kind == N_LABELLED) &&
	       !node->children[node->kind == N_CASE ? 2 : 1];
}

static bool is_entered_from_outside(const Extraction *e, const Node *label)
{
	JumpVec jumps = *flow_jumps(flow_of(e->tree, e->pieces.items[0].items[0]));
	vec_each (jump, &jumps)
		if (jump->to == label && !region_holds(&e->region, jump->from->first))
			return true;
	return false;
}

/* The code without what stays in the caller anyway: braces around it, and labels at its ends. */
static Span inner_code(const Extraction *e, Span code)
{
	const Node *first = vec_last(&e->pieces.items[0]);
	const Node *last = vec_last(&vec_last(&e->pieces));
	Span start = node_span(e->tree, first);
	Span end = node_span(e->tree, last);
	if (first == last && first->kind == N_BLOCK && !e->tree->tokens.items[first->first].context &&
	    start.start == code.start && start.end == code.end)
		return (Span){code.file, code.start + 1, code.end - 1};
	if (is_label(first) && start.start == code.start && is_entered_from_outside(e, first))
		return (Span){code.file, start.end, code.end};
	if (is_label(last) && end.end == code.end)
		return (Span){code.file, code.start, end.start};
	return code;
}

/* The code with the comments that the range has before it and on its last line. */
static Span with_comments(const Extraction *e, Span code, Span range)
{
	const LexedFile *file = project_lexed(e->r->project, code.file);
	const char *text = file->source->text;
	uint32_t line = 0;
	uint32_t start = range.start + (uint32_t)strspn(text + range.start, " \t\r\n");
	if (!e->is_body && start < code.start && gap_line_start(file, start, &line) &&
	    skip_blanks(file->source, line) == start)
		code.start = start;
	if (gap_line_start(file, code.start, &line) && gap_line_end(file, code.end, &line) &&
	    (line <= range.end || range.end >= code.end))
		for (code.end = line; is_blank(text[code.end - 1]) || is_line_end(text[code.end - 1]);)
			code.end--;
	return code;
}

static bool require_run_time_value(Extraction *e, const Path *path)
{
	const Node *node = vec_last(path);
	if (path_is_object(e->tree, path))
		return extraction_refuse(
			e, node, node->cond,
			"the expression is used as an object, and a function would return a copy");
	for (size_t at = path->count - 1; at-- > 0 && path->items[at]->kind != N_BLOCK;) {
		const Node *outer = path->items[at];
		NodeVec names = declarator_names(outer->kind == N_INIT_DECLARATOR ? outer : NULL);
		const Declaration *declared = names.count ? node_declaration(names.items[0]) : NULL;
		bool is_constant =
			declared ? !variable_is_automatic(declared) ||
						   (path->items[at + 1] == node &&
		                    type_classes(e->tree, declared->type, node->cond) & CLASS_ARRAY)
					 : outer->kind == N_SIZEOF || outer->kind == N_AT_INDEX ||
						   (outer->kind == N_CASE &&
		                    path->items[at + 1] != outer->case_statement.body) ||
						   (outer->kind >= N_TYPE_NAME && outer->kind <= N_NESTED);
		if (is_constant)
			return extraction_refuse(e, node, node->cond,
			                         "a call cannot stand where the expression does");
	}
	Cond stringified = span_is_stringified(e->tree, e->span);
	return stringified == COND_FALSE ||
	       extraction_refuse(e, node, stringified, "a macro makes a string of the expression");
}

static bool find_expression(Extraction *e, Span code, PathVec paths)
{
	e->is_expression = true;
	e->span = code;
	e->pieces = paths;
	e->cond = cond_and(e->written, cond_in_function(e->tree, vec_last(&paths.items[0])));
	e->region = (Region){vec_last(&paths.items[0])->first, vec_last(&vec_last(&paths))->end, {0}};
	vec_each (path, &paths)
		if (!require_run_time_value(e, path))
			return false;
	return require_whole_conditionals(e->r, code);
}

static bool ends_block(const Extraction *e)
{
	Cond open = e->cond;
	for (uint32_t i = e->region.end; i < e->tree->tokens.count && open != COND_FALSE; i++) {
		const Token *token = &e->tree->tokens.items[i];
		if (token->kind != T_RBRACE && cond_overlaps(token->cond, open))
			return false;
		open = cond_minus(open, token->cond);
	}
	return true;
}

static bool find_statements(Extraction *e, Span code, Span range)
{
	if (!require_movable_directives(e, code) || !require_whole_calls(e, code))
		return false;
	find_pieces(e, code);
	if (!e->pieces.count)
		return refuse_range(e, (Site){code.file, code.start}, COND_TRUE,
		                    "the range holds no statements, or reaches beyond a function's body");
	Span inner = inner_code(e, code);
	if (inner.start != code.start || inner.end != code.end)
		return extraction_find(e, (Span){code.file,
		                                 inner.start == code.start ? range.start : inner.start,
		                                 inner.end == code.end ? range.end : inner.end});
	e->span = code;
	e->cond = cond_and(e->written, cond_in_function(e->tree, vec_last(&e->pieces.items[0])));
	if (!require_statements(e))
		return false;
	e->span = with_comments(e, code, range);
	e->ends_block = ends_block(e);
	const Node *last = vec_last(&vec_last(&e->pieces));
	const Node *around = path_find(&vec_last(&e->pieces), N_STATEMENT_EXPRESSION);
	if (e->ends_block && around &&
	    around->statement_expression.body == parent_of(&vec_last(&e->pieces)))
		return extraction_refuse(e, last, last->cond,
		                         "this statement gives a statement expression its value");
	return true;
}

static bool require_known_flow(Extraction *e)
{
	vec_each (path, &e->pieces) {
		if (e->functions.count && vec_last(&e->functions) == path->items[0])
			continue;
		const Flow *flow = flow_of(e->tree, path->items[0]);
		const Node *obscure = flow_obscure(flow);
		vec_push(&e->functions, (Node *)path->items[0]);
		vec_push(&e->flows, flow);
		if (obscure && cond_overlaps(cond_unforced(obscure->cond), e->cond))
			return extraction_refuse(e, obscure, obscure->cond,
			                         "this code is not understood, and may use any variable");
	}
	return true;
}

bool extraction_find(Extraction *e, Span range)
{
	Span code = excerpt_trim(e->r, range);
	const LexedFile *file = project_lexed(e->r->project, code.file);
	e->written = cond_before(e->r, e->tree, (Site){code.file, code.start});
	PathVec paths = paths_to_expression(e->tree, code);
	const Lexeme *next = &file->lexemes[lexed_index_at(file, code.end)];
	if (paths.count && parent_of(&paths.items[0])->kind == N_EXPRESSION_STATEMENT &&
	    next->kind == T_SEMICOLON &&
	    path_parent(&paths.items[0], paths.items[0].count - 2)->kind != N_FOR)
		return extraction_find(e, (Span){code.file, range.start, lexeme_span(next).end});
	e->functions.count = e->flows.count = 0;
	if (!(paths.count ? find_expression(e, code, paths) : find_statements(e, code, range)))
		return false;
	return e->functions.count || require_known_flow(e);
}

static const char *jump_word(const Extraction *e, const Node *jump)
{
	return token_text(&e->tree->tokens.items[jump->first])->text;
}

static bool find_exits(const Extraction *e, NodeVec *exits)
{
	vec_each (flow, &e->flows) {
		vec_each (jump, flow_jumps(*flow)) {
			bool starts_inside = region_holds(&e->region, jump->from->first);
			bool ends_inside = jump->to && region_holds(&e->region, jump->to->first);
			if (!starts_inside && ends_inside)
				return extraction_refuse(
					e, jump->to, jump->cond, "the %s at %s jumps into the range",
					jump_word(e, jump->from), site_text(e->r, node_site(e->tree, jump->from)));
			if (starts_inside && !ends_inside)
				vec_push(exits, (Node *)jump->from);
		}
	}
	return true;
}

static bool is_same_text(const Extraction *e, Span a, Span b)
{
	const LexedFile *file = project_lexed(e->r->project, a.file);
	const Lexeme *left = &file->lexemes[lexed_index_at(file, a.start)];
	const Lexeme *right = &file->lexemes[lexed_index_at(file, b.start)];
	for (; left->offset < a.end && right->offset < b.end; left++, right++)
		if (left->text != right->text)
			return false;
	return left->offset >= a.end && right->offset >= b.end;
}

/* The caller is to make the jump, after the range's own variables have gone. */
static bool require_portable(const Extraction *e, const Node *exit)
{
	AccessVec needed = accesses_of(e->tree, exit);
	vec_each (path, &e->pieces) {
		AccessVec own = accesses_of(e->tree, vec_last(path));
		vec_each (each, &needed) {
			vec_each (other, &own) {
				if (!(other->how & ACCESS_DECLARES))
					continue;
				bool reaches = each->variable ? each->variable == other->variable
				                              : accesses_to(&own, other->variable,
				                                            ACCESS_ADDRESS) != COND_FALSE;
				if (reaches)
					return extraction_refuse(
						e, exit, exit->cond,
						"this %s leaves the range, and may need its variable '%s'",
						jump_word(e, exit), other->variable->name->text);
			}
		}
	}
	return true;
}

static bool plan_carried_jumps(Extraction *e, const NodeVec *exits, bool completes)
{
	vec_each (each, exits) {
		const Node *exit = *each;
		Span span = node_span(e->tree, exit);
		if (e->is_expression || exit->kind == N_ASM || e->tree->tokens.items[exit->first].context ||
		    e->tree->tokens.items[exit->end - 1].context)
			return extraction_refuse(
				e, exit, exit->cond,
				"this %s leaves the range from within a macro or an expression",
				jump_word(e, exit));
		if (e->jump.file && !is_same_text(e, e->jump, span))
			return extraction_refuse(e, exit, exit->cond,
			                         "this %s leaves the range in another way than the %s at %s",
			                         jump_word(e, exit), jump_word(e, exits->items[0]),
			                         site_text(e->r, node_site(e->tree, exits->items[0])));
		if (!require_portable(e, exit))
			return false;
		e->jump = e->jump.file ? e->jump : span;
		vec_push(&e->region.holes, *each);
	}
	e->leaving = completes ? LEAVES_BY_FLAG : LEAVES_ALIKE;
	return true;
}

static bool ends_function(const Extraction *e)
{
	const Path *path = &vec_last(&e->pieces);
	return e->ends_block && !e->is_body && parent_of(path)->end == path->items[0]->end;
}

bool extraction_plan_jumps(Extraction *e)
{
	NodeVec exits = {0};
	if (!find_exits(e, &exits))
		return false;
	if (!exits.count)
		return true;
	bool completes = false;
	bool only_returns = !e->is_expression;
	bool has_value = false;
	vec_each (flow, &e->flows)
		completes |= cond_overlaps(flow_completes(*flow, &e->region), e->cond);
	vec_each (exit, &exits) {
		only_returns &= (*exit)->kind == N_RETURN;
		has_value |= (*exit)->kind == N_RETURN && (*exit)->return_statement.value;
	}
	if (!has_value && vec_last(&e->pieces.items[0]) == exits.items[0] && e->pieces.count == 1)
		return extraction_refuse(e, exits.items[0], exits.items[0]->cond,
		                         "the range is nothing but a jump");
	if (only_returns && (has_value ? !completes : ends_function(e))) {
		e->leaving = LEAVES_BY_RETURN;
		return true;
	}
	return plan_carried_jumps(e, &exits, completes);
}

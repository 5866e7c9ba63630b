/* A body as statements of the caller. What a `return` becomes has two halves. Its value goes to a
 * sink: nowhere, the caller's own return, or a variable. Its jump is not needed where it ends the
 * body, also after `if (...) return` has been given an `else`; it is a `break` in a loop or switch
 * that ends the body; and it is a `goto` elsewhere. */
#include "refactor/inlining.h"

#include "refactor/dialect.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/typing.h"
#include "refactor/wording.h"

#include <string.h>

typedef enum {
	SINK_NONE,
	SINK_RETURN,
	SINK_VARIABLE,
	SINK_OPERAND, /* the only return ends the body, and its value stands for the call */
} Sink;

typedef struct {
	Variant *v;
	const Body *body;
	const Anchor *anchor;
	const Node *statement;
	Site site;
	const char *indentation, *newline;
	Sink sink;
	Snippet target; /* of SINK_VARIABLE */
	const Type *target_type;
	Snippet declaration; /* of the target, if it needs one */
	Map falls, breaks;   /* sets of RETURNs */
	NodeVec guards;      /* the `if`s of the block that get an `else` */
	const char *label;
	Cond jumps; /* in which a goto leads there */
	SiteList jump_sites;
} Unfolding;

bool inlining_is_discarded(const Variant *v)
{
	Path path = v->path;
	const Node *child = NULL;
	const Node *user = path_user(&path, &child);
	if (user->kind == N_CAST && typing_classes(v->tree, user) == CLASS_VOID) {
		while (vec_last(&path) != user)
			path.count--;
		user = path_user(&path, &child);
	}
	while (vec_last(&path) != user)
		path.count--;
	const Node *around = path_find(&path, N_STATEMENT_EXPRESSION);
	return user->kind == N_EXPRESSION_STATEMENT && !(around && user->end + 2 == around->end);
}

static bool has_effects(const Body *body, const Node *value)
{
	AccessVec accesses = accesses_of(body->tree, value);
	return accesses_have_effects(body->tree, &accesses);
}

static bool completes(const Body *body, const Node *statement)
{
	Region region = region_of(statement);
	return cond_overlaps(flow_completes(body->flow, &region), statement->cond);
}

static bool is_return_or_loop(void *context, const Node *node)
{
	(void)context;
	return node->kind == N_RETURN || (node->kind >= N_SWITCH && node->kind <= N_FOR) ||
	       node_is_expression(node);
}

static void mark_ends(Unfolding *x, const Node *node)
{
	NodeVec items = node_items(node && node->kind == N_BLOCK ? node->block.items : NULL);
	Cond open = node ? node->cond : COND_FALSE;
	for (size_t i = items.count; i-- > 0 && open != COND_FALSE;
	     open = cond_minus(open, items.items[i]->cond))
		if (cond_implies(items.items[i]->cond, open))
			mark_ends(x, items.items[i]);
	if (node && node->kind == N_RETURN)
		map_add(&x->falls, map_key(node));
	if (node && (node->kind == N_IF || node->kind == N_LABELLED)) {
		mark_ends(x, node->children[1]);
		mark_ends(x, node->children[2]);
	}
	if (node && node->kind >= N_SWITCH && node->kind <= N_FOR) {
		PathVec inner = paths_where(node->children[node->kind == N_FOR ? 3 : node->kind != N_DO],
		                            is_return_or_loop, NULL);
		vec_each (path, &inner)
			map_add(&x->breaks, map_key(vec_last(path)));
	}
}

static bool all_end(const Unfolding *x, const Node *within)
{
	vec_each (path, &x->body->returns) {
		const Node *node = vec_last(path);
		if (within->first <= node->first && node->end <= within->end &&
		    !map_get(&x->falls, map_key(node)) && !map_get(&x->breaks, map_key(node)))
			return false;
	}
	return true;
}

static bool is_guard(const Unfolding *x, const Node *node)
{
	const Body *body = x->body;
	Span span = node_span(body->tree, node);
	if (node->kind != N_IF || node->cond != body->block->cond ||
	    body->tree->tokens.items[node->first].context ||
	    body->tree->tokens.items[node->end - 1].context ||
	    layout_cut_conditional(x->v->r, (Span){span.file, span.end, body->inner.end}))
		return false;
	for (; node && node->kind == N_IF; node = node->if_statement.otherwise)
		if (node->if_statement.then->kind == N_CHOICE || completes(body, node->if_statement.then))
			return false;
	return !node;
}

/* Guards are taken only if they do away with every goto. */
static void plan_exits(Unfolding *x)
{
	mark_ends(x, x->body->block);
	Unfolding trial = *x;
	trial.falls = trial.breaks = (Map){0};
	mark_ends(&trial, x->body->block);
	NodeVec items = node_items(x->body->block->block.items);
	vec_each (item, &items) {
		if (all_end(&trial, *item) || !is_guard(x, *item))
			continue;
		mark_ends(&trial, *item);
		vec_push(&trial.guards, *item);
	}
	if (all_end(&trial, x->body->block))
		*x = trial;
	else
		x->label = inlining_fresh_name(x->v, string_format("%s_done", x->v->name->text));
}

/* The statement that hands over the value; empty if there is nothing to do. */
static Snippet delivery(const Unfolding *x, const Node *value)
{
	if (!value || x->sink == SINK_OPERAND)
		return (Snippet){0};
	if (x->sink == SINK_VARIABLE)
		return snippet_join(
			"$ = $;", x->target,
			operand_at_least(inlining_result(x->v, value, x->target_type), BINDS_ASSIGNMENT));
	bool holds_effect = has_effects(x->body, value);
	vec_each (p, &x->v->pairings)
		holds_effect |= p->is_substituted && p->has_effects;
	if (!holds_effect)
		return (Snippet){0};
	const Node *bare = operand_bare(x->body->tree, value);
	Operand operand = inlining_operand(x->v, value);
	bool is_action = bare->kind == N_CALL || bare->kind == N_ASSIGN || bare->op == T_INCREMENT ||
	                 bare->op == T_DECREMENT;
	return is_action ? snippet_join("$;", operand.text)
	                 : snippet_join("(void)$;", operand_at_least(operand, BINDS_UNARY));
}

static bool splice_return(Unfolding *x, const Path *path)
{
	Variant *v = x->v;
	const Tree *tree = x->body->tree;
	const Node *node = vec_last(path);
	Span span = node_span(tree, node);
	Site site = {span.file, span.start};
	if (tree->tokens.items[node->first].context || tree->tokens.items[node->end - 1].context ||
	    layout_cut_conditional(v->r, span))
		return refuse_at(
			v->r, tree, node, cond_and(v->cond, node->cond),
			string_format("cannot inline '%s': a macro or a conditional hides part of this return",
		                  v->name->text));
	const char *indentation = layout_indentation(v->r, site);
	const char *jump =
		map_get(&x->breaks, map_key(node)) ? "break;" : string_format("goto %s;", x->label);
	jump = map_get(&x->falls, map_key(node)) ? "" : jump;
	if (string_starts(jump, "goto")) {
		x->jumps = cond_or(x->jumps, node->cond);
		vec_push(&x->jump_sites, site);
	}
	Snippet text = delivery(x, node->return_statement.value);
	bool is_two = text.text.length && *jump;
	bool is_body = path_parent(path, path->count - 1)->kind != N_BLOCK;
	bool starts_line = tree->tokens.items[node->first].lexeme->flags & LEXEME_LINE_START;
	text = snippet_join("$%%", text,
	                    !is_two                  ? ""
	                    : starts_line || is_body ? string_format("%s%s", x->newline, indentation)
	                                             : " ",
	                    jump);
	if (!text.text.length && (is_body || tree->tokens.items[node->first - 1].kind == T_COLON))
		text = snippet_of(";");
	Splice splice = {span, text};
	if (is_two && is_body) {
		text = snippet_join("%$%", indentation, text, x->newline);
		splice = excerpt_as_block(v->r, span, &text);
	} else if (!text.text.length && excerpt_trim(v->r, layout_lines(v->r, span)).end == span.end &&
	           !strchr(span_text(v->r, (Span){span.file, span.end, layout_lines(v->r, span).end}),
	                   '/')) {
		splice.span = layout_lines(v->r, span);
	}
	return splices_add(&v->splices, splice.span, splice.text) ||
	       inlining_refuse(v, vec_last(&v->path),
	                       "the return at %s would have to be written in two ways",
	                       site_text(v->r, site));
}

static Snippet negation(const Unfolding *x, const Node *test)
{
	static const char *const opposites[TOKEN_KIND_COUNT] = {
		[T_EQUAL] = "!=",   [T_NOT_EQUAL] = "==", [T_LESS] = ">=",
		[T_GREATER] = "<=", [T_LESS_EQUAL] = ">", [T_GREATER_EQUAL] = "<"};
	const Tree *tree = x->body->tree;
	const Token *op = &tree->tokens.items[test->token];
	if (test->kind == N_UNARY && test->op == T_BANG && !op->context)
		return operand_at_least(inlining_operand(x->v, test->unary.operand), BINDS_CONDITIONAL);
	if (test->kind != N_BINARY || !opposites[test->op] || op->context ||
	    (typing_classes(tree, test->binary.left) | typing_classes(tree, test->binary.right)) &
	        (CLASS_FLOATING | CLASS_UNKNOWN))
		return snippet_join("!$", operand_at_least(inlining_operand(x->v, test), BINDS_UNARY));
	Splices splices = {0};
	vec_append(&splices, &x->v->splices);
	splices_add(&splices, lexeme_span(op->lexeme), snippet_of(opposites[test->op]));
	return excerpt_of(x->v->r, node_span(tree, test), &splices);
}

/* Whether all that the guard does is to return, with nothing to hand over. */
static bool only_returns(const Unfolding *x, const Node *guard)
{
	const Node *then = guard->if_statement.then;
	NodeVec items = node_items(then->kind == N_BLOCK ? then->block.items : then);
	return !guard->if_statement.otherwise && items.count == 1 && items.items[0]->kind == N_RETURN &&
	       !delivery(x, items.items[0]->return_statement.value).text.length;
}

static Snippet lines_from(const Unfolding *x, uint32_t start, size_t guard, const char *from);

/* What follows a guard, as the body of its `else` or of its opposite. `head` is that so far. */
static Snippet with_rest(const Unfolding *x, Snippet head, size_t guard, const char *from,
                         bool is_else)
{
	Refactoring *r = x->v->r;
	const Node *node = x->guards.items[guard];
	Span span = node_span(x->body->tree, node);
	Snippet rest = lines_from(x, layout_lines(r, span).end, guard + 1, from);
	NodeVec items = node_items(x->body->block->block.items);
	size_t next = 0;
	while (items.items[next++] != node)
		continue;
	const char *code = text_string(&rest.text) + strlen(from);
	bool is_guarded =
		guard + 1 < x->guards.count && x->guards.items[guard + 1] == items.items[next];
	bool is_one = (is_guarded || next + 1 == items.count) && rest.text.length &&
	              !strchr(code, '#') && code[0] != '/';
	if (is_else && is_one && items.items[next]->kind == N_IF)
		return snippet_join("$ $", head, snippet_part(&rest, strlen(from), rest.text.length));
	rest = snippet_reindent(r, span.file, &rest, from, excerpt_deeper(r, span.file, from));
	if (is_one && !is_guarded && items.items[next]->kind != N_DECLARATION &&
	    items.items[next]->kind != N_IF && node->if_statement.then->kind != N_BLOCK)
		return snippet_join("$%$", head, x->newline, rest);
	const char *gap = layout_brace_on_own_line(r, span.file, false)
	                      ? string_format("%s%s", x->newline, from)
	                      : " ";
	return snippet_join("$%{%$%}%", head, gap, x->newline, rest, from, x->newline);
}

static Snippet whole_lines(const Unfolding *x, Span span, const char *from)
{
	Snippet text = excerpt_of(x->v->r, span, &x->v->splices);
	text = snippet_trimmed(&text);
	const char *start = text_string(&text.text);
	size_t blanks = strspn(start, " \t");
	if (!text.text.length || start[blanks] == '#' || start[text.text.length - 1] == ':')
		return text.text.length
		           ? snippet_join("$%%", text, start[text.text.length - 1] == ':' ? ";" : "",
		                          x->newline)
		           : text;
	const Source *source = project_source(x->v->r->project, span.file);
	bool is_own_line = starts_line(source, span.start) ||
	                   is_line_end(source->text[skip_blanks(source, span.start)]);
	return is_own_line ? snippet_join("$%", text, x->newline)
	                   : snippet_join("%$%", from, snippet_part(&text, blanks, text.text.length),
	                                  x->newline);
}

/* The body from `start` on, as whole lines at its own indentation `from`. */
static Snippet lines_from(const Unfolding *x, uint32_t start, size_t guard, const char *from)
{
	Refactoring *r = x->v->r;
	Span span = {x->body->inner.file, start, x->body->inner.end};
	if (guard == x->guards.count)
		return whole_lines(x, span, from);
	const Node *node = x->guards.items[guard];
	Span own = node_span(x->body->tree, node);
	if (only_returns(x, node)) {
		span.end = own.start;
		return with_rest(x,
		                 snippet_join("$%if ($)", whole_lines(x, span, from), from,
		                              negation(x, node->if_statement.test)),
		                 guard, from, false);
	}
	span.end = layout_lines(r, own).end;
	Snippet head = whole_lines(x, span, from);
	bool cuddles =
		x->body->tree->tokens.items[node->end - 1].kind == T_RBRACE &&
		excerpt_cuddles_else(r, own.file) &&
		excerpt_of(r, (Span){own.file, own.end, span.end}, NULL).text.length <= strlen(x->newline);
	head = cuddles ? snippet_join("$ else", snippet_trimmed(&head))
	               : snippet_join("$%else", head, from);
	return with_rest(x, head, guard, from, true);
}

static Snippet body_lines(const Unfolding *x)
{
	const Body *body = x->body;
	NodeVec items = node_items(body->block->block.items);
	const char *from = "";
	for (size_t i = items.count; i-- > 0;)
		if (items.items[i]->kind != N_LABELLED)
			from = layout_indentation(x->v->r,
			                          token_site(&body->tree->tokens.items[items.items[i]->first]));
	Snippet lines = lines_from(x, body->inner.start, 0, from);
	return snippet_reindent(x->v->r, x->site.file, &lines, from, x->indentation);
}

/* Arguments whose parameters are not used, but which do something. */
static Snippet effect_lines(const Unfolding *x)
{
	Snippet lines = {0};
	vec_each (p, &x->v->pairings) {
		if (p->parameter || p->is_substituted)
			continue;
		const Node *bare = operand_bare(x->v->tree, p->argument);
		Operand operand = {
			span_snippet(x->v->r, operand_bare_span(x->v->r, x->v->tree, p->argument, p->span)),
			binding_of(bare)};
		bool is_action = bare->kind == N_CALL || bare->kind == N_ASSIGN ||
		                 bare->op == T_INCREMENT || bare->op == T_DECREMENT;
		lines = snippet_join(is_action ? "$%$;%" : "$%(void)$;%", lines, x->indentation,
		                     operand_at_least(operand, is_action ? BINDS_COMMA : BINDS_UNARY),
		                     x->newline);
	}
	return lines;
}

static bool variable_lines(const Unfolding *x, Snippet *lines)
{
	Variant *v = x->v;
	vec_each (p, &v->pairings) {
		if (!p->parameter || p->is_substituted)
			continue;
		TypeText type =
			type_text_decayed(type_text_declared(v->r, x->body->tree, p->parameter, v->cond));
		if (!type.specifiers || (!type.after[0] && !strchr(type.before, '*') &&
		                         type_classes(x->body->tree, p->parameter->type, v->cond) &
		                             (CLASS_ARRAY | CLASS_FUNCTION | CLASS_VA_LIST)))
			return inlining_refuse(
				v, p->argument,
				"this argument needs a variable, and none can have the type of '%s'",
				p->parameter->name->text);
		Span name = {p->parameter->site.file, p->parameter->site.offset,
		             p->parameter->site.offset + p->parameter->name->length};
		const Node *bare = operand_bare(v->tree, p->argument);
		Operand value = {span_snippet(v->r, operand_bare_span(v->r, v->tree, p->argument, p->span)),
		                 binding_of(bare)};
		*lines = snippet_join(
			"$%$ = $;%", *lines, x->indentation,
			type_text_snippet(type, p->renamed ? snippet_of(p->renamed) : span_snippet(v->r, name)),
			operand_at_least(value, BINDS_ASSIGNMENT), x->newline);
	}
	return true;
}

typedef struct {
	bool declares;       /* there are variables for arguments, or the block declares something */
	bool only_variables; /* that would do no harm in the caller's block */
	bool acts;           /* there are statements, apart from a last return */
} Contents;

static Contents contents_of(const Unfolding *x)
{
	Contents contents = {.only_variables = true};
	const Tree *tree = x->body->tree;
	vec_each (p, &x->v->pairings) {
		contents.declares |= p->parameter && !p->is_substituted;
		contents.acts |= !p->parameter && !p->is_substituted;
	}
	NodeVec items = node_items(x->body->block->block.items);
	vec_each (item, &items) {
		bool is_declaration = (*item)->kind == N_DECLARATION || (*item)->kind == N_LOCAL_LABELS;
		contents.declares |= is_declaration;
		contents.acts |=
			!is_declaration && (item != &vec_last(&items) || (*item)->kind != N_RETURN);
		for (uint32_t i = (*item)->first; is_declaration && i < (*item)->end; i++) {
			const Token *token = &tree->tokens.items[i];
			bool defines_type = token->kind == T_LBRACE && token[-1].kind != T_ASSIGN;
			bool may_vary = token->kind == T_LBRACKET && token[1].kind != T_NUMBER;
			contents.only_variables &= !defines_type && !may_vary && token->kind != T_TYPEDEF &&
			                           token->kind != T_ATTRIBUTE && token->kind != T_LABEL &&
			                           !(token->origin && i == (*item)->end - 1);
		}
	}
	return contents;
}

/* Whether a returned expression writes by itself, which must be over before the caller goes on. */
static bool result_writes(const Unfolding *x)
{
	bool writes = false;
	vec_each (path, &x->body->returns) {
		AccessVec accesses = accesses_of(x->body->tree, vec_last(path));
		vec_each (each, &accesses) {
			writes |= each->how & ACCESS_WRITE && !(each->how & ACCESS_CALL) &&
			          (!each->variable || !variable_is_automatic(each->variable));
			vec_each (p, &x->v->pairings)
				writes |= p->is_substituted && p->has_effects;
		}
	}
	return writes;
}

static bool ends_void_caller(const Unfolding *x)
{
	const Node *function = x->v->path.items[0];
	NodeVec names = declarator_names(function->function.declarator);
	const Declaration *caller = names.count ? node_declaration(names.items[0]) : NULL;
	return caller && caller->type->base && x->statement->end + 1 == function->end &&
	       !x->anchor->needs_braces &&
	       type_classes(x->v->tree, caller->type->base, x->v->cond) == CLASS_VOID &&
	       type_classes(x->body->tree, x->body->result, x->v->cond) == CLASS_VOID;
}

/* `x = f();` and `int x = f();` bring their own variable. */
static bool take_target(Unfolding *x, const Node *user, const Node *child)
{
	Variant *v = x->v;
	const Node *statement = x->statement;
	x->target_type = operand_converted_to(v->r, v->tree, &v->path);
	if (!x->target_type || v->tree->tokens.items[user->token].context ||
	    v->tree->tokens.items[child->first].context)
		return false;
	Span left;
	if (statement->kind == N_EXPRESSION_STATEMENT && user->kind == N_ASSIGN &&
	    operand_bare(v->tree, statement->expression_statement.value) == user) {
		AccessVec place = accesses_of_place(v->tree, user->assign.left);
		if (accesses_have_effects(v->tree, &place) ||
		    !node_spelling(v->tree, user->assign.left, &left))
			return false;
		x->target = span_snippet(v->r, left);
		return true;
	}
	if (statement->kind != N_DECLARATION || user->kind != N_INIT_DECLARATOR ||
	    user->end + 1 != statement->end ||
	    type_qualifiers(v->tree, x->target_type, v->cond) & QUALIFIER_CONST ||
	    x->anchor->path.items[x->anchor->path.count - 1] != path_find(&v->path, N_DECLARATION))
		return false;
	const Lexeme *sign = v->tree->tokens.items[child->first - 1].lexeme;
	x->declaration =
		span_snippet(v->r, (Span){x->site.file, x->site.offset, lexeme_span(sign - 1).end});
	x->target = span_snippet(v->r, node_span(v->tree, declarator_names(user).items[0]));
	return true;
}

static bool has_one_final_return(const Unfolding *x)
{
	NodeVec items = node_items(x->body->block->block.items);
	const Node *last = x->body->returns.count == 1 ? vec_last(&x->body->returns.items[0]) : NULL;
	return last && last == vec_last(&items) && last->return_statement.value &&
	       cond_implies(x->v->cond, last->cond);
}

static void choose_sink(Unfolding *x, Contents contents, bool is_tight, bool keeps_statement)
{
	Variant *v = x->v;
	const Node *child = NULL;
	const Node *user = path_user(&v->path, &child);
	const Type *target = operand_converted_to(v->r, v->tree, &v->path);
	bool is_simple = x->statement->kind == N_EXPRESSION_STATEMENT || x->statement->kind == N_RETURN;
	bool is_whole = !v->tree->tokens.items[child->first].context;
	bool may_share = !contents.declares || (!is_tight && contents.only_variables);
	if (is_whole && user == x->statement && user->kind == N_RETURN && target &&
	    type_same(v->tree, target, x->body->result, v->cond) && !completes(x->body, x->body->block))
		x->sink = SINK_RETURN;
	else if (is_whole && inlining_is_discarded(v) && x->statement->kind == N_EXPRESSION_STATEMENT &&
	         path_find(&v->path, N_EXPRESSION_STATEMENT) == x->statement)
		x->sink = x->body->returns.count && ends_void_caller(x) ? SINK_RETURN : SINK_NONE;
	else if (!keeps_statement && has_one_final_return(x) && !result_writes(x) &&
	         (may_share || is_simple) &&
	         !(is_tight && contents.acts && x->statement->kind == N_DECLARATION))
		x->sink = SINK_OPERAND;
	else
		x->sink = SINK_VARIABLE;
	v->is_consumed = x->sink == SINK_VARIABLE ? !result_writes(x) && take_target(x, user, child)
	                                          : x->sink != SINK_OPERAND;
	v->is_wrapped = x->sink == SINK_OPERAND && !may_share;
}

static bool declare_result(Unfolding *x, bool is_tight)
{
	Variant *v = x->v;
	TypeText type = type_text_unqualified(x->body->result_text);
	if (type_classes(x->body->tree, x->body->result, v->cond) == CLASS_VOID)
		return inlining_refuse(v, vec_last(&v->path),
		                       "it gives no value, and the call is not a statement of its own");
	const char *name = inlining_fresh_name(v, "result");
	x->target = snippet_of(name);
	x->target_type = x->body->result;
	v->value = (Operand){x->target, BINDS_POSTFIX};
	if (is_tight && !x->anchor->needs_braces)
		v->above = snippet_of(string_format("%s;%s", type_text_declare(type, name), x->newline));
	else
		x->declaration = snippet_of(type_text_declare(type, name));
	return true;
}

static bool declaration_follows(const Unfolding *x)
{
	const Node *parent = path_parent(&x->anchor->path, x->anchor->path.count - 1);
	NodeVec items = node_items(parent->kind == N_BLOCK ? parent->block.items : NULL);
	vec_each (item, &items)
		if ((*item)->kind == N_DECLARATION &&
		    (*item)->first >= (x->v->is_consumed ? x->statement->end : x->statement->first))
			return true;
	return false;
}

/* Only where something jumps to it, or the compiler would warn. */
static bool add_label(const Unfolding *x)
{
	Variant *v = x->v;
	bool needs_statement = v->is_consumed || x->statement->kind == N_DECLARATION;
	const char *line = string_format("%s:%s%s", x->label, needs_statement ? ";" : "", x->newline);
	if (!cond_implies(cond_unforced(v->cond), cond_unforced(x->jumps))) {
		const char *test =
			wording_if(v->r, v->tree, x->site, x->jumps, v->cond, &x->jump_sites, false);
		if (!test)
			return false;
		line = string_format("%s%s%s", test, line, layout_directive(v->r, x->site, "endif", NULL));
	}
	snippet_add(&v->before, line);
	return true;
}

static bool assemble(Unfolding *x, Contents contents, bool shared)
{
	Variant *v = x->v;
	Snippet lines = {0};
	if (!variable_lines(x, &lines))
		return false;
	Snippet body = body_lines(x);
	NodeVec items = node_items(x->body->block->block.items);
	lines = snippet_join("$$", lines, body);
	Snippet first = effect_lines(x);
	if (contents.declares && !shared && !v->is_wrapped &&
	    !(x->anchor->needs_braces && v->is_consumed && !x->label && !first.text.length))
		lines = excerpt_block(v->r, x->site, &lines, x->indentation);
	if (x->declaration.text.length)
		first = snippet_join("%$;%$", x->indentation, x->declaration, x->newline, first);
	v->before = snippet_join("$$", first, lines);
	if (x->label && !add_label(x))
		return false;
	bool is_lone = items.count == 1 && (items.items[0]->kind == N_EXPRESSION_STATEMENT ||
	                                    items.items[0]->kind == N_RETURN);
	v->is_plural = !v->is_consumed || !is_lone || contents.declares || first.text.length ||
	               !body.text.length || strchr(text_string(&body.text), '#');
	return true;
}

bool inlining_expand(Variant *v, const Anchor *anchor, bool keeps_statement)
{
	Site site = {anchor->span.file, anchor->span.start};
	Unfolding x = {v,
	               v->body,
	               anchor,
	               vec_last(&anchor->path),
	               site,
	               layout_indentation(v->r, site),
	               layout_newline(v->r, site),
	               .sink = SINK_NONE};
	inlining_substitute(v, false);
	Contents contents = contents_of(&x);
	bool is_c89 = dialect_is_c89(v->r, v->tree, site.file);
	bool is_declaration = x.statement->kind == N_DECLARATION;
	/* No declaration may stand here. */
	bool is_tight = anchor->follows_label ||
	                (is_c89 && (anchor->follows_code || (is_declaration && contents.acts)));
	choose_sink(&x, contents, is_tight, keeps_statement);
	if (x.sink == SINK_VARIABLE && !type_is_assignable(x.body->tree, x.body->result, v->cond))
		return inlining_refuse(v, vec_last(&v->path),
		                       "its result needs a variable, and its type cannot be assigned");
	if (x.sink == SINK_VARIABLE && !v->is_consumed &&
	    !declare_result(&x, is_tight && !is_declaration))
		return false;
	if ((contents.acts || x.sink == SINK_VARIABLE) && declaration_follows(&x) &&
	    dialect_demands_c89(v->tree, site.file))
		return inlining_refuse(v, vec_last(&v->path),
		                       "the file is C89, and declarations would follow its statements");
	bool shared = x.sink == SINK_OPERAND && !v->is_wrapped;
	bool is_enclosed = v->is_wrapped || (x.sink == SINK_VARIABLE && v->is_consumed);
	if (!inlining_rename(v, is_enclosed ? x.statement : vec_last(&v->path), shared))
		return false;
	if (x.sink == SINK_OPERAND)
		v->value = inlining_result(v, vec_last(&v->body->returns.items[0])->return_statement.value,
		                           operand_converted_to(v->r, v->tree, &v->path));
	if (x.sink != SINK_RETURN)
		plan_exits(&x);
	for (size_t i = 0; x.sink != SINK_RETURN && i < v->body->returns.count; i++)
		if (!splice_return(&x, &v->body->returns.items[i]))
			return false;
	return assemble(&x, contents, shared);
}

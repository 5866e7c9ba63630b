/* One call in the text, inlined in all its variants. A body that is one expression takes the place
 * of the call if its arguments allow; any other runs before the call's statement. Variants that
 * come to the same text are one, and the others stand in a conditional. */
#include "refactor/inlining.h"

#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/typing.h"
#include "refactor/wording.h"

#include <string.h>

/* Most variants come to the same text: they differ only in what a macro makes of some name. */
enum { VARIANT_LIMIT = 256, BRANCH_LIMIT = 8 };

typedef struct {
	Cond cond;
	Snippet text;
} Branching;

typedef VEC(Branching) Branchings;

typedef struct {
	Refactoring *r;
	const Tree *tree;
	VEC(Variant *) variants;
	Span span;  /* of the call, with the parentheses around it */
	Cond cond;  /* in which it is a call of the function */
	Cond macro; /* in which it is a call of a macro of that name, and stays */
	Anchor anchor;
	SiteList examples;
} Call;

static bool is_void_parameter(const Node *node)
{
	return node->kind == N_PARAMETER && !node->parameter.declarator && node->end == node->first + 1;
}

static NodeVec items_in(const Node *list, Cond cond)
{
	NodeVec all = {0};
	for (size_t i = 0; list && i < list->list.count; i++)
		if (cond_overlaps(list->list.items[i]->cond, cond))
			vec_push(&all, list->list.items[i]);
	return all;
}

/* A part of `cond` in which each of the items is either there or not. */
static Cond settled(const NodeVec *items, Cond cond)
{
	vec_each (item, items)
		cond = cond_overlaps((*item)->cond, cond) ? cond_and((*item)->cond, cond) : cond;
	return cond;
}

static AccessVec effects_of(const Variant *v)
{
	AccessVec outer = {0};
	vec_each (each, &v->body->accesses)
		if (!(each->how & ACCESS_DECLARES) &&
		    (!each->variable || !variable_is_automatic(each->variable)))
			vec_push(&outer, *each);
	AccessVec effects = accesses_through_calls(v->body->tree, &outer);
	vec_each (each, &effects)
		each->node = vec_last(&v->path);
	return effects;
}

static bool add_variants(Call *c, Variant model)
{
	const Node *call = vec_last(&model.path);
	NodeVec prototypes = declarator_prototypes(model.body->function->function.declarator);
	for (Cond left = model.cond; left != COND_FALSE;) {
		Variant *v = memory_copy(&model, sizeof model);
		if (c->variants.count == VARIANT_LIMIT)
			return inlining_refuse(v, call, "the call has more than %d variants", VARIANT_LIMIT);
		v->cond = settled(&prototypes, left);
		const Node *list = NULL;
		vec_each (prototype, &prototypes)
			list = cond_overlaps((*prototype)->cond, v->cond) ? (*prototype)->prototype.parameters
			                                                  : list;
		NodeVec parameters = items_in(list, v->cond);
		NodeVec arguments = items_in(call->call.arguments, v->cond);
		v->cond = settled(&arguments, settled(&parameters, v->cond));
		parameters = items_in(list, v->cond);
		arguments = items_in(call->call.arguments, v->cond);
		parameters.count -=
			parameters.count == 1 && !arguments.count && is_void_parameter(parameters.items[0]);
		v->effects = effects_of(v);
		if (!inlining_bind(v, &parameters, &arguments))
			return false;
		vec_push(&c->variants, v);
		left = cond_minus(left, v->cond);
	}
	return true;
}

static bool find_variants(Call *c, Variant model, const BodyVec *bodies)
{
	const Node *call = vec_last(&model.path);
	Cond left = call->cond;
	vec_each (body, bodies) {
		model.body = *body;
		model.cond = cond_and(call->cond, (*body)->function->cond);
		if (!cond_implies(model.cond, left))
			return inlining_refuse(
				&model, call,
				"it has several definitions, and which of them is linked is not known");
		vec_push(&c->examples, node_site((*body)->tree, (*body)->block));
		if (!add_variants(c, model))
			return false;
		left = cond_minus(left, model.cond);
	}
	/* A definition whose head does not parse in some configuration is no other definition there. */
	vec_each (body, bodies)
		left = left == call->cond
		           ? left
		           : cond_minus(left, tree_cond_at(c->r, (*body)->tree,
		                                           node_site((*body)->tree, (*body)->block)));
	model.cond =
		repo_feasible_in(c->r->repo, c->span.file, left == call->cond ? left : cond_unforced(left));
	if (model.cond != COND_FALSE &&
	    (left == call->cond || cond_overlaps(left, cond_unforced(left))))
		return inlining_refuse(&model, call, "it has no definition that this call can be given");
	c->cond = cond_or(c->cond, call->cond);
	return true;
}

static AccessVec moved_by(const Variant *v)
{
	AccessVec moved = {0};
	vec_append(&moved, &v->effects);
	vec_each (p, &v->pairings)
		vec_append(&moved, &p->accesses);
	return moved;
}

/* A call runs as a whole, before or after what stands beside it. An expression does not. */
static bool may_interleave(const Variant *v)
{
	bool writes = false;
	vec_each (each, &v->body->accesses)
		writes |= each->how & ACCESS_WRITE && !(each->how & ACCESS_CALL);
	vec_each (p, &v->pairings)
		writes |= p->has_effects;
	AccessVec beside = anchor_unsequenced(v->tree, &v->path, writes);
	AccessVec moved = moved_by(v);
	return !access_conflict(v->tree, v->path.items[0], &moved, &beside);
}

static bool is_only_tested(const Variant *v)
{
	const Node *child = NULL;
	const Node *user = path_user(&v->path, &child);
	bool is_logical = (user->kind == N_UNARY || user->kind == N_BINARY) &&
	                  (user->op == T_BANG || user->op == T_AND || user->op == T_OR);
	return is_logical || user->kind == N_IF || user->kind == N_WHILE || user->kind == N_DO ||
	       user->kind == N_FOR;
}

static bool try_in_place(Variant *v, bool is_only_way)
{
	const Body *body = v->body;
	if (!body->value || (inlining_is_discarded(v) && !is_only_way) || !may_interleave(v) ||
	    !inlining_substitute(v, is_only_way))
		return false;
	if (!inlining_rename(v, vec_last(&v->path), false))
		return false;
	const Type *target = operand_converted_to(v->r, v->tree, &v->path);
	const Type *truth = tree_type(v->tree, (Type){.kind = TYPE_BASIC, .basic = BASIC_BOOL});
	v->value = inlining_result(v, body->value, !target && is_only_tested(v) ? truth : target);
	return true;
}

static Snippet value_text(const Call *c, const Variant *v)
{
	bool encloses =
		v->tree->tokens.items[vec_last(&v->path)->token].context && v->value.binding == BINDS_COMMA;
	vec_each (each, &c->variants) {
		Path path = (*each)->path;
		path_leave_parentheses(c->tree, &path);
		encloses |= operand_needs_parentheses(&path, v->value.binding);
	}
	return encloses ? snippet_join("($)", v->value.text) : v->value.text;
}

static void add_branch(Branchings *branches, Cond cond, Snippet text)
{
	vec_each (each, branches) {
		if (string_equals(text_string(&each->text.text), text_string(&text.text))) {
			each->cond = cond_or(each->cond, cond);
			return;
		}
	}
	if (cond != COND_FALSE)
		vec_push(branches, (Branching){cond, text});
}

/* The branches, which are whole lines, in one conditional if they need it. */
static bool join_branches(const Call *c, const Branchings *branches, Site site, Cond given,
                          Snippet *lines)
{
	const Variant *first = c->variants.items[0];
	if (branches->count > BRANCH_LIMIT)
		return inlining_refuse(first, vec_last(&first->path),
		                       "the call would need more than %d branches", BRANCH_LIMIT);
	bool is_open = false;
	vec_each (each, branches) {
		const char *line = is_open ? layout_directive(c->r, site, "else", NULL) : "";
		if (!each->text.text.length)
			continue;
		if (!cond_implies(given, each->cond) &&
		    !(line = wording_if(c->r, c->tree, site, each->cond, given, &c->examples, is_open)))
			return false;
		is_open |= *line != '\0';
		given = cond_minus(given, each->cond);
		*lines = snippet_join("$%$", *lines, line, each->text);
	}
	snippet_add(lines, is_open ? layout_directive(c->r, site, "endif", NULL) : "");
	return true;
}

static Snippet statement_with(const Call *c, Snippet value)
{
	Site site = {c->anchor.span.file, c->anchor.span.start};
	Splices splices = {0};
	splices_add(&splices, c->span, value);
	return snippet_join("%$%", layout_indentation(c->r, site),
	                    excerpt_of(c->r, c->anchor.span, &splices), layout_newline(c->r, site));
}

static Branchings values_of(const Call *c)
{
	Branchings values = {0};
	vec_each (v, &c->variants)
		add_branch(&values, (*v)->cond, value_text(c, *v));
	add_branch(&values, c->macro, span_snippet(c->r, c->span));
	return values;
}

static bool write_in_place(const Call *c)
{
	Branchings values = values_of(c);
	const Variant *v = c->variants.items[0];
	if (values.count == 1)
		return edit(c->r, c->span, values.items[0].text);
	if (c->tree->tokens.items[vec_last(&v->path)->token].context)
		return inlining_refuse(v, vec_last(&v->path),
		                       "it would need a conditional within the argument of a macro");
	Site site = {c->span.file, c->span.start};
	const char *indentation = excerpt_deeper(c->r, site.file, layout_indentation(c->r, site));
	const char *newline = layout_newline(c->r, site);
	Snippet lines = snippet_of(newline);
	vec_each (each, &values)
		each->text = snippet_join("%$%", indentation, each->text, newline);
	Span span = c->span;
	span.start = skip_blanks_back(project_source(c->r->project, span.file), span.start);
	return join_branches(c, &values, site, cond_or(c->cond, c->macro), &lines) &&
	       edit(c->r, span, snippet_join("$%", lines, indentation));
}

/* Takes the simple statements that all the branches start with out of them. */
static Snippet common_start(Branchings *branches)
{
	Snippet common = {0};
	for (bool agree = branches->count > 1; agree;) {
		const Snippet *first = &branches->items[0].text;
		const char *text = text_string(&first->text);
		size_t code = strcspn(text, "\r\n#{/");
		size_t length = code + line_end_length(text + code);
		agree = code && length > code && text[code - 1] == ';' && memchr(text, '=', code) &&
		        !memchr(text, ';', code - 1);
		vec_each (each, branches)
			agree = agree && each->text.text.length > length &&
			        !strncmp(text, each->text.text.bytes, length) &&
			        !strstr(each->text.text.bytes + length, "else");
		if (!agree)
			break;
		common = snippet_join("$$", common, snippet_part(first, 0, length));
		vec_each (each, branches)
			each->text = snippet_part(&each->text, length, each->text.text.length);
	}
	return common;
}

/* Only where the call needs them, or the compiler would warn. */
static bool declare_above(const Call *c, const Branchings *declarations)
{
	const Node *block = anchor_block(&c->anchor);
	Site site = {c->anchor.span.file, c->anchor.span.start};
	Cond given = c->anchor.cond;
	if (block) {
		site = node_site(c->tree, block);
		given = cond_and(tree_cond_at(c->r, c->tree, site), cond_in_function(c->tree, block));
	}
	/* Where the function is not defined, the call does not compile. */
	Cond defined = COND_FALSE;
	vec_each (v, &c->variants)
		defined = cond_or(defined, (*v)->cond);
	Snippet lines = {0};
	return !declarations->count ||
	       (join_branches(c, declarations, site, cond_minus(given, cond_minus(c->cond, defined)),
	                      &lines) &&
	        anchor_declare_above(c->r, &c->anchor, &lines));
}

static bool write_statements(const Call *c)
{
	const Anchor *anchor = &c->anchor;
	Site site = {anchor->span.file, anchor->span.start};
	Branchings branches = {0};
	Branchings above = {0};
	Branchings values = values_of(c);
	bool shares_statement = values.count == 1;
	bool is_plural = false;
	vec_each (v, &c->variants)
		shares_statement &= !(*v)->is_consumed && !(*v)->is_wrapped;
	vec_each (each, &c->variants) {
		const Variant *v = *each;
		Snippet text = shares_statement || v->is_consumed
		                   ? v->before
		                   : snippet_join("$$", v->before, statement_with(c, value_text(c, v)));
		if (v->is_wrapped && !anchor->needs_braces)
			text = excerpt_block(c->r, site, &text, layout_indentation(c->r, site));
		if (!text.text.length && v->is_consumed && (anchor->needs_braces || anchor->follows_label))
			text = snippet_of(
				string_format("%s;%s", layout_indentation(c->r, site), layout_newline(c->r, site)));
		add_branch(&branches, v->cond, text);
		is_plural |= v->is_plural;
		if (v->above.text.length)
			add_branch(&above, v->cond, v->above);
	}
	if (!declare_above(c, &above))
		return false;
	Cond given = anchor->cond;
	Cond covered = COND_FALSE;
	vec_each (v, &c->variants)
		covered = cond_or(covered, (*v)->cond);
	/* Where nothing defines the function the code did not compile. */
	given = cond_minus(given, cond_minus(c->cond, covered));
	if (!shares_statement)
		add_branch(&branches, cond_minus(given, covered),
		           statement_with(c, span_snippet(c->r, c->span)));
	vec_each (each, &branches)
		covered = cond_or(covered, each->cond);
	Snippet lines =
		cond_implies(given, covered) && !c->macro ? common_start(&branches) : (Snippet){0};
	if (!join_branches(c, &branches, site, given, &lines))
		return false;
	if (shares_statement)
		lines = snippet_join("$$", lines, statement_with(c, values.items[0].text));
	if (!lines.text.length)
		return layout_delete(c->r, anchor->span);
	return excerpt_replace_statement(c->r, anchor->span, &lines, anchor->needs_braces && is_plural);
}

static Obstacle find_anchor(Call *c)
{
	Cond seen = COND_FALSE;
	vec_each (each, &c->variants) {
		Variant *v = *each;
		const Node *call = vec_last(&v->path);
		AccessVec moved = moved_by(v);
		Anchor anchor;
		Obstacle obstacle = anchor_find(c->r, c->tree, &v->path, &moved, &anchor);
		if (obstacle.is_doubt) {
			v->doubt = obstacle;
			obstacle = (Obstacle){0};
		}
		if (!obstacle.node && cond_overlaps(seen, v->cond))
			obstacle = (Obstacle){call, v->cond, "a macro repeats the call", false, false};
		if (!obstacle.node && ((c->anchor.tree && c->anchor.span.start != anchor.span.start) ||
		                       !cond_implies(v->cond, anchor.cond)))
			obstacle = (Obstacle){
				call, v->cond, "conditionals make it part of different statements", false, false};
		if (obstacle.node)
			return obstacle;
		seen = cond_or(seen, v->cond);
		v->statement = anchor.path;
		anchor_merge(&c->anchor, &anchor);
	}
	return (Obstacle){0};
}

static Span claim_of(const Call *c, bool in_place)
{
	return in_place ? c->span : layout_lines(c->r, c->anchor.span);
}

static bool claim(Inlining *all, Span span)
{
	vec_each (other, &all->claimed)
		if (other->file == span.file && other->start < span.end && span.start < other->end)
			return false;
	vec_push(&all->claimed, span);
	return true;
}

/* Variants may give out the same names, as no configuration has two of them. */
static bool expand_variants(Call *c, NameVec *taken, bool keeps_statement)
{
	NameVec before = *taken;
	vec_each (each, &c->variants) {
		Variant *v = *each;
		v->taken = NEW(NameVec);
		vec_append(v->taken, &before);
		Anchor anchor = c->anchor;
		anchor.path = v->statement;
		bool is_placed = !keeps_statement && try_in_place(v, false);
		if (c->r->status != STATUS_DONE ||
		    (!is_placed && !inlining_expand(v, &anchor, keeps_statement)))
			return false;
		vec_each (name, v->taken)
			names_add(taken, *name);
	}
	return true;
}

static bool find_span(Call *c, const Variant *model)
{
	Path path = model->path;
	Span span;
	path_leave_parentheses(c->tree, &path);
	const Node *call = vec_last(&model->path);
	if (path.items[0]->kind != N_FUNCTION)
		return inlining_refuse(model, call, "the call is in no function");
	if (!node_spelling(c->tree, vec_last(&path), &span) ||
	    lexed_directive_at(project_lexed(c->r->project, span.file), span.start))
		return inlining_refuse(model, call->call.callee,
		                       "a macro makes this call; inline the macro first");
	if (c->span.file && (span.start != c->span.start || span.end != c->span.end))
		return inlining_refuse(model, call, "conditionals divide the call");
	c->span = span;
	Cond stringified = span_is_stringified(c->tree, span);
	return stringified == COND_FALSE ||
	       inlining_refuse(model, call, "a macro makes a string of the call");
}

bool inlining_call(Inlining *all, const Tree *tree, const PathVec *paths, const BodyVec *bodies)
{
	Call c = {.r = all->r, .tree = tree};
	Site site = node_site(tree, vec_last(&paths->items[0])->call.callee);
	uint64_t key = site_key(node_site(tree, paths->items[0].items[0]));
	if (!map_get(&all->taken, key))
		map_put(&all->taken, key, NEW(NameVec));
	vec_push(&c.examples, site);
	vec_each (path, paths) {
		Variant model = {.r = all->r,
		                 .name = all->name,
		                 .tree = tree,
		                 .path = *path,
		                 .cond = vec_last(path)->cond,
		                 .taken = map_get(&all->taken, key)};
		if (!find_span(&c, &model) || !find_variants(&c, model, bodies))
			return false;
	}
	vec_each (each, &tree->log.mentions)
		if (each->kind == MENTION_CALL && site_equals(lexeme_site(each->token.lexeme), site))
			c.macro = cond_or(c.macro, cond_minus(each->token.cond, c.cond));
	if (!c.variants.count)
		return true;

	Obstacle obstacle = find_anchor(&c);
	bool in_place = true;
	vec_each (v, &c.variants)
		in_place = in_place && try_in_place(*v, obstacle.node != NULL);
	const Node *statement = obstacle.node ? NULL : vec_last(&c.anchor.path);
	bool is_compound = statement && statement->kind != N_EXPRESSION_STATEMENT &&
	                   statement->kind != N_RETURN && statement->kind != N_DECLARATION;
	if (c.r->status != STATUS_DONE)
		return false;
	if (obstacle.node && !in_place)
		return refuse_at(
			c.r, tree, obstacle.node, obstacle.cond,
			string_format("cannot inline '%s' at %s: it needs statements before the call, and %s",
		                  all->name->text, site_text(c.r, site), obstacle.reason));
	in_place = in_place && (!statement || is_compound || values_of(&c).count == 1);
	if (!claim(all, claim_of(&c, in_place))) {
		all->is_unfinished = true;
		return true;
	}
	if (in_place)
		return write_in_place(&c);
	Obstacle doubt = {0};
	vec_each (v, &c.variants)
		doubt = doubt.node ? doubt : (*v)->doubt;
	if (doubt.node)
		warn(c.r, node_site(tree, doubt.node), doubt.cond,
		     "inlining '%s' fixes an order that C leaves open: %s if a pointer leads there",
		     all->name->text, doubt.reason);
	return expand_variants(&c, map_get(&all->taken, key), is_compound && c.variants.count > 1) &&
	       write_statements(&c);
}

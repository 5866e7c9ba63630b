/* add-param: give a function or a macro one more parameter, and each call an argument for it.
 *
 *     int tick(void);        =>    int tick(int step);
 *     ... tick() ...               ... tick(1) ...
 *
 * The parameter goes last. In a variadic function it goes before the last named one, which
 * va_start names and which usually describes the rest. */
#include "refactor/anchor.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/signature.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	const char *declaration, *value;
	const Name *name;
	bool has_type;
} Addition;

/* The lexemes of an argument that must be one item of a list, on one line. */
static const LexedFile *read_item(Refactoring *r, const char *text, const char *what)
{
	const LexedFile *words = lex_text(string_format("%s)", text));
	const Lexeme *each = words->lexemes;
	int64_t depth = 0;
	for (; each->kind != T_END && each->kind != T_STRAY && each->kind != T_HASH &&
	       each->kind != T_SEMICOLON;
	     each++) {
		depth += (each->kind == T_LPAREN) - (each->kind == T_RPAREN);
		if (depth < 0 || (!depth && each->kind == T_COMMA))
			break;
	}
	if (depth < 0 && each > words->lexemes && each[1].kind == T_END && !strpbrk(text, "\r\n"))
		return lex_text(text);
	reject(r, "'%s' is not one %s", text, what);
	return NULL;
}

static bool read_arguments(Addition *a)
{
	Refactoring *r = a->r;
	a->declaration = r->arguments.items[1];
	a->value = option_value(r, "--default");
	const LexedFile *words = read_item(r, a->declaration, "parameter");
	if (!words || (a->value && !read_item(r, a->value, "argument")))
		return false;
	a->has_type = words->lexeme_count > 1;
	const Lexeme *name =
		a->has_type
			? lexemes_declared_name(words->lexemes, words->lexemes + words->lexeme_count - 1)
			: words->lexemes;
	if (!name)
		return reject(r, "'%s' gives the parameter no name", a->declaration);
	a->name = target_new_name(r, name->text->text);
	return a->name != NULL;
}

/* A word of the body would become the parameter. With itself for an argument, that is the point. */
static bool require_free_in_body(const Addition *a, const Macro *macro, Cond cond)
{
	for (uint32_t i = 0; i < macro->body_count; i++)
		if (macro->body[i].text == a->name && !(a->value && name_is(a->name, a->value)))
			return refuse(a->r, lexeme_site(&macro->body[i]), cond,
			              "'%s' here would come to mean the new parameter", a->name->text);
	return true;
}

static bool require_free_name(const Addition *a, const Shape *shape)
{
	Site site = lexeme_site(shape->place->name);
	size_t same = shape_find(shape, a->name);
	if (same < shape->names.count)
		return refuse(a->r, lexeme_site(shape->names.items[same]), shape->cond,
		              "there is a parameter '%s' already", a->name->text);
	if (shape->place->kind == PLACE_DEFINE)
		return require_free_in_body(a, macro_around(a->r, site), shape->cond);
	Site macro = macro_named(a->r, site.file, a->name);
	return !macro.file || refuse(a->r, macro, COND_TRUE, "'%s' is a macro", a->name->text);
}

static bool require_idle_value(const Addition *a, const Signature *s)
{
	const LexedFile *words = lex_text(a->value ? a->value : "0");
	const Lexeme *last = words->lexemes + words->lexeme_count - 1;
	for (const Lexeme *each = words->lexemes;
	     s->has_function && (each = lexemes_effect(each, last)); each++) {
		if (each->kind != T_IDENTIFIER)
			return refuse(a->r, s->entity->site, COND_TRUE,
			              "'%s' has an effect, which every call would gain", a->value);
		warn(a->r, s->entity->site, COND_TRUE, "every call will now run '%s' as well",
		     each->text->text);
	}
	return true;
}

/* A declaration without a prototype does not agree with a parameter that is narrower than what an
 * argument is promoted to (C11 6.7.6.3p15). */
static bool require_compatible(const Addition *a, const Signature *s)
{
	bool is_narrow = false;
	for (const Lexeme *each = lex_text(a->declaration)->lexemes; each->kind != T_END; each++)
		is_narrow |= each->kind == T_CHAR || each->kind == T_SHORT || each->kind == T_FLOAT ||
		             each->kind == T_BOOL || lex_soft_keyword(each->text) == T_BOOL;
	const Shape *shape = s->shapes.items;
	if (!is_narrow || strpbrk(a->declaration, "*[") || shape->place->is_old_style ||
	    !shape->names.count)
		return true;
	vec_each (place, &s->places)
		if ((*place)->kind == PLACE_PROTOTYPE &&
		    (*place)->readings.items[0].open[1].kind == T_RPAREN)
			return refuse(a->r, lexeme_site((*place)->name), (*place)->cond,
			              "a declaration without parameters would not agree with '%s'",
			              a->declaration);
	return true;
}

static bool choose_positions(const Addition *a, Signature *s)
{
	const char *before = option_value(a->r, "--before");
	const Shape *model = NULL;
	vec_each (shape, &s->shapes)
		if (before && !model && shape_find(shape, name_of(before)) < shape->names.count)
			model = shape;
	if (before && !model)
		return reject(a->r, "'%s' has no parameter '%s'", s->entity->name->text, before);
	vec_each (shape, &s->shapes) {
		size_t at = shape->names.count;
		if (model)
			at = shape_counterpart(shape, model, shape_find(model, name_of(before)));
		else if (s->has_function && shape->is_variadic && at)
			at--;
		shape->change = (ListChange){.action = LIST_INSERT, .at = at};
		if (!require_free_name(a, shape))
			return false;
	}
	return true;
}

static const char *new_item(void *context, const Match *match)
{
	const Addition *a = context;
	const Place *place = match->place;
	if (place->kind != PLACE_CALL)
		return place->kind == PLACE_DEFINE || place->is_old_style ? a->name->text : a->declaration;
	const Macro *host = macro_around(a->r, lexeme_site(place->name));
	return host && host->function_like && host->name->text == place->name->text ? a->name->text
	                                                                            : a->value;
}

/* The parser lets a type pass for an argument, as the callee may be a macro that is not at hand. */
static bool names_only_types(const Addition *a)
{
	const LexedFile *words = lex_text(a->value);
	if (words->lexeme_count != 1 || words->lexemes->kind != T_IDENTIFIER)
		return false;
	EntityVec entities = repo_entities(a->r->repo, words->lexemes->text);
	vec_each (entity, &entities)
		if ((*entity)->kind != KIND_TYPEDEF)
			return false;
	return entities.count > 0;
}

static bool require_values(const Addition *a, const Signature *s)
{
	vec_each (place, &s->places)
		if ((*place)->kind == PLACE_CALL && !a->value)
			return reject(a->r, "'%s' is called at %s: --default says what to pass",
			              s->entity->name->text, site_text(a->r, lexeme_site((*place)->name)));
	if (s->has_function && a->value && names_only_types(a))
		return reject(a->r, "'%s' is a type, and --default takes a value", a->value);
	if (s->has_function && !a->has_type)
		return reject(a->r, "the parameter of a function needs a type, as in 'int %s'",
		              a->name->text);
	return true;
}

/* Declares the parameter of an old-style head, next to the declaration of its neighbour. */
static bool declare_old_style(const Addition *a, Signature *s, const Shape *shape)
{
	const Parse *parse = shape->place->parses.items;
	NodeVec declarations = parse_old_declarations(parse);
	Span last = lexeme_span(shape->list->close);
	const char *indentation = layout_indent_step(a->r, last.file);
	const LexedFile *file = project_lexed(a->r->project, last.file);
	const Directive *branch = lexed_branch_at(file, last.start);
	for (size_t i = 0; i < declarations.count; i++) {
		Span span = node_span(parse->tree, declarations.items[i]);
		indentation = layout_indentation(a->r, span_site(span));
		bool is_before = i < shape->change.at || declarations.count != shape->names.count;
		if (is_before && span.file == last.file && lexed_branch_at(file, span.start) == branch)
			last = span;
	}
	uint32_t end = 0;
	if (!gap_line_end(file, last.end, &end) || shape->place->name->flags & LEXEME_DIRECTIVE)
		return rewrite_text(&s->w, span_at(last.file, last.end),
		                    string_format(" %s;", a->declaration));
	end = layout_owns_lines(a->r, last) ? lines_with_remark(a->r, last).end : end;
	return rewrite_text(&s->w, span_at(last.file, end),
	                    string_format("%s%s;%s", indentation, a->declaration,
	                                  layout_newline(a->r, span_site(last))));
}

static bool is_object_like(Refactoring *r, const Entity *entity)
{
	vec_each (each, &entity->occurrences) {
		const Macro *macro = each->kind == KIND_MACRO && lexeme_at(r, each->site)
		                         ? macro_around(r, each->site)
		                         : NULL;
		if (occurrence_declares(each) && (!macro || macro->function_like))
			return false;
	}
	return entity->kind == KIND_MACRO;
}

/* A macro without a list gains one, and so does each of its uses. */
static bool add_first_list(const Addition *a, const Entity *entity)
{
	Refactoring *r = a->r;
	Rewrite w = {.r = r};
	if (!require_writable(r, entity) || !require_resolved(r, entity, NULL))
		return false;
	vec_each (each, &entity->occurrences) {
		const Lexeme *name = lexeme_at(r, each->site);
		bool defines = each->role == ROLE_DEFINITION;
		bool is_test = name && (name[-1].kind == T_IDENTIFIER || name[-1].kind == T_LPAREN) &&
		               each->role == ROLE_TEST;
		if (is_test || each->role == ROLE_WRITE || !name)
			continue;
		if (each->piece || each->kind != KIND_MACRO || each->role == ROLE_TEST)
			return refuse(r, each->site, each->cond, "'%s' cannot be given an argument here",
			              entity->name->text);
		if (!defines && !a->value)
			return reject(r, "'%s' is used at %s: --default says what to pass", entity->name->text,
			              site_text(r, each->site));
		if ((defines && !require_free_in_body(a, macro_around(r, each->site), each->cond)) ||
		    !rewrite_text(&w, span_at(name->file, lexeme_end(name)),
		                  string_format("(%s)", defines ? a->name->text : a->value)))
			return false;
	}
	r->check = CHECK_TOKENS;
	return rewrite_finish(&w);
}

static bool run_add_param(Refactoring *r)
{
	Addition a = {.r = r};
	const Entity *entity = read_arguments(&a) ? target_entity(r, 0) : NULL;
	if (!entity)
		return false;
	r->summary = string_format("Add the parameter %s to %s", a.name->text, entity->name->text);
	if (is_object_like(r, entity))
		return add_first_list(&a, entity);
	Signature *s = signature_of(r, entity);
	if (!s)
		return false;
	s->passes_null = strchr(a.declaration, '*') && a.value &&
	                 (string_equals(a.value, "0") || string_equals(a.value, "NULL"));
	if (!require_values(&a, s) || !require_idle_value(&a, s) || !require_compatible(&a, s) ||
	    !choose_positions(&a, s) || !signature_match(s) || !signature_rewrite(s, new_item, &a) ||
	    !signature_renumber(s))
		return false;
	vec_each (shape, &s->shapes)
		if (shape->place->is_old_style && !declare_old_style(&a, s, shape))
			return false;
	return signature_finish(s);
}

static const OptionSpec add_param_options[] = {
	{"--default", "EXPR", "The argument that the calls gain."},
	{"--before", "NAME", "Put it before this parameter, and not last."},
	{0},
};

const Command refactor_add_param = {
	.name = "add-param",
	.arguments = "TARGET DECL",
	.summary = "Adds a parameter to a function or macro, and an argument to every call.",
	.example = "add-param tick 'int step' --default 1",
	.least = 2,
	.most = 2,
	.options = add_param_options,
	.applies_to = APPLIES_TO_NAME,
	.kinds = SIGNATURE_KINDS,
	.run = run_add_param,
};

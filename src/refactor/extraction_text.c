/* The text of the new function and of its call, in the manner of the function that it comes from.
 */
#include "refactor/extraction.h"

#include "refactor/dialect.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/operand.h"
#include "refactor/removal.h"
#include "refactor/typing.h"
#include "refactor/wording.h"

#include <string.h>

enum { LINE_COLUMNS = 80 };

/* A parameter, an argument or a line. */
typedef struct {
	Cond cond;
	Snippet text;
} Item;

typedef VEC(Item) Items;

typedef struct {
	Extraction *e;
	const LexedFile *file;
	Site place, call; /* of the new function, and of the range */
	const char *newline;
	const char *inner;  /* the indentation of a function's statements */
	const char *own;    /* that of the range */
	const Lexeme *head; /* the name of the function that it comes from; NULL if a macro spells it */
	SiteList examples;
	bool failed;
} Writer;

static const Lexeme *find_word(const Writer *w, const char *word)
{
	for (const Lexeme *each = w->file->lexemes; each->kind != T_END; each++)
		if (name_is(each->text, word) && !(each->flags & LEXEME_DIRECTIVE))
			return each;
	return NULL;
}

/* A copy of the declaration's name, so that what binds to the new one is known to be unchanged. */
static Snippet traced_name(const Writer *w, const Carried *carried)
{
	const Lexeme *lexeme = w->e->tree->tokens.items[carried->declared->token].lexeme;
	return lexeme_pieces(lexeme) ? snippet_of(carried->name->text)
	                             : span_snippet(w->e->r, lexeme_span(lexeme));
}

static const char *pointer_name(const Writer *w, const Carried *carried)
{
	const char *name =
		string_format("%s_%s", carried->name->text, carried->is_input ? "ptr" : "out");
	for (int number = 2; find_word(w, name); number++)
		name = string_format("%s_ptr%d", carried->name->text, number);
	return name;
}

/* Whole lines, each under its condition; neighbours share a conditional. */
static Snippet conditional_lines(Writer *w, const Items *items, Site site, const char *indentation)
{
	Extraction *e = w->e;
	Snippet lines = {0};
	Cond open = e->cond;
	vec_each (item, items) {
		const char *line = "";
		if (open != e->cond && item->cond == cond_minus(e->cond, open)) {
			line = layout_directive(e->r, site, "else", NULL);
		} else if (item->cond != open) {
			snippet_add(&lines, open != e->cond ? layout_directive(e->r, site, "endif", NULL) : "");
			line = item->cond != e->cond
			           ? wording_if(e->r, e->tree, site, item->cond, e->cond, &w->examples, false)
			           : "";
		}
		w->failed |= !line;
		lines = snippet_join("$%%$%", lines, line ? line : "", indentation, item->text, w->newline);
		open = item->cond;
	}
	snippet_add(&lines, open != e->cond ? layout_directive(e->r, site, "endif", NULL) : "");
	return lines;
}

static const char *alignment(const Writer *w, const char *start)
{
	size_t columns = excerpt_columns(start);
	size_t blanks = strspn(start, " \t");
	const char *indentation = string_slice(start, blanks);
	if (strchr(w->inner, '\t'))
		return string_format("%s%s%s", indentation, w->inner, w->inner);
	return string_format("%s%*s", indentation, (int)(columns - excerpt_columns(indentation)), "");
}

/* `start`, which ends in a parenthesis, and the list. An item that only some configurations have
 * stands on a line of its own, with the comma that it needs. */
static Snippet with_list(Writer *w, Snippet start, const Items *items, Site site, const char *none)
{
	const char *text = text_string(&start.text);
	const char *line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
	const char *aligned = alignment(w, line);
	size_t column = excerpt_columns(line);
	Cond any = COND_FALSE;
	Items rest = {0};
	vec_each (item, items) {
		if (item->cond != w->e->cond)
			continue;
		bool wraps =
			any != COND_FALSE && column + item->text.text.length + strlen(", );") > LINE_COLUMNS;
		start = snippet_join("$%$", start,
		                     any == COND_FALSE ? ""
		                     : wraps           ? string_format(",%s%s", w->newline, aligned)
		                                       : ", ",
		                     item->text);
		column = (wraps ? excerpt_columns(aligned) : column + (any == COND_FALSE ? 0 : 2)) +
		         item->text.text.length;
		any = item->cond;
	}
	vec_each (item, items) {
		if (item->cond == w->e->cond)
			continue;
		if (cond_overlaps(item->cond, any))
			vec_push(&rest, (Item){cond_and(item->cond, any), snippet_join(", $", item->text)});
		if (!cond_implies(item->cond, any))
			vec_push(&rest, (Item){cond_minus(item->cond, any), item->text});
		any = cond_or(any, item->cond);
	}
	if (!rest.count)
		return snippet_join("$%)", start, any == COND_FALSE ? none : "");
	if (*none && any != w->e->cond)
		vec_push(&rest, (Item){cond_minus(w->e->cond, any), snippet_of(none)});
	return snippet_join("$%$%)", start, w->newline, conditional_lines(w, &rest, site, aligned),
	                    aligned);
}

static void add_parameter(const Writer *w, const Carried *carried, Items *parameters,
                          Items *arguments)
{
	bool by_value = carried->passing == PASS_VALUE;
	Snippet name = carried->passing == PASS_COPY ? snippet_of(pointer_name(w, carried))
	                                             : traced_name(w, carried);
	vec_each (type, &carried->types) {
		TypeText text = by_value ? type->text : type_text_pointer_to(type->text);
		vec_push(parameters, (Item){type->cond, type_text_snippet(text, name)});
	}
	const char *argument = string_format("%s%s", by_value ? "" : "&", carried->name->text);
	vec_push(arguments, (Item){carried->cond, snippet_of(argument)});
}

typedef enum { VARIES_NOT, VARIES_IN_TYPE, VARIES_IN_PRESENCE } Variation;

static Variation variation_of(const Extraction *e, const Carried *carried)
{
	if (carried->cond != e->cond)
		return VARIES_IN_PRESENCE;
	return carried->types.count == 1 && carried->types.items[0].cond == e->cond ? VARIES_NOT
	                                                                            : VARIES_IN_TYPE;
}

/* Inputs come first, then what is passed by pointer. with_list() puts conditional items last, and a
 * parameter may be conditional where its argument is not; so what varies goes last here already. */
static void list_parameters(const Writer *w, Items *parameters, Items *arguments)
{
	for (Variation variation = VARIES_NOT; variation <= VARIES_IN_PRESENCE; variation++)
		for (Passing passing = PASS_VALUE; passing <= PASS_COPY; passing++)
			vec_each (each, &w->e->carried)
				if ((*each)->passing == passing && variation_of(w->e, *each) == variation)
					add_parameter(w, *each, parameters, arguments);
}

static bool uses_bool(const Writer *w)
{
	return find_word(w, "bool") && (find_word(w, "true") || find_word(w, "false"));
}

static TypeText result_type(Writer *w)
{
	Extraction *e = w->e;
	const Node *node = vec_last(&e->pieces.items[0]);
	if (e->is_expression) {
		TypeChoices choices = type_texts_of_value(e->r, e->tree, node, e->cond);
		return choices.count == 1 ? choices.items[0].text : (TypeText){0};
	}
	if (e->leaving == LEAVES_BY_FLAG)
		return (TypeText){uses_bool(w) ? "bool" : "int", " ", ""};
	if (e->leaving != LEAVES_BY_RETURN)
		return e->returned ? type_text_unqualified(e->returned->types.items[0].text)
		                   : (TypeText){"void", " ", ""};
	TypeText type = {0};
	vec_each (function, &e->functions) {
		NodeVec names = declarator_names((*function)->function.declarator);
		if (!names.count || !names.items[0]->meaning)
			return (TypeText){0};
		alternatives_each (each, names.items[0]->meaning->declarations) {
			TypeText own = type_text_unqualified(
				type_text_target(type_text_declared(e->r, e->tree, each->item, each->cond)));
			if (!own.specifiers || (type.specifiers && !string_equals(type_text_declare(own, ""),
			                                                          type_text_declare(type, ""))))
				return (TypeText){0};
			type = own;
		}
	}
	return type;
}

static bool is_void(TypeText type)
{
	return string_equals(type_text_declare(type, ""), "void");
}

/* `static`, or the file's own word for it; in a header, with the `inline` of its neighbour. */
static const char *storage_words(const Writer *w)
{
	const Tree *tree = w->e->tree;
	const char *word = "static";
	vec_each (item, &tree->items) {
		const Token *token = &tree->tokens.items[(*item)->first];
		const Expansion *call = token->origin;
		if ((*item)->kind == N_FUNCTION && token->kind == T_STATIC &&
		    token_extent(token).file == w->place.file &&
		    token_extent(token).start <= w->call.offset)
			word =
				call && !call->origin && !call->macro->function_like && call->macro->body_count == 1
					? call->name->text->text
					: "static";
	}
	NodeVec specifiers = node_items(w->e->functions.items[0]->function.specifiers);
	vec_each (each, &specifiers)
		if ((*each)->op == T_INLINE && project_class(w->place.file) == FILE_HEADER)
			return string_format("%s %s", word,
			                     tree->tokens.items[(*each)->token].origin
			                         ? "inline"
			                         : token_text(&tree->tokens.items[(*each)->token])->text);
	return word;
}

static const char *opening(const Writer *w)
{
	bool is_apart = w->head && w->head[1].kind == T_LPAREN && w->head[1].flags & LEXEME_SPACE &&
	                (w->head->flags & LEXEME_LINE_START || !find_word(w, "printf"));
	return string_format("%s%s(", w->e->name->text, is_apart ? " " : "");
}

static Snippet function_head(Writer *w, TypeText type, const Items *parameters)
{
	const char *before = type.before;
	if (w->head && w->head->flags & LEXEME_LINE_START)
		before = string_format("%s%s", string_equals(before, " ") ? "" : before, w->newline);
	Snippet start = snippet_of(
		string_format("%s %s%s%s", storage_words(w), type.specifiers, before, opening(w)));
	return snippet_join("$%", with_list(w, start, parameters, w->place, "void"), type.after);
}

/* The `x = ` or `int x = ` before the value of the range's last statement, if x is the result. */
static Span final_assignment(const Writer *w)
{
	const Extraction *e = w->e;
	const Node *last = vec_last(&vec_last(&e->pieces));
	NodeVec items = node_items(last->kind == N_DECLARATION ? last->declaration.declarators : NULL);
	const Node *node =
		last->kind == N_EXPRESSION_STATEMENT ? last->expression_statement.value : NULL;
	const Node *name =
		node && node->kind == N_ASSIGN && node->op == T_ASSIGN ? node->assign.left : NULL;
	const Node *value = name ? node->assign.right : NULL;
	if (items.count == 1 && items.items[0]->kind == N_INIT_DECLARATOR &&
	    declarator_names(items.items[0]).count == 1) {
		name = declarator_names(items.items[0]).items[0];
		value = items.items[0]->init_declarator.initializer;
	}
	Span whole = node_span(e->tree, last);
	if (!e->returned || !value || value->kind == N_BRACES || last->cond != e->cond ||
	    !variable_same(node_declaration(name), e->returned->declarations.items[0]) ||
	    e->tree->tokens.items[name->token].context || excerpt_trim(e->r, e->span).end != whole.end)
		return (Span){0};
	const Lexeme *sign = e->tree->tokens.items[value->first - 1].lexeme;
	AccessVec own = accesses_of(e->tree, value);
	if (sign->kind != T_ASSIGN || e->tree->tokens.items[value->first - 1].context ||
	    (last->kind == N_DECLARATION &&
	     accesses_to(&own, node_declaration(name), ~0U) != COND_FALSE))
		return (Span){0};
	return (Span){whole.file, whole.start, lexeme_span(sign).end};
}

static bool has_copies(const Extraction *e)
{
	vec_each (each, &e->carried)
		if ((*each)->passing == PASS_COPY)
			return true;
	return false;
}

static size_t count_uses(const Extraction *e, const Carried *carried)
{
	size_t count = 0;
	vec_each (each, &e->accesses)
		count += each->variable && each->variable->name == carried->name;
	return count;
}

/* The comment after a declaration that moves, if it is about that variable alone. */
static const char *trailing_comment(const Writer *w, const Carried *carried)
{
	const Extraction *e = w->e;
	Declarator d = declarator_of(e->r, e->tree, carried->declarations.items[0], carried->cond);
	if (!carried->is_moved || !d.holder || d.holder->kind != N_DECLARATION ||
	    node_items(d.holder->declaration.declarators).count != 1)
		return "";
	Span span = node_span(d.tree, d.holder);
	Snippet comment = span_snippet(e->r, (Span){span.file, span.end, layout_lines(e->r, span).end});
	comment = snippet_trimmed(&comment);
	return text_string(&comment.text);
}

static void declare_locals(const Writer *w, bool returns_at_once, Items *top, Items *bottom)
{
	vec_each (each, &w->e->carried) {
		const Carried *carried = *each;
		const char *pointer = carried->passing == PASS_COPY ? pointer_name(w, carried) : NULL;
		bool is_idle =
			returns_at_once && carried == w->e->returned && count_uses(w->e, carried) == 1;
		if (pointer)
			vec_push(bottom, (Item){carried->cond, snippet_of(string_format("*%s = %s;", pointer,
			                                                                carried->name->text))});
		if (carried->is_born || is_idle || (carried->passing != PASS_NOT && !pointer))
			continue;
		const char *value = pointer && carried->is_input ? string_format(" = *%s", pointer) : "";
		vec_each (type, &carried->types)
			vec_push(top, (Item){type->cond,
			                     snippet_join(
									 "$%;%", type_text_snippet(type->text, traced_name(w, carried)),
									 value, trailing_comment(w, carried))});
	}
}

/* The jumps become returns. One that ends the range is not needed: its span is given back. */
static Span splice_jumps(const Writer *w, const char *statement)
{
	Extraction *e = w->e;
	Span span = e->span;
	vec_each (hole, &e->region.holes) {
		Span own = node_span(e->tree, *hole);
		bool is_last = *hole == vec_last(&vec_last(&e->pieces)) && own.end == span.end;
		if (is_last && !e->returned && e->leaving == LEAVES_ALIKE)
			span.end = own.start;
		else
			splices_add(&e->splices, own, snippet_of(statement));
	}
	return span;
}

static Snippet statements_body(Writer *w)
{
	Extraction *e = w->e;
	const char *result =
		e->returned ? string_format("return %s;", e->returned->name->text) : "return;";
	Span final = has_copies(e) ? (Span){0} : final_assignment(w);
	Items top = {0};
	Items bottom = {0};
	declare_locals(w, final.file, &top, &bottom);
	if (final.file)
		splices_add(&e->splices, final, snippet_of("return"));
	else if (e->leaving == LEAVES_BY_FLAG)
		vec_push(&bottom,
		         (Item){e->cond, snippet_of(uses_bool(w) ? "return false;" : "return 0;")});
	else if (e->returned && e->leaving == LEAVES_NOT)
		vec_push(&bottom, (Item){e->cond, snippet_of(result)});
	if (e->leaving == LEAVES_BY_FLAG)
		result = uses_bool(w) ? "return true;" : "return 1;";
	Snippet code = excerpt_of(e->r, splice_jumps(w, result), &e->splices);
	const char *start = layout_indentation(e->r, w->call);
	code = snippet_join("%$", lexed_directive_at(w->file, w->call.offset) ? start : w->own, code);
	code = snippet_reindent(e->r, w->place.file, &code, w->own, w->inner);
	bool goes_on_declaring = vec_last(&e->pieces.items[0])->kind == N_DECLARATION;
	return snippet_join("$%$%$", conditional_lines(w, &top, w->place, w->inner),
	                    top.count && !goes_on_declaring ? w->newline : "", snippet_trimmed(&code),
	                    w->newline, conditional_lines(w, &bottom, w->place, w->inner));
}

static Snippet expression_body(Writer *w, TypeText type)
{
	Extraction *e = w->e;
	Span span = operand_bare_span(e->r, e->tree, vec_last(&e->pieces.items[0]), e->span);
	Snippet code = snippet_join("%%$;%", w->own, is_void(type) ? "" : "return ",
	                            excerpt_of(e->r, span, &e->splices), w->newline);
	return snippet_reindent(e->r, w->place.file, &code, w->own, w->inner);
}

/* Whether the range calls its own function, which nothing has declared before. */
static bool needs_own_function(const Writer *w)
{
	const Extraction *e = w->e;
	for (uint32_t i = e->region.first; w->head && i < e->region.end; i++) {
		if (token_text(&e->tree->tokens.items[i]) != w->head->text)
			continue;
		EntityVec entities = repo_entities_at(e->r->repo, lexeme_site(w->head));
		vec_each (entity, &entities)
			vec_each (each, &(*entity)->occurrences)
				if (each->role == ROLE_DECLARATION &&
				    (each->site.file != w->place.file
				         ? project_class(each->site.file) == FILE_HEADER
				         : each->site.offset < w->place.offset))
					return false;
		return true;
	}
	return false;
}

static bool put_at_file_scope(Writer *w, Site site, Snippet text)
{
	Extraction *e = w->e;
	Cond given = cond_before(e->r, e->tree, site);
	if (!cond_implies(given, e->written)) {
		const char *line = wording_if(e->r, e->tree, site, e->written, given, &w->examples, false);
		if (!line)
			return false;
		text = snippet_join("%$%", line, text, layout_directive(e->r, site, "endif", NULL));
	}
	const char *start = starts_line(w->file->source, site.offset) ? "" : w->newline;
	return edit(e->r, (Span){site.file, site.offset, site.offset},
	            site.offset == w->place.offset ? snippet_join("%$%", start, text, w->newline)
	                                           : snippet_join("%%$", start, w->newline, text));
}

static bool write_function(Writer *w, TypeText type, const Items *parameters)
{
	Extraction *e = w->e;
	Snippet head = function_head(w, type, parameters);
	Snippet body = e->is_expression ? expression_body(w, type) : statements_body(w);
	const char *gap = layout_brace_on_own_line(e->r, w->place.file, true) ? w->newline : " ";
	Snippet text = snippet_join("$%{%$}%", head, gap, w->newline, body, w->newline);
	if (w->failed)
		return false;
	if (!needs_own_function(w))
		return put_at_file_scope(w, w->place, text);
	Site after = {w->place.file, layout_lines(e->r, node_span(e->tree, e->functions.items[0])).end};
	Snippet prototype = snippet_of(string_format("%s;%s", text_string(&head.text), w->newline));
	return put_at_file_scope(w, w->place, prototype) && put_at_file_scope(w, after, text);
}

static bool declaration_follows(const Extraction *e)
{
	const Path *path = &vec_last(&e->pieces);
	const Node *parent = path_parent(path, path->count - 1);
	NodeVec items = node_items(parent->kind == N_BLOCK ? parent->block.items : NULL);
	vec_each (item, &items)
		if ((*item)->first >= e->region.end && (*item)->kind == N_DECLARATION &&
		    cond_overlaps((*item)->cond, e->cond))
			return true;
	return false;
}

static Snippet call_start(const Writer *w, TypeText type)
{
	const Extraction *e = w->e;
	const Carried *result = e->returned;
	if (e->leaving == LEAVES_BY_FLAG)
		return snippet_of(
			find_word(w, "if") && !(find_word(w, "if")[1].flags & LEXEME_SPACE) ? "if(" : "if (");
	if (e->leaving == LEAVES_BY_RETURN)
		return snippet_of(is_void(type) ? "" : "return ");
	if (result && result->is_born)
		return snippet_join("$ = ",
		                    type_text_snippet(result->types.items[0].text, traced_name(w, result)));
	return snippet_of(result ? string_format("%s = ", result->name->text) : "");
}

static bool write_call(Writer *w, TypeText type, const Items *arguments)
{
	Extraction *e = w->e;
	Items declarations = {0};
	vec_each (each, &e->carried) {
		if (!(*each)->is_born || *each == e->returned)
			continue;
		vec_each (own, &(*each)->types)
			vec_push(&declarations,
			         (Item){own->cond, snippet_join("$;", type_text_snippet(
															  own->text, traced_name(w, *each)))});
	}
	if (!(e->returned && e->returned->is_born) && declaration_follows(e) &&
	    dialect_demands_c89(e->tree, w->call.file))
		return extraction_refuse(e, vec_last(&e->pieces.items[0]), e->cond,
		                         "the file is C89, and declarations would follow the call");
	Snippet call = with_list(w, snippet_join("%$%", w->own, call_start(w, type), opening(w)),
	                         arguments, w->call, "");
	Snippet jump = e->jump.file ? span_snippet(e->r, e->jump) : (Snippet){0};
	if (e->leaving == LEAVES_BY_FLAG)
		call = snippet_join("$)%%$", call, w->newline, excerpt_deeper(e->r, w->call.file, w->own),
		                    jump);
	else
		call = jump.text.length ? snippet_join("$;%%$", call, w->newline, w->own, jump)
		                        : snippet_join("$;", call);
	Snippet lines =
		snippet_join("$$%", conditional_lines(w, &declarations, w->call, w->own), call, w->newline);
	return !w->failed &&
	       excerpt_replace_statement(e->r, e->span, &lines, e->is_body && e->jump.file);
}

static bool write_operand(Writer *w, const Items *arguments)
{
	Extraction *e = w->e;
	Path path = e->pieces.items[0];
	Span span = e->span;
	path_leave_parentheses(e->tree, &path);
	span = node_spelling(e->tree, vec_last(&path), &span) ? span : e->span;
	Snippet call = with_list(w, snippet_join("%%", w->own, opening(w)), arguments, w->call, "");
	if (e->tree->tokens.items[e->region.first].context && strchr(text_string(&call.text), '#'))
		return extraction_refuse(e, vec_last(&path), e->cond,
		                         "the call would need conditionals within the argument of a macro");
	return !w->failed && edit(e->r, span, snippet_part(&call, strlen(w->own), call.text.length));
}

/* Takes out the declarations that the caller no longer needs, where that is easily done. */
static bool remove_moved(const Extraction *e)
{
	Definitions all = {.r = e->r};
	Map groups = {0};
	VEC(DefinitionVec *) order = {0};
	vec_each (each, &e->carried) {
		EntityVec entities =
			(*each)->is_moved ? repo_entities_at(e->r->repo, (*each)->declarations.items[0]->site)
							  : (EntityVec){0};
		if (entities.count != 1 || e->tree->tokens.items[(*each)->declared->token].context)
			continue;
		vec_each (definition, definitions_of(&all, entities.items[0])) {
			definition_locate(&all, *definition);
			if (definition_hold(&all, *definition).kind)
				continue;
			DefinitionVec *group = map_get(&groups, removal_group(*definition));
			if (!group) {
				map_put(&groups, removal_group(*definition), group = NEW(DefinitionVec));
				vec_push(&order, group);
			}
			vec_push(group, *definition);
		}
	}
	vec_each (group, &order) {
		Removal removal = removal_plan(&all, *group);
		if (!removal.obstacle && !removal_apply(&all, *group, &removal))
			return false;
	}
	return !order.count || layout_tidy(e->r);
}

/* A variable that is `register` has no address. */
static bool drop_register(const Extraction *e, const Carried *carried)
{
	vec_each (each, &carried->declarations) {
		if (!((*each)->flags & DECLARED_REGISTER) || carried->passing < PASS_POINTER ||
		    carried->is_born)
			continue;
		Declarator d = declarator_of(e->r, e->tree, *each, carried->cond);
		NodeVec specifiers = node_items(d.holder ? d.holder->declaration.specifiers : NULL);
		vec_each (specifier, &specifiers) {
			if ((*specifier)->op != T_REGISTER)
				continue;
			if (e->tree->tokens.items[(*specifier)->token].context ||
			    (d.item != d.holder && d.item->init_declarator.attributes))
				return extraction_refuse(e, *specifier, carried->cond,
				                         "'%s' must be passed by pointer, and is in a register",
				                         carried->name->text);
			if (!layout_delete(e->r, node_span(e->tree, *specifier)))
				return false;
		}
	}
	return true;
}

/* Before the function, its comment, and any conditional that has its head and not the range. */
static Site place_of(const Writer *w)
{
	const Extraction *e = w->e;
	const Node *function = e->functions.items[0];
	Span span = token_extent(&e->tree->tokens.items[function->first]);
	Span previous =
		function->first ? token_extent(&e->tree->tokens.items[function->first - 1]) : (Span){0};
	const Lexeme *first = &w->file->lexemes[lexed_index_at(w->file, span.start)];
	uint32_t limit = previous.file == span.file && previous.end <= span.start ? previous.end : 0;
	while (!(first->flags & LEXEME_LINE_START) && first > w->file->lexemes &&
	       first[-1].offset >= limit)
		first--;
	uint32_t start = first->offset;
	for (const Directive *branch = lexed_branch_at(w->file, start);
	     branch && branch->next->span.start < w->call.offset; branch = branch->parent)
		start = (branch->opening ? branch->opening : branch)->span.start;
	uint32_t line = 0;
	if (!gap_line_start(w->file, start, &line))
		return (Site){span.file, start};
	Span whole = {span.file, start, node_span(e->tree, function).end};
	return (Site){span.file,
	              layout_owns_lines(e->r, whole) ? layout_with_comment(e->r, whole).start : line};
}

static Writer writer_for(Extraction *e)
{
	Writer w = {.e = e,
	            .file = project_lexed(e->r->project, e->span.file),
	            .call = {e->span.file, e->span.start}};
	NodeVec names = declarator_names(e->functions.items[0]->function.declarator);
	const Token *name = names.count ? &e->tree->tokens.items[names.items[0]->token] : NULL;
	w.head = name && !name->context ? name->lexeme : NULL;
	w.place = place_of(&w);
	w.newline = layout_newline(e->r, w.call);
	w.inner = layout_indent_step(e->r, w.call.file);
	w.own = layout_indentation(e->r, token_site(&e->tree->tokens.items[e->region.first]));
	vec_push(&w.examples, w.call);
	vec_each (each, &e->carried)
		vec_each (declaration, &(*each)->declarations)
			vec_push(&w.examples, (*declaration)->site);
	vec_each (each, &e->accesses)
		vec_push(&w.examples, node_site(e->tree, each->node));
	return w;
}

bool extraction_write(Extraction *e)
{
	if (token_extent(&e->tree->tokens.items[e->functions.items[0]->first]).file != e->span.file)
		return extraction_refuse(e, e->functions.items[0], e->cond,
		                         "the function starts in another file");
	Writer w = writer_for(e);
	Items parameters = {0};
	Items arguments = {0};
	TypeText type = result_type(&w);
	if (!type.specifiers)
		return extraction_refuse(
			e, vec_last(&e->pieces.items[0]), e->cond,
			"the type of its result is not known, or is not the same in all configurations");
	list_parameters(&w, &parameters, &arguments);
	vec_each (each, &e->carried)
		if (!drop_register(e, *each))
			return false;
	return write_function(&w, type, &parameters) &&
	       (e->is_expression ? write_operand(&w, &arguments) : write_call(&w, type, &arguments)) &&
	       remove_moved(e);
}

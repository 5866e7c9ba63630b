/* extract-macro: give a name to a constant, an expression or some statements.
 *
 *                              #define PADDED(w) ((w) + 2)
 *     return w + 2;      =>    return PADDED(w);
 *
 * The change is first made without the parentheses and the do { } while (0), and must then give the
 * same tokens. That those change nothing follows from the syntax: see macro_selection.h. */
#include "refactor/layout.h"
#include "refactor/macro_call.h"
#include "refactor/macro_place.h"
#include "refactor/macro_selection.h"
#include "refactor/target.h"
#include "refactor/verify.h"

#include <string.h>

typedef struct {
	const Name *argument; /* as the text spells it */
	const Name *name;     /* the same, unless a member has that name too */
	bool is_member;       /* the text has it as nothing else */
} MacroVariable;

typedef struct {
	Refactoring *r;
	const Name *name;
	const LexedFile *file;
	TreeVec trees;
	Selection selection;
	Span extent; /* the selection, with the comments that go along */
	VEC(MacroVariable) parameters;
	VEC(Stretch) places; /* in order, the selection among them */
} Extraction;

static const Directive *host_of(const Extraction *x, Stretch text)
{
	return lexed_directive_at(x->file, x->file->lexemes[text.first].offset);
}

static bool require_plain_text(const Extraction *x, Stretch text)
{
	const Directive *host = host_of(x, text);
	for (uint32_t i = text.first; i < text.end; i++) {
		const Lexeme *lexeme = &x->file->lexemes[i];
		bool fits = !host ? !(lexeme->flags & LEXEME_DIRECTIVE)
		            : host->macro
		                ? i >= host->end - host->macro->body_count && i < host->end
		                : i >= host->first + 2 && i < host->end &&
		                      (host->kind == DIRECTIVE_IF || host->kind == DIRECTIVE_ELIF);
		if (!fits)
			return refuse(x->r, lexeme_site(lexeme), COND_TRUE, "a macro cannot hold a directive");
		if (host && macro_parameter(host->macro, lexeme->text))
			return refuse(x->r, lexeme_site(lexeme), COND_TRUE,
			              "'%s' is a parameter of the macro around the text", lexeme->text->text);
	}
	return true;
}

static bool select_text(Extraction *x, Span range)
{
	Refactoring *r = x->r;
	Stretch text = stretch_of(x->file, range);
	if (text.first >= text.end)
		return reject(r, "there is no code in %s", r->arguments.items[0]);
	Span span = stretch_span(text);
	if (span.start < range.start || span.end > range.end)
		return refuse(r, (Site){span.file, span.start < range.start ? range.start : range.end - 1},
		              COND_TRUE, "the range cuts a token");
	if (!require_plain_text(x, text))
		return false;
	x->trees = trees_of(r, range.file);
	if (!x->trees.count)
		return refuse(r, (Site){span.file, span.start}, COND_TRUE, "no unit reads this file");
	x->selection = selection_of(x->r, &x->trees, text);
	if (!x->selection.shape)
		return refuse(r, x->selection.site, x->selection.cond, "%s", x->selection.obstacle);

	x->extent = span;
	Span lines = layout_lines(r, span);
	if (x->selection.shape == SHAPE_STATEMENTS && layout_owns_lines(r, span) &&
	    lines.end <= range.end + strlen(layout_newline(r, (Site){span.file, span.end}))) {
		const char *after = span_text(r, (Span){span.file, span.end, lines.end});
		size_t length = strlen(after);
		while (length && strchr(" \t\r\n", after[length - 1]))
			length--;
		x->extent.end += (uint32_t)length;
	}
	return true;
}

static bool require_new_name(const Extraction *x)
{
	Refactoring *r = x->r;
	if (name_is(x->name, "defined") || string_starts(x->name->text, "__VA_"))
		return reject(r, "'%s' cannot be the name of a macro", x->name->text);
	UnitResultVec *readers = NEW(UnitResultVec);
	*readers = repo_results_reading(r->repo, x->file->source->file);
	ChunkVec chunks = index_chunks_with(repo_index(r->repo), readers, x->name);
	OccurrenceVec found = {0};
	vec_each (chunk, &chunks)
		chunk_occurrences(*chunk, x->name, &found);
	vec_each (o, &found)
		if (o->name == x->name)
			return refuse(r, o->site, o->cond, "the name '%s' is taken", x->name->text);
	for (const Lexeme *lexeme = x->file->lexemes; lexeme->kind != T_END; lexeme++)
		if (lexeme->text == x->name)
			return refuse(r, lexeme_site(lexeme), COND_TRUE, "the name '%s' is taken",
			              x->name->text);
	return true;
}

static bool text_has(const Extraction *x, const Name *name)
{
	for (uint32_t i = x->selection.text.first; i < x->selection.text.end; i++)
		if (x->file->lexemes[i].text == name)
			return true;
	return false;
}

static bool add_parameter(Extraction *x, const char *argument)
{
	const Name *name = target_new_name(x->r, argument);
	if (!name)
		return false;
	if (!text_has(x, name))
		return reject(x->r, "--param %s: the text has no such name", argument);
	vec_each (other, &x->parameters)
		if (other->argument == name)
			return reject(x->r, "--param %s is given twice", argument);
	size_t members = 0;
	size_t others = 0;
	for (uint32_t i = x->selection.text.first; i < x->selection.text.end; i++)
		if (x->file->lexemes[i].text == name)
			++*(word_part(x->r, &x->trees, x->file, i) == PART_MEMBER ? &members : &others);
	MacroVariable parameter = {name, name, !others};
	while (members && others && (text_has(x, parameter.name) || parameter.name == x->name))
		parameter.name = name_of(string_format("%s_", parameter.name->text));
	vec_push(&x->parameters, parameter);
	return true;
}

static bool has_same_words(Stretch a, Stretch b)
{
	for (uint32_t i = 0; i < a.end - a.first; i++) {
		const Lexeme *other = &b.file->lexemes[b.first + i];
		if (a.file->lexemes[a.first + i].text != other->text || other->flags & LEXEME_DIRECTIVE)
			return false;
	}
	return true;
}

static bool parses_alike(const Extraction *x, Stretch other)
{
	Stretch own = x->selection.text;
	if (selection_of(x->r, &x->trees, other).shape != x->selection.shape)
		return false;
	for (uint32_t i = 0; i < own.end - own.first; i++)
		vec_each (parameter, &x->parameters)
			if (x->file->lexemes[own.first + i].text == parameter->argument &&
			    word_part(x->r, &x->trees, x->file, own.first + i) !=
			        word_part(x->r, &x->trees, x->file, other.first + i))
				return false;
	return true;
}

/* Comments that the macro does not have would be lost. */
static bool loses_comments(const Extraction *x, Stretch other)
{
	for (uint32_t i = 1; i < other.end - other.first; i++) {
		const char *comments = gap_comments(word_at(x->file, other.first + i).gap);
		if (*comments &&
		    !string_equals(comments,
		                   gap_comments(word_at(x->file, x->selection.text.first + i).gap)))
			return true;
	}
	return false;
}

static void find_places(Extraction *x)
{
	Stretch own = x->selection.text;
	uint32_t length = own.end - own.first;
	bool wants_all = option_value(x->r, "--all") != NULL;
	for (uint32_t at = 0; at + length <= x->file->lexeme_count;) {
		Stretch other = {x->file, at, at + length};
		bool is_apart = other.end <= own.first || other.first >= own.end;
		bool matches =
			wants_all && is_apart && has_same_words(own, other) && parses_alike(x, other);
		if (matches && loses_comments(x, other)) {
			note(x->r, lexeme_site(&x->file->lexemes[at]), COND_TRUE,
			     "the same code stays here, as it has comments of its own");
			matches = false;
		}
		if (matches || at == own.first)
			vec_push(&x->places, other);
		at += matches || at == own.first ? length : 1;
	}
}

/* Nothing can bind to an operand that is a whole argument or subscript. */
static bool is_delimited(const Extraction *x, uint32_t index)
{
	if (index == x->selection.text.first || index + 1 == x->selection.text.end)
		return false;
	TokenKind before = x->file->lexemes[index - 1].kind;
	TokenKind after = x->file->lexemes[index + 1].kind;
	return (before == T_LPAREN || before == T_COMMA || before == T_LBRACKET) &&
	       (after == T_RPAREN || after == T_COMMA || after == T_RBRACKET);
}

static const char *body_word(const Extraction *x, uint32_t index, bool dressed)
{
	const Name *text = x->file->lexemes[index].text;
	vec_each (parameter, &x->parameters) {
		if (parameter->argument != text)
			continue;
		WordPart part = word_part(x->r, &x->trees, x->file, index);
		if (part == PART_MEMBER && !parameter->is_member)
			break;
		bool needs_parentheses = dressed && part == PART_OPERAND && !is_delimited(x, index);
		return string_format(needs_parentheses ? "(%s)" : "%s", parameter->name->text);
	}
	return text->text;
}

/* The text, with the line that it starts on moved to the column `margin`. */
static const char *body_text(const Extraction *x, int margin, bool dressed)
{
	Refactoring *r = x->r;
	Stretch text = x->selection.text;
	Span span = stretch_span(text);
	Site site = {span.file, span.start};
	const char *newline = layout_newline(r, site);
	int shift = margin - text_columns(layout_indentation(r, site));
	bool tabs = *layout_indent_step(r, site.file) == '\t' || strstr(span_text(r, span), "\n\t");
	Text body = {0};
	for (uint32_t i = text.first; i <= text.end; i++) {
		const char *gap = i == text.first ? ""
		                  : i == text.end ? span_text(r, (Span){span.file, span.end, x->extent.end})
		                                  : word_at(x->file, i).gap;
		text_add(&body,
		         gap_shifted(gap_with_block_comments(gap_unspliced(gap)), shift, tabs, newline));
		text_add(&body, i < text.end ? body_word(x, i, dressed) : "");
	}
	return text_string(&body);
}

static const char *statements_text(const Extraction *x)
{
	Refactoring *r = x->r;
	const char *newline = layout_newline(r, (Site){x->extent.file, x->extent.start});
	const char *step = layout_indent_step(r, x->extent.file);
	Stretch text = x->selection.text;
	bool is_block = x->file->lexemes[text.first].kind == T_LBRACE &&
	                stretch_is_balanced((Stretch){x->file, text.first + 1, text.end - 1}) &&
	                x->extent.end == stretch_span(text).end;
	if (is_block)
		return string_format("%s%sdo %s while (0)", newline, step,
		                     body_text(x, text_columns(step), true));
	return string_format("%s%sdo {%s%s%s%s%s%s} while (0)", newline, step, newline, step, step,
	                     body_text(x, 2 * text_columns(step), true), newline, step);
}

/* Whether the file writes `f (x)`. */
static bool spaces_calls(const LexedFile *file)
{
	int votes = 0;
	for (const Lexeme *lexeme = file->lexemes; lexeme->kind != T_END; lexeme++)
		if (lexeme->kind == T_IDENTIFIER && lexeme[1].kind == T_LPAREN &&
		    !(lexeme->flags & LEXEME_DIRECTIVE))
			votes += lexeme[1].flags & LEXEME_SPACE ? 1 : -1;
	return votes > 0;
}

static const char *head_text(const Extraction *x, bool of_call)
{
	if (!x->parameters.count && x->selection.shape != SHAPE_STATEMENTS)
		return x->name->text;
	Text text = {0};
	text_format(&text, "%s%s(", x->name->text, of_call && spaces_calls(x->file) ? " " : "");
	vec_each (parameter, &x->parameters)
		text_format(&text, "%s%s", parameter == x->parameters.items ? "" : ", ",
		            (of_call ? parameter->argument : parameter->name)->text);
	return string_format("%s)", text_string(&text));
}

static const char *definition_text(const Extraction *x, bool dressed)
{
	enum { WIDTH = 80 };
	const char *head = head_text(x, false);
	if (dressed && x->selection.shape == SHAPE_STATEMENTS)
		return string_format("%s%s", head, statements_text(x));
	const char *step = layout_indent_step(x->r, x->extent.file);
	const char *body = body_text(x, text_columns(step), dressed);
	if (dressed && x->selection.shape == SHAPE_EXPRESSION)
		body = string_format("(%s)", body);
	if (!gap_breaks_line(body) && text_columns(string_format("#define %s %s", head, body)) <= WIDTH)
		return string_format("%s %s", head, body);
	return string_format("%s%s%s%s", head,
	                     layout_newline(x->r, (Site){x->extent.file, x->extent.start}), step, body);
}

static bool replace_place(const Extraction *x, Stretch place, const char *call)
{
	Span span = place.first == x->selection.text.first ? x->extent : stretch_span(place);
	const Lexeme *lexemes = x->file->lexemes;
	bool joins_left =
		place.first && !(lexemes[place.first].flags & LEXEME_SPACE) &&
		(kind_is_word(lexemes[place.first - 1].kind) || lexemes[place.first - 1].kind == T_NUMBER);
	const Lexeme *next = &lexemes[place.end];
	bool joins_right =
		!(next->flags & LEXEME_SPACE) && (kind_is_word(next->kind) || next->kind == T_NUMBER);
	return edit_text(x->r, span,
	                 string_format("%s%s%s", joins_left ? " " : "", call, joins_right ? " " : ""));
}

static bool carry_out(const Extraction *x, bool dressed)
{
	Refactoring *r = x->r;
	r->patch = (Patch){0};
	if (!x->places.items)
		return false;
	Stretch uses = {x->file, x->places.items->first, vec_last(&x->places).end};
	if (!define_insert(r, define_place(r, &x->trees, uses), definition_text(x, dressed)))
		return false;
	bool needs_semicolon = dressed && x->selection.shape == SHAPE_STATEMENTS;
	const char *call = string_format("%s%s", head_text(x, true), needs_semicolon ? ";" : "");
	vec_each (place, &x->places)
		if (!replace_place(x, *place, call))
			return false;
	return true;
}

/* What statements declare must not be named after them. */
static bool require_own_declarations(const Extraction *x, Stretch place)
{
	Span span = stretch_span(place);
	vec_each (tree, &x->trees)
		vec_each (o, &(*tree)->findings.occurrences)
			if (span_contains(span, o->declaration) && o->kind != KIND_LABEL &&
			    !span_contains(span, o->site) && !span_contains(span, o->call))
				return refuse(x->r, o->call.file ? o->call : o->site, o->cond,
				              "'%s' is used here, and would be declared within the macro",
				              o->name->text);
	return true;
}

static bool run_extract_macro(Refactoring *r)
{
	Extraction x = {.r = r};
	Span range;
	if (!target_range(r, 0, &range) || !(x.name = target_new_name(r, r->arguments.items[1])))
		return false;
	x.file = project_lexed(r->project, range.file);
	if (!select_text(&x, range) || !require_new_name(&x))
		return false;
	StringVec parameters = option_values(r, "--param");
	vec_each (parameter, &parameters)
		if (!add_parameter(&x, *parameter))
			return false;
	find_places(&x);
	vec_each (place, &x.places)
		if (x.selection.shape == SHAPE_STATEMENTS && !require_own_declarations(&x, *place))
			return false;

	r->summary = string_format("Extract the macro %s", x.name->text);
	r->check = x.selection.declares ? CHECK_BINDINGS : CHECK_NOTHING;
	if (!carry_out(&x, false))
		return false;
	UnitResultVec units = affected_units(r);
	return verify_tokens(r, &units) && carry_out(&x, true);
}

static const OptionSpec options[] = {
	{"--param", "NAME", "Make this name of the text a parameter; may be repeated"},
	{"--all", NULL,
     "Also replace the same tokens elsewhere in the file, where they parse the same"},
	{0},
};

const Command refactor_extract_macro = {
	.name = "extract-macro",
	.arguments = "RANGE NAME",
	.summary = "Makes a macro of a constant, an expression or statements.",
	.example = "extract-macro a.c:4:9-4:13 PADDED --param w",
	.least = 2,
	.most = 2,
	.options = options,
	.applies_to = APPLIES_TO_RANGE,
	.run = run_extract_macro,
};

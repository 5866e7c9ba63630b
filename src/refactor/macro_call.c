/* Substitution as in C11 6.10.3, but on text: nothing is expanded, and layout and comments stay.
 * Where the call is in another macro's body and the operand of # or ## is a parameter of that
 * macro, the operator cannot be applied yet, and is written out. */
#include "refactor/macro_call.h"

#include "refactor/layout.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	const WrittenCall *call;
	Stretch body;
	const char *newline;
	int shift; /* of the body's lines, in columns */
	bool tabs;
} Expander;

static Site call_site(const WrittenCall *call)
{
	return lexeme_site(&call->text.file->lexemes[call->text.first]);
}

static const char *call_name(const WrittenCall *call)
{
	return call->macro->name->text->text;
}

uint32_t closing_parenthesis(const LexedFile *file, uint32_t open)
{
	uint8_t in_directive = file->lexemes[open].flags & LEXEME_DIRECTIVE;
	for (uint32_t i = open, depth = 0; i < file->lexeme_count; i++) {
		const Lexeme *lexeme = &file->lexemes[i];
		if (in_directive && lexeme->flags & LEXEME_LINE_START)
			break;
		if ((lexeme->flags & LEXEME_DIRECTIVE) == in_directive)
			depth += (lexeme->kind == T_LPAREN) - (lexeme->kind == T_RPAREN);
		if (!depth)
			return i;
	}
	return 0;
}

const MacroParameter *macro_parameter(const Macro *host, const Name *name)
{
	for (uint32_t i = 0; host && i < host->parameter_count; i++)
		if (host->parameters[i].name == name)
			return &host->parameters[i];
	return NULL;
}

static bool is_rest(const Macro *macro, const MacroParameter *parameter)
{
	return parameter && macro->variadic &&
	       parameter == &macro->parameters[macro->parameter_count - 1];
}

/* False if the variable arguments of the host decide where the arguments part. */
static bool split_arguments(WrittenCall *call)
{
	const LexedFile *file = call->text.file;
	uint32_t first = call->text.first + 2;
	for (uint32_t i = first; i < call->text.end; i++) {
		const Lexeme *lexeme = &file->lexemes[i];
		bool takes_rest =
			call->macro->variadic && call->arguments.count + 1 == call->macro->parameter_count;
		if (lexeme->flags & LEXEME_DIRECTIVE & ~file->lexemes[call->text.first].flags)
			continue;
		if (!takes_rest && is_rest(call->host, macro_parameter(call->host, lexeme->text)))
			return false;
		if (lexeme->kind == T_LPAREN) {
			i = closing_parenthesis(file, i);
		} else if (i + 1 == call->text.end || (lexeme->kind == T_COMMA && !takes_rest)) {
			vec_push(&call->arguments, (WrittenArgument){.text = {file, first, i}});
			first = i + 1;
		}
	}
	return true;
}

static bool has_right_count(WrittenCall *call)
{
	const Macro *macro = call->macro;
	if (!macro->parameter_count) {
		call->arguments.count = 0;
		return call->text.end == call->text.first + 3;
	}
	call->omits_rest = macro->variadic && call->arguments.count + 1 == macro->parameter_count;
	if (call->omits_rest) {
		uint32_t close = call->text.end - 1;
		vec_push(&call->arguments, (WrittenArgument){.text = {call->text.file, close, close}});
	}
	return call->arguments.count == macro->parameter_count;
}

bool written_call_read(Refactoring *r, const Macro *macro, const LexedFile *file, uint32_t index,
                       WrittenCall *call)
{
	const Lexeme *name = &file->lexemes[index];
	const Directive *directive = lexed_directive_at(file, name->offset);
	*call =
		(WrittenCall){macro, directive ? directive->macro : NULL, .text = {file, index, index + 1}};
	if (!macro->function_like)
		return true;
	bool opens = name[1].kind == T_LPAREN && !(directive && index + 1 == directive->end);
	call->text.end = opens ? closing_parenthesis(file, index + 1) + 1 : 1;
	if (call->text.end == 1)
		return refuse(r, call_site(call), COND_TRUE,
		              "'%s' gets its arguments elsewhere, so no text can take its place here",
		              call_name(call));
	if (!split_arguments(call))
		return refuse(r, call_site(call), COND_TRUE,
		              "the arguments of '%s' here are not known until '%s' is called",
		              call_name(call), call->host->name->text->text);
	vec_each (argument, &call->arguments)
		if (argument->text.first < argument->text.end &&
		    layout_cut_conditional(r, stretch_span(argument->text)))
			return refuse(r, call_site(call), COND_TRUE,
			              "a conditional cuts across the arguments of '%s'; complete it first",
			              call_name(call));
	return has_right_count(call) ||
	       refuse(r, call_site(call), COND_TRUE, "'%s' has the wrong number of arguments here",
	              call_name(call));
}

/* The leftmost column in which a line of the body starts; -1 if it has but one line. */
static int body_margin(Stretch body, bool *tabs)
{
	int margin = -1;
	for (uint32_t i = body.first; i < body.end; i++) {
		const char *gap = gap_unspliced(word_at(body.file, i).gap);
		if (!gap_breaks_line(gap))
			continue;
		*tabs |= strchr(gap + strcspn(gap, "\r\n"), '\t') != NULL;
		margin = margin < 0 || text_columns(gap) < margin ? text_columns(gap) : margin;
	}
	return margin;
}

/* A block lines up with the line of the call, and the rest of an expression goes one step in. */
static void place_lines(Expander *e)
{
	Site site = call_site(e->call);
	const char *indentation = layout_indentation(e->r, site);
	bool body_has_tabs = false;
	int margin = body_margin(e->body, &body_has_tabs);
	if (margin < 0)
		return;
	const char *step = layout_indent_step(e->r, site.file);
	bool call_leads = layout_line_start(e->r, site).offset + strlen(indentation) == site.offset;
	bool body_leads = gap_breaks_line(word_at(e->body.file, e->body.first).gap);
	bool is_block = false;
	for (uint32_t i = e->body.first; i < e->body.end; i++) {
		const char *gap = word_at(e->body.file, i).gap;
		TokenKind kind = e->body.file->lexemes[i].kind;
		is_block |= gap_breaks_line(gap) && text_columns(gap) == margin &&
		            (kind == T_RBRACE || e->body.file->lexemes[i - 1].kind == T_SEMICOLON);
	}
	bool continues = (!is_block && !(call_leads && body_leads)) || (e->call->host && !call_leads);
	e->tabs = strchr(indentation, '\t') || *step == '\t' ||
	          (body_has_tabs && site.file == e->body.file->source->file);
	e->shift = text_columns(indentation) + (continues ? text_columns(step) : 0) - margin;
}

static const char *body_gap(const Expander *e, uint32_t at)
{
	const char *gap = word_at(e->body.file, at).gap;
	if (!(e->body.file->lexemes[at].flags & LEXEME_SPACE))
		return "";
	return gap_shifted(gap_unspliced(gap), e->shift, e->tabs, e->newline);
}

static TokenKind body_kind(const Expander *e, uint32_t at)
{
	return at >= e->body.first && at < e->body.end ? e->body.file->lexemes[at].kind : T_END;
}

static const WrittenArgument *argument_at(const Expander *e, uint32_t at)
{
	const Macro *macro = e->call->macro;
	bool has =
		macro->function_like && at < e->body.end && macro->parameter_at[at - e->body.first] >= 0;
	return has ? &e->call->arguments.items[macro->parameter_at[at - e->body.first]] : NULL;
}

static bool is_host_parameter(const Expander *e, const Word *word)
{
	return word->from_argument && macro_parameter(e->call->host, name_of(word->text));
}

/* Whether the variable arguments are those of the host, which may yet be none. */
static bool passes_rest_on(const Expander *e)
{
	Stretch rest = vec_last(&e->call->arguments).text;
	return rest.end == rest.first + 1 &&
	       is_rest(e->call->host,
	               macro_parameter(e->call->host, rest.file->lexemes[rest.first].text));
}

static void warn_of_operator(const Expander *e, const char *parameter, const char *sign)
{
	warn(e->r, call_site(e->call), COND_TRUE,
	     "a macro that is passed as '%s' will no longer be expanded before %s takes it", parameter,
	     sign);
}

/* An argument as it is spelled, for # and ##. */
static bool operand_words(const Expander *e, const WrittenArgument *argument, Phrase *words)
{
	for (uint32_t i = argument->text.first; i < argument->text.end; i++) {
		const Lexeme *lexeme = &argument->text.file->lexemes[i];
		if (lexeme->flags & LEXEME_DIRECTIVE && lexeme->flags & LEXEME_LINE_START)
			return refuse(e->r, lexeme_site(lexeme), COND_TRUE,
			              "a directive stands in an argument that '%s' takes with # or ##",
			              call_name(e->call));
		vec_push(words, (Word){lexeme->flags & LEXEME_SPACE ? " " : "", lexeme->text->text,
		                       .from_argument = true});
	}
	return true;
}

static bool stringify(const Expander *e, Phrase *words)
{
	if (words->count == 1 && is_host_parameter(e, words->items)) {
		warn_of_operator(e, words->items->text, "#");
		words->items->text = string_format("#%s", words->items->text);
		return true;
	}
	Text text = {0};
	vec_each (word, words) {
		if (is_host_parameter(e, word))
			return refuse(e->r, call_site(e->call), COND_TRUE,
			              "the string that '%s' makes here is not known until '%s' is called",
			              call_name(e->call), e->call->host->name->text->text);
		bool is_literal = strpbrk(word->text, "\"'") != NULL;
		text_add(&text, text.length && *word->gap ? " " : "");
		for (const char *at = word->text; *at; at++)
			text_format(&text, "%s%c", is_literal && strchr("\"\\", *at) ? "\\" : "", *at);
	}
	*words = (Phrase){0};
	vec_push(words, (Word){.gap = "", .text = string_format("\"%s\"", text_string(&text))});
	return true;
}

static bool paste(const Expander *e, Phrase *out, Phrase right, uint32_t sign)
{
	Word *left = &vec_last(out);
	if (phrase_is_empty(&right))
		return true;
	if (!*left->text) {
		phrase_append(out, &right, vec_pop(out).gap);
		return true;
	}
	if (is_host_parameter(e, left) || is_host_parameter(e, right.items)) {
		warn_of_operator(e, is_host_parameter(e, left) ? left->text : right.items->text, "##");
		vec_push(out, (Word){.gap = body_gap(e, sign), .text = "##"});
		phrase_append(out, &right, body_gap(e, sign + 1));
		return true;
	}
	const char *joined = string_format("%s%s", left->text, right.items->text);
	if (lex_kind(name_of(joined)) == T_END)
		return refuse(e->r, call_site(e->call), COND_TRUE, "## gives '%s' here, which is no token",
		              joined);
	*left = (Word){.gap = left->gap, .text = joined};
	for (size_t i = 1; i < right.count; i++)
		vec_push(out, right.items[i]);
	return true;
}

static bool expand_part(const Expander *e, uint32_t at, uint32_t end, Phrase *out);

static bool expand_optional(const Expander *e, uint32_t at, uint32_t close, Phrase *words)
{
	Stretch rest = vec_last(&e->call->arguments).text;
	if (!passes_rest_on(e))
		return rest.first == rest.end || expand_part(e, at + 2, close, words);
	vec_push(words, (Word){.gap = "", .text = "__VA_OPT__("});
	bool done = expand_part(e, at + 2, close, words);
	vec_push(words, (Word){.gap = "", .text = ")"});
	return done;
}

/* The words for the lexeme, parameter, # or __VA_OPT__ at `*at`, which moves past it. */
static bool expand_operand(const Expander *e, uint32_t *at, bool as_spelled, Phrase *words)
{
	const Macro *macro = e->call->macro;
	uint32_t here = (*at)++;
	const Lexeme *lexeme = &e->body.file->lexemes[here];
	const WrittenArgument *argument = argument_at(e, here);
	if (macro->function_like && lexeme->kind == T_HASH && *at < e->body.end)
		return expand_operand(e, at, true, words) && stringify(e, words);
	if (macro->variadic && name_is(lexeme->text, "__VA_OPT__") && body_kind(e, *at) == T_LPAREN &&
	    closing_parenthesis(e->body.file, *at)) {
		*at = closing_parenthesis(e->body.file, *at) + 1;
		return expand_optional(e, here, *at - 1, words);
	}
	if (argument && (as_spelled || body_kind(e, *at) == T_PASTE))
		return operand_words(e, argument, words);
	if (argument)
		vec_append(words, &argument->words);
	else
		vec_push(words, (Word){.gap = "", .text = lexeme->text->text});
	return true;
}

/* gcc's `, ## __VA_ARGS__`, with `sign` on the ## and the comma already in `out`. */
static void expand_after_comma(const Expander *e, uint32_t sign, Phrase *out)
{
	const WrittenArgument *rest = &vec_last(&e->call->arguments);
	bool is_empty = rest->text.first == rest->text.end;
	if (e->call->omits_rest || (is_empty && e->call->arguments.count == 1)) {
		vec_last(out).text = "";
	} else if (passes_rest_on(e)) {
		vec_push(out, (Word){.gap = body_gap(e, sign), .text = "##"});
		phrase_append(out, &rest->words, body_gap(e, sign + 1));
	} else {
		phrase_append(out, &rest->words, " ");
	}
}

static bool expand_part(const Expander *e, uint32_t at, uint32_t end, Phrase *out)
{
	while (at < end) {
		uint32_t start = at;
		bool pastes = body_kind(e, at) == T_PASTE && out->count && at + 1 < end;
		if (pastes && e->call->macro->variadic && body_kind(e, at - 1) == T_COMMA &&
		    argument_at(e, at + 1) == &vec_last(&e->call->arguments)) {
			expand_after_comma(e, at, out);
			at += 2;
			continue;
		}
		at += pastes;
		Phrase words = {0};
		if (!expand_operand(e, &at, pastes, &words) || (pastes && !paste(e, out, words, start)))
			return false;
		bool adds_comma = at > start + 1 && words.count && *words.items->text == ',';
		if (!pastes)
			phrase_append(out, &words, adds_comma ? "" : body_gap(e, start));
	}
	return true;
}

bool written_call_expand(Refactoring *r, const WrittenCall *call, Phrase *expansion)
{
	const Macro *macro = call->macro;
	const LexedFile *file = project_lexed(r->project, macro->name->file);
	uint32_t end = lexed_directive_at(file, macro->name->offset)->end;
	Expander e = {r,
	              call,
	              {file, end - macro->body_count, end},
	              .newline = layout_newline(r, call_site(call))};
	place_lines(&e);
	if (!expand_part(&e, e.body.first, e.body.end, expansion))
		return false;
	vec_each (word, expansion) {
		if (!word->from_argument && macro_parameter(call->host, name_of(word->text)))
			return refuse(r, call_site(call), COND_TRUE,
			              "'%s' in the body of '%s' would come to mean the parameter of '%s'; "
			              "rename that first",
			              word->text, call_name(call), call->host->name->text->text);
	}
	return true;
}

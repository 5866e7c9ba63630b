#include "refactor/request.h"

#include "pcpp/walk.h"
#include "refactor/kconfig.h"

#include <string.h>

static const char *lexemes_text(const Lexeme *first, const Lexeme *end)
{
	Text text = {0};
	for (const Lexeme *at = first; at < end; at++)
		text_format(&text, "%s%s", at > first && at->flags & LEXEME_SPACE ? " " : "",
		            at->text->text);
	return text_string(&text);
}

static const char *body_text(const Macro *macro)
{
	return lexemes_text(macro->body, macro->body + macro->body_count);
}

static bool is_flag_macro(const Macro *macro)
{
	return !macro->function_like &&
	       (!macro->body_count || (macro->body_count == 1 && name_is(macro->body->text, "1")));
}

const char *request_flag_for(const Macro *macro)
{
	if (is_flag_macro(macro))
		return string_format("-D %s", macro->name->text->text);
	const char *quote = macro->function_like || macro->body_count > 1 ? "'" : "";
	return string_format("-D %s%s=%s%s", quote, lexemes_text(macro->name, macro->body),
	                     body_text(macro), quote);
}

/* The last word on a name counts, as with the compiler. */
static Pin *add_pin(Request *request, const Name *name, const Macro *macro, bool has_value)
{
	Pin *pin = map_get(&request->pin_of, map_key(name));
	if (!pin) {
		map_put(&request->pin_of, map_key(name), pin = NEW(Pin));
		vec_push(&request->pins, pin);
	}
	const char *flag = macro ? request_flag_for(macro) : string_format("-U %s", name->text);
	*pin = (Pin){.name = name, .macro = macro, .flag = flag, .has_value = has_value};
	return pin;
}

Pin *request_undefine(Request *request, const Name *name)
{
	return add_pin(request, name, NULL, false);
}

static bool read_undefinition(Refactoring *r, Request *request, const char *text)
{
	if (!kind_is_word(lex_kind(name_of(text))) || string_equals(text, "defined"))
		return reject(r, "-U takes the name of a macro, not '%s'", text);
	return request_undefine(request, name_of(text)) != NULL;
}

static bool read_definition(Refactoring *r, Request *request, const char *text)
{
	size_t length = strcspn(text, "=");
	const char *head = string_slice(text, length);
	const char *value = text[length] ? text + length + 1 : "1";
	const LexedFile *file = lex_text(string_format("#define %s %s\n", head, value));
	const Macro *macro = file->directives[0].macro;
	if (!macro || strpbrk(text, "\r\n") || file->problems.count ||
	    name_is(macro->name->text, "defined") ||
	    (!macro->function_like && !name_is(macro->name->text, head)))
		return reject(r, "-D takes NAME or NAME=VALUE, not '%s'", text);
	return add_pin(request, macro->name->text, macro, text[length] != 0) != NULL;
}

static bool reject_line(Refactoring *r, Site site)
{
	reject(r, "a file for -f holds only #define and #undef lines");
	vec_last(r->diagnostics).site = site;
	return false;
}

static bool read_file(Refactoring *r, Request *request, const char *path)
{
	const Name *name = project_file(r->project, path);
	const Source *source = project_source(r->project, name);
	if (!source)
		return reject(r, "cannot read %s: %s", path, project_read_error(r->project, name));
	Source *own = memory_copy(source, sizeof *source);
	own->role = SOURCE_PROJECT; /* wherever it lies, it tells of no single build */
	const LexedFile *file = lex_source(own);
	for (uint32_t i = 0; i < file->lexeme_count; i++)
		if (!(file->lexemes[i].flags & LEXEME_DIRECTIVE))
			return reject_line(r, lexeme_site(&file->lexemes[i]));
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *directive = &file->directives[i];
		const Lexeme *subject = directive_subject(file, directive);
		if (file->guard && (!directive->parent || (subject && subject->text == file->guard)))
			continue;
		if (!subject)
			return reject_line(r, lexeme_site(&file->lexemes[directive->first]));
		const Macro *macro = directive->macro;
		add_pin(request, subject->text, macro, macro && macro->body_count);
	}
	return true;
}

static const char *definitions_text(const Request *request)
{
	Text text = {0};
	vec_each (each, &request->pins) {
		const Macro *macro = (*each)->macro;
		if (macro)
			text_format(&text, "#define %s %s\n", lexemes_text(macro->name, macro->body),
			            body_text(macro));
		else
			text_format(&text, "#undef %s\n", (*each)->name->text);
	}
	return text_string(&text);
}

static bool read_falsehood(Refactoring *r, Request *request, const char *expression)
{
	const char *error = NULL;
	if (strpbrk(expression, "\r\n"))
		return reject(r, "--false takes one line");
	Cond holds = pcpp_evaluate_text(definitions_text(request), expression, &error);
	request->possible = cond_minus(request->possible, holds);
	if (error || request->possible == COND_FALSE)
		return reject(r, "--false '%s': %s", expression,
		              error ? error : "no configuration is left");
	vec_push(&request->falsehoods, expression);
	const LexedFile *words = lex_text(string_format("#if %s", expression));
	for (const Lexeme *at = words->lexemes + 2; at->kind != T_END; at++)
		if (kind_is_word(at->kind) && at[1].kind != T_LPAREN && !name_is(at->text, "defined") &&
		    !request_pin(request, at->text))
			names_add(&request->combined, at->text);
	return true;
}

static void add_implied(Refactoring *r, Request *request)
{
	for (size_t i = 0, count = request->pins.count; i < count; i++) {
		const Pin *pin = request->pins.items[i];
		const Name *module = pin->macro ? NULL : kconfig_impossible_module(r, pin->name);
		if (module && !request_pin(request, module))
			request_undefine(request, module)->implied = true;
	}
}

bool request_read(Refactoring *r, Request *request)
{
	*request = (Request){.possible = COND_TRUE};
	vec_each (option, &r->options)
		if ((string_equals(option->name, "-U") && !read_undefinition(r, request, option->value)) ||
		    (string_equals(option->name, "-D") && !read_definition(r, request, option->value)) ||
		    (string_equals(option->name, "-f") && !read_file(r, request, option->value)))
			return false;
	add_implied(r, request);
	StringVec falsehoods = option_values(r, "--false");
	vec_each (expression, &falsehoods)
		if (!read_falsehood(r, request, *expression))
			return false;
	if (!request->pins.count && !falsehoods.count)
		return reject(r, "say what holds from now on, with -U, -D, -f or --false");
	return true;
}

bool pin_agrees(const Pin *pin, const Macro *macro)
{
	if (!pin->macro || !macro)
		return pin->macro == macro;
	if (!pin->has_value && is_flag_macro(pin->macro) && is_flag_macro(macro))
		return true;
	if (macro->function_like || pin->macro->function_like)
		return string_equals(request_flag_for(macro), pin->flag);
	const char *error = NULL;
	const char *ours = body_text(pin->macro);
	const char *theirs = body_text(macro);
	return string_equals(ours, theirs) ||
	       pcpp_evaluate_text("", string_format("(%s) == (%s)", ours, theirs), &error) == COND_TRUE;
}

const char *request_text(const Request *request)
{
	Text text = {0};
	vec_each (pin, &request->pins)
		if (!(*pin)->derived && !(*pin)->implied)
			text_format(&text, "%s%s", text.length ? " " : "", (*pin)->flag);
	vec_each (expression, &request->falsehoods)
		text_format(&text, "%s--false '%s'", text.length ? " " : "", *expression);
	return text_string(&text);
}

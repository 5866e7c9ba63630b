/* Names each directive, chains conditionals, reads macro definitions and finds include guards.
 * None of that depends on the configuration, so it is done once for a file. */
#include "pcpp/directive.h"

static DirectiveKind kind_of(const LexedFile *file, const Directive *directive)
{
	static const struct {
		const char *word;
		DirectiveKind kind;
	} words[] = {
		{"define", DIRECTIVE_DEFINE},
		{"endif", DIRECTIVE_ENDIF},
		{"include", DIRECTIVE_INCLUDE},
		{"ifdef", DIRECTIVE_IFDEF},
		{"if", DIRECTIVE_IF},
		{"ifndef", DIRECTIVE_IFNDEF},
		{"else", DIRECTIVE_ELSE},
		{"undef", DIRECTIVE_UNDEF},
		{"elif", DIRECTIVE_ELIF},
		{"elifdef", DIRECTIVE_ELIFDEF},
		{"elifndef", DIRECTIVE_ELIFNDEF},
		{"include_next", DIRECTIVE_INCLUDE_NEXT},
		{"import", DIRECTIVE_INCLUDE},
		{"pragma", DIRECTIVE_PRAGMA},
		{"error", DIRECTIVE_ERROR},
		{"warning", DIRECTIVE_WARNING},
		{"line", DIRECTIVE_LINE},
		{"embed", DIRECTIVE_EMBED},
	};
	if (directive->end - directive->first >= 2)
		for (size_t i = 0; i < COUNT_OF(words); i++)
			if (name_is(file->lexemes[directive->first + 1].text, words[i].word))
				return words[i].kind;
	return DIRECTIVE_OTHER;
}

static void complain(LexedFile *file, const Lexeme *at, const char *text)
{
	diagnose(&file->problems, SEVERITY_ERROR, lexeme_site(at), "%s", text);
}

/* From the lexeme after the `(`. Returns the one after the `)`, or NULL. */
static const Lexeme *read_parameters(Macro *macro, const Lexeme *at, const Lexeme *end)
{
	VEC(MacroParameter) parameters = {0};
	for (bool more = at < end && at->kind != T_RPAREN; more; at += more) {
		if (at == end || macro->variadic || (!kind_is_word(at->kind) && at->kind != T_ELLIPSIS))
			return NULL;
		macro->variadic = at->kind == T_ELLIPSIS;
		const Name *name = macro->variadic ? name_of("__VA_ARGS__") : at->text;
		vec_push(&parameters, (MacroParameter){at, name, 0});
		if (++at < end && at->kind == T_ELLIPSIS && !macro->variadic) {
			macro->variadic = true;
			at++;
		}
		more = at < end && at->kind == T_COMMA;
	}
	macro->parameters = parameters.items;
	macro->parameter_count = (uint32_t)parameters.count;
	return at < end && at->kind == T_RPAREN ? at + 1 : NULL;
}

static int32_t parameter_named(const Macro *macro, const Name *name)
{
	for (uint32_t i = 0; i < macro->parameter_count; i++)
		if (macro->parameters[i].name == name)
			return (int32_t)i;
	return -1;
}

static uint8_t use_at(const Macro *macro, uint32_t at)
{
	TokenKind before = at ? macro->body[at - 1].kind : T_END;
	TokenKind after = at + 1 < macro->body_count ? macro->body[at + 1].kind : T_END;
	if (before == T_HASH)
		return PARAMETER_STRINGIFIED;
	return before == T_PASTE || after == T_PASTE ? PARAMETER_PASTED : PARAMETER_EXPANDED;
}

static void find_parameter_uses(Macro *macro)
{
	int32_t *parameter_at = memory_alloc_plain((macro->body_count + 1) * sizeof *parameter_at);
	for (uint32_t at = 0; at < macro->body_count; at++) {
		const Lexeme *lexeme = &macro->body[at];
		parameter_at[at] = kind_is_word(lexeme->kind) ? parameter_named(macro, lexeme->text) : -1;
		if (parameter_at[at] >= 0)
			((MacroParameter *)macro->parameters)[parameter_at[at]].uses |= use_at(macro, at);
		if (lexeme->kind == T_HASH || (macro->variadic && name_is(lexeme->text, "__VA_OPT__")))
			macro->plain = false;
	}
	macro->parameter_at = parameter_at;
}

static const Macro *read_macro(LexedFile *file, const Directive *directive, Slab *slab)
{
	const Lexeme *name = &file->lexemes[directive->first + 2];
	const Lexeme *end = &file->lexemes[directive->end];
	if (name == end || !kind_is_word(name->kind)) {
		complain(file, name - 1, "#define lacks the name of a macro");
		return NULL;
	}
	Macro *macro = slab ? slab_alloc(slab, sizeof *macro) : NEW(Macro);
	*macro = (Macro){.name = name, .role = file->source->role, .plain = true, .body = name + 1};
	macro->function_like =
		name + 1 < end && name[1].kind == T_LPAREN && !(name[1].flags & LEXEME_SPACE);
	if (macro->function_like && !(macro->body = read_parameters(macro, name + 2, end))) {
		complain(file, name, "malformed list of macro parameters");
		return NULL;
	}
	macro->body_count = (uint32_t)(end - macro->body);
	if (macro->body_count && (macro->body->kind == T_PASTE || end[-1].kind == T_PASTE)) {
		complain(file, name, "## cannot be at either end of a macro's body");
		return NULL;
	}
	for (const Lexeme *at = macro->body; at < end; at++)
		macro->plain &= at->kind != T_PASTE;
	if (macro->function_like)
		find_parameter_uses(macro);
	return macro;
}

typedef VEC(Directive *) OpenBranches;

static void continue_conditional(LexedFile *file, OpenBranches *open, Directive *directive)
{
	Directive *last = open->count ? vec_last(open) : NULL;
	if (!last || (last->kind == DIRECTIVE_ELSE && directive->kind != DIRECTIVE_ENDIF)) {
		const Lexeme *hash = &file->lexemes[directive->first];
		complain(file, hash,
		         string_format("#%s %s", hash[1].text->text, last ? "after #else" : "without #if"));
		directive->kind = DIRECTIVE_OTHER;
		return;
	}
	last->next = directive;
	directive->opening = last->opening;
	directive->parent = last->parent;
	if (directive->kind == DIRECTIVE_ENDIF)
		open->count--;
	else
		vec_last(open) = directive;
}

static void chain_conditionals(LexedFile *file, DirectiveVec *lines)
{
	size_t opened = 0;
	vec_each (directive, lines)
		opened += directive_opens(directive);
	vec_reserve(lines, opened); /* pointers into the vector must survive added #endifs */

	OpenBranches open = {0};
	vec_each (directive, lines) {
		directive->parent = open.count ? vec_last(&open) : NULL;
		if (directive_opens(directive)) {
			directive->opening = directive;
			vec_push(&open, directive);
		} else if (directive->kind <= DIRECTIVE_ENDIF) {
			continue_conditional(file, &open, directive);
		}
	}
	while (open.count) {
		complain(file, &file->lexemes[vec_last(&open)->opening->first], "#if without #endif");
		uint32_t size = file->source->size;
		vec_push(lines, (Directive){.kind = DIRECTIVE_ENDIF,
		                            .first = file->lexeme_count,
		                            .end = file->lexeme_count,
		                            .span = {file->source->file, size, size}});
		continue_conditional(file, &open, &vec_last(lines));
	}
}

/* X, of `#ifndef X` or of a test that is `!defined X`, alone or before ||. */
static const Name *tested_undefined(const LexedFile *file, const Directive *directive, bool *alone)
{
	const Lexeme *at = &file->lexemes[directive->first + 2];
	const Lexeme *end = &file->lexemes[directive->end];
	*alone = true;
	if (directive->kind == DIRECTIVE_IFNDEF)
		return at < end ? at->text : NULL;
	if (directive->kind != DIRECTIVE_IF || end - at < 3 || at->kind != T_BANG ||
	    !name_is(at[1].text, "defined"))
		return NULL;
	bool parenthesised = at[2].kind == T_LPAREN;
	if (parenthesised && end - at < 5)
		return NULL;
	const Lexeme *after = at + (parenthesised ? 5 : 3);
	*alone = after == end;
	return *alone || after->kind == T_OR ? at[2 + parenthesised].text : NULL;
}

static bool defines_flag(const Directive *directive, const Name *name)
{
	const Macro *macro = directive->macro;
	return macro && macro->name->text == name && !macro->function_like &&
	       (macro->body_count == 0 || (macro->body_count == 1 && (name_is(macro->body->text, "1") ||
	                                                              macro->body->text == name)));
}

/* A name that is defined late, as in `#ifndef HAVE_X` ... `#define HAVE_X`, may be an option. */
static bool is_spelled_like_guard(const Name *name)
{
	const char *text = name->text;
	return !string_starts(text, "HAVE_") && (text[0] == '_' || string_ends(text, "_") ||
	                                         strcasestr(text, "_H") || strcasestr(text, "INC"));
}

static void find_guard(LexedFile *file, Directive *directive)
{
	bool alone;
	const Name *name = tested_undefined(file, directive, &alone);
	if (!name)
		return;
	const Directive *first = directive + 1;
	if (first->first == directive->end && defines_flag(first, name) &&
	    first->end < directive->next->first)
		directive->guard = name;

	if (!alone || directive->first != 0 || directive->next->kind != DIRECTIVE_ENDIF ||
	    directive->next->end != file->lexeme_count)
		return;
	for (const Directive *inner = first; inner < directive->next; inner++)
		if (inner->parent == directive && defines_flag(inner, name) &&
		    (inner == first || is_spelled_like_guard(name)))
			file->guard = directive->guard = name;
}

void directives_read(LexedFile *file, DirectiveVec *lines)
{
	Slab slab = {0};
	vec_each (directive, lines) {
		directive->kind = kind_of(file, directive);
		if (directive->kind == DIRECTIVE_DEFINE)
			directive->macro = read_macro(file, directive, lines->count > 200 ? &slab : NULL);
	}
	chain_conditionals(file, lines);
	vec_each (directive, lines)
		if (directive_opens(directive))
			find_guard(file, directive);
	file->directives = lines->items;
	file->directive_count = (uint32_t)lines->count;
}

/* The last directive that starts at or before the offset. */
static const Directive *directive_before(const LexedFile *file, uint32_t offset)
{
	uint32_t low = 0;
	for (uint32_t high = file->directive_count; low < high;) {
		uint32_t middle = low + (high - low) / 2;
		if (file->directives[middle].span.start <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low ? &file->directives[low - 1] : NULL;
}

const Directive *lexed_directive_at(const LexedFile *file, uint32_t offset)
{
	const Directive *directive = directive_before(file, offset);
	return directive && offset < directive->span.end ? directive : NULL;
}

const Directive *lexed_branch_at(const LexedFile *file, uint32_t offset)
{
	const Directive *directive = directive_before(file, offset);
	if (!directive)
		return NULL;
	bool inside = directive_is_branch(directive) && offset >= directive->span.end;
	return inside ? directive : directive->parent;
}

/* `.macro` in the GNU assemblers, `name MACRO` and `name EQU` in others. */
static bool is_sign_of_assembly(const Lexeme *at)
{
	if (!(at->flags & LEXEME_LINE_START) || at->flags & LEXEME_DIRECTIVE || at[1].kind == T_END)
		return false;
	const Lexeme *word = at + 1 + (at[1].kind == T_COLON);
	if (at->kind == T_DOT)
		return name_is(word->text, "macro") && word[1].kind == T_IDENTIFIER;
	return at->kind == T_IDENTIFIER && !(word->flags & LEXEME_LINE_START) &&
	       (name_is(word->text, "EQU") ||
	        (name_is(word->text, "MACRO") && word[1].flags & LEXEME_LINE_START));
}

static bool is_sign_of_cplusplus(const Lexeme *at)
{
	if (at->kind != T_IDENTIFIER || !(at->flags & LEXEME_LINE_START) || at[1].kind == T_END)
		return false;
	if (name_is(at->text, "template"))
		return at[1].kind == T_LESS;
	if (name_is(at->text, "using"))
		return name_is(at[1].text, "namespace");
	return (name_is(at->text, "class") || name_is(at->text, "namespace")) &&
	       at[1].kind == T_IDENTIFIER &&
	       (at[2].kind == T_LBRACE || at[2].kind == T_COLON ||
	        (at[2].kind == T_IDENTIFIER && at[3].kind != T_SEMICOLON));
}

bool lexed_is_other_language(const LexedFile *file)
{
	for (const Lexeme *at = file->lexemes; at->kind != T_END; at++) {
		if (!is_sign_of_cplusplus(at) && !is_sign_of_assembly(at))
			continue;
		const Directive *branch = lexed_branch_at(file, at->offset);
		if (!branch || (branch->guard && !branch->parent))
			return true;
	}
	return false;
}

/* The comment on an #else or #endif usually repeats the test. When a name leaves the tests, the
 * comment loses the operands that spell it, or names the test that came first in its place. If
 * neither can be done, it goes. */
#include "refactor/branch.h"
#include "refactor/gap.h"

#include <string.h>

static const char *bare(const char *word, size_t length)
{
	const char *name = string_slice(word, length);
	name += strspn(name, "_");
	name += string_starts(name, "CONFIG_") ? strlen("CONFIG_") : 0;
	for (length = strlen(name); length && name[length - 1] == '_';)
		length--;
	return string_slice(name, length);
}

/* The first word of the text that is one of the names, underscores and CONFIG_ aside. */
static Span find_name(const char *text, Span within, const NameVec *names)
{
	for (uint32_t at = within.start, end; at < within.end; at = end + 1) {
		for (end = at; end < within.end && is_word_byte(text[end]);)
			end++;
		for (size_t i = 0; end > at && i < names->count; i++)
			if (string_equals(bare(text + at, end - at),
			                  bare(names->items[i]->text, names->items[i]->length)))
				return (Span){within.file, at, end};
	}
	return (Span){0};
}

/* Makes each operand that spells one of the names neutral. False if nothing else is left. */
static bool drop_operands(const char *text, Formula *formula, const NameVec *names)
{
	if (formula->kind == FORMULA_NOT || formula->kind == FORMULA_PARENTHESES)
		return drop_operands(text, formula->parts.items[0], names);
	if (formula->kind != FORMULA_AND && formula->kind != FORMULA_OR)
		return !find_name(text, formula_span(formula), names).file;
	bool is_left = false;
	vec_each (part, &formula->parts) {
		if (drop_operands(text, *part, names))
			is_left = true;
		else
			(*part)->truth = formula->kind == FORMULA_AND ? TRUTH_TRUE : TRUTH_FALSE;
	}
	return is_left;
}

/* The comment's own text, within its marks, as the test of an #if at the same offsets. */
static const LexedFile *lex_comment(const Source *source, Span tail)
{
	uint32_t start = skip_blanks(source, tail.start);
	uint32_t end = skip_blanks_back(source, tail.end);
	const char *comment = string_slice(source->text + start, end - start);
	if (strpbrk(comment, "\r\n") ||
	    (comment[1] == '*' && strstr(comment, "*/") != comment + (end - start) - 2))
		return NULL;
	end -= comment[1] == '*' ? 2 : 0;
	const char *text =
		string_format("#if%*s%.*s", (int)start - 1, "", (int)(end - start - 2), comment + 2);
	const LexedFile *file = lex_source(source_from_bytes(source->file, text, strlen(text)));
	return file->lexeme_count > 2 ? file : NULL;
}

/* Whether the comment is no sentence: it has no two words in a row, `not` and `defined` aside. */
static bool repeats_a_test(const LexedFile *comment)
{
	for (const Lexeme *at = comment->lexemes + 2; at->kind != T_END; at++)
		if (kind_is_word(at->kind) && kind_is_word(at[1].kind) && !name_is(at->text, "not") &&
		    !name_is(at->text, "defined"))
			return false;
	return true;
}

/* The name, if the test is just that it is defined or true, or the opposite. */
static const Name *sole_name(const Formula *test, bool *negated)
{
	const Formula *core = formula_core(test, negated);
	if (core->kind == FORMULA_DEFINED)
		return core->name->text;
	return core->end == core->first + 1 && core->first->kind == T_IDENTIFIER ? core->first->text
	                                                                         : NULL;
}

/* The name that takes the place of the old first test's, or NULL. */
static const Name *successor(const Retitling *change, const LexedFile *comment, Span word)
{
	bool negated = false;
	const Name *old = change->test ? sole_name(change->old_test, &negated) : NULL;
	const Name *name = old ? sole_name(change->test, &negated) : NULL;
	if (!name || negated)
		return NULL;
	for (const Lexeme *at = comment->lexemes + 2; at->kind != T_END; at++)
		if (at->kind == T_AND || at->kind == T_OR || at->kind == T_COMMA || at->kind == T_NUMBER)
			return NULL;
	return find_name(comment->source->text, word, &(NameVec){&old, 1, 1}).file ? name : NULL;
}

bool comment_retitle(Refactoring *r, const LexedFile *file, const Directive *directive,
                     const Retitling *change)
{
	Span tail = directive_tail(file, directive);
	Span word = find_name(file->source->text, tail, &change->gone);
	if (!word.file)
		return true;
	const LexedFile *comment = lex_comment(file->source, tail);
	bool is_test = comment && repeats_a_test(comment);
	if (directive->kind < DIRECTIVE_ELSE) /* prose on an #elif tells of its branch, which stays */
		return !is_test || edit_text(r, tail, "");
	if (is_test && successor(change, comment, word))
		return edit_text(r, word, successor(change, comment, word)->text);
	Formula *formula = is_test ? formula_of(comment, comment->directives) : NULL;
	if (formula && drop_operands(comment->source->text, formula, &change->gone))
		return test_reduce(r, comment, formula, &(LexemeVec){0});
	return edit_text(r, tail, "");
}

/* Pragmas: those that the preprocessor obeys, and the names that others may hold. */
#include "pcpp/state.h"

#include <string.h>

/* An entry of Pcpp.pushed. */
typedef struct {
	const Alternatives *definitions;
	const Alternatives *below;
} Pushed;

/* Makes the cell hold, within `cond`, what the list does. */
static void restore(Pcpp *pp, Cell *cell, const Alternatives *list, Cond cond)
{
	store_write(pp->store, cell, cond, NULL, NO_SITE);
	alternatives_each (each, list)
		store_write(pp->store, cell, cond_and(each->cond, cond), each->item, NO_SITE);
}

static void mention_in_string(Pcpp *pp, const Token *at, const Lexeme *string, const Name *name)
{
	if (string->file != at->lexeme->file)
		return; /* within a _Pragma, where it has no place of its own */
	Token token = token_of(string, at->cond);
	token = made_token(pp, &token, T_IDENTIFIER, name->text);
	Lexeme *lexeme = (Lexeme *)token.lexeme;
	lexeme->offset++;
	lexeme->length -= 2;
	Cond free = at->cond;
	alternatives_each (entry, macros_of(pp, name)) {
		if (is_definition(entry->item) && cond_overlaps(entry->cond, at->cond)) {
			mention(pp, MENTION_PRAGMA, &token, cond_and(entry->cond, at->cond), entry->item);
			free = cond_minus(free, entry->cond);
		}
	}
	if (free != COND_FALSE)
		mention(pp, MENTION_PRAGMA, &token, free, NULL);
}

static void push_or_pop(Pcpp *pp, const Token *at, const Lexeme *string, bool is_push)
{
	const Name *name = name_intern(string->text->text + 1, string->text->length - 2);
	Cell *stack = table_cell(&pp->pushed, name);
	const Alternatives *top = store_read(pp->store, stack);
	mention_in_string(pp, at, string, name);
	if (is_push) {
		Pushed *pushed = NEW(Pushed);
		*pushed = (Pushed){macros_of(pp, name), top};
		store_write(pp->store, stack, at->cond, pushed, NO_SITE);
		return;
	}
	alternatives_each (entry, top) {
		const Pushed *pushed = entry->item;
		Cond cond = cond_and(entry->cond, at->cond);
		restore(pp, table_cell(&pp->macros, name), pushed->definitions, cond);
		restore(pp, stack, pushed->below, cond);
	}
}

static bool is_listed(const char *list, const Name *word)
{
	return strstr(list, string_format(" %s ", word->text)) != NULL;
}

/* `#pragma omp for private(i)` and `#pragma weak f` name things as C would at that place. */
static void log_names(Pcpp *pp, const Token *at, const Lexeme *words, size_t count)
{
	if (words->file != at->lexeme->file || words->flags & LEXEME_SYSTEM ||
	    is_listed(" GCC clang STDC warning comment message region endregion mark optimize ",
	              words->text))
		return;
	bool is_pack = name_is(words->text, "pack");
	int depth = is_listed(" weak redefine_extname ", words->text);
	for (size_t i = 1; i < count; i++) {
		depth += (words[i].kind == T_LPAREN) - (words[i].kind == T_RPAREN);
		if (depth <= 0 || words[i].kind != T_IDENTIFIER ||
		    (is_pack && !macros_of(pp, words[i].text)))
			continue;
		Token token = token_of(&words[i], at->cond);
		Dropped dropped = {.at = (uint32_t)pp->output->count};
		expand_tokens(pp, &token, 1, &dropped.tokens);
		if (dropped.tokens.count)
			vec_push(&pp->log->dropped, dropped);
	}
}

void run_pragma(Pcpp *pp, const Token *at, const Lexeme *words, size_t count, TokenVec *out)
{
	const Name *first = count ? words[0].text : NULL;
	if (name_is(first, "once")) {
		const Name *file = pp->frame->file->source->file;
		store_write(pp->store, table_cell(&pp->once, file), at->cond, file, NO_SITE);
		return;
	}
	if (name_is(first, "push_macro") || name_is(first, "pop_macro")) {
		if (count >= 3 && words[2].kind == T_STRING && words[2].text->text[0] == '"')
			push_or_pop(pp, at, &words[2], name_is(first, "push_macro"));
		return;
	}
	if (count >= 2 && name_is(first, "GCC") &&
	    is_listed(" system_header poison warning ", words[1].text))
		return;

	Text text = {0};
	text_add(&text, "#pragma");
	for (size_t i = 0; i < count; i++)
		text_format(&text, "%s%s", !i || words[i].flags & LEXEME_SPACE ? " " : "",
		            words[i].text->text);
	if (count)
		log_names(pp, at, words, count);
	vec_push(out, made_token(pp, at, T_PRAGMA, text_string(&text)));
}

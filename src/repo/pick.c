#include "repo/pick.h"

#include "pcpp/cond_text.h"
#include "pcpp/pcpp.h"

#include <inttypes.h>
#include <string.h>

enum { TRIAL_LIMIT = 300 };

typedef struct {
	const char *value; /* NULL: undefined */
	bool picked;       /* and not a fact */
} Setting;

struct Pick {
	Map settings; /* by name, or by the text of an opaque atom */
	Map answers;  /* by Cond */
};

/* Splits at white space, but not within quotes. Single quotes go, as in a shell. */
static StringVec split_words(const char *text)
{
	StringVec words = {0};
	while (*(text += strspn(text, " \t\r\n"))) {
		Text word = {0};
		for (char quote = 0; *text && (quote || !strchr(" \t\r\n", *text)); text++) {
			bool toggles = quote ? *text == quote : *text == '\'' || *text == '"';
			if (toggles)
				quote = (char)(quote ? 0 : *text);
			if (!toggles || *text == '"')
				text_add_char(&word, *text);
		}
		vec_push(&words, text_string(&word));
	}
	return words;
}

static void set(Pick *pick, const Name *name, const char *value, bool picked)
{
	map_put(&pick->settings, map_key(name),
	        memory_copy(&(Setting){value, picked}, sizeof(Setting)));
}

static const char *add_flag(Pick *pick, bool defines, const char *operand)
{
	size_t length = defines ? strcspn(operand, "=") : strlen(operand);
	const Name *name = name_intern(operand, length);
	if (!kind_is_word(lex_kind(name)) || name_is(name, "defined"))
		return string_format("'%s' is not the name of an option", name->text);
	if (strpbrk(operand, "\r\n"))
		return string_format("the value of '%s' has a line break", name->text);
	const char *value = operand[length] ? operand + length + 1 : "1";
	set(pick, name, defines ? value : NULL, true);
	return NULL;
}

Pick *pick_parse(const char *flags, const char **error)
{
	Pick *pick = NEW(Pick);
	StringVec words = split_words(flags);
	*error = NULL;
	for (size_t i = 0; i < words.count && !*error; i++) {
		const char *word = words.items[i];
		if (!string_starts(word, "-D") && !string_starts(word, "-U"))
			*error = string_format("'%s' is neither -DNAME[=VALUE] nor -UNAME", word);
		else if (!word[2] && i + 1 == words.count)
			*error = string_format("%s lacks a name", word);
		else
			*error = add_flag(pick, word[1] == 'D', word[2] ? word + 2 : words.items[++i]);
	}
	return *error ? NULL : pick;
}

void pick_add_facts(Pick *pick, const FactVec *facts)
{
	vec_each (fact, facts) {
		const Setting *known = map_get(&pick->settings, map_key(fact->name));
		const char *value = fact->has_value ? string_format("(%" PRId64 ")", fact->value) : "1";
		if (!known || !known->picked)
			set(pick, fact->name, fact->defined ? value : NULL, false);
	}
}

/* Adds a #define or #undef for each name in `text`, and in their values. */
static void add_definitions(const Pick *pick, const char *text, NameVec *seen, Text *definitions)
{
	const LexedFile *lexed = lex_text(text);
	for (uint32_t i = 0; i < lexed->lexeme_count; i++) {
		const Name *name = lexed->lexemes[i].text;
		if (!kind_is_word(lexed->lexemes[i].kind) || name_is(name, "defined") ||
		    names_contain(seen, name))
			continue;
		vec_push(seen, name);
		const Setting *setting = map_get(&pick->settings, map_key(name));
		if (!setting || !setting->value) {
			text_format(definitions, "#undef %s\n", name->text);
			continue;
		}
		text_format(definitions, "#define %s %s\n", name->text, setting->value);
		add_definitions(pick, setting->value, seen, definitions);
	}
}

static Cond evaluate(const Pick *pick, const char *expression)
{
	NameVec seen = {0};
	Text definitions = {0};
	add_definitions(pick, expression, &seen, &definitions);
	const char *error = NULL;
	Cond value = pcpp_evaluate_text(text_string(&definitions), expression, &error);
	return value == COND_TRUE ? COND_TRUE : COND_FALSE;
}

static bool mentions_picked(const Pick *pick, const char *text)
{
	const LexedFile *lexed = lex_text(text);
	for (uint32_t i = 0; i < lexed->lexeme_count; i++) {
		const Setting *setting = map_get(&pick->settings, map_key(lexed->lexemes[i].text));
		if (setting && setting->picked)
			return true;
	}
	return false;
}

static Cond picked_atom(void *context, Atom atom)
{
	const Pick *pick = context;
	const Setting *setting = map_get(&pick->settings, map_key(atom.name));
	if (atom.kind == ATOM_FORCED)
		return COND_FALSE;
	if (atom.kind == ATOM_AT_LEAST)
		return evaluate(pick, string_format("(%s + 0) >= %" PRId64, atom.name->text, atom.bound));
	if (atom.kind == ATOM_OPAQUE && (!setting || mentions_picked(pick, atom.name->text)))
		return evaluate(pick, atom.name->text);
	return setting && setting->value ? COND_TRUE : COND_FALSE;
}

bool pick_holds(Pick *pick, Cond cond)
{
	const bool *known = map_get(&pick->answers, (uint64_t)cond);
	if (known)
		return *known;
	bool holds = cond_substitute(cond, picked_atom, pick) == COND_TRUE;
	map_put(&pick->answers, (uint64_t)cond, memory_copy(&holds, sizeof holds));
	return holds;
}

static void add_value(const Pick *pick, const Name *name, NameVec *active, Text *text)
{
	const Setting *setting = map_get(&pick->settings, map_key(name));
	if (!setting || !setting->picked || !setting->value || names_contain(active, name)) {
		text_format(text, "%s%s", text->length ? " " : "", name->text);
		return;
	}
	vec_push(active, name);
	const LexedFile *lexed = lex_text(setting->value);
	for (uint32_t i = 0; i < lexed->lexeme_count; i++)
		add_value(pick, lexed->lexemes[i].text, active, text);
	active->count--;
}

const Name *pick_value(const Pick *pick, const Name *name)
{
	const Setting *setting = map_get(&pick->settings, map_key(name));
	if (!setting || !setting->picked || !setting->value)
		return NULL;
	NameVec active = {0};
	Text text = {0};
	add_value(pick, name, &active, &text);
	return name_of(text_string(&text));
}

static bool flags_satisfy(const char *flags, Cond cond)
{
	const char *error = NULL;
	Pick *pick = pick_parse(flags, &error);
	return pick && pick_holds(pick, cond);
}

/* The options in the opaque tests, and values worth trying: the tests' numbers and their
 * neighbours. */
static void gather_unknowns(Cond cond, NameVec *options, NameVec *values)
{
	static const char *const plain[] = {"1", "0", "2"};
	for (size_t i = 0; i < COUNT_OF(plain); i++)
		names_add(values, name_of(plain[i]));
	AtomVec atoms = cond_atoms(cond);
	vec_each (atom, &atoms) {
		const LexedFile *lexed = lex_text(atom->kind == ATOM_OPAQUE ? atom->name->text : "");
		for (const Lexeme *lexeme = lexed->lexemes; lexeme->kind != T_END; lexeme++) {
			if (lexeme->kind == T_IDENTIFIER && lexeme[1].kind != T_LPAREN &&
			    !name_is(lexeme->text, "defined"))
				names_add(options, lexeme->text);
			unsigned long long number = strtoull(lexeme->text->text, NULL, 0);
			for (int step = -1; lexeme->kind == T_NUMBER && number < INT64_MAX && step <= 1; step++)
				names_add(values, name_of(string_format("%lld", (long long)number + step)));
		}
	}
}

/* `words`, with the values for the options that the digits of `trial` choose. */
static const char *trial_flags(const StringVec *words, const NameVec *options,
                               const NameVec *values, size_t trial)
{
	Text flags = {0};
	vec_each (word, words)
		if (!names_contain(options, name_intern(*word + 2, strcspn(*word + 2, "="))))
			text_format(&flags, " %s", *word);
	vec_each (option, options) {
		size_t digit = trial % (values->count + 1);
		trial /= values->count + 1;
		if (digit)
			text_format(&flags, " -D%s=%s", (*option)->text, values->items[digit - 1]->text);
		else
			text_format(&flags, " -U%s", (*option)->text);
	}
	return trial || !flags.length ? NULL : text_string(&flags) + 1;
}

static const char *search_flags(Cond cond)
{
	const char *flags = cond_flags(cond);
	NameVec options = {0};
	NameVec values = {0};
	gather_unknowns(cond, &options, &values);
	StringVec words = split_words(flags);
	for (size_t trial = 0; flags && !flags_satisfy(flags, cond); trial++)
		flags = trial < TRIAL_LIMIT ? trial_flags(&words, &options, &values, trial) : NULL;
	return flags;
}

const char *pick_flags(Cond cond, Cond gist)
{
	const char *flags = search_flags(gist);
	if (flags && !flags_satisfy(flags, cond))
		flags = search_flags(cond);
	if (!flags)
		return NULL;
	Text defining = {0};
	StringVec words = split_words(flags);
	vec_each (word, &words)
		if (string_starts(*word, "-D"))
			text_format(&defining, "%s%s", defining.length ? " " : "", *word);
	return text_string(&defining);
}

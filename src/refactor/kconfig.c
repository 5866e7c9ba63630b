#include "refactor/kconfig.h"

#include "repo/path.h"

#include <string.h>

/* The word at `*at`, after any blanks; moves past it. */
static const char *next_word(const char **at)
{
	const char *word = *at + strspn(*at, " \t");
	*at = word + strcspn(word, " \t\r\n\"");
	return string_slice(word, (size_t)(*at - word));
}

/* Adds the first word of each line within the entries of a symbol, up to their help. */
static void add_attributes(const Source *source, const char *symbol, NameVec *attributes)
{
	bool inside = false;
	for (uint32_t line = 1; line <= source_line_count(source); line++) {
		const char *at = source->text + source_line_start(source, line);
		const char *word = next_word(&at);
		if (string_equals(word, "config") || string_equals(word, "menuconfig"))
			inside = string_equals(next_word(&at), symbol);
		else if (string_equals(word, "help") || string_equals(word, "choice"))
			inside = false;
		else if (inside)
			names_add(attributes, name_of(word));
	}
}

static bool has_type(const NameVec *attributes, const char *type)
{
	return names_contain(attributes, name_of(type)) ||
	       names_contain(attributes, name_of(string_format("def_%s", type)));
}

const Name *kconfig_impossible_module(Refactoring *r, const Name *option)
{
	const char *symbol =
		string_starts(option->text, "CONFIG_") ? option->text + strlen("CONFIG_") : "";
	if (!*symbol)
		return NULL;
	const Name *module = name_of(string_format("%s_MODULE", option->text));
	NameVec attributes = {0};
	NameVec of_namesake = {0};
	vec_each (file, project_files(r->project)) {
		bool is_kconfig = string_starts(path_base((*file)->text), "Kconfig");
		const Source *source = is_kconfig ? project_source(r->project, *file) : NULL;
		if (!source || !strstr(source->text, symbol))
			continue;
		add_attributes(source, symbol, &attributes);
		add_attributes(source, module->text + strlen("CONFIG_"), &of_namesake);
	}
	bool is_bool = has_type(&attributes, "bool") && !has_type(&attributes, "tristate");
	return is_bool && !of_namesake.count ? module : NULL;
}

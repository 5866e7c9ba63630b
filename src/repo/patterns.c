#include "repo/patterns.h"

#include "base/text.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum { MESSAGE_SIZE = 256 };

struct Pattern {
	pcre2_code *code;
	pcre2_match_data *match;
};

/* PCRE2 gets collected memory, so that a pattern needs no freeing. */
static void *allocate(size_t size, void *context)
{
	(void)context;
	return memory_alloc(size);
}

static void release(void *block, void *context)
{
	(void)block;
	(void)context;
}

const char *patterns_add(Patterns *patterns, const char *expression)
{
	if (!expression[0])
		return "an empty expression would match every file";
	pcre2_general_context *memory = pcre2_general_context_create(allocate, release, NULL);
	int error = 0;
	size_t offset = 0;
	Pattern *pattern = NEW(Pattern);
	pattern->code = pcre2_compile((PCRE2_SPTR)expression, PCRE2_ZERO_TERMINATED, 0, &error, &offset,
	                              pcre2_compile_context_create(memory));
	if (!pattern->code) {
		PCRE2_UCHAR message[MESSAGE_SIZE];
		pcre2_get_error_message(error, message, sizeof message);
		return string_format("%s at offset %zu%s", (const char *)message, offset,
		                     expression[0] == '*' ? " (it is a regular expression, not a glob)"
		                                          : "");
	}
	pattern->match = pcre2_match_data_create(1, memory);
	vec_push(patterns, pattern);
	return NULL;
}

static bool any_matches(const Patterns *patterns, const char *path, uint32_t options)
{
	vec_each (pattern, patterns)
		if (pcre2_match((*pattern)->code, (PCRE2_SPTR)path, PCRE2_ZERO_TERMINATED, 0, options,
		                (*pattern)->match, NULL) >= 0)
			return true;
	return false;
}

bool patterns_match(const Patterns *patterns, const char *path)
{
	return any_matches(patterns, path, 0);
}

bool patterns_match_all_after(const Patterns *patterns, const char *start)
{
	/* With this option, a match that looks at the end of the subject counts as partial only. */
	return any_matches(patterns, start, PCRE2_PARTIAL_HARD);
}

#include "lsp/question.h"

enum { MESSAGE_LIMIT = 12 };

static json_t *answer_index(Question *question)
{
	index_build(repo_index(question->workspace->saved));
	return NULL;
}

const Method method_index = {"index", answer_index, FEATURE_COUNT, false};
const Method method_diagnose = {"diagnose", answer_diagnose, FEATURE_DIAGNOSTICS, false};

static const Method methods[] = {
	{"textDocument/hover", answer_hover, FEATURE_HOVER, false},
	{"textDocument/definition", answer_definition, FEATURE_DEFINITION, false},
	{"textDocument/references", answer_references, FEATURE_REFERENCES, false},
	{"textDocument/documentHighlight", answer_highlights, FEATURE_HIGHLIGHT, false},
	{"textDocument/prepareRename", answer_prepare_rename, FEATURE_RENAME, false},
	{"textDocument/rename", answer_rename, FEATURE_RENAME, true},
	{"textDocument/codeAction", answer_actions, FEATURE_ACTIONS, false},
	{"codeAction/resolve", answer_resolve, FEATURE_ACTIONS, true},
	{"workspace/executeCommand", answer_command, FEATURE_ACTIONS, true},
};

const Method *method_named(const char *name)
{
	for (size_t i = 0; i < COUNT_OF(methods); i++)
		if (string_equals(methods[i].name, name))
			return &methods[i];
	return NULL;
}

json_t *question_fail(Question *question, ErrorCode code, const char *message)
{
	question->error = protocol_error(code, message);
	return NULL;
}

const Name *question_file(Question *question)
{
	const char *uri = json_string_at(question->params, "textDocument.uri");
	if (!uri)
		question_fail(question, ERROR_INVALID_PARAMS, "textDocument.uri must be a string");
	return workspace_file(question->workspace, uri);
}

Site question_site(Question *question)
{
	Site site = {.file = question_file(question)};
	Ruler ruler = workspace_ruler(question->workspace, site.file);
	if (!site.file || position_read(&ruler, json_at(question->params, "position"), &site.offset))
		return site;
	question_fail(question, ERROR_INVALID_PARAMS, "position must have a line and a character");
	return NO_SITE;
}

Refactoring *question_context(const Question *question)
{
	return refactoring_new(question->workspace->repo, (StringVec){0}, (OptionVec){0},
	                       NEW(Diagnostics));
}

static void add_message(const Question *question, const Diagnostic *diagnostic, Text *text)
{
	bool has_places = question->workspace->repo != NULL;
	if (diagnostic->site.file && has_places)
		text_format(text, "%s: ", site_text(question_context(question), diagnostic->site));
	else if (diagnostic->site.file)
		text_format(text, "%s: ", diagnostic->site.file->text);
	text_format(text, "%s%s", diagnostic->severity == SEVERITY_NOTE ? "note: " : "",
	            diagnostic->text);
	if (diagnostic->condition)
		text_format(text, " when %s", diagnostic->condition);
	if (diagnostic->call.file && has_places)
		text_format(text, " (in the macro call at %s)",
		            site_text(question_context(question), diagnostic->call));
}

/* Some editors show the first line only, so that is the first error. The last one is kept too, as
 * it says what would let a refusal through. */
const char *question_messages(const Question *question, const Diagnostics *diagnostics)
{
	size_t count = diagnostics->count;
	size_t first = 0;
	while (first < count && diagnostics->items[first].severity != SEVERITY_ERROR)
		first++;
	first = first < count ? first : 0;
	Text text = {0};
	for (size_t i = first; i < count; i++) {
		if (i - first == MESSAGE_LIMIT && i + 2 < count) {
			text_format(&text, "\n(and %zu more)", count - 1 - i);
			i = count - 1;
		}
		text_add(&text, text.length ? "\n" : "");
		add_message(question, &diagnostics->items[i], &text);
	}
	return text_string(&text);
}

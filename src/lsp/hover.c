/* Hover: a name's declarations and a macro call's expansion, by configuration, and the condition
 * under which the line is compiled. Conditions above the line's own leave out what that says. */
#include "ast/print.h"
#include "lsp/focus.h"
#include "lsp/question.h"
#include "refactor/syntax.h"

#include <string.h>

enum { ALTERNATIVE_LIMIT = 8, CODE_LIMIT = 1500 };

typedef struct {
	Workspace *workspace;
	Refactoring *context;
	bool is_markdown;
	Cond line; /* where the line is compiled */
	Text text;
} Hover;

typedef struct {
	Site site;
	const Name *name;
	EntityKind kind;
	Cond cond;
} Declared;

typedef VEC(Declared) DeclaredVec;

static size_t most_backticks(const char *text)
{
	size_t most = 0;
	for (size_t run; (text = strchr(text, '`')); text += run)
		if ((run = strspn(text, "`")) > most)
			most = run;
	return most;
}

/* Backticks that nothing in the text can close. */
static const char *fence_for(const char *text, size_t least)
{
	Text fence = {0};
	for (size_t most = most_backticks(text); fence.length < least || fence.length <= most;)
		text_add_char(&fence, '`');
	return text_string(&fence);
}

static const char *quoted(const Hover *hover, const char *text)
{
	const char *fence = hover->is_markdown ? fence_for(text, 1) : "";
	const char *space = strlen(fence) > 1 ? " " : "";
	return string_format("%s%s%s%s%s", fence, space, text, space, fence);
}

static void start_paragraph(Hover *hover)
{
	text_add(&hover->text, hover->text.length ? "\n\n" : "");
}

static void add_code(Hover *hover, const char *code)
{
	size_t size = strlen(code);
	bool is_cut = size > CODE_LIMIT;
	if (is_cut)
		for (size = CODE_LIMIT; size && (code[size] & 0xc0) == 0x80;)
			size--;
	const char *fence = fence_for(code, 3);
	if (hover->is_markdown)
		text_format(&hover->text, "\n%sc", fence);
	text_format(&hover->text, "\n%.*s%s", (int)size, code, is_cut ? " ..." : "");
	if (hover->is_markdown)
		text_format(&hover->text, "\n%s", fence);
}

static const char *when(const Hover *hover, Cond cond)
{
	if (cond_overlaps(cond, hover->line))
		cond = cond_given(cond, hover->line);
	const char *condition = cond == COND_FALSE ? NULL : cond_text_or_null(cond);
	return condition ? string_format(" when %s", quoted(hover, condition)) : "";
}

static void add_declared(DeclaredVec *list, Declared declared)
{
	vec_each (known, list)
		if (site_equals(known->site, declared.site) && known->name == declared.name) {
			known->cond = cond_or(known->cond, declared.cond);
			return;
		}
	vec_push(list, declared);
}

static int compare_declared(const void *left, const void *right)
{
	return site_compare(((const Declared *)left)->site, ((const Declared *)right)->site);
}

/* What the name binds to here, and the alternatives to that in the same file. */
static DeclaredVec declarations_of(const Focus *focus)
{
	DeclaredVec list = {0};
	OccurrenceVec kin = focus_kin(focus);
	vec_each (o, &kin)
		if (occurrence_declares(o))
			add_declared(&list, (Declared){o->site, o->name, o->kind, o->cond});
	vec_each (o, &focus->occurrences)
		if (o->declaration.file ? o->declaration.file != focus->span.file : o->kind == KIND_OPTION)
			add_declared(&list, (Declared){o->declaration, o->name, o->kind, o->cond});
	vec_sort(&list, compare_declared);
	return list;
}

static bool is_open_at(const char *text, uint32_t start, uint32_t end)
{
	int depth = 0;
	for (uint32_t at = start; at < end; at++)
		depth += (text[at] == '(') - (text[at] == ')');
	return depth > 0;
}

/* The directive, or the line with those that finish its parentheses. NULL if it is in no file. */
static const char *lines_at(const Hover *hover, Site site)
{
	const LexedFile *file = project_lexed(hover->workspace->project, site.file);
	if (!file)
		return NULL;
	const Source *source = file->source;
	uint32_t line = source_position(source, site.offset).line;
	uint32_t start = source_line_start(source, line);
	uint32_t end = source_line_end(source, line);
	const Directive *directive = lexed_directive_at(file, site.offset);
	if (directive) {
		start = file->lexemes[directive->first].offset;
		end = lexeme_span(&file->lexemes[directive->end - 1]).end;
	}
	while (!directive && end < source->size && end - start < CODE_LIMIT &&
	       is_open_at(source->text, site.offset, end))
		end = source_line_end(source, ++line);
	start += (uint32_t)strspn(source->text + start, " \t");
	return string_slice(source->text + start, end - start);
}

static void add_declarations(Hover *hover, const Focus *focus)
{
	DeclaredVec list = declarations_of(focus);
	for (size_t i = 0; i < list.count && i < ALTERNATIVE_LIMIT; i++) {
		const Declared *each = &list.items[i];
		start_paragraph(hover);
		text_format(&hover->text, "%s %s", entity_kind_text(each->kind),
		            quoted(hover, each->name->text));
		if (!each->site.file)
			continue;
		text_format(&hover->text, " at %s%s", quoted(hover, site_text(hover->context, each->site)),
		            when(hover, each->cond));
		const char *code = lines_at(hover, each->site);
		if (code)
			add_code(hover, code);
	}
	if (list.count > ALTERNATIVE_LIMIT)
		text_format(&hover->text, "\n\nand %zu more", list.count - ALTERNATIVE_LIMIT);
}

/* The sets of configurations that get the same tokens; none if they are too many to list. */
static CondVec configurations_of(const TokenVec *tokens, Cond whole)
{
	CondVec parts = {0};
	vec_push(&parts, whole);
	vec_each (token, tokens) {
		for (size_t i = 0, count = parts.count; i < count; i++) {
			Cond without = cond_minus(parts.items[i], token->cond);
			if (without != COND_FALSE && without != parts.items[i]) {
				parts.items[i] = cond_and(parts.items[i], token->cond);
				vec_push(&parts, without);
			}
		}
		if (parts.count > ALTERNATIVE_LIMIT)
			return (CondVec){0};
	}
	return parts;
}

static const char *tokens_under(const TokenVec *tokens, Cond cond)
{
	Text text = {0};
	const Token *last = NULL;
	vec_each (token, tokens) {
		if (!cond_overlaps(token->cond, cond))
			continue;
		const char *spelling = token_text(token)->text;
		bool would_join =
			last && !(token->flags & TOKEN_SPACE) &&
			lex_text(string_format("%s%s", token_text(last)->text, spelling))->lexeme_count != 2;
		text_format(&text, "%s%s", last && (token->flags & TOKEN_SPACE || would_join) ? " " : "",
		            spelling);
		last = token;
		if (text.length > CODE_LIMIT)
			break;
	}
	return text_string(&text);
}

static void add_expansions(Hover *hover, const Lexeme *name, const TokenVec *tokens, Cond called)
{
	const char *subject = quoted(hover, name->text->text);
	CondVec parts = configurations_of(tokens, called);
	vec_each (part, &parts) {
		const char *code = tokens_under(tokens, *part);
		start_paragraph(hover);
		text_format(&hover->text, "%s expands%s to%s", subject, when(hover, *part),
		            *code ? "" : " nothing");
		if (*code)
			add_code(hover, code);
	}
	const char *whole = parts.count ? NULL : print_expanded(tokens);
	if (whole) {
		start_paragraph(hover);
		text_format(&hover->text, "%s expands to", subject);
		add_code(hover, whole);
	}
}

/* A call within an argument has no expansion by itself, so the outermost call is shown. */
static void add_call(Hover *hover, const Focus *focus)
{
	const Lexeme *name = NULL;
	Cond called = COND_FALSE;
	vec_each (mention, &focus->tree->log.mentions) {
		const Lexeme *lexeme = mention->token.lexeme;
		if (mention->kind != MENTION_CALL || !mention->expansion ||
		    lexeme->flags & LEXEME_DIRECTIVE ||
		    !site_equals(lexeme_site(lexeme), span_site(focus->span)))
			continue;
		Span extent = token_extent(&mention->token);
		const LexedFile *file = project_lexed(hover->workspace->project, focus->span.file);
		name = &file->lexemes[lexed_index_at(file, extent.start)];
		called = cond_or(called, mention->token.cond);
	}
	if (!name)
		return;
	TokenVec tokens = {0};
	vec_each (token, &focus->tree->tokens)
		if (token->context && site_equals(span_site(token_extent(token)), lexeme_site(name)))
			vec_push(&tokens, *token);
	add_expansions(hover, name, &tokens, called);
}

/* On #if and its kin, what matters is the branch that it starts. */
static const char *find_line_condition(Hover *hover, Site site)
{
	const LexedFile *file = project_lexed(hover->workspace->project, site.file);
	const Directive *directive = lexed_directive_at(file, site.offset);
	const Tree *tree = workspace_tree(hover->workspace, site.file);
	if (!directive || !directive_is_branch(directive) || directive->guard) {
		hover->line = tree_cond_at(hover->context, tree, site);
		return "This line";
	}
	vec_each (branch, &tree->log.branches)
		if (site_equals(branch->site, lexeme_site(&file->lexemes[directive->first])))
			hover->line = cond_or(hover->line, branch->taken);
	return "This branch";
}

json_t *answer_hover(Question *question)
{
	Workspace *workspace = question->workspace;
	Site site = question_site(question);
	if (!site.file)
		return NULL;
	Hover hover = {.workspace = workspace,
	               .context = question_context(question),
	               .is_markdown = json_lists(workspace->client->capabilities,
	                                         "textDocument.hover.contentFormat", "markdown")};
	const char *subject = find_line_condition(&hover, site);
	Focus focus = focus_at(workspace, site);
	if (focus.span.file) {
		add_declarations(&hover, &focus);
		add_call(&hover, &focus);
	}
	if (!hover.text.length && hover.line == COND_TRUE)
		return NULL;

	start_paragraph(&hover);
	if (hover.line == COND_TRUE || hover.line == COND_FALSE)
		text_format(&hover.text, "%s is compiled in %s configuration.", subject,
		            hover.line == COND_TRUE ? "every" : "no");
	else
		text_format(&hover.text, "%s is compiled when %s.", subject,
		            quoted(&hover, cond_text(hover.line)));
	json_t *contents = json_pack("{ssso}", "kind", hover.is_markdown ? "markdown" : "plaintext",
	                             "value", json_text(text_string(&hover.text)));
	return json_pack("{soso*}", "contents", contents, "range",
	                 workspace_range(workspace, focus.span));
}

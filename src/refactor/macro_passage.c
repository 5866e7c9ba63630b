/* A passage is the lines of a call or, if the macro has several definitions there, of its whole
 * statement. Passages that overlap are one. Each is written once for each definition, and if the
 * results differ they become the branches of a conditional. */
#include "refactor/macro_passage.h"

#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/macro_call.h"
#include "refactor/syntax.h"

/* A longer statement is not repeated: only the lines of the call are. */
enum { STATEMENT_LINE_LIMIT = 24 };

typedef struct {
	Refactoring *r;
	const Name *name;
	bool copy_tests;
	const LexedFile *file;
	const MacroUse *uses, *uses_end; /* those in the file */
	TreeVec trees;                   /* of the file, once they are needed */
	Map use_at;                      /* by the index of its lexeme */
} Writer;

static bool write_stretch(Writer *w, Stretch stretch, const Macro *choice, Phrase *out);

static const Directive *directive_of(const Writer *w, uint32_t index)
{
	return lexed_directive_at(w->file, w->file->lexemes[index].offset);
}

static bool is_in_test(const Writer *w, uint32_t index)
{
	const Directive *directive = directive_of(w, index);
	return directive && directive_is_branch(directive);
}

/* The comments next to an argument go with it. */
static bool write_argument(Writer *w, WrittenArgument *argument, const Macro *choice)
{
	Stretch text = argument->text;
	Phrase words = {0};
	if (text.first == text.end)
		return true;
	if (!write_stretch(w, text, choice, &words))
		return false;
	const char *before = gap_comments(word_at(w->file, text.first).gap);
	const char *after = gap_comments(word_at(w->file, text.end).gap);
	if (*before)
		vec_push(&argument->words, (Word){.gap = "", .text = before});
	phrase_append(&argument->words, &words, " ");
	if (words.count && vec_last(&words).ends_directive)
		vec_push(&argument->words, (Word){.gap = word_at(w->file, text.end).gap, .text = ""});
	else if (*after)
		vec_push(&argument->words, (Word){.gap = " ", .text = after});
	vec_each (word, &argument->words)
		word->from_argument = true;
	return true;
}

/* Moves `*at` from the name of the call to past its end. */
static bool write_call(Writer *w, const Macro *macro, const Macro *choice, uint32_t *at,
                       Phrase *out)
{
	WrittenCall call;
	if (!written_call_read(w->r, macro, w->file, *at, &call))
		return false;
	for (size_t i = 0; i < call.arguments.count; i++)
		if (!write_argument(w, &call.arguments.items[i], choice))
			return false;
	*at = call.text.end;
	return written_call_expand(w->r, &call, out);
}

/* No conditional can stand within an #if, but ?: can. */
static bool write_choice_in_test(Writer *w, const MacroUse *use, uint32_t *at, Phrase *out)
{
	VariantVec variants = {0};
	uint32_t start = *at;
	vec_each (reading, &use->readings) {
		Phrase words = {0};
		if (reading->macro)
			*at = start;
		if (reading->macro && !write_call(w, reading->macro, reading->macro, at, &words))
			return false;
		const char *text = reading->macro ? phrase_text(&words, " ")
		                                  : stretch_squeezed((Stretch){w->file, start, *at});
		const LexedFile *lexed = lex_text(text);
		if (!stretch_is_primary((Stretch){lexed, 0, lexed->lexeme_count}))
			return refuse(w->r, use->site, reading->cond,
			              "'%s' has several definitions in this test, and one is no whole operand",
			              w->name->text);
		variants_add(&variants, text, *reading);
	}
	if (!variants_find_tests(w->r, w->name, use->site, w->copy_tests, &variants))
		return false;
	Text text = {0};
	vec_each (variant, &variants)
		if (variant->test)
			text_format(&text, "%s ? %s : ", variant->test, variant->text);
	vec_push(out,
	         (Word){.gap = "",
	                .text = string_format("(%s%s)", text_string(&text), vec_last(&variants).text)});
	return true;
}

/* A use that lacks the chosen definition is not compiled where that holds, so any will do. */
static const Macro *chosen_macro(const MacroUse *use, const Macro *choice)
{
	vec_each (reading, &use->readings)
		if (reading->macro == choice)
			return choice;
	return use->readings.items->macro;
}

static bool write_stretch(Writer *w, Stretch stretch, const Macro *choice, Phrase *out)
{
	for (uint32_t at = stretch.first; at < stretch.end;) {
		const MacroUse *use = map_get(&w->use_at, at);
		Word word = word_at(w->file, at);
		Phrase words = {0};
		if (use && macro_use_varies(use) && is_in_test(w, at)) {
			if (!write_choice_in_test(w, use, &at, &words))
				return false;
		} else if (use && chosen_macro(use, choice)) {
			if (!write_call(w, chosen_macro(use, choice), choice, &at, &words))
				return false;
		} else {
			const Directive *directive = directive_of(w, at++);
			word.ends_directive = directive && directive->end == at;
			vec_push(&words, word);
		}
		phrase_append(out, &words, word.gap);
	}
	return true;
}

static const char *passage_text(Writer *w, Stretch passage, const Macro *choice)
{
	Text text = {0};
	const char *newline = layout_newline(w->r, lexeme_site(&w->file->lexemes[passage.first]));
	/* Directives are written one by one, as their new lines need backslashes. */
	for (Stretch part = {w->file, passage.first, 0}; part.first < passage.end;
	     part.first = part.end) {
		const Directive *directive = directive_of(w, part.first);
		part.end = directive ? directive->end : passage.end;
		Phrase words = {0};
		if (!write_stretch(w, part, choice, &words))
			return NULL;
		const char *own = phrase_text(&words, newline);
		if (directive) {
			const char *original = span_text(w->r, directive->span);
			own = text_spliced(own, splicing_of(original), original);
		}
		text_format(&text, "%s%s", text.length ? word_at(w->file, part.first).gap : "", own);
	}
	return text_string(&text);
}

static Stretch with_span(Stretch stretch, Span span)
{
	if (span.file != stretch.file->source->file)
		return stretch;
	Stretch more = stretch_of(stretch.file, span);
	stretch.first = more.first < stretch.first ? more.first : stretch.first;
	stretch.end = more.end > stretch.end ? more.end : stretch.end;
	return stretch;
}

static bool is_statement(const Node *node)
{
	return node->kind == N_DECLARATION || node->kind == N_STATIC_ASSERT ||
	       (node->kind >= N_EXPRESSION_STATEMENT && node->kind <= N_ASM);
}

/* The innermost statement or declaration on the path, if it is short. */
static Span statement_span(const Writer *w, const Tree *tree, const Path *path)
{
	for (size_t i = path->count; i--;) {
		const Node *node = path->items[i];
		if (node->kind == N_BRACES || node->kind == N_ENUMERATOR || node->kind == N_BLOCK)
			break;
		Span span = is_statement(node) ? node_span(tree, node) : (Span){0};
		if (span.file != w->file->source->file)
			continue;
		uint32_t lines = source_position(w->file->source, span.end).line -
		                 source_position(w->file->source, span.start).line;
		return lines < STATEMENT_LINE_LIMIT ? span : (Span){0};
	}
	return (Span){0};
}

/* Goes by the call's first token in each configuration, or the next if it has none. */
static Stretch with_statements(const Writer *w, const Tree *tree, const MacroUse *use, Stretch call)
{
	Cond open = COND_FALSE;
	vec_each (reading, &use->readings)
		open = cond_or(open, reading->cond);
	Stretch passage = call;
	Span lines = stretch_span(stretch_lines(call));
	for (uint32_t i = 0; i < tree->tokens.count && open != COND_FALSE; i++) {
		const Token *token = &tree->tokens.items[i];
		Span extent = token_extent(token);
		if (extent.file != use->site.file || extent.end <= use->site.offset ||
		    !cond_overlaps(token->cond, open))
			continue;
		if (extent.start >= lines.end)
			break;
		open = cond_minus(open, token->cond);
		passage = with_span(passage, extent);
		PathVec paths = paths_to_token(tree, i);
		vec_each (path, &paths)
			passage = with_span(passage, statement_span(w, tree, path));
	}
	return passage;
}

/* Takes in the other end of each parenthesis, so that no directive comes to stand within one. */
static Stretch with_partners(Stretch stretch)
{
	const Lexeme *lexemes = stretch.file->lexemes;
	int unopened = 0;
	for (uint32_t i = stretch.first; i < stretch.end; i++) {
		if (lexemes[i].flags & LEXEME_DIRECTIVE)
			continue;
		unopened += lexemes[i].kind == T_RPAREN;
		uint32_t close = lexemes[i].kind == T_LPAREN ? closing_parenthesis(stretch.file, i) : 0;
		i = close ? close : i;
		stretch.end = i >= stretch.end ? i + 1 : stretch.end;
	}
	for (uint32_t i = stretch.first; unopened && i-- && !(lexemes[i].flags & LEXEME_DIRECTIVE);) {
		unopened += (lexemes[i].kind == T_RPAREN) - (lexemes[i].kind == T_LPAREN);
		stretch.first = unopened ? stretch.first : i;
	}
	return stretch;
}

/* Grown until a conditional can stand around it. */
static Stretch wrappable(const Writer *w, Stretch stretch)
{
	for (Stretch was = {0}; was.first != stretch.first || was.end != stretch.end;) {
		was = stretch;
		stretch = stretch_lines(with_partners(stretch));
		const Directive *cut = layout_cut_conditional(w->r, stretch_span(stretch));
		for (cut = cut ? cut->opening : NULL; cut; cut = cut->next)
			stretch = with_span(stretch, cut->span);
	}
	return stretch;
}

static bool needs_conditional(const Writer *w, const MacroUse *use)
{
	return macro_use_varies(use) && !is_in_test(w, lexed_index_at(w->file, use->site.offset));
}

static Stretch passage_of(Writer *w, const MacroUse *use)
{
	uint32_t index = lexed_index_at(w->file, use->site.offset);
	Stretch call = {w->file, index, index + 1};
	if (directive_of(w, index))
		return stretch_lines(call);
	bool opens = w->file->lexemes[index + 1].kind == T_LPAREN;
	uint32_t close = opens ? closing_parenthesis(w->file, index + 1) : 0;
	call.end = close ? close + 1 : call.end;
	if (!needs_conditional(w, use))
		return stretch_lines(call);
	if (!w->trees.count)
		w->trees = trees_of(w->r, use->site.file);
	Stretch passage = call;
	vec_each (tree, &w->trees)
		passage = with_span(passage, stretch_span(with_statements(w, *tree, use, call)));
	return wrappable(w, passage);
}

static const char *opening_line(Refactoring *r, Site site, const char *test)
{
	const LexedFile *lexed = lex_text(test);
	const Lexeme *word = lexed->lexemes + (lexed->lexemes->kind == T_BANG);
	if (lexed->lexemes + lexed->lexeme_count == word + 4 && name_is(word->text, "defined") &&
	    word[1].kind == T_LPAREN)
		return layout_directive(r, site, word == lexed->lexemes ? "ifdef" : "ifndef",
		                        word[2].text->text);
	return layout_directive(r, site, "if", test);
}

static bool write_conditional(const Writer *w, Span span, const VariantVec *variants)
{
	Refactoring *r = w->r;
	Span lines = layout_lines(r, span);
	Site site = {span.file, lines.start};
	const char *before = span_text(r, (Span){span.file, lines.start, span.start});
	const char *after = span_text(r, (Span){span.file, span.end, lines.end});
	if (!starts_line(w->file->source, lines.end))
		after = string_format("%s%s", after, layout_newline(r, site));
	Text text = {0};
	vec_each (variant, variants) {
		if (variant == variants->items)
			text_add(&text, opening_line(r, site, variant->test));
		else if (variant->test || *variant->text)
			text_add(&text,
			         layout_directive(r, site, variant->test ? "elif" : "else", variant->test));
		if (*variant->text)
			text_format(&text, "%s%s%s", before, variant->text, after);
	}
	text_add(&text, layout_directive(r, site, "endif", NULL));
	return edit_text(r, lines, text_string(&text));
}

static bool write_passage(Writer *w, Stretch passage)
{
	Span span = stretch_span(passage);
	VariantVec variants = {0};
	Site site = NO_SITE;
	for (const MacroUse *use = w->uses; use < w->uses_end; use++) {
		if (!span_contains(span, use->site) || !needs_conditional(w, use))
			continue;
		site = site.file ? site : use->site;
		vec_each (reading, &use->readings) {
			const char *text = passage_text(w, passage, reading->macro);
			if (!text)
				return false;
			variants_add(&variants, text, *reading);
		}
	}
	if (variants.count > 1)
		return variants_find_tests(w->r, w->name, site, w->copy_tests, &variants) &&
		       write_conditional(w, span, &variants);
	const char *text = variants.count ? variants.items->text : passage_text(w, passage, NULL);
	return text && (*text ? edit_text(w->r, span, text) : layout_delete(w->r, span));
}

static bool write_file(Writer *w)
{
	VEC(Stretch) passages = {0};
	for (const MacroUse *use = w->uses; use < w->uses_end; use++) {
		map_put(&w->use_at, lexed_index_at(w->file, use->site.offset), use);
		Stretch passage = passage_of(w, use);
		while (passages.count && vec_last(&passages).end > passage.first)
			passage = with_span(passage, stretch_span(vec_pop(&passages)));
		vec_push(&passages, passage);
	}
	vec_each (passage, &passages)
		if (!write_passage(w, *passage))
			return false;
	return true;
}

bool expand_uses(Refactoring *r, const Name *name, const MacroUseVec *uses, bool copy_tests)
{
	for (size_t first = 0, end = 0; first < uses->count; first = end) {
		const Name *file = uses->items[first].site.file;
		while (end < uses->count && uses->items[end].site.file == file)
			end++;
		Writer w = {r,
		            name,
		            copy_tests,
		            project_lexed(r->project, file),
		            uses->items + first,
		            .uses_end = uses->items + end};
		if (!write_file(&w))
			return false;
	}
	return true;
}

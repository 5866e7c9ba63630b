/* A new macro stands before the function or declaration that first uses it, above its comment, and
 * outside every conditional that does not hold all the uses. */
#include "refactor/macro_place.h"

#include "refactor/gap.h"
#include "refactor/layout.h"

#include <string.h>

/* The first lexeme of the item of file scope that holds a lexeme of running text. */
static uint32_t item_start(const Tree *tree, const LexedFile *file, uint32_t index)
{
	uint32_t offset = file->lexemes[index].offset;
	uint32_t start = index;
	uint32_t earlier_end = 0;
	vec_each (item, &tree->items) {
		Span span = node_span(tree, *item);
		if (span.file != file->source->file || span.start > offset)
			continue;
		if (span.end > offset && lexed_index_at(file, span.start) < start)
			start = lexed_index_at(file, span.start);
		else if (span.end <= offset && span.end > earlier_end)
			earlier_end = span.end;
	}
	/* It may begin with macros that stand for nothing. */
	while (start && !(file->lexemes[start - 1].flags & LEXEME_DIRECTIVE) &&
	       file->lexemes[start - 1].offset >= earlier_end)
		start--;
	return start;
}

static uint32_t line_before(const TreeVec *trees, const LexedFile *file, uint32_t index)
{
	const Directive *directive = lexed_directive_at(file, file->lexemes[index].offset);
	if (directive)
		return directive->opening ? directive->opening->first : directive->first;
	vec_each (tree, trees)
		index = item_start(*tree, file, index);
	return stretch_lines((Stretch){file, index, index + 1}).first;
}

static uint32_t common_line(const TreeVec *trees, Stretch uses)
{
	const LexedFile *file = uses.file;
	uint32_t index = line_before(trees, file, uses.first);
	const Directive *branch;
	while ((branch = lexed_branch_at(file, file->lexemes[index].offset)) &&
	       branch->next->first < uses.end)
		index = branch->opening->first;
	return index;
}

static uint32_t previous_line(const Source *source, uint32_t start)
{
	return source_line_start(source, source_position(source, start).line - 1);
}

static bool follows_blank_line(const Source *source, uint32_t start)
{
	return start > text_start(source) &&
	       is_line_end(source->text[skip_blanks(source, previous_line(source, start))]);
}

Site define_place(Refactoring *r, const TreeVec *trees, Stretch uses)
{
	const LexedFile *file = uses.file;
	uint32_t index = common_line(trees, uses);
	Span line = stretch_span(stretch_lines((Stretch){file, index, index + 1}));
	uint32_t start = layout_with_comment(r, line).start;
	/* Some styles put a blank line between a function and its comment. */
	if (index && start == layout_lines(r, line).start && follows_blank_line(file->source, start)) {
		uint32_t blank = previous_line(file->source, start);
		uint32_t comment = gap_comment_above(file, blank);
		start = comment < blank ? comment : start;
	}
	return (Site){line.file, start};
}

/* As the file's longest macro has it. */
static Splicing usual_splicing(Refactoring *r, const LexedFile *file)
{
	Span longest = {file->source->file, 0, 0};
	for (uint32_t i = 0; i < file->directive_count; i++) {
		Span span = file->directives[i].span;
		if (file->directives[i].macro && span.end - span.start > longest.end - longest.start)
			longest = span;
	}
	return splicing_of(span_text(r, longest));
}

bool define_insert(Refactoring *r, Site place, const char *text)
{
	const LexedFile *file = project_lexed(r->project, place.file);
	const char *newline = layout_newline(r, place);
	const char *keyword = layout_directive(r, place, "define", NULL);
	int length = (int)(strlen(keyword) - strlen(newline));
	const char *lines =
		text_spliced(string_format("%.*s %s", length, keyword, text), usual_splicing(r, file), "");

	const Lexeme *next = &file->lexemes[lexed_index_at(file, place.offset)];
	const Directive *following = lexed_directive_at(file, next->offset);
	bool joins_next = following && following->macro && following->span.start == place.offset;
	bool follows_code = next > file->lexemes && !(next[-1].flags & LEXEME_DIRECTIVE) &&
	                    !follows_blank_line(file->source, place.offset);
	return edit_text(r, (Span){place.file, place.offset, place.offset},
	                 string_format("%s%s%s%s", follows_code ? newline : "", lines, newline,
	                               joins_next ? "" : newline));
}

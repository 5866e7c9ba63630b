#include "refactor/spot.h"

#include "refactor/anchor.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/wording.h"

#include <string.h>

static Spot spot_beside(Refactoring *r, const Tree *tree, Span text, Cond needed, bool is_after)
{
	const LexedFile *file = project_lexed(r->project, text.file);
	Site inside = {text.file, is_after ? text.end - 1 : text.start};
	Spot spot = {tree, inside, layout_indentation(r, span_site(text)),
	             tree_cond_at(r, tree, inside)};
	if (!is_after)
		spot.site = span_site(comment_above(r, text));
	else if (layout_owns_lines(r, text))
		spot.site.offset = lines_with_remark(r, text).end;
	else if (!gap_line_end(file, text.end, &spot.site.offset))
		spot.site.offset = text.end;
	for (const Directive *branch = lexed_branch_at(file, inside.offset);
	     branch && !cond_implies(needed, spot.cond); branch = branch->parent) {
		const Directive *edge = branch->opening;
		while (is_after && edge->next)
			edge = edge->next;
		spot.site.offset = is_after ? edge->span.end : edge->span.start;
		Site outer = {text.file, branch->parent ? branch->parent->span.end : file->source->size};
		spot.cond = tree_cond_at(r, tree, outer);
	}
	return spot;
}

Spot spot_after(Refactoring *r, const Tree *tree, Span text, Cond needed)
{
	return spot_beside(r, tree, text, needed, true);
}

Spot spot_before(Refactoring *r, const Tree *tree, Span text, Cond needed)
{
	return spot_beside(r, tree, text, needed, false);
}

Spot spot_in_block(Refactoring *r, const Tree *tree, const Node *block)
{
	Spot spot = spot_after(r, tree, token_extent(&tree->tokens.items[block->first]), COND_FALSE);
	NodeVec items = node_items(block->block.items);
	vec_each (item, &items) {
		Site site = span_site(token_extent(&tree->tokens.items[(*item)->first]));
		if ((*item)->kind != N_LABELLED && (*item)->kind != N_CASE && site.file == spot.site.file &&
		    layout_line_start(r, site).offset >= spot.site.offset) {
			spot.indentation = layout_indentation(r, site);
			return spot;
		}
	}
	spot.indentation = excerpt_deeper(r, spot.site.file, spot.indentation);
	return spot;
}

bool block_takes_declarations(const Tree *tree, const Path *path, size_t index)
{
	const Node *block = path->items[index];
	const Node *parent = path_parent(path, index);
	return block->kind == N_BLOCK && parent && parent->kind != N_SWITCH &&
	       !tree->tokens.items[block->first].context && !tree->tokens.items[block->end - 1].context;
}

static bool has_same_lines(const Guarded *a, const Guarded *b)
{
	return string_equals(text_string(&a->lines.text), text_string(&b->lines.text));
}

bool spot_guard(Refactoring *r, const Spot *spot, const GuardedVec *all, Snippet *lines)
{
	const char *closing = layout_directive(r, spot->site, "endif", NULL);
	Cond rest = spot->cond; /* that no branch of the open conditional has taken */
	for (size_t i = 0; i < all->count;) {
		const Guarded *first = &all->items[i];
		Cond cond = COND_FALSE;
		SiteList examples = {0};
		for (; i < all->count && has_same_lines(first, &all->items[i]) &&
		       !cond_overlaps(cond, all->items[i].cond);
		     i++) {
			cond = cond_or(cond, cond_and(all->items[i].cond, spot->cond));
			vec_push(&examples, all->items[i].example);
		}
		if (cond == COND_FALSE)
			continue;
		if (!cond_implies(cond, rest)) {
			snippet_add(lines, closing);
			rest = spot->cond;
		}
		bool continues = rest != spot->cond;
		if (cond == spot->cond) {
			snippet_append(lines, &first->lines);
			continue;
		}
		const char *opening =
			cond == rest ? layout_directive(r, spot->site, "else", NULL)
						 : wording_if(r, spot->tree, spot->site, cond, rest, &examples, continues);
		if (!opening)
			return false;
		snippet_add(lines, opening);
		snippet_append(lines, &first->lines);
		rest = cond_minus(rest, cond);
	}
	snippet_add(lines, rest != spot->cond ? closing : "");
	return true;
}

static Snippet on_one_line(const Snippet *lines)
{
	Snippet line = {0};
	const char *text = text_string(&lines->text);
	for (size_t at = strspn(text, " \t\r\n"); text[at]; at += strspn(text + at, " \t\r\n")) {
		size_t end = at + strcspn(text + at, "\r\n");
		line = snippet_join(line.text.length ? "$ $" : "$$", line, snippet_part(lines, at, end));
		at = end;
	}
	return line;
}

bool spot_put(Rewrite *w, const Spot *spot, const Snippet *lines)
{
	Refactoring *r = w->r;
	const Source *source = project_source(r->project, spot->site.file);
	Site site = spot->site;
	Snippet indented = snippet_reindent(r, source->file, lines, "", spot->indentation);
	if (!lines->text.length || starts_line(source, site.offset))
		return rewrite_insert(w, site, indented);
	const char *text = text_string(&lines->text);
	if (strpbrk(text, "#\\") || strstr(text, "//"))
		return rewrite_insert(
			w, site, snippet_join("%$%", layout_newline(r, site), indented, spot->indentation));
	Site next = {site.file, skip_blanks(source, site.offset)};
	if (is_blank(source->text[next.offset - 1]) && source->text[next.offset] &&
	    !is_line_end(source->text[next.offset]))
		return rewrite_insert(w, next, snippet_join("$ ", on_one_line(lines)));
	return rewrite_insert(w, site, snippet_join(" $", on_one_line(lines)));
}

/* Whether the text has a blank line, or nothing, at the end that `step` leads away from. */
static bool is_apart(const Snippet *snippet, int step)
{
	const char *text = text_string(&snippet->text);
	size_t line_ends = 0;
	for (size_t passed = 0; passed < snippet->text.length; passed++) {
		char c = text[step > 0 ? passed : snippet->text.length - 1 - passed];
		if (!is_blank(c) && !is_line_end(c))
			return line_ends >= (step > 0 ? 1U : 2U) || c == '{';
		line_ends += c == '\n';
	}
	return true;
}

bool spot_put_apart(Rewrite *w, const Spot *spot, const Snippet *lines)
{
	const Source *source = project_source(w->r->project, spot->site.file);
	const char *newline = layout_newline(w->r, spot->site);
	Snippet before = rewritten(w, (Span){source->file, text_start(source), spot->site.offset});
	Snippet after = rewritten(w, (Span){source->file, spot->site.offset, source->size});
	Snippet text = snippet_join("%$%", is_apart(&before, -1) ? "" : newline, *lines,
	                            is_apart(&after, 1) ? "" : newline);
	return spot_put(w, spot, &text);
}

bool spot_put_guarded(Rewrite *w, const Spot *spot, const GuardedVec *all)
{
	Snippet lines = {0};
	return spot_guard(w->r, spot, all, &lines) && spot_put(w, spot, &lines);
}

/* From doomed tokens to text. A cell is the running text that tokens stand for: a lexeme or a whole
 * macro call. It is cut if all its tokens, in all trees, go in all their configurations. One that
 * goes only where the whole declaration does is kept under a new conditional. */
#include "refactor/removal.h"

#include "refactor/doom.h"
#include "refactor/gap.h"
#include "refactor/layout.h"

typedef struct {
	Span span;
	Cond gone, kept;
	bool is_call;
} TextCell;

typedef struct {
	Refactoring *r;
	const LexedFile *file;
	const DefinitionVec *group;
	Span whole;          /* all the declaration */
	Span region;         /* the same, with its neighbours */
	VEC(TextCell) cells; /* of the region, in order */
	Removal removal;
} Plan;

uint64_t removal_group(const Definition *definition)
{
	if (!definition->parts.count || definition->parts.items[0].holder->kind == N_LABELLED)
		return site_key(definition_site(definition));
	/* The copies that completion makes of a declaration share its end. */
	const Part *part = definition->parts.items;
	Span last = token_extent(&part->tree->tokens.items[part->holder->end - 1]);
	return site_key((Site){last.file, last.start});
}

static int compare_cells(const void *a, const void *b)
{
	uint32_t left = ((const TextCell *)a)->span.start;
	uint32_t right = ((const TextCell *)b)->span.start;
	return (left > right) - (left < right);
}

/* The lexemes on either side of `whole` that a cut might take along: those that share its lines,
 * and the conditionals that it ends or starts in. */
static Span region_around(Refactoring *r, const LexedFile *file, Span whole)
{
	Span region = whole;
	for (const Directive *cut; (cut = layout_cut_conditional(r, region));) {
		const Directive *last = cut;
		while (last->next)
			last = last->next;
		Span before = region;
		const Directive *first = cut->opening ? cut->opening : cut;
		region.start = first->span.start < region.start ? first->span.start : region.start;
		region.end = last->span.end > region.end ? last->span.end : region.end;
		if (region.start == before.start && region.end == before.end)
			break;
	}
	const Lexeme *first = &file->lexemes[lexed_index_at(file, region.start)];
	const Lexeme *past = &file->lexemes[lexed_index_at(file, region.end)];
	while (first > file->lexemes && !(first->flags & LEXEME_LINE_START))
		first--;
	while (past->kind != T_END && !(past->flags & LEXEME_LINE_START))
		past++;
	return (Span){whole.file, first->offset, past->offset};
}

static void gather_cells(Definitions *all, Plan *plan, const Doom *doom)
{
	const Name *file = plan->file->source->file;
	plan->whole = (Span){file, UINT32_MAX, 0};
	vec_each (token, &doom->tokens) {
		Span span = token_extent(*token);
		if (span.file == file && span.start < plan->whole.start)
			plan->whole.start = span.start;
		if (span.file == file && span.end > plan->whole.end)
			plan->whole.end = span.end;
	}
	if (!plan->whole.end)
		return;
	plan->region = region_around(plan->r, plan->file, plan->whole);

	VEC(TextCell) single = {0};
	vec_each (tree, definitions_trees(all, file)) {
		vec_each (token, &(*tree)->tokens) {
			Span span = token_extent(token);
			if (span.file != file || span.end <= plan->region.start ||
			    span.start >= plan->region.end || token->kind == T_END)
				continue;
			Cond gone = doom_of(doom, token);
			/* The parser passes over _Pragma, and it goes with what is around it. */
			if (token->kind != T_PRAGMA || !token->context)
				vec_push(&single, (TextCell){span, gone, cond_minus(token->cond, gone),
				                             token->context != NULL});
		}
	}
	vec_sort(&single, compare_cells);
	vec_each (cell, &single) {
		TextCell *last = plan->cells.count ? &vec_last(&plan->cells) : NULL;
		if (!last || last->span.end <= cell->span.start) {
			vec_push(&plan->cells, *cell);
			continue;
		}
		last->span.end = cell->span.end > last->span.end ? cell->span.end : last->span.end;
		last->gone = cond_or(last->gone, cell->gone);
		last->kept = cond_or(last->kept, cell->kept);
		last->is_call |= cell->is_call;
	}
}

static bool holds_kept_cell(const Plan *plan, uint32_t start, uint32_t end)
{
	vec_each (cell, &plan->cells)
		if (cell->kept != COND_FALSE && cell->span.start < end && cell->span.end > start)
			return true;
	return false;
}

static bool holds_name(const Plan *plan, Span span)
{
	vec_each (definition, plan->group)
		if (span_contains(span, definition_site(*definition)))
			return true;
	return false;
}

/* Decides on the cells that go in some configurations only. */
static const char *plan_wrap(Plan *plan, const Doom *doom)
{
	Cond present = COND_FALSE;
	Cond emptied = COND_FALSE;
	vec_each (cell, &plan->cells) {
		if (cell->gone == COND_FALSE || cell->kept == COND_FALSE)
			continue;
		if (holds_name(plan, cell->span) || !cond_implies(cell->gone, doom->emptied) ||
		    cond_overlaps(cell->kept, doom->emptied))
			return cell->is_call ? "a macro declares it along with other things"
			                     : "its text also serves other declarations";
		present = cond_or(present, cond_or(cell->gone, cell->kept));
		emptied = doom->emptied;
	}
	if (emptied == COND_FALSE)
		return NULL;
	Cond keep = cond_given(cond_not(emptied), present);
	if (cond_unforced(keep) != keep || layout_cut_conditional(plan->r, plan->whole))
		return "its text also serves other configurations";
	plan->removal.wrap = plan->whole;
	plan->removal.keep = keep;
	return NULL;
}

/* Takes in the macros on the same line that expand to nothing, and a ; after a macro that brings
 * its own. */
static Span with_empty_macros(const Plan *plan, Span cut, bool ends_in_call)
{
	const Lexeme *first = &plan->file->lexemes[lexed_index_at(plan->file, cut.start)];
	const Lexeme *past = &plan->file->lexemes[lexed_index_at(plan->file, cut.end)];
	const Part *part = plan->group->items[0]->parts.items;
	if (part->holder->kind == N_LABELLED)
		return cut;
	bool starts = cut.start <= node_span(part->tree, part->holder).start;
	for (; starts && !(first->flags & LEXEME_LINE_START) && first > plan->file->lexemes; first--) {
		if (holds_kept_cell(plan, first[-1].offset, first->offset))
			break;
		cut.start = first[-1].offset;
	}
	bool ends = cut.end >= node_span(part->tree, part->holder).end;
	if (ends && ends_in_call && past->kind == T_SEMICOLON && !(past->flags & LEXEME_LINE_START))
		cut.end = lexeme_span(past).end;
	bool after_comma = past[-1].kind == T_COMMA;
	for (; !ends && !after_comma && past->kind != T_END && !(past->flags & LEXEME_LINE_START) &&
	       !holds_kept_cell(plan, past->offset, past->offset + 1);
	     past++)
		cut.end = lexeme_span(past).end;
	return cut;
}

/* Whether a #define or #undef within a cut matters outside it. */
static bool outlives(const Plan *plan, const Directive *directive, Span cut)
{
	if (directive->kind == DIRECTIVE_ERROR)
		return true;
	if ((directive->kind != DIRECTIVE_DEFINE && directive->kind != DIRECTIVE_UNDEF) ||
	    directive->end < directive->first + 3)
		return false;
	Site name = lexeme_site(&plan->file->lexemes[directive->first + 2]);
	EntityVec entities = repo_entities_at(plan->r->repo, name);
	vec_each (entity, &entities)
		vec_each (each, &(*entity)->occurrences)
			if (!span_contains(cut, each->site))
				return true;
	return false;
}

/* Next to a directive, a cut that shares its line must leave the line end. */
static void add_cut(Plan *plan, uint32_t start, uint32_t end)
{
	const LexedFile *file = plan->file;
	const Lexeme *first = &file->lexemes[lexed_index_at(file, start)];
	const Lexeme *past = &file->lexemes[lexed_index_at(file, end)];
	Span cut = {plan->whole.file, start, end};
	if (start >= end)
		return;
	if (first < past && !layout_owns_lines(plan->r, cut))
		cut = (Span){cut.file, first->offset, lexeme_span(past - 1).end};
	vec_push(&plan->removal.cuts, cut);
}

/* Adds the cut, less the directives in it that must stay. If any does, all conditionals do. */
static void add_around_directives(Plan *plan, Span cut)
{
	const LexedFile *file = plan->file;
	VEC(const Directive *) staying = {0};
	bool splits = layout_cut_conditional(plan->r, cut) != NULL;
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *each = &file->directives[i];
		if (each->span.end <= cut.start || each->span.start >= cut.end)
			continue;
		bool matters = outlives(plan, each, cut);
		splits |= matters;
		if (matters || each->kind <= DIRECTIVE_ENDIF)
			vec_push(&staying, each);
	}
	uint32_t at = cut.start;
	for (size_t i = 0; splits && i < staying.count; i++) {
		add_cut(plan, at, staying.items[i]->span.start);
		at = staying.items[i]->span.end;
	}
	add_cut(plan, at, cut.end);
}

/* A function with a head in each branch of a conditional takes the conditional along. */
static Span with_conditionals(const Plan *plan, Span cut)
{
	if (!layout_cut_conditional(plan->r, cut))
		return cut;
	Span region = region_around(plan->r, plan->file, cut);
	if (holds_kept_cell(plan, region.start, region.end))
		return cut;
	uint32_t first = lexed_index_at(plan->file, region.start);
	uint32_t past = lexed_index_at(plan->file, region.end);
	for (uint32_t i = first; i < past; i++) {
		const Lexeme *lexeme = &plan->file->lexemes[i];
		const Directive *directive = lexed_directive_at(plan->file, lexeme->offset);
		if (!span_contains(cut, lexeme_site(lexeme)) &&
		    (!directive || directive->kind > DIRECTIVE_ENDIF))
			return cut;
	}
	return (Span){cut.file, region.start, lexeme_span(&plan->file->lexemes[past - 1]).end};
}

static void plan_cuts(Plan *plan)
{
	for (size_t i = 0; i < plan->cells.count; i++) {
		const TextCell *cells = plan->cells.items;
		if (cells[i].kept != COND_FALSE)
			continue;
		Span cut = cells[i].span;
		while (i + 1 < plan->cells.count && cells[i + 1].kept == COND_FALSE)
			cut.end = cells[++i].span.end;
		cut = with_conditionals(plan, with_empty_macros(plan, cut, cells[i].is_call));
		if (!plan->removal.outline.file)
			plan->removal.outline = cut;
		add_around_directives(plan, cut);
	}
}

static Removal plan_in_style(Definitions *all, const DefinitionVec *group, CommaStyle style)
{
	Doom doom = {.style = style};
	doom_definitions(all, group, &doom);
	Plan plan = {.r = all->r, .group = group, .removal = doom.removal};
	plan.file = project_lexed(all->r->project, definition_site(group->items[0]).file);
	gather_cells(all, &plan, &doom);
	vec_each (definition, group) {
		vec_each (part, &(*definition)->parts) {
			const Token *tokens = part->tree->tokens.items;
			doom.impossible |= token_extent(&tokens[part->holder->first]).file != plan.whole.file ||
			                   token_extent(&tokens[part->holder->end - 1]).file != plan.whole.file;
		}
	}
	plan.removal.obstacle = doom.impossible || !plan.cells.count
	                            ? "its text cannot be parted from what is around it"
	                            : plan_wrap(&plan, &doom);
	if (!plan.removal.obstacle)
		plan_cuts(&plan);
	return plan.removal;
}

static bool has_leading_commas(const Part *part)
{
	for (uint32_t i = part->holder->first;
	     part->holder->kind != N_FUNCTION && i < part->holder->end; i++) {
		const Token *token = &part->tree->tokens.items[i];
		if (token->kind == T_COMMA && !token->context && token->lexeme->flags & LEXEME_LINE_START)
			return true;
	}
	return false;
}

Removal removal_plan(Definitions *all, const DefinitionVec *group)
{
	const Definition *first = group->items[0];
	Removal removal = {0};
	if (first->directive) {
		vec_push(&removal.cuts, first->directive->span);
		return removal;
	}
	bool leading = has_leading_commas(first->parts.items);
	const CommaStyle styles[] = {leading ? COMMAS_LEADING : COMMAS_TRAILING,
	                             leading ? COMMAS_TRAILING : COMMAS_LEADING, COMMAS_NEW_LEADING,
	                             COMMAS_NEW_TRAILING};
	const char *obstacle = NULL;
	for (size_t i = 0; i < COUNT_OF(styles); i++) {
		removal = plan_in_style(all, group, styles[i]);
		if (!removal.obstacle)
			return removal;
		obstacle = obstacle ? obstacle : removal.obstacle;
	}
	return (Removal){.obstacle = obstacle};
}

/* A function takes the comment above it; a prototype only one that heads no others. */
static bool takes_comment(Refactoring *r, const Definition *definition, Span cut)
{
	if (definition->occurrence->kind != KIND_FUNCTION || !layout_owns_lines(r, cut))
		return false;
	const Source *source = project_source(r->project, cut.file);
	char next = source->text[skip_blanks(source, layout_lines(r, cut).end)];
	return definition->occurrence->role == ROLE_DEFINITION || !next || is_line_end(next);
}

/* The statement after a label at the margin keeps its indentation. */
static bool cut_label(Refactoring *r, Span cut)
{
	const Source *source = project_source(r->project, cut.file);
	if (starts_line(source, cut.start) && source->text[cut.end] == '\t' &&
	    !layout_owns_lines(r, cut))
		return edit_text(r, cut, "");
	return layout_delete(r, cut);
}

/* In a list with an item on each line, the lines that stay keep their comments and the type
 * keeps an item beside it. */
static bool cut_text(Refactoring *r, Span cut)
{
	const LexedFile *file = project_lexed(r->project, cut.file);
	const Lexeme *first = &file->lexemes[lexed_index_at(file, cut.start)];
	const Lexeme *past = &file->lexemes[lexed_index_at(file, cut.end)];
	if (first == past || first->flags & LEXEME_LINE_START || past->kind == T_END)
		return layout_delete(r, cut);
	if (past[-1].kind == T_COMMA && past->flags & LEXEME_LINE_START && first[-1].kind != T_COMMA &&
	    !(past->flags & LEXEME_DIRECTIVE))
		return edit_text(r, (Span){cut.file, cut.start, past->offset},
		                 first->flags & LEXEME_SPACE ? "" : " ");
	Span rest = {cut.file, first[1].offset, lexeme_span(past).end};
	if (first->kind == T_COMMA && past->kind == T_SEMICOLON && first + 1 < past &&
	    layout_owns_lines(r, rest))
		return edit_text(r, lexeme_span(first), ";") && layout_delete(r, rest);
	return layout_delete(r, cut);
}

bool removal_apply(Definitions *all, const DefinitionVec *group, const Removal *removal)
{
	Refactoring *r = all->r;
	const Definition *definition = group->items[0];
	if (removal->wrap.file && !wrap_in_conditional(r, removal->wrap, removal->keep))
		return false;
	vec_each (comma, &removal->commas)
		if (!edit_text(r, (Span){comma->site.file, comma->site.offset, comma->site.offset},
		               comma->text))
			return false;
	vec_each (cut, &removal->cuts)
		if (!(definition->occurrence->kind == KIND_LABEL ? cut_label(r, *cut) : cut_text(r, *cut)))
			return false;
	if (removal->wrap.file || !removal->outline.file ||
	    !takes_comment(r, definition, removal->outline))
		return true;
	Span comment = layout_with_comment(r, removal->outline);
	comment.end = layout_lines(r, removal->outline).start;
	return edit_text(r, comment, "");
}

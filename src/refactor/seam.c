#include "refactor/seam.h"

#include "refactor/branch.h"
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/target.h"

typedef struct {
	const Tree *tree;
	uint32_t index;
} TreeToken;

/* What is known of one lexeme of the file. */
typedef struct {
	VEC(TreeToken) tokens; /* whose running text starts here */
	bool yields;
	bool examined;
	bool parses, fails; /* in some configuration */
	bool leaves_file;
	Span reach;
	uint32_t call; /* the lexeme at which its running text starts */
} Strand;

struct Seams {
	const LexedFile *file;
	Strand *strands;
	Map other_language; /* branches, by site */
	Map spans;          /* by node */
};

const Directive *target_conditional(Refactoring *r, const LexedFile **file)
{
	Site line;
	if (!target_line(r, 0, &line))
		return NULL;
	*file = project_lexed(r->project, line.file);
	line.offset = line.offset ? line.offset : text_start((*file)->source);
	const Directive *directive = lexed_directive_at(*file, line.offset);
	if (!directive || directive->kind > DIRECTIVE_ENDIF)
		directive = lexed_branch_at(*file, line.offset);
	if (!directive) {
		reject(r, "%s is in no conditional", r->arguments.items[0]);
		return NULL;
	}
	return require_closed(r, *file, directive->opening) ? directive->opening : NULL;
}

static void add_token(Seams *seams, const Tree *tree, uint32_t index)
{
	const LexedFile *file = seams->file;
	Span extent = token_extent(&tree->tokens.items[index]);
	if (extent.file != file->source->file || tree->tokens.items[index].kind == T_PRAGMA)
		return;
	uint32_t first = lexed_index_at(file, extent.start);
	vec_push(&seams->strands[first].tokens, (TreeToken){tree, index});
	for (uint32_t i = first; file->lexemes[i].offset < extent.end; i++) {
		Strand *strand = &seams->strands[i];
		strand->call = strand->yields && strand->call < first ? strand->call : first;
		strand->yields = true;
	}
}

Seams *seams_new(Refactoring *r, const LexedFile *file)
{
	Seams *seams = NEW(Seams);
	*seams = (Seams){.file = file, .strands = NEW_ARRAY(Strand, file->lexeme_count + 1)};
	TreeVec trees = trees_of(r, file->source->file);
	vec_each (tree, &trees)
		for (uint32_t i = 0; i < (*tree)->tokens.count; i++)
			if ((*tree)->tokens.items[i].lexeme)
				add_token(seams, *tree, i);
	vec_each (tree, &trees)
		vec_each (branch, &(*tree)->log.branches)
			if (branch->other_language)
				map_add(&seams->other_language, site_key(branch->site));
	return seams;
}

bool seams_meet_other_language(const Seams *seams, const Directive *opening)
{
	for (const Directive *branch = opening; branch->next; branch = branch->next)
		if (map_get(&seams->other_language, site_key(directive_site(seams->file, branch))))
			return true;
	return false;
}

bool seams_yield(const Seams *seams, uint32_t lexeme)
{
	return seams->strands[lexeme].yields;
}

static bool is_piece(const Path *path, size_t index)
{
	NodeKind kind = path->items[index]->kind;
	const Node *parent = path_parent(path, index);
	if (node_is_list(path->items[index]))
		return false;
	if (!parent || parent->kind == N_BRACES || kind == N_ENUMERATOR)
		return true;
	if (parent->kind == N_FUNCTION || parent->kind == N_STATEMENT_EXPRESSION ||
	    parent->kind == N_IF_CHAIN)
		return false;
	if (kind == N_DECLARATION || kind == N_STATIC_ASSERT || kind == N_FUNCTION)
		return parent->kind != N_FOR;
	if (kind == N_EXPRESSION_STATEMENT && parent->kind == N_FOR)
		return path->items[index]->end == parent->end;
	return kind >= N_BLOCK && kind <= N_MACRO_STATEMENT && kind != N_ASM_OPERAND;
}

/* The smallest piece with the token at the end of the path; NULL for a comma between pieces. */
static const Node *piece_of(const Path *path, const Token *token)
{
	const Node *owner = path_parent(path, path->count);
	if (owner && token->kind == T_COMMA && (owner->kind == N_BRACES || owner->kind == N_ENUM))
		return NULL;
	for (size_t i = path->count; i-- > 0;)
		if (is_piece(path, i))
			return path->items[i];
	return NULL;
}

static void grow(Span *span, Span more)
{
	span->start = more.start < span->start ? more.start : span->start;
	span->end = more.end > span->end ? more.end : span->end;
}

static void examine_token(Seams *seams, Strand *strand, TreeToken at)
{
	const Token *token = &at.tree->tokens.items[at.index];
	PathVec paths = paths_to_token(at.tree, at.index);
	grow(&strand->reach, token_extent(token));
	vec_each (path, &paths) {
		if (vec_last(path)->kind == N_OPAQUE) {
			strand->fails |= cond_unforced(vec_last(path)->cond) != COND_FALSE;
			continue;
		}
		strand->parses = true;
		const Node *piece = piece_of(path, token);
		if (!piece)
			continue;
		Span *span = map_get(&seams->spans, map_key(piece));
		if (!span) {
			map_put(&seams->spans, map_key(piece), span = NEW(Span));
			*span = node_span(at.tree, piece);
		}
		if (span->file == strand->reach.file)
			grow(&strand->reach, *span);
		else
			strand->leaves_file = true;
	}
}

/* NULL for a lexeme that gives no token. */
static const Strand *examine(Seams *seams, uint32_t lexeme)
{
	if (!seams->strands[lexeme].yields)
		return NULL;
	lexeme = seams->strands[lexeme].call;
	Strand *strand = &seams->strands[lexeme];
	if (!strand->examined) {
		strand->examined = true;
		strand->reach = lexeme_span(&seams->file->lexemes[lexeme]);
		vec_each (token, &strand->tokens)
			examine_token(seams, strand, *token);
	}
	return strand;
}

Span seams_reach(Seams *seams, Span span)
{
	const LexedFile *file = seams->file;
	Span reach = span;
	for (uint32_t i = lexed_index_at(file, span.start); file->lexemes[i].offset < span.end; i++) {
		const Strand *strand = examine(seams, i);
		if (strand && strand->leaves_file)
			return (Span){0};
		if (strand)
			grow(&reach, strand->reach);
	}
	return reach;
}

Site seams_unparsed(Seams *seams, Span span)
{
	const LexedFile *file = seams->file;
	for (uint32_t i = lexed_index_at(file, span.start); file->lexemes[i].offset < span.end; i++) {
		const Strand *strand = examine(seams, i);
		if (strand && strand->fails && !strand->parses)
			return lexeme_site(&file->lexemes[i]);
	}
	return NO_SITE;
}

LineCut line_cut(Refactoring *r, const LexedFile *file, uint32_t lexeme, bool early)
{
	const Lexeme *next = &file->lexemes[lexeme];
	uint32_t before = lexeme ? lexeme_span(next - 1).end : text_start(file->source);
	uint32_t at = before;
	if (early && lexeme ? gap_line_end(file, before, &at) : gap_line_start(file, next->offset, &at))
		return (LineCut){
			at, at, starts_line(file->source, at) ? "" : layout_newline(r, lexeme_site(next)), ""};
	Site site = lexeme_site(next);
	return (LineCut){skip_blanks_back(file->source, next->offset), next->offset,
	                 layout_newline(r, site), layout_indentation(r, site)};
}

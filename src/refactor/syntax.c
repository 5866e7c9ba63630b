/* Nodes know their tokens, and tokens their spelling and macro calls: all here follows from that.
 */
#include "refactor/syntax.h"

#include "base/hash.h"

/* The file whose running text a chunk is from; NULL if no occurrence tells. */
static const Name *chunk_file(Chunk *chunk, Map *known)
{
	const Name **file = map_get(known, chunk_id(chunk));
	if (file)
		return *file;
	map_put(known, chunk_id(chunk), file = NEW(const Name *));
	OccurrenceVec occurrences = {0};
	chunk_occurrences(chunk, NULL, &occurrences);
	vec_each (occurrence, &occurrences)
		if (occurrence->call.file || !(occurrence->flags & OCCURS_IN_BODY))
			return *file = occurrence->call.file ? occurrence->call.file : occurrence->site.file;
	return NULL;
}

/* Equal for units that find the same in a file. */
static uint64_t reading_key(const UnitResult *result, const Name *file, Map *known)
{
	uint64_t key = 0;
	vec_each (chunk, &result->chunks)
		if (chunk_file(*chunk, known) == file)
			key = hash_mix(key, chunk_id(*chunk));
	return key;
}

TreeVec trees_of(Refactoring *r, const Name *file)
{
	TreeVec trees = {0};
	Map files = {0};
	Map readings = {0};
	UnitResultVec results = repo_results_reading(r->repo, file);
	vec_each (result, &results) {
		if ((*result)->failure ||
		    (results.count > 1 && !map_add(&readings, reading_key(*result, file, &files))))
			continue;
		const Tree *tree = repo_tree(r->repo, (*result)->unit, file);
		if (tree)
			vec_push(&trees, tree);
	}
	return trees;
}

bool token_is_spelled_at(const Token *token, Site site)
{
	const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
	for (uint32_t i = 0; pasted && i < pasted->count; i++)
		if (span_contains(lexeme_span(pasted->pieces[i].lexeme), site))
			return true;
	return !pasted && span_contains(lexeme_span(token->lexeme), site);
}

static bool holds_token(const Tree *tree, const Node *node, uint32_t index)
{
	return node && node->first <= index && index < node->end &&
	       cond_overlaps(node->cond, tree->tokens.items[index].cond);
}

typedef struct {
	const Tree *tree;
	uint32_t token;
	Path path;
	PathVec found;
	Map ends; /* of the paths found */
} Search;

static void descend(Search *search, const Node *node)
{
	vec_push(&search->path, node);
	bool innermost = true;
	for (size_t i = 0; i < node_child_count(node); i++) {
		if (holds_token(search->tree, node_child(node, i), search->token)) {
			innermost = false;
			descend(search, node_child(node, i));
		}
	}
	if (innermost && map_add(&search->ends, map_key(node))) {
		Path copy = {0};
		vec_each (step, &search->path)
			vec_push(&copy, *step);
		vec_push(&search->found, copy);
	}
	search->path.count--;
}

static void search_token(Search *search, uint32_t index)
{
	search->token = index;
	vec_each (item, &search->tree->items)
		if (holds_token(search->tree, *item, index))
			descend(search, *item);
}

PathVec paths_to_token(const Tree *tree, uint32_t index)
{
	Search search = {.tree = tree};
	search_token(&search, index);
	return search.found;
}

PathVec paths_to(const Tree *tree, Site site)
{
	Search search = {.tree = tree};
	for (uint32_t i = 0; i < tree->tokens.count; i++)
		if (token_is_spelled_at(&tree->tokens.items[i], site))
			search_token(&search, i);
	return search.found;
}

const Node *path_find(const Path *path, NodeKind kind)
{
	for (size_t i = path->count; i-- > 0;)
		if (path->items[i]->kind == kind)
			return path->items[i];
	return NULL;
}

const Node *path_parent(const Path *path, size_t index)
{
	while (index-- > 0)
		if (!node_is_list(path->items[index]))
			return path->items[index];
	return NULL;
}

/* Grows a span, which may have no file yet. False if the two are in different files. */
static bool span_add(Span *span, Span more)
{
	if (!span->file)
		*span = more;
	span->start = more.start < span->start ? more.start : span->start;
	span->end = more.end > span->end ? more.end : span->end;
	return span->file == more.file;
}

static bool span_holds(Span outer, Span inner)
{
	return outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

Span node_span(const Tree *tree, const Node *node)
{
	Span span = {0};
	for (uint32_t i = node->first; i < node->end; i++)
		if (holds_token(tree, node, i) && !span_add(&span, token_extent(&tree->tokens.items[i])))
			return (Span){0};
	return span;
}

/* A level is a text in which tokens are spelled: the body of one expansion, or for NULL the running
 * text. This is what stands for a token there: itself or a call. No file if nothing does. */
static Span span_at_level(const Token *token, const Expansion *level)
{
	if (token->origin == level) {
		const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
		bool made = pasted || (level && token->lexeme->flags & LEXEME_MADE);
		return made ? (Span){0} : lexeme_span(token->lexeme);
	}
	for (const Expansion *call = token->origin; call; call = call->origin) {
		if (call->origin != level)
			continue;
		Span span = lexeme_span(call->name);
		Span close = lexeme_span(call->close);
		if (close.file == span.file && close.end > span.end)
			span.end = close.end;
		return lexeme_pieces(call->name) ? (Span){0} : span;
	}
	return (Span){0};
}

/* Whether the token comes into the body of `level` through a parameter, # or ##. */
static bool is_substituted(const Token *token, const Expansion *level)
{
	if (!level)
		return false;
	if (token->origin == level)
		return true;
	Span outer = span_at_level(token, level->origin);
	if (!outer.file)
		return is_substituted(token, level->origin);
	return outer.file == level->name->file && outer.start > level->name->offset &&
	       outer.end <= level->close->offset;
}

typedef struct {
	const Tree *tree;
	const Node *node;
	const Expansion *level;
	const Lexeme *lexemes; /* of the level */
	uint32_t count;
} Spelling;

/* The token next to the node in direction `step`, from `*at` on, among the configurations `*open`
 * that have none yet; NULL when there are no more. */
static const Token *next_neighbour(const Spelling *s, int step, int64_t *at, Cond *open)
{
	for (; *open != COND_FALSE && *at >= 0 && *at < (int64_t)s->tree->tokens.count; *at += step) {
		const Token *token = &s->tree->tokens.items[*at];
		if (cond_overlaps(token->cond, *open)) {
			*open = cond_minus(*open, token->cond);
			return token;
		}
	}
	return NULL;
}

static int64_t beyond(const Node *node, int step)
{
	return step < 0 ? (int64_t)node->first - 1 : node->end;
}

/* Whether the span would also give a token next to the node. */
static bool takes_neighbour(const Spelling *s, Span span, int step)
{
	Cond open = s->node->cond;
	int64_t at = beyond(s->node, step);
	for (const Token *token; (token = next_neighbour(s, step, &at, &open));)
		if (span_holds(span, span_at_level(token, s->level)))
			return true;
	return false;
}

/* Where a node ends in an argument, the body's text for it reaches up to the token next to it. */
static bool add_parameters(const Spelling *s, int step, Span *span)
{
	Cond open = s->node->cond;
	int64_t at = beyond(s->node, step);
	const Token *neighbour = next_neighbour(s, step, &at, &open);
	Span limit = neighbour ? span_at_level(neighbour, s->level) : (Span){0};
	if (!s->count || (neighbour && !limit.file && is_substituted(neighbour, s->level)))
		return false;
	const Lexeme *edge = step < 0 ? s->lexemes : s->lexemes + s->count - 1;
	while (limit.file && edge >= s->lexemes && edge < s->lexemes + s->count &&
	       (step < 0 ? edge->offset < limit.end : edge->offset >= limit.start))
		edge -= step;
	return edge >= s->lexemes && edge < s->lexemes + s->count && span_add(span, lexeme_span(edge));
}

/* The first lexeme of the level that ends after `offset`. */
static uint32_t index_in_level(const Spelling *s, uint32_t offset)
{
	LexedFile view = {.lexemes = s->lexemes, .lexeme_count = s->count};
	return lexed_index_at(&view, offset);
}

/* A macro that leaves only its argument has no token to show for its name and parentheses. Grows
 * the span over those of the calls that it cuts. */
static bool add_cut_calls(const Spelling *s, Span *span)
{
	if (!s->lexemes)
		return false;
	uint32_t first = index_in_level(s, span->start);
	uint32_t end = index_in_level(s, span->end);
	int64_t depth = 0;
	int64_t lowest = 0;
	for (uint32_t i = first; i < end; i++) {
		depth += (s->lexemes[i].kind == T_LPAREN) - (s->lexemes[i].kind == T_RPAREN);
		lowest = depth < lowest ? depth : lowest;
	}
	for (depth -= lowest; depth > 0 && end < s->count; end++)
		depth += (s->lexemes[end].kind == T_LPAREN) - (s->lexemes[end].kind == T_RPAREN);
	if (lowest < 0) {
		for (; lowest < 0 && first > 0; first--)
			lowest +=
				(s->lexemes[first - 1].kind == T_LPAREN) - (s->lexemes[first - 1].kind == T_RPAREN);
		if (first == 0 || !kind_is_word(s->lexemes[--first].kind))
			return false;
	}
	return depth == 0 && first < end && span_add(span, lexeme_span(&s->lexemes[first])) &&
	       span_add(span, lexeme_span(&s->lexemes[end - 1]));
}

/* Whether the span runs from one argument of a call into the next. */
static bool crosses_arguments(const Spelling *s, Span span)
{
	size_t depth = 0;
	for (uint32_t i = index_in_level(s, span.start); i < index_in_level(s, span.end); i++) {
		const Lexeme *lexeme = &s->lexemes[i];
		depth += (lexeme->kind == T_LPAREN) - (lexeme->kind == T_RPAREN);
		if (depth || lexeme->kind != T_COMMA || (!s->level && lexeme->flags & LEXEME_DIRECTIVE))
			continue;
		uint32_t at = s->node->first;
		while (at < s->node->end && s->tree->tokens.items[at].lexeme != lexeme)
			at++;
		if (at == s->node->end)
			return true;
	}
	return false;
}

/* Makes the level's lexemes cover a token. Those of running text are a part of the file's. */
static void find_lexemes(Spelling *s, const Token *token)
{
	if (s->level) {
		s->lexemes = s->level->macro->body;
		s->count = s->level->macro->body_count;
		return;
	}
	const Expansion *root = token->context ? expansion_root(token->context) : NULL;
	const Lexeme *first = root ? root->name : token->lexeme;
	if (first->flags & (LEXEME_MADE | LEXEME_PASTED)) /* it is in no file's array */
		return;
	const Lexeme *last = first;
	Span extent = token_extent(token);
	while (root && lexeme_span(last).end < extent.end && last[1].kind != T_END)
		last++;
	if (s->lexemes) {
		last = last > s->lexemes + s->count - 1 ? last : s->lexemes + s->count - 1;
		first = first < s->lexemes ? first : s->lexemes;
	}
	s->lexemes = first;
	s->count = (uint32_t)(last - first + 1);
}

static bool spell_at_level(const Tree *tree, const Node *node, const Expansion *level, Span *span)
{
	Spelling s = {.tree = tree, .node = node, .level = level};
	Span whole = node_span(tree, node);
	bool starts_open = false;
	bool ends_open = false;
	bool in_call = false;
	*span = (Span){0};
	for (uint32_t i = node->first; i < node->end; i++) {
		if (!holds_token(tree, node, i))
			continue;
		const Token *token = &tree->tokens.items[i];
		Span own = span_at_level(token, level);
		ends_open = !own.file;
		starts_open |= ends_open && !span->file;
		if (ends_open ? !is_substituted(token, level) : !span_add(span, own))
			return false;
		in_call |= token->context != NULL;
		if (whole.file)
			find_lexemes(&s, token);
	}
	if (!in_call || !whole.file)
		return whole.file && span->file;
	if ((starts_open && !add_parameters(&s, -1, span)) ||
	    (ends_open && !add_parameters(&s, 1, span)) || !add_cut_calls(&s, span))
		return false;
	return !takes_neighbour(&s, *span, -1) && !takes_neighbour(&s, *span, 1) &&
	       !crosses_arguments(&s, *span);
}

/* Tries the levels from the running text down to `level`, each once. */
static bool spell_down_to(const Tree *tree, const Node *node, const Expansion *level, Map *tried,
                          Span *span)
{
	if (!map_add(tried, map_key(level)))
		return false;
	return (level && spell_down_to(tree, node, level->origin, tried, span)) ||
	       spell_at_level(tree, node, level, span);
}

bool node_spelling(const Tree *tree, const Node *node, Span *span)
{
	Map tried = {0};
	for (uint32_t i = node->first; i < node->end; i++)
		if (holds_token(tree, node, i) &&
		    spell_down_to(tree, node, tree->tokens.items[i].origin, &tried, span))
			return true;
	*span = (Span){0};
	return false;
}

static Cond file_cond(const Tree *tree, const Name *file)
{
	Cond cond = COND_FALSE;
	vec_each (inclusion, &tree->log.inclusions)
		if (inclusion->header == file)
			cond = cond_or(cond, inclusion->entered);
	return file == tree->unit->file || cond == COND_FALSE ? COND_TRUE : cond;
}

Cond tree_cond_at(Refactoring *r, const Tree *tree, Site site)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	for (const Directive *branch = lexed_branch_at(file, site.offset); branch;
	     branch = branch->parent) {
		Site hash = lexeme_site(&file->lexemes[branch->first]);
		Cond cond = COND_FALSE;
		bool logged = false;
		vec_each (each, &tree->log.branches) {
			if (site_equals(each->site, hash)) {
				cond = cond_or(cond, each->taken);
				logged = true;
			}
		}
		if (logged || !(branch->guard || (file->guard && branch == file->directives)))
			return cond;
	}
	return file_cond(tree, site.file);
}

/* Gives a file back from its tree. A node claims the source that its own tokens stand for, which
 * for an expansion is the whole call. Copies made by completion claim the same source again, so it
 * is printed once. Each lexeme brings along the white space and comments before it. */
#include "ast/print.h"

typedef struct {
	const TokenVec *tokens;
	Cond *left; /* for each token: where it has not been visited yet */
	const TokenVisitor *visitor;
} Walk;

static void visit_tokens(const Walk *walk, uint32_t first, uint32_t end, Cond scope)
{
	for (uint32_t i = first; i < end && i < walk->tokens->count; i++) {
		Cond cond = cond_and(walk->left[i], scope);
		if (cond == COND_FALSE || walk->tokens->items[i].kind == T_END)
			continue;
		walk->left[i] = cond_minus(walk->left[i], cond);
		walk->visitor->token(walk->visitor->context, &walk->tokens->items[i], cond);
	}
}

/* Stable, and quick for what is nearly in order. */
static NodeVec children_in_order(const Node *node)
{
	NodeVec children = {0};
	for (size_t i = 0; i < node_child_count(node); i++) {
		Node *child = node_child(node, i);
		if (!child || child->first >= child->end)
			continue;
		vec_push(&children, child);
		size_t at = children.count - 1;
		for (; at && children.items[at - 1]->first > child->first; at--)
			children.items[at] = children.items[at - 1];
		children.items[at] = child;
	}
	return children;
}

static void visit_node(const Walk *walk, const Node *node, Cond outer)
{
	Cond scope = cond_and(outer, node->cond);
	if (scope == COND_FALSE)
		return;
	bool narrows = scope != outer && walk->visitor->enter;
	if (narrows)
		walk->visitor->enter(walk->visitor->context, scope);
	NodeVec children = children_in_order(node);
	uint32_t at = node->first;
	vec_each (each, &children) {
		const Node *child = *each;
		visit_tokens(walk, at, child->first, scope);
		visit_node(walk, child, scope);
		/* Within a conditional child's range there may be tokens of other configurations. */
		uint32_t next = cond_implies(scope, child->cond) ? child->end : child->first;
		at = next > at ? next : at;
	}
	visit_tokens(walk, at, node->end, scope);
	if (narrows)
		walk->visitor->leave(walk->visitor->context);
}

/* The parser passes over pragmas, so between declarations they are in no node. */
static void visit_pragmas(const Walk *walk, uint32_t first, uint32_t end)
{
	for (uint32_t i = first; i < end && i < walk->tokens->count; i++)
		if (walk->tokens->items[i].kind == T_PRAGMA)
			visit_tokens(walk, i, i + 1, COND_TRUE);
}

void print_walk(const TokenVec *tokens, const NodeVec *items, const TokenVisitor *visitor)
{
	Walk walk = {tokens, memory_alloc_plain((tokens->count + 1) * sizeof(Cond)), visitor};
	for (size_t i = 0; i < tokens->count; i++)
		walk.left[i] = tokens->items[i].cond;
	uint32_t at = 0;
	vec_each (item, items) {
		visit_pragmas(&walk, at, (*item)->first);
		visit_node(&walk, *item, COND_TRUE);
		at = (*item)->first;
	}
	visit_pragmas(&walk, at, (uint32_t)tokens->count);
}

static uint64_t start_key(Span span)
{
	return site_key((Site){span.file, span.start});
}

static bool is_claimed(const Claims *claims, Span span)
{
	const Span *known = map_get(&claims->spans, start_key(span));
	return known && known->end >= span.end;
}

static void claim(Claims *claims, Span span)
{
	if (is_claimed(claims, span))
		return;
	Span *kept = slab_alloc(&claims->slab, sizeof *kept);
	*kept = span;
	map_put(&claims->spans, start_key(span), kept);
}

static void claim_token(void *context, const Token *token, Cond cond)
{
	(void)cond;
	claim(context, token_extent(token));
}

/* A call that gave tokens is left to the nodes, so that it shows if they have lost it. */
static void claim_empty_calls(Claims *claims, const TokenVec *tokens, const Log *log)
{
	Claims *fruitful = NEW(Claims);
	vec_each (token, tokens)
		if (token->context)
			claim(fruitful, token_extent(token));
	vec_each (mention, &log->mentions) {
		const Expansion *call = mention->expansion;
		if (mention->kind != MENTION_CALL || !call)
			continue;
		Span span = token_extent(&(Token){.lexeme = call->name, .origin = call, .context = call});
		if (!is_claimed(fruitful, span))
			claim(claims, span);
	}
}

Claims *print_claims(const TokenVec *tokens, const NodeVec *items, const Log *log)
{
	Claims *claims = NEW(Claims);
	print_walk(tokens, items, &(TokenVisitor){.context = claims, .token = claim_token});
	claim_empty_calls(claims, tokens, log);
	vec_each (branch, &log->branches) {
		bool *read = map_get(&claims->branches, site_key(branch->site));
		if (!read) {
			read = slab_alloc(&claims->slab, sizeof *read);
			map_put(&claims->branches, site_key(branch->site), read);
		}
		*read |= branch->taken != COND_FALSE && !branch->other_language;
	}
	return claims;
}

/* Whether the preprocessor skipped the branch: by its own word, or as it skipped the rest of the
 * conditional once no configuration was left. */
static bool was_skipped(const Claims *claims, const LexedFile *file, const Directive *branch)
{
	const bool *read =
		map_get(&claims->branches, site_key(lexeme_site(&file->lexemes[branch->first])));
	if (read || directive_opens(branch))
		return read && !*read;
	return map_get(&claims->branches,
	               site_key(lexeme_site(&file->lexemes[branch->opening->first])));
}

/* Where the text ends that the directive answers for. */
static uint32_t directive_reach(const Claims *claims, const LexedFile *file,
                                const Directive *directive)
{
	bool skipped = directive_is_branch(directive) && was_skipped(claims, file, directive);
	return skipped ? directive->next->span.start : directive->span.end;
}

const Lexeme *print_source(const Claims *claims, const LexedFile *file, Text *text)
{
	const char *source = file->source->text;
	uint32_t next = 0; /* directive */
	uint32_t printed = 0;
	/* A header in another language is one skipped branch, which is logged at its end. */
	Site end_of_file = {file->source->file, file->source->size};
	uint32_t reach = map_get(&claims->branches, site_key(end_of_file)) ? end_of_file.offset : 0;
	for (uint32_t i = 0; i < file->lexeme_count; i++) {
		const Lexeme *lexeme = &file->lexemes[i];
		const Span *span = map_get(&claims->spans, site_key(lexeme_site(lexeme)));
		if (span && span->end > reach)
			reach = span->end;
		for (; next < file->directive_count && file->directives[next].first <= i; next++) {
			uint32_t end = directive_reach(claims, file, &file->directives[next]);
			reach = end > reach ? end : reach;
		}
		if (lexeme->offset >= reach)
			return lexeme;
		text_append(text, source + printed, lexeme->offset + lexeme->length - printed);
		printed = lexeme->offset + lexeme->length;
	}
	text_append(text, source + printed, file->source->size - printed);
	return NULL;
}

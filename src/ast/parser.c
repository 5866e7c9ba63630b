/* The parser's entry points. */
#include "ast/grammar.h"

Parser *parser_new(ParserHost host)
{
	Parser *p = NEW(Parser);
	p->host = host;
	return p;
}

void parser_release_nodes(Parser *parser, bool are_kept)
{
	if (are_kept)
		parser->slab = (Slab){0};
	else
		slab_recycle(&parser->slab);
}

static void start_reading(Parser *p, const TokenVec *tokens, uint32_t start, Cond cond)
{
	p->tokens = tokens;
	p->at = p->end = p->furthest = p->item_start = start;
	p->cond = cond;
	p->state = RUNNING;
	p->work = 0;
	locals_cut(&p->locals, 0);
}

static Cond is_any_token(Parser *p, uint32_t index, Cond cond, int unused)
{
	(void)p;
	(void)index;
	(void)unused;
	return cond;
}

static int file_item_step(Parser *p, int state, Node **item)
{
	/* A macro that is empty at the end of the tokens starts no item. */
	if (!at_macro_choice(p) || !ask(p, is_any_token, 0))
		peek(p);
	*item = at(p, T_ASM) && !starts_assembly_function(p, p->at, p->cond) ? asm_statement(p)
	                                                                     : declaration(p, IN_FILE);
	return state;
}

void parse_items(Parser *parser, const TokenVec *tokens, uint32_t start, Cond cond)
{
	start_reading(parser, tokens, start, cond);
	complete_list(parser, LIST_FILE_SCOPE, file_item_step, 0, NULL);
}

static bool has_read_all(Parser *p)
{
	const Token *next = certain(p);
	return running(p) && next && next->kind == T_END;
}

static Node *whole_expression(Parser *p, int unused)
{
	(void)unused;
	Node *node = expression(p);
	return peek(p)->kind == T_END ? node : fail(p, T_END);
}

Node *parse_expression(Parser *parser, const TokenVec *tokens, Cond cond, Cond *broken)
{
	start_reading(parser, tokens, 0, cond);
	Node *node = complete(parser, whole_expression, 0);
	*broken = parser->state == STOPPED_BY_ERROR ? parser->stop_cond : cond;
	return running(parser) ? node : NULL;
}

Node *parse_fragment(Parser *parser, const TokenVec *tokens, Cond cond)
{
	start_reading(parser, tokens, 0, cond);
	Node *list = bare_arguments(parser);
	if (has_read_all(parser))
		return list;
	start_reading(parser, tokens, 0, cond);
	list = complete_list(parser, LIST_PLAIN, block_item_step, 0, NULL);
	return has_read_all(parser) ? list : NULL;
}

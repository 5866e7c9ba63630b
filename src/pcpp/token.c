#include "pcpp/log.h"

const Expansion *expansion_root(const Expansion *expansion)
{
	while (expansion->caller)
		expansion = expansion->caller;
	return expansion;
}

const Lexeme *token_root(const Token *token)
{
	const Expansion *expansion = token->context ? token->context : token->origin;
	return expansion ? expansion_root(expansion)->name : NULL;
}

Span token_extent(const Token *token)
{
	if (!token->context)
		return lexeme_span(token->lexeme);
	/* A call whose name comes from one expansion may take its arguments from the text after it. */
	const Expansion *outermost = token->context;
	while (outermost->context)
		outermost = outermost->context;
	Span span = lexeme_span(expansion_root(outermost)->name);
	Span close = lexeme_span(outermost->close);
	if (close.file == span.file && close.end > span.end)
		span.end = close.end;
	return span;
}

Site token_site(const Token *token)
{
	const Expansion *expansion = token->origin;
	if (!expansion)
		return lexeme_site(token->lexeme);
	while (expansion->origin)
		expansion = expansion->origin;
	return lexeme_site(expansion->name);
}

Problem *log_problem(Log *log, ProblemKind kind, const Token *at, Cond cond, const char *text)
{
	Problem problem = {.kind = kind, .site = token_site(at), .text = name_of(text), .cond = cond};
	if (at->origin && !(at->lexeme->flags & LEXEME_SYSTEM)) {
		problem.call = problem.site;
		problem.site = lexeme_site(at->lexeme);
	}
	vec_push(&log->problems, problem);
	return &vec_last(&log->problems);
}

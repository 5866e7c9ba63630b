#include "refactor/pointer.h"

#include "refactor/layout.h"
#include "refactor/operand.h"

static bool is_postfix(const Lexeme *lexeme)
{
	TokenKind kind = lexeme->kind;
	return kind == T_LBRACKET || kind == T_LPAREN || kind == T_DOT || kind == T_ARROW ||
	       kind == T_INCREMENT || kind == T_DECREMENT;
}

static bool is_adjacent(const Lexeme *first)
{
	return !((first->flags ^ first[1].flags) & LEXEME_DIRECTIVE) &&
	       !(first->flags & LEXEME_DIRECTIVE && first[1].flags & LEXEME_LINE_START);
}

static bool is_followed_by(const Use *use, TokenKind kind)
{
	return use->name[1].kind == kind && is_adjacent(use->name);
}

/* Whether the node that many levels above the name is of this kind, and starts with `first`. */
static bool always_within(const Use *use, size_t levels, NodeKind kind, const Lexeme *first)
{
	vec_each (parse, &use->parses) {
		const Node *node = parse->path.items[parse->path.count - 1 - levels];
		if (node->kind != kind ||
		    !site_equals(lexeme_site(parse->tree->tokens.items[node->first].lexeme),
		                 lexeme_site(first)))
			return false;
	}
	return true;
}

/* Whether the name is the whole operand of the unary operator that is written before it. */
static bool is_operand_of(const Use *use, TokenKind kind)
{
	const Lexeme *sign = use->name - 1;
	if (sign->kind != kind || !is_adjacent(sign))
		return false;
	return use->parses.count ? always_within(use, 1, N_UNARY, sign)
	                         : !lexeme_ends_operand(sign - 1) && !is_postfix(use->name + 1);
}

static bool needs_parentheses(const Use *use)
{
	bool needs = is_postfix(use->name + 1) && is_adjacent(use->name);
	vec_each (parse, &use->parses)
		needs |= operand_needs_parentheses(&parse->path, BINDS_UNARY);
	return needs;
}

static Span span_over(const Lexeme *first, const Lexeme *last)
{
	return (Span){first->file, first->offset, lexeme_end(last)};
}

/* The operator and the name, with the parentheses that were there for the operator's sake. */
static Span with_operator(Refactoring *r, const Use *use)
{
	const Lexeme *open = use->name - 2;
	bool is_enclosed =
		open->kind == T_LPAREN && is_followed_by(use, T_RPAREN) && is_postfix(use->name + 2) &&
		is_adjacent(use->name + 1) &&
		(use->parses.count ? always_within(use, 2, N_PARENTHESES, open)
	                       : !lexeme_ends_operand(open - 1) && !kind_is_word(open[-1].kind));
	return is_enclosed && !span_has_directive(r, span_over(open, use->name))
	           ? span_over(open, use->name + 1)
	           : span_over(use->name - 1, use->name);
}

bool use_follow_pointer(Rewrite *w, const Use *use)
{
	Snippet name = span_snippet(w->r, lexeme_span(use->name));
	if (is_followed_by(use, T_DOT))
		return rewrite_text(w, lexeme_span(use->name + 1), "->");
	if (is_operand_of(use, T_AMPERSAND))
		return rewrite(w, with_operator(w->r, use), name);
	return rewrite(w, lexeme_span(use->name),
	               snippet_join(needs_parentheses(use) ? "(*$)" : "*$", name));
}

static bool is_first_element(const Use *use)
{
	return is_followed_by(use, T_LBRACKET) && name_is(use->name[2].text, "0") &&
	       use->name[3].kind == T_RBRACKET;
}

bool use_is_dereference(const Use *use)
{
	return is_followed_by(use, T_ARROW) || is_first_element(use) || is_operand_of(use, T_STAR);
}

bool use_name_object(Rewrite *w, const Use *use, Snippet object)
{
	if (is_followed_by(use, T_ARROW))
		return rewrite(w, lexeme_span(use->name), object) &&
		       rewrite_text(w, lexeme_span(use->name + 1), ".");
	if (is_first_element(use))
		return rewrite(w, span_over(use->name, use->name + 3), object);
	if (is_operand_of(use, T_STAR))
		return rewrite(w, with_operator(w->r, use), object);
	return rewrite(w, lexeme_span(use->name),
	               snippet_join(needs_parentheses(use) ? "(&$)" : "&$", object));
}

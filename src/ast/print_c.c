/* Lays labelled tokens out as C, a statement to a line, with #if lines for their conditions.
 *
 * A branch is opened only when a token comes for it, and its #endif waits for what comes next: the
 * same condition goes on in it, and one that excludes the earlier branches is an #elif or #else. */
#include "ast/print.h"
#include "pcpp/cond_text.h"

#include <string.h>

/* How deep the text is; each branch of a conditional starts from the same. */
typedef struct {
	int braces, parentheses;
} Depth;

typedef struct {
	Cond outer;   /* where the conditional is read */
	Cond branch;  /* where its last branch is */
	Cond covered; /* where any branch so far is */
	Depth depth;  /* at its #if */
} Conditional;

typedef struct {
	Text text;
	CondVec wanted; /* the conditions of the nodes around, each narrower than the last */
	VEC(Conditional) open;
	Depth depth;
	const Token *last; /* on this line, or NULL */
	bool too_long;
} Printer;

static void end_line(Printer *printer)
{
	if (printer->last)
		text_add_char(&printer->text, '\n');
	printer->last = NULL;
}

static void print_directive(Printer *printer, const char *word, Cond cond, Cond given)
{
	end_line(printer);
	text_format(&printer->text, "#%*s%s", (int)printer->open.count - 1, "", word);
	if (cond != given) {
		const char *whole = cond_source_text(cond);
		Cond narrow = cond_given(cond, given);
		const char *test = cond_source_text(narrow);
		if (!test || (whole && strlen(whole) < strlen(test))) {
			test = whole;
			narrow = cond;
		}
		printer->too_long |= !test;
		text_format(&printer->text, " %s", test ? test : "");
		if (cond_unforced(narrow) != narrow && !strstr(cond_text(narrow), "*/"))
			text_format(&printer->text, " /* %s */", cond_text(narrow));
	}
	text_add_char(&printer->text, '\n');
}

static void close_down_to(Printer *printer, size_t count)
{
	for (; printer->open.count > count; printer->open.count--)
		print_directive(printer, "endif", COND_TRUE, COND_TRUE);
}

/* Makes the conditional at `level` stand in a branch for `cond`. */
static void open_branch(Printer *printer, size_t level, Cond cond)
{
	Conditional *open = level < printer->open.count ? &printer->open.items[level] : NULL;
	if (open && open->branch == cond)
		return;
	if (open && !cond_overlaps(cond, open->covered)) {
		close_down_to(printer, level + 1);
		Cond left = cond_minus(open->outer, open->covered);
		print_directive(printer, cond == left ? "else" : "elif", cond, left);
		open->branch = cond;
		open->covered = cond_or(open->covered, cond);
		printer->depth = open->depth;
		return;
	}
	close_down_to(printer, level);
	Cond outer = level ? vec_last(&printer->open).branch : COND_TRUE;
	vec_push(&printer->open, (Conditional){outer, cond, cond, printer->depth});
	print_directive(printer, "if", cond, outer);
}

/* Stays within the open branches that are wider than `cond`. Returns the level after its own. */
static size_t reach_branch(Printer *printer, size_t level, Cond cond)
{
	for (; level < printer->open.count; level++) {
		Cond branch = printer->open.items[level].branch;
		if (branch == cond || !cond_implies(cond, branch))
			break;
	}
	open_branch(printer, level, cond);
	return level + 1;
}

static void reach_condition(Printer *printer, Cond cond)
{
	size_t level = 0;
	Cond reached = COND_TRUE;
	vec_each (wanted, &printer->wanted) {
		level = reach_branch(printer, level, *wanted);
		reached = *wanted;
	}
	close_down_to(printer, cond == reached ? level : reach_branch(printer, level, cond));
}

static bool stands_alone(TokenKind kind)
{
	return kind >= T_LPAREN && kind <= T_SEMICOLON;
}

/* Also where two tokens would else be read as others. */
static bool needs_space(const Token *last, const Token *token)
{
	if (token->flags & TOKEN_SPACE)
		return true;
	bool neighbours =
		last->lexeme->file == token->lexeme->file &&
		last->lexeme->offset + last->lexeme->length == token->lexeme->offset &&
		!((last->lexeme->flags | token->lexeme->flags) & (LEXEME_PASTED | LEXEME_MADE));
	bool digraph = (stands_alone(last->kind) && token_text(last)->length > 1) ||
	               (stands_alone(token->kind) && token_text(token)->length > 1);
	return !neighbours && (digraph || !(stands_alone(last->kind) || stands_alone(token->kind)));
}

static bool ends_line(const Printer *printer, const Token *next)
{
	TokenKind last = printer->last->kind;
	if (last == T_PRAGMA || next->kind == T_PRAGMA)
		return true;
	if (last == T_RBRACE)
		return next->kind != T_SEMICOLON && next->kind != T_COMMA && next->kind != T_RPAREN &&
		       next->kind != T_ELSE;
	return last == T_LBRACE || next->kind == T_RBRACE ||
	       (last == T_SEMICOLON && printer->depth.parentheses <= 0);
}

static void print_token(void *context, const Token *token, Cond cond)
{
	enum { INDENT_LIMIT = 20 };
	Printer *printer = context;
	Depth *depth = &printer->depth;
	reach_condition(printer, cond);
	if (printer->last && ends_line(printer, token))
		end_line(printer);
	depth->braces += (token->kind == T_LBRACE) - (token->kind == T_RBRACE && depth->braces);
	depth->parentheses +=
		(token->kind == T_LPAREN) - (token->kind == T_RPAREN && depth->parentheses);
	int indent = depth->braces - (token->kind == T_LBRACE);
	if (!printer->last)
		text_format(&printer->text, "%*s", 4 * (indent < INDENT_LIMIT ? indent : INDENT_LIMIT), "");
	else if (needs_space(printer->last, token))
		text_add_char(&printer->text, ' ');
	text_append(&printer->text, token_text(token)->text, token_text(token)->length);
	printer->last = token;
}

static void enter_node(void *context, Cond cond)
{
	Printer *printer = context;
	vec_push(&printer->wanted, cond);
}

static void leave_node(void *context)
{
	Printer *printer = context;
	printer->wanted.count--;
}

static const char *finish(Printer *printer)
{
	close_down_to(printer, 0);
	end_line(printer);
	return printer->too_long ? NULL : text_string(&printer->text);
}

const char *print_expanded(const TokenVec *tokens)
{
	Printer printer = {0};
	vec_each (token, tokens)
		if (token->cond != COND_FALSE && token->kind != T_END)
			print_token(&printer, token, token->cond);
	return finish(&printer);
}

const char *print_completed(const TokenVec *tokens, const NodeVec *items)
{
	Printer printer = {0};
	print_walk(tokens, items, &(TokenVisitor){&printer, print_token, enter_node, leave_node});
	return finish(&printer);
}

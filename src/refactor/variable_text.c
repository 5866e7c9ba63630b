/* A declarator is written anew from copies of its own text, so that the check of bindings sees
 * whether its macros and types mean the same at the new place. */
#include "refactor/gap.h"
#include "refactor/layout.h"
#include "refactor/typing.h"
#include "refactor/variable.h"

#include <string.h>

static bool is_storage(const Node *specifier)
{
	return specifier->kind == N_KEYWORD && specifier->op >= T_EXTERN &&
	       specifier->op <= T_THREAD_LOCAL;
}

static Snippet no_text(Refactoring *r, const Home *home, Site site, const char *reason)
{
	refuse(r, site, home->cond, "%s", reason);
	return (Snippet){0};
}

static Span with_blanks(Refactoring *r, Span span)
{
	span.end = skip_blanks(project_source(r->project, span.file), span.end);
	return span;
}

const char *home_storage(Refactoring *r, const Home *home)
{
	NodeVec specifiers = node_items(home->holder->declaration.specifiers);
	Text text = {0};
	uint32_t done = 0;
	vec_each (each, &specifiers) {
		Span span = node_span(home->tree, *each);
		if (is_storage(*each) && (*each)->op != T_REGISTER && span.end > done) {
			text_format(&text, "%s ", span_text(r, span));
			done = span.end;
		}
	}
	return text_string(&text);
}

static bool is_const(const Home *home)
{
	return type_qualifiers(home->tree, home->declaration->type, home->cond) & QUALIFIER_CONST;
}

static bool declares_pointer(const Home *home)
{
	return path_find(&home->path, N_POINTER) != NULL;
}

/* Refuses, and gives no text, if what is to be left out is not written on its own. */
static Snippet specifiers_of(Refactoring *r, const Home *home, unsigned how)
{
	NodeVec specifiers = node_items(home->holder->declaration.specifiers);
	bool seeks_const = how & WITHOUT_CONST && is_const(home) && !declares_pointer(home);
	bool has_const = false;
	Splices cuts = {0};
	Map kept = {0};
	for (int pass = 0; pass < 2; pass++) {
		vec_each (each, &specifiers) {
			Span span = node_span(home->tree, *each);
			bool is_qualifier = seeks_const && (*each)->kind == N_KEYWORD && (*each)->op == T_CONST;
			bool goes =
				is_qualifier ||
				(how & (WITHOUT_STORAGE | WITH_STATIC) && is_storage(*each) &&
			     (how & WITHOUT_STORAGE || (*each)->op == T_REGISTER || (*each)->op == T_AUTO));
			if (!goes)
				map_add(&kept, span.start + 1);
			else if (pass && map_get(&kept, span.start + 1))
				return no_text(r, home, span_site(span),
				               "this macro gives both the type and how it is stored");
			else if (pass)
				splices_add(&cuts, with_blanks(r, span), (Snippet){0});
			has_const |= is_qualifier;
		}
	}
	if (seeks_const && !has_const)
		return no_text(r, home, lexeme_site(home->name),
		               string_format("the type of '%s' is const, so it cannot be assigned",
		                             home->name->text->text));
	bool adds_static = how & WITH_STATIC && !(home->declaration->flags & DECLARED_STATIC);
	Snippet text =
		snippet_join("%$", adds_static ? "static " : "", excerpt_of(r, home->specifiers, &cuts));
	if (is_word_byte(text.text.bytes[text.text.length - 1]) && !declares_pointer(home))
		snippet_add(&text, " ");
	return text;
}

/* How many elements the initializer gives an array; NULL if that is not plain to see. */
static const char *size_from_value(Refactoring *r, const Home *home)
{
	const Node *value = home->initializer;
	if (!value || span_has_directive(r, home->value))
		return NULL;
	if (value->kind == N_STRING || value->kind == N_STRINGS)
		return *span_text(r, home->value) == '"'
		           ? string_format("sizeof %s", span_text(r, home->value))
		           : NULL;
	NodeVec items = node_items(value->kind == N_BRACES ? value->braces.items : NULL);
	unsigned classes = type_classes(home->tree, home->declaration->type->base, home->cond);
	vec_each (item, &items) {
		bool is_string = (*item)->kind == N_STRING || (*item)->kind == N_STRINGS;
		bool is_element = (*item)->kind == N_BRACES ||
		                  (is_string ? classes == CLASS_POINTER
		                             : !(classes & (CLASS_ARRAY | CLASS_RECORD | CLASS_UNKNOWN)));
		if (!is_element || (*item)->kind == N_DESIGNATED || (*item)->cond != value->cond)
			return NULL;
	}
	return items.count ? string_format("%zu", items.count) : NULL;
}

Snippet home_declarator(Rewrite *w, const Home *home, unsigned how, const char *name)
{
	Refactoring *r = w->r;
	const Lexeme *own = home->name;
	Splices changes = {0};
	if (name)
		splices_add(&changes, lexeme_span(own), snippet_of(name));
	if (how & WITHOUT_CONST && is_const(home) && declares_pointer(home)) {
		if (own[-1].kind != T_CONST)
			return no_text(
				r, home, lexeme_site(own),
				string_format("'%s' is const, so it cannot be assigned", own->text->text));
		splices_add(&changes, with_blanks(r, lexeme_span(own - 1)), (Snippet){0});
	}
	if (how & WITH_SIZE && own[1].kind == T_LBRACKET && own[2].kind == T_RBRACKET) {
		const char *size = size_from_value(r, home);
		if (!size)
			return no_text(
				r, home, lexeme_site(own),
				string_format("the size of '%s' must be written in its declaration first",
			                  own->text->text));
		splices_add(&changes, span_at(own->file, own[2].offset), snippet_of(size));
	}
	Snippet text = {0};
	uint32_t at = home->declarator.start;
	vec_each (change, &changes) {
		text = snippet_join("$$$", text, rewritten(w, (Span){own->file, at, change->span.start}),
		                    change->text);
		at = change->span.end;
	}
	return snippet_join("$$", text, rewritten(w, (Span){own->file, at, home->declarator.end}));
}

/* Text that starts within the declaration's first line, with its further lines moved along. */
static Snippet unindented(Refactoring *r, const Home *home, Snippet text)
{
	const char *indentation = layout_indentation(r, span_site(home->whole));
	Snippet lines = snippet_join("%$", indentation, text);
	return snippet_reindent(r, home->whole.file, &lines, indentation, "");
}

Snippet home_value(Rewrite *w, const Home *home, const char *lead)
{
	Snippet value = rewritten(w, home->value);
	bool starts_below = is_line_end(*text_string(&value.text));
	return unindented(w->r, home,
	                  snippet_join("%%$", lead, *lead && !starts_below ? " " : "", value));
}

Snippet home_lines(Rewrite *w, const Home *home, unsigned how, const char *name)
{
	Refactoring *r = w->r;
	Snippet specifiers = specifiers_of(r, home, how);
	Snippet declarator = home_declarator(w, home, how, name);
	if (!specifiers.text.length || !declarator.text.length)
		return (Snippet){0};
	Snippet text = snippet_join("$$", specifiers, declarator);
	if (how & WITH_VALUE && home->value.file)
		text = snippet_join(
			"$$", text,
			rewritten(w, (Span){home->value.file, home->declarator.end, home->value.end}));
	snippet_add(&text, ";");
	Span lines = lines_with_remark(r, home->whole);
	Snippet after = span_snippet(r, (Span){lines.file, home->whole.end,
	                                       how & WITH_COMMENT_AFTER ? lines.end : home->whole.end});
	text = unindented(
		r, home,
		snippet_join("$$%", text, snippet_trimmed(&after), layout_newline(r, span_site(lines))));
	Snippet above = span_snippet(
		r, (Span){lines.file,
	              how & WITH_COMMENT_ABOVE ? comment_above(r, home->whole).start : lines.start,
	              lines.start});
	return snippet_join(
		"$$",
		snippet_reindent(r, lines.file, &above, layout_indentation(r, span_site(home->whole)), ""),
		text);
}

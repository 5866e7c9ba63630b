/* The branches around the examples, and the other branches of their conditionals, each hold in a
 * known set of configurations. The wanted set is covered with those that lie within it. Only if
 * that fails is the condition written from its atoms, which are the build's options and need not be
 * the words that the file uses. */
#include "refactor/wording.h"

#include "refactor/comparison.h"
#include "refactor/layout.h"

#include <string.h>

typedef struct {
	Refactoring *r;
	const Tree *tree;
	Site site;
	Cond wanted, given;
	Cond covered;
	StringVec terms;
} Wording;

/* A conjunction of tests. */
typedef struct {
	const char *text; /* NULL if one of them might mean something else at the site */
	Cond cond;
} Term;

static const Lexeme *operand_of(const LexedFile *file, const Directive *directive)
{
	return &file->lexemes[directive->first + 2];
}

static bool mentions(const LexedFile *file, const Directive *test, const Name *name)
{
	for (const Lexeme *each = operand_of(file, test); each < &file->lexemes[test->end]; each++)
		if (each->text == name)
			return true;
	return false;
}

static bool leads_out_of_project(const Tree *tree, Span include)
{
	bool found = false;
	vec_each (each, &tree->log.inclusions) {
		if (!span_contains(include, each->site))
			continue;
		if (!each->header || file_in_project(each->header))
			return false;
		found = true;
	}
	return found;
}

/* Whether the #include may bring a definition of a name in the test. */
static bool may_define(const Wording *w, const LexedFile *file, const Directive *include,
                       const Directive *test)
{
	bool is_foreign = leads_out_of_project(w->tree, include->span);
	UnitResultVec results = repo_results_reading(w->r->repo, w->site.file);
	for (const Lexeme *word = operand_of(file, test); word < &file->lexemes[test->end]; word++) {
		vec_each (result, &results) {
			OccurrenceVec all = word->kind == T_IDENTIFIER ? unit_occurrences(*result, word->text)
			                                               : (OccurrenceVec){0};
			vec_each (each, &all)
				if (each->kind >= KIND_MACRO &&
				    (each->role == ROLE_DEFINITION || each->role == ROLE_WRITE) &&
				    !(is_foreign && site_in_project(each->site)))
					return true;
		}
	}
	return false;
}

static bool means_the_same(const Wording *w, const LexedFile *file, const Directive *test)
{
	if (test->span.file != w->site.file)
		return false;
	for (const Directive *each = file->directives; each < file->directives + file->directive_count;
	     each++) {
		if ((each->span.start < w->site.offset) == (each->span.start < test->span.start))
			continue;
		bool names = each->kind == DIRECTIVE_DEFINE || each->kind == DIRECTIVE_UNDEF;
		bool has_operators = test->end > test->first + 3 || test->kind == DIRECTIVE_IF;
		if ((each->kind == DIRECTIVE_INCLUDE && may_define(w, file, each, test)) ||
		    (names && (mentions(file, test, operand_of(file, each)->text) ||
		               (has_operators && each->kind == DIRECTIVE_UNDEF))))
			return false;
	}
	return test->end > test->first + 2;
}

static const char *spelled_test(const Wording *w, const LexedFile *file, const Directive *branch,
                                bool negated)
{
	const Lexeme *first = operand_of(file, branch);
	const char *text = span_text(
		w->r, (Span){first->file, first->offset, lexeme_span(&file->lexemes[branch->end - 1]).end});
	if (branch->kind == DIRECTIVE_IF || branch->kind == DIRECTIVE_ELIF) {
		if (!negated)
			return text;
		return string_format(strpbrk(text, "&|<>=!?+-*/%^") ? "!(%s)" : "!%s", text);
	}
	negated ^= branch->kind == DIRECTIVE_IFNDEF || branch->kind == DIRECTIVE_ELIFNDEF;
	return string_format("%sdefined(%s)", negated ? "!" : "", first->text->text);
}

static const char *both_texts(const char *left, const char *right)
{
	if (!left || !right || !*left)
		return left ? right : NULL;
	return string_format("%s && %s",
	                     string_format(strpbrk(left, "|?") && left[0] != '!' ? "(%s)" : "%s", left),
	                     string_format(strpbrk(right, "|?") ? "(%s)" : "%s", right));
}

static Cond branch_cond(const Tree *tree, const LexedFile *file, const Directive *branch,
                        bool *logged)
{
	Cond cond = COND_FALSE;
	vec_each (each, &tree->log.branches) {
		if (site_equals(each->site, lexeme_site(&file->lexemes[branch->first]))) {
			cond = cond_or(cond, each->taken);
			*logged = true;
		}
	}
	return cond;
}

static Cond within(Refactoring *r, const Tree *tree, const LexedFile *file, const Directive *branch)
{
	bool logged = false;
	Cond cond = branch ? branch_cond(tree, file, branch, &logged) : COND_FALSE;
	return logged ? cond
	              : tree_cond_at(
						r, tree,
						(Site){file->source->file, branch ? branch->span.end : file->source->size});
}

Cond cond_before(Refactoring *r, const Tree *tree, Site site)
{
	const LexedFile *file = project_lexed(r->project, site.file);
	const Directive *here = lexed_directive_at(file, site.offset);
	if (!here || here->kind > DIRECTIVE_ENDIF)
		return tree_cond_at(r, tree, site);
	const Directive *branch = directive_opens(here) ? here->parent : here->opening;
	while (!directive_opens(here) && branch->next != here)
		branch = branch->next;
	return within(r, tree, file, branch);
}

static Cond taken(const Wording *w, const Directive *branch)
{
	return within(w->r, w->tree, project_lexed(w->r->project, branch->span.file), branch);
}

static void consider(Wording *w, Term term)
{
	Cond own = cond_and(term.cond, w->given);
	if (term.text && cond_implies(own, w->wanted) && !cond_implies(own, w->covered)) {
		w->covered = cond_or(w->covered, own);
		vec_push(&w->terms, term.text);
	}
}

/* Considers each way through the conditionals down to that of `branch`; gives the way to it. */
static Term descend(Wording *w, const LexedFile *file, const Directive *branch)
{
	if (!branch || cond_implies(w->given, taken(w, branch)))
		return (Term){"", COND_TRUE};
	Term rest = descend(w, file, branch->parent);
	Term own = {NULL, COND_FALSE};
	for (const Directive *each = branch->opening ? branch->opening : branch;
	     directive_is_branch(each); each = each->next) {
		Term term = {rest.text, cond_and(rest.cond, taken(w, each))};
		if (each->kind != DIRECTIVE_ELSE) {
			bool usable = means_the_same(w, file, each);
			term.text = usable ? both_texts(rest.text, spelled_test(w, file, each, false)) : NULL;
			if (cond_overlaps(term.cond,
			                  w->given)) /* else an earlier branch at the site has taken it */
				rest.text =
					usable ? both_texts(rest.text, spelled_test(w, file, each, true)) : NULL;
			rest.cond = cond_minus(rest.cond, term.cond);
			consider(w, term);
			consider(w, rest);
		}
		own = each == branch ? term : own;
	}
	return own;
}

static const char *spelled_line(const Wording *w, const char *test, bool continues)
{
	const LexedFile *words = lex_text(test);
	const Lexeme *word = words->lexemes + (words->lexemes->kind == T_BANG);
	bool is_one = word + 4 == words->lexemes + words->lexeme_count &&
	              name_is(word->text, "defined") && word[1].kind == T_LPAREN;
	if (continues || !is_one)
		return layout_directive(w->r, w->site, continues ? "elif" : "if", test);
	return layout_directive(w->r, w->site, word == words->lexemes ? "ifdef" : "ifndef",
	                        word[2].text->text);
}

static const char *line_for(const Wording *w, const char *test, bool continues)
{
	const char *line = spelled_line(w, test, continues);
	vec_push(&w->r->new_tests, (NewTest){line, w->tree->unit->file, w->wanted, w->given});
	return line;
}

const char *wording_if(Refactoring *r, const Tree *tree, Site site, Cond wanted, Cond given,
                       const SiteList *examples, bool continues)
{
	Wording w = {r, tree, site, cond_and(wanted, given), given, COND_FALSE, {0}};
	for (size_t i = 0; examples && i < examples->count; i++) {
		Site example = examples->items[i];
		const LexedFile *file = example.file && example.file->text[0] != '<'
		                            ? project_lexed(r->project, example.file)
		                            : NULL;
		if (file)
			descend(&w, file, lexed_branch_at(file, example.offset));
	}
	Cond needed = cond_given(w.wanted, given);
	const char *derived =
		cond_unforced(needed) == needed && needed != COND_TRUE ? cond_source_text(needed) : NULL;
	Text written = {0};
	vec_each (term, &w.terms)
		text_format(&written, w.terms.count > 1 && strpbrk(*term, "&?") ? "%s(%s)" : "%s%s",
		            written.length ? " || " : "", *term);
	if (w.covered == w.wanted && written.length &&
	    (!derived || w.terms.count == 1 || written.length <= strlen(derived)))
		return line_for(&w, text_string(&written), continues);
	if (derived)
		return line_for(&w, derived, continues);
	refuse(r, site, wanted,
	       "the condition that is needed depends on tests that cannot be made here");
	return NULL;
}

/* Conditional directives, with every branch of a project file taken in some configuration.
 *
 * Tests of options, and of macros that the build supplies, are open already. What is left is a test
 * that the source itself decides: a knob, or `#if 0`. If that would leave a branch unread, the test
 * is forced: it goes the other way where a made-up option, named after the test, is set. */
#include "pcpp/state.h"

static const Lexeme *operands(const Pcpp *pp, const Directive *directive, size_t *count)
{
	*count = directive->end - directive->first - 2;
	return &pp->frame->file->lexemes[directive->first + 2];
}

static bool tests_a_name(const Directive *directive)
{
	return directive->kind != DIRECTIVE_IF && directive->kind != DIRECTIVE_ELIF;
}

static Cond run_test(Pcpp *pp, const Directive *directive, Cond reached)
{
	size_t count;
	const Lexeme *lexemes = operands(pp, directive, &count);
	const char *error = NULL;
	Cond test = COND_FALSE;
	pp->testing = pp->frame->file->source->role == SOURCE_SYSTEM ? TESTING_AS_BUILT : TESTING_OPEN;
	pp->guard = directive->guard;
	pp->met_language = false;
	pp->options.count = 0;
	if (!tests_a_name(directive)) {
		test = evaluate_test(pp, lexemes, count, reached, &error);
	} else if (count && kind_is_word(lexemes->kind)) {
		Token name = token_of(lexemes, reached);
		test = test_defined(pp, &name, directive->guard != NULL);
		if (directive->kind == DIRECTIVE_IFNDEF || directive->kind == DIRECTIVE_ELIFNDEF)
			test = cond_minus(reached, test);
	} else {
		Token at = token_of(lexemes - 2, reached);
		log_problem(pp->log, PROBLEM_DIRECTIVE, &at, reached, "the name of a macro is missing");
	}
	pp->testing = TESTING_NOT;
	return test;
}

/* Whether there is anything to analyse in the branch, beyond a complaint. */
static bool has_content(const Directive *branch)
{
	uint32_t at = branch->end;
	for (const Directive *inner = branch + 1; inner->first == at && inner != branch->next;
	     inner++) {
		if (inner->kind != DIRECTIVE_ERROR && inner->kind != DIRECTIVE_WARNING)
			return true;
		at = inner->end;
	}
	return at != branch->next->first;
}

static bool has_later_content(const Directive *branch)
{
	for (branch = branch->next; branch->kind != DIRECTIVE_ENDIF; branch = branch->next)
		if (has_content(branch) || branch->kind != DIRECTIVE_ELSE)
			return true;
	return false;
}

/* A test and its negation share one made-up option, and so do `#if 0` and `#if 1`. */
static Cond forcing_option(const Pcpp *pp, const Directive *directive)
{
	size_t count;
	const Lexeme *at = operands(pp, directive, &count);
	if (count > 1 && at->kind == T_BANG &&
	    (count == 2 || (count <= 5 && at[1].text == pp->defined))) {
		at++;
		count--;
	}
	Text text = {0};
	if (count && tests_a_name(directive))
		text_format(&text, "defined(%s)", at->text->text);
	else if ((count == 2 || count == 4) && at->text == pp->defined)
		text_format(&text, "defined(%s)", at[count / 2].text->text);
	else if (count == 0 || (count == 1 && at->kind == T_NUMBER))
		text_add(&text, "0");
	else
		for (size_t i = 0; i < count; i++)
			text_format(&text, "%s%s", i && at[i].flags & LEXEME_SPACE ? " " : "",
			            at[i].text->text);
	return cond_atom((Atom){ATOM_FORCED, name_of(text_string(&text)), 0});
}

/* Whether the test would go another way in C++ or assembly. */
static bool is_about_language(Pcpp *pp, const Directive *directive, const Branch *branch)
{
	if (!pp->met_language)
		return false;
	Log *log = pp->log;
	Log ignored = {0};
	pp->log = &ignored;
	pp->languages_open = true;
	Cond test = run_test(pp, directive, branch->reached);
	pp->languages_open = false;
	pp->log = log;
	return test != branch->test;
}

/* Whether the test may be decided only because of where this header was included from. Another
 * inclusion then reaches the branch, and forcing it here would only make the two differ. */
static bool is_decided_by_includer(const Pcpp *pp)
{
	if (pp->frame->scope == COND_TRUE || !pp->options.count)
		return false;
	AtomVec atoms = cond_atoms(pp->frame->scope);
	vec_each (atom, &atoms)
		if (atom->kind != ATOM_FORCED && names_contain(&pp->options, atom->name))
			return true;
	return false;
}

static void log_other_language(Pcpp *pp, const Directive *from)
{
	for (; from->kind != DIRECTIVE_ENDIF; from = from->next) {
		Site site = lexeme_site(&pp->frame->file->lexemes[from->first]);
		vec_push(&pp->log->branches, (Branch){.site = site, .other_language = true});
	}
}

static void force_if_needed(Pcpp *pp, const Directive *directive, Branch *branch)
{
	bool never = branch->test == COND_FALSE && has_content(directive);
	bool always = branch->test == branch->reached && has_later_content(directive);
	if (!never && !always)
		return;
	if (is_about_language(pp, directive, branch)) {
		branch->other_language = never;
		if (always)
			log_other_language(pp, directive->next);
		return;
	}
	if ((never && directive->guard) || is_decided_by_includer(pp))
		return;
	Cond forced = cond_and(forcing_option(pp, directive), pp->frame->may_force);
	branch->taken = never ? cond_and(branch->reached, forced) : cond_minus(branch->reached, forced);
	if (branch->taken == COND_FALSE && always) /* within a branch that the same test forced */
		branch->taken = branch->test;
	branch->forced = branch->taken != branch->test;
}

static Cond decide(Pcpp *pp, const Directive *directive, Cond reached)
{
	const LexedFile *file = pp->frame->file;
	Branch branch = {.site = lexeme_site(&file->lexemes[directive->first]), .reached = reached};
	bool is_tested = directive->kind != DIRECTIVE_ELSE && reached != COND_FALSE;
	branch.taken = branch.test = is_tested ? run_test(pp, directive, reached) : reached;
	if (file->source->role == SOURCE_SYSTEM)
		return branch.taken;

	if (is_tested)
		force_if_needed(pp, directive, &branch);
	if (reached != COND_FALSE)
		vec_push(&pp->log->branches, branch);
	return branch.taken;
}

void run_conditional(Pcpp *pp, const Directive *directive)
{
	Frame *frame = pp->frame;
	if (directive_opens(directive))
		vec_push(&frame->levels, (Level){frame->cond, frame->cond});
	for (;; directive = directive->next) {
		Level *level = &vec_last(&frame->levels);
		if (directive->kind == DIRECTIVE_ENDIF) {
			frame->cond = level->outer;
			frame->levels.count--;
			break;
		}
		frame->cond = decide(pp, directive, level->remaining);
		level->remaining = cond_minus(level->remaining, frame->cond);
		if (frame->cond != COND_FALSE)
			break;
	}
	frame->at = directive->end;
	frame->directive = (uint32_t)(directive - frame->file->directives) + 1;
}

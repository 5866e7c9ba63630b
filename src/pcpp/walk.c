/* The preprocessor follows the #include lines; the directives between them are carried out here. */
#include "pcpp/walk.h"

#include "pcpp/state.h"

#include <string.h>

struct Walk {
	Walker walker;
	Store store;
	Pcpp *pp;
	Log log;
	TokenVec output;
	NameVec undefined; /* by the project */
	size_t inclusions; /* of the log, that were looked at */
};

Walk *walk_new(Walker walker)
{
	Walk *walk = NEW(Walk);
	walk->walker = walker;
	walk->pp = pcpp_new(&walk->store, walker.reader);
	walk->pp->languages_open = true;
	return walk;
}

void walk_start(Walk *walk, const LexedFile *const *files, size_t count)
{
	store_reset(&walk->store);
	walk->log = (Log){0};
	walk->output.count = walk->undefined.count = walk->inclusions = 0;
	pcpp_start(walk->pp, files, count, &walk->output, &walk->log);
}

void walk_set(Walk *walk, const Name *name, const Macro *macro, Cond cond)
{
	store_write(&walk->store, table_cell(&walk->pp->macros, name), cond,
	            macro ? macro : &undefined_by_source, NO_SITE);
}

const InclusionVec *walk_inclusions(const Walk *walk)
{
	return &walk->log.inclusions;
}

const Lexeme *directive_subject(const LexedFile *file, const Directive *directive)
{
	if (directive->macro)
		return directive->macro->name;
	if (directive->kind != DIRECTIVE_UNDEF || directive->end < directive->first + 3)
		return NULL;
	const Lexeme *name = &file->lexemes[directive->first + 2];
	return kind_is_word(name->kind) ? name : NULL;
}

static void start_operand(Walk *walk, const Name *guard)
{
	Pcpp *pp = walk->pp;
	walk->log.mentions.count = walk->log.facts.count = walk->log.problems.count = 0;
	memset(pp->recent, 0, sizeof pp->recent);
	pp->options.count = 0;
	pp->guard = guard;
	pp->testing = TESTING_OPEN;
}

static Operand finish_operand(Walk *walk, Cond holds)
{
	Pcpp *pp = walk->pp;
	Operand operand = {.holds = holds, .malformed = walk->log.problems.count > 0};
	pp->testing = TESTING_NOT;
	vec_each (each, &walk->log.mentions) {
		names_add(&pp->options, token_text(&each->token));
		if (each->kind != MENTION_CALL || each->macro->role == SOURCE_PROJECT)
			continue;
		operand.by_build = true;
		/* A pasted name is part of a device such as IS_ENABLED, and stands for no value. */
		operand.takes_build_text |=
			!each->macro->function_like && !lexeme_pieces(each->token.lexeme);
	}

	operand.names = pp->options;
	return operand;
}

Operand walk_evaluate(Walk *walk, const Lexeme *lexemes, size_t count, Cond cond, const Name *guard)
{
	const char *error = NULL;
	start_operand(walk, guard);
	return finish_operand(walk, evaluate_test(walk->pp, lexemes, count, cond, &error));
}

Operand walk_defined(Walk *walk, const Lexeme *name, Cond cond, const Name *guard)
{
	Token token = token_of(name, cond);
	start_operand(walk, guard);
	return finish_operand(walk, test_defined(walk->pp, &token, name->text == guard));
}

static Step step_at(const Frame *frame, const Directive *directive, Cond cond)
{
	return (Step){frame->file, directive, cond, frame->scope, frame->may_force};
}

/* Returns the directive after which reading goes on. */
static const Directive *take_branch(Walk *walk, const Directive *directive)
{
	Frame *frame = walk->pp->frame;
	if (directive_opens(directive))
		vec_push(&frame->levels, (Level){frame->cond, frame->cond});
	Level *level = &vec_last(&frame->levels);
	for (; directive->kind != DIRECTIVE_ENDIF; directive = directive->next) {
		Step step = step_at(frame, directive, level->remaining);
		frame->cond = step.cond;
		if (step.cond != COND_FALSE && directive->kind != DIRECTIVE_ELSE)
			frame->cond =
				cond_and(step.cond, walk->walker.test(walk->walker.reader.context, &step));
		level->remaining = cond_minus(step.cond, frame->cond);
		if (frame->cond != COND_FALSE)
			return directive;
	}
	frame->cond = vec_pop(&frame->levels).outer;
	return directive;
}

static void write_macro(Walk *walk, const Directive *directive, const Lexeme *name)
{
	Pcpp *pp = walk->pp;
	Step step = step_at(pp->frame, directive, pp->frame->cond);
	Cond cond = walk->walker.write(walk->walker.reader.context, &step, name->text);
	if (cond == COND_FALSE)
		return;
	if (directive->macro) {
		define_macro(pp, directive->macro, cond);
		return;
	}
	undefine_macro(pp, name, cond);
	if (step.file->source->role == SOURCE_PROJECT)
		names_add(&walk->undefined, name->text);
}

static void carry_out(Walk *walk, const Directive *directive)
{
	Pcpp *pp = walk->pp;
	Frame *frame = pp->frame;
	const Lexeme *name = directive_subject(frame->file, directive);
	walk->log.mentions.count = walk->log.facts.count = 0;
	if (directive->kind <= DIRECTIVE_ENDIF && frame->file->source->role == SOURCE_SYSTEM) {
		run_conditional(pp, directive);
		return;
	}
	if (directive->kind <= DIRECTIVE_ENDIF) {
		directive = take_branch(walk, directive);
	} else if (name) {
		write_macro(walk, directive, name);
	} else if (directive->kind == DIRECTIVE_PRAGMA) {
		const Lexeme *hash = &frame->file->lexemes[directive->first];
		Token at = token_of(hash, frame->cond);
		run_pragma(pp, &at, hash + 2, directive->end - directive->first - 2, &walk->output);
	}
	frame->directive = (uint32_t)(directive - frame->file->directives) + 1;
}

/* A header that is not the project's may, on another machine, define what the project undefined. */
static void reopen_undefined(Walk *walk, Cond cond)
{
	vec_each (name, &walk->undefined) {
		Cell *cell = table_cell(&walk->pp->macros, *name);
		const Alternatives *entries = cell->value;
		alternatives_each (entry, entries)
			if (entry->item == &undefined_by_source && cond_overlaps(entry->cond, cond))
				store_write(&walk->store, cell, cond_and(entry->cond, cond), &undefined_by_build,
				            NO_SITE);
	}
}

static void follow_inclusions(Walk *walk)
{
	const Frame *frame = walk->pp->frame;
	for (; walk->inclusions < walk->log.inclusions.count; walk->inclusions++)
		if (!walk->log.inclusions.items[walk->inclusions].header)
			reopen_undefined(walk, walk->log.inclusions.items[walk->inclusions].cond);
	if (frame->at == 0 && frame->file->source->role != SOURCE_PROJECT &&
	    walk->pp->frames.count > 2 && frame[-1].file->source->role == SOURCE_PROJECT)
		reopen_undefined(walk, frame->scope);
}

static void walk_segment(Walk *walk)
{
	Frame *frame = walk->pp->frame;
	const LexedFile *file = frame->file;
	follow_inclusions(walk);
	if (file->source->role != SOURCE_SYSTEM) {
		Step step = step_at(frame, NULL, frame->cond);
		walk->walker.segment(walk->walker.reader.context, &step);
	}
	while (frame->directive < file->directive_count) {
		const Directive *directive = &file->directives[frame->directive];
		frame->at = directive->first;
		if (directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT)
			return;
		carry_out(walk, directive);
	}
	frame->at = file->lexeme_count;
}

void walk_finish(Walk *walk)
{
	while (!cond_overflowed() && pcpp_next(walk->pp))
		walk_segment(walk);
}

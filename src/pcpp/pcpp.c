/* Reading a unit: its stack of files, its segments, and the directives that are no conditionals. */
#include "pcpp/state.h"

#include "base/hash.h"

#include <string.h>

enum { COUNTERS_PER_SEGMENT = 100000, USUAL_LEVELS = 32 };

Pcpp *pcpp_new(Store *store, Reader reader)
{
	static const char *const languages[] = {"__cplusplus",  "c_plusplus", "__ASSEMBLER__",
	                                        "__ASSEMBLY__", "__OBJC__",   "RC_INVOKED",
	                                        "__midl"};
	Pcpp *pp = NEW(Pcpp);
	pp->store = store;
	pp->reader = reader;
	pp->defined = name_of("defined");
	pp->va_opt = name_of("__VA_OPT__");
	for (size_t i = 0; i < COUNT_OF(languages); i++)
		vec_push(&pp->languages, name_of(languages[i]));
	return pp;
}

void pcpp_want_exact_strings(Pcpp *pp, bool wanted)
{
	pp->exact = wanted;
}

static void push_frame(Pcpp *pp, Header header, Cond scope, Cond may_force)
{
	vec_push(&pp->frames, (Frame){.file = header.file,
	                              .folder = header.folder,
	                              .scope = scope,
	                              .may_force = may_force,
	                              .cond = scope});
	pp->frame = &vec_last(&pp->frames);
}

void pcpp_start(Pcpp *pp, const LexedFile *const *files, size_t count, TokenVec *output, Log *log)
{
	pp->output = output;
	pp->log = log;
	pp->files_entered = pp->counter = 0;
	pp->too_deep = false;
	pp->frames.count = 0;
	define_built_ins(pp);
	start_foresight(pp, files, count);

	/* The bottom frame has nothing left to read, and includes the unit's files. */
	push_frame(pp, (Header){pp->built_ins, -1}, COND_TRUE, COND_FALSE);
	pp->frame->at = pp->built_ins->lexeme_count;
	pp->frame->directive = pp->built_ins->directive_count;
	while (count--)
		vec_push(&pp->frame->waiting, (Waiting){{files[count], -1}, COND_TRUE, 0});
}

static const Directive *next_directive(const Frame *frame)
{
	if (frame->directive == frame->file->directive_count)
		return NULL;
	const Directive *directive = &frame->file->directives[frame->directive];
	return directive->first == frame->at ? directive : NULL;
}

static bool is_include(const Directive *directive)
{
	return directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT;
}

static void run_directive(Pcpp *pp, const Directive *directive)
{
	if (directive->kind <= DIRECTIVE_ENDIF) {
		run_conditional(pp, directive);
		return;
	}
	Frame *frame = pp->frame;
	const Lexeme *hash = &frame->file->lexemes[directive->first];
	size_t count = directive->end - directive->first;
	Token at = token_of(hash, frame->cond);
	frame->at = directive->end;
	frame->directive++;
	if (directive->macro)
		define_macro(pp, directive->macro, frame->cond);
	else if (directive->kind == DIRECTIVE_UNDEF && count > 2 && kind_is_word(hash[2].kind))
		undefine_macro(pp, &hash[2], frame->cond);
	else if (directive->kind == DIRECTIVE_PRAGMA)
		run_pragma(pp, &at, hash + 2, count - 2, pp->output);
	else if (directive->kind == DIRECTIVE_ERROR)
		vec_push(&pp->log->ruled_out, frame->cond);
	else if (directive->kind == DIRECTIVE_LINE)
		return_tokens(pp, expand_operands(pp, hash + 2, count - 2, frame->cond));
	else if (directive->kind == DIRECTIVE_EMBED) /* its bytes name nothing */
		vec_push(pp->output, made_token(pp, &at, T_NUMBER, "0"));
}

static bool take_lexeme(Frame *frame, Token *token)
{
	const Lexeme *lexeme = &frame->file->lexemes[frame->at];
	if (lexeme->kind == T_END || lexeme->flags & LEXEME_DIRECTIVE)
		return false;
	*token = token_of(lexeme, frame->cond);
	frame->at++;
	return true;
}

bool read_token(Pcpp *pp, Token *token)
{
	if (pp->output->count > UNIT_TOKEN_LIMIT)
		return false;
	while (!take_lexeme(pp->frame, token)) {
		const Directive *directive = next_directive(pp->frame);
		if (!directive || is_include(directive))
			return false;
		run_directive(pp, directive);
	}
	return true;
}

bool read_ahead(Pcpp *pp, Token *token, Cond for_call)
{
	uint8_t flags = 0;
	for (; !take_lexeme(pp->frame, token); flags = TOKEN_AFTER_DIRECTIVE) {
		const Directive *directive = next_directive(pp->frame);
		if (!directive || is_include(directive) || for_call == COND_FALSE)
			return false;
		/* Prose under #if 0 may leave a parenthesis open, and must not upset the macro table. */
		if (directive->kind > DIRECTIVE_ENDIF && cond_unforced(for_call) == COND_FALSE)
			return false;
		run_directive(pp, directive);
	}
	token->flags |= flags;
	return true;
}

Header find_header(Pcpp *pp, const Name *spelled, bool angled, bool next)
{
	HeaderRequest request = {pp->frame->file->source->file, spelled, angled,
	                         next ? pp->frame->folder : -1};
	if (!pp->reader.find)
		return (Header){NULL, -1};
	Header header = pp->reader.find(pp->reader.context, &request);
	return next && header.file == pp->frame->file ? (Header){NULL, -1} : header;
}

const Name *header_name(const TokenVec *tokens, bool *angled)
{
	if (!tokens->count)
		return NULL;
	const Name *text = token_text(tokens->items);
	*angled = text->text[0] == '<';
	if (tokens->items->kind == T_HEADER_NAME ||
	    (tokens->items->kind == T_STRING && text->text[0] == '"'))
		return name_intern(text->text + 1, text->length - 2);
	for (size_t close = 1; *angled && close < tokens->count; close++)
		if (tokens->items[close].kind == T_GREATER)
			return name_of(tokens_text(tokens->items + 1, close - 1));
	return NULL;
}

typedef struct {
	Pcpp *pp;
	const Directive *directive;
} IncludeLine;

static void include_header(void *context, const TokenVec *tokens, Cond cond)
{
	const IncludeLine *line = context;
	Pcpp *pp = line->pp;
	Inclusion inclusion = {.site = lexeme_site(&pp->frame->file->lexemes[line->directive->first]),
	                       .cond = cond};
	Header header = {NULL, -1};
	if ((inclusion.spelled = header_name(tokens, &inclusion.angled)))
		header = find_header(pp, inclusion.spelled, inclusion.angled,
		                     line->directive->kind == DIRECTIVE_INCLUDE_NEXT);
	else /* an option may name the header */
		inclusion.spelled = name_of(tokens_text(tokens->items, tokens->count));
	inclusion.header = header.file ? header.file->source->file : NULL;
	vec_push(&pp->log->inclusions, inclusion);
	if (header.file)
		vec_push(&pp->frame->waiting, (Waiting){header, cond, pp->log->inclusions.count});
	else if (tokens->count == 1 && tokens->items->kind == T_IDENTIFIER)
		mention(pp, MENTION_TEST, tokens->items, cond, NULL);
}

static void run_include(Pcpp *pp, const Directive *directive)
{
	Frame *frame = pp->frame;
	const Lexeme *operand = &frame->file->lexemes[directive->first + 2];
	IncludeLine line = {pp, directive};
	frame->at = directive->end;
	frame->directive++;
	if (directive->end > directive->first + 2 && operand->kind == T_HEADER_NAME) {
		Token name = token_of(operand, frame->cond);
		include_header(&line, &(TokenVec){&name, 1, 1}, frame->cond);
		return;
	}
	pp->store->scope = frame->scope;
	memset(pp->recent, 0, sizeof pp->recent);
	TokenVec tokens =
		expand_operands(pp, operand, directive->end - directive->first - 2, frame->cond);
	pp->dropped.count = 0;
	if (!each_case(pp, tokens.items, tokens.count, frame->cond, TEST_CASE_LIMIT, include_header,
	               &line)) {
		Token at = token_of(operand - 2, frame->cond);
		log_problem(
			pp->log, PROBLEM_LIMIT, &at, at.cond,
			string_format("the header's name passes the limit of %d cases", TEST_CASE_LIMIT));
	}
	return_tokens(pp, tokens);
}

static bool is_being_read(const Pcpp *pp, const LexedFile *file)
{
	vec_each (frame, &pp->frames)
		if (frame->file == file)
			return true;
	return false;
}

static bool passes_include_limit(Pcpp *pp, const Waiting *waiting, Cond cond)
{
	bool too_many = ++pp->files_entered > INCLUDE_COUNT_LIMIT;
	if (pp->too_deep && (too_many || is_being_read(pp, waiting->header.file)))
		return true; /* said once already, and the cycle must not be walked again at each level */
	if (!too_many && pp->frames.count <= INCLUDE_DEPTH_LIMIT)
		return false;
	pp->too_deep = true;
	const char *text =
		too_many ? string_format("#include passes the limit of %d files", INCLUDE_COUNT_LIMIT)
				 : string_format("#include nests past the limit of %d", INCLUDE_DEPTH_LIMIT);
	Site site = pp->log->inclusions.items[waiting->inclusion - 1].site;
	vec_push(&pp->log->problems,
	         (Problem){.kind = PROBLEM_LIMIT, .site = site, .text = name_of(text), .cond = cond});
	return true;
}

static void enter(Pcpp *pp, const Waiting *waiting)
{
	const LexedFile *file = waiting->header.file;
	const Name *name = file->source->file;
	Cond cond = cond_minus(cond_or(waiting->cond, foreseen(pp, file)),
	                       alternatives_cover(table_cell(&pp->once, name)->value));
	alternatives_each (entry, file->guard ? macros_of(pp, file->guard) : NULL)
		if (is_definition(entry->item))
			cond = cond_minus(cond, entry->cond);
	if (cond == COND_FALSE || (waiting->inclusion && passes_include_limit(pp, waiting, cond)))
		return;
	if (waiting->inclusion)
		pp->log->inclusions.items[waiting->inclusion - 1].entered = cond;

	/* A file without a guard is forced the first time only, or it could include itself for ever. */
	Cond may_force = file->source->role == SOURCE_SYSTEM ? COND_FALSE : cond;
	if (!file->guard && may_force != COND_FALSE) {
		Cell *entered = table_cell(&pp->entered, name);
		may_force = cond_minus(cond, alternatives_cover(entered->value));
		store_write(pp->store, entered, cond, name, NO_SITE);
	}
	foresee(pp, file, cond);
	push_frame(pp, waiting->header, cond, may_force);
}

static const Cursor *intern_cursor(Pcpp *pp)
{
	const Frame *frame = pp->frame;
	size_t size = sizeof(Cursor) + frame->levels.count * sizeof(Level);
	uint64_t usual[(sizeof(Cursor) + USUAL_LEVELS * sizeof(Level)) / sizeof(uint64_t)];
	Cursor *cursor = size <= sizeof usual ? (void *)usual : memory_alloc(size);
	*cursor = (Cursor){frame->file,
	                   frame->at,
	                   frame->directive,
	                   frame->scope,
	                   frame->may_force,
	                   frame->cond,
	                   (uint32_t)frame->levels.count};
	if (cursor->depth)
		memcpy(cursor->levels, frame->levels.items, cursor->depth * sizeof(Level));
	/* The unit's own file is not met again, and must not stay in the pool for good. */
	bool is_own = pp->frames.count == 2 && !pp->frames.items[0].waiting.count;
	return is_own ? memory_copy(cursor, size) : pool_intern(&pp->cursors, cursor, size);
}

const Cursor *pcpp_next(Pcpp *pp)
{
	while (pp->frames.count) {
		Frame *frame = pp->frame;
		const Directive *directive = next_directive(frame);
		if (frame->waiting.count) {
			Waiting waiting = vec_pop(&frame->waiting);
			enter(pp, &waiting);
		} else if (directive && is_include(directive)) {
			run_include(pp, directive);
		} else if (directive || frame->at < frame->file->lexeme_count) {
			return intern_cursor(pp);
		} else if (--pp->frames.count) {
			pp->frame = &vec_last(&pp->frames);
		}
	}
	return NULL;
}

static void log_lexer_problems(Pcpp *pp)
{
	vec_each (problem, &pp->frame->file->problems)
		vec_push(&pp->log->problems, (Problem){.kind = PROBLEM_DIRECTIVE,
		                                       .site = problem->site,
		                                       .text = name_of(problem->text),
		                                       .cond = pp->frame->cond});
}

const Cursor *pcpp_run(Pcpp *pp)
{
	Frame *frame = pp->frame;
	pp->replayable = true;
	memset(pp->recent, 0, sizeof pp->recent);
	if (!pp->exact)
		pp->counter = hash_mix(frame->file->source->file->hash, frame->directive) %
		              COUNTERS_PER_SEGMENT * COUNTERS_PER_SEGMENT;
	if (frame->at == 0)
		log_lexer_problems(pp);
	/* Spares a long file the copies that doubling would make. */
	size_t ahead = frame->file->lexeme_count - frame->at;
	vec_reserve(pp->output, ahead + ahead / 8);
	expand_file(pp);
	if (pp->output->count > UNIT_TOKEN_LIMIT) {
		log_problem(pp->log, PROBLEM_LIMIT, &vec_last(pp->output), COND_TRUE,
		            string_format("the unit passes the limit of %d tokens", UNIT_TOKEN_LIMIT));
		pp->frames.count = 0;
		return NULL;
	}
	return pp->replayable ? intern_cursor(pp) : NULL;
}

void pcpp_release_tokens(Pcpp *pp, bool are_kept)
{
	if (are_kept)
		pp->slab = (Slab){0};
	else
		slab_recycle(&pp->slab);
}

void pcpp_skip(Pcpp *pp, const Cursor *end)
{
	Frame *frame = pp->frame;
	frame->at = end->at;
	frame->directive = end->directive;
	frame->cond = end->cond;
	frame->levels.count = 0;
	for (uint32_t i = 0; i < end->depth; i++)
		vec_push(&frame->levels, end->levels[i]);
}

bool pcpp_at_file_end(const Pcpp *pp)
{
	return pp->frame->at == pp->frame->file->lexeme_count;
}

const LexedFile *cursor_file(const Cursor *cursor)
{
	return cursor->file;
}

Cond cursor_scope(const Cursor *cursor)
{
	return cursor->scope;
}

Cond pcpp_evaluate(Pcpp *pp, const Lexeme *lexemes, size_t count, const char **error)
{
	*error = NULL;
	pp->frame = pp->frames.count ? pp->frame : pp->frames.items;
	pp->testing = TESTING_OPEN;
	pp->guard = NULL;
	Cond result = evaluate_test(pp, lexemes, count, COND_TRUE, error);
	pp->testing = TESTING_NOT;
	return *error ? COND_FALSE : result;
}

Cond pcpp_evaluate_text(const char *definitions, const char *expression, const char **error)
{
	Store store = {.scope = COND_TRUE};
	TokenVec output = {0};
	Log log = {0};
	Pcpp *pp = pcpp_new(&store, (Reader){0});
	pp->macros.sparse = NEW(Map);
	pp->once.sparse = NEW(Map);
	pp->entered.sparse = NEW(Map);
	const LexedFile *file = lex_text(definitions);
	pcpp_start(pp, &file, 1, &output, &log);
	while (pcpp_next(pp))
		pcpp_run(pp);
	pp->languages_open = true;
	/* As a directive, so that __has_include(<a.h>) is lexed as it would be there. */
	const LexedFile *test = lex_text(string_format("#if %s", expression));
	return pcpp_evaluate(pp, test->lexemes + 2, test->lexeme_count - 2, error);
}

/* The macros and operators that the preprocessor works out by itself. */
#include "pcpp/state.h"

#include <string.h>

static const char definitions[] = "#define __LINE__\n#define __FILE__\n#define __FILE_NAME__\n"
								  "#define __BASE_FILE__\n#define __COUNTER__\n"
								  "#define __INCLUDE_LEVEL__\n#define __DATE__\n#define __TIME__\n"
								  "#define __TIMESTAMP__\n#define _Pragma(...)\n"
								  "#define __has_include(...)\n#define __has_include_next(...)\n"
								  "#define __has_attribute(...)\n#define __has_c_attribute(...)\n"
								  "#define __has_cpp_attribute(...)\n#define __has_builtin(...)\n";

/* Those of gcc 12 that headers ask about. A project's own tests of them stay open anyway. */
static const char known_attributes[] =
	" access alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup"
	" cold const constructor copy deprecated designated_init destructor error externally_visible"
	" fallthrough flatten format format_arg gnu_inline hot ifunc indirect_return leaf malloc"
	" may_alias maybe_unused mode no_instrument_function no_profile_instrument_function"
	" no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined no_stack_protector"
	" noclone nodiscard noinline noipa nonnull nonstring noreturn nothrow optimize packed pure"
	" retain returns_nonnull returns_twice section sentinel symver target tls_model"
	" transparent_union unavailable unused used vector_size visibility warn_unused_result warning"
	" weak weakref ";

void define_built_ins(Pcpp *pp)
{
	if (!pp->built_ins) {
		Source *source =
			source_from_bytes(name_of("<preprocessor>"), definitions, strlen(definitions));
		source->role = SOURCE_SYSTEM;
		pp->built_ins = lex_source(source);
	}
	for (uint32_t i = 0; i < pp->built_ins->directive_count; i++) {
		const Macro *macro = pp->built_ins->directives[i].macro;
		store_write(pp->store, table_cell(&pp->macros, macro->name->text), COND_TRUE, macro,
		            lexeme_site(macro->name));
	}
}

void put_truth(Pcpp *pp, const Token *at, Cond truth, TokenVec *out)
{
	Token token = *at;
	if ((token.cond = cond_and(at->cond, truth)) != COND_FALSE)
		vec_push(out, made_token(pp, &token, T_NUMBER, "1"));
	if ((token.cond = cond_minus(at->cond, truth)) != COND_FALSE)
		vec_push(out, made_token(pp, &token, T_NUMBER, "0"));
}

static bool has_attribute(const char *name)
{
	size_t length = strlen(name);
	bool wrapped = length > 4 && string_starts(name, "__") && string_ends(name, "__");
	return strstr(known_attributes,
	              string_format(" %s ", wrapped ? string_slice(name + 2, length - 4) : name));
}

typedef struct {
	Pcpp *pp;
	const Token *name;
	TokenVec *out;
} Query;

static bool answer(Pcpp *pp, const char *question, const TokenVec *operand)
{
	if (string_starts(question, "__has_include")) {
		bool angled;
		const Name *header = header_name(operand, &angled);
		pp->replayable = false; /* the answer depends on the unit's search path */
		return header && find_header(pp, header, angled, string_ends(question, "_next")).file;
	}
	const char *name = operand->count ? token_text(&vec_last(operand))->text : "";
	if (string_equals(question, "__has_builtin"))
		return string_starts(name, "__builtin_") || string_starts(name, "__atomic_");
	return has_attribute(name);
}

/* What this compiler and machine have is a fact about one build. */
static void ask(void *context, const TokenVec *operand, Cond cond)
{
	Query *query = context;
	Pcpp *pp = query->pp;
	Token at = *query->name;
	at.cond = cond;
	bool yes = answer(pp, token_text(&at)->text, operand);
	Cond truth = yes ? COND_TRUE : COND_FALSE;
	if (pp->testing == TESTING_OPEN) {
		const Name *text = name_of(string_format("%s(%s)", token_text(&at)->text,
		                                         tokens_text(operand->items, operand->count)));
		log_fact(pp, (Fact){text, yes, true, yes});
		names_add(&pp->options, text);
		truth = cond_atom((Atom){ATOM_OPAQUE, text, 0});
	}
	put_truth(pp, &at, truth, query->out);
}

/* C11 6.10.9 */
static void run_pragma_operator(void *context, const TokenVec *operand, Cond cond)
{
	Query *query = context;
	Token at = *query->name;
	at.cond = cond;
	if (operand->count != 1 || operand->items[0].kind != T_STRING) {
		log_problem(query->pp->log, PROBLEM_DIRECTIVE, &at, cond, "_Pragma takes one string");
		return;
	}
	Text text = {0};
	for (const char *c = strchr(token_text(operand->items)->text, '"') + 1; c[0] && c[1]; c++) {
		c += c[0] == '\\' && (c[1] == '\\' || c[1] == '"');
		text_add_char(&text, *c);
	}
	const LexedFile *words = lex_text(text_string(&text));
	run_pragma(query->pp, &at, words->lexemes, words->lexeme_count, query->out);
}

static const char *quoted(const char *text)
{
	Text string = {0};
	text_add_char(&string, '"');
	for (; *text; text++)
		text_format(&string, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
	text_add_char(&string, '"');
	return text_string(&string);
}

static uint32_t line_of(const Pcpp *pp, const Token *token)
{
	const Source *source = pp->frame->file->source;
	Site site = token_site(token);
	return site.file == source->file ? source_position(source, site.offset).line : 1;
}

static Token plain_value(Pcpp *pp, const Token *at)
{
	const Name *name = token_text(at);
	const char *file = pp->frame->file->source->file->text;
	if (name_is(name, "__LINE__"))
		return made_token(pp, at, T_NUMBER, string_format("%u", line_of(pp, at)));
	if (name_is(name, "__FILE__"))
		return made_token(pp, at, T_STRING, quoted(file));
	if (name_is(name, "__COUNTER__"))
		return made_token(pp, at, T_NUMBER,
		                  string_format("%llu", (unsigned long long)pp->counter++));
	if (name_is(name, "__FILE_NAME__"))
		return made_token(pp, at, T_STRING,
		                  quoted(strchr(file, '/') ? strrchr(file, '/') + 1 : file));
	if (name_is(name, "__INCLUDE_LEVEL__")) {
		pp->replayable = false;
		return made_token(pp, at, T_NUMBER, string_format("%zu", pp->frames.count - 2));
	}
	if (name_is(name, "__BASE_FILE__")) {
		pp->replayable = false;
		return made_token(pp, at, T_STRING, quoted(pp->frames.items[1].file->source->file->text));
	}
	return made_token(pp, at, T_STRING,
	                  name_is(name, "__TIME__") ? "\"00:00:00\"" : "\"Jan  1 1970\"");
}

void run_built_in(Pcpp *pp, Call *call, TokenVec *out)
{
	Token at = call->name;
	if (!call->macro->function_like) {
		Token value = plain_value(pp, &at);
		value.context = call->expansion;
		vec_push(out, value);
		return;
	}
	at.context = call->expansion;
	TokenVec operand = borrow_tokens(pp);
	Testing testing = pp->testing;
	pp->testing = TESTING_NOT;
	expand_tokens(pp, call->tokens.items, call->tokens.count, &operand);
	pp->testing = testing;
	Query query = {pp, &at, out};
	CaseVisitor visit = name_is(token_text(&at), "_Pragma") ? run_pragma_operator : ask;
	if (!each_case(pp, operand.items, operand.count, at.cond, TEST_CASE_LIMIT, visit, &query))
		pp->exceeded = string_format("the operand passes the limit of %d cases", TEST_CASE_LIMIT);
	return_tokens(pp, operand);
}

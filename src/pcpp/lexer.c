/* Translation phases 2 and 3 (C11 5.1.1.2), as gcc does them in its GNU dialects.
 *
 * Tokens are scanned straight from the source. The rare one that runs into a line splice is scanned
 * again from a copy without splices. */
#include "pcpp/lexer.h"

#include "pcpp/directive.h"

#include <string.h>

enum { SOFT_TAG_SHIFT = 8, CONTROL_Z = 0x1a, RAW_DELIMITER_LIMIT = 16 };

typedef struct {
	LexedFile *file;
	const char *text, *at, *end;
	Lexeme *lexemes;
	uint32_t count, capacity;
	DirectiveVec directives;
	bool in_directive;
	const char *line; /* where the logical line starts */
	const Name *punctuators[T_IDENTIFIER];
} Lexer;

typedef struct {
	TokenKind kind;
	const char *end;
} Scanned;

static const char *const spellings[TOKEN_KIND_COUNT] = {
	[T_END] = "end of input",  [T_NUMBER] = "number",           [T_CHARACTER] = "character",
	[T_STRING] = "string",     [T_HEADER_NAME] = "header name", [T_STRAY] = "stray character",
	[T_PRAGMA] = "_Pragma",    [T_SHARED] = "expression",       [T_IDENTIFIER] = "identifier",
#define X(kind, spelling) [T_##kind] = (spelling),
	PUNCTUATORS(X) KEYWORDS(X)
#undef X
};

const char *token_kind_spelling(TokenKind kind)
{
	const char *all = spellings[kind];
	return kind > T_IDENTIFIER ? string_slice(all, strcspn(all, " ")) : all;
}

static void tag_words(const char *words, uint16_t tag)
{
	while (*words) {
		size_t length = strcspn(words, " ");
		name_set_tag(name_intern(words, length), tag);
		words += length + (words[length] == ' ');
	}
}

static void tag_keywords(void)
{
	if (name_of("if")->tag)
		return;
#define X(kind, words) tag_words(words, T_##kind);
	KEYWORDS(X)
#undef X
#define X(kind, words) tag_words(words, T_##kind << SOFT_TAG_SHIFT);
	SOFT_KEYWORDS(X)
#undef X
}

static TokenKind word_kind(const Name *text)
{
	return text->tag & 0xff ? (TokenKind)text->tag : T_IDENTIFIER;
}

TokenKind lex_soft_keyword(const Name *text)
{
	return text->tag >> SOFT_TAG_SHIFT ? (TokenKind)(text->tag >> SOFT_TAG_SHIFT) : T_IDENTIFIER;
}

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static size_t line_end_length(const char *at)
{
	return at[0] == '\n' ? 1 : at[0] != '\r' ? 0 : at[1] == '\n' ? 2 : 1;
}

/* gcc allows blanks between the backslash and the line end. */
static size_t splice_length(const char *at)
{
	if (*at != '\\')
		return 0;
	size_t length = 1;
	while (at[length] == ' ' || at[length] == '\t')
		length++;
	size_t ending = line_end_length(at + length);
	return ending ? length + ending : 0;
}

static const char *skip_splices(const char *at)
{
	for (size_t length; (length = splice_length(at));)
		at += length;
	return at;
}

static bool is_universal_name(const char *at)
{
	if (at[0] != '\\' || (at[1] != 'u' && at[1] != 'U'))
		return false;
	return strspn(at + 2, "0123456789abcdefABCDEF") >= (at[1] == 'u' ? 4U : 8U);
}

static Scanned scan_number(const char *at)
{
	for (at++;; at++) {
		bool is_sign = (*at == '+' || *at == '-') && strchr("eEpP", at[-1]);
		bool is_separator = *at == '\'' && is_word_byte(at[1]) && at[2] != '\'';
		bool is_last_digit = *at == '\'' && is_digit(at[1]) && is_digit(at[-1]);
		if (!is_word_byte(*at) && *at != '.' && !is_sign && !is_separator && !is_last_digit)
			return (Scanned){T_NUMBER, at};
	}
}

/* A quote that its line does not close takes the rest of the line, as in gcc. */
static Scanned scan_quoted(const char *at, const char *end)
{
	char quote = *at++;
	for (bool escaped = false;; at++) {
		at = skip_splices(at);
		if (at >= end || line_end_length(at))
			return (Scanned){T_STRAY, at};
		if (*at == quote && !escaped)
			return (Scanned){quote == '"' ? T_STRING : T_CHARACTER, at + 1};
		escaped = !escaped && *at == '\\';
	}
}

/* R"x(...)x". NULL if what starts at this quote is not one. */
static const char *raw_string_end(const char *quote, const char *end)
{
	size_t length = strcspn(quote + 1, "()\\ \t\r\n\"");
	if (length > RAW_DELIMITER_LIMIT || quote[length + 1] != '(')
		return NULL;
	const char *closing = string_format(")%.*s\"", (int)length, quote + 1);
	const char *found = memmem(quote, (size_t)(end - quote), closing, length + 2);
	return found ? found + length + 2 : NULL;
}

static bool is_encoding_prefix(const char *word, size_t length)
{
	return length == 0 || (length == 1 && strchr("LuU", *word)) ||
	       (length == 2 && word[0] == 'u' && word[1] == '8');
}

static Scanned scan_word(const char *start, const char *end)
{
	const char *at = start;
	while (is_word_byte(*at) || (*at == '\\' && is_universal_name(at)))
		at++;
	if (*at == '"' || *at == '\'') {
		size_t length = (size_t)(at - start);
		if (is_encoding_prefix(start, length))
			return scan_quoted(at, end);
		bool is_raw = *at == '"' && at[-1] == 'R' && is_encoding_prefix(start, length - 1);
		const char *raw_end = is_raw ? raw_string_end(at, end) : NULL;
		if (raw_end)
			return (Scanned){T_STRING, raw_end};
	}
	return (Scanned){T_IDENTIFIER, at};
}

/* An operator that may be doubled or followed by =. T_END where it has no such form. */
static Scanned scan_operator(const char *at, TokenKind alone, TokenKind doubled,
                             TokenKind assigning)
{
	if (doubled && at[1] == at[0])
		return (Scanned){doubled, at + 2};
	if (assigning && at[1] == '=')
		return (Scanned){assigning, at + 2};
	return (Scanned){alone, at + 1};
}

static Scanned scan_angle(const char *at)
{
	bool left = *at == '<';
	if (at[1] == at[0] && at[2] == '=')
		return (Scanned){left ? T_SHIFT_LEFT_ASSIGN : T_SHIFT_RIGHT_ASSIGN, at + 3};
	if (left && (at[1] == ':' || at[1] == '%'))
		return (Scanned){at[1] == ':' ? T_LBRACKET : T_LBRACE, at + 2};
	return left ? scan_operator(at, T_LESS, T_SHIFT_LEFT, T_LESS_EQUAL)
	            : scan_operator(at, T_GREATER, T_SHIFT_RIGHT, T_GREATER_EQUAL);
}

static Scanned scan_percent(const char *at)
{
	if (at[1] == ':')
		return at[2] == '%' && at[3] == ':' ? (Scanned){T_PASTE, at + 4}
		                                    : (Scanned){T_HASH, at + 2};
	if (at[1] == '>')
		return (Scanned){T_RBRACE, at + 2};
	return scan_operator(at, T_PERCENT, T_END, T_PERCENT_ASSIGN);
}

static inline Scanned scan(const char *at, const char *end)
{
	if (is_word_byte(*at))
		return is_digit(*at) ? scan_number(at) : scan_word(at, end);
	/* clang-format off */
	switch (*at) {
	case '(': return (Scanned){T_LPAREN, at + 1};
	case ')': return (Scanned){T_RPAREN, at + 1};
	case '[': return (Scanned){T_LBRACKET, at + 1};
	case ']': return (Scanned){T_RBRACKET, at + 1};
	case '{': return (Scanned){T_LBRACE, at + 1};
	case '}': return (Scanned){T_RBRACE, at + 1};
	case ',': return (Scanned){T_COMMA, at + 1};
	case ';': return (Scanned){T_SEMICOLON, at + 1};
	case '?': return (Scanned){T_QUESTION, at + 1};
	case '~': return (Scanned){T_TILDE, at + 1};
	case '"':
	case '\'': return scan_quoted(at, end);
	case '<':
	case '>': return scan_angle(at);
	case '%': return scan_percent(at);
	case ':': return at[1] == '>' ? (Scanned){T_RBRACKET, at + 2} : (Scanned){T_COLON, at + 1};
	case '#': return scan_operator(at, T_HASH, T_PASTE, T_END);
	case '=': return scan_operator(at, T_ASSIGN, T_EQUAL, T_END);
	case '!': return scan_operator(at, T_BANG, T_END, T_NOT_EQUAL);
	case '*': return scan_operator(at, T_STAR, T_END, T_STAR_ASSIGN);
	case '/': return scan_operator(at, T_SLASH, T_END, T_SLASH_ASSIGN);
	case '^': return scan_operator(at, T_CARET, T_END, T_CARET_ASSIGN);
	case '&': return scan_operator(at, T_AMPERSAND, T_AND, T_AMPERSAND_ASSIGN);
	case '|': return scan_operator(at, T_BAR, T_OR, T_BAR_ASSIGN);
	case '+': return scan_operator(at, T_PLUS, T_INCREMENT, T_PLUS_ASSIGN);
	case '-':
		if (at[1] == '>')
			return (Scanned){T_ARROW, at + 2};
		return scan_operator(at, T_MINUS, T_DECREMENT, T_MINUS_ASSIGN);
	case '.':
		if (is_digit(at[1]))
			return scan_number(at);
		return at[1] == '.' && at[2] == '.' ? (Scanned){T_ELLIPSIS, at + 3} : (Scanned){T_DOT, at + 1};
	default: return is_universal_name(at) ? scan_word(at, end) : (Scanned){T_STRAY, at + 1};
	}
	/* clang-format on */
}

/* Scans the token at `start` from a copy of its line without splices. */
static Scanned scan_spliced(const char *start, const char *end, const Name **text)
{
	Text copy = {0};
	bool quoted = false;
	for (const char *at = start; at < end && !line_end_length(at); at = skip_splices(at + 1)) {
		quoted |= *at == '"' || *at == '\'';
		if (!quoted && strchr(" \t;,()", *at) && at > start)
			break;
		text_add_char(&copy, *at);
	}
	const char *bytes = text_string(&copy);
	Scanned token = scan(bytes, bytes + copy.length);
	size_t length = (size_t)(token.end - bytes);
	*text = name_intern(bytes, length);
	const char *last = start;
	while (--length)
		last = skip_splices(last + 1);
	return (Scanned){token.kind, last + 1};
}

static bool meets_splice(const char *start, Scanned token)
{
	if (splice_length(token.end))
		return true;
	if (token.kind == T_DOT || token.kind == T_HASH) /* the rest of ... or %:%: may follow */
		return *token.end && splice_length(token.end + 1);
	if ((token.kind != T_STRING && token.kind != T_CHARACTER && token.kind != T_STRAY) ||
	    *start == 'R')
		return false;
	for (const char *at = start; at < token.end; at++)
		if (splice_length(at))
			return true;
	return false;
}

static bool expects_header_name(const Lexer *lexer)
{
	if (!lexer->in_directive || lexer->count < 2)
		return false;
	const Lexeme *last = &lexer->lexemes[lexer->count - 1];
	if (last->kind == T_LPAREN)
		return string_starts(last[-1].text->text, "__has_include") ||
		       name_is(last[-1].text, "__has_embed");
	return lexer->count == vec_last(&lexer->directives).first + 2 &&
	       (string_starts(last->text->text, "include") || name_is(last->text, "import") ||
	        name_is(last->text, "embed"));
}

static Scanned scan_header_name(const char *at, const char *end)
{
	size_t length = strcspn(at + 1, *at == '<' ? ">\r\n" : "\"\r\n");
	bool closed = at[length + 1] == '>' || at[length + 1] == '"';
	return closed ? (Scanned){T_HEADER_NAME, at + length + 2} : scan(at, end);
}

static const Name *intern_token(Lexer *lexer, const char *start, Scanned token)
{
	size_t length = (size_t)(token.end - start);
	if (token.kind < T_LPAREN || token.kind >= T_IDENTIFIER)
		return name_intern(start, length);
	const Name **cached = &lexer->punctuators[token.kind];
	if (!*cached || (*cached)->text[0] != *start)
		*cached = name_intern(start, length);
	return *cached;
}

static void push(Lexer *lexer, Lexeme lexeme)
{
	if (lexer->count == lexer->capacity) {
		size_t done = (size_t)(lexer->at - lexer->text);
		size_t left = (size_t)(lexer->end - lexer->at);
		size_t expected = done ? left * lexer->count / done : left / 12;
		lexer->capacity += (uint32_t)(expected + expected / 8 + lexer->count / 16 + 16);
		Lexeme *grown = memory_alloc_plain(lexer->capacity * sizeof *grown);
		if (lexer->count)
			memcpy(grown, lexer->lexemes, lexer->count * sizeof *grown);
		lexer->lexemes = grown;
	}
	lexer->lexemes[lexer->count++] = lexeme;
}

static uint32_t offset_of(const Lexer *lexer, const char *at)
{
	return (uint32_t)(at - lexer->text);
}

static void lex_token(Lexer *lexer, uint8_t flags)
{
	const char *start = lexer->at;
	const Name *file = lexer->file->source->file;
	bool is_header = (*start == '<' || *start == '"') && expects_header_name(lexer);
	Scanned token = is_header ? scan_header_name(start, lexer->end) : scan(start, lexer->end);
	const Name *text;
	if (token.kind != T_HEADER_NAME && meets_splice(start, token))
		token = scan_spliced(start, lexer->end, &text);
	else
		text = intern_token(lexer, start, token);

	flags |= start == lexer->line ? LEXEME_FIRST_COLUMN : 0;
	if (token.kind == T_HASH && flags & LEXEME_LINE_START) {
		Span span = {file, offset_of(lexer, lexer->line), 0};
		vec_push(&lexer->directives, (Directive){.first = lexer->count, .span = span});
		lexer->in_directive = true;
	}
	push(lexer, (Lexeme){text, file, offset_of(lexer, start), (uint32_t)(token.end - start),
	                     (uint8_t)(token.kind == T_IDENTIFIER ? word_kind(text) : token.kind),
	                     (uint8_t)(flags | (lexer->in_directive ? LEXEME_DIRECTIVE : 0))});
	lexer->at = token.end;
}

static void end_line(Lexer *lexer)
{
	lexer->line = lexer->at;
	if (lexer->in_directive) {
		vec_last(&lexer->directives).end = lexer->count;
		vec_last(&lexer->directives).span.end = offset_of(lexer, lexer->at);
		lexer->in_directive = false;
	}
}

static void skip_block_comment(Lexer *lexer, const char *inside)
{
	const char *at = inside;
	while ((at = memchr(at, '*', (size_t)(lexer->end - at)))) {
		at = skip_splices(at + 1);
		if (*at == '/') {
			lexer->at = at + 1;
			return;
		}
	}
	Site site = {lexer->file->source->file, offset_of(lexer, lexer->at)};
	diagnose(&lexer->file->problems, SEVERITY_ERROR, site, "unterminated comment");
	lexer->at = lexer->end;
}

/* At a slash. */
static bool skip_comment(Lexer *lexer)
{
	const char *at = skip_splices(lexer->at + 1);
	if (*at == '*') {
		skip_block_comment(lexer, at + 1);
		return true;
	}
	if (*at != '/')
		return false;
	while (at < lexer->end && !line_end_length(at))
		at = skip_splices(at + 1);
	lexer->at = at;
	return true;
}

static bool is_final_control_z(const char *at, const char *end)
{
	return *at == CONTROL_Z && at + strspn(at, "\x1a\r\n") == end;
}

/* Passes over what lies before the next token, and adds the flags that follow from it. */
static uint8_t skip_space(Lexer *lexer, uint8_t flags)
{
	while (lexer->at < lexer->end) {
		char c = *lexer->at;
		if (c > '/' && c != '\\')
			break;
		if (c == ' ' || c == '\t' || c == '\f' || c == '\v' || !c ||
		    is_final_control_z(lexer->at, lexer->end)) {
			lexer->at++;
		} else if (c == '\n' || c == '\r') {
			lexer->at += line_end_length(lexer->at);
			end_line(lexer);
			flags |= LEXEME_LINE_START;
		} else if (splice_length(lexer->at)) {
			lexer->at = skip_splices(lexer->at);
			continue;
		} else if (c != '/' || !skip_comment(lexer)) {
			break;
		}
		flags |= LEXEME_SPACE;
	}
	return flags;
}

const LexedFile *lex_source(const Source *source)
{
	tag_keywords();
	LexedFile *file = NEW(LexedFile);
	file->source = source;
	Lexer lexer = {.file = file, .text = source->text, .end = source->text + source->size};
	lexer.at = source->text + (string_starts(source->text, "\xef\xbb\xbf") ? 3 : 0);
	lexer.line = lexer.at;

	uint8_t every = source->role == SOURCE_SYSTEM ? LEXEME_SYSTEM : 0;
	uint8_t flags = skip_space(&lexer, every | LEXEME_LINE_START);
	for (; lexer.at < lexer.end; flags = skip_space(&lexer, every))
		lex_token(&lexer, flags);
	end_line(&lexer);

	file->lexeme_count = lexer.count;
	push(&lexer, (Lexeme){name_of(""), source->file, source->size, 0, T_END, flags});
	file->lexemes = lexer.lexemes;
	directives_read(file, &lexer.directives);
	return file;
}

const LexedFile *lex_text(const char *text)
{
	return lex_source(source_from_bytes(name_of("<text>"), text, strlen(text)));
}

TokenKind lex_kind(const Name *text)
{
	if (!text->length || text->text[0] == ' ')
		return T_END;
	const char *end = text->text + text->length;
	Scanned token = scan(text->text, end);
	if (token.end != end)
		return T_END;
	if (token.kind == T_IDENTIFIER && !text->tag)
		tag_keywords();
	return token.kind == T_IDENTIFIER ? word_kind(text) : token.kind;
}

uint32_t lexed_index_at(const LexedFile *file, uint32_t offset)
{
	uint32_t low = 0;
	for (uint32_t high = file->lexeme_count; low < high;) {
		uint32_t middle = low + (high - low) / 2;
		if (file->lexemes[middle].offset + file->lexemes[middle].length <= offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

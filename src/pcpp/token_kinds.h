/* Every kind of token, once. */
#ifndef PCPP_TOKEN_KINDS_H
#define PCPP_TOKEN_KINDS_H

/* clang-format off */
#define PUNCTUATORS(X) \
	X(LPAREN, "(") X(RPAREN, ")") X(LBRACKET, "[") X(RBRACKET, "]") X(LBRACE, "{") X(RBRACE, "}") \
	X(COMMA, ",") X(SEMICOLON, ";") X(COLON, ":") X(QUESTION, "?") X(ELLIPSIS, "...") \
	X(DOT, ".") X(ARROW, "->") X(INCREMENT, "++") X(DECREMENT, "--") X(TILDE, "~") X(BANG, "!") \
	X(STAR, "*") X(SLASH, "/") X(PERCENT, "%") X(PLUS, "+") X(MINUS, "-") \
	X(SHIFT_LEFT, "<<") X(SHIFT_RIGHT, ">>") X(LESS, "<") X(GREATER, ">") \
	X(LESS_EQUAL, "<=") X(GREATER_EQUAL, ">=") X(EQUAL, "==") X(NOT_EQUAL, "!=") \
	X(AMPERSAND, "&") X(CARET, "^") X(BAR, "|") X(AND, "&&") X(OR, "||") \
	X(ASSIGN, "=") X(STAR_ASSIGN, "*=") X(SLASH_ASSIGN, "/=") X(PERCENT_ASSIGN, "%=") \
	X(PLUS_ASSIGN, "+=") X(MINUS_ASSIGN, "-=") X(SHIFT_LEFT_ASSIGN, "<<=") \
	X(SHIFT_RIGHT_ASSIGN, ">>=") X(AMPERSAND_ASSIGN, "&=") X(CARET_ASSIGN, "^=") \
	X(BAR_ASSIGN, "|=") X(HASH, "#") X(PASTE, "##")

/* Each with all its spellings. A SOFT one is a keyword only where the program declares no such
 * name, as it is an ordinary identifier in some dialect. */
#define KEYWORDS(X) \
	X(TYPEDEF, "typedef") X(EXTERN, "extern") X(STATIC, "static") X(AUTO, "auto") \
	X(REGISTER, "register") X(THREAD_LOCAL, "_Thread_local __thread") \
	X(INLINE, "inline __inline __inline__ __forceinline") X(NORETURN, "_Noreturn") \
	X(CONST, "const __const __const__") X(VOLATILE, "volatile __volatile __volatile__") \
	X(RESTRICT, "restrict __restrict __restrict__") X(ATOMIC, "_Atomic") \
	X(MODIFIER, "__cdecl _cdecl __stdcall _stdcall __fastcall __thiscall __vectorcall __pascal " \
		"__far __near __huge __ptr32 __ptr64 __unaligned __w64 __seg_fs __seg_gs " \
		"_Nullable _Nonnull _Null_unspecified") \
	X(VOID, "void") X(CHAR, "char") X(SHORT, "short") X(INT, "int") X(LONG, "long") \
	X(FLOAT, "float") X(DOUBLE, "double") X(SIGNED, "signed __signed __signed__") \
	X(UNSIGNED, "unsigned") X(BOOL, "_Bool") X(COMPLEX, "_Complex __complex__ _Imaginary") \
	X(OTHER_TYPE, "__int128 __int128_t __uint128_t __int8 __int16 __int32 __int64 __fp16 __bf16 " \
		"__float80 __float128 __ibm128 _Decimal32 _Decimal64 _Decimal128 " \
		"__builtin_va_list __builtin_ms_va_list __builtin_sysv_va_list") \
	X(AUTO_TYPE, "__auto_type") X(BIT_INT, "_BitInt") \
	X(STRUCT, "struct") X(UNION, "union") X(ENUM, "enum") \
	X(TYPEOF, "typeof __typeof __typeof__ typeof_unqual __typeof_unqual__") \
	X(ALIGNAS, "_Alignas") X(ATTRIBUTE, "__attribute__ __attribute") \
	X(DECLSPEC, "__declspec _declspec") X(EXTENSION, "__extension__") \
	X(ASM, "asm __asm __asm__ _asm") X(STATIC_ASSERT, "_Static_assert") X(LABEL, "__label__") \
	X(IF, "if") X(ELSE, "else") X(SWITCH, "switch") X(CASE, "case") X(DEFAULT, "default") \
	X(WHILE, "while") X(DO, "do") X(FOR, "for") X(GOTO, "goto") X(CONTINUE, "continue") \
	X(BREAK, "break") X(RETURN, "return") \
	X(SIZEOF, "sizeof") X(ALIGNOF, "_Alignof __alignof __alignof__") X(GENERIC, "_Generic") \
	X(COMPLEX_PART, "__real__ __real __imag__ __imag") X(OFFSETOF, "__builtin_offsetof")

#define SOFT_KEYWORDS(X) \
	X(BOOL, "bool") X(STATIC_ASSERT, "static_assert") X(ALIGNAS, "alignas") X(ALIGNOF, "alignof") \
	X(THREAD_LOCAL, "thread_local") X(CONST, "constexpr") X(OFFSETOF, "offsetof") \
	X(OTHER_TYPE, "_Float16 _Float32 _Float64 _Float128 _Float32x _Float64x _Float128x")

typedef enum {
	T_END,
	T_NUMBER,
	T_CHARACTER,
	T_STRING,
	T_HEADER_NAME, /* <stdio.h> or "a\b.h", straight after #include or __has_include( */
	T_STRAY,       /* a byte that starts no token, or a quote that its line does not close */
	T_PRAGMA,      /* never from the lexer: a whole #pragma or _Pragma, which the parser passes over */
	T_SHARED,      /* never from the lexer, and never in an exact reading: see SharedArgument */
#define X(kind, spelling) T_##kind,
	PUNCTUATORS(X)
	T_IDENTIFIER,
	KEYWORDS(X)
#undef X
	TOKEN_KIND_COUNT
} TokenKind;
/* clang-format on */

/* Identifiers and keywords: all that can be the name of a macro. */
static inline _Bool kind_is_word(TokenKind kind)
{
	return kind >= T_IDENTIFIER;
}

static inline _Bool kind_is_assignment(TokenKind kind)
{
	return kind >= T_ASSIGN && kind <= T_BAR_ASSIGN;
}

#endif

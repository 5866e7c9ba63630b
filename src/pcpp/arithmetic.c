#include "pcpp/arithmetic.h"

#include <string.h>

static unsigned digit_value(char c)
{
	static const char digits[] = "0123456789abcdef";
	const char *at = c ? strchr(digits, c >= 'A' && c <= 'F' ? c - 'A' + 'a' : c) : NULL;
	return at ? (unsigned)(at - digits) : 16;
}

static const char *read_digits(const char *at, unsigned base, size_t most, uint64_t *bits)
{
	for (*bits = 0; most && (digit_value(*at) < base ||
	                         (*at == '\'' && digit_value(at[1]) < base && most > 8));
	     at++, most--)
		if (*at != '\'')
			*bits = *bits * base + digit_value(*at);
	return at;
}

static bool parse_number(const char *at, Integer *value)
{
	unsigned base = *at != '0'                     ? 10
	                : at[1] == 'x' || at[1] == 'X' ? 16
	                : at[1] == 'b' || at[1] == 'B' ? 2
	                                               : 8;
	at = read_digits(at + (base == 16 || base == 2 ? 2 : 0), base, SIZE_MAX, &value->bits);
	value->is_unsigned = strpbrk(at, "uU") || value->bits > INT64_MAX;
	return !at[strspn(at, "uUlLzZ")] || string_ends(at, "i64");
}

static const char *read_character(const char *at, uint64_t *bits)
{
	static const char escapes[] = "a\ab\be\033f\fn\nr\rt\tv\v";
	*bits = (unsigned char)*at;
	if (*at++ != '\\')
		return at;
	if (digit_value(*at) < 8)
		return read_digits(at, 8, 3, bits);
	if (*at == 'x' || *at == 'u' || *at == 'U')
		return read_digits(at + 1, 16, *at == 'u' ? 4 : 8, bits);
	const char *escape = *at >= 'a' ? strchr(escapes, *at) : NULL;
	*bits = (unsigned char)(escape ? escape[1] : *at);
	return at + 1;
}

static bool parse_character(const char *text, Integer *value)
{
	bool is_wide = *text != '\'';
	size_t count = 0;
	*value = (Integer){0, *text == 'u' || *text == 'U'};
	for (const char *at = strchr(text, '\'') + 1; at[0] && at[1]; count++) {
		uint64_t bits;
		at = read_character(at, &bits);
		value->bits = is_wide ? bits : value->bits << 8 | (bits & 0xff);
	}
	if (!is_wide && count == 1 && value->bits > INT8_MAX) /* plain char is signed */
		value->bits -= 0x100;
	return count > 0;
}

bool integer_parse(const Lexeme *lexeme, Integer *value)
{
	const char *text = lexeme->text->text;
	return lexeme->kind == T_NUMBER ? parse_number(text, value) : parse_character(text, value);
}

Integer integer_unary(TokenKind op, Integer operand)
{
	if (op == T_BANG)
		return (Integer){!operand.bits, false};
	operand.bits = op == T_MINUS ? -operand.bits : op == T_TILDE ? ~operand.bits : operand.bits;
	return operand;
}

static bool is_negative(Integer value)
{
	return !value.is_unsigned && value.bits > INT64_MAX;
}

static uint64_t shift(Integer value, Integer by, bool left)
{
	if (is_negative(by)) {
		by.bits = -by.bits;
		left = !left;
	}
	uint64_t fill = !left && is_negative(value) ? UINT64_MAX : 0;
	if (by.bits >= 64)
		return fill;
	return left ? value.bits << by.bits : ((value.bits ^ fill) >> by.bits) ^ fill;
}

static uint64_t divide(uint64_t a, uint64_t b, bool is_unsigned, bool remainder)
{
	if (is_unsigned)
		return remainder ? a % b : a / b;
	if (b == UINT64_MAX) /* the lowest value over -1 overflows */
		return remainder ? 0 : -a;
	return (uint64_t)(remainder ? (int64_t)a % (int64_t)b : (int64_t)a / (int64_t)b);
}

bool integer_binary(TokenKind op, Integer left, Integer right, Integer *result)
{
	uint64_t a = left.bits;
	uint64_t b = right.bits;
	bool is_unsigned = left.is_unsigned || right.is_unsigned;
	bool less = is_unsigned ? a < b : (int64_t)a < (int64_t)b;
	/* clang-format off */
	switch (op) {
	case T_SLASH:
	case T_PERCENT:
		*result = (Integer){b ? divide(a, b, is_unsigned, op == T_PERCENT) : 0, is_unsigned};
		return b != 0;
	case T_SHIFT_LEFT:
	case T_SHIFT_RIGHT: *result = (Integer){shift(left, right, op == T_SHIFT_LEFT), left.is_unsigned}; break;
	case T_STAR: *result = (Integer){a * b, is_unsigned}; break;
	case T_PLUS: *result = (Integer){a + b, is_unsigned}; break;
	case T_MINUS: *result = (Integer){a - b, is_unsigned}; break;
	case T_AMPERSAND: *result = (Integer){a & b, is_unsigned}; break;
	case T_CARET: *result = (Integer){a ^ b, is_unsigned}; break;
	case T_BAR: *result = (Integer){a | b, is_unsigned}; break;
	case T_LESS: *result = (Integer){less, false}; break;
	case T_GREATER: *result = (Integer){!less && a != b, false}; break;
	case T_LESS_EQUAL: *result = (Integer){less || a == b, false}; break;
	case T_GREATER_EQUAL: *result = (Integer){!less, false}; break;
	case T_EQUAL: *result = (Integer){a == b, false}; break;
	case T_NOT_EQUAL: *result = (Integer){a != b, false}; break;
	case T_AND: *result = (Integer){a && b, false}; break;
	case T_OR: *result = (Integer){a || b, false}; break;
	default: *result = right; break;
	}
	/* clang-format on */
	return true;
}

int operator_precedence(TokenKind kind)
{
	static const uint8_t levels[TOKEN_KIND_COUNT] = {
		[T_OR] = 1,          [T_AND] = 2,        [T_BAR] = 3,           [T_CARET] = 4,
		[T_AMPERSAND] = 5,   [T_EQUAL] = 6,      [T_NOT_EQUAL] = 6,     [T_LESS] = 7,
		[T_GREATER] = 7,     [T_LESS_EQUAL] = 7, [T_GREATER_EQUAL] = 7, [T_SHIFT_LEFT] = 8,
		[T_SHIFT_RIGHT] = 8, [T_PLUS] = 9,       [T_MINUS] = 9,         [T_STAR] = 10,
		[T_SLASH] = 10,      [T_PERCENT] = 10,
	};
	return levels[kind];
}

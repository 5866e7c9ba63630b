/* The integers of #if (C11 6.10.1p4): intmax_t and uintmax_t. */
#ifndef PCPP_ARITHMETIC_H
#define PCPP_ARITHMETIC_H

#include "pcpp/lexer.h"

typedef struct {
	uint64_t bits;
	bool is_unsigned;
} Integer;

/* False if the number or character constant is no integer. */
bool integer_parse(const Lexeme *lexeme, Integer *value);

Integer integer_unary(TokenKind op, Integer operand);

/* False on division by zero. */
bool integer_binary(TokenKind op, Integer left, Integer right, Integer *result);

/* How tightly a binary operator binds, from 1 for ||; 0 for any other token. */
int operator_precedence(TokenKind kind);

#endif

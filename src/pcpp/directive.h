/* The lexer's second pass: finds the structure of a file's directives. */
#ifndef PCPP_DIRECTIVE_H
#define PCPP_DIRECTIVE_H

#include "pcpp/lexer.h"

typedef VEC(Directive) DirectiveVec;

/* `lines` have their lexemes and spans; this fills in the rest and gives them to the file. */
void directives_read(LexedFile *file, DirectiveVec *lines);

#endif

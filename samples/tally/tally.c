#include "tally.h"

#include <ctype.h>

static int tab_width = 8; /* from the days when columns were counted */

#ifdef MSDOS
#define CTRL_Z 26
#endif

static int next_char(FILE *input)
{
	int c = getc(input);
#ifdef MSDOS
	if (c == CTRL_Z)
		return EOF;
#endif
	return c;
}

void tally_read(struct tally *tally, FILE *input)
{
	int n = 0; /* letters in this word */
	for (int c = next_char(input); c != EOF; c = next_char(input)) {
		if (c == '\n')
			tally->lines++;
#if defined(MSDOS) && !defined(TRACE)
		if (isspace(c) || c == '\0') {
#else
		if (isspace(c)) {
#endif
			if (n > 0)
				END_WORD(tally);
			n = 0;
		} else {
			n++;
		}
	}
	if (n > 0)
		END_WORD(tally);
}

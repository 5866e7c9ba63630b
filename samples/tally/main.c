#include "tally.h"

#if defined(TRACE) || defined(MSDOS)
static int verbose = 1;
#endif

int main(void)
{
	struct tally tally = {.lines = 0, .n = 0};
	tally_read(&tally, stdin);
#if defined(TRACE) || defined(MSDOS)
	if (verbose && tally.n == 0)
		fputs("no words\n", stderr);
#endif
	printf(COUNT_FORMAT " lines, " COUNT_FORMAT " words\n", tally.lines, tally.n);
	return 0;
}

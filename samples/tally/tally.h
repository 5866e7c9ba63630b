/* tally counts lines and words. Its build options are WIDE_COUNTS, TRACE and MSDOS. */
#ifndef TALLY_H
#define TALLY_H

#include <stdio.h>

#ifdef WIDE_COUNTS
typedef unsigned long long Count;
#define COUNT_FORMAT "%llu"
#else
typedef unsigned Count;
#define COUNT_FORMAT "%u"
#endif

struct tally {
	Count lines;
	Count n;
};

#define END_WORD(t) ((t)->n++)

void tally_read(struct tally *tally, FILE *input);

#endif

/* The progress bar, and Ctrl-C while units are analysed. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "repo/index.h"

/* Draws on standard error if `visible`, once the work has lasted long enough to be noticed. */
const Progress *progress_new(bool visible);

/* Takes an unfinished bar away. */
void progress_clear(const Progress *progress);

#endif

/* crefact.conf: the project's options, in git's config syntax. */
#ifndef REPO_CONF_H
#define REPO_CONF_H

#include "repo/project.h"

/* Adds what the file in `root` says, if there is one, to the settings from the command line, which
 * take precedence. Its paths become absolute. False, with an error, if it is not right. */
bool conf_read(const char *root, Settings *settings, Diagnostics *diagnostics);

#endif

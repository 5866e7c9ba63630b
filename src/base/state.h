/* The folder in which crefact keeps what it knows of a project. */
#ifndef BASE_STATE_H
#define BASE_STATE_H

#define STATE_FOLDER ".crefact"

/* Makes the folder below `root`, such that git ignores it, and returns its path. NULL, with the
 * reason in `error`, if that fails or something other than a folder has its name. */
const char *state_folder(const char *root, const char **error);

#endif

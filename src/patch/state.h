/* The folder .crefact in the root, which holds the journal, the lock and the index. */
#ifndef PATCH_STATE_H
#define PATCH_STATE_H

#define STATE_FOLDER ".crefact"

/* Makes the folder if need be, with a file in it that has git ignore it, and returns its path.
 * NULL, with the reason in errno, if it cannot be made or is not a real folder. */
const char *state_folder_make(const char *root);

#endif

/* Which files below the root could answer an #include in place of another, or of none.
 *
 * However a header is looked for, what is found has the last component of the name that was asked
 * for, letter case aside. So an #include finds the same file for as long as the files with that
 * last component, and the links to folders, stay the same. */
#ifndef REPO_NAMESAKES_H
#define REPO_NAMESAKES_H

#include "base/name.h"

typedef struct Namesakes Namesakes;

/* Lists the tree's folders, excluded and ignored ones too. NULL if they have more than `limit`
 * entries. */
Namesakes *namesakes_survey(const char *root, size_t limit);

/* The same for all paths and header names with one last component. */
uint64_t namesakes_key(const char *path);

/* A hash of the paths that have this key. It does not depend on where the root is. */
uint64_t namesakes_of(const Namesakes *namesakes, uint64_t key);

/* A hash of the links to folders. */
uint64_t namesakes_of_folders(const Namesakes *namesakes);

#endif

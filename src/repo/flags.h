/* What a compiler's command line says about preprocessing. */
#ifndef REPO_FLAGS_H
#define REPO_FLAGS_H

#include "base/diagnostic.h"
#include "repo/disk.h"

/* In the order of the search. */
typedef enum { FOLDER_QUOTE, FOLDER_ANGLE, FOLDER_SYSTEM, FOLDER_AFTER, FOLDER_KINDS } FolderKind;

/* An -include or -imacros file. */
typedef struct {
	const char *spelled;
	const Name *folder; /* where the compiler ran, and looks first */
	bool macros_only;
} Forced;

typedef struct Flags {
	const char *compiler; /* as the command names it, or NULL */
	StringVec dialect; /* flags that change built-in macros or folders, and are safe to pass on */
	NameVec folders[FOLDER_KINDS];
	NameVec macros; /* a #define or #undef line for each -D and -U */
	VEC(Forced) forced;
	const char *sysroot;
	bool no_standard_folders;
	bool language_c; /* -x c */
} Flags;

/* Adds a message about no place in the source, unless it is in the list already. */
void diagnose_once(Diagnostics *diagnostics, Severity severity, const char *message);

/* Where the paths in a command start from. */
typedef struct {
	Disk *disk;
	Diagnostics *diagnostics;
	const char *folder;
	const char *old_root; /* what stands for the root in the paths, if the tree was moved */
} Origin;

/* An absolute path for one that a command or a database gives, in the style of Windows too. */
const char *origin_path(const Origin *origin, const char *path);

/* Adds a whole command: launchers such as ccache, the compiler and its arguments. */
void flags_add_command(Flags *flags, const Origin *origin, const StringVec *words);

/* Adds arguments in gcc's style. */
void flags_add(Flags *flags, const Origin *origin, const StringVec *words);

/* Equal for flags that preprocess alike. */
uint64_t flags_hash(const Flags *flags);

/* What is wrong with the value that a user gave to -I, -D, -U or -include, or NULL. */
const char *flags_check(const char *flag, const char *value);

/* Whether the program only hands its arguments on to a compiler. */
bool flags_is_launcher(const char *program);

#endif

/* What the program is: its root, files, units and flags, and how its headers are found. */
#ifndef REPO_PROJECT_H
#define REPO_PROJECT_H

#include "pcpp/pcpp.h"

#define PROJECT_CONF_FILE "crefact.conf"

/* From the command line. project_open() adds what crefact.conf says. */
typedef struct {
	const char *folder;   /* -C; NULL for the current one */
	const char *database; /* -p */
	const char *compiler; /* --cc */
	StringVec flags;      /* -I, -D, -U and -include in order, as two words each */
	StringVec assume, exclude, read_only;
	bool only_listed;
	bool no_reuse;          /* analyse every header anew in every unit */
	bool no_cache;          /* neither read nor write the index in .crefact/ */
	unsigned jobs;          /* 0: one for each core */
	const char *unresolved; /* the default for --unresolved, or NULL */
	bool strict;
} Settings;

typedef struct Project Project;
typedef struct Flags Flags;

typedef struct {
	const Name *file;
	const Flags *flags;
	bool listed; /* in the compilation database */
} Unit;

typedef VEC(const Unit *) UnitVec;
typedef VEC(const Source *) SourceVec;

typedef enum {
	FILE_C,
	FILE_HEADER,         /* .h */
	FILE_OTHER_LANGUAGE, /* C++, Objective-C, assembly, yacc, lex */
	FILE_TEMPLATE,       /* *.in and the like */
	FILE_BUILD,          /* build files, linker scripts and lists of exports */
	FILE_FRAGMENT,       /* .inc, .def, .inl and the like: C text if a unit includes it */
	FILE_OTHER,
} FileClass;

/* NULL, with an error in `diagnostics`, on bad settings. Later warnings go there too. Does not
 * walk the tree until something needs that. */
Project *project_open(const Settings *settings, Diagnostics *diagnostics);

/* The root alone, for a command that must work whatever state crefact.conf or the database is in.
 * `folder` is Settings.folder. NULL, with an error, if there is no such folder. */
const char *project_find_root(const char *folder, Diagnostics *diagnostics);

/* The same project, with these texts in place of the files' own. A source with NULL text stands
 * for a deleted file. Sources that did not change stay the same objects in both. */
Project *project_with(const Project *project, const SourceVec *changed);

/* All that project_with() has laid over the disk to make this project, one source a file. */
const SourceVec *project_changes(const Project *project);

/* Forgets what has changed on disk since it was read. True if anything had. */
bool project_refresh(Project *project);

const Settings *project_settings(const Project *project);
const char *project_root(const Project *project);

/* The file that a user means by a path, absolute or from the working folder. It need not exist. */
const Name *project_file(Project *project, const char *path);
const char *project_path(const Project *project, const Name *file);

/* NULL if it cannot be read. The same object each time, until project_forget(). */
const Source *project_source(Project *project, const Name *file);
const LexedFile *project_lexed(Project *project, const Name *file);

/* Why project_source() gives NULL for it; NULL if it does not. */
const char *project_read_error(Project *project, const Name *file);

/* Lets the memory of a file's text go. */
void project_forget(Project *project, const Name *file);

/* Changes when something other than the file's own text may change its Source.role, given the same
 * project_unit_key(). Does not read the file. */
uint64_t project_role_key(Project *project, const Name *file);

FileClass project_class(const Name *file);

/* Outside the root, in no file, or matched by --read-only or --exclude. */
bool project_is_read_only(Project *project, const Name *file);
bool project_is_excluded(Project *project, const Name *file);

/* Whether git ignores it, which makes an included file a generated one. */
bool project_is_ignored(Project *project, const Name *file);

/* Every file below the root that is not excluded, once, by its real path, in order. Ignored ones
 * are among them, as asking git about each is slow. */
const NameVec *project_files(Project *project);

/* The .c files that are units. One that the database lists with different flags is several. */
const UnitVec *project_units(Project *project);

/* A file as a unit: with the flags of its first entry in the database, or a neighbour's. */
const Unit *project_unit(Project *project, const Name *file);

/* Covers all that decides a unit's result but the text of its files: flags, the compiler's
 * answers and the state of include folders outside the root. */
uint64_t project_unit_key(Project *project, const Unit *unit);

/* What is read before a unit: built-in macros, one SOURCE_SYSTEM file named <command-line> for
 * each -D and -U, and the -include files. Equal text is the same object in every unit. */
typedef VEC(const LexedFile *) LexedFileVec;
LexedFileVec project_prelude(Project *project, const Unit *unit);

/* As the compiler would, and then in the tree. Fast when the same was asked before. */
Header project_find_header(Project *project, const Unit *unit, const HeaderRequest *request);

/* The name of that header, without reading it. NULL if it is not found. */
const Name *project_locate_header(Project *project, const Unit *unit, const HeaderRequest *request);

#endif

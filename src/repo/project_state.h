/* What the files that implement project.h share. Nothing else includes this. */
#ifndef REPO_PROJECT_STATE_H
#define REPO_PROJECT_STATE_H

#include "repo/compiler.h"
#include "repo/database.h"
#include "repo/ignore.h"
#include "repo/patterns.h"
#include "repo/project.h"

/* One text of a file. */
typedef struct {
	const Source *source; /* NULL: there is no such file */
	const LexedFile *lexed;
} Version;

typedef struct {
	const Name *name;
	Version *saved;    /* on disk; NULL until it is read, and once it is forgotten */
	Version *edited;   /* the latest from project_with(), so that the next can share it */
	const char *error; /* why it could not be read */
	bool seen;         /* it was read once, and the fields below are from then */
	bool fresh;        /* the stamp may miss a change */
	uint64_t stamp, hash;
} File;

/* The folders that are searched for headers. Units with the same ones share the object. */
typedef struct {
	NameVec folders;
	size_t first_angle;   /* those before it are for #include "..." only */
	size_t first_builtin; /* where the compiler's own start */
	bool closed;          /* -nostdinc */
	bool guessed;         /* the build does not say how the unit is compiled */
	uint64_t hash;
} SearchPath;

/* All that follows from the settings, crefact.conf and the database. */
typedef struct {
	Settings settings;
	Patterns exclude, read_only;
	Database *database;        /* or NULL */
	const char *conf_compiler; /* `cc` in crefact.conf, unless --cc overrides it */
	Compilers compilers;
	Map flags;        /* by Entry, or by folder for the files that have none */
	Map units;        /* by Entry, or by file for one that has none */
	Map search_paths; /* by hash */
} Setup;

/* The files on disk below the root. */
typedef struct {
	NameVec files;
	NameVec linked; /* .c files outside the root that links below it lead to */
	Watch folders;
} Walk;

/* All that follows from which files exist. Versions of a project that agree on it share one. */
typedef struct {
	const NameVec *files; /* NULL until needed, like `units` */
	const UnitVec *units;
	Map by_base_name; /* NameVecs of files, by a hash of the name in lower case */
	Map answers;      /* to header requests */
} View;

/* What a project and all its project_with() versions have in common. */
typedef struct {
	Settings given;
	const char *folder; /* the working folder */
	Diagnostics *diagnostics;
	Disk disk;
	Ignore *ignore;
	Setup *setup;
	Watch setup_files;
	Walk *walk; /* NULL until needed */
	Map files;  /* of File, by name */
	Map texts;  /* LexedFiles of the prelude, by text */
	View *view; /* of the disk alone */
} Shared;

typedef struct {
	File *file;
	Version *version;
} Change;

struct Project {
	Shared *shared;
	VEC(Change) changes;
	Map changed;           /* of Version, by name */
	View *view;            /* see project_view() */
	const View *disk_view; /* Shared.view when `view` was chosen */
};

/* A unit, with what is worked out on first use. Every `const Unit *` points to one of these. */
typedef struct {
	Unit unit;
	const Builtins *builtins;
	const SearchPath *search_path;
} UnitState;

View *project_view(Project *project);

File *project_file_state(Shared *shared, const Name *name);
const LexedFile *project_lexed_state(Project *project, File *file);

/* Whether the file is there in this version of the project. */
bool project_has(const Project *project, const Probe *probe);

/* Reads again the files that changed, and with `roles` judges all anew. True if any differs. */
bool project_refresh_sources(Shared *shared, bool roles);

SourceRole project_role(Shared *shared, const Source *source);

const Walk *project_walk(Shared *shared);

/* Walks again if a folder changed. True if the files are not the same. */
bool project_refresh_walk(Shared *shared);

/* Asks the compiler and lays out the search path, if that is still to do. */
const UnitState *project_settle(Project *project, const Unit *unit);

const SearchPath *project_search_path(Shared *shared, const Unit *unit, const Builtins *builtins);

/* The file that -include names, or NULL. */
const Name *project_find_forced(Project *project, const Unit *unit, const Forced *forced);

/* How far from the includer a header may lie that is looked for in the tree. */
typedef enum {
	REACH_INCLUDE_FOLDER, /* in the include/ of a folder around the includer */
	REACH_AROUND,         /* or in such a folder itself */
	REACH_SUBTREE,        /* or anywhere in the same top-level folder */
	REACH_ANYWHERE,
} Reach;

/* The file within reach that is nearest to the includer and whose path ends in `spelled`. */
const Name *project_guess_header(Project *project, const Name *includer, const char *spelled,
                                 Reach reach);

#endif

/* A compilation database, compile_commands.json. */
#ifndef REPO_DATABASE_H
#define REPO_DATABASE_H

#include "repo/flags.h"

#define DATABASE_FILE "compile_commands.json"

typedef struct Entry {
	const Name *file;
	const char *folder;
	const char *command; /* NULL if the entry has `arguments` */
	StringVec arguments;
	bool inside;        /* its path starts below the root, wherever links then lead */
	struct Entry *next; /* the next one for the same file */
} Entry;

typedef struct {
	Origin origin;
	VEC(Entry *) entries;
	Map by_file;   /* the first Entry */
	Map by_folder; /* the Entry that lends its flags; filled on first use */
} Database;

/* NULL, with an error, if the file is not a database. One that was written for a copy of the tree
 * in another place is taken to mean this one. */
Database *database_read(Disk *disk, const char *path, Diagnostics *diagnostics);

/* The first entry for the file, or NULL. */
const Entry *database_entry(const Database *database, const Name *file);

/* The entry nearest to a file that has none; NULL if no entry lies below the root. */
const Entry *database_neighbour(Database *database, const Name *file);

void database_add_flags(const Database *database, const Entry *entry, Flags *flags);

#endif

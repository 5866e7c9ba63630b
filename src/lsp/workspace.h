/* The program as the user sees it: the files on disk, with the editor's buffers laid over them. */
#ifndef LSP_WORKSPACE_H
#define LSP_WORKSPACE_H

#include "lsp/client.h"
#include "lsp/document.h"
#include "repo/path.h"

typedef struct {
	const Client *client;
	Progress progress;
	Diagnostics diagnostics; /* of the project, for the caller to take away */
	bool is_indexed;         /* a question about the whole program need not analyse all of it */
	size_t versions;         /* of the program that this process has seen */

	Repo *saved; /* what is on disk */
	Watch files;
	int64_t next_look; /* at the disk, on workspace_clock() */
	bool saw_change;   /* on the disk, for the caller to reset */

	Repo *repo; /* with the buffers */
	Project *project;
	DocumentVec documents;
	Map open;          /* Document, by file */
	SourceVec unsaved; /* the buffers that differ from their files */
	const Name *tree_file;
	const Tree *tree; /* the last that was asked for */
} Workspace;

/* Milliseconds. */
int64_t workspace_clock(void);

/* Brings `repo` up to date. Unless `must_look`, a large tree is not searched for changes each time.
 * False, with an error in `diagnostics`, if the project cannot be opened. */
bool workspace_update(Workspace *workspace, const DocumentVec *documents, bool is_indexed,
                      bool must_look);

/* NULL if the URI names no file of C that can be read. */
const Name *workspace_file(Workspace *workspace, const char *uri);

/* The file's own units or, for a header, a few that read it. Never none. */
UnitVec workspace_units(Workspace *workspace, const Name *file);

/* The file's tree in the first of those. */
const Tree *workspace_tree(Workspace *workspace, const Name *file);

const Document *workspace_document(const Workspace *workspace, const Name *file);
const char *workspace_uri(const Workspace *workspace, const Name *file);

/* Its `source` is NULL if the file cannot be read. */
Ruler workspace_ruler(const Workspace *workspace, const Name *file);

/* The protocol's Range and Location; NULL if the text is in no file that can be read. */
json_t *workspace_range(const Workspace *workspace, Span span);
json_t *workspace_location(const Workspace *workspace, Span span);

#endif

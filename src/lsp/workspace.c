/* Each version of the buffers is laid over the saved program itself, and not over the version
 * before, so that no old text stays alive. */
#include "lsp/workspace.h"

#include "lsp/uri.h"

#include <string.h>
#include <time.h>

enum {
	HEADER_UNITS = 2,   /* in which a header is read while the user types */
	LOOKING_SHARE = 20, /* looking at the disk takes one part in this many of the time */
	FREE_LOOK_MS = 20,  /* or is done each time, if it is this quick */
};

static const char byte_order_mark[] = "\xef\xbb\xbf";

int64_t workspace_clock(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* The project knows of the files that it has read. Those whose results come from the cache it has
 * not, so they are watched here. */
static bool open_saved(Workspace *workspace)
{
	if (workspace->saved)
		index_close(repo_index(workspace->saved));
	workspace->repo = NULL;
	workspace->saved =
		repo_open(&workspace->client->settings, &workspace->progress, &workspace->diagnostics);
	if (!workspace->saved)
		return false;
	Project *project = repo_project(workspace->saved);
	workspace->files = (Watch){0};
	watch_add(&workspace->files, path_join(project_root(project), PROJECT_CONF_FILE));
	vec_each (file, project_files(project))
		if (project_class(*file) != FILE_OTHER)
			watch_add(&workspace->files, project_path(project, *file));
	return true;
}

static bool disk_has_changed(Workspace *workspace, bool must_look)
{
	int64_t start = workspace_clock();
	if (!must_look && start < workspace->next_look)
		return false;
	bool changed =
		watch_changed(&workspace->files) || project_refresh(repo_project(workspace->saved));
	int64_t taken = workspace_clock() - start;
	workspace->next_look = taken < FREE_LOOK_MS ? 0 : start + LOOKING_SHARE * taken;
	workspace->saw_change |= changed;
	return changed;
}

static bool same_documents(const DocumentVec *a, const DocumentVec *b)
{
	for (size_t i = 0; i < a->count && i < b->count; i++)
		if (a->items[i] != b->items[i])
			return false;
	return a->count == b->count;
}

/* What a version analyses is lost with it. If that was more than its buffers, the saved program may
 * lack those units too, and gets them once and for all. */
static void keep_saved_current(Workspace *workspace)
{
	if (workspace->is_indexed && workspace->repo && workspace->repo != workspace->saved &&
	    index_counts(repo_index(workspace->repo)).analysed >
	        workspace->unsaved.count * HEADER_UNITS)
		index_program_failures(repo_index(workspace->saved));
}

static void lay_over(Workspace *workspace, const DocumentVec *documents)
{
	Project *project = repo_project(workspace->saved);
	workspace->documents = *documents;
	workspace->open = (Map){0};
	workspace->unsaved = (SourceVec){0};
	vec_each (document, documents) {
		Source *source = memory_copy((*document)->source, sizeof *source);
		source->file = project_file(project, source->file->text);
		map_put(&workspace->open, map_key(source->file), *document);
		const Source *saved = project_source(project, source->file);
		if (!saved || saved->hash != source->hash)
			vec_push(&workspace->unsaved, source);
	}
	workspace->repo = workspace->unsaved.count ? repo_with(workspace->saved, &workspace->unsaved)
	                                           : workspace->saved;
	workspace->project = repo_project(workspace->repo);
	workspace->tree = NULL;
	workspace->versions++;
}

bool workspace_update(Workspace *workspace, const DocumentVec *documents, bool is_indexed,
                      bool must_look)
{
	bool is_current = workspace->saved && workspace->is_indexed == is_indexed &&
	                  !disk_has_changed(workspace, must_look);
	workspace->is_indexed = is_indexed;
	if (!is_current && !open_saved(workspace))
		return false;
	if (!workspace->repo || !same_documents(documents, &workspace->documents)) {
		keep_saved_current(workspace);
		lay_over(workspace, documents);
	}
	return true;
}

const Name *workspace_file(Workspace *workspace, const char *uri)
{
	const char *path = uri_path(uri);
	const Name *file = path ? project_file(workspace->project, path) : NULL;
	FileClass class = file ? project_class(file) : FILE_OTHER;
	bool is_c = class == FILE_C || class == FILE_HEADER || class == FILE_FRAGMENT;
	return is_c && project_source(workspace->project, file) ? file : NULL;
}

/* The readers of a header are taken from the saved program: to be sure of them, an edit to the
 * header would have them all analysed again. */
UnitVec workspace_units(Workspace *workspace, const Name *file)
{
	UnitVec units = {0};
	if (project_class(file) == FILE_C) {
		vec_each (unit, project_units(workspace->project))
			if ((*unit)->file == file)
				vec_push(&units, *unit);
	} else if (workspace->is_indexed) {
		UnitVec readers = index_program_readers(repo_index(workspace->saved), file);
		for (size_t i = 0; i < readers.count && i < HEADER_UNITS; i++)
			vec_push(&units, readers.items[i]);
	}
	if (!units.count)
		vec_push(&units, project_unit(workspace->project, file));
	return units;
}

const Tree *workspace_tree(Workspace *workspace, const Name *file)
{
	if (!workspace->tree || workspace->tree_file != file) {
		workspace->tree =
			repo_tree(workspace->repo, workspace_units(workspace, file).items[0], file);
		workspace->tree_file = file;
	}
	return workspace->tree;
}

const Document *workspace_document(const Workspace *workspace, const Name *file)
{
	return map_get(&workspace->open, map_key(file));
}

/* An editor that reached the project through a link would take the real path for another file. */
const char *workspace_uri(const Workspace *workspace, const Name *file)
{
	const Document *document = workspace_document(workspace, file);
	if (document)
		return document->uri;
	const char *path = project_path(workspace->project, file);
	const char *folder = workspace->client->folder;
	const char *below = folder ? path_below(path_real(folder), path) : NULL;
	return uri_of_path(below ? path_join(folder, below) : path);
}

Ruler workspace_ruler(const Workspace *workspace, const Name *file)
{
	Ruler ruler = {.source = file ? project_source(workspace->project, file) : NULL,
	               .columns = workspace->client->columns};
	if (ruler.source && string_starts(ruler.source->text, byte_order_mark) &&
	    !workspace_document(workspace, file))
		ruler.start = (uint32_t)strlen(byte_order_mark);
	return ruler;
}

json_t *workspace_range(const Workspace *workspace, Span span)
{
	Ruler ruler = workspace_ruler(workspace, span.file);
	return ruler.source ? position_range(&ruler, span.start, span.end) : NULL;
}

json_t *workspace_location(const Workspace *workspace, Span span)
{
	json_t *range = workspace_range(workspace, span);
	if (!range)
		return NULL;
	return json_pack("{soso}", "uri", json_text(workspace_uri(workspace, span.file)), "range",
	                 range);
}

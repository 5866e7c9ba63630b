#include "repo/ignore.h"

#include <git2.h>

/* Matching the rules costs a few hundred times more than a look in git's index, but reading a
 * large index costs as much as thousands of matches. So the index is read once it pays. */
enum { MATCHES_BEFORE_INDEX = 1000 };

typedef struct {
	git_repository *git; /* NULL: nothing is ignored here */
	git_index *index;
	bool index_tried;
	const char *top;
	size_t matches;
} Repository;

typedef struct {
	const Name *file;
	bool ignored;
} Verdict;

struct Ignore {
	const Disk *disk;
	Diagnostics *diagnostics;
	bool started;
	Map by_folder; /* of Repository */
	VEC(Repository *) repositories;
	Map verdicts;
	Watch watch;
};

/* A libgit2 that is built with Mbed TLS parses all of the system's CA certificates as it starts,
 * which takes longer than a small rename. crefact opens no connection, so this definition takes the
 * place of the library's and loads none. With another TLS library nothing calls it. */
int mbedtls_x509_crt_parse_file(void *chain, const char *path);
int mbedtls_x509_crt_parse_file(void *chain, const char *path)
{
	(void)chain;
	(void)path;
	return 0;
}

Ignore *ignore_new(const Disk *disk, Diagnostics *diagnostics)
{
	Ignore *ignore = NEW(Ignore);
	ignore->disk = disk;
	ignore->diagnostics = diagnostics;
	return ignore;
}

static bool rules_match(Repository *repository, const char *relative)
{
	int matched = 0;
	repository->matches++;
	return git_ignore_path_is_ignored(&matched, repository->git, relative) == 0 && matched;
}

static Repository *open_repository(Ignore *ignore, const char *top)
{
	if (!ignore->started)
		ignore->started = git_libgit2_init() > 0;
	Repository *repository = NEW(Repository);
	repository->top = top;
	vec_push(&ignore->repositories, repository);
	int error = git_repository_open_ext(&repository->git, top, GIT_REPOSITORY_OPEN_NO_SEARCH, NULL);
	if (error == 0) {
		watch_add(&ignore->watch, path_join(git_repository_path(repository->git), "index"));
		watch_add(&ignore->watch,
		          path_join(git_repository_commondir(repository->git), "info/exclude"));
	} else if (error != GIT_ENOTFOUND) {
		const git_error *reason = git_error_last();
		diagnose(ignore->diagnostics, SEVERITY_WARNING, NO_SITE,
		         "cannot open the git repository in %s, so no file there counts as ignored: %s",
		         top, reason ? reason->message : "unknown error");
	}
	return repository;
}

static Repository *repository_of(Ignore *ignore, const char *folder)
{
	uint64_t key = map_key(name_of(folder));
	Repository *repository = map_get(&ignore->by_folder, key);
	if (repository)
		return repository;
	watch_add(&ignore->watch, path_join(folder, ".gitignore"));
	if (path_exists(path_join(folder, ".git")))
		repository = open_repository(ignore, folder);
	else if (string_equals(folder, "/"))
		repository = NEW(Repository);
	else
		repository = repository_of(ignore, path_folder(folder));

	/* A project in an ignored folder of some other repository is no part of that. */
	if (repository->git && string_equals(folder, ignore->disk->root) &&
	    !string_equals(folder, repository->top) &&
	    rules_match(repository, string_format("%s/", path_below(repository->top, folder))))
		repository = NEW(Repository);
	map_put(&ignore->by_folder, key, repository);
	return repository;
}

static bool is_committed(const Repository *repository, const char *relative)
{
	git_object *object = NULL;
	bool found =
		git_revparse_single(&object, repository->git, string_format("HEAD:%s", relative)) == 0;
	git_object_free(object);
	return found;
}

static bool is_tracked(Repository *repository, const char *relative)
{
	if (!repository->index_tried && git_repository_index(&repository->index, repository->git) != 0)
		repository->index = NULL;
	repository->index_tried = true;
	if (!repository->index) /* libgit2 reads neither a split nor a sparse index */
		return is_committed(repository, relative);
	return git_index_get_bypath(repository->index, relative, 0) ||
	       git_index_get_bypath(repository->index, relative, GIT_INDEX_STAGE_OURS);
}

static bool judge(Ignore *ignore, const Name *file)
{
	const char *path = disk_path(ignore->disk, file);
	Repository *repository = repository_of(ignore, path_folder(path));
	if (!repository->git)
		return false;
	const char *relative = path_below(repository->top, path);
	if (repository->index ||
	    (!repository->index_tried && repository->matches > MATCHES_BEFORE_INDEX))
		return !is_tracked(repository, relative) && rules_match(repository, relative);
	return rules_match(repository, relative) && !is_tracked(repository, relative);
}

bool ignore_matches(Ignore *ignore, const Name *file)
{
	Verdict *verdict = map_get(&ignore->verdicts, map_key(file));
	if (!verdict) {
		verdict = NEW(Verdict);
		*verdict = (Verdict){file, judge(ignore, file)};
		map_put(&ignore->verdicts, map_key(file), verdict);
	}
	return verdict->ignored;
}

bool ignore_refresh(Ignore *ignore)
{
	if (!watch_changed(&ignore->watch))
		return false;
	while (ignore->repositories.count) {
		Repository *repository = vec_pop(&ignore->repositories);
		git_index_free(repository->index);
		git_repository_free(repository->git);
	}
	ignore->by_folder = (Map){0};
	ignore->watch = (Watch){0};

	bool changed = false;
	for (size_t i = 0; i < ignore->verdicts.capacity; i++) {
		Verdict *verdict = ignore->verdicts.entries[i].value;
		if (verdict && judge(ignore, verdict->file) != verdict->ignored) {
			verdict->ignored = !verdict->ignored;
			changed = true;
		}
	}
	return changed;
}

/* Opening a repository, its settings, the user's identity, and hooks. */
#include "patch/git.h"

#include "base/file.h"
#include "base/process.h"
#include "patch/transaction.h"

#include <ctype.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

Status repository_error(const Git *git, const char *what)
{
	const git_error *error = git_error_last();
	return write_error(git->diagnostics, STATUS_FAILED, "cannot %s: %s", what,
	                   error ? error->message : "libgit2 gave no reason");
}

const char *repository_file(const Git *git, const char *name)
{
	return path_join(git_repository_path(git->repository), name);
}

static bool is_true(const char *value)
{
	int truth = 0;
	return value && git_config_parse_bool(&truth, value) == 0 && truth;
}

static bool use_config(Git *git, const char *path, git_config_level_t level)
{
	return !path || git_config_add_file_ondisk(git->config, path, level, git->repository, 1) == 0;
}

static bool read_config(Git *git)
{
	if (git_repository_config(&git->config, git->repository) != 0)
		return false;
	const char *global = getenv("GIT_CONFIG_GLOBAL");
	const char *system =
		is_true(getenv("GIT_CONFIG_NOSYSTEM")) ? "/dev/null" : getenv("GIT_CONFIG_SYSTEM");
	bool own = is_true(repository_setting(git, "extensions.worktreeConfig", NULL));
	return use_config(git, system, GIT_CONFIG_LEVEL_SYSTEM) &&
	       use_config(git, global ? "/dev/null" : NULL, GIT_CONFIG_LEVEL_XDG) &&
	       use_config(git, global, GIT_CONFIG_LEVEL_GLOBAL) &&
	       use_config(git, own ? repository_file(git, "config.worktree") : NULL,
	                  GIT_CONFIG_LEVEL_APP);
}

Status repository_open(Git *git, const char *root, Diagnostics *diagnostics)
{
	/* Adding a commit is safe with each of these. */
	static const char *const extensions[] = {"worktreeconfig", "partialclone", "preciousobjects"};
	*git = (Git){.diagnostics = diagnostics};
	git_libgit2_init();
	git_libgit2_opts(GIT_OPT_SET_EXTENSIONS, extensions, COUNT_OF(extensions));
	int error =
		git_repository_open_ext(&git->repository, root, 0, getenv("GIT_CEILING_DIRECTORIES"));
	if (error == GIT_ENOTFOUND || (!error && !git_repository_workdir(git->repository)))
		return write_error(diagnostics, STATUS_FAILED,
		                   "%s is not in a git work tree; use --write in place of --commit", root);
	if (error)
		return repository_error(git, "open the git repository");
	git->top = git_repository_workdir(git->repository);
	return read_config(git) ? STATUS_DONE : repository_error(git, "read git's configuration");
}

void repository_close(Git *git)
{
	git_config_free(git->config);
	git_repository_free(git->repository);
	git_libgit2_shutdown();
}

const char *repository_setting(const Git *git, const char *name, const char *otherwise)
{
	git_config_entry *entry = NULL;
	if (git_config_get_entry(&entry, git->config, name) != 0)
		return otherwise;
	const char *value = string_format("%s", entry->value ? entry->value : "true");
	git_config_entry_free(entry);
	if (string_starts(value, "~/") && getenv("HOME") && !string_ends(name, ".name"))
		return path_join(getenv("HOME"), value + 2);
	return value;
}

static const char *role_variable(const char *role, const char *part)
{
	char *name = (char *)string_format("GIT_%s_%s", role, part);
	for (char *at = name; *at; at++)
		*at = (char)toupper((unsigned char)*at);
	const char *value = getenv(name);
	return value && *value ? value : NULL;
}

static const char *identity_part(const Git *git, const char *role, const char *part,
                                 const char *otherwise)
{
	const char *value = role_variable(role, part);
	if (value)
		return value;
	value = repository_setting(git, string_format("user.%s", part), otherwise);
	return repository_setting(git, string_format("%s.%s", role, part), value);
}

/* The forms that git-commit(1) lists: its own, RFC 2822 and ISO 8601. */
static bool parse_date(const char *text, git_time *when)
{
	for (const char *const *form = STRINGS("%Y-%m-%dT%T", "%Y-%m-%d %T", "%a, %d %b %Y %T",
	                                       "%a %b %d %T %Y", "@%s", "%s");
	     *form; form++) {
		struct tm date = {.tm_isdst = -1};
		struct tm zone = {0};
		const char *rest = strptime(text, *form, &date);
		const char *end = rest && *rest ? strptime(rest, " %z", &zone) : rest;
		if (!end || *end)
			continue;
		bool absolute = string_ends(*form, "%s");
		when->time = *rest && !absolute ? timegm(&date) - zone.tm_gmtoff : mktime(&date);
		when->offset = (int)((*rest ? zone.tm_gmtoff : date.tm_gmtoff) / 60);
		when->sign = when->offset < 0 ? '-' : '+';
		return true;
	}
	return false;
}

Status repository_identity(const Git *git, const char *role, git_signature **identity)
{
	const char *name = identity_part(git, role, "name", NULL);
	const char *email = identity_part(git, role, "email", getenv("EMAIL"));
	if (!name || !email)
		return write_error(git->diagnostics, STATUS_FAILED,
		                   "git does not know who you are; set user.name and user.email with "
		                   "'git config'");
	if (git_signature_now(identity, name, email) != 0)
		return repository_error(git, "use your git identity");
	const char *date = role_variable(role, "date");
	if (date && !parse_date(date, &(*identity)->when))
		return write_error(git->diagnostics, STATUS_FAILED, "cannot read the %s's date '%s'", role,
		                   date);
	return STATUS_DONE;
}

const char *hook_find(const Git *git, const char *name)
{
	const char *usual = path_join(git_repository_commondir(git->repository), "hooks");
	const char *folder = path_join(git->top, repository_setting(git, "core.hooksPath", usual));
	const char *path = path_join(folder, name);
	return access(path, X_OK) == 0 ? path : NULL;
}

int hook_run(const Git *git, const char *name, const char *const *arguments,
             const char *const *environment)
{
	const char *path = hook_find(git, name);
	if (!path)
		return 0;
	/* As with git, a hook without a #! line is a shell script. */
	StringVec command = {0};
	for (const char *const *word = STRINGS("sh", "-c", "exec \"$0\" \"$@\"", path); *word; word++)
		vec_push(&command, *word);
	for (; arguments && *arguments; arguments++)
		vec_push(&command, *arguments);
	vec_push(&command, NULL);

	ProcessResult result = process_run(&(Process){.arguments = command.items,
	                                              .folder = git->top,
	                                              .environment = environment,
	                                              .join_errors = true});
	for (const char *line = text_string(&result.output); *line;) {
		size_t length = strcspn(line, "\n");
		if (length)
			diagnose(git->diagnostics, SEVERITY_NOTE, NO_SITE, "%s: %.*s", name, (int)length, line);
		line += length + (line[length] == '\n');
	}
	return result.status;
}

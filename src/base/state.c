#include "base/state.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A link is refused: one that came with a checkout could lead our writes anywhere. */
static bool make_folder(const char *path)
{
	struct stat status;
	if ((mkdir(path, 0777) != 0 && errno != EEXIST) || lstat(path, &status) != 0)
		return false;
	errno = ENOTDIR;
	return S_ISDIR(status.st_mode);
}

static bool ignore_all(const char *path)
{
	static const char rules[] = "*\n";
	int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	if (descriptor < 0)
		return errno == EEXIST;
	bool written = write(descriptor, rules, strlen(rules)) == (ssize_t)strlen(rules);
	if (close(descriptor) == 0 && written)
		return true;
	int cause = errno;
	unlink(path);
	errno = cause;
	return false;
}

const char *state_folder(const char *root, const char **error)
{
	const char *path = string_format("%s/" STATE_FOLDER, root);
	const char *rules = string_format("%s/.gitignore", path);
	if (make_folder(path) && ignore_all(rules))
		return path;
	*error = string_format("%s", strerror(errno));
	return NULL;
}

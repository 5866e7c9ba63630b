#include "patch/state.h"

#include "base/file.h"

#include <errno.h>
#include <sys/stat.h>

const char *state_folder_make(const char *root)
{
	const char *folder = path_join(root, STATE_FOLDER);
	struct stat status;
	if ((mkdir(folder, 0777) != 0 && errno != EEXIST) || lstat(folder, &status) != 0)
		return NULL;
	/* A link that came with the project would lead our writes out of it. */
	if (!S_ISDIR(status.st_mode)) {
		errno = ENOTDIR;
		return NULL;
	}
	const char *ignore = path_join(folder, ".gitignore");
	bool present = lstat(ignore, &status) == 0 && status.st_size > 0;
	return present || file_write(ignore, "*\n", 2) ? folder : NULL;
}

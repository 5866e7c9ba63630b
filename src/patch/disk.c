#include "patch/disk.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

bool disk_read(const char *path, Contents *contents)
{
	*contents = (Contents){0};
	contents->exists = file_read(path, &contents->bytes);
	return contents->exists || errno == ENOENT;
}

bool disk_remove(const char *path)
{
	return unlink(path) == 0 || errno == ENOENT;
}

static int open_fresh(const char *path, uint32_t mode)
{
	return disk_remove(path) ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode) : -1;
}

static bool fill(int descriptor, const Text *bytes)
{
	if (!descriptor_write(descriptor, bytes->bytes, bytes->length))
		return false;
	sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE); /* only a head start for fsync() */
	return true;
}

static bool create(const char *path, const Text *bytes, uint32_t mode)
{
	int descriptor = open_fresh(path, mode);
	return descriptor >= 0 && descriptor_close(descriptor, fill(descriptor, bytes));
}

static bool sync_file(const char *path)
{
	int descriptor = open(path, O_RDONLY | O_CLOEXEC);
	return descriptor >= 0 && descriptor_close(descriptor, fsync(descriptor) == 0);
}

bool disk_create(const char *path, const Text *bytes, uint32_t mode)
{
	return create(path, bytes, mode) && sync_file(path);
}

bool disk_sync_folder(const char *folder)
{
	/* It may be gone or unreadable, and some file systems cannot sync a folder. */
	return sync_file(folder) || errno == ENOENT || errno == EACCES || errno == EINVAL;
}

/* Access control lists are among them. SELinux labels every file, and a new one by its folder. */
static bool has_attributes(const char *path)
{
	static const char label[] = "security.selinux";
	char names[sizeof label];
	ssize_t size = listxattr(path, names, sizeof names);
	if (size < 0)
		return errno == ERANGE;
	return size > 0 && ((size_t)size != sizeof label || memcmp(names, label, sizeof label) != 0);
}

static bool take_owner(int descriptor, const struct stat *model)
{
	struct stat own;
	return (fstat(descriptor, &own) == 0 && own.st_uid == model->st_uid &&
	        own.st_gid == model->st_gid) ||
	       fchown(descriptor, model->st_uid, model->st_gid) == 0;
}

static bool prepare_in_place(Replacement *replacement)
{
	replacement->in_place = true;
	return faccessat(AT_FDCWD, replacement->path, W_OK, AT_EACCESS) == 0;
}

bool disk_prepare(Replacement *replacement)
{
	if (!replacement->contents->exists)
		return true;
	const Text *bytes = &replacement->contents->bytes;
	struct stat old;
	if (stat(replacement->path, &old) != 0)
		return errno == ENOENT && folder_make(path_folder(replacement->path)) &&
		       create(replacement->staged, bytes, replacement->mode & ACCESSPERMS);
	if (old.st_nlink > 1 || has_attributes(replacement->path))
		return prepare_in_place(replacement);

	int descriptor = open_fresh(replacement->staged, S_IRUSR | S_IWUSR);
	if (descriptor < 0)
		return errno == EACCES && prepare_in_place(replacement);
	if (!take_owner(descriptor, &old))
		return descriptor_close(descriptor, disk_remove(replacement->staged)) &&
		       prepare_in_place(replacement);
	/* A file system without modes refuses to set them. */
	bool has_mode =
		fchmod(descriptor, old.st_mode & ALLPERMS) == 0 || errno == EPERM || errno == ENOTSUP;
	return descriptor_close(descriptor, has_mode && fill(descriptor, bytes));
}

bool disk_sync(const Replacement *replacement)
{
	return !replacement->contents->exists || replacement->in_place ||
	       sync_file(replacement->staged);
}

/* It is not emptied first, so a full disk always has room to put the old bytes back. */
static bool overwrite(const char *path, const Text *bytes)
{
	int descriptor = open(path, O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
	if (descriptor < 0)
		return false;
	bool written = descriptor_write(descriptor, bytes->bytes, bytes->length) &&
	               ftruncate(descriptor, (off_t)bytes->length) == 0 && fsync(descriptor) == 0;
	return descriptor_close(descriptor, written);
}

bool disk_replace(const Replacement *replacement)
{
	if (!replacement->contents->exists)
		return disk_remove(replacement->path);
	if (replacement->in_place)
		return overwrite(replacement->path, &replacement->contents->bytes);
	return rename(replacement->staged, replacement->path) == 0;
}

static bool has_byte(const Text *text, size_t at, char byte)
{
	return at < text->length && text->bytes[at] == byte;
}

bool disk_is_torn(const Contents *found, const Contents *a, const Contents *b)
{
	size_t length = found->bytes.length;
	if (!found->exists || !a->exists || !b->exists ||
	    (length < a->bytes.length && length < b->bytes.length))
		return false;
	/* After a power cut, a block that never reached the disk reads as zeros. */
	for (size_t at = 0; at < length; at++) {
		char byte = found->bytes.bytes[at];
		if (byte && !has_byte(&a->bytes, at, byte) && !has_byte(&b->bytes, at, byte))
			return false;
	}
	return true;
}

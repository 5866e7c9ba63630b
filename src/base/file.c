#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool bytes_equal(const Text *a, const Text *b)
{
	return a->length == b->length && (!a->length || memcmp(a->bytes, b->bytes, a->length) == 0);
}

bool descriptor_read(int descriptor, Text *bytes)
{
	for (;;) {
		char block[1 << 16];
		ssize_t got = read(descriptor, block, sizeof block);
		if (got == 0)
			return true;
		if (got > 0)
			text_append(bytes, block, (size_t)got);
		else if (errno != EINTR)
			return false;
	}
}

bool descriptor_write(int descriptor, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		ssize_t put = write(descriptor, (const char *)bytes + done, size - done);
		if (put >= 0)
			done += (size_t)put;
		else if (errno != EINTR)
			return false;
	}
	return true;
}

bool descriptor_close(int descriptor, bool done)
{
	int reason = errno;
	bool closed = close(descriptor) == 0;
	if (!done)
		errno = reason;
	return done && closed;
}

bool file_read(const char *path, Text *bytes)
{
	int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); /* a pipe must not hang us */
	return descriptor >= 0 && descriptor_close(descriptor, descriptor_read(descriptor, bytes));
}

bool file_write(const char *path, const void *bytes, size_t size)
{
	int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
	return descriptor >= 0 &&
	       descriptor_close(descriptor, descriptor_write(descriptor, bytes, size));
}

const char *path_join(const char *folder, const char *path)
{
	if (path[0] == '/')
		return path;
	return string_format("%s%s%s", folder, string_ends(folder, "/") ? "" : "/", path);
}

const char *path_folder(const char *path)
{
	const char *slash = strrchr(path, '/');
	if (!slash)
		return ".";
	return slash == path ? "/" : string_slice(path, (size_t)(slash - path));
}

bool folder_make(const char *path)
{
	if (mkdir(path, 0777) == 0 || errno == EEXIST)
		return true;
	if (errno != ENOENT || string_equals(path_folder(path), path))
		return false;
	return folder_make(path_folder(path)) && (mkdir(path, 0777) == 0 || errno == EEXIST);
}

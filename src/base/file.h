/* Whole files as bytes. A function that returns false leaves the reason in errno. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/text.h"

bool bytes_equal(const Text *a, const Text *b);

/* Appends all that is left to read. */
bool descriptor_read(int descriptor, Text *bytes);
bool descriptor_write(int descriptor, const void *bytes, size_t size);

/* Closes it after work that was `done` or failed, and keeps the errno of the first failure. */
bool descriptor_close(int descriptor, bool done);

bool file_read(const char *path, Text *bytes);

/* Creates or overwrites the file in place, so a reader may see a part of it. */
bool file_write(const char *path, const void *bytes, size_t size);

/* `path` itself if it is absolute. */
const char *path_join(const char *folder, const char *path);

/* The folder that holds `path`: "." if it names none. */
const char *path_folder(const char *path);

/* Makes the folder and those above it, as far as they are missing. */
bool folder_make(const char *path);

#endif

/* file: URIs (RFC 8089). */
#ifndef LSP_URI_H
#define LSP_URI_H

/* The absolute path; NULL if `uri` is NULL or names no file of this machine. */
const char *uri_path(const char *uri);

const char *uri_of_path(const char *path);

#endif

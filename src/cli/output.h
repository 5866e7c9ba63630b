/* All that the command line prints: results, diagnostics and JSON. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/session.h"

Stream output_stream(int descriptor);

/* The text with all that could steer a terminal, and bytes that are no UTF-8, written as \xNN.
 * Tabs and line feeds stay. */
const char *output_harmless(const char *bytes, size_t length);

/* Part of the result, on standard output: made harmless on a terminal, and else as it is. */
void output_bytes(const Session *session, const char *bytes, size_t length);
void output(const Session *session, const char *pattern, ...) PRINTF_LIKE(2);
void output_diff(const Session *session, const Text *diff);

/* Reports the diagnostics that have come since the last call. */
void output_diagnostics(Session *session);

/* A string, or null for NULL. A byte that is no part of UTF-8 is read as Latin-1. */
json_t *json_text(const char *text);
json_t *json_bytes(const char *bytes, size_t length);

/* A condition as an #if expression, or null if it always holds. */
json_t *json_cond(Cond cond);

/* A new object with "file", "line" and "column", or null if there is no place. */
json_t *json_site(const Session *session, Site site);

json_t *json_diagnostic(const Session *session, const Diagnostic *diagnostic);

/* Sets a member, and takes over `value`. */
void json_put(json_t *object, const char *key, json_t *value);

/* Sets a member to a new array, and returns that. */
json_t *json_put_array(json_t *object, const char *key);

#endif

/* The words of one text: runs of ASCII letters, digits and underscores. Every other byte parts
 * words, so a name is also found next to `$` or to text in an unknown encoding. So is NAME in the
 * compiler flags -DNAME and -UNAME. */
#ifndef REPO_WORD_SCAN_H
#define REPO_WORD_SCAN_H

#include "repo/wire.h"

/* The text with its lines spliced, in `scratch` if a splice cuts a word; else the text itself. */
Bytes word_splice(Bytes text, WireOut *scratch);

/* Whether the name is one word, so that word_hashes() would list it. */
bool word_is_plain(const Name *word);

/* These take a text that has been spliced. */
bool word_occurs(Bytes text, const Name *word);

/* The Name.hash of each distinct word, as an array of uint64_t. */
void word_hashes(Bytes text, WireOut *hashes);

#endif

/* #include lines: what they name, and how to spell that from another file. */
#ifndef REFACTOR_INCLUDE_LINE_H
#define REFACTOR_INCLUDE_LINE_H

#include "refactor/refactor.h"

static inline bool directive_includes(const Directive *directive)
{
	return directive->kind == DIRECTIVE_INCLUDE || directive->kind == DIRECTIVE_INCLUDE_NEXT;
}

/* Of its #, as in an Inclusion. */
Site directive_site(const LexedFile *file, const Directive *directive);

bool directive_is_pragma_once(const LexedFile *file, const Directive *directive);

/* What an #include line asks for. Nothing is `spelled` if a macro gives the name. */
HeaderRequest include_request(const LexedFile *file, const Directive *directive);

/* The name by which `includer` finds `header` in each of these units. Neither need exist yet. */
const char *include_spelling(Refactoring *r, const UnitResultVec *units, const Name *includer,
                             const Name *header);

/* Appends whole lines as they must read in the file `to`, where their #include lines are to find
 * what they do now. Refuses if one of them cannot move. */
bool include_move_lines(Refactoring *r, const UnitResultVec *units, Span lines, const Name *to,
                        Text *text);

/* SIZE_H for size.h, made longer until neither the project nor a reader of `includer` knows it. */
const char *include_guard_name(Refactoring *r, const Name *includer, const Name *header);

/* Warns if the lines, which are moving to another file, spell __FILE__. */
void include_warn_of_file_name(Refactoring *r, Span lines);

typedef VEC(Site) MentionVec;

/* Where files of the project spell the last part of this file's path. */
MentionVec include_mentions(Refactoring *r, const Name *header);

/* For a file that is to be made or deleted: refuses if __has_include may ask for it. */
bool require_untested(Refactoring *r, const Name *header);

#endif

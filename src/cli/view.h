/* The views of `show`: one file, as one unit sees it. */
#ifndef CLI_VIEW_H
#define CLI_VIEW_H

#include "cli/session.h"
#include "repo/pick.h"

typedef struct {
	Session *session;
	const Name *file;
	const Tree *tree;
	Pick *pick;   /* NULL: all configurations */
	bool headers; /* what the unit's other files hold is shown too */
} View;

Status view_tokens(const View *view);
Status view_expanded(const View *view);
Status view_completed(const View *view);
Status view_ast(const View *view);
Status view_symbols(const View *view);
Status view_includes(const View *view);

/* `show source`, which takes several files. */
Status view_sources(Session *session, const NameVec *files);
Status view_all_sources(Session *session);

#endif

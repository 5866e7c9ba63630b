/* What the editor can do and wants of us, as `initialize` says, and what we offer in return. */
#ifndef LSP_CLIENT_H
#define LSP_CLIENT_H

#include "lsp/position.h"

/* clang-format off */
#define FEATURES(X) \
	X(RENAME, "rename") X(REFERENCES, "references") X(HIGHLIGHT, "highlight") \
	X(DEFINITION, "definition") X(HOVER, "hover") X(DIAGNOSTICS, "diagnostics") \
	X(ACTIONS, "actions")

typedef enum {
#define X(feature, name) FEATURE_##feature,
	FEATURES(X)
#undef X
	FEATURE_COUNT
} Feature;
/* clang-format on */

/* Goes before the name of a refactoring, to make a command for workspace/executeCommand. */
#define COMMAND_PREFIX "crefact."

typedef struct {
	Settings settings;  /* `folder` is NULL until it is known where the editor works */
	const char *folder; /* that, as the editor spells it; or NULL */
	bool wants[FEATURE_COUNT];
	Columns columns;
	const json_t *capabilities;
} Client;

/* Returns NULL, or what is wrong with the parameters of `initialize`. */
const char *client_read(Client *client, const Settings *settings, const json_t *params);

/* Whether it has the capability at this path, such as "window.workDoneProgress". */
bool client_can(const Client *client, const char *path);

/* Whether it asks for the edit of a code action once the user has chosen that. */
bool client_resolves_actions(const Client *client);

/* The result of `initialize`. */
json_t *client_offer(const Client *client);

#endif

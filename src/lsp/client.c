#include "lsp/client.h"

#include "lsp/uri.h"

static const char *const feature_names[] = {
#define X(feature, name) name,
	FEATURES(X)
#undef X
};

static const char *read_features(Client *client, const json_t *params)
{
	static const char path[] = "initializationOptions.features";
	const json_t *given = json_at(params, path);
	bool wants_all = !given || json_is_null(given);
	Text known = {0};
	for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
		client->wants[feature] = wants_all || json_lists(params, path, feature_names[feature]);
		text_format(&known, "%s%s", feature ? ", " : "", feature_names[feature]);
	}
	StringVec names = {0};
	bool is_right = wants_all || json_read_strings(given, &names);
	vec_each (name, &names) {
		bool is_known = false;
		for (Feature feature = 0; feature < FEATURE_COUNT; feature++)
			is_known |= string_equals(*name, feature_names[feature]);
		is_right &= is_known;
	}
	return is_right ? NULL : string_format("%s takes a list of: %s", path, text_string(&known));
}

static const char *folder_of(const json_t *params)
{
	const json_t *first = json_array_get(json_at(params, "workspaceFolders"), 0);
	const char *folder = uri_path(json_string_at(first, "uri"));
	folder = folder ? folder : uri_path(json_string_at(params, "rootUri"));
	folder = folder ? folder : json_string_at(params, "rootPath");
	return folder && *folder == '/' ? folder : NULL;
}

const char *client_read(Client *client, const Settings *settings, const json_t *params)
{
	if (!json_is_object(params))
		return "initialize takes an object";
	*client = (Client){.settings = *settings,
	                   .folder = folder_of(params),
	                   .capabilities = json_at(params, "capabilities")};
	if (!settings->folder)
		client->settings.folder = client->folder;
	if (json_lists(client->capabilities, "general.positionEncodings", "utf-8"))
		client->columns = COLUMNS_UTF8;
	return read_features(client, params);
}

bool client_can(const Client *client, const char *path)
{
	const json_t *value = json_at(client->capabilities, path);
	return value && !json_is_null(value) && !json_is_false(value);
}

bool client_resolves_actions(const Client *client)
{
	return client_can(client, "textDocument.codeAction.dataSupport") &&
	       json_lists(client->capabilities, "textDocument.codeAction.resolveSupport.properties",
	                  "edit");
}

static void offer_actions(const Client *client, json_t *offer)
{
	json_t *options = json_pack("{s[sss]sb}", "codeActionKinds", "refactor.extract",
	                            "refactor.inline", "refactor.rewrite", "resolveProvider", true);
	bool takes_options = client_can(client, "textDocument.codeAction.codeActionLiteralSupport");
	json_put(offer, "codeActionProvider", takes_options ? options : json_true());
	StringVec commands = {0};
	for (const Command *const *command = refactorings; *command; command++)
		vec_push(&commands, string_format(COMMAND_PREFIX "%s", (*command)->name));
	json_put(offer, "executeCommandProvider",
	         json_pack("{so}", "commands", json_strings(&commands)));
}

json_t *client_offer(const Client *client)
{
	enum { SYNC_INCREMENTAL = 2 };
	static const char *const plain[FEATURE_COUNT] = {
		[FEATURE_REFERENCES] = "referencesProvider",
		[FEATURE_HIGHLIGHT] = "documentHighlightProvider",
		[FEATURE_DEFINITION] = "definitionProvider",
		[FEATURE_HOVER] = "hoverProvider",
		[FEATURE_RENAME] = "renameProvider",
	};
	json_t *offer = json_pack(
		"{sss{sbsisb}}", "positionEncoding", client->columns == COLUMNS_UTF8 ? "utf-8" : "utf-16",
		"textDocumentSync", "openClose", true, "change", SYNC_INCREMENTAL, "save", true);
	for (Feature feature = 0; feature < FEATURE_COUNT; feature++)
		if (client->wants[feature] && plain[feature])
			json_put(offer, plain[feature], json_true());
	if (client->wants[FEATURE_RENAME] && client_can(client, "textDocument.rename.prepareSupport"))
		json_put(offer, plain[FEATURE_RENAME], json_pack("{sb}", "prepareProvider", true));
	if (client->wants[FEATURE_ACTIONS])
		offer_actions(client, offer);
	return json_pack("{sos{ssss}}", "capabilities", offer, "serverInfo", "name", "crefact",
	                 "version", PACKAGE_VERSION);
}

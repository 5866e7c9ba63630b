#include "cli/view.h"

#include "ast/print.h"
#include "cli/output.h"

#include <inttypes.h>

static Cond narrowed(const View *view, Cond cond)
{
	if (!view->pick)
		return cond;
	return pick_holds(view->pick, cond) ? COND_TRUE : COND_FALSE;
}

static bool shows_file(const View *view, const Name *file)
{
	return view->headers || file == view->file;
}

static const char *bracketed(Cond cond)
{
	return cond == COND_TRUE ? "" : string_format(" [%s]", cond_text(cond));
}

/* The unit's tokens at their own indices. Those that the view leaves out are never present. */
static TokenVec shown_tokens(const View *view)
{
	TokenVec tokens = {0};
	vec_each (original, &view->tree->tokens) {
		Token token = *original;
		bool shown = token.kind != T_END && shows_file(view, token_extent(&token).file);
		token.cond = shown ? narrowed(view, token.cond) : COND_FALSE;
		bool replaceable = view->pick && kind_is_word(token.kind) && !(token.flags & TOKEN_PAINTED);
		const Name *value = replaceable ? pick_value(view->pick, token_text(&token)) : NULL;
		if (value) {
			Lexeme *lexeme = memory_copy(token.lexeme, sizeof *lexeme);
			lexeme->text = value;
			lexeme->flags = LEXEME_MADE;
			token.lexeme = lexeme;
		}
		vec_push(&tokens, token);
	}
	return tokens;
}

static json_t *json_token(const Session *session, const Token *token)
{
	json_t *object = json_object();
	json_put(object, "text", json_bytes(token_text(token)->text, token_text(token)->length));
	json_put(object, "place", json_site(session, token_site(token)));
	json_put(object, "spelled", json_site(session, lexeme_site(token->lexeme)));
	json_put(object, "condition", json_cond(token->cond));
	json_t *macros = json_put_array(object, "macros");
	for (const Expansion *call = token->context; call; call = call->context)
		json_array_append_new(
			macros,
			json_pack("{sososo}", "name", json_text(call->name->text->text), "call",
		              json_site(session, lexeme_site(call->name)), "definition",
		              json_site(session, call->macro ? lexeme_site(call->macro->name) : NO_SITE)));
	return object;
}

static void print_token(const Session *session, const Token *token)
{
	Site site = token_site(token);
	output(session, "%s: %s%s", session_place(session, site), token_text(token)->text,
	       bracketed(token->cond));
	for (const Expansion *call = token->context; call; call = call->context)
		output(session, call == token->context ? " from %s" : " in %s", call->name->text->text);
	if (!site_equals(site, lexeme_site(token->lexeme)))
		output(session, ", %s at %s", lexeme_pieces(token->lexeme) ? "pasted" : "spelled",
		       session_place(session, lexeme_site(token->lexeme)));
	output(session, "\n");
}

Status view_tokens(const View *view)
{
	Session *session = view->session;
	json_t *array = session->json ? json_put_array(session->json, "tokens") : NULL;
	TokenVec tokens = shown_tokens(view);
	vec_each (token, &tokens) {
		if (token->cond == COND_FALSE)
			continue;
		if (array)
			json_array_append_new(array, json_token(session, token));
		else
			print_token(session, token);
	}
	return STATUS_DONE;
}

static void add_tested_names(Cond cond, Map *seen, Map *tested)
{
	AtomVec atoms = map_add(seen, (uint64_t)cond) ? cond_atoms(cond) : (AtomVec){0};
	vec_each (atom, &atoms)
		if (atom->kind == ATOM_DEFINED || atom->kind == ATOM_AT_LEAST)
			map_add(tested, map_key(atom->name));
}

/* The text has no #define lines, yet tests macros that config.h or a system header defines. */
static const char *build_definitions(const View *view, const TokenVec *tokens)
{
	Map seen = {0};
	Map tested = {0};
	vec_each (token, tokens)
		add_tested_names(token->cond, &seen, &tested);
	Text text = {0};
	Map done = {0};
	vec_each (fact, &view->tree->log.facts) {
		const char *name = fact->name->text;
		if (!fact->defined || !map_get(&tested, map_key(fact->name)) ||
		    !map_add(&done, map_key(fact->name)))
			continue;
		const char *value = fact->has_value ? string_format("%" PRId64, fact->value) : name;
		text_format(&text, "#ifndef %s\n#define %s %s\n#endif\n", name, name, value);
	}
	return text_string(&text);
}

static Status print_text(const View *view, const TokenVec *tokens, const char *text)
{
	Session *session = view->session;
	if (!text)
		return session_fail(session, "a condition in '%s' is too long to write out; use --pick",
		                    session_path(session, view->file));
	text = string_format("%s%s", build_definitions(view, tokens), text);
	if (session->json)
		json_put(session->json, "text", json_text(text));
	else
		output(session, "%s", text);
	return STATUS_DONE;
}

Status view_expanded(const View *view)
{
	TokenVec tokens = shown_tokens(view);
	return print_text(view, &tokens, print_expanded(&tokens));
}

/* A copy with the nodes of the picked configuration, all without conditions. */
static Node *picked_node(const View *view, Node *node)
{
	if (!node || !view->pick)
		return node;
	if (!pick_holds(view->pick, node->cond))
		return NULL;
	Node *copy = memory_copy(node, sizeof *node);
	copy->cond = COND_TRUE;
	if (!node_is_list(node)) {
		for (size_t i = 0; i < NODE_CHILDREN; i++)
			copy->children[i] = picked_node(view, node->children[i]);
		return copy;
	}
	NodeVec items = {0};
	for (size_t i = 0; i < node->list.count; i++) {
		Node *item = picked_node(view, node->list.items[i]);
		if (item)
			vec_push(&items, item);
	}
	copy->list.items = items.items;
	copy->list.count = items.count;
	return node->kind == N_CHOICE && items.count == 1 ? items.items[0] : copy;
}

static const Token *token_at(const View *view, uint32_t index)
{
	return index < view->tree->tokens.count ? &view->tree->tokens.items[index] : NULL;
}

static bool shows_node(const View *view, const Node *node)
{
	for (uint32_t i = node->first; i < node->end; i++)
		if (shows_file(view, token_extent(token_at(view, i)).file))
			return true;
	return false;
}

static NodeVec shown_items(const View *view)
{
	NodeVec items = {0};
	vec_each (each, &view->tree->items) {
		Node *item = shows_node(view, *each) ? picked_node(view, *each) : NULL;
		if (item)
			vec_push(&items, item);
	}
	return items;
}

Status view_completed(const View *view)
{
	TokenVec tokens = shown_tokens(view);
	NodeVec items = shown_items(view);
	return print_text(view, &tokens, print_completed(&tokens, &items));
}

/* The name, constant, keyword or operator that a node stands for; NULL if it has none. */
static const char *node_text(const View *view, const Node *node)
{
	static const NodeKind worded[] = {N_NAME,   N_IDENTIFIER,   N_CONSTANT,     N_STRING,
	                                  N_RECORD, N_TYPEDEF_NAME, N_UNKNOWN_WORD, N_ATTRIBUTE};
	bool has_text = !node_is_list(node) && node->op != T_END;
	for (size_t i = 0; i < COUNT_OF(worded); i++)
		has_text |= node->kind == worded[i];
	const Token *token = has_text ? token_at(view, node->token) : NULL;
	return token ? token_text(token)->text : NULL;
}

static Site node_site(const View *view, const Node *node)
{
	for (uint32_t i = node->first; i < node->end; i++)
		if (cond_overlaps(token_at(view, i)->cond, node->cond) &&
		    narrowed(view, token_at(view, i)->cond) != COND_FALSE)
			return token_site(token_at(view, i));
	return NO_SITE;
}

static json_t *json_node(const View *view, const Node *node, const char *role, Cond outer)
{
	json_t *object = json_object();
	json_put(object, "kind", json_text(node_kind_name(node->kind)));
	json_put(object, "role", json_text(role));
	json_put(object, "text", json_text(node_text(view, node)));
	json_put(object, "place", json_site(view->session, node_site(view, node)));
	json_put(object, "condition", json_cond(cond_given(node->cond, outer)));
	json_t *children = json_put_array(object, "children");
	for (size_t i = 0; i < node_child_count(node); i++)
		if (node_child(node, i))
			json_array_append_new(children, json_node(view, node_child(node, i),
			                                          node_child_name(node->kind, i), node->cond));
	return object;
}

static void print_node(const View *view, const Node *node, const char *role, Cond outer, int depth)
{
	enum { INDENT_LIMIT = 100 };
	const Session *session = view->session;
	const char *text = node_text(view, node);
	Site site = node_is_list(node) ? NO_SITE : node_site(view, node);
	output(session, "%*s%s%s%s%s%s%s\n", 2 * (depth < INDENT_LIMIT ? depth : INDENT_LIMIT), "",
	       role ? role : "", role ? ": " : "", node_kind_name(node->kind),
	       text ? string_format(" '%s'", text) : "",
	       site.file ? string_format(" %s", session_place(session, site)) : "",
	       bracketed(cond_given(node->cond, outer)));
	for (size_t i = 0; i < node_child_count(node); i++)
		if (node_child(node, i))
			print_node(view, node_child(node, i), node_child_name(node->kind, i), node->cond,
			           depth + 1);
}

Status view_ast(const View *view)
{
	json_t *array = view->session->json ? json_put_array(view->session->json, "nodes") : NULL;
	NodeVec items = shown_items(view);
	vec_each (item, &items)
		if (array)
			json_array_append_new(array, json_node(view, *item, NULL, COND_TRUE));
		else
			print_node(view, *item, NULL, COND_TRUE, 0);
	return STATUS_DONE;
}

static int compare_symbols(const void *left, const void *right)
{
	const Occurrence *a = left;
	const Occurrence *b = right;
	int order = site_compare(a->site, b->site);
	order = order ? order : name_compare(a->name, b->name);
	order = order ? order : name_compare(a->owner, b->owner);
	order = order ? order : a->kind - b->kind;
	return order ? order : a->role - b->role;
}

/* A name that a macro's body spells is shown at the call. */
static OccurrenceVec symbols_of(const View *view)
{
	OccurrenceVec all = {0};
	vec_each (each, &view->tree->findings.occurrences) {
		Occurrence symbol = *each;
		if (symbol.call.file && (symbol.piece || symbol.flags & OCCURS_IN_BODY))
			symbol.site = symbol.call;
		symbol.cond = narrowed(view, symbol.cond);
		if (occurrence_declares(&symbol) && symbol.cond != COND_FALSE &&
		    !(symbol.flags & OCCURS_STRINGIFIED) && shows_file(view, symbol.site.file))
			vec_push(&all, symbol);
	}
	vec_sort(&all, compare_symbols);
	OccurrenceVec symbols = {0};
	vec_each (symbol, &all)
		if (symbols.count && compare_symbols(&vec_last(&symbols), symbol) == 0)
			vec_last(&symbols).cond = cond_or(vec_last(&symbols).cond, symbol->cond);
		else
			vec_push(&symbols, *symbol);
	return symbols;
}

Status view_symbols(const View *view)
{
	Session *session = view->session;
	json_t *array = session->json ? json_put_array(session->json, "symbols") : NULL;
	OccurrenceVec symbols = symbols_of(view);
	vec_each (symbol, &symbols) {
		const char *owner = symbol->owner ? symbol->owner->text : NULL;
		bool external = symbol->flags & OCCURS_EXTERNAL;
		if (!array) {
			output(session, "%s: %s of %s%s %s%s%s%s\n", session_place(session, symbol->site),
			       role_text(symbol->role), external ? "external " : "",
			       entity_kind_text(symbol->kind), owner ? owner : "", owner ? "." : "",
			       symbol->name->text, bracketed(symbol->cond));
			continue;
		}
		json_t *object = json_object();
		json_put(object, "name", json_text(symbol->name->text));
		json_put(object, "kind", json_text(entity_kind_text(symbol->kind)));
		json_put(object, "owner", json_text(owner));
		json_put(object, "external", json_boolean(external));
		json_put(object, "role", json_text(role_text(symbol->role)));
		json_put(object, "place", json_site(session, symbol->site));
		json_put(object, "condition", json_cond(symbol->cond));
		json_array_append_new(array, object);
	}
	return STATUS_DONE;
}

static void show_inclusion(const View *view, const Inclusion *inclusion, size_t depth,
                           json_t *array)
{
	const Session *session = view->session;
	Cond cond = narrowed(view, inclusion->cond);
	bool entered = narrowed(view, inclusion->entered) != COND_FALSE;
	const char *spelled =
		string_format(inclusion->angled ? "<%s>" : "\"%s\"", inclusion->spelled->text);
	if (!array) {
		output(session, "%*s%s: %s %s%s%s\n", 2 * (int)depth, "",
		       session_place(session, inclusion->site), spelled,
		       inclusion->header ? string_format("is %s", session_path(session, inclusion->header))
		                         : "is not found",
		       inclusion->header && !entered ? ", not read again" : "", bracketed(cond));
		return;
	}
	json_t *object = json_object();
	json_put(object, "place", json_site(session, inclusion->site));
	json_put(object, "spelled", json_text(spelled));
	json_put(object, "header", json_text(inclusion->header ? inclusion->header->text : NULL));
	json_put(object, "depth", json_integer((json_int_t)depth));
	json_put(object, "entered", json_boolean(entered));
	json_put(object, "condition", json_cond(cond));
	json_array_append_new(array, object);
}

Status view_includes(const View *view)
{
	json_t *array = view->session->json ? json_put_array(view->session->json, "includes") : NULL;
	NameVec open = {0}; /* the files being read, from the outside in */
	vec_each (inclusion, &view->tree->log.inclusions) {
		const Name *includer = inclusion->site.file;
		while (open.count && vec_last(&open) != includer)
			open.count--;
		if (!open.count)
			vec_push(&open, includer);
		size_t top = 0;
		while (top < open.count && !shows_file(view, open.items[top]))
			top++;
		bool wanted = view->headers || includer == view->file || includer->text[0] != '/';
		if (top < open.count && wanted && narrowed(view, inclusion->cond) != COND_FALSE)
			show_inclusion(view, inclusion, open.count - 1 - top, array);
		if (inclusion->header && inclusion->entered != COND_FALSE)
			vec_push(&open, inclusion->header);
	}
	return STATUS_DONE;
}

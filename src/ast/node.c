#include "ast/node.h"

#include "base/text.h"

static const struct {
	const char *kind;
	const char *children[NODE_CHILDREN];
} names[NODE_KIND_COUNT] = {[N_LIST] = {"LIST", {0}},
                            [N_CHOICE] = {"CHOICE", {0}},
#define X(kind, member, a, b, c, d) [N_##kind] = {#kind, {#a, #b, #c, #d}},
                            NODE_KINDS(X)
#undef X
};

const char *node_kind_name(NodeKind kind)
{
	Text name = {0};
	for (const char *at = names[kind].kind; *at; at++)
		text_add_char(&name, (char)(*at == '_' ? '-' : *at - 'A' + 'a'));
	return text_string(&name);
}

const char *node_child_name(NodeKind kind, size_t index)
{
	const char *name = index < NODE_CHILDREN ? names[kind].children[index] : NULL;
	return name && name[0] != '_' ? name : NULL;
}

void node_walk(const Node *node, bool (*visit)(void *context, const Node *node), void *context)
{
	if (!node || !visit(context, node))
		return;
	for (size_t i = 0; i < node_child_count(node); i++)
		node_walk(node_child(node, i), visit, context);
}

static bool gather_item(void *items, const Node *node)
{
	if (!node_is_list(node))
		vec_push((NodeVec *)items, (Node *)node);
	return node_is_list(node);
}

NodeVec node_items(const Node *node)
{
	NodeVec items = {0};
	node_walk(node, gather_item, &items);
	return items;
}

/* `nearest` is the last derivation passed on the way in, which is what the name itself is. */
static void descend(const Node *node, const Node *nearest, bool wants_names, NodeVec *found)
{
	if (!node)
		return;
	if (node->kind == N_CHOICE) {
		for (size_t i = 0; i < node->list.count; i++)
			descend(node->list.items[i], nearest, wants_names, found);
	} else if (node->kind == N_NAME) {
		const Node *wanted = wants_names ? node : nearest;
		bool again = found->count && vec_last(found) == wanted;
		if (wanted && !again && (wants_names || wanted->kind == N_PROTOTYPE))
			vec_push(found, (Node *)wanted);
	} else if (node->kind == N_INIT_DECLARATOR ||
	           (node->kind >= N_POINTER && node->kind <= N_NESTED)) {
		bool derives = node->kind != N_NESTED && node->kind != N_INIT_DECLARATOR;
		descend(node->children[0], derives ? node : nearest, wants_names, found);
	}
}

NodeVec declarator_names(const Node *declarator)
{
	NodeVec found = {0};
	descend(declarator, NULL, true, &found);
	return found;
}

NodeVec declarator_prototypes(const Node *declarator)
{
	NodeVec found = {0};
	descend(declarator, NULL, false, &found);
	return found;
}

/* A pointer is followed upward from where it is made, through all that only passes it on, until it
 * is used up or is put somewhere. A local or a parameter that it is put in is followed in turn. */
#include "refactor/lifetime.h"

#include "refactor/anchor.h"
#include "refactor/operand.h"
#include "refactor/typing.h"

typedef struct {
	const Tree *tree;
	const Node *function;
	const Region *region; /* whose variables die in time; NULL in a function that is called */
	Map *followed;
} Pursuit;

const Name *function_name(const Tree *tree, const Node *function)
{
	NodeVec names =
		declarator_names(function->kind == N_FUNCTION ? function->function.declarator : NULL);
	return names.count ? token_text(&tree->tokens.items[names.items[0]->token]) : NULL;
}

/* The FUNCTIONs that a call may run; none unless the tree has them for all its configurations. */
static NodeVec callees_of(const Tree *tree, const Node *call)
{
	const Name *name = call_name(tree, call);
	NodeVec found = {0};
	Cond open = call->cond;
	vec_each (item, &tree->items) {
		NodeVec alternatives = node_items(*item);
		vec_each (each, &alternatives) {
			if (name && function_name(tree, *each) == name &&
			    cond_overlaps((*each)->cond, call->cond)) {
				vec_push(&found, *each);
				open = cond_minus(open, (*each)->cond);
			}
		}
	}
	return open == COND_FALSE ? found : (NodeVec){0};
}

static const Node *pursue(const Pursuit *p, const Path *path, bool is_pointer);

static bool names_variable(void *variable, const Node *node)
{
	alternatives_each (
		each, node->kind == N_IDENTIFIER && node->meaning ? node->meaning->declarations : NULL)
		if (variable_same(each->item, variable) ||
		    (((const Declaration *)variable)->kind == KIND_PARAMETER &&
		     ((const Declaration *)each->item)->name == ((const Declaration *)variable)->name))
			return true;
	return false;
}

static const Node *follow(const Pursuit *p, const Declaration *variable)
{
	if (!map_add(p->followed, site_key(variable->site)))
		return NULL;
	PathVec uses = paths_where(p->function, names_variable, (void *)variable);
	const Node *escape = NULL;
	for (size_t i = 0; i < uses.count && !escape; i++)
		escape = pursue(p, &uses.items[i], true);
	return escape;
}

static bool dies_in_time(const Pursuit *p, const Declaration *variable)
{
	if (!variable || !variable_is_automatic(variable) ||
	    type_classes(p->tree, variable->type, COND_TRUE) & (CLASS_RECORD | CLASS_UNKNOWN))
		return false;
	if (!p->region)
		return true;
	Flow *flow = flow_of(p->tree, p->function);
	return flow_escapes(flow, variable) == COND_FALSE &&
	       flow_live_after(flow, p->region, variable) == COND_FALSE;
}

static const Node *follow_store(const Pursuit *p, const Node *store, const Node *name)
{
	bool is_name = name && (name->kind == N_IDENTIFIER || name->kind == N_NAME);
	return is_name && dies_in_time(p, first_declaration(name)) ? follow(p, first_declaration(name))
	                                                           : store;
}

static const Node *follow_argument(const Pursuit *p, const Node *call, const Node *argument)
{
	NodeVec arguments = node_items(call->call.arguments);
	NodeVec callees = callees_of(p->tree, call);
	size_t index = 0;
	while (index < arguments.count && arguments.items[index]->end <= argument->first)
		index++;
	vec_each (callee, &callees) {
		NodeVec prototypes = declarator_prototypes((*callee)->function.declarator);
		NodeVec parameters =
			node_items(prototypes.count == 1 ? prototypes.items[0]->prototype.parameters : NULL);
		const Node *parameter = parameters.count == arguments.count && index < parameters.count
		                            ? parameters.items[index]
		                            : NULL;
		const Declaration *declaration =
			parameter && parameter->cond == (*callee)->cond
				? first_declaration(node_find(
					  parameter->kind == N_PARAMETER ? parameter->parameter.declarator : parameter,
					  N_NAME))
				: NULL;
		if (!declaration || follow(&(Pursuit){p->tree, *callee, NULL, p->followed}, declaration))
			return call;
	}
	return callees.count ? NULL : call;
}

/* Whether the value of an operator or a statement has nothing left of a pointer in it. */
static bool uses_up(const Tree *tree, const Node *user, const Node *child)
{
	switch (user->kind) {
	case N_BINARY:
		return (user->op >= T_LESS && user->op <= T_NOT_EQUAL) || user->op == T_AND ||
		       user->op == T_OR || (user->op == T_COMMA && child == user->binary.left) ||
		       (user->op == T_MINUS &&
		        typing_classes(tree, user->binary.right) & (CLASS_POINTER | CLASS_ARRAY));
	case N_UNARY:
		return user->op == T_BANG;
	case N_ASSIGN:
		return user->op == T_ASSIGN && child == user->assign.left;
	case N_CONDITIONAL:
		return child == user->conditional.test && user->conditional.then;
	default:
		return user->kind == N_SIZEOF || user->kind == N_TYPEOF ||
		       (user->kind >= N_IF && user->kind <= N_FOR);
	}
}

static bool is_dereference(const Node *node)
{
	return node->kind == N_INDEX || node->kind == N_MEMBER ||
	       (node->kind == N_UNARY && node->op == T_STAR);
}

static const Node *past_lists(const Path *path, size_t at)
{
	while (node_is_list(path->items[at]) && at + 1 < path->count)
		at++;
	return path->items[at];
}

static const Node *pursue(const Pursuit *p, const Path *path, bool is_pointer)
{
	for (size_t at = path->count - 1; at > 0; at--) {
		const Node *child = path->items[at];
		const Node *user = path->items[at - 1];
		const Node *escape = NULL;
		bool takes_address = user->kind == N_UNARY && user->op == T_AMPERSAND;
		if (user->kind == N_PARENTHESES || node_is_list(user))
			continue;
		if (!is_pointer && (takes_address || (user->kind == N_MEMBER && user->op == T_DOT))) {
			is_pointer = takes_address;
			continue;
		}
		const Node *value = past_lists(path, at);
		if ((!is_pointer && !(typing_classes(p->tree, value) & CLASS_ARRAY)) ||
		    uses_up(p->tree, user, child))
			return NULL;
		is_pointer = !is_dereference(user);
		if (user->kind == N_EXPRESSION_STATEMENT)
			return path_find(&(Path){path->items, at, 0}, N_STATEMENT_EXPRESSION);
		if (user->kind == N_INIT_DECLARATOR)
			return follow_store(p, user, node_find(user->init_declarator.declarator, N_NAME));
		if (user->kind == N_CALL && !call_keeps_nothing(p->tree, user))
			return follow_argument(p, user, value);
		if (user->kind == N_CALL && typing_classes(p->tree, user) == CLASS_INTEGER)
			return NULL;
		if (user->kind == N_ASSIGN && child == user->assign.right)
			escape = follow_store(p, user, user->assign.left);
		else if (takes_address || !node_is_expression(user) || user->kind == N_CHAIN)
			escape = user;
		if (escape)
			return escape;
	}
	return NULL;
}

const Node *lifetime_escape(const Parse *use, const Region *region)
{
	return pursue(&(Pursuit){use->tree, path_find(&use->path, N_FUNCTION), region, &(Map){0}},
	              &use->path, false);
}

/* A function of the system calls back only what it is given. */
static bool is_plain_system_call(const Tree *tree, const Node *call)
{
	const Name *name = call_name(tree, call);
	const Declaration *declaration = first_declaration(node_find(call->call.callee, N_IDENTIFIER));
	NodeVec arguments = node_items(call->call.arguments);
	vec_each (argument, &arguments)
		if (typing_classes(tree, *argument) & CLASS_FUNCTION)
			return false;
	return name && !name_is(name, "qsort") && !name_is(name, "bsearch") &&
	       (declaration ? !site_in_project(declaration->site)
	                    : string_starts(name->text, "__builtin_"));
}

static const Node *find_reentry(const Tree *tree, const Node *function, const Name *own,
                                NameVec *reached)
{
	AccessVec accesses = accesses_of(tree, function->function.body);
	vec_each (each, &accesses) {
		const Name *name = call_name(tree, each->node);
		if (!(each->how & ACCESS_CALL) || each->node->kind == N_ASM ||
		    (name && names_contain(reached, name)))
			continue;
		NodeVec callees = callees_of(tree, each->node);
		if (!name || name == own || (!callees.count && !is_plain_system_call(tree, each->node)))
			return each->node;
		vec_push(reached, name);
		vec_each (callee, &callees)
			if (find_reentry(tree, *callee, own, reached))
				return each->node;
	}
	return NULL;
}

const Node *lifetime_reentry(const Tree *tree, const Node *function, NameVec *reached)
{
	return find_reentry(tree, function, function_name(tree, function), reached);
}

static bool is_uncalled_main(Refactoring *r, const Name *name)
{
	EntityVec entities = name_is(name, "main") ? repo_entities(r->repo, name) : (EntityVec){0};
	vec_each (entity, &entities)
		if (repo_use_condition(*entity) != COND_FALSE)
			return false;
	return entities.count > 0;
}

/* A local whose value never has to last over a call is of no concern to another run. */
static bool lasts_over_call(const Home *home)
{
	Flow *flow = flow_of(home->tree, home->function);
	if (flow_escapes(flow, home->declaration) != COND_FALSE)
		return true;
	vec_each (each, flow_accesses(flow)) {
		if (!(each->how & ACCESS_CALL) ||
		    (each->node->kind == N_CALL && is_plain_system_call(home->tree, each->node)))
			continue;
		Path path = path_to_node(home->function, each->node);
		while (path.count > 1 && (node_is_expression(path.items[path.count - 2]) ||
		                          node_is_list(path.items[path.count - 2])))
			path.count--;
		Region whole = region_of(vec_last(&path));
		if (flow_live_before(flow, &whole, home->declaration) != COND_FALSE ||
		    flow_live_after(flow, &whole, home->declaration) != COND_FALSE)
			return true;
	}
	return false;
}

bool require_single_run(const Variable *v)
{
	const Name *name = function_name(v->home->tree, v->home->function);
	if (is_uncalled_main(v->r, name))
		return true;
	vec_each (home, &v->parts) {
		const Node *call = lifetime_reentry(home->tree, home->function, &(NameVec){0});
		if (call && lasts_over_call(home))
			return refuse_at(v->r, home->tree, call, call->cond,
			                 string_format("the function may run again during this call, and the "
			                               "two runs would share '%s'",
			                               v->name));
	}
	warn(v->r, lexeme_site(v->home->name), COND_TRUE,
	     "threads that run this function at the same time may now share '%s'", v->name);
	return true;
}

const Jump *jump_into(const Flow *flow, const Region *region)
{
	vec_each (jump, flow_jumps(flow))
		if (jump->to && (jump->to->kind == N_LABELLED || jump->to->kind == N_CASE) &&
		    region_holds(region, jump->to->first) && !region_holds(region, jump->from->first))
			return jump;
	return NULL;
}

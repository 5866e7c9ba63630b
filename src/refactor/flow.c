/* The graph has a point for each access, and others where ways part and meet. A statement that only
 * some configurations have is entered by an edge with its condition and passed by one with the
 * opposite, so one graph holds them all, and the value at a point is a set of configurations. Each
 * question is one pass to a fixed point, for one variable. */
#include "refactor/flow.h"

#include "refactor/typing.h"

#include <string.h>

typedef struct Point Point;

typedef struct {
	Point *point;
	Cond cond;
	bool is_jump;
} Edge;

typedef VEC(Edge) EdgeVec;

struct Point {
	size_t index;
	uint32_t token; /* tells which regions it is in */
	uint32_t other; /* between two statements, the second's; it is in a region that has both */
	Access access;  /* `how` is 0 if there is none */
	EdgeVec next, previous;
};

typedef struct {
	const Node *node, *name;
	Point *point;
} Label;

/* A loop or a switch. */
typedef struct Enclosing {
	struct Enclosing *outer;
	const Node *node;
	Point *again; /* where `continue` goes; of a switch, where it chooses a case */
	Point *past;
	Cond has_default;
} Enclosing;

struct Flow {
	const Tree *tree;
	Cond cond; /* of the function; elsewhere every statement is passed by */
	VEC(Point *) points;
	AccessVec accesses;
	JumpVec jumps;
	const Node *obscure, *setjmp;
	/* While it is built: */
	Point *at, *exit;
	Enclosing *enclosing;
	VEC(Label) labels, gotos; /* a computed goto has no name */
};

static void build(Flow *flow, const Node *node, const Node *parent);

static Point *new_point(Flow *flow, uint32_t token)
{
	Point *point = NEW(Point);
	*point = (Point){.index = flow->points.count, .token = token, .other = token};
	vec_push(&flow->points, point);
	return point;
}

static void connect(Point *from, Point *to, Cond cond, bool is_jump)
{
	if (cond == COND_FALSE)
		return;
	vec_push(&from->next, (Edge){to, cond, is_jump});
	vec_push(&to->previous, (Edge){from, cond, is_jump});
}

static Point *go_to(Flow *flow, Point *point)
{
	connect(flow->at, point, COND_TRUE, false);
	return flow->at = point;
}

static bool returns_twice(const Name *name)
{
	return name && (string_ends(name->text, "setjmp") || name_is(name, "vfork") ||
	                name_is(name, "getcontext"));
}

static void add_access(void *context, Access access)
{
	Flow *flow = context;
	go_to(flow, new_point(flow, access.node->token))->access = access;
	vec_push(&flow->accesses, access);
	if (access.how & ACCESS_CALL && returns_twice(call_name(flow->tree, access.node)))
		flow->setjmp = access.node;
	bool is_unknown = access.node->kind == N_OPAQUE || access.node->kind == N_MACRO_STATEMENT;
	if (is_unknown && !flow->obscure)
		flow->obscure = access.node;
}

/* The parenthesis before the block belongs to the same expression. */
static void add_block(void *context, const Node *block, bool perhaps)
{
	Flow *flow = context;
	Point *before = go_to(flow, new_point(flow, block->first));
	build(flow, block, &(Node){.first = block->first, .cond = COND_TRUE});
	if (perhaps)
		connect(before, flow->at, COND_TRUE, false);
}

static void evaluate(Flow *flow, const Node *node)
{
	access_walk(flow->tree, node, &(AccessVisitor){add_access, add_block, flow});
}

static void jump(Flow *flow, const Node *node, const Node *to, Point *point)
{
	connect(go_to(flow, new_point(flow, node->first)), point, node->cond, true);
	vec_push(&flow->jumps, (Jump){node, to, node->cond});
}

static void build_jump(Flow *flow, const Node *node)
{
	Enclosing *target = flow->enclosing;
	while (node->kind == N_CONTINUE && target && target->node->kind == N_SWITCH)
		target = target->outer;
	if (node->kind == N_GOTO) {
		evaluate(flow, node->goto_statement.target);
		vec_push(&flow->gotos, (Label){node, node->goto_statement.label,
		                               go_to(flow, new_point(flow, node->first))});
	} else if (node->kind == N_RETURN || !target) {
		evaluate(flow, node->children[0]);
		jump(flow, node, NULL, flow->exit);
	} else {
		jump(flow, node, target->node, node->kind == N_BREAK ? target->past : target->again);
	}
	flow->at = new_point(flow, node->first);
}

static void build_case(Flow *flow, const Node *node)
{
	Enclosing *owner = flow->enclosing;
	while (owner && owner->node->kind != N_SWITCH)
		owner = owner->outer;
	if (owner) {
		connect(owner->again, flow->at, node->cond, true);
		vec_push(&flow->jumps, (Jump){owner->node, node, node->cond});
		if (!node->case_statement.value)
			owner->has_default = cond_or(owner->has_default, node->cond);
	}
	build(flow, node->case_statement.body, node);
}

/* Each arm's test comes after the failure of the one before. The last arm may be a plain else. */
static void build_chain(Flow *flow, const Node *node)
{
	Point *past = new_point(flow, node->first);
	NodeVec arms = node_items(node->if_chain.arms);
	vec_each (each, &arms) {
		const Node *arm = *each;
		Point *next = new_point(flow, node->first);
		Point *start = new_point(flow, arm->first);
		connect(flow->at, next, cond_not(arm->cond), false);
		connect(flow->at, start, arm->cond, false);
		flow->at = start;
		if (arm->kind == N_IF) {
			evaluate(flow, arm->if_statement.test);
			connect(go_to(flow, new_point(flow, arm->first)), next, COND_TRUE, false);
		}
		build(flow, arm->kind == N_IF ? arm->if_statement.then : arm, arm);
		go_to(flow, past);
		flow->at = next;
	}
	go_to(flow, past);
}

static void build_if(Flow *flow, const Node *node)
{
	evaluate(flow, node->if_statement.test);
	Point *tested = go_to(flow, new_point(flow, node->first));
	Point *past = new_point(flow, node->first);
	build(flow, node->if_statement.then, node);
	go_to(flow, past);
	flow->at = tested;
	build(flow, node->if_statement.otherwise, node);
	go_to(flow, past);
}

static void build_test(Flow *flow, const Node *node, const Node *test, Point *past)
{
	uint64_t value = 1;
	bool is_constant = !test || typing_number(flow->tree, test, &value);
	evaluate(flow, test);
	Point *tested = go_to(flow, new_point(flow, node->first));
	if (!is_constant || !value)
		connect(tested, past, COND_TRUE, false);
	if (is_constant && !value)
		flow->at = new_point(flow, node->first);
}

static void build_loop(Flow *flow, const Node *node)
{
	Enclosing loop = {flow->enclosing, node, new_point(flow, node->first),
	                  new_point(flow, node->first), COND_FALSE};
	bool is_for = node->kind == N_FOR;
	if (is_for)
		build(flow, node->for_statement.start, node);
	Point *top = go_to(flow, new_point(flow, node->first));
	if (node->kind != N_DO)
		build_test(flow, node, is_for ? node->for_statement.test : node->while_statement.test,
		           loop.past);
	flow->enclosing = &loop;
	build(flow, is_for ? node->for_statement.body : node->children[node->kind != N_DO], node);
	flow->enclosing = loop.outer;
	go_to(flow, loop.again);
	if (is_for)
		evaluate(flow, node->for_statement.step);
	if (node->kind == N_DO)
		build_test(flow, node, node->do_statement.test, loop.past);
	go_to(flow, top);
	flow->at = loop.past;
}

static void build_switch(Flow *flow, const Node *node)
{
	evaluate(flow, node->switch_statement.test);
	Enclosing choice = {flow->enclosing, node, go_to(flow, new_point(flow, node->first)),
	                    new_point(flow, node->first), COND_FALSE};
	flow->enclosing = &choice;
	flow->at = new_point(flow, node->first);
	build(flow, node->switch_statement.body, node);
	flow->enclosing = choice.outer;
	go_to(flow, choice.past);
	connect(choice.again, choice.past, cond_not(choice.has_default), false);
}

/* A macro that is not at hand, with a body, is most often a loop. */
static void build_unknown(Flow *flow, const Node *node)
{
	Enclosing loop = {flow->enclosing, node, go_to(flow, new_point(flow, node->first)),
	                  new_point(flow, node->first), COND_FALSE};
	flow->obscure = flow->obscure ? flow->obscure : node;
	evaluate(flow, node->macro_statement.head);
	connect(flow->at, loop.past, COND_TRUE, false);
	flow->enclosing = &loop;
	build(flow, node->macro_statement.body, node);
	flow->enclosing = loop.outer;
	go_to(flow, loop.again);
	flow->at = loop.past;
}

static void build_statement(Flow *flow, const Node *node)
{
	switch (node->kind) {
	case N_BLOCK:
		build(flow, node->block.items, node);
		break;
	case N_IF:
		build_if(flow, node);
		break;
	case N_IF_CHAIN:
		build_chain(flow, node);
		break;
	case N_SWITCH:
		build_switch(flow, node);
		break;
	case N_WHILE:
	case N_DO:
	case N_FOR:
		build_loop(flow, node);
		break;
	case N_GOTO:
	case N_CONTINUE:
	case N_BREAK:
	case N_RETURN:
		build_jump(flow, node);
		break;
	case N_LABELLED:
		vec_push(&flow->labels, (Label){node, node->labelled.label, flow->at});
		build(flow, node->labelled.body, node);
		break;
	case N_CASE:
		build_case(flow, node);
		break;
	case N_MACRO_STATEMENT:
		build_unknown(flow, node);
		break;
	case N_FUNCTION: /* a nested one reaches the locals whenever it is called */
		flow->obscure = flow->obscure ? flow->obscure : node;
		break;
	default:
		evaluate(flow, node);
		NodeVec labels = node_items(node->kind == N_ASM ? node->asm_statement.labels : NULL);
		vec_each (label, &labels)
			vec_push(&flow->gotos, (Label){node, *label, flow->at});
	}
}

static void build_item(Flow *flow, const Node *node, const Node *following)
{
	Point *before = flow->at;
	flow->at = new_point(flow, node->first);
	connect(before, flow->at, node->cond, false);
	build_statement(flow, node);
	Point *end = flow->at;
	flow->at = new_point(flow, node->first);
	flow->at->other = following->first;
	if (node->kind < N_GOTO || node->kind > N_RETURN)
		connect(end, flow->at, node->cond, false);
	connect(before, flow->at, cond_not(node->cond), false);
}

static void build(Flow *flow, const Node *node, const Node *parent)
{
	NodeVec items = node_items(node);
	for (size_t i = 0; i < items.count; i++)
		build_item(flow, items.items[i], i + 1 < items.count ? items.items[i + 1] : parent);
}

/* Labels from different calls of one macro are local to each, and are told apart by the call. */
static bool leads_to(const Flow *flow, const Label *jump_from, const Label *label)
{
	if (!jump_from->name || jump_from->name->kind != N_NAME)
		return true;
	const Token *use = &flow->tree->tokens.items[jump_from->name->token];
	const Token *definition = &flow->tree->tokens.items[label->name->token];
	bool are_apart = use->origin && definition->origin && use->origin != definition->origin &&
	                 use->origin->macro == definition->origin->macro;
	return token_text(use) == token_text(definition) && !are_apart;
}

static void connect_gotos(Flow *flow)
{
	vec_each (from, &flow->gotos) {
		vec_each (label, &flow->labels) {
			Cond cond = cond_and(from->node->cond, label->node->cond);
			if (cond == COND_FALSE || !leads_to(flow, from, label))
				continue;
			connect(from->point, label->point, cond, true);
			vec_push(&flow->jumps, (Jump){from->node, label->node, cond});
		}
	}
}

static void declare_parameters(Flow *flow, const Node *function)
{
	NodeVec prototypes = declarator_prototypes(function->function.declarator);
	vec_each (prototype, &prototypes)
		evaluate(flow, (*prototype)->prototype.parameters);
	size_t old_style = flow->points.count;
	evaluate(flow, function->function.old_declarations);
	for (; old_style < flow->points.count; old_style++)
		flow->points.items[old_style]->access.how |= ACCESS_WRITE;
}

Flow *flow_of(const Tree *tree, const Node *function)
{
	Flow *flow = NEW(Flow);
	flow->tree = tree;
	flow->cond = function->cond;
	flow->at = new_point(flow, function->first);
	flow->exit = new_point(flow, function->first);
	declare_parameters(flow, function);
	build(flow, function->function.body, function);
	go_to(flow, flow->exit);
	connect_gotos(flow);
	return flow;
}

const AccessVec *flow_accesses(const Flow *flow)
{
	return &flow->accesses;
}

const JumpVec *flow_jumps(const Flow *flow)
{
	return &flow->jumps;
}

const Node *flow_obscure(const Flow *flow)
{
	return flow->obscure;
}

const Node *flow_setjmp(const Flow *flow)
{
	return flow->setjmp;
}

Cond flow_escapes(const Flow *flow, const Declaration *variable)
{
	if (!variable_is_automatic(variable) || type_qualifiers(flow->tree, variable->type, COND_TRUE) &
	                                            (QUALIFIER_VOLATILE | QUALIFIER_ATOMIC))
		return COND_TRUE;
	Cond addressed = accesses_to(&flow->accesses, variable, ACCESS_ADDRESS);
	return flow->setjmp ? COND_TRUE : addressed;
}

bool region_holds(const Region *region, uint32_t token)
{
	vec_each (hole, &region->holes)
		if ((*hole)->first <= token && token < (*hole)->end)
			return false;
	return region->first <= token && token < region->end;
}

/* A question: from which points is a source reached, without passing a point that stops it? */
typedef struct {
	const Flow *flow;
	const Region *region;
	const Declaration *variable;
	unsigned source; /* accesses to the variable with one of these bits */
	bool forward;    /* sources lie before the points that they reach */
	bool confined;   /* only points of the region are sources, or stop */
	Cond *values;    /* by point: on its far side */
} Pass;

static bool is_inside(const Pass *pass, const Point *point)
{
	if (point->token == point->other)
		return region_holds(pass->region, point->token);
	Region whole = {.first = pass->region->first, .end = pass->region->end};
	return region_holds(&whole, point->token) && region_holds(&whole, point->other);
}

static Cond accessed(const Pass *pass, const Point *point, unsigned how)
{
	bool counts = point->access.how & how && variable_same(point->access.variable, pass->variable);
	return counts && (!pass->confined || is_inside(pass, point)) ? point->access.cond : COND_FALSE;
}

static Cond overwritten(const Pass *pass, const Point *point)
{
	bool is_sure =
		!(point->access.how & ACCESS_PERHAPS) && pass->variable &&
		(variable_is_automatic(pass->variable) || !(point->access.how & ACCESS_DECLARES));
	return is_sure ? accessed(pass, point, ACCESS_WHOLE) : COND_FALSE;
}

static void start(Pass *pass)
{
	pass->values = NEW_ARRAY(Cond, pass->flow->points.count);
	vec_each (point, &pass->flow->points)
		pass->values[(*point)->index] = accessed(pass, *point, pass->source);
}

static void solve(Pass *pass)
{
	VEC(const Point *) work = {0};
	vec_each (point, &pass->flow->points)
		if (pass->values[(*point)->index] != COND_FALSE)
			vec_push(&work, *point);
	while (work.count) {
		const Point *point = vec_pop(&work);
		const EdgeVec *edges = pass->forward ? &point->next : &point->previous;
		vec_each (edge, edges) {
			Cond *value = &pass->values[edge->point->index];
			Cond more = cond_minus(cond_and(pass->values[point->index], edge->cond),
			                       overwritten(pass, edge->point));
			if (!cond_implies(more, *value)) {
				*value = cond_or(*value, more);
				vec_push(&work, edge->point);
			}
		}
	}
}

typedef enum { ENTERING, LEAVING } Crossing;

/* The values that come over the edges across the region's border. */
static Cond at_border(const Pass *pass, Crossing crossing)
{
	Cond cond = COND_FALSE;
	vec_each (point, &pass->flow->points) {
		if (is_inside(pass, *point) != (crossing == LEAVING))
			continue;
		vec_each (edge, &(*point)->next)
			if (is_inside(pass, edge->point) == (crossing == ENTERING))
				cond = cond_or(
					cond, cond_and(edge->cond,
				                   pass->values[(pass->forward ? *point : edge->point)->index]));
	}
	return cond_and(cond, pass->flow->cond);
}

static Cond ask(Pass pass, Crossing crossing)
{
	start(&pass);
	solve(&pass);
	return at_border(&pass, crossing);
}

enum { USE = ACCESS_READ | ACCESS_ADDRESS };

Cond flow_reads_incoming(const Flow *flow, const Region *region, const Declaration *variable)
{
	return ask((Pass){flow, region, variable, USE, .confined = true}, ENTERING);
}

Cond flow_live_before(const Flow *flow, const Region *region, const Declaration *variable)
{
	return ask((Pass){flow, region, variable, .source = USE}, ENTERING);
}

Cond flow_live_after(const Flow *flow, const Region *region, const Declaration *variable)
{
	return ask((Pass){flow, region, variable, .source = USE}, LEAVING);
}

Cond flow_assigned_before(const Flow *flow, const Region *region, const Declaration *variable)
{
	if (variable->kind == KIND_PARAMETER || !variable_is_automatic(variable))
		return COND_TRUE;
	return ask((Pass){flow, region, variable, ACCESS_WRITE | ACCESS_ADDRESS, .forward = true},
	           ENTERING);
}

/* Solves a pass whose sources are all the points on one side of the border. */
static void solve_from(Pass *pass, bool inside)
{
	pass->values = NEW_ARRAY(Cond, pass->flow->points.count);
	vec_each (point, &pass->flow->points)
		pass->values[(*point)->index] = is_inside(pass, *point) == inside ? COND_TRUE : COND_FALSE;
	solve(pass);
}

Cond flow_may_keep(const Flow *flow, const Region *region, const Declaration *variable)
{
	Pass pass = {flow, region, variable, .confined = true};
	solve_from(&pass, false);
	return at_border(&pass, ENTERING);
}

Cond flow_repeats(const Flow *flow, const Region *region)
{
	Pass pass = {flow, region, .forward = true};
	solve_from(&pass, true);
	return at_border(&pass, ENTERING);
}

Cond flow_completes(const Flow *flow, const Region *region)
{
	Pass pass = {flow, &(Region){.first = region->first, .end = region->end}, .forward = true};
	Cond cond = COND_FALSE;
	solve_from(&pass, false);
	vec_each (point, &flow->points)
		vec_each (edge, &(*point)->next)
			if (!edge->is_jump && is_inside(&pass, *point) && !is_inside(&pass, edge->point))
				cond = cond_or(cond, cond_and(edge->cond, pass.values[(*point)->index]));
	return cond_and(cond, flow->cond);
}

/* A list keeps a frontier of threads, each a place, a state and the configurations that are there.
 * The hindmost takes one step; threads that meet are joined; a split puts the thread back as two.
 * So the cost follows the text, not the number of configurations (TypeChef, section 5.7). */
#include "ast/completion.h"

#include <string.h>

enum { USUAL_THREADS = 4, FREE_WORK = 1 << 20 };

static const Lexeme no_lexeme = {.kind = T_END};
static const Token no_token = {.lexeme = &no_lexeme, .kind = T_END, .cond = COND_TRUE};

static bool is_present(const Token *token, Cond cond)
{
	return token->kind != T_PRAGMA && cond_overlaps(token->cond, cond);
}

static uint32_t next_present(const Parser *p, uint32_t at, Cond cond)
{
	const Token *tokens = p->tokens->items;
	while (at < p->tokens->count && !is_present(&tokens[at], cond)) {
		Cond absent = tokens[at].kind == T_PRAGMA ? COND_FALSE : tokens[at].cond;
		do
			at++;
		while (at < p->tokens->count && tokens[at].cond == absent);
	}
	return at;
}

const Token *certain_slowly(Parser *p)
{
	if (p->state != RUNNING)
		return &no_token;
	while ((p->at = next_present(p, p->at, p->cond)) == p->tokens->count)
		if (!p->host.more || !p->host.more(p->host.context, p->cond))
			return &no_token;
	const Token *token = &p->tokens->items[p->at];
	if (!cond_implies(p->cond, token->cond))
		return NULL;
	p->wider = token->cond;
	p->wider_than = p->cond;
	return token;
}

static void split(Parser *p, Cond side)
{
	p->state = STOPPED_TO_SPLIT;
	p->stop_cond = side;
}

const Token *split_on_next(Parser *p)
{
	split(p, cond_and(p->cond, p->tokens->items[p->at].cond));
	return &no_token;
}

/* Whether any token that might come next gets a yes, or is still to be read. It builds no new
 * conditions. */
static bool might_be_yes(Parser *p, Question question, int detail)
{
	Cond before = COND_FALSE;
	for (uint32_t i = p->at; i < p->tokens->count; i++) {
		const Token *token = &p->tokens->items[i];
		if (token->cond == before || token->kind == T_PRAGMA)
			continue;
		before = token->cond;
		Cond here = cond_and(before, p->cond);
		if (here != COND_FALSE && question(p, i, here, detail) != COND_FALSE)
			return true;
		if (here == p->cond)
			return false;
	}
	return true;
}

bool ask(Parser *p, Question question, int detail)
{
	const Token *token = certain(p);
	if (token == &no_token || (!token && !might_be_yes(p, question, detail)))
		return false;
	Cond yes = COND_FALSE;
	Cond left = p->cond;
	for (uint32_t i = p->at;
	     left != COND_FALSE && (i = next_present(p, i, left)) < p->tokens->count; i++) {
		Cond here = cond_and(p->tokens->items[i].cond, left);
		yes = cond_or(yes, question(p, i, here, detail));
		left = cond_minus(left, here);
	}
	if (left != COND_FALSE) /* its next token is in the next segment */
		split(p, left);
	else if (yes != COND_FALSE && yes != p->cond)
		split(p, yes);
	return yes == p->cond;
}

static Cond is_kind(Parser *p, uint32_t index, Cond cond, int kind)
{
	return p->tokens->items[index].kind == kind ? cond : COND_FALSE;
}

bool ask_kind(Parser *p, TokenKind kind)
{
	return ask(p, is_kind, (int)kind);
}

uint32_t advance(Parser *p)
{
	if (peek(p) == &no_token)
		return p->at;
	p->work++;
	p->end = ++p->at;
	return p->at - 1;
}

Node *fail(Parser *p, unsigned expected)
{
	if (p->state == RUNNING) {
		p->state = STOPPED_BY_ERROR;
		p->stop_cond = p->cond;
		p->error_at = next_present(p, p->at, p->cond);
		p->expected = (uint8_t)expected;
	}
	return NULL;
}

void expect(Parser *p, TokenKind kind)
{
	if (peek(p)->kind == kind)
		advance(p);
	else
		fail(p, kind);
}

const Token *look(Lookahead *ahead)
{
	const TokenVec *tokens = ahead->parser->tokens;
	ahead->at = next_present(ahead->parser, ahead->at, ahead->cond);
	if (ahead->at >= tokens->count)
		return &no_token;
	ahead->cond = cond_and(ahead->cond, tokens->items[ahead->at].cond);
	return &tokens->items[ahead->at++];
}

void look_past_bracket(Lookahead *ahead)
{
	for (int depth = 1; depth > 0;) {
		TokenKind kind = look(ahead)->kind;
		depth +=
			(kind == T_LPAREN || kind == T_LBRACKET) - (kind == T_RPAREN || kind == T_RBRACKET);
		if (kind == T_END)
			return;
	}
}

static Node *node_at(Parser *p, NodeKind kind, uint32_t first)
{
	Node *node = slab_alloc(&p->slab, sizeof *node);
	node->kind = (uint8_t)kind;
	node->cond = p->cond;
	node->first = node->token = node->end = first;
	return node;
}

Node *node_start(Parser *p, NodeKind kind)
{
	certain(p);
	return node_at(p, kind, p->at);
}

Node *node_around(Parser *p, NodeKind kind, Node *first)
{
	Node *node = node_start(p, kind);
	node->children[0] = first;
	if (first)
		node->first = first->first;
	return node;
}

Node *node_finish(Parser *p, Node *node)
{
	node->end = p->end > node->first ? p->end : node->first;
	return node;
}

Node *node_leaf(Parser *p, NodeKind kind)
{
	Node *node = node_start(p, kind);
	node->op = peek(p)->kind;
	advance(p);
	return node_finish(p, node);
}

Node *node_list(Parser *p, NodeKind kind, Node *const *items, size_t count)
{
	Node *node = node_at(p, kind, count ? items[0]->first : p->end);
	node->list.count = count;
	node->list.items = count ? slab_alloc(&p->slab, count * sizeof(Node *)) : NULL;
	for (size_t i = 0; i < count; i++) {
		node->list.items[i] = items[i];
		node->first = items[i]->first < node->first ? items[i]->first : node->first;
		node->end = items[i]->end > node->end ? items[i]->end : node->end;
	}
	node->token = node->first;
	return node;
}

/* Any place from `end` to `at` is as good as any other for its configurations. */
typedef struct {
	uint32_t at, end;
	Cond cond;
	int state;
} Thread;

typedef VEC(Thread) Threads;

typedef struct {
	Parser *p;
	ListKind kind;
	Step step;
	Rule rule;       /* in place of a step: the list has one item */
	Threads waiting; /* hindmost last */
	Threads done;
} List;

static void join_into(Thread *thread, Thread other)
{
	thread->cond = cond_or(thread->cond, other.cond);
	thread->end = other.end > thread->end ? other.end : thread->end;
}

/* The two sides of a split must not be joined again while they are where the parser split them. */
static void add_thread(List *list, Thread thread, bool may_join)
{
	if (thread.cond == COND_FALSE)
		return;
	thread.at = next_present(list->p, thread.at, thread.cond);
	may_join |= thread.at > list->p->at;
	Threads *threads = thread.state == LIST_DONE ? &list->done : &list->waiting;
	size_t place = threads->count;
	for (; place && threads->items[place - 1].at <= thread.at; place--) {
		Thread *other = &threads->items[place - 1];
		if (other->at == thread.at && other->state == thread.state && may_join) {
			join_into(other, thread);
			return;
		}
		if (other->at == thread.at && !may_join)
			break;
	}
	vec_reserve(threads, 1);
	memmove(threads->items + place + 1, threads->items + place,
	        (threads->count++ - place) * sizeof thread);
	threads->items[place] = thread;
}

static void add_item(List *list, Node *item)
{
	Parser *p = list->p;
	if (list->kind == LIST_FILE_SCOPE) {
		locals_cut(&p->locals, 0);
		p->host.item(p->host.context, item);
	} else {
		vec_push(&p->stack, item);
	}
}

static bool is_overworked(Parser *p)
{
	p->furthest = p->at > p->furthest ? p->at : p->furthest;
	return p->work > FREE_WORK + (size_t)PARSER_WORK_FACTOR * (p->furthest - p->item_start);
}

static bool can_recover(const List *list, Thread thread)
{
	const Parser *p = list->p;
	if (list->kind == LIST_FILE_SCOPE)
		return true;
	return list->kind == LIST_RECOVERS && p->expected != OPAQUE_TOO_VARIED &&
	       next_present(p, thread.at, p->stop_cond) < p->tokens->count &&
	       p->error_at < p->tokens->count;
}

static void recover(List *list, Thread thread)
{
	Parser *p = list->p;
	Cond broken = p->stop_cond;
	uint32_t error_at = p->error_at < p->tokens->count ? p->error_at : p->end - (p->end > 0);
	uint8_t expected = p->expected;
	p->state = RUNNING;
	p->at = next_present(p, thread.at, thread.cond);
	add_thread(list, (Thread){thread.at, thread.end, cond_minus(thread.cond, broken), thread.state},
	           false);
	while (broken != COND_FALSE) {
		p->cond = broken;
		uint32_t first = next_present(p, thread.at, broken);
		if (first == p->tokens->count)
			break;
		uint32_t end = skip_broken_item(p, first, list->kind == LIST_FILE_SCOPE);
		Node *opaque = node_at(p, N_OPAQUE, first);
		opaque->end = end;
		opaque->token = error_at;
		opaque->op = expected;
		broken = cond_minus(broken, opaque->cond);
		add_thread(list, (Thread){end, end, opaque->cond, thread.state}, true);
		add_item(list, opaque);
	}
}

/* Deals with a thread whose step has stopped. False if the whole list must stop. */
static bool restart(List *list, Thread thread)
{
	Parser *p = list->p;
	p->work += 4;
	if (p->state == STOPPED_TO_SPLIT && is_overworked(p)) {
		p->state = RUNNING;
		p->cond = thread.cond;
		fail(p, OPAQUE_TOO_VARIED);
	}
	if (p->state == STOPPED_BY_ERROR) {
		if (p->expected == OPAQUE_TOO_VARIED)
			p->stop_cond = thread.cond;
		if (!can_recover(list, thread))
			return false;
		recover(list, thread);
		return true;
	}
	Cond side = p->stop_cond;
	p->state = RUNNING;
	p->at = next_present(p, thread.at, thread.cond);
	add_thread(list, (Thread){thread.at, thread.end, cond_minus(thread.cond, side), thread.state},
	           false);
	add_thread(list, (Thread){thread.at, thread.end, side, thread.state}, false);
	return true;
}

/* Whether a thread of file scope has anything to read now. More tokens may have come since it was
 * queued, and may yet come while another is behind it. So it ends only once all others have. */
static bool starts_item(List *list, Thread *thread)
{
	Parser *p = list->p;
	thread->at = next_present(p, thread->at, thread->cond);
	if (list->waiting.count && vec_last(&list->waiting).at < thread->at) {
		add_thread(list, *thread, true);
		return false;
	}
	if (thread->at != p->item_start) {
		p->item_start = p->furthest = thread->at;
		p->work = 0;
	}
	return thread->at < p->tokens->count;
}

static bool run_threads(List *list)
{
	Parser *p = list->p;
	while (list->waiting.count) {
		Thread thread = vec_pop(&list->waiting);
		if (list->kind == LIST_FILE_SCOPE && !starts_item(list, &thread))
			continue;
		p->at = thread.at;
		p->end = thread.end;
		p->cond = thread.cond;
		size_t locals = p->locals.stack.count;
		Node *item = NULL;
		int state = LIST_DONE;
		if (list->rule)
			item = list->rule(p, thread.state);
		else
			state = list->step(p, thread.state, &item);
		if (p->state != RUNNING) {
			locals_cut(&p->locals, locals);
			if (!restart(list, thread))
				return false;
			continue;
		}
		if (item)
			add_item(list, item);
		add_thread(list, (Thread){p->at, p->end, thread.cond, state}, true);
	}
	return true;
}

/* Leaves the parser where all the finished threads are, or splits if there is no such place. */
static bool join_threads(List *list)
{
	Parser *p = list->p;
	if (!list->done.count)
		return true;
	Thread hindmost = vec_last(&list->done);
	p->at = hindmost.at;
	p->end = 0;
	vec_each (thread, &list->done)
		p->end = thread->end > p->end ? thread->end : p->end;
	if (p->end <= p->at)
		return true;
	split(p, hindmost.cond);
	return false;
}

/* `stopped`: the first step was tried already, and has asked for a split. */
static Node *run_list(List *list, Thread start, Node *first, bool stopped)
{
	Parser *p = list->p;
	Thread usual_waiting[USUAL_THREADS];
	Thread usual_done[USUAL_THREADS];
	list->waiting = (Threads){usual_waiting, 0, USUAL_THREADS};
	list->done = (Threads){usual_done, 0, USUAL_THREADS};
	size_t base = p->stack.count;
	if (first)
		vec_push(&p->stack, first);
	if (!stopped)
		vec_push(&list->waiting, start);

	bool whole = (!stopped || restart(list, start)) && run_threads(list) && join_threads(list);
	p->cond = start.cond;
	size_t count = p->stack.count - base;
	Node *node = whole ? node_list(p, list->rule ? N_CHOICE : N_LIST,
	                               count ? p->stack.items + base : NULL, count)
	                   : NULL;
	if (count)
		memset(p->stack.items + base, 0, count * sizeof(Node *));
	p->stack.count = base;
	list->waiting = list->done = (Threads){0};
	return node;
}

Node *complete(Parser *p, Rule rule, int mode)
{
	if (p->state != RUNNING)
		return NULL;
	if (p->depth >= PARSER_DEPTH_LIMIT)
		return fail(p, OPAQUE_TOO_DEEP);
	Thread start = {p->at, p->end, p->cond, mode};
	size_t locals = p->locals.stack.count;
	p->depth++;
	Node *node = rule(p, mode);
	if (p->state == STOPPED_TO_SPLIT) {
		locals_cut(&p->locals, locals);
		node = run_list(&(List){.p = p, .rule = rule}, start, NULL, true);
		node = node && node->list.count ? node : NULL;
	}
	p->depth--;
	return node;
}

Node *complete_list(Parser *p, ListKind kind, Step step, int state, Node *first)
{
	if (p->state != RUNNING)
		return NULL;
	if (p->depth >= PARSER_DEPTH_LIMIT)
		return fail(p, OPAQUE_TOO_DEEP);
	p->depth++;
	Node *node = run_list(&(List){.p = p, .kind = kind, .step = step},
	                      (Thread){p->at, p->end, p->cond, state}, first, false);
	p->depth--;
	return node;
}

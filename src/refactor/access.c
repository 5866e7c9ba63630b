/* One walk finds all accesses. An expression is either evaluated for its value, or is a place that
 * is then used in some way; a member or an element of a variable is part of that variable, and all
 * else that a pointer leads to is just "memory". */
#include "refactor/access.h"

#include "refactor/operand.h"
#include "refactor/typing.h"

#include <string.h>

enum { CALLEE_LIMIT = 200 };

typedef struct {
	const Tree *tree;
	const AccessVisitor *visitor;
	unsigned mode; /* ACCESS_PERHAPS, ACCESS_UNEVALUATED */
} Walk;

static void evaluate(Walk walk, const Node *node);

static Walk in_mode(Walk walk, unsigned mode)
{
	walk.mode |= mode;
	return walk;
}

static void report(Walk walk, const Declaration *variable, const Node *node, Cond cond,
                   unsigned how)
{
	how = walk.mode & ACCESS_UNEVALUATED ? ACCESS_UNEVALUATED : how | walk.mode;
	if (cond != COND_FALSE && how & ~(unsigned)ACCESS_PERHAPS &&
	    (variable || how & (ACCESS_READ | ACCESS_WRITE)))
		walk.visitor->access(walk.visitor->context, (Access){variable, node, cond, how});
}

static void report_name(Walk walk, const Node *node, unsigned how)
{
	const Alternatives *meant = node->meaning ? node->meaning->declarations : NULL;
	alternatives_each (each, meant) {
		const Declaration *variable = each->item;
		Cond cond = cond_and(each->cond, node->cond);
		if (variable->kind != KIND_VARIABLE && variable->kind != KIND_PARAMETER)
			continue;
		unsigned own = how;
		bool touches = how & (ACCESS_READ | ACCESS_WRITE);
		if (touches && type_qualifiers(walk.tree, variable->type, cond) &
		                   (QUALIFIER_VOLATILE | QUALIFIER_ATOMIC))
			own |= ACCESS_VOLATILE;
		/* Whatever is given a va_list may advance it. */
		if (touches && type_classes(walk.tree, variable->type, cond) & CLASS_VA_LIST)
			own |= ACCESS_WRITE;
		report(walk, variable, node, cond, own);
	}
}

static unsigned volatility(const Tree *tree, const Node *node)
{
	const Alternatives *types = typing_of(tree, node, node->cond);
	alternatives_each (each, types)
		if (type_qualifiers(tree, each->item, each->cond) & (QUALIFIER_VOLATILE | QUALIFIER_ATOMIC))
			return ACCESS_VOLATILE;
	return 0;
}

static void use_place(Walk walk, const Node *node, unsigned how);

/* What `pointer` leads to is used. If it is an array, that is a part of the array. */
static void use_target(Walk walk, const Node *node, const Node *pointer, unsigned how)
{
	unsigned classes = typing_classes(walk.tree, pointer);
	if (classes & CLASS_ARRAY)
		use_place(walk, pointer, how & ~(unsigned)ACCESS_WHOLE);
	if (classes == CLASS_ARRAY)
		return;
	evaluate(walk, pointer);
	report(walk, NULL, node, node->cond, how & ~(unsigned)(ACCESS_WHOLE | ACCESS_ADDRESS));
}

/* With `how` 0, the place is only found. */
static void use_place(Walk walk, const Node *node, unsigned how)
{
	if (!node)
		return;
	bool is_part = node->kind == N_MEMBER || node->kind == N_INDEX ||
	               (node->kind == N_UNARY && node->op == T_STAR);
	if (is_part && how & (ACCESS_READ | ACCESS_WRITE))
		how |= volatility(walk.tree, node);
	if (node->kind == N_IDENTIFIER) {
		report_name(walk, node, how);
	} else if (node->kind == N_CHOICE) {
		for (size_t i = 0; i < node->list.count; i++)
			use_place(walk, node->list.items[i], how);
	} else if (node->kind == N_PARENTHESES || (node->kind == N_UNARY && node->op == T_EXTENSION)) {
		use_place(walk, node->children[0], how);
	} else if ((node->kind == N_MEMBER && node->op == T_DOT) ||
	           (node->kind == N_UNARY && node->op == T_COMPLEX_PART)) {
		use_place(walk, node->children[0], how & ~(unsigned)ACCESS_WHOLE);
	} else if (is_part) {
		if (node->kind == N_INDEX)
			evaluate(walk, node->index.subscript);
		use_target(walk, node, node->children[0], how);
	} else if (node->kind == N_GENERIC) {
		evaluate(in_mode(walk, ACCESS_UNEVALUATED), node->generic.control);
		NodeVec associations = node_items(node->generic.associations);
		vec_each (each, &associations)
			use_place(in_mode(walk, ACCESS_PERHAPS), (*each)->association.value, how | ACCESS_READ);
	} else {
		evaluate(walk, node);
	}
}

static void read_place(Walk walk, const Node *node)
{
	unsigned classes = typing_classes(walk.tree, node);
	unsigned how = classes & ~(unsigned)(CLASS_ARRAY | CLASS_FUNCTION) ? ACCESS_READ : 0;
	use_place(walk, node, how | (classes & CLASS_ARRAY ? ACCESS_ADDRESS : 0));
}

static void evaluate_children(Walk walk, const Node *node, size_t from)
{
	for (size_t i = from; i < node_child_count(node); i++)
		evaluate(walk, node_child(node, i));
}

static void evaluate_unary(Walk walk, const Node *node)
{
	if (node->op == T_INCREMENT || node->op == T_DECREMENT)
		use_place(walk, node->unary.operand, ACCESS_READ | ACCESS_WRITE);
	else if (node->op == T_AMPERSAND)
		use_place(walk, node->unary.operand, ACCESS_ADDRESS);
	else if (node->op == T_STAR)
		read_place(walk, node);
	else
		evaluate(walk, node->unary.operand);
}

/* Precedence is not known here, so nothing is sure to be overwritten. */
static void evaluate_chain(Walk walk, const Node *node)
{
	NodeVec parts = node_items(node->chain.parts);
	for (size_t i = 0; i < parts.count; i++) {
		const Node *part = parts.items[i];
		if (part->kind == N_OPERATOR &&
		    (part->op == T_AND || part->op == T_OR || part->op == T_QUESTION))
			walk.mode |= ACCESS_PERHAPS;
		bool is_assigned = false;
		Cond open = part->cond;
		for (size_t j = i + 1; j < parts.count && open != COND_FALSE;
		     open = cond_minus(open, parts.items[j++]->cond))
			is_assigned |= parts.items[j]->kind == N_OPERATOR &&
			               kind_is_assignment(parts.items[j]->op) &&
			               cond_overlaps(open, parts.items[j]->cond);
		if (is_assigned)
			use_place(walk, part, ACCESS_READ | ACCESS_WRITE);
		else
			evaluate(walk, part);
	}
}

static bool has_cleanup(const Tree *tree, const Node *node)
{
	for (uint32_t i = node ? node->first : 0; node && i < node->end; i++) {
		const Name *word = token_text(&tree->tokens.items[i]);
		if (name_is(word, "cleanup") || name_is(word, "__cleanup__"))
			return true;
	}
	return false;
}

static void evaluate_declaration(Walk walk, const Node *node)
{
	const Node *specifiers = node->declaration.specifiers;
	evaluate(walk, specifiers);
	NodeVec items = node_items(node->declaration.declarators);
	vec_each (each, &items) {
		const Node *item = *each;
		bool is_whole = item->kind == N_INIT_DECLARATOR;
		const Node *value = is_whole ? item->init_declarator.initializer : NULL;
		evaluate(walk, is_whole ? item->init_declarator.declarator : item);
		evaluate(walk, value);
		unsigned how = ACCESS_DECLARES | ACCESS_WHOLE |
		               (value || node->kind == N_PARAMETER ? ACCESS_WRITE : 0);
		if (has_cleanup(walk.tree, specifiers) ||
		    (is_whole && has_cleanup(walk.tree, item->init_declarator.attributes)))
			how |= ACCESS_ADDRESS;
		NodeVec names = declarator_names(item);
		vec_each (name, &names)
			report_name(walk, *name, how);
	}
}

static void evaluate_asm(Walk walk, const Node *node)
{
	evaluate(walk, node->asm_statement.inputs);
	NodeVec outputs = node_items(node->asm_statement.outputs);
	vec_each (each, &outputs)
		use_place(walk, (*each)->asm_operand.value, ACCESS_READ | ACCESS_WRITE);
}

static void report_call(Walk walk, const Node *node)
{
	report(walk, NULL, node, node->cond, ACCESS_CALL | ACCESS_READ | ACCESS_WRITE);
}

static void evaluate(Walk walk, const Node *node)
{
	if (!node)
		return;
	switch (node->kind) {
	case N_IDENTIFIER:
	case N_MEMBER:
	case N_INDEX:
	case N_GENERIC:
		read_place(walk, node);
		break;
	case N_UNARY:
	case N_POSTFIX:
		evaluate_unary(walk, node);
		break;
	case N_ASSIGN:
		evaluate(walk, node->assign.right);
		use_place(walk, node->assign.left,
		          ACCESS_WRITE | (node->op == T_ASSIGN ? ACCESS_WHOLE : ACCESS_READ));
		break;
	case N_CHAIN:
		evaluate_chain(walk, node);
		break;
	case N_SIZEOF:
	case N_TYPEOF:
	case N_OFFSETOF:
	case N_ATTRIBUTES:
		/* The size of a variable-length array type is evaluated. */
		evaluate_children(node->children[0] && node->children[0]->kind == N_TYPE_NAME
		                      ? walk
		                      : in_mode(walk, ACCESS_UNEVALUATED),
		                  node, 0);
		break;
	case N_DECLARATION:
	case N_PARAMETER:
		evaluate_declaration(walk, node);
		break;
	case N_PROTOTYPE:
		evaluate(walk, node->prototype.inner);
		break;
	case N_STATEMENT_EXPRESSION:
		if (walk.visitor->block && !(walk.mode & ACCESS_UNEVALUATED))
			walk.visitor->block(walk.visitor->context, node->statement_expression.body,
			                    walk.mode & ACCESS_PERHAPS);
		else
			evaluate(walk, node->statement_expression.body);
		break;
	case N_ASM:
		evaluate_asm(walk, node);
		report_call(walk, node);
		break;
	case N_CALL:
	case N_MACRO_STATEMENT:
	case N_OPAQUE:
		evaluate_children(walk, node, 0);
		report_call(walk, node);
		break;
	case N_IF_CHAIN:
	case N_DO:
		evaluate_children(in_mode(walk, ACCESS_PERHAPS), node, 0);
		break;
	default: {
		bool branches = node->kind == N_CONDITIONAL ||
		                (node->kind >= N_IF && node->kind <= N_FOR) ||
		                (node->kind == N_BINARY && (node->op == T_AND || node->op == T_OR));
		if (branches)
			evaluate(walk, node->children[0]);
		evaluate_children(branches ? in_mode(walk, ACCESS_PERHAPS) : walk, node, branches);
	}
	}
}

void access_walk(const Tree *tree, const Node *node, const AccessVisitor *visitor)
{
	evaluate((Walk){tree, visitor, 0}, node);
}

static void gather(void *accesses, Access access)
{
	vec_push((AccessVec *)accesses, access);
}

AccessVec accesses_of(const Tree *tree, const Node *node)
{
	AccessVec accesses = {0};
	access_walk(tree, node, &(AccessVisitor){.access = gather, .context = &accesses});
	return accesses;
}

AccessVec accesses_of_place(const Tree *tree, const Node *lvalue)
{
	AccessVec accesses = {0};
	use_place((Walk){tree, &(AccessVisitor){.access = gather, .context = &accesses}, 0}, lvalue, 0);
	return accesses;
}

bool variable_same(const Declaration *a, const Declaration *b)
{
	return a && b && a->name == b->name &&
	       (a->flags & b->flags & DECLARED_FILE_SCOPE || site_equals(a->site, b->site));
}

bool variable_is_automatic(const Declaration *variable)
{
	return !(variable->flags &
	         (DECLARED_STATIC | DECLARED_EXTERN | DECLARED_FILE_SCOPE | DECLARED_THREAD_LOCAL));
}

Cond accesses_to(const AccessVec *accesses, const Declaration *variable, unsigned how)
{
	Cond cond = COND_FALSE;
	vec_each (each, accesses)
		if (each->how & how && variable_same(each->variable, variable))
			cond = cond_or(cond, each->cond);
	return cond;
}

const Name *call_name(const Tree *tree, const Node *call)
{
	const Node *callee = call->kind == N_CALL ? call->call.callee : NULL;
	while (callee && callee->kind == N_PARENTHESES)
		callee = callee->parentheses.value;
	if (!callee || callee->kind != N_IDENTIFIER)
		return NULL;
	const Alternatives *meant = callee->meaning ? callee->meaning->declarations : NULL;
	alternatives_each (each, meant)
		if (((const Declaration *)each->item)->kind != KIND_FUNCTION)
			return NULL;
	return token_text(&tree->tokens.items[callee->token]);
}

/* Whether it calls one of these functions of the library or the compiler, and not a namesake that
 * the project declares. `list` has a space before and after each word. */
static bool calls_one_of(const Tree *tree, const Node *call, const char *list)
{
	const Name *name = call_name(tree, call);
	if (!name)
		return false;
	const Node *callee = call->call.callee;
	while (callee->kind == N_PARENTHESES)
		callee = callee->parentheses.value;
	const Declaration *declaration = node_declaration(callee);
	if (declaration && site_in_project(declaration->site))
		return false;
	const char *bare =
		name->text + (string_starts(name->text, "__builtin_") ? strlen("__builtin_") : 0);
	return strstr(list, string_format(" %s ", name->text)) ||
	       strstr(list, string_format(" %s ", bare));
}

static const char computing[] = " abs labs llabs fabs fabsf __builtin_expect __builtin_constant_p "
								"__builtin_popcount __builtin_clz __builtin_ctz ";
static const char reading[] = " strlen strnlen strcmp strncmp memcmp strspn strcspn ";
static const char copying[] =
	" printf fprintf sprintf snprintf vprintf vfprintf vsprintf vsnprintf scanf fscanf sscanf puts "
	"fputs fread fwrite read write memcpy memmove memset strcpy strncpy strcat strncat qsort "
	"perror atoi atol fopen open stat time ";

bool call_keeps_nothing(const Tree *tree, const Node *call)
{
	return calls_one_of(tree, call, reading) || calls_one_of(tree, call, copying);
}

typedef struct {
	const Tree *tree;
	const Access *call; /* that all which is found is put down to */
	Map entered;
	AccessVec *found;
} Summary;

static bool defines(const Tree *tree, const Node *item, const Name *name)
{
	NodeVec names = declarator_names(item->kind == N_FUNCTION ? item->function.declarator : NULL);
	return names.count && token_text(&tree->tokens.items[names.items[0]->token]) == name;
}

static void summarise(Summary *summary, Access access)
{
	bool is_followed = access.how & ACCESS_CALL && summary->entered.count < CALLEE_LIMIT;
	const Name *name = is_followed ? call_name(summary->tree, access.node) : NULL;
	Cond unknown = cond_and(summary->call->cond, access.cond);
	if (name && (calls_one_of(summary->tree, access.node, computing) ||
	             !map_add(&summary->entered, (uint64_t)name->id << 32 | (uint32_t)access.cond)))
		return;
	if (name && calls_one_of(summary->tree, access.node, reading))
		access.how = ACCESS_READ;
	for (size_t i = 0; name && i < summary->tree->items.count; i++) {
		const Node *item = summary->tree->items.items[i];
		if (!defines(summary->tree, item, name))
			continue;
		unknown = cond_minus(unknown, item->cond);
		AccessVec inner = accesses_of(summary->tree, item->function.body);
		vec_each (each, &inner)
			if (!(each->how & ACCESS_DECLARES) &&
			    (!each->variable || !variable_is_automatic(each->variable)))
				summarise(summary, *each);
	}
	if (unknown != COND_FALSE)
		vec_push(summary->found, (Access){access.variable, summary->call->node, unknown,
		                                  access.how | ACCESS_PERHAPS});
}

AccessVec accesses_through_calls(const Tree *tree, const AccessVec *accesses)
{
	AccessVec found = {0};
	vec_each (each, accesses) {
		if (each->how & ACCESS_CALL)
			summarise(&(Summary){.tree = tree, .call = each, .found = &found}, *each);
		else
			vec_push(&found, *each);
	}
	return found;
}

typedef struct {
	const Tree *tree;
	const Node *function;
	AccessVec known[2]; /* those that take addresses in the function, and in the whole tree */
	bool is_known[2];
} Addresses;

/* Whether a pointer may lead to the variable. All uses of a static one are in its unit. */
static bool is_addressed(Addresses *addresses, const Declaration *variable, Cond cond)
{
	const Tree *tree = addresses->tree;
	bool is_global = variable->flags & DECLARED_FILE_SCOPE;
	if (is_global ? variable->flags & DECLARED_EXTERNAL || variable->site.file != tree->unit->file
	              : !addresses->function)
		return true;
	size_t scope = !variable_is_automatic(variable);
	for (size_t i = 0; !addresses->is_known[scope] && i < (scope ? tree->items.count : 1); i++) {
		const Node *code = scope ? tree->items.items[i] : addresses->function;
		if (scope && tree->tokens.items[code->first].lexeme->flags & LEXEME_SYSTEM &&
		    !tree->tokens.items[code->first].context)
			continue;
		AccessVec all = accesses_of(tree, code);
		vec_each (each, &all)
			if (each->how & ACCESS_ADDRESS)
				vec_push(&addresses->known[scope], *each);
	}
	addresses->is_known[scope] = true;
	return cond_overlaps(cond, accesses_to(&addresses->known[scope], variable, ACCESS_ADDRESS));
}

static bool conflict(Addresses *addresses, const Access *a, const Access *b)
{
	Cond both = cond_and(a->cond, b->cond);
	unsigned touch = ACCESS_READ | ACCESS_WRITE;
	if (both == COND_FALSE || !(a->how & touch) || !(b->how & touch))
		return false;
	if (a->how & (ACCESS_VOLATILE | ACCESS_CALL) && b->how & (ACCESS_VOLATILE | ACCESS_CALL))
		return true;
	if (!((a->how | b->how) & ACCESS_WRITE))
		return false;
	if (!a->variable == !b->variable)
		return !a->variable || variable_same(a->variable, b->variable);
	const Declaration *variable = a->variable ? a->variable : b->variable;
	bool is_written = (a->variable ? a : b)->how & ACCESS_WRITE;
	if (!is_written && type_qualifiers(addresses->tree, variable->type, both) == QUALIFIER_CONST)
		return false;
	return ((a->how | b->how) & ACCESS_CALL && !variable_is_automatic(variable)) ||
	       is_addressed(addresses, variable, both);
}

const Access *access_conflict(const Tree *tree, const Node *function, const AccessVec *first,
                              const AccessVec *second)
{
	Addresses addresses = {.tree = tree, .function = function};
	AccessVec left = accesses_through_calls(tree, first);
	AccessVec right = accesses_through_calls(tree, second);
	vec_each (b, &right)
		vec_each (a, &left)
			if (conflict(&addresses, a, b))
				return b;
	return NULL;
}

static bool is_evident(const Access *a, const Access *b, const AccessVec *around_a)
{
	if (a->how & (ACCESS_VOLATILE | ACCESS_CALL) && b->how & (ACCESS_VOLATILE | ACCESS_CALL))
		return true;
	if (a->variable || !b->variable)
		return variable_same(a->variable, b->variable);
	return variable_is_automatic(b->variable) &&
	       accesses_to(around_a, b->variable, ACCESS_ADDRESS) != COND_FALSE;
}

const Access *access_evident_conflict(const Tree *tree, const AccessVec *first,
                                      const AccessVec *second)
{
	Addresses addresses = {.tree = tree};
	AccessVec left = accesses_through_calls(tree, first);
	AccessVec right = accesses_through_calls(tree, second);
	vec_each (b, &right)
		vec_each (a, &left)
			if ((is_evident(a, b, &left) || is_evident(b, a, &right)) && conflict(&addresses, a, b))
				return b;
	return NULL;
}

bool accesses_have_effects(const Tree *tree, const AccessVec *accesses)
{
	AccessVec all = accesses_through_calls(tree, accesses);
	vec_each (each, &all)
		if (each->how & (ACCESS_WRITE | ACCESS_VOLATILE) && !(each->how & ACCESS_DECLARES))
			return true;
	return false;
}

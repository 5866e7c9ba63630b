/* Without flags, a file's dialect is told by its habits. A few declarations prove nothing: a small
 * file in any dialect may happen to have them all at the top. */
#include "refactor/dialect.h"

#include "repo/flags.h"

enum { DECLARATIONS_THAT_SHOW_A_HABIT = 4 };

typedef struct {
	const Tree *tree;
	size_t leading; /* declarations at the start of a block that has statements */
	bool is_mixed, is_old_style;
} Habits;

static bool is_written(const Habits *habits, const Node *node)
{
	return !habits->tree->tokens.items[node->end - 1].context;
}

static void study_block(Habits *habits, const Node *block)
{
	NodeVec items = node_items(block->block.items);
	Cond has_statement = COND_FALSE;
	size_t leading = 0;
	vec_each (each, &items) {
		const Node *item = *each;
		if (!is_written(habits, item) || item->kind == N_OPAQUE)
			continue;
		bool is_empty = item->kind == N_EXPRESSION_STATEMENT && !item->expression_statement.value;
		if (item->kind != N_DECLARATION)
			has_statement = cond_or(has_statement, is_empty ? COND_FALSE : item->cond);
		else if (cond_implies(item->cond, has_statement))
			habits->is_mixed = true;
		else
			leading++;
	}
	habits->leading += has_statement != COND_FALSE ? leading : 0;
}

static bool study(void *context, const Node *node)
{
	Habits *habits = context;
	if (node->kind == N_BLOCK)
		study_block(habits, node);
	if (node->kind == N_FOR && node->for_statement.start &&
	    node->for_statement.start->kind == N_DECLARATION)
		habits->is_mixed |= is_written(habits, node->for_statement.start);
	if (node->kind == N_FUNCTION)
		habits->is_old_style |= node_items(node->function.old_declarations).count > 0;
	return !node_is_expression(node);
}

static bool flags_say_c89(const Flags *flags)
{
	bool is_c89 = false;
	for (size_t i = 0; flags && i < flags->dialect.count; i++) {
		const char *flag = flags->dialect.items[i];
		if (string_starts(flag, "-std=") || string_starts(flag, "--std=") ||
		    string_equals(flag, "-ansi"))
			is_c89 = string_ends(flag, "89") || string_ends(flag, "90") ||
			         string_ends(flag, "199409") || string_equals(flag, "-ansi");
	}
	return is_c89;
}

static Habits habits_of(const Tree *tree, const Name *file)
{
	Habits habits = {.tree = tree};
	vec_each (item, &tree->items)
		if (token_extent(&tree->tokens.items[(*item)->first]).file == file)
			node_walk(*item, study, &habits);
	return habits;
}

bool dialect_demands_c89(const Tree *tree, const Name *file)
{
	Habits habits = habits_of(tree, file);
	return !habits.is_mixed && (flags_say_c89(tree->unit->flags) || habits.is_old_style);
}

bool dialect_is_c89(Refactoring *r, const Tree *tree, const Name *file)
{
	(void)r;
	Habits habits = habits_of(tree, file);
	return (!habits.is_mixed && habits.leading >= DECLARATIONS_THAT_SHOW_A_HABIT) ||
	       dialect_demands_c89(tree, file);
}

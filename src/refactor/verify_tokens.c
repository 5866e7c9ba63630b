/* The expanded tokens must be the same, in all configurations at once. The two labelled streams
 * are walked together, by a frontier of states: a position in each, and the configurations that
 * have come that far. A token that only some of them have splits a state, and states that reach
 * the same positions are joined, so the cost follows the text and not the configurations. */
#include "refactor/verify.h"

#include "refactor/comparison.h"

typedef struct {
	size_t before, after;
	Cond cond;
} State;

typedef struct {
	Refactoring *r;
	const UnitResult *unit;
	const Tree *before, *after;
	VEC(State) frontier; /* the hindmost last */
} Walk;

static bool is_behind(State a, State b)
{
	size_t left = a.before + a.after;
	size_t right = b.before + b.after;
	return left != right ? left < right : a.before < b.before;
}

static size_t skip_absent(const TokenVec *tokens, size_t at, Cond cond)
{
	while (at < tokens->count &&
	       (tokens->items[at].kind == T_END || !cond_overlaps(tokens->items[at].cond, cond)))
		at++;
	return at;
}

static void add_state(Walk *walk, size_t before, size_t after, Cond cond)
{
	if (cond == COND_FALSE)
		return;
	State state = {skip_absent(&walk->before->tokens, before, cond),
	               skip_absent(&walk->after->tokens, after, cond), cond};
	size_t at = walk->frontier.count;
	while (at > 0 && is_behind(walk->frontier.items[at - 1], state))
		at--;
	if (at > 0 && !is_behind(state, walk->frontier.items[at - 1])) {
		walk->frontier.items[at - 1].cond = cond_or(walk->frontier.items[at - 1].cond, cond);
		return;
	}
	vec_push(&walk->frontier, state);
	for (size_t i = walk->frontier.count - 1; i > at; i--)
		walk->frontier.items[i] = walk->frontier.items[i - 1];
	walk->frontier.items[at] = state;
}

/* Whether __LINE__, __FILE__ or one of their kin made the token. */
static bool tells_place(Project *project, const Token *token)
{
	static const char *const makers[] = {"__LINE__",      "__FILE__",          "__FILE_NAME__",
	                                     "__BASE_FILE__", "__INCLUDE_LEVEL__", "__TIMESTAMP__"};
	const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
	for (uint32_t i = 0; pasted && i < pasted->count; i++)
		if (pasted->pieces[i].lexeme->flags & LEXEME_MADE)
			return true;
	const Lexeme *lexeme = token->lexeme;
	if (!(lexeme->flags & LEXEME_MADE) || !lexeme->file)
		return false;
	const LexedFile *file = project_lexed(project, lexeme->file);
	if (!file)
		return true;
	const Name *maker = file->lexemes[lexed_index_at(file, lexeme->offset)].text;
	for (size_t i = 0; maker && i < COUNT_OF(makers); i++)
		if (name_is(maker, makers[i]))
			return true;
	return false;
}

static bool same_token(const Walk *walk, const Token *before, const Token *after)
{
	if (!before || !after || before->kind != after->kind)
		return false;
	return token_text(before) == token_text(after) || tells_place(walk->r->project, before);
}

static const char *token_quote(const Token *token)
{
	return token ? string_format("'%s'", token_text(token)->text) : "the end of the file";
}

/* Forcing opens what no build reaches, and depends on how the tests are written: only a difference
 * that needs none is one. */
static bool check_difference(Walk *walk, const Token *before, const Token *after, Cond cond)
{
	Refactoring *r = walk->r;
	cond = repo_feasible(r->repo, walk->unit, cond_unforced(cond));
	cond = cond_unforced(cond);
	if (cond == COND_FALSE)
		return true;

	Site site = before ? token_site(before) : patch_place(&r->patch, token_site(after));
	return refuse(r, site, cond, "in %s, the compiler would see %s in place of %s",
	              walk->unit->unit->file->text, token_quote(after), token_quote(before));
}

static const Token *token_at(const Tree *tree, size_t at)
{
	return at < tree->tokens.count ? &tree->tokens.items[at] : NULL;
}

static bool advance(Walk *walk, State state)
{
	const Token *before = token_at(walk->before, state.before);
	const Token *after = token_at(walk->after, state.after);
	if (!before && !after)
		return true;
	Cond has_before = before ? cond_and(state.cond, before->cond) : state.cond;
	Cond has_after = after ? cond_and(state.cond, after->cond) : state.cond;
	Cond both = cond_and(has_before, has_after);
	add_state(walk, state.before + 1, state.after + 1,
	          cond_minus(state.cond, cond_or(has_before, has_after)));
	add_state(walk, state.before + 1, state.after, cond_minus(has_after, has_before));
	add_state(walk, state.before, state.after + 1, cond_minus(has_before, has_after));
	if (both == COND_FALSE)
		return true;
	if (!same_token(walk, before, after))
		return check_difference(walk, before, after, both);
	add_state(walk, state.before + 1, state.after + 1, both);
	return true;
}

static bool compare_streams(Walk *walk)
{
	add_state(walk, 0, 0, COND_TRUE);
	while (walk->frontier.count)
		if (!advance(walk, vec_pop(&walk->frontier)))
			return false;
	return true;
}

bool verify_tokens(Refactoring *r, const UnitResultVec *units)
{
	UnitResultVec compared = comparable_units(r, units);
	Repo *after = repo_after(r);
	for (size_t i = 0; i < compared.count && r->status == STATUS_DONE; i++) {
		const Unit *unit = compared.items[i]->unit;
		Walk walk = {.r = r, .unit = compared.items[i]};
		walk.before = repo_tree(r->repo, unit, NULL);
		walk.after = repo_tree(after, unit, NULL);
		if (!walk.before || !walk.after)
			return refuse(r, NO_SITE, COND_TRUE, "%s could not be analysed", unit->file->text);
		compare_streams(&walk);
	}
	return r->status == STATUS_DONE;
}

/* The unit is analysed again without the line. The line is needed if the text that remains comes to
 * mean something else (include_names.c), if there are new errors, or if the text that goes acts by
 * merely being there. Most lines are plainly needed, which is seen without analysing anything. */
#include "refactor/include_loss.h"

#include "refactor/gap.h"
#include "refactor/syntax.h"
#include "refactor/target.h"

#include <string.h>

Includes *includes_of(Refactoring *r, Map *digests, const UnitResult *unit)
{
	Includes *includes = NEW(Includes);
	*includes =
		(Includes){r, unit, digests, .own = repo_tree(r->repo, unit->unit, unit->unit->file)};
	includes->side = side_of(includes, unit);
	return includes;
}

const InclusionVec *includes_read(const Includes *unit)
{
	return &unit->own->log.inclusions;
}

static const UnitResult *result_of(Repo *repo, const Unit *unit)
{
	UnitVec units = {0};
	UnitResultVec results = {0};
	vec_push(&units, unit);
	return index_results(repo_index(repo), &units, &results) ? results.items[0] : NULL;
}

const UnitResult *header_alone(Refactoring *r, const Name *file)
{
	const UnitResult *result = project_class(file) == FILE_HEADER
	                               ? result_of(r->repo, project_unit(r->project, file))
	                               : NULL;
	return result && !result->failure ? result : NULL;
}

bool loss_is_certain(const Loss *loss)
{
	return loss->need.reason && !loss->need.is_guess;
}

void loss_need(Loss *loss, Need need)
{
	if (need.cond == COND_FALSE || loss_is_certain(loss) || (need.is_guess && loss->need.reason))
		return;
	const char *unresolved = option_value(loss->unit->r, "--unresolved");
	if (need.is_guess && unresolved && string_equals(unresolved, "keep"))
		return;
	/* If an #error stops all who read the line, it is one of this system, and the line for another.
	 */
	Repo *repo = loss->unit->r->repo;
	const UnitResult *limits = loss->unit->result;
	if (repo_feasible(repo, limits, loss->cond) == COND_FALSE)
		limits = NULL;
	if (repo_feasible(repo, limits, need.cond) != COND_FALSE)
		loss->need = need;
}

Cond loss_still_read(const Loss *loss, const Name *file)
{
	const Cond *read = map_get(&loss->after->read, map_key(file));
	if (!map_get(&loss->behind, map_key(file)))
		return COND_TRUE;
	return read ? *read : COND_FALSE;
}

/* The files that are entered while the line is being read. */
static void find_behind(Loss *loss)
{
	NameVec open = {0};
	vec_each (each, includes_read(loss->unit)) {
		while (open.count && vec_last(&open) != each->site.file)
			open.count--;
		bool is_line = site_equals(each->site, loss->line);
		loss->cond = is_line ? cond_or(loss->cond, each->cond) : loss->cond;
		if ((is_line || open.count) && each->header && each->entered != COND_FALSE) {
			vec_push(&open, each->header);
			conds_widen(&loss->behind, each->header, each->entered);
		}
	}
}

/* The files behind the line that nothing else leads to. */
static Map find_gone(const Loss *loss)
{
	Map kept = {0};
	for (bool grew = true; grew;) {
		grew = false;
		vec_each (each, includes_read(loss->unit))
			if (each->header && !site_equals(each->site, loss->line) &&
			    (!map_get(&loss->behind, map_key(each->site.file)) ||
			     map_get(&kept, map_key(each->site.file))))
				grew |= map_add(&kept, map_key(each->header));
	}
	Map gone = {0};
	vec_each (each, includes_read(loss->unit))
		if (map_get(&loss->behind, map_key(each->header)) && !map_get(&kept, map_key(each->header)))
			map_add(&gone, map_key(each->header));
	return gone;
}

/* A use of what only such a file declares. Types and macros of the system are left to the full
 * check: the first header to be read declares them, whichever that is. */
static void check_plain_uses(Loss *loss)
{
	Map gone = find_gone(loss);
	vec_each (o, &loss->before->occurrences) {
		const Name *file = o->call.file ? o->call.file : o->site.file;
		if (o->certainty != BOUND || occurrence_declares(o) || o->role == ROLE_WRITE ||
		    o->kind == KIND_TAG || !map_get(&gone, map_key(o->declaration.file)) ||
		    map_get(&loss->behind, map_key(file)) || !site_in_project(o->site) ||
		    (o->kind != KIND_FUNCTION && !site_in_project(o->declaration)))
			continue;
		bool is_only_there = true;
		vec_each (each, side_lookup(&loss->before->declared, map_key(o->name)))
			is_only_there &= map_get(&gone, map_key(each->site.file)) != NULL;
		if (is_only_there)
			loss_need(loss,
			          (Need){string_format("it %s '%s', which is %s here",
			                               o->kind == KIND_MACRO ? "defines" : "declares",
			                               o->name->text, o->role == ROLE_TEST ? "tested" : "used"),
			                 o->site, o->call, o->cond, false});
		if (loss_is_certain(loss))
			return;
	}
}

/* What another build's configuration header says is not known, and nor is what a missing one does.
 */
static void check_unknown_headers(Loss *loss, bool is_analysed)
{
	vec_each (each, includes_read(loss->unit)) {
		bool is_line = site_equals(each->site, loss->line);
		const Cond *behind = map_get(&loss->behind, map_key(each->site.file));
		if (!is_line && !(behind && site_in_project(each->site)))
			continue;
		const Source *source =
			each->header ? project_source(loss->unit->r->project, each->header) : NULL;
		Cond cond = is_line ? each->cond : cond_and(each->cond, *behind);
		if (source && source->role == SOURCE_CONFIG && each->entered != COND_FALSE &&
		    (is_line || is_analysed))
			loss_need(loss, (Need){string_format("%s says something else in each build",
			                                     each->header->text),
			                       each->site, NO_SITE,
			                       is_line ? each->entered
			                               : cond_minus(cond_and(cond, each->entered),
			                                            loss_still_read(loss, each->header)),
			                       false});
		if (!source && (is_line || is_analysed))
			loss_need(
				loss,
				(Need){string_format("%s was not found, so what it provides is not known",
			                         each->spelled->text),
			           each->site, NO_SITE,
			           is_line ? cond : cond_minus(cond, loss_still_read(loss, each->site.file)),
			           true});
	}
}

/* That one system header brings another along is true of this system only. */
static void check_named_header(Loss *loss, const Inclusion *line)
{
	Cond alone = line->cond;
	vec_each (each, includes_read(loss->unit))
		if (each->header == line->header && site_in_project(each->site) &&
		    !site_equals(each->site, loss->line))
			alone = cond_minus(alone, each->cond);
	vec_each (o, &loss->before->occurrences)
		if (o->declaration.file == line->header && site_in_project(o->site) &&
		    o->certainty == BOUND && (o->kind == KIND_FUNCTION || o->kind == KIND_VARIABLE) &&
		    !occurrence_declares(o))
			loss_need(
				loss,
				(Need){
					string_format(
						"it declares '%s', and on another system may not come with other headers",
						o->name->text),
					o->site, o->call, cond_and(o->cond, alone), true});
}

static Cond behind_cond(const Loss *loss, const Token *token)
{
	const Cond *behind =
		token->lexeme ? map_get(&loss->behind, map_key(token_extent(token).file)) : NULL;
	return behind ? cond_and(*behind, token->cond) : COND_FALSE;
}

static bool is_one_of(const char *list, const Name *word)
{
	return strstr(list, string_format(" %s ", word->text)) != NULL;
}

/* Whether this token makes its item count although nothing names it. */
static bool acts_unnamed(const Node *item, const Token *token, uint32_t index)
{
	if (token->kind == T_ASM)
		return index == item->first;
	return token->kind == T_IDENTIFIER && index > item->first &&
	       (token[-1].kind == T_LPAREN || token[-1].kind == T_COMMA) &&
	       is_one_of(
			   " constructor destructor used retain section alias __constructor__ __destructor__ "
			   "__used__ __retain__ __section__ __alias__ ",
			   token_text(token));
}

static void check_item(Loss *loss, const Node *item)
{
	const Token *tokens = loss->tree->tokens.items;
	Cond within = COND_FALSE;
	Cond without = COND_FALSE;
	bool has_attributes = false;
	for (uint32_t i = item->first; i < item->end; i++) {
		Cond own = cond_and(tokens[i].cond, item->cond);
		Cond behind = cond_and(behind_cond(loss, &tokens[i]), own);
		if (behind == COND_FALSE) {
			without = cond_or(without, own);
			continue;
		}
		within = cond_or(within, behind);
		has_attributes |= tokens[i].kind == T_ATTRIBUTE || tokens[i].kind == T_ASM;
		Site site = token_site(&tokens[i]);
		bool is_opaque = item->kind == N_OPAQUE && i == item->first;
		if (site_in_project(site) &&
		    (is_opaque || (has_attributes && acts_unnamed(item, &tokens[i], i))))
			loss_need(loss, (Need){is_opaque ? "this text of it does not parse"
			                                 : "this acts without being named",
			                       site, NO_SITE,
			                       cond_minus(is_opaque ? cond_unforced(behind) : behind,
			                                  loss_still_read(loss, site.file)),
			                       is_opaque});
	}
	loss_need(loss,
	          (Need){"its text is part of this declaration or function",
	                 token_site(&tokens[item->first]), NO_SITE, cond_and(within, without), false});
}

/* A #pragma that outlasts its header, or one that a header would come to stand outside of. */
static void check_pragmas(Loss *loss)
{
	int pushed[2] = {0}; /* outside the line, and behind it */
	Need open = {0};
	vec_each (token, &loss->tree->tokens) {
		Cond behind = behind_cond(loss, token);
		if (behind != COND_FALSE && pushed[0] > 0 && token->kind != T_PRAGMA)
			loss_need(loss,
			          (Need){"it is read under a #pragma, and would be read again without",
			                 loss->line, NO_SITE,
			                 cond_and(behind, loss_still_read(loss, token_extent(token).file)),
			                 false});
		const char *text = token->kind == T_PRAGMA ? token_text(token)->text : NULL;
		if (!text || !site_in_project(token_site(token)) || strstr(text, "diagnostic") ||
		    strstr(text, "warning") || strstr(text, "message"))
			continue;
		int *depth = &pushed[behind != COND_FALSE];
		int step = strstr(text, "push") ? 1 : strstr(text, "pop") ? -1 : 0;
		Need need = {"this #pragma acts on what follows", token_site(token), NO_SITE, behind,
		             false};
		if (behind != COND_FALSE && *depth == 0 && step <= 0 && !strstr(text, " omp ") &&
		    !strstr(text, "unroll"))
			loss_need(loss, need);
		open = behind != COND_FALSE && step > 0 ? need : open;
		*depth += step;
	}
	if (pushed[1] > 0)
		loss_need(loss, open);
}

static void check_text(Loss *loss, Includes *unit)
{
	bool needs_headers = loss->line.file != unit->result->unit->file;
	vec_each (each, includes_read(unit))
		needs_headers |=
			map_get(&loss->behind, map_key(each->header)) && each->header->text[0] != '/';
	if (needs_headers && !unit->whole)
		unit->whole = repo_tree(unit->r->repo, unit->result->unit, NULL);
	loss->tree = needs_headers ? unit->whole : unit->own;
	vec_each (item, &loss->tree->items)
		check_item(loss, *item);
	check_pragmas(loss);
}

static void check_problems(Loss *loss)
{
	vec_each (problem, &loss->after->problems) {
		Cond cond = problem->cond;
		vec_each (known, &loss->before->problems)
			if (known->kind == problem->kind && site_equals(known->site, problem->site))
				cond = cond_minus(cond, known->cond);
		loss_need(loss,
		          (Need){string_format("without it there is an error: %s", problem->text->text),
		                 problem->site, problem->call, cond_unforced(cond), false});
	}
	Cond stopped = COND_FALSE;
	vec_each (cond, &loss->after->ruled_out)
		stopped = cond_or(stopped, cond_unforced(*cond));
	vec_each (cond, &loss->before->ruled_out)
		stopped = cond_minus(stopped, cond_unforced(*cond));
	loss_need(loss, (Need){"without it an #error stops the compiler", loss->line, NO_SITE, stopped,
	                       false});
}

/* The program with a lone # in place of the line. */
static Repo *repo_without(Refactoring *r, Site line)
{
	const LexedFile *file = project_lexed(r->project, line.file);
	const Directive *directive = lexed_directive_at(file, line.offset);
	uint32_t start = lexeme_span(&file->lexemes[directive->first]).end;
	uint32_t end = lexeme_span(&file->lexemes[directive->end - 1]).end;
	Patch patch = {0};
	patch_replace(&patch, file->source, start, end,
	              snippet_of(string_format("%*s", (int)(end - start), "")));
	SourceVec changed = {0};
	vec_push(&changed, patch_result(patch.files.items[0]));
	return repo_with(r->repo, &changed);
}

Need include_need(Includes *unit, Site line)
{
	Loss loss = {.unit = unit, .before = &unit->side, .line = line};
	find_behind(&loss);
	check_unknown_headers(&loss, false);
	check_plain_uses(&loss);
	vec_each (each, includes_read(unit))
		if (site_equals(each->site, line) && each->header && each->header->text[0] == '/')
			check_named_header(&loss, each);
	if (loss_is_certain(&loss) || !loss.behind.count)
		return loss.need;

	const UnitResult *result = result_of(repo_without(unit->r, line), unit->result->unit);
	if (!result || result->failure)
		return (Need){"the unit cannot be analysed without it", line, NO_SITE, COND_TRUE, false};
	Side after = side_of(unit, result);
	loss.after = &after;
	loss_check_names(&loss);
	check_problems(&loss);
	check_unknown_headers(&loss, true);
	if (!loss_is_certain(&loss))
		check_text(&loss, unit);
	return loss.need;
}

#include "repo/stats.h"

#include "ast/print.h"
#include "repo/survey.h"

#include <string.h>

enum { BRANCH_TAKEN = 1, BRANCH_OTHER_LANGUAGE = 2 };

typedef VEC(Unparsed) UnparsedVec;

typedef struct {
	Project *project;
	Stats stats;
	Map branches;    /* by site: BRANCH_ flags over all units */
	Map unparsed;    /* by file: an UnparsedVec */
	Map read;        /* the files of units that have a result */
	Map tests;       /* the conditions whose options are noted */
	Map options;     /* as a set */
	Map definitions; /* by name: a count */
} Census;

const char *line_fate_text(LineFate fate)
{
	static const char *const texts[LINE_FATE_COUNT] = {
		[LINE_ANALYSED] = "analysed",
		[LINE_OTHER_LANGUAGE] = "for another language",
		[LINE_UNPARSED] = "in code that does not parse",
		[LINE_PROSE] = "in disabled text that does not parse",
		[LINE_NOT_TAKEN] = "in a branch that no unit takes",
		[LINE_FAILED] = "in a unit that failed",
	};
	return texts[fate];
}

/* The value at `key`, which starts zeroed. */
static void *slot(Map *map, uint64_t key, size_t size)
{
	void *value = map_get(map, key);
	if (!value) {
		value = memory_alloc(size);
		map_put(map, key, value);
	}
	return value;
}

static void note_options(Census *census, Cond test)
{
	AtomVec atoms = map_add(&census->tests, (uint64_t)test) ? cond_atoms(test) : (AtomVec){0};
	vec_each (atom, &atoms)
		if (atom->kind == ATOM_DEFINED && map_add(&census->options, map_key(atom->name)))
			vec_push(&census->stats.options, atom->name);
}

static void note_chunk(Census *census, Chunk *chunk)
{
	Findings details = {0};
	chunk_details(chunk, &details);
	vec_each (branch, &details.branches) {
		unsigned *flags = slot(&census->branches, site_key(branch->site), sizeof *flags);
		if (branch->other_language)
			*flags |= BRANCH_OTHER_LANGUAGE;
		else if (branch->taken != COND_FALSE)
			*flags |= BRANCH_TAKEN;
		note_options(census, branch->test);
	}
	vec_each (unparsed, &details.unparsed)
		if (unparsed->everywhere) {
			UnparsedVec *list = slot(&census->unparsed, map_key(unparsed->span.file), sizeof *list);
			vec_push(list, *unparsed);
		}
}

static void note_units(Census *census, const UnitResultVec *results)
{
	Map seen = {0};
	census->stats.units = results->count;
	vec_each (result, results) {
		vec_each (chunk, &(*result)->chunks)
			if (map_add(&seen, chunk_id(*chunk)))
				note_chunk(census, *chunk);
		vec_each (dependency, &(*result)->dependencies)
			if (!(*result)->failure)
				map_add(&census->read, map_key(dependency->file));
	}
	names_sort(&census->stats.options);
}

static uint32_t line_at(const Source *source, uint32_t offset)
{
	return source_position(source, offset).line;
}

/* Gives a fate to the lines that hold the bytes from `start` to `end`, unless they have one. */
static void mark(const Source *source, uint8_t *fates, uint32_t start, uint32_t end, LineFate fate)
{
	uint32_t last = start < end ? line_at(source, end - 1) : 0;
	for (uint32_t line = line_at(source, start); line <= last; line++)
		if (fates[line] == LINE_ANALYSED)
			fates[line] = (uint8_t)fate;
}

static uint8_t *line_fates(const Census *census, const LexedFile *file)
{
	const Source *source = file->source;
	uint8_t *fates = NEW_ARRAY(uint8_t, source_line_count(source) + 1);
	if (!map_get(&census->read, map_key(source->file)))
		mark(source, fates, 0, source->size, LINE_FAILED);
	if (map_get(&census->branches, site_key((Site){source->file, source->size})))
		mark(source, fates, 0, source->size, LINE_OTHER_LANGUAGE); /* a C++ header */
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *branch = &file->directives[i];
		if (!directive_is_branch(branch))
			continue;
		const unsigned *flags =
			map_get(&census->branches, site_key(lexeme_site(&file->lexemes[branch->first])));
		if (!flags || !(*flags & BRANCH_TAKEN))
			mark(source, fates, branch->span.end, branch->next->span.start,
			     flags && *flags ? LINE_OTHER_LANGUAGE : LINE_NOT_TAKEN);
	}
	const UnparsedVec *list = map_get(&census->unparsed, map_key(source->file));
	for (size_t i = 0; list && i < list->count; i++) {
		const Unparsed *unparsed = &list->items[i];
		mark(source, fates, unparsed->span.start, unparsed->span.end,
		     cond_unforced(unparsed->cond) == COND_FALSE ? LINE_PROSE : LINE_UNPARSED);
	}
	return fates;
}

static bool is_blank(const Source *source, uint32_t line)
{
	uint32_t start = source_line_start(source, line);
	return start + strspn(source->text + start, " \t\f\v") >= source_line_end(source, line);
}

static void count_lines(Census *census, const LexedFile *file)
{
	Stats *stats = &census->stats;
	const Source *source = file->source;
	const uint8_t *fates = line_fates(census, file);
	uint32_t count = source_line_count(source);
	count -= source_line_start(source, count) == source->size;
	stats->lines += count;
	LineFate before = LINE_ANALYSED;
	for (uint32_t line = 1; line <= count; line++) {
		if (is_blank(source, line))
			continue;
		LineFate fate = fates[line];
		stats->non_blank[fate]++;
		if (fate != LINE_ANALYSED && fate != LINE_OTHER_LANGUAGE) {
			if (fate != before)
				vec_push(&stats->gaps, (Gap){source->file, line, line, fate});
			vec_last(&stats->gaps).last = line;
		}
		before = fate;
	}
}

static void count_directives(Census *census, const LexedFile *file)
{
	for (uint32_t i = 0; i < file->directive_count; i++) {
		const Directive *directive = &file->directives[i];
		census->stats.written += directive_opens(directive) && !directive->guard;
		if (!directive->macro)
			continue;
		size_t *count =
			slot(&census->definitions, map_key(directive->macro->name->text), sizeof *count);
		if (*count == DEFINITION_CLASSES)
			continue;
		if (*count)
			census->stats.macros[*count - 1]--;
		census->stats.macros[(*count)++]++;
	}
}

/* One tree, and the files that are counted in it. */
typedef struct {
	Census *census;
	const Tree *tree;
	Map files;      /* LexedFile, by name */
	Map incomplete; /* the conditionals found so far */
} Sample;

static const LexedFile *sampled_file(const Sample *sample, Span span)
{
	return map_get(&sample->files, map_key(span.file));
}

static void count_copy(void *context, const Token *token, Cond cond)
{
	(void)cond;
	Sample *sample = context;
	sample->census->stats.completed_tokens += sampled_file(sample, token_extent(token)) != NULL;
}

static const Token *edge_token(const Sample *sample, const Node *node, bool last)
{
	for (uint32_t i = 0; i < node->end - node->first; i++) {
		const Token *token =
			&sample->tree->tokens.items[last ? node->end - 1 - i : node->first + i];
		if (cond_overlaps(token->cond, node->cond))
			return token;
	}
	return NULL;
}

static bool branch_holds(const Directive *branch, Span span)
{
	return branch->span.file == span.file && branch->span.end <= span.start &&
	       span.start < branch->next->span.start;
}

/* Notes the conditionals that have one end of a construct in a branch, and not its other end. */
static void note_cuts(Sample *sample, Span inside, Span other)
{
	const LexedFile *file = sampled_file(sample, inside);
	const Directive *branch = file ? lexed_branch_at(file, inside.start) : NULL;
	for (; branch && other.file == inside.file && !branch_holds(branch, other);
	     branch = branch->parent)
		if (map_add(&sample->incomplete,
		            map_key(directive_opens(branch) ? branch : branch->opening)))
			sample->census->stats.incomplete++;
}

/* The alternatives of a choice are what completion made whole. */
static bool find_incomplete(void *context, const Node *node)
{
	Sample *sample = context;
	for (size_t i = 0; node_is_list(node) && i < node->list.count; i++) {
		const Node *item = node->list.items[i];
		if (!item || node_is_list(item) || item->cond == node->cond)
			continue;
		const Token *first = edge_token(sample, item, false);
		const Token *last = edge_token(sample, item, true);
		if (first && last) {
			note_cuts(sample, token_extent(first), token_extent(last));
			note_cuts(sample, token_extent(last), token_extent(first));
		}
	}
	return true;
}

/* Calls in running text that are expanded by several definitions, or in some configurations only.
 */
static void count_varying_calls(Sample *sample)
{
	Map first = {0};
	Map counted = {0};
	vec_each (mention, &sample->tree->log.mentions) {
		const Lexeme *name = mention->token.lexeme;
		if ((mention->kind != MENTION_CALL && mention->kind != MENTION_ELSEWHERE) ||
		    (name->flags & LEXEME_DIRECTIVE) || !sampled_file(sample, lexeme_span(name)))
			continue;
		const Mention *earlier = map_get(&first, map_key(name));
		if (!earlier)
			map_put(&first, map_key(name), mention);
		else if (earlier->macro != mention->macro && map_add(&counted, map_key(name)))
			sample->census->stats.from_macros++;
	}
}

static NameVec count_tree(void *context, const Tree *tree, const NameVec *files)
{
	Sample sample = {.census = context, .tree = tree};
	vec_each (file, files) {
		const LexedFile *lexed = project_lexed(sample.census->project, *file);
		if (lexed)
			map_put(&sample.files, map_key(*file), lexed);
	}
	vec_each (token, &tree->tokens)
		sample.census->stats.tokens +=
			token->kind != T_END && sampled_file(&sample, token_extent(token));
	print_walk(&tree->tokens, &tree->items,
	           &(TokenVisitor){.context = &sample, .token = count_copy});
	Node all = {.kind = N_LIST, .cond = COND_TRUE, .list = {tree->items.items, tree->items.count}};
	node_walk(&all, find_incomplete, &sample);
	count_varying_calls(&sample);
	return (NameVec){0};
}

Stats stats_gather(Repo *repo, bool with_trees)
{
	Census census = {.project = repo_project(repo)};
	note_units(&census, repo_results(repo));
	NameVec files = survey_files(repo);
	vec_each (file, &files) {
		const LexedFile *lexed = project_lexed(census.project, *file);
		if (!lexed)
			continue;
		census.stats.files++;
		count_lines(&census, lexed);
		count_directives(&census, lexed);
		project_forget(census.project, *file);
	}
	if (with_trees && !repo_interrupted(repo))
		survey_trees(repo, &files, count_tree, &census);
	return census.stats;
}

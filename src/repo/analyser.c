/* Drives the preprocessor, the parser and the binder over a unit, segment by segment.
 *
 * Each run of a header's segment is kept as a variant: what it read from the tables, what it wrote
 * to them, and the chunk of what it found. When the segment comes up again, in any unit, a variant
 * whose reads still hold is replayed. A segment that ends in the middle of a construct is run
 * together with those that complete it, and is not kept. */
#include "repo/analyser.h"

#include "repo/binder.h"

#include <string.h>

enum { VARIANT_LIMIT = 24, SPARE_TOKEN_LIMIT = 1 << 19, UNIT_NODE_LIMIT = 6 << 20 };

typedef struct Variant {
	struct Variant *next;
	Recording recording;
	const Cursor *end;
	Chunk *chunk;
} Variant;

typedef struct {
	Variant *variants; /* most recently used first */
} Segment;

struct Analyser {
	Store store;
	FileScope file_scope;
	Pcpp *pp;
	Map segments; /* by Cursor */
	Recorder recorder, between;
	Binder binder;
	Parser *parser;

	/* The unit. */
	Project *project;
	UnitResult *result;
	Map seen; /* its chunks, files and missing headers */
	TokenVec tokens;
	Log log;
	Tree *tree;
	const NameVec *kept_files; /* NULL: all */
	bool is_exact;             /* the reading of those */

	/* The segments being parsed. */
	const LexedFile *first_file;
	Cond first_scope;
	bool is_kept, is_whole, has_left_first_file;
};

static void depend_on(Analyser *a, const LexedFile *file)
{
	const Source *source = file->source;
	if (source->file->text[0] != '<' && map_add(&a->seen, map_key(source)))
		vec_push(&a->result->dependencies, (Dependency){source->file, source->hash});
}

static Header find_header(void *analyser, const HeaderRequest *request)
{
	Analyser *a = analyser;
	Header header = project_find_header(a->project, a->result->unit, request);
	if (header.file)
		depend_on(a, header.file);
	else if (map_add(&a->seen, map_key(request->spelled)))
		vec_push(&a->result->missing, request->spelled);
	return header;
}

static NameClass classify(void *analyser, const Name *name)
{
	return binder_classify(&((Analyser *)analyser)->binder, name);
}

static void take_item(void *analyser, Node *item)
{
	Analyser *a = analyser;
	bind_item(&a->binder, item);
	parser_release_nodes(a->binder.fragments, false);
	if (a->is_kept)
		vec_push(&a->tree->items, item);
	else
		parser_release_nodes(a->parser, false);
}

static bool is_kept_file(const Analyser *a, const LexedFile *file)
{
	return a->tree && (!a->kept_files || names_contain(a->kept_files, file->source->file));
}

static const Cursor *run_segment(Analyser *a, const Cursor *start)
{
	a->is_kept |= is_kept_file(a, cursor_file(start));
	a->binder.annotates = a->is_kept && a->is_exact;
	pcpp_want_exact_strings(a->pp, a->binder.annotates);
	a->store.scope = a->is_whole ? cursor_scope(start) : COND_TRUE;
	const Cursor *end = pcpp_run(a->pp);
	a->has_left_first_file |= cursor_file(start) == a->first_file && pcpp_at_file_end(a->pp);
	return end;
}

/* A construct that is open in only some configurations at the end of its own file is broken there,
 * and must not swallow the rest of the unit. */
static bool read_on(void *analyser, Cond cond)
{
	Analyser *a = analyser;
	if (a->has_left_first_file && !cond_implies(a->first_scope, cond))
		return false;
	store_abandon_recording(&a->store);
	a->is_whole = false;
	const Cursor *next = pcpp_next(a->pp);
	if (next)
		run_segment(a, next);
	a->store.scope = a->recorder.scope = COND_TRUE;
	return next != NULL;
}

Analyser *analyser_new(void)
{
	Analyser *a = NEW(Analyser);
	a->pp = pcpp_new(&a->store, (Reader){a, find_header});
	a->parser = parser_new((ParserHost){a, classify, read_on, take_item});
	a->binder = (Binder){.recorder = &a->recorder, .log = &a->log, .tokens = &a->tokens};
	a->binder.fragments = parser_new((ParserHost){.context = a, .classify = classify});
	return a;
}

static void add_chunk(Analyser *a, Chunk *chunk)
{
	if (chunk && map_add(&a->seen, chunk_id(chunk)))
		vec_push(&a->result->chunks, chunk);
}

static Chunk *finish_findings(Analyser *a, LogMark mark, bool is_kept)
{
	record_log(&a->recorder, &a->log, mark);
	const Findings *findings = recorder_finish(&a->recorder);
	Chunk *chunk = is_kept ? NULL : chunk_encode(findings);
	if (is_kept)
		findings_append(&a->tree->findings, findings);
	else
		log_cut(&a->log, mark);
	recorder_clear(&a->recorder);
	return chunk;
}

static bool replay(Analyser *a, Segment *segment)
{
	for (Variant **link = &segment->variants, *variant; (variant = *link); link = &variant->next) {
		if (!store_replay(&a->store, &variant->recording))
			continue;
		*link = variant->next;
		variant->next = segment->variants;
		segment->variants = variant;
		pcpp_skip(a->pp, variant->end);
		add_chunk(a, variant->chunk);
		return true;
	}
	return false;
}

static void keep_variant(Analyser *a, Segment *segment, const Cursor *end, Chunk *chunk)
{
	Variant *added = NEW(Variant);
	*added = (Variant){segment->variants, store_finish_recording(&a->store), end, chunk};
	segment->variants = added;
	for (int count = 1; added && added->next; added = added->next)
		if (++count > VARIANT_LIMIT)
			added->next = NULL;
}

static Segment *segment_at(Analyser *a, const Cursor *cursor)
{
	const LexedFile *file = cursor_file(cursor);
	if (project_settings(a->project)->no_reuse || is_kept_file(a, file) ||
	    file->source->file == a->result->unit->file)
		return NULL;
	Segment *segment = map_get(&a->segments, map_key(cursor));
	if (!segment)
		map_put(&a->segments, map_key(cursor), segment = NEW(Segment));
	return segment;
}

static void analyse_segment(Analyser *a, const Cursor *start)
{
	Segment *segment = segment_at(a, start);
	a->store.scope = a->recorder.scope = a->first_scope = cursor_scope(start);
	if (segment && replay(a, segment))
		return;

	LogMark mark = log_mark(&a->log);
	size_t first_token = a->tokens.count;
	size_t first_dropped = a->binder.next_dropped = a->log.dropped.count;
	a->first_file = cursor_file(start);
	a->is_whole = true;
	a->is_kept = a->has_left_first_file = false;
	if (segment)
		store_record(&a->store);
	const Cursor *end = run_segment(a, start);
	parse_items(a->parser, &a->tokens, (uint32_t)first_token, COND_TRUE);
	bind_dropped(&a->binder, UINT32_MAX);

	Chunk *chunk = finish_findings(a, mark, a->is_kept);
	add_chunk(a, chunk);
	if (segment && a->is_whole && end)
		keep_variant(a, segment, end, chunk);
	store_abandon_recording(&a->store);
	pcpp_release_tokens(a->pp, a->is_kept);
	parser_release_nodes(a->parser, a->is_kept);
	if (a->is_kept) {
		a->binder.types.slab = (Slab){0};
		return;
	}
	slab_recycle(&a->binder.types.slab);
	a->tokens.count = first_token;
	a->log.dropped.count = first_dropped;
}

/* What #include lines find lies between the segments, and goes into a chunk of the unit's own. */
static const Cursor *next_segment(Analyser *a)
{
	LogMark mark = log_mark(&a->log);
	const Cursor *cursor = pcpp_next(a->pp);
	if (!a->tree) {
		record_log(&a->between, &a->log, mark);
		log_cut(&a->log, mark);
	} else if (a->log.mentions.count > mark.mentions) {
		pcpp_release_tokens(a->pp, true);
	}
	return cursor;
}

static void finish_unit(Analyser *a)
{
	Findings *findings = a->tree ? &a->tree->findings : &a->between.findings;
	vec_each (inclusion, &a->log.inclusions)
		if (!inclusion->header)
			vec_push(&findings->missing, *inclusion);
	record_log(&a->between, &a->log, a->tree ? log_mark(&a->log) : (LogMark){0});
	add_chunk(a, chunk_encode(recorder_finish(&a->between)));
	recorder_clear(&a->between);
}

static UnitResult *analyse(Analyser *a, Project *project, const Unit *unit)
{
	UnitResult *result = a->result = NEW(UnitResult);
	result->unit = unit;
	a->project = project;
	a->seen = (Map){0};
	a->binder.types =
		(Types){.scope = &a->file_scope, .store = &a->store, .slab = a->binder.types.slab};
	a->between.scope = COND_TRUE;
	store_reset(&a->store);

	const LexedFile *own = project_lexed(project, unit->file);
	if (!own) {
		result->failure = project_read_error(project, unit->file);
		return result;
	}
	if (project_class(unit->file) == FILE_HEADER && lexed_is_other_language(own)) {
		depend_on(a, own);
		vec_push(&a->log.branches,
		         (Branch){.site = {unit->file, own->source->size}, .other_language = true});
		finish_unit(a);
		return result;
	}
	LexedFileVec prelude = project_prelude(project, unit);
	LexedFileVec files = {0};
	vec_append(&files, &prelude);
	vec_push(&files, own);
	vec_each (file, &files)
		depend_on(a, *file);
	pcpp_start(a->pp, files.items, files.count, &a->tokens, &a->log);
	cond_limit_growth(UNIT_NODE_LIMIT);
	for (const Cursor *cursor; (cursor = next_segment(a)) && !cond_overflowed();)
		analyse_segment(a, cursor);
	finish_unit(a);
	cond_limit_growth(0);
	if (cond_overflowed())
		result->failure =
			string_format("its conditions pass the limit of %d nodes", UNIT_NODE_LIMIT);
	return result;
}

UnitResult *analyser_run(Analyser *analyser, Project *project, const Unit *unit)
{
	UnitResult *result = analyse(analyser, project, unit);
	analyser->log.inclusions.count = 0;
	if (analyser->tokens.capacity > SPARE_TOKEN_LIMIT) {
		analyser->tokens = (TokenVec){0};
		analyser->log = (Log){0};
	}
	return result;
}

const Tree *analyser_tree(Analyser *analyser, Project *project, const Unit *unit,
                          const NameVec *files, bool is_exact)
{
	Tree *tree = analyser->tree = NEW(Tree);
	analyser->kept_files = files;
	analyser->is_exact = is_exact;
	analyse(analyser, project, unit);
	tree->unit = unit;
	tree->tokens = analyser->tokens;
	tree->log = analyser->log;
	tree->types = memory_copy(&analyser->binder.types, sizeof(Types));
	tree->types->slab = (Slab){0};
	tree->types->store = store_freeze(&analyser->store);
	analyser->tokens = (TokenVec){0};
	analyser->log = (Log){0};
	analyser->tree = NULL;
	analyser->kept_files = NULL;
	return tree;
}

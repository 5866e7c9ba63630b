#include "repo/recorder.h"

#include "base/hash.h"

#include <string.h>

enum {
	FIRST_SLOTS = 256,
	NEIGHBOURHOOD = 64, /* bytes */
	/* A token in a macro's body may be reached under thousands of conditions. Once their union has
	 * this many nodes it is of no use, and is taken to be the whole of the segment. */
	UNION_SIZE_LIMIT = 5000,
	REPEATS_BETWEEN_CHECKS = 32,
};

static size_t slot_of(const Recorder *recorder, const Occurrence *o)
{
	/* Running text comes in order, with few occurrences at a site, so neighbours stay close. */
	if (!(o->flags & OCCURS_IN_BODY) && !o->paste)
		return (hash_mix(0, site_key(o->site) / NEIGHBOURHOOD) + o->site.offset % NEIGHBOURHOOD) &
		       (recorder->slot_count - 1);
	uint64_t hash = hash_mix(site_key(o->site), site_key(o->declaration));
	hash = hash_mix(hash, (uint64_t)o->paste << 32 | (uint64_t)o->flags << 8 | o->role);
	return hash & (recorder->slot_count - 1);
}

static bool is_same(const Occurrence *a, const Occurrence *b)
{
	return site_equals(a->site, b->site) && a->name == b->name && a->paste == b->paste &&
	       site_equals(a->declaration, b->declaration) && a->role == b->role &&
	       a->flags == b->flags && a->kind == b->kind && a->certainty == b->certainty &&
	       a->piece_at == b->piece_at && site_equals(a->link, b->link) &&
	       (a->owner == b->owner || a->declaration.file);
}

static uint32_t *find_slot(const Recorder *recorder, const Occurrence *occurrence)
{
	const Occurrence *all = recorder->findings.occurrences.items;
	size_t at = slot_of(recorder, occurrence);
	while (recorder->slots[at] && !is_same(&all[recorder->slots[at] - 1], occurrence))
		at = (at + 1) & (recorder->slot_count - 1);
	return &recorder->slots[at];
}

static void grow_slots(Recorder *recorder)
{
	recorder->slot_count = recorder->slot_count ? 4 * recorder->slot_count : FIRST_SLOTS;
	size_t size = recorder->slot_count * sizeof *recorder->slots;
	recorder->slots = memset(memory_alloc_plain(size), 0, size);
	const OccurrenceVec *all = &recorder->findings.occurrences;
	for (size_t i = 0; i < all->count; i++)
		*find_slot(recorder, &all->items[i]) = (uint32_t)i + 1;
}

static void repeat(Recorder *recorder, size_t index, const Occurrence *again)
{
	Occurrence *known = &recorder->findings.occurrences.items[index];
	uint8_t *repeats = &recorder->repeats.items[index];
	if (known->call.file == again->call.file && again->call.offset < known->call.offset)
		known->call = again->call;
	if (known->owner != again->owner && name_compare(again->owner, known->owner) < 0)
		known->owner = again->owner;
	Cond before = known->cond;
	known->cond = cond_or(before, again->cond);
	if (known->cond != before && ++*repeats % REPEATS_BETWEEN_CHECKS == 0 &&
	    !(known->flags & OCCURS_PARTLY) && cond_size(known->cond) > UNION_SIZE_LIMIT)
		known->cond = recorder->scope;
}

/* An occurrence holds only interned names, so the collector need not scan the many of them. */
static void reserve_occurrence(OccurrenceVec *all)
{
	if (all->count < all->capacity)
		return;
	all->capacity = 2 * all->capacity + FIRST_SLOTS;
	Occurrence *grown = memory_alloc_plain(all->capacity * sizeof *grown);
	all->items = all->count ? memcpy(grown, all->items, all->count * sizeof *grown) : grown;
}

void record_spelled(Recorder *recorder, const Occurrence *occurrence)
{
	OccurrenceVec *all = &recorder->findings.occurrences;
	if (2 * all->count >= recorder->slot_count)
		grow_slots(recorder);
	uint32_t *slot = find_slot(recorder, occurrence);
	if (*slot) {
		repeat(recorder, *slot - 1, occurrence);
		return;
	}
	reserve_occurrence(all);
	vec_push(all, *occurrence);
	vec_push(&recorder->repeats, 0);
	*slot = (uint32_t)all->count;
}

static void spell(Occurrence *occurrence, const Lexeme *lexeme, const Token *token)
{
	occurrence->site = lexeme_site(lexeme);
	occurrence->length = lexeme->length;
	if (token->origin && lexeme->flags & LEXEME_DIRECTIVE)
		occurrence->flags |= OCCURS_IN_BODY;
	else if (token->context)
		occurrence->flags |= OCCURS_IN_ARGUMENT;
}

static void record_pieces(Recorder *recorder, const Token *token, const PastedLexeme *pasted,
                          Occurrence whole)
{
	uint64_t hash = whole.name->hash;
	for (uint32_t i = 0; i < pasted->count; i++)
		hash =
			hash_mix(hash, pasted->pieces[i].lexeme->file->hash + pasted->pieces[i].lexeme->offset);
	whole.paste = (uint32_t)hash | 1;
	for (uint32_t i = 0; i < pasted->count; i++) {
		Occurrence occurrence = whole;
		spell(&occurrence, pasted->pieces[i].lexeme, token);
		occurrence.piece = pasted->pieces[i].lexeme->text;
		occurrence.flags |= pasted->pieces[i].from_argument ? 0 : OCCURS_FIXED_PIECE;
		record_spelled(recorder, &occurrence);
		whole.piece_at += occurrence.piece->length;
	}
}

/* A name made unique with __LINE__ or __COUNTER__ cannot be spelled again, so its pieces are free.
 */
static void record_unique_name(Recorder *recorder, const PastedLexeme *pasted, Cond cond)
{
	for (uint32_t i = 0; i < pasted->count; i++) {
		const Lexeme *piece = pasted->pieces[i].lexeme;
		if (piece->kind == T_IDENTIFIER && pasted->pieces[i].from_argument)
			record_spelled(recorder, &(Occurrence){.name = piece->text,
			                                       .site = lexeme_site(piece),
			                                       .length = piece->length,
			                                       .cond = cond,
			                                       .role = ROLE_READ,
			                                       .certainty = BOUND,
			                                       .flags = OCCURS_IN_BODY});
	}
}

static Site root_call(const Token *token)
{
	const Lexeme *root = token_root(token);
	return root ? lexeme_site(root) : NO_SITE;
}

void record_occurrence(Recorder *recorder, const Token *token, Occurrence occurrence)
{
	const PastedLexeme *pasted = lexeme_pieces(token->lexeme);
	if (occurrence.cond == COND_FALSE)
		return;
	if (pasted && token->lexeme->flags & LEXEME_MADE) {
		record_unique_name(recorder, pasted, occurrence.cond);
		return;
	}
	occurrence.name = token_text(token);
	occurrence.call = root_call(token);
	if (token->origin && token->origin->name->text == occurrence.name)
		occurrence.flags |= OCCURS_IN_NAMESAKE;
	if (pasted) {
		record_pieces(recorder, token, pasted, occurrence);
	} else {
		spell(&occurrence, token->lexeme, token);
		record_spelled(recorder, &occurrence);
	}
}

static uint64_t instance_key(const Token *token)
{
	return hash_mix(site_key(lexeme_site(token->lexeme)), site_key(root_call(token)));
}

/* A token in a macro's body stands for something new at each call, so one bound call says nothing
 * of another. Elsewhere, the best occurrence at the site decides. */
void record_member(Recorder *recorder, const Token *token, Occurrence occurrence)
{
	bool is_unknown = occurrence.certainty == UNBOUND && !(occurrence.flags & OCCURS_FOREIGN);
	if (token->origin && is_unknown) {
		vec_push(&recorder->pending, (Pending){*token, occurrence});
		return;
	}
	if (token->origin)
		map_add(&recorder->bound_members, instance_key(token));
	record_occurrence(recorder, token, occurrence);
}

void record_unparsed(Recorder *recorder, Span span, Cond cond, Cond whole)
{
	uint64_t key = site_key((Site){span.file, span.end});
	Cond *broken = map_get(&recorder->broken_ends, key);
	if (!broken)
		map_put(&recorder->broken_ends, key, broken = NEW(Cond));
	*broken = cond_or(*broken, cond);
	vec_push(&recorder->findings.unparsed, (Unparsed){span, cond, cond_implies(whole, *broken)});
}

static bool is_from_flags(const Lexeme *lexeme)
{
	return lexeme->file->text[0] == '<' && name_is(lexeme->file, "<command-line>");
}

static void record_mention(Recorder *recorder, const Mention *mention)
{
	static const uint8_t roles[] = {
		[MENTION_DEFINE] = ROLE_DEFINITION, [MENTION_UNDEF] = ROLE_WRITE,
		[MENTION_TEST] = ROLE_TEST,         [MENTION_CALL] = ROLE_READ,
		[MENTION_ELSEWHERE] = ROLE_READ,    [MENTION_PRAGMA] = ROLE_READ,
		[MENTION_STRINGIFIED] = ROLE_READ};
	const Macro *macro = mention->macro;
	if (is_from_flags(mention->token.lexeme))
		return;
	Occurrence o = {.cond = mention->token.cond,
	                .kind = KIND_OPTION,
	                .role = roles[mention->kind],
	                .certainty = BOUND,
	                .flags = OCCURS_FILE_SCOPE};
	if (macro && !is_from_flags(macro->name)) { /* a -D flag only gives an option its value */
		o.kind = KIND_MACRO;
		o.declaration = lexeme_site(macro->name);
	}
	if (mention->root.file && mention->root.file->text[0] != '<')
		o.link = mention->root;
	if (mention->kind == MENTION_UNDEF && o.link.file)
		o.kind = KIND_MACRO;
	if (macro && macro->function_like && o.role == ROLE_READ && mention->kind != MENTION_PRAGMA)
		o.role = ROLE_CALL;
	if (mention->kind == MENTION_ELSEWHERE)
		o.certainty = IMPLIED;
	if (mention->kind == MENTION_PRAGMA)
		o.flags |= OCCURS_IN_STRING;
	if (mention->kind == MENTION_STRINGIFIED)
		o = (Occurrence){.cond = o.cond, .role = ROLE_READ, .flags = OCCURS_STRINGIFIED};
	record_occurrence(recorder, &mention->token, o);
}

static void record_problem(Recorder *recorder, const Problem *problem)
{
	ProblemVec *all = &recorder->findings.problems;
	uint64_t key =
		hash_mix(hash_mix(site_key(problem->site), site_key(problem->call)), problem->text->hash);
	size_t *index = map_get(&recorder->problems, key);
	if (index) {
		all->items[*index].cond = cond_or(all->items[*index].cond, problem->cond);
		return;
	}
	index = memory_alloc_plain(sizeof *index);
	*index = all->count;
	map_put(&recorder->problems, key, index);
	vec_push(all, *problem);
	if (problem->kind == PROBLEM_LIMIT)
		record_spelled(recorder,
		               &(Occurrence){.name = name_of(LIMIT_MARK),
		                             .cond = problem->cond,
		                             .site = problem->call.file ? problem->call : problem->site});
}

void record_log(Recorder *recorder, const Log *log, LogMark mark)
{
	Findings *findings = &recorder->findings;
	for (size_t i = mark.mentions; i < log->mentions.count; i++)
		record_mention(recorder, &log->mentions.items[i]);
	for (size_t i = mark.problems; i < log->problems.count; i++)
		record_problem(recorder, &log->problems.items[i]);
	for (size_t i = mark.branches; i < log->branches.count; i++)
		vec_push(&findings->branches, log->branches.items[i]);
	for (size_t i = mark.ruled_out; i < log->ruled_out.count; i++)
		vec_push(&findings->ruled_out, log->ruled_out.items[i]);
	Map seen = {0};
	for (size_t i = mark.facts; i < log->facts.count; i++) {
		Fact fact = log->facts.items[i];
		if (map_add(&seen, map_key(fact.name) + fact.has_value + 2 * (uint64_t)fact.defined))
			vec_push(&findings->facts, fact);
	}
}

LogMark log_mark(const Log *log)
{
	return (LogMark){log->mentions.count, log->branches.count, log->facts.count,
	                 log->problems.count, log->ruled_out.count};
}

void log_cut(Log *log, LogMark mark)
{
	log->mentions.count = mark.mentions;
	log->branches.count = mark.branches;
	log->facts.count = mark.facts;
	log->problems.count = mark.problems;
	log->ruled_out.count = mark.ruled_out;
}

const Findings *recorder_finish(Recorder *recorder)
{
	vec_each (pending, &recorder->pending)
		if (!map_get(&recorder->bound_members, instance_key(&pending->token)))
			record_occurrence(recorder, &pending->token, pending->occurrence);
	recorder->pending.count = 0;
	return &recorder->findings;
}

void recorder_clear(Recorder *recorder)
{
	OccurrenceVec occurrences = recorder->findings.occurrences;
	if (recorder->slot_count > FIRST_SLOTS + 16 * occurrences.count)
		recorder->slot_count = FIRST_SLOTS; /* or a small segment would pay for a large one */
	if (recorder->slots)
		memset(recorder->slots, 0, recorder->slot_count * sizeof *recorder->slots);
	occurrences.count = recorder->repeats.count = 0;
	recorder->findings = (Findings){.occurrences = occurrences};
	recorder->problems = recorder->broken_ends = recorder->bound_members = (Map){0};
}

/* Findings to bytes. chunk_format.h has the layout. */
#include "base/hash.h"
#include "base/map.h"
#include "repo/chunk_format.h"
#include "repo/cond_wire.h"

typedef struct {
	WireOut sections[SECTION_COUNT];
	Numbering names, bindings;
	WireOut binders; /* for each binding, a pointer to its first occurrence */
	CondWriter conds;
} Encoder;

static void put_name(Encoder *e, WireOut *out, const Name *name)
{
	if (!name) {
		wire_put(out, 0);
		return;
	}
	uint32_t known = e->names.count;
	uint32_t number = numbering_of(&e->names, map_key(name));
	if (number == known)
		wire_put_name(&e->sections[SECTION_NAMES], name);
	wire_put(out, number + 1);
}

static void put_site(Encoder *e, WireOut *out, Site site)
{
	put_name(e, out, site.file);
	wire_put(out, site.offset);
}

static void put_cond(Encoder *e, WireOut *out, Cond cond)
{
	wire_put(out, cond_writer_add(&e->conds, cond));
}

static const Occurrence *binder(const Encoder *e, uint32_t binding)
{
	return ((const Occurrence *const *)e->binders.data)[binding];
}

static bool binds_alike(const Occurrence *a, const Occurrence *b)
{
	return a->name == b->name && a->piece == b->piece && a->kind == b->kind &&
	       a->owner == b->owner && site_equals(a->declaration, b->declaration) &&
	       site_equals(a->link, b->link);
}

static void put_binding(Encoder *e, const Occurrence *o)
{
	WireOut *out = &e->sections[SECTION_BINDINGS];
	bool own_link = !site_equals(o->link, o->declaration);
	put_name(e, out, o->name);
	put_name(e, out, o->piece);
	put_name(e, out, o->owner);
	wire_put(out, (uint64_t)o->kind << 1 | own_link);
	put_site(e, out, o->declaration);
	if (own_link)
		put_site(e, out, o->link);
	wire_put_raw(&e->binders, (const void *)&o, sizeof(const Occurrence *));
}

static uint32_t binding_of(Encoder *e, const Occurrence *o)
{
	uint64_t key = hash_mix(map_key(o->name) ^ map_key(o->piece) << 16, o->declaration.offset);
	for (;; key++) {
		uint32_t known = e->bindings.count;
		uint32_t number = numbering_of(&e->bindings, key);
		if (number == known)
			put_binding(e, o);
		if (binds_alike(binder(e, number), o))
			return number;
	}
}

static unsigned changes_of(const Occurrence *o, const Occurrence *last)
{
	bool same_use =
		o->role == last->role && o->certainty == last->certainty && o->flags == last->flags;
	bool plain = o->name && o->length == o->name->length && !o->piece_at && !o->paste;
	return (o->site.file != last->site.file ? CHANGES_FILE : 0) |
	       (site_equals(o->call, last->call) ? 0 : CHANGES_CALL) |
	       (o->cond != last->cond ? CHANGES_COND : 0) | (same_use ? 0 : CHANGES_USE) |
	       (plain ? 0 : CHANGES_SHAPE);
}

static void put_occurrence(Encoder *e, const Occurrence *o, const Occurrence *last)
{
	WireOut *out = &e->sections[SECTION_OCCURRENCES];
	unsigned changes = changes_of(o, last);
	wire_put(out, (uint64_t)binding_of(e, o) << CHANGES_BITS | changes);
	wire_put_signed(out, (int64_t)o->site.offset - last->site.offset);
	if (changes & CHANGES_FILE)
		put_name(e, out, o->site.file);
	if (changes & CHANGES_CALL)
		put_site(e, out, o->call);
	if (changes & CHANGES_COND)
		put_cond(e, out, o->cond);
	if (changes & CHANGES_USE)
		wire_put(out, (uint64_t)o->flags << 5 | (uint64_t)o->certainty << 3 | o->role);
	if (changes & CHANGES_SHAPE) {
		wire_put(out, o->length);
		wire_put(out, o->piece_at);
		wire_put(out, o->paste);
	}
}

static void put_problem(Encoder *e, WireOut *out, const Problem *problem)
{
	wire_put(out, problem->kind);
	put_site(e, out, problem->site);
	put_site(e, out, problem->call);
	put_site(e, out, problem->related);
	put_name(e, out, problem->name);
	put_name(e, out, problem->text);
	put_cond(e, out, problem->cond);
}

static void put_branch(Encoder *e, WireOut *out, const Branch *branch)
{
	put_site(e, out, branch->site);
	put_cond(e, out, branch->reached);
	put_cond(e, out, branch->test);
	put_cond(e, out, branch->taken);
	wire_put(out, branch->forced);
	wire_put(out, branch->other_language);
}

static void put_inclusion(Encoder *e, WireOut *out, const Inclusion *inclusion)
{
	put_site(e, out, inclusion->site);
	put_name(e, out, inclusion->spelled);
	put_name(e, out, inclusion->header);
	wire_put(out, inclusion->angled);
	put_cond(e, out, inclusion->cond);
	put_cond(e, out, inclusion->entered);
}

static void put_fact(Encoder *e, WireOut *out, const Fact *fact)
{
	put_name(e, out, fact->name);
	wire_put(out, fact->defined);
	wire_put(out, fact->has_value);
	wire_put_signed(out, fact->value);
}

static void put_ruled_out(Encoder *e, WireOut *out, const Cond *cond)
{
	put_cond(e, out, *cond);
}

static void put_unparsed(Encoder *e, WireOut *out, const Unparsed *unparsed)
{
	put_site(e, out, (Site){unparsed->span.file, unparsed->span.start});
	wire_put(out, unparsed->span.end);
	put_cond(e, out, unparsed->cond);
	wire_put(out, unparsed->everywhere);
}

static void put_details(Encoder *e, const Findings *findings)
{
	WireOut *out = &e->sections[SECTION_DETAILS];
#define X(list, item)                                                                              \
	wire_put(out, findings->list.count);                                                           \
	for (size_t i = 0; i < findings->list.count; i++)                                              \
		put_##item(e, out, &findings->list.items[i]);
	CHUNK_DETAILS(X)
#undef X
}

static uint8_t traits_of(const Findings *findings)
{
	size_t details = 0;
#define X(list, item) details += findings->list.count;
	CHUNK_DETAILS(X)
#undef X
	return (findings->occurrences.count ? CHUNK_HAS_OCCURRENCES : 0) |
	       (details ? CHUNK_HAS_DETAILS : 0) | (findings->ruled_out.count ? CHUNK_RULES_OUT : 0);
}

static Filter filter_of(const Encoder *e)
{
	Filter filter = filter_new(e->names.count);
	for (uint32_t i = 0; i < e->bindings.count; i++) {
		const Occurrence *o = binder(e, i);
		if (o->name)
			filter_add(filter, o->name->hash);
		if (o->piece)
			filter_add(filter, o->piece->hash);
	}
	return filter;
}

static void finish(Encoder *e, Chunk *chunk)
{
	WireOut body = {0};
	uint64_t conditions = cond_writer_finish(&e->conds, &e->sections[SECTION_CONDITIONS]);
	for (size_t i = 0; i < SECTION_COUNT; i++) {
		if (i == SECTION_CONDITIONS)
			chunk->id = hash_mix(hash_bytes(body.data, body.size), conditions);
		wire_put_bytes(&body, wire_bytes(&e->sections[i]));
		wire_free(&e->sections[i]);
	}
	chunk->body = bytes_keep(wire_bytes(&body));
	chunk->filter = filter_of(e);
	wire_free(&body);
	wire_free(&e->binders);
	numbering_free(&e->names);
	numbering_free(&e->bindings);
}

Chunk *chunk_encode(const Findings *findings)
{
	uint8_t traits = traits_of(findings);
	if (!traits)
		return NULL;
	Encoder e = {0};
	const Occurrence none = {0};
	const Occurrence *last = &none;
	vec_each (occurrence, &findings->occurrences) {
		put_occurrence(&e, occurrence, last);
		last = occurrence;
	}
	put_details(&e, findings);

	Chunk *chunk = NEW(Chunk);
	chunk->traits = traits;
	finish(&e, chunk);
	return chunk;
}

void chunk_put_summary(WireOut *out, const Chunk *chunk)
{
	wire_put(out, chunk->traits);
	filter_put(out, chunk->filter);
}

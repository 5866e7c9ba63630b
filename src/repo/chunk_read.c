/* Bytes to findings. chunk_format.h has the layout. Only the names and conditions of the findings
 * that are asked for are made. Whoever stores a body checks it for damage; here, bytes that make
 * no sense end the reading. */
#include "repo/chunk_format.h"
#include "repo/cond_wire.h"

typedef struct {
	Bytes text;
	const Name *name; /* once it is interned */
} Spelling;

typedef struct {
	uint32_t file, offset;
} RawSite;

typedef struct {
	uint32_t name, piece, owner;
	uint8_t kind;
	RawSite declaration, link;
} Binding;

/* An occurrence, with numbers for its names and its condition. */
typedef struct {
	const Binding *binding;
	RawSite site, call;
	uint64_t cond, use;
	bool shaped;
	uint32_t length, piece_at, paste;
} RawOccurrence;

typedef struct {
	WireIn sections[SECTION_COUNT];
	Spelling *names;
	size_t name_count;
	Binding *bindings;
	size_t binding_count;
	CondReader conds;
	WireOut name_memory, binding_memory;
} Decoder;

Bytes chunk_body(Chunk *chunk)
{
	if (!chunk->body.data && chunk->loader)
		chunk->loader->load(chunk->loader, chunk);
	return chunk->body;
}

static void read_names(Decoder *d)
{
	WireIn *in = &d->sections[SECTION_NAMES];
	Spelling spelling = {0};
	wire_put_raw(&d->name_memory, &spelling, sizeof spelling);
	while (in->at != in->end) {
		spelling.text = wire_get_bytes(in);
		wire_put_raw(&d->name_memory, &spelling, sizeof spelling);
	}
	d->names = (Spelling *)d->name_memory.data;
	d->name_count = d->name_memory.size / sizeof spelling;
}

static void decoder_open(Decoder *d, Chunk *chunk)
{
	WireIn body = wire_open(chunk_body(chunk));
	*d = (Decoder){0};
	for (size_t i = 0; i < SECTION_COUNT; i++)
		d->sections[i] = wire_open(wire_get_bytes(&body));
	d->conds.bytes = wire_get_rest(&d->sections[SECTION_CONDITIONS]);
	read_names(d);
}

static void decoder_close(Decoder *d)
{
	wire_free(&d->name_memory);
	wire_free(&d->binding_memory);
}

static const Name *name_at(const Decoder *d, uint32_t number)
{
	Spelling *spelling = &d->names[number];
	if (number && !spelling->name)
		spelling->name = name_intern((const char *)spelling->text.data, spelling->text.size);
	return spelling->name;
}

/* 0 if the chunk does not have the name. */
static uint32_t number_of(const Decoder *d, const Name *name)
{
	for (uint32_t i = 1; i < d->name_count; i++)
		if (d->names[i].text.size == name->length &&
		    memcmp(d->names[i].text.data, name->text, name->length) == 0)
			return i;
	return 0;
}

static uint32_t get_name_number(const Decoder *d, WireIn *in)
{
	return (uint32_t)wire_get_below(in, d->name_count);
}

static RawSite get_raw_site(const Decoder *d, WireIn *in)
{
	uint32_t file = get_name_number(d, in);
	return (RawSite){file, (uint32_t)wire_get(in)};
}

static Site site_at(const Decoder *d, RawSite site)
{
	return (Site){name_at(d, site.file), site.offset};
}

static void read_bindings(Decoder *d)
{
	WireIn *in = &d->sections[SECTION_BINDINGS];
	while (in->at != in->end) {
		Binding binding = {.name = get_name_number(d, in)};
		binding.piece = get_name_number(d, in);
		binding.owner = get_name_number(d, in);
		uint64_t kind = wire_get_below(in, (KIND_OPTION + 1) << 1);
		binding.kind = (uint8_t)(kind >> 1);
		binding.declaration = get_raw_site(d, in);
		binding.link = kind & 1 ? get_raw_site(d, in) : binding.declaration;
		if (!in->bad)
			wire_put_raw(&d->binding_memory, &binding, sizeof binding);
	}
	d->bindings = (Binding *)d->binding_memory.data;
	d->binding_count = d->binding_memory.size / sizeof(Binding);
}

/* Turns `raw` from one occurrence into the next. False at the end. */
static bool next_occurrence(const Decoder *d, WireIn *in, RawOccurrence *raw)
{
	uint64_t head = wire_get_below(in, d->binding_count << CHANGES_BITS);
	if (in->bad)
		return false;
	raw->binding = &d->bindings[head >> CHANGES_BITS];
	raw->site.offset += (uint32_t)wire_get_signed(in);
	if (head & CHANGES_FILE)
		raw->site.file = get_name_number(d, in);
	if (head & CHANGES_CALL)
		raw->call = get_raw_site(d, in);
	if (head & CHANGES_COND)
		raw->cond = wire_get(in);
	if (head & CHANGES_USE)
		raw->use = wire_get(in);
	raw->shaped = head & CHANGES_SHAPE;
	if (raw->shaped) {
		raw->length = (uint32_t)wire_get(in);
		raw->piece_at = (uint32_t)wire_get(in);
		raw->paste = (uint32_t)wire_get(in);
	}
	return !in->bad && (raw->use & 7) <= ROLE_TEST;
}

static void add_occurrence(Decoder *d, const RawOccurrence *raw, OccurrenceVec *into)
{
	const Binding *binding = raw->binding;
	Occurrence o = {
		.name = name_at(d, binding->name),
		.site = site_at(d, raw->site),
		.length = raw->shaped ? raw->length : (uint32_t)d->names[binding->name].text.size,
		.piece = name_at(d, binding->piece),
		.piece_at = raw->shaped ? raw->piece_at : 0,
		.paste = raw->shaped ? raw->paste : 0,
		.call = site_at(d, raw->call),
		.declaration = site_at(d, binding->declaration),
		.link = site_at(d, binding->link),
		.owner = name_at(d, binding->owner),
		.kind = binding->kind,
		.role = raw->use & 7,
		.certainty = raw->use >> 3 & 3,
		.flags = (uint16_t)(raw->use >> 5),
	};
	if (cond_reader_get(&d->conds, raw->cond, &o.cond))
		vec_push(into, o);
}

void chunk_occurrences(Chunk *chunk, const Name *name, OccurrenceVec *into)
{
	if (!(chunk->traits & CHUNK_HAS_OCCURRENCES) || (name && !chunk_may_mention(chunk, name)))
		return;
	Decoder d;
	decoder_open(&d, chunk);
	uint32_t wanted = name ? number_of(&d, name) : 0;
	if (wanted || !name) {
		read_bindings(&d);
		WireIn in = d.sections[SECTION_OCCURRENCES];
		for (RawOccurrence raw = {0}; next_occurrence(&d, &in, &raw);)
			if (!name || raw.binding->name == wanted || raw.binding->piece == wanted)
				add_occurrence(&d, &raw, into);
	}
	decoder_close(&d);
}

static const Name *get_name(const Decoder *d, WireIn *in)
{
	return name_at(d, get_name_number(d, in));
}

static Site get_site(const Decoder *d, WireIn *in)
{
	return site_at(d, get_raw_site(d, in));
}

static Cond get_cond(Decoder *d, WireIn *in)
{
	Cond cond = COND_FALSE;
	if (!cond_reader_get(&d->conds, wire_get(in), &cond))
		wire_fail(in);
	return cond;
}

static void get_ruled_out(Decoder *d, WireIn *in, Cond *cond)
{
	*cond = get_cond(d, in);
}

static void get_problem(Decoder *d, WireIn *in, Problem *problem)
{
	problem->kind = (ProblemKind)wire_get_below(in, PROBLEM_LIMIT + 1);
	problem->site = get_site(d, in);
	problem->call = get_site(d, in);
	problem->related = get_site(d, in);
	problem->name = get_name(d, in);
	problem->text = get_name(d, in);
	problem->cond = get_cond(d, in);
}

static void get_branch(Decoder *d, WireIn *in, Branch *branch)
{
	branch->site = get_site(d, in);
	branch->reached = get_cond(d, in);
	branch->test = get_cond(d, in);
	branch->taken = get_cond(d, in);
	branch->forced = wire_get(in);
	branch->other_language = wire_get(in);
}

static void get_inclusion(Decoder *d, WireIn *in, Inclusion *inclusion)
{
	inclusion->site = get_site(d, in);
	inclusion->spelled = get_name(d, in);
	inclusion->header = get_name(d, in);
	inclusion->angled = wire_get(in);
	inclusion->cond = get_cond(d, in);
	inclusion->entered = get_cond(d, in);
}

static void get_fact(Decoder *d, WireIn *in, Fact *fact)
{
	fact->name = get_name(d, in);
	fact->defined = wire_get(in);
	fact->has_value = wire_get(in);
	fact->value = wire_get_signed(in);
}

static void get_unparsed(Decoder *d, WireIn *in, Unparsed *unparsed)
{
	Site start = get_site(d, in);
	unparsed->span = (Span){start.file, start.offset, (uint32_t)wire_get(in)};
	unparsed->cond = get_cond(d, in);
	unparsed->everywhere = wire_get(in);
}

void chunk_details(Chunk *chunk, Findings *into)
{
	if (!(chunk->traits & CHUNK_HAS_DETAILS))
		return;
	Decoder d;
	decoder_open(&d, chunk);
	WireIn *in = &d.sections[SECTION_DETAILS];
#define X(list, item)                                                                              \
	for (size_t left = wire_get_count(in); left && !in->bad; left--) {                             \
		vec_reserve(&into->list, 1);                                                               \
		get_##item(&d, in, &into->list.items[into->list.count]);                                   \
		into->list.count += !in->bad;                                                              \
	}
	CHUNK_DETAILS(X)
#undef X
	decoder_close(&d);
}

Chunk *chunk_get_summary(WireIn *in, uint64_t id)
{
	Chunk *chunk = NEW(Chunk);
	chunk->id = id;
	chunk->traits = (uint8_t)wire_get(in);
	chunk->filter = filter_get(in);
	return in->bad ? NULL : chunk;
}

bool chunk_summary_may_mention(WireIn *in, const Name *name)
{
	wire_get(in);
	return filter_ask(in, name->hash);
}

uint64_t chunk_id(const Chunk *chunk)
{
	return chunk->id;
}

bool chunk_may_mention(const Chunk *chunk, const Name *name)
{
	return filter_may_have(chunk->filter, name->hash);
}

bool chunk_rules_out(const Chunk *chunk)
{
	return chunk->traits & CHUNK_RULES_OUT;
}

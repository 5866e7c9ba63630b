/* The head has the inputs and the units. Chunks are in pages, each as its id, its summary and its
 * holders, which are none if there are more than DIGEST_SLACK. A page's key has the digest's id in
 * it, so the pages of one that another process writes meanwhile are not taken for ours. */
#include "repo/digest.h"

#include "base/hash.h"

enum { HEAD_KEY = 0, PAGE_SIZE = 256 << 10 };

static uint64_t page_key(uint64_t id, size_t page)
{
	return hash_mix(id, page);
}

static uint64_t namesakes_of_name(const Shelf *shelf, const Name *name)
{
	return namesakes_of(shelf->namesakes, namesakes_key(name->text));
}

/* Writing */

typedef struct {
	Shelf *shelf;
	Numbering numbers; /* of inputs */
	WireOut inputs, list;
} HeadWriter;

static void put_input(HeadWriter *writer, const Name *name, const Version *version)
{
	uint32_t known = writer->numbers.count;
	uint32_t number = numbering_of(&writer->numbers, version ? version->id : name->hash);
	wire_put(&writer->list, number);
	if (number != known)
		return;
	wire_put(&writer->inputs, version != NULL);
	if (version)
		shelf_put_version(&writer->inputs, version);
	else
		wire_put_name(&writer->inputs, name);
	wire_put_hash(&writer->inputs, namesakes_of_name(writer->shelf, name));
}

static void put_head(Shelf *shelf, const UnitResultVec *results, WireOut *out)
{
	HeadWriter writer = {.shelf = shelf};
	WireOut units = {0};
	vec_each (result, results) {
		const Shelved *shelved = (const Shelved *)*result;
		writer.list.size = 0;
		for (size_t i = 0; i < shelved->result.dependencies.count; i++)
			put_input(&writer, shelved->versions[i]->dependency.file, shelved->versions[i]);
		vec_each (name, &shelved->result.missing)
			put_input(&writer, *name, NULL);
		wire_put_hash(&units, shelved->key);
		wire_put_bytes(&units, wire_bytes(&writer.list));
	}
	wire_put_hash(out, namesakes_of_folders(shelf->namesakes));
	wire_put(out, writer.numbers.count);
	wire_put_raw(out, writer.inputs.data, writer.inputs.size);
	wire_put(out, results->count);
	wire_put_raw(out, units.data, units.size);
	wire_free(&units);
	wire_free(&writer.inputs);
	wire_free(&writer.list);
	numbering_free(&writer.numbers);
}

/* The holders of one chunk, as a list through an array. */
typedef struct {
	uint32_t count, last;
} Holders;

typedef struct {
	uint32_t unit, earlier;
} Holding;

typedef struct {
	ChunkVec chunks;
	Holders *holders; /* beside them */
	WireOut holdings;
} Census;

static Census take_census(Shelf *shelf, const UnitResultVec *results)
{
	Census census = {.chunks = shelf_distinct_chunks(shelf, results)};
	size_t size = census.chunks.count * sizeof(Holders);
	census.holders = memset(memory_alloc_plain(size), 0, size);
	for (uint32_t i = 0; i < census.chunks.count; i++)
		census.chunks.items[i]->number = i;
	for (uint32_t unit = 0; unit < results->count; unit++)
		vec_each (chunk, &results->items[unit]->chunks) {
			Holders *holders = &census.holders[(*chunk)->number];
			if (++holders->count > DIGEST_SLACK)
				continue;
			Holding holding = {unit, holders->last};
			holders->last = (uint32_t)(census.holdings.size / sizeof holding);
			wire_put_raw(&census.holdings, &holding, sizeof holding);
		}
	return census;
}

static void put_chunk(WireOut *page, const Census *census, const Chunk *chunk)
{
	const Holding *holdings = (const Holding *)census->holdings.data;
	Holders holders = census->holders[chunk->number];
	uint32_t listed = holders.count > DIGEST_SLACK || !holdings ? 0 : holders.count;
	wire_put_hash(page, chunk->id);
	chunk_put_summary(page, chunk);
	wire_put(page, listed);
	for (uint32_t at = holders.last; listed; listed--, at = holdings[at].earlier)
		wire_put(page, holdings[at].unit);
}

/* Returns their number. */
static size_t write_pages(Cache *cache, uint64_t id, const Census *census)
{
	WireOut page = {0};
	size_t count = 0;
	vec_each (chunk, &census->chunks) {
		put_chunk(&page, census, *chunk);
		if (page.size < PAGE_SIZE && chunk != &vec_last(&census->chunks))
			continue;
		cache_put(cache, CACHE_DIGEST, page_key(id, count++), wire_bytes(&page));
		page.size = 0;
		if (cache_backlog(cache) > CACHE_BATCH)
			cache_flush(cache);
	}
	wire_free(&page);
	return count;
}

static bool is_never_wanted(void *context, uint64_t key)
{
	(void)context;
	(void)key;
	return false;
}

void digest_write(Shelf *shelf, const UnitResultVec *results)
{
	UnitResultVec whole = {0};
	Map keys = {0};
	vec_each (result, results)
		if (!(*result)->failure && map_add(&keys, ((const Shelved *)*result)->key))
			vec_push(&whole, *result);
	WireOut head = {0};
	put_head(shelf, &whole, &head);
	Census census = take_census(shelf, &whole);
	uint64_t id = hash_bytes(head.data, head.size);
	vec_each (chunk, &census.chunks)
		id = hash_mix(id, (*chunk)->id);

	cache_keep_only(shelf->cache, CACHE_DIGEST, is_never_wanted, NULL);
	wire_put(&head, write_pages(shelf->cache, id, &census));
	wire_put_hash(&head, id);
	cache_put(shelf->cache, CACHE_DIGEST, HEAD_KEY, wire_bytes(&head));
	wire_free(&head);
	wire_free(&census.holdings);
	shelf_flush(shelf);
}

/* Reading */

static DigestInput get_input(Shelf *shelf, WireIn *in)
{
	Version *version = wire_get(in) ? shelf_get_version(shelf, in) : NULL;
	const Name *name = version ? version->dependency.file : wire_get_name(in);
	bool holds = wire_get_hash(in) == namesakes_of_name(shelf, name) &&
	             (!version || shelf_is_current(shelf, version));
	return (DigestInput){name, version, holds};
}

static void get_unit(Digest *digest, WireIn *in, uint32_t number)
{
	uint64_t key = wire_get_hash(in);
	DigestUnit *unit = NEW(DigestUnit);
	*unit = (DigestUnit){number, wire_get_bytes(in)};
	map_put(&digest->units, key, unit);
}

Digest *digest_read(Shelf *shelf)
{
	WireIn in;
	if (!shelf->namesakes || !cache_get(shelf->cache, CACHE_DIGEST, HEAD_KEY, &in) ||
	    wire_get_hash(&in) != namesakes_of_folders(shelf->namesakes))
		return NULL;
	in = wire_open(bytes_keep(wire_get_rest(&in)));
	Digest *digest = NEW(Digest);
	for (size_t left = wire_get_count(&in); left; left--)
		vec_push(&digest->inputs, get_input(shelf, &in));
	digest->unit_count = wire_get_count(&in);
	for (uint32_t i = 0; i < digest->unit_count; i++)
		get_unit(digest, &in, i);
	digest->page_count = wire_get(&in);
	digest->id = wire_get_hash(&in);
	return in.bad ? NULL : digest;
}

static bool is_held(const Digest *digest, const bool *wanted, WireIn *page)
{
	size_t count = wire_get_count(page);
	bool held = !count;
	for (; count; count--)
		held |= wanted[wire_get_below(page, digest->unit_count)];
	return held;
}

bool digest_chunks(Shelf *shelf, const Digest *digest, const bool *wanted, const Name *name,
                   ChunkVec *chunks)
{
	size_t first = chunks->count;
	for (size_t i = 0; i < digest->page_count; i++) {
		WireIn page;
		if (!cache_get(shelf->cache, CACHE_DIGEST, page_key(digest->id, i), &page))
			return false;
		while (page.at != page.end) {
			uint64_t id = wire_get_hash(&page);
			WireIn summary = page;
			bool mentions = chunk_summary_may_mention(&page, name);
			if (is_held(digest, wanted, &page) && mentions && !page.bad)
				vec_push(chunks, shelf_get_chunk(shelf, id, &summary));
		}
		if (page.bad)
			return false;
	}
	for (size_t i = first; i < chunks->count; i++)
		if (!shelf_fetch_body(shelf, chunks->items[i]))
			return false;
	return true;
}

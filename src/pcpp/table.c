#include "pcpp/table.h"

#include <string.h>

static size_t count_of(const Alternatives *list)
{
	return list ? list->count : 0;
}

static size_t size_for(size_t count)
{
	return sizeof(Alternatives) + count * sizeof(Alternative);
}

/* Field by field, so that the padding stays zero for interning. */
static void add_to(Alternatives *list, Cond cond, const void *item)
{
	size_t at = 0;
	while (at < list->count && list->items[at].item != item)
		at++;
	if (at == list->count) {
		list->items[list->count++].item = item;
		list->items[at].cond = cond;
	} else {
		list->items[at].cond = cond_or(list->items[at].cond, cond);
	}
}

const Alternatives *alternatives_add(Slab *slab, const Alternatives *list, Cond cond,
                                     const void *item)
{
	if (cond == COND_FALSE)
		return list;
	Alternatives *sum = slab_alloc(slab, size_for(count_of(list) + 1));
	if (list)
		memcpy(sum, list, size_for(list->count));
	add_to(sum, cond, item);
	return sum;
}

static void fill_with_set(Alternatives *result, const Alternatives *list, Cond cond,
                          const void *item)
{
	alternatives_each (old, list) {
		Cond left = cond_minus(old->cond, cond);
		if (left != COND_FALSE)
			add_to(result, left, old->item);
	}
	if (item && cond != COND_FALSE)
		add_to(result, cond, item);
}

const Alternatives *alternatives_set(Slab *slab, const Alternatives *list, Cond cond,
                                     const void *item)
{
	Alternatives *result = slab_alloc(slab, size_for(count_of(list) + 1));
	fill_with_set(result, list, cond, item);
	return result->count ? result : NULL;
}

Cond alternatives_cover(const Alternatives *list)
{
	Cond cover = COND_FALSE;
	alternatives_each (each, list)
		cover = cond_or(cover, each->cond);
	return cover;
}

Cell *table_add(Table *table, const Name *name)
{
	if (table->sparse) {
		if (!map_get(table->sparse, map_key(name)))
			map_put(table->sparse, map_key(name), NEW(Cell));
		return map_get(table->sparse, map_key(name));
	}
	if (name->id >= table->capacity)
		table->cells = vec_grow(table->cells, table->capacity, name->id + 4096, &table->capacity,
		                        sizeof(Cell *));
	return table->cells[name->id] = slab_alloc(&table->slab, sizeof(Cell));
}

const Alternatives *store_read_slowly(Store *store, Cell *cell)
{
	if (store->frozen)
		return map_get(store->frozen, map_key(cell));
	cell->read = store->current;
	Read read = {cell, cell->written == store->current ? cell->before : cell->value};
	vec_push(&store->recording.reads, read);
	return cell->value;
}

/* A cleared list to fill, valid until the next call. */
static Alternatives *draft(Store *store, size_t count)
{
	if (count > store->draft_capacity) {
		store->draft_capacity = 2 * count;
		store->draft = memory_alloc(size_for(store->draft_capacity));
	}
	return memset(store->draft, 0, size_for(count));
}

/* Interning lets a replay see at a glance that a value is the same. What is not being recorded is
 * private to one unit, and must not stay in the pool for good. */
static const Alternatives *keep(Store *store, const Alternatives *list, bool shared)
{
	if (!list->count)
		return NULL;
	size_t size = size_for(list->count);
	return shared ? pool_intern(&store->lists, list, size) : memory_copy(list, size);
}

/* New items go after the one that they follow in `added`. */
static void fill_with_merge(Alternatives *result, const Alternatives *list,
                            const Alternatives *added)
{
	if (list)
		memcpy(result, list, size_for(list->count));
	size_t next = 0;
	alternatives_each (each, added) {
		size_t at = next;
		while (at < result->count && result->items[at].item != each->item)
			at++;
		if (at == result->count)
			for (at = list ? 0 : next; at < next && result->items[at].item != each->item;)
				at++;
		if (at == result->count || result->items[at].item != each->item) {
			memmove(&result->items[next + 1], &result->items[next],
			        (result->count++ - next) * sizeof(Alternative));
			result->items[at = next].item = each->item;
			result->items[at].cond = COND_FALSE;
		}
		result->items[at].cond = cond_or(result->items[at].cond, each->cond);
		next = at + 1 > next ? at + 1 : next;
	}
}

static void carry_out(Store *store, Write *write, bool shared)
{
	Cell *cell = write->cell;
	if (!cell->listed) {
		cell->listed = true;
		vec_push(&store->used, cell);
	}
	if (!cell->root.file)
		cell->root = write->site;
	bool overwrites = !write->merges && write->cond == COND_TRUE;
	if (!write->after || (write->before != cell->value && !overwrites)) {
		size_t added = write->merges ? count_of(write->item) : 1;
		Alternatives *result = draft(store, count_of(cell->value) + added);
		if (write->merges)
			fill_with_merge(result, cell->value, write->item);
		else
			fill_with_set(result, cell->value, write->cond, write->item);
		write->before = cell->value;
		write->after = keep(store, result, shared);
	}
	cell->value = write->after;
}

static void write_cell(Store *store, Write write)
{
	Cell *cell = write.cell;
	if (store->current && cell->written != store->current) {
		cell->written = store->current;
		cell->before = cell->value;
	}
	carry_out(store, &write, store->current != 0);
	if (!store->current)
		return;
	write.root = cell->root;
	vec_push(&store->recording.writes, write);
	if (!write.merges && cond_implies(store->scope, write.cond))
		cell->read = store->current; /* what it held before can no longer matter */
}

Site store_write(Store *store, Cell *cell, Cond cond, const void *item, Site site)
{
	write_cell(store, (Write){.cell = cell,
	                          .cond = cond,
	                          .item = item,
	                          .site = site,
	                          .finds_root = site.file && cell->written != store->current});
	return cell->root;
}

void store_merge(Store *store, Cell *cell, const Alternatives *items)
{
	write_cell(store, (Write){.cell = cell, .merges = true, .item = items});
}

void store_reset(Store *store)
{
	vec_each (cell, &store->used)
		**cell = (Cell){0};
	if (store->used.count)
		memset(store->used.items, 0, store->used.count * sizeof(Cell *));
	store->used.count = 0;
	store->current = 0;
	store->scope = COND_TRUE;
}

Store *store_freeze(const Store *store)
{
	Store *frozen = NEW(Store);
	frozen->scope = COND_TRUE;
	frozen->frozen = NEW(Map);
	vec_each (cell, &store->used)
		if ((*cell)->value)
			map_put(frozen->frozen, map_key(*cell), (*cell)->value);
	return frozen;
}

void store_record(Store *store)
{
	store->current = ++store->serial;
	store->recording.reads.count = 0;
	store->recording.writes.count = 0;
}

Recording store_finish_recording(Store *store)
{
	Recording kept = store->recording;
	kept.reads.items = memory_copy(kept.reads.items, kept.reads.count * sizeof(Read));
	kept.writes.items = memory_copy(kept.writes.items, kept.writes.count * sizeof(Write));
	kept.reads.capacity = kept.reads.count;
	kept.writes.capacity = kept.writes.count;
	store->current = 0;
	return kept;
}

void store_abandon_recording(Store *store)
{
	store->current = 0;
}

static Cond cond_of_item(const Alternatives *list, const Alternative *like, size_t hint)
{
	if (hint < count_of(list) && list->items[hint].item == like->item)
		return list->items[hint].cond;
	alternatives_each (each, list)
		if (each->item == like->item)
			return each->cond;
	return COND_FALSE;
}

static bool is_part(const Alternatives *a, const Alternatives *b, Cond scope)
{
	alternatives_each (each, a) {
		Cond other = cond_of_item(b, each, (size_t)(each - a->items));
		if (other != each->cond && cond_and(other, scope) != cond_and(each->cond, scope))
			return false;
	}
	return true;
}

static bool still_holds(Read *read, Cond scope)
{
	const Alternatives *now = read->cell->value;
	if (now == read->value)
		return true;
	if (!is_part(now, read->value, scope) || !is_part(read->value, now, scope))
		return false;
	read->value = now; /* as good as the old one, and likelier to come again */
	return true;
}

bool store_replay(Store *store, Recording *recording)
{
	vec_each (read, &recording->reads) {
		if (still_holds(read, store->scope))
			continue;
		Read failed = *read; /* likely to fail next time too, so it is tried first */
		*read = recording->reads.items[recording->failures % recording->reads.count % 8];
		recording->reads.items[recording->failures++ % recording->reads.count % 8] = failed;
		return false;
	}
	vec_each (write, &recording->writes)
		if (write->finds_root &&
		    !site_equals(write->cell->root.file ? write->cell->root : write->site, write->root))
			return false;
	vec_each (write, &recording->writes)
		carry_out(store, write, true);
	return true;
}

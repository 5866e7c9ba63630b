/* Conditional tables, for macros and declarations alike, and the record of what a stretch of
 * analysis read from them and wrote to them, by which it can be replayed. */
#ifndef PCPP_TABLE_H
#define PCPP_TABLE_H

#include "base/map.h"
#include "base/source.h"
#include "pcpp/cond.h"

typedef struct {
	Cond cond;
	const void *item;
} Alternative;

/* Immutable. NULL is the empty list. */
typedef struct {
	size_t count;
	Alternative items[];
} Alternatives;

#define alternatives_each(each, list)                                                              \
	for (const Alternative *(each) = (list) ? (list)->items : NULL;                                \
	     (each) && (each) < (list)->items + (list)->count; (each)++)

/* The list with `item` under `cond` as well. */
const Alternatives *alternatives_add(Slab *slab, const Alternatives *list, Cond cond,
                                     const void *item);

/* The list with `item`, and nothing else, under `cond`. A NULL item leaves nothing there. */
const Alternatives *alternatives_set(Slab *slab, const Alternatives *list, Cond cond,
                                     const void *item);

/* The configurations in which the list has any item. */
Cond alternatives_cover(const Alternatives *list);

/* What one name means in one name space. Starts zeroed. */
typedef struct {
	const Alternatives *value;
	const Alternatives *before; /* the value when the recording `written` began */
	Site root;                  /* the first place in this unit that gave it a value */
	uint32_t read, written;     /* the last recordings that did so */
	bool listed;                /* in Store.used */
} Cell;

/* Cells by name. Starts zeroed. */
typedef struct {
	Cell **cells;
	size_t capacity;
	Slab slab;
	Map *sparse; /* if set, in place of `cells`: for a few names among millions */
} Table;

Cell *table_add(Table *table, const Name *name);

static inline Cell *table_cell(Table *table, const Name *name)
{
	Cell *cell = name->id < table->capacity ? table->cells[name->id] : NULL;
	return cell ? cell : table_add(table, name);
}

typedef struct {
	Cell *cell;
	const Alternatives *value;
} Read;

typedef struct {
	Cell *cell;
	Cond cond;
	bool merges;     /* `item` is a list of Alternatives to add */
	bool finds_root; /* the first write of the cell in its recording that has a site */
	const void *item;
	Site site, root;
	const Alternatives *before, *after; /* of the last time it was carried out */
} Write;

typedef struct {
	VEC(Read) reads;
	VEC(Write) writes;
	size_t failures; /* of store_replay() */
} Recording;

/* The state of all cells during one unit. Starts zeroed. */
typedef struct {
	Cond scope;       /* what lies outside these configurations must not affect the analysis */
	uint32_t serial;  /* of the last recording */
	uint32_t current; /* of the one in progress, or 0 */
	Recording recording;
	VEC(Cell *) used;
	Pool lists;
	Alternatives *draft;
	size_t draft_capacity;
	Map *frozen; /* if set, the values of a finished unit, by cell */
} Store;

const Alternatives *store_read_slowly(Store *store, Cell *cell);

static inline const Alternatives *store_read(Store *store, Cell *cell)
{
	bool plain = store->current ? cell->read == store->current : !store->frozen;
	return plain ? cell->value : store_read_slowly(store, cell);
}

/* Gives the cell `item` under `cond`. Returns its root, which is `site` if it had none. */
Site store_write(Store *store, Cell *cell, Cond cond, const void *item, Site site);

/* Adds items that need not exclude each other, and keeps their order. */
void store_merge(Store *store, Cell *cell, const Alternatives *items);

/* Empties every cell, for the next unit. */
void store_reset(Store *store);

/* A store that goes on giving today's values, for reading only. */
Store *store_freeze(const Store *store);

void store_record(Store *store);
Recording store_finish_recording(Store *store);
void store_abandon_recording(Store *store);

/* If all that was read is the same now, within the scope, carries out the writes. */
bool store_replay(Store *store, Recording *recording);

#endif

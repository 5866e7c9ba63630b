/* The table lists atoms, then nodes (children first), then the node of each condition. Nodes and
 * conditions 0 and 1 are the constants, and are not listed.
 *
 * A function's signature is its multilinear polynomial at a point that each atom's hash gives,
 * modulo a prime (Blum, Chandra and Wegman). That polynomial is the same in every variable order.
 */
#include "repo/cond_wire.h"

#include "base/hash.h"

enum { CONSTANTS = 2, NOT_IMPORTED = -1 };

static const uint64_t prime = ((uint64_t)1 << 61) - 1;

typedef struct Written {
	uint64_t chance;
	uint32_t number;
} Written;

static uint64_t multiply(uint64_t a, uint64_t b)
{
	unsigned __int128 product = (unsigned __int128)a * b;
	return ((uint64_t)(product & prime) + (uint64_t)(product >> 61)) % prime;
}

static uint64_t subtract(uint64_t a, uint64_t b)
{
	return a >= b ? a - b : a + prime - b;
}

/* By Fermat's little theorem. */
static uint64_t divide(uint64_t a, uint64_t b)
{
	for (uint64_t power = prime - 2; power; power >>= 1, b = multiply(b, b))
		if (power & 1)
			a = multiply(a, b);
	return a;
}

static uint64_t chance_of(Atom atom)
{
	return hash_mix(hash_mix(atom.name->hash, atom.kind), (uint64_t)atom.bound) % prime;
}

/* A node asks about a bound only between the neighbours that the bound had when it was first met,
 * which differ from process to process. So its chance is the one given that interval. */
static uint64_t chance_at_node(Atom atom)
{
	Neighbours neighbours = cond_neighbours(atom);
	uint64_t below = neighbours.has_below ? chance_of(neighbours.below) : 1;
	uint64_t above = neighbours.has_above ? chance_of(neighbours.above) : 0;
	uint64_t share = subtract(chance_of(atom), above);
	return below == 1 && !above ? share : divide(share, subtract(below, above));
}

static Written write_atom(CondWriter *writer, Atom atom)
{
	uint32_t number = numbering_of(&writer->atom_numbers, chance_of(atom));
	if (number == writer->atoms.count) {
		wire_put(&writer->atom_bytes, atom.kind);
		wire_put_signed(&writer->atom_bytes, atom.bound);
		wire_put_name(&writer->atom_bytes, atom.name);
		vec_push(&writer->atoms, (Written){chance_at_node(atom), number});
	}
	return writer->atoms.items[number];
}

static Written write_node(CondWriter *writer, Cond cond)
{
	if (cond == COND_FALSE || cond == COND_TRUE)
		return (Written){(uint64_t)cond, (uint32_t)cond};
	uint32_t at = numbering_of(&writer->visited, (uint64_t)cond);
	if (at < writer->nodes.count)
		return writer->nodes.items[at];
	vec_push(&writer->nodes, (Written){0});

	Cond then;
	Cond otherwise;
	Written atom = write_atom(writer, cond_split(cond, &then, &otherwise));
	Written high = write_node(writer, then);
	Written low = write_node(writer, otherwise);
	wire_put(&writer->node_bytes, atom.number);
	wire_put(&writer->node_bytes, high.number);
	wire_put(&writer->node_bytes, low.number);
	uint64_t chance = low.chance + multiply(atom.chance, subtract(high.chance, low.chance));
	writer->nodes.items[at] = (Written){chance % prime, CONSTANTS + writer->node_count++};
	return writer->nodes.items[at];
}

uint32_t cond_writer_add(CondWriter *writer, Cond cond)
{
	if (cond == COND_FALSE || cond == COND_TRUE)
		return (uint32_t)cond;
	uint32_t known = writer->roots.count;
	uint32_t number = numbering_of(&writer->roots, (uint64_t)cond);
	if (number == known) {
		Written node = write_node(writer, cond);
		wire_put(&writer->root_bytes, node.number);
		writer->signature = hash_mix(writer->signature, node.chance);
	}
	return CONSTANTS + number;
}

static void finish_list(WireOut *out, Numbering *numbering, WireOut *items)
{
	wire_put(out, numbering->count);
	wire_put_raw(out, items->data, items->size);
	numbering_free(numbering);
	wire_free(items);
}

uint64_t cond_writer_finish(CondWriter *writer, WireOut *out)
{
	finish_list(out, &writer->atom_numbers, &writer->atom_bytes);
	finish_list(out, &writer->visited, &writer->node_bytes);
	finish_list(out, &writer->roots, &writer->root_bytes);
	return writer->signature;
}

uint64_t cond_signature(Cond cond)
{
	CondWriter writer = {0};
	WireOut unwanted = {0};
	uint64_t chance = write_node(&writer, cond).chance;
	cond_writer_finish(&writer, &unwanted);
	wire_free(&unwanted);
	return chance;
}

typedef struct {
	const uint8_t *at; /* where it is written */
	Cond cond;
} ReadAtom;

typedef struct {
	uint32_t atom, high, low;
	Cond cond;
} ReadNode;

typedef struct CondTable {
	ReadAtom *atoms;
	ReadNode *nodes;
	uint32_t *roots;
	size_t root_count; /* 0 if the table is malformed */
	const uint8_t *end;
} CondTable;

static size_t read_atoms(CondTable *table, WireIn *in)
{
	size_t count = wire_get_count(in);
	table->atoms = memory_alloc_plain(count * sizeof(ReadAtom));
	for (size_t i = 0; i < count; i++) {
		table->atoms[i] = (ReadAtom){in->at, NOT_IMPORTED};
		wire_get_below(in, ATOM_FORCED + 1);
		wire_get(in);
		wire_get_bytes(in);
	}
	return count;
}

static size_t read_nodes(CondTable *table, WireIn *in, size_t atom_count)
{
	size_t count = CONSTANTS + wire_get_count(in);
	table->nodes = memory_alloc_plain(count * sizeof(ReadNode));
	table->nodes[COND_FALSE].cond = COND_FALSE;
	table->nodes[COND_TRUE].cond = COND_TRUE;
	for (size_t i = CONSTANTS; i < count; i++) {
		ReadNode *node = &table->nodes[i];
		node->atom = (uint32_t)wire_get_below(in, atom_count);
		node->high = (uint32_t)wire_get_below(in, i);
		node->low = (uint32_t)wire_get_below(in, i);
		node->cond = NOT_IMPORTED;
	}
	return count;
}

static CondTable *read_table(Bytes bytes)
{
	CondTable *table = NEW(CondTable);
	WireIn in = wire_open(bytes);
	size_t node_count = read_nodes(table, &in, read_atoms(table, &in));
	size_t count = wire_get_count(&in);
	table->roots = memory_alloc_plain(count * sizeof(uint32_t));
	for (size_t i = 0; i < count; i++)
		table->roots[i] = (uint32_t)wire_get_below(&in, node_count);
	table->root_count = in.bad ? 0 : count;
	table->end = in.end;
	return table;
}

static Cond import_atom(const CondTable *table, ReadAtom *read)
{
	if (read->cond == NOT_IMPORTED) {
		WireIn in = {read->at, table->end, false};
		Atom atom = {.kind = (AtomKind)wire_get(&in)};
		atom.bound = wire_get_signed(&in);
		atom.name = wire_get_name(&in);
		read->cond = cond_atom(atom);
	}
	return read->cond;
}

/* The atom comes last, so that a process that has not met these atoms takes the writer's order,
 * in which the condition is known to be small. */
static Cond import_node(const CondTable *table, uint32_t number)
{
	ReadNode *node = &table->nodes[number];
	if (node->cond == NOT_IMPORTED) {
		Cond high = import_node(table, node->high);
		Cond low = import_node(table, node->low);
		node->cond = cond_choose(import_atom(table, &table->atoms[node->atom]), high, low);
	}
	return node->cond;
}

bool cond_reader_get(CondReader *reader, uint64_t number, Cond *cond)
{
	if (number < CONSTANTS) {
		*cond = (Cond)number;
		return true;
	}
	if (!reader->table)
		reader->table = read_table(reader->bytes);
	if (number - CONSTANTS >= reader->table->root_count)
		return false;
	*cond = import_node(reader->table, reader->table->roots[number - CONSTANTS]);
	return true;
}

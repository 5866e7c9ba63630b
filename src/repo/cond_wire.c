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

typedef struct WrittenNode {
	uint64_t signature;
	uint32_t number;
} WrittenNode;

static uint64_t interpolate(uint64_t point, uint64_t high, uint64_t low)
{
	unsigned __int128 sum = (unsigned __int128)(point & prime) * (high + prime - low) + low;
	return ((uint64_t)(sum & prime) + (uint64_t)(sum >> 61)) % prime;
}

static uint32_t write_atom(CondWriter *writer, Atom atom, uint64_t hash)
{
	uint32_t known = writer->atoms.count;
	uint32_t number = numbering_of(&writer->atoms, hash);
	if (number == known) {
		wire_put(&writer->atom_bytes, atom.kind);
		wire_put_signed(&writer->atom_bytes, atom.bound);
		wire_put_name(&writer->atom_bytes, atom.name);
	}
	return number;
}

static WrittenNode write_node(CondWriter *writer, Cond cond)
{
	if (cond == COND_FALSE || cond == COND_TRUE)
		return (WrittenNode){(uint64_t)cond, (uint32_t)cond};
	uint32_t at = numbering_of(&writer->visited, (uint64_t)cond);
	if (at < writer->nodes.count)
		return writer->nodes.items[at];
	vec_push(&writer->nodes, (WrittenNode){0});

	Cond then;
	Cond otherwise;
	Atom atom = cond_split(cond, &then, &otherwise);
	WrittenNode high = write_node(writer, then);
	WrittenNode low = write_node(writer, otherwise);
	uint64_t hash = hash_mix(hash_mix(atom.name->hash, atom.kind), (uint64_t)atom.bound);
	wire_put(&writer->node_bytes, write_atom(writer, atom, hash));
	wire_put(&writer->node_bytes, high.number);
	wire_put(&writer->node_bytes, low.number);
	writer->nodes.items[at] = (WrittenNode){interpolate(hash, high.signature, low.signature),
	                                        CONSTANTS + writer->node_count++};
	return writer->nodes.items[at];
}

uint32_t cond_writer_add(CondWriter *writer, Cond cond)
{
	if (cond == COND_FALSE || cond == COND_TRUE)
		return (uint32_t)cond;
	uint32_t known = writer->roots.count;
	uint32_t number = numbering_of(&writer->roots, (uint64_t)cond);
	if (number == known) {
		WrittenNode node = write_node(writer, cond);
		wire_put(&writer->root_bytes, node.number);
		writer->signature = hash_mix(writer->signature, node.signature);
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
	finish_list(out, &writer->atoms, &writer->atom_bytes);
	finish_list(out, &writer->visited, &writer->node_bytes);
	finish_list(out, &writer->roots, &writer->root_bytes);
	return writer->signature;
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

/* The atom comes first, so that a process that has not met these atoms takes the writer's order,
 * in which the condition is known to be small. */
static Cond import_node(const CondTable *table, uint32_t number)
{
	ReadNode *node = &table->nodes[number];
	if (node->cond == NOT_IMPORTED) {
		Cond test = import_atom(table, &table->atoms[node->atom]);
		Cond high = import_node(table, node->high);
		node->cond = cond_choose(test, high, import_node(table, node->low));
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

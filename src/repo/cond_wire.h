/* A table of conditions that another process can import one at a time. */
#ifndef REPO_COND_WIRE_H
#define REPO_COND_WIRE_H

#include "pcpp/cond.h"
#include "repo/wire.h"

/* Starts zeroed, and ends with cond_writer_finish(). */
typedef struct {
	Numbering roots, visited, atom_numbers;
	WireOut root_bytes, node_bytes, atom_bytes;
	VEC(struct Written) nodes, atoms; /* by their numbers in `visited` and `atom_numbers` */
	uint32_t node_count;
	uint64_t signature;
} CondWriter;

/* The number that stands for the condition. These count up in order of first use. */
uint32_t cond_writer_add(CondWriter *writer, Cond cond);

/* Writes the table. Returns a hash of the conditions as Boolean functions of their atoms, which
 * does not depend on the order in which this process met the atoms, though the bytes do. */
uint64_t cond_writer_finish(CondWriter *writer, WireOut *out);

/* The same number in every process for the same set of configurations. */
uint64_t cond_signature(Cond cond);

/* Starts zeroed but for `bytes`. The table is not looked at until a condition needs it. */
typedef struct {
	Bytes bytes;
	struct CondTable *table;
} CondReader;

/* False if the number or the table is malformed. */
bool cond_reader_get(CondReader *reader, uint64_t number, Cond *cond);

#endif

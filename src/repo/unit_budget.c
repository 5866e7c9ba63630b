#include "repo/unit_budget.h"

#include "pcpp/cond.h"

#include <sys/resource.h>

const Budget unit_budget = {.seconds = 60, .memory = (size_t)4 << 30};

static const size_t worn_memory = (size_t)2 << 30;

/* Covers the collector's heap, the names and the conditions, and unlike memory_in_use() does not
 * visit every block. */
static size_t memory_held(void)
{
	struct rusage usage;
	return getrusage(RUSAGE_SELF, &usage) == 0 ? (size_t)usage.ru_maxrss << 10 : memory_in_use();
}

void wear_begin(Wear *wear)
{
	if (!wear->memory_at_start)
		wear->memory_at_start = memory_held();
}

WorkerState wear_state(const Wear *wear)
{
	if (cond_overflowed())
		return WORKER_OVERFLOW;
	bool worn = memory_held() > wear->memory_at_start + worn_memory ||
	            cond_nodes_in_use() > COND_NODE_LIMIT / 2;
	return worn ? WORKER_WORN : WORKER_FIT;
}

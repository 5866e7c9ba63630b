/* What a worker may spend on analysing units. */
#ifndef REPO_UNIT_BUDGET_H
#define REPO_UNIT_BUDGET_H

#include "repo/workers.h"

extern const Budget unit_budget;

/* Starts zeroed, and is used in a worker only. */
typedef struct {
	size_t memory_at_start;
} Wear;

/* Before and after each unit. */
void wear_begin(Wear *wear);
WorkerState wear_state(const Wear *wear);

#endif

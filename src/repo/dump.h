/* Findings as text that is the same however the units were analysed: in any order, in any process,
 * with or without reuse. For comparing two runs. */
#ifndef REPO_DUMP_H
#define REPO_DUMP_H

#include "repo/analyser.h"

/* A line for each unit, in order: its file, and the number and a hash of its distinct findings,
 * dependencies and missing headers. */
StringVec dump_units(const UnitResultVec *results);

/* A line for each distinct one of those, sorted. Places are byte offsets, and a condition is its
 * cond_signature(). */
StringVec dump_findings(const UnitResultVec *results);

#endif

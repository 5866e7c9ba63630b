/* Makes the calls that change the disk fail, or kills the process at one of them. The test program
 * defines those functions of the C library itself, so the code under test is the code that ships.
 */
#ifndef TESTS_FAULTS_H
#define TESTS_FAULTS_H

#include <stdbool.h>

typedef enum {
	FAULT_NONE,
	FAULT_KILL,      /* SIGKILL before the call, or for a write in the middle of it */
	FAULT_ONCE,      /* the call fails; a write puts out half of its bytes first */
	FAULT_FROM_THEN, /* and so does every later one */
} Fault;

/* The fault strikes after `calls` more calls. */
void fault_arm(Fault fault, unsigned calls);

/* Ends the faults, and tells whether one struck. */
bool fault_disarm(void);

#endif

/* The table of refactorings, which drives the command line and the language server. */
#include "refactor/refactor.h"

/* clang-format off */
const Command *const refactorings[] = {
	NULL,
};
/* clang-format on */

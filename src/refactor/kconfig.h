/* What Kconfig files say of an option. */
#ifndef REFACTOR_KCONFIG_H
#define REFACTOR_KCONFIG_H

#include "refactor/refactor.h"

/* For a CONFIG_X that is declared `bool`, the CONFIG_X_MODULE that IS_ENABLED also asks about and
 * that no build can define. NULL for any other name. */
const Name *kconfig_impossible_module(Refactoring *r, const Name *option);

#endif

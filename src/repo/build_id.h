/* Tells builds of crefact apart, as two with one version number may analyse differently. */
#ifndef REPO_BUILD_ID_H
#define REPO_BUILD_ID_H

#include <stdint.h>

uint64_t build_id(void);

#endif

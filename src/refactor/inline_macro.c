#include "refactor/inline.h"

bool inline_macro(Refactoring *r, Target target)
{
	return refuse(r, target.entity->site, COND_TRUE, "macros cannot be inlined yet");
}

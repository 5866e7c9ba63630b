#include "repo/findings.h"

const char *entity_kind_text(EntityKind kind)
{
#define X(kind, text) text,
	static const char *const texts[] = {ENTITY_KINDS(X)};
#undef X
	return texts[kind];
}

const char *role_text(Role role)
{
#define X(role, text) text,
	static const char *const texts[] = {ROLES(X)};
#undef X
	return texts[role];
}

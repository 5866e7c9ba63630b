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

void findings_append(Findings *findings, const Findings *more)
{
	vec_append(&findings->occurrences, &more->occurrences);
	vec_append(&findings->problems, &more->problems);
	vec_append(&findings->branches, &more->branches);
	vec_append(&findings->missing, &more->missing);
	vec_append(&findings->facts, &more->facts);
	vec_append(&findings->ruled_out, &more->ruled_out);
	vec_append(&findings->unparsed, &more->unparsed);
}

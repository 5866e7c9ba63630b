/* Each atom is one BDD variable.
 *
 * The bounds of an option must imply each other although new ones turn up at any time. So a new
 * bound k between the known bounds low and high is not its bare variable v but
 *
 *     at_least(k) = at_least(high) || (at_least(low) && v)
 *
 * which leaves every assignment of the variables consistent, and v may still be read as
 * "option >= k". Every result is pinned, so a Cond needs no reference counting. */
#include "pcpp/cond.h"

#include "base/hash.h"
#include "base/map.h"

#include <bdd.h>
#include <string.h>

enum {
	FIRST_NODES = 50000,
	FIRST_VARIABLES = 4096,
	NODES_PER_CACHE_ENTRY = 8,
	RESULT_SLOTS = 1 << 17
};

typedef struct {
	int64_t bound;
	Cond cond;
	Neighbours neighbours;
} Bound;

typedef struct {
	Cond plain[ATOM_FORCED + 1]; /* by AtomKind; COND_FALSE until it is used */
	VEC(Bound) bounds;           /* ascending */
} NamedAtoms;

typedef struct {
	Cond a, b, result;
	int32_t op;
} Result;

static struct {
	AtomVec atoms;                    /* by variable */
	int block_start, highest, lowest; /* the variables in use of the last block that was added */
	Map by_name;                      /* NamedAtoms */
	Map unforced;
	Result *results; /* BuDDy has a cache too, but a call into it costs far more than a look here */
	size_t ceiling;  /* of nodes in use, or 0 */
	bool overflowed;
} manager;

/* BuDDy's stack of intermediate results. bdd_setvarnum() allocates it without clearing it, and a
 * collection may read a slot that was claimed and not yet written. */
extern int *bddrefstack;

static void on_error(int code)
{
	(void)code;
	manager.overflowed = true;
}

static void start(void)
{
	bdd_init(FIRST_NODES, FIRST_NODES / NODES_PER_CACHE_ENTRY);
	bdd_error_hook(on_error);
	bdd_gbc_hook(NULL);
	bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
	bdd_setmaxincrease(COND_NODE_LIMIT / 4);
	bdd_setmaxnodenum(COND_NODE_LIMIT);
	bdd_setminfreenodes(50);
	manager.results =
		memset(memory_alloc_plain(RESULT_SLOTS * sizeof(Result)), 0, RESULT_SLOTS * sizeof(Result));
}

static void add_block(void)
{
	int first = bdd_varnum();
	int end = first ? 4 * first : FIRST_VARIABLES;
	bdd_setvarnum(end);
	memset(bddrefstack, 0, (2 * (size_t)end + 4) * sizeof(int));
	vec_reserve(&manager.atoms, (size_t)(end - first));
	manager.atoms.count = (size_t)end;
	manager.block_start = first;
	manager.highest = manager.lowest = end - (end - first) / 4;
}

/* A later option goes above the earlier ones, so that a test within a complex condition adds one
 * node and does not rebuild it. What other options choose between goes below, as a choice is
 * exponential unless those come first. */
static Cond new_variable(Atom atom, bool is_chosen)
{
	if (!manager.results)
		start();
	if (manager.highest == manager.block_start || manager.lowest == bdd_varnum())
		add_block();
	int variable = is_chosen ? manager.lowest++ : --manager.highest;
	manager.atoms.items[variable] = atom;
	return bdd_ithvar(variable);
}

static bool is_full(void)
{
	manager.overflowed |= manager.ceiling && (size_t)bdd_getnodenum() > manager.ceiling;
	return manager.overflowed;
}

Cond cond_apply(CondOperator op, Cond a, Cond b)
{
	static const int operators[] = {bddop_and, bddop_or, bddop_diff};
	if (op <= COND_OR && a > b) {
		Cond swap = a;
		a = b;
		b = swap;
	}
	uint64_t hash = ((uint64_t)a << 32 | (uint64_t)b << 2 | op) * 0x9e3779b97f4a7c15U;
	Result *slot = &manager.results[(hash >> 40) % RESULT_SLOTS];
	if (slot->a != a || slot->b != b || slot->op != (int32_t)op) {
		if (is_full())
			return COND_FALSE;
		Cond result = op == COND_WITHOUT ? bdd_restrict(a, bdd_nithvar(bdd_var(b)))
		                                 : bdd_apply(a, b, operators[op]);
		*slot = (Result){a, b, bdd_addref(result), (int32_t)op};
	}
	return slot->result;
}

Cond cond_choose(Cond test, Cond then, Cond otherwise)
{
	if (test == COND_TRUE || then == otherwise)
		return then;
	return test == COND_FALSE || is_full() ? otherwise : bdd_addref(bdd_ite(test, then, otherwise));
}

static Cond bound_cond(NamedAtoms *named, Atom atom)
{
	size_t at = 0;
	while (at < named->bounds.count && named->bounds.items[at].bound < atom.bound)
		at++;
	bool is_highest = at == named->bounds.count;
	if (!is_highest && named->bounds.items[at].bound == atom.bound)
		return named->bounds.items[at].cond;

	Cond low = at ? named->bounds.items[at - 1].cond : COND_TRUE;
	Cond high = is_highest ? COND_FALSE : named->bounds.items[at].cond;
	Cond variable = new_variable(atom, false);
	Bound added = {
		atom.bound, cond_or(high, cond_and(low, variable)), {at > 0, !is_highest, atom, atom}};
	if (at)
		added.neighbours.below.bound = named->bounds.items[at - 1].bound;
	if (!is_highest)
		added.neighbours.above.bound = named->bounds.items[at].bound;
	vec_reserve(&named->bounds, 1);
	Bound *bounds = named->bounds.items;
	memmove(bounds + at + 1, bounds + at, (named->bounds.count++ - at) * sizeof *bounds);
	bounds[at] = added;
	return added.cond;
}

static Cond atom_cond(Atom atom, bool is_chosen)
{
	NamedAtoms *named = map_get(&manager.by_name, map_key(atom.name));
	if (!named) {
		named = NEW(NamedAtoms);
		map_put(&manager.by_name, map_key(atom.name), named);
	}
	if (atom.kind == ATOM_AT_LEAST)
		return atom.bound == INT64_MIN ? COND_TRUE : bound_cond(named, atom);
	if (named->plain[atom.kind] == COND_FALSE)
		named->plain[atom.kind] = new_variable((Atom){atom.kind, atom.name, 0}, is_chosen);
	return named->plain[atom.kind];
}

/* One that comes from another process may be of either sort. */
Cond cond_atom(Atom atom)
{
	return atom_cond(atom, atom.kind == ATOM_OPAQUE);
}

Cond cond_lone_opaque(const Name *text)
{
	return atom_cond((Atom){ATOM_OPAQUE, text, 0}, false);
}

Neighbours cond_neighbours(Atom atom)
{
	const NamedAtoms *named = map_get(&manager.by_name, map_key(atom.name));
	for (size_t i = 0; named && atom.kind == ATOM_AT_LEAST && i < named->bounds.count; i++)
		if (named->bounds.items[i].bound == atom.bound)
			return named->bounds.items[i].neighbours;
	return (Neighbours){0};
}

Cond cond_defined(const Name *option)
{
	return cond_atom((Atom){ATOM_DEFINED, option, 0});
}

Cond cond_defined_if_known(const Name *option)
{
	const NamedAtoms *named = map_get(&manager.by_name, map_key(option));
	return named ? named->plain[ATOM_DEFINED] : COND_FALSE;
}

Cond cond_at_least(const Name *option, int64_t bound)
{
	Cond defined = cond_defined(option);
	Cond value = cond_atom((Atom){ATOM_AT_LEAST, option, bound});
	return bound > 0 ? cond_and(defined, value) : cond_or(cond_not(defined), value);
}

/* The children of a pinned node live as long as it does. */
Atom cond_split(Cond cond, Cond *high, Cond *low)
{
	*high = bdd_high(cond);
	*low = bdd_low(cond);
	return manager.atoms.items[bdd_var(cond)];
}

static bool is_constant(Cond cond)
{
	return cond == COND_FALSE || cond == COND_TRUE;
}

static void gather_atoms(Cond cond, Map *seen, AtomVec *atoms)
{
	if (is_constant(cond) || !map_add(seen, (uint64_t)cond))
		return;
	int variable = bdd_var(cond);
	if (map_add(seen, ~(uint64_t)variable))
		vec_push(atoms, manager.atoms.items[variable]);
	gather_atoms(bdd_high(cond), seen, atoms);
	gather_atoms(bdd_low(cond), seen, atoms);
}

static int by_name_kind_bound(const void *left, const void *right)
{
	const Atom *a = left;
	const Atom *b = right;
	if (a->name != b->name)
		return name_compare(a->name, b->name);
	if (a->kind != b->kind)
		return (int)a->kind - (int)b->kind;
	return (a->bound > b->bound) - (a->bound < b->bound);
}

AtomVec cond_atoms(Cond cond)
{
	Map seen = {0};
	AtomVec atoms = {0};
	gather_atoms(cond, &seen, &atoms);
	vec_sort(&atoms, by_name_kind_bound);
	return atoms;
}

typedef struct {
	Cond (*value)(void *context, Atom atom);
	void *context;
	Map *done;
} Substitution;

static Cond substitute(const Substitution *s, Cond cond)
{
	if (is_constant(cond))
		return cond;
	const Cond *known = map_get(s->done, (uint64_t)cond);
	if (known)
		return *known;

	Cond high;
	Cond low;
	Cond test = s->value(s->context, cond_split(cond, &high, &low));
	high = test == COND_FALSE ? COND_FALSE : substitute(s, high);
	low = test == COND_TRUE ? COND_FALSE : substitute(s, low);
	Cond *result = memory_alloc_plain(sizeof *result);
	*result = cond_choose(test, high, low);
	map_put(s->done, (uint64_t)cond, result);
	return *result;
}

Cond cond_substitute(Cond cond, Cond (*value)(void *context, Atom atom), void *context)
{
	Map done = {0};
	return substitute(&(Substitution){value, context, &done}, cond);
}

Cond cond_without(Cond cond, Cond defined)
{
	return is_constant(cond) ? cond : cond_apply(COND_WITHOUT, cond, defined);
}

static Cond never_forced(void *context, Atom atom)
{
	(void)context;
	return atom.kind == ATOM_FORCED ? COND_FALSE : cond_atom(atom);
}

Cond cond_unforced(Cond cond)
{
	return substitute(&(Substitution){never_forced, NULL, &manager.unforced}, cond);
}

/* One value of one option, or of a test that is not taken apart. */
typedef struct {
	const Name *name;
	bool is_set;
	int64_t value;
} Setting;

static Cond under_setting(void *setting, Atom atom)
{
	const Setting *s = setting;
	if (atom.name != s->name)
		return cond_atom(atom);
	return (atom.kind == ATOM_AT_LEAST ? s->value >= atom.bound : s->is_set) ? COND_TRUE
	                                                                         : COND_FALSE;
}

/* The condition without the atoms of one name, if some value of that will do. */
static Cond drop_name(Cond cond, Cond given, const Atom *first, const Atom *end)
{
	Cond some = cond_substitute(cond, under_setting, &(Setting){first->name, false, 0});
	Cond every = some;
	for (const Atom *atom = first; atom <= end; atom++) {
		int64_t value = atom < end && atom->kind == ATOM_AT_LEAST ? atom->bound : INT64_MIN;
		Cond part = cond_substitute(cond, under_setting, &(Setting){first->name, true, value});
		some = cond_or(some, part);
		every = cond_and(every, part);
	}
	Cond wanted = cond_and(cond, given);
	return cond_and(some, given) == wanted ? some : cond_and(every, given) == wanted ? every : cond;
}

/* Not bdd_simplify(), whose result depends on the order in which this process met its atoms. */
Cond cond_given(Cond cond, Cond given)
{
	if (cond_implies(given, cond))
		return COND_TRUE;
	if (given == COND_TRUE || !cond_overlaps(cond, given))
		return cond_and(cond, given);
	AtomVec atoms = cond_atoms(cond);
	for (size_t first = 0, end = 0; first < atoms.count; first = end) {
		while (end < atoms.count && atoms.items[end].name == atoms.items[first].name)
			end++;
		cond = drop_name(cond, given, atoms.items + first, atoms.items + end);
	}
	return cond;
}

size_t cond_size(Cond cond)
{
	return is_constant(cond) ? 0 : (size_t)bdd_nodecount(cond);
}

size_t cond_nodes_in_use(void)
{
	return manager.results ? (size_t)bdd_getnodenum() : 0;
}

void cond_limit_growth(size_t nodes)
{
	manager.ceiling = nodes ? cond_nodes_in_use() + nodes : 0;
}

bool cond_overflowed(void)
{
	return manager.overflowed;
}

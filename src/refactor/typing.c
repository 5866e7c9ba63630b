/* Types of expressions by C11 6.3.1 and 6.5. Each operand has a list of types, one for each set of
 * configurations, and an operator is applied to every pair that can meet. A result that would
 * depend on the machine or the compiler, as that of `long + unsigned` does, is left unknown. */
#include "refactor/typing.h"

#include "pcpp/arithmetic.h"
#include "repo/types.h"

#include <string.h>

typedef enum {
	RANK_NONE,
	RANK_BOOL,
	RANK_CHAR,
	RANK_SHORT,
	RANK_INT,
	RANK_LONG,
	RANK_LONG_LONG,
	RANK_FLOAT,
	RANK_DOUBLE,
	RANK_LONG_DOUBLE,
} Rank;

/* A type in configurations in which its typedefs come to one thing. */
typedef struct {
	Cond cond;
	const Type *written, *real;
} Reading;

typedef VEC(Reading) Readings;
typedef const Type *Rule(const Tree *tree, Reading left, Reading right);

static const Alternatives *add(const Tree *tree, const Alternatives *list, Cond cond,
                               const Type *type)
{
	return type && cond != COND_FALSE ? alternatives_add(&tree->types->slab, list, cond, type)
	                                  : list;
}

static const Alternatives *join(const Tree *tree, const Alternatives *list,
                                const Alternatives *more)
{
	alternatives_each (each, more)
		list = add(tree, list, each->cond, each->item);
	return list;
}

static const Type *basic(const Tree *tree, unsigned bits)
{
	return tree_type(tree, (Type){.kind = TYPE_BASIC, .basic = (uint16_t)bits});
}

static const Type *with_qualifiers(const Tree *tree, const Type *type, unsigned qualifiers)
{
	Type changed = *type;
	changed.qualifiers = (uint8_t)qualifiers;
	return tree_type(tree, changed);
}

static const Type *pointer_to(const Tree *tree, const Type *type)
{
	return type_derived(tree->types, TYPE_POINTER, type, 0);
}

static Readings readings_of(const Tree *tree, const Alternatives *types)
{
	Readings readings = {0};
	alternatives_each (each, types) {
		const Alternatives *resolved = tree_resolve(tree, each->item, each->cond);
		alternatives_each (real, resolved)
			if (cond_overlaps(each->cond, real->cond))
				vec_push(&readings,
				         (Reading){cond_and(each->cond, real->cond), each->item, real->item});
	}
	return readings;
}

static Readings readings_in(const Tree *tree, const Type *type, Cond cond)
{
	return readings_of(tree, add(tree, NULL, cond, type));
}

static Rank rank_of(const Type *real)
{
	unsigned bits = real->kind == TYPE_BASIC ? real->basic : 0;
	if (!bits || bits & (BASIC_VOID | BASIC_COMPLEX | BASIC_OTHER))
		return RANK_NONE;
	if (bits & BASIC_DOUBLE)
		return bits & BASIC_LONG ? RANK_LONG_DOUBLE : RANK_DOUBLE;
	static const struct {
		unsigned bit;
		Rank rank;
	} ranks[] = {{BASIC_FLOAT, RANK_FLOAT}, {BASIC_LONG_LONG, RANK_LONG_LONG},
	             {BASIC_LONG, RANK_LONG},   {BASIC_SHORT, RANK_SHORT},
	             {BASIC_CHAR, RANK_CHAR},   {BASIC_BOOL, RANK_BOOL}};
	for (size_t i = 0; i < COUNT_OF(ranks); i++)
		if (bits & ranks[i].bit)
			return ranks[i].rank;
	return RANK_INT;
}

static bool is_unsigned(const Type *real)
{
	return real->basic & (BASIC_UNSIGNED | BASIC_BOOL);
}

static bool is_plain_char(const Type *real)
{
	return real->basic == BASIC_CHAR;
}

static unsigned class_of(const Type *real)
{
	static const unsigned classes[] = {
		[TYPE_UNKNOWN] = CLASS_UNKNOWN, [TYPE_FOREIGN] = CLASS_UNKNOWN,
		[TYPE_ENUM] = CLASS_INTEGER,    [TYPE_RECORD] = CLASS_RECORD,
		[TYPE_TYPEDEF] = CLASS_UNKNOWN, [TYPE_POINTER] = CLASS_POINTER,
		[TYPE_ARRAY] = CLASS_ARRAY,     [TYPE_FUNCTION] = CLASS_FUNCTION};
	if (real->kind != TYPE_BASIC)
		return classes[real->kind];
	if (real->basic & BASIC_VOID)
		return CLASS_VOID;
	if (real->name && string_ends(real->name->text, "va_list"))
		return CLASS_VA_LIST;
	if (real->name)
		return strstr(real->name->text, "int") ? CLASS_INTEGER : CLASS_FLOATING;
	if (!real->basic)
		return CLASS_INTEGER | CLASS_FLOATING;
	return real->basic & (BASIC_FLOAT | BASIC_DOUBLE | BASIC_COMPLEX) ? CLASS_FLOATING
	                                                                  : CLASS_INTEGER;
}

/* A typedef that only some configurations declare is taken for what it is in those: the others
 * do not compile. */
unsigned type_classes(const Tree *tree, const Type *type, Cond cond)
{
	Readings readings = readings_in(tree, type, cond);
	unsigned classes = 0;
	vec_each (each, &readings)
		classes |= class_of(each->real);
	return classes ? classes : CLASS_UNKNOWN;
}

unsigned type_qualifiers(const Tree *tree, const Type *type, Cond cond)
{
	Readings readings = readings_in(tree, type, cond);
	unsigned qualifiers = type->qualifiers;
	vec_each (each, &readings) {
		qualifiers |= each->real->qualifiers;
		if (each->real->kind == TYPE_ARRAY)
			qualifiers |= type_qualifiers(tree, each->real->base, each->cond);
	}
	return qualifiers;
}

bool type_has_const_member(const Tree *tree, const Type *type, Cond cond)
{
	const Alternatives *types = tree_resolve(tree, type, cond);
	alternatives_each (resolved, types) {
		const Type *own = resolved->item;
		const Alternatives *members =
			own->kind == TYPE_RECORD ? tree_members(tree, own, resolved->cond) : NULL;
		alternatives_each (each, members) {
			const Type *member = ((const Declaration *)each->item)->type;
			if (type_qualifiers(tree, member, each->cond) & QUALIFIER_CONST ||
			    type_has_const_member(tree, member, each->cond))
				return true;
		}
	}
	return false;
}

bool type_is_assignable(const Tree *tree, const Type *type, Cond cond)
{
	return !(type_qualifiers(tree, with_qualifiers(tree, type, 0), cond) & QUALIFIER_CONST) &&
	       !type_has_const_member(tree, type, cond);
}

static bool all_pairs(const Tree *tree, const Type *a, const Type *b, Cond cond,
                      bool (*test)(const Tree *tree, const Type *a, const Type *b, Cond cond))
{
	Readings left = readings_in(tree, a, cond);
	Readings right = readings_in(tree, b, cond);
	vec_each (l, &left)
		vec_each (r, &right)
			if (cond_overlaps(l->cond, r->cond) &&
			    !test(tree, l->real, r->real, cond_and(l->cond, r->cond)))
				return false;
	return left.count && right.count;
}

static bool same_real(const Tree *tree, const Type *a, const Type *b, Cond cond)
{
	if (a->kind != b->kind || a->kind == TYPE_UNKNOWN)
		return false;
	if (a->base)
		return type_same(tree, a->base, b->base, cond) &&
		       type_qualifiers(tree, a->base, cond) == type_qualifiers(tree, b->base, cond);
	if (a->kind == TYPE_RECORD && a->record && b->record)
		return site_equals(a->record->site, b->record->site);
	if (a->kind != TYPE_BASIC)
		return a->name && a->name == b->name && a->is_local == b->is_local;
	if (!rank_of(a))
		return a->basic && a->basic == b->basic && a->name == b->name;
	return rank_of(a) == rank_of(b) && is_unsigned(a) == is_unsigned(b) &&
	       is_plain_char(a) == is_plain_char(b);
}

bool type_same(const Tree *tree, const Type *a, const Type *b, Cond cond)
{
	if (a->kind == TYPE_TYPEDEF && b->kind == TYPE_TYPEDEF && a->name == b->name &&
	    a->base == b->base)
		return true;
	return all_pairs(tree, a, b, cond, same_real);
}

static bool holds_real(const Tree *tree, const Type *to, const Type *from, Cond cond)
{
	Rank wide = rank_of(to);
	Rank narrow = rank_of(from);
	if (same_real(tree, to, from, cond))
		return true;
	if (!narrow || wide <= narrow)
		return false;
	if (wide >= RANK_FLOAT)
		return narrow >= RANK_FLOAT || narrow <= (wide == RANK_FLOAT ? RANK_SHORT : RANK_INT);
	if (is_unsigned(to) || is_plain_char(to))
		return is_unsigned(from);
	return !is_unsigned(from) || narrow < RANK_INT || wide > narrow + 1;
}

bool type_holds(const Tree *tree, const Type *to, const Type *from, Cond cond)
{
	return type_same(tree, to, from, cond) || all_pairs(tree, to, from, cond, holds_real);
}

static const Type *element_of(const Tree *tree, const Type *real)
{
	unsigned inherited = real->kind == TYPE_ARRAY ? real->qualifiers : 0;
	return with_qualifiers(tree, real->base, real->base->qualifiers | inherited);
}

const Alternatives *type_decayed(const Tree *tree, const Type *type, Cond cond)
{
	const Type *plain = with_qualifiers(tree, type, 0);
	if (!(type_classes(tree, type, cond) & (CLASS_ARRAY | CLASS_FUNCTION)))
		return add(tree, NULL, cond, plain);
	const Alternatives *types = NULL;
	Readings readings = readings_in(tree, type, cond);
	vec_each (each, &readings) {
		const Type *decayed = plain;
		if (each->real->kind == TYPE_ARRAY)
			decayed = pointer_to(tree, element_of(tree, each->real));
		else if (each->real->kind == TYPE_FUNCTION)
			decayed = pointer_to(tree, type);
		types = add(tree, types, each->cond, decayed);
	}
	return types;
}

const Alternatives *typing_of_value(const Tree *tree, const Node *node, Cond cond)
{
	const Alternatives *written = typing_of(tree, node, cond);
	const Alternatives *types = NULL;
	alternatives_each (each, written)
		types = join(tree, types, type_decayed(tree, each->item, each->cond));
	return types;
}

static const Alternatives *apply(const Tree *tree, const Alternatives *left,
                                 const Alternatives *right, Rule *rule)
{
	const Alternatives *types = NULL;
	Readings lefts = readings_of(tree, left);
	Readings rights = readings_of(tree, right);
	vec_each (l, &lefts) {
		vec_each (r, &rights) {
			Cond both = cond_and(l->cond, r->cond);
			if (both != COND_FALSE)
				types = add(tree, types, both,
				            rule(tree, (Reading){both, l->written, l->real},
				                 (Reading){both, r->written, r->real}));
		}
	}
	return types;
}

static Reading promoted(const Tree *tree, Reading operand)
{
	Rank rank = rank_of(operand.real);
	if (rank && rank < RANK_INT)
		operand.written = operand.real = basic(tree, BASIC_INT);
	return operand;
}

static bool names_64_bits(const Type *written)
{
	return written->kind == TYPE_TYPEDEF && strstr(written->name->text, "64");
}

/* An enum is an int or an unsigned, as the compiler likes, so it must lose to the other operand. */
static const Type *with_enum(Reading other)
{
	Rank rank = rank_of(other.real);
	bool wins = rank > RANK_LONG || (rank >= RANK_INT && is_unsigned(other.real));
	return wins ? other.written : NULL;
}

/* The usual arithmetic conversions. */
static const Type *arithmetic(const Tree *tree, Reading left, Reading right)
{
	if (left.real->kind == TYPE_ENUM || right.real->kind == TYPE_ENUM)
		return with_enum(left.real->kind == TYPE_ENUM ? right : left);
	if (!rank_of(left.real) || !rank_of(right.real))
		return class_of(left.real) & (CLASS_INTEGER | CLASS_FLOATING) &&
		               same_real(tree, left.real, right.real, left.cond)
		           ? left.written
		           : NULL;
	Reading high = promoted(tree, left);
	Reading low = promoted(tree, right);
	int order = (int)rank_of(low.real) - (int)rank_of(high.real);
	order = order ? order : is_unsigned(low.real) - is_unsigned(high.real);
	order = order ? order : names_64_bits(low.written) - names_64_bits(high.written);
	order =
		order ? order : (low.written->kind == TYPE_TYPEDEF) - (high.written->kind == TYPE_TYPEDEF);
	if (order > 0) {
		Reading swapped = high;
		high = low;
		low = swapped;
	}
	if (rank_of(high.real) >= RANK_FLOAT || is_unsigned(high.real) || !is_unsigned(low.real))
		return high.written;
	/* The signed one has the higher rank, and wins only if it is wider. */
	if (rank_of(low.real) == RANK_INT)
		return rank_of(high.real) == RANK_LONG_LONG || names_64_bits(high.written) ? high.written
		                                                                           : NULL;
	return names_64_bits(low.written) ? low.written : NULL;
}

static const Type *standard_type(const Tree *tree, const char *name, unsigned otherwise, Cond cond)
{
	const Alternatives *declarations = tree_lookup(tree, name_of(name));
	if (declarations &&
	    cond_implies(cond_unforced(cond), cond_unforced(alternatives_cover(declarations))))
		return tree_type(tree, (Type){.kind = TYPE_TYPEDEF, .name = name_of(name)});
	return basic(tree, otherwise);
}

static const Type *sum(const Tree *tree, Reading left, Reading right)
{
	if (left.real->kind == TYPE_POINTER && right.real->kind == TYPE_POINTER)
		return standard_type(tree, "ptrdiff_t", BASIC_LONG, left.cond);
	if (left.real->kind == TYPE_POINTER || right.real->kind == TYPE_POINTER)
		return left.real->kind == TYPE_POINTER ? left.written : right.written;
	return arithmetic(tree, left, right);
}

/* C11 6.5.15p6. A `void *` arm that is a null pointer constant is dealt with before. */
static const Type *either(const Tree *tree, Reading left, Reading right)
{
	if (left.real->kind != TYPE_POINTER && right.real->kind != TYPE_POINTER) {
		bool is_number = class_of(left.real) & (CLASS_INTEGER | CLASS_FLOATING);
		bool same = type_same(tree, left.written, right.written, left.cond);
		return same && (!is_number || left.real->kind == TYPE_ENUM) ? left.written
		                                                            : arithmetic(tree, left, right);
	}
	if (left.real->kind != right.real->kind)
		return left.real->kind == TYPE_POINTER ? left.written : right.written;
	unsigned first = type_qualifiers(tree, left.real->base, left.cond);
	unsigned both = first | type_qualifiers(tree, right.real->base, left.cond);
	bool takes_right = type_classes(tree, right.real->base, left.cond) == CLASS_VOID;
	if (!takes_right && first == both)
		return left.written;
	return pointer_to(tree, with_qualifiers(tree, (takes_right ? right : left).real->base, both));
}

static const Alternatives *ints(const Tree *tree, Cond cond)
{
	return add(tree, NULL, cond, basic(tree, BASIC_INT));
}

static const Alternatives *promotions(const Tree *tree, const Node *node, Cond cond)
{
	const Alternatives *types = typing_of_value(tree, node, cond);
	return apply(tree, types, types, arithmetic);
}

static const Alternatives *targets(const Tree *tree, const Node *node, Cond cond)
{
	const Alternatives *types = NULL;
	Readings readings = readings_of(tree, typing_of_value(tree, node, cond));
	vec_each (each, &readings)
		if (each->real->kind == TYPE_POINTER)
			types = add(tree, types, each->cond, each->real->base);
	return types;
}

bool typing_number(const Tree *tree, const Node *node, uint64_t *value)
{
	while (node && node->kind == N_PARENTHESES)
		node = node->parentheses.value;
	Integer integer;
	if (!node || node->kind != N_CONSTANT ||
	    !integer_parse(tree->tokens.items[node->token].lexeme, &integer))
		return false;
	*value = integer.bits;
	return true;
}

/* C11 6.4.4. */
static const Type *constant(const Tree *tree, const Node *node)
{
	const Token *token = &tree->tokens.items[node->token];
	const char *text = token_text(token)->text;
	uint64_t value = 0;
	if (token->kind == T_CHARACTER)
		return text[0] == '\'' ? basic(tree, BASIC_INT) : NULL;
	if (!typing_number(tree, node, &value)) {
		int last = text[strlen(text) - 1] | 0x20;
		unsigned bits = last == 'f' ? BASIC_FLOAT : BASIC_DOUBLE | (last == 'l' ? BASIC_LONG : 0);
		return strchr("0123456789.fl", last) && !strpbrk(text, "ij") ? basic(tree, bits) : NULL;
	}
	unsigned sign = strpbrk(text, "uU") ? BASIC_UNSIGNED : 0;
	bool may_be_unsigned = sign || text[0] == '0';
	if (!strpbrk(text, "lL") && value <= (may_be_unsigned ? UINT32_MAX : INT32_MAX))
		return basic(tree, sign || value > INT32_MAX ? BASIC_UNSIGNED : BASIC_INT);
	sign = value > INT64_MAX ? BASIC_UNSIGNED : sign;
	bool is_longest = strcasestr(text, "ll") || value > UINT32_MAX;
	return basic(tree, sign | BASIC_LONG | (is_longest ? BASIC_LONG_LONG : 0));
}

static const Alternatives *as_bound(const Tree *tree, const Node *node, Cond cond)
{
	const Alternatives *types = NULL;
	const Alternatives *meant = node->meaning ? node->meaning->types : NULL;
	alternatives_each (each, meant) {
		const Type *type = each->item;
		if (type->kind != TYPE_UNKNOWN && (type->kind != TYPE_BASIC || type->basic))
			types = add(tree, types, cond_and(cond, each->cond), type);
	}
	return types;
}

static const Alternatives *identifier(const Tree *tree, const Node *node, Cond cond)
{
	const Alternatives *types = NULL;
	const Alternatives *meant = node->meaning ? node->meaning->declarations : NULL;
	alternatives_each (each, meant) {
		const Declaration *declaration = each->item;
		Cond own = cond_and(cond, each->cond);
		if (declaration->kind == KIND_PARAMETER &&
		    type_classes(tree, declaration->type, own) & (CLASS_ARRAY | CLASS_FUNCTION))
			types = join(tree, types, type_decayed(tree, declaration->type, own));
		else if (declaration->type->kind != TYPE_UNKNOWN)
			types = add(tree, types, own, declaration->type);
	}
	return types;
}

typedef struct {
	const Tree *tree;
	Site site;
	uint64_t width;
} WidthSearch;

static bool find_width(void *context, const Node *node)
{
	WidthSearch *search = context;
	if (node->kind == N_INIT_DECLARATOR && node->init_declarator.width &&
	    site_equals(lexeme_site(search->tree->tokens.items[node->first].lexeme), search->site))
		typing_number(search->tree, node->init_declarator.width, &search->width);
	return node->kind != N_FUNCTION;
}

/* A bit-field acts as an int if that holds its values (C11 6.3.1.1p2). */
static const Type *bit_field(const Tree *tree, const Declaration *field, Cond cond)
{
	const Type *plain = basic(tree, BASIC_INT);
	WidthSearch search = {tree, field->site, 0};
	if (type_holds(tree, plain, field->type, cond))
		return plain;
	vec_each (item, &tree->items)
		node_walk(*item, find_width, &search);
	return search.width && search.width < 32 ? plain : NULL;
}

static const Alternatives *member(const Tree *tree, const Node *node, Cond cond)
{
	const Node *base = node->member.base;
	const Alternatives *records =
		node->op == T_DOT ? typing_of(tree, base, cond) : targets(tree, base, cond);
	const Meaning *meaning = node->member.name->meaning;
	const Alternatives *types = NULL;
	const Alternatives *meant = meaning ? meaning->declarations : NULL;
	alternatives_each (each, meant) {
		const Declaration *field = each->item;
		Cond own = cond_and(cond, each->cond);
		if (field->flags & DECLARED_BIT_FIELD) {
			types = add(tree, types, own, bit_field(tree, field, own));
			continue;
		}
		alternatives_each (record, records) {
			Cond both = cond_and(own, record->cond);
			unsigned qualifiers =
				type_qualifiers(tree, record->item, both) | field->type->qualifiers;
			types = add(tree, types, both, with_qualifiers(tree, field->type, qualifiers));
		}
	}
	return types;
}

static const Alternatives *unary(const Tree *tree, const Node *node, Cond cond)
{
	const Node *operand = node->unary.operand;
	const Alternatives *types = NULL;
	switch (node->op) {
	case T_AMPERSAND: {
		const Alternatives *objects = typing_of(tree, operand, cond);
		alternatives_each (each, objects)
			types = add(tree, types, each->cond, pointer_to(tree, each->item));
		return types;
	}
	case T_STAR:
		return targets(tree, operand, cond);
	case T_BANG:
		return ints(tree, cond);
	case T_INCREMENT:
	case T_DECREMENT:
	case T_EXTENSION:
		return typing_of(tree, operand, cond);
	default:
		return node->op == T_COMPLEX_PART ? NULL : promotions(tree, operand, cond);
	}
}

static bool gives_truth(TokenKind op)
{
	return (op >= T_LESS && op <= T_NOT_EQUAL) || op == T_AND || op == T_OR;
}

static const Alternatives *binary(const Tree *tree, const Node *node, Cond cond)
{
	if (gives_truth(node->op))
		return ints(tree, cond);
	if (node->op == T_SHIFT_LEFT || node->op == T_SHIFT_RIGHT)
		return promotions(tree, node->binary.left, cond);
	const Alternatives *right = typing_of_value(tree, node->binary.right, cond);
	return node->op == T_COMMA
	           ? right
	           : apply(tree, typing_of_value(tree, node->binary.left, cond), right, sum);
}

static bool is_null_constant(const Tree *tree, const Node *node)
{
	bool has_cast = false;
	for (; node->kind == N_PARENTHESES || (node->kind == N_CAST && !has_cast);
	     node = node->children[node->kind == N_CAST])
		has_cast |= node->kind == N_CAST;
	uint64_t value = 1;
	return has_cast && typing_number(tree, node, &value) && value == 0;
}

static const Alternatives *conditional(const Tree *tree, const Node *node, Cond cond)
{
	const Node *arms[] = {node->conditional.then ? node->conditional.then : node->conditional.test,
	                      node->conditional.otherwise};
	for (size_t i = 0; i < COUNT_OF(arms); i++)
		if (is_null_constant(tree, arms[i]) && typing_classes(tree, arms[i]) == CLASS_POINTER &&
		    typing_classes(tree, arms[!i]) != CLASS_INTEGER)
			return typing_of_value(tree, arms[!i], cond);
	return apply(tree, typing_of_value(tree, arms[0], cond), typing_of_value(tree, arms[1], cond),
	             either);
}

/* Known where an && or || is the loosest operator, or where all of them convert alike. */
static const Alternatives *chain(const Tree *tree, const Node *node, Cond cond)
{
	NodeVec parts = node_items(node->chain.parts);
	Cond logical = COND_FALSE;
	Cond looser = COND_FALSE;
	Cond irregular = COND_FALSE;
	const Alternatives *types = NULL;
	vec_each (part, &parts) {
		Cond own = cond_and(cond, (*part)->cond);
		TokenKind op = (*part)->op;
		if ((*part)->kind != N_OPERATOR) {
			const Alternatives *operand = typing_of_value(tree, *part, own);
			Cond first = cond_minus(own, alternatives_cover(types));
			const Alternatives *folded = apply(tree, types, operand, sum);
			irregular = cond_or(
				irregular, cond_minus(own, cond_or(alternatives_cover(folded),
			                                       cond_and(first, alternatives_cover(operand)))));
			types = join(tree, alternatives_set(&tree->types->slab, types, own, NULL), folded);
			types = join(tree, types, typing_of_value(tree, *part, first));
		} else if (op == T_AND || op == T_OR) {
			logical = cond_or(logical, own);
		} else if (!operator_precedence(op)) {
			looser = cond_or(looser, own);
		} else if (gives_truth(op) || op == T_SHIFT_LEFT || op == T_SHIFT_RIGHT) {
			irregular = cond_or(irregular, own);
		}
	}
	types = alternatives_set(&tree->types->slab, types,
	                         cond_or(irregular, cond_or(logical, looser)), NULL);
	return join(tree, types, ints(tree, cond_minus(logical, looser)));
}

static const Alternatives *last_value(const Tree *tree, const Node *block, Cond cond)
{
	NodeVec items = node_items(block->kind == N_BLOCK ? block->block.items : NULL);
	const Alternatives *types = NULL;
	for (size_t i = items.count; i-- > 0 && cond != COND_FALSE;
	     cond = cond_minus(cond, items.items[i]->cond))
		if (items.items[i]->kind == N_EXPRESSION_STATEMENT)
			types = join(tree, types,
			             typing_of_value(tree, items.items[i]->expression_statement.value, cond));
	return types;
}

const Alternatives *typing_of(const Tree *tree, const Node *node, Cond cond)
{
	if (!node || (cond = cond_and(cond, node->cond)) == COND_FALSE)
		return NULL;
	const Alternatives *types = NULL;
	switch (node->kind) {
	case N_CHOICE:
		for (size_t i = 0; i < node->list.count; i++)
			types = join(tree, types, typing_of(tree, node->list.items[i], cond));
		return types;
	case N_IDENTIFIER:
		return identifier(tree, node, cond);
	case N_CONSTANT:
		return add(tree, NULL, cond, constant(tree, node));
	case N_STRING:
	case N_STRINGS:
		return token_text(&tree->tokens.items[node->first])->text[0] == '"'
		           ? as_bound(tree, node, cond)
		           : NULL;
	case N_PARENTHESES:
		return typing_of(tree, node->parentheses.value, cond);
	case N_STATEMENT_EXPRESSION:
		return last_value(tree, node->statement_expression.body, cond);
	case N_SIZEOF:
	case N_OFFSETOF:
		return add(tree, NULL, cond,
		           standard_type(tree, "size_t", BASIC_UNSIGNED | BASIC_LONG, cond));
	case N_INDEX:
		types = targets(tree, node->index.base, cond);
		return types ? types : targets(tree, node->index.subscript, cond);
	case N_MEMBER:
		return member(tree, node, cond);
	case N_POSTFIX:
	case N_UNARY:
		return unary(tree, node, cond);
	case N_BINARY:
		return binary(tree, node, cond);
	case N_CHAIN:
		return chain(tree, node, cond);
	case N_CONDITIONAL:
		return conditional(tree, node, cond);
	case N_ASSIGN:
		return typing_of_value(tree, node->assign.left, cond);
	case N_GENERIC:
		return NULL;
	default:
		return as_bound(tree, node, cond);
	}
}

unsigned typing_classes(const Tree *tree, const Node *node)
{
	const Alternatives *types = typing_of(tree, node, node->cond);
	unsigned classes = cond_implies(node->cond, alternatives_cover(types)) ? 0 : CLASS_UNKNOWN;
	alternatives_each (each, types)
		classes |= type_classes(tree, each->item, each->cond);
	return classes;
}

bool typing_is(const Tree *tree, const Node *node, const Type *type, Cond cond)
{
	cond = cond_and(cond, node->cond);
	const Alternatives *types = typing_of_value(tree, node, cond);
	alternatives_each (each, types)
		if (!type_same(tree, each->item, type, each->cond))
			return false;
	return cond_implies(cond, alternatives_cover(types));
}

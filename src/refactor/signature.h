/* All the lists that must agree with each other: the heads, prototypes and calls of one function or
 * macro, or of a name that is one here and the other there. A command says what becomes of the
 * parameters of each definition, and every list that goes with that definition follows. */
#ifndef REFACTOR_SIGNATURE_H
#define REFACTOR_SIGNATURE_H

#include "refactor/list.h"
#include "refactor/target.h"

enum { SIGNATURE_KINDS = 1U << KIND_FUNCTION | 1U << KIND_MACRO };

typedef enum { PLACE_CALL, PLACE_PROTOTYPE, PLACE_DEFINITION, PLACE_DEFINE } PlaceKind;

/* The name, with the list that follows it. */
typedef struct {
	PlaceKind kind;
	const Lexeme *name;
	const Occurrence *occurrences; /* those of the name here */
	size_t occurrence_count;
	Cond cond;
	bool of_function; /* in some configuration */
	bool is_old_style;
	ListReadings readings;
	ParseVec parses; /* its CALLs or PROTOTYPEs; none in a macro that is never expanded, or in a
	                    dropped argument */
} Place;

/* The parameters of one definition, in one reading. */
typedef struct {
	const Place *place;
	const ListReading *list;
	Cond cond;
	VEC(const Lexeme *) names; /* without the variadic one; NULL for one that has no name */
	bool is_variadic;
	ListChange change; /* for the command to fill in, but for its text */
} Shape;

/* A list, and a definition that it goes with. */
typedef struct {
	const Place *place;
	const ListReading *list;
	const Shape *shape;
	Cond cond;
} Match;

typedef struct {
	Rewrite w;
	const Entity *entity;
	VEC(Place *) places;
	VEC(Shape) shapes;
	VEC(Match) matches;
	bool has_function;
	bool passes_null; /* to a pointer parameter that is added */
	Map gathered;     /* the entity and its aliases, by site */
} Signature;

/* Finds the places and the shapes. Refuses, and returns NULL, if the name is used without a list.
 */
Signature *signature_of(Refactoring *r, const Entity *entity);

/* The first argument as a target. OWNER.NAME may fit a parameter in each of several definitions,
 * and then means the first. */
const Entity *target_parameter(Refactoring *r);

/* The function or macro of a parameter, which is then number `*index` of `*shape`. */
Signature *signature_of_parameter(Refactoring *r, const Entity *parameter, const Shape **shape,
                                  size_t *index);

/* The place of a name among the parameters; their count if it is not there. */
size_t shape_find(const Shape *shape, const Name *name);

/* The parameter of `shape` that stands for number `index` of `model`; their count if none does. */
size_t shape_counterpart(const Shape *shape, const Shape *model, size_t index);

/* Once the shapes have their changes: pairs each list with its shapes. Refuses if one has none, or
 * a macro hides the commas that matter. */
bool signature_match(Signature *s);

/* Changes every list. `text` gives that of a ListChange. */
bool signature_rewrite(Signature *s, const char *(*text)(void *context, const Match *match),
                       void *context);

/* Keeps the numbers in attributes such as format and nonnull pointing at their parameters. */
bool signature_renumber(Signature *s);

/* Makes the edits, and chooses their proof. */
bool signature_finish(Signature *s);

/* The arguments or parameters that an item comes to in the configurations `cond`. */
NodeVec parse_item(const Parse *parse, const ListItem *item, Cond cond);

/* The first lexeme of these that may have an effect, as far as lexemes tell; or NULL. */
const Lexeme *lexemes_effect(const Lexeme *first, const Lexeme *last);

/* The name that these lexemes declare, as far as lexemes tell; or NULL. */
const Lexeme *lexemes_declared_name(const Lexeme *first, const Lexeme *last);

/* The declarations between an old-style head and its body, one for each that is written. */
NodeVec parse_old_declarations(const Parse *parse);

#endif

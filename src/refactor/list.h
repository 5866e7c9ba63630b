/* Lists of parameters and arguments as they are written, and changes to them. All here works on
 * lexemes, so it serves macros and functions, code and macro bodies alike. */
#ifndef REFACTOR_LIST_H
#define REFACTOR_LIST_H

#include "refactor/rewrite.h"

typedef struct {
	const Lexeme *before, *after; /* the ( or comma, and the comma or ) */
	const Lexeme *first, *last;   /* NULL if it is empty */
	Span body;                    /* with the comments on its own side of `before` and `after` */
	Span remark; /* the blanks and comments that end its line; no file if it ends none */
} ListItem;

/* One way through the conditionals that hold a list's commas or parentheses. A conditional within
 * an item is just part of that item. `()` has one item, which is empty. */
typedef struct {
	const Lexeme *open, *close;
	VEC(ListItem) items;
	Cond cond;
	VEC(Span) skipped;     /* the branches that it does not take */
	const Directive *left; /* the outermost conditional that it starts in and ends after */
} ListReading;

typedef VEC(ListReading) ListReadings;

/* The readings of the list that starts at `open`. Refuses, and gives none, if one has no end. */
ListReadings list_read(Refactoring *r, const Lexeme *open);

bool list_sees(const ListReading *list, uint32_t offset);

typedef enum { LIST_KEEP, LIST_INSERT, LIST_REPLACE, LIST_REMOVE, LIST_PERMUTE } ListAction;

typedef struct {
	ListAction action;
	size_t at;           /* the item to replace, to remove, or to insert before */
	const char *text;    /* the new item, or what stands in a list that has lost its last */
	const size_t *order; /* for each of the first `count` places, the item that it gets */
	size_t count;
} ListChange;

/* Adds the splices that make the change. Items that move take their comments along, and what `w`
 * has changed within them. */
bool list_change(Rewrite *w, const ListReading *list, const ListChange *change, Splices *splices);

#endif

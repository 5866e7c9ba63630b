#include "base/name.h"

#include "base/hash.h"

#include <string.h>

enum { BLOCK_SIZE = 256 << 10, FIRST_CAPACITY = 1 << 14 };

/* Names are never freed, so they stay outside the collected heap and cost no marking. */
static struct {
	Name **slots;
	size_t count, capacity;
	char *block;
	size_t left;
} table;

static void *permanent(size_t size)
{
	void *block = calloc(1, size);
	if (!block)
		memory_exhausted();
	return block;
}

static void grow(void)
{
	size_t capacity = table.capacity ? 4 * table.capacity : FIRST_CAPACITY;
	Name **slots = permanent(capacity * sizeof(Name *));
	for (size_t i = 0; i < table.capacity; i++) {
		if (!table.slots[i])
			continue;
		size_t at = table.slots[i]->hash & (capacity - 1);
		while (slots[at])
			at = (at + 1) & (capacity - 1);
		slots[at] = table.slots[i];
	}
	free(table.slots);
	table.slots = slots;
	table.capacity = capacity;
}

static Name *allocate(size_t length)
{
	size_t size = (offsetof(Name, text) + length + 8) & ~(size_t)7;
	if (size > table.left) {
		table.left = size > BLOCK_SIZE ? size : BLOCK_SIZE;
		table.block = permanent(table.left);
	}
	Name *name = (Name *)table.block;
	table.block += size;
	table.left -= size;
	return name;
}

const Name *name_intern(const char *text, size_t length)
{
	if (2 * table.count >= table.capacity)
		grow();
	uint64_t hash = hash_bytes(text, length);
	size_t at = hash & (table.capacity - 1);
	for (const Name *known; (known = table.slots[at]); at = (at + 1) & (table.capacity - 1))
		if (known->hash == hash && known->length == length &&
		    (!length || memcmp(known->text, text, length) == 0))
			return known;

	Name *name = allocate(length);
	name->hash = hash;
	name->id = (uint32_t)table.count++;
	name->length = (uint32_t)length;
	if (length)
		memcpy(name->text, text, length);
	table.slots[at] = name;
	return name;
}

const Name *name_of(const char *text)
{
	return name_intern(text, strlen(text));
}

bool name_is(const Name *name, const char *text)
{
	return name && strcmp(name->text, text) == 0;
}

void name_set_tag(const Name *name, uint16_t tag)
{
	((Name *)name)->tag = tag;
}

int name_compare(const Name *a, const Name *b)
{
	if (a == b)
		return 0;
	return a && b ? strcmp(a->text, b->text) : a ? 1 : -1;
}

bool names_contain(const NameVec *names, const Name *name)
{
	vec_each (known, names)
		if (*known == name)
			return true;
	return false;
}

void names_add(NameVec *names, const Name *name)
{
	if (!names_contain(names, name))
		vec_push(names, name);
}

static int by_text(const void *a, const void *b)
{
	return name_compare(*(const Name *const *)a, *(const Name *const *)b);
}

void names_sort(NameVec *names)
{
	vec_sort(names, by_text);
}

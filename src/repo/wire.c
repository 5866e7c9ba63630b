#include "repo/wire.h"

#include "base/hash.h"
#include "base/text.h"

void wire_grow(WireOut *out, size_t extra)
{
	out->capacity = 2 * out->capacity + extra + 512;
	uint8_t *grown = realloc(out->data, out->capacity);
	if (!grown)
		memory_exhausted();
	out->data = grown;
}

void wire_free(WireOut *out)
{
	free(out->data);
	*out = (WireOut){0};
}

void wire_put_raw(WireOut *out, const void *data, size_t size)
{
	if (!size)
		return;
	if (out->capacity - out->size < size)
		wire_grow(out, size);
	memcpy(out->data + out->size, data, size);
	out->size += size;
}

void wire_put_hash(WireOut *out, uint64_t hash)
{
	wire_put_raw(out, &hash, sizeof hash);
}

void wire_put_bytes(WireOut *out, Bytes bytes)
{
	wire_put(out, bytes.size);
	wire_put_raw(out, bytes.data, bytes.size);
}

void wire_put_name(WireOut *out, const Name *name)
{
	wire_put_bytes(out, (Bytes){(const uint8_t *)name->text, name->length});
}

void wire_put_string(WireOut *out, const char *string)
{
	wire_put_bytes(out, (Bytes){(const uint8_t *)string, string ? strlen(string) : 0});
}

Bytes bytes_keep(Bytes bytes)
{
	uint8_t *copy = memory_alloc_plain(bytes.size);
	return (Bytes){bytes.size ? memcpy(copy, bytes.data, bytes.size) : copy, bytes.size};
}

size_t wire_get_count(WireIn *in)
{
	uint64_t count = wire_get(in);
	return count <= (size_t)(in->end - in->at) ? count : wire_fail(in);
}

Bytes wire_get_bytes(WireIn *in)
{
	size_t size = wire_get_count(in);
	Bytes bytes = {in->at, size};
	if (size)
		in->at += size;
	return bytes;
}

Bytes wire_get_rest(WireIn *in)
{
	Bytes bytes = {in->at, (size_t)(in->end - in->at)};
	in->at = in->end;
	return bytes;
}

const Name *wire_get_name(WireIn *in)
{
	Bytes bytes = wire_get_bytes(in);
	return name_intern((const char *)bytes.data, bytes.size);
}

const char *wire_get_string(WireIn *in)
{
	Bytes bytes = wire_get_bytes(in);
	return bytes.size ? string_slice((const char *)bytes.data, bytes.size) : NULL;
}

typedef struct NumberingSlot {
	uint64_t key;
	uint32_t after; /* one more than its number; 0 in a free slot */
} Slot;

static Slot *probe(const Numbering *numbering, uint64_t key)
{
	uint32_t mask = numbering->capacity - 1;
	uint32_t at = (uint32_t)hash_mix(0, key) & mask;
	while (numbering->slots[at].after && numbering->slots[at].key != key)
		at = (at + 1) & mask;
	return &numbering->slots[at];
}

static void grow(Numbering *numbering)
{
	Numbering old = *numbering;
	numbering->capacity = old.capacity ? 4 * old.capacity : 64;
	numbering->slots = calloc(numbering->capacity, sizeof(Slot));
	if (!numbering->slots)
		memory_exhausted();
	for (uint32_t i = 0; i < old.capacity; i++)
		if (old.slots[i].after)
			*probe(numbering, old.slots[i].key) = old.slots[i];
	free(old.slots);
}

uint32_t numbering_of(Numbering *numbering, uint64_t key)
{
	if (2 * numbering->count >= numbering->capacity)
		grow(numbering);
	Slot *slot = probe(numbering, key);
	if (!slot->after)
		*slot = (Slot){key, ++numbering->count};
	return slot->after - 1;
}

void numbering_free(Numbering *numbering)
{
	free(numbering->slots);
	*numbering = (Numbering){0};
}

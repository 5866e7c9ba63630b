#include "repo/word_scan.h"

#include "base/hash.h"

static bool in_word(uint8_t c)
{
	static const uint64_t members[4] = {0x03ff000000000000U, 0x07fffffe87fffffeU};
	return members[c >> 6] >> (c & 63) & 1;
}

/* Names may also have `$` and UTF-8 in them. */
static bool in_name(uint8_t c)
{
	return in_word(c) || c == '$' || c >= 0x80;
}

/* The end of the splices that start at `at`, which gcc takes with blanks before the line's end. */
static const uint8_t *past_splices(const uint8_t *at, const uint8_t *end)
{
	while (at < end && *at == '\\') {
		const uint8_t *next = at + 1;
		while (next < end && (*next == ' ' || *next == '\t' || *next == '\f' || *next == '\v'))
			next++;
		if (next == end || (*next != '\n' && *next != '\r'))
			break;
		at = next + (next[0] == '\r' && next + 1 < end && next[1] == '\n' ? 2 : 1);
	}
	return at;
}

Bytes word_splice(Bytes text, WireOut *scratch)
{
	if (!text.size)
		return text;
	const uint8_t *end = text.data + text.size;
	const uint8_t *copied = text.data;
	scratch->size = 0;
	for (const uint8_t *at = text.data; (at = memchr(at, '\\', (size_t)(end - at)));) {
		const uint8_t *next = past_splices(at, end);
		if (next > at && at > text.data && in_name(at[-1]) && next < end && in_name(*next)) {
			wire_put_raw(scratch, copied, (size_t)(at - copied));
			copied = next;
		}
		at = next > at ? next : at + 1;
	}
	if (copied == text.data)
		return text;
	/* The text as written follows: in a makefile, a splice parts words. */
	wire_put_raw(scratch, copied, (size_t)(end - copied));
	wire_put_raw(scratch, "\n", 1);
	wire_put_raw(scratch, text.data, text.size);
	return wire_bytes(scratch);
}

bool word_is_plain(const Name *word)
{
	for (uint32_t i = 0; i < word->length; i++)
		if (!in_word((uint8_t)word->text[i]))
			return false;
	return true;
}

static bool follows_flag(Bytes text, size_t at)
{
	return at >= 2 && text.data[at - 2] == '-' &&
	       (text.data[at - 1] == 'D' || text.data[at - 1] == 'U');
}

bool word_occurs(Bytes text, const Name *word)
{
	for (size_t at = 0; word->length && at + word->length <= text.size; at++) {
		const uint8_t *found = memmem(text.data + at, text.size - at, word->text, word->length);
		if (!found)
			break;
		at = (size_t)(found - text.data);
		size_t end = at + word->length;
		if ((!at || !in_word(found[-1]) || follows_flag(text, at)) &&
		    (end == text.size || !in_word(text.data[end])))
			return true;
	}
	return false;
}

static void add_word(Numbering *seen, WireOut *hashes, const uint8_t *word, size_t length)
{
	uint64_t hash = hash_bytes(word, length);
	uint32_t known = seen->count;
	if (numbering_of(seen, hash) == known)
		wire_put_hash(hashes, hash);
}

void word_hashes(Bytes text, WireOut *hashes)
{
	Numbering seen = {0};
	hashes->size = 0;
	for (size_t at = 0; at < text.size; at++) {
		if (!in_word(text.data[at]))
			continue;
		size_t start = at;
		while (at < text.size && in_word(text.data[at]))
			at++;
		add_word(&seen, hashes, text.data + start, at - start);
		if (follows_flag(text, start + 1))
			add_word(&seen, hashes, text.data + start + 1, at - start - 1);
	}
	numbering_free(&seen);
}

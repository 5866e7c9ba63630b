#include "patch/journal.h"

#include "base/file.h"
#include "base/hash.h"

#include <inttypes.h>
#include <string.h>

#define HEADING "crefact journal "

bool contents_equal(const Contents *a, const Contents *b)
{
	return a->exists == b->exists && bytes_equal(&a->bytes, &b->bytes);
}

static void add_field(Text *out, const char *bytes, size_t length)
{
	text_format(out, "%zu\n", length);
	text_append(out, bytes, length);
	text_add_char(out, '\n');
}

static void add_contents(Text *out, const Contents *contents)
{
	if (contents->exists)
		add_field(out, contents->bytes.bytes, contents->bytes.length);
	else
		text_add(out, "-\n");
}

Text journal_encode(const Journal *journal)
{
	Text out = {0};
	text_format(&out, HEADING "%d\n", JOURNAL_VERSION);
	add_field(&out, journal->summary, strlen(journal->summary));
	text_format(&out, "%zu\n", journal->entries.count);
	vec_each (entry, &journal->entries) {
		add_field(&out, entry->path, strlen(entry->path));
		text_format(&out, "%" PRIu32 "\n%" PRIu32 "\n", entry->mode, entry->folders);
		add_contents(&out, &entry->before);
		add_contents(&out, &entry->after);
	}
	text_format(&out, "%" PRIu64 "\n", hash_bytes(out.bytes, out.length));
	return out;
}

/* Once it has failed, it reads only zeros and empty fields. */
typedef struct {
	const char *at, *end;
	bool failed;
} Reader;

static bool accept(Reader *reader, const char *text)
{
	size_t length = strlen(text);
	if (reader->failed || (size_t)(reader->end - reader->at) < length ||
	    memcmp(reader->at, text, length) != 0)
		return false;
	reader->at += length;
	return true;
}

static uint64_t read_number(Reader *reader)
{
	const char *start = reader->at;
	uint64_t number = 0;
	for (; reader->at < reader->end && *reader->at >= '0' && *reader->at <= '9'; reader->at++)
		number = 10 * number + (uint64_t)(*reader->at - '0');
	reader->failed = reader->at == start || !accept(reader, "\n");
	return reader->failed ? 0 : number;
}

static Text read_field(Reader *reader)
{
	Text field = {0};
	uint64_t length = read_number(reader);
	if (length > (uint64_t)(reader->end - reader->at)) {
		reader->failed = true;
		length = 0;
	}
	text_append(&field, reader->at, length);
	reader->at += length;
	reader->failed = !accept(reader, "\n");
	return field;
}

static Contents read_contents(Reader *reader)
{
	return accept(reader, "-\n") ? (Contents){0} : (Contents){true, read_field(reader)};
}

static JournalEntry read_entry(Reader *reader)
{
	JournalEntry entry = {.path = read_field(reader).bytes};
	entry.mode = (uint32_t)read_number(reader);
	entry.folders = (uint32_t)read_number(reader);
	entry.before = read_contents(reader);
	entry.after = read_contents(reader);
	return entry;
}

bool journal_decode(const Text *bytes, Journal *journal, const char **error)
{
	const char *start = text_string(bytes);
	Reader reader = {start, start + bytes->length, false};
	reader.failed = !accept(&reader, HEADING);
	uint64_t version = read_number(&reader);
	if (!reader.failed && version != JOURNAL_VERSION) {
		*error = string_format("it has format %" PRIu64 ", and this crefact knows only format %d",
		                       version, JOURNAL_VERSION);
		return false;
	}
	*journal = (Journal){.summary = read_field(&reader).bytes};
	for (uint64_t left = read_number(&reader); left > 0 && !reader.failed; left--)
		vec_push(&journal->entries, read_entry(&reader));
	uint64_t hash = hash_bytes(start, (size_t)(reader.at - start));
	*error = "it is damaged";
	return read_number(&reader) == hash && !reader.failed && reader.at == reader.end;
}

Journal journal_reversed(const Journal *journal)
{
	Journal reversed = {.summary = string_format("Undo \"%s\"", journal->summary)};
	vec_each (entry, &journal->entries) {
		JournalEntry back = *entry;
		back.before = entry->after;
		back.after = entry->before;
		vec_push(&reversed.entries, back);
	}
	return reversed;
}

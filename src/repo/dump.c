#include "repo/dump.h"

#include "base/hash.h"
#include "base/map.h"
#include "repo/cond_wire.h"

#include <inttypes.h>

typedef struct {
	Map conditions; /* their texts */
	StringVec lines;
} Dump;

static const char *name_text(const Name *name)
{
	return name ? name->text : "-";
}

static const char *place(Site site)
{
	return site.file ? string_format("%s@%" PRIu32, site.file->text, site.offset) : "-";
}

static const char *condition(Dump *dump, Cond cond)
{
	const char *text = map_get(&dump->conditions, (uint64_t)cond);
	if (!text) {
		text = string_format("%" PRIx64, cond_signature(cond));
		map_put(&dump->conditions, (uint64_t)cond, text);
	}
	return text;
}

static void add_line(Dump *dump, const char *pattern, ...) PRINTF_LIKE(2);

static void add_line(Dump *dump, const char *pattern, ...)
{
	va_list arguments;
	va_start(arguments, pattern);
	const char *line = string_vformat(pattern, arguments);
	va_end(arguments);
	vec_push(&dump->lines, line);
}

/* The number of a paste only ties its pieces together, and is left out. */
static void add_occurrence(Dump *dump, const Occurrence *o)
{
	add_line(dump,
	         "%s+%" PRIu32 " %s of %s %s certainty=%d flags=%#x piece=%s@%" PRIu32
	         " owner=%s call=%s declaration=%s link=%s when %s",
	         place(o->site), o->length, role_text(o->role), entity_kind_text(o->kind),
	         name_text(o->name), o->certainty, (unsigned)o->flags, name_text(o->piece), o->piece_at,
	         name_text(o->owner), place(o->call), place(o->declaration), place(o->link),
	         condition(dump, o->cond));
}

static void add_details(Dump *dump, const Findings *findings)
{
	vec_each (p, &findings->problems)
		add_line(dump, "%s problem %d name=%s call=%s related=%s \"%s\" when %s", place(p->site),
		         (int)p->kind, name_text(p->name), place(p->call), place(p->related),
		         name_text(p->text), condition(dump, p->cond));
	vec_each (b, &findings->branches)
		add_line(dump, "%s branch forced=%d other_language=%d reached=%s test=%s taken=%s",
		         place(b->site), b->forced, b->other_language, condition(dump, b->reached),
		         condition(dump, b->test), condition(dump, b->taken));
	vec_each (i, &findings->missing)
		add_line(dump, "%s missing %s angled=%d entered=%s when %s", place(i->site),
		         name_text(i->spelled), i->angled, condition(dump, i->entered),
		         condition(dump, i->cond));
	vec_each (f, &findings->facts)
		add_line(dump, "fact %s defined=%d has_value=%d value=%" PRId64, name_text(f->name),
		         f->defined, f->has_value, f->value);
	vec_each (cond, &findings->ruled_out)
		add_line(dump, "ruled out %s", condition(dump, *cond));
	vec_each (u, &findings->unparsed)
		add_line(dump, "%s unparsed up to %" PRIu32 " everywhere=%d when %s",
		         place((Site){u->span.file, u->span.start}), u->span.end, u->everywhere,
		         condition(dump, u->cond));
}

static void add_chunk(Dump *dump, Chunk *chunk)
{
	Findings findings = {0};
	chunk_occurrences(chunk, NULL, &findings.occurrences);
	chunk_details(chunk, &findings);
	vec_each (occurrence, &findings.occurrences)
		add_occurrence(dump, occurrence);
	add_details(dump, &findings);
}

static void add_files(Dump *dump, const UnitResult *result)
{
	vec_each (dependency, &result->dependencies)
		add_line(dump, "reads %s %" PRIx64, dependency->file->text, dependency->hash);
	vec_each (name, &result->missing)
		add_line(dump, "lacks %s", (*name)->text);
	if (result->failure)
		add_line(dump, "fails %s: %s", result->unit->file->text, result->failure);
}

/* Takes the lines so far away, and returns their hashes. */
static Bytes take_hashes(Dump *dump)
{
	uint64_t *hashes = memory_alloc_plain(dump->lines.count * sizeof *hashes);
	for (size_t i = 0; i < dump->lines.count; i++)
		hashes[i] = hash_bytes(dump->lines.items[i], strlen(dump->lines.items[i]));
	Bytes bytes = {(const uint8_t *)hashes, dump->lines.count * sizeof *hashes};
	dump->lines.count = 0;
	return bytes;
}

static uint64_t sum_of_new(Numbering *seen, Bytes hashes)
{
	uint64_t sum = 0;
	for (WireIn in = wire_open(hashes); in.at != in.end;) {
		uint64_t hash = wire_get_hash(&in);
		uint32_t known = seen->count;
		sum += numbering_of(seen, hash) == known ? hash : 0;
	}
	return sum;
}

static const char *unit_line(Dump *dump, Map *chunk_hashes, const UnitResult *result)
{
	Numbering seen = {0};
	add_files(dump, result);
	uint64_t sum = sum_of_new(&seen, take_hashes(dump));
	vec_each (chunk, &result->chunks) {
		Bytes *hashes = map_get(chunk_hashes, map_key(*chunk));
		if (!hashes) {
			add_chunk(dump, *chunk);
			hashes = NEW(Bytes);
			*hashes = take_hashes(dump);
			map_put(chunk_hashes, map_key(*chunk), hashes);
		}
		sum += sum_of_new(&seen, *hashes);
	}
	const char *line =
		string_format("%s %" PRIu32 " %016" PRIx64, result->unit->file->text, seen.count, sum);
	numbering_free(&seen);
	return line;
}

StringVec dump_units(const UnitResultVec *results)
{
	Dump dump = {0};
	Map chunk_hashes = {0};
	StringVec lines = {0};
	vec_each (result, results)
		vec_push(&lines, unit_line(&dump, &chunk_hashes, *result));
	return lines;
}

static int by_text(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

StringVec dump_findings(const UnitResultVec *results)
{
	Dump dump = {0};
	Map dumped = {0};
	vec_each (result, results) {
		add_files(&dump, *result);
		vec_each (chunk, &(*result)->chunks)
			if (map_add(&dumped, map_key(*chunk)))
				add_chunk(&dump, *chunk);
	}
	vec_sort(&dump.lines, by_text);
	StringVec distinct = {0};
	vec_each (line, &dump.lines)
		if (!distinct.count || !string_equals(vec_last(&distinct), *line))
			vec_push(&distinct, *line);
	return distinct;
}

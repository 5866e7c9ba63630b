/* A file is searched with memmem(), which is the quickest way to answer one question. Each time it
 * has been searched a few times, it gets something quicker and larger: first a filter of its
 * words, which rules out nearly all questions, and then their exact set. Filters can also come
 * from the cache, where they hold for as long as the file's stamp does. */
#include "repo/word_files.h"

#include "base/map.h"
#include "repo/filter.h"
#include "repo/stamp.h"
#include "repo/word_scan.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	SEARCHES_BEFORE_LISTING = 4,
	LARGE_TREE_FILES = 2000, /* fewer are searched in a few hundredths of a second */
};

typedef struct {
	const Name *file;
	Filter filter;     /* no words: none yet */
	Bytes hashes;      /* of its words, in order; no data: not yet */
	uint64_t stamp;    /* 0: not taken */
	const Name *lacks; /* the last word that its filter in the cache ruled out */
	uint8_t searches;
	bool saved; /* the cache has its filter */
} WordFile;

struct WordFiles {
	Project *project;
	VEC(WordFile) files;
	Map by_hash; /* of their names */
	const Name *wanted;
	size_t questions;
};

/* Scratch space for going through files. */
typedef struct {
	WireOut bytes, spliced, hashes;
} Buffers;

WordFiles *word_files_new(Project *project)
{
	WordFiles *words = NEW(WordFiles);
	words->project = project;
	return words;
}

static void buffers_free(Buffers *buffers)
{
	wire_free(&buffers->bytes);
	wire_free(&buffers->spliced);
	wire_free(&buffers->hashes);
}

static void list_files(WordFiles *words)
{
	if (words->files.count)
		return;
	const NameVec *names = project_files(words->project);
	vec_reserve(&words->files, names->count);
	vec_each (name, names)
		if (project_class(*name) != FILE_OTHER)
			vec_push(&words->files, (WordFile){.file = *name});
	vec_each (file, &words->files)
		map_put(&words->by_hash, file->file->hash, file);
}

/* The file that a row of the cache is about, if the row is still true. */
static WordFile *file_of_row(const WordFiles *words, uint64_t key, WireIn *row)
{
	WordFile *file = map_get(&words->by_hash, key);
	if (!file)
		return NULL;
	if (!file->stamp)
		file->stamp = stamp_of(project_path(words->project, file->file));
	file->saved = file->stamp && wire_get_hash(row) == file->stamp;
	return file->saved ? file : NULL;
}

static void note_filter(void *words, uint64_t key, WireIn *row)
{
	file_of_row(words, key, row);
}

static void ask_filter(void *context, uint64_t key, WireIn *row)
{
	const WordFiles *words = context;
	WordFile *file = file_of_row(words, key, row);
	if (file && !filter_ask(row, words->wanted->hash) && !row->bad)
		file->lacks = words->wanted;
}

static void take_filter(void *words, uint64_t key, WireIn *row)
{
	WordFile *file = file_of_row(words, key, row);
	Filter filter = file ? filter_get(row) : (Filter){0};
	if (file && !row->bad)
		file->filter = filter;
}

/* Asking the filters where they lie is quicker than taking them into memory, for a few words. */
static void consult_cache(WordFiles *words, Cache *cache, const Name *word)
{
	words->wanted = word;
	if (++words->questions <= SEARCHES_BEFORE_LISTING)
		cache_scan(cache, CACHE_WORDS, ask_filter, words);
	else if (words->questions == SEARCHES_BEFORE_LISTING + 1)
		cache_scan(cache, CACHE_WORDS, take_filter, words);
}

/* Into one buffer for all files: a tree's worth of collected memory would cost more than the
 * search. Empty if it cannot be read. */
static void read_bytes(const char *path, WireOut *bytes)
{
	bytes->size = 0;
	int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (descriptor < 0)
		return;
	struct stat status;
	size_t size = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
	if (size > bytes->capacity)
		wire_grow(bytes, size);
	while (bytes->size < size) {
		ssize_t got = read(descriptor, bytes->data + bytes->size, size - bytes->size);
		if (got == 0 || (got < 0 && errno != EINTR))
			break;
		bytes->size += got > 0 ? (size_t)got : 0;
	}
	close(descriptor);
}

static Bytes source_words(const Source *source, Buffers *buffers)
{
	return word_splice((Bytes){(const uint8_t *)source->text, source->size}, &buffers->spliced);
}

static Bytes read_text(const WordFiles *words, const Name *file, Buffers *buffers)
{
	read_bytes(project_path(words->project, file), &buffers->bytes);
	Bytes bytes = wire_bytes(&buffers->bytes);
	bool may_be_wide =
		bytes.size >= 2 && (!bytes.data[0] || !bytes.data[1] || bytes.data[0] >= 0xfe);
	if (may_be_wide)
		return source_words(source_from_bytes(file, (const char *)bytes.data, bytes.size), buffers);
	return word_splice(bytes, &buffers->spliced);
}

static Filter filter_of(Bytes text, Buffers *buffers)
{
	word_hashes(text, &buffers->hashes);
	Filter filter = filter_new(buffers->hashes.size / sizeof(uint64_t));
	for (WireIn in = wire_open(wire_bytes(&buffers->hashes)); in.at != in.end;)
		filter_add(filter, wire_get_hash(&in));
	return filter;
}

static int by_value(const void *left, const void *right)
{
	uint64_t a = *(const uint64_t *)left;
	uint64_t b = *(const uint64_t *)right;
	return (a > b) - (a < b);
}

static Bytes hashes_of(Bytes text, Buffers *buffers)
{
	word_hashes(text, &buffers->hashes);
	Bytes hashes = bytes_keep(wire_bytes(&buffers->hashes));
	qsort((void *)hashes.data, hashes.size / sizeof(uint64_t), sizeof(uint64_t), by_value);
	return hashes;
}

static bool search(const WordFiles *words, WordFile *file, const Name *word, Buffers *buffers)
{
	Bytes text = read_text(words, file->file, buffers);
	if (++file->searches % SEARCHES_BEFORE_LISTING == 0) {
		if (!file->filter.words)
			file->filter = filter_of(text, buffers);
		else if (!file->hashes.data)
			file->hashes = hashes_of(text, buffers);
	}
	return word_occurs(text, word);
}

static bool has_plain_word(const WordFiles *words, WordFile *file, const Name *word,
                           Buffers *buffers)
{
	if (file->lacks == word || (file->filter.words && !filter_may_have(file->filter, word->hash)))
		return false;
	if (file->hashes.data)
		return bsearch(&word->hash, file->hashes.data, file->hashes.size / sizeof(uint64_t),
		               sizeof(uint64_t), by_value);
	return search(words, file, word, buffers);
}

NameVec word_files_find(WordFiles *words, Project *view, Cache *cache, const Name *word)
{
	list_files(words);
	NameVec found = {0};
	Buffers buffers = {0};
	Map changed = {0};
	const SourceVec *changes = project_changes(view);
	for (size_t i = changes->count; i--;) {
		const Source *source = changes->items[i];
		if (map_add(&changed, map_key(source->file)) && source->text &&
		    project_class(source->file) != FILE_OTHER && source->file->text[0] != '/' &&
		    !project_is_excluded(view, source->file) &&
		    word_occurs(source_words(source, &buffers), word))
			vec_push(&found, source->file);
	}
	size_t among_changes = found.count;
	bool plain = word_is_plain(word);
	if (plain)
		consult_cache(words, cache, word);
	vec_each (file, &words->files)
		if ((plain ? has_plain_word(words, file, word, &buffers)
		           : search(words, file, word, &buffers)) &&
		    !map_get(&changed, map_key(file->file)))
			vec_push(&found, file->file);
	buffers_free(&buffers);
	if (among_changes)
		names_sort(&found);
	return found;
}

static void save_filter(const WordFiles *words, Cache *cache, const WordFile *file,
                        Buffers *buffers)
{
	uint64_t stamp = stamp_of(project_path(words->project, file->file));
	if (!stamp)
		return;
	WireOut out = {0};
	wire_put_hash(&out, stamp);
	filter_put(&out, filter_of(read_text(words, file->file, buffers), buffers));
	cache_put(cache, CACHE_WORDS, file->file->hash, wire_bytes(&out));
	wire_free(&out);
	if (cache_backlog(cache) > CACHE_BATCH)
		cache_flush(cache);
}

static bool is_listed(void *context, uint64_t key)
{
	const WordFiles *words = context;
	return map_get(&words->by_hash, key);
}

void word_files_save(WordFiles *words, Cache *cache)
{
	list_files(words);
	cache_scan(cache, CACHE_WORDS, note_filter, words);
	cache_keep_only(cache, CACHE_WORDS, is_listed, words);
	Buffers buffers = {0};
	if (words->files.count >= LARGE_TREE_FILES)
		vec_each (file, &words->files)
			if (!file->saved && !cache_error(cache))
				save_filter(words, cache, file, &buffers);
	buffers_free(&buffers);
	cache_flush(cache);
}

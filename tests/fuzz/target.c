/* The libFuzzer target. Any bytes must go through the lexer, the preprocessor and the parser
 * without a crash, and print back from the tree exactly.
 *
 * The input is a unit and, after a byte 1, the header that every #include "..." finds. No real
 * file is read. A name's first letter says how it is declared: see classify(). */
#include "ast/parser.h"
#include "ast/print.h"
#include "pcpp/pcpp.h"

#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <string.h>

enum { INCLUDES_FOUND = 20, RED_ZONE = 16 };

typedef struct {
	const LexedFile *header;
	unsigned includes;
	NodeVec items;
} Run;

int LLVMFuzzerInitialize(const int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* AddressSanitizer does not know the collector's blocks, so the linker sends them through here. */
void *__real_GC_malloc(size_t size);
void *__real_GC_malloc_atomic(size_t size);
void *__wrap_GC_malloc(size_t size);
void *__wrap_GC_malloc_atomic(size_t size);

static void *with_red_zone(char *block, size_t size)
{
	if (block) {
		ASAN_POISON_MEMORY_REGION(block, size + RED_ZONE);
		ASAN_UNPOISON_MEMORY_REGION(block, size);
	}
	return block;
}

void *__wrap_GC_malloc(size_t size)
{
	return with_red_zone(__real_GC_malloc(size + RED_ZONE), size);
}

void *__wrap_GC_malloc_atomic(size_t size)
{
	return with_red_zone(__real_GC_malloc_atomic(size + RED_ZONE), size);
}

static Header find_header(void *context, const HeaderRequest *request)
{
	Run *run = context;
	bool found = !request->angled && run->includes++ < INCLUDES_FOUND;
	return (Header){found ? run->header : NULL, -1};
}

/* t is a type, c a type or an object by the option A, u undeclared, and any other an object. */
static NameClass classify(void *context, const Name *name)
{
	(void)context;
	Cond type = name->text[0] == 't' ? COND_TRUE : COND_FALSE;
	if (name->text[0] == 'c')
		type = cond_defined(name_of("A"));
	return (NameClass){type, name->text[0] == 'u' ? COND_FALSE : cond_not(type)};
}

static void add_item(void *context, Node *item)
{
	Run *run = context;
	vec_push(&run->items, item);
}

static void require_round_trip(const Claims *claims, const LexedFile *file, const char *bytes,
                               size_t size)
{
	Text text = {0};
	const Lexeme *lost = print_source(claims, file, &text);
	text = source_encode(file->source->encoding, text_string(&text), text.length);
	if (!lost && text.length == size && memcmp(text_string(&text), bytes, size) == 0)
		return;
	fprintf(stderr, "%s does not print back; lost: '%s' at %u\n", file->source->file->text,
	        lost ? lost->text->text : "", lost ? lost->offset : 0);
	abort();
}

int LLVMFuzzerInitialize(const int *count, char ***words)
{
	(void)count;
	(void)words;
	memory_init();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *bytes = (const char *)data;
	const char *cut = size ? memchr(bytes, 1, size) : NULL;
	size_t unit_size = cut ? (size_t)(cut - bytes) : size;
	const LexedFile *unit = lex_source(source_from_bytes(name_of("a.c"), bytes, unit_size));
	Run run = {0};
	if (cut)
		run.header = lex_source(source_from_bytes(name_of("a.h"), cut + 1, size - unit_size - 1));

	TokenVec tokens = {0};
	Log log = {0};
	Store *store = NEW(Store);
	store_reset(store);
	Pcpp *pp = pcpp_new(store, (Reader){&run, find_header});
	pcpp_start(pp, &unit, 1, &tokens, &log);
	while (pcpp_next(pp))
		pcpp_run(pp);
	parse_items(parser_new((ParserHost){&run, classify, NULL, add_item}), &tokens, 0, COND_TRUE);

	require_round_trip(print_claims(&tokens, &run.items, &log), unit, bytes, unit_size);
	print_completed(&tokens, &run.items);
	return 0;
}

#include "repo/build_id.h"

#include "base/hash.h"

#include <link.h>
#include <string.h>

static size_t padded(size_t size, size_t alignment)
{
	return (size + alignment - 1) / alignment * alignment;
}

/* The hash of the linker's build ID among these notes, or 0. */
static uint64_t id_in_notes(const char *notes, size_t size, size_t alignment)
{
	for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= size;) {
		ElfW(Nhdr) note;
		memcpy(&note, notes + at, sizeof note);
		at = padded(at + sizeof note + note.n_namesz, alignment);
		if (note.n_type == NT_GNU_BUILD_ID && at + note.n_descsz <= size)
			return hash_bytes(notes + at, note.n_descsz);
		at = padded(at + note.n_descsz, alignment);
	}
	return 0;
}

static const char *segment_bytes(const struct dl_phdr_info *object, const ElfW(Phdr) * segment)
{
	/* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers */
	return (const char *)(object->dlpi_addr + segment->p_vaddr);
}

/* The first object is the program. If it was linked without an ID, its code is hashed. */
static int identify(struct dl_phdr_info *object, size_t size, void *result)
{
	(void)size;
	uint64_t *id = result;
	const ElfW(Phdr) *segments = object->dlpi_phdr;
	for (size_t i = 0; i < object->dlpi_phnum && !*id; i++)
		if (segments[i].p_type == PT_NOTE)
			*id = id_in_notes(segment_bytes(object, &segments[i]), segments[i].p_memsz,
			                  segments[i].p_align == 8 ? 8 : 4);
	for (size_t i = 0; i < object->dlpi_phnum && !*id; i++)
		if (segments[i].p_type == PT_LOAD && segments[i].p_flags & PF_X)
			*id = hash_bytes(segment_bytes(object, &segments[i]), segments[i].p_filesz);
	return 1;
}

uint64_t build_id(void)
{
	uint64_t id = 0;
	dl_iterate_phdr(identify, &id);
	return hash_mix(id, hash_bytes(PACKAGE_VERSION, strlen(PACKAGE_VERSION)));
}

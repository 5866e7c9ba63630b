/* All that is known of one name: what the parts of the repository's queries share. */
#ifndef REPO_RESOLUTION_H
#define REPO_RESOLUTION_H

#include "repo/repo.h"

/* The units that a question is about, and which of them read which files. */
typedef struct {
	Index *index;
	bool is_whole;         /* the whole program, which the index knows without loading it */
	UnitResultVec results; /* of the whole program, only once repo_results() has asked */
	UnitResultVec added;   /* to the whole program: files that were left out, but asked about */
	Map readers;           /* by file: a UnitVec */
	Map meetings;          /* by two files: whether they meet */
} Coverage;

struct Repo {
	Project *project;
	Analyser *analyser;
	Index *index;
	Cond assumed;
	Coverage *whole; /* the whole program, once it is needed */
	Map of_c_file;   /* by file: the Coverage of the units that read it */
	Map resolutions; /* by name, and by file for those within one file's units */
	Map kinds;       /* of each of `names` */
	Map *by_name;    /* after repo_names(): an OccurrenceVec for each name */
	NameVec names;

	Map chunk_details, limits;
	const UnitResult *detailed;
	const Findings *details; /* of that one */
};

typedef enum { SPACE_ORDINARY, SPACE_FIELD, SPACE_TAG, SPACE_LABEL, SPACE_MACRO } Space;

/* A spelling that may or may not be one of the entities. */
typedef struct {
	Occurrence occurrence;
	const char *reason;
	DoubtKind kind;
	EntityVec candidates; /* if known; else it is found from the occurrence */
} Loose;

typedef struct {
	Repo *repo;
	Coverage *coverage;
	const Name *name;
	const Name *only_file; /* if set, other files are not searched for the word */
	EntityVec entities;
	VEC(Loose) loose;
	OccurrenceVec unexpanded; /* in the bodies of macros that nothing calls */
	OccurrenceVec pieces;     /* of other names, that are spelled like this one */
	Map accounted;            /* the sites that analysis has seen */
	Map bound_sites;          /* those of them that name some entity */
	NameVec other_files;      /* that hold the word and that no unit reads */
} Resolution;

/* What an Entity really is. */
typedef struct {
	Entity entity;
	Resolution *resolution;
	int weight;      /* of the occurrence that stands for it */
	uint32_t spaces; /* 1 << Space, of all its alternatives */
	NameVec homes;   /* the files that declare it */
} Resolved;

static inline Resolved *resolved_of(const Entity *entity)
{
	return (Resolved *)entity;
}

static inline bool entity_in_space(const Entity *entity, Space space)
{
	return resolved_of(entity)->spaces & 1U << space;
}

/* coverage.c */
Coverage *coverage_whole(Repo *repo);
Coverage *coverage_of_file(Repo *repo, const Name *file);

/* Makes a unit of a C file or header that no unit reads. True if it did. */
bool coverage_add(Repo *repo, const Name *file);
bool coverage_has(Coverage *coverage, const Name *file);
const UnitVec *coverage_readers(Coverage *coverage, const Name *file);
ChunkVec coverage_chunks(Coverage *coverage, const Name *name);

/* NULL if the work was interrupted. */
const UnitResult *coverage_result(Coverage *coverage, const Unit *unit);

/* Whether some unit reads both. */
bool coverage_meets(Coverage *coverage, const Name *a, const Name *b);

/* entities.c */
Space space_of(EntityKind kind);
OccurrenceVec occurrences_named(Repo *repo, Coverage *coverage, const Name *name);
Resolution *resolve_name(Repo *repo, Coverage *coverage, const Name *name, const Name *only_file);
Resolved *entity_new(Resolution *resolution);
void entity_add(Resolved *resolved, Occurrence occurrence);

/* Adds an occurrence that analysis could not bind, as it can be nothing else. */
void entity_adopt(const Entity *entity, Occurrence occurrence);

/* spellings.c. Finds the name's tokens that analysis has not seen, in the files that it read. */
void resolve_spellings(Resolution *resolution);

/* KIND_FIELD, KIND_TAG or KIND_LABEL if the token before says so, else KIND_UNKNOWN. */
EntityKind kind_by_context(const LexedFile *file, const Lexeme *lexeme);

/* The offsets at which the word stands in text[start..end). */
typedef VEC(uint32_t) OffsetVec;
OffsetVec word_offsets(const Source *source, Span within, const Name *word);

/* doubts.c. Whether a name at this site could mean the entity, as far as files and scopes go. */
bool entity_reaches(const Entity *entity, Site site);

#endif

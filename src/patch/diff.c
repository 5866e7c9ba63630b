/* Prints a patch as a unified diff. The edits tell which lines are untouched, so only the lines
 * between those are compared. libgit2, which takes milliseconds to start, is needed only for files
 * that git takes as binary. */
#include "patch/outcome.h"

#include <git2.h>
#include <string.h>

enum { CONTEXT = 3, COMPARISON_LIMIT = 1 << 22 };

typedef struct {
	const char *text;
	uint32_t *starts; /* and then the size */
	bool *changed;
	size_t count;
} Lines;

/* A line of each side, or the lines up to them. */
typedef struct {
	size_t old, now;
} Pair;

typedef struct {
	Lines old, now;
} Comparison;

/* To git, only LF ends a line. Every line starts as changed. */
static Lines split_lines(const Source *source)
{
	uint32_t size = source ? source->size : 0;
	Lines lines = {.text = size ? source->text : ""};
	for (uint32_t at = 0; at < size; at++)
		lines.count += lines.text[at] == '\n' || at + 1 == size;
	lines.starts = memory_alloc_plain((lines.count + 1) * sizeof *lines.starts);
	lines.starts[0] = 0;
	for (uint32_t at = 0, line = 1; at < size; at++)
		if (lines.text[at] == '\n' || at + 1 == size)
			lines.starts[line++] = at + 1;
	lines.changed = memset(memory_alloc_plain(lines.count + 1), true, lines.count);
	lines.changed[lines.count] = false;
	return lines;
}

static uint32_t line_length(const Lines *lines, size_t line)
{
	return lines->starts[line + 1] - lines->starts[line];
}

static bool same_line(const Comparison *c, size_t old, size_t now)
{
	uint32_t length = line_length(&c->old, old);
	return length == line_length(&c->now, now) &&
	       memcmp(c->old.text + c->old.starts[old], c->now.text + c->now.starts[now], length) == 0;
}

static bool keep_if_same(Comparison *c, size_t old, size_t now)
{
	if (!same_line(c, old, now))
		return false;
	c->old.changed[old] = c->now.changed[now] = false;
	return true;
}

/* Keeps a longest common subsequence of the lines, if they are few enough. */
static void keep_common(Comparison *c, Pair from, Pair to)
{
	while (from.old < to.old && from.now < to.now && keep_if_same(c, from.old, from.now))
		from = (Pair){from.old + 1, from.now + 1};
	while (from.old < to.old && from.now < to.now && keep_if_same(c, to.old - 1, to.now - 1))
		to = (Pair){to.old - 1, to.now - 1};
	size_t height = to.old - from.old;
	size_t width = to.now - from.now;
	if (!height || !width || height * width > COMPARISON_LIMIT)
		return;

	size_t row = width + 1;
	size_t bytes = (height + 1) * row * sizeof(uint16_t);
	uint16_t *longest = memset(memory_alloc_plain(bytes), 0, bytes);
	for (size_t i = height; i-- > 0;)
		for (size_t j = width; j-- > 0;) {
			uint16_t *cell = longest + i * row + j;
			uint16_t without = cell[row] > cell[1] ? cell[row] : cell[1];
			*cell = same_line(c, from.old + i, from.now + j) ? cell[row + 1] + 1 : without;
		}
	for (size_t i = 0, j = 0; i < height && j < width;) {
		const uint16_t *cell = longest + i * row + j;
		bool kept = keep_if_same(c, from.old + i, from.now + j);
		i += kept || cell[row] >= cell[1];
		j += kept || cell[row] < cell[1];
	}
}

static Comparison compare(const FileChange *change)
{
	Comparison c = {split_lines(change->before), split_lines(patch_result(change))};
	const Edit *edits = change->edits.items;
	size_t next = 0;
	uint32_t growth = 0; /* modulo 2^32 */
	Pair settled = {0};
	for (Pair at = {0}; at.old < c.old.count; at.old++) {
		uint32_t start = c.old.starts[at.old];
		for (; next < change->edits.count && edits[next].end <= start; next++)
			growth += edits[next].replacement.text.length - (edits[next].end - edits[next].start);
		if (next < change->edits.count && edits[next].start < c.old.starts[at.old + 1])
			continue;
		while (at.now < c.now.count && c.now.starts[at.now] < start + growth)
			at.now++;
		if (at.now < c.now.count && c.now.starts[at.now] == start + growth &&
		    keep_if_same(&c, at.old, at.now)) {
			keep_common(&c, settled, at);
			settled = (Pair){at.old + 1, at.now + 1};
		}
	}
	keep_common(&c, settled, (Pair){c.old.count, c.now.count});
	return c;
}

static size_t changed_from(const Lines *lines, size_t line)
{
	size_t count = 0;
	while (lines->changed[line + count])
		count++;
	return count;
}

static size_t kept_from(const Comparison *c, Pair at)
{
	size_t count = 0;
	while (at.old + count < c->old.count && !c->old.changed[at.old + count] &&
	       !c->now.changed[at.now + count])
		count++;
	return count;
}

static Pair further(Pair at, size_t lines)
{
	return (Pair){at.old + lines, at.now + lines};
}

static bool at_end(const Comparison *c, Pair at)
{
	return at.old == c->old.count && at.now == c->now.count;
}

/* `at` is the first change of a hunk. */
static Pair hunk_end(const Comparison *c, Pair at)
{
	for (;;) {
		at = (Pair){at.old + changed_from(&c->old, at.old), at.now + changed_from(&c->now, at.now)};
		size_t kept = kept_from(c, at);
		if (kept > 2 * CONTEXT || at_end(c, further(at, kept)))
			return further(at, kept < CONTEXT ? kept : CONTEXT);
		at = further(at, kept);
	}
}

static void add_range(Text *diff, char sign, size_t from, size_t to)
{
	text_format(diff, " %c%zu", sign, from + (to > from));
	if (to - from != 1)
		text_format(diff, ",%zu", to - from);
}

static void add_line(Text *diff, const char *margin, char sign, const Lines *lines, size_t line)
{
	text_add(diff, margin);
	text_add_char(diff, sign);
	text_append(diff, lines->text + lines->starts[line], line_length(lines, line));
	if (lines->text[lines->starts[line + 1] - 1] != '\n')
		text_format(diff, "\n%s\\ No newline at end of file\n", margin);
}

static void add_hunk(Text *diff, const char *margin, const Comparison *c, Pair at, Pair to)
{
	text_format(diff, "%s@@", margin);
	add_range(diff, '-', at.old, to.old);
	add_range(diff, '+', at.now, to.now);
	text_add(diff, " @@\n");
	while (at.old < to.old || at.now < to.now) {
		if (c->old.changed[at.old]) {
			add_line(diff, margin, '-', &c->old, at.old++);
		} else if (c->now.changed[at.now]) {
			add_line(diff, margin, '+', &c->now, at.now++);
		} else {
			add_line(diff, margin, ' ', &c->old, at.old);
			at = further(at, 1);
		}
	}
}

static void add_hunks(Text *diff, const char *margin, const FileChange *change)
{
	Comparison c = compare(change);
	for (Pair at = {0};;) {
		size_t kept = kept_from(&c, at);
		if (at_end(&c, further(at, kept)))
			return;
		Pair end = hunk_end(&c, further(at, kept));
		add_hunk(diff, margin, &c, further(at, kept > CONTEXT ? kept - CONTEXT : 0), end);
		at = end;
	}
}

/* In C's quotes if it has a byte that would break the line, as git does. */
static const char *quoted_path(const char *side, const Name *file)
{
	Text path = {0};
	for (const unsigned char *at = (const unsigned char *)file->text; *at; at++) {
		if (*at < ' ' || *at == 0x7f)
			text_format(&path, "\\%03o", *at);
		else
			text_format(&path, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
	}
	const char *quote = path.length == file->length ? "" : "\"";
	return string_format("%s%s/%s%s", quote, side, text_string(&path), quote);
}

static void add_name(Text *diff, const char *mark, const char *side, const Name *file)
{
	/* A tab tells where a name with spaces ends. */
	text_format(diff, "%s %s%s\n", mark, file ? quoted_path(side, file) : "/dev/null",
	            file && strchr(file->text, ' ') ? "\t" : "");
}

static void add_git_header(Text *diff, const FileChange *change)
{
	text_format(diff, "diff --git %s %s\n", quoted_path("a", change->file),
	            quoted_path("b", change->file));
	if (!change->before || change->deleted)
		text_format(diff, "%s file mode 100644\n", change->deleted ? "deleted" : "new");
}

static bool is_binary(const FileChange *change)
{
	return change->before && change->before->encoding != ENCODING_BYTES;
}

static bool has_no_lines(const FileChange *change)
{
	return (!change->before || !change->before->size) && !patch_result(change)->size;
}

static void add_binary(Text *diff, const FileChange *change)
{
	const Source *before = change->before;
	Text old = source_encode(before->encoding, before->text, before->size);
	Text now = patch_bytes(change);
	git_diff_options options = {.version = GIT_DIFF_OPTIONS_VERSION,
	                            .flags = GIT_DIFF_FORCE_BINARY | GIT_DIFF_SHOW_BINARY};
	git_patch *patch = NULL;
	git_buf printed = {0};
	git_libgit2_init();
	/* Given two buffers, nothing but memory can be lacking. */
	if (git_patch_from_buffers(&patch, old.bytes, old.length, "f",
	                           change->deleted ? NULL : text_string(&now), now.length, "f",
	                           &options) != 0 ||
	    git_patch_to_buf(&printed, patch) != 0)
		memory_exhausted();
	const git_diff_delta *delta = git_patch_get_delta(patch);
	text_format(diff, "index %s..", git_oid_tostr_s(&delta->old_file.id));
	text_format(diff, "%s\n%s", git_oid_tostr_s(&delta->new_file.id),
	            strstr(printed.ptr, "GIT binary patch"));
	git_buf_dispose(&printed);
	git_patch_free(patch);
	git_libgit2_shutdown();
}

static void add_file(Text *diff, const FileChange *change, bool git_header)
{
	if (is_binary(change)) {
		text_format(diff, "# %s is in UTF-16. As text, its binary patch reads:\n",
		            quoted_path("a", change->file));
		add_hunks(diff, "# ", change);
	}
	if (git_header)
		add_git_header(diff, change);
	if (is_binary(change)) {
		add_binary(diff, change);
	} else if (!has_no_lines(change)) {
		add_name(diff, "---", "a", change->before ? change->file : NULL);
		add_name(diff, "+++", "b", change->deleted ? NULL : change->file);
		add_hunks(diff, "", change);
	}
}

Text patch_diff(const Patch *patch)
{
	/* Under a "diff --git" line, git takes paths from the top of the repository, which may lie
	 * above the root. So those lines appear only in a diff that cannot do without them. */
	bool git_headers = false;
	vec_each (change, &patch->files)
		git_headers |= patch_changes_file(*change) && (is_binary(*change) || has_no_lines(*change));
	Text diff = {0};
	vec_each (change, &patch->files)
		if (patch_changes_file(*change))
			add_file(&diff, *change, git_headers);
	return diff;
}

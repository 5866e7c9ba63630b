/* What kind of file something is: its class by its name, and its role by its place and text. */
#include "repo/project_state.h"

#include "base/hash.h"
#include "repo/words.h"

#include <ctype.h>
#include <string.h>

enum {
	DEFINES_PER_OTHER_LINE = 20, /* at least, in a configuration header */
	OTHER_LINES_LIMIT = 40,
};

/* Each list has a space on both sides of every word. */
static const struct {
	FileClass class;
	const char *extensions;
} classes[] = {
	{FILE_C, " c "},
	{FILE_HEADER, " h "},
	{FILE_OTHER_LANGUAGE,
     " S s sx asm ASM cc cp cpp CPP cxx c++ C hh hpp hxx h++ H ipp tcc tpp cppm ixx "
     "m mm M cu cuh ino y yy ypp l ll lex lpp re rl pgc "},
	{FILE_TEMPLATE,
     " in hin cin cmakein meson tmpl tpl template j2 jinja generic c_shipped h_shipped "},
	{FILE_BUILD,
     " mk mak make am ac m4 cmake ninja bzl bazel gn gni gyp gypi pro pri vcxproj vcproj "
     "props ld lds ldscript icf sct map ver version sym syms symbols exp exports "},
	{FILE_FRAGMENT, " inc incl def defs inl tbl tab x xmacro "},
};

static const char build_files[] =
	" Makefile makefile GNUmakefile Kbuild Kconfig CMakeLists.txt meson.build meson.options "
	"meson_options.txt configure SConstruct SConscript BUILD BUCK wscript Jamfile Android.bp "
	"build.zig xmake.lua premake5.lua platformio.ini ";

static bool is_listed(const char *list, const char *word, size_t length)
{
	for (const char *at = list; length && (at = strchr(at + 1, word[0]));)
		if (at[-1] == ' ' && strncmp(at, word, length) == 0 && at[length] == ' ')
			return true;
	return false;
}

FileClass project_class(const Name *file)
{
	const char *base = path_base(file->text);
	const char *dot = strrchr(base, '.');
	if (string_ends(base, ".h.cmake") || string_ends(base, ".c.cmake"))
		return FILE_TEMPLATE;
	for (size_t i = 0; dot && i < COUNT_OF(classes); i++)
		if (is_listed(classes[i].extensions, dot + 1, strlen(dot + 1)))
			return classes[i].class;
	bool variant = string_starts(base, "Makefile.") || string_starts(base, "Kconfig.") ||
	               string_ends(base, "defconfig");
	return variant || is_listed(build_files, base, strlen(base)) ? FILE_BUILD : FILE_OTHER;
}

static const char *skip_comment(const char *at)
{
	if (at[1] == '/')
		return at + strcspn(at, "\r\n");
	const char *end = strstr(at + 2, "*/");
	return end ? end + 2 : at + strlen(at);
}

static bool starts_comment(const char *at)
{
	return at[0] == '/' && (at[1] == '*' || at[1] == '/');
}

static const char *skip_line(const char *at)
{
	while (*(at += strcspn(at, "/\\\r\n")) == '/' || *at == '\\') {
		if (starts_comment(at))
			at = skip_comment(at);
		else
			at += *at == '\\' ? 1 + strspn(at + 1, "\r\n") : 1;
	}
	return at;
}

/* The operand if the line is this directive, else NULL. */
static const char *after_directive(const char *line, const char *directive)
{
	if (*line++ != '#')
		return NULL;
	line += strspn(line, " \t");
	if (!string_starts(line, directive))
		return NULL;
	line += strlen(directive);
	return line + strspn(line, " \t");
}

static bool has_parameters(const char *name)
{
	while (isalnum((unsigned char)*name) || *name == '_')
		name++;
	return *name == '(';
}

/* Whether there is little in it but object-like macros, and comments that stand for absent ones.
 * The lexer cannot tell us, as it needs to know the role first. */
static bool is_list_of_macros(const char *text)
{
	size_t defines = 0;
	size_t others = 0;
	for (const char *at = text;
	     *(at += strspn(at, " \t\f\r\n\x1a")) && others <= OTHER_LINES_LIMIT;) {
		if (starts_comment(at)) {
			defines += string_starts(at, "/* #undef ");
			at = skip_comment(at);
			continue;
		}
		const char *name = after_directive(at, "define");
		if (name ? has_parameters(name) : *at != '#')
			others++;
		else if (name || after_directive(at, "undef"))
			defines++;
		at = skip_line(at);
	}
	return defines && others <= OTHER_LINES_LIMIT && others * DEFINES_PER_OTHER_LINE <= defines;
}

/* In the comments before its first definition; an include guard may come before them. */
static bool says_generated(const char *text)
{
	const char *at = text + strspn(text, " \t\r\n");
	for (int guard = 0; guard < 2 && *at == '#'; guard++) {
		at += strcspn(at, "\r\n");
		at += strspn(at, " \t\r\n");
	}
	while (starts_comment(at)) {
		const char *end = skip_comment(at);
		const char *comment = string_slice(at, (size_t)(end - at));
		if (strcasestr(comment, "generated") || strcasestr(comment, "do not edit"))
			return true;
		at = end + strspn(end, " \t\r\n");
	}
	return false;
}

static bool has_template(Disk *disk, const Name *header)
{
	static const char *const endings[] = {".h.in",       ".in",        ".hin",    ".h.cmake",
	                                      ".h.cmake.in", ".h.cmakein", ".h.meson"};
	const char *path = disk_path(disk, header);
	const Map *beside = disk_entries(disk, path_folder(path));
	Text name = {0};
	text_add(&name, path_base(path));
	size_t stem = name.length - strlen(".h");
	for (size_t i = 0; i < COUNT_OF(endings); i++) {
		name.length = stem;
		text_add(&name, endings[i]);
		if (map_get(beside, hash_bytes(name.bytes, name.length)))
			return true;
	}
	return false;
}

static bool seems_generated(Shared *shared, const Name *header)
{
	return has_template(&shared->disk, header) || ignore_matches(shared->ignore, header);
}

uint64_t project_role_key(Project *project, const Name *file)
{
	return disk_is_inside(file) && project_class(file) == FILE_HEADER &&
	       seems_generated(project->shared, file);
}

SourceRole project_role(Shared *shared, const Source *source)
{
	const Name *file = source->file;
	if (!disk_is_inside(file) || patterns_match(&shared->setup->exclude, file->text))
		return SOURCE_SYSTEM;
	const char *text = words_skip_mark(source->text);
	if (project_class(file) != FILE_HEADER || !is_list_of_macros(text))
		return SOURCE_PROJECT;
	return says_generated(text) || seems_generated(shared, file) ? SOURCE_CONFIG : SOURCE_PROJECT;
}

/* One run of `cc -E -dM -v` on no input gives both macros and folders. Its output is kept in
 * .crefact/ for as long as the program's file and the environment stay the same. */
#include "repo/compiler.h"

#include "base/hash.h"
#include "base/process.h"
#include "base/state.h"
#include "repo/words.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ANSWER_SECONDS_LIMIT = 20 };

static const char list_start[] = "#include <...> search starts here:";
static const char list_end[] = "End of search list.";
static const char absent_folder[] = "ignoring nonexistent directory \"";

static const char no_compiler_macros[] = "#define __STDC__ 1\n"
										 "#define __STDC_HOSTED__ 1\n"
										 "#define __STDC_VERSION__ 201710L\n";

/* Which of a unit's flags a compiler gets. It is asked with fewer until it answers. */
typedef enum { PASS_ALL, PASS_PORTABLE, PASS_NONE, PASS_COUNT } Pass;

static void note(Compilers *compilers, const char *message)
{
	diagnose_once(compilers->diagnostics, SEVERITY_NOTE, message);
}

/* [TARGET-]NAME[-VERSION][-THREADS], which leaves out gcc-ar and clang-tidy. */
static bool is_compiler_name(const char *name)
{
	static const char *const names[] = {"cc",      "gcc", "clang", "c++",  "g++",
	                                    "clang++", "icc", "icx",   "mpicc"};
	size_t end = strlen(name);
	if (string_ends(name, "-win32") || string_ends(name, "-posix"))
		end -= strlen("-win32");
	while (end && (isdigit((unsigned char)name[end - 1]) || strchr(".-", name[end - 1])))
		end--;
	size_t start = end;
	while (start && name[start - 1] != '-')
		start--;
	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (string_equals(string_slice(name + start, end - start), names[i]))
			return true;
	return false;
}

static bool program_exists(const char *path)
{
	return access(path, X_OK) == 0 && !path_is_folder(path);
}

/* Passes over relative folders, which may lie in the project, and over ccache's stand-ins. */
static const char *find_on_path(const char *name)
{
	const char *at = getenv("PATH");
	while (at && *at) {
		size_t length = strcspn(at, ":");
		const char *path = path_join(string_slice(at, length), name);
		if (path[0] == '/' && program_exists(path) && !flags_is_launcher(path_real(path)))
			return path;
		at += length + (at[length] == ':');
	}
	return NULL;
}

bool compilers_choose(Compilers *compilers, const char *command, const char *folder)
{
	StringVec words = {0};
	if (strchr(command, '/') && program_exists(path_join(folder, command)))
		vec_push(&words, command);
	else
		words = words_split(command, QUOTING_SHELL);
	while (words.count > 1 && flags_is_launcher(words.items[0]) && words.items[1][0] != '-')
		words = (StringVec){words.items + 1, words.count - 1, words.count - 1};

	const char *name = words.count ? words.items[0] : "";
	const char *path = strchr(name, '/') ? path_join(folder, name) : find_on_path(name);
	if (!path || !program_exists(path)) {
		diagnose(compilers->diagnostics, SEVERITY_ERROR, NO_SITE,
		         "--cc: cannot find the program '%s'", name);
		return false;
	}
	words.items[0] = path;
	compilers->chosen = words;
	return true;
}

/* Some compilers list macros that the preprocessor must work out itself. */
static bool is_pseudo_macro(const char *definition)
{
	return string_starts(definition, "#define __has_") ||
	       string_starts(definition, "#define __DATE__") ||
	       string_starts(definition, "#define __TIME__");
}

static void add_folder(Builtins *builtins, const char *line)
{
	line += strspn(line, " ");
	if (line[0] == '/' && !string_ends(line, "(framework directory)"))
		vec_push(&builtins->folders, line);
}

/* NULL if the output is not that of a compiler, or a folder that it missed has come to be. */
static Builtins *parse_output(const char *output, bool from_cache)
{
	Builtins *builtins = NEW(Builtins);
	Text macros = {0};
	bool in_list = false;
	for (const char *at = output; *(at += strspn(at, "\r\n"));) {
		size_t length = strcspn(at, "\r\n");
		const char *line = string_slice(at, length);
		at += length;
		if (string_starts(line, "#define ")) {
			if (!is_pseudo_macro(line))
				text_format(&macros, "%s\n", line);
		} else if (string_equals(line, list_start) || string_equals(line, list_end)) {
			in_list = line[0] == '#';
		} else if (in_list) {
			add_folder(builtins, line);
		} else if (from_cache && string_starts(line, absent_folder)) {
			const char *folder = line + strlen(absent_folder);
			if (path_exists(string_slice(folder, strcspn(folder, "\""))))
				return NULL;
		}
	}
	builtins->macros = name_of(text_string(&macros));
	return macros.length ? builtins : NULL;
}

static bool is_script(const char *path)
{
	char start[2] = {0};
	FILE *file = fopen(path, "rbe");
	if (!file)
		return true;
	bool script = fread(start, 1, sizeof start, file) < sizeof start ||
	              memcmp(start, "#!", sizeof start) == 0;
	(void)fclose(file);
	return script;
}

/* Where the answer to one command is kept. */
typedef struct {
	const char *name; /* NULL: nowhere */
	uint64_t state;   /* of all else that the answer depends on */
} Slot;

/* None if the answer may change unseen: a script can run any compiler, and "native" means another
 * thing on another machine. */
static Slot slot_for(const StringVec *command, uint64_t key)
{
	static const char *const variables[] = {"CPATH", "C_INCLUDE_PATH", "GCC_EXEC_PREFIX",
	                                        "COMPILER_PATH", "SDKROOT"};
	struct stat status;
	if (stat(command->items[0], &status) != 0 || is_script(command->items[0]))
		return (Slot){0};
	vec_each (word, command)
		if (string_ends(*word, "=native"))
			return (Slot){0};
	uint64_t state =
		hash_mix(hash_mix(status.st_ino, (uint64_t)status.st_size), (uint64_t)status.st_mtime);
	for (size_t i = 0; i < COUNT_OF(variables); i++)
		state = hash_string(state, getenv(variables[i]));
	return (Slot){string_format("compiler-%016" PRIx64, key), state};
}

/* The first line of a kept answer, by which a stale or damaged one is known. */
static const char *checksum_line(Slot slot, const char *output)
{
	return string_format("%016" PRIx64 "\n", hash_string(slot.state, output));
}

static Builtins *load(const Compilers *compilers, Slot slot)
{
	const char *error = NULL;
	const char *path = path_join(path_join(compilers->root, STATE_FOLDER), slot.name);
	const Source *source = source_read(NULL, path, &error);
	const char *line_end = source ? strchr(source->text, '\n') : NULL;
	if (!line_end || !string_starts(source->text, checksum_line(slot, line_end + 1)))
		return NULL;
	return parse_output(line_end + 1, true);
}

/* A failure costs only time, so nothing is said of it. */
static void store(const Compilers *compilers, Slot slot, const char *output)
{
	const char *error = NULL;
	const char *folder = state_folder(compilers->root, &error);
	if (!folder)
		return;
	const char *path = path_join(folder, slot.name);
	const char *draft = string_format("%s.%ld", path, (long)getpid());
	FILE *file = fopen(draft, "wxe");
	if (!file)
		return;
	bool written = fprintf(file, "%s%s", checksum_line(slot, output), output) > 0;
	if (fclose(file) != 0 || !written || rename(draft, path) != 0)
		unlink(draft);
}

static bool is_portable(const char *flag)
{
	return string_starts(flag, "-std=") || string_starts(flag, "-O") ||
	       string_ends(flag, "signed-char") || string_equals(flag, "-ansi") ||
	       string_equals(flag, "-ffreestanding") || string_equals(flag, "-pthread") ||
	       string_equals(flag, "-nostdinc");
}

static StringVec question(const StringVec *program, const Flags *flags, Pass pass)
{
	static const char *const fixed[] = {"-E", "-dM", "-v", "-xc", "/dev/null"};
	StringVec command = {0};
	vec_each (word, program)
		vec_push(&command, *word);
	for (size_t i = 0; i < COUNT_OF(fixed); i++)
		vec_push(&command, fixed[i]);
	/* Unlike --sysroot, this one is for headers only: the driver reads nothing from there. */
	if (pass == PASS_ALL && flags->sysroot && path_is_folder(flags->sysroot))
		vec_push(&command, string_format("-isysroot%s", flags->sysroot));
	vec_each (flag, &flags->dialect)
		if (pass == PASS_ALL || (pass == PASS_PORTABLE && is_portable(*flag)))
			vec_push(&command, *flag);
	return command;
}

/* NULL if it fails. It runs in "/", where no file of the project can pass for one of its own, and
 * without the variables that translate its messages or make it write a file. */
static const char *program_output(StringVec command)
{
	vec_push(&command, NULL);
	ProcessResult result = process_run(&(Process){
		.arguments = command.items,
		.folder = "/",
		.environment = STRINGS("LC_ALL=C", "DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"),
		.join_errors = true,
		.seconds = ANSWER_SECONDS_LIMIT,
	});
	return result.status == 0 ? text_string(&result.output) : NULL;
}

static const Builtins *run(Compilers *compilers, const StringVec *command)
{
	static const Builtins failed = {0};
	uint64_t key = 0;
	vec_each (word, command)
		key = hash_string(key, *word);
	const Builtins *builtins = map_get(&compilers->answers, key);
	if (builtins)
		return builtins == &failed ? NULL : builtins;

	Slot slot = compilers->use_cache ? slot_for(command, key) : (Slot){0};
	builtins = slot.name ? load(compilers, slot) : NULL;
	if (!builtins) {
		const char *output = program_output(*command);
		builtins = output ? parse_output(output, false) : NULL;
		if (builtins && slot.name)
			store(compilers, slot, output);
	}
	map_put(&compilers->answers, key, builtins ? builtins : &failed);
	return builtins;
}

static const Builtins *ask(Compilers *compilers, const StringVec *program, const Flags *flags,
                           Pass first)
{
	for (Pass pass = first; pass < PASS_COUNT; pass++) {
		StringVec command = question(program, flags, pass);
		const Builtins *builtins = run(compilers, &command);
		if (builtins && pass != first)
			note(compilers, string_format("'%s' rejects some of the build's flags; its built-in "
			                              "macros are taken without them",
			                              path_base(program->items[0])));
		if (builtins)
			return builtins;
	}
	return NULL;
}

static const Builtins *ask_on_path(Compilers *compilers, const char *name, const Flags *flags,
                                   Pass first)
{
	const char *path = find_on_path(name);
	return path ? ask(compilers, &(StringVec){&path, 1, 1}, flags, first) : NULL;
}

/* The host's compiler, in place of one that could not be asked because of `reason`. */
static const Builtins *ask_host(Compilers *compilers, const Flags *flags, const char *reason)
{
	static const char *const hosts[] = {"gcc", "cc", "clang"};
	for (size_t i = 0; i < COUNT_OF(hosts); i++) {
		const Builtins *builtins =
			ask_on_path(compilers, hosts[i], flags, reason ? PASS_PORTABLE : PASS_ALL);
		if (builtins && reason)
			note(compilers, string_format("%s; built-in macros and system folders are those of %s "
			                              "(--cc names another compiler)",
			                              reason, hosts[i]));
		if (builtins)
			return builtins;
	}
	note(compilers,
	     "no C compiler answers, so system headers are not read (--cc names a compiler)");
	Builtins *builtins = NEW(Builtins);
	builtins->macros = name_of(no_compiler_macros);
	return builtins;
}

static const Builtins *ask_best(Compilers *compilers, const Flags *flags)
{
	if (compilers->chosen.count) {
		const Builtins *builtins = ask(compilers, &compilers->chosen, flags, PASS_ALL);
		return builtins ? builtins
		                : ask_host(compilers, flags,
		                           string_format("'%s' does not list its macros as gcc does",
		                                         compilers->chosen.items[0]));
	}
	if (!flags->compiler)
		return ask_host(compilers, flags, NULL);

	/* Only the name counts: the folder that a project's file gives is never run from. */
	const char *name = path_base(path_with_slashes(flags->compiler));
	const char *path = is_compiler_name(name) ? find_on_path(name) : NULL;
	const Builtins *builtins = path ? ask_on_path(compilers, name, flags, PASS_ALL) : NULL;
	if (!builtins)
		return ask_host(
			compilers, flags,
			string_format(path ? "'%s' does not answer"
		                       : "'%s' is not run, as it is no gcc-like compiler on PATH",
		                  flags->compiler));
	if (name != flags->compiler && !string_equals(path_real(path), path_real(flags->compiler)))
		note(
			compilers,
			string_format(
				"'%s' is not run, as it is not on PATH; %s stands in (--cc names another compiler)",
				flags->compiler, path));
	return builtins;
}

const Builtins *compilers_ask(Compilers *compilers, const Flags *flags)
{
	uint64_t key = hash_string(hash_string(1, flags->compiler), flags->sysroot);
	vec_each (flag, &flags->dialect)
		key = hash_string(key, *flag);
	const Builtins *builtins = map_get(&compilers->answers, key);
	if (!builtins) {
		builtins = ask_best(compilers, flags);
		map_put(&compilers->answers, key, builtins);
	}
	return builtins;
}

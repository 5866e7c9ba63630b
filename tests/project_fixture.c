#include "project_fixture.h"

#include <jansson.h>
#include <string.h>

Fixture *fixture_new(const char *const *files)
{
	Fixture *fixture = NEW(Fixture);
	fixture->root = fixture->settings.folder = scratch_folder();
	for (; *files; files++)
		write_file(fixture->root, *files, "extern int x;\n");
	return fixture;
}

void fixture_database(Fixture *fixture, const char *const *pairs)
{
	json_t *entries = json_array();
	for (; *pairs; pairs += 2)
		json_array_append_new(entries, json_pack("{ssssss}", "directory", fixture->root, "file",
		                                         pairs[0], "command", pairs[1]));
	assert_int_equal(json_dump_file(entries, path_join(fixture->root, "compile_commands.json"), 0),
	                 0);
	json_decref(entries);
}

static Project *try_open(Fixture *fixture)
{
	fixture->diagnostics.count = 0;
	fixture->project = project_open(&fixture->settings, &fixture->diagnostics);
	return fixture->project;
}

Project *fixture_open(Fixture *fixture)
{
	if (!try_open(fixture))
		fail_msg("%s", fixture_messages(fixture));
	return fixture->project;
}

const char *fixture_failure(Fixture *fixture)
{
	assert_null(try_open(fixture));
	assert_int_equal(diagnostics_count(&fixture->diagnostics, SEVERITY_ERROR), 1);
	return fixture_messages(fixture);
}

const char *fixture_messages(const Fixture *fixture)
{
	Text text = {0};
	vec_each (diagnostic, &fixture->diagnostics)
		text_format(&text, "%s\n", diagnostic->text);
	return text_string(&text);
}

const char *unit_list(Project *project)
{
	Text text = {0};
	const UnitVec *units = project_units(project);
	vec_each (unit, units)
		text_format(&text, "%s%s", text.length ? " " : "", (*unit)->file->text);
	return text_string(&text);
}

const char *prelude_text(Project *project, const char *file)
{
	Text text = {0};
	LexedFileVec prelude = project_prelude(project, project_unit(project, name_of(file)));
	for (size_t i = 1; i < prelude.count; i++) {
		const Source *source = prelude.items[i]->source;
		if (name_is(source->file, "<command-line>"))
			text_add(&text, source->text);
		else
			text_format(&text, "%s\n", source->file->text);
	}
	return text_string(&text);
}

const char *builtin_text(Project *project, const char *file)
{
	return project_prelude(project, project_unit(project, name_of(file))).items[0]->source->text;
}

const char *header_for(Project *project, const char *file, const char *operand)
{
	HeaderRequest request = {name_of(file), name_intern(operand + 1, strlen(operand) - 2),
	                         operand[0] == '<', -1};
	Header header = project_find_header(project, project_unit(project, request.includer), &request);
	return header.file ? header.file->source->file->text : "none";
}

Project *with_text(const Project *project, const char *file, const char *text)
{
	const Source deleted = {.file = name_of(file)};
	const Source *source = text ? source_from_bytes(deleted.file, text, strlen(text)) : &deleted;
	return project_with(project, &(SourceVec){&source, 1, 1});
}

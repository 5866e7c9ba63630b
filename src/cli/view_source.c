/* show source: files printed back from their trees. */
#include "ast/print.h"
#include "base/file.h"
#include "cli/output.h"
#include "cli/view.h"
#include "repo/survey.h"

#include <string.h>

static Claims *claims_of(const Tree *tree)
{
	return print_claims(&tree->tokens, &tree->items, &tree->log);
}

static void report_loss(Session *session, const Lexeme *lost)
{
	diagnose(&session->diagnostics, SEVERITY_ERROR, lexeme_site(lost),
	         "the tree does not hold '%s'", lost->text->text);
}

static Status view_source(Session *session, const Name *file, json_t *array)
{
	const LexedFile *lexed = project_lexed(session->project, file);
	const Tree *tree =
		lexed ? repo_tree(session->repo, survey_unit(session->repo, file), file) : NULL;
	if (!tree)
		return session_fail(session, "'%s' could not be analysed", session_path(session, file));
	Text text = {0};
	const Lexeme *lost = print_source(claims_of(tree), lexed, &text);
	if (lost) {
		report_loss(session, lost);
		return STATUS_FAILED;
	}
	if (array) {
		json_array_append_new(array, json_pack("{soso}", "file", json_text(file->text), "text",
		                                       json_bytes(text_string(&text), text.length)));
		return STATUS_DONE;
	}
	if (!session->out.terminal)
		text = source_encode(lexed->source->encoding, text_string(&text), text.length);
	output_bytes(session, text_string(&text), text.length);
	return STATUS_DONE;
}

Status view_sources(Session *session, const NameVec *files)
{
	json_t *array = session->json ? json_put_array(session->json, "files") : NULL;
	Status status = STATUS_DONE;
	vec_each (file, files)
		if (view_source(session, *file, array) != STATUS_DONE)
			status = STATUS_FAILED;
	return status;
}

typedef struct {
	Session *session;
	size_t exact;
} Tally;

static bool is_on_disk(const Session *session, const Source *source, const Text *text)
{
	Text bytes = source_encode(source->encoding, text_string(text), text->length);
	Text stored = {0};
	return file_read(project_path(session->project, source->file), &stored) &&
	       stored.length == bytes.length &&
	       memcmp(text_string(&stored), text_string(&bytes), bytes.length) == 0;
}

static bool prints_back(Session *session, const Claims *claims, const Name *file)
{
	const LexedFile *lexed = project_lexed(session->project, file);
	Text text = {0};
	const Lexeme *lost = lexed ? print_source(claims, lexed, &text) : NULL;
	if (lost)
		report_loss(session, lost);
	else if (!lexed || !is_on_disk(session, lexed->source, &text))
		diagnose(&session->diagnostics, SEVERITY_ERROR, (Site){file, 0},
		         "what is printed differs from the file");
	else
		return true;
	return false;
}

static NameVec find_inexact(void *session, const Tree *tree, const NameVec *files)
{
	const Claims *claims = claims_of(tree);
	NameVec inexact = {0};
	vec_each (file, files)
		if (!prints_back(session, claims, *file))
			vec_push(&inexact, *file);
	return inexact;
}

static NameVec check_files(void *context, const Tree *tree, const NameVec *files)
{
	Tally *tally = context;
	tally->exact += files->count - find_inexact(tally->session, tree, files).count;
	return (NameVec){0};
}

Status view_all_sources(Session *session)
{
	NameVec files = survey_files(session->repo);
	if (repo_interrupted(session->repo))
		return STATUS_FAILED;
	/* What the workers do not pass is checked again here, where its errors can be reported. */
	NameVec left = survey_sift(session->repo, &files, find_inexact, session);
	Tally tally = {session, files.count - left.count};
	NameVec unread = survey_trees(session->repo, &left, check_files, &tally);
	vec_each (file, &unread) {
		const Tree *tree = repo_tree(session->repo, project_unit(session->project, *file), *file);
		if (tree)
			check_files(&tally, tree, &(NameVec){file, 1, 1});
		else
			session_fail(session, "'%s' could not be analysed", session_path(session, *file));
	}
	if (session->json) {
		json_put(session->json, "checked", json_integer((json_int_t)files.count));
		json_put(session->json, "exact", json_integer((json_int_t)tally.exact));
	} else {
		output(session, "%zu of %zu files print back byte for byte\n", tally.exact, files.count);
	}
	return tally.exact == files.count ? STATUS_DONE : STATUS_FAILED;
}

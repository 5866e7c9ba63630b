/* Signs a commit with the program that git would call, and with the same arguments. */
#include "patch/git.h"

#include "base/file.h"
#include "base/process.h"
#include "patch/disk.h"
#include "patch/transaction.h"

#include <errno.h>
#include <string.h>

static ProcessResult sign_with_gpg(const Git *git, const char *program, const char *key, Text text)
{
	return process_run(&(Process){.arguments = STRINGS(program, "--status-fd=2", "-bsau", key),
	                              .folder = git->top,
	                              .input = text});
}

/* The key is a path, or the public half of one that the agent holds. */
static ProcessResult sign_with_ssh(const Git *git, const char *key, Text text)
{
	const char *program = repository_setting(git, "gpg.ssh.program", "ssh-keygen");
	const char *data = repository_file(git, "crefact-commit");
	const char *signed_data = repository_file(git, "crefact-commit.sig");
	const char *key_file = repository_file(git, "crefact-key");
	bool marked = string_starts(key, "key::");
	bool literal = marked || string_starts(key, "ssh-");
	key += marked ? strlen("key::") : 0;

	ProcessResult result = {.status = PROCESS_NOT_RUN};
	if (disk_remove(signed_data) && file_write(data, text.bytes, text.length) &&
	    (!literal || file_write(key_file, key, strlen(key))))
		result = process_run(&(Process){.arguments = STRINGS(program, "-Y", "sign", "-n", "git",
		                                                     "-f", literal ? key_file : key, data),
		                                .folder = git->top});
	else
		text_add(&result.errors, strerror(errno));
	result.output = (Text){0};
	file_read(signed_data, &result.output);
	disk_remove(data);
	disk_remove(signed_data);
	disk_remove(key_file);
	return result;
}

static ProcessResult sign(const Git *git, Text text, const git_signature *committer)
{
	const char *format = repository_setting(git, "gpg.format", "openpgp");
	const char *key = repository_setting(git, "user.signingKey", NULL);
	ProcessResult unusable = {.status = PROCESS_NOT_RUN};
	if (string_equals(format, "ssh")) {
		text_add(&unusable.errors, "user.signingKey is not set");
		return key ? sign_with_ssh(git, key, text) : unusable;
	}
	if (!key)
		key = string_format("%s <%s>", committer->name, committer->email);
	if (string_equals(format, "x509"))
		return sign_with_gpg(git, repository_setting(git, "gpg.x509.program", "gpgsm"), key, text);
	const char *program = repository_setting(git, "gpg.program", "gpg");
	if (string_equals(format, "openpgp"))
		return sign_with_gpg(git, repository_setting(git, "gpg.openpgp.program", program), key,
		                     text);
	text_format(&unusable.errors, "gpg.format '%s' is unknown", format);
	return unusable;
}

/* Without carriage returns and the final line end. */
static const char *trimmed(const Text *text)
{
	Text plain = {0};
	for (const char *at = text_string(text); *at; at++)
		if (*at != '\r')
			text_add_char(&plain, *at);
	while (plain.length && plain.bytes[plain.length - 1] == '\n')
		plain.length--;
	return text_string(&plain);
}

Status signature_make(const Git *git, const git_buf *commit, const git_signature *committer,
                      const char **signature)
{
	*signature = NULL;
	int wanted = 0;
	if (git_config_parse_bool(&wanted, repository_setting(git, "commit.gpgSign", "false")) != 0)
		return repository_error(git, "read commit.gpgsign");
	if (!wanted)
		return STATUS_DONE;
	Text text = {0};
	text_append(&text, commit->ptr, commit->size);
	ProcessResult result = sign(git, text, committer);
	*signature = trimmed(&result.output);
	if (result.status == 0 && **signature)
		return STATUS_DONE;
	return write_error(git->diagnostics, STATUS_FAILED,
	                   "cannot sign the commit, as commit.gpgsign asks: %s",
	                   result.errors.length ? trimmed(&result.errors) : "no signature was made");
}

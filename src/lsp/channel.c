#include "lsp/channel.h"

#include "base/file.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { READ_SIZE = 64 << 10, HEADER_LIMIT = 4096, FRAME_LIMIT = 1 << 30 };

static const char length_field[] = "Content-Length:";

static void drop_front(Text *text, size_t *count)
{
	if (!*count)
		return;
	Text rest = {0};
	text_append(&rest, text->bytes + *count, text->length - *count);
	*text = rest;
	*count = 0;
}

bool channel_receive(Channel *channel)
{
	char bytes[READ_SIZE];
	ssize_t size = read(channel->input, bytes, sizeof bytes);
	if (size <= 0)
		return size < 0 && (errno == EINTR || errno == EAGAIN);
	drop_front(&channel->received, &channel->taken);
	text_append(&channel->received, bytes, (size_t)size);
	return true;
}

/* What follows the empty line that ends a header; NULL if that has not come. */
static const char *after_header(const char *at, const char *end)
{
	for (; (at = memchr(at, '\n', (size_t)(end - at))); at++) {
		const char *next = at + 1 + (at[1] == '\r');
		if (next < end && *next == '\n')
			return next + 1;
	}
	return NULL;
}

bool channel_take(Channel *channel, Text *frame)
{
	const size_t field_size = strlen(length_field);
	const Text *received = &channel->received;
	while (channel->taken + field_size <= received->length &&
	       strncasecmp(received->bytes + channel->taken, length_field, field_size) != 0)
		channel->taken++;
	if (channel->taken + field_size > received->length)
		return false;

	const char *value = received->bytes + channel->taken + field_size;
	const char *end = received->bytes + received->length;
	const char *body = after_header(value, end);
	if (!body && end - value < HEADER_LIMIT)
		return false;
	char *rest = NULL;
	long long size = strtoll(value, &rest, 10);
	if (!body || size < 0 || size > FRAME_LIMIT || rest >= body || !strchr("\r\n \t", *rest)) {
		body = value;
		size = 0;
	}
	if (size > end - body)
		return false;
	*frame = (Text){0};
	text_append(frame, body, (size_t)size);
	channel->taken = (size_t)(body + size - received->bytes);
	return true;
}

bool channel_await(Channel *channel, Text *frame)
{
	while (!channel_take(channel, frame))
		if (!channel_receive(channel))
			return false;
	return true;
}

void channel_put(Channel *channel, const char *bytes, size_t size)
{
	text_format(&channel->unsent, "%s %zu\r\n\r\n", length_field, size);
	text_append(&channel->unsent, bytes, size);
}

void channel_put_json(Channel *channel, const json_t *value)
{
	const char *text = json_dumps(value, JSON_COMPACT);
	if (!text)
		memory_exhausted();
	channel_put(channel, text, strlen(text));
}

bool channel_has_unsent(const Channel *channel)
{
	return channel->sent < channel->unsent.length;
}

/* The descriptor is the editor's too, so it stays a blocking one. A pipe that poll() calls
 * writable takes PIPE_BUF bytes. */
bool channel_send_some(Channel *channel)
{
	struct pollfd polled = {.fd = channel->output, .events = POLLOUT};
	while (channel_has_unsent(channel) && poll(&polled, 1, 0) > 0) {
		size_t left = channel->unsent.length - channel->sent;
		ssize_t size = write(channel->output, channel->unsent.bytes + channel->sent,
		                     left < PIPE_BUF ? left : PIPE_BUF);
		if (size < 0)
			return errno == EINTR || errno == EAGAIN;
		channel->sent += (size_t)size;
	}
	if (!channel_has_unsent(channel))
		drop_front(&channel->unsent, &channel->sent);
	return true;
}

bool channel_send_all(Channel *channel)
{
	bool is_sent = descriptor_write(channel->output, text_string(&channel->unsent) + channel->sent,
	                                channel->unsent.length - channel->sent);
	channel->unsent = (Text){0};
	channel->sent = 0;
	return is_sent;
}

/* Frames with a Content-Length header, to and from the editor and between our own processes. */
#ifndef LSP_CHANNEL_H
#define LSP_CHANNEL_H

#include "lsp/protocol.h"

typedef struct {
	int input, output; /* descriptors; they may be the same */
	Text received, unsent;
	size_t taken, sent; /* of those */
} Channel;

/* Reads once, and so waits only if nothing has come. False at the end of the input. */
bool channel_receive(Channel *channel);

/* The next whole frame that has been received. What is no frame is skipped, and a header without a
 * usable length gives an empty one. */
bool channel_take(Channel *channel, Text *frame);

/* Waits for the next frame. False at the end of the input. */
bool channel_await(Channel *channel, Text *frame);

/* These only queue the frame. */
void channel_put(Channel *channel, const char *bytes, size_t size);
void channel_put_json(Channel *channel, const json_t *value);

bool channel_has_unsent(const Channel *channel);

/* Writes what the reader takes without waiting, or all. False if the reader is gone. */
bool channel_send_some(Channel *channel);
bool channel_send_all(Channel *channel);

#endif

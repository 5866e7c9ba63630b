#include "cli/session.h"

#include <signal.h>

int main(int count, char **words)
{
	memory_init();
	signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */
	return session_main(count, words);
}

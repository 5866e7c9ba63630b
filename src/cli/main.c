#include "cli/session.h"

int main(int count, char **words)
{
	memory_init();
	return session_main(count, words);
}

#include "cli/progress.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>

enum { FIRST_DELAY_MS = 400, REDRAW_MS = 100, BAR_WIDTH = 30 };

typedef struct {
	Progress progress;
	bool visible, working, drawn;
	int64_t next_draw;
	struct sigaction before;
} Bar;

static volatile sig_atomic_t interrupted;

static void on_interrupt(int number)
{
	(void)number;
	interrupted = 1;
}

static int64_t milliseconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* The first Ctrl-C lets the index keep what is finished; a second one ends the process at once. */
static void start(Bar *bar)
{
	bar->working = true;
	bar->next_draw = milliseconds() + FIRST_DELAY_MS;
	sigaction(SIGINT, NULL, &bar->before);
	struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = (int)SA_RESETHAND};
	if (bar->before.sa_handler == SIG_DFL)
		sigaction(SIGINT, &action, NULL);
}

void progress_clear(const Progress *progress)
{
	Bar *bar = progress->context;
	if (bar->drawn)
		fprintf(stderr, "\r%*s\r", BAR_WIDTH + 40, "");
	if (bar->working)
		sigaction(SIGINT, &bar->before, NULL);
	bar->drawn = false;
	bar->working = false;
}

static void draw(Bar *bar, size_t done, size_t total)
{
	char cells[BAR_WIDTH + 1] = "";
	for (size_t i = 0; i < BAR_WIDTH; i++)
		cells[i] = i < done * BAR_WIDTH / total ? '#' : '.';
	fprintf(stderr, "\rAnalysing [%s] %zu of %zu units", cells, done, total);
	bar->drawn = true;
	bar->next_draw = milliseconds() + REDRAW_MS;
}

static bool report(void *context, size_t done, size_t total)
{
	Bar *bar = context;
	if (done >= total || interrupted)
		progress_clear(&bar->progress);
	else if (!bar->working)
		start(bar);
	else if (bar->visible && milliseconds() >= bar->next_draw)
		draw(bar, done, total);
	return !interrupted;
}

const Progress *progress_new(bool visible)
{
	Bar *bar = NEW(Bar);
	bar->progress = (Progress){bar, report};
	bar->visible = visible;
	return &bar->progress;
}

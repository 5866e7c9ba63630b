#include "faults.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Global, as the library's functions take no context. */
static struct {
	Fault fault;
	unsigned calls;
	bool struck;
} plan;

void fault_arm(Fault fault, unsigned calls)
{
	plan.fault = fault;
	plan.calls = calls;
	plan.struck = false;
}

bool fault_disarm(void)
{
	plan.fault = FAULT_NONE;
	return plan.struck;
}

static bool is_due(void)
{
	if (plan.fault == FAULT_NONE)
		return false;
	if (plan.calls == 0)
		return true;
	plan.calls--;
	return false;
}

static int strike(void)
{
	if (plan.fault == FAULT_KILL)
		raise(SIGKILL);
	if (plan.fault == FAULT_ONCE)
		plan.fault = FAULT_NONE;
	plan.struck = true;
	errno = ENOSPC;
	return -1;
}

/* Each takes the library's name at link time, clear of the headers' fortified versions. */
int faulty_open(const char *path, int flags, ...) __asm__("open");
ssize_t faulty_write(int descriptor, const void *bytes, size_t size) __asm__("write");
int faulty_fsync(int descriptor) __asm__("fsync");
int faulty_fchmod(int descriptor, mode_t mode) __asm__("fchmod");
int faulty_ftruncate(int descriptor, off_t size) __asm__("ftruncate");
int faulty_rename(const char *from, const char *to) __asm__("rename");
int faulty_unlink(const char *path) __asm__("unlink");
int faulty_mkdir(const char *path, mode_t mode) __asm__("mkdir");

int faulty_open(const char *path, int flags, ...)
{
	va_list arguments;
	va_start(arguments, flags);
	bool creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
	mode_t mode = creates ? va_arg(arguments, mode_t) : 0;
	va_end(arguments);
	if ((flags & O_ACCMODE) != O_RDONLY && is_due())
		return strike();
	return openat(AT_FDCWD, path, flags, mode);
}

ssize_t faulty_write(int descriptor, const void *bytes, size_t size)
{
	bool due = is_due();
	ssize_t written = syscall(SYS_write, descriptor, bytes, due ? size / 2 : size);
	return due ? strike() : written;
}

int faulty_fsync(int descriptor)
{
	return is_due() ? strike() : (int)syscall(SYS_fsync, descriptor);
}

int faulty_fchmod(int descriptor, mode_t mode)
{
	return is_due() ? strike() : (int)syscall(SYS_fchmod, descriptor, mode);
}

int faulty_ftruncate(int descriptor, off_t size)
{
	return is_due() ? strike() : (int)syscall(SYS_ftruncate, descriptor, size);
}

int faulty_rename(const char *from, const char *to)
{
	return is_due() ? strike() : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int faulty_unlink(const char *path)
{
	return is_due() ? strike() : unlinkat(AT_FDCWD, path, 0);
}

int faulty_mkdir(const char *path, mode_t mode)
{
	return is_due() ? strike() : mkdirat(AT_FDCWD, path, mode);
}

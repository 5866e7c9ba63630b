AC_PREREQ([2.69])
AC_INIT([crefact], [0.1.0])
AC_CONFIG_SRCDIR([src/cli/main.c])
AC_CONFIG_AUX_DIR([autotools])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_RANLIB
AM_PROG_AR

PKG_CHECK_MODULES([ENGINE], [bdw-gc >= 8.2 libpcre2-8 >= 10.34 libgit2 >= 1.5 jansson sqlite3])
AC_CHECK_HEADER([xxhash.h], [], [AC_MSG_ERROR([xxHash is missing (Debian: libxxhash-dev)])])
AC_CHECK_HEADER([bdd.h], [], [AC_MSG_ERROR([BuDDy is missing (Debian: libbdd-dev)])])
AC_SEARCH_LIBS([log], [m])
AC_SEARCH_LIBS([bdd_init], [bdd], [], [AC_MSG_ERROR([BuDDy is missing (Debian: libbdd-dev)])])
PKG_CHECK_MODULES([CMOCKA], [cmocka >= 1.1.5], [],
	[AC_MSG_WARN([make check needs CMocka (Debian: libcmocka-dev)])])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])
WARNINGS="-Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

dnl Linked statically, or gcc's two run-time libraries do not both honour log_path.
AC_ARG_ENABLE([sanitizers],
	[AS_HELP_STRING([--enable-sanitizers], [build with gcc's AddressSanitizer and UBSan])])
AS_IF([test "$enable_sanitizers" = yes], [
	CFLAGS="$CFLAGS -O1 -fsanitize=address,undefined -fno-sanitize-recover=all"
	CFLAGS="$CFLAGS -fno-omit-frame-pointer"
	LDFLAGS="$LDFLAGS -static-libasan -static-libubsan"])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

include $(srcdir)/files.am

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/src $(ENGINE_CFLAGS)
AM_CFLAGS = -std=c11 $(WARNINGS)
ARFLAGS = cr

noinst_LIBRARIES = libcrefact.a
libcrefact_a_SOURCES = $(engine_sources)

bin_PROGRAMS = crefact
crefact_SOURCES = src/cli/main.c
crefact_LDADD = libcrefact.a $(ENGINE_LIBS)

check_PROGRAMS = crefact-tests
crefact_tests_SOURCES = $(test_sources)
crefact_tests_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS) -DSOURCE_FOLDER='"$(abs_srcdir)"'
crefact_tests_LDADD = libcrefact.a $(ENGINE_LIBS) $(CMOCKA_LIBS)

# make check GROUP=cases PATTERN='write/*' runs some of the tests.
check-local: crefact$(EXEEXT) crefact-tests$(EXEEXT)
	CREFACT=./crefact$(EXEEXT) ./crefact-tests$(EXEEXT) $(GROUP) $(PATTERN:%='%')

installcheck-local:
	"$(srcdir)/samples/demo" "$(DESTDIR)$(bindir)/crefact$(EXEEXT)"

# These go into the tarball whole.
dist_folders = .ci bench completion doc samples tests/cases tests/data tests/fuzz tests/lsp \
	tests/trials
dist_files = .clang-format .clang-tidy dev README.md LICENSE

dist-hook:
	for path in $(dist_folders) $(dist_files); do \
	  test ! -e "$(srcdir)/$$path" || \
	    tar -C "$(srcdir)" --exclude .crefact --exclude __pycache__ -cf - "$$path" | \
	    tar -C "$(distdir)" -xf - || exit 1; \
	done

# Calls the shell function `each` with every data file and the place where it is installed.
each_data_file = \
	for file in `cd "$(srcdir)" && echo README.md doc/*.md doc/*/*.md doc/*.1 completion/*`; do \
	  test -f "$(srcdir)/$$file" || continue; \
	  case $$file in \
	    *.1) folder="$(mandir)/man1" ;; \
	    *.md) folder="$(docdir)/`dirname "$$file"`" ;; \
	    */_crefact) folder="$(datadir)/zsh/site-functions" ;; \
	    *) folder="$(datadir)/bash-completion/completions" ;; \
	  esac; \
	  each "$(srcdir)/$$file" "$(DESTDIR)$$folder" || exit 1; \
	done

install-data-local:
	each() { $(MKDIR_P) "$$2" && $(INSTALL_DATA) "$$1" "$$2"; }; $(each_data_file)

uninstall-local:
	each() { rm -f "$$2/$${1##*/}"; }; $(each_data_file)

# Without "u", which newer versions of ar warn about.
ARFLAGS = cr

AM_CPPFLAGS = -I$(srcdir) -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE $(DEPS_CFLAGS) $(CMOCKA_CFLAGS)

# No fused multiply-add behind our back: results must not depend on the compiler's choice.
AM_CFLAGS = -std=c11 -ffp-contract=off -fno-math-errno -pthread $(OPENMP_CFLAGS) \
	-Wall -Wextra -Wshadow -Wformat=2 -Wmissing-prototypes -Wvla $(QUIET_HINTS) $(WERROR)
AM_LDFLAGS = -Wl,--as-needed
LDADD = libmoslab.a $(DEPS_LIBS) -lm

bin_PROGRAMS = moslab
moslab_SOURCES = src/main.c

# Everything but main, so that tests link what users run.
noinst_LIBRARIES = libmoslab.a
libmoslab_a_SOURCES =
libmoslab_a_LIBADD =

EXTRA_DIST =
CLEANFILES =

include lib/local.mk
include metrics/local.mk
include studies/local.mk
include src/local.mk
include web/local.mk
include tests/local.mk
include tests/fuzz/local.mk
include dist/local.mk

# `./bootstrap check` installs what the tests need. This runs those that the machine can.
check-local: moslab unit-tests
	@$(srcdir)/tests/check . $(check_PROGRAMS)

installcheck-local:
	@$(srcdir)/tests/smoke '$(DESTDIR)$(bindir)'/"$$(echo moslab | sed '$(transform)')"

unit_tests = \
	tests/lib/csv_test \
	tests/lib/html_test \
	tests/lib/json_test \
	tests/lib/text_test \
	tests/src/client_test \
	tests/src/migration_test \
	tests/src/routes_test \
	tests/src/stock_test \
	tests/src/store_test \
	tests/src/synth/camera_test \
	tests/src/synth/fill_test \
	tests/src/synth/motion_test \
	tests/src/synth/patches_test \
	tests/studies/assignment_test \
	tests/studies/coverage_test \
	tests/studies/sequence_test \
	tests/studies/stats_test

bench_programs = tests/bench/simulate tests/bench/pairs
benchmarks = tests/bench/ratings.py
benchmarks += tests/bench/depth.py tests/bench/forward.py

bench_programs += tests/bench/time_filler
benchmarks += tests/bench/fillers.py tests/bench/sequences.py
benchmarks += tests/bench/warps.py tests/bench/boards.py

load_programs = tests/bench/raters tests/bench/bare_sqlite
bench_programs += $(load_programs)
benchmarks += tests/bench/load.py

include tests/metrics/local.mk
include tests/studies/qc/local.mk

if HAVE_CMOCKA
check_PROGRAMS = $(unit_tests)
LDADD += $(CMOCKA_LIBS)
endif

EXTRA_PROGRAMS = $(bench_programs)
CLEANFILES += $(bench_programs)

.PHONY: check-slurm check-threads unit-tests bench bench-load
unit-tests: $(check_PROGRAMS) tests/support/faults.so

# Without CFLAGS, since it is loaded before any sanitizer is.
tests/support/faults.so: tests/support/faults.c
	@$(MKDIR_P) tests/support
	$(AM_V_CC)$(CC) -D_DEFAULT_SOURCE -Wall -Wextra $(WERROR) -shared -fPIC -o $@ $(srcdir)/tests/support/faults.c
CLEANFILES += tests/support/faults.so

check-slurm: moslab
	@$(srcdir)/tests/slurm/run .

check-threads:
	@$(srcdir)/tests/threads/run

# Debian's own Python, which sees the python3-* packages.
PEER_INTERPRETER = /usr/bin/python3

bench: moslab $(bench_programs)
	@tests/bench/pairs && echo
	@for script in $(benchmarks); do $(PEER_INTERPRETER) -B $(srcdir)/$$script . || exit; echo; done

bench-load: moslab $(load_programs)
	@$(PEER_INTERPRETER) -B $(srcdir)/tests/bench/load.py .

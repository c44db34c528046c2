# The fuzz targets, and the test that replays their inputs.
fuzz_sources = \
	tests/fuzz/fuzz.c tests/fuzz/fuzz.h \
	tests/fuzz/targets/html.c \
	tests/fuzz/targets/http.c \
	tests/fuzz/targets/picture.c \
	tests/fuzz/targets/plan.c \
	tests/fuzz/targets/proposal.c \
	tests/fuzz/targets/ratings.c \
	tests/fuzz/targets/results.c \
	tests/fuzz/targets/scene.c \
	tests/fuzz/targets/script.c \
	tests/fuzz/targets/study.c \
	tests/fuzz/targets/table.c \
	tests/fuzz/targets/workbook.c

unit_tests += tests/fuzz/replay_test
tests_fuzz_replay_test_SOURCES = tests/fuzz/replay_test.c $(fuzz_sources)

# Only in the build that tests/fuzz/run configures.
EXTRA_PROGRAMS += tests/fuzz/fuzzer
tests_fuzz_fuzzer_SOURCES = tests/fuzz/fuzzer.c $(fuzz_sources)
tests_fuzz_fuzzer_LDFLAGS = $(AM_LDFLAGS) -fsanitize=fuzzer

.PHONY: fuzz
fuzz:
	@$(srcdir)/tests/fuzz/run $(FUZZ)

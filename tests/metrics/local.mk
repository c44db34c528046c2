unit_tests += \
	tests/lib/picture/picture_test \
	tests/metrics/kernels_test \
	tests/metrics/pair_list_test \
	tests/metrics/phase_test

EXTRA_DIST += tests/bench/common.py
bench_programs += tests/bench/dibrq_grid tests/bench/time_metric
benchmarks += tests/bench/dibrq.py tests/bench/scores.py tests/bench/whole_runs.py

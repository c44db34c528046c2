unit_tests += \
	tests/studies/qc/compile_test \
	tests/studies/qc/convert_test \
	tests/studies/qc/results_test

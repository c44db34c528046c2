#ifndef ML_SRC_CLI_RESULT_H
#define ML_SRC_CLI_RESULT_H

#include "src/cli/command.h"
#include "src/report/tables.h"

/* Prints the result of analyze, compare or correlate, and serves --table, --report and --export. */
ml_status ml_present_result(const ml_args *args, const cJSON *result, ml_error *err);

/* Writes the page to --report, and the object of texts `files` to --export, as far as given. */
ml_status ml_write_report(const ml_args *args, const char *page, const cJSON *files, ml_error *err);
ml_status ml_check_report_name(const ml_args *args, ml_error *err);

#endif

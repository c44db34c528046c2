#include "src/cli/output.h"
#include "src/service/import.h"

static ml_status import(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = { { .key = "name" },          { .key = "raters" },
                                         { .key = "votes" },         { .key = "forms" },
                                         { .key = "already_there" }, { 0 } };
    const ml_import_request request = { args->operands[0], args->operands[1],
                                        ml_args_text(args, "--columns", NULL),
                                        ml_args_text(args, "--prefix", NULL) };

    ML_TRY(ml_study_import(store, &request, result, err));
    ml_print_row(args, result, result, columns);
    return ML_OK;
}

static const ml_option options[] = {
    { .name = "--columns",
      .value = "ROLE=NAME,...",
      .help = "what a ratings file's columns hold, as for analyze" },
    { .name = "--prefix", .value = "TEXT", .help = "goes before each rater's name" },
    { 0 },
};

const ml_command ml_study_import_commands[] = {
    { .name = "study import",
      .operands = "NAME FILE|FOLDER",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Add the votes of a ratings file, or QualityCrowd2's results",
      .options = options,
      .mode = ML_STORE_WRITE,
      .act = import },
    { 0 },
};

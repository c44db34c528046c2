/* study withdraw, erase and delete. */
#include "src/cli/study_removal.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/text.h"
#include "src/cli/output.h"
#include "src/service/studies.h"

const ml_column ml_withdrawal_columns[] = { { .key = "name", .heading = "withdrawn" },
                                            { .key = "author" },
                                            { .key = "created_at" },
                                            { .key = "reason" },
                                            { 0 } };

static ml_status withdraw(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    const ml_withdrawal withdrawal = { args->operands[1], ml_args_text(args, "--reason", NULL),
                                       getenv("USER") };

    ML_TRY(ml_study_withdraw(store, args->operands[0], &withdrawal, result, err));
    ml_print_result(args, result, ml_json_get(result, "withdrawals"), ml_withdrawal_columns);
    return ML_OK;
}

static ml_status erase(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = { { .key = "rater", .heading = "erased" },
                                         { .key = "analyses", .heading = "analyses_changed" },
                                         { 0 } };

    ML_TRY(ml_study_erase(store, args->operands[0], args->operands[1], result, err));
    ml_print_row(args, result, result, columns);
    return ML_OK;
}

static int64_t ask_for_count(const ml_error *warning)
{
    char line[64];
    int64_t count;

    fprintf(stderr, "The %s.\nTo delete it, type the number of its votes: ", warning->message);
    return fgets(line, sizeof line, stdin) &&
                   ml_text_whole(ml_text_trim(line), 0, INT64_MAX, &count)
               ? count
               : -1;
}

static ml_status delete_study(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "name", .heading = "deleted" }, { .key = "votes" }, { .key = "forms" }, { 0 }
    };
    int confirmed = -1;

    ML_TRY(ml_args_whole(args, "--votes", 0, INT32_MAX, &confirmed, err));
    ml_status status = ml_study_delete(store, args->operands[0], confirmed, result, err);
    if (status == ML_CONFLICT && confirmed < 0 && isatty(STDIN_FILENO) && isatty(STDERR_FILENO))
        status = ml_study_delete(store, args->operands[0], ask_for_count(err), result, err);
    if (status == ML_CONFLICT) {
        const ml_error warning = *err;
        return ml_fail(err, status, "%s; to delete it all the same, add --votes %.0f",
                       warning.message, ml_json_number(result, "votes"));
    }
    if (status == ML_OK) ml_print_row(args, result, result, columns);
    return status;
}

static const ml_option withdraw_options[] = {
    { .name = "--reason", .value = "TEXT", .help = "why; it goes on record", .required = true },
    { 0 },
};

static const ml_option delete_options[] = {
    { .name = "--votes", .value = "N", .help = "confirms that its N real votes go with it" },
    { 0 },
};

const ml_command ml_study_removal_commands[] = {
    { .name = "study withdraw",
      .operands = "NAME STIMULUS",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Take a broken stimulus out of all runs and later analyses",
      .options = withdraw_options,
      .mode = ML_STORE_WRITE,
      .act = withdraw },
    { .name = "study erase",
      .operands = "NAME RATER|WORKER_ID",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Erase all that is stored about a rater",
      .mode = ML_STORE_WRITE,
      .act = erase },
    { .name = "study delete",
      ML_ONE_OPERAND("NAME"),
      .summary = "Delete a study with its raters, votes and media",
      .options = delete_options,
      .mode = ML_STORE_WRITE,
      .act = delete_study },
    { 0 },
};

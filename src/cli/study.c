#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "src/cli/study_removal.h"
#include "src/cli/workspace.h"
#include "src/http/address.h"
#include "src/service/export.h"
#include "src/service/studies.h"

static const ml_column summary_columns[] = {
    { .key = "name" },           { .key = "method" },           { .key = "state" },
    { .key = "stimulus_count" }, { .key = "invited" },          { .key = "finished" },
    { .key = "votes" },          { .key = "simulated_raters" }, { 0 },
};

static const ml_column overrule_columns[] = { { .key = "rater" },
                                              { .key = "decision" },
                                              { .key = "in_force" },
                                              { .key = "author" },
                                              { .key = "created_at" },
                                              { .key = "reason" },
                                              { 0 } };

static ml_status print_summary(const ml_args *args, ml_store *store, const char *name,
                               cJSON *result, ml_error *err)
{
    ML_TRY(ml_study_describe(store, name, result, err));
    ml_print_row(args, result, result, summary_columns);
    if (args->format != ML_FORMAT_TEXT) return ML_OK;
    printf("\nA run has %.0f steps, and takes about %.0f min.\n", ml_json_number(result, "steps"),
           ceil(ml_json_number(result, "expected_seconds") / 60));
    if (ml_json_get(result, "link"))
        printf("Its open link is %s\n", ml_json_string(result, "link"));
    return ML_OK;
}

static ml_status init(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = { { .key = "file" },
                                         { .key = "content" },
                                         { .key = "condition" },
                                         { .key = "reference" },
                                         { 0 } };
    const ml_init_request request = { args->operands[0], ml_args_text(args, "--name", NULL),
                                      ml_args_text(args, "--method", NULL),
                                      ml_args_text(args, "--condition-first", NULL) != NULL };
    cJSON *result = cJSON_CreateObject();
    const ml_status status = ml_study_init(&request, result, err);

    if (status == ML_OK)
        ml_print_result(args, result, ml_json_get(ml_json_get(result, "study"), "stimuli"),
                        columns);
    if (status == ML_OK && args->format == ML_FORMAT_TEXT)
        printf("\nWrote %s. Check it, then give it to `moslab study create`.\n",
               ml_json_string(result, "file"));
    cJSON_Delete(result);
    return status;
}

/* The workspace is not touched, or made, until the file has passed its checks. */
static ml_status create(const ml_args *args, ml_error *err)
{
    cJSON *result = cJSON_CreateObject();
    ml_store *store = NULL;
    ml_study_file file;
    const ml_study_source source = { .path = args->operands[0],
                                     .media_folder = ml_args_text(args, "--media", NULL),
                                     .name = ml_args_text(args, "--name", NULL),
                                     .seed = args->seed };
    ml_status status =
        ml_study_source_read(&source, &file, cJSON_AddArrayToObject(result, "notes"), err);

    if (status == ML_OK) status = ml_store_open(args->folder, ML_STORE_CREATE, &store, err);
    if (status == ML_OK) status = ml_study_create(store, &file, err);
    if (status == ML_OK) status = print_summary(args, store, file.study.name, result, err);
    ml_store_close(store);
    ml_study_file_free(&file);
    cJSON_Delete(result);
    return status;
}

static ml_status duplicate(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(ml_study_duplicate(store, args->operands[0], args->operands[1], args->seed,
                              cJSON_AddArrayToObject(result, "notes"), err));
    return print_summary(args, store, args->operands[1], result, err);
}

static ml_status list(const ml_args *args, ml_error *err)
{
    return ml_print_list(args, "studies", ml_store_list_studies, summary_columns, err);
}

static void print_flags(const cJSON *raters)
{
    static const ml_column columns[] = { { .key = "rater" }, { .key = "flag" }, { 0 } };
    cJSON *rows = cJSON_CreateArray();
    const cJSON *rater, *flag;

    cJSON_ArrayForEach (rater, raters) {
        const cJSON *flags = ml_json_get(rater, "flags");
        cJSON_ArrayForEach (flag, flags) {
            cJSON *row = ml_json_add_row(rows);
            cJSON_AddStringToObject(row, "rater", ml_json_string(rater, "name"));
            cJSON_AddStringToObject(row, "flag", ml_json_string(flag, "message"));
        }
    }
    ml_print_section(rows, columns);
    cJSON_Delete(rows);
}

static ml_status show(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column design_columns[] = {
        { .key = "seed" },           { .key = "screening" },
        { .key = "training_count" }, { .key = "stabilization_by" },
        { .key = "stabilization" },  { 0 },
    };
    static const ml_column stimulus_columns[] = {
        { .key = "name", .heading = "stimulus" },
        { .key = "content" },
        { .key = "condition" },
        { .key = "reference" },
        { .key = "width" },
        { .key = "height" },
        { .key = "seconds", .decimals = 2 },
        { .key = "votes" },
        { .key = "withdrawn" },
        { 0 },
    };
    static const ml_column rater_columns[] = {
        { .key = "name", .heading = "rater" },
        { .key = "worker" },
        { .key = "outcome" },
        { .key = "answered" },
        { .key = "total" },
        { .key = "code" },
        { .key = "seconds" },
        { .key = "started_at" },
        { .key = "simulated" },
        { 0 },
    };
    static const ml_column warning_columns[] = { { .key = "message", .heading = "warning" },
                                                 { 0 } };

    ML_TRY(print_summary(args, store, args->operands[0], result, err));
    if (args->format != ML_FORMAT_TEXT) return ML_OK;
    cJSON *design = ml_json_one_row(result);
    ml_print_section(design, design_columns);
    ml_print_section(ml_json_get(result, "stimuli"), stimulus_columns);
    ml_print_section(ml_json_get(result, "raters"), rater_columns);
    print_flags(ml_json_get(result, "raters"));
    ml_print_section(ml_json_get(result, "overrules"), overrule_columns);
    ml_print_section(ml_json_get(result, "withdrawals"), ml_withdrawal_columns);
    ml_print_section(ml_json_get(result, "warnings"), warning_columns);
    cJSON_Delete(design);
    return ML_OK;
}

static ml_status open_study(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    int target = 0;

    ML_TRY(ml_args_whole(args, "--target", 1, ML_MAX_TARGET, &target, err));
    ML_TRY(ml_study_set_state_and_target(store, args->operands[0], ML_STATE_OPEN, target, err));
    return print_summary(args, store, args->operands[0], result, err);
}

static ml_status pause_study(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(ml_study_set_state(store, args->operands[0], ML_STATE_PAUSED, err));
    return print_summary(args, store, args->operands[0], result, err);
}

static ml_status close_study(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(ml_study_set_state(store, args->operands[0], ML_STATE_CLOSED, err));
    return print_summary(args, store, args->operands[0], result, err);
}

static ml_status invite(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column for_people[] = { { .key = "rater" }, { .key = "link" }, { 0 } };
    static const ml_column for_programs[] = {
        { .key = "rater" }, { .key = "token" }, { .key = "link" }, { 0 }
    };
    const char *given = ml_args_text(args, "--public-url", NULL);
    char *url = NULL;
    int count = 1;

    ML_TRY(ml_args_whole(args, "--count", 1, ML_MAX_NEW_RATERS, &count, err));
    if (given) ML_TRY(ml_public_url(given, &url, err));
    ml_status status = ml_study_invite(store, args->operands[0], count, url, result, err);
    if (status == ML_OK)
        ml_print_result(args, result, ml_json_get(result, "invitations"),
                        args->format == ML_FORMAT_TEXT ? for_people : for_programs);
    free(url);
    return status;
}

static ml_status simulate(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "name", .heading = "rater" }, { .key = "simulated" }, { .key = "spammer" }, { 0 }
    };
    ml_panel_request request = { .seed = args->seed };

    ML_TRY(ml_args_whole(args, "--raters", 1, ML_MAX_NEW_RATERS, &request.raters, err));
    ML_TRY(ml_args_whole(args, "--spammers", 0, request.raters, &request.spammers, err));
    ML_TRY(ml_study_simulate(store, args->operands[0], &request, result, err));
    ml_print_result(args, result, ml_json_get(result, "raters"), columns);
    return ML_OK;
}

static ml_status overrule(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    const ml_overrule decided = { args->operands[1], args->operands[2],
                                  ml_args_text(args, "--reason", NULL), getenv("USER") };

    ML_TRY(ml_study_overrule(store, args->operands[0], &decided, result, err));
    ml_print_result(args, result, ml_json_get(result, "overrules"), overrule_columns);
    return ML_OK;
}

static ml_status export(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    int table = ML_TABLE_VOTES;

    (void)result;
    ML_TRY(ml_args_choice(args, "--table", ml_export_names, &table, err));
    return ml_study_export(store,
                           &(ml_export){ args->operands[0], (ml_export_table)table, NULL,
                                         args->format == ML_FORMAT_JSON, stdout },
                           err);
}

static const ml_option open_options[] = {
    { .name = "--target", .value = "N", .help = "a new count for the study's target" },
    { 0 },
};

static const ml_option overrule_options[] = {
    { .name = "--reason", .value = "TEXT", .help = "why; it goes on record", .required = true },
    { 0 },
};

static const ml_option init_options[] = {
    { .name = "--name", .value = "NAME", .help = "instead of the folder's name" },
    { .name = "--method",
      .value = "METHOD",
      .help = "acr, acr-hr, acr-continuous, dsis, ccr or pc" },
    { .name = "--condition-first",
      .help = "names without a reference are like telea_art or telea/art" },
    { 0 },
};

static const ml_option create_options[] = {
    { .name = "--name", .value = "NAME", .help = "instead of the name in the file" },
    { .name = "--media", .value = "DIR", .help = "where a QualityCrowd2 batch has its media" },
    { 0 },
};

static const ml_option invite_options[] = {
    { .name = "--count", .value = "N", .help = "how many links; default 1" },
    { .name = "--public-url",
      .value = "URL",
      .help = "how links start; default the address last served" },
    { 0 },
};

static const ml_option simulate_options[] = {
    { .name = "--raters", .value = "N", .help = "how many simulated raters", .required = true },
    { .name = "--spammers", .value = "K", .help = "how many of those click at random" },
    { 0 },
};

static const ml_option export_options[] = {
    { .name = "--table",
      .value = "TABLE",
      .help = "votes (the default), forms, raters, invitations or scores" },
    { 0 },
};

const ml_command ml_study_commands[] = {
    { .name = "study init",
      ML_ONE_OPERAND("FOLDER"),
      .summary = "Propose a study.json from the names of a folder's pictures or clips",
      .options = init_options,
      .run = init },
    { .name = "study create",
      ML_ONE_OPERAND("FILE|FOLDER"),
      .summary = "Make a draft study from a study.json or a QualityCrowd2 batch",
      .options = create_options,
      .run = create },
    { .name = "study duplicate",
      .operands = "NAME NEW_NAME",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Make a draft like another study, without its raters",
      .mode = ML_STORE_WRITE,
      .act = duplicate },
    { .name = "study list", .summary = "List the studies", .run = list },
    { .name = "study show",
      ML_ONE_OPERAND("NAME"),
      .summary = "Show a study's design, stimuli and raters",
      .mode = ML_STORE_READ,
      .act = show },
    { .name = "study open",
      ML_ONE_OPERAND("NAME"),
      .summary = "Let raters in",
      .options = open_options,
      .mode = ML_STORE_WRITE,
      .act = open_study },
    { .name = "study pause",
      ML_ONE_OPERAND("NAME"),
      .summary = "Have raters wait until it is opened again",
      .mode = ML_STORE_WRITE,
      .act = pause_study },
    { .name = "study close",
      ML_ONE_OPERAND("NAME"),
      .summary = "Take no more votes",
      .mode = ML_STORE_WRITE,
      .act = close_study },
    { .name = "study invite",
      ML_ONE_OPERAND("NAME"),
      .summary = "Make personal links, each good for one run",
      .options = invite_options,
      .mode = ML_STORE_WRITE,
      .act = invite },
    { .name = "study simulate",
      ML_ONE_OPERAND("NAME"),
      .summary = "Have simulated raters finish a study",
      .options = simulate_options,
      .mode = ML_STORE_WRITE,
      .act = simulate },
    { .name = "study overrule",
      .operands = "NAME RATER keep|reject|rules",
      .min_operands = 3,
      .max_operands = 3,
      .summary = "Keep or reject a rater, whatever screening says",
      .options = overrule_options,
      .mode = ML_STORE_WRITE,
      .act = overrule },
    { .name = "study export",
      ML_ONE_OPERAND("NAME"),
      .summary = "Write the votes, forms, raters, links or objective scores as CSV",
      .options = export_options,
      .mode = ML_STORE_READ,
      .act = export },
    { 0 },
};

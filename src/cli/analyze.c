/* analyze, compare and correlate, and their stored results. */
#include <stdlib.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/table.h"
#include "lib/text.h"
#include "src/cli/result.h"
#include "src/cli/workspace.h"
#include "src/service/evaluate.h"
#include "src/service/export.h"
#include "src/store/analyses.h"

static cJSON *options_of(const ml_args *args)
{
    cJSON *options = cJSON_CreateObject();

    for (const ml_json_field *field = ml_evaluation_options; field->key; field++) {
        char *name = ml_format("--%s", field->key);
        for (char *at = strchr(name, '_'); at; at = strchr(at, '_'))
            *at = '-';
        if (ml_args_text(args, name, NULL))
            cJSON_AddStringToObject(options, field->key, ml_args_text(args, name, NULL));
        free(name);
    }
    return options;
}

/* `store` is NULL where all operands are files. */
static ml_status evaluate_in(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    cJSON *options = options_of(args);
    const ml_evaluation evaluation = {
        .kind = args->command->name,
        .sources = { { .name = args->operands[0] },
                     { .name = args->operand_count > 1 ? args->operands[1] : NULL } },
        .options = options,
        .author = getenv("USER"),
        .keep = store != NULL,
        .on_progress = ml_print_progress
    };
    ml_status status = ml_evaluate(store, &evaluation, result, err);

    cJSON_Delete(options);
    return status == ML_OK ? ml_present_result(args, result, err) : status;
}

static ml_status evaluate(const ml_args *args, ml_error *err)
{
    const ml_result_table *table;

    /* Before anything is stored. */
    if (ml_args_text(args, "--table", NULL))
        ML_TRY(ml_result_table_named(args->command->name, ml_args_text(args, "--table", NULL),
                                     &table, err));
    for (int i = 0; i < args->operand_count; i++)
        if (ml_source_is_stored(args->operands[i]))
            return ml_in_workspace(args, ML_STORE_WRITE, evaluate_in, err);
    cJSON *result = cJSON_CreateObject();
    ml_status status = evaluate_in(args, NULL, result, err);
    cJSON_Delete(result);
    return status;
}

static ml_status load(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    const char *given = args->operands[0], *number = ml_text_after(given, "analysis:");
    int64_t id;

    if (!ml_text_whole(number ? number : given, 0, INT64_MAX, &id))
        return ml_fail(err, ML_USAGE, "\"%s\" is not the number of an analysis", given);
    return ml_store_get_analysis(store, id, result, err);
}

static ml_status show(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(load(args, store, result, err));
    return ml_present_result(args, result, err);
}

static ml_status print_votes(const ml_args *args, ml_store *store, const cJSON *result,
                             const cJSON *input, ml_error *err)
{
    const ml_vote_choice analysed = { (int64_t)ml_json_number(input, "last_answer"),
                                      (int64_t)ml_json_number(input, "last_withdrawal"),
                                      ml_json_flag(input, "simulated") };
    const ml_export export = { ml_json_string(input, "study"), ML_TABLE_VOTES, &analysed,
                               args->format == ML_FORMAT_JSON, stdout };

    ML_TRY(
        ml_store_check_analysed(store, (int64_t)ml_json_number(result, "id"), export.study, err));
    return ml_study_export(store, &export, err);
}

static ml_status print_input(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ml_buffer bytes = { 0 };
    int number = 1;

    ML_TRY(load(args, store, result, err));
    ML_TRY(ml_args_whole(args, "--input", 1, cJSON_GetArraySize(ml_json_get(result, "inputs")),
                         &number, err));
    const cJSON *input = cJSON_GetArrayItem(ml_json_get(result, "inputs"), number - 1);
    if (ml_json_get(input, "study")) return print_votes(args, store, result, input, err);
    char *path = ml_store_media_path(store, ml_json_string(input, "sha256"));
    ml_status status = ml_file_read(path, ML_MAX_TABLE_FILE, &bytes, err);
    ml_print_buffer(&bytes);
    free(path);
    return status;
}

static ml_status list(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "id" },         { .key = "kind" },      { .key = "inputs" },
        { .key = "votes" },      { .key = "model" },     { .key = "screening" },
        { .key = "created_at" }, { .key = "simulated" }, { 0 },
    };
    return ml_print_list(args, "analyses", ml_store_list_analyses, columns, err);
}

static void describe_ratings(ml_buffer *out)
{
    static const char *const kinds[] = { "analyze", "compare", "correlate" };

    ml_buffer_puts(
        out, "\nRatings are a long, wide, paired or averaged table; a sureal data set in JSON;\n"
             "study:NAME; or analysis:ID. With either of the last two, the result is "
             "stored.\n\nTables:\n");
    for (size_t i = 0; i < ML_COUNT(kinds); i++) {
        ml_buffer_printf(out, "  %-11s", kinds[i]);
        for (const ml_result_table *table = ml_result_tables(kinds[i]); table->name; table++)
            ml_buffer_printf(out, "%s%s", table->name, table[1].name ? ", " : "\n");
    }
}

/* clang-format off */
#define OPTION(option, takes, text) { .name = (option), .value = (takes), .help = (text) }

#define OUTPUT_OPTIONS \
    OPTION("--table", "TABLE", "print this table alone"), \
    OPTION("--report", "FILE.html", "also write a self-contained report"), \
    OPTION("--export", "DIR", "also write each plot as SVG, each table as CSV and LaTeX")

#define RATINGS_OPTIONS \
    OPTION("--screen", "RULES", "none, or of bt500,correlation,vqeg and a study's checks; default a study's own"), \
    OPTION("--model", "MODEL", "mos, p913 or p910; for paired comparisons bt or thurstone"), \
    OPTION("--mct", "R", "ceiling of the correlation rule's threshold; default 0.7"), \
    OPTION("--scale", "LOW,HIGH", "the ends of a file's scale; default by its votes"), \
    OPTION("--columns", "ROLE=NAME,...", "name a file's columns, as in rater=who,ignore=age")

#define AGAINST_OPTION OPTION("--against", "SCORE", "mos (the default) or dmos")

static const ml_option analyze_options[] = {
    RATINGS_OPTIONS,
    OPTION("--keep", "RATERS", "count these raters whatever screening says"),
    OPTION("--reject", "RATERS", "leave these raters out"),
    OPTION("--reason", "TEXT", "why; it goes on record"),
    OPTION("--target-ci", "WIDTH", "half-width to plan for; default a twentieth of the scale"),
    OUTPUT_OPTIONS,
    { 0 },
};

static const ml_option compare_options[] = {
    RATINGS_OPTIONS,
    OPTION("--columns-b", "ROLE=NAME", "the same for B, if it differs; auto for none"),
    AGAINST_OPTION,
    OUTPUT_OPTIONS,
    { 0 },
};

static const ml_option correlate_options[] = {
    OPTION("--fit", "FIT", "none, linear, cubic (default), cubic-free, logistic4, logistic5"),
    AGAINST_OPTION,
    { .name = "--metrics", .alias = "-m", .value = "LIST", .help = "what to score a study with" },
    RATINGS_OPTIONS,
    OUTPUT_OPTIONS,
    { 0 },
};
/* clang-format on */

static const ml_option show_options[] = { OUTPUT_OPTIONS, { 0 } };
static const ml_option input_options[] = { OPTION("--input", "N", "1 (the default) or 2"), { 0 } };

const ml_command ml_analyze_commands[] = {
    { .name = "analyze",
      ML_ONE_OPERAND("RATINGS"),
      .summary = "Compute scores with their intervals, and screen raters",
      .options = analyze_options,
      .more_help = describe_ratings,
      .run = evaluate },
    { .name = "compare",
      .operands = "RATINGS_A RATINGS_B",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Tell how well two studies of the same stimuli agree",
      .options = compare_options,
      .more_help = describe_ratings,
      .run = evaluate },
    { .name = "correlate",
      .operands = "RATINGS [SCORES.csv]",
      .min_operands = 1,
      .max_operands = 2,
      .summary = "Tell how well metrics predict people's scores",
      .options = correlate_options,
      .more_help = describe_ratings,
      .run = evaluate },
    { .name = "analysis list", .summary = "List the stored analyses", .run = list },
    { .name = "analysis show",
      ML_ONE_OPERAND("ID"),
      .summary = "Show a stored analysis",
      .options = show_options,
      .mode = ML_STORE_READ,
      .act = show },
    { .name = "analysis input",
      ML_ONE_OPERAND("ID"),
      .summary = "Write exactly the votes or the file that went into it",
      .options = input_options,
      .mode = ML_STORE_READ,
      .act = print_input },
    { 0 },
};

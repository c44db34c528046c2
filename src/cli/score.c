#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "metrics/scorer.h"
#include "src/cli/output.h"

/* Appends a pair's scores, or those of each of its frames, as flat rows. */
static void add_rows(const cJSON *pair, bool per_frame, cJSON *rows)
{
    const cJSON *scores = ml_json_get(pair, per_frame ? "frames" : "scores");
    const cJSON *item = per_frame && scores ? scores->child : scores;
    const char *name = ml_json_string(pair, "stimulus");

    do {
        cJSON *row = item ? cJSON_Duplicate(item, true) : cJSON_CreateObject();
        if (name) cJSON_AddStringToObject(row, "stimulus", name);
        cJSON_AddItemToArray(rows, row);
    } while (per_frame && item && (item = item->next));
}

static void print_scores(const ml_args *args, const ml_scorer *scorer, const cJSON *result,
                         unsigned assumed)
{
    static const char *const labels[2][2][3] = { { { NULL }, { "frame" } },
                                                 { { "stimulus" }, { "stimulus", "frame" } } };
    const cJSON *list = ml_json_get(result, "results");
    /* CSV is one table: the curves if they are asked for. Text has the means below them. */
    const int tables = scorer->per_frame && args->format == ML_FORMAT_TEXT ? 2 : 1;

    for (int table = 0; table < tables; table++) {
        const bool curves = scorer->per_frame && table == 0;
        cJSON *rows = cJSON_CreateArray();
        for (const cJSON *pair = list ? list->child : result; pair; pair = pair->next)
            add_rows(pair, curves, rows);
        ml_column *columns = ml_scorer_columns(scorer, labels[list != NULL][curves], rows, assumed);
        if (table == 0)
            ml_print_result(args, result, rows, columns);
        else
            ml_print_section(rows, columns);
        free(columns);
        cJSON_Delete(rows);
    }
}

static ml_status score_pair(const ml_args *args, const ml_scorer *scorer, cJSON *result,
                            ml_error *err)
{
    const ml_score_job job = {
        .files = { args->operands[0], args->operands[1], ml_args_text(args, "--mask", NULL) },
        .source = ml_args_text(args, "--source", NULL),
        .on_progress = ml_print_progress,
    };

    if (job.source && !ml_scorer_uses_source(scorer))
        return ml_fail(err, ML_USAGE, "none of these metrics uses --source; add dsqm to -m");
    ML_TRY(ml_score_run(scorer, &job, result, err));
    print_scores(args, scorer, result, 0);
    return ML_OK;
}

/* A note that many pairs have is told once. */
static void tell_notes(const cJSON *pairs)
{
    typedef struct {
        const char *first_pair;
        int others;
    } tally;
    ml_names messages = { 0 };
    tally *tallies = NULL;
    size_t capacity = 0;
    const cJSON *pair, *note;

    cJSON_ArrayForEach (pair, pairs) {
        const cJSON *notes = ml_json_get(pair, "notes");
        cJSON_ArrayForEach (note, notes) {
            const int known = messages.count;
            const int number = ml_names_add(&messages, ml_json_string(note, "message"));
            tallies = ml_grow(tallies, &capacity, (size_t)messages.count, sizeof *tallies);
            if (number == known)
                tallies[number] = (tally){ ml_json_string(pair, "stimulus"), 0 };
            else
                tallies[number].others++;
        }
    }
    for (int i = 0; tallies && i < messages.count; i++) {
        ml_buffer line = { 0 };
        ml_buffer_puts(&line, tallies[i].first_pair);
        if (tallies[i].others) ml_buffer_printf(&line, " and %d more", tallies[i].others);
        ml_buffer_printf(&line, ": %s", ml_names_at(&messages, i));
        ml_print_message("note", line.data);
        ml_buffer_free(&line);
    }
    free(tallies);
    ml_names_free(&messages);
}

static ml_status score_list(const ml_args *args, const ml_scorer *scorer, const char *path,
                            cJSON *result, ml_error *err)
{
    int failed = 0, count = 0;
    bool masked;
    const cJSON *pair;

    ML_TRY(ml_score_list(scorer, path, ml_print_progress, result, &masked, err));
    const cJSON *pairs = ml_json_get(result, "results");
    cJSON_ArrayForEach (pair, pairs) {
        const char *error = ml_json_string(pair, "error");
        if (error) ml_print_message("error", error);
        failed += error != NULL;
        count++;
    }
    tell_notes(pairs);
    print_scores(args, scorer, result, masked ? ML_NEEDS_HOLES : 0);
    return failed ? ml_fail(err, ML_INVALID, "%d of %d pairs have no scores", failed, count)
                  : ML_OK;
}

static ml_status read_options(const ml_args *args, ml_scorer *scorer, ml_error *err)
{
    ml_reading *reading = &scorer->reading;

    ML_TRY(ml_scorer_init(scorer, ml_args_text(args, "--metrics", ML_DEFAULT_METRICS),
                          args->assignments, err));
    scorer->per_frame = ml_args_text(args, "--per-frame", NULL) != NULL;
    scorer->maps = ml_args_text(args, "--maps", NULL);
    ML_TRY(ml_args_size(args, &reading->width, &reading->height, err));
    ML_TRY(ml_args_positive(args, "--peak", &reading->white, err));
    reading->pixel_format = ml_args_text(args, "--pix-fmt", NULL);
    if (!reading->pixel_format) return ML_OK;
    if (!ml_frame_layout_parse(reading->pixel_format, &(ml_frame_layout){ 0 }))
        return ml_fail(err, ML_USAGE,
                       "--pix-fmt %s: give gray, yuv420p, yuv422p or yuv444p, and above 8 bits the "
                       "depth, as in yuv420p10le",
                       reading->pixel_format);
    return reading->width
               ? ML_OK
               : ml_fail(err, ML_USAGE, "--pix-fmt is for raw YUV, which needs --size too");
}

/* Scores the pairs of a list or, if that is NULL, the two operands. */
static ml_status score_and_print(const ml_args *args, const char *list, ml_error *err)
{
    cJSON *result = cJSON_CreateObject();
    ml_scorer scorer;
    ml_status status = read_options(args, &scorer, err);

    if (status == ML_OK)
        status = list ? score_list(args, &scorer, list, result, err)
                      : score_pair(args, &scorer, result, err);
    ml_scorer_free(&scorer);
    cJSON_Delete(result);
    return status;
}

static ml_status score(const ml_args *args, ml_error *err)
{
    const char *list = ml_args_text(args, "--list", NULL);

    if (args->operand_count != (list ? 0 : 2))
        return ml_fail(err, ML_USAGE, "score needs either REFERENCE and TEST, or --list PAIRS.csv");
    if (list && ml_args_text(args, "--mask", NULL))
        return ml_fail(err, ML_USAGE, "with --list, masks go in the list's column \"mask\"");
    if (list && ml_args_text(args, "--source", NULL))
        return ml_fail(err, ML_USAGE,
                       "with --list, source views go in the list's column \"source\"");
    return score_and_print(args, list, err);
}

static void describe_metrics(ml_buffer *out)
{
    ml_buffer_puts(out,
                   "\nAn input is a picture, numbered pictures such as f%03d.png, Y4M, raw YUV, "
                   "a video,\nor - for standard input.\n"
                   "\nMetrics, and their settings with defaults:\n");
    for (const ml_metric *const *metric = ml_metrics; *metric; metric++) {
        ml_buffer_printf(out, "  %-8s%s\n          %s; %s is better\n", (*metric)->config.name,
                         (*metric)->summary, (*metric)->range,
                         (*metric)->higher_is_better ? "higher" : "lower");
        ml_settings_describe(&(*metric)->config, out);
    }
}

static void add_text(cJSON *array, const char *text)
{
    cJSON_AddItemToArray(array, cJSON_CreateString(text));
}

static void describe_metric(const ml_metric *metric, const void *params, cJSON *row)
{
    cJSON_AddStringToObject(row, "name", metric->config.name);
    cJSON_AddStringToObject(row, "summary", metric->summary);
    cJSON *needs = cJSON_AddArrayToObject(row, "needs");
    add_text(needs, metric->uses_source ? "source" : "reference");
    if (metric->kinds->needs & ML_NEEDS_HOLES) add_text(needs, "mask");
    if (ml_metric_is_temporal(metric)) add_text(needs, "sequence");
    cJSON_AddNumberToObject(row, "min_side", metric->min_side ? metric->min_side(params) : 1);
    cJSON_AddStringToObject(row, "range", metric->range);
    cJSON_AddStringToObject(row, "better", metric->higher_is_better ? "higher" : "lower");
    cJSON *scores = cJSON_AddArrayToObject(row, "scores");
    for (int k = 0; k < ML_MAX_SCORES_OF_METRIC && metric->kinds[k].name; k++)
        add_text(scores, metric->kinds[k].name);
    ml_settings_list(&metric->config, cJSON_AddArrayToObject(row, "settings"));
}

static ml_status list_metrics(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = { { .key = "name" },
                                         { .key = "needs" },
                                         { .key = "min_side" },
                                         { .key = "range" },
                                         { .key = "better" },
                                         { .key = "summary" },
                                         { 0 } };
    cJSON *result = cJSON_CreateObject(), *rows = cJSON_AddArrayToObject(result, "metrics");
    ml_buffer settings = { 0 };
    ml_scorer scorer;
    ml_status status = ml_scorer_init(&scorer, "all", (ml_assignments){ 0 }, err);

    ml_buffer_puts(&settings, "\nSettings with their defaults, for `moslab score --set`:\n");
    for (int i = 0; status == ML_OK && i < scorer.count; i++) {
        describe_metric(scorer.metrics[i], scorer.params[i], ml_json_add_row(rows));
        ml_settings_describe(&scorer.metrics[i]->config, &settings);
    }
    if (status == ML_OK) ml_print_result(args, result, rows, columns);
    if (status == ML_OK && args->format == ML_FORMAT_TEXT) ml_print_buffer(&settings);
    ml_buffer_free(&settings);
    ml_scorer_free(&scorer);
    cJSON_Delete(result);
    return status;
}

static const ml_option options[] = {
    { .name = "--metrics",
      .alias = "-m",
      .value = "LIST",
      .help = "names with commas, or all; default " ML_DEFAULT_METRICS },
    { .name = "--mask", .value = "HOLES", .help = "also score only where this input is not black" },
    { .name = "--source", .value = "VIEW", .help = "the view that TEST was made from, for dsqm" },
    { .name = "--list",
      .value = "PAIRS.csv",
      .help = "score each row of stimulus,reference,test[,mask,source]" },
    { .name = "--per-frame", .help = "also give the scores of each frame" },
    { .name = "--maps", .value = "DIR", .help = "write pictures of where each metric finds fault" },
    { .name = "--size", .value = "WxH", .help = "the size of raw YUV" },
    { .name = "--pix-fmt",
      .value = "FORMAT",
      .help = "its format, such as yuv422p10le; default " ML_DEFAULT_PIXEL_FORMAT },
    { .name = "--peak", .value = "VALUE", .help = "white in a PFM picture; default 1" },
    { .name = "--set", .value = "NAME.KEY=VALUE", .help = "change a setting; may be repeated" },
    { 0 },
};

const ml_command ml_score_commands[] = {
    { .name = "score",
      .operands = "[REFERENCE TEST]",
      .summary = "Score a picture or video against its reference, or a list of such pairs",
      .max_operands = 2,
      .options = options,
      .more_help = describe_metrics,
      .run = score },
    { .name = "metrics",
      .summary = "List the metrics, with their needs, ranges and settings",
      .run = list_metrics },
    { 0 },
};

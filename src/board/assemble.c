/* A board as it is stored: what was run, and every result. Ranks are made when it is shown. */
#include "config.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/run.h"

static void copy(cJSON *to, const cJSON *from, const char *const *keys)
{
    for (; *keys; keys++)
        if (ml_json_get(from, *keys))
            ml_json_set(to, *keys, cJSON_Duplicate(ml_json_get(from, *keys), true));
}

#define COPY(to, from, ...) copy(to, from, (const char *const[]){ __VA_ARGS__, NULL })

/* Relative to the workspace. */
static void add_file(cJSON *files, const char *name, const cJSON *job)
{
    const char *file = ml_json_string(ml_json_get(job, "made"), name);
    char *path = file ? ml_format("boards/jobs/%s/%s", ml_json_string(job, "key"), file) : NULL;

    ml_json_add_string(files, name, path);
    free(path);
}

typedef struct {
    cJSON *notes;
    ml_names said;
} notebook;

static void note_once(notebook *book, const char *about, const cJSON *note)
{
    char *message = ml_format("%s: %s", about, ml_json_string(note, "message"));
    const int before = book->said.count;

    if (ml_names_add(&book->said, message) == before)
        cJSON_AddStringToObject(
            ml_json_add_note(book->notes, ml_json_string(note, "code"), "%s", message), "case",
            about);
    free(message);
}

static void add_case(const cJSON *job, notebook *book, cJSON *row)
{
    static const char *const inputs[] = { "reference", "source", "image", "mask", "depth" };
    const cJSON *definition = ml_json_get(job, "definition"), *made = ml_json_get(job, "made"),
                *notes = ml_json_get(job, "notes"), *note;

    COPY(row, definition, "name");
    COPY(row, made, "width", "height", "frames", "first_frame", "hole_fraction", "has_base");
    COPY(row, job, "definition", "key", "rendered");
    cJSON *files = cJSON_AddObjectToObject(row, "files");
    for (size_t i = 0; i < ML_COUNT(inputs); i++)
        add_file(files, inputs[i], job);
    cJSON_ArrayForEach (note, notes)
        note_once(book, ml_json_string(definition, "name"), note);
}

static void add_algorithm(const cJSON *algorithm, cJSON *row)
{
    const bool ours = ml_algorithm_is(algorithm, "fill") || ml_algorithm_is(algorithm, "ceiling");

    COPY(row, algorithm, "name", "kind", "fill", "settings", "command", "timeout", "sequence",
         "depends", "folder");
    ml_json_add_string(row, "version",
                       ours ? PACKAGE_VERSION : ml_json_string(algorithm, "version"));
    if (ml_algorithm_is(algorithm, "command") && !ml_json_get(algorithm, "error"))
        cJSON_AddStringToObject(row, "digest", ml_json_string(algorithm, "files"));
    cJSON_AddBoolToObject(row, "own_warp", ml_json_flag(algorithm, "own_warp"));
}

static bool has_message(const cJSON *notes, const cJSON *note)
{
    const cJSON *other;

    cJSON_ArrayForEach (other, notes)
        if (cJSON_Compare(other, note, true)) return true;
    return false;
}

/* What holds for a whole case is said once, on the board. A still has no flicker, of course. */
static void add_notes(const cJSON *job, notebook *book, cJSON *row)
{
    const cJSON *case_job = ml_json_get(job, "case"), *made = ml_json_get(job, "made"), *note;
    const cJSON *of_scores = ml_json_get(made, "notes"), *of_fill = ml_json_get(made, "fill_notes");
    cJSON *notes = cJSON_AddArrayToObject(row, "notes");

    cJSON_ArrayForEach (note, of_scores) {
        const char *code = ml_json_string(note, "code");
        const ml_metric *metric = NULL;
        ml_error unknown;
        if (strcmp(code, "left_out") == 0)
            (void)ml_metric_find(ml_json_string(note, "score"), &metric, &unknown);
        if (metric && ml_metric_is_temporal(metric) &&
            ml_json_number(ml_json_get(case_job, "made"), "frames") == 1)
            continue;
        if (metric || strcmp(code, "no_source") == 0)
            note_once(book, ml_json_string(row, "case"), note);
        else
            cJSON_AddItemToArray(notes, cJSON_Duplicate(note, true));
    }
    cJSON_ArrayForEach (note, of_fill)
        if (!has_message(ml_json_get(case_job, "notes"), note))
            cJSON_AddItemToArray(notes, cJSON_Duplicate(note, true));
}

static void add_times(const cJSON *made, cJSON *row)
{
    const cJSON *times = ml_json_get(made, "seconds"), *time;
    cJSON *frames = ml_json_get(row, "frames"), *frame = frames ? frames->child : NULL;
    double total = 0;

    cJSON_ArrayForEach (time, times) {
        total += time->valuedouble;
        if (frame) cJSON_AddNumberToObject(frame, "seconds", time->valuedouble);
        frame = frame ? frame->next : NULL;
    }
    cJSON_AddNumberToObject(row, "seconds",
                            times && times->child ? total / cJSON_GetArraySize(times) : NAN);
}

static void add_result(const cJSON *job, notebook *book, cJSON *algorithm_row, cJSON *row)
{
    const cJSON *algorithm = ml_json_get(job, "algorithm"), *made = ml_json_get(job, "made");
    const double longest = ml_json_number(made, "longest_call"),
                 limit = ml_json_number(algorithm, "timeout");
    /* The limit may have been lowered since. */
    char *late = longest > limit ? ml_format("it took %.3g s, which is past its time limit of %g s",
                                             longest, limit)
                                 : NULL;

    if (late) made = NULL;
    ml_json_add_string(row, "case",
                       ml_json_string(ml_json_get(ml_json_get(job, "case"), "definition"), "name"));
    ml_json_add_string(row, "algorithm", ml_json_string(algorithm, "name"));
    cJSON_AddObjectToObject(row, "scores");
    COPY(row, made, "scores", "frames");
    add_times(made, row);
    cJSON_AddBoolToObject(row, "cached", ml_json_flag(job, "cached"));
    ml_json_add_string(row, "error", late ? late : ml_json_string(job, "error"));
    free(late);
    if (!made) return;
    add_file(row, "output", job);
    COPY(row, made, "digest");
    COPY(row, job, "key");
    add_notes(job, book, row);
    if (ml_json_flag(made, "own_warp") && !ml_json_get(algorithm, "own_warp"))
        ml_json_set(algorithm_row, "own_warp", cJSON_CreateTrue());
}

static bool any_result_has(const cJSON *results, const char *score)
{
    const cJSON *result;

    cJSON_ArrayForEach (result, results)
        if (cJSON_HasObjectItem(ml_json_get(result, "scores"), score)) return true;
    return false;
}

static void add_columns(const ml_run *run, cJSON *board)
{
    const ml_scorer *scorer = &run->shop.scorer;
    cJSON *columns = cJSON_AddArrayToObject(board, "columns");
    cJSON *settings =
        ml_json_set(board, "settings", cJSON_Duplicate(ml_json_get(run->plan, "plain_warp"), true));

    cJSON_DeleteItemFromObject(settings, "fill");
    for (int i = 0; i < scorer->count; i++) {
        const ml_metric *metric = scorer->metrics[i];
        ml_settings_record(&metric->config, scorer->params[i], settings);
        for (int k = 0; k < ML_MAX_SCORES_OF_METRIC && metric->kinds[k].name; k++) {
            const char *name = metric->kinds[k].name, *suffix = name + strlen(metric->config.name);
            if (!any_result_has(ml_json_get(board, "results"), name) &&
                strcmp(name, ml_json_string(run->plan, "ranked_by")) != 0)
                continue;
            cJSON *column = ml_json_add_row(columns);
            cJSON_AddStringToObject(column, "name", name);
            cJSON_AddStringToObject(column, "better",
                                    strcmp(suffix, "_signed") == 0 ? "zero"
                                    : metric->higher_is_better     ? "higher"
                                                                   : "lower");
            cJSON_AddNumberToObject(column, "decimals", ML_MIN(metric->kinds[k].decimals, 4));
            cJSON_AddBoolToObject(column, "main", k == 0 || strcmp(suffix, "_holes") == 0);
        }
    }
}

void ml_board_assemble(const ml_run *run, cJSON *board)
{
    const cJSON *planned = ml_json_get(run->plan, "algorithms"), *item;

    COPY(board, run->plan, "name", "title", "ranked_by", "seed", "notes");
    cJSON_AddStringToObject(board, "version", PACKAGE_VERSION);
    cJSON *cases = cJSON_AddArrayToObject(board, "cases"),
          *algorithms = cJSON_AddArrayToObject(board, "algorithms"),
          *results = cJSON_AddArrayToObject(board, "results"), *algorithm = NULL;
    notebook book = { .notes = ml_json_get(board, "notes") };

    cJSON_ArrayForEach (item, run->cases)
        add_case(item, &book, ml_json_add_row(cases));
    cJSON_ArrayForEach (item, planned)
        add_algorithm(item, ml_json_add_row(algorithms));
    cJSON_ArrayForEach (item, run->results) {
        algorithm = algorithm && algorithm->next ? algorithm->next : algorithms->child;
        add_result(item, &book, algorithm, ml_json_add_row(results));
    }
    ml_names_free(&book.said);
    add_columns(run, board);
}

/* Joins what people said to a board. A vote counts only for the very picture that it was given on:
 * a later run may have changed an output, and an edit of the draft may have changed a stimulus. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/board/board.h"
#include "src/service/evaluate.h"
#include "src/store/studies.h"
#include "studies/stats/validation.h"

typedef struct {
    ml_names names;
    const cJSON **rows;
} by_name;

static by_name index_rows(const cJSON *rows)
{
    by_name index = { .rows = ml_alloc((size_t)cJSON_GetArraySize(rows), sizeof(cJSON *)) };
    const cJSON *row;

    cJSON_ArrayForEach (row, rows)
        index.rows[ml_names_add(&index.names, ml_json_string(row, "name"))] = row;
    return index;
}

static const cJSON *row_named(const by_name *index, const char *name)
{
    const int found = name ? ml_names_find(&index->names, name) : ML_NONE;
    return found == ML_NONE ? NULL : index->rows[found];
}

static void index_free(by_name *index)
{
    ml_names_free(&index->names);
    free(index->rows);
}

static bool same(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

typedef struct {
    int current, outdated; /* stimuli of its condition */
} coverage;

/* Gives each result that is still a stimulus of the study its name, as "stimulus". */
static void match(const ml_stored_study *stored, const cJSON *rated, ml_board *board,
                  coverage *covered)
{
    by_name made = index_rows(rated), cases = index_rows(ml_json_get(board->json, "cases")),
            algorithms = index_rows(ml_json_get(board->json, "algorithms"));

    for (int i = 0; i < stored->study.stimulus_count; i++) {
        const ml_item *item = &stored->study.items[i];
        const cJSON *origin = row_named(&made, item->name);
        const int a = item->condition ? ml_names_find(&algorithms.names, item->condition) : ML_NONE;
        const int c =
            origin ? ml_names_find(&cases.names, ml_json_string(origin, "case")) : ML_NONE;
        if (a == ML_NONE) continue;
        cJSON *result = c == ML_NONE ? NULL : ml_board_result(board, c, a);
        const bool current =
            same(ml_json_string(origin, "media"), stored->media[i].digest) &&
            same(ml_json_string(origin, "digest"), ml_json_string(result, "digest"));
        if (current) ml_json_set(result, "stimulus", cJSON_CreateString(item->name));
        covered[a].current += current;
        covered[a].outdated += !current;
    }
    index_free(&made);
    index_free(&cases);
    index_free(&algorithms);
}

static void put_mos(cJSON *row, const cJSON *opinion)
{
    ml_json_set(row, "mos", cJSON_CreateNumber(ml_json_number(opinion, "mos")));
    ml_json_set(row, "mos_ci95", cJSON_CreateNumber(ml_json_number(opinion, "ci95")));
    ml_json_set(row, "mos_n", cJSON_CreateNumber(ml_json_number(opinion, "n")));
}

static void put_opinions(ml_board *board, const coverage *covered)
{
    by_name stimuli = index_rows(ml_json_get(board->analysis, "stimuli")),
            conditions = index_rows(ml_json_get(board->analysis, "conditions"));
    cJSON *notes = ml_json_get(board->json, "notes");
    int rated_cases = 0;

    for (int a = 0; a < board->algorithm_count; a++) {
        const char *name = ml_json_string(board->algorithms[a], "name");
        if (covered[a].outdated)
            ml_json_add_note(notes, "outdated",
                             "%s has no MOS: %d of its %d stimuli are not its outputs any more",
                             name, covered[a].outdated, covered[a].outdated + covered[a].current);
        else if (row_named(&conditions, name))
            put_mos(board->algorithms[a], row_named(&conditions, name));
    }
    for (int c = 0; c < board->case_count; c++) {
        bool rated = false;
        for (int a = 0; a < board->algorithm_count; a++) {
            cJSON *result = ml_board_result(board, c, a);
            const cJSON *opinion = row_named(&stimuli, ml_json_string(result, "stimulus"));
            if (opinion) put_mos(result, opinion);
            rated |= !isnan(ml_json_number(result, "mos"));
        }
        rated_cases += rated;
    }
    if (rated_cases && rated_cases < board->case_count)
        ml_json_add_note(notes, "partly_rated", "the MOS covers %d of the %d cases", rated_cases,
                         board->case_count);
    if (row_named(&conditions, "reference"))
        put_mos(cJSON_AddObjectToObject(ml_json_get(board->json, "study"), "reference"),
                row_named(&conditions, "reference"));
    index_free(&stimuli);
    index_free(&conditions);
}

static void collect_scores(const ml_board *board, ml_objective *objective)
{
    const size_t count = (size_t)board->case_count * (size_t)board->algorithm_count;

    for (int k = 0; k < board->column_count; k++)
        ml_names_add(&objective->metrics, board->columns[k].name);
    for (size_t i = 0; i < count; i++)
        if (!isnan(ml_json_number(board->results[i], "mos")))
            ml_names_add(&objective->stimuli, ml_json_string(board->results[i], "stimulus"));
    ml_objective_allocate(objective);
    for (size_t i = 0, stimulus = 0; i < count; i++) {
        if (isnan(ml_json_number(board->results[i], "mos"))) continue;
        for (int k = 0; k < board->column_count; k++) {
            const double value = ml_column_value(&board->columns[k], board->results[i]);
            *ml_objective_at(objective, (int)stimulus, k) =
                board->columns[k].direction == ML_ZERO_IS_BEST ? fabs(value) : value;
        }
        stimulus++;
    }
}

static void correlate(ml_board *board, cJSON *study)
{
    ml_objective objective = { 0 };
    ml_opinions opinions = { 0 };
    ml_error none;

    collect_scores(board, &objective);
    if (objective.stimuli.count &&
        ml_opinions_of(board->analysis, false, false, &opinions, &none) == ML_OK) {
        cJSON *result = board->correlation = cJSON_CreateObject();
        cJSON_AddStringToObject(result, "kind", "correlate");
        cJSON_AddStringToObject(cJSON_AddObjectToObject(result, "settings"), "against", "mos");
        cJSON_AddBoolToObject(result, "simulated", ml_json_flag(study, "simulated"));
        cJSON_AddArrayToObject(result, "notes");
        ml_correlate(&opinions, &objective, ML_FIT_CUBIC, result);
        cJSON *metrics = cJSON_Duplicate(ml_json_get(result, "metrics"), true), *metric;
        cJSON_ArrayForEach (metric, metrics)
            cJSON_DeleteItemFromObject(metric, "curve");
        ml_json_set(study, "metrics", metrics);
    }
    ml_opinions_free(&opinions);
    ml_objective_free(&objective);
}

static void describe_votes(ml_board *board, cJSON *study)
{
    const cJSON *raters = ml_json_get(board->analysis, "raters"), *rater;
    const bool simulated = ml_json_flag(board->analysis, "simulated");
    int rejected = 0;

    cJSON_ArrayForEach (rater, raters)
        rejected += ml_json_flag(rater, "rejected");
    cJSON_AddNumberToObject(study, "votes", fmax(ml_json_number(board->analysis, "votes"), 0));
    cJSON_AddNumberToObject(study, "raters", cJSON_GetArraySize(raters));
    cJSON_AddNumberToObject(study, "rejected", rejected);
    cJSON_AddBoolToObject(study, "simulated", simulated);
    cJSON_AddArrayToObject(study, "metrics");
    if (simulated)
        ml_json_add_note(ml_json_get(board->json, "notes"), "circular",
                         "the MOS is of simulated raters, who follow SSIM or, for clips, chance; "
                         "it says nothing about "
                         "the algorithms or the metrics");
}

/* Having no votes yet, or too few, is no failure. */
static ml_status analyse(ml_store *store, const char *study, ml_board *board, ml_error *err)
{
    char *source = ml_format("study:%s", study);
    const ml_status status =
        ml_evaluate(store, &(ml_evaluation){ .kind = "analyze", .sources = { { .name = source } } },
                    board->analysis = cJSON_CreateObject(), err);

    free(source);
    if (status == ML_OK || status == ML_SYSTEM) return status;
    if (status != ML_CONFLICT)
        ml_json_add_note(ml_json_get(board->json, "notes"), "no_mos", "no MOS: %s", err->message);
    cJSON_Delete(board->analysis);
    board->analysis = NULL;
    return ML_OK;
}

ml_status ml_board_join_study(ml_store *store, const char *name, const cJSON *rated,
                              ml_board *board, ml_error *err)
{
    const ml_stored_study *stored;
    ml_study_state state;
    const ml_status found = ml_store_study_named(store, name, &stored, err);

    if (found != ML_OK) return found == ML_NOT_FOUND ? ML_OK : found;
    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    cJSON *study = ml_json_set(board->json, "study", cJSON_CreateObject());
    cJSON_AddStringToObject(study, "name", name);
    cJSON_AddStringToObject(study, "state", state.name);
    cJSON_AddStringToObject(study, "method", stored->study.method->name);

    coverage *covered = ml_alloc((size_t)board->algorithm_count, sizeof *covered);
    match(stored, rated, board, covered);
    const ml_status status = analyse(store, name, board, err);
    if (status == ML_OK) describe_votes(board, study);
    if (status == ML_OK && board->analysis) {
        put_opinions(board, covered);
        correlate(board, study);
    }
    free(covered);
    return status;
}

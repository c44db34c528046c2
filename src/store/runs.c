#include "src/store/runs.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "lib/text.h"
#include "src/store/sql.h"
#include "src/store/stock.h"
#include "src/store/tallies.h"

/* clang-format off */
#define RUN_OF_RATER \
    "SELECT r.id, r.study, seed, simulated, ended_at NOT NULL, verdict," \
    " coalesce(total, (SELECT steps FROM studies WHERE id = r.study))," \
    " CASE WHEN total IS NULL THEN 0 WHEN ended_at NOT NULL THEN total ELSE coalesce(" \
    "  (SELECT position FROM steps WHERE rater = r.id AND withdrawal IS NULL" \
    "   AND position > coalesce(latest.position, -1) ORDER BY position LIMIT 1), total) END," \
    " coalesce(latest.answered_at, opened_at, 0), code, worker, visit, task, submit_to" \
    " FROM raters r" ML_JOIN_LATEST_ANSWER
/* clang-format on */

static ml_status read_run_row(sqlite3_stmt *row, void *context, ml_error *err)
{
    enum { RATER, STUDY, SEED, SIMULATED, ENDED, VERDICT, TOTAL, NEXT, SINCE, FIRST_TEXT };
    const char *verdict = ml_column_text(row, VERDICT);
    const int outcome = verdict ? ml_text_find(verdict, ml_outcome_names) : ML_COMPLETE;
    ml_run *run = context;

    (void)err;
    *run = (ml_run){ .rater = sqlite3_column_int64(row, RATER),
                     .study = sqlite3_column_int64(row, STUDY),
                     .seed = (uint64_t)sqlite3_column_int64(row, SEED),
                     .simulated = sqlite3_column_int(row, SIMULATED),
                     .ended = sqlite3_column_int(row, ENDED),
                     .next = sqlite3_column_int(row, NEXT),
                     .total = sqlite3_column_int(row, TOTAL),
                     .waiting_since = sqlite3_column_int64(row, SINCE),
                     .outcome = outcome < 0 ? ML_NO_CONSENT : (ml_outcome)outcome };
    for (int i = 0; i < (int)ML_COUNT(run->texts); i++) {
        const char *text = ml_column_text(row, FIRST_TEXT + i);
        run->texts[i] = text ? ml_strdup(text) : NULL;
    }
    run->code = run->texts[0];
    run->worker = (ml_worker){ run->texts[1], run->texts[2], run->texts[3], run->texts[4] };
    return ML_OK;
}

static ml_status read_run(ml_store *store, ml_query query, ml_run *run, ml_error *err)
{
    *run = (ml_run){ 0 };
    ML_TRY(ml_sql_each(store, query, read_run_row, run, err));
    return run->rater ? ML_OK : ml_fail(err, ML_NOT_FOUND, ML_NO_SUCH_LINK);
}

ml_status ml_store_find_run(ml_store *store, const char *token, ml_run *run, ml_error *err)
{
    return read_run(store, ML_SQL(RUN_OF_RATER " WHERE token = ?", ML_TEXT(token)), run, err);
}

ml_status ml_store_get_run(ml_store *store, int64_t rater, ml_run *run, ml_error *err)
{
    return read_run(store, ML_SQL(RUN_OF_RATER " WHERE r.id = ?", ML_WHOLE(rater)), run, err);
}

void ml_run_free(ml_run *run)
{
    for (size_t i = 0; i < ML_COUNT(run->texts); i++)
        free(run->texts[i]);
    *run = (ml_run){ 0 };
}

ml_status ml_store_add_steps(ml_store *store, const ml_run *run, const ml_plan *plan, ml_error *err)
{
    const int64_t rater = run->rater, now = ml_now_ms();

    for (int i = 0; i < plan->count; i++) {
        const ml_step *step = &plan->steps[i];
        ML_TRY(ml_sql_run(
            store,
            ML_SQL(
                "INSERT INTO steps (rater, position, phase, item, partner, page, trial, swapped)"
                " VALUES (?, ?, ?, nullif(?, -1), nullif(?, -1), nullif(?, -1), nullif(?, -1), ?)",
                ML_WHOLE(rater), ML_WHOLE(i), ML_TEXT(ml_phase_names[step->phase]),
                ML_WHOLE(step->item), ML_WHOLE(step->partner), ML_WHOLE(step->page),
                ML_WHOLE(step->trial), ML_WHOLE(step->swapped)),
            err));
    }
    ML_TRY(ml_stock_note_beginning(store, run, now, err));
    return ml_sql_run(store,
                      ML_SQL("UPDATE raters SET opened_at = ?, total = ? WHERE id = ?",
                             ML_WHOLE(now), ML_WHOLE(plan->count), ML_WHOLE(rater)),
                      err);
}

#define STEP_OF_RATER                                                                              \
    "SELECT position, phase, item, partner, page, trial, swapped, withdrawal, a.id"                \
    " FROM steps LEFT JOIN answers a USING (rater, position) WHERE rater = ?"

static ml_status read_step(sqlite3_stmt *row, void *context, ml_error *err)
{
    enum { POSITION, PHASE, ITEM, PARTNER, PAGE, TRIAL, SWAPPED, WITHDRAWAL, ANSWER };
    const int phase = ml_text_find(ml_column_text(row, PHASE), ml_phase_names);

    if (phase < 0) return ml_fail(err, ML_SYSTEM, "the workspace is damaged: a step has no phase");
    *(ml_stored_step *)context = (ml_stored_step){
        sqlite3_column_int(row, POSITION),
        { (ml_phase)phase, ml_column_number(row, ITEM), ml_column_number(row, PARTNER),
          ml_column_number(row, PAGE), ml_column_number(row, TRIAL),
          sqlite3_column_int(row, SWAPPED) },
        sqlite3_column_type(row, WITHDRAWAL) != SQLITE_NULL,
        sqlite3_column_type(row, ANSWER) != SQLITE_NULL,
    };
    return ML_OK;
}

ml_status ml_store_get_step(ml_store *store, int64_t rater, int position, ml_stored_step *step,
                            ml_error *err)
{
    *step = (ml_stored_step){ .position = ML_NONE };
    return ml_sql_each(
        store, ML_SQL(STEP_OF_RATER " AND position = ?", ML_WHOLE(rater), ML_WHOLE(position)),
        read_step, step, err);
}

ml_status ml_store_get_step_after(ml_store *store, int64_t rater, int position,
                                  ml_stored_step *step, ml_error *err)
{
    *step = (ml_stored_step){ .position = ML_NONE };
    return ml_sql_each(store,
                       ML_SQL(STEP_OF_RATER
                              " AND position > ? AND withdrawal IS NULL ORDER BY position LIMIT 1",
                              ML_WHOLE(rater), ML_WHOLE(position)),
                       read_step, step, err);
}

static ml_status insert_answer(ml_store *store, int64_t rater, int position,
                               const ml_answer *answer, int64_t answered_at, ml_error *err)
{
    const ml_conduct *conduct = &answer->conduct;

    ML_TRY(ml_sql_run(
        store,
        ML_SQL(
            "INSERT INTO answers (rater, position, score, form, missed, response_ms, answered_at,"
            " viewport_width, viewport_height, pixel_ratio, device, focus_lost, stalls, unfit)"
            " VALUES (?, ?, ?, ?, ?, nullif(?, -1), ?, ?, ?, ?, ?, ?, ?, ?)",
            ML_WHOLE(rater), ML_WHOLE(position), ML_REAL(answer->score), ML_TEXT(answer->form),
            ML_WHOLE(answer->missed), ML_WHOLE(ML_MAX(answer->response_ms, -1)),
            ML_WHOLE(answered_at), ML_REAL(conduct->viewport_width),
            ML_REAL(conduct->viewport_height), ML_REAL(conduct->pixel_ratio),
            ML_TEXT(conduct->device), ML_REAL(conduct->focus_lost), ML_REAL(conduct->stalls),
            ML_WHOLE(answer->unfit)),
        err));
    return ml_store_tally_vote(store, rater, position, err);
}

ml_status ml_store_answer_step(ml_store *store, const ml_run *run, const ml_step *step,
                               const ml_answer *answer, ml_error *err)
{
    const int64_t now = ml_now_ms();

    ML_TRY(ml_stock_note_answer(store, run, step, answer->score, now, err));
    return insert_answer(store, run->rater, run->next, answer, now, err);
}

ml_status ml_store_add_answer(ml_store *store, int64_t rater, int position, const ml_answer *answer,
                              int64_t answered_at, ml_error *err)
{
    ml_store_forget_stocks(store);
    return insert_answer(store, rater, position, answer, answered_at, err);
}

ml_status ml_store_has_answer(ml_store *store, int64_t rater, int position, const ml_answer *answer,
                              bool *same, ml_error *err)
{
    int64_t count = 0;

    ML_TRY(ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM answers WHERE rater = ? AND position = ?"
                                " AND score IS ? AND form IS ?",
                                ML_WHOLE(rater), ML_WHOLE(position), ML_REAL(answer->score),
                                ML_TEXT(answer->form)),
                         &count, err));
    *same = count > 0;
    return ML_OK;
}

ml_status ml_store_count_early(ml_store *store, int64_t rater, int position, ml_error *err)
{
    return ml_sql_run(store,
                      ML_SQL("UPDATE raters SET early = early + 1, early_at = ?1"
                             " WHERE id = ?2 AND early_at IS NOT ?1",
                             ML_WHOLE(position), ML_WHOLE(rater)),
                      err);
}

static ml_status read_misses(sqlite3_stmt *row, void *misses, ml_error *err)
{
    (void)err;
    for (int check = ML_CHECK_GOLD; check <= ML_CHECK_QUALIFICATION; check++)
        ((int *)misses)[check] = sqlite3_column_int(row, check);
    return ML_OK;
}

ml_status ml_store_count_misses(ml_store *store, int64_t rater, int misses[ML_CHECKS],
                                ml_error *err)
{
    return ml_sql_each(store,
                       ML_SQL("SELECT " ML_COUNT_MISSES
                              " FROM answers JOIN steps USING (rater, position)"
                              " WHERE rater = ? AND withdrawal IS NULL",
                              ML_WHOLE(rater)),
                       read_misses, misses, err);
}

ml_status ml_store_end_run(ml_store *store, const ml_run *run, ml_outcome outcome, const char *code,
                           ml_error *err)
{
    ML_TRY(ml_stock_note_end(store, run, outcome, err));
    if (outcome != ML_COMPLETE) ML_TRY(ml_store_untally_rater(store, run->rater, err));
    return ml_sql_run(store,
                      ML_SQL("UPDATE raters SET ended_at = ?, verdict = nullif(?, 'complete'), "
                             "code = ? WHERE id = ?",
                             ML_WHOLE(ml_now_ms()), ML_TEXT(ml_outcome_names[outcome]),
                             ML_TEXT(code), ML_WHOLE(run->rater)),
                      err);
}

ml_status ml_store_add_pass(ml_store *store, int64_t rater, const char *name, ml_error *err)
{
    return ml_sql_run(
        store, ML_SQL("INSERT OR IGNORE INTO passes VALUES (?, ?)", ML_WHOLE(rater), ML_TEXT(name)),
        err);
}

ml_status ml_store_list_passes(ml_store *store, const char *worker, ml_names *names, ml_error *err)
{
    return ml_sql_names(store,
                        ML_SQL("SELECT p.name FROM raters r JOIN passes p ON p.rater = r.id"
                               " WHERE worker = ?",
                               ML_TEXT(worker)),
                        names, err);
}

ml_status ml_store_list_steps(ml_store *store, int64_t rater, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT position, phase, a.name AS a, b.name AS b, score, form, missed > 0 AS \"missed?\","
        "  response_ms, " ML_ISO_TIME("answered_at") " AS answered_at, " ML_CONDUCT_COLUMNS ","
        "  unfit AS \"unfit?\", withdrawal NOT NULL AS \"withdrawn?\""
        " FROM steps s LEFT JOIN answers USING (rater, position)"
        " JOIN raters r ON r.id = s.rater" ML_JOIN_SHOWN_ITEMS
        " WHERE s.rater = ? ORDER BY position", ML_WHOLE(rater)), rows, err);
    /* clang-format on */
}

#include "src/store/raters.h"

#include "lib/runtime.h"
#include "src/store/sql.h"

ml_status ml_store_count_raters(ml_store *store, int64_t study, bool simulated, int64_t *count,
                                ml_error *err)
{
    return ml_sql_number(store,
                         ML_SQL("SELECT max(ordinal) FROM raters WHERE study = ? AND simulated = ?",
                                ML_WHOLE(study), ML_WHOLE(simulated)),
                         count, err);
}

ml_status ml_store_add_rater(ml_store *store, int64_t study, const ml_new_rater *rater, int64_t *id,
                             ml_error *err)
{
    const ml_worker *worker = &rater->worker;

    ML_TRY(ml_sql_run(
        store,
        ML_SQL("INSERT INTO raters (study, name, simulated, invited, token, worker, visit, task,"
               " submit_to, browser_key, seed, created_at, ordinal)"
               " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 1 + coalesce("
               "  (SELECT max(ordinal) FROM raters WHERE study = ?1 AND simulated = ?3), 0))",
               ML_WHOLE(study), ML_TEXT(rater->name), ML_WHOLE(rater->simulated),
               ML_WHOLE(rater->invited), ML_TEXT(rater->token), ML_TEXT(worker->worker),
               ML_TEXT(worker->visit), ML_TEXT(worker->task), ML_TEXT(worker->submit_to),
               ML_TEXT(rater->browser_key), ML_WHOLE((int64_t)rater->seed), ML_WHOLE(ml_now_ms())),
        err));
    *id = sqlite3_last_insert_rowid(store->db);
    return ML_OK;
}

ml_status ml_store_find_rater(ml_store *store, int64_t study, const char *name, const char *worker,
                              cJSON **rater, ml_error *err)
{
    return ml_sql_row(store,
                      ML_SQL("SELECT id, name, worker, visit, token FROM raters"
                             " WHERE (study = ?1 AND name = ?2) OR (study = ?1 AND worker = ?3)",
                             ML_WHOLE(study), ML_TEXT(name), ML_TEXT(worker)),
                      rater, err);
}

ml_status ml_store_find_browser(ml_store *store, int64_t study, const char *browser_key,
                                const char *worker, char **token, ml_error *err)
{
    return ml_sql_text(
        store,
        ML_SQL("SELECT token FROM raters WHERE browser_key = ? AND +study = ? AND +worker IS ?",
               ML_TEXT(browser_key), ML_WHOLE(study), ML_TEXT(worker)),
        token, err);
}

ml_status ml_store_list_raters(ml_store *store, const ml_stored_study *stored, cJSON *rows,
                               ml_error *err)
{
    cJSON *row;

    /* clang-format off */
    ML_TRY(ml_sql_rows(store, ML_SQL(
        "WITH faults AS (SELECT v.rater, " ML_COUNT_MISSES ", total(unfit) AS screen_faults,"
        "   total(item NOT NULL AND focus_lost > 0) AS focus_faults,"
        "   total(stalls > 0) AS stalls_faults"
        ML_FROM_ANSWERS
        "  WHERE study = ?1 AND withdrawal IS NULL GROUP BY v.rater)"
        " SELECT r.name, worker, visit, task, simulated AS \"simulated?\","
        "  CASE WHEN verdict NOT NULL THEN verdict"
        "    WHEN total NOT NULL AND NOT EXISTS (SELECT * FROM steps WHERE rater = r.id"
        "      AND position > coalesce(latest.position, -1) AND withdrawal IS NULL) THEN 'complete'"
        "    WHEN invited AND latest.position IS NULL THEN 'invited' ELSE 'started' END AS outcome,"
        "  (SELECT count(*) FROM answers WHERE rater = r.id) AS answered,"
        "  coalesce(total, s.steps) AS total, code,"
        "  iif(simulated, NULL, (latest.answered_at - max(min(opened_at, first.answered_at),"
        "    first.answered_at - coalesce(first.response_ms, 0))) / 1000.0) AS seconds,"
        "  " ML_ISO_TIME("first.answered_at") " AS started_at,"
        "  " ML_ISO_TIME("latest.answered_at") " AS last_answer_at,"
        "  CAST(seed AS TEXT) AS seed, latest.device, latest.viewport_width,"
        "  latest.viewport_height, latest.pixel_ratio, gold_faults, trap_faults,"
        "  qualification_faults, early AS speed_faults, screen_faults, focus_faults, stalls_faults"
        " FROM raters r JOIN studies s ON s.id = r.study" ML_JOIN_LATEST_ANSWER
        " LEFT JOIN answers first ON first.rater = r.id"
        "  AND first.position = (SELECT min(position) FROM answers WHERE rater = r.id)"
        " LEFT JOIN faults ON faults.rater = r.id"
        " WHERE r.study = ?1 ORDER BY simulated, r.id", ML_WHOLE(stored->id)), rows, err));
    /* clang-format on */
    cJSON_ArrayForEach (row, rows)
        ml_flag_rater(&stored->study.checks, row);
    return ML_OK;
}

ml_status ml_store_list_invitations(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    return ml_sql_rows(store,
                       ML_SQL("SELECT name AS rater, token FROM raters"
                              " WHERE study = ? AND invited AND token NOT NULL ORDER BY id",
                              ML_WHOLE(study)),
                       rows, err);
}

ml_status ml_store_list_under_way(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    return ml_sql_rows(
        store,
        ML_SQL("SELECT id FROM raters WHERE study = ? AND total NOT NULL AND ended_at IS NULL",
               ML_WHOLE(study)),
        rows, err);
}

ml_status ml_store_add_overrule(ml_store *store, int64_t study, const ml_overrule *overrule,
                                ml_error *err)
{
    int added = 0;

    ML_TRY(ml_sql_change(
        store,
        ML_SQL("INSERT INTO overrules (rater, decision, reason, author, created_at)"
               " SELECT id, ?, ?, nullif(?, ''), ? FROM raters WHERE study = ? AND name = ?",
               ML_TEXT(overrule->decision), ML_TEXT(overrule->reason), ML_TEXT(overrule->author),
               ML_WHOLE(ml_now_ms()), ML_WHOLE(study), ML_TEXT(overrule->rater)),
        &added, err));
    return added ? ML_OK
                 : ml_fail(err, ML_NOT_FOUND, "the study has no rater \"%s\"", overrule->rater);
}

ml_status ml_store_list_overrules(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT name AS rater, decision, reason, author, " ML_ISO_TIME("o.created_at") " AS created_at,"
        "  decision != 'rules' AND o.id = max(o.id) OVER (PARTITION BY rater) AS \"in_force?\""
        " FROM overrules o JOIN raters r ON r.id = o.rater WHERE study = ? ORDER BY o.id",
        ML_WHOLE(study)), rows, err);
    /* clang-format on */
}

#include "src/store/imports.h"

#include "src/store/sql.h"
#include "src/store/stock.h"

ml_status ml_store_put_step(ml_store *store, int64_t rater, int position, const ml_step *step,
                            ml_error *err)
{
    /* clang-format off */
    return ml_sql_run(store, ML_SQL(
        "INSERT INTO steps (rater, position, phase, item, partner, page, trial, swapped, withdrawal)"
        " VALUES (?1, ?2, ?3, nullif(?4, -1), nullif(?5, -1), nullif(?6, -1), nullif(?7, -1), ?8,"
        "  (SELECT min(w.id) FROM raters r JOIN items i ON i.study = r.study"
        "   JOIN withdrawals w ON w.study = r.study AND w.name = i.name"
        "   WHERE r.id = ?1 AND i.number IN (?4, ?5)))",
        ML_WHOLE(rater), ML_WHOLE(position), ML_TEXT(ml_phase_names[step->phase]),
        ML_WHOLE(step->item), ML_WHOLE(step->partner), ML_WHOLE(step->page), ML_WHOLE(step->trial),
        ML_WHOLE(step->swapped)), err);
    /* clang-format on */
}

ml_status ml_store_list_stored_steps(ml_store *store, int64_t rater, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT position, phase, item, partner, page, swapped AS \"swapped?\","
        "  a.id NOT NULL AS \"answered?\", withdrawal NOT NULL AS \"withdrawn?\", score, form"
        " FROM steps LEFT JOIN answers a USING (rater, position) WHERE rater = ? ORDER BY position",
        ML_WHOLE(rater)), rows, err);
    /* clang-format on */
}

ml_status ml_store_drop_unscored_answer(ml_store *store, int64_t rater, int position, ml_error *err)
{
    return ml_sql_run(
        store,
        ML_SQL("DELETE FROM answers WHERE rater = ? AND position = ? AND score IS NULL",
               ML_WHOLE(rater), ML_WHOLE(position)),
        err);
}

ml_status ml_store_set_form(ml_store *store, int64_t rater, int position, const char *form,
                            ml_error *err)
{
    return ml_sql_run(store,
                      ML_SQL("UPDATE answers SET form = ? WHERE rater = ? AND position = ?",
                             ML_TEXT(form), ML_WHOLE(rater), ML_WHOLE(position)),
                      err);
}

ml_status ml_store_settle_import(ml_store *store, int64_t rater, int64_t started_at, bool finished,
                                 ml_error *err)
{
    ml_store_forget_stocks(store);
    /* clang-format off */
    if (finished)
        ML_TRY(ml_sql_run(store, ML_SQL(
            "DELETE FROM steps WHERE rater = ?1"
            " AND position NOT IN (SELECT position FROM answers WHERE rater = ?1)",
            ML_WHOLE(rater)), err));
    return ml_sql_run(store, ML_SQL(
        "UPDATE raters SET total = (SELECT count(*) FROM steps WHERE rater = ?1),"
        "  opened_at = coalesce(nullif(?2, 0), opened_at,"
        "   (SELECT min(answered_at - coalesce(response_ms, 0)) FROM answers WHERE rater = ?1)),"
        "  ended_at = iif(?3, (SELECT max(answered_at) FROM answers WHERE rater = ?1), ended_at)"
        " WHERE id = ?1", ML_WHOLE(rater), ML_WHOLE(started_at), ML_WHOLE(finished)), err);
    /* clang-format on */
}

#include "src/store/removal.h"

#include "lib/runtime.h"
#include "src/store/sql.h"
#include "src/store/stock.h"
#include "src/store/tallies.h"

#define OF_STUDY " WHERE rater IN (SELECT id FROM raters WHERE study = ?1)"

ml_status ml_store_withdraw(ml_store *store, int64_t study, const ml_withdrawal *withdrawal,
                            ml_error *err)
{
    ML_TRY(ml_sql_run(
        store,
        ML_SQL("INSERT OR IGNORE INTO withdrawals (study, name, reason, author, created_at)"
               " VALUES (?, ?, ?, nullif(?, ''), ?)",
               ML_WHOLE(study), ML_TEXT(withdrawal->name), ML_TEXT(withdrawal->reason),
               ML_TEXT(withdrawal->author), ML_WHOLE(ml_now_ms())),
        err));
    if (sqlite3_changes(store->db) == 0)
        return ml_fail(err, ML_CONFLICT, "\"%s\" has been withdrawn already", withdrawal->name);
    ml_store_forget_stocks(store);
    return ml_sql_run(
        store,
        ML_SQL("WITH gone AS (SELECT number FROM items WHERE study = ?1 AND name = ?2)"
               " UPDATE steps SET withdrawal = ?3" OF_STUDY
               " AND withdrawal IS NULL AND (item IN gone OR partner IN gone)",
               ML_WHOLE(study), ML_TEXT(withdrawal->name),
               ML_WHOLE(sqlite3_last_insert_rowid(store->db))),
        err);
}

ml_status ml_store_list_withdrawals(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT id, name, reason, author, " ML_ISO_TIME("created_at") " AS created_at"
        " FROM withdrawals WHERE study = ? ORDER BY id", ML_WHOLE(study)), rows, err);
    /* clang-format on */
}

ml_status ml_store_name_withdrawn(ml_store *store, int64_t study, ml_names *names, ml_error *err)
{
    return ml_sql_names(
        store, ML_SQL("SELECT name FROM withdrawals WHERE study = ?", ML_WHOLE(study)), names, err);
}

ml_status ml_store_erase_rater(ml_store *store, int64_t rater, ml_error *err)
{
    const ml_value id = ML_WHOLE(rater);
    const ml_query queries[] = {
        ML_SQL("DELETE FROM answers WHERE rater = ?", id),
        ML_SQL("DELETE FROM steps WHERE rater = ?", id),
        ML_SQL("DELETE FROM passes WHERE rater = ?", id),
        ML_SQL("DELETE FROM overrules WHERE rater = ?", id),
        ML_SQL(
            "UPDATE raters SET name = 'erased-' || id, token = NULL, worker = NULL, visit = NULL,"
            " task = NULL, submit_to = NULL, browser_key = NULL, seed = 0, total = 0, early = 0, "
            "early_at = NULL,"
            " verdict = 'erased', code = NULL, created_at = 0, opened_at = NULL, ended_at = ?2"
            " WHERE id = ?1",
            id, ML_WHOLE(ml_now_ms())),
        { 0 },
    };

    ml_store_forget_stocks(store);
    ML_TRY(ml_store_untally_rater(store, rater, err));
    return ml_sql_run_all(store, queries, err);
}

ml_status ml_store_count_answers(ml_store *store, int64_t study, int64_t *votes, int64_t *forms,
                                 ml_error *err)
{
    cJSON *row;

    ML_TRY(ml_sql_row(
        store,
        ML_SQL("SELECT count(score) AS votes, total(score IS NULL AND form NOT NULL) AS forms"
               " FROM raters r JOIN answers a ON a.rater = r.id"
               " WHERE study = ? AND NOT simulated",
               ML_WHOLE(study)),
        &row, err));
    *votes = (int64_t)ml_json_number(row, "votes");
    *forms = (int64_t)ml_json_number(row, "forms");
    cJSON_Delete(row);
    return ML_OK;
}

ml_status ml_store_delete_study(ml_store *store, int64_t study, ml_names *media, ml_error *err)
{
    const ml_value id = ML_WHOLE(study);
    const ml_query queries[] = {
        ML_SQL("DELETE FROM answers" OF_STUDY, id),
        ML_SQL("DELETE FROM steps" OF_STUDY, id),
        ML_SQL("DELETE FROM passes" OF_STUDY, id),
        ML_SQL("DELETE FROM overrules" OF_STUDY, id),
        ML_SQL("DELETE FROM raters WHERE study = ?", id),
        ML_SQL("DELETE FROM tallies WHERE study = ?", id),
        ML_SQL("DELETE FROM scores WHERE study = ?", id),
        ML_SQL("DELETE FROM withdrawals WHERE study = ?", id),
        ML_SQL("DELETE FROM items WHERE study = ?", id),
        ML_SQL("DELETE FROM files WHERE study = ?", id),
        ML_SQL("DELETE FROM definitions WHERE study = ?", id),
        ML_SQL("DELETE FROM analysed_studies WHERE study = ?", id),
        ML_SQL("DELETE FROM studies WHERE id = ?", id),
        { 0 },
    };

    ML_TRY(ml_sql_names(store, ML_SQL("SELECT media FROM files WHERE study = ?", id), media, err));
    return ml_sql_run_all(store, queries, err);
}

#include "src/store/boards.h"

#include <stdlib.h>
#include <string.h>

#include "lib/runtime.h"
#include "src/store/sql.h"

static ml_status fail_unknown(const char *name, ml_error *err)
{
    return ml_fail(err, ML_NOT_FOUND,
                   "there is no leaderboard \"%s\"; see `moslab leaderboard list`", name);
}

ml_status ml_store_put_board(ml_store *store, const cJSON *board, ml_error *err)
{
    char *text = ml_json_text(board, ML_JSON_COMPACT);
    const ml_status status = ml_sql_change(
        store,
        ML_SQL("INSERT INTO boards (name, ran_at, cases, algorithms, result)"
               " VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (name)"
               " DO UPDATE SET ran_at = ?2, cases = ?3, algorithms = ?4, result = ?5",
               ML_TEXT(ml_json_string(board, "name")), ML_WHOLE(ml_now_ms()),
               ML_WHOLE(cJSON_GetArraySize(ml_json_get(board, "cases"))),
               ML_WHOLE(cJSON_GetArraySize(ml_json_get(board, "algorithms"))), ML_TEXT(text)),
        NULL, err);

    free(text);
    return status;
}

static ml_status parse_column(const cJSON *row, const char *key, cJSON **json, ml_error *err)
{
    const char *text = ml_json_string(row, key);
    return ml_json_parse(text, strlen(text), json, err);
}

ml_status ml_store_get_board(ml_store *store, const char *name, cJSON *board, ml_error *err)
{
    cJSON *row, *stored = NULL, *rated = NULL;

    /* clang-format off */
    ML_TRY(ml_sql_row(store, ML_SQL(
        "SELECT " ML_ISO_TIME("ran_at") " AS ran_at, token, study, ifnull(rated, '{}') AS rated,"
        " result FROM boards WHERE name = ?", ML_TEXT(name)), &row, err));
    /* clang-format on */
    if (!row) return fail_unknown(name, err);
    ml_status status = parse_column(row, "result", &stored, err);
    if (status == ML_OK) {
        ml_json_merge(board, stored);
        status = parse_column(row, "rated", &rated, err);
    }
    if (status == ML_OK) ml_json_set(row, "rated", rated);
    cJSON_DeleteItemFromObject(row, "result");
    ml_json_merge(board, row);
    return status;
}

ml_status ml_store_list_boards(ml_store *store, int64_t unused, cJSON *rows, ml_error *err)
{
    (void)unused;
    /* clang-format off */
    return ml_sql_rows(store, ML_PLAIN_SQL(
        "SELECT name, cases, algorithms, token NOT NULL AS \"published?\","
        "  (SELECT name FROM studies WHERE name = b.study) AS study,"
        "  " ML_ISO_TIME("ran_at") " AS ran_at FROM boards b ORDER BY name"), rows, err);
    /* clang-format on */
}

static ml_status change_board(ml_store *store, const char *name, ml_query query, ml_error *err)
{
    int rows = 0;

    ML_TRY(ml_sql_change(store, query, &rows, err));
    return rows ? ML_OK : fail_unknown(name, err);
}

ml_status ml_store_delete_board(ml_store *store, const char *name, ml_error *err)
{
    return change_board(store, name, ML_SQL("DELETE FROM boards WHERE name = ?", ML_TEXT(name)),
                        err);
}

ml_status ml_store_publish_board(ml_store *store, const char *name, bool published, char **token,
                                 ml_error *err)
{
    char fresh[ML_TOKEN_SIZE];

    ml_secret_token(fresh);
    ML_TRY(change_board(store, name,
                        ML_SQL("UPDATE boards SET token = iif(?, ifnull(token, ?), NULL)"
                               " WHERE name = ?",
                               ML_WHOLE(published), ML_TEXT(fresh), ML_TEXT(name)),
                        err));
    return ml_sql_text(store, ML_SQL("SELECT token FROM boards WHERE name = ?", ML_TEXT(name)),
                       token, err);
}

ml_status ml_store_find_published(ml_store *store, const char *token, char **name, ml_error *err)
{
    ML_TRY(ml_sql_text(store, ML_SQL("SELECT name FROM boards WHERE token = ?", ML_TEXT(token)),
                       name, err));
    return *name ? ML_OK : ml_fail(err, ML_NOT_FOUND, "No leaderboard is published at this link.");
}

ml_status ml_store_check_board_job(ml_store *store, const char *name, const char *key,
                                   ml_error *err)
{
    int64_t found = 0;

    /* No user's text can pass for this, as its quotes would be escaped. */
    ML_TRY(ml_sql_number(store,
                         ML_SQL("SELECT instr(result, '\"key\":\"' || ? || '\"') FROM boards"
                                " WHERE name = ?",
                                ML_TEXT(key), ML_TEXT(name)),
                         &found, err));
    return found ? ML_OK : ml_fail(err, ML_NOT_FOUND, "There is no such picture.");
}

ml_status ml_store_link_board(ml_store *store, const char *name, const char *study,
                              const cJSON *rated, ml_error *err)
{
    char *text = ml_json_text(rated, ML_JSON_COMPACT);
    const ml_status status =
        change_board(store, name,
                     ML_SQL("UPDATE boards SET study = ?1, rated ="
                            " json_patch(ifnull(rated, '{}'), json_object(?1, json(?2)))"
                            " WHERE name = ?3",
                            ML_TEXT(study), ML_TEXT(text), ML_TEXT(name)),
                     err);

    free(text);
    return status;
}

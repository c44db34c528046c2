#include "src/store/analyses.h"

#include <stdlib.h>
#include <string.h>

#include "lib/runtime.h"
#include "src/store/sql.h"

/* The list's strings, or its objects' members of that key, as a new string. */
static char *joined(const cJSON *list, const char *key, const char *between)
{
    ml_buffer text = { 0 };
    const cJSON *item;

    cJSON_ArrayForEach (item, list)
        ml_buffer_printf(&text, "%s%s", text.size ? between : "",
                         key ? ml_json_string(item, key) : item->valuestring);
    return ml_buffer_take(&text);
}

static ml_status insert(ml_store *store, const cJSON *result, const char *text, const char *digest,
                        ml_error *err)
{
    const cJSON *inputs = ml_json_get(result, "inputs"),
                *settings = ml_json_get(result, "settings"), *input;
    char *names = joined(inputs, "name", ", "),
         *rules = joined(ml_json_get(settings, "screening"), NULL, ",");
    ml_status status = ml_sql_run(
        store,
        ML_SQL("INSERT INTO analyses"
               " (digest, created_at, kind, inputs, simulated, votes, model, screening, result)"
               " VALUES (?, ?, ?, ?, ?, nullif(?, 0), ?, nullif(?, ''), ?)",
               ML_TEXT(digest), ML_WHOLE(ml_now_ms()), ML_TEXT(ml_json_string(result, "kind")),
               ML_TEXT(names), ML_WHOLE(ml_json_flag(result, "simulated")),
               ML_REAL(ml_json_number(result, "votes")), ML_TEXT(ml_json_string(settings, "model")),
               ML_TEXT(rules), ML_TEXT(text)),
        err);
    const int64_t id = sqlite3_last_insert_rowid(store->db);

    cJSON_ArrayForEach (input, inputs)
        if (status == ML_OK)
            status = ml_sql_run(store,
                                ML_SQL("INSERT OR IGNORE INTO analysed_studies SELECT id, ? FROM "
                                       "studies WHERE name = ?",
                                       ML_WHOLE(id), ML_TEXT(ml_json_string(input, "study"))),
                                err);
    free(names);
    free(rules);
    return status;
}

static ml_status find_or_insert(ml_store *store, const cJSON *result, const char *text,
                                cJSON **stamp, ml_error *err)
{
    char digest[ML_DIGEST_SIZE];

    ml_digest(text, strlen(text), digest);
    const ml_query find = ML_SQL(
        "SELECT id, " ML_ISO_TIME("created_at") " AS created_at FROM analyses WHERE digest = ?",
        ML_TEXT(digest));
    ML_TRY(ml_sql_row(store, find, stamp, err));
    if (*stamp) return ML_OK;
    ML_TRY(insert(store, result, text, digest, err));
    return ml_sql_row(store, find, stamp, err);
}

ml_status ml_store_add_analysis(ml_store *store, cJSON *result, ml_error *err)
{
    char *text = ml_json_text(result, ML_JSON_COMPACT);
    cJSON *stamp = NULL;
    ml_status status = ml_store_begin(store, err);

    if (status == ML_OK)
        status = ml_store_end(store, find_or_insert(store, result, text, &stamp, err), err);
    ml_json_merge(result, stamp);
    free(text);
    return status;
}

ml_status ml_store_list_analyses(ml_store *store, int64_t study, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT id, kind, inputs, votes, simulated AS \"simulated?\", model, screening,"
        "  (SELECT group_concat(name) FROM analysed_studies JOIN studies s ON s.id = study"
        "    WHERE analysis = a.id) AS study,"
        "  " ML_ISO_TIME("created_at") " AS created_at"
        " FROM analyses a"
        " WHERE ?1 = 0 OR id IN (SELECT analysis FROM analysed_studies WHERE study = ?1)"
        " ORDER BY id", ML_WHOLE(study)), rows, err);
    /* clang-format on */
}

ml_status ml_store_get_analysis(ml_store *store, int64_t id, cJSON *result, ml_error *err)
{
    cJSON *row, *stored;

    ML_TRY(ml_sql_row(store,
                      ML_SQL("SELECT result, " ML_ISO_TIME(
                                 "created_at") " AS created_at FROM analyses WHERE id = ?",
                             ML_WHOLE(id)),
                      &row, err));
    if (!row)
        return ml_fail(err, ML_NOT_FOUND, "there is no analysis %lld; see `moslab analysis list`",
                       (long long)id);
    const char *text = ml_json_string(row, "result");
    ml_status status = ml_json_parse(text, strlen(text), &stored, err);
    if (status == ML_OK) {
        ml_json_merge(result, stored);
        cJSON_AddNumberToObject(result, "id", (double)id);
        cJSON_AddStringToObject(result, "created_at", ml_json_string(row, "created_at"));
    }
    cJSON_Delete(row);
    return status;
}

/* The new digest is the id, as two results may differ in nothing else by now. */
ml_status ml_store_rewrite_analysis(ml_store *store, int64_t id, const cJSON *result, ml_error *err)
{
    char *text = ml_json_text(result, ML_JSON_COMPACT);
    ml_status status = ml_sql_change(
        store,
        ML_SQL("UPDATE analyses SET result = ?, digest = 'rewritten ' || id WHERE id = ?",
               ML_TEXT(text), ML_WHOLE(id)),
        NULL, err);

    free(text);
    return status;
}

ml_status ml_store_check_analysed(ml_store *store, int64_t id, const char *study, ml_error *err)
{
    int64_t count = 0;

    ML_TRY(ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM analysed_studies JOIN studies ON id = study"
                                " WHERE analysis = ? AND name = ?",
                                ML_WHOLE(id), ML_TEXT(study)),
                         &count, err));
    return count ? ML_OK
                 : ml_fail(err, ML_NOT_FOUND, "study \"%s\" has been deleted since analysis %lld",
                           study, (long long)id);
}

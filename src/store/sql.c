#include "src/store/sql.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

ml_status ml_sql_fail(ml_store *store, ml_error *err)
{
    return ml_fail(err, ML_SYSTEM, "%s/moslab.db: %s", store->folder, sqlite3_errmsg(store->db));
}

static sqlite3_stmt *prepare(ml_store *store, const char *text)
{
    sqlite3_stmt *statement = NULL;

    for (size_t i = 0; i < store->prepared_count; i++)
        if (store->prepared[i].text == text) return store->prepared[i].statement;
    if (sqlite3_prepare_v3(store->db, text, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL) !=
        SQLITE_OK)
        return NULL;
    store->prepared = ml_grow(store->prepared, &store->prepared_capacity, store->prepared_count + 1,
                              sizeof *store->prepared);
    store->prepared[store->prepared_count++] = (ml_prepared){ text, statement };
    return statement;
}

static int bind_value(sqlite3_stmt *statement, int place, const ml_value *value)
{
    if (value->type == SQLITE_INTEGER) return sqlite3_bind_int64(statement, place, value->whole);
    if (value->type == SQLITE_FLOAT) return sqlite3_bind_double(statement, place, value->real);
    return sqlite3_bind_text(statement, place, value->text, -1, SQLITE_STATIC);
}

ml_status ml_sql_each(ml_store *store, ml_query query, ml_row_reader reader, void *context,
                      ml_error *err)
{
    sqlite3_stmt *statement = prepare(store, query.text);
    ml_status status = ML_OK;
    int result = SQLITE_OK;

    if (!statement) return ml_sql_fail(store, err);
    for (int i = 0; query.values && query.values[i].type && result == SQLITE_OK; i++)
        result = bind_value(statement, i + 1, &query.values[i]);
    if (result == SQLITE_OK)
        while (status == ML_OK && (result = sqlite3_step(statement)) == SQLITE_ROW)
            if (reader) status = reader(statement, context, err);
    if (status == ML_OK && result != SQLITE_DONE) status = ml_sql_fail(store, err);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return status;
}

ml_status ml_sql_run(ml_store *store, ml_query query, ml_error *err)
{
    return ml_sql_each(store, query, NULL, NULL, err);
}

ml_status ml_sql_script(ml_store *store, const char *script, ml_error *err)
{
    return sqlite3_exec(store->db, script, NULL, NULL, NULL) == SQLITE_OK ? ML_OK
                                                                          : ml_sql_fail(store, err);
}

ml_status ml_sql_copy(ml_store *from, ml_store *to, ml_error *err)
{
    sqlite3_backup *copy = sqlite3_backup_init(to->db, "main", from->db, "main");

    if (!copy) return ml_sql_fail(to, err);
    const int result = sqlite3_backup_step(copy, -1);
    sqlite3_backup_finish(copy);
    return result == SQLITE_DONE ? ML_OK
                                 : ml_fail(err, ML_SYSTEM, "%s/moslab.db: cannot copy it to %s: %s",
                                           from->folder, to->folder, sqlite3_errstr(result));
}

ml_status ml_sql_change(ml_store *store, ml_query query, int *rows, ml_error *err)
{
    ML_TRY(ml_store_begin(store, err));
    ml_status status = ml_sql_run(store, query, err);
    if (rows) *rows = sqlite3_changes(store->db);
    return ml_store_end(store, status, err);
}

static ml_status read_number(sqlite3_stmt *row, void *number, ml_error *err)
{
    (void)err;
    *(int64_t *)number = sqlite3_column_int64(row, 0);
    return ML_OK;
}

ml_status ml_sql_number(ml_store *store, ml_query query, int64_t *number, ml_error *err)
{
    return ml_sql_each(store, query, read_number, number, err);
}

static ml_status read_text(sqlite3_stmt *row, void *context, ml_error *err)
{
    const char *text = ml_column_text(row, 0);
    char **copy = context;

    (void)err;
    free(*copy);
    *copy = text ? ml_strdup(text) : NULL;
    return ML_OK;
}

ml_status ml_sql_text(ml_store *store, ml_query query, char **text, ml_error *err)
{
    *text = NULL;
    return ml_sql_each(store, query, read_text, text, err);
}

cJSON *ml_sql_row_json(sqlite3_stmt *row)
{
    cJSON *object = cJSON_CreateObject();

    for (int c = 0; c < sqlite3_column_count(row); c++) {
        const char *name = sqlite3_column_name(row, c);
        const size_t length = strcspn(name, "?");
        const int type = sqlite3_column_type(row, c);
        if (name[length]) {
            char *key = ml_format("%.*s", (int)length, name);
            cJSON_AddBoolToObject(object, key, sqlite3_column_int(row, c));
            free(key);
        } else if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) {
            cJSON_AddNumberToObject(object, name, sqlite3_column_double(row, c));
        } else {
            ml_json_add_string(object, name, ml_column_text(row, c));
        }
    }
    return object;
}

static ml_status append_row(sqlite3_stmt *row, void *rows, ml_error *err)
{
    (void)err;
    cJSON_AddItemToArray(rows, ml_sql_row_json(row));
    return ML_OK;
}

ml_status ml_sql_rows(ml_store *store, ml_query query, cJSON *rows, ml_error *err)
{
    return ml_sql_each(store, query, append_row, rows, err);
}

ml_status ml_sql_row(ml_store *store, ml_query query, cJSON **row, ml_error *err)
{
    cJSON *rows = cJSON_CreateArray();
    ml_status status = ml_sql_rows(store, query, rows, err);

    *row = status == ML_OK ? cJSON_DetachItemFromArray(rows, 0) : NULL;
    cJSON_Delete(rows);
    return status;
}

ml_status ml_sql_run_all(ml_store *store, const ml_query *queries, ml_error *err)
{
    for (; queries->text; queries++)
        ML_TRY(ml_sql_run(store, *queries, err));
    return ML_OK;
}

static ml_status collect_name(sqlite3_stmt *row, void *names, ml_error *err)
{
    (void)err;
    ml_names_add(names, ml_column_text(row, 0));
    return ML_OK;
}

ml_status ml_sql_names(ml_store *store, ml_query query, ml_names *names, ml_error *err)
{
    return ml_sql_each(store, query, collect_name, names, err);
}

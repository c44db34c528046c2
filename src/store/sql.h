/* For the files of this folder alone: running SQL with bound values. */
#ifndef ML_SRC_STORE_SQL_H
#define ML_SRC_STORE_SQL_H

#include <sqlite3.h>

#include "src/store/schema.h"
#include "src/store/studies.h"

typedef struct {
    const char *text;
    sqlite3_stmt *statement;
} ml_prepared;

enum { ML_KEPT_STUDIES = 16, ML_BUSY_TIMEOUT_MS = 10000 };

struct ml_store {
    char *folder;
    sqlite3 *db;
    const ml_schema *schema;
    int format;
    bool writes, locked;
    int lock;  /* the lock file, or -1 */
    int depth; /* of transactions */
    int logged_pages;
    int64_t checkpoint_foiled_at;
    ml_prepared *prepared;
    size_t prepared_count, prepared_capacity;
    ml_stored_study *kept[ML_KEPT_STUDIES]; /* the one used last comes first */
    struct ml_kept_stock *stocks;
    int stock_changed_at_depth; /* undoing the transaction of this depth outdates the stocks */
};

typedef struct {
    int type; /* SQLITE_INTEGER, _FLOAT or _TEXT; 0 ends a list */
    int64_t whole;
    double real; /* NaN is stored as NULL */
    const char *text;
} ml_value;

#define ML_WHOLE(value) ((ml_value){ .type = SQLITE_INTEGER, .whole = (value) })
#define ML_REAL(value) ((ml_value){ .type = SQLITE_FLOAT, .real = (value) })
#define ML_TEXT(value) ((ml_value){ .type = SQLITE_TEXT, .text = (value) })

typedef struct {
    const char *text; /* a literal: the prepared statement is kept under its address */
    const ml_value *values;
} ml_query;

#define ML_SQL(text, ...) ((ml_query){ "" text, (const ml_value[]){ __VA_ARGS__, { 0 } } })
#define ML_PLAIN_SQL(text) ((ml_query){ "" text, NULL })

/* Times are stored as milliseconds since 1970, and shown in ISO 8601. */
#define ML_ISO_TIME(column) "strftime('%Y-%m-%dT%H:%M:%fZ', " column " / 1000.0, 'unixepoch')"

/* Each answer v, with its rater r and its step. */
#define ML_FROM_ANSWERS                                                                            \
    " FROM raters r JOIN answers v ON v.rater = r.id JOIN steps USING (rater, position)"

/* Joins the rater r to their latest answer, if any. */
#define ML_JOIN_LATEST_ANSWER                                                                      \
    " LEFT JOIN answers latest ON latest.rater = r.id"                                             \
    "  AND latest.position = (SELECT max(position) FROM answers WHERE rater = r.id)"

/* Joins a step of the rater r to the items a and b, as they were shown. */
#define ML_JOIN_SHOWN_ITEMS                                                                        \
    " LEFT JOIN items a ON a.study = r.study AND a.number = iif(swapped, partner, item)"           \
    " LEFT JOIN items b ON b.study = r.study AND b.number = iif(swapped, item, partner)"

/* Over answers and their steps, in the order of ml_check. */
#define ML_COUNT_MISSES                                                                            \
    "total(missed * (phase = 'gold')) AS gold_faults,"                                             \
    " total(missed * (phase = 'trap')) AS trap_faults,"                                            \
    " total(missed * (phase NOT IN ('gold', 'trap'))) AS qualification_faults"

#define ML_CONDUCT_COLUMNS                                                                         \
    "viewport_width, viewport_height, pixel_ratio, device, focus_lost, stalls"

typedef ml_status (*ml_row_reader)(sqlite3_stmt *row, void *context, ml_error *err);

ml_status ml_sql_each(ml_store *store, ml_query query, ml_row_reader reader, void *context,
                      ml_error *err);
ml_status ml_sql_run(ml_store *store, ml_query query, ml_error *err);

/* Any number of statements, which are not kept. */
ml_status ml_sql_script(ml_store *store, const char *script, ml_error *err);

/* Runs a statement that writes, in a transaction of its own. `rows` may be NULL. */
ml_status ml_sql_change(ml_store *store, ml_query query, int *rows, ml_error *err);

/* The first column of the only row. Without one, *number stays as it is and *text is NULL. */
ml_status ml_sql_number(ml_store *store, ml_query query, int64_t *number, ml_error *err);
ml_status ml_sql_text(ml_store *store, ml_query query, char **text, ml_error *err);

/* Appends an object for each row, keyed by column name. A name that ends in ? is a boolean. */
ml_status ml_sql_rows(ml_store *store, ml_query query, cJSON *rows, ml_error *err);
cJSON *ml_sql_row_json(sqlite3_stmt *row);

/* The only row as a new object; NULL if there is none. */
ml_status ml_sql_row(ml_store *store, ml_query query, cJSON **row, ml_error *err);

static inline const char *ml_column_text(sqlite3_stmt *row, int column)
{
    return (const char *)sqlite3_column_text(row, column);
}

/* Runs each query of a list that ends with { 0 }. */
ml_status ml_sql_run_all(ml_store *store, const ml_query *queries, ml_error *err);

/* Adds the first column of each row to a set of names. */
ml_status ml_sql_names(ml_store *store, ml_query query, ml_names *names, ml_error *err);

/* ML_NONE for NULL. */
static inline int ml_column_number(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? ML_NONE
                                                           : sqlite3_column_int(row, column);
}

void ml_store_forget_studies(ml_store *store);

/* Describes the connection's last error. */
ml_status ml_sql_fail(ml_store *store, ml_error *err);

/* Opens the folder's moslab.db with the parameters of an SQLite URI, and asks nothing of it. */
ml_status ml_sql_connect(ml_store *store, const char *parameters, ml_error *err);
void ml_sql_disconnect(ml_store *store);

/* Replaces all of one database by another, in one transaction of `to`, which must have none. */
ml_status ml_sql_copy(ml_store *from, ml_store *to, ml_error *err);

/* False only if there is certainly no such entry. */
bool ml_workspace_has(const char *folder, const char *name);

#endif

#include "src/store/check.h"

#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/store/media.h"
#include "src/store/sql.h"

/* Each row of the query is a fault, in words. */
typedef struct {
    const char *code, *query;
} rule;

#define RATER_AND_STUDY "'study \"%s\": rater \"%s\" "

/* clang-format off */
static const rule rules[] = {
    { "foreign_key",
      "SELECT format('rows of the table %s that refer to a missing row of %s: %d', \"table\","
      "  parent, count(*)) FROM pragma_foreign_key_check GROUP BY \"table\", parent" },
    { "tally",
      "SELECT format('study \"%s\": the tally of \"%s\"%s disagrees with its votes; it counts %d, "
      "and %d are stored', s.name, i.name, iif(simulated, ' (simulated)', ''), tallied, stored)"
      " FROM (SELECT study, simulated, item, sum(tallied) AS tallied, sum(stored) AS stored FROM ("
      "   SELECT study, simulated, item, partner, votes AS tallied, 0 AS stored, item_wins, lean"
      "    FROM tallies"
      "   UNION ALL SELECT study, simulated, item, coalesce(partner, -1), 0, 1, -(score = swapped),"
      "    1 - 2 * swapped"
      ML_FROM_ANSWERS
      "    WHERE verdict IS NULL AND phase = 'test' AND score NOT NULL)"
      "  GROUP BY study, simulated, item, partner"
      "  HAVING sum(tallied) != sum(stored) OR sum(item_wins) OR sum(lean)) t"
      " LEFT JOIN studies s ON s.id = t.study LEFT JOIN items i ON i.study = t.study AND number = item" },
    { "run",
      "SELECT format(" RATER_AND_STUDY "has %d steps, and should have %d', s.name, r.name, stored,"
      "  total) FROM (SELECT *, (SELECT count(*) FROM steps WHERE rater = id) AS stored FROM raters) r"
      " JOIN studies s ON s.id = study WHERE stored != coalesce(total, 0)" },
    /* An imported run may have gaps. */
    { "run",
      "SELECT format(" RATER_AND_STUDY "lacks the answer to step %d', s.name, r.name, p.position)"
      " FROM raters r JOIN studies s ON s.id = study" ML_JOIN_LATEST_ANSWER
      " CROSS JOIN steps p ON p.rater = r.id WHERE p.withdrawal IS NULL"
      "  AND ((ended_at NOT NULL AND verdict IS NULL)"
      "   OR (token NOT NULL AND p.position < latest.position))"
      "  AND NOT EXISTS (SELECT * FROM answers WHERE rater = r.id AND position = p.position)" },
    { "run",
      "SELECT format(" RATER_AND_STUDY "has a step %d with an item that the study lacks', s.name,"
      "  r.name, position) FROM raters r JOIN studies s ON s.id = study JOIN steps ON rater = r.id"
      " JOIN (SELECT study AS id, max(number) AS last FROM items GROUP BY study) i ON i.id = s.id"
      " WHERE item NOT BETWEEN 0 AND last OR partner NOT BETWEEN 0 AND last" },
    { "analysis",
      "SELECT format('analysis %d is not as it was stored', id) FROM analyses"
      " WHERE NOT json_valid(result) OR digest NOT IN (sha256(result), 'rewritten ' || id)" },
    { "board",
      "SELECT format('the result of board \"%s\" is damaged', name) FROM boards"
      " WHERE NOT json_valid(result)" },
};
/* clang-format on */

typedef struct {
    ml_store *store;
    cJSON *faults;
    const char *code;
} inspection;

static ml_status note_fault(sqlite3_stmt *row, void *context, ml_error *err)
{
    const inspection *in = context;

    (void)err;
    ml_json_add_note(in->faults, in->code, "%s", ml_column_text(row, 0));
    return ML_OK;
}

/* A question that the database cannot answer is a fault too. Returns whether all was well. */
static bool ask(inspection in, const char *code, ml_query query)
{
    const cJSON *last = in.faults->child ? in.faults->child->prev : NULL;
    ml_error err;

    in.code = code;
    if (ml_sql_each(in.store, query, note_fault, &in, &err) != ML_OK)
        ml_json_add_note(in.faults, "database", "moslab.db: %s", sqlite3_errmsg(in.store->db));
    return last == (in.faults->child ? in.faults->child->prev : NULL);
}

static void sha256_of_text(sqlite3_context *call, int count, sqlite3_value **values)
{
    const unsigned char *text = sqlite3_value_text(values[0]);
    char digest[ML_DIGEST_SIZE];

    (void)count;
    ml_digest(text, (size_t)sqlite3_value_bytes(values[0]), digest);
    sqlite3_result_text(call, digest, -1, SQLITE_TRANSIENT);
}

/* A sequence is named by a pattern, and numbered from 0 or 1. */
static void has_picture(sqlite3_context *call, int count, sqlite3_value **values)
{
    const ml_store *store = sqlite3_user_data(call);
    char *path = ml_format("%s/%s", store->folder, (const char *)sqlite3_value_text(values[0]));

    (void)count;
    sqlite3_result_int(call, ml_is_file(path) || ml_path_has_frame(path, 0) ||
                                 ml_path_has_frame(path, 1));
    free(path);
}

static void check_board_pictures(inspection in)
{
    sqlite3_create_function(in.store->db, "has_picture", 1, SQLITE_UTF8, in.store, has_picture,
                            NULL, NULL);
    /* clang-format off */
    ask(in, "board_pictures", ML_PLAIN_SQL(
        "SELECT format('board \"%s\" lacks pictures: %d, such as %s; run its plan again', name,"
        "  count(DISTINCT atom), min(atom))"
        " FROM boards, json_tree(iif(json_valid(result), result, '0'))"
        " WHERE CASE WHEN atom GLOB 'boards/jobs/*' THEN NOT has_picture(atom) END GROUP BY name"));
    /* clang-format on */
}

#define DEFINITIONS "SELECT name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'"

/* What the steps of the store's format make, as a new JSON object. */
static ml_status list_definitions(const ml_store *store, char **definitions, ml_error *err)
{
    ml_store model = { .folder = store->folder };
    ml_status status = ml_sql_connect(&model, "mode=memory", err);

    *definitions = NULL;
    for (int step = 0; step < store->format && status == ML_OK; step++)
        status = ml_sql_script(&model, store->schema->steps[step], err);
    if (status == ML_OK)
        status = ml_sql_text(
            &model, ML_PLAIN_SQL("SELECT json_group_object(name, sql) FROM (" DEFINITIONS ")"),
            definitions, err);
    ml_sql_disconnect(&model);
    free(model.prepared);
    return status;
}

static ml_status check_study(sqlite3_stmt *row, void *context, ml_error *err)
{
    const inspection *in = context;
    const char *name = ml_column_text(row, 1);
    const int64_t id = sqlite3_column_int64(row, 0);
    const ml_stored_study *stored;

    if (ml_store_study(in->store, id, &stored, err) != ML_OK)
        ml_json_add_note(in->faults, "study", "study \"%s\": %s", name, err->message);
    else if (stored->study.item_count != sqlite3_column_int(row, 2))
        ml_json_add_note(in->faults, "study", "study \"%s\" has %d items, and should have %d", name,
                         sqlite3_column_int(row, 2), stored->study.item_count);
    else
        ask(*in, "vote",
            ML_SQL("SELECT format(" RATER_AND_STUDY "has the vote %g at step %d, which is off the "
                   "scale', ?, name, score, v.position)" ML_FROM_ANSWERS
                   " WHERE study = ? AND phase = 'test' AND score NOT BETWEEN ? AND ?",
                   ML_TEXT(name), ML_WHOLE(id), ML_REAL(stored->study.scale.min),
                   ML_REAL(stored->study.scale.max)));
    return ML_OK;
}

/* Our own rules mean nothing in a file that is not whole, or has other tables. */
static ml_status check_tables(inspection in, cJSON *notes, ml_error *err)
{
    char *definitions;

    ML_TRY(list_definitions(in.store, &definitions, err));
    /* clang-format off */
    const bool whole = ask(in, "database", ML_PLAIN_SQL(
        "SELECT 'moslab.db: ' || replace(integrity_check, char(10), ' ') FROM pragma_integrity_check"
        " WHERE integrity_check != 'ok'")) && ask(in, "schema", ML_SQL(
        "SELECT format('moslab.db: \"%s\" is not as format %d defines it', name, ?)"
        " FROM (" DEFINITIONS " UNION ALL SELECT key, value FROM json_each(?))"
        " GROUP BY name HAVING count(*) != 2 OR min(sql) != max(sql)",
        ML_WHOLE(in.store->format), ML_TEXT(definitions)));
    /* clang-format on */
    free(definitions);
    if (!whole) return ML_OK;
    sqlite3_create_function(in.store->db, "sha256", 1, SQLITE_UTF8, NULL, sha256_of_text, NULL,
                            NULL);
    for (size_t i = 0; i < ML_COUNT(rules); i++)
        ask(in, rules[i].code, (ml_query){ rules[i].query, NULL });
    check_board_pictures((inspection){ in.store, notes, NULL });
    return ml_sql_each(in.store,
                       ML_PLAIN_SQL("SELECT id, name, (SELECT count(*) FROM items WHERE study = id)"
                                    " FROM studies"),
                       check_study, &in, err);
}

static ml_status check_database(inspection in, cJSON *media, cJSON *result, ml_error *err)
{
    cJSON *counts = NULL;

    cJSON_AddNumberToObject(result, "format", in.store->format);
    if (in.store->format == 0) {
        ml_json_add_note(in.faults, "database", "moslab.db is empty");
        return ML_OK;
    }
    ML_TRY(check_tables(in, ml_json_get(result, "notes"), err));
    ml_status status = ml_sql_row(in.store,
                                  ML_PLAIN_SQL("SELECT (SELECT count(*) FROM studies) AS studies,"
                                               " (SELECT count(*) FROM answers) AS answers"),
                                  &counts, err);
    ml_json_merge(result, counts);
    if (status == ML_OK) status = ml_store_list_media(in.store, media, err);
    if (status != ML_OK)
        ml_json_add_note(in.faults, "database", "its media are unknown: %s", err->message);
    return ML_OK;
}

static ml_status digest_file(const char *path, char digest[ML_DIGEST_SIZE], ml_error *err)
{
    unsigned char piece[1 << 16], hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256_state state;
    FILE *file = fopen(path, "rbe");

    if (!file) return ml_fail_errno(err, path, "open");
    crypto_hash_sha256_init(&state);
    for (size_t size; (size = fread(piece, 1, sizeof piece, file)) > 0;)
        crypto_hash_sha256_update(&state, piece, size);
    const ml_status status = ferror(file) ? ml_fail_errno(err, path, "read") : ML_OK;
    fclose(file);
    crypto_hash_sha256_final(&state, hash);
    sodium_bin2hex(digest, ML_DIGEST_SIZE, hash, sizeof hash);
    return status;
}

static void check_medium(const char *folder, const cJSON *row, cJSON *faults)
{
    const char *wanted = ml_json_string(row, "sha256"), *use = ml_json_string(row, "use");
    char digest[ML_DIGEST_SIZE] = "", *path = ml_media_path(folder, wanted);
    ml_error err;
    const ml_status status = digest_file(path, digest, &err);

    if (status == ML_NOT_FOUND)
        ml_json_add_note(faults, "media_missing", "media/%s is missing; it is %s", wanted, use);
    else if (status != ML_OK)
        ml_json_add_note(faults, "media_damaged", "%s; it is %s", err.message, use);
    else if (strcmp(digest, wanted) != 0)
        ml_json_add_note(faults, "media_damaged", "media/%s does not match its hash; it is %s",
                         wanted, use);
    free(path);
}

ml_status ml_workspace_check_parts(const char *database_folder, const char *media_folder,
                                   cJSON *media, cJSON *result, ml_error *err)
{
    cJSON *faults = cJSON_AddArrayToObject(result, "faults");
    const cJSON *row;
    ml_store *store;
    ml_status status = ml_store_open(database_folder, ML_STORE_INSPECT, &store, err);

    cJSON_AddArrayToObject(result, "notes");
    if (status == ML_SYSTEM) {
        ml_json_add_note(faults, "database", "%s", err->message);
        return ML_OK;
    }
    if (status == ML_OK) status = ml_store_begin_reading(store, err);
    if (status == ML_OK)
        status = check_database((inspection){ store, faults, NULL }, media, result, err);
    ml_store_close(store); /* which ends the transaction, before the long part */
    ML_TRY(status);
    cJSON_ArrayForEach (row, media)
        check_medium(media_folder, row, faults);
    cJSON_AddNumberToObject(result, "media", cJSON_GetArraySize(media));
    return ML_OK;
}

ml_status ml_workspace_check(const char *folder, cJSON *result, ml_error *err)
{
    const int hold = ml_media_hold(folder);
    cJSON *media = cJSON_CreateArray();
    ml_status status = ml_workspace_check_parts(folder, folder, media, result, err);

    for (cJSON *lack; (lack = cJSON_DetachItemFromArray(ml_json_get(result, "notes"), 0));)
        cJSON_AddItemToArray(ml_json_get(result, "faults"), lack);
    /* A damaged database may not tell all that it uses. */
    if (status == ML_OK && !ml_json_get(result, "faults")->child)
        status = ml_media_count_unused(folder, media, result, err);
    if (hold >= 0) close(hold);
    cJSON_Delete(media);
    return status;
}

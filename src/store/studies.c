#include "src/store/studies.h"

#include <stdio.h>
#include <stdlib.h>

#include "lib/runtime.h"
#include "lib/text.h"
#include "src/store/sql.h"

static ml_status look_up(ml_store *store, const char *name, int64_t *id, ml_error *err)
{
    *id = 0;
    return ml_sql_number(store, ML_SQL("SELECT id FROM studies WHERE name = ?", ML_TEXT(name)), id,
                         err);
}

ml_status ml_store_check_study_name(ml_store *store, const char *name, ml_error *err)
{
    int64_t id;

    ML_TRY(look_up(store, name, &id, err));
    if (!id) return ML_OK;
    return ml_fail(err, ML_CONFLICT, "a study \"%s\" exists already; choose another name", name);
}

static ml_status insert_items(ml_store *store, int64_t id, const ml_new_study *draft, ml_error *err)
{
    const cJSON *file;

    for (int i = 0; i < draft->study->item_count; i++) {
        const ml_item *item = &draft->study->items[i];
        const ml_medium *medium = &draft->media[i];
        ML_TRY(ml_sql_run(
            store,
            ML_SQL("INSERT INTO items (study, number, name, content, condition, is_reference,"
                   " is_stimulus, media, media_type, width, height, seconds)"
                   " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                   ML_WHOLE(id), ML_WHOLE(i), ML_TEXT(item->name), ML_TEXT(item->content),
                   ML_TEXT(item->condition), ML_WHOLE(item->reference),
                   ML_WHOLE(i < draft->study->stimulus_count), ML_TEXT(medium->digest),
                   ML_TEXT(medium->type), ML_WHOLE(medium->width), ML_WHOLE(medium->height),
                   ML_REAL(medium->seconds)),
            err));
    }
    cJSON_ArrayForEach (file, draft->files)
        ML_TRY(ml_sql_run(store,
                          ML_SQL("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", ML_WHOLE(id),
                                 ML_TEXT(file->string), ML_TEXT(file->valuestring)),
                          err));
    return ML_OK;
}

static ml_status insert_study(ml_store *store, const ml_new_study *draft, const char *definition,
                              const char *warnings, ml_error *err)
{
    const ml_study *study = draft->study;

    ML_TRY(ml_store_check_study_name(store, study->name, err));
    ml_plan plan = ml_sequence_plan(study, NULL, NULL, 0);
    const double seconds = ml_plan_seconds(study, draft->media, &plan);
    free(plan.steps);
    ML_TRY(ml_sql_run(
        store,
        ML_SQL("INSERT INTO studies (name, state, target, secret, title, method, steps, seconds,"
               " created_at) VALUES (?, '" ML_STATE_DRAFT
               "', nullif(?, 0), ?, ?, ?, ?, round(?), ?)",
               ML_TEXT(study->name), ML_WHOLE(study->target), ML_TEXT(draft->secret),
               ML_TEXT(study->title), ML_TEXT(study->method->name), ML_WHOLE(plan.count),
               ML_REAL(seconds), ML_WHOLE(ml_now_ms())),
        err));
    const int64_t id = sqlite3_last_insert_rowid(store->db);
    ML_TRY(ml_sql_run(store,
                      ML_SQL("INSERT INTO definitions VALUES (?, ?, ?, ?, ?)", ML_WHOLE(id),
                             ML_TEXT(definition), ML_TEXT(draft->source), ML_TEXT(draft->format),
                             ML_TEXT(warnings)),
                      err));
    return insert_items(store, id, draft, err);
}

ml_status ml_store_add_study(ml_store *store, const ml_new_study *draft, ml_error *err)
{
    ML_TRY(ml_store_begin(store, err));
    char *definition = ml_json_text(draft->study->definition, ML_JSON_COMPACT),
         *warnings = ml_json_text(draft->warnings, ML_JSON_COMPACT);
    ml_status status = insert_study(store, draft, definition, warnings, err);
    free(definition);
    free(warnings);
    return ml_store_end(store, status, err);
}

ml_status ml_store_find_study(ml_store *store, const char *name, int64_t *id, ml_error *err)
{
    ml_names names = { 0 };

    ML_TRY(look_up(store, name, id, err));
    if (*id) return ML_OK;
    ml_status status = ml_sql_names(store, ML_PLAIN_SQL("SELECT name FROM studies"), &names, err);
    if (status == ML_OK) ml_error_unknown(err, "study", name, ml_names_list(&names));
    ml_names_free(&names);
    return status == ML_OK ? ML_NOT_FOUND : status;
}

static ml_status read_state(sqlite3_stmt *row, void *context, ml_error *err)
{
    ml_study_state *state = context;

    (void)err;
    snprintf(state->name, sizeof state->name, "%s", ml_column_text(row, 0));
    state->finishing = sqlite3_column_int(row, 1);
    state->target = sqlite3_column_int(row, 2);
    return ML_OK;
}

ml_status ml_store_get_study_state(ml_store *store, int64_t id, ml_study_state *state,
                                   ml_error *err)
{
    *state = (ml_study_state){ .name = ML_STATE_CLOSED };
    return ml_sql_each(
        store, ML_SQL("SELECT state, finishing, target FROM studies WHERE id = ?", ML_WHOLE(id)),
        read_state, state, err);
}

ml_status ml_store_set_study_state(ml_store *store, int64_t id, const ml_study_state *state,
                                   ml_error *err)
{
    return ml_sql_change(
        store,
        ML_SQL("UPDATE studies SET state = ?, finishing = ?, target = nullif(?, 0) WHERE id = ?",
               ML_TEXT(state->name), ML_WHOLE(state->finishing), ML_WHOLE(state->target),
               ML_WHOLE(id)),
        NULL, err);
}

ml_status ml_store_get_secret(ml_store *store, int64_t id, char **secret, ml_error *err)
{
    return ml_sql_text(store, ML_SQL("SELECT secret FROM studies WHERE id = ?", ML_WHOLE(id)),
                       secret, err);
}

ml_status ml_store_list_studies(ml_store *store, int64_t id, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "SELECT name, title, method, state, finishing AS \"closed_by_target?\", steps,"
        "  seconds AS expected_seconds,"
        "  (SELECT count(*) FROM items WHERE study = s.id AND is_stimulus) AS stimulus_count,"
        "  (SELECT count(*) FROM raters WHERE study = s.id AND NOT simulated) AS invited,"
        "  (SELECT count(*) FROM raters WHERE study = s.id AND NOT simulated AND ended_at NOT NULL"
        "    AND verdict IS NULL) AS finished,"
        "  (SELECT count(score)" ML_FROM_ANSWERS
        "    WHERE r.study = s.id AND NOT r.simulated AND phase = 'test') AS votes,"
        "  (SELECT count(*) FROM raters WHERE study = s.id AND simulated) AS simulated_raters,"
        "  " ML_ISO_TIME("created_at") " AS created_at"
        " FROM studies s WHERE ?1 IN (0, id) ORDER BY id", ML_WHOLE(id)), rows, err);
    /* clang-format on */
}

ml_status ml_store_list_stimuli(ml_store *store, int64_t id, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_SQL(
        "WITH own AS (SELECT * FROM tallies WHERE study = ?1 AND NOT simulated),"
        " sides AS (SELECT item, votes FROM own UNION ALL SELECT partner, votes FROM own"
        "   WHERE (SELECT method FROM studies WHERE id = ?1) = 'pc')"
        " SELECT name, content, condition, is_reference AS \"reference?\", nullif(width, 0) AS width,"
        "  nullif(height, 0) AS height, nullif(seconds, 0) AS seconds, nullif(media, '') AS sha256,"
        "  coalesce(votes, 0) AS votes,"
        "  name IN (SELECT name FROM withdrawals WHERE study = ?1) AS \"withdrawn?\""
        " FROM items LEFT JOIN (SELECT item, sum(votes) AS votes FROM sides GROUP BY item)"
        "  ON item = number"
        " WHERE study = ?1 AND is_stimulus ORDER BY number", ML_WHOLE(id)), rows, err);
    /* clang-format on */
}

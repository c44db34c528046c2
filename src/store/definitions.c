/* Reading what never changes of a study. A store keeps the last few, as every vote needs one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/store/sql.h"

static ml_status damaged(const ml_store *store, ml_error *err)
{
    ml_error_locate(err, "%s/moslab.db: the stored definition of a study", store->folder);
    return ML_SYSTEM;
}

static ml_status read_json(ml_store *store, ml_query query, cJSON **json, ml_error *err)
{
    char *text;

    ML_TRY(ml_sql_text(store, query, &text, err));
    ml_status status = text ? ml_json_parse(text, strlen(text), json, err)
                            : ml_fail(err, ML_SYSTEM, "it is missing");
    free(text);
    return status == ML_OK ? ML_OK : damaged(store, err);
}

ml_status ml_store_get_source(ml_store *store, int64_t id, cJSON *source, ml_error *err)
{
    cJSON *row, *files;

    ML_TRY(ml_sql_row(
        store,
        ML_SQL("SELECT source AS text, format FROM definitions WHERE study = ?", ML_WHOLE(id)),
        &row, err));
    ml_json_merge(source, row);
    ML_TRY(read_json(
        store,
        ML_SQL("SELECT json_group_object(name, media) FROM files WHERE study = ?", ML_WHOLE(id)),
        &files, err));
    ml_json_set(source, "files", files);
    return ML_OK;
}

ml_status ml_store_get_warnings(ml_store *store, int64_t id, cJSON **warnings, ml_error *err)
{
    return read_json(store,
                     ML_SQL("SELECT warnings FROM definitions WHERE study = ?", ML_WHOLE(id)),
                     warnings, err);
}

static ml_status read_medium(sqlite3_stmt *row, void *context, ml_error *err)
{
    enum { NUMBER, DIGEST, TYPE, WIDTH, HEIGHT, SECONDS };
    const ml_stored_study *stored = context;
    const int number = sqlite3_column_int(row, NUMBER);

    if (number < 0 || number >= stored->study.item_count)
        return ml_fail(err, ML_SYSTEM, "the workspace is damaged: a study has too many media");
    ml_medium *medium = &stored->media[number];
    *medium = (ml_medium){ .width = sqlite3_column_int(row, WIDTH),
                           .height = sqlite3_column_int(row, HEIGHT),
                           .seconds = sqlite3_column_double(row, SECONDS) };
    snprintf(medium->digest, sizeof medium->digest, "%s", ml_column_text(row, DIGEST));
    snprintf(medium->type, sizeof medium->type, "%s", ml_column_text(row, TYPE));
    return ML_OK;
}

static ml_status load(ml_store *store, ml_stored_study *stored, ml_error *err)
{
    cJSON *definition;

    ML_TRY(read_json(store,
                     ML_SQL("SELECT json FROM definitions WHERE study = ?", ML_WHOLE(stored->id)),
                     &definition, err));
    if (ml_study_parse(definition, 0, &stored->study, err) != ML_OK) return damaged(store, err);
    stored->media = ml_alloc((size_t)stored->study.item_count, sizeof *stored->media);
    return ml_sql_each(store,
                       ML_SQL("SELECT number, media, media_type, width, height, seconds FROM items"
                              " WHERE study = ?",
                              ML_WHOLE(stored->id)),
                       read_medium, stored, err);
}

static void forget(ml_stored_study **stored)
{
    if (!*stored) return;
    ml_study_free(&(*stored)->study);
    free((*stored)->media);
    free(*stored);
    *stored = NULL;
}

void ml_store_forget_studies(ml_store *store)
{
    for (int i = 0; i < ML_KEPT_STUDIES; i++)
        forget(&store->kept[i]);
}

/* An id is never given twice, so what is kept cannot go stale. */
ml_status ml_store_study(ml_store *store, int64_t id, const ml_stored_study **study, ml_error *err)
{
    int at = 0;

    while (at < ML_KEPT_STUDIES - 1 && store->kept[at] && store->kept[at]->id != id)
        at++;
    if (!store->kept[at] || store->kept[at]->id != id) {
        forget(&store->kept[at]);
        store->kept[at] = ml_alloc(1, sizeof **study);
        store->kept[at]->id = id;
        const ml_status status = load(store, store->kept[at], err);
        if (status != ML_OK) forget(&store->kept[at]);
        ML_TRY(status);
    }
    ml_stored_study *found = store->kept[at];
    for (; at > 0; at--)
        store->kept[at] = store->kept[at - 1];
    *study = store->kept[0] = found;
    return ML_OK;
}

ml_status ml_store_study_named(ml_store *store, const char *name, const ml_stored_study **study,
                               ml_error *err)
{
    int64_t id;

    ML_TRY(ml_store_find_study(store, name, &id, err));
    return ml_store_study(store, id, study, err);
}

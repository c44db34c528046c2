/* Erasing a rater, from the stored analyses too. */
#include <stdlib.h>
#include <string.h>

#include "src/report/methods.h"
#include "src/service/studies.h"
#include "src/store/analyses.h"

static void delete_rows(cJSON *rows, const char *key, const char *rater)
{
    for (cJSON *row = rows ? rows->child : NULL, *next; row; row = next) {
        next = row->next;
        if (strcmp(ml_json_string(row, key), rater) == 0)
            cJSON_Delete(cJSON_DetachItemViaPointer(rows, row));
    }
}

static void replace_in(cJSON *object, const char *key, const char *mention)
{
    const char *text = ml_json_string(object, key), *at;
    ml_buffer rest = { 0 };

    if (!text) return;
    for (; (at = strstr(text, mention)); text = at + strlen(mention))
        ml_buffer_printf(&rest, "%.*s an erased rater", (int)(at - text), text);
    ml_buffer_puts(&rest, text);
    ml_json_set(object, key, cJSON_CreateString(rest.data));
    ml_buffer_free(&rest);
}

typedef struct {
    const char *rater;
    cJSON *mentions; /* by the id of each analysis that had the rater: how its methods name them */
    int changed;
} erasure;

/* An analysis comes before the results that build on it, and whose methods quote its own. */
static bool erase_from(erasure *e, const char *study, cJSON *result)
{
    const cJSON *raters = ml_json_get(result, "raters"), *inputs = ml_json_get(result, "inputs");
    bool had = false;
    cJSON *row;

    cJSON_ArrayForEach (row, raters) {
        if (strcmp(ml_json_string(row, "name"), e->rater) != 0) continue;
        char *mention = ml_methods_mention(row),
             *id = ml_format("%.0f", ml_json_number(result, "id"));
        cJSON_AddStringToObject(e->mentions, id, mention);
        replace_in(result, "methods", mention);
        free(mention);
        free(id);
        had = true;
    }
    if (had) {
        delete_rows(ml_json_get(result, "raters"), "name", e->rater);
        delete_rows(ml_json_get(ml_json_get(result, "settings"), "overrules"), "rater", e->rater);
    }
    cJSON_ArrayForEach (row, inputs) {
        char *id = ml_format("%.0f", ml_json_number(row, "analysis"));
        const char *mention = ml_json_string(e->mentions, id), *own = ml_json_string(row, "study");
        free(id);
        if (!mention || !own || strcmp(own, study) != 0) continue;
        replace_in(row, "methods", mention);
        replace_in(result, "methods", mention);
        delete_rows(ml_json_get(ml_json_get(row, "settings"), "overrules"), "rater", e->rater);
        had = true;
    }
    return had;
}

static ml_status erase_from_analysis(ml_store *store, erasure *e, const char *study, int64_t id,
                                     ml_error *err)
{
    cJSON *result = cJSON_CreateObject();
    ml_status status = ml_store_get_analysis(store, id, result, err);

    if (status == ML_OK && erase_from(e, study, result)) {
        const cJSON *earlier = ml_json_get(result, "erased_raters");
        if (!earlier)
            ml_json_add_note(
                ml_json_get(result, "notes"), "erased",
                "raters have been erased since; the figures still include their votes");
        ml_json_set(result, "erased_raters",
                    cJSON_CreateNumber(earlier ? earlier->valuedouble + 1 : 1));
        cJSON_DeleteItemFromObjectCaseSensitive(result, "id");
        cJSON_DeleteItemFromObjectCaseSensitive(result, "created_at");
        status = ml_store_rewrite_analysis(store, id, result, err);
        e->changed++;
    }
    cJSON_Delete(result);
    return status;
}

static ml_status erase(ml_store *store, const char *name, const char *who, cJSON *result,
                       ml_error *err)
{
    cJSON *rater = NULL, *analyses = cJSON_CreateArray();
    int64_t study = 0;
    ml_status status = ml_store_find_study(store, name, &study, err);

    if (status == ML_OK) status = ml_study_find_rater(store, study, who, &rater, err);
    if (status == ML_OK) status = ml_store_list_analyses(store, study, analyses, err);
    erasure e = { ml_json_string(rater, "name"), cJSON_CreateObject(), 0 };
    for (const cJSON *row = analyses->child; row && status == ML_OK; row = row->next)
        status = erase_from_analysis(store, &e, name, (int64_t)ml_json_number(row, "id"), err);
    if (status == ML_OK)
        status = ml_store_erase_rater(store, (int64_t)ml_json_number(rater, "id"), err);
    ml_json_add_string(result, "rater", e.rater);
    cJSON_AddNumberToObject(result, "analyses", e.changed);
    cJSON_Delete(e.mentions);
    cJSON_Delete(analyses);
    cJSON_Delete(rater);
    return status;
}

ml_status ml_study_erase(ml_store *store, const char *name, const char *who, cJSON *result,
                         ml_error *err)
{
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");
    bool flushed;

    ML_TRY(ml_store_begin(store, err));
    ML_TRY(ml_store_end(store, erase(store, name, who, result, err), err));
    ML_TRY(ml_store_flush(store, &flushed, err));
    if (!flushed)
        ml_json_add_note(notes, "in_log",
                         "a long read is under way, so moslab.db-wal keeps a copy until it is "
                         "overwritten or the server stops");
    return ML_OK;
}

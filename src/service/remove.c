/* Withdrawing a stimulus, and deleting a study. */
#include "lib/text.h"
#include "src/service/progress.h"
#include "src/service/studies.h"
#include "src/store/media.h"

/* A run whose last steps are gone has ended, and has earned its code. */
static ml_status settle_runs(ml_store *store, int64_t study, ml_error *err)
{
    cJSON *rows = cJSON_CreateArray();
    ml_status status = ml_store_list_under_way(store, study, rows, err);

    for (const cJSON *row = rows->child; row && status == ML_OK; row = row->next) {
        ml_course course;
        status = ml_course_of_rater(store, (int64_t)ml_json_number(row, "id"), &course, err);
        if (status == ML_OK) status = ml_course_settle(&course, err);
        ml_run_free(&course.run);
    }
    cJSON_Delete(rows);
    return status;
}

static ml_status withdraw(ml_store *store, const ml_stored_study *stored, ml_withdrawal withdrawal,
                          cJSON *result, ml_error *err)
{
    const ml_study *study = &stored->study;
    const int rated = study->page_count ? study->pages[0].first_item : study->item_count;
    ml_names names = { 0 };

    for (int i = 0; i < rated; i++)
        ml_names_add(&names, study->items[i].name);
    const char *given = withdrawal.name;
    withdrawal.name = ml_names_at(&names, ml_names_find(&names, given));
    if (!withdrawal.name) ml_error_unknown(err, "stimulus", given, ml_names_list(&names));
    const ml_status status =
        withdrawal.name ? ml_store_withdraw(store, stored->id, &withdrawal, err) : ML_NOT_FOUND;
    ml_names_free(&names);
    ML_TRY(status);
    ML_TRY(settle_runs(store, stored->id, err));
    ML_TRY(ml_close_at_target(store, stored, err));
    return ml_store_list_withdrawals(store, stored->id,
                                     cJSON_AddArrayToObject(result, "withdrawals"), err);
}

ml_status ml_study_withdraw(ml_store *store, const char *name, const ml_withdrawal *withdrawal,
                            cJSON *result, ml_error *err)
{
    const ml_stored_study *stored;

    ML_TRY(ml_require_reason(withdrawal->reason, err));
    ML_TRY(ml_store_study_named(store, name, &stored, err));
    ML_TRY(ml_store_begin(store, err));
    return ml_store_end(store, withdraw(store, stored, *withdrawal, result, err), err);
}

static ml_status delete_study(ml_store *store, const char *name, int64_t confirmed, ml_names *media,
                              cJSON *result, ml_error *err)
{
    int64_t id, votes = 0, forms = 0;

    ML_TRY(ml_store_find_study(store, name, &id, err));
    ML_TRY(ml_store_count_answers(store, id, &votes, &forms, err));
    ml_json_set(result, "name", cJSON_CreateString(name));
    ml_json_set(result, "votes", cJSON_CreateNumber((double)votes));
    ml_json_set(result, "forms", cJSON_CreateNumber((double)forms));
    if (votes + forms > 0 && confirmed != votes)
        return ml_fail(
            err, ML_CONFLICT,
            "study \"%s\" has %lld real votes and %lld filled forms, which would be lost "
            "for good",
            name, (long long)votes, (long long)forms);
    return ml_store_delete_study(store, id, media, err);
}

/* Files go only once the study is gone for certain. */
ml_status ml_study_delete(ml_store *store, const char *name, int64_t confirmed, cJSON *result,
                          ml_error *err)
{
    ml_names media = { 0 };

    ML_TRY(ml_store_begin(store, err));
    ml_status status =
        ml_store_end(store, delete_study(store, name, confirmed, &media, result, err), err);
    const bool deleted = status == ML_OK;
    if (deleted) status = ml_store_drop_media(store, &media, err);
    ml_names_free(&media);
    if (!deleted || status != ML_CONFLICT) return status;
    ml_json_add_note(cJSON_AddArrayToObject(result, "notes"), "media_kept",
                     "a backup or check is reading its media; `moslab prune` drops them later");
    return ML_OK;
}

/* What can be known of the stimuli's quality before anyone has rated them here. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "metrics/scorer.h"
#include "src/service/create.h"
#include "src/store/votes.h"

double *ml_similarities(const ml_study *study, const ml_medium *media, char *const *paths)
{
    double *similarity = ml_alloc((size_t)study->item_count, sizeof *similarity);
    int *models = ml_study_content_models(study);
    ml_scorer scorer;
    ml_error unknown;
    const bool ready = ml_scorer_init(&scorer, "ssim", (ml_assignments){ 0 }, &unknown) == ML_OK;

#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < study->item_count; i++) {
        similarity[i] = NAN;
        if (!ready || i >= study->stimulus_count || !study->items[models[i]].reference ||
            media[i].seconds > 0 || !paths[i] || !paths[models[i]])
            continue;
        /* A picture smaller than SSIM's window has none. */
        cJSON *result = cJSON_CreateObject();
        ml_error ignored;
        if (models[i] != i)
            (void)ml_score_files(&scorer,
                                 (ml_pair_files){ .reference = paths[models[i]], .test = paths[i] },
                                 result, &ignored);
        similarity[i] = models[i] == i ? 1 : ml_json_number(ml_json_get(result, "scores"), "ssim");
        cJSON_Delete(result);
    }
    ml_scorer_free(&scorer);
    free(models);
    return similarity;
}

static ml_status pick_by_earlier_mos(ml_store *store, ml_study_file *file, bool *picked,
                                     ml_error *err)
{
    ml_study *study = &file->study;
    cJSON *digests = cJSON_CreateArray(), *rows = cJSON_CreateArray();
    ml_names rated = { 0 };
    const cJSON *row;

    for (int i = 0; i < study->stimulus_count; i++)
        cJSON_AddItemToArray(digests, cJSON_CreateString(file->media[i].digest));
    const ml_status status = ml_store_list_earlier_mos(store, digests, rows, err);
    double *mos = ml_alloc((size_t)cJSON_GetArraySize(rows) + 1, sizeof *mos);
    mos[0] = NAN;
    cJSON_ArrayForEach (row, rows)
        mos[1 + ml_names_add(&rated, ml_json_string(row, "media"))] = ml_json_number(row, "mos");
    for (int i = 0; i < study->stimulus_count; i++)
        study->items[i].quality = mos[1 + ml_names_find(&rated, file->media[i].digest)];
    *picked = ml_study_pick_stabilization(study, study->stabilization_count);
    if (*picked) {
        char *basis = ml_format("the MOS of study \"%s\"", ml_json_string(rows->child, "study"));
        ml_json_set(study->definition, "stabilization_by", cJSON_CreateString(basis));
        free(basis);
    }
    ml_names_free(&rated);
    free(mos);
    cJSON_Delete(digests);
    cJSON_Delete(rows);
    return status;
}

ml_status ml_stabilize_by_scores(ml_store *store, ml_study_file *file, ml_error *err)
{
    ml_study *study = &file->study;
    bool picked = false;

    if (!study->stabilization_is_guessed) return ML_OK;
    ML_TRY(pick_by_earlier_mos(store, file, &picked, err));
    if (picked) return ML_OK;
    double *similarity = ml_similarities(study, file->media, file->paths);
    for (int i = 0; i < study->stimulus_count; i++)
        study->items[i].quality = similarity[i];
    if (ml_study_pick_stabilization(study, study->stabilization_count))
        ml_json_set(study->definition, "stabilization_by", cJSON_CreateString("SSIM"));
    free(similarity);
    return ML_OK;
}

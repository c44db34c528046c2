/* The stimuli that are shown first, so that raters have seen the range before their votes count. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/random.h"
#include "lib/text.h"
#include "studies/definition.h"

typedef struct {
    int *condition_of, *condition_uses, *content_uses;
    double lowest, highest; /* of quality; NaN if too few stimuli have one */
} picker;

/* Without scores, the conditions are the best guess at the range of quality: a new condition first,
 * then a new content; a reference marks the top of the scale. */
static double cost_by_condition(const ml_study *study, const picker *p, int stimulus)
{
    const ml_item *item = &study->items[stimulus];

    return 2.0 * study->stimulus_count * p->condition_uses[p->condition_of[stimulus]] +
           2.0 * p->content_uses[item->content_number] + !item->reference;
}

/* The two ends, then even steps between them. A new content is worth a fifth of a step. */
static double cost_by_quality(const ml_study *study, const picker *p, int stimulus, int count)
{
    const ml_item *item = &study->items[stimulus];
    const int nth = study->stabilization_count, steps = ML_MAX(count - 1, 1);
    const double wanted = nth == 0 ? 0 : nth == 1 ? steps : nth - 1;
    const double place = steps * (item->quality - p->lowest) / (p->highest - p->lowest);

    if (isnan(place)) return INFINITY;
    return 1000 * (fabs(place - wanted) + 0.2 * (p->content_uses[item->content_number] > 0));
}

static void find_range(const ml_study *study, int count, picker *p)
{
    int known = 0;

    p->lowest = p->highest = NAN;
    for (int i = 0; i < study->stimulus_count; i++) {
        known += !isnan(study->items[i].quality);
        p->lowest = fmin(p->lowest, study->items[i].quality);
        p->highest = fmax(p->highest, study->items[i].quality);
    }
    if (known < count || 2 * known < study->stimulus_count || !(p->lowest < p->highest))
        p->lowest = NAN;
}

bool ml_study_pick_stabilization(ml_study *study, int count)
{
    const size_t total = (size_t)study->stimulus_count;
    picker p = { .condition_of = ml_alloc(total, sizeof(int)),
                 .condition_uses = ml_alloc(total + 1, sizeof(int)),
                 .content_uses = ml_alloc(total * 2, sizeof(int)) };
    ml_random random = ml_random_stream(study->seed, ml_hash_text("stabilization"));
    cJSON *picked = ml_json_set(study->definition, "stabilization", cJSON_CreateArray());
    ml_names conditions = { 0 };

    find_range(study, count, &p);
    for (int i = 0; i < study->stimulus_count; i++) {
        p.condition_of[i] = ml_names_add(&conditions, study->items[i].condition) + 1;
        study->items[i].stabilizes = false;
    }
    for (study->stabilization_count = 0; study->stabilization_count < count;
         study->stabilization_count++) {
        double lowest = 0;
        int best = ML_NONE;
        for (int i = 0; i < study->stimulus_count; i++) {
            if (study->items[i].stabilizes) continue;
            const double cost =
                ml_random_unit(&random) + (isnan(p.lowest) ? cost_by_condition(study, &p, i)
                                                           : cost_by_quality(study, &p, i, count));
            if (best == ML_NONE || cost < lowest) {
                lowest = cost;
                best = i;
            }
        }
        if (best == ML_NONE) break;
        study->items[best].stabilizes = true;
        p.condition_uses[p.condition_of[best]]++;
        p.content_uses[study->items[best].content_number]++;
    }
    for (int i = 0; i < study->stimulus_count; i++)
        if (study->items[i].stabilizes)
            cJSON_AddItemToArray(picked, cJSON_CreateString(study->items[i].name));
    ml_names_free(&conditions);
    free(p.condition_of);
    free(p.condition_uses);
    free(p.content_uses);
    return !isnan(p.lowest);
}

static ml_status read_list(ml_study *study, const cJSON *list, const ml_names *names, ml_error *err)
{
    const cJSON *name;

    cJSON_ArrayForEach (name, list) {
        if (!cJSON_IsString(name)) return ml_fail(err, ML_INVALID, "list stimuli by their names");
        int found = ml_names_find(names, name->valuestring);
        if (found == ML_NONE) {
            ml_error_unknown(err, "stimulus", name->valuestring, ml_names_list(names));
            return ML_INVALID;
        }
        if (study->items[found].stabilizes)
            return ml_fail(err, ML_INVALID, "\"%s\" is listed twice", name->valuestring);
        study->items[found].stabilizes = true;
        study->stabilization_count++;
    }
    return ML_OK;
}

ml_status ml_read_stabilization(ml_study *study, const ml_names *names, ml_error *err)
{
    enum { USUAL_MOST = 6 }; /* Habigt 2020 used six before 112 */
    const cJSON *given = ml_json_get(study->definition, "stabilization");
    const int each =
        study->subset ? ML_MIN(study->subset, study->stimulus_count) : study->stimulus_count;
    const int usual = study->written_order ? 0 : ML_MIN(each / 4, USUAL_MOST);

    if (cJSON_IsArray(given)) return read_list(study, given, names, err);
    double count = given ? given->valuedouble : usual;
    if (count != floor(count) || count < 0 || count > study->stimulus_count)
        return ml_fail(err, ML_INVALID, "give a list of names, or a count from 0 to %d",
                       study->stimulus_count);
    study->stabilization_is_guessed = !ml_study_pick_stabilization(study, (int)count) && count > 0;
    if (count > 0)
        ml_json_set(study->definition, "stabilization_by",
                    cJSON_CreateString(study->stabilization_is_guessed ? "conditions"
                                                                       : "the given quality"));
    return ML_OK;
}

/* A definition's stimuli, and its training, qualification, gold and trap items. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "studies/definition.h"

static const ml_json_field stimulus_fields[] = {
    { "file", cJSON_String, false },         { "name", cJSON_String, false },
    { "content", cJSON_String, false },      { "condition", cJSON_String, false },
    { "reference", ML_JSON_BOOLEAN, false }, { "quality", cJSON_Number, false },
    { "url", cJSON_String, false },          { 0 },
};

static const ml_json_field trial_fields[] = {
    { "file", cJSON_String, true },
    { "against", cJSON_String, false },
    { "name", cJSON_String, false },
    { "against_name", cJSON_String, false },
    { "hint", cJSON_String, false },
    { "expect", cJSON_Number | cJSON_Array, false },
    { 0 },
};

ml_status ml_read_list(ml_study *study, const char *key, ml_entry_reader read, const void *context,
                       ml_error *err)
{
    const cJSON *list = ml_json_get(study->definition, key);
    cJSON *entry;
    int place = 0;

    cJSON_ArrayForEach (entry, list) {
        const int known = study->item_count;
        if (read(study, entry, context, err) != ML_OK) {
            ml_error_locate(err, "%s[%d]", key, place);
            return ML_INVALID;
        }
        for (int i = known; i < study->item_count; i++) {
            study->items[i].list = key;
            study->items[i].place = place;
        }
        place++;
    }
    return ML_OK;
}

static ml_status check_url(const ml_study *study, const char *url, ml_error *err)
{
    const char *host = ml_text_after(url, "https://");

    if (!study->written_order)
        return ml_fail(err, ML_INVALID,
                       "a \"url\" is only for studies in written order; give a \"file\"");
    if (!host) host = ml_text_after(url, "http://");
    const size_t length =
        host ? strspn(host, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:")
             : 0;
    if (length == 0 || host[length] != '/')
        return ml_fail(err, ML_INVALID, "\"%.200s\" is no http or https address of a file", url);
    return ML_OK;
}

ml_status ml_add_item(ml_study *study, cJSON *json, const char *file_key, ml_error *err)
{
    ml_item item = { .file = ml_settle_text(json, file_key, NULL), .quality = NAN };

    if (!item.file) item.url = ml_settle_text(json, "url", NULL);
    if (!item.file && !item.url)
        return ml_fail(err, ML_INVALID, "\"%s\" is %s", file_key,
                       ml_json_get(json, file_key) ? "empty" : "missing");
    if (item.url) ML_TRY(check_url(study, item.url, err));
    if (study->item_count == ML_MAX_ITEMS)
        return ml_fail(err, ML_INVALID, "a study holds at most %d pictures and clips",
                       ML_MAX_ITEMS);
    const char *place = item.file ? item.file : item.url;
    char *stem = ml_path_stem(place);
    const char *usual = ml_text_trim(stem);
    item.name = ml_settle_text(json, strcmp(file_key, "file") == 0 ? "name" : "against_name",
                               *usual ? usual : place);
    free(stem);
    study->items = ml_grow(study->items, &study->item_capacity, (size_t)study->item_count + 1,
                           sizeof *study->items);
    study->items[study->item_count++] = item;
    return ML_OK;
}

static ml_status read_stimulus(ml_study *study, cJSON *json, const void *usual_content,
                               ml_error *err)
{
    ML_TRY(ml_json_check(json, stimulus_fields, err));
    ML_TRY(ml_add_item(study, json, "file", err));
    ml_item *item = &study->items[study->stimulus_count++];
    item->reference = ml_json_flag(json, "reference");
    item->content = ml_settle_text(json, "content", usual_content);
    item->condition = ml_settle_text(json, "condition", item->reference ? "reference" : NULL);
    item->quality = ml_json_number(json, "quality");
    return ML_OK;
}

static ml_status number_stimuli(ml_study *study, ml_names *names, ml_error *err)
{
    const ml_item **references = ml_alloc((size_t)study->stimulus_count, sizeof(ml_item *));
    ml_names contents = { 0 };
    ml_status status = ML_OK;

    for (int i = 0; i < study->stimulus_count && status == ML_OK; i++) {
        ml_item *item = &study->items[i];
        int content = ml_names_add(&contents, item->content),
            first = ml_names_add(names, item->name);
        item->content_number = content == ML_NONE ? study->stimulus_count + i : content;
        if (first != i)
            status = ml_fail(err, ML_INVALID,
                             "stimuli[%d] and stimuli[%d] are both called \"%s\"; give each its "
                             "own \"name\"",
                             first, i, item->name);
        if (content == ML_NONE || !item->reference) continue;
        if (references[content])
            status =
                ml_fail(err, ML_INVALID, "content \"%s\" has two references, \"%s\" and \"%s\"",
                        item->content, references[content]->name, item->name);
        references[content] = item;
    }
    ml_names_free(&contents);
    free(references);
    return status;
}

static ml_status check_contents(const ml_study *study, ml_error *err)
{
    const bool paired = study->method->showing == ML_SHOW_PAIRS;
    int *models = ml_study_content_models(study);
    int *sizes = ml_alloc((size_t)study->stimulus_count, sizeof *sizes);
    ml_status status = ML_OK;

    for (int i = 0; i < study->stimulus_count; i++)
        sizes[models[i]]++;
    for (int i = 0; i < study->stimulus_count && status == ML_OK; i++) {
        const ml_item *item = &study->items[i];
        if (!item->content)
            status = ml_fail(err, ML_INVALID, "stimuli[%d]: %s needs a \"content\" for \"%s\"", i,
                             study->method->name, item->name);
        else if (!paired && !study->items[models[i]].reference)
            status = ml_fail(err, ML_INVALID,
                             "stimuli[%d]: %s needs a reference for content \"%s\"; mark its "
                             "original with \"reference\": true",
                             i, study->method->name, item->content);
        else if (paired && sizes[models[i]] < 2)
            status = ml_fail(err, ML_INVALID,
                             "stimuli[%d]: \"%s\" is alone in content \"%s\", so it has no pair", i,
                             item->name, item->content);
    }
    free(models);
    free(sizes);
    return status;
}

ml_status ml_read_stimuli(ml_study *study, ml_names *names, ml_error *err)
{
    const bool compares =
        study->method->needs_references || study->method->showing == ML_SHOW_PAIRS;
    const cJSON *stimuli = ml_json_get(study->definition, "stimuli");
    bool any_content = false;
    cJSON *json;

    if (!stimuli->child && !study->written_order)
        return ml_fail(err, ML_INVALID, "\"stimuli\" is empty; list at least one picture or clip");
    cJSON_ArrayForEach (json, stimuli)
        any_content |= ml_settle_text(json, "content", NULL) != NULL;
    ML_TRY(ml_read_list(study, "stimuli", read_stimulus, compares && !any_content ? "all" : NULL,
                        err));
    ML_TRY(number_stimuli(study, names, err));
    return compares ? check_contents(study, err) : ML_OK;
}

static ml_status read_expectation(const ml_study *study, const cJSON *expect, ml_trial *trial,
                                  ml_error *err)
{
    const bool range = cJSON_GetArraySize(expect) == 2;

    if (trial->phase == ML_PHASE_TRAINING)
        return expect ? ml_fail(err, ML_INVALID,
                                "training is not judged; for that, use \"qualification\"")
                      : ML_OK;
    /* As `file` is A unless the sides are swapped, 0 prefers it. */
    if (!expect && study->method->showing == ML_SHOW_PAIRS) {
        trial->low = trial->high = 0;
        return ML_OK;
    }
    trial->low = cJSON_GetNumberValue(range ? cJSON_GetArrayItem(expect, 0) : expect);
    trial->high = cJSON_GetNumberValue(range ? cJSON_GetArrayItem(expect, 1) : expect);
    if (!(trial->low <= trial->high) || trial->low < study->scale.min ||
        trial->high > study->scale.max ||
        (trial->low == trial->high && !ml_scale_accepts(&study->scale, trial->low)))
        return ml_fail(
            err, ML_INVALID,
            "\"expect\" must be a vote or a range [low, high] on the scale from %g to %g",
            study->scale.min, study->scale.max);
    if (trial->low == trial->high && study->scale.continuous)
        return ml_fail(err, ML_INVALID, "nobody hits one point of a slider; \"expect\" a range");
    return ML_OK;
}

/* A listed file that is also a stimulus can go with that one's reference. */
static ml_status find_partner(const ml_study *study, const int *models, ml_trial *trial,
                              ml_error *err)
{
    for (int i = 0; i < study->stimulus_count; i++) {
        if (strcmp(study->items[i].file, study->items[trial->item].file) != 0) continue;
        if (!study->items[models[i]].reference) break;
        if (models[i] == i && study->method->showing == ML_SHOW_PAIRS) break;
        trial->partner = models[i];
        return ML_OK;
    }
    return ml_fail(err, ML_INVALID, "%s shows two media; name the other file as \"against\"",
                   study->method->name);
}

typedef struct {
    ml_phase phase;
    const int *models;
} trial_list;

static ml_status read_trial(ml_study *study, cJSON *json, const void *context, ml_error *err)
{
    const trial_list *list = context;
    ml_trial *trial = &study->trials[study->trial_count++];

    ML_TRY(ml_json_check(json, trial_fields, err));
    *trial = (ml_trial){ list->phase, study->item_count,
                         ML_NONE,     ml_settle_text(json, "hint", NULL),
                         NAN,         NAN };
    if (trial->hint && trial->phase == ML_PHASE_GOLD)
        return ml_fail(err, ML_INVALID, "a \"hint\" would give a gold item away; use \"traps\"");
    ML_TRY(ml_add_item(study, json, "file", err));
    const bool against = ml_json_get(json, "against"),
               judged_pair =
                   study->method->showing == ML_SHOW_PAIRS && trial->phase != ML_PHASE_TRAINING;
    if (study->method->showing == ML_SHOW_ALONE) {
        if (against)
            return ml_fail(err, ML_INVALID, "\"against\" is for methods that show two media");
    } else if (against || judged_pair) {
        trial->partner = study->item_count;
        ML_TRY(ml_add_item(study, json, "against", err));
    } else {
        ML_TRY(find_partner(study, list->models, trial, err));
    }
    return read_expectation(study, ml_json_get(json, "expect"), trial, err);
}

ml_status ml_read_trials(ml_study *study, ml_error *err)
{
    static const struct {
        const char *key;
        ml_phase phase;
    } lists[] = { { "training", ML_PHASE_TRAINING },
                  { "qualification", ML_PHASE_QUALIFICATION },
                  { "gold", ML_PHASE_GOLD },
                  { "traps", ML_PHASE_TRAP } };
    int *models = ml_study_content_models(study);
    ml_status status = ML_OK;
    size_t count = 0;

    for (size_t i = 0; i < ML_COUNT(lists); i++)
        count += (size_t)cJSON_GetArraySize(ml_json_get(study->definition, lists[i].key));
    study->trials = ml_alloc(count, sizeof *study->trials);
    for (size_t i = 0; i < ML_COUNT(lists) && status == ML_OK; i++)
        status = ml_read_list(study, lists[i].key, read_trial,
                              &(trial_list){ lists[i].phase, models }, err);
    free(models);
    return status;
}

int ml_study_count_trials(const ml_study *study, ml_phase phase)
{
    int count = 0;

    for (int i = 0; i < study->trial_count; i++)
        count += study->trials[i].phase == phase;
    return count;
}

int *ml_study_content_models(const ml_study *study)
{
    int *by_content = ml_alloc((size_t)study->stimulus_count * 2, sizeof(int));
    int *models = ml_alloc((size_t)study->stimulus_count, sizeof(int));

    for (int i = study->stimulus_count - 1; i >= 0; i--)
        by_content[study->items[i].content_number] = i;
    for (int i = 0; i < study->stimulus_count; i++)
        if (study->items[i].reference) by_content[study->items[i].content_number] = i;
    for (int i = 0; i < study->stimulus_count; i++)
        models[i] = by_content[study->items[i].content_number];
    free(by_content);
    return models;
}

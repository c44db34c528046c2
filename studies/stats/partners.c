#include "studies/stats/partners.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"

static char *loose_form(const char *name)
{
    static const char extensions[] =
        "png|jpg|jpeg|bmp|tif|tiff|ppm|pgm|webp|gif|yuv|y4m|mp4|mkv|avi|mov|webm|wav";
    const char *dot = strrchr(name, '.'), *start = name;

    /* Only a file's name has a folder: "scene/method" is a name in its own right. */
    if (!dot || !ml_text_is_one_of(dot + 1, extensions)) return ml_text_folded(name);
    for (const char *at = name; at < dot; at++)
        if (*at == '/' || *at == '\\') start = at + 1;
    char *stem = ml_format("%.*s", (int)(dot - start), start), *folded = ml_text_folded(stem);
    free(stem);
    return folded;
}

enum { SEVERAL = -2 };

/* owners[2 * form + side] gets the one name of that side with that form. */
static void claim_form(ml_names *forms, const char *name, int number, int side, int *owners)
{
    char *form = loose_form(name);
    const int found = ml_names_add(forms, form);

    if (found != ML_NONE)
        owners[2 * found + side] = owners[2 * found + side] == ML_NONE ? number : SEVERAL;
    free(form);
}

ml_matching ml_match_names(const ml_names *first, const ml_names *second)
{
    const size_t most = 2 * ((size_t)first->count + (size_t)second->count);
    ml_matching matching = { .partners = ml_alloc((size_t)first->count, sizeof(int)) };
    int *owners = ml_alloc(most, sizeof *owners);
    ml_names forms = { 0 };

    for (size_t i = 0; i < most; i++)
        owners[i] = ML_NONE;
    for (int i = 0; i < first->count; i++) {
        matching.partners[i] = ml_names_find(second, first->items[i]);
        matching.count += matching.partners[i] != ML_NONE;
        if (matching.partners[i] == ML_NONE) claim_form(&forms, first->items[i], i, 0, owners);
    }
    for (int i = 0; i < second->count && forms.count; i++)
        if (ml_names_find(first, second->items[i]) == ML_NONE)
            claim_form(&forms, second->items[i], i, 1, owners);
    for (const int *pair = owners; pair < owners + 2 * (size_t)forms.count; pair += 2) {
        if (pair[0] < 0 || pair[1] < 0) continue;
        matching.partners[pair[0]] = pair[1];
        matching.count++;
        matching.loose_count++;
    }
    ml_names_free(&forms);
    free(owners);
    return matching;
}

static void list_unmatched(const ml_names *names, const bool *matched, const char *source,
                           cJSON *list, cJSON *notes)
{
    enum { NAMED_IN_NOTE = 5 };
    ml_buffer some = { 0 };
    int count = 0;

    for (int i = 0; i < names->count; i++) {
        if (matched[i]) continue;
        cJSON_AddItemToArray(list, cJSON_CreateString(names->items[i]));
        if (++count <= NAMED_IN_NOTE + 1)
            ml_buffer_list(&some, count <= NAMED_IN_NOTE ? names->items[i] : "...");
    }
    if (count)
        ml_json_add_note(notes, "unmatched", "stimuli of %s that found no partner: %d (%s)", source,
                         count, some.data);
    ml_buffer_free(&some);
}

void ml_report_matching(const ml_matching *matching, const ml_names *first, const ml_names *second,
                        const char *const keys[2], const char *const sources[2], cJSON *result)
{
    bool *in_first = ml_alloc((size_t)first->count, sizeof(bool)),
         *in_second = ml_alloc((size_t)second->count, sizeof(bool));
    cJSON *unmatched = cJSON_AddObjectToObject(result, "unmatched"),
          *notes = ml_json_get(result, "notes");

    for (int i = 0; i < first->count; i++)
        if (matching->partners[i] != ML_NONE) in_first[i] = in_second[matching->partners[i]] = true;
    list_unmatched(first, in_first, sources[0], cJSON_AddArrayToObject(unmatched, keys[0]), notes);
    list_unmatched(second, in_second, sources[1], cJSON_AddArrayToObject(unmatched, keys[1]),
                   notes);
    if (matching->loose_count)
        ml_json_add_note(notes, "loose_match",
                         "stimuli matched apart from letter case, folder or extension: %d",
                         matching->loose_count);
    free(in_first);
    free(in_second);
}

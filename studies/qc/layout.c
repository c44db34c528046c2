/* The order in which QualityCrowd2 stored a step's values. */
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"
#include "lib/names.h"
#include "studies/qc/row.h"

static bool is_kind(const cJSON *element, const char *kind)
{
    const char *own = ml_json_string(element, "kind");

    return own && strcmp(own, kind) == 0;
}

static ml_qc_slot *add_slot(ml_qc_layout *layout, ml_qc_meaning meaning, const cJSON *element,
                            const cJSON *field)
{
    const cJSON *options = ml_json_get(field, "options"), *option;
    ml_qc_slot *slot;

    layout->slots = ml_grow(layout->slots, &layout->capacity, layout->count + 1, sizeof *slot);
    slot = &layout->slots[layout->count++];
    *slot = (ml_qc_slot){ .meaning = meaning, .element = element, .field = field };
    if (meaning != ML_QC_LABEL && meaning != ML_QC_BAND && meaning != ML_QC_WORD) return slot;
    slot->labels = cJSON_CreateArray();
    cJSON_ArrayForEach (option, options) {
        const char *html = ml_json_string(option, "html");
        char *label = ml_html_text(html ? html : "");

        cJSON_AddItemToArray(slot->labels, cJSON_CreateString(label));
        free(label);
    }
    return slot;
}

/* With two labels, the original drew the first at the top and its fork the second. */
static bool was_upside_down(const ml_qc_layout *layout, const cJSON *element)
{
    return ml_json_get(element, "first_is_low") && layout->dialect != ML_QC_VERSION_2 &&
           ml_json_flag(element, "first_is_low") == (layout->dialect == ML_QC_ORIGINAL);
}

static void add_question(ml_qc_layout *layout, const cJSON *element, const cJSON *field)
{
    const bool original = layout->dialect == ML_QC_ORIGINAL,
               flagged = original && layout->unchecked;
    const double count = ml_json_number(element, "count");

    if (is_kind(element, "slider")) {
        add_slot(layout, ML_QC_POSITION, element, field)->mirrored =
            was_upside_down(layout, element);
        add_slot(layout, ML_QC_BAND, element, field);
    }
    if (flagged) add_slot(layout, ML_QC_ANSWERED, element, field);
    if (is_kind(element, "discrete")) {
        add_slot(layout, original ? ML_QC_LABEL : ML_QC_KEY, element, field);
        add_slot(layout, original ? ML_QC_KEY : ML_QC_LABEL, element, field);
    } else if (!is_kind(element, "slider")) {
        if (is_kind(element, "text")) add_slot(layout, ML_QC_COUNT, element, NULL);
        for (int i = 0; i < count && field; i++, field = field->next) {
            add_slot(layout, is_kind(element, "decisions") ? ML_QC_WORD : ML_QC_TEXT, element,
                     field);
            if (is_kind(element, "decisions")) add_slot(layout, ML_QC_COUNT, element, NULL);
        }
    }
}

static void add_files(ml_qc_layout *layout, const cJSON *element, bool all)
{
    const cJSON *files = ml_json_get(element, "files"), *file;

    cJSON_ArrayForEach (file, files)
        if (cJSON_IsString(file) && (all || file == files->child))
            add_slot(layout, ML_QC_FILE, element, NULL)->file = file->valuestring;
}

static bool lay_out_step(ml_qc_layout *layout, const cJSON *page)
{
    const cJSON *row = ml_json_get(layout->record, "row"), *element;
    const bool original = layout->dialect == ML_QC_ORIGINAL;

    cJSON_ArrayForEach (element, row) {
        const cJSON *place = ml_json_get(element, "field");
        const cJSON *field =
            place ? cJSON_GetArrayItem(ml_json_get(page, "fields"), place->valueint) : NULL;

        if (place && !field) return false;
        if (field) add_question(layout, element, field);
        if (is_kind(element, "qualification")) add_slot(layout, ML_QC_PASSED, element, NULL);
        if (!is_kind(element, "video")) continue;
        if (layout->dialect == ML_QC_GROUPS) add_files(layout, element, true);
        if (original && layout->unchecked) add_slot(layout, ML_QC_WATCHED, element, NULL);
    }
    cJSON_ArrayForEach (element, row)
        if (is_kind(element, "video") && original && !layout->unchecked)
            add_files(layout, element, false);
    return true;
}

ml_status ml_qc_lay_out(const cJSON *definition, const char *batch, ml_qc_dialect dialect,
                        ml_qc_layouts *layouts, ml_error *err)
{
    const cJSON *batches = ml_json_get(definition, "qualitycrowd"), *record;
    const cJSON *records = batch ? ml_json_get(batches, batch) : batches ? batches->child : NULL;
    const cJSON *pages = ml_json_get(definition, "steps"), *page = pages ? pages->child : NULL;
    int place = 0;

    *layouts = (ml_qc_layouts){ 0 };
    if (!records || !cJSON_IsArray(records) || !records->child)
        return ml_fail(err, ML_INVALID,
                       "QualityCrowd2's results can be read only with their script; import them "
                       "into a study that was created from the batch");
    layouts->batch = records->string;
    layouts->steps = ml_alloc((size_t)cJSON_GetArraySize(records), sizeof *layouts->steps);
    cJSON_ArrayForEach (record, records) {
        const cJSON *step = ml_json_get(record, "step");
        ml_qc_layout *layout = &layouts->steps[layouts->count++];

        *layout = (ml_qc_layout){ .record = record,
                                  .dialect =
                                      ml_json_string(record, "command") ? ML_QC_VERSION_2 : dialect,
                                  .step = step ? step->valueint : ML_NONE,
                                  .unchecked = ml_json_flag(record, "unchecked") };
        for (; page && place < layout->step; place++)
            page = page->next;
        if ((step && (!page || place != layout->step)) || !lay_out_step(layout, step ? page : NULL))
            return ml_fail(err, ML_INVALID,
                           "the study's steps are no longer those of its batch; create it again "
                           "from the script");
    }
    return ML_OK;
}

void ml_qc_layouts_free(ml_qc_layouts *layouts)
{
    for (int i = 0; i < layouts->count; i++) {
        for (size_t j = 0; j < layouts->steps[i].count; j++)
            cJSON_Delete(layouts->steps[i].slots[j].labels);
        free(layouts->steps[i].slots);
    }
    free(layouts->steps);
    *layouts = (ml_qc_layouts){ 0 };
}

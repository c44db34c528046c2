#include "studies/qc/row.h"

#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/convert.h"

enum { NO_OPTION = -1, SEVERAL_OPTIONS = -2 };

void ml_qc_tell(unsigned remarks, const char *path, cJSON *notes)
{
    static const char *const told[][2] = {
        { "mirrored", "a slider with two labels was drawn the other way round, so its values are "
                      "stored as 1000 minus the value: each keeps its distance from the labels" },
        { "other_label", "some stored labels are not the script's; their keys were taken. Check "
                         "that this is the script which the workers saw" },
        { "maybe_untouched", "a slider could be skipped, and these files do not say whether it "
                             "was; an untouched one counts with its starting value" },
        { "slider_lost", "slider values are not in this download, or cannot be told from skipped "
                         "ones; import the data folder to get them" },
        { "answers_lost", "a download holds at most one answer of each step, and the others are "
                          "lost; import the data folder to get them" },
    };

    for (size_t i = 0; i < ML_COUNT(told); i++)
        if (remarks & (1U << i)) ml_json_add_note(notes, told[i][0], "%s: %s", path, told[i][1]);
}

ml_status ml_qc_check_cell_count(const char *path, const char *text, ml_error *err)
{
    enum { MOST_CELLS = 4000000 };
    int cells = 0;

    for (const char *at = text; (at = strpbrk(at, ",;\t|\n")); at++)
        if (++cells > MOST_CELLS)
            return ml_fail(err, ML_INVALID, "%s: more than the limit of %d cells", path,
                           MOST_CELLS);
    return ML_OK;
}

static bool is_blank(const char *cell)
{
    return !cell[strspn(cell, " \t\n")];
}

static bool is_flag(const char *cell)
{
    return ml_text_is_one_of(cell, "0|1|true|false");
}

static bool is_count(const char *cell)
{
    return strspn(cell, "0123456789") == strlen(cell);
}

/* The original cut a label at a colon. */
static bool reads_as(const char *label, const char *stored)
{
    const char *rest = ml_text_after(label, stored);

    return rest && (!*rest || rest[strspn(rest, " ")] == ':');
}

static bool has_key(const ml_qc_slot *slot, int option, const char *key)
{
    const cJSON *keys = ml_json_get(slot->element, "keys");
    const cJSON *own =
        keys
            ? cJSON_GetArrayItem(keys, option)
            : ml_json_get(cJSON_GetArrayItem(ml_json_get(slot->field, "options"), option), "value");
    double number;

    if (cJSON_IsString(own)) return strcmp(own->valuestring, key) == 0;
    return own && ml_text_number(key, &number) && number == own->valuedouble;
}

/* The one option with this key and this label; either may be NULL. */
static int find_option(const ml_qc_slot *slot, const char *key, const char *label)
{
    char *plain = !label                                            ? NULL
                  : strpbrk(label, "<&\n\t") || strstr(label, "  ") ? ml_html_text(label)
                                                                    : ml_strdup(label);
    const cJSON *own = label ? slot->labels->child : NULL;
    const int count = cJSON_GetArraySize(ml_json_get(slot->field, "options"));
    int found = NO_OPTION;

    for (int i = 0; i < count; i++, own = own ? own->next : NULL)
        if ((!own || strcmp(own->valuestring, label) == 0 ||
             reads_as(own->valuestring, ml_text_trim(plain))) &&
            (!key || has_key(slot, i, key)))
            found = found == NO_OPTION ? i : SEVERAL_OPTIONS;
    free(plain);
    return found;
}

static void set_value(cJSON *values, const ml_qc_slot *slot, cJSON *value)
{
    if (values)
        ml_json_set(values, ml_json_string(slot->field, "name"), value);
    else
        cJSON_Delete(value);
}

static bool choose(cJSON *values, const ml_qc_slot *slot, int option)
{
    const cJSON *options = ml_json_get(slot->field, "options");

    if (option >= 0)
        set_value(
            values, slot,
            cJSON_Duplicate(ml_json_get(cJSON_GetArrayItem(options, option), "value"), false));
    return option != NO_OPTION;
}

/* A slot on its own. */
static bool read_slot(const ml_qc_layout *layout, const ml_qc_slot *slot, const char *cell,
                      cJSON *values, unsigned *remarks)
{
    int64_t position;

    switch (slot->meaning) {
    case ML_QC_ANSWERED:
    case ML_QC_WATCHED:
        return is_flag(cell);
    case ML_QC_KEY:
        return choose(values, slot, find_option(slot, cell, NULL)) ||
               (layout->unchecked && (!*cell || strcmp(cell, "-") == 0));
    case ML_QC_LABEL:
    case ML_QC_WORD:
        return is_blank(cell) || choose(values, slot, find_option(slot, NULL, cell));
    case ML_QC_POSITION:
        if (!ml_text_whole(cell, 0, ML_QC_SLIDER_MAX, &position)) return false;
        if (slot->mirrored) *remarks |= ML_QC_MIRRORED;
        set_value(
            values, slot,
            cJSON_CreateNumber((double)(slot->mirrored ? ML_QC_SLIDER_MAX - position : position)));
        return true;
    case ML_QC_BAND:
        return !*cell || !is_count(cell) || find_option(slot, NULL, cell) != NO_OPTION;
    case ML_QC_TEXT:
        if (!is_blank(cell)) set_value(values, slot, cJSON_CreateString(cell));
        return true;
    case ML_QC_FILE:
        return strcmp(cell, slot->file) == 0;
    default:
        return is_count(cell);
    }
}

/* A key and a label, in either order. The key counts, unless the label is another option's. */
static bool read_choice(const ml_qc_layout *layout, const ml_qc_slot *pair, const cJSON **cell,
                        cJSON *values, unsigned *remarks)
{
    const bool label_first = pair->meaning == ML_QC_LABEL;
    const ml_qc_slot *slot = label_first ? pair : pair + 1;
    const char *first = (*cell)->valuestring, *second, *key, *label;
    const bool flagged = label_first && layout->unchecked;
    int option;

    /* A browser sends no key if nothing was chosen. */
    if (flagged ? ml_text_is_one_of((*cell)->prev->valuestring, "0|false")
                : layout->unchecked && !*first) {
        *cell = (*cell)->next;
        if (*cell && layout->dialect == ML_QC_GROUPS) *cell = (*cell)->next;
        return !*first;
    }
    if (!(*cell)->next) return false;
    second = (*cell)->next->valuestring;
    *cell = (*cell)->next->next;
    key = label_first ? second : first;
    label = label_first ? first : second;
    if ((option = find_option(slot, key, label)) == NO_OPTION) {
        if (!is_blank(label) && find_option(slot, NULL, label) != NO_OPTION) return false;
        if (!is_blank(label)) *remarks |= ML_QC_OTHER_LABEL;
        option = find_option(slot, key, NULL);
    }
    return choose(values, slot, option);
}

/* Version 2.0 ends a row with the answer mode, flags and the name of the medium. */
static bool is_trailer(const ml_qc_layout *layout, const char *cell)
{
    const cJSON *first = cJSON_GetArrayItem(ml_json_get(layout->record, "row"), 0);
    const char *file = cJSON_GetStringValue(cJSON_GetArrayItem(ml_json_get(first, "files"), 0));

    return layout->dialect == ML_QC_VERSION_2 &&
           (is_count(cell) ||
            ml_text_is_one_of(cell, "discrete|continous|text|strings|true|false") ||
            (file && strcmp(cell, file) == 0));
}

static bool read_slots(const ml_qc_layout *layout, const cJSON *cell, bool passed_before,
                       cJSON *values, unsigned *remarks)
{
    for (size_t i = 0; i < layout->count; i++) {
        const ml_qc_slot *slot = &layout->slots[i];

        if (slot->meaning == ML_QC_PASSED && passed_before) continue;
        if (!cell) return false;
        if (slot->meaning == ML_QC_LABEL || slot->meaning == ML_QC_KEY) {
            if (!read_choice(layout, &layout->slots[i++], &cell, values, remarks)) return false;
            continue;
        }
        if (slot->meaning != ML_QC_BAND &&
            !read_slot(layout, slot, cell->valuestring, values, remarks))
            return false;
        /* A slider that was never touched still has a value. */
        if (slot->meaning == ML_QC_ANSWERED && i && slot[-1].meaning == ML_QC_BAND &&
            slot[-1].field == slot->field && ml_text_is_one_of(cell->valuestring, "0|false"))
            cJSON_DeleteItemFromObjectCaseSensitive(values, ml_json_string(slot->field, "name"));
        if (slot->meaning == ML_QC_POSITION && layout->unchecked &&
            layout->dialect != ML_QC_ORIGINAL)
            *remarks |= ML_QC_MAYBE_UNTOUCHED;
        cell = cell->next;
    }
    while (cell && is_trailer(layout, cell->valuestring))
        cell = cell->next;
    return !cell;
}

cJSON *ml_qc_read_row(const ml_qc_layout *layout, const cJSON *cell, unsigned *remarks)
{
    for (int passed_before = 0; passed_before < 2; passed_before++) {
        cJSON *values = cJSON_CreateObject();
        unsigned made = 0;

        if (read_slots(layout, cell, passed_before, values, &made)) {
            *remarks |= made;
            return values;
        }
        cJSON_Delete(values);
    }
    return NULL;
}

bool ml_qc_read_cell(const ml_qc_layout *layout, size_t place, const char *cell, cJSON *values,
                     unsigned *remarks)
{
    const ml_qc_slot *slot = place < layout->count ? &layout->slots[place] : NULL;

    if (!slot) return strcmp(cell, "-") == 0 || is_trailer(layout, cell);
    /* Without its flag, a value cannot be told from that of an untouched slider. */
    if (slot->meaning == ML_QC_POSITION && layout->unchecked)
        return read_slot(layout, slot, cell, NULL, &(unsigned){ 0 });
    return read_slot(layout, slot, cell, values, remarks);
}

void ml_qc_move_items(cJSON *from, cJSON *to)
{
    while (from->child)
        cJSON_AddItemToArray(to, cJSON_DetachItemFromArray(from, 0));
}

cJSON *ml_qc_add_answer(cJSON *answers, const ml_qc_layout *layout, cJSON *values)
{
    cJSON *answer;

    if (layout->step == ML_NONE) {
        cJSON_Delete(values);
        return NULL;
    }
    answer = ml_json_add_row(answers);
    cJSON_AddNumberToObject(answer, "step", layout->step);
    cJSON_AddItemToObject(answer, "values", values);
    return answer;
}

/* A last look at a study before people are paid to go through it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "studies/media.h"

/* What a browser leaves of a 1920x1080 screen, the most common one, above the scale. */
enum { COMMON_WIDTH = 1900, COMMON_HEIGHT = 830, CONTROLS_HEIGHT = 100, GAP = 24 };

/* ITU-R BT.500 keeps a session to half an hour. */
enum { LONG_RUN_SECONDS = 1800 };

static ml_status check_kinds(const ml_study *study, const ml_medium *media, int item, int other,
                             ml_error *err)
{
    if ((media[item].seconds > 0) == (media[other].seconds > 0)) return ML_OK;
    ml_error_set(err, "%s and %s belong together, but only one of them is a clip",
                 study->items[item].file, study->items[other].file);
    return ml_item_fault(&study->items[item], err);
}

/* Within a content, a different size would tell raters which version they see. */
static ml_status check_content(const ml_study *study, const ml_medium *media, int stimulus,
                               int of_model, bool *noted, cJSON *notes, ml_error *err)
{
    const ml_item *item = &study->items[stimulus], *model = &study->items[of_model];
    const ml_medium *own = &media[stimulus], *wanted = &media[of_model];

    if (!item->file || !model->file) return ML_OK;
    ML_TRY(check_kinds(study, media, stimulus, of_model, err));
    if (own->width == wanted->width && own->height == wanted->height) return ML_OK;
    ml_error_set(err, "%s is %dx%d, but %s, %s content \"%s\", is %dx%d", item->file, own->width,
                 own->height, model->file, model->reference ? "the reference of" : "also of",
                 item->content, wanted->width, wanted->height);
    if (model->reference) return ml_item_fault(item, err);
    if (!*noted) ml_json_add_note(notes, "sizes_differ", "%s", err->message);
    *noted = true;
    return ML_OK;
}

static ml_status check_media(const ml_study *study, const ml_medium *media, cJSON *notes,
                             ml_error *err)
{
    int *models = ml_study_content_models(study);
    ml_status status = ML_OK;
    bool noted = false;

    for (int i = 0; i < study->stimulus_count && status == ML_OK; i++)
        status = check_content(study, media, i, models[i], &noted, notes, err);
    for (int i = 0; i < study->trial_count && status == ML_OK; i++)
        if (study->trials[i].partner != ML_NONE)
            status =
                check_kinds(study, media, study->trials[i].item, study->trials[i].partner, err);
    free(models);
    return status;
}

static void note_identical_files(const ml_study *study, const ml_medium *media, cJSON *notes)
{
    ml_names digests = { 0 };

    for (int i = 0; i < study->stimulus_count && digests.count == i && !study->written_order; i++) {
        int first = ml_names_add(&digests, media[i].digest);
        if (first != i)
            ml_json_add_note(notes, "identical_files", "stimuli \"%s\" and \"%s\" are the same %s",
                             study->items[first].name, study->items[i].name,
                             media[i].seconds > 0 ? "clip" : "picture");
    }
    ml_names_free(&digests);
}

static void note_large_media(const ml_study *study, const ml_medium *media, cJSON *notes)
{
    const int room_across = ML_MAX(COMMON_WIDTH, study->checks.min_width),
              room_down = ML_MAX(COMMON_HEIGHT, study->checks.min_height - CONTROLS_HEIGHT);
    int width = 0, height = 0, count = 0, example = 0;

    for (int i = study->stimulus_count - 1; i >= 0; i--) {
        const int across = study->side_by_side ? 2 * media[i].width + GAP : media[i].width;
        if (across <= room_across && media[i].height <= room_down) continue;
        width = ML_MAX(width, across);
        height = ML_MAX(height, media[i].height + CONTROLS_HEIGHT);
        example = i;
        count++;
    }
    if (count)
        ml_json_add_note(
            notes, "large_media",
            "stimuli that do not fit a browser on a 1920x1080 screen%s: %d, such as "
            "%s. They are never scaled, so crop them, or ask for a window of %dx%d with \"screen\"",
            study->side_by_side ? " side by side" : "", count, study->items[example].file, width,
            height);
}

static void note_missing_cells(const ml_study *study, cJSON *notes)
{
    ml_names contents = { 0 }, conditions = { 0 }, cells = { 0 };

    for (const ml_item *item = study->items; item < study->items + study->stimulus_count; item++) {
        if (!item->content || !item->condition) continue;
        char *cell = ml_format("%d %d", ml_names_add(&contents, item->content),
                               ml_names_add(&conditions, item->condition));
        ml_names_add(&cells, cell);
        free(cell);
    }
    const double missing = (double)contents.count * conditions.count - cells.count;
    for (int at = 0, found = missing == 0; !found && conditions.count; at++) {
        char *cell = ml_format("%d %d", at / conditions.count, at % conditions.count);
        found = ml_names_find(&cells, cell) == ML_NONE;
        if (found)
            ml_json_add_note(
                notes, "unbalanced",
                "the design is unbalanced, so conditions will be compared on different "
                "contents; combinations that are missing: %.0f, such as \"%s\" of \"%s\"",
                missing, conditions.items[at % conditions.count],
                contents.items[at / conditions.count]);
        free(cell);
    }
    ml_names_free(&contents);
    ml_names_free(&conditions);
    ml_names_free(&cells);
}

static void note_plan(const ml_study *study, const ml_medium *media, cJSON *notes)
{
    ml_plan plan = ml_sequence_plan(study, NULL, NULL, 0);
    const double seconds = ml_plan_seconds(study, media, &plan);

    if (seconds > LONG_RUN_SECONDS)
        ml_json_add_note(notes, "long_run",
                         "a run takes about %.0f minutes, and raters tire after 30; a \"subset\" "
                         "shortens it",
                         seconds / 60);
    if (study->open_access && study->target_kind == ML_NO_TARGET)
        ml_json_add_note(notes, "no_target",
                         "anyone with the link can take part until you close the study; a "
                         "\"target\" closes it for you");
    free(plan.steps);
}

static void note_remote_media(const ml_study *study, cJSON *notes)
{
    int count = 0, example = 0;

    for (int i = study->stimulus_count; i < study->item_count; i++)
        if (study->items[i].url && count++ == 0) example = i;
    if (count)
        ml_json_add_note(notes, "remote_media",
                         "media on another host, which are not checked, and which show that host "
                         "the raters' addresses: %d, such as %s",
                         count, study->items[example].url);
}

ml_status ml_study_review(const ml_study *study, const ml_medium *media, cJSON *notes,
                          ml_error *err)
{
    ML_TRY(check_media(study, media, notes, err));
    note_identical_files(study, media, notes);
    note_large_media(study, media, notes);
    note_missing_cells(study, notes);
    note_remote_media(study, notes);
    note_plan(study, media, notes);
    return ML_OK;
}

#include "src/service/view.h"

#include <cmark.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/memory.h"

/* cmark leaves out raw HTML and script links unless told otherwise. */
static char *html_of(const char *markdown)
{
    return cmark_markdown_to_html(markdown, strlen(markdown), CMARK_OPT_DEFAULT);
}

static void add_markdown(cJSON *out, const char *markdown)
{
    char *html = html_of(markdown);
    cJSON_AddStringToObject(out, "html", html);
    free(html);
}

static void copy_member(cJSON *to, const cJSON *from, const char *key)
{
    if (ml_json_get(from, key)) ml_json_set(to, key, cJSON_Duplicate(ml_json_get(from, key), true));
}

/* A medium is known by its position alone, which gives nothing away. */
static void add_media(const ml_view_of_run *view, int index, const ml_step *step, const char *key,
                      cJSON *out)
{
    const ml_study *study = &view->stored->study;
    const int count = ml_step_media_count(study, step);
    const cJSON *written =
        step->page == ML_NONE ? NULL : ml_json_get(study->pages[step->page].json, "media");
    cJSON *media = count ? cJSON_AddArrayToObject(out, key) : NULL;

    for (int place = 0; place < count; place++) {
        const int number = ml_step_medium(study, step, place);
        const ml_item *item = &study->items[number];
        char *url = place ? ml_format("%s/media/%d/%d", view->address, index, place)
                          : ml_format("%s/media/%d", view->address, index);
        cJSON *medium = ml_json_add_row(media);
        cJSON_AddStringToObject(medium, "url", item->url ? item->url : url);
        cJSON_AddStringToObject(medium, "type",
                                !item->url           ? view->stored->media[number].type
                                : item->remote_video ? "video/*"
                                                     : "image/*");
        copy_member(medium, cJSON_GetArrayItem(written, place), "width");
        copy_member(medium, cJSON_GetArrayItem(written, place), "height");
        free(url);
    }
}

/* Makes its "html", if it has one, safe, and gives it a plain "label" too. */
static void clean(cJSON *object, bool labelled)
{
    if (!ml_json_get(object, "html")) return;
    char *html = ml_html_clean(ml_json_string(object, "html")), *text = ml_html_text(html);
    ml_json_set(object, "html", cJSON_CreateString(html));
    if (labelled && !ml_json_get(object, "label"))
        ml_json_set(object, "label", cJSON_CreateString(text));
    free(html);
    free(text);
}

static void add_fields(const ml_page *page, cJSON *out)
{
    cJSON *fields = ml_json_set(out, "fields", cJSON_Duplicate(page->fields, true)), *field,
          *option;

    cJSON_ArrayForEach (field, fields) {
        const cJSON *options = ml_json_get(field, "options");
        cJSON_DeleteItemFromObjectCaseSensitive(field, "expect");
        clean(field, true);
        cJSON_ArrayForEach (option, options)
            clean(option, true);
    }
}

/* "html" is all of the text, and "parts" says where the media and fields stand in it. */
static void add_parts(const ml_page *page, cJSON *out)
{
    const char *text = ml_json_string(page->json, "text");
    ml_buffer whole = { 0 };
    cJSON *part;

    if (text) {
        char *html = html_of(text);
        ml_buffer_puts(&whole, html);
        free(html);
    }
    copy_member(out, page->json, "parts");
    const cJSON *parts = ml_json_get(out, "parts");
    cJSON_ArrayForEach (part, parts) {
        clean(part, false);
        if (ml_json_get(part, "html")) ml_buffer_puts(&whole, ml_json_string(part, "html"));
    }
    cJSON_AddStringToObject(out, "html", whole.data ? whole.data : "");
    ml_buffer_free(&whole);
}

static void describe_page(const ml_study *study, const ml_step *step, cJSON *out)
{
    const ml_page *page = &study->pages[step->page];
    const bool rating = ml_step_is_rating(study, step), asks = cJSON_GetArraySize(page->fields);

    cJSON_AddStringToObject(out, "kind", rating ? "rate" : asks ? "form" : "page");
    copy_member(out, page->json, "title");
    add_parts(page, out);
    if (asks) add_fields(page, out);
    if (page->kind == ML_PAGE_CONSENT) cJSON_AddTrueToObject(out, "consent");
    if (!page->must_play) cJSON_AddFalseToObject(out, "must_play");
    copy_member(out, page->json, "delay");
    if (!rating) return;
    cJSON *scale = ml_json_set(out, "scale", cJSON_Duplicate(study->scale.json, true));
    ml_json_set(scale, "question",
                cJSON_CreateString(ml_json_string(ml_json_get(out, "fields")->child, "label")));
    cJSON_AddFalseToObject(out, "training");
}

static void describe_rating(const ml_study *study, const ml_step *step, cJSON *out)
{
    const char *hint = step->trial == ML_NONE ? NULL : study->trials[step->trial].hint;

    cJSON_AddStringToObject(out, "kind", "rate");
    cJSON_AddItemToObject(out, "scale", cJSON_Duplicate(study->scale.json, true));
    cJSON_AddBoolToObject(out, "training", step->phase == ML_PHASE_TRAINING);
    if (hint) add_markdown(out, hint);
    if (step->partner == ML_NONE) return;
    copy_member(out, study->definition, "layout");
    if (!study->side_by_side) copy_member(out, study->definition, "show_seconds");
    if (study->method->showing == ML_SHOW_PAIRS) cJSON_AddTrueToObject(out, "choice");
}

static void describe_own_page(const ml_study *study, ml_phase phase, cJSON *out)
{
    cJSON_AddStringToObject(out, "kind", "page");
    if (phase == ML_PHASE_INSTRUCTIONS) {
        cJSON_AddTrueToObject(out, "instructions");
        add_markdown(out, study->instructions);
        return;
    }
    const bool rest = phase == ML_PHASE_BREAK;
    ml_json_set(out, "title",
                cJSON_CreateString(ml_study_text(study, rest ? "break_title" : "screen_title")));
    add_markdown(out, rest ? ml_study_text(study, "break") : "");
    if (!rest) copy_member(out, study->definition, "screen");
}

static void add_place(const ml_view_of_run *view, int index, cJSON *out)
{
    cJSON_AddNumberToObject(out, "index", index);
    cJSON_AddNumberToObject(out, "total", view->total);
    cJSON_AddStringToObject(out, "title", view->stored->study.title);
}

void ml_view_step(const ml_view_of_run *view, int index, const ml_step *step, int next_index,
                  const ml_step *next, cJSON *out)
{
    const ml_study *study = &view->stored->study;
    const double wait = ml_step_wait_seconds(study, step);

    add_place(view, index, out);
    if (step->page != ML_NONE)
        describe_page(study, step, out);
    else if (step->item != ML_NONE)
        describe_rating(study, step, out);
    else
        describe_own_page(study, step->phase, out);
    if (wait > 0) cJSON_AddNumberToObject(out, "min_seconds", wait);
    add_media(view, index, step, "media", out);
    if (next) add_media(view, next_index, next, "preload", out);
}

static ml_step closing_step(const ml_study *study)
{
    const ml_page *page = ml_study_closing_page(study);
    return (ml_step){ ML_PHASE_PAGE, ML_NONE, ML_NONE, page ? (int)(page - study->pages) : ML_NONE,
                      ML_NONE,       false };
}

void ml_view_end(const ml_view_of_run *view, ml_outcome outcome, const char *code,
                 const ml_worker *worker, cJSON *out)
{
    const ml_study *study = &view->stored->study;
    const ml_step closing = closing_step(study);

    add_place(view, view->total, out);
    cJSON_AddStringToObject(out, "kind", "done");
    cJSON_AddStringToObject(out, "outcome", ml_outcome_names[outcome]);
    ml_json_add_string(out, "code", code);
    ml_crowd_add_exit(study, outcome, code, worker, out);
    if (closing.page == ML_NONE || outcome > ML_FAILED_CHECKS) return;
    copy_member(out, study->pages[closing.page].json, "title");
    add_parts(&study->pages[closing.page], out);
    add_media(view, view->total, &closing, "media", out);
}

ml_status ml_view_medium(const ml_store *store, const ml_stored_study *stored, const ml_step *step,
                         int place, char **path, char **type, ml_error *err)
{
    const ml_study *study = &stored->study;
    const ml_step shown = step ? *step : closing_step(study);
    const ml_medium *medium = place < ml_step_media_count(study, &shown)
                                  ? &stored->media[ml_step_medium(study, &shown, place)]
                                  : NULL;

    if (!medium || !*medium->digest)
        return ml_fail(err, ML_NOT_FOUND, "This step has no such picture or clip.");
    *path = ml_store_media_path(store, medium->digest);
    *type = ml_strdup(medium->type);
    return ML_OK;
}

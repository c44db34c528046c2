/* A definition's "steps": consent, questionnaires, pages, and all of a study in written order. */
#include <math.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/definition.h"
#include "studies/form.h"

static const ml_json_field page_fields[] = {
    { "kind", cJSON_String, false },
    { "name", cJSON_String, false },
    { "at", cJSON_String | cJSON_Number, false },
    { "title", cJSON_String, false },
    { "text", cJSON_String, false },
    { "media", cJSON_Array, false },
    { "fields", cJSON_Array, false },
    { "seconds", cJSON_Number, false },
    { "parts", cJSON_Array, false },
    { "stimulus", cJSON_String, false },
    { "vote", cJSON_String, false },
    { "group", cJSON_Number, false },
    { "delay", cJSON_Number, false },
    { "must_play", ML_JSON_BOOLEAN, false },
    { "once", cJSON_String, false },
    { 0 },
};

static ml_status read_medium(ml_study *study, cJSON *json, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "file", cJSON_String, false },
        { "url", cJSON_String, false },
        { "name", cJSON_String, false },
        { "type", cJSON_String, false },
        { "width", cJSON_Number, false },
        { "height", cJSON_Number, false },
        { 0 },
    };
    static const char *const types[] = { "image", "video", NULL };
    double size;
    int type = 0;

    ML_TRY(ml_json_check(json, fields, err));
    ML_TRY(ml_settle_number(json, "width", (ml_bounds){ 0, 1, ML_MAX_SHOWN_PIXELS }, &size, err));
    ML_TRY(ml_settle_number(json, "height", (ml_bounds){ 0, 1, ML_MAX_SHOWN_PIXELS }, &size, err));
    ML_TRY(ml_add_item(study, json, "file", err));
    if (ml_json_get(json, "url")) ML_TRY(ml_settle_choice(json, "type", types, &type, err));
    study->items[study->item_count - 1].remote_video = type == 1;
    return ML_OK;
}

static ml_status check_parts(const ml_page *page, ml_error *err)
{
    static const ml_json_field fields[] = { { "html", cJSON_String, false },
                                            { "medium", cJSON_Number, false },
                                            { "field", cJSON_Number, false },
                                            { 0 } };
    const cJSON *parts = ml_json_get(page->json, "parts");
    cJSON *part;
    int place, placed = 0;

    cJSON_ArrayForEach (part, parts) {
        ML_TRY(ml_json_check(part, fields, err));
        if (cJSON_GetArraySize(part) != 1)
            return ml_fail(err, ML_INVALID, "each is one of \"html\", \"medium\" and \"field\"");
        ML_TRY(ml_settle_whole(part, "medium", (ml_bounds){ -1, 0, page->item_count - 1 }, &place,
                               err));
        ML_TRY(ml_settle_whole(part, "field", (ml_bounds){ -1, placed, placed }, &place, err));
        placed += place >= 0;
    }
    if (parts && placed != cJSON_GetArraySize(page->fields))
        return ml_fail(err, ML_INVALID, "list every field once, in order");
    return ML_OK;
}

static ml_status read_place(const ml_study *study, cJSON *json, ml_page *page, ml_error *err)
{
    static const char *const places[] = { "start", "instructions", "training", "end", NULL };
    int place = (page->kind == ML_PAGE_CONSENT ? ML_AT_START : ML_AT_END) - ML_AT_START;

    if (study->written_order)
        return ml_json_get(json, "at")
                   ? ml_fail(err, ML_INVALID, "in written order, a step has no \"at\"")
                   : ml_settle_whole(json, "group", (ml_bounds){ 0, 0, INT32_MAX }, &page->group,
                                     err);
    if (ml_json_get(json, "group") || ml_json_get(json, "stimulus"))
        return ml_fail(err, ML_INVALID,
                       "\"group\" and \"stimulus\" are for studies in written order");
    if (cJSON_IsNumber(ml_json_get(json, "at")))
        return ml_settle_whole(json, "at", (ml_bounds){ 0, 0, ML_MAX_RUN }, &page->at, err);
    ML_TRY(ml_settle_choice(json, "at", places, &place, err));
    page->at = ML_AT_START + place;
    return ML_OK;
}

static ml_status read_vote(const ml_study *study, const ml_names *names, ml_page *page,
                           ml_error *err)
{
    const char *stimulus = ml_json_string(page->json, "stimulus"),
               *name = ml_json_string(page->json, "vote");
    const cJSON *field;

    if (!stimulus && !name) return ML_OK;
    if (!stimulus || !name)
        return ml_fail(err, ML_INVALID, "\"stimulus\" and \"vote\" go together");
    if ((page->stimulus = ml_names_find(names, stimulus)) == ML_NONE) {
        ml_error_unknown(err, "stimulus", stimulus, ml_names_list(names));
        return ML_INVALID;
    }
    cJSON_ArrayForEach (field, page->fields)
        if (strcmp(ml_json_string(field, "name"), name) == 0) page->vote = field;
    if (!page->vote || !ml_field_fits_scale(page->vote, &study->scale))
        return ml_fail(err, ML_INVALID,
                       "\"vote\" must name a field that asks on the study's scale");
    return ML_OK;
}

static void ask_for_consent(const ml_study *study, cJSON *json)
{
    static const char *const answers[][2] = { { "yes", "agree" }, { "no", "decline" } };
    cJSON *field = ml_json_add_row(ml_json_set(json, "fields", cJSON_CreateArray()));

    cJSON_AddStringToObject(field, "name", ML_CONSENT_FIELD);
    cJSON *options = cJSON_AddArrayToObject(field, "options");
    for (size_t i = 0; i < ML_COUNT(answers); i++) {
        cJSON *option = ml_json_add_row(options);
        cJSON_AddStringToObject(option, "value", answers[i][0]);
        cJSON_AddStringToObject(option, "label", ml_study_text(study, answers[i][1]));
    }
}

static ml_status read_kind(const ml_study *study, cJSON *json, ml_page *page, ml_error *err)
{
    enum { PAGE, FORM, CONSENT, CLOSING };
    static const char *const kinds[] = { "page", "form", "consent", "closing", NULL };
    const cJSON *fields = ml_json_get(json, "fields");
    const int field_count = cJSON_GetArraySize(fields);
    int kind = field_count ? FORM : PAGE;

    ML_TRY(ml_settle_choice(json, "kind", kinds, &kind, err));
    if (kind == CONSENT) {
        const char *name = field_count == 1 ? ml_json_string(fields->child, "name") : NULL;
        if (field_count && !(name && strcmp(name, ML_CONSENT_FIELD) == 0))
            return ml_fail(err, ML_INVALID, "consent asks for nothing else; add a form after it");
        if (!ml_settle_text(json, "text", NULL) && !ml_json_get(json, "parts"))
            return ml_fail(err, ML_INVALID, "say in \"text\" what raters consent to");
        ask_for_consent(study, json);
    } else if ((kind == FORM) != (field_count > 0)) {
        return ml_fail(err, ML_INVALID,
                       "a step has \"fields\" if its \"kind\" is form, and only then");
    }
    if (kind == CLOSING && ml_study_closing_page(study))
        return ml_fail(err, ML_INVALID, "a study has one closing step at most");
    page->kind = kind == CONSENT   ? ML_PAGE_CONSENT
                 : kind == CLOSING ? ML_PAGE_CLOSING
                                   : ML_PAGE_PLAIN;
    return ML_OK;
}

static ml_status read_page(ml_study *study, cJSON *json, const void *names, ml_error *err)
{
    ml_page *page = &study->pages[study->page_count];
    cJSON *medium;
    double delay;

    ML_TRY(ml_json_check(json, page_fields, err));
    *page = (ml_page){ .json = json,
                       .first_item = study->item_count,
                       .stimulus = ML_NONE,
                       .once = ml_settle_text(json, "once", NULL),
                       .must_play = ml_settle_flag(json, "must_play", true) };
    ML_TRY(read_kind(study, json, page, err));
    ML_TRY(read_place(study, json, page, err));
    ML_TRY(ml_settle_number(json, "seconds", (ml_bounds){ 0, 0, ML_MAX_WAIT_SECONDS },
                            &page->seconds, err));
    ML_TRY(ml_settle_number(json, "delay", (ml_bounds){ -1, 0, ML_MAX_WAIT_SECONDS }, &delay, err));
    const cJSON *media = ml_json_get(json, "media");
    cJSON_ArrayForEach (medium, media)
        ML_TRY(ml_settled_in("media", read_medium(study, medium, err), err));
    page->item_count = study->item_count - page->first_item;
    page->fields = ml_json_get(json, "fields");
    ML_TRY(ml_fields_settle(page->fields, err));
    ML_TRY(ml_settled_in("parts", check_parts(page, err), err));
    ML_TRY(read_vote(study, names, page, err));
    study->page_count++;
    return ML_OK;
}

ml_status ml_read_pages(ml_study *study, const ml_names *names, ml_error *err)
{
    const int count = cJSON_GetArraySize(ml_json_get(study->definition, "steps"));

    if (count > ML_MAX_RUN)
        return ml_fail(err, ML_INVALID, "%d steps are more than the limit of %d", count,
                       ML_MAX_RUN);
    study->pages = ml_alloc((size_t)count, sizeof *study->pages);
    return ml_read_list(study, "steps", read_page, names, err);
}

const ml_page *ml_study_closing_page(const ml_study *study)
{
    for (int i = study->page_count - 1; i >= 0; i--)
        if (study->pages[i].kind == ML_PAGE_CLOSING) return &study->pages[i];
    return NULL;
}

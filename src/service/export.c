#include "src/service/export.h"

#include <stdlib.h>
#include <string.h>

#include "lib/listing.h"
#include "lib/memory.h"
#include "src/service/studies.h"
#include "src/store/scores.h"

const char *const ml_export_names[] = { "votes", "forms", "raters", "invitations", "scores", NULL };

#define VOTE "rater stimulus content condition score phase position response_ms answered_at"
#define WINDOW "viewport_width viewport_height pixel_ratio device"
#define MARKS " is_reference simulated missed " WINDOW " focus_lost stalls"

static const char *const vote_keys[] = {
    [ML_SHOW_ALONE] = VOTE MARKS,
    [ML_SHOW_AFTER_REFERENCE] = VOTE MARKS,
    [ML_SHOW_WITH_REFERENCE] = VOTE " shown_as" MARKS,
    [ML_SHOW_PAIRS] = VOTE " a b winner" MARKS,
};

static const char rater_keys[] = "rater worker outcome code seconds answered total started_at "
                                 "simulated flags visit task " WINDOW;

static const char *const table_keys[] = {
    [ML_TABLE_FORMS] = "rater step field value position response_ms answered_at simulated",
    [ML_TABLE_RATERS] = rater_keys,
    [ML_TABLE_INVITATIONS] = "rater token link",
    [ML_TABLE_SCORES] = "stimulus score value",
};

enum { MOST_COLUMNS = 32 };

typedef struct {
    const ml_export *request;
    const ml_study *study;
    ml_column columns[MOST_COLUMNS];
    const char *link_base;
    size_t rows;
    ml_export_sink sink;
    void *context;
} writer;

static ml_status put(const writer *w, ml_buffer *text, ml_error *err)
{
    const ml_status status = w->sink(w->context, text->data, text->size, err);

    ml_buffer_free(text);
    return status;
}

static void set_text(cJSON *row, const char *key, char *text)
{
    ml_json_set(row, key, cJSON_CreateString(text));
    free(text);
}

static void complete_rater(cJSON *row, bool json)
{
    const cJSON *flags = ml_json_get(row, "flags"), *flag;
    cJSON *checks = cJSON_CreateArray();

    cJSON_AddStringToObject(row, "rater", ml_json_string(row, "name"));
    cJSON_ArrayForEach (flag, flags)
        cJSON_AddItemToArray(checks, cJSON_CreateString(ml_json_string(flag, "check")));
    if (json)
        cJSON_Delete(checks);
    else
        ml_json_set(row, "flags", checks);
}

static void complete(const writer *w, cJSON *row)
{
    const ml_export_table table = w->request->table;

    /* A choice is no vote on either stimulus. */
    if (table == ML_TABLE_VOTES && w->study->method->showing == ML_SHOW_PAIRS) {
        ml_json_set(row, "stimulus", cJSON_CreateNull());
        ml_json_set(row, "condition", cJSON_CreateNull());
        ml_json_set(row, "is_reference", cJSON_CreateNull());
    } else if (table == ML_TABLE_FORMS) {
        const int page = (int)ml_json_number(row, "page");
        const char *name =
            page < w->study->page_count ? ml_json_string(w->study->pages[page].json, "name") : NULL;
        set_text(row, "step", name ? ml_strdup(name) : ml_format("step %d", page + 1));
    } else if (table == ML_TABLE_RATERS) {
        complete_rater(row, w->request->json);
    } else if (table == ML_TABLE_INVITATIONS) {
        set_text(row, "link", ml_format("%s/r/%s", w->link_base, ml_json_string(row, "token")));
    }
}

/* Votes and forms have the columns of their CSV; other tables, all that is known. */
static char *json_row(const writer *w, cJSON *row)
{
    if (w->request->table > ML_TABLE_FORMS) return ml_json_text(row, ML_JSON_COMPACT);
    cJSON *chosen = cJSON_CreateObject();
    for (const ml_column *column = w->columns; column->key; column++)
        cJSON_AddItemToObject(chosen, column->key,
                              cJSON_DetachItemFromObjectCaseSensitive(row, column->key));
    char *text = ml_json_text(chosen, ML_JSON_COMPACT);
    cJSON_Delete(chosen);
    return text;
}

static ml_status put_row(cJSON *row, void *context, ml_error *err)
{
    writer *w = context;
    ml_buffer line = { 0 };

    complete(w, row);
    if (w->request->json) {
        char *text = json_row(w, row);
        ml_buffer_printf(&line, "%s\n  %s", w->rows++ ? "," : "", text);
        free(text);
    } else {
        ml_listing_csv_row(&line, row, w->columns);
    }
    return put(w, &line, err);
}

static ml_status put_rows(ml_store *store, const ml_stored_study *stored, writer *w, ml_error *err)
{
    const ml_export_table table = w->request->table;

    if (table == ML_TABLE_VOTES)
        return ml_store_each_vote(store, stored->id, w->request->only, put_row, w, err);
    if (table == ML_TABLE_FORMS) return ml_store_each_field(store, stored->id, put_row, w, err);
    cJSON *rows = cJSON_CreateArray();
    ml_status status = table == ML_TABLE_RATERS ? ml_store_list_raters(store, stored, rows, err)
                       : table == ML_TABLE_SCORES
                           ? ml_store_list_scores(store, stored->id, rows, err)
                           : ml_store_list_invitations(store, stored->id, rows, err);
    for (cJSON *row = rows->child; row && status == ML_OK; row = row->next)
        status = put_row(row, w, err);
    cJSON_Delete(rows);
    return status;
}

ml_status ml_study_export_to(ml_store *store, const ml_export *request, ml_export_sink sink,
                             void *context, ml_error *err)
{
    const ml_stored_study *stored;
    ml_buffer text = { 0 };
    char *base;

    ML_TRY(ml_store_study_named(store, request->study, &stored, err));
    ML_TRY(ml_link_base(store, &base, err));
    writer w = { .request = request,
                 .study = &stored->study,
                 .link_base = base,
                 .sink = sink,
                 .context = context };
    char *keys =
        ml_strdup(request->table == ML_TABLE_VOTES ? vote_keys[stored->study.method->showing]
                                                   : table_keys[request->table]);
    char *rest = keys;
    for (ml_column *column = w.columns; rest; column++)
        column->key = strsep(&rest, " ");
    if (request->json)
        ml_buffer_printf(&text, "{\"%s\": [", ml_export_names[request->table]);
    else
        ml_listing_csv_header(&text, w.columns);
    ml_status status = put(&w, &text, err);
    if (status == ML_OK) status = put_rows(store, stored, &w, err);
    if (status == ML_OK && request->json) {
        ml_buffer_puts(&text, "\n]}\n");
        status = put(&w, &text, err);
    }
    free(keys);
    free(base);
    return status;
}

static ml_status write_to_file(void *file, const char *bytes, size_t size, ml_error *err)
{
    fwrite(bytes, 1, size, file);
    return ferror(file) ? ml_fail_errno(err, "the export", "write") : ML_OK;
}

ml_status ml_study_export(ml_store *store, const ml_export *request, ml_error *err)
{
    return ml_study_export_to(store, request, write_to_file, request->out, err);
}

/* What web/shared/viewer.js needs to show a board's pictures. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "src/board/job.h"
#include "src/report/board_report.h"

#define MOST_EMBEDDED (96 * ML_MIB)

typedef struct {
    ml_picture_source source;
    size_t embedded;
    bool lacking;
} gallery;

static void add_picture(gallery *g, cJSON *row, const char *member, const char *key,
                        const char *file)
{
    char *place = g->source.address
                      ? ml_format("%s/%s/%s", g->source.address, key, file)
                      : ml_format("%s/boards/jobs/%s/%s", g->source.workspace, key, file);
    ml_buffer bytes = { 0 }, address = { 0 };
    ml_error gone;

    if (g->source.address)
        ml_buffer_puts(&address, place);
    else if (g->embedded <= MOST_EMBEDDED &&
             ml_file_read(place, MOST_EMBEDDED, &bytes, &gone) == ML_OK)
        ml_put_data_address(&address, "image/png", bytes.data, bytes.size);
    g->embedded += bytes.size;
    g->lacking |= !address.size;
    ml_json_add_string(row, member, address.data);
    ml_buffer_free(&address);
    ml_buffer_free(&bytes);
    free(place);
}

static char *figures_of(const ml_board *board, const cJSON *result)
{
    ml_buffer text = { 0 };

    for (const ml_board_column *c = board->columns; c < board->columns + board->column_count; c++)
        if (c->main && c->source != ML_OF_CLOCK && !isnan(ml_column_value(c, result)))
            ml_buffer_printf(&text, "%s%s %.*f", text.size ? " · " : "",
                             ml_board_column_label(board, c), c->decimals,
                             ml_column_value(c, result));
    return ml_buffer_take(&text);
}

static cJSON *case_of(gallery *g, const ml_ranked_board *ranked, int c)
{
    const ml_board *board = ranked->board;
    const cJSON *stored = board->cases[c];
    const char *key = ml_json_string(stored, "key");
    const int frames = (int)ml_json_number(stored, "frames");
    cJSON *row = cJSON_CreateObject();

    cJSON_AddStringToObject(row, "name", ml_json_string(stored, "name"));
    if (frames > 1)
        cJSON_AddNumberToObject(
            row, "frame", fmax(ml_json_number(stored, "first_frame"), 0) + floor(frames / 2.0));
    add_picture(g, row, "reference", key, ML_VIEW_REFERENCE);
    if (ml_json_flag(stored, "has_base")) add_picture(g, row, "base", key, ML_VIEW_BASE);
    if (ml_json_get(stored, "hole_fraction")) add_picture(g, row, "mask", key, ML_VIEW_MASK);
    cJSON *outputs = cJSON_AddArrayToObject(row, "outputs");
    for (int i = 0; i < board->algorithm_count; i++) {
        const cJSON *result = ml_board_result(board, c, ranked->order[i]);
        cJSON *output = ml_json_add_row(outputs);
        char *figures = figures_of(board, result);
        cJSON_AddStringToObject(output, "name", ml_json_string(result, "algorithm"));
        cJSON_AddStringToObject(output, "figures", figures);
        if (ml_json_get(result, "key"))
            add_picture(g, output, "change", ml_json_string(result, "key"), ML_VIEW_CHANGE);
        free(figures);
    }
    return row;
}

/* Without a <, no name can end the element. */
static void put_data(ml_document *document, const cJSON *cases)
{
    char *json = ml_json_text(cases, ML_JSON_COMPACT), *rest = json;

    ml_buffer_puts(&document->html, "<div class=\"viewer\"><script type=\"application/json\">");
    while (rest) {
        ml_buffer_puts(&document->html, strsep(&rest, "<"));
        if (rest) ml_buffer_puts(&document->html, "\\u003c");
    }
    ml_buffer_puts(&document->html,
                   "</script><noscript>The viewer needs JavaScript.</noscript></div>\n");
    free(json);
}

void ml_put_viewer(ml_document *document, const ml_ranked_board *ranked, ml_picture_source pictures)
{
    cJSON *cases = cJSON_CreateArray();
    gallery g = { .source = pictures };
    int shown = 0;

    for (int c = 0; c < ranked->board->case_count && g.embedded <= MOST_EMBEDDED; c++) {
        g.lacking = false;
        cJSON *row = case_of(&g, ranked, c);
        if (g.lacking)
            cJSON_Delete(row);
        else
            shown += cJSON_AddItemToArray(cases, row);
    }
    ml_document_text(document, "h2", "Pictures");
    if (shown) put_data(document, cases);
    if (shown < ranked->board->case_count) {
        char *note = ml_format(
            "The pictures of %d of the %d cases are here. %s", shown, ranked->board->case_count,
            g.embedded > MOST_EMBEDDED ? "More do not fit into one file; the console has all."
                                       : "The others have left the workspace; run the plan again.");
        ml_document_text(document, "p class=\"note\"", note);
        free(note);
    }
    cJSON_Delete(cases);
}

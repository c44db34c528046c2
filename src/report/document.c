#include "src/report/document.h"

#include <ctype.h>
#include <sodium.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/assets.h"
#include "src/report/latex.h"

enum {
    MOST_ROWS_SHOWN = 2500,
    MOST_ROWS_UNFOLDED = 30,
    WIDEST_UNBROKEN = 36,
    LONGEST_FILE_NAME = 80
};

static void put_heading(ml_document *document)
{
    const char *heading = document->heading;

    document->heading = NULL;
    if (heading) ml_document_text(document, "h2", heading);
}

void ml_document_text(ml_document *document, const char *tag, const char *text)
{
    put_heading(document);
    ml_buffer_printf(&document->html, "<%s>", tag);
    ml_buffer_put_markup_text(&document->html, text);
    ml_buffer_printf(&document->html, "</%.*s>", (int)strcspn(tag, " "), tag);
}

static char *unused_file_name(const ml_document *document, const char *name, const char *extension)
{
    char *stem = ml_format("%.*s", LONGEST_FILE_NAME, name);

    for (char *at = stem; *at; at++)
        *at = (char)(isalnum((unsigned char)*at) || *at == '_' ? tolower((unsigned char)*at) : '-');
    char *file = ml_format("%s.%s", stem, extension);
    for (int copy = 2; ml_json_get(document->files, file); copy++) {
        free(file);
        file = ml_format("%s-%d.%s", stem, copy, extension);
    }
    free(stem);
    return file;
}

void ml_put_data_address(ml_buffer *out, const char *type, const void *bytes, size_t size)
{
    const size_t encoded_size = sodium_base64_encoded_len(size, sodium_base64_VARIANT_ORIGINAL);
    char *encoded = ml_alloc(encoded_size, 1);

    sodium_bin2base64(encoded, encoded_size, bytes, size, sodium_base64_VARIANT_ORIGINAL);
    ml_buffer_printf(out, "data:%s;base64,", type);
    ml_buffer_puts(out, encoded);
    free(encoded);
}

/* The link holds the file, so it works without a script or a server. */
static void attach(ml_document *document, const char *name, const char *extension, const char *type,
                   const char *label, const char *content)
{
    char *file = unused_file_name(document, name, extension),
         *with_charset = ml_format("%s;charset=utf-8", type);

    ml_buffer_printf(&document->html, " <a download=\"%s\" href=\"", file);
    ml_put_data_address(&document->html, with_charset, content, strlen(content));
    ml_buffer_printf(&document->html, "\">%s</a>", label);
    cJSON_AddStringToObject(document->files, file, content);
    free(with_charset);
    free(file);
}

void ml_document_plot(ml_document *document, const char *name, const char *caption, char *svg)
{
    if (!svg) return;
    put_heading(document);
    ml_buffer_printf(&document->html,
                     "\n<figure class=\"plot\"><div class=\"frame\">%s</div><figcaption>", svg);
    ml_buffer_put_markup_text(&document->html, caption);
    attach(document, name, "svg", "image/svg+xml", "SVG", svg);
    ml_buffer_puts(&document->html, "</figcaption></figure>\n");
    free(svg);
}

static void put_cells(ml_document *document, const cJSON *row, const ml_shown_column *columns)
{
    ml_buffer_puts(&document->html, "<tr>");
    for (; columns->column.key; columns++) {
        char *cell = ml_listing_cell(row, columns);
        const char *tag = row ? (columns->numeric                   ? "td class=\"number\""
                                 : columns->width > WIDEST_UNBROKEN ? "td class=\"breaks\""
                                                                    : "td")
                              : (columns->numeric ? "th class=\"number\"" : "th");
        ml_document_text(document, tag, cell);
        free(cell);
    }
    ml_buffer_puts(&document->html, "</tr>\n");
}

static ml_shown_column *printed_columns(const cJSON *result, const cJSON *rows,
                                        const ml_column *brief)
{
    const char *model = ml_json_string(ml_json_get(result, "settings"), "model");
    ml_shown_column *columns = ml_listing_shape(rows, brief);

    for (ml_shown_column *shown = columns; shown->column.key; shown++) {
        const bool modelled =
            model && strcmp(model, "mos") != 0 && strcmp(shown->column.key, "mos") == 0;
        shown->column.heading = modelled ? "score" : ml_column_title(&shown->column);
    }
    return columns;
}

static void put_table(ml_document *document, const char *name, const char *caption,
                      const cJSON *rows, const ml_shown_column *columns, const ml_column *full)
{
    const int count = cJSON_GetArraySize(rows);
    ml_buffer csv = { 0 }, latex = { 0 };
    const cJSON *row = rows->child;

    ml_listing_csv(&csv, rows, full);
    ml_latex_table(&latex, caption, rows, columns);
    put_heading(document);
    ml_buffer_puts(&document->html, "\n<figure class=\"table\"><figcaption>");
    ml_document_text(document, "strong", caption);
    if (count > MOST_ROWS_UNFOLDED) ml_buffer_printf(&document->html, " %d rows", count);
    if (count > MOST_ROWS_SHOWN)
        ml_buffer_printf(&document->html, ", of which the first %d are shown here",
                         MOST_ROWS_SHOWN);
    attach(document, name, "csv", "text/csv", "CSV", csv.data);
    attach(document, name, "tex", "application/x-tex", "LaTeX", latex.data);
    ml_buffer_printf(&document->html,
                     "</figcaption><div class=\"frame%s\" tabindex=\"0\"><table><thead>",
                     count > MOST_ROWS_UNFOLDED ? " long" : "");
    put_cells(document, NULL, columns);
    ml_buffer_puts(&document->html, "</thead><tbody>");
    for (int shown = 0; row && shown < MOST_ROWS_SHOWN; shown++, row = row->next)
        put_cells(document, row, columns);
    ml_buffer_puts(&document->html, "</tbody></table></div></figure>\n");
    ml_buffer_free(&csv);
    ml_buffer_free(&latex);
}

void ml_document_table(ml_document *document, const char *name)
{
    const ml_result_table *table;
    ml_error unknown;

    if (ml_result_table_named(ml_json_string(document->result, "kind"), name, &table, &unknown) !=
        ML_OK)
        return;
    cJSON *rows = ml_result_rows(document->result, name);
    ml_shown_column *columns = printed_columns(document->result, rows, table->brief);
    char *caption =
        ml_format("%s%s", table->caption,
                  ml_json_flag(document->result, "simulated") ? " (simulated raters)" : "");
    if (columns[0].column.key && columns[1].column.key)
        put_table(document, name, caption, rows, columns, table->full);
    free(caption);
    free(columns);
    cJSON_Delete(rows);
}

void ml_document_rows(ml_document *document, const char *name, const char *caption,
                      const cJSON *rows, const ml_column *brief, const ml_column *full)
{
    ml_shown_column *columns = ml_listing_shape(rows, brief);

    if (columns[0].column.key && columns[1].column.key)
        put_table(document, name, caption, rows, columns, full);
    free(columns);
}

void ml_put_inline_style(ml_buffer *out, const char *asset)
{
    const ml_asset *style = ml_asset_named(asset);

    ml_buffer_printf(out, "<style>\n%.*s</style>\n", (int)style->size, (const char *)style->bytes);
}

char *ml_html_page(const char *title, const char *head, const char *article)
{
    ml_buffer page = { 0 };

    ml_buffer_puts(&page,
                   "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n<meta "
                   "name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>");
    ml_buffer_put_markup_text(&page, title);
    ml_buffer_printf(&page, "</title>\n%s</head>\n<body class=\"report-page\"><main>\n", head);
    ml_buffer_puts(&page, article);
    ml_buffer_puts(&page, "</main></body></html>\n");
    return ml_buffer_take(&page);
}

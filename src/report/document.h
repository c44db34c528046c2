/* A report as it is put together: HTML, and each of its plots and tables as a file. */
#ifndef ML_SRC_REPORT_DOCUMENT_H
#define ML_SRC_REPORT_DOCUMENT_H

#include "src/report/tables.h"

typedef struct {
    const cJSON *result;
    ml_buffer html;
    cJSON *files;        /* an object of texts, by file name */
    const char *heading; /* held back until something follows it */
} ml_document;

/* Adds <tag>text</tag>; the opening tag may have attributes. */
void ml_document_text(ml_document *document, const char *tag, const char *text);

/* Takes over the SVG, and does nothing for NULL. `name` is made fit for a file. */
void ml_document_plot(ml_document *document, const char *name, const char *caption, char *svg);

/* Does nothing if the table has no rows. */
void ml_document_table(ml_document *document, const char *name);

/* The same for rows at hand; `brief` is shown, and `full` goes into the CSV. */
void ml_document_rows(ml_document *document, const char *name, const char *caption,
                      const cJSON *rows, const ml_column *brief, const ml_column *full);

/* Adds an address that holds these bytes. */
void ml_put_data_address(ml_buffer *out, const char *type, const void *bytes, size_t size);

/* Adds a file of web/ as a <style>. */
void ml_put_inline_style(ml_buffer *out, const char *asset);

/* A whole page, as a new string. `head` and `article` are HTML. */
char *ml_html_page(const char *title, const char *head, const char *article);

#endif

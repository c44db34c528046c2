/* A step's elements as parts of a page. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/html.h"
#include "lib/text.h"
#include "studies/qc/convert.h"

double ml_qc_number(const ml_qc_sheet *sheet, const cJSON *settings, const char *key, double usual,
                    double most)
{
    const char *text = ml_json_string(settings, key);
    char *end = NULL;
    double number = text ? strtod(text, &end) : NAN;

    if (!ml_json_get(settings, key) || (text && !*text)) return usual;
    if (end == text || !isfinite(number)) number = usual;
    if (number > most) number = most;
    if (!text || !ml_text_number(text, &usual) || usual != number ||
        ml_text_may_group_thousands(text))
        ml_qc_sheet_note(sheet, "not_a_number", "%s \"%.40s\" is taken as %g", key,
                         text ? text : "", number);
    return number;
}

static int place_picture(void *sheet, const char *source)
{
    return ml_qc_add_inline_picture(sheet, source);
}

static ml_status fail_too_large(const ml_qc_sheet *sheet)
{
    return ml_qc_sheet_fail(
        sheet, "this HTML is past the limits of %d KiB and %d tags, or too deeply nested; split it",
        ML_HTML_MAX_SIZE / 1024, ML_HTML_MAX_TAGS);
}

ml_status ml_qc_add_html(ml_qc_sheet *sheet, cJSON *owner, const char *html)
{
    if (!ml_html_fits(html)) return fail_too_large(sheet);
    ml_html_review review = { .medium_of = place_picture, .context = sheet };
    char *clean = ml_html_clean_reviewed(html, &review);
    ml_buffer removed = { 0 };

    cJSON_AddStringToObject(owner, "html", clean);
    for (int i = 0; i < review.removed.count; i++)
        if (strcmp(review.removed.items[i], "<img>") != 0 && removed.size < 200)
            ml_buffer_list(&removed, review.removed.items[i]);
    if (removed.size)
        ml_qc_sheet_note(sheet, "html_removed", "left out of the HTML: %.300s", removed.data);
    ml_buffer_free(&removed);
    ml_names_free(&review.removed);
    free(clean);
    if (cJSON_GetArraySize(sheet->media) > ML_QC_MAX_ELEMENTS)
        return ml_qc_sheet_fail(sheet, "a step shows at most %d pictures and clips",
                                ML_QC_MAX_ELEMENTS);
    return review.too_large ? fail_too_large(sheet) : ML_OK;
}

ml_status ml_qc_add_element(ml_qc_sheet *sheet, const cJSON *element)
{
    const char *command = ml_json_string(element, "command");
    const char *text = ml_json_get(element, "arguments")->child->valuestring;
    ml_status status;
    char *heading;

    if (strcmp(command, "question") == 0) return ml_qc_add_question(sheet, element);
    if (strcmp(command, "image") == 0 || strcmp(command, "video") == 0)
        return ml_qc_add_media(sheet, element);
    if (!*text) return ML_OK;
    if (strcmp(command, "text") == 0)
        return ml_qc_add_html(sheet, ml_json_add_row(sheet->parts), text);
    heading = ml_format("<h1>%s</h1>", text);
    status = ml_qc_add_html(sheet, ml_json_add_row(sheet->parts), heading);
    free(heading);
    return status;
}

#include "studies/qc/worker_rows.h"

#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/php.h"
#include "studies/qc/script.h"

/* Before the values may stand the step's name (in one fork), and the place of the step that ran
 * this batch as its qualification. */
static cJSON *read_values(ml_qc_pass *p, const ml_qc_layout *layout, const cJSON *cell)
{
    const char *name = ml_json_string(layout->record, "name");
    const bool named = cell && strcmp(cell->valuestring, name ? name : "") == 0;
    const cJSON *starts[] = { cell, named ? cell->next : cell };
    cJSON *values = NULL;
    int64_t outer;

    for (int i = 0; i < 2 && !values; i++)
        values = ml_qc_read_row(layout, starts[i], &p->remarks);
    for (int i = 0; i < 2 && !values; i++)
        if (starts[i] && ml_text_whole(starts[i]->valuestring, 0, ML_QC_MAX_STEPS, &outer))
            values = ml_qc_read_row(layout, starts[i]->next, &p->remarks);
    return values;
}

static ml_status take_row(ml_qc_pass *p, const cJSON *row, ml_error *err)
{
    const cJSON *cell = row ? row->child : NULL;
    const ml_qc_layout *layout;
    const char *command;
    cJSON *values, *answer;
    int64_t index, time;

    if (!cell) return ml_fail(err, ML_INVALID, "a quote is not closed");
    if (!ml_text_whole(cell->valuestring, 0, p->layouts->count - 1, &index))
        return ml_fail(err, ML_INVALID, "\"%.40s\" is not one of the script's steps, 0 to %d",
                       cell->valuestring, p->layouts->count - 1);
    layout = &p->layouts->steps[index];
    command = ml_json_string(layout->record, "command");
    cell = cell->next;
    if (cell && command && strcmp(cell->valuestring, command) == 0) cell = cell->next;
    if (!cell || !ml_text_whole(cell->valuestring, 0, ML_QC_LATEST_TIME, &time))
        return ml_fail(err, ML_INVALID, "no time follows the step's number");
    if (!(values = read_values(p, layout, cell->next)))
        return ml_fail(err, ML_INVALID,
                       "these are no answers to step %d of the script, counted from 0", (int)index);
    if (p->seen[index]) {
        p->repeated_line = p->line;
        cJSON_Delete(values);
    } else if ((answer = ml_qc_add_answer(p->answers, layout, values))) {
        cJSON_AddNumberToObject(answer, "at", (double)time);
        if ((double)time >= p->previous)
            cJSON_AddNumberToObject(answer, "seconds", (double)time - p->previous);
    }
    p->seen[index] = true;
    p->previous = (double)time;
    return ML_OK;
}

/* A file that was mended in a spreadsheet comes back with its rows padded. */
static ml_status take_padded_row(ml_qc_pass *p, cJSON *row, ml_error *err)
{
    ml_status status = take_row(p, row, err);

    while (status != ML_OK && row && row->child && !*row->child->prev->valuestring) {
        cJSON_Delete(cJSON_DetachItemViaPointer(row, row->child->prev));
        status = take_row(p, row, err);
    }
    return status;
}

ml_status ml_qc_take_rows(ml_qc_pass *p, const char *text, ml_error *err)
{
    const char *separator = strpbrk(text, ",;\t");

    for (const char *at = text, *start; *at;) {
        ml_status status = ML_INVALID;

        start = at;
        if (at[strspn(at, ",; \t")] == '\n') {
            at = strchr(at, '\n') + 1;
            status = ML_OK;
        }
        for (int reading = 0; reading < 2 && status != ML_OK; reading++) {
            cJSON *row;

            at = start;
            row = ml_php_csv_row(&at, *(separator ? separator : ","), reading);
            status = take_padded_row(p, row, err);
            cJSON_Delete(row);
        }
        if (status != ML_OK) {
            ml_error cause = *err;

            return ml_fail(err, ML_INVALID,
                           "%s: line %d: %s: %.*s. If the script is the one that this worker saw, "
                           "mend or remove the row",
                           p->path, p->line, cause.message, (int)ML_MIN(strcspn(start, "\n"), 200),
                           start);
        }
        for (; start < at; start++)
            p->line += *start == '\n';
    }
    return ML_OK;
}

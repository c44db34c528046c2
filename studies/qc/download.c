/* The downloads of QualityCrowd2's admin pages: a row a worker, with one value of each step. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/csv.h"
#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"
#include "lib/workbook.h"
#include "studies/qc/align.h"
#include "studies/qc/results.h"
#include "studies/qc/script.h"

enum { MOST_TITLE_ROWS = 10 };

typedef struct {
    const char *path;
    ml_qc_layouts layouts;
    unsigned remarks;
    cJSON *notes;
    ml_error *err;
} reader;

static const char *cell_at(const cJSON *row, int column)
{
    const char *text = cJSON_GetStringValue(cJSON_GetArrayItem(row, column));

    return text ? text : "";
}

/* Version 2.0 has a token before it. 0 if this is not the header. */
static int finished_column(const cJSON *row)
{
    int column = 1 + ml_text_is_one_of(cell_at(row, 1), "token");

    return ml_text_is_one_of(cell_at(row, 0), "worker id") &&
                   ml_text_is_one_of(cell_at(row, column), "finished") &&
                   ml_text_is_one_of(cell_at(row, column + 1), "step 1|step 1 duration|step number")
               ? column
               : 0;
}

static bool is_worker_row(const cJSON *row, int finished)
{
    return *cell_at(row, 0) && ml_text_is_one_of(cell_at(row, finished), "yes|no");
}

static cJSON *split_plainly(const char *line, size_t size, char separator)
{
    cJSON *row = cJSON_CreateArray();
    ml_buffer copy = { 0 };

    ml_buffer_add(&copy, line, size);
    for (char *cell = copy.data, *end; cell; cell = end) {
        if ((end = strchr(cell, separator))) *end++ = '\0';
        cJSON_AddItemToArray(row, cJSON_CreateString(cell));
    }
    ml_buffer_free(&copy);
    return row;
}

/* Gives the header's separator, or 0, and where the header starts. */
static char find_header(const char *text, const char **header)
{
    for (int line = 0; line < MOST_TITLE_ROWS && *text; line++) {
        char start[200] = "";
        size_t size = strcspn(text, "\n"), kept = 0;

        for (size_t i = 0; i < size && kept + 1 < sizeof start; i++)
            if (text[i] != '"') start[kept++] = text[i];
        for (const char *separator = ",;\t|"; *separator; separator++) {
            cJSON *row = split_plainly(start, kept, *separator);
            bool found = finished_column(row);

            cJSON_Delete(row);
            *header = text;
            if (found) return *separator;
        }
        text += size + (text[size] != '\0');
    }
    return 0;
}

bool ml_qc_is_download(const char *text)
{
    return find_header(text, &text) != 0;
}

/* As a spreadsheet saves it. */
static ml_status split_quoted(ml_csv_reader *csv, cJSON *rows, ml_error *err)
{
    while (*csv->at) {
        ML_TRY(ml_csv_next(csv, err));
        cJSON_AddItemToArray(rows, csv->count ? cJSON_CreateStringArray(csv->cells, csv->count)
                                              : cJSON_CreateArray());
    }
    return ML_OK;
}

/* A line that starts no worker's row is the rest of a text in the row before. That cell grows in
 * place, and `text` remembers its size from one line to the next. */
static void continue_row(cJSON *row, cJSON *rest, int breaks, ml_buffer *text)
{
    cJSON *last = row->child->prev, *first = cJSON_DetachItemFromArray(rest, 0);

    if (text->data != last->valuestring) {
        const size_t size = strlen(last->valuestring);
        *text = (ml_buffer){ last->valuestring, size, size + 1 };
    }
    while (breaks--)
        ml_buffer_puts(text, "\n");
    ml_buffer_puts(text, first->valuestring);
    last->valuestring = text->data;
    ml_qc_move_items(rest, row);
    cJSON_Delete(first);
}

static bool is_empty(const cJSON *row)
{
    const cJSON *cell;

    cJSON_ArrayForEach (cell, row)
        if (cell->valuestring[strspn(cell->valuestring, " \t")]) return false;
    return true;
}

static ml_status check_header(const reader *r, const cJSON *header)
{
    const int finished = finished_column(header);
    int steps = 0;

    if (!finished)
        return ml_fail(r->err, ML_INVALID, "%s: the header does not start with Worker ID, Finished",
                       r->path);
    if (!ml_text_is_one_of(cell_at(header, finished + 1), "step 1"))
        return ml_fail(r->err, ML_INVALID,
                       "%s: the downloads of the fork with groups can put shuffled steps in the "
                       "wrong place; import its data folder instead",
                       r->path);
    for (const cJSON *cell = cJSON_GetArrayItem(header, finished + 1); cell; cell = cell->next)
        steps += *cell->valuestring != '\0';
    if (steps == r->layouts.count) return ML_OK;
    return ml_fail(r->err, ML_INVALID, "%s: has %d steps, and the study's script has %d", r->path,
                   steps, r->layouts.count);
}

/* The second row names the steps; a comma in a name shifts the rest. */
static void check_names(const reader *r, const cJSON *names, int finished)
{
    const cJSON *cell = cJSON_GetArrayItem(names, finished + 1);

    if (*cell_at(names, 0) || r->layouts.steps[0].dialect == ML_QC_VERSION_2) return;
    for (int i = 0; i < r->layouts.count && cell; i++, cell = cell->next) {
        const char *name = ml_json_string(r->layouts.steps[i].record, "name");
        char *own = ml_strdup(name ? name : "");

        if (strpbrk(own, ",\n")) cell = NULL;
        if (cell && *cell->valuestring &&
            strcmp(ml_text_trim(own), ml_text_trim(cell->valuestring)) != 0)
            ml_qc_note(r->notes, "other_name", r->path, 0,
                       "step %d is called \"%.60s\" here and \"%.60s\" in the script; check that "
                       "this is the script which the workers saw",
                       i + 1, cell->valuestring, own);
        free(own);
        if (!cell) break;
    }
}

/* Gives {"worker", "finished", "cells"} for each worker of a sheet, whose rows it uses up. */
static ml_status collect_workers(reader *r, cJSON *rows, cJSON *workers)
{
    const int finished = finished_column(rows->child);
    cJSON *cells = NULL, *row;
    ml_buffer growing = { 0 };
    int breaks = 1;

    ML_TRY(check_header(r, rows->child));
    check_names(r, rows->child->next, finished);
    cJSON_ArrayForEach (row, rows) {
        if (is_worker_row(row, finished)) {
            cJSON *worker = ml_json_add_row(workers);

            cJSON_AddStringToObject(worker, "worker", ml_text_trim(row->child->valuestring));
            cJSON_AddBoolToObject(worker, "finished",
                                  ml_text_is_one_of(cell_at(row, finished), "yes"));
            cells = cJSON_AddArrayToObject(worker, "cells");
            for (int column = 0; column <= finished; column++)
                cJSON_DeleteItemFromArray(row, 0);
            ml_qc_move_items(row, cells);
        } else if (!is_empty(row) && !finished_column(row) && cells && cells->child) {
            continue_row(cells, row, breaks, &growing);
        } else if (!is_empty(row) && !finished_column(row) && *cell_at(row, 0)) {
            return ml_fail(r->err, ML_INVALID,
                           "%s: \"Finished\" is neither Yes nor No for \"%.60s\"", r->path,
                           cell_at(row, 0));
        } else {
            breaks++;
            continue;
        }
        breaks = 1;
    }
    cJSON_ArrayForEach (row, workers)
        for (cells = ml_json_get(row, "cells"); cells->child && !*cells->child->prev->valuestring;)
            cJSON_Delete(cJSON_DetachItemViaPointer(cells, cells->child->prev));
    return ML_OK;
}

static ml_qc_download_row row_of(const reader *r, const cJSON *worker, size_t place)
{
    return (ml_qc_download_row){ &r->layouts, ml_json_get(worker, "cells"), place,
                                 ml_json_flag(worker, "finished") };
}

/* The CSV has each row's second value, and the sheet "results" its first; one fork and version 2.0
 * differ. So the one that more rows fit is taken, and on a tie the usual one. */
static size_t find_place(const reader *r, const cJSON *workers, size_t usual)
{
    const cJSON *worker;
    int fitting[2] = { 0 };

    cJSON_ArrayForEach (worker, workers)
        for (size_t place = 0; place < 2; place++) {
            const ml_qc_download_row row = row_of(r, worker, place);
            cJSON *texts = cJSON_CreateArray();

            fitting[place] += ml_qc_align(&row, texts) != ML_QC_MISFIT;
            cJSON_Delete(texts);
        }
    return fitting[!usual] > fitting[usual] ? !usual : usual;
}

/* Notes what is wrong with a worker's row, and tells whether it can be used. */
static bool judge(const reader *r, const ml_qc_download_row *row, const char *id, ml_qc_fit fit,
                  const cJSON *texts)
{
    const int count = cJSON_GetArraySize(row->cells);
    bool skipped = false, after_text = false;
    const cJSON *text;
    int step = 0;

    cJSON_ArrayForEach (text, texts) {
        skipped = skipped || cJSON_IsNull(text);
        after_text = after_text || (ml_qc_is_typed(row, step) && text->next);
        step++;
    }
    if (fit < ML_QC_ALIGNED)
        ml_json_add_note(r->notes, "worker_left_out",
                         "%s: worker %s is left out: the row's %d cells %s; import the data folder "
                         "to get these answers",
                         r->path, id, count,
                         fit == ML_QC_MISFIT ? "do not fit the script's steps"
                                             : "fit the script's steps in several ways");
    else if (fit == ML_QC_REJOINED || skipped)
        ml_qc_note(r->notes, "shifted", r->path, 0,
                   "worker %s has %d cells, shifted by %s; they were moved back in the only way "
                   "that fits the script",
                   id, count, fit == ML_QC_REJOINED ? "commas in an answer" : "a skipped step");
    else if (after_text && !row->finished)
        ml_qc_note(r->notes, "unchecked_count", r->path, 0,
                   "worker %s did not finish, so a comma in their text could have shifted the "
                   "later answers unnoticed",
                   id);
    return fit >= ML_QC_ALIGNED;
}

static void find_losses(reader *r, const ml_qc_layout *layout, const cJSON *values, size_t first,
                        size_t last)
{
    for (size_t i = 0; i < layout->count; i++) {
        const ml_qc_slot *slot = &layout->slots[i];
        bool present = false;

        if (!slot->field || ml_json_get(values, ml_json_string(slot->field, "name"))) continue;
        if (slot->meaning == ML_QC_POSITION) r->remarks |= ML_QC_SLIDER_LOST;
        if (slot->meaning == ML_QC_POSITION || slot->meaning == ML_QC_BAND) continue;
        for (size_t place = first; place <= last && place < layout->count; place++)
            present = present || (layout->slots[place].field == slot->field &&
                                  layout->slots[place].meaning != ML_QC_ANSWERED);
        if (!present && slot->meaning != ML_QC_ANSWERED) r->remarks |= ML_QC_ANSWER_LOST;
    }
}

/* `twin` is the same worker in the sheet of first values, and `durations` in that of times; each
 * may be NULL. */
static void add_run(reader *r, const cJSON *worker, size_t place, const cJSON *twin,
                    const cJSON *durations, cJSON *runs)
{
    const ml_qc_download_row row = row_of(r, worker, place);
    const cJSON *first = twin ? ml_json_get(twin, "cells")->child : NULL, *text;
    const cJSON *seconds = durations ? ml_json_get(durations, "cells")->child : NULL;
    const char *id = ml_json_string(worker, "worker");
    cJSON *texts = cJSON_CreateArray(), *run, *answers, *values, *answer;
    const ml_qc_layout *layout = r->layouts.steps;
    double number;

    if (judge(r, &row, id, ml_qc_align(&row, texts), texts)) {
        run = ml_json_add_row(runs);
        cJSON_AddStringToObject(run, "worker", id);
        cJSON_AddBoolToObject(run, "finished", row.finished);
        answers = cJSON_AddArrayToObject(run, "answers");
        for (text = texts->child; text; text = text->next, layout++) {
            if (cJSON_IsNull(text)) continue;
            values = cJSON_CreateObject();
            if (first) ml_qc_read_cell(layout, place - 1, first->valuestring, values, &r->remarks);
            ml_qc_read_cell(layout, place, text->valuestring, values, &r->remarks);
            find_losses(r, layout, values, twin ? place - 1 : place, place);
            answer = ml_qc_add_answer(answers, layout, values);
            if (answer && seconds && ml_text_number(seconds->valuestring, &number) && number >= 0)
                cJSON_AddNumberToObject(answer, "seconds", number);
            first = first ? first->next : NULL;
            seconds = seconds ? seconds->next : NULL;
        }
    }
    cJSON_Delete(texts);
}

static const cJSON *same_worker(const cJSON *worker, const cJSON *other)
{
    return other && strcmp(ml_json_string(worker, "worker"), ml_json_string(other, "worker")) == 0
               ? other
               : NULL;
}

/* The sheets are those of second values, of first values and of times; the last two may be NULL. */
static ml_status read_sheets(reader *r, const cJSON *definition, cJSON *const sheets[3],
                             cJSON *runs)
{
    cJSON *workers[] = { cJSON_CreateArray(), cJSON_CreateArray(), cJSON_CreateArray() };
    ml_status status = ml_qc_lay_out(definition, NULL, ML_QC_ORIGINAL, &r->layouts, r->err);

    for (int i = 0; i < 3 && status == ML_OK; i++)
        if (sheets[i]) status = collect_workers(r, sheets[i], workers[i]);
    if (status == ML_OK) {
        size_t place =
            find_place(r, workers[0], sheets[1] || r->layouts.steps[0].dialect != ML_QC_VERSION_2);
        const cJSON *twin = place ? workers[1]->child : NULL, *times = workers[2]->child, *worker;

        cJSON_ArrayForEach (worker, workers[0]) {
            add_run(r, worker, place, same_worker(worker, twin), same_worker(worker, times), runs);
            twin = twin ? twin->next : NULL;
            times = times ? times->next : NULL;
        }
        ml_qc_tell(r->remarks, r->path, r->notes);
    }
    if (status == ML_OK && !runs->child)
        status = ml_fail(r->err, ML_INVALID, "%s: %s", r->path,
                         workers[0]->child ? "no worker's row fits the study's script"
                                           : "holds no workers");
    for (int i = 0; i < 3; i++)
        cJSON_Delete(workers[i]);
    ml_qc_layouts_free(&r->layouts);
    return status;
}

ml_status ml_qc_read_csv(const cJSON *definition, const char *path, char *text, cJSON *runs,
                         cJSON *notes, ml_error *err)
{
    reader r = { .path = path, .notes = notes, .err = err };
    const char *header = text;
    const char separator = find_header(text, &header);
    ml_status status = ML_OK;

    ML_TRY(ml_qc_check_cell_count(path, text, err));
    cJSON *rows = cJSON_CreateArray();
    if (separator != ',' || *header == '"' || ml_text_after(strchr(header, ','), ", ")) {
        ml_csv_reader csv = { .at = text + (header - text),
                              .separator = separator,
                              .next_line = 1 };

        if ((status = split_quoted(&csv, rows, err)) != ML_OK) ml_error_locate(err, "%s", path);
        free((void *)csv.cells);
    } else {
        for (size_t size; *header; header += size + (header[size] != '\0')) {
            size = strcspn(header, "\n");
            cJSON_AddItemToArray(rows, split_plainly(header, size, separator));
        }
    }
    if (status == ML_OK)
        status = read_sheets(&r, definition, (cJSON *[]){ rows, NULL, NULL }, runs);
    cJSON_Delete(rows);
    return status;
}

ml_status ml_qc_read_workbook(const cJSON *definition, const char *path, const ml_buffer *bytes,
                              cJSON *runs, cJSON *notes, ml_error *err)
{
    reader r = { .path = path, .notes = notes, .err = err };
    cJSON *book = NULL;
    ml_status status = ml_workbook_read(path, bytes, &book, err);
    cJSON *sheets[] = { ml_json_get(book, "text results"), ml_json_get(book, "results"),
                        ml_json_get(book, "durations") };

    if (status == ML_OK && (!sheets[0] || !sheets[1]))
        status = ml_fail(err, ML_INVALID,
                         "%s: this workbook lacks QualityCrowd2's sheets \"results\" and \"text "
                         "results\"; save other ratings as CSV",
                         path);
    if (status == ML_OK) status = read_sheets(&r, definition, sheets, runs);
    cJSON_Delete(book);
    return status;
}

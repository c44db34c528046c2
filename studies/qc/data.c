/* QualityCrowd2's data/BATCH/workers/WORKER/. Of meta.txt only the time is taken: it also holds the
 * worker's address. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/folder.h"
#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"
#include "studies/qc/php.h"
#include "studies/qc/results.h"
#include "studies/qc/script.h"
#include "studies/qc/worker_rows.h"

enum { MOST_FILES = 1000000, DIALECTS = ML_QC_GROUPS + 1 };

#define MAX_RESULTS (64 * ML_MIB)

typedef struct {
    ml_qc_layouts layouts[DIALECTS];
} batch;

typedef struct {
    batch *batches; /* the study's own first */
    int batch_count;
    unsigned remarks;
    cJSON *notes;
    ml_error *err;
} reader;

static bool has_file(const char *folder, const char *name)
{
    char *path = ml_format("%s/%s", folder, name);
    bool has = ml_is_file(path);

    free(path);
    return has;
}

static bool is_worker_folder(const char *folder)
{
    return has_file(folder, "meta.txt") || has_file(folder, "stepId.txt") ||
           has_file(folder, "stepNum.txt");
}

bool ml_qc_is_worker_file(const char *path)
{
    const char *name = strrchr(path, '/');
    char *folder = ml_path_folder(path);
    bool is = strcmp(name ? name + 1 : path, "results.csv") == 0 && is_worker_folder(folder);

    free(folder);
    return is;
}

/* NULL if the file is missing, or with a note if it is damaged. */
static cJSON *read_serialized(const reader *r, const char *folder, const char *name)
{
    char *path = ml_format("%s/%s", folder, name);
    ml_buffer bytes = { 0 };
    cJSON *value = NULL;

    if (ml_is_file(path) && (ml_file_read(path, ML_MIB, &bytes, r->err) != ML_OK ||
                             !(value = ml_php_unserialize(&bytes))))
        ml_qc_note(r->notes, "damaged", path, 0, "cannot be read, and is passed over");
    ml_buffer_free(&bytes);
    free(path);
    return value;
}

/* In the fork with groups, a worker's rows must come in the order of their stepMap. */
static ml_status check_order(const reader *r, const char *folder, const ml_qc_pass *p)
{
    cJSON *map = read_serialized(r, folder, "stepMap.txt");
    const cJSON *answer = p->answers->child, *written;
    bool follows;

    cJSON_ArrayForEach (written, map)
        if (answer && written->valueint >= 0 && written->valueint < p->layouts->count &&
            p->layouts->steps[written->valueint].step == ml_json_number(answer, "step"))
            answer = answer->next;
    follows = !map || !answer;
    cJSON_Delete(map);
    if (follows) return ML_OK;
    return ml_fail(r->err, ML_INVALID,
                   "%s: the rows are not in the order of stepMap.txt, so it is unclear which step "
                   "each belongs to",
                   p->path);
}

/* Tries the dialect that the folder looks like, then the other; the first one's error counts. */
static ml_status read_results(reader *r, const batch *b, const char *folder, const char *path,
                              const char *text, double started, cJSON *answers)
{
    const bool forked = has_file(folder, "stepMap.txt") || has_file(folder, "stepNum.txt");
    ml_status status = ML_INVALID;
    ml_error later;

    for (int attempt = 0; attempt < DIALECTS && status != ML_OK; attempt++) {
        ml_qc_pass p = { .layouts = &b->layouts[forked == !attempt ? ML_QC_GROUPS : ML_QC_ORIGINAL],
                         .path = path,
                         .previous = started,
                         .line = 1,
                         .answers = cJSON_CreateArray() };

        p.seen = ml_alloc((size_t)p.layouts->count, sizeof *p.seen);
        status = ml_qc_take_rows(&p, text, attempt ? &later : r->err);
        if (status == ML_OK) status = check_order(r, folder, &p);
        if (status == ML_OK && p.repeated_line)
            ml_qc_note(r->notes, "answered_twice", path, p.repeated_line,
                       "this step was answered before; the first answer counts");
        if (status == ML_OK) r->remarks |= p.remarks;
        if (status == ML_OK) ml_qc_move_items(p.answers, answers);
        cJSON_Delete(p.answers);
        free(p.seen);
    }
    return status;
}

/* Gives the time at which the worker started this batch, or NaN. */
static ml_status read_answers(reader *r, const batch *b, const char *folder, cJSON *answers,
                              double *started)
{
    char *path = ml_format("%s/results.csv", folder);
    cJSON *meta = read_serialized(r, folder, "meta.txt");
    ml_buffer text = { 0 };
    ml_status status = ML_OK;

    *started = ml_json_number(meta, "timestamp");
    if (!(*started >= 0 && *started <= ML_QC_LATEST_TIME)) *started = NAN;
    if (ml_is_file(path)) status = ml_text_read(path, MAX_RESULTS, &text, r->notes, r->err);
    if (text.size) status = ml_qc_check_cell_count(path, text.data, r->err);
    if (status == ML_OK && text.size)
        status = read_results(r, b, folder, path, text.data, *started, answers);
    ml_buffer_free(&text);
    cJSON_Delete(meta);
    free(path);
    return status;
}

static bool has_finished(const reader *r, const char *folder)
{
    cJSON *step =
        read_serialized(r, folder, has_file(folder, "stepNum.txt") ? "stepNum.txt" : "stepId.txt");
    bool finished = has_file(folder, "done.txt") ||
                    cJSON_GetNumberValue(step) == r->batches[0].layouts[0].count - 1;

    cJSON_Delete(step);
    return finished;
}

/* Puts the answers to a qualification where its steps stand in the study. */
static void insert_in_order(cJSON *answers, cJSON *more)
{
    const double first = ml_json_number(more->child, "step");
    cJSON *answer = answers->child, *next;

    while (answer && !(ml_json_number(answer, "step") > first))
        answer = answer->next;
    for (; answer; answer = next) {
        next = answer->next;
        cJSON_AddItemToArray(more, cJSON_DetachItemViaPointer(answers, answer));
    }
    ml_qc_move_items(more, answers);
}

static ml_status read_worker(reader *r, const char *workers, const char *id, cJSON *runs)
{
    char *folder = ml_format("%s/%s", workers, id);
    cJSON *run = ml_json_add_row(runs), *answers = cJSON_AddArrayToObject(run, "answers");
    double started;
    ml_status status = read_answers(r, &r->batches[0], folder, answers, &started);

    cJSON_AddStringToObject(run, "worker", id);
    cJSON_AddBoolToObject(run, "finished", has_finished(r, folder));
    if (!isnan(started)) cJSON_AddNumberToObject(run, "started", started);
    free(folder);
    for (int i = 1; i < r->batch_count && status == ML_OK; i++) {
        cJSON *more = cJSON_CreateArray();

        folder = ml_format("%s/../../%s/workers/%s", workers, r->batches[i].layouts[0].batch, id);
        status = read_answers(r, &r->batches[i], folder, more, &started);
        insert_in_order(answers, more);
        cJSON_Delete(more);
        free(folder);
    }
    return status;
}

/* Those folders directly in `workers` that hold a worker's files. */
static ml_status list_workers(const char *workers, ml_names *ids, ml_error *err)
{
    ml_file_list files;
    ml_status status = ml_folder_list(workers, MOST_FILES, &files, err);

    for (size_t i = 0; i < files.count; i++) {
        char *name = strchr(files.paths[i], '/');

        if (!name || (strcmp(name, "/results.csv") != 0 && strcmp(name, "/meta.txt") != 0))
            continue;
        *name = '\0';
        ml_names_add(ids, files.paths[i]);
    }
    ml_file_list_free(&files);
    return status;
}

/* Gives a new string: the folder that holds those of the workers. */
static ml_status find_workers(const char *folder, const char *id, char **workers, ml_names *ids,
                              ml_error *err)
{
    char *ways[] = { ml_format("%s/data/%s/workers", folder, id),
                     ml_format("%s/%s/workers", folder, id), ml_format("%s/workers", folder),
                     ml_strdup(folder) };
    char *own = is_worker_folder(folder) ? realpath(folder, NULL) : NULL;

    *workers = own ? ml_path_folder(own) : NULL;
    for (size_t i = 0; i < ML_COUNT(ways); i++)
        if (!*workers && ml_is_folder(ways[i]))
            *workers = ways[i];
        else
            free(ways[i]);
    if (own) ml_names_add(ids, strrchr(own, '/') + 1);
    free(own);
    if (!ids->count && *workers) ML_TRY(list_workers(*workers, ids, err));
    if (ids->count) return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "%s: holds no workers of the batch \"%s\"; name the folder that has \"workers\" "
                   "in it, as data/%s does",
                   folder, id, id);
}

static void note_previews(const reader *r, const char *workers)
{
    cJSON *state = read_serialized(r, workers, "../meta/state.txt");

    if (cJSON_IsString(state) && strcmp(state->valuestring, "edit") == 0)
        ml_qc_note(r->notes, "previews", workers, 0,
                   "the batch was in the state \"edit\", so its workers may be previews");
    cJSON_Delete(state);
}

ml_status ml_qc_read_data(const cJSON *definition, const char *folder, cJSON *runs, cJSON *notes,
                          ml_error *err)
{
    const cJSON *batches = ml_json_get(definition, "qualitycrowd");
    reader r = { .batch_count = ML_MAX(cJSON_GetArraySize(batches), 1),
                 .notes = notes,
                 .err = err };
    ml_status status = ML_OK;
    char *workers = NULL;
    ml_names ids = { 0 };

    r.batches = ml_alloc((size_t)r.batch_count, sizeof *r.batches);
    for (int i = 0; i < r.batch_count * DIALECTS && status == ML_OK; i++)
        status = ml_qc_lay_out(
            definition, i < DIALECTS ? NULL : cJSON_GetArrayItem(batches, i / DIALECTS)->string,
            (ml_qc_dialect)(i % DIALECTS), &r.batches[i / DIALECTS].layouts[i % DIALECTS], err);
    if (status == ML_OK)
        status = find_workers(folder, r.batches[0].layouts[0].batch, &workers, &ids, err);
    if (status == ML_OK) note_previews(&r, workers);
    for (int i = 0; i < ids.count && status == ML_OK; i++)
        status = read_worker(&r, workers, ids.items[i], runs);
    ml_qc_tell(r.remarks, folder, notes);
    for (int i = 0; i < r.batch_count * DIALECTS; i++)
        ml_qc_layouts_free(&r.batches[i / DIALECTS].layouts[i % DIALECTS]);
    free(r.batches);
    free(workers);
    ml_names_free(&ids);
    return status;
}

#include "src/service/import.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/runtime.h"
#include "lib/table.h"
#include "lib/text.h"
#include "lib/workbook.h"
#include "src/service/progress.h"
#include "src/store/imports.h"
#include "studies/qc/results.h"

enum { LONGEST_NAME = 200 };

ml_status ml_import_rater(ml_import *import, const char *name, bool is_worker, bool simulated,
                          ml_imported_rater *rater, ml_error *err)
{
    const char *prefix = import->request->prefix;
    char *full = ml_format("%s%s", prefix ? prefix : "", name);
    const ml_new_rater fresh = { .name = full,
                                 .simulated = simulated,
                                 .worker = { .worker = is_worker ? full : NULL } };
    cJSON *found = NULL;
    ml_status status = ml_store_find_rater(import->store, import->stored->id, full,
                                           fresh.worker.worker, &found, err);

    *rater = (ml_imported_rater){ .is_new = !found,
                                  .imported = !ml_json_string(found, "token"),
                                  .known = cJSON_CreateArray() };
    if (strlen(full) > LONGEST_NAME || !ml_text_is_utf8(full, strlen(full)))
        status = ml_fail(err, ML_INVALID,
                         "%s: a rater's name must be UTF-8 of at most %d bytes; \"%.40s\" is not",
                         import->request->path, LONGEST_NAME, full);
    if (status == ML_OK && found) {
        rater->id = (int64_t)ml_json_number(found, "id");
        status = ml_store_list_stored_steps(import->store, rater->id, rater->known, err);
    } else if (status == ML_OK) {
        status = ml_store_add_rater(import->store, import->stored->id, &fresh, &rater->id, err);
        import->raters++;
    }
    cJSON_Delete(found);
    free(full);
    return status;
}

ml_status ml_import_conflict(const ml_import *import, const char *name, ml_error *err)
{
    const char *prefix = import->request->prefix;

    return ml_fail(
        err, ML_CONFLICT,
        "%s: the study has a rater \"%s%s\" with other answers, so nothing was imported; "
        "if this is someone else, set the file's raters apart with --prefix",
        import->request->path, prefix ? prefix : "", name);
}

/* Fills `runs` from QualityCrowd2's files, or else leaves the text of a ratings file. */
static ml_status read_input(const ml_import *import, cJSON *runs, ml_buffer *text, ml_error *err)
{
    const cJSON *definition = import->stored->study.definition;
    const char *path = import->request->path;
    ml_status status;

    if (ml_is_folder(path)) return ml_qc_read_data(definition, path, runs, import->notes, err);
    if (ml_qc_is_worker_file(path)) {
        char *folder = ml_path_folder(path);

        status = ml_qc_read_data(definition, folder, runs, import->notes, err);
        free(folder);
        return status;
    }
    ML_TRY(ml_file_read(path, ML_MAX_TABLE_FILE, text, err));
    if (ml_is_workbook(text))
        return ml_qc_read_workbook(definition, path, text, runs, import->notes, err);
    ML_TRY(ml_text_decode(path, text, import->notes, err));
    return ml_qc_is_download(text->data)
               ? ml_qc_read_csv(definition, path, text->data, runs, import->notes, err)
               : ML_OK;
}

static ml_status store_all(ml_import *import, const cJSON *runs, ml_buffer *text, ml_error *err)
{
    /* It may have been deleted while the files were read. */
    int64_t id;

    ML_TRY(ml_store_find_study(import->store, import->request->study, &id, err));
    if (id != import->stored->id)
        return ml_fail(err, ML_CONFLICT, "the study was replaced just now; try again");
    ML_TRY(runs->child ? ml_import_runs(import, runs, err) : ml_import_ratings(import, text, err));
    return ml_close_at_target(import->store, import->stored, err);
}

ml_status ml_study_import(ml_store *store, const ml_import_request *request, cJSON *result,
                          ml_error *err)
{
    ml_import import = { .store = store,
                         .request = request,
                         .now = ml_now_ms(),
                         .notes = cJSON_AddArrayToObject(result, "notes") };
    ml_buffer text = { 0 };

    ML_TRY(ml_store_study_named(store, request->study, &import.stored, err));
    cJSON *runs = cJSON_CreateArray();
    ml_status status = read_input(&import, runs, &text, err);
    if (status == ML_OK) status = ml_store_begin(store, err);
    if (status == ML_OK) status = ml_store_end(store, store_all(&import, runs, &text, err), err);
    cJSON_Delete(runs);
    ml_buffer_free(&text);
    ML_TRY(status);
    if (import.untimed)
        ml_json_add_note(import.notes, "untimed",
                         "answers without a time, which bear that of the import: %zu",
                         import.untimed);
    cJSON_AddStringToObject(result, "name", request->study);
    cJSON_AddNumberToObject(result, "raters", (double)import.raters);
    cJSON_AddNumberToObject(result, "votes", (double)import.votes);
    cJSON_AddNumberToObject(result, "forms", (double)import.forms);
    cJSON_AddNumberToObject(result, "already_there", (double)import.already_there);
    return ML_OK;
}

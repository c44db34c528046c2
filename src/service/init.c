#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/folder.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/service/inspect.h"
#include "src/service/studies.h"
#include "studies/proposal.h"

static ml_status is_shown(const char *folder, const char *file, bool *shown, ml_error *err)
{
    char *path = ml_format("%s/%s", folder, file);
    ml_stream stream = { 0 };
    ml_status status = ml_stream_open(path, &stream, err);

    if (status == ML_OK) status = ml_stream_check(&stream, err);
    if (status == ML_OK) *shown = ml_may_be_medium(&stream);
    ml_stream_close(&stream);
    if (*shown && !ml_text_is_utf8(file, strlen(file)))
        status = ml_fail(err, ML_INVALID, "the name is not UTF-8; rename the file");
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    free(path);
    return status;
}

/* Moves the pictures to the front of the list, in their order. */
static ml_status pick_pictures(const char *folder, ml_file_list *files, int *count, cJSON *notes,
                               ml_error *err)
{
    const char *example = NULL;

    for (size_t i = 0; i < files->count; i++) {
        char *file = files->paths[i];
        bool shown = false;
        ML_TRY(is_shown(folder, file, &shown, err));
        if (!shown && !example && ml_text_is_utf8(file, strlen(file))) example = file;
        if (!shown) continue;
        files->paths[i] = files->paths[*count];
        files->paths[(*count)++] = file;
    }
    if ((size_t)*count < files->count)
        ml_json_add_note(notes, "left_out",
                         "files left out, as they are no picture or clip for a browser: %zu%s%s",
                         files->count - (size_t)*count, example ? ", such as " : "",
                         example ? example : "");
    return ML_OK;
}

/* As much of the folder's own name as a study's name can hold. */
static char *name_after(const char *folder)
{
    enum { LONGEST = 100 };
    char *real = folder ? realpath(folder, NULL) : NULL;
    ml_buffer name = { 0 };

    for (const char *at = real ? strrchr(real, '/') : ""; *at && name.size < LONGEST; at++) {
        if (isalnum((unsigned char)*at) || (name.size && strchr("._-", *at)))
            ml_buffer_add(&name, at, 1);
        else if (name.size && *at == ' ')
            ml_buffer_puts(&name, "-");
    }
    if (!name.size) ml_buffer_puts(&name, "study");
    free(real);
    return ml_buffer_take(&name);
}

static bool all_have_references(const cJSON *stimuli)
{
    ml_names contents = { 0 };
    const cJSON *stimulus;
    bool all = true;

    cJSON_ArrayForEach (stimulus, stimuli)
        if (ml_json_flag(stimulus, "reference"))
            ml_names_add(&contents, ml_json_string(stimulus, "content"));
    cJSON_ArrayForEach (stimulus, stimuli) {
        const char *content = ml_json_string(stimulus, "content");
        all &= content && ml_names_find(&contents, content) != ML_NONE;
    }
    ml_names_free(&contents);
    return all;
}

ml_status ml_study_propose_for(const ml_init_request *request, char *const *files, int count,
                               cJSON *result, ml_error *err)
{
    const ml_method *method;

    ML_TRY(ml_method_find(request->method ? request->method : "acr", &method, err));
    if (!ml_json_get(result, "notes")) cJSON_AddArrayToObject(result, "notes");
    cJSON *definition = cJSON_AddObjectToObject(result, "study");
    char *name = request->name ? ml_strdup(request->name) : name_after(request->folder);
    cJSON_AddStringToObject(definition, "name", name);
    cJSON_AddStringToObject(definition, "method", method->name);
    ml_study_propose(files, count, request->condition_first, definition,
                     ml_json_get(result, "notes"));
    free(name);
    if (!request->method && count && all_have_references(ml_json_get(definition, "stimuli")))
        cJSON_SetValuestring(ml_json_get(definition, "method"), "acr-hr");
    return ML_OK;
}

static ml_status propose(const ml_init_request *request, cJSON *result, ml_error *err)
{
    ml_file_list files;
    int count = 0;
    ml_status status = ml_folder_list(request->folder, ML_MAX_ITEMS, &files, err);

    if (status == ML_OK)
        status = pick_pictures(request->folder, &files, &count, ml_json_get(result, "notes"), err);
    if (status == ML_OK) status = ml_study_propose_for(request, files.paths, count, result, err);
    ml_file_list_free(&files);
    if (status == ML_OK &&
        cJSON_GetArraySize(ml_json_get(ml_json_get(result, "study"), "stimuli")) == 0)
        return ml_fail(err, ML_INVALID, "%s: has no picture or clip to rate", request->folder);
    return status;
}

/* A fault is only a note, since the file is there to be edited. */
static void check(const char *path, cJSON *notes)
{
    ml_study_file file;
    ml_error fault;

    if (ml_study_file_read(path, NULL, NULL, &file, notes, &fault) != ML_OK)
        ml_json_add_note(notes, "needs_correction", "correct this before `study create`: %s",
                         fault.message);
    ml_study_file_free(&file);
}

ml_status ml_study_init(const ml_init_request *request, cJSON *result, ml_error *err)
{
    if (!ml_is_folder(request->folder))
        return ml_fail(err, ML_NOT_FOUND, "%s: there is no such folder", request->folder);
    if (request->name) ML_TRY(ml_check_plain_name(request->name, err));
    const bool ends_in_slash = request->folder[strlen(request->folder) - 1] == '/';
    char *path = ml_format("%s%sstudy.json", request->folder, ends_in_slash ? "" : "/");
    cJSON_AddStringToObject(result, "file", path);
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");
    ml_status status =
        ml_is_file(path)
            ? ml_fail(err, ML_CONFLICT, "%s: exists already; move it away to start afresh", path)
            : propose(request, result, err);

    if (status == ML_OK) status = ml_json_write(path, ml_json_get(result, "study"), err);
    if (status == ML_OK) check(path, notes);
    free(path);
    return status;
}

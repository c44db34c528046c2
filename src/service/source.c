#include "src/service/source.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/service/batch.h"

static char *with_slashes(const char *name)
{
    while (ml_text_after(name, "./") || ml_text_after(name, "../"))
        name = strchr(name, '/') + 1;
    char *copy = ml_text_composed(name);
    for (char *at = copy; (at = strchr(at, '\\'));)
        *at = '/';
    return copy;
}

static ml_status index_uploads(ml_read_source *source, ml_error *err)
{
    const cJSON *upload;

    source->uploads = ml_alloc((size_t)cJSON_GetArraySize(source->from.uploads), sizeof(cJSON *));
    cJSON_ArrayForEach (upload, source->from.uploads) {
        const char *digest = cJSON_GetStringValue(upload);
        if (!digest || strlen(digest) != ML_DIGEST_SIZE - 1 ||
            digest[strspn(digest, "0123456789abcdef")])
            return ml_fail(err, ML_USAGE, "files: \"%s\" needs the sha256 that its upload gave",
                           upload->string);
        char *name = with_slashes(upload->string);
        const int number = ml_names_add(&source->upload_names, name);
        if (number != ML_NONE) source->uploads[number] = upload;
        free(name);
    }
    return ML_OK;
}

static ml_status find_upload(const ml_read_source *source, const char *name, int *found,
                             ml_error *err)
{
    const ml_names *names = &source->upload_names;
    const size_t length = strlen(name);

    if ((*found = ml_names_find(names, name)) != ML_NONE) return ML_OK;
    for (int i = 0; i < names->count; i++) {
        const size_t own = strlen(names->items[i]);
        if (own <= length || names->items[i][own - length - 1] != '/' ||
            strcmp(names->items[i] + own - length, name) != 0)
            continue;
        if (*found != ML_NONE)
            return ml_fail(err, ML_INVALID, "%s: this could be %s or %s; write it in full", name,
                           names->items[*found], names->items[i]);
        *found = i;
    }
    return *found != ML_NONE
               ? ML_OK
               : ml_fail(err, ML_NOT_FOUND, "%s: no such file has been uploaded", name);
}

/* A batch is often someone else's work, and what it names is shown to strangers. */
static ml_status stay_in_folder(const char *anchor, const char *path, ml_error *err)
{
    char *folder = realpath(anchor, NULL), *real = realpath(path, NULL);
    const char *rest = folder && real ? ml_text_after(real, folder) : NULL;
    const bool leaves = real && (!rest || (*rest != '/' && folder[1]));

    free(folder);
    free(real);
    if (!leaves) return ML_OK;
    return ml_fail(
        err, ML_INVALID,
        "%s leads out of the media folder; copy it there, or name its folder with --media", path);
}

ml_status ml_source_locate(const ml_read_source *source, const char *file, char **path,
                           char **shown, ml_error *err)
{
    int found;

    if (source->anchor) {
        *path = ml_path_beside(source->anchor, file);
        *shown = ml_strdup(*path);
        return strcmp(source->format, "qcs") == 0 ? stay_in_folder(source->anchor, *path, err)
                                                  : ML_OK;
    }
    char *name = with_slashes(file);
    const ml_status status = find_upload(source, name, &found, err);
    free(name);
    ML_TRY(status);
    *path = ml_store_media_path(source->from.store, source->uploads[found]->valuestring);
    *shown = ml_strdup(file);
    return ML_OK;
}

static ml_status read_json(ml_read_source *source, cJSON *notes, ml_error *err)
{
    const ml_study_source *from = &source->from;

    if (!from->path)
        return ml_json_parse_input(from->text, strlen(from->text), &source->definition, err);
    if (from->media_folder) return ml_fail(err, ML_USAGE, "--media is for QualityCrowd2 batches");
    source->anchor = ml_strdup(from->path);
    return ml_json_read(from->path, &source->definition, notes, err);
}

ml_status ml_source_read(const ml_study_source *from, ml_read_source *source, cJSON *notes,
                         ml_error *err)
{
    *source = (ml_read_source){ .from = *from,
                                .format = "json",
                                .included = cJSON_CreateObject(),
                                .files = cJSON_CreateObject() };
    ML_TRY(index_uploads(source, err));
    if (from->path ? ml_is_batch(from->path) : from->format && strcmp(from->format, "qcs") == 0)
        return ml_source_read_batch(source, notes, err);
    if (from->format && strcmp(from->format, "json") != 0)
        return ml_fail(err, ML_USAGE, "\"format\" must be json or qcs");
    return read_json(source, notes, err);
}

void ml_source_free(ml_read_source *source)
{
    cJSON_Delete(source->definition);
    cJSON_Delete(source->included);
    cJSON_Delete(source->files);
    free(source->text);
    free(source->anchor);
    free(source->uploads);
    ml_names_free(&source->upload_names);
    *source = (ml_read_source){ 0 };
}

#include "src/service/batch.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/qc/script.h"

typedef struct {
    ml_read_source *source;
    char *id;
    char *folder; /* on disk, without links */
} batch;

bool ml_is_batch(const char *path)
{
    const char *dot = strrchr(path, '.');

    return ml_is_folder(path) || (dot && strcasecmp(dot, ".qcs") == 0);
}

static const char *last_name(const char *path)
{
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

/* A link must not lead out of the folder: what is read here is shown to strangers. */
static ml_status find_on_disk(const batch *b, const char *other, const char *path, char **found,
                              ml_error *err)
{
    char *written = other ? ml_format("%s/../%s", b->folder, other) : ml_strdup(b->folder);
    char *folder = realpath(written, NULL), *inside = ml_format("%s/%s", written, path);
    const char *rest;
    ml_status status = ML_OK;

    *found = realpath(inside, NULL);
    if (!folder || !*found || !ml_is_file(*found))
        status = ml_fail(err, ML_NOT_FOUND, "%s: no such file", inside);
    else if (!(rest = ml_text_after(*found, folder)) || (*rest != '/' && folder[1]))
        status = ml_fail(err, ML_INVALID, "%s is a link that leaves the batch's folder", inside);
    free(written);
    free(folder);
    free(inside);
    return status;
}

/* Notes the file too, so that the script can be compiled again from the workspace. */
static ml_status read_file(void *context, const char *other, const char *path, ml_buffer *bytes,
                           ml_error *err)
{
    const batch *b = context;
    char *name = other ? ml_format("%s/%s", other, path) : ml_strdup(path);
    char *found = NULL, *shown = NULL;
    ml_status status = b->folder ? find_on_disk(b, other, path, &found, err)
                                 : ml_source_locate(b->source, name, &found, &shown, err);

    if (status == ML_OK) status = ml_file_read(found, ML_QC_MAX_FILE, bytes, err);
    if (status == ML_OK)
        ml_json_set(b->source->included, name, cJSON_CreateString(found));
    else if (shown)
        status = ml_fail(err, ML_INVALID, "%s: the upload is gone, or larger than %zu MiB", shown,
                         ML_QC_MAX_FILE / ML_MIB);
    free(name);
    free(found);
    free(shown);
    return status;
}

/* An ambiguous name counts, so that the study's own check can explain it. */
static bool has_medium(void *context, const char *name)
{
    const batch *b = context;
    char *path = NULL, *shown = NULL;
    ml_error err;
    const ml_status status = ml_source_locate(b->source, name, &path, &shown, &err);
    const bool has = status == ML_OK ? !b->folder || ml_is_file(path) : status != ML_NOT_FOUND;

    free(path);
    free(shown);
    return has;
}

/* QualityCrowd2 keeps media/ beside batches/. A batch that has left its site may have it nearer. */
static char *find_media_folder(const batch *b, bool own_folder)
{
    char *parent = ml_path_folder(b->folder), *site = ml_path_folder(parent);
    const char *homes[] = { strcmp(last_name(parent), "batches") == 0 ? site : b->folder, b->folder,
                            parent, own_folder ? site : parent };
    char *found = NULL;

    for (size_t i = 0; i < ML_COUNT(homes) && !found; i++) {
        found = ml_format("%s/media", homes[i]);
        if (ml_is_folder(found)) break;
        free(found);
        found = NULL;
    }
    free(parent);
    free(site);
    return found ? found : ml_strdup(b->folder);
}

/* Gives the script's path and where the media are, as new strings. */
static ml_status open_on_disk(batch *b, char **script, char **media, ml_buffer *text, ml_error *err)
{
    const ml_study_source *from = &b->source->from;
    const bool whole = ml_is_folder(from->path);
    const bool own_folder = whole || strcmp(last_name(from->path), ML_QC_SCRIPT_NAME) == 0;
    char *folder = whole ? ml_strdup(from->path) : ml_path_folder(from->path);

    b->folder = realpath(folder, NULL);
    *script = whole ? ml_format("%s%s" ML_QC_SCRIPT_NAME, folder, *last_name(folder) ? "/" : "")
                    : ml_strdup(from->path);
    free(folder);
    if (whole && !ml_is_file(*script))
        return ml_fail(err, ML_INVALID,
                       "%s: has no " ML_QC_SCRIPT_NAME
                       "; name a folder in batches/, a .qcs file or "
                       "a study.json, which `moslab study init` proposes for a folder of pictures",
                       from->path);
    ML_TRY(ml_file_read(*script, ML_QC_MAX_FILE, text, err));
    if (!b->folder) return ml_fail(err, ML_INVALID, "%s: its folder cannot be found", from->path);
    if (from->media_folder && !ml_is_folder(from->media_folder))
        return ml_fail(err, ML_INVALID, "--media: %s is no folder", from->media_folder);
    b->id = own_folder ? ml_strdup(last_name(b->folder)) : ml_path_stem(from->path);
    *media = from->media_folder ? ml_strdup(from->media_folder) : find_media_folder(b, own_folder);
    b->source->anchor = ml_format("%s/", *media);
    return ML_OK;
}

/* Lets an upload from a dropped site be found by its name within `folder`. */
static void add_short_names(ml_read_source *source, const char *folder)
{
    const int count = source->upload_names.count;
    char *inner = ml_format("/%s/", folder);
    size_t capacity = (size_t)count;

    source->uploads = ml_grow(source->uploads, &capacity, 2 * (size_t)count + 1, sizeof(cJSON *));
    for (int i = 0; i < count; i++) {
        const char *name = source->upload_names.items[i], *within = strstr(name, inner);
        const char *rest = ml_text_after(name, inner + 1);
        const int known = source->upload_names.count;

        if (!rest && within) rest = within + strlen(inner);
        if (rest && ml_names_add(&source->upload_names, rest) == known)
            source->uploads[known] = source->uploads[i];
    }
    free(inner);
}

static ml_status open_uploads(batch *b, char **script, ml_buffer *text, ml_error *err)
{
    const ml_study_source *from = &b->source->from;

    if (!from->name) return ml_fail(err, ML_USAGE, "a script needs a \"name\": that of its batch");
    if (strlen(from->text) > ML_QC_MAX_FILE)
        return ml_fail(err, ML_INVALID, "a script has at most %zu MiB", ML_QC_MAX_FILE / ML_MIB);
    b->id = ml_strdup(from->name);
    *script = ml_strdup(ML_QC_SCRIPT_NAME);
    add_short_names(b->source, b->id);
    add_short_names(b->source, "media");
    ml_buffer_puts(text, from->text);
    return ML_OK;
}

ml_status ml_source_read_batch(ml_read_source *source, cJSON *notes, ml_error *err)
{
    batch b = { .source = source };
    char *script = NULL, *media = NULL, *advice = NULL;
    ml_buffer text = { 0 };
    ml_status status = source->from.path ? open_on_disk(&b, &script, &media, &text, err)
                                         : open_uploads(&b, &script, &text, err);

    source->format = "qcs";
    if (status == ML_OK) status = ml_text_decode(script, &text, notes, err);
    if (status == ML_OK) {
        advice = media ? ml_format("put it into %s, or name another folder with --media", media)
                       : ml_strdup("upload it");
        source->text = ml_buffer_take(&text);
        status = ml_qc_define(b.id, &(ml_qc_script){ NULL, script, source->text },
                              &(ml_qc_files){ read_file, has_medium, &b, advice },
                              &source->definition, notes, err);
    }
    ml_buffer_free(&text);
    free(advice);
    free(script);
    free(media);
    free(b.id);
    free(b.folder);
    return status;
}

ml_status ml_source_keep_included(ml_store *store, ml_read_source *source, ml_error *err)
{
    ml_status status = ML_OK;

    for (const cJSON *path = source->included->child; path && status == ML_OK; path = path->next) {
        char digest[ML_DIGEST_SIZE];
        ml_buffer bytes = { 0 };

        status = ml_file_read(path->valuestring, ML_QC_MAX_FILE, &bytes, err);
        if (status == ML_OK) status = ml_store_add_media(store, &bytes, digest, err);
        if (status == ML_OK) ml_json_set(source->files, path->string, cJSON_CreateString(digest));
        ml_buffer_free(&bytes);
    }
    return status;
}

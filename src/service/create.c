#include "src/service/create.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/service/batch.h"
#include "src/service/inspect.h"
#include "src/store/raters.h"
#include "src/store/removal.h"

/* A file that several items name is looked at once. */
typedef struct {
    ml_names paths;
    int *first_item, *of_item;
    char **shown;
    ml_doubts *doubts;
} inventory;

static ml_status locate_all(ml_study_file *file, inventory *files, ml_error *err)
{
    for (int i = 0; i < file->study.item_count; i++) {
        const ml_item *item = &file->study.items[i];
        const int known = files->paths.count;
        files->of_item[i] = ML_NONE;
        if (!item->file) continue;
        if (ml_source_locate(&file->source, item->file, &file->paths[i], &files->shown[i], err) !=
            ML_OK)
            return ml_item_fault(item, err);
        files->of_item[i] = ml_names_add(&files->paths, file->paths[i]);
        if (files->of_item[i] == known) files->first_item[known] = i;
    }
    return ML_OK;
}

static ml_status inspect_all(const ml_study_file *file, const inventory *files, ml_error *err)
{
    int first_fault = file->study.item_count;

#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < files->paths.count; i++) {
        const int item = files->first_item[i];
        ml_error fault;
        if (ml_inspect_medium(file->paths[item], &file->media[item], &files->doubts[i], &fault) ==
            ML_OK)
            continue;
#pragma omp critical
        if (item < first_fault) {
            first_fault = item;
            *err = fault;
        }
    }
    if (first_fault < file->study.item_count) {
        ml_error_locate(err, "%s", files->shown[first_fault]);
        return ml_item_fault(&file->study.items[first_fault], err);
    }
    for (int i = 0; i < file->study.item_count; i++)
        if (files->of_item[i] != ML_NONE)
            file->media[i] = file->media[files->first_item[files->of_item[i]]];
    return ML_OK;
}

static void note_doubts(const ml_study_file *file, const inventory *files)
{
    int managed = 0, first_managed = 0, rare = 0, first_rare = 0;

    for (int i = 0; i < files->paths.count; i++) {
        if (files->doubts[i].colour_managed && managed++ == 0) first_managed = i;
        if (*files->doubts[i].rare_coding && rare++ == 0) first_rare = i;
    }
    if (managed)
        ml_json_add_note(
            file->notes, "colour_profile",
            "pictures with a colour profile or gamma, which browsers apply and metrics "
            "do not: %d, such as %s",
            managed, file->study.items[files->first_item[first_managed]].file);
    if (rare)
        ml_json_add_note(file->notes, "rare_coding",
                         "clips that some browsers cannot play: %d, such as %s (%s); H.264 in "
                         "yuv420p plays everywhere",
                         rare, file->study.items[files->first_item[first_rare]].file,
                         files->doubts[first_rare].rare_coding);
}

static ml_status read_media(ml_study_file *file, ml_error *err)
{
    const size_t count = (size_t)file->study.item_count;
    inventory files = { .first_item = ml_alloc(count, sizeof(int)),
                        .of_item = ml_alloc(count, sizeof(int)),
                        .shown = ml_alloc(count, sizeof(char *)),
                        .doubts = ml_alloc(count, sizeof(ml_doubts)) };

    file->media = ml_alloc(count, sizeof *file->media);
    file->paths = ml_alloc(count, sizeof *file->paths);
    file->path_count = (int)count;
    ml_status status = locate_all(file, &files, err);
    if (status == ML_OK) status = inspect_all(file, &files, err);
    if (status == ML_OK) note_doubts(file, &files);
    for (size_t i = 0; i < count; i++)
        free(files.shown[i]);
    ml_names_free(&files.paths);
    free(files.first_item);
    free(files.of_item);
    free(files.shown);
    free(files.doubts);
    return status;
}

/* The secret is kept apart, so that nothing which shows a definition can show it. */
static void take_secret(ml_study_file *file)
{
    cJSON *crowd = ml_json_get(file->source.definition, "crowd");
    const char *service = ml_json_string(crowd, "service"), *own = ml_json_string(crowd, "secret");
    const char *secret = own && *own ? own : file->source.from.secret;

    if (!service || strcasecmp(service, "microworkers") != 0) return;
    file->secret = secret ? ml_strdup(secret) : NULL;
    if (own) cJSON_DeleteItemFromObjectCaseSensitive(crowd, "secret");
}

static ml_status parse(ml_study_file *file, uint64_t seed, bool video, ml_error *err)
{
    cJSON *definition = cJSON_Duplicate(file->source.definition, true);
    const uint64_t *given = file->source.from.seed;

    ml_study_free(&file->study);
    if (cJSON_IsObject(definition) && given)
        ml_json_set(definition, "seed", cJSON_CreateNumber((double)*given));
    if (video) ml_json_set(definition, "medium", cJSON_CreateString("video"));
    return ml_study_parse(definition, seed, &file->study, err);
}

static ml_status check(ml_study_file *file, ml_error *err)
{
    cJSON *definition = file->source.definition;
    const char *name = file->source.from.name;
    const uint64_t seed = ml_secret_seed();
    bool video = false;

    if (name && ml_json_get(definition, "name"))
        cJSON_ReplaceItemInObjectCaseSensitive(definition, "name", cJSON_CreateString(name));
    else if (name && cJSON_IsObject(definition))
        ml_json_set(definition, "name", cJSON_CreateString(name));
    take_secret(file);
    ML_TRY(parse(file, seed, false, err));
    if (ml_crowd_service_of(&file->study) == ML_CROWD_MICROWORKERS && !file->secret)
        return ml_fail(err, ML_INVALID, "crowd: give your Microworkers VCODE key as \"secret\"");
    ML_TRY(read_media(file, err));
    for (int i = 0; i < file->study.stimulus_count; i++)
        video |= file->media[i].seconds > 0;
    /* Clips have other defaults, and only now is it known that these are clips. */
    if (video && !ml_json_get(definition, "medium")) ML_TRY(parse(file, seed, true, err));
    return ml_study_review(&file->study, file->media, file->notes, err);
}

ml_status ml_study_source_read(const ml_study_source *source, ml_study_file *file, cJSON *notes,
                               ml_error *err)
{
    *file = (ml_study_file){ .notes = notes };
    ML_TRY(ml_source_read(source, &file->source, notes, err));
    const ml_status status = check(file, err);
    if (status != ML_OK && source->path) ml_error_locate(err, "%s", source->path);
    return status;
}

ml_status ml_study_file_read(const char *path, const char *name, const uint64_t *seed,
                             ml_study_file *file, cJSON *notes, ml_error *err)
{
    return ml_study_source_read(&(ml_study_source){ .path = path, .name = name, .seed = seed },
                                file, notes, err);
}

void ml_study_file_free(ml_study_file *file)
{
    for (int i = 0; i < file->path_count; i++)
        free(file->paths[i]);
    ml_source_free(&file->source);
    ml_study_free(&file->study);
    free(file->paths);
    free(file->media);
    free(file->secret);
    *file = (ml_study_file){ 0 };
}

/* Read a second time, so that a large study need not fit in memory. */
static ml_status copy_in(ml_store *store, const ml_study_file *file, int item, ml_error *err)
{
    char digest[ML_DIGEST_SIZE];
    ml_buffer bytes = { 0 };
    ml_status status = ml_file_read(file->paths[item], ML_MAX_MEDIUM_FILE, &bytes, err);

    if (status == ML_OK) status = ml_store_add_media(store, &bytes, digest, err);
    if (status == ML_OK && strcmp(digest, file->media[item].digest) != 0)
        status = ml_fail(err, ML_CONFLICT, "%s: changed while the study was made; try again",
                         file->paths[item]);
    ml_buffer_free(&bytes);
    return status;
}

static ml_status take_media(ml_store *store, const ml_study_file *file, ml_error *err)
{
    ml_names named = { 0 };
    ml_status status = ML_OK;

    for (int i = 0; i < file->study.item_count && status == ML_OK; i++) {
        const int known = named.count;
        if (ml_names_add(&named, file->study.items[i].file) != known) continue;
        cJSON_AddStringToObject(file->source.files, file->study.items[i].file,
                                file->media[i].digest);
        if (file->source.anchor) status = copy_in(store, file, i, err);
    }
    ml_names_free(&named);
    return status;
}

static ml_status drop_draft(ml_store *store, const char *name, ml_names *media, ml_error *err)
{
    int64_t id, links = 0;
    ml_study_state state;

    ML_TRY(ml_store_find_study(store, name, &id, err));
    ML_TRY(ml_store_get_study_state(store, id, &state, err));
    ML_TRY(ml_store_count_raters(store, id, false, &links, err));
    if (strcmp(state.name, ML_STATE_DRAFT) != 0 || links)
        return ml_fail(err, ML_CONFLICT,
                       "study \"%s\" %s, so it is fixed; change a duplicate instead", name,
                       links ? "has raters" : "has been opened");
    return ml_store_delete_study(store, id, media, err);
}

/* Under the lock, where no deletion of another study can take a file away. */
static ml_status add(ml_store *store, const char *draft, const ml_study_file *file, ml_error *err)
{
    const ml_read_source *source = &file->source;
    ml_names replaced = { 0 };
    const cJSON *one;

    cJSON_ArrayForEach (one, source->files) {
        char *path = ml_store_media_path(store, one->valuestring);
        const bool there = ml_is_file(path);
        free(path);
        if (!there)
            return ml_fail(err, ML_CONFLICT, "%s: left the workspace just now; try again",
                           one->string);
    }
    char *text =
        source->text ? ml_strdup(source->text) : ml_json_text(source->definition, ML_JSON_INDENTED);
    const ml_new_study study = { &file->study, file->media,   text,       source->format,
                                 file->secret, source->files, file->notes };
    ml_status status = draft ? drop_draft(store, draft, &replaced, err) : ML_OK;
    if (status == ML_OK) status = ml_store_add_study(store, &study, err);
    ml_names_free(&replaced);
    free(text);
    return status;
}

ml_status ml_study_replace(ml_store *store, const char *draft, ml_study_file *file, ml_error *err)
{
    if (!draft || strcmp(draft, file->study.name) != 0)
        ML_TRY(ml_store_check_study_name(store, file->study.name, err));
    ML_TRY(take_media(store, file, err));
    ML_TRY(ml_source_keep_included(store, &file->source, err));
    ML_TRY(ml_stabilize_by_scores(store, file, err));
    ML_TRY(ml_store_begin(store, err));
    return ml_store_end(store, add(store, draft, file, err), err);
}

ml_status ml_study_create(ml_store *store, ml_study_file *file, ml_error *err)
{
    return ml_study_replace(store, NULL, file, err);
}

ml_status ml_study_duplicate(ml_store *store, const char *name, const char *new_name,
                             const uint64_t *seed, cJSON *notes, ml_error *err)
{
    ml_study_file file = { 0 };
    char *secret = NULL;
    int64_t id;

    ML_TRY(ml_store_find_study(store, name, &id, err));
    cJSON *stored = cJSON_CreateObject();
    ml_status status = ml_store_get_source(store, id, stored, err);
    if (status == ML_OK) status = ml_store_get_secret(store, id, &secret, err);
    const ml_study_source source = { .text = ml_json_string(stored, "text"),
                                     .format = ml_json_string(stored, "format"),
                                     .uploads = ml_json_get(stored, "files"),
                                     .store = store,
                                     .name = new_name,
                                     .seed = seed,
                                     .secret = secret };
    if (status == ML_OK) status = ml_study_source_read(&source, &file, notes, err);
    if (status == ML_OK) status = ml_study_create(store, &file, err);
    ml_study_file_free(&file);
    cJSON_Delete(stored);
    free(secret);
    return status;
}

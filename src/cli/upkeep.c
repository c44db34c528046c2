/* backup, restore, check and prune. */
#include <string.h>

#include "src/cli/output.h"
#include "src/store/backup.h"
#include "src/store/check.h"
#include "src/store/media.h"

#define DESPITE_FAULTS "--despite-faults"

typedef ml_status copier(const ml_backup_request *request, cJSON *result, ml_error *err);

static ml_status copy(const ml_args *args, copier *action, ml_error *err)
{
    static const ml_column columns[] = { { .key = "workspace" },
                                         { .key = "file" },
                                         { .key = "studies" },
                                         { .key = "answers" },
                                         { .key = "media" },
                                         { .key = "bytes" },
                                         { 0 } };
    const ml_backup_request request = { args->folder, args->operands[0],
                                        ml_args_text(args, DESPITE_FAULTS, NULL) != NULL };

    if (strcmp(request.file, "-") == 0)
        return ml_fail(err, ML_USAGE, "a backup cannot be piped; name a file");
    cJSON *result = cJSON_CreateObject();
    cJSON_AddStringToObject(result, "workspace", request.folder);
    cJSON_AddStringToObject(result, "file", request.file);
    const ml_status status = action(&request, result, err);
    const cJSON *faults = ml_json_get(result, "faults"), *fault;
    cJSON_ArrayForEach (fault, faults)
        ml_print_message("fault", ml_json_string(fault, "message"));
    if (status == ML_OK) ml_print_row(args, result, result, columns);
    cJSON_Delete(result);
    return status;
}

static ml_status back_up(const ml_args *args, ml_error *err)
{
    return copy(args, ml_workspace_back_up, err);
}

static ml_status restore(const ml_args *args, ml_error *err)
{
    return copy(args, ml_workspace_restore, err);
}

static ml_status print_findings(const ml_args *args, cJSON *result, ml_error *err)
{
    static const ml_column fault_columns[] = { { .key = "code" }, { .key = "message" }, { 0 } };
    static const ml_column sound_columns[] = { { .key = "workspace", .heading = "sound" },
                                               { .key = "format" },
                                               { .key = "studies" },
                                               { .key = "answers" },
                                               { .key = "media" },
                                               { 0 } };
    const cJSON *faults = ml_json_get(result, "faults");
    cJSON *notes = ml_json_get(result, "notes");

    if (ml_json_number(result, "unused_files") > 0)
        ml_json_add_note(notes, "unused_media",
                         "files in media/ that nothing uses: %.0f, of %.1f MB; `moslab prune` "
                         "drops them",
                         ml_json_number(result, "unused_files"),
                         ml_json_number(result, "unused_bytes") / 1e6);
    if (faults->child || args->format != ML_FORMAT_TEXT)
        ml_print_result(args, result, faults, fault_columns);
    else
        ml_print_row(args, result, result, sound_columns);
    return faults->child ? ml_fail(err, ML_INVALID, "%s: faults found: %d", args->folder,
                                   cJSON_GetArraySize(faults))
                         : ML_OK;
}

static ml_status check(const ml_args *args, ml_error *err)
{
    cJSON *result = cJSON_CreateObject();

    cJSON_AddStringToObject(result, "workspace", args->folder);
    ml_status status = ml_workspace_check(args->folder, result, err);
    if (status == ML_OK) status = print_findings(args, result, err);
    cJSON_Delete(result);
    return status;
}

static ml_status prune(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "dropped_files" }, { .key = "dropped_bytes" }, { .key = "kept_files" }, { 0 }
    };
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");
    int hours = 24;

    ML_TRY(ml_args_whole(args, "--older-than", 0, 1000000, &hours, err));
    ML_TRY(ml_store_prune_media(store, hours, result, err));
    if (ml_json_number(result, "kept_files") > 0)
        ml_json_add_note(notes, "recent",
                         "uploads of the last %d hours stay, as a study may be in the making; see "
                         "--older-than",
                         hours);
    ml_print_row(args, result, result, columns);
    return ML_OK;
}

static const ml_option copy_options[] = {
    { .name = DESPITE_FAULTS, .help = "go on even if `moslab check` would find faults" },
    { 0 },
};

static const ml_option prune_options[] = {
    { .name = "--older-than", .value = "HOURS", .help = "younger files stay; default 24" },
    { 0 },
};

const ml_command ml_upkeep_commands[] = {
    { .name = "backup",
      ML_ONE_OPERAND("FILE"),
      .summary = "Copy the workspace into one ZIP file, even while people vote",
      .options = copy_options,
      .run = back_up },
    { .name = "restore",
      ML_ONE_OPERAND("FILE"),
      .summary = "Verify a backup, and make a new workspace of it",
      .options = copy_options,
      .run = restore },
    { .name = "check", .summary = "Verify the workspace's database and media", .run = check },
    { .name = "prune",
      .summary = "Drop uploads that no study or analysis uses",
      .options = prune_options,
      .mode = ML_STORE_WRITE,
      .act = prune },
    { 0 },
};

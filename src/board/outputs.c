/* A folder of finished outputs as an algorithm. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/folder.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/job.h"

enum { MOST_FILES = 1000000 };

static bool is_footage(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && ml_text_is_one_of(dot + 1, "png|jpg|jpeg|bmp|ppm|pgm|pnm|pfm|tif|tiff|webp|gif|"
                                             "avif|jxl|jp2|y4m|yuv|mp4|mkv|mov|avi|webm|ivf|264|"
                                             "265|h264|h265|hevc");
}

static void enter(ml_output_index *index, const char *name)
{
    const char *slash = strchr(name, '/');
    char *stem = slash ? ml_format("%.*s", (int)(slash - name), name) : ml_path_stem(name);
    char *folded = ml_text_folded(stem);
    const int before = index->stems.count, number = ml_names_add(&index->stems, folded);

    if (number == before) {
        index->files = ml_grow(index->files, &index->capacity, (size_t)number + 1, sizeof(cJSON *));
        index->files[number] = cJSON_CreateArray();
    }
    if (number != ML_NONE) cJSON_AddItemToArray(index->files[number], cJSON_CreateString(name));
    free(folded);
    free(stem);
}

static ml_status read_folder(ml_output_index *index, char *folder, ml_error *err)
{
    ml_file_list list = { 0 };
    const ml_status status = ml_folder_list(folder, MOST_FILES, &list, err);

    for (size_t i = 0; i < list.count && status == ML_OK; i++)
        if (is_footage(list.paths[i])) enter(index, list.paths[i]);
    ml_file_list_free(&list);
    if (status == ML_OK)
        index->folder = folder;
    else
        free(folder);
    return status;
}

/* So that frame 10 follows frame 9 even without leading zeros. */
static int by_number(const void *left, const void *right)
{
    const char *a = *(const char *const *)left, *b = *(const char *const *)right;
    return strlen(a) != strlen(b) ? (strlen(a) < strlen(b) ? -1 : 1) : strcmp(a, b);
}

static ml_status list_frames(const ml_output_index *index, const cJSON *names, cJSON *footage,
                             ml_error *err)
{
    const size_t count = (size_t)cJSON_GetArraySize(names);
    const cJSON *name;

    cJSON_ArrayForEach (name, names)
        if (count > 1 && !strchr(name->valuestring, '/'))
            return ml_fail(err, ML_INVALID, "both %s and %s could be the output; keep one",
                           names->child->valuestring, names->child->next->valuestring);
    const char **sorted = ml_alloc(count, sizeof *sorted), **next = sorted;
    cJSON_ArrayForEach (name, names)
        *next++ = name->valuestring;
    qsort(sorted, count, sizeof *sorted, by_number);
    for (size_t i = 0; i < count; i++) {
        char *path = ml_format("%s/%s", index->folder, sorted[i]);
        ml_footage_add_file(footage, path);
        free(path);
    }
    free(sorted);
    return ML_OK;
}

static ml_status find_by_pattern(const char *plan, const char *pattern, const char *case_name,
                                 cJSON *footage, ml_error *err)
{
    static const char placeholder[] = "{case}";
    ml_buffer relative = { 0 };

    for (const char *at; (at = strstr(pattern, placeholder)); pattern = at + strlen(placeholder))
        ml_buffer_printf(&relative, "%.*s%s", (int)(at - pattern), pattern, case_name);
    ml_buffer_puts(&relative, pattern);
    char *path = ml_path_beside(plan, relative.data);
    const ml_status status = ml_footage_at(path, NULL, (ml_span){ 0 }, footage, err);
    free(path);
    ml_buffer_free(&relative);
    return status;
}

ml_status ml_outputs_find(ml_output_index *index, const char *plan, const cJSON *algorithm,
                          const char *case_name, cJSON *footage, ml_error *err)
{
    const char *folder = ml_json_string(algorithm, "folder");

    if (strstr(folder, "{case}")) return find_by_pattern(plan, folder, case_name, footage, err);
    if (!index->folder) ML_TRY(read_folder(index, ml_path_beside(plan, folder), err));
    char *folded = ml_text_folded(case_name);
    const int number = ml_names_find(&index->stems, folded);
    free(folded);
    if (number != ML_NONE) return list_frames(index, index->files[number], footage, err);
    return ml_fail(err, ML_NOT_FOUND, "%s has no picture, video or folder of frames named \"%s\"",
                   folder, case_name);
}

void ml_output_index_free(ml_output_index *index)
{
    for (int i = 0; i < index->stems.count; i++)
        cJSON_Delete(index->files[i]);
    free(index->files);
    free(index->folder);
    ml_names_free(&index->stems);
    *index = (ml_output_index){ 0 };
}

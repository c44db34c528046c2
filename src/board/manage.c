#include "src/board/manage.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/board/cache.h"
#include "src/service/studies.h"
#include "src/store/boards.h"

ml_status ml_add_board_link(ml_store *store, const char *token, cJSON *result, ml_error *err)
{
    char *base = NULL;

    if (token) ML_TRY(ml_link_base(store, &base, err));
    char *link = token ? ml_format("%s/b/%s", base, token) : NULL;
    cJSON_AddBoolToObject(result, "published", token != NULL);
    ml_json_add_string(result, "link", link);
    free(link);
    free(base);
    return ML_OK;
}

ml_status ml_board_publish(ml_store *store, const char *name, bool published, cJSON *result,
                           ml_error *err)
{
    char *token;

    ML_TRY(ml_store_publish_board(store, name, published, &token, err));
    cJSON_AddStringToObject(result, "name", name);
    const ml_status status = ml_add_board_link(store, token, result, err);
    free(token);
    return status;
}

static ml_status add_keys_of(ml_store *store, const char *name, ml_names *keys, ml_error *err)
{
    static const char *const lists[] = { "cases", "results" };
    cJSON *board = cJSON_CreateObject();
    const ml_status status = ml_store_get_board(store, name, board, err);

    for (size_t i = 0; i < ML_COUNT(lists); i++) {
        const cJSON *rows = ml_json_get(board, lists[i]), *row;
        cJSON_ArrayForEach (row, rows) {
            ml_names_add(keys, ml_json_string(row, "key"));
            ml_names_add(keys, ml_json_string(row, "rendered"));
        }
    }
    cJSON_Delete(board);
    return status;
}

ml_status ml_boards_prune(ml_store *store, cJSON *result, ml_error *err)
{
    cJSON *boards = cJSON_CreateArray(), *board;
    ml_names kept = { 0 };
    ml_cache cache;
    ml_status status = ml_cache_open(ml_store_folder(store), true, &cache, err);

    if (status == ML_OK) status = ml_store_list_boards(store, 0, boards, err);
    cJSON_ArrayForEach (board, boards)
        if (status == ML_OK) status = add_keys_of(store, ml_json_string(board, "name"), &kept, err);
    if (status == ML_OK) status = ml_cache_prune(&cache, &kept, result, err);
    ml_cache_close(&cache);
    ml_names_free(&kept);
    cJSON_Delete(boards);
    return status;
}

/* Leaderboards, for experimenters and at their public links. No route runs a plan. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/job.h"
#include "src/board/manage.h"
#include "src/http/handlers.h"
#include "src/report/board_report.h"
#include "src/store/boards.h"

typedef void presenter(const ml_request *request, const ml_ranked_board *ranked, ml_reply *reply);

static ml_status present(const ml_request *request, const char *name, bool redacted, presenter *put,
                         ml_reply *reply, ml_error *err)
{
    const ml_board_column *column;
    ml_board board;
    ml_status status = ml_board_load(request->store, name, NULL, &board, err);

    if (status == ML_OK) status = ml_board_find_column(&board, NULL, &column, err);
    if (status == ML_OK) {
        if (redacted) ml_board_redact(&board);
        ml_ranked_board ranked = ml_rank_board(&board, column);
        put(request, &ranked, reply);
        ml_ranked_board_free(&ranked);
    }
    ml_board_free(&board);
    return status;
}

static ml_status present_published(const ml_request *request, presenter *put, ml_reply *reply,
                                   ml_error *err)
{
    char *name;

    ML_TRY(ml_store_find_published(request->store, request->params[0], &name, err));
    const ml_status status = present(request, name, true, put, reply, err);
    free(name);
    return status;
}

static void put_json(const ml_request *request, const ml_ranked_board *ranked, ml_reply *reply)
{
    cJSON *json = ml_board_json(ranked->board, ranked->ranking);

    (void)request;
    reply->text = ml_json_text(json, ML_JSON_COMPACT);
    cJSON_Delete(json);
}

static char *article_of(const ml_ranked_board *ranked, ml_picture_source pictures)
{
    ml_document document = { .files = cJSON_CreateObject() };

    ml_put_board(&document, ranked, pictures);
    cJSON_Delete(document.files);
    return ml_buffer_take(&document.html);
}

static void put_article(const ml_request *request, const ml_ranked_board *ranked, ml_reply *reply)
{
    char *address = ml_format("%s/api/v1/leaderboards/%s/pictures", request->site->base_path,
                              request->params[0]);
    char *article = article_of(ranked, (ml_picture_source){ .address = address });

    cJSON_AddStringToObject(reply->json, "article", article);
    free(article);
    free(address);
}

static void put_file(const ml_request *request, const ml_ranked_board *ranked, ml_reply *reply)
{
    char *article =
        article_of(ranked, (ml_picture_source){ .workspace = ml_store_folder(request->store) });

    reply->text = ml_board_file(ranked->board, article);
    reply->type = ml_strdup("application/octet-stream");
    reply->disposition =
        ml_format("attachment; filename=\"%s.html\"", ml_json_string(ranked->board->json, "name"));
    free(article);
}

static void put_page(const ml_request *request, const ml_ranked_board *ranked, ml_reply *reply)
{
    char *address = ml_format("%s/pictures", request->params[0]);
    char *article = article_of(ranked, (ml_picture_source){ .address = address });

    reply->text = ml_board_page(ranked->board, article, "../assets");
    reply->type = ml_strdup("text/html; charset=utf-8");
    free(article);
    free(address);
}

/* Only the viewer's pictures, which moslab has encoded itself. */
static ml_status put_picture(const ml_request *request, const char *name, ml_reply *reply,
                             ml_error *err)
{
    static const char *const files[] = { ML_VIEW_REFERENCE, ML_VIEW_BASE, ML_VIEW_MASK,
                                         ML_VIEW_CHANGE, NULL };
    const char *key = request->params[1], *file = request->params[2];

    if (key[strspn(key, "0123456789abcdef")] || ml_text_find(file, files) < 0)
        return ml_fail(err, ML_NOT_FOUND, "There is no such picture.");
    ML_TRY(ml_store_check_board_job(request->store, name, key, err));
    reply->file = ml_format("%s/boards/jobs/%s/%s", ml_store_folder(request->store), key, file);
    reply->type = ml_strdup("image/png");
    return ml_is_file(reply->file) ? ML_OK
                                   : ml_fail(err, ML_NOT_FOUND, "There is no such picture.");
}

ml_status ml_get_boards(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return ml_store_list_boards(request->store, 0,
                                cJSON_AddArrayToObject(reply->json, "leaderboards"), err);
}

ml_status ml_get_board(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return present(request, request->params[0], false, put_json, reply, err);
}

ml_status ml_get_board_report(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return present(request, request->params[0], false, put_article, reply, err);
}

ml_status ml_get_board_file(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return present(request, request->params[0], false, put_file, reply, err);
}

ml_status ml_get_board_picture(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return put_picture(request, request->params[0], reply, err);
}

ml_status ml_delete_board(const ml_request *request, ml_reply *reply, ml_error *err)
{
    cJSON_AddStringToObject(reply->json, "name", request->params[0]);
    return ml_store_delete_board(request->store, request->params[0], err);
}

ml_status ml_post_publication(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "published", ML_JSON_BOOLEAN, true }, { 0 } };

    ML_TRY(ml_json_check(request->body, fields, err));
    return ml_board_publish(request->store, request->params[0],
                            ml_json_flag(request->body, "published"), reply->json, err);
}

ml_status ml_post_board_study(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "name", cJSON_String, true },   { "method", cJSON_String, false },
        { "cases", cJSON_String, false }, { "algorithms", cJSON_String, false },
        { "with", cJSON_Object, false },  { 0 }
    };
    const cJSON *body = request->body;

    ML_TRY(ml_json_check(body, fields, err));
    return ml_board_make_study(request->store,
                               &(ml_board_study_request){
                                   .board = request->params[0],
                                   .name = ml_json_string(body, "name"),
                                   .method = ml_json_string(body, "method"),
                                   .cases = ml_json_string(body, "cases"),
                                   .algorithms = ml_json_string(body, "algorithms"),
                                   .more = ml_json_get(body, "with"),
                               },
                               reply->json, err);
}

ml_status ml_get_published_page(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return present_published(request, put_page, reply, err);
}

ml_status ml_get_published_data(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return present_published(request, put_json, reply, err);
}

ml_status ml_get_published_picture(const ml_request *request, ml_reply *reply, ml_error *err)
{
    char *name;

    ML_TRY(ml_store_find_published(request->store, request->params[0], &name, err));
    const ml_status status = put_picture(request, name, reply, err);
    free(name);
    return status;
}

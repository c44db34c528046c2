#include "src/demo/demo.h"

#include <stdio.h>
#include <stdlib.h>

#include "src/board/manage.h"
#include "src/board/run.h"
#include "src/cli/leaderboard_output.h"
#include "src/cli/output.h"
#include "src/demo/render.h"
#include "src/http/server.h"
#include "src/service/studies.h"
#include "src/store/accounts.h"

static ml_status render(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "scene" }, { .key = "width" }, { .key = "height" }, { .key = "frames" }, { 0 }
    };
    ml_render_request request = { .folder = args->operands[0],
                                  .cameras = ml_args_text(args, "--cameras", NULL),
                                  .width = ML_RENDER_WIDTH,
                                  .height = ML_RENDER_HEIGHT,
                                  .frames = 1,
                                  .frames_a_second = 25,
                                  .on_progress = ml_print_progress };

    ML_TRY(ml_args_size(args, &request.width, &request.height, err));
    ML_TRY(ml_args_whole(args, "--frames", 1, 100000, &request.frames, err));
    ML_TRY(ml_args_positive(args, "--fps", &request.frames_a_second, err));
    ML_TRY(ml_render_scene(&request, err));

    cJSON *result = cJSON_CreateObject();
    cJSON_AddStringToObject(result, "scene", request.folder);
    cJSON_AddNumberToObject(result, "width", request.width);
    cJSON_AddNumberToObject(result, "height", request.height);
    cJSON_AddNumberToObject(result, "frames", request.frames);
    ml_print_row(args, result, result, columns);
    cJSON_Delete(result);
    return ML_OK;
}

static ml_status prepare(const ml_args *args, ml_store *store, const char *path, cJSON *plan,
                         ml_error *err)
{
    static const uint64_t usual_seed = 1;
    const ml_board_request request = { .path = path, .listener = ml_terminal_listener };
    int width = ML_RENDER_WIDTH, height = ML_RENDER_HEIGHT;

    ML_TRY(ml_args_size(args, &width, &height, err));
    fprintf(stderr, "Rendering a scene, and running every filler on it as %s says\n", path);
    ML_TRY(ml_demo_write_plan(path, width, height, err));
    ML_TRY(ml_plan_read(&request, plan, err));
    ML_TRY(ml_board_run(store, &request, plan, err));
    ML_TRY(ml_demo_make_studies(store, args->seed ? args->seed : &usual_seed, err));
    return ml_present_board(&(ml_args){ .format = ML_FORMAT_TEXT }, store, ML_DEMO_BOARD, err);
}

static ml_status print_links(ml_store *store, const ml_server *server, cJSON *result, ml_error *err)
{
    char token[ML_TOKEN_SIZE];

    ML_TRY(ml_study_invite(store, ML_DEMO_OPEN_STUDY, 1, NULL, result, err));
    ML_TRY(ml_store_issue_credential(store, ML_CREDENTIAL_LINK, "", token, err));
    ML_TRY(ml_board_publish(store, ML_DEMO_BOARD, true, result, err));
    printf("\nlistening on %s\n\n"
           "  Rate some pictures:  %s\n"
           "  Open the console:    %s/sign-in/%s\n"
           "  See the leaderboard: %s\n\n"
           "The console link signs in once. There, \"" ML_DEMO_SIMULATED_STUDY
           "\" has results from a\n"
           "simulated panel, and \"" ML_DEMO_OPEN_STUDY
           "\" gets your own votes. Ctrl-C stops the server.\n",
           ml_server_url(server), ml_json_string(ml_json_get(result, "invitations")->child, "link"),
           ml_server_url(server), token, ml_json_string(result, "link"));
    fflush(stdout);
    return ML_OK;
}

static ml_status demo(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    const char *listen = ml_args_text(args, "--listen", NULL);
    ml_server_options options = { .folder = args->folder,
                                  .listen = listen ? listen : ML_DEFAULT_LISTEN };
    char *path = ml_format("%s/demo/plan.json", args->folder);
    ml_server *server;
    ml_status status = prepare(args, store, path, cJSON_AddObjectToObject(result, "plan"), err);

    free(path);
    ML_TRY(status);
    status = ml_server_start(&options, &server, err);
    if (status == ML_CONFLICT && !listen) {
        options.listen = "127.0.0.1:0";
        status = ml_server_start(&options, &server, err);
    }
    if (status == ML_OK) status = print_links(store, server, result, err);
    if (status == ML_OK) ml_server_wait();
    ml_server_stop(server);
    return status;
}

#define SIZE_OPTION                                                                                \
    {                                                                                              \
        .name = "--size", .value = "WxH", .help = "of the pictures; default 800x500"               \
    }

static const ml_option demo_options[] = {
    { .name = "--listen",
      .value = "HOST:PORT",
      .help = "default " ML_DEFAULT_LISTEN ", or any free port" },
    SIZE_OPTION,
    { 0 },
};

static const ml_option render_options[] = {
    SIZE_OPTION,
    { .name = "--frames", .value = "N", .help = "how many; default 1" },
    { .name = "--fps", .value = "RATE", .help = "frames a second; default 25" },
    { .name = "--cameras",
      .value = "FILE",
      .help = "\"views\" as in scene.json; default left, centre, right" },
    { 0 },
};

const ml_command ml_demo_commands[] = {
    { .name = "demo",
      .summary = "Run the whole loop on a built-in scene, and serve it",
      .options = demo_options,
      .mode = ML_STORE_CREATE,
      .act = demo },
    { .name = "render",
      ML_ONE_OPERAND("DIR"),
      .summary = "Ray-cast the built-in scene, with exact depth",
      .options = render_options,
      .run = render },
    { 0 },
};

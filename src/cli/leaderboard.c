#include <stdio.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/manage.h"
#include "src/board/run.h"
#include "src/cli/leaderboard_output.h"
#include "src/cli/workspace.h"
#include "src/store/boards.h"

static ml_status read_runner(const ml_args *args, ml_board_request *request, cJSON *slurm,
                             ml_error *err)
{
    static const char *const runners[] = { "local", "slurm", NULL };
    static const char *const of_slurm[] = { "--partition", "--account", "--time", "--mem" };
    int runner = 0;

    ML_TRY(ml_args_choice(args, "--runner", runners, &runner, err));
    request->on_slurm = runner == 1;
    for (size_t i = 0; i < ML_COUNT(of_slurm); i++) {
        const char *value = ml_args_text(args, of_slurm[i], NULL);
        if (value && !request->on_slurm)
            return ml_fail(err, ML_USAGE, "%s is for --runner slurm", of_slurm[i]);
        if (value) cJSON_AddStringToObject(slurm, of_slurm[i] + 2, value);
    }
    ML_TRY(ml_args_positive(args, "--timeout", &request->changes.timeout, err));
    return ml_args_whole(args, "--jobs", 1, request->on_slurm ? ML_MAX_RESULTS : ML_MOST_GUARDED,
                         &request->parallel, err);
}

static ml_status run(const ml_args *args, ml_error *err)
{
    cJSON *slurm = cJSON_CreateObject(), *plan = cJSON_CreateObject();
    ml_board_request request = {
        .path = args->operands[0],
        .changes = { .name = ml_args_text(args, "--name", NULL),
                     .seed = args->seed,
                     .assignments = args->assignments },
        .slurm = slurm,
        .listener = ml_terminal_listener,
    };
    ml_store *store = NULL;
    ml_status status = read_runner(args, &request, slurm, err);

    if (status == ML_OK) status = ml_check_board_options(args, err);
    if (status == ML_OK) status = ml_plan_read(&request, plan, err);
    if (status == ML_OK) status = ml_store_open(args->folder, ML_STORE_CREATE, &store, err);
    if (status == ML_OK) status = ml_board_run(store, &request, plan, err);
    if (status == ML_OK) status = ml_present_board(args, store, ml_json_string(plan, "name"), err);
    ml_store_close(store);
    cJSON_Delete(plan);
    cJSON_Delete(slurm);
    return status;
}

static ml_status list(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = { { .key = "name" },
                                         { .key = "cases" },
                                         { .key = "algorithms" },
                                         { .key = "study" },
                                         { .key = "published" },
                                         { .key = "ran_at" },
                                         { 0 } };
    return ml_print_list(args, "leaderboards", ml_store_list_boards, columns, err);
}

static ml_status show(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    (void)result;
    ML_TRY(ml_check_board_options(args, err));
    return ml_present_board(args, store, args->operands[0], err);
}

static ml_status study(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    static const ml_column columns[] = { { .key = "name" },  { .key = "method" },
                                         { .key = "state" }, { "stimulus_count", "stimuli", 0 },
                                         { .key = "steps" }, { 0 } };
    const char *file = ml_args_text(args, "--with", NULL);
    cJSON *more = NULL;

    if (file) ML_TRY(ml_json_read(file, &more, NULL, err));
    const ml_board_study_request request = { .board = args->operands[0],
                                             .name =
                                                 ml_args_text(args, "--name", args->operands[0]),
                                             .method = ml_args_text(args, "--method", NULL),
                                             .cases = ml_args_text(args, "--cases", NULL),
                                             .algorithms = ml_args_text(args, "--algorithms", NULL),
                                             .more = more,
                                             .seed = args->seed,
                                             .on_progress = ml_print_progress };
    const ml_status status = ml_board_make_study(store, &request, result, err);
    cJSON_Delete(more);
    ML_TRY(status);
    ml_print_row(args, result, result, columns);
    if (args->format == ML_FORMAT_TEXT)
        printf("\nA run takes about %.0f min. `moslab study open %s` starts the study.\n",
               ceil(ml_json_number(result, "expected_seconds") / 60), request.name);
    return ML_OK;
}

static ml_status set_published(const ml_args *args, ml_store *store, bool published, cJSON *result,
                               ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "name" }, { .key = "published" }, { .key = "link" }, { 0 }
    };

    ML_TRY(ml_board_publish(store, args->operands[0], published, result, err));
    if (published || args->format != ML_FORMAT_TEXT)
        ml_print_row(args, result, result, columns);
    else
        printf("Leaderboard %s is private; its link leads nowhere.\n", args->operands[0]);
    return ML_OK;
}

static ml_status publish(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    return set_published(args, store, true, result, err);
}

static ml_status unpublish(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    return set_published(args, store, false, result, err);
}

static ml_status delete_board(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(ml_store_delete_board(store, args->operands[0], err));
    cJSON_AddStringToObject(result, "name", args->operands[0]);
    if (args->format == ML_FORMAT_TEXT)
        printf("Deleted leaderboard %s. `moslab leaderboard prune` frees its pictures.\n",
               args->operands[0]);
    else
        ml_print_row(args, result, result, (const ml_column[]){ { .key = "name" }, { 0 } });
    return ML_OK;
}

static ml_status prune(const ml_args *args, ml_store *store, cJSON *result, ml_error *err)
{
    ML_TRY(ml_boards_prune(store, result, err));
    if (args->format == ML_FORMAT_TEXT)
        printf("Removed %.0f jobs, of %.1f MB.\n", ml_json_number(result, "jobs"),
               ml_json_number(result, "bytes") / 1e6);
    else
        ml_print_row(args, result, result,
                     (const ml_column[]){ { .key = "jobs" }, { .key = "bytes" }, { 0 } });
    return ML_OK;
}

static ml_status task(const ml_args *args, ml_error *err)
{
    int64_t index;

    if (!ml_text_whole(args->operands[1], 0, INT32_MAX, &index))
        return ml_fail(err, ML_USAGE, "INDEX is a whole number, from 0");
    return ml_run_task(args->operands[0], (int)index, err);
}

/* clang-format off */
#define OUTPUT_OPTIONS \
    { .name = "--table", .value = "NAME", \
      .help = "ranking, cases, results, frames, differences, times, metrics, algorithms or inputs" }, \
    { .name = "--report", .value = "FILE.html", .help = "also write a report, with the pictures" }, \
    { .name = "--export", .value = "DIR", .help = "also write its tables and plots: CSV, LaTeX, SVG" }

static const ml_option run_options[] = {
    { .name = "--runner", .value = "NAME", .help = "local (the default) or slurm" },
    { .name = "--jobs", .value = "N", .help = "how many at a time; on this machine, one a core" },
    { .name = "--name", .value = "NAME", .help = "in place of the plan's" },
    { .name = "--timeout", .value = "SECONDS", .help = "for each call of a command; default 600" },
    { .name = "--set", .value = "NAME.KEY=VALUE", .help = "a setting of a metric, a filler or the warp" },
    { .name = "--partition", .value = "NAME", .help = "for Slurm" },
    { .name = "--account", .value = "NAME", .help = "for Slurm" },
    { .name = "--time", .value = "LIMIT", .help = "for each Slurm task, as sbatch takes it" },
    { .name = "--mem", .value = "SIZE", .help = "likewise" },
    OUTPUT_OPTIONS,
    { 0 },
};

static const ml_option show_options[] = {
    { .name = "--by", .value = "COLUMN", .help = "rank by this score, by mos or by seconds" },
    { .name = "--study", .value = "NAME", .help = "take the MOS from an earlier study of the board" },
    OUTPUT_OPTIONS,
    { 0 },
};

static const ml_option study_options[] = {
    { .name = "--name", .value = "STUDY", .help = "default the board's" },
    { .name = "--method", .value = "METHOD", .help = "default acr-hr" },
    { .name = "--cases", .value = "NAME,…", .help = "only these" },
    { .name = "--algorithms", .value = "NAME,…", .help = "only these" },
    { .name = "--with", .value = "FILE.json", .help = "further keys of a study file" },
    { 0 },
};

const ml_command ml_leaderboard_commands[] = {
    { .name = "leaderboard run", ML_ONE_OPERAND("PLAN.json"),
      .summary = "Run each algorithm of a plan on each case, and rank them",
      .options = run_options, .run = run },
    { .name = "leaderboard list", .summary = "List the leaderboards", .run = list },
    { .name = "leaderboard show", ML_ONE_OPERAND("NAME"),
      .summary = "Show a leaderboard, ranked by any column",
      .options = show_options, .mode = ML_STORE_READ, .act = show },
    { .name = "leaderboard study", ML_ONE_OPERAND("NAME"),
      .summary = "Make a study of its outputs, whose MOS joins the board",
      .options = study_options, .mode = ML_STORE_WRITE, .act = study },
    { .name = "leaderboard publish", ML_ONE_OPERAND("NAME"),
      .summary = "Give it a link at which anyone can read it",
      .mode = ML_STORE_WRITE, .act = publish },
    { .name = "leaderboard unpublish", ML_ONE_OPERAND("NAME"),
      .summary = "Take that link away", .mode = ML_STORE_WRITE, .act = unpublish },
    { .name = "leaderboard delete", ML_ONE_OPERAND("NAME"),
      .summary = "Delete a leaderboard; its studies stay", .mode = ML_STORE_WRITE, .act = delete_board },
    { .name = "leaderboard prune", .summary = "Remove the results that no leaderboard shows",
      .mode = ML_STORE_WRITE, .act = prune },
    { .name = "leaderboard task", .operands = "QUEUE INDEX", .min_operands = 2, .max_operands = 2,
      .summary = "Do a share of a run; Slurm calls this", .run = task },
    { 0 },
};
/* clang-format on */

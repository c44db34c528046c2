#include "src/board/slurm_client.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"

enum { PATIENCE_SECONDS = 120, KEPT_OUTPUT = 4 << 20, USUAL_ARRAY_SIZE = 1001 };

/* *output is a new string either way. */
static ml_status ask(const ml_warden *warden, const char *const *argv, char **output, ml_error *err)
{
    const ml_guarded program = { argv, NULL, PATIENCE_SECONDS, KEPT_OUTPUT };
    double seconds;

    if (ml_warden_run(warden, &program, &seconds, output, err) == ML_OK) return ML_OK;
    if (**output) return ml_fail(err, ML_SYSTEM, "%s failed: %s", argv[0], *output);
    if (!ml_text_after(err->message, argv[0])) ml_error_locate(err, "%s", argv[0]);
    return ML_SYSTEM;
}

static long setting(const char *configuration, const char *name, long usual)
{
    const char *at = strstr(configuration, name);

    return at ? strtol(at + strlen(name) + strspn(at + strlen(name), " ="), NULL, 10) : usual;
}

ml_status ml_slurm_largest_array(const ml_warden *warden, size_t *size, ml_error *err)
{
    char *output;
    const ml_status status =
        ask(warden, (const char *[]){ "scontrol", "show", "config", NULL }, &output, err);
    const long indexes = setting(output, "MaxArraySize", USUAL_ARRAY_SIZE);
    /* Each task counts as a job too, and the cluster has other users. */
    const long jobs = ML_MAX(setting(output, "MaxJobCount", 2 * indexes) / 2, 1);
    const long most = ML_MIN(ML_MIN(indexes, jobs), setting(output, "max_array_tasks", indexes));

    free(output);
    if (status != ML_OK) ml_error_locate(err, "--runner slurm needs Slurm's commands");
    ML_TRY(status);
    *size = (size_t)most;
    return most > 0 ? ML_OK : ml_fail(err, ML_REFUSED, "this cluster has job arrays switched off");
}

static void add_word(cJSON *words, char *word)
{
    cJSON_AddItemToArray(words, cJSON_CreateString(word));
    free(word);
}

static void add_options(const cJSON *options, cJSON *words)
{
    static const char *const passed[][2] = {
        { "partition", "partition" }, { "account", "account" }, { "qos", "qos" },
        { "time", "time" },           { "mem", "mem" },         { "cpus", "cpus-per-task" }
    };
    const cJSON *more = ml_json_get(options, "options"), *option;

    for (size_t i = 0; i < ML_COUNT(passed); i++) {
        option = ml_json_get(options, passed[i][0]);
        if (cJSON_IsString(option))
            add_word(words, ml_format("--%s=%s", passed[i][1], option->valuestring));
        else if (option)
            add_word(words, ml_format("--%s=%.15g", passed[i][1], option->valuedouble));
    }
    cJSON_ArrayForEach (option, more)
        add_word(words, ml_strdup(option->valuestring));
}

/* Warnings may come before or after it. */
static bool find_id(const char *output, char id[ML_SLURM_ID_SIZE])
{
    for (const char *line = output; *line; line += strcspn(line, "\n"), line += *line != '\0') {
        const size_t digits = strspn(line, "0123456789");
        if (!digits || digits >= ML_SLURM_ID_SIZE || !strchr(";\n", line[digits])) continue;
        snprintf(id, ML_SLURM_ID_SIZE, "%.*s", (int)digits, line);
        return true;
    }
    return false;
}

static ml_status run_sbatch(const ml_warden *warden, const cJSON *words, char id[ML_SLURM_ID_SIZE],
                            ml_error *err)
{
    const char **argv = ml_alloc((size_t)cJSON_GetArraySize(words) + 1, sizeof *argv),
               **next = argv;
    const cJSON *word;
    char *output;

    cJSON_ArrayForEach (word, words)
        *next++ = word->valuestring;
    ml_status status = ask(warden, argv, &output, err);
    if (status == ML_OK && !find_id(output, id))
        status = ml_fail(err, ML_SYSTEM, "sbatch named no job: %s", output);
    free(output);
    free(argv);
    return status;
}

ml_status ml_slurm_submit(const ml_warden *warden, const ml_slurm_array *array,
                          char id[ML_SLURM_ID_SIZE], ml_error *err)
{
    /* Paths come as arguments, so that no shell reads them. */
    static const char script[] = "#!/bin/sh\nexec \"$1\" leaderboard task \"$2\" "
                                 "\"$SLURM_ARRAY_TASK_ID\"\n";
    char *program = realpath("/proc/self/exe", NULL);

    if (!program) return ml_fail_errno(err, "moslab", "find its own file");
    char *path = ml_format("%s/task.sh", array->folder);
    ml_status status = ml_file_write(path, script, strlen(script), ML_WRITE_PLAIN, err);
    cJSON *words = cJSON_CreateStringArray((const char *[]){ "sbatch", "--job-name=moslab" }, 2);

    add_options(array->options, words);
    add_word(words, ml_strdup("--parsable"));
    add_word(words, array->parallel
                        ? ml_format("--array=0-%zu%%%d", array->tasks - 1, array->parallel)
                        : ml_format("--array=0-%zu", array->tasks - 1));
    add_word(words, ml_format("--chdir=%s", array->folder));
    add_word(words, ml_strdup("--output=%a.log"));
    add_word(words, path);
    add_word(words, program);
    add_word(words, ml_format("%s/queue", array->folder));
    if (status == ML_OK) status = run_sbatch(warden, words, id, err);
    cJSON_Delete(words);
    return status;
}

static void read_reason(const char *reason, ml_slurm_state *state)
{
    static const char *const lasting[] = { "Partition", "JobHeld", "ReqNodeNotAvail",
                                           "Never",     "Invalid", "PerJob" };

    /* Slurm keeps a task that it could not start in the queue for ever. */
    state->alive |= !strstr(reason, "requeued held");
    for (size_t i = 0; i < ML_COUNT(lasting); i++)
        if (strstr(reason, lasting[i]))
            snprintf(state->stalled, sizeof state->stalled, "%s", reason);
}

ml_status ml_slurm_look(const ml_warden *warden, const char *id, ml_slurm_state *state,
                        ml_error *err)
{
    char *output;
    const ml_status status = ask(
        warden,
        (const char *[]){ "squeue", "--noheader", "--all", "--jobs", id, "--format=task %r", NULL },
        &output, err);
    /* Some minutes after its end, Slurm forgets a job. */
    const bool forgotten = strstr(output, "Invalid job id");

    *state = (ml_slurm_state){ .alive = status != ML_OK && !forgotten };
    for (char *rest = output; rest && status == ML_OK;) {
        const char *reason = ml_text_after(strsep(&rest, "\n"), "task");
        if (reason) read_reason(reason + (*reason == ' '), state);
    }
    free(output);
    return forgotten ? ML_OK : status;
}

ml_status ml_slurm_cancel(const ml_warden *warden, const char *id, ml_error *err)
{
    char *output;
    const ml_status status =
        ask(warden, (const char *[]){ "scancel", "--quiet", id, NULL }, &output, err);

    free(output);
    return status;
}

/* A task of a cluster. The queue has the setup on its first line, with the number of "tasks", and a
 * job on each further line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/runtime.h"
#include "src/board/runner.h"

static ml_status check_setup(const char *queue, const cJSON *setup, int index, ml_error *err)
{
    const char *program = ml_json_string(setup, "program");
    char own[ML_DIGEST_SIZE];

    if (!program || !(index < ml_json_number(setup, "tasks")))
        return ml_fail(err, ML_INVALID, "%s: this is no queue with a task %d", queue, index);
    ml_program_digest(own);
    if (strcmp(own, program) == 0) return ML_OK;
    return ml_fail(err, ML_CONFLICT, "this moslab is not the build that submitted the jobs");
}

static ml_status do_line(const ml_workshop *shop, const char *line, size_t length, ml_error *err)
{
    cJSON *job;

    ML_TRY(ml_json_parse(line, length, &job, err));
    /* Slurm may start a task again by itself. */
    cJSON *record = ml_job_finished(shop, job);
    const ml_status status = record ? ML_OK : ml_job_do(shop, job, err);
    cJSON_Delete(record);
    cJSON_Delete(job);
    return status;
}

ml_status ml_run_task(const char *queue, int index, ml_error *err)
{
    FILE *file = fopen(queue, "re");
    ml_workshop shop = { 0 };
    cJSON *setup = NULL;
    char *line = NULL;
    size_t capacity = 0;

    if (!file) return ml_fail_errno(err, queue, "open");
    ssize_t length = getline(&line, &capacity, file);
    ml_status status = length > 0 ? ml_json_parse(line, (size_t)length, &setup, err)
                                  : ml_fail(err, ML_INVALID, "%s: the queue is empty", queue);
    if (status == ML_OK) status = check_setup(queue, setup, index, err);
    if (status == ML_OK) status = ml_workshop_open(setup, &shop, err);
    ml_threads_set(1);
    ml_keep_freed_memory();
    for (int at = 0; status == ML_OK && (length = getline(&line, &capacity, file)) > 0; at++)
        if (at % (int)ml_json_number(setup, "tasks") == index)
            status = do_line(&shop, line, (size_t)length, err);
    ml_workshop_close(&shop);
    cJSON_Delete(setup);
    free(line);
    fclose(file);
    return status;
}

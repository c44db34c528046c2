/* Does jobs as Slurm job arrays. It learns of their ends from files, and asks Slurm only whether
 * anything still runs. What is then neither done nor failed was lost, and goes into a new array. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/runtime.h"
#include "lib/text.h"
#include "src/board/cache.h"
#include "src/board/runner.h"
#include "src/board/slurm_client.h"

enum { USUAL_RETRIES = 2, SILENT_SECONDS = 900, LONGEST_PAUSE = 30, KEPT_LOG = 2000 };

static volatile sig_atomic_t interrupted;

static void on_signal(int signal_number)
{
    (void)signal_number;
    interrupted = 1;
}

typedef struct {
    const cJSON *job;
    size_t task; /* in the latest array */
} open_job;

typedef struct {
    ml_batch *batch;
    open_job *jobs;
    size_t count, largest_array;
    char *folder; /* of the latest array */
    char id[ML_SLURM_ID_SIZE];
} submission;

static void note(const submission *s, char *message)
{
    if (s->batch->listener.on_note) s->batch->listener.on_note(message);
    free(message);
}

static void put_line(ml_buffer *queue, const cJSON *json)
{
    char *line = ml_json_text(json, ML_JSON_COMPACT);

    ml_buffer_printf(queue, "%.*s\n", (int)strcspn(line, "\n"), line);
    free(line);
}

/* Where the jobs outnumber the largest array, a task does several. */
static ml_status submit(submission *s, ml_error *err)
{
    const ml_workshop *shop = s->batch->shop;
    const size_t tasks = ML_MIN(s->count, s->largest_array);
    ml_buffer queue = { 0 };

    free(s->folder);
    ML_TRY(ml_cache_begin(shop->scratch, &s->folder, err));
    cJSON *setup = cJSON_Duplicate(shop->setup, true);
    cJSON_AddNumberToObject(setup, "tasks", (double)tasks);
    put_line(&queue, setup);
    cJSON_Delete(setup);
    for (size_t i = 0; i < s->count; i++) {
        put_line(&queue, s->jobs[i].job);
        s->jobs[i].task = i % tasks;
    }
    char *path = ml_format("%s/queue", s->folder);
    const ml_status status = ml_file_write(path, queue.data, queue.size, ML_WRITE_SYNCED, err);
    free(path);
    ml_buffer_free(&queue);
    ML_TRY(status);
    const ml_slurm_array array = { s->folder, tasks, s->batch->parallel, s->batch->slurm };
    ML_TRY(ml_slurm_submit(&shop->warden, &array, s->id, err));
    note(s, ml_format("Slurm job %s has %zu jobs in %zu tasks", s->id, s->count, tasks));
    return ML_OK;
}

static ml_status gather(submission *s, ml_error *err)
{
    ml_status status = ML_OK;
    size_t kept = 0;

    for (size_t i = 0; i < s->count; i++) {
        const cJSON *job = s->jobs[i].job;
        cJSON *record = ml_job_finished(s->batch->shop, job);
        if (!record) record = ml_job_failure(s->batch->shop, job);
        if (ml_json_flag(record, "fatal"))
            status = ml_fail(err, ML_SYSTEM, "%s", ml_json_string(record, "error"));
        if (record)
            ml_batch_advance(s->batch, job);
        else
            s->jobs[kept++] = s->jobs[i];
        cJSON_Delete(record);
    }
    s->count = kept;
    return status;
}

/* Looks less often the longer it waits, as Slurm's controller serves many. */
static void pause_after(double waited)
{
    const double until = ml_seconds_now() + ML_CLAMP(waited / 20, 0.25, LONGEST_PAUSE);

    while (!interrupted && ml_seconds_now() < until)
        nanosleep(&(struct timespec){ .tv_nsec = 50000000 }, NULL);
}

static ml_status await(submission *s, ml_error *err)
{
    const double start = ml_seconds_now();
    double answered = start;
    ml_slurm_state state = { .alive = true };
    bool warned = false;

    while (state.alive && s->count) {
        pause_after(ml_seconds_now() - start);
        if (interrupted) return ML_OK;
        const ml_status status = ml_slurm_look(&s->batch->shop->warden, s->id, &state, err);
        if (status == ML_OK) answered = ml_seconds_now();
        if (ml_seconds_now() - answered > SILENT_SECONDS) return status;
        if (*state.stalled && !warned)
            note(s, ml_format("Slurm job %s waits for a reason that may last: %s", s->id,
                              state.stalled));
        warned |= *state.stalled != '\0';
        ML_TRY(gather(s, err));
    }
    return ML_OK;
}

static ml_status run_array(submission *s, ml_error *err)
{
    ml_error uncancelled;

    ML_TRY(submit(s, err));
    const ml_status status = await(s, err);
    if (!s->count) return status;
    const bool cancelled = ml_slurm_cancel(&s->batch->shop->warden, s->id, &uncancelled) == ML_OK;
    if (!cancelled) note(s, ml_format("run `scancel %s` yourself: %s", s->id, uncancelled.message));
    if (!interrupted) return status;
    return ml_fail(err, ML_REFUSED, "interrupted; Slurm job %s is %s, and what was done is kept",
                   s->id, cancelled ? "cancelled" : "still there");
}

static ml_status give_up(const submission *s, const open_job *lost, int arrays, ml_error *err)
{
    char *path = ml_format("%s/%zu.log", s->folder, lost->task);
    ml_buffer log = { 0 };
    ml_error unread;
    const bool logged = ml_text_read(path, ML_MIB, &log, NULL, &unread) == ML_OK && log.size;
    const char *end = logged ? log.data + log.size - ML_MIN(log.size, KEPT_LOG) : "";

    while ((*end & 0xC0) == 0x80)
        end++;
    char *message = ml_format("its Slurm task was lost %d time%s, last as %s_%zu\n%s", arrays,
                              arrays == 1 ? "" : "s", s->id, lost->task,
                              logged ? end
                                     : "It left no log. Do the nodes share moslab, the plan's "
                                       "files and the workspace's boards/ folder?");
    const ml_status status =
        ml_job_record_failure(s->batch->shop, lost->job, ml_text_trim(message), false, err);
    free(message);
    ml_buffer_free(&log);
    free(path);
    return status;
}

/* A task's time limit may let only some of its jobs through, so an array of such tasks that got
 * anything done uses up no retry. */
static ml_status run_arrays(submission *s, ml_error *err)
{
    const double given = ml_json_number(s->batch->slurm, "retries");
    int arrays = 0;

    ML_TRY(ml_slurm_largest_array(&s->batch->shop->warden, &s->largest_array, err));
    for (int left = 1 + (isnan(given) ? USUAL_RETRIES : (int)given); s->count && left; arrays++) {
        const size_t before = s->count;
        if (arrays) note(s, ml_format("%zu jobs were lost, and are submitted again", s->count));
        ML_TRY(run_array(s, err));
        left -= before <= s->largest_array || s->count == before;
    }
    for (size_t i = 0; i < s->count; i++) {
        ML_TRY(give_up(s, &s->jobs[i], arrays, err));
        ml_batch_advance(s->batch, s->jobs[i].job);
    }
    return ML_OK;
}

ml_status ml_run_on_slurm(ml_batch *batch, ml_error *err)
{
    static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
    struct sigaction before[ML_COUNT(signals)];
    submission s = { .batch = batch,
                     .jobs = ml_alloc(batch->count, sizeof *s.jobs),
                     .count = batch->count };

    for (size_t i = 0; i < s.count; i++)
        s.jobs[i].job = batch->jobs[i];
    for (size_t i = 0; i < ML_COUNT(signals); i++) {
        sigaction(signals[i], NULL, &before[i]);
        /* Under nohup, a hang-up stays ignored. */
        if (signals[i] != SIGHUP || before[i].sa_handler != SIG_IGN)
            sigaction(signals[i],
                      &(struct sigaction){ .sa_handler = on_signal, .sa_flags = SA_RESTART }, NULL);
    }
    ml_status status = run_arrays(&s, err);
    if (status == ML_OK && interrupted)
        status = ml_fail(err, ML_REFUSED, "interrupted; what was done is kept");
    for (size_t i = 0; i < ML_COUNT(signals); i++)
        sigaction(signals[i], &before[i], NULL);
    free(s.folder);
    free(s.jobs);
    return status;
}

/* Progress, and the time that is left. */
#include "lib/runtime.h"
#include "src/board/runner.h"

static void tell(const ml_batch *batch)
{
    if (batch->listener.on_progress) batch->listener.on_progress(&batch->progress);
}

void ml_batch_begin(ml_batch *batch)
{
    batch->started = ml_seconds_now();
    batch->weight_done = batch->weight_left = 0;
    for (size_t i = 0; i < batch->count; i++)
        batch->weight_left += ml_json_number(batch->jobs[i], "weight");
    batch->progress = (ml_board_progress){ batch->progress.stage, 0, batch->count, NAN };
    tell(batch);
}

void ml_batch_advance(ml_batch *batch, const cJSON *job)
{
    batch->weight_done += ml_json_number(job, "weight");
    batch->weight_left -= ml_json_number(job, "weight");
    batch->progress.done++;
    batch->progress.seconds_left =
        (ml_seconds_now() - batch->started) * batch->weight_left / batch->weight_done;
    tell(batch);
}

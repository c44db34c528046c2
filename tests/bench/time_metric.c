/* Usage: time_metric METRIC REFERENCE TEST THREADS
 * Prints the kernels in use, the median seconds for a pair that is in memory, and its score. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <gsl/gsl_statistics_double.h>

#include "lib/picture/formats.h"
#include "lib/runtime.h"
#include "metrics/scorer.h"

enum { MOST_RUNS = 2000, FEWEST_RUNS = 9 };
#define SECONDS_TO_SPEND 0.7

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static ml_status load_frame(const char *path, ml_frame *frame, ml_error *err)
{
    ml_picture picture = { 0 };

    ML_TRY(ml_picture_load(path, &picture, err));
    ml_frame_set_picture(frame, &picture);
    return ML_OK;
}

static ml_status run(char **argv, ml_scorer *scorer, ml_frame *frames, ml_error *err)
{
    static double times[MOST_RUNS];
    ml_score scores[ML_MAX_VALUES_OF_METRIC];
    double spent = 0;
    size_t runs = 0;

    ML_TRY(ml_runtime_init(err));
    ML_TRY(ml_scorer_init(scorer, argv[1], (ml_assignments){ 0 }, err));
    const ml_metric *metric = scorer->metrics[0];
    if (metric->kinds->needs)
        return ml_fail(err, ML_USAGE, "%s needs more than two pictures", argv[1]);
    for (int i = 0; i < 2; i++)
        ML_TRY(load_frame(argv[2 + i], &frames[i], err));
    ml_pair pair = { .reference = *ml_frame_luma(&frames[0]),
                     .test = *ml_frame_luma(&frames[1]),
                     .reference_frame = &frames[0],
                     .test_frame = &frames[1] };
    ml_threads_set((int)strtol(argv[4], NULL, 10));
    for (; runs < MOST_RUNS && (runs < FEWEST_RUNS || spent < SECONDS_TO_SPEND); runs++) {
        double start = seconds_now();
        void *prepared = metric->prepare ? metric->prepare(scorer->params[0], &frames[0]) : NULL;
        pair.prepared = prepared;
        metric->score(scorer->params[0], &pair, scores);
        if (prepared) metric->release(prepared);
        spent += times[runs] = seconds_now() - start;
    }
    printf("%s %.9f %.12f\n", ml_cpu_names[ml_cpu_in_use()], gsl_stats_median(times, 1, runs),
           scores->value);
    return ML_OK;
}

int main(int argc, char **argv)
{
    ml_scorer scorer = { 0 };
    ml_frame frames[2] = { 0 };
    ml_error err = { "usage: time_metric METRIC REFERENCE TEST THREADS" };
    bool done = argc == 5 && run(argv, &scorer, frames, &err) == ML_OK;

    if (!done) fprintf(stderr, "%s\n", err.message);
    ml_frame_free(&frames[0]);
    ml_frame_free(&frames[1]);
    ml_scorer_free(&scorer);
    return !done;
}
